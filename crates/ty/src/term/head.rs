//! The heads of terms. Each one's comment lists its arguments.

use catalyst_hir::{BinaryOp, File, FloatTy, IntTy, Item, LedgerTy, TypeClass};

use super::{Integer, Mentions};
use crate::{
    Db, Surface,
    evaluation::{Request, Thunk},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub enum Head<'db> {
    /// A mistake that has been reported.
    Error,
    /// A failed evaluation, which whoever asked for it must report.
    Fault(Fault),

    /// The comptime parameter with this index, and the item that declares it.
    Parameter(Item<'db>, u32),
    /// A `_` that is yet to be inferred. None outlives the expression it is in.
    InferenceVar(u32),
    /// `Self`, in an applied contract that is considered apart from any implementer.
    Implementer,

    /// The type of `return`, `break`, `continue` and `panic`.
    Never,
    Void,
    Bool,
    Int(IntTy),
    Float(FloatTy),
    /// `opaque`.
    OpaquePointee,
    /// The pointee.
    Pointer {
        is_mutable: bool,
    },
    /// The element.
    Slice {
        is_mutable: bool,
    },
    /// The length and the element.
    Array,
    /// The payload.
    Optional,
    /// The payload and the errors.
    ErrorUnion,
    /// Error names, parameters and inferred sets, sorted.
    ErrorSet,
    /// The set that this function's `T!` stands for. Its comptime arguments.
    InferredErrors(Item<'db>),
    /// The parameters, then the result.
    FunctionPointer,
    /// A struct or an enum. Its arguments.
    Data(Item<'db>),
    /// The constraint.
    Dyn,
    /// The type that this function's `comptime C` stands for. Its comptime arguments.
    Opaque(Item<'db>),
    /// The type of `I.dyn_metadata(C)`: `I` and `C`.
    Metadata,
    /// The type of `surface`.
    SurfaceType,
    Ledger(LedgerTy),
    /// The several results of a function.
    Tuple,

    /// An applied contract. Its arguments, without `Self`.
    Contract(Item<'db>),
    /// Its fields, sorted.
    Shape,
    /// The type.
    ShapeField(Text<'db>),
    Numeric,
    /// Two or more components, sorted.
    Intersection,

    Boolean(bool),
    Integer(Integer),
    /// The bits of the value as an `f64`.
    Real(FloatTy, u64),
    /// A string.
    Bytes(Text<'db>),
    /// An address, an identifier or a field element, as it is written.
    LedgerValue(Text<'db>),
    /// An error, as a value or as a member of a set. In V1, the [`Head::Data`] of the set that
    /// declares it.
    ErrorName(Text<'db>),
    /// The variant with this index, of an enum, an optional or an error union. That type, then any
    /// payload.
    Variant(u32),
    /// The fields of a struct, or the elements of an array.
    Aggregate,
    /// An array of one element repeated. That element.
    Repeat,
    Null,
    Undefined,
    /// A pointer into this global or constant. The indices of the fields and elements that lead
    /// there.
    Address(Item<'db>),
    /// A pointer to a value without a name. The value and its type.
    Anonymous,
    /// A function, or a pointer to it. Its comptime arguments, its parent's first.
    Function(Item<'db>),
    /// A slice or a fat pointer. The thin pointer that it was made from, that one's type, and the
    /// coercion.
    Coerced,
    /// A coercion. The coercion of the payload, or for [`Step::ToDyn`] the implementer with its
    /// conformances.
    Coercion(Step),

    /// `surface`.
    CurrentSurface,
    /// `.static` or `.dynamic`.
    Surface(Surface),
    /// An operator that waits for a parameter. The operand.
    Negate,
    /// `!` or `~`. The operand.
    Not,
    /// Both operands. Those of `==` and `!=` may be types or constraints.
    Binary(BinaryOp),
    /// The number, and the type it becomes.
    Cast,
    /// A question that waits for a parameter or a hidden type.
    Reflection(Reflection),
    /// Two or more enums or parameters, sorted. Its cases are those of each member in turn.
    EnumUnion,
    /// A case of an enum union. Its [`Head::Variant`] in the member, and the union.
    UnionCase,
    /// An integer type of a width that does not exist at run time.
    OddInt {
        is_signed: bool,
        bits: u8,
    },
    /// `fn(A, B) R`, which has no size. The parameters, then the result.
    FunctionType,
    /// The one member of the set `Error`.
    AnyError,
    /// A constraint that the kind of a type decides.
    Class(TypeClass),
    /// A field of a shape that may only be read. The type.
    ReadonlyField(Text<'db>),
    /// A function of a shape. Its function type.
    ShapeFunction(Text<'db>),
    /// `Self` in a shape.
    ShapeSelf,
    /// The inherent function of this name, once the type is known. That type.
    ShapeCall(Text<'db>),
    /// What a factory that is not plain gives, once its arguments are known. Those arguments.
    Applied(Item<'db>),
    /// `T == U` as V1's predicate. Both types.
    SameType,
    /// A condition that gives no facts about types. That condition.
    Truth,
    /// The number, and the integer type that must hold it.
    CheckedCast,
    /// A comptime argument with conformances. The type, then each witness.
    Witnessed,
    /// A chosen conformance. The type, the applied contract, and the [`Head::Impl`].
    Witness,
    /// A conformance that generic code takes from a fact. The type, the applied contract, the
    /// constraint of the fact, the [`Head::Carrier`] that may have it, and the [`Head::Scope`] to
    /// choose in if an `if` stated the fact.
    Lookup,
    /// A comptime argument that is only asked for its witnesses. That argument.
    Carrier,
    /// An impl. Its arguments.
    Impl(Item<'db>),
    /// The file in which a question about conformances is written.
    Scope(File),

    /// `Type`, as the type of a value in code that runs at compile time.
    TypeType,
    /// A value of that type. The type or the constraint that it stands for.
    TypeValue,
    /// What a value of that type stands for, once the value is known. That value.
    Denoted,
    /// A job: the function, then the value of each runtime argument.
    Call,
    /// A job. The arguments of its owner, if it needs any.
    Thunk(Thunk<'db>),
    /// The result of a job. That job.
    Evaluated,
    /// A variable of a factory, as a definition in it sees it. The factory's job, and a number for
    /// the two.
    Captured,
    /// A function that the compiler answers. The template, the result's type, then each operand's
    /// type.
    Request(Request),
    /// A value that only running code has. It is a node while checking, and an operand in a
    /// request.
    Operand(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Reflection {
    /// A type and a constraint, then a [`Head::Scope`] unless whoever evaluates it gives the scope.
    Implements,
    /// A type and a constraint.
    ErasesTo,
    /// A constraint.
    IsDynSafe,
    /// A type.
    SizeOf,
    /// A type.
    AlignOf,
    /// A type.
    TypeId,
    /// A type or a constraint.
    Is(Predicate),
    /// The constraint of a `dyn` type.
    ContractOf,
    /// The type in which an integer of the first type is compared with one of the second.
    ComparedAs,
    /// The number type with this many bits.
    NumberType(NumberKind),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum NumberKind {
    Signed,
    Unsigned,
    Float,
}

/// The predicates that the form of a type or a constraint decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Predicate {
    Concrete,
    Constraint,
    Sized,
    Structural,
    Contract,
    Aggregate,
    HasFields,
    Dyn,
    Optional,
    Enum,
    EnumUnion,
}

impl Predicate {
    /// Each with the name of its method.
    pub const ALL: [(Predicate, &str); 11] = [
        (Predicate::Concrete, "is_concrete"),
        (Predicate::Constraint, "is_constraint"),
        (Predicate::Sized, "is_sized"),
        (Predicate::Structural, "is_structural"),
        (Predicate::Contract, "is_contract"),
        (Predicate::Aggregate, "is_aggregate"),
        (Predicate::HasFields, "has_fields"),
        (Predicate::Dyn, "is_dyn"),
        (Predicate::Optional, "is_optional"),
        (Predicate::Enum, "is_enum"),
        (Predicate::EnumUnion, "is_enum_union"),
    ];

    pub fn name(self) -> &'static str {
        Predicate::ALL[self as usize].1
    }
}

/// The outermost step of a coercion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// The bits stay as they are.
    Retype,
    ArrayToSlice,
    /// An erasure or an upcast: which, only an instance may know.
    ToDyn,
    WrapError,
    /// Coerces the value, then makes it the payload of an optional or an error union.
    Wrap,
    /// Coerces the payload of an optional or an error union, if it holds one.
    Map,
    /// A number becomes one of a type that holds all of its own type's values.
    Widen,
    /// An enum or an enum union becomes a union that has all its members.
    WidenEnum,
    /// An optional becomes whether it is present.
    Presence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fault {
    Overflow,
    DivisionByZero,
    OversizedShift,
    OutOfRange,
    /// A type nests too deep.
    TooDeep,
    /// A type takes too many bytes.
    TooLarge,
    /// A constant has too many fields and elements to write out.
    TooManyParts,
    /// A search or an expansion does not end.
    Endless,
    /// The answer depends on itself.
    Cyclic,
    /// No number type has that many bits.
    NoSuchWidth,
}

/// The bytes of a string or a name.
#[salsa::interned(debug)]
pub struct Text<'db> {
    #[returns(deref)]
    pub bytes: Vec<u8>,
}

impl<'db> Text<'db> {
    pub fn name(db: &'db dyn Db, name: &str) -> Text<'db> {
        Text::new(db, name.as_bytes())
    }

    /// The text, if it was made from a name.
    pub fn as_str(self, db: &'db dyn Db) -> &'db str {
        std::str::from_utf8(self.bytes(db)).unwrap_or_default()
    }
}

impl Head<'_> {
    pub(super) fn mentions(self) -> Mentions {
        match self {
            Head::Parameter(..) => Mentions::PARAMETER,
            Head::InferenceVar(_) => Mentions::INFERENCE_VAR,
            Head::Implementer => Mentions::IMPLEMENTER,
            Head::CurrentSurface => Mentions::SURFACE,
            Head::Opaque(_) | Head::InferredErrors(_) => Mentions::HIDDEN,
            Head::Dyn => Mentions::DYN,
            Head::Reflection(_)
            | Head::Lookup
            | Head::Applied(_)
            | Head::ShapeCall(_)
            | Head::SameType => Mentions::UNEVALUATED,
            Head::Intersection | Head::Witnessed => Mentions::REDUCIBLE,
            Head::Evaluated | Head::Captured | Head::Denoted => Mentions::UNEVALUATED,
            Head::Operand(_) => Mentions::OPERAND,
            Head::TypeType => Mentions::TYPE_VALUE,
            Head::ShapeSelf => Mentions::SHAPE_SELF,
            Head::Ledger(_) | Head::LedgerValue(_) | Head::Tuple => Mentions::LEDGER,
            _ => Mentions::NOTHING,
        }
    }

    pub(super) fn nests_types(self) -> bool {
        use Head::*;
        matches!(
            self,
            Pointer { .. }
                | Slice { .. }
                | Array
                | Optional
                | ErrorUnion
                | FunctionPointer
                | Metadata
        ) || matches!(
            self,
            Data(_)
                | Opaque(_)
                | InferredErrors(_)
                | Contract(_)
                | Shape
                | Tuple
                | FunctionType
                | Applied(_)
        )
    }

    /// Whether its arguments keep the conformances that they carry.
    pub(super) fn keeps_witnesses(self) -> bool {
        use Head::*;
        matches!(
            self,
            Data(_)
                | Contract(_)
                | Function(_)
                | Opaque(_)
                | InferredErrors(_)
                | Impl(_)
                | Applied(_)
        ) || matches!(
            self,
            Thunk(_)
                | Metadata
                | Coercion(_)
                | Carrier
                | Witnessed
                | Reflection(self::Reflection::Implements)
        )
    }

    /// Whether it computes its result, so that the result says nothing about the arguments.
    pub(crate) fn is_computation(self) -> bool {
        matches!(
            self,
            Head::Negate | Head::Not | Head::Binary(_) | Head::Cast | Head::Reflection(_)
        ) || matches!(self, Head::CheckedCast | Head::Applied(_) | Head::Truth | Head::SameType)
            || matches!(self, Head::Evaluated | Head::Captured | Head::Denoted | Head::Operand(_))
    }
}

macro_rules! atoms {
    ($($name:ident $(($field:ident: $ty:ty))?,)*) => {
        /// The heads that fit in a term without interning, when they have no arguments.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(super) enum Atom {
            $($name $(($ty))?,)*
        }

        impl Atom {
            #[inline]
            pub(super) fn to_head<'db>(self) -> Head<'db> {
                match self {
                    $(Atom::$name $(($field))? => Head::$name $(($field))?,)*
                }
            }

            #[inline]
            pub(super) fn from_head(head: Head<'_>) -> Option<Atom> {
                match head {
                    $(Head::$name $(($field))? => Some(Atom::$name $(($field))?),)*
                    _ => None,
                }
            }
        }
    };
}

atoms! {
    Error, Fault(fault: Fault), Implementer, Never, Void, Bool, Int(int: IntTy), Float(float: FloatTy),
    Ledger(ledger: LedgerTy), OpaquePointee,
    SurfaceType, TypeType, Numeric, Boolean(value: bool), Null, Undefined, Coercion(step: Step), CurrentSurface,
    Surface(surface: Surface),
}
