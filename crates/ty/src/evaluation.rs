//! What the checker asks to have run at compile time, and what it gets back.
//!
//! A *job* is a term: a [`Head::Call`], or a [`Head::Thunk`] for any other code. [`Db::run`] lowers
//! it like any instance and interprets the IR, which is the work of the crates above this one.

use catalyst_hir::{ExprId, Item};

use crate::{
    Db, Head, Term, Terms, Ty,
    problem::{Findings, InstanceUse, ProblemKind},
    signature::signature,
    typed::{Dispatch, Node, NodeId, NodeKind, TypedBody},
};

/// How many steps one evaluation may take.
pub const MAX_STEPS: u64 = 20_000_000;
/// How much memory one evaluation may use.
pub const MAX_BYTES: u64 = 256 << 20;
/// How many evaluations may wait on each other.
pub const MAX_NESTING: u32 = 256;

/// Code that has been cut out of a body or a header. It takes nothing, and ends by yielding a
/// value.
#[salsa::interned(debug)]
pub struct Thunk<'db> {
    /// The item in terms of whose parameters it is.
    #[returns(copy)]
    pub owner: Item<'db>,
    /// The id of the first node. The last node is the root.
    #[returns(copy)]
    first: u32,
    #[returns(deref)]
    nodes: Vec<Node<'db>>,
}

impl<'db> Thunk<'db> {
    /// The nodes keep their ids. Those in between that the code does not have are left empty.
    pub(crate) fn cut_out(
        db: &'db dyn Db,
        owner: Item<'db>,
        parts: Vec<(NodeId, Node<'db>)>,
        root: NodeId,
    ) -> Thunk<'db> {
        let first = parts.iter().map(|(id, _)| id.0).min().unwrap_or(root.0);
        let last = parts.iter().map(|(id, _)| id.0).max().unwrap_or(root.0);
        let source = parts[0].1.source;
        let mut nodes = vec![
            Node { kind: NodeKind::Unit, ty: Term::VOID, source };
            (last - first + 1) as usize
        ];
        for (id, node) in parts {
            nodes[(id.0 - first) as usize] = node;
        }
        let ty = nodes[(root.0 - first) as usize].ty;
        let kind = Request::Yield.call(db, Term::VOID, &[ty], Term::NEVER, [root].into());
        nodes.push(Node { kind, ty: Term::NEVER, source });
        Thunk::new(db, owner, first, nodes)
    }

    /// The thunk that makes a call with constant arguments.
    fn calling(
        db: &'db dyn Db,
        function: Term<'db>,
        arguments: &[Term<'db>],
    ) -> Option<Thunk<'db>> {
        let (Head::Function(item), comptime_arguments) = function.view(db) else { return None };
        let signature = signature(db, item);
        let source = item.header(db).word;
        let node =
            |kind, ty: Ty<'db>| Node { kind, ty: ty.instantiate(db, comptime_arguments), source };
        let root = NodeId(arguments.len() as u32);
        let call = NodeKind::Call {
            function,
            dispatch: Dispatch::Static,
            arguments: (0..root.0).map(NodeId).collect(),
        };
        let constants = arguments
            .iter()
            .zip(signature.runtime_parameters())
            .map(|(&it, ty)| node(NodeKind::Constant(it), ty));
        let parts: Vec<_> =
            (0..).map(NodeId).zip(constants.chain([node(call, signature.result)])).collect();
        (parts.len() == arguments.len() + 1).then(|| Thunk::cut_out(db, item, parts, root))
    }

    /// Where it starts in its owner.
    pub(crate) fn source(self, db: &'db dyn Db) -> ExprId {
        self.nodes(db)[0].source
    }
}

/// A job as a thunk with its arguments.
pub fn as_thunk<'db>(db: &'db dyn Db, job: Term<'db>) -> Option<Term<'db>> {
    match job.view(db) {
        (Head::Thunk(_), _) => Some(job),
        (Head::Call, [function, arguments @ ..]) => {
            Some(Term::leaf(db, Head::Thunk(Thunk::calling(db, *function, arguments)?)))
        }
        _ => None,
    }
}

#[salsa::tracked]
pub fn thunk_body<'db>(db: &'db dyn Db, thunk: Thunk<'db>) -> TypedBody<'db> {
    let first = thunk.first(db);
    let nodes: Box<[Node<'db>]> = thunk.nodes(db).into();
    TypedBody {
        root: NodeId(first + nodes.len() as u32 - 1),
        nodes,
        first,
        binding_count: 0,
        leaks: None,
        depends_on_surface: false,
        uses_ledger: false,
        findings: Findings::default(),
    }
}

/// What running code asks of the compiler.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Request {
    /// The operand is the result of the evaluation.
    Yield,
    /// The value of the template, whose [`Head::Operand`]s are the operands.
    Compute,
    /// The operand is a variable that a definition names. The template tells which.
    Capture,
    /// `Compiler.err`. The operand is the message, here and below.
    Error,
    Warning,
    Note,
}

impl Request {
    pub(crate) fn call<'db>(
        self,
        db: &'db dyn Db,
        template: Term<'db>,
        operand_types: &[Ty<'db>],
        result: Ty<'db>,
        arguments: Box<[NodeId]>,
    ) -> NodeKind<'db> {
        let parts: Terms<'db> = [template, result].iter().chain(operand_types).copied().collect();
        NodeKind::Call {
            function: Term::new(db, Head::Request(self), &parts),
            dispatch: Dispatch::Direct,
            arguments,
        }
    }
}

/// What came of a job.
#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Outcome<'db> {
    /// [`Term::ERROR`] if it failed. With no report, the cause is a mistake in the code that it
    /// needed.
    pub value: Term<'db>,
    /// Each variable that definitions name, with its value.
    pub captures: Vec<(Term<'db>, Term<'db>)>,
    /// The failure, if there is one, and then the warnings.
    pub reports: Vec<Report<'db>>,
    pub steps: u64,
}

impl<'db> Outcome<'db> {
    pub fn failed(cause: Option<Cause<'db>>) -> Outcome<'db> {
        Outcome {
            value: Term::ERROR,
            captures: Vec::new(),
            reports: cause.map(Report::of).into_iter().collect(),
            steps: 0,
        }
    }
}

/// An error or a warning of code that ran at compile time.
#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Report<'db> {
    pub cause: Cause<'db>,
    /// What `Compiler.note` added.
    pub notes: Vec<String>,
    /// Each function that was running, outermost first, with the place that it had come to.
    pub calls: Vec<InstanceUse<'db>>,
}

impl<'db> Report<'db> {
    pub fn of(cause: Cause<'db>) -> Report<'db> {
        Report { cause, notes: Vec::new(), calls: Vec::new() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Cause<'db> {
    /// `Compiler.err`, with its message.
    Refused(String),
    /// `Compiler.warn`, with its message.
    Warning(String),
    Trap(String),
    TooManySteps,
    TooMuchMemory,
    TooDeep,
    Global,
    Output,
    Heap,
    /// A C function, or a function of a ledger.
    Foreign(String),
    /// A value of this type cannot outlive the evaluation.
    Escapes(Ty<'db>, Escape),
    /// An instance or a type that the code needed is wrong.
    Problem(Box<ProblemKind<'db>>),
}

/// Why a value cannot become a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Escape {
    /// It could write to memory of the evaluation.
    Mutable,
    /// What it points to has no type or size.
    Untyped,
    /// It leads back to itself.
    Circular,
    /// Its bytes are no value of its type.
    Invalid,
}
