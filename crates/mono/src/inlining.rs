//! Which calls are replaced by the callee's instructions. [`needs`](crate::needs) and lowering both
//! ask here, so they agree.

use catalyst_hir::{AttributeTarget, Expr, Item, Nesting};
use catalyst_ty::{Db, signature::declared_signature};

use crate::MonoItem;

/// How deep inlined calls nest. A call below that stays a call, which ends any recursion.
const MAX_INLINE_DEPTH: u32 = 8;

/// Whether a direct call is inlined, if it stands in `depth` inlined calls.
pub(crate) fn is_inlined_call<'db>(db: &'db dyn Db, callee: MonoItem<'db>, depth: u32) -> bool {
    depth < MAX_INLINE_DEPTH
        && callee.function(db).is_some_and(|(function, _)| {
            is_inline(db, function) || is_borrowing_default(db, function)
        })
}

/// Whether a call that names this function or operation is likely to be inlined in some instance.
pub(crate) fn may_be_inlined<'db>(db: &'db dyn Db, function: Item<'db>) -> bool {
    is_in_library(db, function) && (function.is_operation(db) || is_inline(db, function))
}

fn is_in_library<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    item.file(db).is_library(db)
}

/// Whether it computes a default argument that may point to a temporary or to an earlier argument.
/// Those must outlive the call, so they belong in the caller's frame.
fn is_borrowing_default<'db>(db: &'db dyn Db, function: Item<'db>) -> bool {
    matches!(function.header(db).nesting, Nesting::Default(_))
        && declared_signature(db, function).result.compound().is_some()
}

/// Whether it is an `@inline` function of the library, or computes a default argument of one.
fn is_inline<'db>(db: &'db dyn Db, function: Item<'db>) -> bool {
    if !is_in_library(db, function) || function.body(db).is_none() {
        return false;
    }
    let declared = match (function.header(db).nesting, function.parent(db)) {
        (Nesting::Default(_), Some(parent)) => parent,
        _ => function,
    };
    let code = &declared.header(db).code;
    code.attributes.iter().any(|attribute| {
        attribute.target == AttributeTarget::Declaration
            && matches!(&code.exprs[attribute.path], Expr::OuterName(name) | Expr::FileName(name) if name == "inline")
    })
}
