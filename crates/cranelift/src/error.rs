//! Why there is no object or no executable.

use std::{error, fmt, io};

use catalyst_ir::VerifyError;

/// What kept [`compile`](crate::compile) or [`link`](crate::link) from finishing.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The module does not pass the verifier.
    Invalid(VerifyError),
    /// The module is not laid out for 64-bit pointers.
    PointerWidth,
    /// A function uses what only a ledger has.
    #[non_exhaustive]
    NeedsLedger {
        /// Its declared name.
        function: String,
    },
    /// There is no code generation for this machine, which is given as a target triple.
    UnsupportedHost(String),
    /// The module is valid, but cannot be expressed as an object file. The text says why.
    Unrepresentable(String),
    /// The linker could not be started.
    #[non_exhaustive]
    LinkerMissing {
        /// Its command.
        linker: String,
        /// What the system said.
        cause: io::Error,
    },
    /// The linker ran and failed.
    #[non_exhaustive]
    LinkerFailed {
        /// Its command.
        linker: String,
        /// What it printed.
        output: String,
    },
    /// The object could not be put in a temporary file for the linker.
    TemporaryFile(io::Error),
}

impl Error {
    pub(crate) fn unwritable(cause: impl fmt::Display) -> Error {
        Error::Unrepresentable(format!("cannot make an object file: {cause}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Invalid(error) => error.fmt(f),
            Error::PointerWidth => f.write_str(
                "native code needs 64-bit pointers; only the interpreter runs a 32-bit program",
            ),
            Error::NeedsLedger { function } => {
                write!(f, "`{function}` uses what only a ledger has; it needs the target `aleo`")
            }
            Error::UnsupportedHost(triple) => {
                write!(f, "there is no native back end for `{triple}`")
            }
            Error::Unrepresentable(message) => f.write_str(message),
            Error::LinkerMissing { linker, cause } if cause.kind() == io::ErrorKind::NotFound => {
                write!(
                    f,
                    "the linker `{linker}` was not found; install a C compiler, or name one in `CC`"
                )
            }
            Error::LinkerMissing { linker, cause } => {
                write!(f, "cannot start the linker `{linker}`: {}", cause.kind())
            }
            Error::LinkerFailed { linker, output } => {
                write!(f, "the linker `{linker}` failed: {output}")
            }
            Error::TemporaryFile(cause) => {
                write!(f, "cannot write a temporary file for the linker: {cause}")
            }
        }
    }
}

impl error::Error for Error {}
