//! Why a question has no answer.

use std::fmt;

use catalyst_diagnostics::Diagnostic;

/// Why a snapshot gave no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The snapshot was cancelled, or its compiler is being changed. Drop it, so that a change can
    /// go ahead.
    Cancelled,
    /// A file that was asked about is not there.
    #[non_exhaustive]
    Unreadable {
        /// Its path.
        path: String,
        /// Why not.
        reason: String,
    },
    /// No function of this name has a body and no comptime parameters.
    NoSuchRoot(String),
    /// The text that was given to `Snapshot::inspect` is no type or constraint, and why.
    NotAType(String),
    /// The program has errors. Its warnings are here too.
    Invalid(Vec<Diagnostic>),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Cancelled => f.write_str("the request was cancelled"),
            Error::Unreadable { path, reason } => write!(f, "cannot read `{path}`: {reason}"),
            Error::NoSuchRoot(name) => {
                write!(f, "there is no function `{name}` that has a body and is not generic")
            }
            Error::NotAType(reason) => f.write_str(reason),
            Error::Invalid(diagnostics) => {
                match diagnostics.iter().find(|diagnostic| diagnostic.is_error()) {
                    Some(first) => write!(
                        f,
                        "{}:{}: {}",
                        first.location.file, first.location.start.line, first.message
                    ),
                    None => f.write_str("the program has errors"),
                }
            }
        }
    }
}

impl std::error::Error for Error {}
