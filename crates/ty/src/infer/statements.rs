//! Blocks, bindings, assignments, loops and `defer`.

use catalyst_hir::{BinaryOp, BindingId, Expr, ExprId};

use super::{Checker, Expect, Local, Phase, meaning::Meaning};
use crate::{
    Head, Mentions, Term, Ty,
    problem::{Action, Immutable, Jump, ProblemKind},
    programs::ProgramProblem,
    typed::{Branch, NodeId, NodeKind, Test},
};

impl<'db> Checker<'db> {
    pub(super) fn bind(&mut self, binding: BindingId, local: Local<'db>) {
        self.locals[binding.into_raw().into_u32() as usize] = local;
    }

    pub(super) fn bind_readonly(&mut self, binding: BindingId, ty: Ty<'db>) {
        self.bind(binding, Local::Variable { ty, value: None });
    }

    pub(super) fn block(
        &mut self,
        expr: ExprId,
        written: &[ExprId],
        expect: Expect<'db>,
    ) -> NodeId {
        let db = self.db;
        let diverged = std::mem::replace(&mut self.diverges, false);
        let outer = self.assumptions;
        let is_pattern =
            |statement: ExprId| matches!(self.code.exprs[statement], Expr::Destructure { .. });
        let (written, last) = match written {
            [written @ .., last] if !matches!(expect, Expect::Discard) && !is_pattern(*last) => {
                (written, Some(*last))
            }
            _ => (written, None),
        };
        let mut statements = Vec::with_capacity(written.len());
        let outer_captures = self.pending_captures.len();
        for &statement in written {
            if matches!(self.code.exprs[statement], Expr::Destructure { .. }) {
                self.destructure_statement(statement, &mut statements);
                continue;
            }
            let arms_before = self.comptime_arms.len();
            let node = self.expression(statement, Expect::Discard);
            statements.extend(self.pending_captures.drain(outer_captures..));
            statements.push(node);
            // An instance that has left through a comptime branch does not have what follows.
            if self.rules.deferred_checks
                && self.comptime_arms.len() > arms_before
                && !self.diverges
            {
                self.assume(self.comptime_exit(node).negated(db));
            }
        }
        // A value that is never reached need not have the expected type.
        let expect = if self.diverges {
            self.hint(expect).map_or(Expect::Discard, Expect::Hint)
        } else {
            expect
        };
        let mut value = last.map(|last| {
            let value = self.block_value(last, expect);
            statements.extend(self.pending_captures.drain(outer_captures..));
            if self.diverges && self.type_of(value) == Term::VOID {
                value
            } else {
                self.fulfil(value, expect)
            }
        });
        if matches!(expect, Expect::Tail) && value.is_none() {
            let unit = self.node(expr, NodeKind::Unit, Term::VOID);
            value = Some(self.fulfil(unit, expect));
        }
        let ty = if self.diverges {
            Term::NEVER
        } else {
            value.map_or(Term::VOID, |value| self.type_of(value))
        };
        let block = self.node(expr, NodeKind::Block(statements.into(), value), ty);
        self.diverges |= diverged;
        self.assumptions = outer;
        block
    }

    /// The last statement of a block. It may be a type, as a branch of an `if` that chooses one.
    fn block_value(&mut self, last: ExprId, expect: Expect<'db>) -> NodeId {
        if !self.rules.factories || !matches!(expect, Expect::Nothing) {
            return self.unfulfilled(last, expect);
        }
        match self.meaning(last, expect) {
            Meaning::Type(ty) | Meaning::Constraint(ty) if ty != Term::VOID => {
                self.type_value(last, ty)
            }
            meaning => {
                let meaning = self.realized(last, meaning, expect);
                self.sized_value(last, meaning)
            }
        }
    }

    /// The comptime condition under which control does not come out of a statement.
    fn comptime_exit(&self, node: NodeId) -> Term<'db> {
        let db = self.db;
        let exit = |node| catalyst_hir::ensure_stack(|| self.comptime_exit(node));
        match self.at(node).kind {
            _ if self.type_of(node) == Term::NEVER => Term::TRUE,
            NodeKind::Block(ref statements, value) => statements
                .iter()
                .chain(&value)
                .fold(Term::FALSE, |known, &statement| known.or(db, exit(statement))),
            NodeKind::If(ref branches, otherwise) => {
                branches.iter().rev().fold(otherwise.map_or(Term::FALSE, exit), |rest, branch| {
                    match branch.test {
                        Test::Comptime(condition, _) => super::factories::either(
                            db,
                            condition.without_facts(db),
                            exit(branch.body),
                            rest,
                        ),
                        Test::Runtime(_) | Test::Present(..) => exit(branch.body).and(db, rest),
                    }
                })
            }
            _ => Term::FALSE,
        }
    }

    pub(super) fn let_statement(
        &mut self,
        expr: ExprId,
        binding: BindingId,
        annotation: Option<ExprId>,
        value: ExprId,
    ) -> NodeId {
        let mentions_before = self.comptime_mentions;
        let meaning = match annotation {
            Some(annotation) if self.code.bindings[binding].is_mutable && self.rules.factories => {
                Meaning::Value(self.annotated(annotation, value))
            }
            None if self.code.bindings[binding].is_mutable && self.rules.value_coercions => {
                Meaning::Value(self.expression(value, Expect::Nothing))
            }
            _ => self.bound_meaning(annotation, value),
        };
        if self.comptime_mentions != mentions_before
            && let Err(index) = self.comptime_locals.binary_search(&binding)
        {
            self.comptime_locals.insert(index, binding);
        }
        self.bind_meaning(expr, binding, value, meaning)
    }

    /// Binds a name to what `value` has been found to mean.
    pub(super) fn bind_meaning(
        &mut self,
        expr: ExprId,
        binding: BindingId,
        value: ExprId,
        meaning: Meaning<'db>,
    ) -> NodeId {
        let is_mutable = self.code.bindings[binding].is_mutable;
        let value = match meaning {
            Meaning::Value(node) if self.type_of(node).head(self.db) == Head::Tuple => {
                self.fail(value, ProgramProblem::TuplePosition.into())
            }
            Meaning::Value(node)
                if self.phase == Phase::Runtime && is_mutable && self.rules.factories =>
            {
                let ty = self.require_runtime_type(value, self.type_of(node));
                if ty == self.type_of(node) { node } else { self.error_node(value) }
            }
            Meaning::Value(node) => node,
            // The variables in it may change, so it is worked out here.
            Meaning::Type(ty) | Meaning::Constraint(ty)
                if ty.mentions(self.db, Mentions::OPERAND) =>
            {
                self.type_value(value, ty)
            }
            alias if is_mutable => self.value(value, alias),
            alias => {
                self.bind(binding, Local::Alias(alias));
                return self.node(expr, NodeKind::Unit, Term::VOID);
            }
        };
        self.bind(
            binding,
            Local::Variable { ty: self.type_of(value), value: (!is_mutable).then_some(value) },
        );
        self.node(expr, NodeKind::Let(binding, value), Term::VOID)
    }

    pub(super) fn assignment(
        &mut self,
        expr: ExprId,
        target: ExprId,
        op: Option<BinaryOp>,
        value: ExprId,
    ) -> NodeId {
        if self.is_placeholder(target) && op.is_none() {
            let value = self.expression(value, Expect::Nothing);
            return self.node(expr, NodeKind::Block([value].into(), None), Term::VOID);
        }
        if let Some(cause) = self.untyped_constant(target) {
            self.report(target, ProblemKind::NotMutable { cause, callee: None });
            return self.abandon(expr, [value]);
        }
        let place = self.expression(target, Expect::Assigned);
        if let Some(write) = self.storage_assignment(expr, place, op, value) {
            return write;
        }
        self.require_assignable_here(target, place);
        self.demand_mutable(place);
        let mut ty = self.type_of(place);
        if let Some(cause) = self.immutability(place) {
            self.report(target, ProblemKind::NotMutable { cause, callee: None });
        } else if let Some(op) = op.filter(|_| self.rules.operator_contracts) {
            return self.compound_assignment(expr, place, op, value);
        } else if op.is_some_and(|op| !self.check_operator(expr, op, ty)) {
            ty = Term::ERROR;
        }
        let value = match op {
            Some(op) => self.right_operand(op, ty, value),
            None => self.coerced(value, ty),
        };
        self.node(expr, NodeKind::Assign { place, op, value }, Term::VOID)
    }

    /// Why a name cannot be assigned to, if it is a local constant without a type.
    fn untyped_constant(&self, target: ExprId) -> Option<Immutable<'db>> {
        let Expr::Local(binding) = self.code.exprs[target] else { return None };
        let is_number = matches!(self.local(binding), Local::Alias(Meaning::Number(_)));
        is_number.then(|| Immutable::Constant(self.site(self.code.bindings[binding].word)))
    }

    pub(super) fn defer(
        &mut self,
        expr: ExprId,
        action: ExprId,
        kind: fn(NodeId) -> NodeKind<'db>,
    ) -> NodeId {
        let outer = self.loops_outside_defer.replace(self.loops.len());
        let action = self.conditionally(|this| this.expression(action, Expect::Discard));
        self.loops_outside_defer = outer;
        self.node(expr, kind(action), Term::VOID)
    }

    /// The body of a loop, and whether a `break` leaves it.
    pub(super) fn loop_body(&mut self, body: ExprId) -> (NodeId, bool) {
        self.loops.push(false);
        let body = self.conditionally(|this| this.expression(body, Expect::Discard));
        (body, self.loops.pop() == Some(true))
    }

    pub(super) fn while_loop(&mut self, expr: ExprId, branch: catalyst_hir::Branch) -> NodeId {
        let test = self.runtime_test(branch.condition);
        let (body, has_break) = self.loop_body(branch.body);
        let is_endless = !has_break
            && matches!(test, Test::Runtime(it) if self.at(it).kind == NodeKind::Constant(Term::TRUE));
        self.node(
            expr,
            NodeKind::While(Branch { test, body }),
            if is_endless { Term::NEVER } else { Term::VOID },
        )
    }

    pub(super) fn for_loop(
        &mut self,
        expr: ExprId,
        binding: BindingId,
        source: ExprId,
        end: Option<ExprId>,
        body: ExprId,
    ) -> NodeId {
        let (bounds, ty) = self.operands_of_one_type(
            &[Some(source), end].into_iter().flatten().collect::<Vec<_>>(),
            None,
        );
        let (action, walked) = match end {
            Some(_) => (Action::Count, ty.as_int_ty().map(|_| (bounds[0], ty))),
            None => (Action::Iterate, self.sequence(bounds[0])),
        };
        if walked.is_none() && !ty.is_error() && ty != Term::NEVER {
            self.report(source, ProblemKind::InvalidOperand { action, ty });
        }
        self.bind_readonly(binding, walked.map_or(ty.of_missing_part(), |(_, element)| element));
        let (body, _) = self.loop_body(body);
        let kind = match (walked, &bounds[..]) {
            (Some(_), &[start, end]) => {
                NodeKind::ForRange { binding, start, end, is_inclusive: false, body }
            }
            (Some((source, _)), _) => {
                NodeKind::ForEach { binding, source, is_borrowed: false, body }
            }
            (None, _) => NodeKind::Block(bounds.into(), None),
        };
        self.node(expr, kind, Term::VOID)
    }

    pub(super) fn loop_jump(&mut self, expr: ExprId, kind: NodeKind<'db>) -> NodeId {
        let is_in_defer = self.loops_outside_defer == Some(self.loops.len());
        match self.loops.last_mut() {
            None => self.fail(expr, ProblemKind::InvalidJump(Jump::OutsideLoop)),
            Some(_) if is_in_defer => self.fail(expr, ProblemKind::InvalidJump(Jump::OutOfDefer)),
            Some(has_break) => {
                *has_break |= kind == NodeKind::Break;
                self.node(expr, kind, Term::NEVER)
            }
        }
    }
}
