//! Source for the operations and conformances that are missing.

use catalyst_hir::{
    Declaration, Expr, Item, ItemKind, Part, import_target, item_tree, member, outer_item,
};
use catalyst_syntax::{SyntaxKind as K, TextEdit, TextRange, TextSize};
use catalyst_ty::{
    Constraint, Head, Term, Ty,
    bases::{bases, with_bases},
    conformance::{implemented_operation, prove},
    guard::Assumptions,
    signature::signature,
    surface::{Operation, declared_operations, surface},
};
use rustc_hash::FxHashSet;

use super::Writer;

/// What a generated function or arm does until its author says more.
pub(super) const PLACEHOLDER: &str = "panic(\"not implemented\")";
/// How many operations, bases or arms one fix deals with at most. Nobody would want more written
/// for them.
pub(super) const MOST_STUBS: usize = 100;

impl<'db> Writer<'_, 'db> {
    /// A part of an operation's header as it reads in a conformance of this file: as the contract
    /// wrote it, but with the contract's arguments, and with this file's names for things.
    pub(super) fn restate(
        &self,
        operation: Item<'db>,
        part: TextRange,
        contract: Constraint<'db>,
    ) -> Option<String> {
        let db = self.db;
        let home = operation.file(self.db);
        let mut edits = Vec::new();
        for (id, expr) in operation.header(db).code.exprs.iter() {
            let mut range = operation.source_map(db).range(Part::Header, id) + operation.start(db);
            let replacement = match *expr {
                _ if !part.contains_range(range) => continue,
                Expr::Generic(index)
                    if let Some(&argument) = contract.arguments(db).get(index as usize) =>
                {
                    let source = self.scope.source_for(argument)?;
                    let is_loose = matches!(
                        argument.head(db),
                        Head::Intersection
                            | Head::ErrorUnion
                            | Head::FunctionPointer
                            | Head::EnumUnion
                    ) || (argument.is_error_set(db) && self.rules().nominal_cases);
                    if is_loose && source.contains([' ', '!']) && range != part {
                        format!("({source})")
                    } else {
                        source
                    }
                }
                Expr::FileName(ref name) if home != self.scope.file => {
                    match item_tree(db, home).get(None, name)? {
                        import if import.kind(db) == ItemKind::Import => {
                            // The dot after it is part of a prefix.
                            range = TextRange::at(range.start(), range.len() + TextSize::of('.'));
                            let target = *import_target(db, import).as_ref().ok().filter(|_| {
                                home.text(db)[range.start().into()..][name.len()..].starts_with('.')
                            })?;
                            if target == self.scope.file {
                                String::new()
                            } else {
                                self.scope.printer.prefixes.get(&target)?.clone()
                            }
                        }
                        item => self.scope.path_to(item)?,
                    }
                }
                Expr::OuterName(ref name) if home != self.scope.file && self.words.has_modules => {
                    self.scope.path_to(outer_item(db, home, name)?)?
                }
                _ => continue,
            };
            edits.push(TextEdit { range, replacement });
        }
        edits.sort_by_key(TextEdit::place);
        Some(TextEdit::apply(&edits, home.text(db), part))
    }

    /// The parameters of a function, and its return type if that is written.
    pub(super) fn signature_range(&self, function: Item<'db>) -> Option<TextRange> {
        let declaration = self.declaration(function);
        let parameters = declaration.child(K::ParamList)?.range();
        Some(
            declaration
                .child(K::ReturnType)
                .map_or(parameters, |result| parameters.cover(result.range())),
        )
    }

    /// The applied contract that declares an operation: an impl's own, or the one base that has it.
    pub(super) fn declaring_contract(
        &self,
        operation: Item<'db>,
        contract: Constraint<'db>,
        ty: Ty<'db>,
    ) -> Option<Constraint<'db>> {
        let db = self.db;
        let declares =
            |it: &Constraint<'db>| it.as_contract(db).map(|(item, _)| item) == operation.parent(db);
        if declares(&contract) {
            return Some(contract);
        }
        let mut all = with_bases(db, contract, ty).into_iter().filter(declares);
        all.next().filter(|_| all.next().is_none())
    }

    /// A body that traps. V1 has no `panic`, and a failed `assert` still needs a value after it.
    fn placeholder(&self, operation: Item<'db>) -> String {
        if self.has_preview() {
            return PLACEHOLDER.into();
        }
        let std = self.std_prefix().unwrap_or("module(\"std\").");
        let is_void = signature(self.db, operation).result.without_errors(self.db) == Term::VOID;
        format!(
            "{std}testing.assert(false, \"not implemented\"){}",
            if is_void { "" } else { "; undefined" }
        )
    }

    /// A function for each operation, which is given with the applied contract that declares it.
    pub(super) fn stubs(&self, operations: &[(Item<'db>, Constraint<'db>)]) -> Option<Vec<String>> {
        let mut names = FxHashSet::default();
        let stub = |&(operation, contract): &(Item<'db>, Constraint<'db>)| {
            let name = Some(self.name(operation)).filter(|&name| names.insert(name))?;
            let signature = self.restate(operation, self.signature_range(operation)?, contract)?;
            Some(format!("fn {name}{signature} {{ {} }}", self.placeholder(operation)))
        };
        (operations.len() <= MOST_STUBS && self.scope.can_afford(operations.len()))
            .then(|| operations.iter().map(stub).collect())?
    }

    /// The impls that make a type meet a contract. There is one, where an impl establishes its
    /// bases.
    pub(super) fn impls_for(&self, ty: Ty<'db>, contract: Constraint<'db>) -> Option<Vec<String>> {
        let db = self.db;
        let written =
            self.scope.source_for(ty).filter(|_| ty.is_ground(db) && contract.is_ground(db))?;
        if !self.rules().implied_operations {
            return self.conformances("impl", (ty, &written), &[contract]);
        }
        // An impl stands at the top level, where a type that a function declares has no name.
        let is_nameable = |term: Term<'db>| {
            let mut owners =
                std::iter::successors(term.as_data(db).map(|it| it.0), |item| item.parent(db));
            owners.all(|item| item.kind(db) != ItemKind::Function)
        };
        let parts =
            [ty, contract].into_iter().flat_map(|term| [&[term], term.arguments(db)].concat());
        let all = with_bases(db, contract, ty);
        (parts.into_iter().all(is_nameable) && self.scope.can_afford(all.len())).then_some(())?;

        let data = ty.as_data(db).map(|(item, _)| item);
        let is_filled = |operation: &Operation<'db>| {
            let named = |owner| member(db, owner, operation.function.name(db).clone());
            let mut derived = all.iter().filter_map(|it| named(it.as_contract(db)?.0));
            operation.function.body(db).is_some()
                || operation.guard.on_either_surface(db) == Term::FALSE
                || data
                    .and_then(named)
                    .is_some_and(|it| it.header(db).is_public || it.file(db) == self.scope.file)
                || derived.any(|it| implemented_operation(db, it) == Some(operation.function))
        };
        let unmet = all.iter().filter(|&&it| it == contract || !self.meets(ty, it));
        let missing = unmet.flat_map(|&it| declared_operations(db, it)).filter(|it| !is_filled(it));
        let operations: Vec<_> = missing.map(|it| (it.function, it.contract)).collect();
        let is_exported =
            data.is_some_and(|it| it.file(db) == self.scope.file && it.header(db).is_public);
        Some(vec![self.impl_source(
            if is_exported { "pub impl" } else { "impl" },
            &written,
            contract,
            &operations,
        )?])
    }

    fn impl_source(
        &self,
        keywords: &str,
        ty: &str,
        contract: Constraint<'db>,
        operations: &[(Item<'db>, Constraint<'db>)],
    ) -> Option<String> {
        let step = self.scope.indentation_step();
        let body: String =
            self.stubs(operations)?.iter().map(|stub| format!("\n{step}{stub}")).collect();
        let close = if body.is_empty() { "}" } else { "\n}" };
        let head = (self.words.impl_head)(ty, &self.scope.source_for(contract)?);
        Some(format!("{keywords} {head} {{{body}{close}"))
    }

    /// The conformances that a type needs to meet some contracts, with those to their bases first.
    /// Each starts with `keywords`, and calls the type `written`.
    pub(super) fn conformances(
        &self,
        keywords: &str,
        (implementer, written): (Ty<'db>, &str),
        contracts: &[Constraint<'db>],
    ) -> Option<Vec<String>> {
        let db = self.db;
        let mut needed = Vec::new();
        for &contract in contracts {
            let all = bases(db, contract)
                .list
                .iter()
                .map(|base| base.with_implementer(db, implementer))
                .chain([contract]);
            for applied in all {
                match prove(db, Assumptions::NONE, implementer, applied) {
                    _ if needed.len() > MOST_STUBS || !self.scope.can_afford(1) => return None,
                    // A generic conformance matches already, and another would overlap it.
                    Err(unmet) if unmet.goals.len() > 1 => return None,
                    Err(_) if !needed.contains(&applied) => needed.push(applied),
                    _ => {}
                }
            }
        }
        let conformance = |&applied: &Constraint<'db>| {
            let homes = [
                applied.as_contract(db).map(|it| it.0)?,
                implementer.as_data(db).or(applied.as_contract(db))?.0,
            ];
            homes.iter().find(|home| home.file(db) == self.scope.file)?;
            self.impl_source(keywords, written, applied, &self.required_operations(applied)?)
        };
        needed.iter().map(conformance).collect()
    }

    fn required_operations(
        &self,
        applied: Constraint<'db>,
    ) -> Option<Vec<(Item<'db>, Constraint<'db>)>> {
        let db = self.db;
        let all = &surface(db, applied).filter(|all| self.scope.can_afford(all.list.len()))?.list;
        let required = all.iter().filter(|operation| {
            operation.contract == applied
                && matches!(
                    operation.function.header(db).declaration,
                    Declaration::Function { has_body: false, .. }
                )
                && operation.guard.on_either_surface(db) != Term::FALSE
        });
        Some(required.map(|operation| (operation.function, applied)).collect())
    }
}
