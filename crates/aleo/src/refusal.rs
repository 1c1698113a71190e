//! Why a program cannot be deployed.

use std::fmt::Display;

use catalyst_ir::{Position, Symbol};

/// Something in a program that snarkVM cannot run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal {
    /// The rule that is broken.
    pub kind: RefusalKind,
    /// What is wrong, as a sentence without a capital or a full stop.
    pub message: String,
    /// The calls from the entry point, each as its function and its position there, and last the
    /// place itself. It is empty if the fault is in a declaration.
    pub trace: Vec<(Symbol, Position)>,
    /// The name of the program.
    pub program: String,
    /// The record, mapping or entry point that is at fault or leads to the fault, by its name in
    /// the IR. There is none if it is the program as a whole.
    pub member: Option<String>,
}

/// The rules that only a circuit's builder can check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RefusalKind {
    /// No circuit can hold it.
    NotCircuit,
    /// It passes one of snarkVM's limits, or has a name that snarkVM does not take.
    LimitExceeded,
    /// A record is used after a call has spent it.
    RecordReused,
    /// A future is not run exactly once.
    UnusedFinal,
    /// A call to a program might not happen.
    CallPosition,
    /// Two programs have one name.
    DuplicateName,
}

/// A refusal that does not know its place yet.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub(crate) kind: RefusalKind,
    pub(crate) message: String,
    pub(crate) trace: Trace,
}

pub(crate) type Trace = Vec<(Symbol, Position)>;

impl Fault {
    pub(crate) fn new(kind: RefusalKind, message: impl Into<String>) -> Fault {
        Fault { kind, message: message.into(), trace: Vec::new() }
    }

    pub(crate) fn not_circuit(message: impl Into<String>) -> Fault {
        Fault::new(RefusalKind::NotCircuit, message)
    }

    pub(crate) fn limit(message: impl Into<String>) -> Fault {
        Fault::new(RefusalKind::LimitExceeded, message)
    }

    pub(crate) fn at(self, trace: Trace) -> Fault {
        Fault { trace, ..self }
    }

    pub(crate) fn within(self, program: &str, member: Option<&str>) -> Refusal {
        let Fault { kind, message, trace } = self;
        Refusal {
            kind,
            message,
            trace,
            program: program.to_owned(),
            member: member.map(str::to_owned),
        }
    }
}

/// Refuses more than `limit` of `what` in `subject`.
pub(crate) fn at_most(
    limit: usize,
    count: usize,
    what: &str,
    subject: impl Display,
) -> Result<(), Fault> {
    match count <= limit {
        true => Ok(()),
        false => {
            Err(Fault::limit(format!("{subject} has {count} {what}, but snarkVM allows {limit}")))
        }
    }
}
