//! Blocks, bindings and assignments.

use catalyst_hir::{BinaryOp, BindingId};
use catalyst_ty::{
    Term, Ty,
    typed::{NodeId, NodeKind},
};

use super::{Builder, values::binary};
use crate::{Exit, LocalId, Operand, Place, Projection, Rvalue, ScopeKind};

impl<'db> Builder<'db> {
    /// Evaluates a node for which [`NodeKind::is_control_flow`] holds.
    pub(super) fn control_flow(&mut self, node: NodeId, destination: Option<LocalId>) {
        use NodeKind::*;
        let typed = self.typed;
        // The branches of something without a value may have any types.
        let inner = destination.filter(|_| !matches!(typed[node].ty, Term::VOID | Term::NEVER));
        self.at(node);
        match typed[node].kind {
            Block(ref statements, value) => {
                let depth = self.pending.depth();
                self.graph.open_scope(ScopeKind::Block, typed[node].source);
                statements.iter().for_each(|&statement| self.run(statement));
                value.into_iter().for_each(|value| self.evaluate_into(value, inner));
                self.run_deferred(depth);
                self.graph.close_scope();
            }
            Let(binding, value) => {
                let local = self.declare(binding, typed[value].ty);
                self.evaluate_into(value, Some(local));
            }
            Unpack(ref bindings, value) => self.unpack(bindings, value),
            Assign { place, op, value } => self.assignment(node, place, op, value),
            Defer(action) => self.defer(action, false),
            ErrDefer(action) => self.defer(action, true),
            If(ref branches, otherwise) => self.choose(node, branches, otherwise, inner),
            Match(scrutinee, ref arms) => self.match_arms(node, scrutinee, arms, inner),
            Fallback { tried, binding, fallback, widen } => {
                self.fallback(node, tried, binding, fallback, widen, inner)
            }
            While(branch) => self.while_loop(node, branch),
            ForRange { binding, start, end, is_inclusive, body } => {
                self.range_loop(node, binding, [start, end], is_inclusive, body)
            }
            ForEach { binding, source, is_borrowed, body } => {
                self.element_loop(node, binding, source, is_borrowed, body)
            }
            Return(value) => self.return_statement(node, value),
            Break => self.leave(Exit::Break),
            Continue => self.leave(Exit::Continue),
            Error
            | Unit
            | Number(_)
            | Constant(_)
            | Parameter(_)
            | Local(_)
            | Static(_)
            | Field(..)
            | ShapeField(..)
            | Deref(_)
            | Index(..)
            | Slice { .. }
            | Length(_)
            | AddressOf(_)
            | FunctionPointer(..)
            | Negate(_)
            | Not(_)
            | Binary(..)
            | Cast(_)
            | CheckedCast(_)
            | Move(_)
            | Take(_)
            | IsNull(_)
            | Coerce(..)
            | Call { .. }
            | CallPointer(..)
            | Intrinsic(..)
            | Struct(_)
            | Array(_)
            | Repeat(_)
            | Variant(..)
            | Try(_)
            | Unwrap(_)
            | Ledger(..) => return self.evaluate_into(node, destination),
        }
        if let Some(destination) = destination.filter(|_| typed[node].ty == Term::VOID) {
            self.graph.init(destination, Rvalue::Use(self.graph.unit()));
        }
    }

    pub(super) fn bind(&mut self, binding: BindingId, ty: Ty<'db>, value: Rvalue<'db>) {
        let local = self.declare(binding, ty);
        self.graph.init(local, value);
    }

    pub(super) fn bind_copy(&mut self, binding: BindingId, place: Place<'db>) {
        self.bind(binding, place.ty, Rvalue::Use(Operand::Copy(place)));
    }

    /// Binds a pointer to a place. The typed tree does not say whether it is for writing, and only
    /// the checker needed to know.
    pub(super) fn bind_address(&mut self, binding: BindingId, place: Place<'db>) {
        let ty = Term::pointer(self.db, true, place.ty);
        let address = self.address_of(place);
        self.bind(binding, ty, address);
    }

    fn unpack(&mut self, bindings: &[BindingId], value: NodeId) {
        let tuple = self.place(value, false);
        for (index, (&binding, &ty)) in (0..).zip(bindings.iter().zip(tuple.ty.arguments(self.db)))
        {
            self.bind_copy(binding, tuple.clone().project(Projection::Field(index), ty));
        }
    }

    fn assignment(&mut self, node: NodeId, target: NodeId, op: Option<BinaryOp>, value: NodeId) {
        let may_write = self.may_write(value);
        let place = self.place(target, may_write);
        let mut value = match op {
            None => self.rvalue(value),
            Some(op) => {
                self.at(target);
                let old = self.graph.operand(
                    place.ty,
                    Rvalue::Use(Operand::Copy(place.clone())),
                    may_write,
                );
                let operand = self.operand(value);
                self.at(node);
                binary(op, old, operand)
            }
        };
        // A store can fail by itself, so it gets a statement whose source is the assignment.
        if place.as_local().is_none() {
            value = Rvalue::Use(self.graph.operand(place.ty, value, false));
            self.at(node);
        }
        self.graph.assign(place, value);
    }
}
