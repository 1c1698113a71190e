//! A generated program, and what it must do.

use std::{fs, path::Path};

use anyhow::{Context, Result};

pub struct Program {
    /// Each file's name and text. The first is the one to start from.
    pub files: Vec<(String, String)>,
    pub expectation: Expectation,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Expectation {
    /// It is valid, and prints this line.
    Prints(String),
    /// It has this many errors.
    Errors(usize),
}

impl Program {
    /// One file: some declarations, and a `main` that prints what its statements leave in `sum`.
    pub(super) fn summing(declarations: &str, statements: &str, sum: usize) -> Program {
        let text = format!(
            "{declarations}\nfn main() void {{\nvar sum: usize = 0\n{statements}\nprint(sum)\n}}\n"
        );
        Program {
            files: vec![("main.cat".into(), text)],
            expectation: Expectation::Prints(sum.to_string()),
        }
    }

    pub(super) fn refused(text: String, errors: usize) -> Program {
        Program { files: vec![("main.cat".into(), text)], expectation: Expectation::Errors(errors) }
    }

    pub(super) fn with_files(mut self, count: usize, text: impl Fn(usize) -> String) -> Program {
        self.files.extend((0..count).map(|index| (format!("m{index}.cat"), text(index))));
        self
    }

    pub fn root(&self) -> &str {
        &self.files[0].0
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        fs::create_dir_all(folder)
            .and_then(|()| {
                self.files.iter().try_for_each(|(name, text)| fs::write(folder.join(name), text))
            })
            .with_context(|| format!("cannot write to {}", folder.display()))
    }
}

pub(super) fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

/// A template for each number below `count`. `$` is that number, and `^` the next.
pub(super) fn repeat(count: usize, template: &str) -> String {
    each(count, |index| {
        template.replace('$', &index.to_string()).replace('^', &(index + 1).to_string())
    })
}
