//! The places that demand a comptime value.

use catalyst_hir::ExprId;

use super::{
    Checker,
    fold::{Folded, Folder},
};
use crate::{
    Head, Term, Ty,
    problem::{NotComptime, ProblemKind},
    typed::{NodeId, NodeKind},
};

impl<'db> Checker<'db> {
    /// A comptime value of a type.
    pub(crate) fn comptime_value(&mut self, expr: ExprId, ty: Ty<'db>) -> Term<'db> {
        if ty.is_error() {
            return ty;
        }
        let node = self.coerced(expr, ty);
        self.folded(node)
    }

    /// A comptime number, `bool` or variant that decides something, and so must be defined.
    pub(super) fn comptime_scalar(&mut self, expr: ExprId, ty: Ty<'db>) -> Term<'db> {
        if ty.is_error() {
            return ty;
        }
        let node = self.coerced(expr, ty);
        self.folded_scalar(expr, node)
    }

    pub(super) fn folded_scalar(&mut self, expr: ExprId, node: NodeId) -> Term<'db> {
        let value = self.folded(node);
        self.require_defined(expr, value)
    }

    /// The same for an argument of a type or a function, which in a comptime function may be a
    /// variable.
    pub(super) fn folded_argument(&mut self, expr: ExprId, node: NodeId) -> Term<'db> {
        let value = self.demand_operand(node);
        let value = self.reported(node, value);
        self.require_defined(expr, value)
    }

    fn require_defined(&mut self, expr: ExprId, value: Term<'db>) -> Term<'db> {
        if value.head(self.db) != Head::Undefined {
            return value;
        }
        self.report(expr, ProblemKind::NotComptime(NotComptime::RuntimeValue));
        Term::ERROR
    }

    /// The value of a node, if it has one without any function being run.
    pub(super) fn fold(&mut self, node: NodeId) -> Folded<'db> {
        self.folder().fold(node)
    }

    pub(super) fn folder(&mut self) -> Folder<'_, 'db> {
        Folder {
            db: self.db,
            rules: self.rules,
            assumptions: self.assumptions,
            nodes: &self.nodes,
            locals: &self.locals,
            constants: &mut self.folded_locals,
            calls: None,
            unfinished: Head::Function(self.item),
        }
    }

    /// The guard of a declaration.
    pub(crate) fn guard(&mut self, expr: ExprId) -> Term<'db> {
        self.in_guard = true;
        let guard = self.condition(expr);
        self.in_guard = false;
        guard
    }

    /// A condition as it is after `or`, `not` or `else`.
    pub(super) fn without_facts(&self, condition: Term<'db>) -> Term<'db> {
        if self.rules.positive_facts_only { condition.without_facts(self.db) } else { condition }
    }

    /// A guard, or the condition of an `if comptime`.
    pub(super) fn condition(&mut self, expr: ExprId) -> Term<'db> {
        let outer = std::mem::replace(&mut self.in_condition, true);
        let condition = self.conditionally(|this| this.comptime_scalar(expr, Term::BOOL));
        self.in_condition = outer;
        condition
    }

    /// The value of a node. If it has none, or computing it fails, that is reported.
    pub(super) fn folded(&mut self, node: NodeId) -> Term<'db> {
        let value = self.demand(node);
        self.reported(node, value)
    }

    pub(super) fn reported(&mut self, node: NodeId, value: Folded<'db>) -> Term<'db> {
        match value {
            Ok(value) if self.is_literal_in_data(value) => {
                self.report(
                    self.at(node).source,
                    crate::programs::ProgramProblem::LiteralInData.into(),
                );
                Term::ERROR
            }
            Ok(value) => self.normalize_or_report(self.at(node).source, value),
            Err(culprit) => {
                let cause = match self.at(culprit).kind {
                    NodeKind::Call { .. } | NodeKind::CallPointer(..) => NotComptime::Call,
                    NodeKind::Return(_)
                    | NodeKind::Try(_)
                    | NodeKind::Break
                    | NodeKind::Continue => NotComptime::Jump,
                    _ => NotComptime::RuntimeValue,
                };
                self.report(self.at(culprit).source, ProblemKind::NotComptime(cause));
                Term::ERROR
            }
        }
    }
}
