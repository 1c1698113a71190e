//! The defaults of parameters that a call leaves out.

use catalyst_hir::{Expr, ExprId, Item, nested_item};

use super::Checker;
use crate::{
    Term,
    factory::{results, tail_expr},
    signature::declared_signature,
    typed::{Dispatch, NodeId, NodeKind},
};

impl<'db> Checker<'db> {
    /// Reports a wrong number of arguments, if it is. The first `skipped` parameters have theirs.
    pub(super) fn has_enough(
        &mut self,
        call: super::calls::CallSite<'_, 'db>,
        callee: Item<'db>,
        skipped: usize,
    ) -> bool {
        let declared = callee.header(self.db).parameters.get(skipped..).unwrap_or_default();
        let required = declared
            .iter()
            .rposition(|parameter| parameter.default.is_none())
            .map_or(0, |last| last + 1);
        self.has_count(call, Some(callee), call.arguments.len().clamp(required, declared.len()))
    }

    /// The default of a comptime parameter, under the arguments before it.
    pub(super) fn comptime_default(
        &mut self,
        expr: ExprId,
        owner: Item<'db>,
        index: u32,
        arguments: &[Term<'db>],
    ) -> Term<'db> {
        let Some(default) = nested_item(self.db, owner, index) else { return Term::ERROR };
        let value =
            results(self.db, default).value.first().map_or(Term::ERROR, |result| result.value);
        self.normalize_or_report(expr, value.instantiate(self.db, arguments))
    }

    /// Appends the defaults of the runtime parameters that have no operand. It gives the statements
    /// that have to come before the call, which keep the operands that a default names.
    pub(super) fn add_defaults(
        &mut self,
        expr: ExprId,
        function: Item<'db>,
        arguments: &[Term<'db>],
        operands: &mut Vec<NodeId>,
    ) -> Vec<NodeId> {
        let db = self.db;
        let runtime =
            function.header(db).parameters.iter().filter(|parameter| !parameter.is_comptime);
        let mut statements = Vec::new();
        let mut kept = Vec::new();
        for default in runtime
            .skip(operands.len())
            .map(|parameter| nested_item(db, function, parameter.default?))
        {
            let Some(default) = default else {
                operands.push(self.error_node(expr));
                continue;
            };
            let signature = declared_signature(db, default);
            if is_literal(db, default) {
                let value =
                    results(db, default).value.first().map_or(Term::ERROR, |result| result.value);
                let [value, ty] = [value, signature.result].map(|it| it.instantiate(db, arguments));
                operands.push(self.constant_node(expr, value, ty));
                continue;
            }
            let mut earlier = Vec::new();
            for index in 0..signature.parameters.len() {
                if kept.len() == index {
                    let (statement, temporary) = self.temporary(expr, operands[index]);
                    statements.push(statement);
                    kept.push(temporary);
                    operands[index] = self.taken(expr, temporary);
                }
                earlier.push(self.taken(expr, kept[index]));
            }
            operands.push(self.call_node(expr, default, arguments, Dispatch::Direct, earlier));
        }
        statements
    }

    fn taken(&mut self, expr: ExprId, temporary: super::Temporary<'db>) -> NodeId {
        let place = self.read(expr, temporary);
        self.node(expr, NodeKind::Take(place), temporary.ty)
    }
}

/// Whether a default is so plain that a call takes its value, and calls nothing for it.
#[salsa::tracked(returns(copy))]
fn is_literal<'db>(db: &'db dyn crate::Db, default: Item<'db>) -> bool {
    let value = default.body(db).and_then(|body| Some(&body.code.exprs[tail_expr(body)?]));
    matches!(value, Some(Expr::Literal(_) | Expr::Variant(_) | Expr::Suffixed(..)))
}
