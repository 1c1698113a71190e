//! V1's numbers: giving a type to an exact one, ranges, and the conversions that have names.

use catalyst_hir::{ExprId, FloatTy};

use super::{Checker, Expect, calls::CallSite, meaning::Meaning};
use crate::{
    Head, Term, Ty,
    exact::Exact,
    library::LangItem,
    numbers::holds,
    problem::{Action, ProblemKind},
    term::{Fault, Step},
    typed::{NodeId, NodeKind},
};

pub(super) const CONVERSION_METHODS: [&str; 3] = ["to_float", "to_int", "wrap_to"];

impl<'db> Checker<'db> {
    pub(super) fn number_meaning(
        &mut self,
        expr: ExprId,
        number: Result<Exact<'db>, Fault>,
    ) -> Meaning<'db> {
        number.map_or_else(|fault| self.reject(expr, fault.into()), Meaning::Number)
    }

    /// An exact number as a value of the expected type, or else as an `i32` or an `f64`.
    pub(super) fn typed_number(
        &mut self,
        expr: ExprId,
        number: Exact<'db>,
        expect: Expect<'db>,
    ) -> NodeId {
        let db = self.db;
        let hint = self.literal_hint(expect);
        let whole = number.sign_and_magnitude(db);
        let is_float = |ty: Ty<'db>| {
            self.assumptions.has_class(db, ty, |it| it == Some(catalyst_hir::TypeClass::Float))
        };
        let float = match hint.map(|ty| ty.head(db)) {
            Some(Head::Float(float)) => Some(float),
            Some(Head::Int(_) | Head::Error) if whole.is_some() => None,
            _ if hint.is_some_and(is_float) && whole.is_some() => None,
            _ => number.is_float().then_some(FloatTy::F64),
        };
        let node = match (float, whole) {
            (Some(float), _) => match number.to_float(db, float) {
                Some(value) => self.float(expr, float, value),
                None => self.fail(expr, ProblemKind::OutOfRange(Term::float(float))),
            },
            (None, Some((is_negative, magnitude))) => {
                self.integer(expr, is_negative, magnitude, expect)
            }
            (None, None) => self.error_node(expr),
        };
        self.record_meaning(expr, Meaning::Value(node));
        node
    }

    /// Whether a number type holds an exact number.
    pub(super) fn number_fits(&self, number: Exact<'db>, ty: Ty<'db>) -> bool {
        match (ty.head(self.db), number.sign_and_magnitude(self.db)) {
            (Head::Float(float), _) => number.to_float(self.db, float).is_some_and(f64::is_finite),
            (Head::Int(int), Some((is_negative, Some(magnitude)))) if !number.is_float() => {
                crate::term::Integer::exact(self.db, int, is_negative, magnitude).is_some()
            }
            _ => false,
        }
    }

    /// `1u32`. With `is_negated`, a `-` before it is part of it, so that `-128i8` fits.
    pub(super) fn suffixed_number(
        &mut self,
        expr: ExprId,
        literal: ExprId,
        suffix: ExprId,
        is_negated: bool,
    ) -> NodeId {
        let ty = self.sized_type(suffix);
        let number = match self.meaning(literal, Expect::Nothing) {
            Meaning::Number(number) if is_negated => {
                self.number_meaning(expr, number.negated(self.db))
            }
            other => other,
        };
        let Meaning::Number(number) = number else { return self.error_node(expr) };
        let node = self.typed_number(expr, number, Expect::Hint(ty));
        self.coerce(node, ty, None)
    }

    /// Gives two numbers the type of the one that holds the other. It is none if neither does.
    pub(super) fn widened_pair(&mut self, left: NodeId, right: NodeId) -> Option<[NodeId; 2]> {
        let types = [left, right].map(|node| self.type_of(node));
        let wide = types
            .into_iter()
            .find(|&wide| types.iter().all(|&ty| ty == wide || holds(self.db, wide, ty)))?;
        Some([left, right].map(|node| self.widened(node, wide)))
    }

    pub(super) fn widened(&mut self, node: NodeId, ty: Ty<'db>) -> NodeId {
        if self.type_of(node) == ty {
            node
        } else {
            self.convert(self.at(node).source, node, Step::Widen, ty)
        }
    }

    /// The bounds of a range, as integers of one type.
    pub(super) fn range_bounds(
        &mut self,
        expr: ExprId,
        bounds: [ExprId; 2],
        hint: Option<Ty<'db>>,
    ) -> Option<[NodeId; 2]> {
        let db = self.db;
        let hint = hint.filter(|&ty| self.assumptions.is_integer(db, ty));
        let meanings = self.operand_meanings(
            bounds[0],
            None,
            bounds[1],
            hint.map_or(Expect::Nothing, Expect::Hint),
        );
        let is_negative = |it: &Meaning<'db>| matches!(it, Meaning::Number(number) if number.sign_and_magnitude(db).is_none_or(|it| it.0));
        let typed = meanings.iter().find_map(|it| {
            if let Meaning::Value(node) = it { Some(self.type_of(*node)) } else { None }
        });
        let ty = hint.or(typed).unwrap_or(if meanings.iter().any(is_negative) {
            Term::I32
        } else {
            Term::USIZE
        });
        let [start, end] = [0, 1].map(|side| {
            let meaning = self.realized(bounds[side], meanings[side], Expect::Hint(ty));
            let node = self.sized_value(bounds[side], meaning);
            if hint.is_some() { self.coerce(node, ty, None) } else { node }
        });
        if self.yields_nothing(start) || self.yields_nothing(end) {
            return None;
        }
        let stray = [start, end]
            .map(|node| self.type_of(node))
            .into_iter()
            .find(|&ty| !self.assumptions.is_integer(db, ty));
        let widened = self.widened_pair(start, end).filter(|_| stray.is_none());
        if widened.is_none() {
            match stray {
                Some(ty) => {
                    self.report(expr, ProblemKind::InvalidOperand { action: Action::Count, ty })
                }
                None => _ = self.coerce(end, self.type_of(start), None),
            }
        }
        widened
    }

    /// The integer type of a `Range` or a `RangeInclusive`, and whether it is the second.
    pub(super) fn as_range(&self, ty: Ty<'db>) -> Option<(Ty<'db>, bool)> {
        let (item, &[bound]) =
            ty.as_data(self.db).filter(|(item, _)| item.file(self.db).is_library(self.db))?
        else {
            return None;
        };
        let kind = [LangItem::Range, LangItem::RangeInclusive]
            .into_iter()
            .find(|it| it.find(self.db, self.file) == Some(item))?;
        Some((bound, kind == LangItem::RangeInclusive))
    }

    /// `start..end` or `start..=end` as a value.
    pub(super) fn range(
        &mut self,
        expr: ExprId,
        bounds: [ExprId; 2],
        is_inclusive: bool,
        expect: Expect<'db>,
    ) -> NodeId {
        let hint =
            self.literal_hint(expect).map(|ty| self.as_range(ty).map_or(ty, |(bound, _)| bound));
        let kind = if is_inclusive { LangItem::RangeInclusive } else { LangItem::Range };
        let Some(([start, end], item)) =
            self.range_bounds(expr, bounds, hint).zip(kind.find(self.db, self.file))
        else {
            return self.error_node(expr);
        };
        let ty = Term::new(self.db, Head::Data(item), &[self.type_of(start)]);
        self.node(expr, NodeKind::Struct([(0, start), (1, end)].into()), ty)
    }

    /// `x.to_int(T)`, `x.wrap_to(T)` or `x.to_float(T)`, if the call is one of them.
    pub(super) fn conversion(
        &mut self,
        call: CallSite<'_, 'db>,
        base: ExprId,
        receiver: Meaning<'db>,
    ) -> Option<NodeId> {
        let db = self.db;
        let name = self.code.word(call.callee).as_str();
        let is_number = match receiver {
            Meaning::Value(node) => {
                let ty = self.type_of(node);
                self.assumptions
                    .is_numeric(db, ty.as_pointer(db).map_or(ty, |(_, pointee)| pointee))
            }
            _ => matches!(receiver, Meaning::Number(_)),
        };
        (self.rules.exact_numbers && is_number && CONVERSION_METHODS.contains(&name))
            .then_some(())?;
        if !self.has_count(call, None, 1) {
            return Some(self.abandon_call(call));
        }
        let target = self.sized_type(call.arguments[0]);
        let value = self.widest_value(base, receiver);
        let value = self.dereference(base, value);
        let is_integer = |ty| self.assumptions.is_integer(db, ty);
        let stray = match name {
            _ if target.is_error() || self.yields_nothing(value) => {
                return Some(self.error_node(call.expr));
            }
            "to_float" => (!target.is_float()).then_some(target),
            "wrap_to" if !is_integer(self.type_of(value)) => Some(self.type_of(value)),
            _ => (!is_integer(target)).then_some(target),
        };
        Some(match stray {
            Some(ty) => {
                self.fail(call.callee, ProblemKind::InvalidOperand { action: Action::Convert, ty })
            }
            None if name == "to_int" => self.node(call.expr, NodeKind::CheckedCast(value), target),
            None => self.node(call.expr, NodeKind::Cast(value), target),
        })
    }

    /// A value that is converted right away. An exact number need not fit an `i32` on the way.
    pub(super) fn widest_value(&mut self, expr: ExprId, meaning: Meaning<'db>) -> NodeId {
        use catalyst_hir::IntTy::{I32, I128, U128};
        let hint = match meaning {
            Meaning::Number(number) => [I32, I128, U128]
                .map(Term::int)
                .into_iter()
                .find(|&ty| self.number_fits(number, ty)),
            _ => None,
        };
        let meaning = self.realized(expr, meaning, hint.map_or(Expect::Nothing, Expect::Hint));
        self.sized_value(expr, meaning)
    }
}
