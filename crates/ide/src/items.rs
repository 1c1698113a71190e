//! Which item a place belongs to, and which items only lowering knows of.

use catalyst_hir::{BindingId, Expr, File, Item, ItemKind, Nesting, item_tree};
use catalyst_syntax::{TextRange, TextSize};
use catalyst_ty::Db;

use super::piece::Piece;

/// The item, then each that it is inside of.
pub(crate) fn ancestors<'db>(db: &'db dyn Db, item: Item<'db>) -> impl Iterator<Item = Item<'db>> {
    std::iter::successors(Some(item), move |inner| inner.parent(db))
}

/// Whether the source writes a name for it. An impl has none.
pub(crate) fn has_name<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    let header = item.header(db);
    item.kind(db) != ItemKind::Conformance && !header.code.word(header.word).is_empty()
}

pub(crate) fn is_default<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    matches!(item.header(db).nesting, Nesting::Default(_))
}

/// The code that has the original, if the item is a copy of a local constant. Lowering makes such
/// a copy for a nested type that names the constant.
pub(crate) fn hoisted_from<'db>(db: &'db dyn Db, item: Item<'db>) -> Option<Piece<'db>> {
    if item.kind(db) != ItemKind::Constant || item.header(db).nesting == Nesting::Named {
        return None;
    }
    Piece::both(db, item.parent(db)?).find(|piece| {
        let is_statement =
            |expr: &Expr| matches!(expr, Expr::Let { .. } | Expr::Destructure { .. });
        piece
            .code
            .exprs
            .iter()
            .any(|(id, expr)| is_statement(expr) && piece.range(id).contains_range(item.range(db)))
    })
}

/// The local that an item is such a copy of.
pub(crate) fn hoisted_binding<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
) -> Option<(Piece<'db>, BindingId)> {
    let piece = hoisted_from(db, item)?;
    let name = item.name_site(db).range(db);
    let (id, _) =
        piece.code.bindings.iter().find(|(_, binding)| piece.range(binding.word) == name)?;
    Some((piece, id))
}

/// The source that is the item's own. A default's range also covers the parameters that it binds.
fn extent<'db>(db: &'db dyn Db, item: Item<'db>) -> TextRange {
    if is_default(db, item) { item.name_site(db).range(db) } else { item.range(db) }
}

/// The items that an offset is in or at the end of, each before those inside it. Only the names of
/// a top-level pattern give several at one depth.
pub(crate) fn items_at(db: &dyn Db, file: File, offset: TextSize) -> Vec<Item<'_>> {
    let tree = item_tree(db, file);
    let started =
        &tree.top_level[..tree.top_level.partition_point(|item| item.start(db) <= offset)];
    let Some(last) = started.last() else { return Vec::new() };
    let outer = &started[started.partition_point(|item| item.start(db) < last.start(db))..];
    let all = outer.iter().chain(outer.iter().flat_map(|&item| tree.descendants(item))).copied();
    all.filter(|&item| {
        extent(db, item).contains_inclusive(offset) && hoisted_from(db, item).is_none()
    })
    .collect()
}

/// The innermost of those.
pub(crate) fn item_at(db: &dyn Db, file: File, offset: TextSize) -> Option<Item<'_>> {
    // What follows the `}` of a nested type belongs to the code around it.
    let is_left = |item: Item<'_>| {
        matches!(item.header(db).nesting, Nesting::Indexed(_))
            && item.range(db).end() == offset
            && file.text(db)[item.range(db)].ends_with('}')
    };
    let items = items_at(db, file, offset).into_iter().filter(|&item| !is_left(item));
    items.max_by_key(|&item| (ancestors(db, item).count(), item.start(db)))
}
