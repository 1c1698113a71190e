//! The operations that an impl has yet to write, each with its signature as a snippet.

use catalyst_hir::{Expr, Item, ItemKind};
use catalyst_syntax::{SyntaxKind, TextEdit, TextSize};
use catalyst_ty::{
    Constraint, Head, Term, bases::with_bases, conformance::conformance_head, dialect::rules,
    surface::declared_operations,
};

use super::List;
use crate::{
    describe::function_part,
    impls::fillings,
    items::{ancestors, item_at},
};

impl<'db> List<'db> {
    /// Among the members of an impl. `keyword` is the `fn ` that a snippet starts with, unless that
    /// has been typed.
    pub(super) fn missing_operations(&mut self, offset: TextSize, keyword: &str) -> Option<()> {
        let db = self.describer.db;
        let inner = item_at(db, self.file, offset)?;
        let conformance =
            ancestors(db, inner).take(2).find(|it| it.kind(db) == ItemKind::Conformance)?;
        let head = conformance_head(db, conformance);
        let mut open = Vec::new();
        for contract in with_bases(db, head.contract, head.implementer) {
            for operation in declared_operations(db, contract)
                .filter(|it| it.guard.on_either_surface(db) != Term::FALSE)
            {
                let mut filled = fillings(db, conformance, operation.function.name(db)).into_iter();
                let Some((_, filling)) = filled.find(|&(it, _)| it == operation.function) else {
                    continue;
                };
                let function = filling.function.filter(|&function| function != inner);
                if function.is_none_or(|function| function.is_operation(db)) {
                    open.push((operation, function.is_some()));
                }
            }
        }
        // With bases the list is long, so those that nothing fills come first.
        if rules(db, self.file).implied_operations {
            open.sort_by_key(|&(_, has_default)| has_default);
        }
        for (operation, _) in open {
            let count = self.found.len();
            self.add_item(operation.function);
            let signature = self.signature_here(operation.function, operation.contract);
            if let Some((added, signature)) = self.found.get_mut(count).zip(signature) {
                let escaped =
                    signature.replace('\\', "\\\\").replace('$', "\\$").replace('}', "\\}");
                added.snippet = Some(format!("{keyword}{}{escaped} {{\n\t$0\n}}", added.name));
            }
        }
        Some(())
    }

    /// The parameters and the result of an operation, with the contract's arguments and this file's
    /// names for things.
    fn signature_here(&self, operation: Item<'db>, contract: Constraint<'db>) -> Option<String> {
        let db = self.describer.db;
        let home = operation.file(db);
        let parameters = function_part(db, operation, SyntaxKind::ParamList)?.text_range();
        let result = function_part(db, operation, SyntaxKind::ReturnType);
        let whole = result.map_or(parameters, |result| parameters.cover(result.text_range()));
        let mut edits = Vec::new();
        for (id, expr) in operation.header(db).code.exprs.iter() {
            let range = operation.header_site(id).range(db);
            let replacement = match *expr {
                _ if !whole.contains_range(range) => continue,
                Expr::Generic(index)
                    if let Some(&argument) = contract.arguments(db).get(index as usize) =>
                {
                    let text = self.describer.term(argument);
                    let is_loose = matches!(
                        argument.head(db),
                        Head::Intersection | Head::ErrorUnion | Head::EnumUnion
                    );
                    if is_loose { format!("({text})") } else { text }
                }
                Expr::FileName(ref name)
                    if let Some(prefix) = self.describer.printer.prefixes.get(&home) =>
                {
                    format!("{prefix}{name}")
                }
                _ => continue,
            };
            edits.push(TextEdit { range, replacement });
        }
        edits.sort_by_key(TextEdit::place);
        Some(TextEdit::apply(&edits, home.text(db), whole))
    }
}
