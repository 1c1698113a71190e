//! Blocks, bindings, assignments, loops and `defer`.

use catalyst_hir::{BinaryOp, BindingId, ExprId};

use super::{Checker, Expect, Local, meaning::Meaning};
use crate::{
    Head, Term, Ty,
    problem::{Action, Jump, ProblemKind},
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

    pub(super) fn block(&mut self, expr: ExprId, statements: &[ExprId], expect: Expect<'db>) -> NodeId {
        let outer = std::mem::replace(&mut self.diverges, false);
        let (statements, last) = match statements {
            [statements @ .., last] if !matches!(expect, Expect::Discard) => (statements, Some(*last)),
            _ => (statements, None),
        };
        let statements = statements.iter().map(|&statement| self.expression(statement, Expect::Discard)).collect();
        // A value that is never reached need not have the expected type.
        let expect = if self.diverges { self.hint(expect).map_or(Expect::Discard, Expect::Hint) } else { expect };
        let value = last.map(|last| {
            let meaning = self.meaning(last, expect);
            let value = self.sized_value(last, meaning);
            if self.diverges && self.type_of(value) == Term::VOID { value } else { self.fulfil(value, expect) }
        });
        let ty = if self.diverges { Term::NEVER } else { value.map_or(Term::VOID, |value| self.type_of(value)) };
        self.diverges |= outer;
        self.node(expr, NodeKind::Block(statements, value), ty)
    }

    pub(super) fn let_statement(
        &mut self,
        expr: ExprId,
        binding: BindingId,
        annotation: Option<ExprId>,
        value: ExprId,
    ) -> NodeId {
        let is_mutable = self.code.bindings[binding].is_mutable;
        let value = match self.bound_meaning(annotation, value) {
            Meaning::Value(node) if self.type_of(node).head(self.db) == Head::Tuple => {
                self.fail(value, ProgramProblem::TuplePosition.into())
            }
            Meaning::Value(node) => node,
            alias if is_mutable => self.value(value, alias),
            alias => {
                self.bind(binding, Local::Alias(alias));
                return self.node(expr, NodeKind::Unit, Term::VOID);
            }
        };
        self.bind(binding, Local::Variable { ty: self.type_of(value), value: (!is_mutable).then_some(value) });
        self.node(expr, NodeKind::Let(binding, value), Term::VOID)
    }

    pub(super) fn assignment(&mut self, expr: ExprId, target: ExprId, op: Option<BinaryOp>, value: ExprId) -> NodeId {
        if self.is_placeholder(target) && op.is_none() {
            let value = self.expression(value, Expect::Nothing);
            return self.node(expr, NodeKind::Block([value].into(), None), Term::VOID);
        }
        let place = self.expression(target, Expect::Assigned);
        if let Some(write) = self.storage_assignment(expr, place, op, value) {
            return write;
        }
        self.require_assignable_here(target, place);
        let mut ty = self.type_of(place);
        if let Some(cause) = self.immutability(place) {
            self.report(target, ProblemKind::NotMutable { cause, callee: None });
        } else if op.is_some_and(|op| !self.check_operator(expr, op, ty)) {
            ty = Term::ERROR;
        }
        let value = match op {
            Some(op) => self.right_operand(op, ty, value),
            None => self.coerced(value, ty),
        };
        self.node(expr, NodeKind::Assign { place, op, value }, Term::VOID)
    }

    pub(super) fn defer(&mut self, expr: ExprId, action: ExprId) -> NodeId {
        let outer = self.loops_outside_defer.replace(self.loops.len());
        let action = self.conditionally(|this| this.expression(action, Expect::Discard));
        self.loops_outside_defer = outer;
        self.node(expr, NodeKind::Defer(action), Term::VOID)
    }

    /// The body of a loop, and whether a `break` leaves it.
    fn loop_body(&mut self, body: ExprId) -> (NodeId, bool) {
        self.loops.push(false);
        let body = self.conditionally(|this| this.expression(body, Expect::Discard));
        (body, self.loops.pop() == Some(true))
    }

    pub(super) fn while_loop(&mut self, expr: ExprId, branch: catalyst_hir::Branch) -> NodeId {
        let test = self.runtime_test(branch.condition);
        let (body, has_break) = self.loop_body(branch.body);
        let is_endless =
            !has_break && matches!(test, Test::Runtime(it) if self.at(it).kind == NodeKind::Constant(Term::TRUE));
        self.node(expr, NodeKind::While(Branch { test, body }), if is_endless { Term::NEVER } else { Term::VOID })
    }

    pub(super) fn for_loop(
        &mut self,
        expr: ExprId,
        binding: BindingId,
        source: ExprId,
        end: Option<ExprId>,
        body: ExprId,
    ) -> NodeId {
        let (bounds, ty) =
            self.operands_of_one_type(&[Some(source), end].into_iter().flatten().collect::<Vec<_>>(), None);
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
            (Some(_), &[start, end]) => NodeKind::ForRange { binding, start, end, is_inclusive: false, body },
            (Some((source, _)), _) => NodeKind::ForEach { binding, source, is_borrowed: false, body },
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
