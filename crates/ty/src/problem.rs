//! What can be wrong with a program, as data. The messages are in `catalyst-diagnostics`.

use catalyst_hir::{BinaryOp, File, Item, Name, Site};

use crate::{
    Constraint, Surface, Term, Ty,
    conformance::Unmet,
    dyn_safety::Reason,
    evaluation::{Cause, Report},
    instance::Deferred,
    obligation::Obligation,
    programs::ProgramProblem,
    surface::Operation,
    term::Fault,
};

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Problem<'db> {
    pub site: Site<'db>,
    pub kind: ProblemKind<'db>,
}

/// What reading part of a declaration turned up, besides its meaning.
#[derive(Clone, Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct Findings<'db> {
    pub problems: Box<[Problem<'db>]>,
    pub obligations: Box<[Obligation<'db>]>,
    /// What has to be checked once all its arguments are known.
    pub deferred: Box<[Deferred<'db>]>,
    /// It depends on itself, so its meaning is poisoned.
    pub is_cyclic: bool,
}

impl Findings<'_> {
    pub(crate) fn cyclic() -> Self {
        Findings { is_cyclic: true, ..Findings::default() }
    }
}

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Checked<'db, T> {
    pub value: T,
    pub findings: Findings<'db>,
}

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum ProblemKind<'db> {
    /// `module` is where the name was looked for, if it was qualified.
    UnresolvedName {
        name: Name,
        module: Option<File>,
    },
    UnresolvedImport {
        reason: std::sync::Arc<str>,
    },
    Duplicate {
        name: Name,
        first: Site<'db>,
    },
    Private(Item<'db>),
    /// The other declarations of this file that are on the cycle.
    DefinitionCycle(Vec<Item<'db>>),
    HoldsItself {
        others: Vec<Item<'db>>,
        through_parameter: bool,
    },
    MissingBody,
    /// Something that the entry point needs calls a function without a body.
    ReachableMissingBody {
        caller: Option<Site<'db>>,
    },

    /// `origin` is the annotation that set the expectation.
    Mismatch {
        expected: Ty<'db>,
        found: Ty<'db>,
        origin: Option<Site<'db>>,
    },
    /// A literal that no value of the expected type is written as.
    UnexpectedLiteral {
        expected: Ty<'db>,
        literal: LiteralKind,
    },
    WrongSort {
        expected: Sort,
        found: Sort,
    },
    OutOfRange(Ty<'db>),
    NotAnErrorSet(Ty<'db>),
    /// `allowed` is none if the function returns no errors at all.
    ErrorsNotAllowed {
        errors: Ty<'db>,
        allowed: Option<Ty<'db>>,
    },
    NotAContract(Constraint<'db>),
    ValueParameterType(Ty<'db>),
    ExternSignature,
    MainSignature,
    VariantPayload {
        name: Name,
        payload: Option<Ty<'db>>,
    },
    ConstraintAsType(Constraint<'db>),
    ImplPosition,
    OpaquePosition,
    Unsized(Ty<'db>),
    InvalidOperand {
        action: Action,
        ty: Ty<'db>,
    },
    /// `unmet` is why a generic conformance that has the operation does not apply.
    UnknownMember {
        owner: Term<'db>,
        name: Name,
        member: MemberKind,
        unmet: Option<Unmet<'db>>,
    },
    NoReceiver {
        function: Item<'db>,
        owner: Ty<'db>,
    },
    MissingFields {
        ty: Ty<'db>,
        names: Vec<Name>,
    },
    ArgumentCount {
        callee: Option<Item<'db>>,
        expected: usize,
        found: usize,
    },
    CannotInfer(Uninferred<'db>),
    NotMutable {
        cause: Immutable<'db>,
        callee: Option<Item<'db>>,
    },
    MissingReturn(Ty<'db>),
    /// The patterns that are missing, as source.
    NonExhaustive {
        ty: Ty<'db>,
        missing: Vec<String>,
    },
    UnhandledError(Ty<'db>),
    InvalidJump(Jump),
    /// `path` is none if the `move` always comes first.
    UseAfterMove {
        name: Name,
        moved: Site<'db>,
        path: Option<MovePath<'db>>,
        is_variable: bool,
    },
    NotComptime(NotComptime),
    /// `chain` is how the entry point came to need the instance that faulted, if an instance did.
    Fault {
        fault: Fault,
        chain: Vec<Term<'db>>,
    },

    /// `origin` is the constraint that asked for it.
    Unsatisfied {
        unmet: Unmet<'db>,
        origin: Option<Site<'db>>,
    },
    ErasedArgument {
        ty: Ty<'db>,
        origin: Option<Site<'db>>,
    },
    NotVisible(Item<'db>),
    Ambiguous {
        name: Name,
        candidates: Vec<Operation<'db>>,
    },
    /// `guard` is the condition after substitution.
    Inactive {
        function: Item<'db>,
        guard: Term<'db>,
        surface: Surface,
    },
    NotInSurface {
        contract: Constraint<'db>,
        object: Ty<'db>,
    },
    NotDynSafe {
        constraint: Constraint<'db>,
        reasons: Vec<Reason<'db>>,
    },
    DynNeedsPointer {
        expected: Ty<'db>,
        found: Ty<'db>,
    },
    InvalidUpcast {
        from: Constraint<'db>,
        missing: Constraint<'db>,
    },

    MissingOperations {
        contract: Constraint<'db>,
        operations: Vec<Item<'db>>,
    },
    /// `inactive` is the operation of that name, if the contract guards it out.
    UnknownOperation {
        contract: Constraint<'db>,
        inactive: Option<Item<'db>>,
    },
    MissingBases {
        contract: Constraint<'db>,
        implementer: Ty<'db>,
        bases: Vec<Constraint<'db>>,
    },
    IncompatibleSignature {
        operation: Item<'db>,
        difference: Difference<'db>,
    },
    Orphan {
        contract: Item<'db>,
        implementer: Ty<'db>,
    },
    Overlap {
        earlier: Item<'db>,
    },
    TooManyBases,

    OpaqueMismatch {
        first: Site<'db>,
        expected: Ty<'db>,
        found: Ty<'db>,
    },
    OpaqueRecursive {
        holds_itself: bool,
    },
    /// A function is instantiated within itself too deep, or there are too many instances.
    TooManyInstances {
        is_nested: bool,
        chain: Vec<Term<'db>>,
    },

    Program(ProgramProblem<'db>),
    /// A declaration or an import takes a name that the compiler provides.
    ReservedName(Name),
    NotInNamespace {
        name: Name,
        namespace: File,
    },
    /// `Compiler` or `ContractSurface` has no such member.
    NotInBuiltin {
        name: Name,
        owner: &'static str,
    },
    /// The field with this index is `priv`.
    PrivateField(Item<'db>, u32),
    /// Syntax that only `preview` has.
    NotInV1(PreviewSyntax),
    /// The cause is [`Cause::Ambiguous`](crate::conformance::Cause::Ambiguous).
    AmbiguousConformance(Unmet<'db>),
    /// A function of an impl fits each of these operations of its bases.
    AmbiguousImplementation(Vec<Operation<'db>>),
    /// An operator, an index or a loop could go through each of these applied contracts.
    AmbiguousContracts {
        action: Action,
        ty: Ty<'db>,
        candidates: Vec<Constraint<'db>>,
    },
    /// Each of these enums or error sets has a case of this name.
    AmbiguousCase {
        name: Name,
        owners: Vec<Ty<'db>>,
    },
    /// An inherent function would fill an operation and does not fit it. `site` is the part that
    /// differs.
    IncompatibleInherent {
        function: Item<'db>,
        operation: Item<'db>,
        difference: Difference<'db>,
        site: Site<'db>,
    },
    /// A warning: this type is made `Disposable` in a file where no box would look.
    UnseenDisposal(Ty<'db>),
    /// A binary operator has no meaning between these types.
    InvalidOperands {
        op: BinaryOp,
        left: Ty<'db>,
        right: Ty<'db>,
    },
    /// A `for` has no conformance for its source. `is_mutable` is `for var`.
    NotIterable {
        ty: Ty<'db>,
        is_mutable: bool,
    },
    /// An array pattern has `found` elements.
    PatternLength {
        ty: Ty<'db>,
        found: usize,
    },
    /// An operand of `|` is no enum without payloads and no error set, or is not of the other's
    /// kind.
    NotUnionMember(Ty<'db>),
    UnsupportedWidth(Ty<'db>),
    /// `resource` is the `@resource` type that `ty` is or holds. `is_movable` says that `move`
    /// would do.
    NotCopyable {
        ty: Ty<'db>,
        resource: Ty<'db>,
        is_movable: bool,
    },
    NotMovable,
    InvalidAttribute(crate::attributes::Misuse),
    /// A range in a `match` holds no integer.
    EmptyRangePattern,
    /// A factory may end without a result.
    MissingResult,
    /// Code that ran at compile time failed, or warned.
    Evaluation(Box<Report<'db>>),
    ResourceNotDisposable(Ty<'db>),
    /// The arguments of this use cause a problem further in. `chain` has each instance on the way,
    /// with where it is used in the one before, and starts with this use's own.
    InInstance {
        cause: Box<Problem<'db>>,
        chain: Vec<InstanceUse<'db>>,
    },
}

impl ProblemKind<'_> {
    /// Whether a program that has it is still valid.
    pub fn is_warning(&self) -> bool {
        matches!(self, ProblemKind::MissingBody | ProblemKind::UnseenDisposal(_))
            || self.is_comptime_warning()
    }

    /// Whether `Compiler.warn` made it.
    pub fn is_comptime_warning(&self) -> bool {
        match self {
            ProblemKind::Evaluation(report) => match &report.cause {
                Cause::Problem(inner) => inner.is_comptime_warning(),
                cause => matches!(cause, Cause::Warning(_)),
            },
            ProblemKind::InInstance { cause, .. } => cause.kind.is_comptime_warning(),
            _ => false,
        }
    }
}

/// A function, a factory's type or a vtable under concrete arguments, and a place that needs it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct InstanceUse<'db> {
    pub instance: Term<'db>,
    pub site: Site<'db>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PreviewSyntax {
    Operator(BinaryOp),
    Placeholder,
}

/// What an expression can stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Value,
    Type,
    Constraint,
    Module,
    Function,
    /// `type`, `unsized`, `contract` or `error`.
    ParameterKind,
    Program,
    Interface,
    /// A mapping or a vector.
    State,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LiteralKind {
    Null,
    Struct,
    Variant,
}

/// What was tried on an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Binary(BinaryOp),
    CompareWithNull,
    Negate,
    Not,
    Complement,
    Cast,
    Dereference,
    Index,
    Call,
    Iterate,
    Count,
    Match,
    Try,
    Catch,
    Orelse,
    Unwrap,
    Print,
    Destructure,
    PointerMethod,
    /// `to_int`, `wrap_to` or `to_float`.
    Convert,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemberKind {
    Field,
    Method,
    Variant,
    /// Whatever may follow a type or a constraint.
    Associated,
}

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Uninferred<'db> {
    /// A `_`, an anonymous `impl` type, or `Self`.
    Argument(Name),
    /// A `_` where nothing could determine it.
    Placeholder,
    /// `null`, `undefined`, `[]`, `.name` or `.{ }` with no type expected.
    Literal,
    /// `T!` outside a declared return type.
    ErrorSet,
    ConformanceParameter(Item<'db>, u32),
    /// A result that is left out depends on itself.
    RecursiveResult,
    /// A result that is left out is only ever `null`, `.name` or the like.
    Result,
}

/// Why a place cannot be written to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Immutable<'db> {
    /// A `const`, local or not, declared here.
    Constant(Site<'db>),
    /// A parameter, a loop variable or a capture, declared here.
    Binding(Site<'db>),
    /// It is a field that a shape of this type gives only to read.
    ShapeField(Ty<'db>),
    /// It is reached through a pointer or a slice of this type.
    Behind(Ty<'db>),
    Temporary,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Jump {
    OutsideLoop,
    OutOfDefer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NotComptime {
    RuntimeValue,
    Call,
    Surface,
    SelfInGuard,
    ArrayLength,
    Pattern,
    /// `Compiler.err` stands under a condition that is tested at run time.
    RuntimeCondition,
    /// A `return`, `try`, `break` or `continue` would leave code that is evaluated on its own.
    Jump,
    /// The type of a value depends on a variable.
    VariableType,
    /// `include` or `module` is not given one string literal, or a shape one literal of field
    /// types.
    LiteralArgument,
    /// `Type`, `Namespace`, `comptime_int` or `comptime_float` stands as the type of something that
    /// exists at run time.
    ComptimeOnlyType,
    /// A factory or a `comptime fn` has a runtime parameter, or its address is taken.
    Factory,
}

/// How a `move` that does not always come before a use can do so.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum MovePath<'db> {
    /// It is in a branch of this choice.
    Branch(Site<'db>),
    /// It is in this loop, and the use follows the loop.
    Loop(Site<'db>),
    /// Both are in this loop, and the use is in a later turn.
    NextTurn(Site<'db>),
}

/// How an implementation's signature departs from its operation's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Difference<'db> {
    ParameterCount {
        expected: usize,
        found: usize,
    },
    /// The parameter at this index is comptime or `impl` on one side only, or accepts other
    /// arguments.
    ParameterKind(usize),
    Parameter {
        index: usize,
        expected: Ty<'db>,
        found: Ty<'db>,
    },
    Result {
        expected: Ty<'db>,
        found: Ty<'db>,
    },
    Guard,
}
