//! `try`, `catch` and `orelse`.

use catalyst_hir::{ExprId, Link, LinkOp};

use super::{Checker, Expect};
use crate::{
    Term,
    problem::{Action, ProblemKind},
    typed::{NodeId, NodeKind},
};

impl<'db> Checker<'db> {
    pub(super) fn try_expression(
        &mut self,
        expr: ExprId,
        operand: ExprId,
        expect: Expect<'db>,
    ) -> NodeId {
        let db = self.db;
        let tried =
            self.expression(operand, self.hint(expect).map_or(Expect::Nothing, Expect::Hint));
        let ty = self.type_of(tried);
        let Some((payload, errors)) = ty.as_error_union(db) else {
            if !self.yields_nothing(tried) {
                self.report(expr, ProblemKind::InvalidOperand { action: Action::Try, ty });
            }
            return tried;
        };
        self.function
            .iter_mut()
            .flat_map(|it| &mut it.inference)
            .for_each(|inference| inference.can_fail = true);
        let Some(result) = self.result_to_leave_with(expr) else { return self.error_node(expr) };
        match result.as_error_union(db) {
            Some((_, allowed)) => self.require_errors_within(expr, errors, allowed),
            None if result.is_error() => {}
            None => self.report(expr, ProblemKind::ErrorsNotAllowed { errors, allowed: None }),
        }
        self.node(expr, NodeKind::Try(tried), payload)
    }

    /// A chain of `orelse` and `catch`.
    pub(super) fn fallbacks(
        &mut self,
        expr: ExprId,
        first: ExprId,
        links: &[Link],
        expect: Expect<'db>,
    ) -> NodeId {
        let first = self.expression(
            first,
            self.hint(expect)
                .filter(|_| !self.needs_context(first))
                .map_or(Expect::Nothing, Expect::Hint),
        );
        links.iter().enumerate().fold(first, |tried, (index, &link)| {
            self.fallback(
                expr,
                tried,
                link,
                if index + 1 == links.len() { expect } else { Expect::Nothing },
            )
        })
    }

    fn fallback(&mut self, expr: ExprId, tried: NodeId, link: Link, expect: Expect<'db>) -> NodeId {
        let db = self.db;
        let ty = self.type_of(tried);
        let (action, binding, parts) = match link.op {
            LinkOp::Catch(binding) => (Action::Catch, binding, ty.as_error_union(db)),
            _ => (Action::Orelse, None, ty.as_optional(db).map(|payload| (payload, Term::ERROR))),
        };
        let (payload, errors) = parts.unwrap_or((Term::ERROR, Term::ERROR));
        if let Some(binding) = binding {
            self.bind_readonly(binding, errors);
        }
        if parts.is_none() {
            if !self.yields_nothing(tried) {
                self.report(expr, ProblemKind::InvalidOperand { action, ty });
            }
            let error = self.conditionally(|this| this.abandon(expr, [link.operand]));
            return if ty == Term::NEVER { tried } else { error };
        }

        // The whole has the expected type if the payload can, so that the fallback may be a `null`,
        // an error, or a pointer to another implementer.
        let wanted = match expect {
            Expect::Coerce(..) => self
                .hint(expect)
                .filter(|&wanted| !self.has_vars(wanted) && self.can_coerce(payload, wanted)),
            _ => None,
        };
        let is_literal_for_payload =
            self.flexibility(link.operand) < super::literals::Flexibility::Contextual;
        let inner = match (wanted, expect) {
            (Some(wanted), _) if !is_literal_for_payload => Expect::Coerce(wanted, None),
            (_, Expect::Discard)
                if matches!(self.code.exprs[link.operand], catalyst_hir::Expr::Block(_)) =>
            {
                Expect::Discard
            }
            _ => Expect::Hint(payload),
        };
        let fallback = self.conditionally(|this| this.expression(link.operand, inner));
        let found = self.type_of(fallback);
        let result = match inner {
            Expect::Coerce(wanted, _) => wanted,
            _ if matches!(expect, Expect::Discard)
                && (found == Term::VOID || matches!(inner, Expect::Discard)) =>
            {
                return self.node(
                    expr,
                    NodeKind::Fallback { tried, binding, fallback, widen: None },
                    Term::VOID,
                );
            }
            _ if !self.can_coerce(found, payload) && self.can_coerce(payload, found) => found,
            _ => payload,
        };
        let fallback = self.coerce(fallback, result, None);
        let widen = self.coercion(expr, payload, result).unwrap_or_default();
        self.node(expr, NodeKind::Fallback { tried, binding, fallback, widen }, result)
    }
}
