//! What a block does, and how it ends.

use catalyst_hir::{BinaryOp, ExprId, Item};
use catalyst_ty::{
    Term, Ty,
    programs::LedgerNode,
    term::Text,
    typed::{Dispatch, Intrinsic},
};

use crate::{BlockId, DeferId, Exit, LocalId, ScopeId};

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Statement<'db> {
    pub kind: StatementKind<'db>,
    pub source: ExprId,
    pub scope: ScopeId,
}

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum StatementKind<'db> {
    /// Gives a local its first value. Each branch of a choice has one of these for the result.
    Init(LocalId, Rvalue<'db>),
    /// Replaces the value in a place.
    Assign(Place<'db>, Rvalue<'db>),
    /// Drops a value that nothing uses.
    Discard(Operand<'db>),
    /// Traps unless the index is below the length of the array or the slice.
    CheckIndex(Place<'db>, Operand<'db>),
    /// Traps unless the optional holds a value.
    CheckPresent(Place<'db>),
    /// Marks where an action starts to be pending. It does nothing.
    Defer(DeferId),
}

/// Somewhere that holds a value.
#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Place<'db> {
    pub base: Base<'db>,
    /// Steps into the base. None of them follows a pointer.
    pub path: Vec<Projection<'db>>,
    /// The type at the end of the path.
    pub ty: Ty<'db>,
    /// The expression that the base comes from.
    pub source: ExprId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Base<'db> {
    Local(LocalId),
    /// The value of this type that the local points to.
    Deref(LocalId, Ty<'db>),
    /// A global or a top-level constant, and its type.
    Static(Item<'db>, Ty<'db>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Projection<'db> {
    /// A field of a struct, a tuple or a slice.
    Field(u32),
    /// The field of this type that a shape promises.
    ShapeField(Ty<'db>, Text<'db>),
    /// The element of an array whose index is in the local, and has been checked.
    Index(LocalId),
    /// The payload of an optional or an error union of this type.
    Payload(Ty<'db>),
    /// The payload of an enum's variant, or the error of an error union.
    Variant(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Operand<'db> {
    Copy(Place<'db>),
    /// `move x`, after which the local has no value. It stands only in a [`Rvalue::Use`].
    Move(Place<'db>),
    /// A value that is read out unchecked, even if it cannot be copied.
    Take(Place<'db>),
    Constant(Constant<'db>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Constant<'db> {
    pub value: Literal<'db>,
    pub ty: Ty<'db>,
    pub source: ExprId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Literal<'db> {
    /// A value without bytes.
    Unit,
    /// A small number of any numeric type.
    Number(i64),
    /// A comptime value, which may depend on parameters.
    Term(Term<'db>),
}

/// A computation. Its type is that of the place that it is put in.
#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Rvalue<'db> {
    Use(Operand<'db>),
    AddressOf(Place<'db>),
    /// A pointer to the element of a slice at an index that has been checked.
    ElementAddress(Place<'db>, Operand<'db>),
    /// The length of an array or a slice.
    Length(Place<'db>),
    /// A part of an array or a slice. It traps unless the bounds are in range.
    Slice {
        sequence: Place<'db>,
        start: Option<Box<Operand<'db>>>,
        end: Option<Box<Operand<'db>>>,
    },
    /// Whether an optional is not null, or an error union is no error.
    HoldsPayload(Place<'db>),
    FunctionPointer(Term<'db>, Dispatch),
    Negate(Operand<'db>),
    Not(Operand<'db>),
    /// Any operator but `and` and `or`. Integers that are compared may have different types.
    Binary(BinaryOp, Box<[Operand<'db>; 2]>),
    /// A conversion between numbers that wraps, saturates or rounds.
    Cast(Operand<'db>),
    /// A conversion to an integer that traps unless the value fits.
    CheckedCast(Operand<'db>),
    /// A value, its coercion, and the type that it becomes.
    Coerce(Operand<'db>, Term<'db>, Ty<'db>),
    /// The fields of a struct in the order of their declaration, or the elements of an array.
    Aggregate(Vec<Operand<'db>>),
    Repeat(Operand<'db>),
    /// A variant of an enum or of an error union, and its payload.
    Variant(u32, Operand<'db>),
    Call {
        function: Term<'db>,
        dispatch: Dispatch,
        arguments: Vec<Operand<'db>>,
    },
    CallPointer(Operand<'db>, Vec<Operand<'db>>),
    Intrinsic(Intrinsic, Vec<Operand<'db>>),
    /// What only programs do, but for a `final` block.
    Ledger(LedgerNode<'db>, Vec<Operand<'db>>),
}

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Terminator<'db> {
    Goto(BlockId),
    Branch {
        condition: Operand<'db>,
        then: BlockId,
        otherwise: BlockId,
    },
    /// A branch that each instance decides.
    Comptime {
        condition: Term<'db>,
        then: BlockId,
        otherwise: BlockId,
    },
    /// Goes to the block of the first case that the place matches.
    Switch {
        place: Place<'db>,
        cases: Vec<(Case<'db>, BlockId)>,
        otherwise: BlockId,
    },
    /// Runs a deferred action, and goes on at its continuation for this exit.
    EnterDefer(DeferId, Exit),
    /// The end of a deferred action.
    LeaveDefer(DeferId),
    /// Puts a future in `result`, whose code starts at `entry`, and goes on at `next`.
    Final {
        captures: Vec<Capture<'db>>,
        entry: BlockId,
        result: LocalId,
        next: BlockId,
    },
    /// The end of the code of a `final` block.
    LeaveFinal,
    Return(Operand<'db>),
    /// Follows what never gives a value.
    Unreachable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Case<'db> {
    Variant(u32),
    /// An integer, a `bool`, an error, or a case of an enum union.
    Value(Term<'db>),
}

/// A value that a `final` block takes from outside, and the local that holds it inside.
#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Capture<'db> {
    pub value: Operand<'db>,
    pub local: LocalId,
}

impl<'db> Place<'db> {
    /// The local that it is, if it is all of one.
    pub fn as_local(&self) -> Option<LocalId> {
        match self.base {
            Base::Local(local) if self.path.is_empty() => Some(local),
            Base::Local(_) | Base::Deref(..) | Base::Static(..) => None,
        }
    }

    /// The local that it lies in, or that points to it.
    pub fn root(&self) -> Option<LocalId> {
        match self.base {
            Base::Local(local) | Base::Deref(local, _) => Some(local),
            Base::Static(..) => None,
        }
    }

    pub(crate) fn project(mut self, step: Projection<'db>, ty: Ty<'db>) -> Place<'db> {
        self.path.push(step);
        Place { ty, ..self }
    }
}

impl<'db> Operand<'db> {
    pub fn place(&self) -> Option<&Place<'db>> {
        match self {
            Operand::Copy(place) | Operand::Move(place) | Operand::Take(place) => Some(place),
            Operand::Constant(_) => None,
        }
    }

    pub fn ty(&self) -> Ty<'db> {
        match self {
            Operand::Copy(place) | Operand::Move(place) | Operand::Take(place) => place.ty,
            Operand::Constant(constant) => constant.ty,
        }
    }

    pub fn source(&self) -> ExprId {
        match self {
            Operand::Copy(place) | Operand::Move(place) | Operand::Take(place) => place.source,
            Operand::Constant(constant) => constant.source,
        }
    }
}

impl<'db> Rvalue<'db> {
    /// Calls `visit` with each place that it reads or takes the address of.
    pub fn for_each_place(&self, mut visit: impl FnMut(&Place<'db>)) {
        use Rvalue::*;
        match self {
            FunctionPointer(..) => {}
            AddressOf(place) | Length(place) | HoldsPayload(place) => visit(place),
            ElementAddress(place, index) => {
                [place].into_iter().chain(index.place()).for_each(visit)
            }
            Slice { sequence, start, end } => {
                visit(sequence);
                start.iter().chain(end).filter_map(|bound| bound.place()).for_each(visit);
            }
            Use(only)
            | Negate(only)
            | Not(only)
            | Cast(only)
            | CheckedCast(only)
            | Coerce(only, ..)
            | Repeat(only)
            | Variant(_, only) => only.place().into_iter().for_each(visit),
            Binary(_, operands) => operands.iter().filter_map(Operand::place).for_each(visit),
            Aggregate(list)
            | Call { arguments: list, .. }
            | Intrinsic(_, list)
            | Ledger(_, list) => list.iter().filter_map(Operand::place).for_each(visit),
            CallPointer(callee, list) => {
                [callee].into_iter().chain(list).filter_map(Operand::place).for_each(visit)
            }
        }
    }
}

impl<'db> StatementKind<'db> {
    /// Calls `visit` with each place that it uses. To overwrite a whole local is not to use it.
    pub fn for_each_use(&self, mut visit: impl FnMut(&Place<'db>)) {
        match self {
            StatementKind::Init(_, value) => value.for_each_place(visit),
            StatementKind::Assign(place, value) => {
                value.for_each_place(&mut visit);
                if place.as_local().is_none() {
                    visit(place);
                }
            }
            StatementKind::Discard(value) => value.place().into_iter().for_each(visit),
            StatementKind::CheckIndex(place, index) => {
                [place].into_iter().chain(index.place()).for_each(visit)
            }
            StatementKind::CheckPresent(place) => visit(place),
            StatementKind::Defer(_) => {}
        }
    }

    /// The local that it gives a whole new value.
    pub fn overwritten(&self) -> Option<LocalId> {
        use StatementKind::*;
        match self {
            Init(local, _) => Some(*local),
            Assign(place, _) => place.as_local(),
            Discard(_) | CheckIndex(..) | CheckPresent(_) | Defer(_) => None,
        }
    }
}

impl<'db> Terminator<'db> {
    /// Calls `visit` with each place that it reads.
    pub fn for_each_use(&self, mut visit: impl FnMut(&Place<'db>)) {
        use Terminator::*;
        match self {
            Branch { condition: value, .. } | Return(value) => {
                value.place().into_iter().for_each(visit)
            }
            Switch { place, .. } => visit(place),
            Final { captures, .. } => {
                captures.iter().filter_map(|it| it.value.place()).for_each(visit)
            }
            Goto(_)
            | Comptime { .. }
            | EnterDefer(..)
            | LeaveDefer(_)
            | LeaveFinal
            | Unreachable => {}
        }
    }

    pub(crate) fn for_each_target(&mut self, mut visit: impl FnMut(&mut BlockId)) {
        use Terminator::*;
        match self {
            Goto(target) => visit(target),
            Branch { then: first, otherwise: second, .. }
            | Comptime { then: first, otherwise: second, .. }
            | Final { entry: first, next: second, .. } => {
                [first, second].into_iter().for_each(visit)
            }
            Switch { cases, otherwise, .. } => {
                cases.iter_mut().map(|(_, it)| it).chain([otherwise]).for_each(visit)
            }
            EnterDefer(..) | LeaveDefer(_) | LeaveFinal | Return(_) | Unreachable => {}
        }
    }
}
