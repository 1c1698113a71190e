//! The outline of a file, and the search for declarations by name.

use std::ops::Range;

use catalyst_diagnostics::{Location, locate};
use catalyst_driver::{Analysis, Error};
use catalyst_hir::{Declaration, Item, ItemKind, Nesting, item_tree};
use catalyst_ty::Db;
use rustc_hash::FxHashMap;

use super::{
    Kind,
    describe::{self, owner_name},
    items::{has_name, is_default},
    target::Target,
    workspace::readable_files,
};

/// A declaration.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// Its name. That of a conformance is like `impl Square as Shape`.
    pub name: String,
    /// What it is.
    pub kind: Kind,
    /// How it is declared, on one line.
    pub detail: String,
    /// Where its name is.
    pub location: Location,
    /// The bytes of all of it.
    pub extent: Range<usize>,
    /// The name of what it is a member of.
    pub container: Option<String>,
    /// Its members, in an outline.
    pub children: Vec<Symbol>,
}

/// The declarations of a file and their members, in order.
pub fn document_symbols(analysis: &Analysis, path: &str) -> Result<Vec<Symbol>, Error> {
    analysis.about_file(path, |db, file| {
        // Each item comes before those inside it, so from the back the children are ready first.
        let items: Vec<_> = item_tree(db, file).items().collect();
        let mut children: FxHashMap<Option<Item<'_>>, Vec<Symbol>> = FxHashMap::default();
        for &item in items.iter().rev() {
            let mut inner = children.remove(&Some(item)).unwrap_or_default();
            inner.extend(fields(db, item).filter_map(|(_, field)| symbol(db, &field)));
            inner.sort_by_key(|child| child.location.bytes.start);
            let siblings = children.entry(item.parent(db)).or_default();
            match is_listed(db, item).then(|| symbol(db, &Target::Item(item))).flatten() {
                Some(whole) => siblings.push(Symbol { children: inner, ..whole }),
                None => siblings.extend(inner),
            }
        }
        let mut top_level = children.remove(&None).unwrap_or_default();
        top_level.sort_by_key(|symbol| symbol.location.bytes.start);
        top_level
    })
}

/// At most `limit` declarations whose names have the letters of `query` in order, in any case. The
/// best come first.
pub fn workspace_symbols(
    analysis: &Analysis,
    query: &str,
    limit: usize,
    workspace: &[impl AsRef<str>],
) -> Result<Vec<Symbol>, Error> {
    analysis.answer(|db| {
        let query = query.to_lowercase();
        let mut files = readable_files(db, workspace);
        let mut found = Vec::new();
        files.sort_unstable_by_key(|file| file.path(db));
        files.dedup();
        for item in files.into_iter().flat_map(|file| item_tree(db, file).items()) {
            let is_named =
                has_name(db, item) && is_listed(db, item) && item.kind(db) != ItemKind::Import;
            let own = is_named.then(|| (item.name(db).as_str(), Target::Item(item)));
            let named = own.into_iter().chain(fields(db, item));
            found.extend(named.filter_map(|(name, target)| {
                Some(((distance(name, &query)?, name.len()), target))
            }));
        }
        found.sort_by_key(|&(rank, _)| rank);
        Ok(found.iter().filter_map(|(_, target)| symbol(db, target)).take(limit).collect())
    })
}

/// Whether it is a declaration that the source writes out, and no local constant.
fn is_listed<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    let nesting = item.header(db).nesting;
    match item.kind(db) {
        ItemKind::Use => false,
        ItemKind::Conformance => nesting != Nesting::Listed,
        ItemKind::Constant => nesting == Nesting::Named && has_name(db, item),
        _ => !is_default(db, item),
    }
}

fn distance(name: &str, query: &str) -> Option<u8> {
    let name = name.to_lowercase();
    let mut letters = name.chars();
    match name.find(query) {
        Some(start) => Some(u8::from(start > 0)),
        None => query.chars().all(|wanted| letters.any(|letter| letter == wanted)).then_some(2),
    }
}

fn fields<'db>(db: &'db dyn Db, item: Item<'db>) -> impl Iterator<Item = (&'db str, Target<'db>)> {
    let header = item.header(db);
    let fields =
        if let Declaration::Data { fields } = &header.declaration { &fields[..] } else { &[] };
    let named = (0..)
        .zip(fields)
        .map(move |(index, it)| (header.code.word(it.word).as_str(), Target::Field(item, index)));
    named.filter(|(name, _)| !name.is_empty())
}

fn symbol<'db>(db: &'db dyn Db, target: &Target<'db>) -> Option<Symbol> {
    let (file, word) = target.declaration(db)?;
    let (name, detail, extent, parent) = match *target {
        Target::Item(item) => {
            (owner_name(db, item), describe::head(db, item), item.range(db), item.parent(db))
        }
        Target::Field(item, index) => (
            file.text(db)[word].into(),
            describe::field(db, item, index),
            describe::field_range(db, item, index),
            Some(item),
        ),
        _ => return None,
    };
    let location = locate(db, file, word);
    let container = parent.map(|parent| owner_name(db, parent));
    Some(Symbol {
        name,
        kind: target.kind(db),
        detail,
        location,
        extent: extent.into(),
        container,
        children: Vec::new(),
    })
}
