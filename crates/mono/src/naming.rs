//! Symbols. They are spelled from names and paths, so an edit elsewhere changes none.

use catalyst_hir::{Item, ItemKind, Nesting};
use catalyst_ir::Symbol;
use catalyst_ty::{
    Db, Head, Term,
    conformance::{chosen_impl, conformance_head},
    dialect::rules,
    generics::inherited_count,
    term::{TermPrinter, fingerprint, module_name},
};

use crate::mono_item::{MonoItem, MonoItemKind};

#[salsa::tracked]
pub(crate) fn symbol<'db>(db: &'db dyn Db, mono_item: MonoItem<'db>) -> Symbol {
    let subject = mono_item.subject(db);
    let printer = TermPrinter::for_symbol_of(db, subject);
    let text = match (mono_item.kind(db), subject.view(db)) {
        (kind, (Head::Function(function), arguments)) => {
            let is_default = function.is_operation(db);
            let path = function_path(db, &printer, function, arguments);
            match kind {
                MonoItemKind::Instance(surface) if is_default => {
                    format!("{path}#{}", surface.name())
                }
                MonoItemKind::Adapter => path + "#adapter",
                _ => path,
            }
        }
        (MonoItemKind::VTable, (_, &[implementer, contract])) => {
            conformance_path(&printer, implementer, contract)
        }
        (MonoItemKind::Global, (Head::Address(item), _)) if item.parent(db).is_some() => {
            printer.spell(Term::leaf(db, Head::Data(item)))
        }
        (MonoItemKind::Global, (Head::Address(item), _)) => {
            format!("{}::{}", module_name(db, item.file(db)), item.name(db))
        }
        (_, (Head::Thunk(_) | Head::Request(_), _)) => {
            format!("<comptime>#{:016x}", fingerprint(db, subject))
        }
        (MonoItemKind::Global, _) => format!("<constant>#{:016x}", fingerprint(db, subject)),
        _ => printer.spell(subject),
    };
    text.into()
}

fn conformance_path<'db>(
    printer: &TermPrinter<'db>,
    implementer: Term<'db>,
    contract: Term<'db>,
) -> String {
    format!("<{} as {}>", printer.spell(implementer), printer.spell(contract))
}

/// An impl goes by its head. One that the files of its type and its contract would not give is told
/// apart.
fn impl_path<'db>(
    db: &'db dyn Db,
    printer: &TermPrinter<'db>,
    conformance: Item<'db>,
    arguments: &[Term<'db>],
) -> String {
    let head = conformance_head(db, conformance);
    let implementer = head.implementer.instantiate(db, arguments);
    let contract = head.contract.instantiate(db, arguments);
    let path = conformance_path(printer, implementer, contract);
    let own = Term::new(db, Head::Impl(conformance), arguments);
    if !rules(db, conformance.file(db)).scoped_conformances
        || chosen_impl(db, implementer, contract) == Some(own)
    {
        return path;
    }
    format!("{path}[{}#{:016x}]", module_name(db, conformance.file(db)), fingerprint(db, own))
}

fn function_path<'db>(
    db: &'db dyn Db,
    printer: &TermPrinter<'db>,
    function: Item<'db>,
    arguments: &[Term<'db>],
) -> String {
    let (inherited, own) = arguments.split_at(inherited_count(db, function));
    let mut path = match (function.parent(db).map(|parent| (parent, parent.kind(db))), inherited) {
        (None, _) => format!("{}::", module_name(db, function.file(db))),
        (Some((contract, ItemKind::Contract)), [arguments @ .., implementer]) => {
            conformance_path(
                printer,
                *implementer,
                Term::new(db, Head::Contract(contract), arguments),
            ) + "."
        }
        (Some((conformance, ItemKind::Conformance)), _) => {
            impl_path(db, printer, conformance, inherited) + "."
        }
        (Some((owner, ItemKind::Function)), _)
            if let Nesting::Default(index) = function.header(db).nesting =>
        {
            return format!("{}#default{index}", function_path(db, printer, owner, inherited));
        }
        (Some((data, _)), _) => printer.spell(Term::new(db, Head::Data(data), inherited)) + ".",
    };
    path.push_str(function.name(db));
    if !own.is_empty() {
        path.push('(');
        path.push_str(
            &own.iter().map(|&argument| printer.spell(argument)).collect::<Vec<_>>().join(", "),
        );
        path.push(')');
    }
    path
}
