//! The two ends of a function: its parameters, and what it returns.

use catalyst_hir::{BindingId, Body, BodyParameter, Declaration, ExprId, Site};

use super::{Checker, Expect, Local};
use crate::{
    Head, Term, Ty,
    conformance::with_chosen,
    guard::Assumptions,
    problem::{Action, Jump, NotComptime, Problem, ProblemKind},
    term::Step,
    typed::{Conditional, NodeId, NodeKind},
};

/// A value that is returned as an opaque result.
#[derive(Clone, Copy)]
pub(super) struct Returned<'db> {
    expr: ExprId,
    ty: Ty<'db>,
    assumptions: Assumptions<'db>,
    comptime_arm: Option<u32>,
}

impl<'db> Checker<'db> {
    pub(super) fn function_body(&mut self, body: &Body) -> NodeId {
        let Some(signature) = self.function.as_ref().map(|function| function.signature) else {
            return self.error_node(body.root);
        };
        let mut statements = Vec::new();
        for (index, (parameter, ty)) in
            (0..).zip(body.parameters.iter().zip(signature.runtime_parameters()))
        {
            match parameter {
                BodyParameter::Name(binding) => self.bind(*binding, Local::Parameter(index, ty)),
                BodyParameter::Fields(bindings) => {
                    self.destructure(index, ty, bindings, &mut statements)
                }
            }
        }
        let block = self.expression(
            body.root,
            if self.rules.tail_values { Expect::Tail } else { Expect::Discard },
        );
        statements.push(block);
        if !self.diverges {
            let result = self.assumptions.normalize(self.db, signature.result);
            if result.without_errors(self.db) == Term::VOID {
                statements.push(self.return_expression(body.root, None));
            } else if !result.is_error() && !self.ends_in_error(block) {
                self.problems.push(Problem {
                    site: self.result_site(),
                    kind: ProblemKind::MissingReturn(result),
                });
            }
        }
        self.settle_hidden_type();
        self.note_self_given_away();
        match statements[..] {
            [only] => only,
            _ => self.node(body.root, NodeKind::Block(statements.into(), None), Term::NEVER),
        }
    }

    /// Whether the last statement is wrong, and so might have been meant to leave the function.
    fn ends_in_error(&self, block: NodeId) -> bool {
        let NodeKind::Block(statements, _) = &self.at(block).kind else { return true };
        statements.last().is_some_and(|&last| self.type_of(last).is_error())
    }

    /// `{ a, b }: P`.
    fn destructure(
        &mut self,
        index: u32,
        ty: Ty<'db>,
        bindings: &[BindingId],
        statements: &mut Vec<NodeId>,
    ) {
        let db = self.db;
        let owner = ty.as_pointer(db).map_or(ty, |(_, pointee)| pointee);
        for &binding in bindings {
            let word = self.code.bindings[binding].word;
            if !matches!(owner.head(db), Head::Data(_) | Head::Parameter(..) | Head::Error) {
                return self
                    .report(word, ProblemKind::InvalidOperand { action: Action::Destructure, ty });
            }
            let parameter = self.node(word, NodeKind::Parameter(index), ty);
            let field = self.field(word, parameter, word);
            self.bind_readonly(binding, self.type_of(field));
            statements.push(self.node(word, NodeKind::Let(binding, field), Term::VOID));
        }
    }

    pub(super) fn result_site(&self) -> Site<'db> {
        match self.item.header(self.db).declaration {
            Declaration::Function { result, .. } => self.item.header_site(result),
            _ => self.item.name_site(self.db),
        }
    }

    /// The function's result type, unless a `return` or a `try` cannot stand here.
    pub(super) fn result_to_leave_with(&mut self, expr: ExprId) -> Option<Ty<'db>> {
        let problem = match &self.function {
            None => ProblemKind::NotComptime(NotComptime::RuntimeValue),
            Some(_) if self.loops_outside_defer.is_some() => {
                ProblemKind::InvalidJump(Jump::OutOfDefer)
            }
            Some(function) => {
                return Some(self.assumptions.normalize(self.db, function.signature.result));
            }
        };
        self.report(expr, problem);
        None
    }

    pub(super) fn return_expression(&mut self, expr: ExprId, value: Option<ExprId>) -> NodeId {
        if self.result_to_leave_with(expr).is_none() {
            return self.abandon(expr, value);
        }
        let expect = self.result_expectation();
        let value = match value {
            Some(value) => self.expression(value, expect),
            None => {
                let unit = self.node(expr, NodeKind::Unit, Term::VOID);
                self.fulfil(unit, expect)
            }
        };
        self.return_node(expr, value)
    }

    /// Adds errors to the function's own inferred set, if that is where they are going.
    pub(super) fn raise(&mut self, errors: Ty<'db>, target: Ty<'db>) -> bool {
        let db = self.db;
        let assumptions = self.assumptions;
        let Some(function) =
            self.function.as_mut().filter(|function| function.signature.infers_errors(db))
        else {
            return false;
        };
        let own = assumptions
            .normalize(db, function.signature.result)
            .as_error_union(db)
            .map(|(_, own)| own);
        let raised = Conditional { condition: assumptions.condition, value: errors };
        if own == Some(target) && function.leaks.raised.last() != Some(&raised) {
            function.leaks.raised.push(raised);
        }
        own == Some(target)
    }

    /// The type that an earlier return named, and that one here must have too.
    pub(super) fn hidden_so_far(&self) -> Option<Ty<'db>> {
        let latest =
            self.function.as_ref()?.returned.iter().rev().find(|it| !self.is_own_opaque(it.ty))?;
        (!self.are_exclusive(latest.comptime_arm, self.comptime_arm)).then_some(latest.ty)
    }

    fn is_own_opaque(&self, ty: Ty<'db>) -> bool {
        ty.head(self.db) == Head::Opaque(self.item) && !self.is_default_body()
    }

    /// Takes a value as the function's opaque result.
    pub(super) fn return_hidden(&mut self, node: NodeId) -> NodeId {
        let db = self.db;
        let expr = self.at(node).source;
        let found = self.type_of(node);
        let Some(signature) = self.function.as_ref().map(|function| function.signature) else {
            return node;
        };
        let result = self.assumptions.normalize(db, signature.result);
        let errors = result.as_error_union(db).map(|(_, errors)| errors);
        let ty = if errors.is_some() { found.without_errors(db) } else { found };
        if ty == result.without_errors(db)
            || ty == Term::NEVER
            || (errors.is_some() && found.is_error_set(db))
        {
            return self.coerce(node, result, Some(self.result_site()));
        }
        let returned =
            Returned { expr, ty, assumptions: self.assumptions, comptime_arm: self.comptime_arm };
        self.function.iter_mut().for_each(|function| function.returned.push(returned));
        let unhidden = errors.map_or(ty, |errors| Term::new(db, Head::ErrorUnion, &[ty, errors]));
        let node = self.coerce(node, unhidden, Some(self.result_site()));
        self.convert(expr, node, Step::Retype, result)
    }

    /// Whether no instance has both branches.
    fn are_exclusive(&self, left: Option<u32>, right: Option<u32>) -> bool {
        let enclosing = |arm: Option<u32>| {
            let arm_at = |index: u32| &self.comptime_arms[index as usize];
            std::iter::successors(arm.map(arm_at), move |arm| arm.parent.map(arm_at))
        };
        enclosing(left).any(|left| {
            enclosing(right)
                .any(|right| left.choice == right.choice && left.position != right.position)
        })
    }

    /// Requires the returns to agree on a type that meets the constraint, and publishes it.
    fn settle_hidden_type(&mut self) {
        let db = self.db;
        let Some(function) =
            self.function.as_mut().filter(|function| !function.signature.result.is_error())
        else {
            return;
        };
        let Some(bound) = function.signature.opaque_bound else { return };
        let mut returned = std::mem::take(&mut function.returned);
        let is_spoiled = !self.problems.is_empty() || returned.iter().any(|it| it.ty.is_error());
        returned.retain(|it| !it.ty.is_error());
        // A call of the function itself with other arguments agrees with a type that those
        // arguments do not change.
        let (recursive, mut candidates): (Vec<_>, Vec<_>) =
            returned.into_iter().partition(|it| self.is_own_opaque(it.ty));
        let agrees = |call: &Returned<'db>, named: &Returned<'db>| {
            named.ty.instantiate(db, call.ty.arguments(db)) == named.ty
        };
        let is_uniform = candidates.windows(2).all(|pair| pair[0].ty == pair[1].ty);
        let first = candidates.first().copied().filter(|_| is_uniform);
        candidates.extend(
            recursive.into_iter().filter(|call| !first.is_some_and(|named| agrees(call, &named))),
        );

        let mut accepted: Vec<Returned<'db>> = Vec::new();
        for this in candidates {
            let differs = |other: &&Returned<'db>| {
                let [left, right] = [this.ty, other.ty]
                    .map(|ty| other.assumptions.normalize(db, this.assumptions.normalize(db, ty)));
                left != right && !self.are_exclusive(this.comptime_arm, other.comptime_arm)
            };
            if let Some(other) = accepted.iter().find(differs) {
                self.report(
                    this.expr,
                    ProblemKind::OpaqueMismatch {
                        first: self.site(other.expr),
                        expected: other.ty,
                        found: this.ty,
                    },
                );
                break;
            }
            if !accepted
                .iter()
                .any(|other| (other.ty, other.comptime_arm) == (this.ty, this.comptime_arm))
            {
                let outer = std::mem::replace(&mut self.assumptions, this.assumptions);
                self.require(
                    this.expr,
                    crate::obligation::Claim::Meets {
                        ty: this.ty,
                        constraint: bound,
                        origin: Some(self.result_site()),
                    },
                );
                self.assumptions = outer;
                accepted.push(this);
            }
        }
        if accepted.is_empty() && !is_spoiled {
            let site = self.item.name_site(db);
            let kind = ProblemKind::OpaqueRecursive { holds_itself: false };
            self.problems.push(Problem { site, kind });
        }
        let chosen = |it: &Returned<'db>| {
            let value = if self.rules.scoped_conformances {
                with_chosen(db, it.assumptions, it.ty, it.assumptions.normalize(db, bound))
            } else {
                it.ty
            };
            Conditional { condition: it.assumptions.condition, value }
        };
        let hidden = accepted.iter().map(chosen).collect();
        if let Some(function) = &mut self.function {
            function.leaks.hidden = hidden;
        }
    }
}
