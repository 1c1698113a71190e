//! Diagnostics as plain data.

use std::{ops::Range, sync::Arc};

use crate::Code;

/// Something that is wrong with a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Its kind.
    pub code: Code,
    /// Whether it stops compilation.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// Where it is wrong.
    pub location: Location,
    /// A few words to show at that place.
    pub label: Option<String>,
    /// Other places that play a part, such as the declaration that was not met.
    pub related: Vec<Label>,
    /// Facts that explain it.
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Vec<String>,
    /// Changes to the source that each make it go away, the likeliest first. Apply one, not all.
    pub fixes: Vec<Fix>,
    /// Every rule that is broken, if the code is [`Code::NotDynSafe`].
    pub reasons: Vec<DynSafetyReason>,
}

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The program cannot be compiled.
    Error,
    /// It can.
    Warning,
    /// It can, and the lint is about style.
    Info,
}

impl Severity {
    /// `error`, `warning` or `info`.
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Info => "info",
        }
    }
}

/// A stretch of a file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Location {
    /// The file's path.
    pub file: Arc<str>,
    /// Offsets into the file's text as UTF-8 without a byte-order mark.
    pub bytes: Range<usize>,
    /// Where it starts.
    pub start: Position,
    /// Just past where it ends.
    pub end: Position,
}

/// A place in a file, as an editor's status bar shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// The 1-based line.
    pub line: u32,
    /// The 1-based column, in characters.
    pub column: u32,
}

/// A place, and what it has to do with a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// The place.
    pub location: Location,
    /// A few words about it.
    pub message: String,
}

/// A change to the source that a tool can make without asking for more.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// What it does, in one line.
    pub title: String,
    /// Its edits, ordered by file and place. They do not overlap, and all refer to the text before
    /// any is made.
    pub edits: Vec<Edit>,
}

/// One replacement of text. It may be in another file than its diagnostic, but never in the
/// compiler's library.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// What is replaced. It is empty for an insertion.
    pub location: Location,
    /// The new text, with the file's line endings.
    pub replacement: String,
}

/// The edit that puts `replacement` at a place. It is no method, to keep it out of the API of
/// `catalyst`.
pub fn replace(location: Location, replacement: &str) -> Edit {
    Edit { location, replacement: replacement.into() }
}

/// One reason why a constraint cannot be erased.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DynSafetyReason {
    /// The operation that breaks the rule, such as `Shape.clone`, unless the rule is about the
    /// whole constraint.
    pub operation: Option<String>,
    /// The rule's name, such as `returns-self`.
    pub rule: &'static str,
}

impl Diagnostic {
    /// Whether it stops compilation.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
