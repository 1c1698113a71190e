//! A checked body: every node has a type, every name and call is resolved, and every coercion is
//! written out.
//!
//! An instance is one of these and a list of arguments.

mod parts;

use catalyst_hir::{BinaryOp, BindingId, ExprId, Item, Site};

use crate::{Term, Ty, problem::Findings, programs::LedgerNode, term::Text};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(pub(crate) u32);

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct TypedBody<'db> {
    pub(crate) nodes: Box<[Node<'db>]>,
    /// The id of the first node, which is not zero in a thunk.
    pub(crate) first: u32,
    pub root: NodeId,
    /// The bindings of the source, and after them the nameless ones that the checker has added.
    pub binding_count: u32,
    pub(crate) leaks: Option<Box<Leaks<'db>>>,
    /// It is a default body that would come out differently on the other surface.
    pub(crate) depends_on_surface: bool,
    /// It has something that only programs have, and so must follow their rules.
    pub(crate) uses_ledger: bool,
    pub findings: Findings<'db>,
}

/// What other declarations can learn from a body.
#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Leaks<'db> {
    pub(crate) hidden: Vec<Conditional<'db, Ty<'db>>>,
    pub(crate) raised: Vec<Conditional<'db, Ty<'db>>>,
    pub(crate) reliances: Vec<Conditional<'db, Site<'db>>>,
}

/// Something that is part of the instances in which the condition holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct Conditional<'db, T> {
    pub condition: Term<'db>,
    pub value: T,
}

impl<'db> TypedBody<'db> {
    pub fn has_moves(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node.kind, NodeKind::Move(_)))
    }
    pub(crate) fn leaks(&'db self) -> &'db Leaks<'db> {
        static NONE: Leaks<'static> =
            Leaks { hidden: Vec::new(), raised: Vec::new(), reliances: Vec::new() };
        self.leaks.as_deref().unwrap_or(&NONE)
    }
}

impl<'db> std::ops::Index<NodeId> for TypedBody<'db> {
    type Output = Node<'db>;

    fn index(&self, id: NodeId) -> &Node<'db> {
        &self.nodes[(id.0 - self.first) as usize]
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct Node<'db> {
    pub kind: NodeKind<'db>,
    pub ty: Ty<'db>,
    pub source: ExprId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub enum NodeKind<'db> {
    Error,
    /// A value without bytes.
    Unit,
    /// A small number of the node's type, which may be a float or a `Numeric` parameter.
    Number(i64),
    /// A comptime value, which may depend on parameters.
    Constant(Term<'db>),

    /// The runtime parameter with this index.
    Parameter(u32),
    Local(BindingId),
    /// A global, or a top-level constant.
    Static(Item<'db>),
    Field(NodeId, u32),
    /// A field that a shape promises. Only an instance knows where it is.
    ShapeField(NodeId, Text<'db>),
    Deref(NodeId),
    /// An element of an array or a slice.
    Index(NodeId, NodeId),

    Slice {
        base: NodeId,
        start: Option<NodeId>,
        end: Option<NodeId>,
    },
    Length(NodeId),
    AddressOf(NodeId),
    FunctionPointer(Term<'db>, Dispatch),
    Negate(NodeId),
    /// `!` or `~`.
    Not(NodeId),
    /// The operands have one type, but for shifts, and for a `u128` that is compared with an
    /// `i128`.
    Binary(BinaryOp, NodeId, NodeId),
    /// A conversion between numbers that wraps, saturates or rounds.
    Cast(NodeId),
    /// `x.to_int(T)`: truncates a float, and traps unless the value fits.
    CheckedCast(NodeId),
    /// `move x`, of a `Local` or a `Parameter`.
    Move(NodeId),
    /// The value in a place, read out without the check that it can be copied.
    Take(NodeId),
    IsNull(NodeId),
    Coerce(NodeId, Term<'db>),
    /// The function with all its comptime arguments, and the runtime ones.
    Call {
        function: Term<'db>,
        dispatch: Dispatch,
        arguments: Box<[NodeId]>,
    },
    CallPointer(NodeId, Box<[NodeId]>),
    Intrinsic(Intrinsic, Box<[NodeId]>),
    /// Each field's index and value, in the order of evaluation.
    Struct(Box<[(u32, NodeId)]>),
    Array(Box<[NodeId]>),
    Repeat(NodeId),
    Variant(u32, Option<NodeId>),

    /// Statements, then the value if it has one.
    Block(Box<[NodeId]>, Option<NodeId>),
    Let(BindingId, NodeId),
    Assign {
        place: NodeId,
        op: Option<BinaryOp>,
        value: NodeId,
    },
    Defer(NodeId),
    /// An action that runs only if its block is left by returning an error.
    ErrDefer(NodeId),
    If(Box<[Branch<'db>]>, Option<NodeId>),
    While(Branch<'db>),
    ForRange {
        binding: BindingId,
        start: NodeId,
        end: NodeId,
        is_inclusive: bool,
        body: NodeId,
    },
    /// A loop over an array or a slice. The binding is a copy of each element, or a pointer to it.
    ForEach {
        binding: BindingId,
        source: NodeId,
        is_borrowed: bool,
        body: NodeId,
    },
    Match(NodeId, Box<[Arm<'db>]>),
    Return(NodeId),
    Break,
    Continue,
    Try(NodeId),
    /// `orelse` or `catch`. `widen` is the coercion of the payload to the node's type.
    Fallback {
        tried: NodeId,
        binding: Option<BindingId>,
        fallback: NodeId,
        widen: Option<Term<'db>>,
    },
    Unwrap(NodeId),

    Ledger(LedgerNode<'db>, Box<[NodeId]>),
    /// Binds the parts of a tuple.
    Unpack(Box<[BindingId]>, NodeId),
}

/// How a call finds its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dispatch {
    /// It is no operation.
    Direct,
    /// Through the conformance of `Self`.
    Static,
    /// Likewise from a default body on its own `Self`, which keeps the surface that it runs on.
    OnSelf,
    /// Through a vtable of the first argument.
    Dynamic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Intrinsic {
    Print,
    Panic,
    Assert,
    RawAlloc,
    RawFree,
    /// The data pointer of a thin or fat pointer.
    Data,
    AsSlice,
    AssumeAligned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct Branch<'db> {
    pub test: Test<'db>,
    pub body: NodeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub enum Test<'db> {
    Runtime(NodeId),
    /// A condition that each instance decides, and where it is written.
    Comptime(Term<'db>, ExprId),
    /// An optional that holds a value.
    Present(BindingId, NodeId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct Arm<'db> {
    /// One or more. Only a lone pattern binds.
    pub patterns: Box<[Pattern<'db>]>,
    pub guard: Option<NodeId>,
    pub value: NodeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub enum Pattern<'db> {
    Any,
    Variant(u32, Option<BindingId>),
    /// A variant, and the binding that points to its payload in the matched place.
    Borrowed(u32, BindingId),
    /// An integer, a `bool`, an error, or a case of an enum union.
    Value(Term<'db>),
    /// The integers from the first to the second, both included.
    Range(Term<'db>, Term<'db>),
}

impl NodeKind<'_> {
    /// Whether it is a statement or a choice, rather than something computed from operands.
    pub fn is_control_flow(&self) -> bool {
        use NodeKind::*;
        matches!(
            self,
            Block(..)
                | Let(..)
                | Assign { .. }
                | Defer(_)
                | ErrDefer(_)
                | If(..)
                | Match(..)
                | Fallback { .. }
        ) || matches!(
            self,
            While(_) | ForRange { .. } | ForEach { .. } | Return(_) | Break | Continue | Unpack(..)
        )
    }

    /// Calls `visit` with each child, in the order of evaluation.
    pub fn for_each_child(&self, mut visit: impl FnMut(NodeId)) {
        use NodeKind::*;
        let branch = |branch: &Branch<'_>| match branch.test {
            Test::Runtime(tested) | Test::Present(_, tested) => [Some(tested), Some(branch.body)],
            Test::Comptime(..) => [None, Some(branch.body)],
        };
        match self {
            Error | Unit | Number(_) | Constant(_) | Parameter(_) | Local(_) | Static(_)
            | FunctionPointer(..) => {}
            Break | Continue => {}
            Field(only, _)
            | ShapeField(only, _)
            | Deref(only)
            | Length(only)
            | AddressOf(only)
            | Negate(only)
            | Not(only)
            | Cast(only)
            | CheckedCast(only)
            | Move(only)
            | Take(only)
            | ErrDefer(only)
            | IsNull(only)
            | Coerce(only, _)
            | Repeat(only)
            | Let(_, only)
            | Unpack(_, only)
            | Defer(only)
            | Return(only)
            | Try(only)
            | Unwrap(only) => visit(*only),
            Index(first, second)
            | Binary(_, first, second)
            | Assign { place: first, value: second, .. }
            | ForEach { source: first, body: second, .. }
            | Fallback { tried: first, fallback: second, .. } => {
                [*first, *second].into_iter().for_each(visit)
            }
            Slice { base, start, end } => {
                [Some(*base), *start, *end].into_iter().flatten().for_each(visit)
            }
            Call { arguments: list, .. } | Intrinsic(_, list) | Ledger(_, list) | Array(list) => {
                list.iter().copied().for_each(visit)
            }
            CallPointer(callee, arguments) => {
                [*callee].iter().chain(arguments).copied().for_each(visit)
            }
            Struct(fields) => fields.iter().for_each(|&(_, value)| visit(value)),
            Variant(_, payload) => payload.iter().copied().for_each(visit),
            Block(statements, value) => statements.iter().chain(value).copied().for_each(visit),
            If(branches, otherwise) => {
                branches.iter().flat_map(branch).chain([*otherwise]).flatten().for_each(visit)
            }
            While(only) => branch(only).into_iter().flatten().for_each(visit),
            ForRange { start, end, body, .. } => [*start, *end, *body].into_iter().for_each(visit),
            Match(scrutinee, arms) => [*scrutinee]
                .into_iter()
                .chain(arms.iter().flat_map(|arm| arm.guard.into_iter().chain([arm.value])))
                .for_each(visit),
        }
    }
}
