//! V1's arithmetic: exact on untyped numbers, widening on typed ones, and through contracts on all
//! else.

use catalyst_hir::{BinaryOp, Expr, ExprId, FloatTy, IntTy, Link, LinkOp, PrefixOp, TypeClass};

use super::{
    Checker, Expect,
    contract_calls::{Route, Wanted},
    meaning::Meaning,
};
use crate::{
    Constraint, Mentions, Term, Terms, Ty,
    exact::Exact,
    library::LangItem,
    problem::{Action, PreviewSyntax, ProblemKind},
    typed::{NodeId, NodeKind},
};

/// The contract and the operation that a binary operator stands for, if it can be given to other
/// types.
pub fn operator_contract(op: BinaryOp) -> Option<(LangItem, &'static str)> {
    Some(match op {
        BinaryOp::Add => (LangItem::Add, "add"),
        BinaryOp::Subtract => (LangItem::Sub, "sub"),
        BinaryOp::Multiply => (LangItem::Mul, "mul"),
        BinaryOp::Divide => (LangItem::Div, "div"),
        BinaryOp::Remainder => (LangItem::Rem, "rem"),
        BinaryOp::Equal => (LangItem::PartialEq, "eq"),
        BinaryOp::NotEqual => (LangItem::PartialEq, "neq"),
        BinaryOp::Less => (LangItem::PartialOrd, "lt"),
        BinaryOp::LessOrEqual => (LangItem::PartialOrd, "le"),
        BinaryOp::Greater => (LangItem::PartialOrd, "gt"),
        BinaryOp::GreaterOrEqual => (LangItem::PartialOrd, "ge"),
        BinaryOp::WrappingAdd | BinaryOp::WrappingSubtract | BinaryOp::WrappingMultiply => {
            return None;
        }
        BinaryOp::ShiftLeft
        | BinaryOp::ShiftRight
        | BinaryOp::BitAnd
        | BinaryOp::BitOr
        | BinaryOp::BitXor => {
            return None;
        }
        BinaryOp::And | BinaryOp::Or => return None,
    })
}

/// An operand, with where it is written.
pub(super) type Side<'db> = (ExprId, Meaning<'db>);

impl<'db> Checker<'db> {
    pub(super) fn prefix_operator(
        &mut self,
        expr: ExprId,
        op: PrefixOp,
        operand: ExprId,
        expect: Expect<'db>,
    ) -> Meaning<'db> {
        let db = self.db;
        if !self.rules.operator_contracts {
            return Meaning::Value(self.unary(expr, op, operand, expect));
        }
        if let (PrefixOp::Negate, &Expr::Suffixed(literal, suffix)) =
            (op, &self.code.exprs[operand])
        {
            return Meaning::Value(self.suffixed_number(expr, literal, suffix, true));
        }
        let hint = if op == PrefixOp::Not { Expect::Nothing } else { self.number_hint(expect) };
        let meaning = match self.meaning(operand, hint) {
            Meaning::Number(number) if op == PrefixOp::Negate => {
                return self.number_meaning(expr, number.negated(db));
            }
            other => self.realized(operand, other, hint),
        };
        let mut value = self.sized_value(operand, meaning);
        let ty = self.type_of(value);
        let is_signed = ty.as_int_ty().map_or(ty.is_float(), IntTy::is_signed)
            || self
                .assumptions
                .has_class(db, ty, |it| matches!(it, Some(TypeClass::Signed | TypeClass::Float)));
        Meaning::Value(match op {
            PrefixOp::Negate if is_signed => self.node(expr, NodeKind::Negate(value), ty),
            PrefixOp::Negate if !self.yields_nothing(value) && ty != Term::FIELD => {
                let offers = self.offers(ty, Wanted(LangItem::Neg, &[None]));
                match self.offer_for_result(expr, Action::Negate, ty, offers, expect) {
                    Some(applied) => {
                        let receiver = self.borrow(value, false);
                        self.call_operation(
                            expr,
                            (ty, applied),
                            "neg",
                            vec![receiver],
                            Route::OwnSurface,
                        )
                    }
                    None => {
                        self.fail(expr, ProblemKind::InvalidOperand { action: Action::Negate, ty })
                    }
                }
            }
            _ => {
                if op == PrefixOp::Not && ty.as_optional(db).is_some() {
                    value = self.coerce(value, Term::BOOL, None);
                }
                self.builtin_unary(expr, op, value)
            }
        })
    }

    /// The expected type as a hint for an operator's operands, if it is one that numbers can take.
    fn number_hint(&self, expect: Expect<'db>) -> Expect<'db> {
        let hint = self
            .literal_hint(expect)
            .filter(|&ty| ty.is_error() || self.has_builtin_arithmetic(ty));
        hint.map_or(Expect::Nothing, Expect::Hint)
    }

    pub(super) fn has_builtin_arithmetic(&self, ty: Ty<'db>) -> bool {
        ty == Term::FIELD || self.assumptions.is_numeric(self.db, ty)
    }

    /// Operators of one precedence that are neither logical nor comparisons.
    pub(super) fn arithmetic_chain(
        &mut self,
        expr: ExprId,
        first: ExprId,
        links: &[Link],
        expect: Expect<'db>,
    ) -> Meaning<'db> {
        let mut left = None;
        for (index, link) in links.iter().enumerate() {
            let LinkOp::Binary(op) = link.op else { return Meaning::Error };
            let hint = self.number_hint(expect);
            let is_set_operator = matches!(op, BinaryOp::BitAnd | BinaryOp::BitOr);
            if left.is_none() && (op.is_shift() || (is_set_operator && !self.needs_context(first)))
            {
                left = Some(self.meaning(first, hint));
            }
            if let Some(
                meaning @ (Meaning::Type(_) | Meaning::Constraint(_) | Meaning::Generic(..)),
            ) = left
            {
                return self.set_chain(expr, (first, meaning), links);
            }
            let [own, right] = match left {
                Some(own) if op.is_shift() => [own, self.meaning(link.operand, Expect::Nothing)],
                _ => self.operand_meanings_for(first, left, link.operand, hint, op),
            };
            if is_set_operator
                && index == 0
                && matches!(own, Meaning::Value(_) | Meaning::Number(_))
            {
                self.require_preview(expr, PreviewSyntax::Operator(op));
            }
            let expect = if index + 1 == links.len() { expect } else { hint };
            left = Some(self.binary(
                expr,
                op,
                (if index == 0 { first } else { expr }, own),
                (link.operand, right),
                expect,
            ));
        }
        left.unwrap_or(Meaning::Error)
    }

    /// Reads two operands, each with the other's type as its hint. The left one may have been read
    /// already.
    pub(super) fn operand_meanings(
        &mut self,
        first: ExprId,
        left: Option<Meaning<'db>>,
        second: ExprId,
        hint: Expect<'db>,
    ) -> [Meaning<'db>; 2] {
        self.operand_meanings_for(first, left, second, hint, BinaryOp::And)
    }

    pub(super) fn operand_meanings_for(
        &mut self,
        first: ExprId,
        left: Option<Meaning<'db>>,
        second: ExprId,
        hint: Expect<'db>,
        op: BinaryOp,
    ) -> [Meaning<'db>; 2] {
        // No type is expected of an operand, so none can say what a `dyn record`'s field is.
        let own_hint = |this: &Self, operand| {
            if matches!(this.code.exprs[operand], Expr::Field(..)) { Expect::Nothing } else { hint }
        };
        let beside = |this: &Self, other: Meaning<'db>| match other {
            Meaning::Value(node) => Expect::Hint(this.type_of(node)),
            Meaning::Error => Expect::Hint(Term::ERROR),
            _ => hint,
        };
        let is_text =
            matches!(self.code.exprs[first], Expr::Literal(catalyst_hir::Literal::String(_)));
        if left.is_none()
            && (is_text || self.flexibility(first) != super::literals::Flexibility::Fixed)
            && !self.needs_context(second)
        {
            let right = self.meaning(second, own_hint(self, second));
            return [self.meaning(first, beside(self, right)), right];
        }
        let left = left.unwrap_or_else(|| self.meaning(first, own_hint(self, first)));
        let mut expect = beside(self, left);
        if let Meaning::Value(node) = left
            && self.needs_context(second)
            && self
                .type_of(node)
                .as_data(self.db)
                .is_some_and(|(item, _)| item.kind(self.db) == catalyst_hir::ItemKind::Struct)
            && let [only] = self.right_operand_types(op, self.type_of(node))[..]
        {
            expect = Expect::Hint(only);
        }
        [left, self.meaning(second, expect)]
    }

    fn wanted_operands(op: BinaryOp, right: Option<Ty<'db>>) -> ([Option<Ty<'db>>; 2], usize) {
        ([right, None], if op.is_comparison() { 1 } else { 2 })
    }

    /// The types that may stand to the right of an operator, after a value of this type.
    fn right_operand_types(&self, op: BinaryOp, left: Ty<'db>) -> Terms<'db> {
        let Some((contract, _)) = operator_contract(op) else { return Terms::new() };
        let (known, count) = Self::wanted_operands(op, None);
        let mut types = Terms::new();
        for offer in self.offers(left, Wanted(contract, &known[..count])) {
            types.extend(offer.arguments(self.db).first().copied().filter(|ty| {
                !types.contains(ty) && !ty.mentions(self.db, Mentions::INFERENCE_VAR)
            }));
        }
        types
    }

    pub(super) fn binary(
        &mut self,
        expr: ExprId,
        op: BinaryOp,
        left: Side<'db>,
        right: Side<'db>,
        expect: Expect<'db>,
    ) -> Meaning<'db> {
        if let (Meaning::Number(left), Meaning::Number(right)) = (left.1, right.1)
            && let Some(result) = left.apply(self.db, op, right)
        {
            return self.number_meaning(expr, result);
        }
        let [left, right] = self.operand_values(op, left, right, expect);
        let types = [left, right].map(|node| self.type_of(node));
        if let Some(empty) = self.without_operands(expr, left, right) {
            return Meaning::Value(empty);
        }
        if !types.iter().all(|&ty| self.has_builtin_arithmetic(ty)) {
            return Meaning::Value(self.overloaded(expr, op, left, right, expect));
        }
        let operands =
            if op.is_shift() { Some([left, right]) } else { self.widened_pair(left, right) };
        let Some([left, right]) = operands else {
            return Meaning::Value(self.overloaded(expr, op, left, right, expect));
        };
        Meaning::Value(
            match [left, right]
                .into_iter()
                .all(|node| self.check_operator(expr, op, self.type_of(node)))
            {
                true => self.node(expr, NodeKind::Binary(op, left, right), self.type_of(left)),
                false => self.error_node(expr),
            },
        )
    }

    /// What is left of an operator if one of its operands is wrong or never arrives.
    pub(super) fn without_operands(
        &mut self,
        expr: ExprId,
        left: NodeId,
        right: NodeId,
    ) -> Option<NodeId> {
        let types = [left, right].map(|node| self.type_of(node));
        if types.iter().any(|ty| ty.is_error()) {
            return Some(self.error_node(expr));
        }
        types
            .contains(&Term::NEVER)
            .then(|| self.node(expr, NodeKind::Block([left, right].into(), None), Term::NEVER))
    }

    /// Both operands as values. An exact number takes a type from the other operand.
    pub(super) fn operand_values(
        &mut self,
        op: BinaryOp,
        left: Side<'db>,
        right: Side<'db>,
        expect: Expect<'db>,
    ) -> [NodeId; 2] {
        let plain = |this: &mut Self, (expr, meaning): Side<'db>, expect| {
            let meaning = this.realized(expr, meaning, expect);
            this.sized_value(expr, meaning)
        };
        match (left.1, right.1) {
            _ if op.is_shift() => {
                [plain(self, left, self.number_hint(expect)), plain(self, right, Expect::Nothing)]
            }
            (Meaning::Number(first), Meaning::Number(second)) => {
                let hint = match self.number_hint(expect) {
                    Expect::Nothing if first.is_float() || second.is_float() => {
                        Expect::Hint(Term::F64)
                    }
                    hint => hint,
                };
                [plain(self, left, hint), plain(self, right, hint)]
            }
            (Meaning::Number(number), _) => {
                let other = plain(self, right, Expect::Nothing);
                [self.number_beside(op, left.0, number, self.type_of(other), true), other]
            }
            (_, Meaning::Number(number)) => {
                let other = plain(self, left, Expect::Nothing);
                [other, self.number_beside(op, right.0, number, self.type_of(other), false)]
            }
            _ => [plain(self, left, Expect::Nothing), plain(self, right, Expect::Nothing)],
        }
    }

    /// Beside a number, a literal takes that one's type. Beside any other type it takes the only
    /// operand type that fits.
    fn number_beside(
        &mut self,
        op: BinaryOp,
        expr: ExprId,
        number: Exact<'db>,
        other: Ty<'db>,
        is_left: bool,
    ) -> NodeId {
        if other.is_error() || self.has_builtin_arithmetic(other) {
            let node = self.typed_number(expr, number, Expect::Hint(other));
            return self.coerce(node, other, None);
        }
        let mut candidates: Terms<'db> = match is_left {
            true => {
                let integers = IntTy::ALL.iter().map(|&int| Term::int(int));
                let all = integers.chain(FloatTy::ALL.iter().map(|&float| Term::float(float)));
                all.filter(|&ty| self.right_operand_types(op, ty).contains(&other)).collect()
            }
            false => self.right_operand_types(op, other),
        };
        candidates.retain(|&mut ty| {
            self.number_fits(number, ty) || (!ty.is_number() && self.has_builtin_arithmetic(ty))
        });
        self.typed_number(
            expr,
            number,
            if let [only] = candidates[..] { Expect::Hint(only) } else { Expect::Nothing },
        )
    }

    /// A binary operator as the call of its contract's operation.
    pub(super) fn overloaded(
        &mut self,
        expr: ExprId,
        op: BinaryOp,
        left: NodeId,
        right: NodeId,
        expect: Expect<'db>,
    ) -> NodeId {
        let [ty, other] = [left, right].map(|node| self.type_of(node));
        let found = operator_contract(op).and_then(|(contract, name)| {
            let (known, count) = Self::wanted_operands(op, Some(other));
            let offers = self.offers(ty, Wanted(contract, &known[..count]));
            Some((self.offer_for_result(expr, Action::Binary(op), ty, offers, expect)?, name))
        });
        let Some((applied, name)) = found else {
            let is_own_fault = ty == other
                || (operator_contract(op).is_none() && !self.assumptions.is_integer(self.db, ty));
            let problem = match is_own_fault {
                true => ProblemKind::InvalidOperand { action: Action::Binary(op), ty },
                false => ProblemKind::InvalidOperands { op, left: ty, right: other },
            };
            return self.fail(expr, problem);
        };
        let operands = [left, right].map(|node| self.borrow(node, false));
        self.call_operation(expr, (ty, applied), name, operands.into(), Route::OwnSurface)
    }

    /// The one offer, where the expected type selects among several by their last argument.
    fn offer_for_result(
        &mut self,
        expr: ExprId,
        action: Action,
        ty: Ty<'db>,
        mut offers: Terms<'db>,
        expect: Expect<'db>,
    ) -> Option<Constraint<'db>> {
        let db = self.db;
        let is_open = offers.len() > 1
            || offers.iter().any(|offer| offer.mentions(db, Mentions::INFERENCE_VAR));
        for wanted in
            [self.hint(expect), self.literal_hint(expect)].into_iter().flatten().filter(|_| is_open)
        {
            let with_result = |offer: &Constraint<'db>| {
                let (head, [known @ .., result]) = offer.view(db) else { return None };
                let is_free = matches!(result.head(db), crate::Head::InferenceVar(_));
                (is_free || *result == wanted)
                    .then(|| Term::new(db, head, &[known, &[wanted]].concat()))
            };
            let fitting: Terms<'db> = offers.iter().filter_map(with_result).collect();
            if fitting.len() == 1 || wanted.is_error() {
                offers = if wanted.is_error() { Terms::from_slice(&[wanted]) } else { fitting };
                break;
            }
        }
        self.only_offer(expr, action, ty, &offers)
    }

    /// `place op= value`, which is `place = place op value` with the place evaluated once.
    pub(super) fn compound_assignment(
        &mut self,
        expr: ExprId,
        place: NodeId,
        op: BinaryOp,
        value: ExprId,
    ) -> NodeId {
        let ty = self.type_of(place);
        let target = self.at(place).source;
        let right = match op.is_shift() {
            true => self.meaning(value, Expect::Nothing),
            false => self.operand_meanings_for(
                target,
                Some(Meaning::Value(place)),
                value,
                Expect::Nothing,
                op,
            )[1],
        };
        let [_, right] = self.operand_values(
            op,
            (target, Meaning::Value(place)),
            (value, right),
            Expect::Nothing,
        );
        if let Some(empty) = self.without_operands(expr, place, right) {
            return empty;
        }
        let other = self.type_of(right);
        let is_builtin = self.has_builtin_arithmetic(ty) && self.has_builtin_arithmetic(other);
        if is_builtin && (op.is_shift() || other == ty || crate::numbers::holds(self.db, ty, other))
        {
            if !self.check_operator(expr, op, ty) || !self.check_operator(expr, op, other) {
                return self.error_node(expr);
            }
            let value = if op.is_shift() { right } else { self.widened(right, ty) };
            return self.node(expr, NodeKind::Assign { place, op: Some(op), value }, Term::VOID);
        }
        let address = self.borrow(place, true);
        let (kept, pointer) = self.temporary(target, address);
        let [old, place] = [(); 2].map(|()| {
            let pointer = self.read(target, pointer);
            self.dereference(target, pointer)
        });
        let result = self.binary(
            expr,
            op,
            (target, Meaning::Value(old)),
            (value, Meaning::Value(right)),
            Expect::Hint(ty),
        );
        let result = self.value(expr, result);
        let value = self.coerce(result, ty, None);
        let assignment = self.node(expr, NodeKind::Assign { place, op: None, value }, Term::VOID);
        self.node(expr, NodeKind::Block([kept, assignment].into(), None), Term::VOID)
    }
}
