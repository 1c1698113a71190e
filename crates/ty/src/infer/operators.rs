//! Prefix and binary operators.

use catalyst_hir::{BinaryOp, Expr, ExprId, Link, LinkOp, Literal, PrefixOp};
use smallvec::SmallVec;

use super::{Checker, Expect, literals::Flexibility, meaning::Meaning};
use crate::{
    Head, Term, Ty,
    problem::{Action, ProblemKind},
    term::Integer,
    typed::{NodeId, NodeKind},
};

impl<'db> Checker<'db> {
    /// The expected type as a hint for the literals among an operator's operands.
    fn operand_hint(&self, expect: Expect<'db>) -> Expect<'db> {
        self.literal_hint(expect).map_or(Expect::Nothing, Expect::Hint)
    }

    pub(super) fn unary(
        &mut self,
        expr: ExprId,
        op: PrefixOp,
        operand: ExprId,
        expect: Expect<'db>,
    ) -> NodeId {
        let code = self.code;
        if let (
            PrefixOp::Negate,
            Expr::Literal(number @ (Literal::Int(_) | Literal::WideInt(_) | Literal::Float(..))),
        ) = (op, &code.exprs[operand])
        {
            return self.literal(expr, number, true, expect);
        }
        let operand = self.expression(operand, self.operand_hint(expect));
        self.builtin_unary(expr, op, operand)
    }

    pub(super) fn builtin_unary(&mut self, expr: ExprId, op: PrefixOp, operand: NodeId) -> NodeId {
        let ty = self.type_of(operand);
        let (kind, action, is_allowed) = match op {
            PrefixOp::Negate if ty == Term::FIELD => return self.negated_field(expr, operand),
            PrefixOp::Negate => (
                NodeKind::Negate(operand),
                Action::Negate,
                ty.is_float() || ty.as_int_ty().is_some_and(|int| int.is_signed()),
            ),
            PrefixOp::Not => (NodeKind::Not(operand), Action::Not, ty == Term::BOOL),
            _ => (NodeKind::Not(operand), Action::Complement, ty.as_int_ty().is_some()),
        };
        match is_allowed {
            _ if self.yields_nothing(operand) => operand,
            true => self.node(expr, kind, ty),
            false => self.fail(expr, ProblemKind::InvalidOperand { action, ty }),
        }
    }

    /// Operators of one precedence. It loops over them, as there may be any number.
    pub(super) fn chain(
        &mut self,
        expr: ExprId,
        first: ExprId,
        links: &[Link],
        expect: Expect<'db>,
    ) -> Meaning<'db> {
        let operator =
            |link: &Link| if let LinkOp::Binary(op) = link.op { op } else { BinaryOp::Add };
        Meaning::Value(match links.first().map(|link| link.op) {
            None => return self.meaning(first, expect),
            Some(LinkOp::As) => self.casts(expr, first, links),
            Some(LinkOp::Orelse | LinkOp::Catch(_)) => self.fallbacks(expr, first, links, expect),
            Some(LinkOp::Binary(op)) if op.is_logical() => {
                let first = self.coerced(first, Term::BOOL);
                links.iter().fold(first, |left, link| {
                    let right = self.conditionally(|this| this.coerced(link.operand, Term::BOOL));
                    self.node(expr, NodeKind::Binary(op, left, right), Term::BOOL)
                })
            }
            Some(LinkOp::Binary(op)) if self.rules.operator_contracts => match links {
                [link] if op.is_comparison() => {
                    self.overloaded_comparison(expr, op, first, link.operand)
                }
                // Comparisons do not chain, which the parser has said.
                _ if op.is_comparison() => self.error_node(expr),
                _ => return self.arithmetic_chain(expr, first, links, expect),
            },
            Some(LinkOp::Binary(op)) if op.is_comparison() => {
                let first = self.comparison(expr, op, first, links[0].operand);
                links[1..].iter().fold(first, |left, link| {
                    let right = self.expression(link.operand, Expect::Nothing);
                    self.compare(expr, operator(link), left, right)
                })
            }
            Some(LinkOp::Binary(op)) if op.is_shift() => {
                let first = self.expression(first, self.operand_hint(expect));
                links.iter().fold(first, |left, link| {
                    let right =
                        self.right_operand(operator(link), self.type_of(left), link.operand);
                    self.arithmetic(expr, operator(link), left, right)
                })
            }
            Some(LinkOp::Binary(op)) => {
                let operands: SmallVec<[ExprId; 4]> =
                    std::iter::once(first).chain(links.iter().map(|it| it.operand)).collect();
                let (anchor, hint) = self.anchor(&operands, self.literal_hint(expect));
                // No type is expected of an operand, so none can say what a `dyn record`'s field
                // is.
                let is_field = matches!(self.code.exprs[operands[anchor]], Expr::Field(..));
                let meaning =
                    self.meaning(operands[anchor], if is_field { Expect::Nothing } else { hint });
                if anchor == 0
                    && matches!(
                        meaning,
                        Meaning::Type(_) | Meaning::Constraint(_) | Meaning::Generic(..)
                    )
                {
                    return self.set_chain(expr, (first, meaning), links);
                }
                let anchored = self.sized_value(operands[anchor], meaning);
                if self.yields_nothing(anchored)
                    || !self.check_operator(expr, op, self.type_of(anchored))
                {
                    return Meaning::Value(self.without_result(expr, &operands, anchor, anchored));
                }
                let ty = self.type_of(anchored);
                let operand = |this: &mut Self, index| {
                    if index == anchor { anchored } else { this.coerced(operands[index], ty) }
                };
                let first = operand(self, 0);
                (1..).zip(links).fold(first, |left, (index, link)| {
                    let right = operand(self, index);
                    self.arithmetic(expr, operator(link), left, right)
                })
            }
        })
    }

    /// Which of some operands of one type to take that type from, and what to hint it with.
    pub(super) fn anchor(
        &self,
        operands: &[ExprId],
        hint: Option<Ty<'db>>,
    ) -> (usize, Expect<'db>) {
        let mut anchor = 0;
        let mut best = Flexibility::Jump;
        for (index, &operand) in operands.iter().enumerate() {
            let flexibility = match self.flexibility(operand) {
                // Of the literals, numbers are those that can do without a hint.
                Flexibility::Contextual => Flexibility::Jump,
                other => other,
            };
            if flexibility > best {
                (anchor, best) = (index, flexibility);
            }
            if best == Flexibility::Fixed {
                break;
            }
        }
        (anchor, hint.map_or(Expect::Nothing, Expect::Hint))
    }

    /// Checks operands that must have one type, and gives that type.
    pub(super) fn operands_of_one_type(
        &mut self,
        operands: &[ExprId],
        hint: Option<Ty<'db>>,
    ) -> (Vec<NodeId>, Ty<'db>) {
        let (anchor, hint) = self.anchor(operands, hint);
        let anchored = self.expression(operands[anchor], hint);
        let ty = self.type_of(anchored);
        let expect = if ty == Term::NEVER { Expect::Nothing } else { Expect::Coerce(ty, None) };
        let check = |(index, &operand)| {
            if index == anchor { anchored } else { self.expression(operand, expect) }
        };
        (operands.iter().enumerate().map(check).collect(), ty)
    }

    /// What is left of an operation whose anchor is wrong, or never finishes.
    fn without_result(
        &mut self,
        expr: ExprId,
        operands: &[ExprId],
        anchor: usize,
        anchored: NodeId,
    ) -> NodeId {
        let others = operands
            .iter()
            .enumerate()
            .filter(|&(index, _)| index != anchor)
            .map(|(_, &operand)| operand);
        let error = self.abandon(expr, others);
        if self.type_of(anchored) == Term::NEVER { anchored } else { error }
    }

    /// The right operand of a shift or a compound assignment.
    pub(super) fn right_operand(&mut self, op: BinaryOp, left: Ty<'db>, operand: ExprId) -> NodeId {
        if !op.is_shift() {
            return self.coerced(operand, left);
        }
        let amount = self.expression(operand, Expect::Nothing);
        if self.yields_nothing(amount) || self.check_operator(operand, op, self.type_of(amount)) {
            amount
        } else {
            self.error_node(operand)
        }
    }

    fn arithmetic(&mut self, expr: ExprId, op: BinaryOp, left: NodeId, right: NodeId) -> NodeId {
        let ty = if self.type_of(left) == Term::NEVER && !op.is_shift() {
            self.type_of(right)
        } else {
            self.type_of(left)
        };
        if self.check_operator(expr, op, ty) {
            self.node(expr, NodeKind::Binary(op, left, right), ty)
        } else {
            self.error_node(expr)
        }
    }

    /// Reports an operator that the type does not have, if it does not.
    pub(super) fn check_operator(&mut self, expr: ExprId, op: BinaryOp, ty: Ty<'db>) -> bool {
        let db = self.db;
        let is_allowed = match op {
            _ if ty.is_error() || ty == Term::NEVER || self.assumptions.is_integer(db, ty) => true,
            BinaryOp::Equal | BinaryOp::NotEqual => match ty.view(db) {
                (Head::Bool | Head::SurfaceType | Head::FunctionPointer, _) => true,
                (Head::Ledger(_), _) => {
                    matches!(ty, Term::ADDRESS | Term::FIELD | Term::IDENTIFIER)
                }
                (Head::Pointer { .. }, &[pointee]) => self.is_thin(pointee),
                _ => {
                    self.assumptions.is_numeric(db, ty)
                        || ty.is_error_set(db)
                        || ty.is_plain_enum(db)
                }
            },
            BinaryOp::Remainder => {
                ty.is_float()
                    || (self.rules.operator_contracts && self.assumptions.is_numeric(db, ty))
            }
            BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Divide => {
                ty == Term::FIELD || self.assumptions.is_numeric(db, ty)
            }
            _ => op.is_comparison() && self.assumptions.is_numeric(db, ty),
        };
        if !is_allowed {
            self.report(expr, ProblemKind::InvalidOperand { action: Action::Binary(op), ty });
        }
        is_allowed
    }

    fn comparison(&mut self, expr: ExprId, op: BinaryOp, left: ExprId, right: ExprId) -> NodeId {
        let operands = [left, right];
        let (anchor, hint) = self.anchor(&operands, None);
        // A string may be an address or an identifier.
        let anchor = if matches!(self.code.exprs[left], Expr::Literal(Literal::String(_))) {
            1
        } else {
            anchor
        };
        let meaning = self.meaning(operands[anchor], hint);
        let other = operands[1 - anchor];
        let compared = match meaning {
            Meaning::Type(ty) if op.is_equality() => [ty, self.type_pattern(other)],
            Meaning::Constraint(constraint) if op.is_equality() => {
                [constraint, self.constraint_pattern(other)]
            }
            _ => {
                let anchored = self.sized_value(operands[anchor], meaning);
                return self.compare_values(expr, op, anchored, other, anchor == 0);
            }
        };
        let compared = compared.map(|term| self.resolve_or_report(term));
        self.constant_node(expr, Term::new(self.db, Head::Binary(op), &compared), Term::BOOL)
    }

    fn compare_values(
        &mut self,
        expr: ExprId,
        op: BinaryOp,
        anchored: NodeId,
        other: ExprId,
        is_left: bool,
    ) -> NodeId {
        let ty = self.type_of(anchored);
        if self.yields_nothing(anchored) {
            return self.without_result(expr, &[other], 1, anchored);
        }
        if op.is_equality() && self.code.exprs[other] == Expr::Literal(Literal::Null) {
            return self.null_test(expr, op, anchored);
        }
        if !self.check_operator(expr, op, ty) {
            return self.abandon(expr, [other]);
        }
        let other = self.expression(other, Expect::Hint(ty));
        if is_left {
            self.compare(expr, op, anchored, other)
        } else {
            self.compare(expr, op, other, anchored)
        }
    }

    /// Any two errors can be compared, and two thin pointers if one coerces to the other.
    fn compare(
        &mut self,
        expr: ExprId,
        op: BinaryOp,
        mut left: NodeId,
        mut right: NodeId,
    ) -> NodeId {
        let db = self.db;
        let left_type = self.type_of(left);
        let right_type = self.type_of(right);
        if !self.check_operator(expr, op, left_type) || !self.check_operator(expr, op, right_type) {
            return self.error_node(expr);
        }
        if left_type.as_pointer(db).is_some() && self.can_coerce(left_type, right_type) {
            left = self.coerce(left, right_type, None);
        } else if !(left_type.is_error_set(db) && right_type.is_error_set(db)) {
            right = self.coerce(right, left_type, None);
        }
        self.node(expr, NodeKind::Binary(op, left, right), Term::BOOL)
    }

    fn casts(&mut self, expr: ExprId, first: ExprId, links: &[Link]) -> NodeId {
        let targets: SmallVec<[Ty<'db>; 2]> =
            links.iter().map(|link| self.sized_type(link.operand)).collect();
        let is_field = matches!(self.code.exprs[first], Expr::Field(..));
        let hint = if is_field { Expect::Hint(targets[0]) } else { self.cast_hint(first) };
        let meaning = self.meaning(first, hint);
        let value = self.widest_value(first, meaning);
        links.iter().zip(targets).fold(value, |value, (link, target)| {
            let is_numeric = |ty: Ty<'db>| {
                ty.is_error() || ty == Term::NEVER || self.assumptions.is_numeric(self.db, ty)
            };
            let sides = [(expr, self.type_of(value)), (link.operand, target)];
            match sides.into_iter().find(|&(_, ty)| !is_numeric(ty)) {
                _ if self.is_record_field(value, target) => value,
                _ if target == Term::DYN_RECORD => self.erase_record(expr, value),
                Some((site, ty)) => {
                    self.fail(site, ProblemKind::InvalidOperand { action: Action::Cast, ty })
                }
                None => self.node(expr, NodeKind::Cast(value), target),
            }
        })
    }

    /// An integer literal that is converted right away need not fit an `i32` on the way.
    fn cast_hint(&self, operand: ExprId) -> Expect<'db> {
        let (literal, is_negative) = match self.code.exprs[operand] {
            Expr::Prefix(PrefixOp::Negate, literal) => (literal, true),
            _ => (operand, false),
        };
        let magnitude = match &self.code.exprs[literal] {
            &Expr::Literal(Literal::Int(magnitude)) => magnitude.into(),
            Expr::Literal(Literal::WideInt(Some(magnitude))) => **magnitude,
            _ => return Expect::Nothing,
        };
        use catalyst_hir::IntTy::{I32, I64, I128, U128};
        let narrowest = [I32, I64, I128, U128]
            .into_iter()
            .find(|&it| Integer::exact(self.db, it, is_negative, magnitude).is_some());
        Expect::Hint(Term::int(narrowest.unwrap_or(I128)))
    }
}
