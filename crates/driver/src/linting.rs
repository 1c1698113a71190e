//! Which files are linted, and how their lints join the diagnostics of `check`.

use catalyst_diagnostics::{Diagnostic, LintLevels, messages};
use catalyst_hir::{File, item_tree, main_file, manifest_of, reachable_files};
use catalyst_lint::{file_lints, is_linted, prepare_lints};
use catalyst_syntax::TextSize;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Stage, database::Database, parallel::warm, pipeline};

/// The diagnostics of `check`, and the lints of some files and of what they include from their own
/// modules. The lints of a dependency or of the library are not their user's to mend.
pub(crate) fn lint(db: &Database, roots: &[File], levels: &LintLevels) -> Vec<Diagnostic> {
    let mut diagnostics = pipeline::check(db, roots);
    let source = |&root: &File| if root.is_manifest(db) { main_file(db, root) } else { Some(root) };
    let sources: Vec<File> = roots.iter().filter_map(source).collect();
    let own = sources.iter().filter(|file| !file.is_library(db));
    let modules: FxHashSet<Option<File>> = own.map(|&file| manifest_of(db, file)).collect();
    let is_own = |&file: &File| {
        if file.is_library(db) {
            sources.contains(&file)
        } else {
            modules.contains(&manifest_of(db, file))
        }
    };
    let mut seen = FxHashSet::default();
    let mut files = reachable_files(db, &sources, |_| {});
    files.retain(|file| is_linted(db, *file) && is_own(file) && seen.insert(*file));

    let items: Vec<_> =
        files.iter().flat_map(|&file| &item_tree(db, file).top_level).copied().collect();
    warm(db, Stage::Checking, &items, |db, item| prepare_lints(db, item));
    let mut errors: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    for error in diagnostics.iter().filter(|it| it.is_error()) {
        errors.entry(&error.location.file).or_default().push(error.location.bytes.start);
    }
    let errors_of = |file: File| errors.get(&**file.path(db)).map_or(&[][..], Vec::as_slice);
    let lints: Vec<_> =
        files.iter().flat_map(|&file| lints_beside(db, file, errors_of(file), levels)).collect();
    diagnostics.extend(lints);
    pipeline::sorted(diagnostics)
}

/// The diagnostics and the lints of one file alone.
pub(crate) fn lint_file(db: &Database, file: File, levels: &LintLevels) -> Vec<Diagnostic> {
    let mut diagnostics = pipeline::file_diagnostics(db, file);
    let errors: Vec<usize> =
        diagnostics.iter().filter(|it| it.is_error()).map(|it| it.location.bytes.start).collect();
    diagnostics.extend(lints_beside(db, file, &errors, levels));
    pipeline::sorted(diagnostics)
}

/// The lints of a file's declarations that have no error, as what one of those means is a guess.
/// `errors` are offsets, in order.
fn lints_beside(
    db: &Database,
    file: File,
    errors: &[usize],
    levels: &LintLevels,
) -> Vec<Diagnostic> {
    let mut lints = file_lints(db, file);
    lints.retain(|lint| {
        let top_level = std::iter::successors(Some(lint.site.item), |item| item.parent(db)).last();
        top_level.map(|item| item.range(db)).is_none_or(|range| {
            let next = errors.partition_point(|&error| error < range.start().into());
            errors.get(next).is_none_or(|&error| TextSize::new(error as u32) > range.end())
        })
    });
    messages::describe_lints(db, file, &lints, levels)
}
