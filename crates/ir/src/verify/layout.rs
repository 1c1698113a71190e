//! The rules for sizes, alignments and offsets.

use super::{Checked, scope::Scope};
use crate::{Field, IntType, Target, Type, TypeKind, Variant, scalars};

const MAX_ALIGN: u64 = 4096;

/// Sums of many sizes fit a `u64`, and each one is exact as a JavaScript number.
fn max_size(target: Target) -> u64 {
    match target {
        Target::Bits32 => u32::MAX.into(),
        Target::Bits64 => 1 << 48,
    }
}

/// Checks one type, whose parts have been checked already.
pub(super) fn check(scope: &Scope<'_>, ty: &Type) -> Checked {
    let size = ty.size();
    let align = ty.align();
    let scalar = match ty.kind() {
        TypeKind::Void => Some(scalars::void()),
        TypeKind::Bool => Some(scalars::bool()),
        TypeKind::Int(int) => Some(int_type(*int)?),
        TypeKind::Float(float) => Some(scalars::float(*float)),
        TypeKind::Pointer => Some(scope.pointer()),
        TypeKind::Error => Some(scalars::error()),
        TypeKind::Ledger(ledger) => Some(scalars::ledger(*ledger)),
        _ => None,
    };
    if let Some(scalar) = scalar {
        ensure!(
            ty == scalar,
            "it must be `{scalar}`, of size {} and alignment {}",
            scalar.size(),
            scalar.align()
        );
    }
    ensure!(
        align.is_power_of_two() && align <= MAX_ALIGN,
        "alignment {align} is no power of two up to {MAX_ALIGN}"
    );
    ensure!(size.is_multiple_of(align), "size {size} is no multiple of alignment {align}");
    ensure!(size <= max_size(scope.target), "size {size} is too large for the target");

    match ty.kind() {
        TypeKind::Struct(fields) => check_struct(ty, fields),
        TypeKind::Union { tag, variants } => check_union(ty, *tag, variants),
        TypeKind::Array { element, length } => {
            ensure!(
                element.size().checked_mul(*length) == Some(size),
                "size {size} is not that of its elements"
            );
            ensure!(element.align() <= align, "it is less aligned than its elements");
            Ok(())
        }
        TypeKind::Dyn(shapes) => {
            ensure!(!shapes.is_empty(), "a fat pointer needs a component");
            let word = scope.target.word_size();
            let words = shapes.len() as u64 + 1;
            ensure!(
                size == words * word && align == word,
                "it must have the layout of {words} words"
            );
            // A shape is looked up where it is used: slots may mention ever new `dyn` types that
            // nothing calls.
            Ok(())
        }
        _ => Ok(()),
    }
}

fn int_type(int: IntType) -> Checked<&'static Type> {
    scalars::int(int).ok_or_else(|| format!("there is no integer type `{int}`"))
}

fn check_struct(ty: &Type, fields: &[Field]) -> Checked {
    for field in fields {
        check_part(ty, &field.name, &field.ty, field.offset)?;
    }
    let mut with_bytes: Vec<&Field> = fields.iter().filter(|field| field.ty.size() > 0).collect();
    with_bytes.sort_by_key(|field| field.offset);
    for [first, second] in with_bytes.array_windows() {
        ensure!(
            first.offset + first.ty.size() <= second.offset,
            "`{}` overlaps `{}`",
            first.name,
            second.name
        );
    }
    Ok(())
}

fn check_union(ty: &Type, tag: IntType, variants: &[Variant]) -> Checked {
    let tag_type = int_type(tag)?;
    check_part(ty, "tag", tag_type, 0)?;
    let largest_tag = u128::MAX >> (128 - tag.bits + u8::from(tag.signed));
    let count = variants.len();
    ensure!(
        count.saturating_sub(1) as u128 <= largest_tag,
        "a `{tag}` cannot tell {count} variants apart"
    );
    for Variant { name, payload, offset } in variants {
        check_part(ty, name, payload, *offset)?;
        ensure!(payload.size() == 0 || *offset >= tag_type.size(), "`{name}` overlaps the tag");
    }
    Ok(())
}

fn check_part(whole: &Type, name: &str, part: &Type, offset: u64) -> Checked {
    ensure!(
        offset.is_multiple_of(part.align()),
        "`{name}` at offset {offset} is not aligned to {}",
        part.align()
    );
    ensure!(part.align() <= whole.align(), "it is less aligned than `{name}`");
    ensure!(
        offset.saturating_add(part.size()) <= whole.size(),
        "`{name}` at offset {offset} reaches past the end"
    );
    Ok(())
}
