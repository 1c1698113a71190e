//! Types and their layouts.

use std::{
    fmt,
    hash::{DefaultHasher, Hash, Hasher},
    sync::{Arc, LazyLock},
};

use crate::{Symbol, Target};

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
    /// A digest of all the above. Types share their parts, so a walk over two of them could take exponential time.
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
    /// A fat pointer: the data pointer, then a vtable pointer for each of these [shapes](crate::VTableShape).
    Dyn(Vec<Symbol>),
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
        static VOID: LazyLock<Type> = LazyLock::new(|| Type::new("void", 0, 1, TypeKind::Void));
        VOID.clone()
    }

    /// `bool`.
    pub fn bool() -> Type {
        static BOOL: LazyLock<Type> = LazyLock::new(|| Type::new("bool", 1, 1, TypeKind::Bool));
        BOOL.clone()
    }

    /// `error`.
    pub fn error() -> Type {
        static ERROR: LazyLock<Type> = LazyLock::new(|| Type::new("error", 4, 4, TypeKind::Error));
        ERROR.clone()
    }

    /// An integer, aligned to its size.
    pub fn int(int: IntType) -> Type {
        let size = u64::from(int.bits / 8);
        Type::new(int.to_string(), size, size, TypeKind::Int(int))
    }

    /// A float, aligned to its size.
    pub fn float(float: FloatType) -> Type {
        match float {
            FloatType::F32 => Type::new("f32", 4, 4, TypeKind::Float(float)),
            FloatType::F64 => Type::new("f64", 8, 8, TypeKind::Float(float)),
        }
    }

    /// `ptr`.
    pub fn pointer(target: Target) -> Type {
        Type::new("ptr", target.word_size(), target.word_size(), TypeKind::Pointer)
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
}

impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || (self.0.digest == other.0.digest && self.0.name == other.0.name)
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

impl fmt::Display for IntType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.signed { 'i' } else { 'u' }, self.bits)
    }
}
