//! Comptime arithmetic. It gives what the same operation gives at run time, and a fault where that
//! traps.

use std::{cmp::Ordering, fmt};

use catalyst_hir::{BinaryOp, FloatTy, IntTy, Settings};

use super::{Fault, Head, Mentions, Term, Ty};
use crate::Db;

/// An integer of some type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Integer {
    pub ty: IntTy,
    /// The value in 128 bits, sign-extended if the type is signed. Two words keep the alignment at
    /// 8.
    words: [u64; 2],
}

/// The width of an integer type on the target.
pub fn int_bits(db: &dyn Db, ty: IntTy) -> u32 {
    let is_word = matches!(ty, IntTy::Isize | IntTy::Usize);
    ty.bits(if is_word { Settings::get(db).pointer_bits(db) } else { 0 })
}

impl Integer {
    /// The integer with the low bits of `bits`.
    pub fn wrapping(db: &dyn Db, ty: IntTy, bits: u128) -> Integer {
        let spare = 128 - int_bits(db, ty);
        let bits = if ty.is_signed() {
            ((bits << spare) as i128 >> spare) as u128
        } else {
            bits << spare >> spare
        };
        Integer { ty, words: [bits as u64, (bits >> 64) as u64] }
    }

    /// The integer with this sign and magnitude, if it fits.
    pub fn exact(db: &dyn Db, ty: IntTy, is_negative: bool, magnitude: u128) -> Option<Integer> {
        let integer = Integer::wrapping(
            db,
            ty,
            if is_negative { magnitude.wrapping_neg() } else { magnitude },
        );
        (integer.magnitude() == magnitude
            && (integer.is_negative() == is_negative || magnitude == 0))
            .then_some(integer)
    }

    pub fn bits(self) -> u128 {
        u128::from(self.words[1]) << 64 | u128::from(self.words[0])
    }

    pub fn is_negative(self) -> bool {
        self.ty.is_signed() && (self.bits() as i128) < 0
    }

    pub fn magnitude(self) -> u128 {
        if self.is_negative() { self.bits().wrapping_neg() } else { self.bits() }
    }

    pub fn term(self, db: &dyn Db) -> Term<'_> {
        Term::leaf(db, Head::Integer(self))
    }

    pub(super) fn compare(self, other: Integer) -> Ordering {
        other.is_negative().cmp(&self.is_negative()).then(self.bits().cmp(&other.bits()))
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_negative() { "-" } else { "" }, self.magnitude())
    }
}

impl<'db> Term<'db> {
    /// A `usize` value.
    pub fn count(db: &'db dyn Db, count: u64) -> Term<'db> {
        checked(db, IntTy::Usize, false, Some(count.into()))
    }

    pub fn real(db: &'db dyn Db, ty: FloatTy, value: f64) -> Term<'db> {
        let rounded = if ty == FloatTy::F32 { f64::from(value as f32) } else { value };
        Term::leaf(db, Head::Real(ty, rounded.to_bits()))
    }
}

fn checked(db: &dyn Db, ty: IntTy, is_negative: bool, magnitude: Option<u128>) -> Term<'_> {
    let integer = magnitude.and_then(|magnitude| Integer::exact(db, ty, is_negative, magnitude));
    integer.map_or(Term::fault(Fault::Overflow), |integer| integer.term(db))
}

pub(super) fn negate<'db>(db: &'db dyn Db, operand: Term<'db>) -> Option<Term<'db>> {
    match operand.head(db) {
        Head::Integer(value) => {
            Some(checked(db, value.ty, !value.is_negative(), Some(value.magnitude())))
        }
        Head::Real(ty, bits) => Some(Term::real(db, ty, -f64::from_bits(bits))),
        _ => None,
    }
}

pub(super) fn invert<'db>(db: &'db dyn Db, operand: Term<'db>) -> Option<Term<'db>> {
    match operand.view(db) {
        (Head::Boolean(value), _) => Some(Term::boolean(!value)),
        (Head::Integer(value), _) => Some(Integer::wrapping(db, value.ty, !value.bits()).term(db)),
        (Head::Not, &[inner]) => Some(inner),
        _ => None,
    }
}

pub(super) fn cast<'db>(db: &'db dyn Db, value: Term<'db>, ty: Ty<'db>) -> Option<Term<'db>> {
    Some(match (value.head(db), ty.head(db)) {
        (Head::Integer(value), Head::Int(ty)) => Integer::wrapping(db, ty, value.bits()).term(db),
        (Head::Integer(value), Head::Float(ty)) => {
            let magnitude = if ty == FloatTy::F32 {
                f64::from(value.magnitude() as f32)
            } else {
                value.magnitude() as f64
            };
            Term::real(db, ty, if value.is_negative() { -magnitude } else { magnitude })
        }
        (Head::Real(_, bits), Head::Float(ty)) => Term::real(db, ty, f64::from_bits(bits)),
        (Head::Real(_, bits), Head::Int(ty)) => {
            let value = f64::from_bits(bits);
            let spare = 128 - int_bits(db, ty);
            let bits = if ty.is_signed() {
                (value as i128).clamp(i128::MIN >> spare, i128::MAX >> spare) as u128
            } else {
                (value as u128).min(u128::MAX >> spare)
            };
            Integer::wrapping(db, ty, bits).term(db)
        }
        _ => return None,
    })
}

/// `value.to_int(ty)`.
pub(super) fn checked_cast<'db>(
    db: &'db dyn Db,
    value: Term<'db>,
    ty: Ty<'db>,
) -> Option<Term<'db>> {
    let (is_negative, magnitude) = match value.head(db) {
        Head::Integer(value) => (value.is_negative(), Some(value.magnitude())),
        Head::Real(_, bits) => {
            let value = f64::from_bits(bits).trunc();
            (value < 0.0, (value.abs() < 2f64.powi(128)).then_some(value.abs() as u128))
        }
        _ => return None,
    };
    Some(checked(db, ty.as_int_ty()?, is_negative, magnitude))
}

pub(super) fn binary<'db>(
    db: &'db dyn Db,
    op: BinaryOp,
    left: Term<'db>,
    right: Term<'db>,
) -> Option<Term<'db>> {
    let is_final = |term: Term<'db>| term.is_ground(db) && !term.mentions(db, Mentions::REDUCIBLE);
    match (left.head(db), right.head(db)) {
        (Head::Integer(left), Head::Integer(right)) if op.is_comparison() => {
            Some(ordered(op, Some(left.compare(right))))
        }
        (Head::Integer(left), Head::Integer(right)) => on_integers(db, op, left, right),
        (Head::Real(ty, left), Head::Real(_, right)) => {
            on_reals(db, op, ty, f64::from_bits(left), f64::from_bits(right))
        }
        _ if op.is_equality() && (left == right || [left, right].into_iter().all(is_final)) => {
            Some(Term::boolean((left == right) == (op == BinaryOp::Equal)))
        }
        _ => None,
    }
}

/// The result of a comparison whose operands are in this order.
pub(crate) fn ordered<'db>(op: BinaryOp, order: Option<Ordering>) -> Term<'db> {
    Term::boolean(order.map_or(op == BinaryOp::NotEqual, |order| match op {
        BinaryOp::Equal => order.is_eq(),
        BinaryOp::NotEqual => order.is_ne(),
        BinaryOp::Less => order.is_lt(),
        BinaryOp::LessOrEqual => order.is_le(),
        BinaryOp::Greater => order.is_gt(),
        _ => order.is_ge(),
    }))
}

/// Works on sign and magnitude, which hold every result that any type can.
fn on_integers(db: &dyn Db, op: BinaryOp, left: Integer, right: Integer) -> Option<Term<'_>> {
    let ty = left.ty;
    let a = left.magnitude();
    let b = right.magnitude();
    let wrapping = |bits| Integer::wrapping(db, ty, bits).term(db);
    let signs_differ = left.is_negative() != right.is_negative();
    Some(match op {
        BinaryOp::Add | BinaryOp::Subtract if signs_differ == (op == BinaryOp::Subtract) => {
            checked(db, ty, left.is_negative(), a.checked_add(b))
        }
        BinaryOp::Add | BinaryOp::Subtract => {
            checked(db, ty, left.is_negative() != (b > a), Some(a.abs_diff(b)))
        }
        BinaryOp::Multiply => checked(db, ty, signs_differ, a.checked_mul(b)),
        BinaryOp::Divide | BinaryOp::Remainder if b == 0 => Term::fault(Fault::DivisionByZero),
        BinaryOp::Divide => checked(db, ty, signs_differ, Some(a / b)),
        BinaryOp::Remainder => checked(db, ty, left.is_negative(), Some(a % b)),
        BinaryOp::WrappingAdd => wrapping(left.bits().wrapping_add(right.bits())),
        BinaryOp::WrappingSubtract => wrapping(left.bits().wrapping_sub(right.bits())),
        BinaryOp::WrappingMultiply => wrapping(left.bits().wrapping_mul(right.bits())),
        _ if op.is_shift() && right.bits() >= int_bits(db, ty).into() => {
            Term::fault(Fault::OversizedShift)
        }
        BinaryOp::ShiftLeft => wrapping(left.bits() << b),
        BinaryOp::ShiftRight if ty.is_signed() => wrapping((left.bits() as i128 >> b) as u128),
        BinaryOp::ShiftRight => wrapping(left.bits() >> b),
        BinaryOp::BitAnd => wrapping(left.bits() & right.bits()),
        BinaryOp::BitOr => wrapping(left.bits() | right.bits()),
        BinaryOp::BitXor => wrapping(left.bits() ^ right.bits()),
        _ => return None,
    })
}

/// An `f64` has over twice the digits of an `f32`, so rounding its result again gives the `f32`
/// result exactly.
fn on_reals(db: &dyn Db, op: BinaryOp, ty: FloatTy, left: f64, right: f64) -> Option<Term<'_>> {
    let result = match op {
        BinaryOp::Add => left + right,
        BinaryOp::Subtract => left - right,
        BinaryOp::Multiply => left * right,
        BinaryOp::Divide => left / right,
        BinaryOp::Remainder => left % right,
        _ => return op.is_comparison().then(|| ordered(op, left.partial_cmp(&right))),
    };
    Some(Term::real(db, ty, result))
}
