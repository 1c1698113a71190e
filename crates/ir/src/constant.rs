//! Values that are known before the program runs.

use std::sync::Arc;

use crate::{FloatType, IntType, Symbol, Target, Type, scalars};

/// A scalar constant. Each kind implies its type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Constant {
    /// The only `void`.
    Void,
    /// A `bool`.
    Bool(bool),
    /// An integer, as two's-complement bits cut to its width: the low word, then the high one.
    Int(IntType, [u64; 2]),
    /// The bits of an `f32`.
    F32(u32),
    /// The bits of an `f64`.
    F64(u64),
    /// The error of this name. A program prints only its [label](error_label).
    Error(Arc<str>),
    /// The null `ptr`.
    Null,
    /// A `ptr` to a function or an extern.
    Function(Symbol),
    /// A `ptr` this many bytes into a global.
    Global(Symbol, u64),
    /// A `ptr` to these bytes, read-only and followed by a zero.
    Bytes(Arc<[u8]>),
}

impl Constant {
    /// An integer of the low `int.bits` bits of `bits`.
    pub fn int(int: IntType, bits: u128) -> Constant {
        let bits = bits & (u128::MAX >> (128 - u32::from(int.bits.clamp(1, 128))));
        Constant::Int(int, [bits as u64, (bits >> 64) as u64])
    }

    /// The bits of an integer, zero-extended.
    pub fn int_bits(&self) -> Option<u128> {
        match self {
            Constant::Int(_, [low, high]) => Some(u128::from(*high) << 64 | u128::from(*low)),
            _ => None,
        }
    }

    /// The type that this constant implies.
    ///
    /// # Panics
    ///
    /// On an integer of a width that [`Module::verify`](crate::Module::verify) refuses.
    pub fn ty(&self, target: Target) -> &'static Type {
        match self {
            Constant::Void => scalars::void(),
            Constant::Bool(_) => scalars::bool(),
            Constant::Int(int, _) => {
                scalars::int(*int).expect("a verified integer has a standard width")
            }
            Constant::F32(_) => scalars::float(FloatType::F32),
            Constant::F64(_) => scalars::float(FloatType::F64),
            Constant::Error(_) => scalars::error(),
            Constant::Null | Constant::Function(_) | Constant::Global(..) | Constant::Bytes(_) => {
                scalars::pointer(target)
            }
        }
    }
}

/// What a program prints for an error: the part of its name after the last `.`.
///
/// The whole name tells errors apart, so two errors may print alike.
///
/// ```
/// assert_eq!(catalyst_ir::error_label("main::Disk.Missing"), "Missing");
/// assert_eq!(catalyst_ir::error_label("Missing"), "Missing");
/// ```
pub fn error_label(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(_, label)| label)
}
