//! `if`, `match`, `orelse` and `catch`.

use catalyst_hir::{BinaryOp, BindingId};
use catalyst_ty::{
    Term, Ty,
    fields::fields,
    layout::FAILED,
    typed::{Arm, Branch, NodeId, Pattern, Test},
};

use super::{Builder, values::binary};
use crate::{
    BlockId, Case, Literal, LocalId, Operand, Place, Projection, Rvalue, ScopeKind, Terminator,
};

impl<'db> Builder<'db> {
    /// Goes on where a test holds, and jumps to `otherwise` where it does not. It gives what the
    /// test binds, for the caller to declare in the right scope.
    pub(super) fn test(
        &mut self,
        test: Test<'db>,
        otherwise: BlockId,
    ) -> Option<(BindingId, Place<'db>)> {
        match test {
            Test::Runtime(condition) => {
                let condition = self.rvalue(condition);
                self.graph.require(condition, otherwise);
                None
            }
            Test::Present(binding, optional) => {
                let place = self.place(optional, false);
                self.at(optional);
                self.graph.require(Rvalue::HoldsPayload(place.clone()), otherwise);
                Some((binding, self.payload(place)))
            }
            Test::Comptime(condition, source) => {
                let then = self.graph.label();
                self.graph.source = source;
                self.graph.terminate(Terminator::Comptime { condition, then, otherwise });
                self.graph.enter(then);
                None
            }
        }
    }

    pub(super) fn choose(
        &mut self,
        node: NodeId,
        branches: &[Branch<'db>],
        otherwise: Option<NodeId>,
        destination: Option<LocalId>,
    ) {
        let source = self.typed[node].source;
        let done = self.graph.label();
        let mut open_scopes = 0;
        for branch in branches {
            let kind = |holds| match branch.test {
                Test::Comptime(condition, _) => ScopeKind::Comptime { condition, holds },
                Test::Runtime(_) | Test::Present(..) => ScopeKind::Branch,
            };
            let next = self.graph.label();
            let bound = self.test(branch.test, next);
            self.graph.open_scope(kind(true), source);
            bound.into_iter().for_each(|(binding, payload)| self.bind_copy(binding, payload));
            self.evaluate_into(branch.body, destination);
            self.graph.goto(done);
            self.graph.close_scope();
            self.graph.enter(next);
            // One scope serves for all that follows a runtime test, so that long chains stay flat.
            if open_scopes == 0 || kind(false) != ScopeKind::Branch {
                self.graph.open_scope(kind(false), source);
                open_scopes += 1;
            }
        }
        otherwise.into_iter().for_each(|otherwise| self.evaluate_into(otherwise, destination));
        (0..open_scopes).for_each(|_| self.graph.close_scope());
        self.graph.enter(done);
    }

    pub(super) fn match_arms(
        &mut self,
        node: NodeId,
        scrutinee: NodeId,
        arms: &[Arm<'db>],
        destination: Option<LocalId>,
    ) {
        let has_pattern = |arm: &Arm<'db>, is_wanted: fn(&Pattern<'db>) -> bool| {
            arm.patterns.iter().any(is_wanted)
        };
        let guard_may_write =
            arms.iter().filter_map(|arm| arm.guard).any(|guard| self.may_write(guard));
        let is_borrowed =
            arms.iter().any(|arm| has_pattern(arm, |it| matches!(it, Pattern::Borrowed(..))));
        let mut place = self.place(scrutinee, guard_may_write);
        self.at(node);
        if guard_may_write && !is_borrowed {
            let copy = self.graph.spill(place.ty, Rvalue::Use(Operand::Copy(place)));
            place = self.graph.whole(copy);
        }

        // One switch serves for the arms up to one that may fall through to those after it.
        let ends_run = |arm: &Arm<'db>| {
            arm.guard.is_some()
                || has_pattern(arm, |it| matches!(it, Pattern::Range(..) | Pattern::Any))
        };
        let done = self.graph.label();
        for run in arms.split_inclusive(ends_run) {
            let labels: Vec<BlockId> = run.iter().map(|_| self.graph.label()).collect();
            let rest = self.graph.label();
            self.at(node);
            self.dispatch(&place, run, &labels, rest);
            for (arm, label) in run.iter().zip(labels) {
                self.graph.enter(label);
                self.graph.open_scope(ScopeKind::Branch, self.typed[node].source);
                self.at(node);
                arm.patterns.iter().for_each(|&pattern| self.bind_pattern(pattern, &place));
                arm.guard.into_iter().for_each(|guard| _ = self.test(Test::Runtime(guard), rest));
                self.evaluate_into(arm.value, destination);
                self.graph.goto(done);
                self.graph.close_scope();
            }
            self.graph.enter(rest);
        }
        self.at(node);
        self.graph.unreachable();
        self.graph.enter(done);
    }

    /// Jumps to the label of the first arm that matches, or else to `rest`. Only the last arm has
    /// ranges or a wildcard.
    fn dispatch(
        &mut self,
        place: &Place<'db>,
        arms: &[Arm<'db>],
        labels: &[BlockId],
        mut rest: BlockId,
    ) {
        let mut cases = Vec::new();
        let mut ranges = Vec::new();
        for (arm, &label) in arms.iter().zip(labels) {
            for &pattern in &arm.patterns {
                match pattern {
                    Pattern::Any => rest = label,
                    Pattern::Variant(index, _) | Pattern::Borrowed(index, _) => {
                        cases.push((Case::Variant(index), label))
                    }
                    Pattern::Value(value) => cases.push((Case::Value(value), label)),
                    Pattern::Range(first, last) => ranges.push((first, last, label)),
                }
            }
        }
        if ranges.is_empty() {
            return self.graph.terminate(Terminator::Switch {
                place: place.clone(),
                cases,
                otherwise: rest,
            });
        }
        if !cases.is_empty() {
            let otherwise = self.graph.label();
            self.graph.terminate(Terminator::Switch { place: place.clone(), cases, otherwise });
            self.graph.enter(otherwise);
        }
        let value = self.graph.operand(place.ty, Rvalue::Use(Operand::Copy(place.clone())), false);
        for (first, last, label) in ranges {
            let next = self.graph.label();
            for (op, bound) in [(BinaryOp::GreaterOrEqual, first), (BinaryOp::LessOrEqual, last)] {
                let bound = self.graph.constant(Literal::Term(bound), place.ty);
                self.graph.require(binary(op, value.clone(), bound), next);
            }
            self.graph.goto(label);
            self.graph.enter(next);
        }
        self.graph.goto(rest);
    }

    fn bind_pattern(&mut self, pattern: Pattern<'db>, place: &Place<'db>) {
        let payload = |index| {
            place.clone().project(Projection::Variant(index), self.variant_type(place.ty, index))
        };
        match pattern {
            Pattern::Variant(index, Some(binding)) => self.bind_copy(binding, payload(index)),
            Pattern::Borrowed(index, binding) => self.bind_address(binding, payload(index)),
            Pattern::Any | Pattern::Variant(_, None) | Pattern::Value(_) | Pattern::Range(..) => {}
        }
    }

    fn variant_type(&self, ty: Ty<'db>, index: u32) -> Ty<'db> {
        let Some((item, arguments)) = ty.as_data(self.db) else { return Term::ERROR };
        let variant = fields(self.db, item).list.get(index as usize);
        variant.map_or(Term::ERROR, |variant| variant.ty.instantiate(self.db, arguments))
    }

    /// The error of an error union that is known to hold one.
    pub(super) fn error_of(&self, union: Place<'db>) -> Place<'db> {
        let errors = self.last_argument(union.ty);
        union.project(Projection::Variant(FAILED), errors)
    }

    /// `orelse` or `catch`.
    pub(super) fn fallback(
        &mut self,
        node: NodeId,
        tried: NodeId,
        binding: Option<BindingId>,
        fallback: NodeId,
        widen: Option<Term<'db>>,
        destination: Option<LocalId>,
    ) {
        let place = self.place(tried, false);
        let empty = self.graph.label();
        let done = self.graph.label();
        self.at(tried);
        self.graph.require(Rvalue::HoldsPayload(place.clone()), empty);
        if let Some(destination) = destination {
            let payload = self.payload(place.clone());
            let ty = payload.ty;
            let mut value = Rvalue::Use(Operand::Copy(payload));
            if let Some(widen) = widen {
                value = Rvalue::Coerce(
                    self.graph.operand(ty, value, false),
                    widen,
                    self.typed[node].ty,
                );
            }
            self.graph.init(destination, value);
        }
        self.graph.goto(done);

        self.graph.enter(empty);
        self.graph.open_scope(ScopeKind::Branch, self.typed[node].source);
        if let Some(binding) = binding {
            self.bind_copy(binding, self.error_of(place));
        }
        self.evaluate_into(fallback, destination);
        self.graph.close_scope();
        self.graph.enter(done);
    }
}
