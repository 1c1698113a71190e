//! `while` and `for`.

use catalyst_hir::{BinaryOp, BindingId};
use catalyst_ty::{
    Term,
    typed::{Branch, NodeId, NodeKind, Test},
};

use super::{Builder, values::binary};
use crate::{BlockId, Literal, LocalId, Operand, Rvalue, ScopeKind};

impl<'db> Builder<'db> {
    /// Starts the block that each turn of a loop begins with.
    fn loop_head(&mut self, node: NodeId) -> BlockId {
        let head = self.graph.label();
        self.at(node);
        self.graph.enter(head);
        head
    }

    /// Builds one turn of a loop, from which `continue` goes to `next` and `break` to `end`.
    fn turn(
        &mut self,
        node: NodeId,
        next: BlockId,
        end: BlockId,
        body: NodeId,
        start: impl FnOnce(&mut Self),
    ) {
        self.graph.open_scope(ScopeKind::Loop, self.typed[node].source);
        start(self);
        self.pending.enter_loop(next, end);
        self.run(body);
        self.pending.leave_loop();
        self.graph.goto(next);
        self.graph.close_scope();
    }

    pub(super) fn while_loop(&mut self, node: NodeId, Branch { test, body }: Branch<'db>) {
        let head = self.loop_head(node);
        let end = self.graph.label();
        let is_endless = matches!(test, Test::Runtime(it) if self.typed[it].kind == NodeKind::Constant(Term::TRUE));
        self.turn(node, head, end, body, |this| {
            if !is_endless && let Some((binding, payload)) = this.test(test, end) {
                this.bind_copy(binding, payload);
            }
        });
        self.graph.enter(end);
    }

    pub(super) fn range_loop(
        &mut self,
        node: NodeId,
        binding: BindingId,
        [start, limit]: [NodeId; 2],
        is_inclusive: bool,
        body: NodeId,
    ) {
        let ty = self.typed[start].ty;
        // The binding itself counts, unless the body could change or move it.
        let is_copied = self.has_moves || self.is_mutable(binding);
        let counter = if is_copied { self.graph.temporary(ty) } else { self.declare(binding, ty) };
        self.evaluate_into(start, Some(counter));
        let limit = self.kept_operand(limit, true);
        self.counted_loop(node, counter, limit, is_inclusive, body, |this| {
            if is_copied {
                this.bind_copy(binding, this.graph.whole(counter));
            }
        });
    }

    pub(super) fn element_loop(
        &mut self,
        node: NodeId,
        binding: BindingId,
        source: NodeId,
        is_borrowed: bool,
        body: NodeId,
    ) {
        let sequence = self.sequence(source, true, true);
        self.at(node);
        let length = self.graph.operand(Term::USIZE, Rvalue::Length(sequence.clone()), false);
        let zero = self.graph.constant(Literal::Number(0), Term::USIZE);
        let index = self.graph.in_local(zero);
        self.counted_loop(node, index, length, false, body, |this| {
            let ty = this.last_argument(sequence.ty);
            let element = this.element(sequence, this.graph.read(index), ty);
            if is_borrowed {
                this.bind_address(binding, element)
            } else {
                this.bind_copy(binding, element)
            }
        });
    }

    /// Counts up to a limit. The counter only ever grows from below the limit, so it cannot wrap.
    fn counted_loop(
        &mut self,
        node: NodeId,
        counter: LocalId,
        limit: Operand<'db>,
        is_inclusive: bool,
        body: NodeId,
        bind: impl FnOnce(&mut Self),
    ) {
        let next = self.graph.label();
        let end = self.graph.label();
        let require = |this: &mut Self, op| {
            this.graph.require(binary(op, this.graph.read(counter), limit.clone()), end)
        };
        self.at(node);
        if is_inclusive {
            require(self, BinaryOp::LessOrEqual);
        }
        let head = self.loop_head(node);
        if !is_inclusive {
            require(self, BinaryOp::Less);
        }
        self.turn(node, next, end, body, bind);

        self.graph.enter(next);
        self.at(node);
        if is_inclusive {
            require(self, BinaryOp::Less);
        }
        let place = self.graph.whole(counter);
        let one = self.graph.constant(Literal::Number(1), place.ty);
        self.graph.assign(place, binary(BinaryOp::WrappingAdd, self.graph.read(counter), one));
        self.graph.goto(head);
        self.graph.enter(end);
    }
}
