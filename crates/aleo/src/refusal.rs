//! Why a program cannot be deployed.

use catalyst_ir::{Position, Symbol};

/// Something in a program that snarkVM cannot run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal {
    /// The rule that is broken.
    pub kind: RefusalKind,
    /// What is wrong, as a sentence without a capital or a full stop.
    pub message: String,
    /// The calls from the entry point, each as its function and its position there, and last the place itself. It is
    /// empty if the fault is in a declaration.
    pub trace: Vec<(Symbol, Position)>,
    /// The name of the program.
    pub program: String,
    /// The record, mapping or entry point that is at fault or leads to the fault, by its name in the IR. There is none
    /// if it is the program as a whole.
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
}
