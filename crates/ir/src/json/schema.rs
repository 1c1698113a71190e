//! Version 1 of the JSON format. Users store it, so every name here is fixed.
//!
//! These types stand apart from the IR's own so that the IR can change without changing the format.
//! None of them is recursive, which bounds the nesting of a document.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::programs::{LedgerOp, LedgerType, Program};

pub(super) type Text<'a> = Cow<'a, str>;

/// Lines below the function's origin, and the column.
pub(super) type Position = (u32, u32);

/// A module. The functions are a parameter so that the writer can convert them one at a time.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Document<'a, Functions> {
    pub(super) version: u64,
    pub(super) pointer_bits: u8,
    pub(super) entry: Option<Text<'a>>,
    pub(super) roots: Vec<Text<'a>>,
    pub(super) errors: Vec<Text<'a>>,
    pub(super) types: Vec<Type<'a>>,
    pub(super) shapes: Vec<Shape<'a>>,
    pub(super) vtables: Vec<VTable<'a>>,
    pub(super) globals: Vec<Global<'a>>,
    pub(super) externs: Vec<Extern<'a>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) programs: Vec<Program<'a>>,
    pub(super) functions: Functions,
    pub(super) origins: Vec<Origin<'a>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Type<'a> {
    pub(super) name: Text<'a>,
    pub(super) size: u64,
    pub(super) align: u64,
    pub(super) kind: TypeKind<'a>,
}

/// An array's length is a string, since one of empty elements may be longer than JavaScript can
/// count.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub(super) enum TypeKind<'a> {
    Void,
    Bool,
    Int { bits: u8, signed: bool },
    Float { bits: u8 },
    Pointer,
    Error,
    Struct { fields: Vec<Member<'a>> },
    Array { element: Text<'a>, length: Text<'a> },
    Union { tag: Text<'a>, variants: Vec<Member<'a>> },
    Dyn { shapes: Vec<Text<'a>> },
    Ledger(#[serde(with = "LedgerType")] crate::LedgerType),
}

/// A field or a variant.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Member<'a> {
    pub(super) name: Text<'a>,
    #[serde(rename = "type")]
    pub(super) ty: Text<'a>,
    pub(super) offset: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Signature<'a> {
    pub(super) parameters: Vec<Text<'a>>,
    pub(super) result: Text<'a>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Shape<'a> {
    pub(super) symbol: Text<'a>,
    pub(super) contract: Text<'a>,
    pub(super) slots: Vec<SlotShape<'a>>,
    pub(super) base_shapes: Vec<Text<'a>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SlotShape<'a> {
    pub(super) operation: Text<'a>,
    pub(super) signature: Signature<'a>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct VTable<'a> {
    pub(super) symbol: Text<'a>,
    pub(super) shape: Text<'a>,
    pub(super) contract: Text<'a>,
    pub(super) implementer: Text<'a>,
    pub(super) slots: Vec<Slot<'a>>,
    pub(super) bases: Vec<Text<'a>>,
    pub(super) base_vtables: Vec<Text<'a>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Slot<'a> {
    pub(super) operation: Text<'a>,
    pub(super) function: Text<'a>,
    #[serde(with = "SlotFiller")]
    pub(super) filler: crate::SlotFiller,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "crate::SlotFiller", rename_all = "snake_case")]
enum SlotFiller {
    Implementation,
    Default,
    Adapter,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Global<'a> {
    pub(super) symbol: Text<'a>,
    #[serde(rename = "type")]
    pub(super) ty: Text<'a>,
    pub(super) mutable: bool,
    pub(super) initializer: Vec<InitializerNode<'a>>,
}

/// An initializer is a flat list in which each node is followed by its parts.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub(super) enum InitializerNode<'a> {
    Undefined,
    Zero,
    Scalar(Operand<'a>),
    Aggregate { parts: usize },
    Repeat,
    Variant { index: u32 },
    Erased { data: Operand<'a>, vtables: Vec<Text<'a>> },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Extern<'a> {
    pub(super) name: Text<'a>,
    pub(super) symbol: Text<'a>,
    pub(super) signature: Signature<'a>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Origin<'a> {
    pub(super) function: Text<'a>,
    pub(super) file: Text<'a>,
    pub(super) line: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Function<'a> {
    pub(super) name: Text<'a>,
    pub(super) symbol: Text<'a>,
    pub(super) signature: Signature<'a>,
    pub(super) locals: Vec<Local<'a>>,
    pub(super) blocks: Vec<Block<'a>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Local<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) name: Option<Text<'a>>,
    #[serde(rename = "type")]
    pub(super) ty: Text<'a>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Block<'a> {
    pub(super) instructions: Vec<Instruction<'a>>,
    pub(super) terminator: Terminator<'a>,
    pub(super) position: Position,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Instruction<'a> {
    pub(super) statement: Statement<'a>,
    pub(super) position: Position,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub(super) enum Statement<'a> {
    Assign {
        local: u32,
        value: Rvalue<'a>,
    },
    Store {
        place: Place<'a>,
        value: Operand<'a>,
    },
    Assert {
        condition: Operand<'a>,
        #[serde(with = "Trap")]
        reason: crate::Trap,
    },
    Print(Vec<Printed<'a>>),
    ReportError(Operand<'a>),
    Free {
        pointer: Operand<'a>,
        size: Operand<'a>,
        align: Operand<'a>,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub(super) enum Printed<'a> {
    Value(Operand<'a>),
    Bytes(Bytes<'a>),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Bytes<'a> {
    pub(super) pointer: Operand<'a>,
    pub(super) length: Operand<'a>,
}

/// A local or a constant. Integers are decimal strings and floats hexadecimal bits, so that no
/// reader rounds them.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub(super) enum Operand<'a> {
    Local(u32),
    Void,
    Bool(bool),
    Int {
        #[serde(rename = "type")]
        ty: Text<'a>,
        value: String,
    },
    F32(String),
    F64(String),
    Error(Text<'a>),
    Null,
    Function(Text<'a>),
    Global {
        symbol: Text<'a>,
        offset: u64,
    },
    Utf8(Text<'a>),
    Hex(String),
}

/// With a `pointee`, the path starts at what the local points to.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Place<'a> {
    pub(super) local: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) pointee: Option<Text<'a>>,
    pub(super) path: Vec<Projection>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub(super) enum Projection {
    Field(u32),
    Payload(u32),
    Index { local: u32 },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub(super) enum Rvalue<'a> {
    Use(Operand<'a>),
    Undefined,
    Zero,
    Load(Place<'a>),
    AddressOf(Place<'a>),
    Offset {
        pointer: Operand<'a>,
        index: Operand<'a>,
        element: Text<'a>,
    },
    Unary {
        #[serde(with = "UnaryOp")]
        operator: crate::UnaryOp,
        operand: Operand<'a>,
    },
    Binary {
        #[serde(with = "BinaryOp")]
        operator: crate::BinaryOp,
        left: Operand<'a>,
        right: Operand<'a>,
    },
    Cast(Operand<'a>),
    Aggregate(Vec<Operand<'a>>),
    Repeat(Operand<'a>),
    Variant {
        index: u32,
        payload: Operand<'a>,
    },
    Tag(Place<'a>),
    Erase {
        data: Operand<'a>,
        vtables: Vec<Text<'a>>,
    },
    Upcast {
        object: u32,
        components: Vec<ComponentSource>,
    },
    Data {
        object: u32,
    },
    Call {
        callee: Callee<'a>,
        arguments: Vec<Operand<'a>>,
    },
    Allocate {
        size: Operand<'a>,
        align: Operand<'a>,
    },
    Ledger {
        operation: LedgerOp<'a>,
        operands: Vec<Operand<'a>>,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ComponentSource {
    pub(super) component: u32,
    pub(super) base_word: Option<u32>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub(super) enum Callee<'a> {
    Direct(Text<'a>),
    Pointer { local: u32 },
    Dynamic { object: u32, component: u32, slot: u32 },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub(super) enum Terminator<'a> {
    Goto(u32),
    Branch {
        condition: Operand<'a>,
        then: u32,
        otherwise: u32,
    },
    Switch {
        value: Operand<'a>,
        cases: Vec<Case<'a>>,
        otherwise: u32,
    },
    Return(Operand<'a>),
    Trap {
        #[serde(with = "Trap")]
        reason: crate::Trap,
        message: Option<Bytes<'a>>,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Case<'a> {
    pub(super) value: Operand<'a>,
    pub(super) block: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "crate::UnaryOp", rename_all = "snake_case")]
enum UnaryOp {
    Negate,
    Not,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "crate::BinaryOp", rename_all = "snake_case")]
enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    WrappingAdd,
    WrappingSubtract,
    WrappingMultiply,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "crate::Trap", rename_all = "snake_case")]
enum Trap {
    Overflow,
    DivisionByZero,
    OversizedShift,
    OutOfRange,
    NullUnwrap,
    Misaligned,
    AssertionFailed,
    Panic,
    Unreachable,
}
