//! What a block does.

use crate::{Constant, LedgerOp, LocalId, Position, Symbol, Trap, Type};

/// A statement and its source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instruction {
    /// What it does.
    pub statement: Statement,
    /// Where it comes from.
    pub position: Position,
}

/// One step. A *word* is the unsigned integer type of a pointer's width.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Statement {
    /// Computes a value of the local's type, then puts it there. The value may read that same
    /// local.
    Assign(LocalId, Rvalue),
    /// Copies a value to a place of its type.
    Store(Place, Operand),
    /// Traps unless the `bool` is true.
    Assert(Operand, Trap),
    /// Writes the items to standard output with spaces between them, then a newline.
    Print(Vec<Printed>),
    /// Writes `error: NAME` and a newline to standard error.
    ReportError(Operand),
    /// Gives back a `ptr` from [`Rvalue::Allocate`], with the size and alignment that were asked
    /// for.
    Free(Box<[Operand; 3]>),
}

impl Statement {
    /// The place that it reads, writes or takes the address of. No statement has two.
    pub fn place(&self) -> Option<&Place> {
        match self {
            Statement::Store(place, _)
            | Statement::Assign(
                _,
                Rvalue::Load(place) | Rvalue::AddressOf(place) | Rvalue::Tag(place),
            ) => Some(place),
            _ => None,
        }
    }
}

/// An input of an instruction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operand {
    /// What the local holds when the instruction runs.
    Local(LocalId),
    /// A scalar.
    Constant(Constant),
}

/// An item of [`Statement::Print`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Printed {
    /// An integer in decimal, a float as C's `%.6f` (but `nan` has no sign), `true` or `false`, or
    /// an error's name.
    Value(Operand),
    /// A `ptr` to bytes, and their number as a word.
    Bytes(Operand, Operand),
}

/// Somewhere that holds a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// Where the path starts.
    pub base: PlaceBase,
    /// Steps into the base. None of them follows a pointer.
    pub path: Vec<Projection>,
}

/// The start of a [`Place`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PlaceBase {
    /// A local itself.
    Local(LocalId),
    /// The value of this type that a `ptr` local points to.
    Deref(LocalId, Type),
}

/// A step from a value to one of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Projection {
    /// The field of a struct with this index.
    Field(u32),
    /// The payload of the variant of a union with this index. The tag is neither read nor written.
    Payload(u32),
    /// The element of an array whose index, a word, is in this local. An earlier instruction has
    /// checked it.
    Index(LocalId),
}

/// A computation. Its type is that of the local it is assigned to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rvalue {
    /// A copy.
    Use(Operand),
    /// Bytes without a value. They may be copied, but nothing may depend on them.
    Undefined,
    /// All bytes zero: the null of a fat pointer or a slice.
    Zero,
    /// A copy of what the place holds.
    Load(Place),
    /// A `ptr` to the place. A local that is never the base of one can live in registers.
    AddressOf(Place),
    /// A `ptr` that is `index` values of type `element` past `pointer`.
    Offset {
        /// A `ptr`.
        pointer: Operand,
        /// A word.
        index: Operand,
        /// What is stepped over.
        element: Type,
    },
    /// An operator on one operand.
    Unary(UnaryOp, Operand),
    /// An operator on two operands.
    Binary(BinaryOp, Operand, Operand),
    /// A number as another number: integers wrap, and a float saturates to an integer, NaN to 0. Or
    /// a `ptr` as a word.
    Cast(Operand),
    /// A struct of these fields, or an array of these elements.
    Aggregate(Vec<Operand>),
    /// An array with this value in every element.
    Repeat(Operand),
    /// The variant of a union with this index and payload.
    Variant(u32, Operand),
    /// The tag of the union in the place.
    Tag(Place),
    /// A fat pointer of a `ptr` and a vtable for each component.
    Erase {
        /// The data pointer.
        data: Operand,
        /// The vtables, in the order of the components.
        vtables: Vec<Symbol>,
    },
    /// A fat pointer with the same data as another, and vtables that the other holds or points to.
    Upcast {
        /// The fat pointer that is read.
        object: LocalId,
        /// Where each vtable pointer of the result comes from.
        components: Vec<ComponentSource>,
    },
    /// The data pointer of a fat pointer.
    Data(LocalId),
    /// The result of a call.
    Call(Callee, Vec<Operand>),
    /// A `ptr` to fresh, undefined memory, or null. Both operands are words, and a size of 0 gives
    /// a `ptr` too.
    Allocate {
        /// The number of bytes.
        size: Operand,
        /// A power of two; anything else gives null.
        align: Operand,
    },
    /// An operation that only programs have, and its operands.
    Ledger(Box<LedgerOp>, Vec<Operand>),
}

/// Where an upcast finds one vtable pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ComponentSource {
    /// The component of the source to start from.
    pub component: u32,
    /// The word of that component's vtable to load, counted from its first slot; or none to take
    /// the vtable itself.
    pub base_word: Option<u32>,
}

/// What a call runs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Callee {
    /// A function or an extern.
    Direct(Symbol),
    /// The function or extern that a `ptr` local points to. The arguments and the destination give
    /// its signature.
    Pointer(LocalId),
    /// The function in a vtable's slot. It gets the object's data pointer in front of the
    /// arguments.
    Dynamic {
        /// The fat pointer.
        object: LocalId,
        /// Which of its vtable pointers to follow.
        component: u32,
        /// Which word of that vtable to load.
        slot: u32,
    },
}

/// An operator whose result has the type of its operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UnaryOp {
    /// Negates a float or a signed integer, and traps on overflow.
    Negate,
    /// Inverts a `bool`, or every bit of an integer.
    Not,
}

/// An operator on two operands of one type, but for shifts, whose amount is any integer.
///
/// Float arithmetic follows IEEE 754 and never traps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BinaryOp {
    /// Numbers; traps on overflow.
    Add,
    /// Numbers; traps on overflow.
    Subtract,
    /// Numbers; traps on overflow.
    Multiply,
    /// Numbers; truncates, and traps on zero and on overflow.
    Divide,
    /// Numbers; has the sign of the left operand, and traps on zero alone.
    Remainder,
    /// Integers.
    WrappingAdd,
    /// Integers.
    WrappingSubtract,
    /// Integers.
    WrappingMultiply,
    /// Integers; drops the bits that are shifted out, and traps on an oversized amount.
    ShiftLeft,
    /// Integers; keeps the sign of a signed one, and traps on an oversized amount.
    ShiftRight,
    /// Integers.
    BitAnd,
    /// Integers.
    BitOr,
    /// Integers.
    BitXor,
    /// Numbers, `bool`s, errors and `ptr`s, to a `bool`.
    Equal,
    /// Numbers, `bool`s, errors and `ptr`s, to a `bool`.
    NotEqual,
    /// Numbers, to a `bool`.
    Less,
    /// Numbers, to a `bool`.
    LessOrEqual,
    /// Numbers, to a `bool`.
    Greater,
    /// Numbers, to a `bool`.
    GreaterOrEqual,
}

impl BinaryOp {
    /// Whether the result is a `bool`, whatever the operands are.
    pub fn is_comparison(self) -> bool {
        use BinaryOp::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
        matches!(self, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
    }
}
