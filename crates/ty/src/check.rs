//! All that is wrong with a declaration or a file, short of what only instances show.

use catalyst_hir::{Code, Declaration, File, Item, ItemKind, Part, Site, all_members, import_target, item_tree};
use rustc_hash::FxHashSet;

use crate::{
    Db, Surface,
    bases::{Ancestry, ancestry, declared_bases},
    conformance::{check_conformance, conformance_head},
    constant::{constant, global_type, global_value},
    containment::containment,
    definition_cycle::merge_cycles,
    fields::{field_default, fields},
    generics::{bounds, generics, inherited_count},
    infer::infer,
    opaque::{Expansion, expansion},
    problem::{Findings, Problem, ProblemKind},
    programs,
    signature::signature,
};

/// The problems of all declarations of a file.
pub fn file_problems<'db>(db: &'db dyn Db, file: File) -> Vec<Problem<'db>> {
    let tree = item_tree(db, file);
    let duplicates =
        tree.duplicates.iter().filter(|(item, _)| !has_syntax_error(db, *item)).map(|&(item, first)| Problem {
            site: item.name_site(db),
            kind: ProblemKind::Duplicate { name: item.name(db).clone(), first: first.name_site(db) },
        });
    let of_items = tree.top_level.iter().flat_map(|&item| item_problems(db, item)).cloned();
    let is_cycle =
        |it: &Problem<'db>| matches!(it.kind, ProblemKind::DefinitionCycle(_) | ProblemKind::HoldsItself { .. });
    let (cycles, mut problems): (Vec<_>, Vec<_>) = duplicates.chain(of_items).partition(is_cycle);
    problems.extend(merge_cycles(db, cycles));
    problems
}

/// The problems of a top-level declaration and its functions. A cycle is reported for each declaration on it.
#[salsa::tracked(returns(deref))]
pub fn item_problems<'db>(db: &'db dyn Db, item: Item<'db>) -> Vec<Problem<'db>> {
    let mut report = Report { db, problems: Vec::new() };
    if !item.header(db).is_broken {
        catalyst_hir::ensure_stack(|| {
            report.item(item);
            let has_members = !matches!(item.kind(db), ItemKind::Function | ItemKind::Constant | ItemKind::Global);
            if has_members {
                all_members(db, item).iter().for_each(|&member| report.item(member));
            }
        });
    }
    report.problems
}

pub fn has_syntax_error<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    item.header(db).is_broken || item.body(db).is_some_and(|body| body.is_broken)
}

struct Report<'db> {
    db: &'db dyn Db,
    problems: Vec<Problem<'db>>,
}

impl<'db> Report<'db> {
    fn at_name(&mut self, item: Item<'db>, kind: ProblemKind<'db>) {
        self.problems.push(Problem { site: item.name_site(self.db), kind });
    }

    fn cycle_if(&mut self, item: Item<'db>, is_cyclic: bool) {
        if is_cyclic {
            self.at_name(item, ProblemKind::DefinitionCycle(Vec::new()));
        }
    }

    fn findings(&mut self, item: Item<'db>, findings: &Findings<'db>) {
        self.cycle_if(item, findings.is_cyclic);
        self.problems.extend_from_slice(&findings.problems);
        self.problems.extend(findings.obligations.iter().filter_map(|obligation| obligation.discharge(self.db)));
    }

    fn duplicates(&mut self, item: Item<'db>, part: Part, code: &Code) {
        for &(second, first) in &code.duplicates {
            let site = |expr| Site { item, part, expr };
            let kind = ProblemKind::Duplicate { name: code.word(second).clone(), first: site(first) };
            self.problems.push(Problem { site: site(second), kind });
        }
    }

    fn item(&mut self, item: Item<'db>) {
        let (db, header, first) = (self.db, item.header(self.db), self.problems.len());
        if has_syntax_error(db, item) {
            return;
        }
        self.duplicates(item, Part::Header, &header.code);
        let generics = generics(db, item);
        if generics.parameters.len() > inherited_count(db, item) {
            self.cycle_if(item, generics.is_cyclic);
            self.findings(item, &bounds(db, item).findings);
        }
        match header.declaration {
            Declaration::Function { is_extern, has_body, .. } => self.function(item, is_extern || has_body),
            Declaration::Data { .. } => self.data(item),
            Declaration::Contract { .. } => self.contract(item),
            Declaration::Conformance { .. } => {
                self.findings(item, &conformance_head(db, item).findings);
                check_conformance(db, item, &mut self.problems);
            }
            Declaration::Value { .. } if item.kind(db) == ItemKind::Global => {
                self.findings(item, &global_type(db, item).findings);
                self.findings(item, &global_value(db, item).findings);
            }
            Declaration::Value { .. } => self.findings(item, &constant(db, item).findings),
            Declaration::Program { .. } => {
                self.findings(item, &programs::declared_interfaces(db, item).findings);
                programs::check_members(db, item, &mut self.problems);
            }
            Declaration::State { .. } => self.findings(item, &programs::state(db, item).findings),
            Declaration::Import { literal, .. } => {
                let kind = import_target(db, item).clone().err().map(|reason| ProblemKind::UnresolvedImport { reason });
                self.problems.extend(kind.map(|kind| Problem { site: item.header_site(literal), kind }));
            }
        }
        programs::check_placement(db, item, &mut self.problems);
        self.keep_one_to_a_site(first);
    }

    /// A default body is checked once for each surface, and an argument can fail in several ways at once.
    fn keep_one_to_a_site(&mut self, first: usize) {
        if self.problems.len() > first + 1 {
            let mut seen = FxHashSet::default();
            let latest = self.problems.split_off(first).into_iter();
            self.problems.extend(latest.filter(|it| seen.insert((it.site, std::mem::discriminant(&it.kind)))));
        }
    }

    fn function(&mut self, function: Item<'db>, is_defined: bool) {
        let (db, signature) = (self.db, signature(self.db, function));
        let parent = function.parent(db).map(|parent| (parent, parent.kind(db)));
        self.findings(function, &signature.findings);
        if !is_defined && !matches!(parent, Some((_, ItemKind::Contract | ItemKind::Interface))) {
            self.at_name(function, ProblemKind::MissingBody);
        }
        if let Some((parent, ItemKind::Enum)) = parent
            && let Some((_, variant)) = fields(db, parent).find(function.name(db))
        {
            let (name, first) = (variant.name.clone(), parent.header_site(variant.word));
            self.at_name(function, ProblemKind::Duplicate { name, first });
        }
        let Some(body) = function.body(db) else { return };
        self.duplicates(function, Part::Body, &body.code);
        let on_static = infer(db, function, Surface::Static);
        let on_dynamic =
            infer(db, function, Surface::Dynamic).filter(|&it| !on_static.is_some_and(|other| std::ptr::eq(it, other)));
        for body in on_static.into_iter().chain(on_dynamic) {
            self.findings(function, &body.findings);
            if programs::follows_program_rules(db, function, body) {
                programs::check_body(db, function, body, &mut self.problems);
            }
        }
        if signature.opaque_bound.is_some()
            && let Expansion::Recursive { holds_itself } = expansion(db, function)
        {
            self.at_name(function, ProblemKind::OpaqueRecursive { holds_itself });
        }
    }

    fn data(&mut self, item: Item<'db>) {
        let (db, fields) = (self.db, fields(self.db, item));
        self.findings(item, &fields.findings);
        for (index, _) in (0..).zip(&fields.list).filter(|(_, field)| field.has_default) {
            self.findings(item, &field_default(db, item, index).findings);
        }
        if containment(db, item).holds_itself && !fields.findings.is_cyclic {
            self.at_name(item, ProblemKind::HoldsItself { others: Vec::new(), through_parameter: false });
        }
    }

    fn contract(&mut self, item: Item<'db>) {
        let db = self.db;
        self.findings(item, &declared_bases(db, item).findings);
        self.cycle_if(item, ancestry(db, item) == Ancestry::Cyclic);
        if ancestry(db, item) == Ancestry::TooMany {
            self.at_name(item, ProblemKind::TooManyBases);
        }
    }
}
