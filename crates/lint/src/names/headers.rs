//! The names that a header declares, and what a public signature leaves out.

use catalyst_hir::{Builtin, Declaration, Expr, ExprId, Item, ItemKind, Nesting};
use catalyst_ty::{
    Db,
    attributes::has_attribute,
    constant::{Constant, constant},
    factory::{FactoryKind, factory_kind},
    library::LangItem,
};

use crate::{Case, Lint, LintKind};

pub(crate) fn lint_header<'db>(db: &'db dyn Db, item: Item<'db>, lints: &mut Vec<Lint<'db>>) {
    let header = item.header(db);
    let mut require = |word: ExprId, case: Case| {
        if !case.fits(header.code.word(word)) {
            lints.push(Lint { site: item.header_site(word), kind: LintKind::NamingCase(case) });
        }
    };
    if let Some(case) = case_of(db, item) {
        require(header.word, case);
    }
    // The body has the runtime parameters of a function that has one.
    for parameter in header.parameters.iter().filter(|it| it.is_comptime || item.body(db).is_none())
    {
        let name = header.code.word(parameter.word);
        require(
            parameter.word,
            if parameter.is_comptime { Case::nearest(name) } else { Case::LowerSnake },
        );
    }
    match header.declaration {
        // The language itself spells these cases with capitals.
        Declaration::Data { .. }
            if item.file(db).is_library(db)
                && LangItem::SafetyMode.find(db, item.file(db)) == Some(item) => {}
        Declaration::Data { ref fields } => {
            let case = if item.kind(db) == ItemKind::ErrorSet {
                Case::UpperCamel
            } else {
                Case::LowerSnake
            };
            fields.iter().for_each(|field| require(field.word, case));
        }
        Declaration::Function { result, has_body: true, .. } => {
            let is_result = match header.code.exprs[result] {
                Expr::Inferred => true,
                Expr::ErrorUnionType { errors: None, .. } => false,
                _ => return,
            };
            if is_exported(db, item) && factory_kind(db, item) != Some(FactoryKind::Type) {
                lints.push(Lint {
                    site: item.name_site(db),
                    kind: LintKind::InferredSignature { is_result },
                });
            }
        }
        _ => {}
    }
}

/// Whether other files can call a function by its own signature.
fn is_exported<'db>(db: &'db dyn Db, function: Item<'db>) -> bool {
    std::iter::successors(Some(function), |item| item.parent(db)).all(|item| {
        let header = item.header(db);
        header.is_public
            && header.nesting == Nesting::Named
            && item.kind(db) != ItemKind::Conformance
    })
}

/// How a declaration's name should be written, unless something else dictates it.
fn case_of<'db>(db: &'db dyn Db, item: Item<'db>) -> Option<Case> {
    let header = item.header(db);
    let name = header.code.word(header.word);
    let is_foreign = has_attribute(db, item, "extern") || has_attribute(db, item, "export");
    if name.is_empty() || is_foreign {
        return None;
    }
    match item.kind(db) {
        ItemKind::Struct | ItemKind::Enum | ItemKind::ErrorSet | ItemKind::Contract => {
            Some(Case::UpperCamel)
        }
        ItemKind::Global | ItemKind::Import => Some(Case::LowerSnake),
        ItemKind::Function if Case::LowerSnake.fits(name) => None,
        ItemKind::Function
            if item.parent(db).is_some_and(|it| it.kind(db) == ItemKind::Conformance) =>
        {
            None
        }
        ItemKind::Function => {
            Some(if gives_type(db, item) { Case::UpperCamel } else { Case::LowerSnake })
        }
        // A local constant is linted where it is bound.
        ItemKind::Constant if header.nesting != Nesting::Named => None,
        ItemKind::Constant => match constant(db, item).value {
            Constant::Type(_) | Constant::Constraint(_) | Constant::Generic(_) => {
                Some(Case::UpperCamel)
            }
            Constant::Value { .. }
            | Constant::Number(_)
            | Constant::Predicate(_)
            | Constant::Module(_) => Some(Case::LowerSnake),
            _ => None,
        },
        ItemKind::Conformance
        | ItemKind::Use
        | ItemKind::Program
        | ItemKind::Interface
        | ItemKind::State => None,
    }
}

pub(super) fn gives_type<'db>(db: &'db dyn Db, function: Item<'db>) -> bool {
    let header = function.header(db);
    factory_kind(db, function) == Some(FactoryKind::Type)
        || matches!(header.declaration, Declaration::Function { result, .. }
            if header.code.exprs[result] == Expr::Builtin(Builtin::AnyType))
}
