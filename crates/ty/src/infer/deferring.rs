//! Recording the checks that wait for an instance, and finding where values are copied.

use catalyst_hir::ExprId;

use super::Checker;
use crate::{
    Head, Mentions, Term, Ty,
    instance::{Check, Deferred},
    ownership::{held_resource, may_become_resource},
    problem::ProblemKind,
    term::Step,
    typed::{NodeId, NodeKind, Pattern, Test},
};

/// How many of the latest checks a new one is compared with.
const RECENT_CHECKS: usize = 8;

impl<'db> Checker<'db> {
    pub(super) fn defer_check(&mut self, expr: ExprId, check: Check, subject: Term<'db>) {
        self.defer_check_if(expr, Term::TRUE, check, subject);
    }

    pub(super) fn defer_check_if(
        &mut self,
        expr: ExprId,
        condition: Term<'db>,
        check: Check,
        subject: Term<'db>,
    ) {
        // What depends on a variable is checked when the code that has it runs.
        if !self.rules.deferred_checks
            || subject.is_error()
            || subject.mentions(self.db, Mentions::OPERAND)
        {
            return;
        }
        let outer = self.assumptions.condition;
        let condition = if condition == Term::TRUE { outer } else { outer.and(self.db, condition) };
        // Each concrete use is a place to report at. One record is enough for what waits for
        // arguments.
        let is_same = |it: &Deferred<'db>| {
            (it.check, it.subject, it.condition) == (check, subject, condition)
        };
        if !subject.mentions(self.db, Mentions::PARAMETER)
            || !self.deferred.iter().rev().take(RECENT_CHECKS).any(is_same)
        {
            self.deferred.push(Deferred { site: self.site(expr), condition, check, subject });
        }
    }

    /// Leaves a check to instances if only they know what kind of thing the subject is.
    pub(super) fn defer_if_unknown(
        &mut self,
        expr: ExprId,
        check: Check,
        subject: Term<'db>,
    ) -> bool {
        let is_unknown = self.rules.deferred_checks && subject.promises_nothing(self.db);
        if is_unknown {
            self.defer_check(expr, check, subject);
        }
        is_unknown
    }

    /// Whether reading a node's value leaves that value where it was, so that there are then two.
    pub(super) fn is_place(&self, mut node: NodeId) -> bool {
        while let NodeKind::Unwrap(optional) = self.at(node).kind {
            node = optional;
        }
        use NodeKind::*;
        matches!(
            self.at(node).kind,
            Local(_) | Parameter(_) | Static(_) | Field(..) | ShapeField(..) | Deref(_) | Index(..)
        )
    }

    /// Checks each operand that a new node takes by value.
    pub(super) fn check_copies(&mut self, kind: &NodeKind<'db>) {
        use NodeKind::*;
        match *kind {
            Coerce(_, coercion) if coercion.head(self.db) == Head::Coercion(Step::Presence) => {}
            Let(_, value)
            | Assign { value, .. }
            | Coerce(value, _)
            | Return(value)
            | Try(value)
            | Unpack(_, value) => self.consume(value),
            Variant(_, Some(value)) | Block(_, Some(value)) => self.consume(value),
            Repeat(element) => self.require_copyable(element, self.type_of(element)),
            Call { .. } | CallPointer(..) | Struct(_) | Array(_) | Fallback { .. } => {
                kind.for_each_child(|operand| self.consume(operand))
            }
            Match(scrutinee, ref arms) => {
                for arm in arms {
                    self.consume(arm.value);
                    if let Pattern::Variant(_, Some(binding)) = arm.patterns[0]
                        && let super::Local::Variable { ty, .. } = self.local(binding)
                        && self.is_place(scrutinee)
                        && self.code.word(self.code.bindings[binding].word) != "_"
                    {
                        self.require_copyable(scrutinee, ty);
                    }
                }
            }
            Error | Unit | Number(_) | Constant(_) | Parameter(_) | Local(_) | Static(_)
            | FunctionPointer(..) => {}
            Field(..)
            | ShapeField(..)
            | Deref(_)
            | Index(..)
            | Slice { .. }
            | Length(_)
            | AddressOf(_)
            | Unwrap(_) => {}
            Negate(_) | Not(_) | Binary(..) | Cast(_) | CheckedCast(_) | IsNull(_) | Move(_)
            | Take(_) | Intrinsic(..) => {}
            Variant(_, None)
            | Block(_, None)
            | Defer(_)
            | ErrDefer(_)
            | If(..)
            | While(_)
            | Break
            | Continue => {}
            ForRange { .. } | ForEach { .. } | Ledger(..) => {}
        }
    }

    /// Checks the optional whose payload a condition binds.
    pub(super) fn check_bound_payload(&mut self, test: Test<'db>) {
        if let Test::Present(binding, optional) = test
            && self.rules.deferred_checks
            && self.code.word(self.code.bindings[binding].word) != "_"
        {
            self.consume(optional);
        }
    }

    fn consume(&mut self, node: NodeId) {
        if self.type_of(node).compound().is_some() && self.is_place(node) {
            self.require_copyable(node, self.type_of(node));
        }
    }

    fn require_copyable(&mut self, node: NodeId, ty: Ty<'db>) {
        let source = self.at(node).source;
        let is_movable = matches!(self.at(node).kind, NodeKind::Local(_) | NodeKind::Parameter(_));
        if self.function.is_none() {
            return;
        }
        if let Some(resource) = held_resource(self.db, ty) {
            self.report(source, ProblemKind::NotCopyable { ty, resource, is_movable });
        } else if may_become_resource(self.db, ty) {
            self.defer_check(source, Check::Copyable { is_movable }, ty);
        }
    }

    /// `move operand`.
    pub(super) fn move_expression(
        &mut self,
        expr: ExprId,
        operand: ExprId,
        expect: super::Expect<'db>,
    ) -> NodeId {
        let is_name = matches!(self.code.exprs[operand], catalyst_hir::Expr::Local(_));
        let hint = self.hint(expect).map_or(super::Expect::Nothing, super::Expect::Hint);
        let node = self.expression(operand, hint);
        let is_default =
            matches!(self.item.header(self.db).nesting, catalyst_hir::Nesting::Default(_));
        match self.at(node).kind {
            // The earlier arguments still belong to the call.
            NodeKind::Parameter(_) if is_default => self.fail(expr, ProblemKind::NotMovable),
            NodeKind::Local(_) | NodeKind::Parameter(_) => {
                self.node(expr, NodeKind::Move(node), self.type_of(node))
            }
            // A constant without a type takes no room, so there is nothing to give up.
            _ if is_name || self.yields_nothing(node) => node,
            _ => self.fail(expr, ProblemKind::NotMovable),
        }
    }
}
