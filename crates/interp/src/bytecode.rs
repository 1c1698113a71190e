//! What functions are compiled to: operations on the registers of a frame, with every offset and
//! address resolved.
//!
//! A register is a [`Chunk`](crate::chunk::Chunk). A larger value takes several in a row, laid out
//! as in memory. Fields named `*_byte` count bytes from the start of the frame.

use catalyst_ir::{BinaryOp, FloatType, Function, IntType, Position, Trap};

use crate::{
    arithmetic::Number,
    image::{CallableIndex, SignatureId},
};

pub(crate) type Register = u32;

/// An index into [`Code::operations`].
pub(crate) type Label = u32;

pub(crate) struct Code<'m> {
    pub(crate) function: &'m Function,
    pub(crate) index: CallableIndex,
    pub(crate) signature: SignatureId,
    pub(crate) operations: Box<[Operation]>,
    /// The source of each operation.
    pub(crate) positions: Box<[Position]>,
    /// The arguments fill the first registers. The others up to this count start undefined.
    pub(crate) local_registers: usize,
    /// These lie among the scratch registers, after the locals.
    pub(crate) constants: Box<[(Register, u64)]>,
    pub(crate) registers: usize,
    /// What a call counts against the stack's limit: its registers and its locals in memory.
    pub(crate) frame_bytes: u64,
}

/// Registers in a row.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub(crate) first: Register,
    pub(crate) count: u32,
}

/// The operands of an operation on integers of up to 64 bits.
#[derive(Clone, Copy)]
pub(crate) struct Binary {
    pub(crate) to: Register,
    pub(crate) left: Register,
    pub(crate) right: Register,
    /// The bits of a register that the type leaves unused.
    pub(crate) spare: u8,
}

/// A comparison of integers of up to 64 bits.
#[derive(Clone, Copy)]
pub(crate) struct Comparison {
    pub(crate) to: Register,
    pub(crate) left: Register,
    pub(crate) right: Register,
    pub(crate) spare: u8,
    pub(crate) is_signed: bool,
    /// The orders that give `true`, from the low bit up: less, equal, greater.
    pub(crate) accepted: u8,
}

/// A plain tag byte is quicker to dispatch on than one packed into a field.
#[repr(u8)]
pub(crate) enum Operation {
    Copy {
        to: Register,
        from: Register,
    },
    CopyBytes {
        to_byte: u32,
        from_byte: u32,
        size: u32,
    },
    /// Takes up to 8 bytes out of a larger value.
    Extract {
        to: Register,
        from_byte: u32,
        size: u8,
    },
    /// Puts up to 8 bytes into a larger value.
    Insert {
        to_byte: u32,
        from: Register,
        size: u8,
    },
    Undefine(Span),
    Zero(Span),
    /// Copies the first element of an array over the rest.
    Repeat {
        array: Register,
        stride: u32,
        size: u32,
    },

    /// Gives a local its own allocation, until the function returns.
    AllocateLocal {
        to: Register,
        size: u32,
        align: u32,
    },
    Load {
        to: Register,
        pointer: Register,
        offset: u32,
        size: u8,
    },
    LoadBytes {
        to: Register,
        pointer: Register,
        offset: u32,
        size: u32,
    },
    Store {
        from: Register,
        pointer: Register,
        offset: u32,
        size: u8,
    },
    StoreBytes {
        from: Register,
        pointer: Register,
        offset: u32,
        size: u32,
    },
    Offset {
        to: Register,
        pointer: Register,
        index: Register,
        stride: u64,
    },

    AddSigned(Binary),
    AddUnsigned(Binary),
    SubtractSigned(Binary),
    SubtractUnsigned(Binary),
    MultiplySigned(Binary),
    MultiplyUnsigned(Binary),
    DivideSigned(Binary),
    DivideUnsigned(Binary),
    RemainderSigned(Binary),
    RemainderUnsigned(Binary),
    WrappingAdd(Binary),
    WrappingSubtract(Binary),
    WrappingMultiply(Binary),
    ShiftLeft(Binary),
    ShiftRightSigned(Binary),
    ShiftRightUnsigned(Binary),
    And(Binary),
    Or(Binary),
    Xor(Binary),
    Compare(Comparison),
    /// An operator with an operand of 128 bits.
    Wide {
        to: Register,
        left: Register,
        right: Register,
        operator: BinaryOp,
        int: IntType,
        is_right_wide: bool,
    },
    Float {
        to: Register,
        left: Register,
        right: Register,
        operator: BinaryOp,
        float: FloatType,
    },
    /// A conversion between integers of up to 64 bits. It extends the sign through the top
    /// `sign_spare` bits.
    Resize {
        to: Register,
        from: Register,
        sign_spare: u8,
        spare: u8,
    },
    Convert {
        to: Register,
        from: Register,
        source: Number,
        target: Number,
    },

    Assert {
        condition: Register,
        trap: Trap,
    },
    Jump(Label),
    Branch {
        condition: Register,
        then: Label,
        otherwise: Label,
    },
    /// A `Compare` and the `Assert` of its result. Most time goes into dispatch, so common pairs
    /// are joined.
    CompareAndAssert {
        trap: Trap,
        comparison: Comparison,
    },
    /// A `Compare` and the `Branch` on its result.
    CompareAndBranch {
        comparison: Comparison,
        then: Label,
        otherwise: Label,
    },
    Switch(Box<Switch>),
    Call(Box<Call>),
    Return(Span),
    Effect(Box<Effect>),
}

pub(crate) struct Switch {
    pub(crate) value: Register,
    pub(crate) is_wide: bool,
    /// Sorted by their values.
    pub(crate) cases: Box<[(u128, Label)]>,
    pub(crate) otherwise: Label,
}

pub(crate) struct Call {
    pub(crate) target: CallTarget,
    pub(crate) arguments: Arguments,
    pub(crate) result: Register,
}

/// What is copied, in order, to the start of the new frame.
pub(crate) enum Arguments {
    /// The usual case, and the quicker.
    Few(Box<[Register]>),
    Many(Box<[Span]>),
}

impl Arguments {
    pub(crate) fn new(spans: Vec<Span>) -> Arguments {
        if spans.iter().all(|span| span.count <= 8) {
            Arguments::Few(
                spans.iter().flat_map(|span| span.first..span.first + span.count).collect(),
            )
        } else {
            Arguments::Many(spans.into())
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum CallTarget {
    Direct(CallableIndex),
    /// The address in a register, which must be that of a function with this signature.
    Pointer(Register, SignatureId),
    /// Likewise the address that lies `offset` bytes into a vtable.
    Slot {
        vtable: Register,
        offset: u64,
        signature: SignatureId,
    },
}

/// An operation that needs more of the machine than a frame and memory.
pub(crate) enum Effect {
    Print(Box<[PrintItem]>),
    ReportError(Register),
    Allocate { to: Register, size: Register, align: Register },
    Free { pointer: Register, size: Register, align: Register },
    Trap { reason: Trap, message: Option<Bytes> },
}

pub(crate) enum PrintItem {
    Number(Register, Number),
    Bool(Register),
    Error(Register),
    Bytes(Bytes),
}

#[derive(Clone, Copy)]
pub(crate) struct Bytes {
    pub(crate) pointer: Register,
    pub(crate) length: Register,
}
