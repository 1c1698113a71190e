//! V1's comparisons: of types, of built-in values, and through `PartialEq` and `PartialOrd`.

use catalyst_hir::{BinaryOp, Expr, ExprId, Literal, TypeClass};

use super::{Checker, Expect, meaning::Meaning, overloading::Side};
use crate::{
    Head, Mentions, Term, Terms, Ty,
    inferred_errors::difference,
    instance::Check,
    numbers::compared_as,
    problem::{Action, ProblemKind},
    term::{Reflection, ordered},
    typed::{NodeId, NodeKind},
};

impl<'db> Checker<'db> {
    pub(super) fn overloaded_comparison(
        &mut self,
        expr: ExprId,
        op: BinaryOp,
        first: ExprId,
        second: ExprId,
    ) -> NodeId {
        let db = self.db;
        let is_null =
            |operand| op.is_equality() && self.code.exprs[operand] == Expr::Literal(Literal::Null);
        if is_null(first) || is_null(second) {
            let optional =
                self.expression(if is_null(second) { first } else { second }, Expect::Nothing);
            return self.null_test(expr, op, optional);
        }
        let [left, right] = self.operand_meanings_for(first, None, second, Expect::Nothing, op);
        match (left, right) {
            (Meaning::Number(left), Meaning::Number(right)) => {
                return self.constant_node(expr, ordered(op, left.compare(db, right)), Term::BOOL);
            }
            (
                Meaning::Type(left) | Meaning::Constraint(left),
                Meaning::Type(right) | Meaning::Constraint(right),
            ) if op.is_equality() => {
                let [left, right] = [left, right].map(|side| self.resolve_or_report(side));
                let same = self.same_type(left, right);
                return self.predicate_node(
                    expr,
                    if op == BinaryOp::Equal { same } else { same.without_facts(db).negated(db) },
                );
            }
            _ => {}
        }
        let sides: [Side<'db>; 2] = [(first, left), (second, right)];
        let [left, right] = self.operand_values(op, sides[0], sides[1], Expect::Nothing);
        if let Some(empty) = self.without_operands(expr, left, right) {
            return empty;
        }
        match self.builtin_operands(expr, op, left, right) {
            Some([left, right]) => self.node(expr, NodeKind::Binary(op, left, right), Term::BOOL),
            None => self.overloaded(expr, op, left, right, Expect::Nothing),
        }
    }

    /// `optional == null` or `optional != null`.
    pub(super) fn null_test(&mut self, expr: ExprId, op: BinaryOp, optional: NodeId) -> NodeId {
        let ty = self.type_of(optional);
        if self.yields_nothing(optional) {
            return optional;
        }
        if ty.as_optional(self.db).is_none() {
            return self
                .fail(expr, ProblemKind::InvalidOperand { action: Action::CompareWithNull, ty });
        }
        let is_null = self.node(expr, NodeKind::IsNull(optional), Term::BOOL);
        if op == BinaryOp::Equal {
            is_null
        } else {
            self.node(expr, NodeKind::Not(is_null), Term::BOOL)
        }
    }

    /// The predicate that two types are one. Parameters must also carry the same conformances to
    /// what both meet.
    fn same_type(&self, left: Ty<'db>, right: Ty<'db>) -> Term<'db> {
        let db = self.db;
        let [ours, theirs] = [left, right].map(|ty| self.assumptions.implied(db, ty));
        let shared: Terms<'db> = ours
            .into_iter()
            .filter(|it| {
                it.as_contract(db).is_some()
                    && theirs.iter().any(|other| other.head(db) == it.head(db))
            })
            .collect();
        let same = Term::new(db, Head::SameType, &[left, right]);
        if shared.is_empty() {
            return same;
        }
        let contracts = Term::new(db, Head::Intersection, &shared);
        let chosen = [left, right].map(|ty| Term::new(db, Head::Metadata, &[ty, contracts]));
        same.and(db, Term::new(db, Head::SameType, &chosen).without_facts(db))
    }

    /// The operands as an instruction compares them, if one does.
    fn builtin_operands(
        &mut self,
        expr: ExprId,
        op: BinaryOp,
        left: NodeId,
        right: NodeId,
    ) -> Option<[NodeId; 2]> {
        let db = self.db;
        let facts = self.assumptions;
        let [ours, theirs] = [left, right].map(|node| self.type_of(node));
        if facts.is_integer(db, ours) && facts.is_integer(db, theirs) && ours != theirs {
            let widen = |(node, own, other)| {
                let open =
                    || Term::new(db, Head::Reflection(Reflection::ComparedAs), &[own, other]);
                let ty =
                    compared_as(db, own, other).filter(|_| other.is_number()).unwrap_or_else(open);
                self.widened(node, ty)
            };
            return Some([(left, ours, theirs), (right, theirs, ours)].map(widen));
        }
        if facts.is_numeric(db, ours) && facts.is_numeric(db, theirs) {
            return self.widened_pair(left, right);
        }
        op.is_equality().then_some(())?;
        if ours.is_error_set(db) && theirs.is_error_set(db) {
            let is_within = |inner: Ty<'db>, outer| {
                inner.mentions(db, Mentions::HIDDEN) || difference(db, inner, outer).is_none()
            };
            return (is_within(ours, theirs) || is_within(theirs, ours)).then_some([left, right]);
        }
        let is_comparable = |ty: Ty<'db>| match ty.view(db) {
            (Head::Bool | Head::FunctionPointer | Head::EnumUnion, _) => true,
            (Head::Ledger(_), _) => matches!(ty, Term::ADDRESS | Term::FIELD | Term::IDENTIFIER),
            (Head::Pointer { .. }, &[pointee]) => self.is_thin(pointee),
            _ => {
                ty.is_plain_enum(db)
                    || facts.has_class(db, ty, |class| class == Some(TypeClass::Equatable))
            }
        };
        let common = [ours, theirs].into_iter().find(|&ty| {
            [ours, theirs].into_iter().all(|it| is_comparable(it) && self.can_coerce(it, ty))
        })?;
        if let Some((_, pointee)) = common.as_pointer(db) {
            self.defer_if_unknown(expr, Check::Sized, pointee);
        }
        Some([left, right].map(|node| self.coerce(node, common, None)))
    }
}
