//! Finding cases, and reading what their comments expect.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};
use catalyst::{Compiler, MANIFEST_NAME, SOURCE_EXTENSIONS};

use crate::project_root;

const DIRECTIVES: [&str; 9] =
    ["error", "out", "err", "exit", "instances", "vtables", "slots", "snapshot", "lints"];

/// A source file, or a folder with a `main.ct` or a `main.cat`.
pub struct Case {
    /// Its path from the root of the project.
    pub name: String,
    /// The file to start from, on disk.
    pub root_on_disk: PathBuf,
    /// Each file's path within the case, and its text. The first is the one to start from.
    pub files: Vec<(String, String)>,
}

/// A diagnostic that a `//~` comment expects on its line.
pub(super) struct Mark<'a> {
    pub(super) file: &'a str,
    pub(super) line: u32,
    pub(super) severity: &'a str,
    pub(super) code: &'a str,
    /// Dyn-safety rules that must be among its reasons.
    pub(super) rules: Vec<&'a str>,
}

pub fn find_cases(path: &Path) -> Result<Vec<Case>> {
    ensure!(!path.ends_with(MANIFEST_NAME), "{} is in no folder with a `main.ct`", path.display());
    if path.is_file() || main_in(path).is_some() {
        return Ok(vec![Case::read(path)?]);
    }
    let nested: Result<Vec<_>> = children(path)?.iter().map(|child| find_cases(child)).collect();
    Ok(nested?.into_iter().flatten().collect())
}

fn main_in(folder: &Path) -> Option<PathBuf> {
    SOURCE_EXTENSIONS
        .iter()
        .map(|extension| folder.join("main").with_extension(extension))
        .find(|main| main.exists())
}

/// The folders, source files and manifests in a folder, sorted.
fn children(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries =
        fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    let is_source = |path: &Path| {
        SOURCE_EXTENSIONS.iter().any(|&known| path.extension().is_some_and(|it| it == known))
    };
    paths.retain(|path| path.is_dir() || is_source(path) || path.ends_with(MANIFEST_NAME));
    paths.sort();
    Ok(paths)
}

fn slashed(path: &Path, folder: &Path) -> String {
    path.strip_prefix(folder).unwrap_or(path).to_string_lossy().replace('\\', "/")
}

impl Case {
    fn read(path: &Path) -> Result<Case> {
        let root_on_disk = main_in(path).unwrap_or_else(|| path.into());
        let folder = root_on_disk.with_file_name("");
        let mut sources = Vec::new();
        let mut pending = vec![path.to_path_buf()];
        while let Some(path) = pending.pop() {
            if path.is_dir() { pending.extend(children(&path)?) } else { sources.push(path) }
        }
        sources.sort_by_key(|source| (*source != root_on_disk, source.clone()));
        let read = |source: &PathBuf| {
            Ok((
                slashed(source, &folder),
                fs::read_to_string(source)
                    .with_context(|| format!("cannot read {}", source.display()))?,
            ))
        };
        Ok(Case {
            name: slashed(path, &project_root()),
            files: sources.iter().map(read).collect::<Result<_>>()?,
            root_on_disk,
        })
    }

    /// The path of the file to start from, within the case.
    pub fn root(&self) -> &str {
        &self.files[0].0
    }

    /// A compiler that holds the case's files.
    pub fn compiler(&self) -> Compiler {
        let mut compiler = Compiler::new();
        self.files.iter().for_each(|(path, text)| compiler.set_file(path, text.as_str()));
        compiler
    }

    fn directive_lines(&self) -> impl Iterator<Item = (&str, &str)> {
        self.files[0]
            .1
            .lines()
            .filter_map(|line| line.strip_prefix("//! "))
            .map(|line| line.split_once(':').unwrap_or((line, "")))
    }

    /// What follows each `//! name:` of the first file.
    pub fn directives<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.directive_lines()
            .filter(move |(found, _)| *found == name)
            .map(|(_, text)| text.strip_prefix(' ').unwrap_or(text))
    }

    pub(super) fn marks(&self) -> Result<Vec<Mark<'_>>> {
        if let Some((unknown, _)) =
            self.directive_lines().find(|(name, _)| !DIRECTIVES.contains(name))
        {
            bail!("`//! {unknown}` is no directive");
        }
        let mut marks = Vec::new();
        for (file, text) in &self.files {
            for (line, comment) in (1..)
                .zip(text.lines())
                .flat_map(|(line, text)| text.split("//~").skip(1).map(move |it| (line, it)))
            {
                let mut words = comment.split_whitespace();
                let severity = words.next().unwrap_or_default();
                let code = words.next().unwrap_or_default();
                ensure!(
                    matches!(severity, "error" | "warning" | "lint") && !code.is_empty(),
                    "{file}:{line}: a malformed `//~`"
                );
                marks.push(Mark { file, line, severity, code, rules: words.collect() });
            }
        }
        Ok(marks)
    }
}
