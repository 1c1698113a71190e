//! Expressions in arenas, with their local names resolved. Headers and bodies both consist of them.

use la_arena::{Arena, Idx};

use crate::{Builtin, Name};

pub type ExprId = Idx<Expr>;
pub type BindingId = Idx<Binding>;

/// The expressions of one header or one body.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct ExprStore {
    pub exprs: Arena<Expr>,
    pub bindings: Arena<Binding>,
    /// Each name that was declared twice in one scope: the second word, then the first.
    pub duplicates: Box<[(ExprId, ExprId)]>,
    /// In the order of the source.
    pub attributes: Box<[Attribute]>,
}

/// `@path` or `@path(arguments)`.
#[derive(Debug, PartialEq, Eq)]
pub struct Attribute {
    pub target: AttributeTarget,
    /// A name, or fields of one. The `@` is not part of its range.
    pub path: ExprId,
    pub arguments: Box<[ExprId]>,
}

/// What an attribute stands before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AttributeTarget {
    /// The declaration whose header this is.
    Declaration,
    /// The `struct`, `enum`, `error` or `contract` expression that this is the header of.
    Definition,
    Field(u32),
    Parameter(u32),
    /// Any other type expression, or a local declaration.
    Expr(ExprId),
}

impl ExprStore {
    /// The text of a [`Expr::Word`], which is empty if the source lacks it.
    pub fn word(&self, word: ExprId) -> &Name {
        static MISSING: Name = Name::new_static("");
        match &self.exprs[word] {
            Expr::Word(name) => name,
            _ => &MISSING,
        }
    }

    /// The parts of `A & B & C` from left to right, however it is bracketed. Anything else is its
    /// own only part.
    pub fn conjuncts(&self, whole: ExprId) -> Vec<ExprId> {
        let mut pending = vec![whole];
        let mut parts = Vec::new();
        while let Some(expr) = pending.pop() {
            match &self.exprs[expr] {
                Expr::Chain(first, links)
                    if links
                        .first()
                        .is_some_and(|link| link.op == LinkOp::Binary(BinaryOp::BitAnd)) =>
                {
                    pending.extend(links.iter().rev().map(|link| link.operand).chain([*first]));
                }
                _ => parts.push(expr),
            }
        }
        parts
    }
}

/// A local name.
#[derive(Debug, PartialEq, Eq)]
pub struct Binding {
    /// A [`Expr::Missing`] for the binding that holds what a pattern takes apart.
    pub word: ExprId,
    pub is_mutable: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Expr {
    /// What a syntax error left out.
    Missing,
    /// A name that is not looked up in any scope, such as a field's. It is a node so that errors
    /// can point at it.
    Word(Name),
    Literal(Literal),

    Local(BindingId),
    /// A comptime parameter, counting from the parent's first. A contract's `Self` follows its
    /// declared ones.
    Generic(u32),
    /// A runtime parameter, named in its own function's header.
    RuntimeParameter(Name),
    /// A variable of the comptime function around a definition. That function is `levels` parents
    /// up.
    Captured {
        binding: BindingId,
        levels: u32,
    },
    /// A declaration of this file.
    FileName(Name),
    Builtin(Builtin),
    /// A name of the prelude, or of nothing.
    OuterName(Name),

    Prefix(PrefixOp, ExprId),
    /// Operators of one precedence, applied from the left. With none, it is a callee in brackets.
    Chain(ExprId, Box<[Link]>),

    Field(ExprId, ExprId),
    Call(ExprId, Box<[ExprId]>),
    Index(ExprId, ExprId),
    Slice(ExprId, Option<ExprId>, Option<ExprId>),
    Deref(ExprId),
    Unwrap(ExprId),
    StructLiteral(Option<ExprId>, Box<[NamedExpr]>),

    PointerType {
        is_mutable: bool,
        pointee: ExprId,
    },
    SliceType {
        is_mutable: bool,
        element: ExprId,
    },
    ArrayType {
        length: ExprId,
        element: ExprId,
    },
    FunctionType {
        parameters: Box<[ExprId]>,
        result: ExprId,
    },
    ErrorUnionType {
        payload: ExprId,
        errors: Option<ExprId>,
    },
    ErrorSet(Box<[ExprId]>),
    Shape(Box<[NamedExpr]>),
    Kind(ParameterKind),

    ErrorValue(ExprId),
    Variant(ExprId),
    Array(Box<[ExprId]>),
    Repeat {
        element: ExprId,
        length: ExprId,
    },

    Block(Box<[ExprId]>),
    If {
        branches: Box<[Branch]>,
        otherwise: Option<ExprId>,
    },
    While(Branch),
    For {
        binding: BindingId,
        source: ExprId,
        end: Option<ExprId>,
        body: ExprId,
    },
    Match {
        scrutinee: ExprId,
        arms: Box<[Arm]>,
    },
    Return(Option<ExprId>),
    Break,
    Continue,
    Let {
        binding: BindingId,
        ty: Option<ExprId>,
        value: ExprId,
    },
    Assign {
        place: ExprId,
        op: Option<BinaryOp>,
        value: ExprId,
    },
    Defer(ExprId),

    /// `Interface@(target)`.
    Remote(ExprId, Box<[ExprId]>),
    Tuple(Box<[ExprId]>),
    /// `const (a, b) = value`.
    Unpack(Box<[BindingId]>, ExprId),
    /// `final { }`. The bindings before `first_binding` are outside it.
    Final {
        first_binding: u32,
        body: ExprId,
    },
    /// The declaration with this index among those nested in the same top-level one: a `struct`,
    /// `enum`, `error` or `contract` expression, or a local constant that such an expression names.
    Nested(u32),
    /// `include("path")` or `module("name")`.
    Load(Load),
    /// The result type of a function that leaves it out.
    Inferred,
    /// A number literal, and the type that its suffix names.
    Suffixed(ExprId, ExprId),
    /// `start..end` or `start..=end`. Directly in an index, the first is a [`Expr::Slice`].
    Range {
        start: ExprId,
        end: ExprId,
        is_inclusive: bool,
    },
    /// `fn(A, B) R`. [`Expr::FunctionType`] is the dialect's pointer to one.
    BareFunctionType {
        parameters: Box<[ExprId]>,
        result: ExprId,
    },
    /// V1's `satisfies(.{ })`. [`Expr::Shape`] is `mutable_fields(.{ })`, and the dialect's
    /// `satisfies`.
    ReadonlyShape(Box<[NamedExpr]>),
    /// `const { a, b } = value` or `const [a, b] = value`. A pattern anywhere else binds a hidden
    /// local, and its body starts with one of these.
    Destructure {
        pattern: Box<Destructuring>,
        ty: Option<ExprId>,
        value: ExprId,
    },
    /// V1's loop, which goes through contracts. `is_mutable` is `for var`.
    ForIn {
        binding: BindingId,
        is_mutable: bool,
        source: ExprId,
        body: ExprId,
    },
    ErrDefer(ExprId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Load {
    Include(Box<str>),
    Module(Box<str>),
}

#[derive(Debug, PartialEq, Eq)]
pub enum Destructuring {
    Fields(Box<[FieldBinding]>),
    Elements(Box<[BindingId]>),
}

/// `field`, `local = field`, `&field` or `local = &field`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FieldBinding {
    /// The field's word, which is another node than the binding's even where they are one token.
    pub field: ExprId,
    pub binding: BindingId,
    pub is_borrowed: bool,
}

impl Expr {
    /// What a suffix is applied to. Following these is not nesting, so it may go on for any length.
    pub fn suffix_base(&self) -> Option<ExprId> {
        match *self {
            Expr::Field(base, _)
            | Expr::Call(base, _)
            | Expr::Index(base, _)
            | Expr::Slice(base, ..)
            | Expr::Remote(base, _)
            | Expr::Deref(base)
            | Expr::Unwrap(base) => Some(base),
            Expr::StructLiteral(base, _) => base,
            _ => None,
        }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum Literal {
    Int(u64),
    /// An integer of over 64 bits, or `None` if of over 128.
    WideInt(Option<Box<u128>>),
    /// An integer of V1 of over 128 bits and at most 256, as its high and low half.
    HugeInt(Box<[u128; 2]>),
    /// The bits of the nearest `f32` and of the nearest `f64`.
    Float(u32, u64),
    Byte(u8),
    String(Box<[u8]>),
    Bool(bool),
    Null,
    Undefined,
}

/// The keywords that stand only as the type of a comptime parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParameterKind {
    Contract,
    DynContract,
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PrefixOp {
    Negate,
    Not,
    Complement,
    AddressOf,
    Try,
    Optional,
    Dyn,
    Impl,
    Comptime,
    Public,
    Move,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub op: LinkOp,
    pub operand: ExprId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkOp {
    Binary(BinaryOp),
    As,
    Orelse,
    Catch(Option<BindingId>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum BinaryOp {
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
    And,
    Or,
}

impl BinaryOp {
    pub fn spelling(self) -> &'static str {
        const SPELLINGS: [&str; 21] = [
            "+", "-", "*", "/", "%", "+%", "-%", "*%", "<<", ">>", "&", "|", "^", "==", "!=", "<",
            "<=", ">", ">=", "and", "or",
        ];
        SPELLINGS[self as usize]
    }

    pub fn is_comparison(self) -> bool {
        (BinaryOp::Equal..=BinaryOp::GreaterOrEqual).contains(&self)
    }

    pub fn is_equality(self) -> bool {
        matches!(self, BinaryOp::Equal | BinaryOp::NotEqual)
    }

    pub fn is_logical(self) -> bool {
        matches!(self, BinaryOp::And | BinaryOp::Or)
    }

    pub fn is_shift(self) -> bool {
        matches!(self, BinaryOp::ShiftLeft | BinaryOp::ShiftRight)
    }
}

/// A field of a literal or of a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NamedExpr {
    pub word: ExprId,
    pub value: ExprId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Branch {
    pub condition: Condition,
    pub body: ExprId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Runtime(ExprId),
    Comptime(ExprId),
    /// `const name = optional`.
    Present(BindingId, ExprId),
    /// The condition of a V1 `if`. What it is made of says whether it is decided at compile time.
    Either(ExprId),
    /// `if name`, for a local: the binding hides that local in the branch, and is its payload if it
    /// is an optional.
    Rebind(BindingId, ExprId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arm {
    /// One or more. Only a lone pattern binds.
    pub patterns: Box<[Pattern]>,
    pub guard: Option<ExprId>,
    pub value: ExprId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    Wildcard,
    /// `.name`, `.name(binding)` or `Type.name(binding)`.
    Variant {
        qualifier: Option<ExprId>,
        word: ExprId,
        binding: Option<BindingId>,
        /// It is `.name(&binding)`.
        is_borrowed: bool,
    },
    /// A value, or a [`Expr::Range`].
    Value(ExprId),
}
