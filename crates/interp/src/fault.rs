//! The ways in which a program stops before its entry point returns.

use std::io;

use catalyst_ir::Trap;

use crate::{RunError, memory::FreedBlock};

/// A trap, the IR's or a failed check's.
pub(crate) struct Fault(Box<Details>);

struct Details {
    text: Vec<u8>,
    freed_block: Option<FreedBlock>,
    kind: FaultKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FaultKind {
    Trap,
    /// A limit on memory was met.
    Exhausted,
    /// A global that can change was touched at compile time.
    Withheld,
}

impl Fault {
    pub(crate) fn of_kind(mut self, kind: FaultKind) -> Fault {
        self.0.kind = kind;
        self
    }

    pub(crate) fn kind(&self) -> FaultKind {
        self.0.kind
    }
    #[cold]
    pub(crate) fn new(description: &str, message: impl AsRef<[u8]>) -> Fault {
        Fault(Box::new(Details {
            text: [description.as_bytes(), b": ", message.as_ref()].concat(),
            freed_block: None,
            kind: FaultKind::Trap,
        }))
    }

    /// `user` is what needed the value, such as "a branch".
    #[cold]
    pub(crate) fn undefined(user: &str) -> Fault {
        Fault::new("use of an undefined value", format!("{user} depends on it"))
    }

    #[cold]
    pub(crate) fn stack_overflow(message: impl AsRef<[u8]>) -> Fault {
        Fault::new("stack overflow", message).of_kind(FaultKind::Exhausted)
    }

    /// The description, and the message if there is one. The program's own words need not be UTF-8.
    pub(crate) fn text(&self) -> &[u8] {
        &self.0.text
    }

    pub(crate) fn about(mut self, freed_block: Option<FreedBlock>) -> Fault {
        self.0.freed_block = freed_block;
        self
    }

    pub(crate) fn freed_block(&self) -> Option<FreedBlock> {
        self.0.freed_block
    }
}

impl From<Trap> for Fault {
    #[cold]
    fn from(trap: Trap) -> Fault {
        Fault(Box::new(Details {
            text: trap.description().into(),
            freed_block: None,
            kind: FaultKind::Trap,
        }))
    }
}

pub(crate) enum Stop {
    Trap(Fault),
    /// C's `exit` was called.
    Exit(i32),
    Error(Box<RunError>),
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Stop {
        Stop::Trap(fault)
    }
}

impl From<RunError> for Stop {
    fn from(error: RunError) -> Stop {
        Stop::Error(Box::new(error))
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Stop {
        RunError::Write(error).into()
    }
}

/// A count of bytes for a message.
pub(crate) fn bytes(count: u64) -> String {
    format!("{count} byte{}", if count == 1 { "" } else { "s" })
}
