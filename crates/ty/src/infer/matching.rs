//! `match`: patterns and exhaustiveness.

use catalyst_hir::{BinaryOp, BindingId, ExprId, IntTy, ItemKind};
use rustc_hash::FxHashSet;

use super::{Checker, Expect, Local, meaning::Meaning};
use crate::{
    Head, Mentions, Term, Terms, Ty,
    exact::Exact,
    fields::fields,
    obligation::Claim,
    problem::{Action, LiteralKind, MemberKind, NotComptime, ProblemKind},
    semantics::Referent,
    term::int_bits,
    typed::{Arm, NodeId, NodeKind, Pattern},
};

impl<'db> Checker<'db> {
    pub(super) fn match_expression(
        &mut self,
        expr: ExprId,
        scrutinee: ExprId,
        arms: &[catalyst_hir::Arm],
        expect: Expect<'db>,
    ) -> NodeId {
        let db = self.db;
        let tested = self.expression(scrutinee, Expect::Nothing);
        let mut ty = self.type_of(tested);
        let is_enum = ty.as_data(db).is_some_and(|(item, _)| item.kind(db) == ItemKind::Enum);
        if !(is_enum
            || ty.head(db) == Head::EnumUnion
            || ty == Term::BOOL
            || ty.as_int_ty().is_some()
            || ty.is_error_set(db))
        {
            if ty == Term::NEVER {
                return tested;
            }
            if !ty.is_error() {
                self.report(scrutinee, ProblemKind::InvalidOperand { action: Action::Match, ty });
            }
            ty = Term::ERROR;
        }
        let mut checked = Vec::with_capacity(arms.len());
        let mut covering = Some(Vec::new());
        for arm in arms {
            let patterns: Option<Box<[_]>> =
                arm.patterns.iter().map(|&pattern| self.pattern(pattern, tested, ty)).collect();
            let guard =
                arm.guard.map(|guard| self.conditionally(|this| this.coerced(guard, Term::BOOL)));
            match (&patterns, &mut covering) {
                (None, _) => covering = None,
                (Some(patterns), Some(covering)) if guard.is_none() => {
                    covering.extend_from_slice(patterns)
                }
                _ => {}
            }
            checked.push((patterns.unwrap_or([Pattern::Any].into()), guard));
        }
        if let Some(patterns) = covering.filter(|_| !ty.is_error()) {
            self.require_exhaustive(expr, ty, &patterns);
        }
        let alternatives: Vec<_> = arms.iter().map(|arm| self.alternative(arm.value)).collect();
        let (values, result) = self.join(&alternatives, expect);
        let arms = checked.into_iter().zip(values).map(|((patterns, guard), value)| Arm {
            patterns,
            guard,
            value,
        });
        self.node(expr, NodeKind::Match(tested, arms.collect()), result)
    }

    /// `start..end` or `start..=end`. One that holds no integer is an error.
    fn range_pattern(
        &mut self,
        expr: ExprId,
        bounds: [ExprId; 2],
        is_inclusive: bool,
        ty: Ty<'db>,
    ) -> Option<Pattern<'db>> {
        let db = self.db;
        if ty.as_int_ty().is_none() {
            if !ty.is_error() {
                self.report(expr, ProblemKind::InvalidOperand { action: Action::Count, ty });
            }
            return None;
        }
        let start = self.comptime_scalar(bounds[0], ty);
        // An end that is left out of the range may be just past the type's last value.
        let end = match self.meaning(bounds[1], Expect::Hint(ty)) {
            Meaning::Number(end) if !is_inclusive => {
                let last = end.apply(db, BinaryOp::Subtract, Exact::Small(1))?.ok()?;
                let last = self.typed_number(bounds[1], last, Expect::Hint(ty));
                self.coerce(last, ty, None)
            }
            end => {
                let end = self.realized(bounds[1], end, Expect::Hint(ty));
                let end = self.value(bounds[1], end);
                let end = self.coerce(end, ty, None);
                let excess = self.node(expr, NodeKind::Number((!is_inclusive).into()), ty);
                self.node(expr, NodeKind::Binary(BinaryOp::Subtract, end, excess), ty)
            }
        };
        let end = self.folded_scalar(bounds[1], end);
        match Term::new(db, Head::Binary(BinaryOp::LessOrEqual), &[start, end]) {
            Term::TRUE => return Some(Pattern::Range(start, end)),
            Term::FALSE => self.report(expr, ProblemKind::EmptyRangePattern),
            failed if failed.is_error() => {}
            _ => self.report(expr, ProblemKind::NotComptime(NotComptime::Pattern)),
        }
        None
    }

    /// The pattern that a comptime value is.
    fn value_pattern(&mut self, expr: ExprId, value: Term<'db>) -> Option<Pattern<'db>> {
        match value.view(self.db) {
            (Head::Variant(index), [_]) => Some(Pattern::Variant(index, None)),
            (Head::Integer(_) | Head::Boolean(_) | Head::ErrorName(_) | Head::UnionCase, _) => {
                Some(Pattern::Value(value))
            }
            (Head::Error, _) => None,
            _ => {
                self.report(expr, ProblemKind::NotComptime(NotComptime::Pattern));
                None
            }
        }
    }

    /// The pattern, unless something is wrong with it.
    fn pattern(
        &mut self,
        pattern: catalyst_hir::Pattern,
        matched: NodeId,
        ty: Ty<'db>,
    ) -> Option<Pattern<'db>> {
        let db = self.db;
        let expr = match pattern {
            catalyst_hir::Pattern::Wildcard => return Some(Pattern::Any),
            catalyst_hir::Pattern::Variant { qualifier: None, word, binding: None, .. }
                if self.rules.nominal_cases
                    && let Some(case) = self.inferred_case(word, word, Expect::Hint(ty)) =>
            {
                let value = self.folded(case);
                return self.value_pattern(word, value);
            }
            catalyst_hir::Pattern::Variant { qualifier, word, binding, is_borrowed } => {
                let pattern = self.variant_pattern(ty, qualifier, word, binding)?;
                let (Pattern::Variant(index, Some(binding)), true) = (pattern, is_borrowed) else {
                    return Some(pattern);
                };
                let Local::Variable { ty: payload, .. } = self.local(binding) else { return None };
                self.demand_mutable(matched);
                self.bind_readonly(
                    binding,
                    Term::pointer(db, self.immutability(matched).is_none(), payload),
                );
                return Some(Pattern::Borrowed(index, binding));
            }
            catalyst_hir::Pattern::Value(expr)
                if let catalyst_hir::Expr::Range { start, end, is_inclusive } =
                    self.code.exprs[expr] =>
            {
                return self.range_pattern(expr, [start, end], is_inclusive, ty);
            }
            catalyst_hir::Pattern::Value(expr) => expr,
        };
        // An inferred set may lose an error to any edit of another body, which should break no
        // `match`.
        let is_open = ty.is_error_set(db)
            && (ty.mentions(db, Mentions::HIDDEN) || ty.mentions(db, Mentions::PARAMETER));
        let value = match self.code.exprs[expr] {
            catalyst_hir::Expr::ErrorValue(word) if is_open => self.error_name(word),
            _ if is_open && self.rules.nominal_cases => {
                self.comptime_scalar(expr, Term::any_error(db))
            }
            _ => self.comptime_scalar(expr, ty),
        };
        self.value_pattern(expr, value)
    }

    fn variant_pattern(
        &mut self,
        ty: Ty<'db>,
        qualifier: Option<ExprId>,
        word: ExprId,
        binding: Option<BindingId>,
    ) -> Option<Pattern<'db>> {
        let db = self.db;
        let name = self.code.word(word);
        if let Some((written, found)) = qualifier.map(|written| (written, self.sized_type(written)))
            && found != ty
            && !found.is_error()
            && !ty.is_error()
        {
            self.report(written, ProblemKind::Mismatch { expected: ty, found, origin: None });
            return None;
        }
        self.record_literal_type(word, ty);
        let problem = match ty
            .as_data(db)
            .map(|(item, arguments)| (fields(db, item).find(name), arguments))
        {
            _ if ty.is_error() || name.is_empty() => return None,
            None => ProblemKind::UnexpectedLiteral { expected: ty, literal: LiteralKind::Variant },
            Some((None, _)) => ProblemKind::UnknownMember {
                owner: ty,
                name: name.clone(),
                member: MemberKind::Variant,
                unmet: None,
            },
            Some((Some((_, variant)), _)) if binding.is_some() && !variant.has_type => {
                ProblemKind::VariantPayload { name: name.clone(), payload: None }
            }
            Some((Some((index, variant)), arguments)) => {
                if let Head::Data(item) = ty.head(db) {
                    self.record_referent(word, Referent::Field(item, index));
                }
                if let Some(binding) = binding {
                    self.bind_readonly(binding, variant.ty.instantiate(db, arguments));
                }
                return Some(Pattern::Variant(index, binding));
            }
        };
        self.report(word, problem);
        None
    }

    fn require_exhaustive(&mut self, expr: ExprId, ty: Ty<'db>, patterns: &[Pattern<'db>]) {
        let db = self.db;
        if patterns.contains(&Pattern::Any) {
            return;
        }
        let without_binding = |&pattern| {
            if let Pattern::Variant(index, _) | Pattern::Borrowed(index, _) = pattern {
                Pattern::Variant(index, None)
            } else {
                pattern
            }
        };
        let covered: FxHashSet<Pattern<'db>> = patterns.iter().map(without_binding).collect();
        let missing: Vec<String> = match ty.head(db) {
            Head::Data(item) => (0..)
                .zip(&fields(db, item).list)
                .filter(|&(index, _)| !covered.contains(&Pattern::Variant(index, None)))
                .map(|(_, variant)| {
                    format!(".{}{}", variant.name, if variant.has_type { "(_)" } else { "" })
                })
                .collect(),
            Head::Bool => [true, false]
                .into_iter()
                .filter(|&value| !covered.contains(&Pattern::Value(Term::boolean(value))))
                .map(|value| value.to_string())
                .collect(),
            Head::EnumUnion => {
                let cases = ty
                    .arguments(db)
                    .iter()
                    .filter_map(|&member| Some((member, member.as_data(db)?.0)));
                let cases = cases.flat_map(|(member, item)| {
                    (0..)
                        .zip(&fields(db, item).list)
                        .map(move |(index, it)| (member, item, index, it))
                });
                let case = |member, index| {
                    Term::new(
                        db,
                        Head::UnionCase,
                        &[Term::new(db, Head::Variant(index), &[member]), ty],
                    )
                };
                let missing = cases.filter(|&(member, _, index, _)| {
                    !covered.contains(&Pattern::Value(case(member, index)))
                });
                let open = ty
                    .arguments(db)
                    .iter()
                    .any(|member| member.as_data(db).is_none())
                    .then(|| "_".into());
                missing
                    .map(|(_, item, _, variant)| format!("{}.{}", item.name(db), variant.name))
                    .chain(open)
                    .collect()
            }
            Head::Int(int) if covers_integers(db, int, patterns) => Vec::new(),
            Head::Int(_) => vec!["_".into()],
            _ => {
                let names: Terms<'db> = patterns
                    .iter()
                    .filter_map(|it| if let Pattern::Value(name) = it { Some(*name) } else { None })
                    .collect();
                return self.require(
                    expr,
                    Claim::ErrorsMatched(ty, Term::new(db, Head::ErrorSet, &names)),
                );
            }
        };
        if !missing.is_empty() {
            self.report(expr, ProblemKind::NonExhaustive { ty, missing });
        }
    }
}

/// Whether some patterns match every value of an integer type.
fn covers_integers<'db>(db: &'db dyn crate::Db, int: IntTy, patterns: &[Pattern<'db>]) -> bool {
    let largest = u128::MAX >> (128 - int_bits(db, int));
    // Counting from the type's first value orders signed integers as unsigned ones.
    let first = if int.is_signed() { largest / 2 + 1 } else { 0 };
    let position =
        |value: Term<'db>| Some(value.as_integer(db)?.bits().wrapping_add(first) & largest);
    let span = |pattern: &Pattern<'db>| match *pattern {
        Pattern::Value(value) => position(value).zip(position(value)),
        Pattern::Range(start, end) => position(start).zip(position(end)),
        Pattern::Any | Pattern::Variant(..) | Pattern::Borrowed(..) => None,
    };
    let mut spans: Vec<_> = patterns.iter().filter_map(span).collect();
    spans.sort_unstable();
    let mut next = 0;
    for (start, end) in spans {
        if start > next || end == largest {
            return start <= next;
        }
        next = next.max(end + 1);
    }
    false
}
