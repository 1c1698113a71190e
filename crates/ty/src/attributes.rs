//! Which attributes a program may write, and where.

use catalyst_hir::{
    Attribute, AttributeTarget, Builtin, Expr, ExprStore, Item, ItemKind, Part, Site,
};

use crate::{
    Db,
    problem::{Problem, ProblemKind},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub enum Misuse {
    WrongTarget,
    Repeated,
    Arguments,
    /// It would have no effect, so it is refused.
    Unsupported,
}

/// Whether an item has the prelude's attribute of this name.
pub fn has_attribute<'db>(db: &'db dyn Db, item: Item<'db>, name: &str) -> bool {
    let code = &item.header(db).code;
    code.attributes.iter().any(|it| is_on_item(it) && is_named(code, it, name))
}

pub(crate) fn check_attributes<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    part: Part,
    code: &ExprStore,
    problems: &mut Vec<Problem<'db>>,
) {
    // The library has attributes of its own.
    if code.attributes.is_empty() || item.file(db).is_library(db) {
        return;
    }
    let mut is_resource = false;
    for attribute in &code.attributes {
        let misuse = if !is_named(code, attribute, "resource") {
            Misuse::Unsupported
        } else if !is_on_item(attribute) || item.kind(db) != ItemKind::Struct {
            Misuse::WrongTarget
        } else if !attribute.arguments.is_empty() {
            Misuse::Arguments
        } else if std::mem::replace(&mut is_resource, true) {
            Misuse::Repeated
        } else {
            continue;
        };
        let site = Site { item, part, expr: attribute.path };
        problems.push(Problem { site, kind: ProblemKind::InvalidAttribute(misuse) });
    }
}

fn is_on_item(attribute: &Attribute) -> bool {
    matches!(attribute.target, AttributeTarget::Declaration | AttributeTarget::Definition)
}

/// Whether it is written `@name` or `@prelude.name`.
fn is_named(code: &ExprStore, attribute: &Attribute, name: &str) -> bool {
    match &code.exprs[attribute.path] {
        Expr::OuterName(written) | Expr::FileName(written) | Expr::RuntimeParameter(written) => {
            written == name
        }
        &Expr::Field(base, word) => {
            code.exprs[base] == Expr::Builtin(Builtin::Prelude) && code.word(word) == name
        }
        _ => false,
    }
}
