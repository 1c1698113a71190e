//! Trying a rename out.
//!
//! There are too many ways to clash to list them. So the edits are made in a copy of the files,
//! where every occurrence of the old and the new name must lead to the declaration that it led to,
//! and no error may be new.

use std::sync::{Arc, Mutex, PoisonError};

use catalyst_diagnostics::{Code, Diagnostic, Edit};
use catalyst_driver::{Analysis, Error, Loaded, Options};
use catalyst_hir::{Content, Db as _, File, Name, Settings};
use catalyst_ir::Target;
use catalyst_syntax::TextRange;
use catalyst_ty::Db;
use rustc_hash::{FxHashMap, FxHashSet};
use salsa::Database;

use super::{Plan, Refusal};
use crate::{Kind, describe::place, occurrence::occurrences_named};

/// How many files one copy checks. A copy for all would double the memory that a workspace takes.
const FILES_PER_COPY: usize = 16;

#[derive(Default)]
struct Change {
    old: Name,
    new: Name,
    /// The edits of each file in order, each with the offset at which it starts afterwards.
    edits: FxHashMap<Arc<str>, Vec<(Edit, usize)>>,
}

pub(crate) fn objection(
    original: &Analysis,
    plan: &Plan,
    new: &str,
) -> Result<Option<Refusal>, Error> {
    let mut change = Change { old: plan.old.clone(), new: new.into(), edits: FxHashMap::default() };
    for edit in &plan.edits {
        let start = change.shift(&edit.location.file, edit.location.bytes.start, true);
        change.edits.entry(edit.location.file.clone()).or_default().push((edit.clone(), start));
    }
    let change = Arc::new(change);
    for paths in plan.affected.chunks(FILES_PER_COPY) {
        let copy = Analysis::load(edited_files(original, change.clone()));
        // Nothing cancels the copy, so its questions take turns with those that can be cancelled.
        for path in paths {
            if let Some(reason) = compare(original, &copy, &change, path)? {
                return Ok(Some(Refusal(reason)));
            }
        }
    }
    let [before, after] =
        [Arc::default(), change].map(|it| Analysis::load(edited_files(original, it).for_aleo()));
    Ok(new_error(&before.check(&plan.with_programs)?, &after, &after.check(&plan.with_programs)?)?
        .map(Refusal))
}

fn new_error(
    before: &[Diagnostic],
    copy: &Analysis,
    after: &[Diagnostic],
) -> Result<Option<String>, Error> {
    let mut allowed: FxHashMap<Code, usize> = FxHashMap::default();
    before.iter().for_each(|it| *allowed.entry(it.code).or_default() += 1);
    for Diagnostic { code, location, message, .. } in after {
        let Some(count) = allowed.get_mut(code).filter(|count| **count > 0) else {
            let place = copy.about_place(&location.file, location.bytes.start, place)?;
            return Ok(Some(format!("that would cause an error at {place}: {message}")));
        };
        *count -= 1;
    }
    Ok(None)
}

fn compare(
    original: &Analysis,
    copy: &Analysis,
    change: &Change,
    path: &str,
) -> Result<Option<String>, Error> {
    if let Some(reason) =
        new_error(&original.file_diagnostics(path)?, copy, &copy.file_diagnostics(path)?)?
    {
        return Ok(Some(reason));
    }
    let names = [change.old.as_str(), change.new.as_str()];
    let before = original.about_file(path, |db, file| meanings(db, file, names, change))?;
    let after = copy.about_file(path, |db, file| meanings(db, file, names, &Change::default()))?;
    let Some(offset) = before.symmetric_difference(&after).map(|&(offset, _)| offset).min() else {
        return Ok(None);
    };
    let place = copy.about_place(path, offset, place)?;
    Ok(Some(format!("the `{}` at {place} would then refer to something else", change.new)))
}

fn edited_files(original: &Analysis, change: Arc<Change>) -> Options {
    let settings = Settings::get(original.db());
    let files = Mutex::new(original.db().clone());
    let load = move |path: &str| {
        let db = &*files.lock().unwrap_or_else(PoisonError::into_inner);
        // One file may import many, and an edit must not wait for them all.
        db.unwind_if_revision_cancelled();
        match db.files().get(db, path).content(db) {
            Content::Text(text) => Loaded::Bytes(change.edit(path, text).into_bytes()),
            Content::Link(target) => Loaded::Link(target.path(db).to_string()),
            Content::Missing(reason) => Loaded::Missing(reason.to_string()),
            Content::Unreadable(reason) => Loaded::Unreadable(reason.to_string()),
            // This is no text either.
            Content::Undecodable(_) | Content::TooLarge => Loaded::Bytes(vec![0]),
        }
    };
    let target =
        if settings.pointer_bits(original.db()) == 32 { Target::Bits32 } else { Target::Bits64 };
    Options::new().root(settings.root(original.db())).target(target).loader(load)
}

impl Change {
    fn edit(&self, path: &str, text: &str) -> String {
        let mut edited = String::new();
        let mut done = 0;
        for (edit, _) in self.edits.get(path).into_iter().flatten() {
            edited.extend([&text[done..edit.location.bytes.start], &edit.replacement]);
            done = edit.location.bytes.end;
        }
        edited + &text[done..]
    }

    /// Where a name starts after the edits. If its edit writes `local = member`, a declaration is
    /// the first of the two and a reference the last.
    fn shift(&self, path: &str, offset: usize, is_declaration: bool) -> usize {
        let edits = self.edits.get(path).map_or(&[][..], Vec::as_slice);
        let started =
            &edits[..edits.partition_point(|(edit, _)| edit.location.bytes.start <= offset)];
        let Some((edit, start)) = started.last() else { return offset };
        match offset.checked_sub(edit.location.bytes.end) {
            Some(distance) => start + edit.replacement.len() + distance,
            None if is_declaration => *start,
            None => start + edit.replacement.rfind([' ', '&']).map_or(0, |gap| gap + 1),
        }
    }
}

/// A declaration's place, in a form that can be compared between two sets of files.
type Meaning = (Kind, Option<(Arc<str>, usize)>);

fn meanings(
    db: &dyn Db,
    file: File,
    names: [&str; 2],
    change: &Change,
) -> FxHashSet<(usize, [Meaning; 2])> {
    let shifted = |(file, range): (File, TextRange)| {
        (file.path(db).clone(), change.shift(file.path(db), range.start().into(), true))
    };
    let all =
        names.into_iter().flat_map(|name| occurrences_named(db, file, name)).map(|occurrence| {
            let offset = change.shift(
                file.path(db),
                occurrence.range.start().into(),
                occurrence.is_declaration,
            );
            let meaning = [occurrence.target.origin(db), occurrence.target]
                .map(|it| (it.kind(db), it.declaration(db).map(shifted)));
            (offset, meaning)
        });
    all.collect()
}
