//! The outline of a file, and the search for declarations by name.

use std::ops::Range;

use catalyst_diagnostics::{Location, locate};
use catalyst_driver::{Analysis, Error};
use catalyst_hir::{Db, Declaration, Item, ItemKind, item_tree};

use super::{
    Kind,
    describe::{self, owner_name},
    target::Target,
    workspace::readable_files,
};

/// A declaration.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// Its name. That of a conformance is like `impl Shape for Square`.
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
        item_tree(db, file).top_level.iter().filter_map(|&item| outline(db, &Target::Item(item))).collect()
    })
}

/// At most `limit` declarations whose names have the letters of `query` in order, in any case. The best come first.
pub fn workspace_symbols(
    analysis: &Analysis,
    query: &str,
    limit: usize,
    workspace: &[impl AsRef<str>],
) -> Result<Vec<Symbol>, Error> {
    analysis.answer(|db| {
        let (query, mut files, mut found) = (query.to_lowercase(), readable_files(db, workspace), Vec::new());
        files.sort_unstable_by_key(|file| file.path(db));
        files.dedup();
        for &item in files.into_iter().flat_map(|file| &item_tree(db, file).top_level) {
            let is_named =
                !matches!(item.header(db).declaration, Declaration::Conformance { .. } | Declaration::Import { .. });
            let own = is_named.then(|| (item.name(db).as_str(), Target::Item(item)));
            let records =
                item_tree(db, item.file(db)).members(item).iter().filter(|it| it.kind(db) == ItemKind::Struct);
            let named = own.into_iter().chain(members(db, item)).chain(records.flat_map(|&it| members(db, it)));
            found.extend(named.filter_map(|(name, target)| Some(((distance(name, &query)?, name.len()), target))));
        }
        found.sort_by_key(|&(rank, _)| rank);
        Ok(found.iter().filter_map(|(_, target)| symbol(db, target)).take(limit).collect())
    })
}

fn outline<'db>(db: &'db dyn Db, target: &Target<'db>) -> Option<Symbol> {
    let mut whole = symbol(db, target)?;
    if let Target::Item(item) = *target {
        whole.children = members(db, item).filter_map(|(_, member)| outline(db, &member)).collect();
        whole.children.sort_by_key(|child| child.extent.start);
    }
    Some(whole)
}

fn distance(name: &str, query: &str) -> Option<u8> {
    let name = name.to_lowercase();
    let mut letters = name.chars();
    match name.find(query) {
        Some(start) => Some(u8::from(start > 0)),
        None => query.chars().all(|wanted| letters.any(|letter| letter == wanted)).then_some(2),
    }
}

fn members<'db>(db: &'db dyn Db, item: Item<'db>) -> impl Iterator<Item = (&'db str, Target<'db>)> {
    let header = item.header(db);
    let fields = if let Declaration::Data { fields } = &header.declaration { &fields[..] } else { &[] };
    let fields =
        (0..).zip(fields).map(move |(index, it)| (header.code.word(it.word).as_str(), Target::Field(item, index)));
    let functions = item_tree(db, item.file(db)).members(item).iter();
    fields
        .chain(functions.map(move |&it| (it.name(db).as_str(), Target::Item(it))))
        .filter(|(name, _)| !name.is_empty())
}

fn symbol<'db>(db: &'db dyn Db, target: &Target<'db>) -> Option<Symbol> {
    let (file, word) = target.declaration(db)?;
    let (name, detail, extent, parent) = match *target {
        Target::Item(item) => (owner_name(db, item), describe::head(db, item), item.range(db), item.parent(db)),
        Target::Field(item, index) => (
            file.text(db)[word].into(),
            describe::field(db, item, index),
            describe::field_range(db, item, index),
            Some(item),
        ),
        _ => return None,
    };
    let (location, container) = (locate(db, file, word), parent.map(|parent| owner_name(db, parent)));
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
