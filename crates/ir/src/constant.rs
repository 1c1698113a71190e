//! Values that are known before the program runs.

use std::sync::Arc;

use crate::{IntType, Symbol};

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
    /// The error of this name.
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
}

/// The first value of a global, in the shape of its type.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Initializer {
    /// Any type: the bytes have no value yet.
    Undefined,
    /// Any type: all bytes are zero.
    Zero,
    /// A scalar.
    Scalar(Constant),
    /// Each field of a struct, or each element of an array.
    Aggregate(Vec<Initializer>),
    /// An array of equal elements.
    Repeat(Box<Initializer>),
    /// The variant of a union with this index, and its payload.
    Variant(u32, Box<Initializer>),
    /// A fat pointer.
    Erased {
        /// The data pointer.
        data: Constant,
        /// A vtable for each component.
        vtables: Vec<Symbol>,
    },
}
