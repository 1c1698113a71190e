//! Why a command stopped, and the exit status for it.

use std::io;

/// The exit status of a program with errors.
pub(crate) const HAS_ERRORS: u8 = 1;
const UNUSABLE: u8 = 2;
/// What a shell reports for a process that a closed pipe killed.
const CLOSED_PIPE: u8 = 141;

pub(crate) enum Failure {
    /// The program has errors, which have been printed.
    Reported,
    /// The call is wrong, or something outside the program is.
    Unusable(String),
    ClosedPipe,
}

impl Failure {
    pub(crate) fn message(&self) -> Option<&str> {
        match self {
            Failure::Reported => None,
            Failure::Unusable(message) => Some(message),
            Failure::ClosedPipe => Some("the output was closed before all was written"),
        }
    }

    pub(crate) fn status(&self) -> u8 {
        match self {
            Failure::Reported => HAS_ERRORS,
            Failure::Unusable(_) => UNUSABLE,
            Failure::ClosedPipe => CLOSED_PIPE,
        }
    }
}

/// A failure to write the output.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Unusable(format!(
                "cannot write the output: {}",
                crate::disk::describe(&error)
            )),
        }
    }
}

impl From<catalyst::Error> for Failure {
    fn from(error: catalyst::Error) -> Failure {
        Failure::Unusable(error.to_string())
    }
}
