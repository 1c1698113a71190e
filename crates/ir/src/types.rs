//! Types and their layouts.

use std::{
    fmt,
    hash::{DefaultHasher, Hash, Hasher},
    mem,
    sync::Arc,
};

use crate::{LedgerType, Projection, Symbol, Target, scalars};

/// A sized type with its layout. Cloning, hashing and comparing take constant time.
///
/// Pointers do not say what they point to (each access does), so no type refers to itself.
#[derive(Clone)]
pub struct Type(Arc<TypeData>);

struct TypeData {
    name: Symbol,
    size: u64,
    align: u64,
    kind: TypeKind,
    /// A digest of all the above. Types share their parts, so a walk over two of them could take
    /// exponential time.
    digest: u64,
}

/// What a [`Type`] is made of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TypeKind {
    /// No bytes.
    Void,
    /// One byte, 0 or 1.
    Bool,
    /// A two's-complement, little-endian integer.
    Int(IntType),
    /// An IEEE 754 number.
    Float(FloatType),
    /// The address of data or of a function. Zero is null.
    Pointer,
    /// Four bytes that stand for one of the names in [`Module::errors`](crate::Module::errors).
    Error,
    /// Fields at fixed offsets. A slice is a struct of a pointer and a length.
    Struct(Vec<Field>),
    /// Elements without gaps.
    Array {
        /// The type of each element.
        element: Type,
        /// How many there are.
        length: u64,
    },
    /// A tag at offset 0, which holds the index of the live variant, and that variant's payload.
    Union {
        /// The type of the tag.
        tag: IntType,
        /// The variants, in the order of their tags.
        variants: Vec<Variant>,
    },
    /// A fat pointer: the data pointer, then a vtable pointer for each of these
    /// [shapes](crate::VTableShape).
    Dyn(Vec<Symbol>),
    /// A type that only programs have.
    Ledger(LedgerType),
}

/// The width and signedness of an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntType {
    /// 8, 16, 32, 64 or 128.
    pub bits: u8,
    /// Whether the top bit is a sign.
    pub signed: bool,
}

/// The width of a float.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatType {
    /// Single precision.
    F32,
    /// Double precision.
    F64,
}

/// A field of a struct.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    /// The declared name.
    pub name: String,
    /// What it holds.
    pub ty: Type,
    /// Bytes from the start of the struct.
    pub offset: u64,
}

/// A variant of a union.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    /// The declared name.
    pub name: String,
    /// What it holds: `void` if nothing.
    pub payload: Type,
    /// Bytes from the start of the union to the payload.
    pub offset: u64,
}

impl Type {
    /// A type with the given layout. Different types of one module need different names.
    pub fn new(name: impl Into<Symbol>, size: u64, align: u64, kind: TypeKind) -> Type {
        let name = name.into();
        let mut hasher = DefaultHasher::new();
        (&name, size, align, &kind).hash(&mut hasher);
        Type(Arc::new(TypeData { name, size, align, kind, digest: hasher.finish() }))
    }

    /// `void`.
    pub fn void() -> Type {
        scalars::void().clone()
    }

    /// `bool`.
    pub fn bool() -> Type {
        scalars::bool().clone()
    }

    /// `error`.
    pub fn error() -> Type {
        scalars::error().clone()
    }

    /// An integer, aligned to its size.
    pub fn int(int: IntType) -> Type {
        scalars::int(int).cloned().unwrap_or_else(|| scalars::new_int(int))
    }

    /// A float, aligned to its size.
    pub fn float(float: FloatType) -> Type {
        scalars::float(float).clone()
    }

    /// `ptr`.
    pub fn pointer(target: Target) -> Type {
        scalars::pointer(target).clone()
    }

    /// `address`, `field`, `identifier`, `dyn record` or `future`.
    pub fn ledger(ledger: LedgerType) -> Type {
        scalars::ledger(ledger).clone()
    }

    /// The type's name, which is unique in its module.
    pub fn name(&self) -> &Symbol {
        &self.0.name
    }

    /// The size in bytes, a multiple of the alignment.
    pub fn size(&self) -> u64 {
        self.0.size
    }

    /// The alignment in bytes, a power of two.
    pub fn align(&self) -> u64 {
        self.0.align
    }

    /// What the type is made of.
    pub fn kind(&self) -> &TypeKind {
        &self.0.kind
    }

    /// Whether it has no parts: `void`, a `bool`, a number, a `ptr`, an `error` or a
    /// [`LedgerType`].
    pub fn is_scalar(&self) -> bool {
        !matches!(
            self.kind(),
            TypeKind::Struct(_)
                | TypeKind::Array { .. }
                | TypeKind::Union { .. }
                | TypeKind::Dyn(_)
        )
    }

    /// The part that a projection leads to and its offset, which is that of the first element for
    /// an index. There is none if the projection does not apply to this type.
    pub fn project(&self, projection: Projection) -> Option<(&Type, u64)> {
        match (self.kind(), projection) {
            (TypeKind::Struct(fields), Projection::Field(index)) => {
                fields.get(index as usize).map(|field| (&field.ty, field.offset))
            }
            (TypeKind::Union { variants, .. }, Projection::Payload(index)) => {
                variants.get(index as usize).map(|variant| (&variant.payload, variant.offset))
            }
            (TypeKind::Array { element, .. }, Projection::Index(_)) => Some((element, 0)),
            _ => None,
        }
    }
}

impl TypeKind {
    fn move_parts_to(&mut self, parts: &mut Vec<Type>) {
        match mem::replace(self, TypeKind::Void) {
            TypeKind::Struct(fields) => parts.extend(fields.into_iter().map(|field| field.ty)),
            TypeKind::Array { element, .. } => parts.push(element),
            TypeKind::Union { variants, .. } => {
                parts.extend(variants.into_iter().map(|variant| variant.payload))
            }
            _ => {}
        }
    }
}

/// Types nest deeper than the stack allows, so their parts are dropped from a list.
impl Drop for TypeData {
    fn drop(&mut self) {
        let mut parts = Vec::new();
        self.kind.move_parts_to(&mut parts);
        while let Some(part) = parts.pop() {
            if let Some(mut data) = Arc::into_inner(part.0) {
                data.kind.move_parts_to(&mut parts);
            }
        }
    }
}

impl IntType {
    /// Reads the low bits of `bits` as a two's-complement number of this width.
    pub fn sign_extend(self, bits: u128) -> i128 {
        let unused = 128 - u32::from(self.bits.clamp(1, 128));
        (bits << unused).cast_signed() >> unused
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.0.digest == other.0.digest && self.0.name == other.0.name)
    }
}

impl Eq for Type {}

impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.digest);
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0.name, f)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0.name, f)
    }
}

impl fmt::Display for IntType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.signed { 'i' } else { 'u' }, self.bits)
    }
}
