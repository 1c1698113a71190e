//! Which number types hold which, and V1's names for them.

use catalyst_hir::{FloatTy, IntTy, Settings};

use crate::{Db, Head, Term, Ty, term::int_bits};

/// V1's integer type of a width. The one as wide as a pointer is the same type as `usize` or
/// `isize`.
pub fn integer_type(db: &dyn Db, is_signed: bool, bits: u8) -> Ty<'_> {
    if u32::from(bits) == Settings::get(db).pointer_bits(db) {
        return Term::int(if is_signed { IntTy::Isize } else { IntTy::Usize });
    }
    let fixed = IntTy::ALL
        .iter()
        .find(|int| int.is_signed() == is_signed && int.bits(0) == u32::from(bits));
    fixed.map_or_else(|| Term::leaf(db, Head::OddInt { is_signed, bits }), |&int| Term::int(int))
}

/// The type that V1 means by the name of an integer type.
pub fn aliased(db: &dyn Db, int: IntTy) -> Ty<'_> {
    match int {
        IntTy::I32 | IntTy::U32 | IntTy::I64 | IntTy::U64 => {
            integer_type(db, int.is_signed(), int.bits(0) as u8)
        }
        _ => Term::int(int),
    }
}

/// Whether every value of the number type `narrow` is one of `wide`.
pub fn holds<'db>(db: &'db dyn Db, wide: Ty<'db>, narrow: Ty<'db>) -> bool {
    let value_bits = |int: IntTy| int_bits(db, int) - u32::from(int.is_signed());
    match (wide.head(db), narrow.head(db)) {
        (Head::Int(wide), Head::Int(narrow)) => {
            (wide.is_signed() || !narrow.is_signed()) && value_bits(wide) >= value_bits(narrow)
        }
        (Head::Float(wide), Head::Int(narrow)) => value_bits(narrow) <= mantissa_digits(wide),
        (Head::Float(wide), Head::Float(narrow)) => wide >= narrow,
        _ => false,
    }
}

pub(crate) fn mantissa_digits(float: FloatTy) -> u32 {
    if float == FloatTy::F32 { f32::MANTISSA_DIGITS } else { f64::MANTISSA_DIGITS }
}

/// The type that an integer is widened to for a comparison with one of another type. Both sides
/// get the same one, but for a `u128` beside a signed integer, which becomes an `i128`.
pub(crate) fn compared_as<'db>(db: &'db dyn Db, own: Ty<'db>, other: Ty<'db>) -> Option<Ty<'db>> {
    let is_signed = own.as_int_ty()?.is_signed();
    let signed = [16, 32, 64, 128].map(|bits| integer_type(db, true, bits));
    let common = [own, other]
        .into_iter()
        .chain(signed)
        .find(|&it| holds(db, it, own) && holds(db, it, other));
    Some(common.unwrap_or_else(|| integer_type(db, is_signed, 128)))
}
