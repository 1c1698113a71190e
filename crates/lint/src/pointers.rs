//! How pointers pass from one local of a graph to another.

use catalyst_mir::{Base, LocalId, Place, Projection, Rvalue};
use catalyst_ty::{Db, Head, Ty, typed::Intrinsic};

/// Where a computed pointer or slice comes from.
pub(crate) enum Origin<'a, 'db> {
    /// It is the address of this place.
    Address(&'a Place<'db>),
    /// It points among the elements of this array.
    Elements(&'a Place<'db>),
    /// It is the pointer in this local.
    Copy(LocalId),
    /// It points among the elements of the slice in this local.
    Within(LocalId),
}

pub(crate) fn origin<'a, 'db>(db: &'db dyn Db, value: &'a Rvalue<'db>) -> Option<Origin<'a, 'db>> {
    match value {
        Rvalue::AddressOf(place) => Some(Origin::Address(place)),
        Rvalue::ElementAddress(sequence, _) | Rvalue::Slice { sequence, .. } => {
            match sequence.ty.head(db) {
                Head::Array => Some(Origin::Elements(sequence)),
                _ => holder(sequence).map(Origin::Within),
            }
        }
        Rvalue::Use(operand) | Rvalue::Coerce(operand, ..) => {
            holder(operand.place()?).map(Origin::Copy)
        }
        Rvalue::Intrinsic(
            Intrinsic::Data | Intrinsic::AsSlice | Intrinsic::AssumeAligned,
            operands,
        ) => holder(operands.first()?.place()?).map(Origin::Copy),
        _ => None,
    }
}

/// The local that a place is, or is the payload of.
pub(crate) fn holder(place: &Place<'_>) -> Option<LocalId> {
    match place.base {
        Base::Local(local)
            if place.path.iter().all(|step| matches!(step, Projection::Payload(_))) =>
        {
            Some(local)
        }
        Base::Local(_) | Base::Deref(..) | Base::Static(..) => None,
    }
}

/// Whether a type is a pointer or a slice that can be written through, or an optional of one.
pub(crate) fn is_mutable_pointer<'db>(db: &'db dyn Db, ty: Ty<'db>) -> bool {
    let ty = ty.without_errors(db);
    let head = ty.as_optional(db).unwrap_or(ty).head(db);
    matches!(head, Head::Pointer { is_mutable: true } | Head::Slice { is_mutable: true })
}
