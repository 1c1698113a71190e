//! Lints as data.

use catalyst_hir::{ExprId, Site};
use catalyst_ty::Ty;

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Lint<'db> {
    pub site: Site<'db>,
    pub kind: LintKind<'db>,
}

/// Each expression is in the code of the lint's site. A `binding` is the word that declares it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum LintKind<'db> {
    /// At the binding.
    MissingCleanup {
        /// The `return`, `try`, `break` or `continue` that leaves, unless the scope just ends.
        exit: Option<ExprId>,
        /// The block that the binding lives in.
        scope: ExprId,
        /// A cleanup or a transfer on another path.
        elsewhere: Option<ExprId>,
        /// A deferred `dispose` after the declaration would be right.
        may_defer: bool,
    },
    /// At the binding.
    ConstResourceBinding {
        may_defer: bool,
    },
    /// Inside the assignment.
    LiveOverwrite {
        binding: ExprId,
    },
    UseAfterCleanup {
        binding: ExprId,
        cleanup: ExprId,
        route: Option<Route>,
        is_borrowed: bool,
    },
    DoubleCleanup {
        binding: ExprId,
        cleanup: ExprId,
        route: Option<Route>,
        is_deferred: bool,
    },
    MoveWithActiveDefer {
        binding: ExprId,
        defer: ExprId,
    },
    /// `binding` is absent if the pointer is to a temporary.
    DanglingPointer {
        binding: Option<ExprId>,
        borrow: ExprId,
    },
    UnreachableCode {
        after: ExprId,
    },
    UnusedValue(Ty<'db>),
    /// Inside the statement.
    UndefinedRead {
        binding: ExprId,
        assignment: Option<ExprId>,
    },
    UnusedBinding,
    UnusedDeclaration,
    UnusedImport,
    /// `is_rebound` is for `if name`, whose branch sees the payload.
    BoolPresence {
        is_rebound: bool,
    },
    /// The result is inferred, or else just its errors.
    InferredSignature {
        is_result: bool,
    },
    NamingCase(Case),
}

/// How control gets from a cleanup to a later use, unless it always does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// This choice takes the branch with the cleanup.
    Branch(ExprId),
    /// This loop has run the cleanup.
    Loop(ExprId),
    /// The cleanup ran in an earlier turn of this loop.
    NextTurn(ExprId),
}

/// How a name should be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    UpperCamel,
    LowerSnake,
}
