//! Coercions, and going into and out of optionals and error unions.

use catalyst_ir::{BinaryOp, Constant, LocalId, Operand, Place, Projection, Rvalue, Statement, Trap, Type, TypeKind};
use catalyst_ty::{
    Head, Term, Ty,
    layout::{FAILED, OK, SOME, has_null_niche},
    term::Step,
    typed::NodeId,
};

use super::{
    Lowering,
    builder::{Label, as_local, project, whole},
};
use crate::{demand::first_argument, entity::Entity, naming::symbol, types::SLICE_DATA, vtable::find_vtable};

impl<'db> Lowering<'db> {
    pub(super) fn coerce(
        &mut self,
        value: Rvalue,
        coercion: Option<Term<'db>>,
        from: Ty<'db>,
        to: Ty<'db>,
    ) -> Option<Rvalue> {
        let db = self.db;
        let (step, inner) = match coercion.map(|coercion| coercion.view(db)) {
            Some((Head::Coercion(step), inner)) if step != Step::Retype => (step, inner.first().copied()),
            _ => return Some(value),
        };
        if step == Step::Wrap {
            let payload = self.coerce(value, inner, from, first_argument(db, to))?;
            return Some(self.wrap(payload, to));
        }
        let operand = self.out.operand(self.lower_type(from), value);
        match step {
            Step::WrapError => Some(Rvalue::Variant(FAILED, operand)),
            Step::ArrayToSlice => {
                let length = first_argument(db, first_argument(db, from)).as_integer(db)?;
                Some(Rvalue::Aggregate(vec![operand, self.word(length.bits())]))
            }
            Step::ToDyn => self.erase(operand, from, to),
            _ => self.map_payload(operand, inner, from, to),
        }
    }

    fn erase(&mut self, pointer: Operand, from: Ty<'db>, to: Ty<'db>) -> Option<Rvalue> {
        let db = self.db;
        let (pointee, target) = (first_argument(db, from), first_argument(db, to).as_dyn(db)?);
        let wanted = target.components(db).iter();
        Some(match pointee.as_dyn(db) {
            Some(held) => Rvalue::Upcast {
                object: self.out.in_local(self.lower_type(from), pointer),
                components: wanted.map(|&wanted| find_vtable(db, held, wanted)).collect::<Option<_>>()?,
            },
            None => {
                let vtables = wanted.map(|&contract| symbol(db, Entity::vtable(db, pointee, contract)).clone());
                Rvalue::Erase { data: pointer, vtables: vtables.collect() }
            }
        })
    }

    fn map_payload(
        &mut self,
        operand: Operand,
        inner: Option<Term<'db>>,
        from: Ty<'db>,
        to: Ty<'db>,
    ) -> Option<Rvalue> {
        let db = self.db;
        let (held, result) =
            (self.out.in_local(self.lower_type(from), operand), self.out.local(self.lower_type(to), None));
        let (holds_payload, mut done) = (self.holds_payload(held, from)?, Label::default());
        let empty = self.out.branch(holds_payload);
        let payload = self.coerce(self.payload(held, from), inner, first_argument(db, from), first_argument(db, to))?;
        let wrapped = self.wrap(payload, to);
        self.out.assign(result, wrapped);
        self.out.jump(&mut done);

        self.out.enter(empty);
        let passed_on = match to.head(db) {
            Head::Optional => self.constant(Term::leaf(db, Head::Null), to)?,
            _ => self.same_error(held),
        };
        self.out.assign(result, passed_on);
        self.out.arrive(done)?;
        Some(Rvalue::Use(Operand::Local(result)))
    }

    /// The variant that holds the payload of an optional or an error union, unless it needs no tag.
    fn payload_variant(&self, wrapper: Ty<'db>) -> Option<u32> {
        match wrapper.as_optional(self.db) {
            Some(payload) => (!has_null_niche(self.db, payload)).then_some(SOME),
            None => Some(OK),
        }
    }

    pub(super) fn wrap(&mut self, payload: Rvalue, wrapper: Ty<'db>) -> Rvalue {
        let Some(variant) = self.payload_variant(wrapper) else { return payload };
        Rvalue::Variant(variant, self.out.operand(self.lower_type(first_argument(self.db, wrapper)), payload))
    }

    /// Whether an optional is not null, or an error union is no error.
    pub(super) fn holds_payload(&mut self, held: LocalId, wrapper: Ty<'db>) -> Option<Operand> {
        self.place_holds_payload(whole(held), wrapper)
    }

    fn place_holds_payload(&mut self, place: Place, wrapper: Ty<'db>) -> Option<Operand> {
        let ty = self.lower_type(wrapper);
        if let Some(variant) = self.payload_variant(wrapper) {
            let (tag, constant) = self.out.tag(place, &ty)?;
            return Some(self.out.compare(BinaryOp::Equal, tag, Operand::Constant(constant(variant))));
        }
        let held = as_local(&place).unwrap_or_else(|| self.out.temporary(ty.clone(), Rvalue::Load(place)));
        let pointer = self.data_pointer(held, &ty);
        Some(self.out.compare(BinaryOp::NotEqual, pointer, Operand::Constant(Constant::Null)))
    }

    /// The first word of a thin pointer, a fat pointer or a slice.
    pub(super) fn data_pointer(&mut self, held: LocalId, ty: &Type) -> Operand {
        match ty.kind() {
            TypeKind::Dyn(_) => self.out.operand(self.scalars.pointer.clone(), Rvalue::Data(held)),
            TypeKind::Struct(_) => self.slice_part(held, SLICE_DATA),
            _ => Operand::Local(held),
        }
    }

    pub(super) fn payload(&self, held: LocalId, wrapper: Ty<'db>) -> Rvalue {
        match self.payload_variant(wrapper) {
            Some(variant) => Rvalue::Load(project(whole(held), Projection::Payload(variant))),
            None => Rvalue::Use(Operand::Local(held)),
        }
    }

    /// The error of one error union, as any other.
    pub(super) fn same_error(&mut self, held: LocalId) -> Rvalue {
        Rvalue::Variant(FAILED, self.out.operand(Type::error(), error_of(held)))
    }

    /// The place of an optional's payload, once it has been found to have one.
    pub(super) fn unwrap(&mut self, node: NodeId, optional: NodeId, kept: bool) -> Option<Place> {
        let (place, ty) = (self.place(optional, kept)?, self.type_of(optional));
        self.at(node);
        let holds_payload = self.place_holds_payload(place.clone(), ty)?;
        self.out.emit(Statement::Assert(holds_payload, Trap::NullUnwrap));
        Some(self.payload_variant(ty).into_iter().map(Projection::Payload).fold(place, project))
    }

    pub(super) fn try_value(&mut self, node: NodeId, tried: NodeId) -> Option<Rvalue> {
        let (held, ty) = (self.kept_local(tried, false)?, self.type_of(tried));
        self.at(node);
        let (tag, constant) = self.out.tag(whole(held), &self.lower_type(ty))?;
        let has_failed = self.out.compare(BinaryOp::Equal, tag, Operand::Constant(constant(FAILED)));
        let succeeded = self.out.branch(has_failed);
        let error = self.same_error(held);
        self.return_value(error);
        self.out.enter(succeeded);
        Some(self.payload(held, ty))
    }
}

pub(super) fn error_of(union: LocalId) -> Rvalue {
    Rvalue::Load(project(whole(union), Projection::Payload(FAILED)))
}
