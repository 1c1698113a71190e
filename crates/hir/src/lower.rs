//! Syntax to items.
//!
//! A top-level declaration and all that is nested in it are first lowered to drafts, which are
//! plain data. They become items afterwards, because an item needs its parent and the parent is
//! finished last.

mod code_builder;
mod comptime_functions;
mod control_flow;
mod declarations;
mod definitions;
mod dialect;
mod drafts;
mod expressions;
mod factories;
mod functions;
mod literals;
mod nested;
mod patterns;
mod programs;
mod scopes;
mod suffixes;

use std::collections::hash_map::Entry;

use catalyst_syntax::{Parse, TextRange, ast};

use self::{code_builder::CodeBuilder, drafts::Draft};
use crate::{
    Db, File, Item, ItemKind, ItemTree, Name, Nesting, SourceMap,
    lookup::{Children, ScopedName},
};

pub(crate) fn lower_file<'db>(db: &'db dyn Db, file: File, parse: &Parse) -> ItemTree<'db> {
    let mut tree = ItemTree {
        has_syntax_errors: !parse.errors().is_empty(),
        has_preview: parse.has_preview(),
        ..ItemTree::default()
    };
    let mut builder = CodeBuilder::new(db, file, parse);
    builder.note_errors(parse);
    for declaration in parse.source_file().declarations() {
        builder.declaration(declaration);
        add_items(db, file, &mut tree, &mut builder);
    }
    tree.conformances.sort_by_key(|conformance| conformance.start(db));
    ItemTree { loads: builder.loads, ..tree }
}

/// Turns the drafts of one declaration into items. It may be several top-level items, if it has a
/// pattern.
fn add_items<'db>(
    db: &'db dyn Db,
    file: File,
    tree: &mut ItemTree<'db>,
    builder: &mut CodeBuilder<'_>,
) {
    let first = tree.all.len();
    let mut members = Vec::new();
    let mut roots = Vec::new();
    let has_children = builder.drafts.len() > 1;
    for draft in builder.drafts.drain(..).flatten() {
        let Draft { parent: parent_slot, name, kind, header, body, source_map, start } = draft;
        let parent = parent_slot.map(|slot| tree.all[first + slot as usize]);
        let is_member = header.nesting == Nesting::Named;
        let is_hidden = header.code.word(header.word).is_empty();
        let is_named =
            is_member && !matches!(kind, ItemKind::Conformance | ItemKind::Use) && name != "_";
        let item = Item::new(db, file, parent, name.clone(), kind, header, body, source_map, start);
        match parent_slot {
            Some(slot) => members.extend(is_member.then_some((slot, item))),
            None => {
                tree.top_level.push(item);
                roots.extend(has_children.then_some(tree.all.len()));
            }
        }
        tree.all.push(item);
        tree.conformances.extend((kind == ItemKind::Conformance).then_some(item));
        if is_named {
            match tree.by_name.entry(ScopedName { parent, name }) {
                Entry::Occupied(taken) => {
                    tree.duplicates.extend((!is_hidden).then_some((item, *taken.get())))
                }
                Entry::Vacant(entry) => _ = entry.insert(item),
            }
        }
    }

    // Of several top-level items, only the first has descendants.
    if let Some(&root) = roots.first() {
        let start = tree.nested.len() as u32;
        tree.nested
            .extend(builder.nested_slots.drain(..).map(|slot| tree.all[first + slot as usize]));
        let children = Children {
            members: 0..0,
            descendants: root as u32 + 1..roots.get(1).map_or(tree.all.len(), |&next| next) as u32,
            nested: start..tree.nested.len() as u32,
        };
        tree.children.insert(tree.all[root], children);
    }
    members.sort_by_key(|&(parent, _)| parent);
    for siblings in members.chunk_by(|left, right| left.0 == right.0) {
        let start = tree.members.len() as u32;
        tree.members.extend(siblings.iter().map(|&(_, item)| item));
        let parent = tree.all[first + siblings[0].0 as usize];
        tree.children.entry(parent).or_default().members = start..tree.members.len() as u32;
    }
}

/// A nameless constant of a file, whose value is `text`: the way to ask what an expression means in
/// that file's scope.
///
/// It is in no item tree, and all its sites are at the start of the file. The error is why `text`
/// is no expression.
#[salsa::tracked(returns(clone))]
pub fn probe_item<'db>(db: &'db dyn Db, file: File, text: String) -> Result<Item<'db>, String> {
    const NO_EXPRESSION: &str = "expected one type, constraint or value";
    let probe = catalyst_syntax::parse_with_preview(&format!("const _ = {text}"), file.dialect(db));
    let mut declarations = probe.source_file().declarations();
    let constant = match (probe.errors(), declarations.next(), declarations.next()) {
        ([error, ..], ..) => return Err(error.message.clone()),
        (_, Some(ast::Declaration::ConstDecl(constant)), None) => constant,
        _ => return Err(NO_EXPRESSION.into()),
    };
    let tree = crate::parse(db, file);
    let mut builder = CodeBuilder::new(db, file, &tree);
    builder.probe(constant.value().ok_or(NO_EXPRESSION)?);
    // A type that the text defines would be in no item tree.
    let (Some(Some(draft)), true) = (builder.drafts.pop(), builder.drafts.is_empty()) else {
        return Err(NO_EXPRESSION.into());
    };
    let header = draft.source_map.header.iter().map(|_| TextRange::default()).collect();
    let source_map = SourceMap { header, ..SourceMap::default() };
    Ok(Item::new(
        db,
        file,
        None,
        Name::default(),
        ItemKind::Constant,
        draft.header,
        None,
        source_map,
        0.into(),
    ))
}
