//! Source for the operations and conformances that are missing.

use catalyst_hir::{Declaration, Expr, Item, ItemKind, Part, import_target, item_tree};
use catalyst_syntax::{SyntaxKind as K, TextEdit, TextRange, TextSize};
use catalyst_ty::{Constraint, Head, Term, Ty, bases::bases, conformance::prove, guard::Assumptions, surface::surface};

use super::Writer;

/// What a generated function or arm does until its author says more.
pub(super) const PLACEHOLDER: &str = "panic(\"not implemented\")";
/// How many operations, bases or arms one fix deals with at most. Nobody would want more written for them.
pub(super) const MOST_STUBS: usize = 100;

impl<'db> Writer<'_, 'db> {
    /// A part of an operation's header as it reads in a conformance of this file: as the contract wrote it, but with
    /// the contract's arguments, and with this file's names for things.
    pub(super) fn restate(&self, operation: Item<'db>, part: TextRange, contract: Constraint<'db>) -> Option<String> {
        let (db, home) = (self.db, operation.file(self.db));
        let mut edits = Vec::new();
        for (id, expr) in operation.header(db).code.exprs.iter() {
            let mut range = operation.source_map(db).range(Part::Header, id) + operation.start(db);
            let replacement = match *expr {
                _ if !part.contains_range(range) => continue,
                Expr::Generic(index) if let Some(&argument) = contract.arguments(db).get(index as usize) => {
                    let source = self.scope.source_for(argument)?;
                    let is_loose =
                        matches!(argument.head(db), Head::Intersection | Head::ErrorUnion | Head::FunctionPointer);
                    if is_loose && source.contains([' ', '!']) && range != part {
                        format!("({source})")
                    } else {
                        source
                    }
                }
                Expr::FileName(ref name) if home != self.scope.file => match item_tree(db, home).get(None, name)? {
                    import if import.kind(db) == ItemKind::Import => {
                        // The dot after it is part of a prefix.
                        range = TextRange::at(range.start(), range.len() + TextSize::of('.'));
                        let target = *import_target(db, import)
                            .as_ref()
                            .ok()
                            .filter(|_| home.text(db)[range.start().into()..][name.len()..].starts_with('.'))?;
                        if target == self.scope.file {
                            String::new()
                        } else {
                            self.scope.speller.prefixes.get(&target)?.clone()
                        }
                    }
                    item => self.scope.path_to(item)?,
                },
                _ => continue,
            };
            edits.push(TextEdit { range, replacement });
        }
        edits.sort_by_key(TextEdit::place);
        Some(TextEdit::apply(&edits, home.text(db), part))
    }

    /// The parameters and the return type of an operation.
    pub(super) fn signature_range(&self, function: Item<'db>) -> Option<TextRange> {
        let declaration = self.declaration(function);
        Some(declaration.child(K::ParamList)?.range().cover(declaration.child(K::ReturnType)?.range()))
    }

    pub(super) fn stubs(&self, operations: &[Item<'db>], contract: Constraint<'db>) -> Option<Vec<String>> {
        let stub = |&operation: &Item<'db>| {
            let signature = self.restate(operation, self.signature_range(operation)?, contract)?;
            Some(format!("fn {}{signature} {{ {PLACEHOLDER} }}", self.name(operation)))
        };
        (operations.len() <= MOST_STUBS && self.scope.can_afford(operations.len()))
            .then(|| operations.iter().map(stub).collect())?
    }

    /// The conformances that a type needs to meet some contracts, with those to their bases first. Each starts with
    /// `keywords`, and calls the type `written`.
    pub(super) fn conformances(
        &self,
        keywords: &str,
        (implementer, written): (Ty<'db>, &str),
        contracts: &[Constraint<'db>],
    ) -> Option<Vec<String>> {
        let (db, mut needed) = (self.db, Vec::new());
        for &contract in contracts {
            let all =
                bases(db, contract).list.iter().map(|base| base.with_implementer(db, implementer)).chain([contract]);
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
            let homes =
                [applied.as_contract(db).map(|it| it.0)?, implementer.as_data(db).or(applied.as_contract(db))?.0];
            homes.iter().find(|home| home.file(db) == self.scope.file)?;
            let operations = self.stubs(&self.required_operations(applied)?, applied)?;
            let step = self.scope.indentation_step();
            let body: String = operations.iter().map(|stub| format!("\n{step}{stub}")).collect();
            let close = if body.is_empty() { "}" } else { "\n}" };
            Some(format!("{keywords} {} for {written} {{{body}{close}", self.scope.source_for(applied)?))
        };
        needed.iter().map(conformance).collect()
    }

    fn required_operations(&self, applied: Constraint<'db>) -> Option<Vec<Item<'db>>> {
        let db = self.db;
        let all = &surface(db, applied).filter(|all| self.scope.can_afford(all.list.len()))?.list;
        let required = all.iter().filter(|operation| {
            operation.contract == applied
                && matches!(operation.function.header(db).declaration, Declaration::Function { has_body: false, .. })
                && operation.guard.on_either_surface(db) != Term::FALSE
        });
        Some(required.map(|operation| operation.function).collect())
    }
}
