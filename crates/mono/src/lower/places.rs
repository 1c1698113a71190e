//! Places, and the elements of arrays and slices.

use catalyst_ir::{BinaryOp, Operand, Place, PlaceBase, Projection, Rvalue, Trap, Type};
use catalyst_mir as mir;
use catalyst_ty::{Head, Term, Ty, constant::static_value, fields::fields};

use super::{
    Lowering,
    builder::{project, whole},
    frame::Value,
};
use crate::{
    global::is_inlined,
    mono_item::MonoItem,
    types::{SLICE_DATA, SLICE_LENGTH},
};

impl<'db> Lowering<'db> {
    pub(super) fn place(&mut self, place: &mir::Place<'db>) -> Option<Place> {
        let mut lowered = self.base(place.base)?;
        for &step in &place.path {
            lowered.path.extend(match step {
                mir::Projection::Field(index) => Some(Projection::Field(index)),
                mir::Projection::ShapeField(owner, name) => {
                    Some(Projection::Field(self.field_index(self.ty(owner), name.as_str(self.db))?))
                }
                mir::Projection::Index(index) => Some(Projection::Index(self.local(index))),
                mir::Projection::Payload(wrapper) => {
                    self.payload_variant(self.ty(wrapper)).map(Projection::Payload)
                }
                mir::Projection::Variant(index) => Some(Projection::Payload(index)),
            });
        }
        Some(lowered)
    }

    fn base(&mut self, base: mir::Base<'db>) -> Option<Place> {
        let db = self.db;
        Some(match base {
            mir::Base::Local(local) => whole(self.local(local)),
            mir::Base::Deref(pointer, ty) => {
                let ty = self.ir_type(ty);
                match self.frame.get(pointer) {
                    Some(Value::Address(place, pointee)) if *pointee == ty => place.clone(),
                    _ => {
                        Place { base: PlaceBase::Deref(self.local(pointer), ty), path: Vec::new() }
                    }
                }
            }
            mir::Base::Static(item, ty) if is_inlined(db, item) => {
                let value = self.constant(static_value(db, item).0, self.ty(ty))?;
                whole(self.out.temporary(self.ir_type(ty), value))
            }
            mir::Base::Static(item, ty) => self
                .pointee(self.global_address(MonoItem::named_global(db, item)), self.ir_type(ty)),
        })
    }

    fn field_index(&self, owner: Ty<'db>, name: &str) -> Option<u32> {
        match owner.head(self.db) {
            Head::Data(item) => fields(self.db, item).find(name).map(|(index, _)| index),
            Head::Slice { .. } => Some(if name == "len" { SLICE_LENGTH } else { SLICE_DATA }),
            _ => None,
        }
    }

    pub(super) fn pointee(&mut self, pointer: Operand, ty: Type) -> Place {
        Place {
            base: PlaceBase::Deref(self.out.in_local(self.scalars.pointer.clone(), pointer), ty),
            path: Vec::new(),
        }
    }

    pub(super) fn address_of(&mut self, place: &mir::Place<'db>) -> Option<Value<'db>> {
        if let (mir::Base::Static(item, _), []) = (place.base, &place.path[..]) {
            return Some(Value::Computed(Rvalue::Use(
                self.global_address(MonoItem::named_global(self.db, item)),
            )));
        }
        Some(Value::Address(self.place(place)?, self.ir_type(place.ty)))
    }

    pub(super) fn word_type(&self) -> Type {
        self.lower_type(Term::USIZE)
    }

    pub(super) fn slice_part(&mut self, slice: Place, part: u32) -> Operand {
        let ty = if part == SLICE_DATA { self.scalars.pointer.clone() } else { self.word_type() };
        self.out.operand(ty, Rvalue::Load(project(slice, Projection::Field(part))))
    }

    /// The length of an array or a slice.
    pub(super) fn length(&mut self, sequence: &mir::Place<'db>) -> Option<Operand> {
        if let (Head::Array, &[length, _]) = self.ty(sequence.ty).view(self.db) {
            return Some(self.word(length.as_integer(self.db)?.bits()));
        }
        let slice = self.place(sequence)?;
        Some(self.slice_part(slice, SLICE_LENGTH))
    }

    /// The address of the element at an index, which may be one past the end.
    pub(super) fn element_address(
        &mut self,
        sequence: &mir::Place<'db>,
        index: Operand,
    ) -> Option<Rvalue> {
        let (head, arguments) = self.ty(sequence.ty).view(self.db);
        let place = self.place(sequence)?;
        let pointer = match head {
            Head::Array => self.out.operand(self.scalars.pointer.clone(), Rvalue::AddressOf(place)),
            _ => self.slice_part(place, SLICE_DATA),
        };
        Some(Rvalue::Offset { pointer, index, element: self.lower_type(*arguments.last()?) })
    }

    /// `sequence[start..end]`.
    pub(super) fn slice(
        &mut self,
        sequence: &mir::Place<'db>,
        start: Option<&mir::Operand<'db>>,
        end: Option<&mir::Operand<'db>>,
    ) -> Option<Rvalue> {
        let available = self.length(sequence)?;
        let start = start.map_or(Some(self.word(0)), |start| self.operand(start))?;
        let end = end.map_or(Some(available.clone()), |end| self.operand(end))?;
        self.out.assert(BinaryOp::LessOrEqual, end.clone(), available, Trap::OutOfRange);
        self.out.assert(BinaryOp::LessOrEqual, start.clone(), end.clone(), Trap::OutOfRange);
        let length = self.out.operand(
            self.word_type(),
            Rvalue::Binary(BinaryOp::WrappingSubtract, end, start.clone()),
        );
        let data = self.element_address(sequence, start)?;
        Some(Rvalue::Aggregate(vec![self.out.operand(self.scalars.pointer.clone(), data), length]))
    }
}
