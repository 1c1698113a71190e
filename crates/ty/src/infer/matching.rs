//! `match`: patterns and exhaustiveness.

use catalyst_hir::{BindingId, ExprId, ItemKind};
use rustc_hash::FxHashSet;

use super::{Checker, Expect};
use crate::{
    Head, Mentions, Term, Terms, Ty,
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
        let (db, tested) = (self.db, self.expression(scrutinee, Expect::Nothing));
        let mut ty = self.type_of(tested);
        let is_enum = ty.as_data(db).is_some_and(|(item, _)| item.kind(db) == ItemKind::Enum);
        if !(is_enum || ty == Term::BOOL || ty.as_int_ty().is_some() || ty.is_error_set(db)) {
            if ty == Term::NEVER {
                return tested;
            }
            if !ty.is_error() {
                self.report(scrutinee, ProblemKind::InvalidOperand { action: Action::Match, ty });
            }
            ty = Term::ERROR;
        }
        let patterns: Vec<Option<Pattern<'db>>> = arms.iter().map(|arm| self.pattern(arm.patterns[0], ty)).collect();
        if let Some(patterns) = patterns.iter().copied().collect::<Option<Vec<_>>>().filter(|_| !ty.is_error()) {
            self.require_exhaustive(expr, ty, &patterns);
        }
        let alternatives: Vec<_> = arms.iter().map(|arm| self.alternative(arm.value)).collect();
        let (values, result) = self.join(&alternatives, expect);
        let arm = |(pattern, value): (Option<Pattern<'db>>, NodeId)| Arm {
            patterns: [pattern.unwrap_or(Pattern::Any)].into(),
            guard: None,
            value,
        };
        self.node(expr, NodeKind::Match(tested, patterns.into_iter().zip(values).map(arm).collect()), result)
    }

    /// The pattern, unless something is wrong with it.
    fn pattern(&mut self, pattern: catalyst_hir::Pattern, ty: Ty<'db>) -> Option<Pattern<'db>> {
        let db = self.db;
        let expr = match pattern {
            catalyst_hir::Pattern::Wildcard => return Some(Pattern::Any),
            catalyst_hir::Pattern::Variant { qualifier, word, binding, .. } => {
                return self.variant_pattern(ty, qualifier, word, binding);
            }
            catalyst_hir::Pattern::Value(expr) => expr,
        };
        // An inferred set may lose an error to any edit of another body, which should break no `match`.
        let is_open =
            ty.is_error_set(db) && (ty.mentions(db, Mentions::HIDDEN) || ty.mentions(db, Mentions::PARAMETER));
        let value = match self.code.exprs[expr] {
            catalyst_hir::Expr::ErrorValue(word) if is_open => self.error_name(word),
            _ => self.comptime_scalar(expr, ty),
        };
        match value.view(db) {
            (Head::Variant(index), [_]) => Some(Pattern::Variant(index, None)),
            (Head::Integer(_) | Head::Boolean(_) | Head::ErrorName(_), _) => Some(Pattern::Value(value)),
            (Head::Error, _) => None,
            _ => {
                self.report(expr, ProblemKind::NotComptime(NotComptime::Pattern));
                None
            }
        }
    }

    fn variant_pattern(
        &mut self,
        ty: Ty<'db>,
        qualifier: Option<ExprId>,
        word: ExprId,
        binding: Option<BindingId>,
    ) -> Option<Pattern<'db>> {
        let (db, name) = (self.db, self.code.word(word));
        if let Some((written, found)) = qualifier.map(|written| (written, self.sized_type(written)))
            && found != ty
            && !found.is_error()
            && !ty.is_error()
        {
            self.report(written, ProblemKind::Mismatch { expected: ty, found, origin: None });
            return None;
        }
        self.record_literal_type(word, ty);
        let problem = match ty.as_data(db).map(|(item, arguments)| (fields(db, item).find(name), arguments)) {
            _ if ty.is_error() || name.is_empty() => return None,
            None => ProblemKind::UnexpectedLiteral { expected: ty, literal: LiteralKind::Variant },
            Some((None, _)) => {
                ProblemKind::UnknownMember { owner: ty, name: name.clone(), member: MemberKind::Variant, unmet: None }
            }
            Some((Some((_, variant)), _)) if binding.is_some() && !variant.has_type => {
                ProblemKind::VariantPayload { name: name.clone(), payload: None }
            }
            Some((Some((index, variant)), arguments)) => {
                if let Head::Data(item) = ty.head(db) {
                    self.record_referent(word, Referent::Field(item, index));
                }
                if let Some(binding) = binding {
                    self.bind_readonly(binding, variant.ty.substitute(db, arguments));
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
        let without_binding =
            |&pattern| if let Pattern::Variant(index, _) = pattern { Pattern::Variant(index, None) } else { pattern };
        let covered: FxHashSet<Pattern<'db>> = patterns.iter().map(without_binding).collect();
        let missing: Vec<String> = match ty.head(db) {
            Head::Data(item) => (0..)
                .zip(&fields(db, item).list)
                .filter(|&(index, _)| !covered.contains(&Pattern::Variant(index, None)))
                .map(|(_, variant)| format!(".{}{}", variant.name, if variant.has_type { "(_)" } else { "" }))
                .collect(),
            Head::Bool => [true, false]
                .into_iter()
                .filter(|&value| !covered.contains(&Pattern::Value(Term::boolean(value))))
                .map(|value| value.to_string())
                .collect(),
            Head::Int(int) if 1usize.checked_shl(int_bits(db, int)) == Some(covered.len()) => Vec::new(),
            Head::Int(_) => vec!["_".into()],
            _ => {
                let names: Terms<'db> = patterns
                    .iter()
                    .filter_map(|it| if let Pattern::Value(name) = it { Some(*name) } else { None })
                    .collect();
                return self.require(expr, Claim::ErrorsMatched(ty, Term::new(db, Head::ErrorSet, &names)));
            }
        };
        if !missing.is_empty() {
            self.report(expr, ProblemKind::NonExhaustive { ty, missing });
        }
    }
}
