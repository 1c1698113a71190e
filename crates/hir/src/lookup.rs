//! The declarations of a file, and lookups by name.
//!
//! Bodies read the tree only through [`file_item`] and [`member`], whose answers stay equal when other declarations
//! come and go.

use rustc_hash::FxHashMap;

use crate::{Content, Db, File, Item, ItemKind, Name, lower};

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct ItemTree<'db> {
    pub top_level: Vec<Item<'db>>,
    /// Every conformance, top-level or listed in a `struct(...)`, in the order of the source.
    pub conformances: Vec<Item<'db>>,
    /// Each `include("...")` and `module("...")` anywhere in the file, once, in order.
    pub loads: Vec<crate::Load>,
    /// The members of all containers, each container's side by side.
    pub(crate) members: Vec<Item<'db>>,
    pub(crate) member_ranges: FxHashMap<Item<'db>, (u32, u32)>,
    /// The first item of each parent and name.
    pub(crate) by_name: FxHashMap<ScopedName<'db>, Item<'db>>,
    /// Each item whose name was taken, with the item that took it.
    pub duplicates: Vec<(Item<'db>, Item<'db>)>,
    /// The file could not be read, so a name that is missing from it is no further mistake.
    pub is_unreadable: bool,
    pub has_syntax_errors: bool,
}

#[derive(Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub(crate) struct ScopedName<'db> {
    pub(crate) parent: Option<Item<'db>>,
    pub(crate) name: Name,
}

impl<'db> ItemTree<'db> {
    pub fn members(&self, parent: Item<'db>) -> &[Item<'db>] {
        self.member_ranges.get(&parent).map_or(&[], |&(start, end)| &self.members[start as usize..end as usize])
    }

    pub fn get(&self, parent: Option<Item<'db>>, name: &Name) -> Option<Item<'db>> {
        self.by_name.get(&ScopedName { parent, name: name.clone() }).copied()
    }

    /// Every item, each container before its functions.
    pub fn items(&self) -> impl Iterator<Item = Item<'db>> {
        self.top_level.iter().flat_map(|&item| std::iter::once(item).chain(self.members(item).iter().copied()))
    }
}

#[salsa::tracked]
pub fn item_tree(db: &dyn Db, file: File) -> ItemTree<'_> {
    let mut tree = crate::ensure_stack(|| match db.files().can_change() {
        true => lower::lower_file(db, file, &crate::parse(db, file)),
        false => lower::lower_file(db, file, &catalyst_syntax::parse(file.text(db))),
    });
    tree.is_unreadable = !matches!(file.content(db), Content::Text(_));
    let is_definition = |item: &&Item<'_>| !matches!(item.kind(db), ItemKind::Function | ItemKind::Conformance);
    db.files().note_definitions(file, tree.top_level.iter().filter(is_definition).count());
    tree
}

/// The top-level declaration of this name.
#[salsa::tracked(returns(copy))]
pub fn file_item(db: &dyn Db, file: File, name: Name) -> Option<Item<'_>> {
    item_tree(db, file).get(None, &name)
}

/// The members of a top-level declaration, in order and without those whose name was taken.
pub fn members<'db>(db: &'db dyn Db, parent: Item<'db>) -> &'db [Item<'db>] {
    let Members { list, distinct } = list_members(db, parent);
    &list[..*distinct]
}

/// The members of a top-level declaration, and then those whose name was taken.
pub fn all_members<'db>(db: &'db dyn Db, parent: Item<'db>) -> &'db [Item<'db>] {
    &list_members(db, parent).list
}

#[derive(PartialEq, Eq, salsa::SalsaValue)]
struct Members<'db> {
    list: Box<[Item<'db>]>,
    distinct: usize,
}

#[salsa::tracked]
fn list_members<'db>(db: &'db dyn Db, parent: Item<'db>) -> Members<'db> {
    let tree = item_tree(db, parent.file(db));
    let is_first =
        |item: &Item<'db>| tree.duplicates.is_empty() || tree.get(Some(parent), item.name(db)) == Some(*item);
    let mut list: Box<[Item<'db>]> = tree.members(parent).into();
    list.sort_by_key(|item| !is_first(item));
    Members { distinct: list.partition_point(is_first), list }
}

/// The member of this name in a top-level declaration.
#[salsa::tracked(returns(copy))]
pub fn member<'db>(db: &'db dyn Db, parent: Item<'db>, name: Name) -> Option<Item<'db>> {
    item_tree(db, parent.file(db)).get(Some(parent), &name)
}
