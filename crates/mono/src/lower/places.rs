//! Nodes to places, and the elements of arrays and slices.

use catalyst_hir::ensure_stack;
use catalyst_ir::{BinaryOp, LocalId, Operand, Place, PlaceBase, Projection, Rvalue, Trap, Type};
use catalyst_ty::{
    Head,
    fields::fields,
    typed::{NodeId, NodeKind},
};

use super::{
    Lowering,
    builder::{project, whole},
};
use crate::{
    entity::Entity,
    global::is_inlined,
    types::{SLICE_DATA, SLICE_LENGTH},
};

/// An array or a slice that has been evaluated.
pub(super) struct Sequence<'db> {
    storage: Storage,
    pub(super) length: Operand,
    pub(super) element: catalyst_ty::Ty<'db>,
}

enum Storage {
    Array(Place),
    /// A local that holds the slice.
    Slice(LocalId),
}

impl<'db> Lowering<'db> {
    /// Where a node's value is: a temporary, if it is no place. One that is `kept` while other code runs does not
    /// follow later changes to the variables that led to it.
    pub(super) fn place(&mut self, node: NodeId, kept: bool) -> Option<Place> {
        ensure_stack(|| self.find_place(node, kept))
    }

    fn find_place(&mut self, node: NodeId, kept: bool) -> Option<Place> {
        let db = self.db;
        Some(match self.body[node].kind {
            _ if let Some(&parameter) = self.captured.get(&node) => whole(parameter),
            NodeKind::Parameter(index) => whole(LocalId(index)),
            NodeKind::Local(binding) => whole(self.binding(binding)?),
            NodeKind::Static(item) if !is_inlined(db, item) => {
                self.at(node);
                self.pointee(self.global_address(Entity::named_global(db, item)), self.ir_type_of(node))
            }
            NodeKind::Field(base, index) => project(self.place(base, kept)?, Projection::Field(index)),
            NodeKind::ShapeField(base, name) => {
                let (index, _) = fields(db, self.type_of(base).as_data(db)?.0).find(name.as_str(db))?;
                project(self.place(base, kept)?, Projection::Field(index))
            }
            NodeKind::Deref(pointer) => {
                let pointer = self.kept_operand(pointer, kept)?;
                self.pointee(pointer, self.ir_type_of(node))
            }
            NodeKind::Unwrap(optional) => self.unwrap(node, optional, kept)?,
            NodeKind::Index(base, index) => {
                let sequence = self.sequence(base, kept || self.may_write(index))?;
                let index = self.kept_operand(index, kept)?;
                self.at(node);
                self.out.assert(BinaryOp::Less, index.clone(), sequence.length.clone(), Trap::OutOfRange);
                self.element(&sequence, index)
            }
            _ => {
                let temporary = self.out.local(self.ir_type_of(node), None);
                self.evaluate_into(node, Some(temporary))?;
                whole(temporary)
            }
        })
    }

    pub(super) fn pointee(&mut self, pointer: Operand, ty: Type) -> Place {
        Place { base: PlaceBase::Deref(self.out.in_local(self.scalars.pointer.clone(), pointer), ty), path: Vec::new() }
    }

    pub(super) fn sequence(&mut self, node: NodeId, kept: bool) -> Option<Sequence<'db>> {
        let db = self.db;
        Some(match self.type_of(node).view(db) {
            (Head::Array, &[length, element]) => {
                let storage = Storage::Array(self.place(node, kept)?);
                Sequence { storage, length: self.word(length.as_integer(db)?.bits()), element }
            }
            (_, parts) => {
                let slice = self.kept_local(node, kept)?;
                Sequence {
                    storage: Storage::Slice(slice),
                    length: self.slice_part(slice, SLICE_LENGTH),
                    element: *parts.first()?,
                }
            }
        })
    }

    pub(super) fn word_type(&self) -> Type {
        self.lower_type(catalyst_ty::Term::USIZE)
    }

    pub(super) fn slice_part(&mut self, slice: LocalId, part: u32) -> Operand {
        let ty = if part == SLICE_DATA { self.scalars.pointer.clone() } else { self.word_type() };
        self.out.operand(ty, Rvalue::Load(project(whole(slice), Projection::Field(part))))
    }

    /// The address of the element at an index, which may be one past the end.
    fn element_address(&mut self, sequence: &Sequence<'db>, index: Operand) -> Operand {
        let pointer = match &sequence.storage {
            Storage::Array(place) => self.out.operand(self.scalars.pointer.clone(), Rvalue::AddressOf(place.clone())),
            &Storage::Slice(slice) => self.slice_part(slice, SLICE_DATA),
        };
        let element = self.lower_type(sequence.element);
        self.out.operand(self.scalars.pointer.clone(), Rvalue::Offset { pointer, index, element })
    }

    /// The element at an index that is known to be in range.
    pub(super) fn element(&mut self, sequence: &Sequence<'db>, index: Operand) -> Place {
        if let Storage::Array(place) = &sequence.storage {
            return project(place.clone(), Projection::Index(self.out.in_local(self.word_type(), index)));
        }
        let address = self.element_address(sequence, index);
        self.pointee(address, self.lower_type(sequence.element))
    }

    /// `base[start..end]`.
    pub(super) fn slice(
        &mut self,
        node: NodeId,
        base: NodeId,
        start: Option<NodeId>,
        end: Option<NodeId>,
    ) -> Option<Rvalue> {
        let written: Vec<NodeId> = start.into_iter().chain(end).collect();
        let sequence = self.sequence(base, written.iter().any(|&bound| self.may_write(bound)))?;
        let mut bounds = self.operands(&written)?.into_iter();
        let start = start.and_then(|_| bounds.next()).unwrap_or_else(|| self.word(0));
        let end = bounds.next().unwrap_or_else(|| sequence.length.clone());
        self.at(node);
        self.out.assert(BinaryOp::LessOrEqual, end.clone(), sequence.length.clone(), Trap::OutOfRange);
        self.out.assert(BinaryOp::LessOrEqual, start.clone(), end.clone(), Trap::OutOfRange);
        let length = self.out.operand(self.word_type(), Rvalue::Binary(BinaryOp::WrappingSubtract, end, start.clone()));
        Some(Rvalue::Aggregate(vec![self.element_address(&sequence, start), length]))
    }
}
