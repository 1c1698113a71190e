//! Renaming, which either keeps the meaning of every name or is refused.

mod trial;

use std::{fmt, ops::Range, sync::Arc};

use catalyst_diagnostics::{Edit, locate, replace};
use catalyst_driver::{Analysis, Error};
use catalyst_hir::{
    Declaration, File, ItemKind, Name, Nesting, item_tree, outer_item, parse, used_files,
};
use catalyst_mono::programs::file_programs;
use catalyst_syntax::{SyntaxKind, TextRange, TextSize, ast::AstNode};
use catalyst_ty::{Db, attributes::has_attribute, fields::fields, programs::enclosing};
use rustc_hash::FxHashSet;

use super::{
    Kind,
    describe::place,
    dialect::vocabulary,
    navigation::{Search, shapes},
    occurrence::{Occurrence, occurrence_at, occurrences_named},
    programs::is_member,
    target::Target,
};

/// Why something cannot be renamed, or not to that name. It displays as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal(String);

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Refusal {}

macro_rules! refuse {
    ($($reason:tt)*) => { return Err(Refusal(format!($($reason)*))) };
}

struct Plan {
    old: Name,
    edits: Vec<Edit>,
    /// The files that have either name in them.
    affected: Vec<Arc<str>>,
    /// The files with programs that the name may reach. A ledger has rules for names that only
    /// whole programs show.
    with_programs: Vec<Arc<str>>,
}

/// The name at a place, if it is one that can be renamed.
pub fn prepare_rename(
    analysis: &Analysis,
    path: &str,
    offset: usize,
) -> Result<Result<Range<usize>, Refusal>, Error> {
    analysis.about_place(path, offset, |db, file, offset| {
        renameable(db, file, offset).map(|it| it.range.into())
    })
}

/// The edits that rename all references of the name at a place, ordered by file and place.
pub fn rename(
    analysis: &Analysis,
    path: &str,
    offset: usize,
    new_name: &str,
    workspace: &[impl AsRef<str>],
) -> Result<Result<Vec<Edit>, Refusal>, Error> {
    match analysis
        .about_place(path, offset, |db, file, offset| plan(db, file, offset, new_name, workspace))?
    {
        Ok(plan) => Ok(trial::objection(analysis, &plan, new_name)?.map_or(Ok(plan.edits), Err)),
        Err(refusal) => Ok(Err(refusal)),
    }
}

fn renameable(db: &dyn Db, file: File, offset: TextSize) -> Result<Occurrence<'_>, Refusal> {
    let Some(occurrence) = occurrence_at(db, file, offset) else {
        refuse!("there is nothing to rename here")
    };
    let name = &file.text(db)[occurrence.range];
    let origin = occurrence.target.origin(db);
    let prelude = file.prelude(db);
    match origin {
        Target::File(_) => refuse!("this is the path of a file, not a name"),
        Target::BuiltIn(_) => refuse!("`{name}` is built in"),
        Target::RecordField(_) => {
            refuse!("`{name}` is read from a `dyn record`, which any program may have declared")
        }
        _ if name == "_" => refuse!("`_` is not a name"),
        _ if occurrences_named(db, prelude, name).iter().any(|it| it.target == origin) => {
            refuse!("`{name}` belongs to the prelude")
        }
        _ if origin.declaration(db).is_some_and(|(file, _)| file.is_library(db)) => {
            refuse!("`{name}` belongs to the compiler's library")
        }
        Target::Item(item)
            if let Declaration::Function { is_extern: true, .. } = item.header(db).declaration =>
        {
            refuse!("`{name}` is `extern`, so its name is that of the symbol it links to")
        }
        Target::Item(item)
            if ["export", "extern"].iter().any(|it| has_attribute(db, item, it))
                && !has_attribute(db, item, "link_name") =>
        {
            refuse!("`{name}` has no `@link_name`, so its name is that of the symbol it links to")
        }
        _ if name == "main" && origin.kind(db) == Kind::Function => {
            refuse!("`main` is where the program starts")
        }
        _ => Ok(occurrence),
    }
}

fn plan(
    db: &dyn Db,
    file: File,
    offset: TextSize,
    new: &str,
    workspace: &[impl AsRef<str>],
) -> Result<Plan, Refusal> {
    let start = renameable(db, file, offset)?;
    let search = Search::new(db, file, &start, workspace);
    let old = search.name.clone();
    if old == new {
        return Ok(Plan {
            old,
            edits: Vec::new(),
            affected: Vec::new(),
            with_programs: Vec::new(),
        });
    }
    let is_of_library =
        |it: &Target<'_>| it.declaration(db).is_some_and(|(file, _)| file.is_library(db));
    if search
        .origins
        .iter()
        .any(|it| matches!(it, Target::Item(item) if item.is_operation(db)) && is_of_library(it))
    {
        refuse!("`{old}` fills an operation of the compiler's library");
    }
    let mut found = search.run(db);
    found.retain(|occurrence| !occurrence.site.item.file(db).is_library(db));
    require_valid_name(db, file, new, &found)?;
    require_free_name(db, &search, new)?;

    let has_either = |file: &File| {
        !file.is_library(db) && [old.as_str(), new].iter().any(|&it| file.text(db).contains(it))
    };
    let affected: Vec<File> = search.files.iter().copied().filter(has_either).collect();
    let is_record_field =
        search.origins.iter().any(|it| matches!(it, Target::Field(..)) && is_member(db, it));
    for &file in &affected {
        let reads = if is_record_field { occurrences_named(db, file, &old) } else { Vec::new() };
        if let Some(read) = reads.iter().find(|it| matches!(it.target, Target::RecordField(_))) {
            refuse!(
                "the `dyn record` whose `{old}` is read at {} may be this record",
                place(db, file, read.range.start())
            );
        }
        if let Some(offset) = doubtful_use(db, file, &old, &start.target.origin(db)) {
            refuse!(
                "cannot tell what the `{old}` at {} refers to, as that code is broken",
                place(db, file, offset)
            );
        }
    }

    let has_program =
        |&&file: &&File| file.text(db).contains("program") && !file_programs(db, file).is_empty();
    Ok(Plan {
        old,
        with_programs: search
            .files
            .iter()
            .filter(has_program)
            .map(|it| it.path(db).clone())
            .collect(),
        edits: found.iter().map(|occurrence| edit(db, occurrence, new)).collect(),
        affected: affected.iter().map(|it| it.path(db).clone()).collect(),
    })
}

/// A pattern's `a` is both a member and a new name. Renaming one of them spells the other out.
fn edit<'db>(db: &'db dyn Db, occurrence: &Occurrence<'db>, new: &str) -> Edit {
    let file = occurrence.site.item.file(db);
    let text = file.text(db);
    let range = occurrence.range;
    if !occurrence.is_shorthand {
        return replace(locate(db, file, range), new);
    }
    let old = &text[range];
    let before_borrow = text[..range.start().into()].trim_end().strip_suffix('&');
    let borrow = if before_borrow.is_some() { "&" } else { "" };
    let entry = TextRange::new(before_borrow.map_or(range.start(), TextSize::of), range.end());
    let [local, member] = if occurrence.is_declaration { [new, old] } else { [old, new] };
    replace(locate(db, file, entry), &format!("{local} = {borrow}{member}"))
}

fn require_valid_name<'db>(
    db: &'db dyn Db,
    file: File,
    new: &str,
    found: &[Occurrence<'db>],
) -> Result<(), Refusal> {
    let kinds: FxHashSet<Kind> =
        found.iter().map(|occurrence| occurrence.target.kind(db)).collect();
    let enters_scope = kinds
        .iter()
        .any(|kind| !matches!(kind, Kind::Method | Kind::Field | Kind::Variant | Kind::Error));
    match new {
        _ if file.dialect(db).keywords().any(|keyword| keyword == new) => {
            refuse!("`{new}` is a keyword")
        }
        _ if item_tree(db, file).has_preview
            && vocabulary(db, file).preview_keywords.contains(&new) =>
        {
            refuse!("`{new}` is a keyword of `preview`")
        }
        _ if new == "_" || !file.dialect(db).is_identifier(new) => refuse!("`{new}` is not a name"),
        "main" if kinds.contains(&Kind::Function) => refuse!("`main` is where a program starts"),
        _ if enters_scope && file.builtin(db, new).is_some() => {
            refuse!("`{new}` would hide a built-in name")
        }
        _ if enters_scope && let Some(hidden) = outer_item(db, file, &new.into()) => {
            let is_imported = hidden.file(db) != file.prelude(db);
            refuse!(
                "`{new}` would hide {}",
                if is_imported { "an imported name" } else { "a name of the prelude" }
            )
        }
        _ => Ok(()),
    }
}

/// Errors and shapes go by names alone, so a clash with them changes a program without a trace in
/// its declarations.
fn require_free_name<'db>(db: &'db dyn Db, search: &Search<'db>, new: &str) -> Result<(), Refusal> {
    let is_taken_by = |target: &Target<'db>| match target {
        Target::Error(_) => search.origins.contains(&Target::Error(search.name.clone())),
        Target::ShapeField(_) => search.origins.contains(&Target::ShapeField(search.name.clone())),
        _ => false,
    };
    let files = || search.files.iter().copied().filter(|file| file.text(db).contains(new));
    for file in files() {
        if let Some(taken) =
            occurrences_named(db, file, new).iter().find(|it| is_taken_by(&it.target))
        {
            refuse!(
                "it would become one with the `{new}` at {}",
                place(db, file, taken.range.start())
            );
        }
    }
    // Either the shape gets the name and the struct has it, or the other way round.
    let with_new = files().flat_map(|file| item_tree(db, file).items());
    let is_shape = is_taken_by(&Target::ShapeField(new.into()));
    let (shapes, mut structs): (Vec<_>, Vec<_>) = if is_shape {
        let structs = with_new.filter(|&item| {
            item.kind(db) == ItemKind::Struct && fields(db, item).find(new).is_some()
        });
        (
            search.items(db).flat_map(|item| shapes(db, item, &search.name)).collect(),
            structs.collect(),
        )
    } else {
        let structs = search.origins.iter().filter_map(|origin| match *origin {
            Target::Field(item, _)
                if item.kind(db) == ItemKind::Struct && fields(db, item).find(new).is_none() =>
            {
                Some(item)
            }
            _ => None,
        });
        (with_new.flat_map(|item| shapes(db, item, new)).collect(), structs.collect())
    };
    structs.retain(|&item| {
        let has = |&name: &&Name| {
            if *name == search.name {
                is_shape
            } else {
                name == new || fields(db, item).find(name).is_some()
            }
        };
        shapes.iter().any(|names| names.iter().all(has))
    });
    match structs.first() {
        Some(item) => {
            refuse!("`{}` might then meet a shape that it does not meet now", item.name(db))
        }
        None => Ok(()),
    }
}

/// A use of the name that could not be resolved, and might be of the target.
fn doubtful_use<'db>(
    db: &'db dyn Db,
    file: File,
    name: &str,
    target: &Target<'db>,
) -> Option<TextSize> {
    let known: FxHashSet<TextRange> =
        occurrences_named(db, file, name).iter().map(|it| it.range).collect();
    let tree = parse(db, file);
    let root = tree.source_file().node();
    let (bare_uses, may_follow_dot) = match *target {
        Target::Binding(binding) => (Some(binding.owner.range(db)), false),
        Target::Item(item) if item.parent(db).is_none() => {
            let is_public = item.header(db).is_public;
            let is_imported = is_public && used_files(db, file).contains(&item.file(db));
            (Some(root.range()).filter(|_| item.file(db) == file || is_imported), is_public)
        }
        Target::Item(item) if let Some(owner) = enclosing(db, item) => {
            (Some(owner.range(db)).filter(|_| item.file(db) == file), true)
        }
        Target::Item(item) if item.kind(db) != ItemKind::Function => {
            let around = item.parent(db).filter(|_| item.file(db) == file);
            (around.map(|parent| parent.range(db)), item.header(db).nesting == Nesting::Named)
        }
        _ => (None, true),
    };
    // A function type may name its parameters, and those names refer to nothing.
    let is_label = |end: TextSize| file.text(db)[end.into()..].starts_with(':');
    let mut first = None;
    let mut follows_dot = false;
    root.for_each_token(&mut |token| {
        let may_be_it = if follows_dot {
            may_follow_dot
        } else {
            bare_uses.is_some_and(|it| it.contains(token.start))
        };
        if may_be_it
            && token.text == name
            && !known.contains(&token.range())
            && !is_label(token.range().end())
        {
            first.get_or_insert(token.start);
        }
        follows_dot = token.kind == SyntaxKind::Dot;
    });
    first
}
