//! Why a deployment or a call did not happen.

use std::fmt;

use crate::halt::{Halt, Located};

/// A deployment or call that changed nothing. It displays as one line, which leaves the text and
/// line of a rejected program to the caller, who knows the file's name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    source_index: Option<usize>,
    line: Option<usize>,
    halt: Option<Box<Halt>>,
}

/// What a [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A program cannot be deployed.
    Rejected,
    /// The text of a call is malformed, or does not fit any deployed function.
    InvalidCall,
    /// The machine began and stopped.
    Halted,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: &str) -> Error {
        Error { kind, message: on_one_line(message), source_index: None, line: None, halt: None }
    }

    pub(crate) fn of(kind: ErrorKind, error: &snarkvm_console::prelude::Error) -> Error {
        let halt = error
            .downcast_ref()
            .map(|Located { halt, .. }| Halt { reason: on_one_line(&halt.reason), ..halt.clone() });
        Error { halt: halt.map(Box::new), ..Error::new(kind, &error.to_string()) }
    }

    pub(crate) fn rejected(source_index: usize, line: Option<usize>, message: &str) -> Error {
        Error { source_index: Some(source_index), line, ..Error::new(ErrorKind::Rejected, message) }
    }

    /// What the error is about.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The parts of a halt's message, if snarkVM tells the instruction. It does not for an overflow
    /// in a circuit.
    pub fn halt(&self) -> Option<&Halt> {
        self.halt.as_deref()
    }

    /// Which of the texts given to [`Ledger::deploy`](crate::Ledger::deploy) was rejected, counted
    /// from 0.
    pub fn source_index(&self) -> Option<usize> {
        self.source_index
    }

    /// The line of that text at which the fault shows, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

/// snarkVM prints structs over several lines.
fn on_one_line(text: &str) -> String {
    text.lines().map(str::trim).collect::<Vec<_>>().join(" ")
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
