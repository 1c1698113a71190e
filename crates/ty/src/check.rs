//! All that is wrong with a declaration or a file, short of what only instances show.

use catalyst_hir::{
    Declaration, ExprStore, File, Item, ItemKind, Nesting, Part, Site, import_target, inner_items,
    item_tree, name_conflicts, use_target,
};
use rustc_hash::FxHashSet;

use crate::{
    Db, Head, Surface, Term,
    attributes::{check_attributes, has_attribute},
    bases::{Ancestry, ancestry, declared_bases},
    conformance::{check_conformance, conformance_head, prove},
    constant::{Constant, constant, global_type, global_value},
    containment::containment,
    definition_cycle::merge_cycles,
    factory::{factory_kind, results},
    fields::{field_default, fields},
    generics::{bounds, generics, inherited_count},
    guard::{Assumptions, guard, written_guard},
    infer::infer,
    instance::{self, Deferred},
    library::LangItem,
    opaque::{Expansion, expansion},
    problem::{Findings, Problem, ProblemKind, Sort},
    programs,
    signature::{self_type, signature},
};

/// The problems of all declarations of a file.
pub fn file_problems<'db>(db: &'db dyn Db, file: File) -> Vec<Problem<'db>> {
    let tree = item_tree(db, file);
    let duplicates = tree.duplicates.iter().filter(|(item, _)| !has_syntax_error(db, *item)).map(
        |&(item, first)| Problem {
            site: item.name_site(db),
            kind: ProblemKind::Duplicate {
                name: item.name(db).clone(),
                first: first.name_site(db),
            },
        },
    );
    let conflicts = name_conflicts(db, file).iter().map(|conflict| {
        let name = conflict.name.clone();
        let kind = conflict.first.map_or(ProblemKind::ReservedName(name.clone()), |first| {
            ProblemKind::Duplicate { name, first }
        });
        Problem { site: conflict.site, kind }
    });
    let of_items =
        tree.top_level.iter().flat_map(|&item| item_problems(db, item)).cloned().chain(conflicts);
    let is_cycle = |it: &Problem<'db>| {
        matches!(it.kind, ProblemKind::DefinitionCycle(_) | ProblemKind::HoldsItself { .. })
    };
    let (cycles, mut problems): (Vec<_>, Vec<_>) = duplicates.chain(of_items).partition(is_cycle);
    problems.extend(merge_cycles(db, cycles));
    // An argument that is wrong in itself, or in an earlier use on the line, says enough.
    let mut reported: FxHashSet<_> = problems.iter().map(|problem| problem.site).collect();
    for problem in instance_problems(db, file) {
        let is_new_warning =
            || problem.kind.is_comptime_warning() && problems.last() != Some(problem);
        if reported.insert(problem.site) || is_new_warning() {
            problems.push(problem.clone());
        }
    }
    problems
}

/// The problems that the concrete arguments in a file cause in generic code.
#[salsa::tracked(returns(deref))]
pub fn instance_problems<'db>(db: &'db dyn Db, file: File) -> Vec<Problem<'db>> {
    let items = item_tree(db, file).top_level.iter();
    instance::instance_problems(db, items.flat_map(|&item| &item_report(db, item).uses))
}

/// The same for one top-level declaration.
pub fn item_instance_problems<'db>(db: &'db dyn Db, item: Item<'db>) -> Vec<Problem<'db>> {
    instance::instance_problems(db, item_report(db, item).uses.iter())
}

/// The problems of a top-level declaration and all inside it. A cycle is reported for each
/// declaration on it.
pub fn item_problems<'db>(db: &'db dyn Db, item: Item<'db>) -> &'db [Problem<'db>] {
    &item_report(db, item).problems
}

/// The bodies in a top-level declaration that have a `move`, or must follow the rules of programs.
/// Only these need an analysis of their flow of control.
pub fn flow_bodies<'db>(db: &'db dyn Db, item: Item<'db>) -> &'db [FlowBody<'db>] {
    &item_report(db, item).flow_bodies
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct FlowBody<'db> {
    pub function: Item<'db>,
    pub surface: Surface,
    pub has_moves: bool,
    pub follows_program_rules: bool,
}

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
struct ItemReport<'db> {
    problems: Box<[Problem<'db>]>,
    /// The deferred checks that wait for no argument.
    uses: Box<[Deferred<'db>]>,
    flow_bodies: Box<[FlowBody<'db>]>,
}

#[salsa::tracked]
fn item_report<'db>(db: &'db dyn Db, item: Item<'db>) -> ItemReport<'db> {
    let mut report = Report { db, problems: Vec::new(), uses: Vec::new(), flow_bodies: Vec::new() };
    if !item.header(db).is_broken {
        catalyst_hir::ensure_stack(|| {
            report.item(item);
            inner_items(db, item).iter().for_each(|&inner| report.item(inner));
        });
    }
    ItemReport {
        problems: report.problems.into(),
        uses: report.uses.into(),
        flow_bodies: report.flow_bodies.into(),
    }
}

pub(crate) fn has_syntax_error<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    item.header(db).is_broken || item.body(db).is_some_and(|body| body.is_broken)
}

struct Report<'db> {
    db: &'db dyn Db,
    problems: Vec<Problem<'db>>,
    uses: Vec<Deferred<'db>>,
    flow_bodies: Vec<FlowBody<'db>>,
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
        self.findings_under(item, findings, Term::TRUE);
    }

    fn findings_under(&mut self, item: Item<'db>, findings: &Findings<'db>, premise: Term<'db>) {
        let db = self.db;
        self.cycle_if(item, findings.is_cyclic);
        let first = self.problems.len();
        self.problems.extend_from_slice(&findings.problems);
        self.problems.extend(
            findings.obligations.iter().filter_map(|obligation| obligation.discharge(db, premise)),
        );
        let failed = &self.problems[first..];
        self.uses.extend(
            findings.deferred.iter().filter(|it| !it.waits(db) && !follows_from(db, it, failed)),
        );
    }

    fn duplicates(&mut self, item: Item<'db>, part: Part, code: &ExprStore) {
        for &(second, first) in &code.duplicates {
            let site = |expr| Site { item, part, expr };
            let kind =
                ProblemKind::Duplicate { name: code.word(second).clone(), first: site(first) };
            self.problems.push(Problem { site: site(second), kind });
        }
    }

    fn item(&mut self, item: Item<'db>) {
        let db = self.db;
        let header = item.header(self.db);
        let first = self.problems.len();
        if has_syntax_error(db, item) {
            return;
        }
        self.duplicates(item, Part::Header, &header.code);
        check_attributes(db, item, Part::Header, &header.code, &mut self.problems);
        written_guard(db, item).into_iter().for_each(|guard| self.findings(item, &guard.findings));
        let premise = if header.guard.is_some() { guard(db, item) } else { Term::TRUE };
        let generics = generics(db, item);
        if generics.parameters.len() > inherited_count(db, item) {
            self.cycle_if(item, generics.is_cyclic);
            let findings = &bounds(db, item).findings;
            let is_guarded =
                item.kind(db) == ItemKind::Function && !findings.obligations.is_empty();
            self.findings_under(
                item,
                findings,
                if is_guarded { guard(db, item).on_either_surface(db) } else { premise },
            );
        }
        if !header.checks.is_empty() {
            self.findings(item, &results(db, item).findings);
        }
        match header.declaration {
            Declaration::Function { is_extern, has_body, .. } => {
                self.function(item, is_extern || has_body)
            }
            Declaration::Data { .. } => self.data(item),
            Declaration::Contract { .. } => self.contract(item),
            Declaration::Conformance { .. } => {
                self.findings_under(item, &conformance_head(db, item).findings, premise);
                check_conformance(db, item, &mut self.problems);
            }
            Declaration::Value { .. } if item.kind(db) == ItemKind::Global => {
                self.findings(item, &global_type(db, item).findings);
                self.findings(item, &global_value(db, item).findings);
            }
            Declaration::Value { value, .. } if item.kind(db) == ItemKind::Use => {
                self.import(item, item.header_site(value))
            }
            Declaration::Value { .. } => self.findings(item, &constant(db, item).findings),
            Declaration::Program { .. } => {
                self.findings(item, &programs::declared_interfaces(db, item).findings);
                programs::check_members(db, item, &mut self.problems);
            }
            Declaration::State { .. } => self.findings(item, &programs::state(db, item).findings),
            Declaration::Import { literal, .. } => {
                let kind = import_target(db, item)
                    .clone()
                    .err()
                    .map(|reason| ProblemKind::UnresolvedImport { reason });
                self.problems
                    .extend(kind.map(|kind| Problem { site: item.header_site(literal), kind }));
            }
        }
        if item.kind(db) != ItemKind::Use && !matches!(header.nesting, Nesting::Default(_)) {
            programs::check_placement(db, item, &mut self.problems);
        }
        self.keep_one_to_a_site(first);
    }

    /// A default body is checked once for each surface, and an argument can fail in several ways at
    /// once.
    fn keep_one_to_a_site(&mut self, first: usize) {
        if self.problems.len() > first + 1 {
            let mut seen = FxHashSet::default();
            let latest = self.problems.split_off(first).into_iter();
            self.problems.extend(
                latest.filter(|it| seen.insert((it.site, std::mem::discriminant(&it.kind)))),
            );
        }
    }

    /// `import namespace`.
    fn import(&mut self, item: Item<'db>, site: Site<'db>) {
        let checked = constant(self.db, item);
        self.findings(item, &checked.findings);
        let found = match checked.value {
            Constant::Error => return,
            Constant::Module(_) if use_target(self.db, item).is_some() => return,
            Constant::Module(_) => {
                let reason =
                    "only a name, a path of names, `include` or `module` can be imported".into();
                return self
                    .problems
                    .push(Problem { site, kind: ProblemKind::UnresolvedImport { reason } });
            }
            Constant::Type(_) | Constant::Generic(_) => Sort::Type,
            Constant::Constraint(_) => Sort::Constraint,
            Constant::Function(_) | Constant::Builtin(_) => Sort::Function,
            Constant::Program(_) => Sort::Program,
            Constant::Value { .. } | Constant::Number(_) | Constant::Predicate(_) => Sort::Value,
        };
        self.problems
            .push(Problem { site, kind: ProblemKind::WrongSort { expected: Sort::Module, found } });
    }

    fn function(&mut self, function: Item<'db>, is_defined: bool) {
        let db = self.db;
        let signature = signature(self.db, function);
        let parent = function.parent(db).map(|parent| (parent, parent.kind(db)));
        self.findings(function, &signature.findings);
        if !is_defined && !matches!(parent, Some((_, ItemKind::Contract | ItemKind::Interface))) {
            self.at_name(function, ProblemKind::MissingBody);
        }
        if let Some((parent, ItemKind::Enum)) = parent
            && function.header(db).nesting == Nesting::Named
            && let Some((_, variant)) = fields(db, parent).find(function.name(db))
        {
            let name = variant.name.clone();
            let first = parent.header_site(variant.word);
            self.at_name(function, ProblemKind::Duplicate { name, first });
        }
        let Some(body) = function.body(db) else { return };
        self.duplicates(function, Part::Body, &body.code);
        check_attributes(db, function, Part::Body, &body.code, &mut self.problems);
        if factory_kind(db, function).is_some() {
            return self.findings(function, &results(db, function).findings);
        }
        let on_static = infer(db, function, Surface::Static);
        let on_dynamic = infer(db, function, Surface::Dynamic)
            .filter(|&it| !on_static.is_some_and(|other| std::ptr::eq(it, other)));
        for (surface, body) in [(Surface::Static, on_static), (Surface::Dynamic, on_dynamic)] {
            let Some(body) = body else { continue };
            self.findings(function, &body.findings);
            let has_moves = body.has_moves();
            let follows_program_rules = programs::follows_program_rules(db, function, body);
            if follows_program_rules {
                programs::check_body(db, function, body, &mut self.problems);
            }
            if has_moves || follows_program_rules {
                self.flow_bodies.push(FlowBody {
                    function,
                    surface,
                    has_moves,
                    follows_program_rules,
                });
            }
        }
        if signature.opaque_bound.is_some()
            && let Expansion::Recursive { holds_itself } = expansion(db, function)
        {
            self.at_name(function, ProblemKind::OpaqueRecursive { holds_itself });
        }
    }

    fn data(&mut self, item: Item<'db>) {
        let db = self.db;
        let fields = fields(self.db, item);
        self.findings(item, &fields.findings);
        for (index, _) in (0..).zip(&fields.list).filter(|(_, field)| field.has_default) {
            self.findings(item, &field_default(db, item, index).findings);
        }
        if has_attribute(db, item, "resource")
            && let Some((ty, disposable)) =
                self_type(db, item).zip(LangItem::Disposable.find(db, item.file(db)))
            && prove(
                db,
                Assumptions::within(db, item),
                ty,
                Term::leaf(db, Head::Contract(disposable)),
            )
            .is_err()
        {
            self.at_name(item, ProblemKind::ResourceNotDisposable(ty));
        }
        if containment(db, item).holds_itself && !fields.findings.is_cyclic {
            self.at_name(
                item,
                ProblemKind::HoldsItself { others: Vec::new(), through_parameter: false },
            );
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

/// Whether an instance may fail only because one of its arguments has been refused.
fn follows_from<'db>(db: &'db dyn Db, deferred: &Deferred<'db>, failed: &[Problem<'db>]) -> bool {
    let is_within = |ty: Term<'db>| {
        deferred.subject.arguments(db).iter().any(|argument| argument.plain(db) == ty.plain(db))
    };
    failed.iter().any(|problem| match problem.kind {
        ProblemKind::Unsatisfied { ref unmet, .. }
        | ProblemKind::AmbiguousConformance(ref unmet) => {
            unmet.goals.iter().any(|goal| is_within(goal.ty))
        }
        ProblemKind::ErasedArgument { ty, .. } => is_within(ty),
        ProblemKind::NotDynSafe { constraint, .. } => {
            is_within(constraint) || is_within(Term::new(db, Head::Dyn, &[constraint]))
        }
        ProblemKind::Inactive { function, .. } => {
            deferred.subject.head(db) == Head::Function(function)
        }
        _ => false,
    })
}
