//! Coercions, and going into and out of optionals and error unions.

use catalyst_ir::{
    BinaryOp, BlockId, Constant, LocalId, Operand, Place, Projection, Rvalue, Terminator, Type,
    TypeKind,
};
use catalyst_mir as mir;
use catalyst_ty::{
    Head, Term, Ty,
    layout::{FAILED, OK, SOME, has_null_niche},
    term::Step,
};

use super::{
    Lowering,
    builder::{Label, VOID, load, project, whole},
    frame::Value,
};
use crate::{
    demand::first_argument, enums::widened_tags, erasure::erased_vtables, naming::symbol,
    types::SLICE_DATA, vtable::find_vtable,
};

impl<'db> Lowering<'db> {
    pub(super) fn coerce(
        &mut self,
        value: Rvalue,
        coercion: Option<Term<'db>>,
        from: Ty<'db>,
        to: Ty<'db>,
    ) -> Option<Rvalue> {
        let db = self.db;
        let Some(coercion) = coercion else { return Some(value) };
        let (Head::Coercion(step), inner) = coercion.view(db) else { return None };
        let inner = inner.first().copied();
        let source = self.lower_type(from);
        Some(match step {
            Step::Retype => value,
            // In an instance, the two types may have become one.
            Step::Widen | Step::WidenEnum if source == self.lower_type(to) => value,
            Step::Widen => Rvalue::Cast(self.out.operand(source, value)),
            Step::WidenEnum => self.widen_enum(value, from, to)?,
            Step::Wrap => {
                let payload = self.coerce(value, inner, from, first_argument(db, to))?;
                self.wrap(payload, to)
            }
            Step::WrapError => Rvalue::Variant(FAILED, self.out.operand(source, value)),
            Step::ArrayToSlice => {
                let length = first_argument(db, first_argument(db, from)).as_integer(db)?;
                Rvalue::Aggregate(vec![self.out.operand(source, value), self.word(length.bits())])
            }
            Step::ToDyn => self.erase(value, coercion, from, to)?,
            Step::Map => self.map_payload(value, inner, from, to)?,
            Step::Presence => {
                let held = self.hold(value, from);
                self.payload_test(whole(held), from)?
            }
        })
    }

    fn hold(&mut self, value: Rvalue, ty: Ty<'db>) -> LocalId {
        let ty = self.lower_type(ty);
        let operand = self.out.operand(ty.clone(), value);
        self.out.in_local(ty, operand)
    }

    fn erase(
        &mut self,
        pointer: Rvalue,
        coercion: Term<'db>,
        from: Ty<'db>,
        to: Ty<'db>,
    ) -> Option<Rvalue> {
        let db = self.db;
        let Some(held) = first_argument(db, from).as_dyn(db) else {
            let vtables = erased_vtables(db, coercion, from, to)
                .into_iter()
                .map(|it| symbol(db, it).clone())
                .collect();
            return Some(Rvalue::Erase {
                data: self.out.operand(self.lower_type(from), pointer),
                vtables,
            });
        };
        let target = first_argument(db, to).as_dyn(db)?;
        let components = target.components(db).iter().map(|&wanted| find_vtable(db, held, wanted));
        Some(Rvalue::Upcast {
            object: self.hold(pointer, from),
            components: components.collect::<Option<_>>()?,
        })
    }

    /// The IR makes a union only of a constant tag, so each case gets a block.
    fn widen_enum(&mut self, value: Rvalue, from: Ty<'db>, to: Ty<'db>) -> Option<Rvalue> {
        let tags = widened_tags(self.db, from, to)?;
        if let Rvalue::Variant(index, _) = value {
            return Some(Rvalue::Variant(*tags.get(index as usize)?, VOID));
        }
        let held = self.hold(value, from);
        let (tag, constant) = self.out.tag(whole(held), &self.lower_type(from))?;
        let blocks: Vec<_> = tags.iter().map(|_| self.out.block()).collect();
        let (&otherwise, others) = blocks.split_last()?;
        let cases = (0..).map(constant).zip(others.iter().copied()).collect();
        self.out.terminate::<()>(Terminator::Switch { value: tag, cases, otherwise });

        let result = self.out.local(self.lower_type(to), None);
        let mut done = Label::default();
        for (block, tag) in blocks.into_iter().zip(tags) {
            self.out.enter(block);
            self.out.assign(result, Rvalue::Variant(tag, VOID));
            self.out.jump(&mut done);
        }
        self.out.arrive(done)?;
        Some(Rvalue::Use(Operand::Local(result)))
    }

    fn map_payload(
        &mut self,
        value: Rvalue,
        inner: Option<Term<'db>>,
        from: Ty<'db>,
        to: Ty<'db>,
    ) -> Option<Rvalue> {
        let db = self.db;
        let held = self.hold(value, from);
        let result = self.out.local(self.lower_type(to), None);
        let mut done = Label::default();
        let empty = self.branch_on_payload(held, from)?;
        let payload = self.coerce(
            self.payload(held, from),
            inner,
            first_argument(db, from),
            first_argument(db, to),
        )?;
        let wrapped = self.wrap(payload, to);
        self.out.assign(result, wrapped);
        self.out.jump(&mut done);

        self.out.enter(empty);
        let passed_on = match to.head(db) {
            Head::Optional => self.null(to),
            _ => Rvalue::Variant(FAILED, self.out.operand(Type::error(), error_of(held))),
        };
        self.out.assign(result, passed_on);
        self.out.arrive(done)?;
        Some(Rvalue::Use(Operand::Local(result)))
    }

    /// The variant that holds the payload of an optional or an error union, unless it needs no tag.
    pub(super) fn payload_variant(&self, wrapper: Ty<'db>) -> Option<u32> {
        match wrapper.as_optional(self.db) {
            Some(payload) => (!has_null_niche(self.db, payload)).then_some(SOME),
            None => Some(OK),
        }
    }

    pub(super) fn wrap(&mut self, payload: Rvalue, wrapper: Ty<'db>) -> Rvalue {
        let Some(variant) = self.payload_variant(wrapper) else { return payload };
        Rvalue::Variant(
            variant,
            self.out.operand(self.lower_type(first_argument(self.db, wrapper)), payload),
        )
    }

    /// Whether an optional is not null, or an error union is no error.
    pub(super) fn test_payload(&mut self, wrapper: &mir::Place<'db>) -> Option<Rvalue> {
        if let Some(Value::Null(_)) = wrapper.as_local().and_then(|local| self.frame.get(local)) {
            return Some(Rvalue::Use(Operand::Constant(Constant::Bool(false))));
        }
        let place = self.place(wrapper)?;
        self.payload_test(place, self.ty(wrapper.ty))
    }

    fn payload_test(&mut self, place: Place, wrapper: Ty<'db>) -> Option<Rvalue> {
        let ty = self.lower_type(wrapper);
        let Some(variant) = self.payload_variant(wrapper) else {
            let pointer = self.data_pointer(place, &ty);
            return Some(Rvalue::Binary(
                BinaryOp::NotEqual,
                pointer,
                Operand::Constant(Constant::Null),
            ));
        };
        let (tag, constant) = self.out.tag(place, &ty)?;
        Some(Rvalue::Binary(BinaryOp::Equal, tag, Operand::Constant(constant(variant))))
    }

    /// Goes on where a wrapper holds a payload, and gives the block for where it does not.
    pub(super) fn branch_on_payload(&mut self, held: LocalId, wrapper: Ty<'db>) -> Option<BlockId> {
        let test = self.payload_test(whole(held), wrapper)?;
        let holds_payload = self.out.operand(Type::bool(), test);
        Some(self.out.branch(holds_payload))
    }

    /// The first word of a thin pointer, a fat pointer or a slice.
    pub(super) fn data_pointer(&mut self, place: Place, ty: &Type) -> Operand {
        if matches!(ty.kind(), TypeKind::Struct(_)) {
            return self.slice_part(place, SLICE_DATA);
        }
        match (self.out.operand(ty.clone(), load(place)), ty.kind()) {
            (Operand::Local(held), TypeKind::Dyn(_)) => {
                self.out.operand(self.scalars.pointer.clone(), Rvalue::Data(held))
            }
            (thin, _) => thin,
        }
    }

    pub(super) fn payload(&self, held: LocalId, wrapper: Ty<'db>) -> Rvalue {
        load(
            self.payload_variant(wrapper)
                .into_iter()
                .map(Projection::Payload)
                .fold(whole(held), project),
        )
    }
}

pub(super) fn error_of(union: LocalId) -> Rvalue {
    Rvalue::Load(project(whole(union), Projection::Payload(FAILED)))
}
