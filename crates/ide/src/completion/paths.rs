//! The strings of `module("")` and `include("")`.

use catalyst_driver::{Analysis, Error};
use catalyst_hir::{File, dependency_names, manifest_of, normalize_path, relative_path};
use catalyst_syntax::{SyntaxKind, TextRange, TextSize};

use catalyst_ty::Db;

use super::{Completion, List};
use crate::{Kind, builtins::BuiltIn, scope::token_before};

/// What the string has before an offset, if that is in the argument of this built-in function.
fn typed_argument<'db>(
    db: &'db dyn Db,
    file: File,
    offset: TextSize,
    function: &str,
) -> Option<&'db str> {
    let text = file.text(db);
    let string = token_before(db, file, offset)
        .filter(|token| token.kind() == SyntaxKind::Str)?
        .text_range();
    let before = text[..string.start().into()].trim_end().strip_suffix('(')?;
    let callee = before.rsplit(|it: char| !it.is_alphanumeric() && it != '_').next()?;
    (callee == function && BuiltIn::in_scope(db, file, function).is_some()).then_some(())?;
    text[TextRange::new(string.start(), offset)]
        .strip_prefix('"')
        .filter(|typed| !typed.contains('"'))
}

impl List<'_> {
    pub(super) fn modules(&mut self, offset: TextSize) {
        let db = self.describer.db;
        if typed_argument(db, self.file, offset, "module").is_none() {
            return;
        }
        let dependencies = manifest_of(db, self.file)
            .into_iter()
            .flat_map(|manifest| dependency_names(db, manifest));
        for name in dependencies.map(|name| name.as_str()).chain(["std", "preview"]) {
            self.add(name, Kind::Module, None, None);
        }
    }
}

/// The files and folders of the workspace that can be the next part of the path in `include("")`.
pub fn path_completions(
    analysis: &Analysis,
    path: &str,
    offset: usize,
    workspace: &[impl AsRef<str>],
) -> Result<Vec<Completion>, Error> {
    analysis.about_place(path, offset, |db, file, offset| {
        let Some(typed) = typed_argument(db, file, offset, "include") else { return Vec::new() };
        let folder_of =
            |path: &str| String::from(&path[..path.rfind('/').map_or(0, |slash| slash + 1)]);
        let folder = normalize_path(&(folder_of(file.path(db)) + &folder_of(typed)));
        let others = workspace.iter().map(|path| normalize_path(path.as_ref()));
        let sources = others.filter(|path| path.ends_with(".ct") && **path != **file.path(db));
        let next_part =
            |path: String| Some(String::from(relative_path(&folder, &path).split('/').next()?));
        let mut names: Vec<String> =
            sources.filter_map(next_part).filter(|name| !name.is_empty()).collect();
        names.sort_unstable();
        names.dedup();
        let completion =
            |name| Completion { name, kind: Kind::Module, detail: None, docs: None, snippet: None };
        names.into_iter().map(completion).collect()
    })
}
