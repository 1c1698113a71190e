//! The names that the compiler itself provides. A file's own names shadow them.

macro_rules! named {
    ($(#[$meta:meta])* enum $name:ident { $($variant:ident $text:literal,)* $(; $($rest:tt)*)? }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name {
            $($variant,)*
            $($($rest)*)?
        }

        impl $name {
            /// Those that have a name of their own, in order.
            pub const ALL: &[$name] = &[$(Self::$variant,)*];
            const NAMES: &[&str] = &[$($text,)*];

            fn from_own_name(name: &str) -> Option<$name> {
                match name {
                    $($text => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

named! {
    enum IntTy {
        I8 "i8", I16 "i16", I32 "i32", I64 "i64", I128 "i128", Isize "isize",
        U8 "u8", U16 "u16", U32 "u32", U64 "u64", U128 "u128", Usize "usize",
    }
}

named! {
    enum FloatTy { F32 "f32", F64 "f64", }
}

named! {
    /// The types that only programs have.
    enum LedgerTy { Address "address", Field "field", Identifier "identifier", Final "Final", DynRecord "dyn record", }
}

named! {
    enum Builtin {
        Bool "bool", Void "void", Opaque "opaque", SelfType "Self", Type "type", Unsized "unsized",
        Numeric "Numeric", Surface "surface", Placeholder "_",
        Print "print", Panic "panic", Assert "assert", SizeOf "size_of", AlignOf "align_of", TypeId "type_id",
        RawAlloc "raw_alloc", RawFree "raw_free",
        ;
        Int(IntTy),
        Float(FloatTy),
        /// An integer type of a width that does not exist at run time, such as `u7`.
        OddInt { is_signed: bool, bits: u8 },
        /// `Type`.
        AnyType,
        /// `Error`.
        AnyError,
        ComptimeInt,
        ComptimeFloat,
        SignedInteger,
        UnsignedInteger,
        /// `Float`.
        FloatFactory,
        Compiler,
        ContractSurface,
        Namespace,
        /// `prelude`.
        Prelude,
        /// `module`, where it is not called with one string literal.
        Module,
        /// `include`, where it is not called with one string literal.
        Include,
        /// `satisfies` or `mutable_fields`, where it is not called with one literal of field types.
        ShapeFactory,
        /// `__contract_of(T)`: the `C` of a `T` that is `dyn C`.
        ContractOf,
        /// A constraint that the compiler decides from the kind of a type.
        Class(TypeClass),
    }
}

impl IntTy {
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub fn is_signed(self) -> bool {
        self <= IntTy::Isize
    }

    pub fn bits(self, pointer_bits: u32) -> u32 {
        match self {
            IntTy::I8 | IntTy::U8 => 8,
            IntTy::I16 | IntTy::U16 => 16,
            IntTy::I32 | IntTy::U32 => 32,
            IntTy::I64 | IntTy::U64 => 64,
            IntTy::I128 | IntTy::U128 => 128,
            IntTy::Isize | IntTy::Usize => pointer_bits,
        }
    }
}

impl FloatTy {
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

impl LedgerTy {
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub fn from_name(name: &str) -> Option<LedgerTy> {
        LedgerTy::from_own_name(name)
    }
}

/// The built-in names of V1, but for the number types.
macro_rules! v1_names {
    ($($text:literal $variant:ident,)*) => {
        impl Builtin {
            const V1_NAMES: &[&str] = &[$($text,)*];

            fn from_v1_word(name: &str) -> Option<Builtin> {
                match name {
                    $($text => Some(Builtin::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

v1_names! {
    "bool" Bool, "void" Void, "opaque" Opaque, "Self" SelfType, "_" Placeholder, "Type" AnyType, "Error" AnyError,
    "comptime_int" ComptimeInt, "comptime_float" ComptimeFloat, "SignedInteger" SignedInteger,
    "UnsignedInteger" UnsignedInteger, "Float" FloatFactory, "Compiler" Compiler, "ContractSurface" ContractSurface,
    "Namespace" Namespace, "prelude" Prelude, "module" Module, "include" Include, "satisfies" ShapeFactory,
    "mutable_fields" ShapeFactory,
}

impl Builtin {
    /// What a name means in every `.ct` file.
    pub fn from_v1_name(name: &str) -> Option<Builtin> {
        (IntTy::from_own_name(name).map(Builtin::Int))
            .or_else(|| Builtin::from_v1_word(name))
            .or_else(|| FloatTy::from_own_name(name).map(Builtin::Float))
            .or_else(|| {
                let (is_signed, bits) = catalyst_syntax::literal::integer_width(name)?;
                Some(Builtin::OddInt { is_signed, bits })
            })
    }

    /// The names of [`Builtin::from_v1_name`], but for the integers of odd widths.
    pub fn v1_names() -> impl Iterator<Item = &'static str> {
        [IntTy::NAMES, FloatTy::NAMES, Builtin::V1_NAMES].into_iter().flatten().copied()
    }

    /// What a name means in the `.ct` files of the embedded library, which have the compiler's
    /// primitives too.
    pub(crate) fn from_library_name(name: &str) -> Option<Builtin> {
        Some(match name {
            "__print" => Builtin::Print,
            "__panic" => Builtin::Panic,
            "__assert" => Builtin::Assert,
            "__size_of" => Builtin::SizeOf,
            "__align_of" => Builtin::AlignOf,
            "__type_id" => Builtin::TypeId,
            "__raw_alloc" => Builtin::RawAlloc,
            "__raw_free" => Builtin::RawFree,
            "__Numeric" => Builtin::Numeric,
            "__contract_of" => Builtin::ContractOf,
            _ => {
                return TypeClass::from_name(name)
                    .map(Builtin::Class)
                    .or_else(|| Builtin::from_v1_name(name));
            }
        })
    }

    /// What a name means in a `.cat` file.
    pub fn from_name(name: &str) -> Option<Builtin> {
        (IntTy::from_own_name(name).map(Builtin::Int))
            .or_else(|| Builtin::from_own_name(name))
            .or_else(|| FloatTy::from_own_name(name).map(Builtin::Float))
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        [IntTy::NAMES, FloatTy::NAMES, Builtin::NAMES].into_iter().flatten().copied()
    }
}

named! {
    /// The kinds of built-in types, by the names that the embedded library has for them.
    enum TypeClass {
        Integer "__Integer",
        Float "__Float",
        // Signed integers and floats.
        Signed "__Signed",
        // `bool`, enums without payloads, enum unions, errors and thin pointers.
        Equatable "__Equatable",
    }
}

impl TypeClass {
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub fn from_name(name: &str) -> Option<TypeClass> {
        TypeClass::from_own_name(name)
    }
}
