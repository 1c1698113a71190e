//! An input, and what came of it.

use anyhow::Result;
use catalyst::Compiler;
use catalyst_syntax::Dialect;
use serde::{Deserialize, Serialize};

use super::{dialect, text};
use crate::golden::Case;

/// Paths and their texts. The first is `main.ct` or `main.cat`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Program(pub Vec<(String, String)>);

impl Program {
    pub fn single(root: &str, text: &str) -> Program {
        Program(vec![(root.into(), text.into())])
    }

    pub fn of(case: &Case) -> Program {
        let mut files = case.files.clone();
        files[0].0 = dialect::file_name("main", Dialect::of_path(case.root()));
        Program(files)
    }

    pub(super) fn root(&self) -> &str {
        &self.0[0].0
    }

    pub(super) fn dialect(&self) -> Dialect {
        Dialect::of_path(self.root())
    }

    pub(super) fn size(&self) -> usize {
        self.0.iter().map(|(_, text)| text.len()).sum()
    }

    pub(super) fn load_into(&self, compiler: &mut Compiler) {
        self.0.iter().for_each(|(path, text)| compiler.set_file(path, text.as_str()));
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Trial {
    /// The path and the bytes of a file, to decode and parse.
    Parser(String, Vec<u8>),
    /// A program to compile: afresh, and as an edit of an earlier one.
    Pipeline { before: Option<Program>, after: Program },
    /// A valid program to interpret. It may well loop forever.
    Run(Program),
    /// JSON to read as a module.
    Ir(String),
}

impl Trial {
    /// The trial as files to keep.
    pub(super) fn files(&self) -> Vec<(String, Vec<u8>)> {
        let under = |folder: &str, program: &Program| -> Vec<_> {
            program
                .0
                .iter()
                .map(|(path, text)| (format!("{folder}{path}"), text.clone().into_bytes()))
                .collect()
        };
        match self {
            Trial::Parser(path, bytes) => vec![(path.clone(), bytes.clone())],
            Trial::Pipeline { before: Some(before), after } => {
                [under("before/", before), under("", after)].concat()
            }
            Trial::Pipeline { before: None, after: program } | Trial::Run(program) => {
                under("", program)
            }
            Trial::Ir(json) => vec![("module.json".into(), json.clone().into_bytes())],
        }
    }

    /// The trial without its names and numbers, by which two are told to be the same.
    pub(super) fn skeleton(&self) -> String {
        let skeleton = |(path, bytes): (String, Vec<u8>)| {
            text::skeleton(&String::from_utf8_lossy(&bytes), Dialect::of_path(&path))
        };
        self.files().into_iter().map(skeleton).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Verdict {
    /// The input has no error, and all went well.
    Accepted,
    /// The input was refused in good order, with messages of these forms.
    Refused(Vec<String>),
    Failed(Failure),
}

/// Something that must never happen.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    /// What went wrong, in words that do not depend on the input.
    pub signature: String,
    pub detail: String,
}

impl Failure {
    pub(super) const HANG: &str = "no answer in time";
    pub(super) const CRASH: &str = "the process died";

    pub(super) fn new(signature: impl Into<String>, detail: impl ToString) -> Failure {
        Failure { signature: signature.into(), detail: detail.to_string() }
    }

    /// Whether the signature says nothing of the cause.
    pub(super) fn is_anonymous(&self) -> bool {
        [Failure::HANG, Failure::CRASH, super::oracle::UNEXPLAINED_POISON]
            .contains(&self.signature.as_str())
    }
}

pub trait Examiner {
    fn examine(&mut self, trial: &Trial) -> Result<Verdict>;

    /// Gives each later trial much less time, or the usual again. A hang is too slow to minimize
    /// otherwise.
    fn hurry(&mut self, _is_hurried: bool) {}
}

/// A message without what it quotes and counts.
pub(super) fn form_of(message: &str) -> String {
    let first_line = message.lines().next().unwrap_or_default();
    let unquoted: Vec<&str> = first_line.split(['`', '"']).step_by(2).collect();
    unquoted.join("_").chars().filter(|character| !character.is_ascii_digit()).take(120).collect()
}
