//! The declarations of a file, and lookups by name.
//!
//! Bodies read the tree only through [`file_item`] and [`member`], whose answers stay equal when
//! other declarations come and go. Their queries only cut off edits, so where no file can change
//! they are passed by, which saves a memo for each name.

use std::ops::Range;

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
    /// Every item, each before its descendants.
    pub(crate) all: Vec<Item<'db>>,
    /// The items that have an index in their top-level declaration, each declaration's side by
    /// side.
    pub(crate) nested: Vec<Item<'db>>,
    pub(crate) children: FxHashMap<Item<'db>, Children>,
    /// The first item of each parent and name.
    pub(crate) by_name: FxHashMap<ScopedName<'db>, Item<'db>>,
    /// Each item whose name was taken, with the item that took it.
    pub duplicates: Vec<(Item<'db>, Item<'db>)>,
    /// The file could not be read, so a name that is missing from it is no further mistake.
    pub is_unreadable: bool,
    pub has_syntax_errors: bool,
    /// The file may use what preview adds: it imports `preview`, is part of the library, or is in
    /// the dialect.
    pub has_preview: bool,
}

/// Where the items beneath one item are in the lists of the tree. Only a top-level item has the
/// last two.
#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Children {
    pub(crate) members: Range<u32>,
    pub(crate) descendants: Range<u32>,
    pub(crate) nested: Range<u32>,
}

fn part<'a, T>(list: &'a [T], range: &Range<u32>) -> &'a [T] {
    &list[range.start as usize..range.end as usize]
}

#[derive(Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub(crate) struct ScopedName<'db> {
    pub(crate) parent: Option<Item<'db>>,
    pub(crate) name: Name,
}

impl<'db> ItemTree<'db> {
    pub fn members(&self, parent: Item<'db>) -> &[Item<'db>] {
        self.children.get(&parent).map_or(&[], |children| part(&self.members, &children.members))
    }

    /// All the items inside a top-level one, each before its own descendants.
    pub fn descendants(&self, top_level: Item<'db>) -> &[Item<'db>] {
        self.children.get(&top_level).map_or(&[], |children| part(&self.all, &children.descendants))
    }

    fn nested(&self, top_level: Item<'db>) -> &[Item<'db>] {
        self.children.get(&top_level).map_or(&[], |children| part(&self.nested, &children.nested))
    }

    pub fn get(&self, parent: Option<Item<'db>>, name: &Name) -> Option<Item<'db>> {
        self.take(parent, name.clone())
    }

    fn take(&self, parent: Option<Item<'db>>, name: Name) -> Option<Item<'db>> {
        self.by_name.get(&ScopedName { parent, name }).copied()
    }

    /// Every item at any depth, each before its descendants.
    pub fn items(&self) -> impl Iterator<Item = Item<'db>> {
        self.all.iter().copied()
    }
}

#[salsa::tracked]
pub fn item_tree(db: &dyn Db, file: File) -> ItemTree<'_> {
    let mut tree = crate::ensure_stack(|| match db.files().can_change() {
        true => lower::lower_file(db, file, &crate::parse(db, file)),
        false => lower::lower_file(db, file, &crate::trees::parse_anew(db, file, file.text(db))),
    });
    tree.is_unreadable = !matches!(file.content(db), Content::Text(_));
    let is_definition =
        |item: &&Item<'_>| !matches!(item.kind(db), ItemKind::Function | ItemKind::Conformance);
    db.files().note_definitions(file, tree.top_level.iter().filter(is_definition).count());
    tree
}

/// The top-level declaration of this name.
pub fn file_item(db: &dyn Db, file: File, name: Name) -> Option<Item<'_>> {
    if db.files().can_change() {
        find_top_level(db, file, name)
    } else {
        item_tree(db, file).take(None, name)
    }
}

#[salsa::tracked(returns(copy))]
fn find_top_level(db: &dyn Db, file: File, name: Name) -> Option<Item<'_>> {
    item_tree(db, file).take(None, name)
}

/// The members of a declaration, in order and without those whose name was taken.
pub fn members<'db>(db: &'db dyn Db, parent: Item<'db>) -> &'db [Item<'db>] {
    if !db.files().can_change()
        && let tree = item_tree(db, parent.file(db))
        && tree.duplicates.is_empty()
    {
        return tree.members(parent);
    }
    let Members { list, distinct } = list_members(db, parent);
    &list[..*distinct]
}

/// The members of a declaration, and then those whose name was taken.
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
    let is_first = |item: &Item<'db>| {
        tree.duplicates.is_empty() || tree.get(Some(parent), item.name(db)) == Some(*item)
    };
    let mut list: Box<[Item<'db>]> = tree.members(parent).into();
    list.sort_by_key(|item| !is_first(item));
    Members { distinct: list.partition_point(is_first), list }
}

/// The member of this name in a declaration.
pub fn member<'db>(db: &'db dyn Db, parent: Item<'db>, name: Name) -> Option<Item<'db>> {
    match db.files().can_change() {
        true => find_member(db, parent, name),
        false => item_tree(db, parent.file(db)).take(Some(parent), name),
    }
}

#[salsa::tracked(returns(copy))]
fn find_member<'db>(db: &'db dyn Db, parent: Item<'db>, name: Name) -> Option<Item<'db>> {
    item_tree(db, parent.file(db)).take(Some(parent), name)
}

/// What a [`Expr::Nested`](crate::Expr::Nested) or a parameter's default stands for. `item` is any
/// item of the same top-level declaration.
pub fn nested_item<'db>(db: &'db dyn Db, item: Item<'db>, index: u32) -> Option<Item<'db>> {
    let top_level = std::iter::successors(Some(item), |item| item.parent(db)).last()?;
    list_nested(db, top_level).get(index as usize).copied()
}

#[salsa::tracked(returns(deref))]
fn list_nested<'db>(db: &'db dyn Db, top_level: Item<'db>) -> Vec<Item<'db>> {
    item_tree(db, top_level.file(db)).nested(top_level).into()
}

/// All the items inside a top-level one, at any depth: members (duplicates too), nested items,
/// defaults and listed impls. Each comes before its own descendants.
pub fn inner_items<'db>(db: &'db dyn Db, top_level: Item<'db>) -> &'db [Item<'db>] {
    match db.files().can_change() {
        true => list_inner(db, top_level),
        false => item_tree(db, top_level.file(db)).descendants(top_level),
    }
}

#[salsa::tracked(returns(deref))]
fn list_inner<'db>(db: &'db dyn Db, top_level: Item<'db>) -> Vec<Item<'db>> {
    item_tree(db, top_level.file(db)).descendants(top_level).into()
}
