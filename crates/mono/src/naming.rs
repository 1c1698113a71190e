//! Symbols. They are spelled from names and paths, so an edit elsewhere changes none.

use catalyst_hir::{Item, ItemKind};
use catalyst_ir::Symbol;
use catalyst_ty::{
    Db, Head, Term,
    conformance::conformance_head,
    generics::inherited_count,
    term::{Speller, fingerprint, module_name},
};

use crate::entity::{Entity, EntityKind};

#[salsa::tracked]
pub(crate) fn symbol<'db>(db: &'db dyn Db, entity: Entity<'db>) -> Symbol {
    let (speller, subject) = (Speller::for_symbols(db), entity.subject(db));
    let text = match (entity.kind(db), subject.view(db)) {
        (kind, (Head::Function(function), arguments)) => {
            let is_default = function.is_operation(db);
            let path = function_path(db, &speller, function, arguments);
            match kind {
                EntityKind::Instance(surface) if is_default => format!("{path}#{}", surface.name()),
                EntityKind::Adapter => path + "#adapter",
                _ => path,
            }
        }
        (EntityKind::VTable, (_, &[implementer, contract])) => conformance_path(&speller, implementer, contract),
        (EntityKind::Global, (Head::Address(item), _)) => {
            format!("{}::{}", module_name(db, item.file(db)), item.name(db))
        }
        (EntityKind::Global, _) => format!("<constant>#{:016x}", fingerprint(db, subject)),
        _ => speller.spell(subject),
    };
    text.into()
}

fn conformance_path<'db>(speller: &Speller<'db>, implementer: Term<'db>, contract: Term<'db>) -> String {
    format!("<{} as {}>", speller.spell(implementer), speller.spell(contract))
}

fn function_path<'db>(db: &'db dyn Db, speller: &Speller<'db>, function: Item<'db>, arguments: &[Term<'db>]) -> String {
    let (inherited, own) = arguments.split_at(inherited_count(db, function));
    let mut path = match (function.parent(db).map(|parent| (parent, parent.kind(db))), inherited) {
        (None, _) => format!("{}::", module_name(db, function.file(db))),
        (Some((contract, ItemKind::Contract)), [arguments @ .., implementer]) => {
            conformance_path(speller, *implementer, Term::new(db, Head::Contract(contract), arguments)) + "."
        }
        (Some((conformance, ItemKind::Conformance)), _) => {
            let head = conformance_head(db, conformance);
            conformance_path(
                speller,
                head.implementer.substitute(db, inherited),
                head.contract.substitute(db, inherited),
            ) + "."
        }
        (Some((data, _)), _) => speller.spell(Term::new(db, Head::Data(data), inherited)) + ".",
    };
    path.push_str(function.name(db));
    if !own.is_empty() {
        path.push('(');
        path.push_str(&own.iter().map(|&argument| speller.spell(argument)).collect::<Vec<_>>().join(", "));
        path.push(')');
    }
    path
}
