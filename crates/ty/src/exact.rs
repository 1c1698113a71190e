//! `comptime_int` and `comptime_float`: numbers that have no type yet.

use std::cmp::Ordering;

use catalyst_hir::{BinaryOp, FloatTy, Literal};
use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive, Zero};

use crate::{
    Db,
    term::{Fault, Text},
};

/// How many bits the magnitude of an integer may have.
const MAX_BITS: u64 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Exact<'db> {
    Small(i64),
    /// The bytes of a larger integer, in two's complement from the lowest.
    Big(Text<'db>),
    /// The bits of the nearest `f32` and of the nearest `f64`.
    Float(u32, u64),
}

impl<'db> Exact<'db> {
    /// The value of a number literal. Any other literal has none.
    pub(crate) fn of_literal(
        db: &'db dyn Db,
        literal: &Literal,
    ) -> Option<Result<Exact<'db>, Fault>> {
        Some(match literal {
            &Literal::Int(value) if let Ok(small) = value.try_into() => Ok(Exact::Small(small)),
            &Literal::Int(value) => Exact::integer(db, value.into()),
            Literal::WideInt(value) => {
                value.as_deref().map_or(Err(Fault::Overflow), |&it| Exact::integer(db, it.into()))
            }
            Literal::HugeInt(halves) => {
                Exact::integer(db, (BigInt::from(halves[0]) << 128) + halves[1])
            }
            &Literal::Float(narrow, wide) => Ok(Exact::Float(narrow, wide)),
            Literal::Byte(_)
            | Literal::String(_)
            | Literal::Bool(_)
            | Literal::Null
            | Literal::Undefined => {
                return None;
            }
        })
    }

    fn integer(db: &'db dyn Db, value: BigInt) -> Result<Exact<'db>, Fault> {
        match value.to_i64() {
            Some(small) => Ok(Exact::Small(small)),
            None if value.bits() > MAX_BITS => Err(Fault::Overflow),
            None => Ok(Exact::Big(Text::new(db, value.to_signed_bytes_le()))),
        }
    }

    fn real(value: f64) -> Exact<'db> {
        Exact::Float((value as f32).to_bits(), value.to_bits())
    }

    pub(crate) fn as_float(self, db: &'db dyn Db) -> Exact<'db> {
        if self.is_float() { self } else { Exact::real(self.rounded(db)) }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Exact::Float(..))
    }

    /// The value, unless it has a fraction.
    fn whole(self, db: &'db dyn Db) -> Option<BigInt> {
        match self {
            Exact::Small(value) => Some(value.into()),
            Exact::Big(bytes) => Some(BigInt::from_signed_bytes_le(bytes.bytes(db))),
            Exact::Float(_, bits) => {
                Some(f64::from_bits(bits)).filter(|it| it.fract() == 0.0).and_then(BigInt::from_f64)
            }
        }
    }

    /// Whether it is negative, and its magnitude if that fits 128 bits. It is none if it has a
    /// fraction.
    pub(crate) fn sign_and_magnitude(self, db: &'db dyn Db) -> Option<(bool, Option<u128>)> {
        match self {
            Exact::Small(value) => Some((value < 0, Some(value.unsigned_abs().into()))),
            _ => self.whole(db).map(|value| (value < BigInt::zero(), value.magnitude().to_u128())),
        }
    }

    /// The nearest float of a type. An integer must be held exactly.
    pub(crate) fn to_float(self, db: &'db dyn Db, ty: FloatTy) -> Option<f64> {
        match (self, ty) {
            (Exact::Float(narrow, _), FloatTy::F32) => Some(f32::from_bits(narrow).into()),
            (Exact::Float(_, wide), FloatTy::F64) => Some(f64::from_bits(wide)),
            _ => {
                let value = self.whole(db)?;
                let rounded =
                    if ty == FloatTy::F32 { value.to_f32()?.into() } else { value.to_f64()? };
                (BigInt::from_f64(rounded) == Some(value)).then_some(rounded)
            }
        }
    }

    fn rounded(self, db: &'db dyn Db) -> f64 {
        match self {
            Exact::Float(_, bits) => f64::from_bits(bits),
            _ => self.whole(db).and_then(|value| value.to_f64()).unwrap_or(f64::NAN),
        }
    }

    pub(crate) fn negated(self, db: &'db dyn Db) -> Result<Exact<'db>, Fault> {
        match self {
            Exact::Float(narrow, wide) => Ok(Exact::Float(
                (-f32::from_bits(narrow)).to_bits(),
                (-f64::from_bits(wide)).to_bits(),
            )),
            _ => Exact::integer(db, -self.whole(db).unwrap_or_default()),
        }
    }

    pub(crate) fn compare(self, db: &'db dyn Db, other: Exact<'db>) -> Option<Ordering> {
        match self.whole(db).zip(other.whole(db)) {
            Some((left, right)) => Some(left.cmp(&right)),
            None => self.rounded(db).partial_cmp(&other.rounded(db)),
        }
    }

    /// The result of an arithmetic or bit operator, unless that needs a type.
    pub(crate) fn apply(
        self,
        db: &'db dyn Db,
        op: BinaryOp,
        other: Exact<'db>,
    ) -> Option<Result<Exact<'db>, Fault>> {
        if self.is_float() || other.is_float() {
            let [left, right] = [self, other].map(|it| it.rounded(db));
            return Some(Ok(Exact::real(match op {
                BinaryOp::Add => left + right,
                BinaryOp::Subtract => left - right,
                BinaryOp::Multiply => left * right,
                // An infinity or a NaN needs a type.
                BinaryOp::Divide if right != 0.0 => left / right,
                BinaryOp::Remainder if right != 0.0 => left % right,
                _ => return None,
            })));
        }
        let (left, right) = self.whole(db).zip(other.whole(db))?;
        let value = match op {
            BinaryOp::Add => left + right,
            BinaryOp::Subtract => left - right,
            BinaryOp::Multiply => left * right,
            BinaryOp::Divide | BinaryOp::Remainder if right.is_zero() => {
                return Some(Err(Fault::DivisionByZero));
            }
            BinaryOp::Divide => left / right,
            BinaryOp::Remainder => left % right,
            BinaryOp::BitAnd => left & right,
            BinaryOp::BitOr => left | right,
            BinaryOp::BitXor => left ^ right,
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight => {
                match right.to_u64().filter(|&amount| amount <= MAX_BITS) {
                    Some(amount) if op == BinaryOp::ShiftLeft => left << amount,
                    Some(amount) => left >> amount,
                    None => return Some(Err(Fault::OversizedShift)),
                }
            }
            _ => return None,
        };
        Some(Exact::integer(db, value))
    }

    /// The value as source.
    pub fn to_source(self, db: &'db dyn Db) -> String {
        match self {
            Exact::Float(_, bits) => format!("{:?}", f64::from_bits(bits)),
            _ => self.whole(db).unwrap_or_default().to_string(),
        }
    }
}
