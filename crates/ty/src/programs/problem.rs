//! What can be wrong with programs alone.

use catalyst_hir::{Item, LedgerTy, Name, Site};

use crate::{Ty, problem::ProblemKind};

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum ProgramProblem<'db> {
    NotAnInterface,
    TooManyInterfaces,
    /// The members of interfaces that a program lacks.
    MissingMembers(Vec<Item<'db>>),
    MissingOwner,
    IncompatibleMember {
        required: Item<'db>,
        how: Disagreement<'db>,
    },
    ConflictingMember {
        first: Item<'db>,
        second: Item<'db>,
        how: Disagreement<'db>,
    },
    GenericEntryPoint,
    GuardedEntryPoint,
    /// `owner` is a program, an interface, or a mapping or vector.
    UnknownMember {
        owner: Item<'db>,
        name: Name,
        is_remote: bool,
        /// What could stand in its place.
        others: Vec<Name>,
    },
    /// A function of another program that only that one can call.
    NoEntryPoint(Item<'db>),
    UnknownNetwork,
    /// State or a record's field would hold a record or a `Final`.
    NotPlain(Ty<'db>),
    /// An entry point takes a `Final`, or has one anywhere but as its last result.
    FinalPosition,
    BadLiteral(LedgerTy),
    BadTarget(Ty<'db>),
    PublicPosition,
    /// An address, an identifier or a field element is part of a larger comptime value, or of a
    /// global.
    LiteralInData,
    TuplePosition,
    TupleCount {
        expected: usize,
        found: Ty<'db>,
    },

    /// A record of another program is built or changed.
    ForeignRecord(Item<'db>),
    NotARecord(Ty<'db>),
    UntypedRecordField(Name),
    AssignedRecordField,
    DynRecordPosition(Place),
    RecordReused {
        spent: Site<'db>,
    },

    CallPosition {
        is_in_entry_point: bool,
        /// What may leave the function before the call, if that is the fault.
        exit: Option<Site<'db>>,
    },
    /// The state or the `final fn`, or none for `run`.
    FinalOnly(Option<Item<'db>>),
    /// A `final` block, `Self.caller` or `Self.signer` stands in final code that cannot have it.
    NotInFinalCode,
    JumpOutOfFinal,
    AssignedCapture {
        declared: Site<'db>,
    },
    ForeignWrite(Item<'db>),
    /// The `final fn` that is called names this state of another program as its own.
    ForeignFinalCode(Item<'db>),
    Future(FutureFault<'db>),
}

/// Where a `dyn record` cannot stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Composite,
    State,
    FinalCode,
    Choice,
    ComptimeArgument,
}

/// How two members of one name differ.
#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Disagreement<'db> {
    Kind,
    /// A function is not `pub`.
    NoEntryPoint,
    /// `what` is "parameter" or "result".
    Count {
        what: &'static str,
        expected: usize,
        found: usize,
    },
    Type {
        expected: Ty<'db>,
        found: Ty<'db>,
        sites: [Site<'db>; 2],
    },
    Visibility {
        is_public_expected: bool,
        sites: [Site<'db>; 2],
    },
    MissingField(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum FutureFault<'db> {
    NeverRun,
    NeverReturned,
    RunAgain { first: Site<'db> },
    RunConditionally,
}

impl<'db> From<ProgramProblem<'db>> for ProblemKind<'db> {
    fn from(problem: ProgramProblem<'db>) -> Self {
        ProblemKind::Program(problem)
    }
}
