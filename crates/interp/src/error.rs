//! Why a run has no exit status.

use std::{error, fmt, io};

use catalyst_ir::VerifyError;

/// What kept [`run`](crate::run) from finishing a program. A trap is not among these: it is a way
/// to finish.
#[derive(Debug)]
#[non_exhaustive]
pub enum RunError {
    /// The module does not pass the verifier.
    Invalid(VerifyError),
    /// The module has no entry point.
    NoEntryPoint,
    /// A write to standard output or standard error failed.
    Write(io::Error),
    /// The program called a function that only a ledger can run.
    NeedsLedger {
        /// Its declared name.
        function: String,
    },
    /// The program called a C function that the interpreter does not provide.
    UnknownExtern {
        /// Its name for the linker.
        name: String,
    },
    /// The program called a C function that it declared with another signature than C's.
    ExternSignature {
        /// Its name for the linker.
        name: String,
        /// The program's signature, such as `fn(i64) -> i32`.
        declared: String,
        /// C's signature on the module's target.
        expected: String,
    },
}

impl fmt::Display for RunError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            RunError::Invalid(error) => error.fmt(f),
            RunError::NoEntryPoint => f.write_str("there is no `main` function to run"),
            RunError::Write(error) => write!(f, "cannot write the program's output: {error}"),
            RunError::NeedsLedger { function } => {
                write!(f, "`{function}` uses what only a ledger has; it needs the target `aleo`")
            }
            RunError::UnknownExtern { name } => {
                write!(
                    f,
                    "the interpreter cannot call the C function `{name}`; only a native build can"
                )
            }
            RunError::ExternSignature { name, declared, expected } => {
                write!(
                    f,
                    "the C function `{name}` is `{expected}`, but is declared as `{declared}`"
                )
            }
        }
    }
}

impl error::Error for RunError {}
