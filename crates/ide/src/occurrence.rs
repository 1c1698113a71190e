//! The names in a declaration, each with what it stands for. Every feature about names starts here.

mod reader;

use catalyst_hir::{ExprId, File, Item, Site, item_tree};
use catalyst_syntax::{TextRange, TextSize};
use catalyst_ty::Db;
use rustc_hash::FxHashSet;

use self::reader::Reader;
use super::{
    Kind,
    items::{ancestors, hoisted_from, items_at},
    piece::Piece,
    target::{Binding, Target},
};

#[derive(Clone)]
pub(crate) struct Occurrence<'db> {
    pub(crate) range: TextRange,
    pub(crate) target: Target<'db>,
    pub(crate) is_declaration: bool,
    /// It is the `a` of a pattern `{ a }`, which has two occurrences: a reference to the member,
    /// and after that the declaration of a new name.
    pub(crate) is_shorthand: bool,
    /// The expression that ends in the name: all of `a.b` for `b`.
    pub(crate) site: Site<'db>,
    /// The call of that expression, or the taking of its address.
    pub(crate) call: Option<ExprId>,
}

/// The names that an offset is in or at the end of, in order.
pub(crate) fn occurrences_at(db: &dyn Db, file: File, offset: TextSize) -> Vec<Occurrence<'_>> {
    let mut found = occurrences(db, items_at(db, file, offset));
    found.retain(|occurrence| occurrence.range.contains_inclusive(offset));
    found
}

/// The last of those.
pub(crate) fn occurrence_at(db: &dyn Db, file: File, offset: TextSize) -> Option<Occurrence<'_>> {
    occurrences_at(db, file, offset).pop()
}

/// Those of a name in a file, in order.
pub(crate) fn occurrences_named<'db>(
    db: &'db dyn Db,
    file: File,
    name: &str,
) -> Vec<Occurrence<'db>> {
    let text = file.text(db);
    if !text.contains(name) {
        return Vec::new();
    }
    let items = item_tree(db, file).items().filter(|item| text[item.range(db)].contains(name));
    let mut found = occurrences(db, items);
    found.retain(|occurrence| text[occurrence.range] == *name);
    found
}

/// Those of some items of one file, without the items inside them, in order. A name that stands
/// for nothing known is left out.
pub(crate) fn occurrences<'db>(
    db: &'db dyn Db,
    items: impl IntoIterator<Item = Item<'db>>,
) -> Vec<Occurrence<'db>> {
    let mut found = Vec::new();
    for item in items.into_iter().filter(|&item| hoisted_from(db, item).is_none()) {
        let text = item.file(db).text(db);
        let mut owners: Vec<_> = ancestors(db, item).collect();
        owners.reverse();
        let in_scope = owners.into_iter().flat_map(|owner| parameters(db, owner));
        let by_name = in_scope.map(|(_, binding)| (&text[binding.range], binding)).collect();
        Piece::both(db, item).for_each(|piece| Reader::new(piece, &by_name, &mut found).read());
    }
    // Some tokens are lowered twice, as a body declares its parameters again. The first reading
    // stands.
    let mut seen = FxHashSet::default();
    found.retain(|it| !it.range.is_empty() && seen.insert((it.range, it.is_shorthand)));
    for occurrence in &mut found {
        occurrence.is_shorthand = seen.contains(&(occurrence.range, true));
    }
    found.sort_by_key(|occurrence| (occurrence.range.start(), occurrence.is_declaration));
    found
}

/// The names that a declaration's parameters bind, each with its word in the header.
pub(crate) fn parameters<'db>(db: &'db dyn Db, owner: Item<'db>) -> Vec<(ExprId, Binding<'db>)> {
    let header = owner.header(db);
    let range = |word| owner.header_site(word).range(db);
    let mut found = Vec::new();
    for parameter in &header.parameters {
        let kind = if parameter.is_comptime { Kind::ComptimeParameter } else { Kind::Parameter };
        // The words of a pattern come directly before it.
        let earlier = (0..=parameter.word.into_raw().into_u32())
            .rev()
            .map(|raw| ExprId::from_raw(raw.into()));
        let words = earlier.take_while(|&word| range(parameter.word).contains_range(range(word)));
        let names = words.filter(|&word| !header.code.word(word).is_empty());
        found
            .extend(names.map(|word| {
                (word, Binding { owner, range: range(word), kind, is_mutable: false })
            }));
    }
    found.sort_by_key(|&(word, _)| word);
    found
}
