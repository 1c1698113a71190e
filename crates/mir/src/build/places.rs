//! Nodes to places, and the elements of arrays and slices.

use catalyst_hir::ensure_stack;
use catalyst_ty::{
    Head, Term, Ty,
    typed::{NodeId, NodeKind},
};

use super::Builder;
use crate::{Base, LocalId, Operand, Place, Projection, Rvalue, StatementKind};

impl<'db> Builder<'db> {
    /// Where a node's value is: a temporary, if it is no place. One that is `kept` while other
    /// code runs does not follow later changes to the variables that led to it.
    pub(super) fn place(&mut self, node: NodeId, kept: bool) -> Place<'db> {
        let place = ensure_stack(|| self.find_place(node, kept));
        if self.typed[node].ty == Term::NEVER {
            self.graph.unreachable();
        }
        place
    }

    fn find_place(&mut self, node: NodeId, kept: bool) -> Place<'db> {
        let typed = self.typed;
        let ty = typed[node].ty;
        let start = |base| Place { base, path: Vec::new(), ty, source: typed[node].source };
        match typed[node].kind {
            _ if let Some(&local) = self.captured.get(&node) => start(Base::Local(local)),
            NodeKind::Parameter(_) | NodeKind::Local(_) => {
                // Only a body with mistakes names a binding that it has not declared.
                let local = self.named_local(node).unwrap_or_else(|| self.graph.temporary(ty));
                start(Base::Local(local))
            }
            NodeKind::Static(item) => start(Base::Static(item, ty)),
            NodeKind::Field(base, index) => {
                self.place(base, kept).project(Projection::Field(index), ty)
            }
            NodeKind::ShapeField(base, name) => {
                self.place(base, kept).project(Projection::ShapeField(typed[base].ty, name), ty)
            }
            NodeKind::Deref(pointer) => {
                let pointer = self.kept_operand(pointer, kept);
                self.pointee(pointer, ty)
            }
            NodeKind::Unwrap(optional) => {
                let optional = self.place(optional, kept);
                self.at(node);
                self.graph.emit(StatementKind::CheckPresent(optional.clone()));
                self.payload(optional)
            }
            NodeKind::Index(base, index) => {
                let sequence = self.sequence(base, kept, self.may_write(index));
                let index = self.kept_operand(index, kept);
                self.at(node);
                self.graph.emit(StatementKind::CheckIndex(sequence.clone(), index.clone()));
                self.element(sequence, index, ty)
            }
            _ => {
                let temporary = self.graph.temporary(ty);
                self.evaluate_into(node, Some(temporary));
                start(Base::Local(temporary))
            }
        }
    }

    /// The parameter or the declared binding that a node names.
    pub(super) fn named_local(&self, node: NodeId) -> Option<LocalId> {
        match self.typed[node].kind {
            NodeKind::Parameter(index) => self.parameters.get(index as usize).copied(),
            NodeKind::Local(binding) => self.bindings.get(&binding).copied(),
            _ => None,
        }
    }

    fn pointee(&mut self, pointer: Operand<'db>, ty: Ty<'db>) -> Place<'db> {
        let source = pointer.source();
        Place { base: Base::Deref(self.graph.in_local(pointer), ty), path: Vec::new(), ty, source }
    }

    /// The payload of an optional or an error union that is known to hold one.
    pub(super) fn payload(&self, wrapper: Place<'db>) -> Place<'db> {
        let ty = wrapper.ty;
        wrapper.project(Projection::Payload(ty), self.payload_type(ty))
    }

    pub(super) fn address_of(&mut self, place: Place<'db>) -> Rvalue<'db> {
        if let (Base::Deref(pointer, _), []) = (place.base, &place.path[..]) {
            return Rvalue::Use(self.graph.read(pointer));
        }
        self.graph.note_borrow(&place);
        Rvalue::AddressOf(place)
    }

    /// An array or a slice. `kept` is for the place of an element, and `is_used_later` says that
    /// other code runs before any element is found. A slice is then read now.
    pub(super) fn sequence(&mut self, node: NodeId, kept: bool, is_used_later: bool) -> Place<'db> {
        if !self.is_slice(self.typed[node].ty) {
            return self.place(node, kept || is_used_later);
        }
        if !is_used_later {
            return self.place(node, false);
        }
        let slice = self.kept_operand(node, true);
        let local = self.graph.in_local(slice);
        self.graph.whole(local)
    }

    fn is_slice(&self, ty: Ty<'db>) -> bool {
        matches!(ty.head(self.db), Head::Slice { .. })
    }

    /// The element at an index that is known to be in range.
    pub(super) fn element(
        &mut self,
        sequence: Place<'db>,
        index: Operand<'db>,
        ty: Ty<'db>,
    ) -> Place<'db> {
        let pointer = match sequence.ty.head(self.db) {
            Head::Array => {
                return sequence.project(Projection::Index(self.graph.in_local(index)), ty);
            }
            head => Term::pointer(self.db, head == Head::Slice { is_mutable: true }, ty),
        };
        self.note_elements_borrowed(&sequence);
        let address = self.graph.operand(pointer, Rvalue::ElementAddress(sequence, index), false);
        self.pointee(address, ty)
    }

    fn note_elements_borrowed(&mut self, sequence: &Place<'db>) {
        if !self.is_slice(sequence.ty) {
            self.graph.note_borrow(sequence);
        }
    }

    /// `base[start..end]`.
    pub(super) fn slice(
        &mut self,
        base: NodeId,
        start: Option<NodeId>,
        end: Option<NodeId>,
    ) -> Rvalue<'db> {
        let written: Vec<NodeId> = start.into_iter().chain(end).collect();
        let sequence =
            self.sequence(base, false, written.iter().any(|&bound| self.may_write(bound)));
        self.note_elements_borrowed(&sequence);
        let mut bounds = self.operands(&written).into_iter().map(Box::new);
        let start = start.and_then(|_| bounds.next());
        Rvalue::Slice { sequence, start, end: bounds.next() }
    }
}
