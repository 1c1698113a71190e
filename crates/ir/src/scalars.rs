//! The one copy of each scalar type, so that asking for the type of a constant allocates nothing.

use std::sync::LazyLock;

use crate::{FloatType, IntType, LedgerType, Target, Type, TypeKind};

pub(crate) fn void() -> &'static Type {
    static VOID: LazyLock<Type> = LazyLock::new(|| Type::new("void", 0, 1, TypeKind::Void));
    &VOID
}

pub(crate) fn bool() -> &'static Type {
    static BOOL: LazyLock<Type> = LazyLock::new(|| Type::new("bool", 1, 1, TypeKind::Bool));
    &BOOL
}

pub(crate) fn error() -> &'static Type {
    static ERROR: LazyLock<Type> = LazyLock::new(|| Type::new("error", 4, 4, TypeKind::Error));
    &ERROR
}

/// There is none for a width that the IR lacks.
pub(crate) fn int(int: IntType) -> Option<&'static Type> {
    const WIDTHS: [u8; 5] = [8, 16, 32, 64, 128];
    static INTS: LazyLock<[[Type; 2]; 5]> = LazyLock::new(|| {
        WIDTHS.map(|bits| [false, true].map(|signed| new_int(IntType { bits, signed })))
    });
    let width = WIDTHS.iter().position(|bits| *bits == int.bits)?;
    Some(&INTS[width][usize::from(int.signed)])
}

pub(crate) fn new_int(int: IntType) -> Type {
    let size = u64::from(int.bits / 8);
    Type::new(int.to_string(), size, size, TypeKind::Int(int))
}

pub(crate) fn float(float: FloatType) -> &'static Type {
    static F32: LazyLock<Type> =
        LazyLock::new(|| Type::new("f32", 4, 4, TypeKind::Float(FloatType::F32)));
    static F64: LazyLock<Type> =
        LazyLock::new(|| Type::new("f64", 8, 8, TypeKind::Float(FloatType::F64)));
    match float {
        FloatType::F32 => &F32,
        FloatType::F64 => &F64,
    }
}

pub(crate) fn pointer(target: Target) -> &'static Type {
    static NARROW: LazyLock<Type> = LazyLock::new(|| Type::new("ptr", 4, 4, TypeKind::Pointer));
    static WIDE: LazyLock<Type> = LazyLock::new(|| Type::new("ptr", 8, 8, TypeKind::Pointer));
    match target {
        Target::Bits32 => &NARROW,
        Target::Bits64 => &WIDE,
    }
}

pub(crate) fn ledger(ledger: LedgerType) -> &'static Type {
    const NAMES: [(LedgerType, &str); 5] = [
        (LedgerType::Address, "address"),
        (LedgerType::Field, "field"),
        (LedgerType::Identifier, "identifier"),
        (LedgerType::DynRecord, "dyn record"),
        (LedgerType::Future, "future"),
    ];
    static TYPES: LazyLock<[Type; 5]> = LazyLock::new(|| {
        NAMES.map(|(ledger, name)| Type::new(name, 32, 8, TypeKind::Ledger(ledger)))
    });
    &TYPES[ledger as usize]
}
