//! Which types cannot be copied.

use catalyst_hir::{ItemKind, ensure_stack};

use crate::{
    Db, Head, Ty, attributes::has_attribute, containment::containment, definition_cycle::on_cycle,
    fields::fields, term::Compound,
};

/// The `@resource` type that a type is, or holds by value.
pub fn held_resource<'db>(db: &'db dyn Db, mut ty: Ty<'db>) -> Option<Ty<'db>> {
    loop {
        ty = match ty.view(db) {
            (Head::Array, &[_, inner])
            | (Head::Optional, &[inner])
            | (Head::ErrorUnion, &[inner, _]) => inner,
            (Head::Tuple, parts) => return parts.iter().find_map(|&part| held_resource(db, part)),
            (Head::Data(_), _) => return ensure_stack(|| resource_in_data(db, ty.compound()?)),
            _ => return None,
        }
    }
}

#[salsa::tracked(returns(copy), cycle_result = cyclic_resource)]
fn resource_in_data<'db>(db: &'db dyn Db, data: Compound<'db>) -> Option<Ty<'db>> {
    let (item, arguments) = data.term().as_data(db)?;
    if item.kind(db) == ItemKind::Struct && has_attribute(db, item, "resource") {
        return Some(data.term());
    }
    if containment(db, item).holds_itself {
        return None;
    }
    fields(db, item)
        .list
        .iter()
        .find_map(|field| held_resource(db, field.ty.instantiate(db, arguments)))
}

fn cyclic_resource<'db>(db: &'db dyn Db, _: salsa::Id, _: Compound<'db>) -> Option<Ty<'db>> {
    on_cycle(db, None)
}

/// Whether the arguments of an instance, or a hidden type, could make a type hold a resource.
pub(crate) fn may_become_resource<'db>(db: &'db dyn Db, ty: Ty<'db>) -> bool {
    let holds_by_value = matches!(
        ty.head(db),
        Head::Array | Head::Optional | Head::ErrorUnion | Head::Tuple | Head::Data(_)
    );
    matches!(ty.head(db), Head::Parameter(..) | Head::Opaque(_) | Head::Applied(_))
        || (holds_by_value && !ty.is_ground(db))
}
