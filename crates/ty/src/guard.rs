//! Guards and `if comptime` conditions: what they let code assume, and what follows from that.

mod facts;

use catalyst_hir::{BinaryOp, ensure_stack};

use self::facts::Facts;
use crate::{
    Constraint, Db, Head, Term, Terms, Ty,
    bases::with_bases,
    definition_cycle::on_cycle,
    generics::{GenericKind, parameter_bound},
    reflection,
    signature::signature,
    term::{Reflection, Unifier, compare},
};

/// What holds at some place in generic code, beyond the constraints on its parameters.
///
/// All its parts are terms, so entering a branch shares what held outside it and copies nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct Assumptions<'db> {
    /// The conjunction of all conditions that lead here, for an instance to evaluate.
    pub condition: Term<'db>,
    /// The same, taken apart into canonical facts.
    facts: Facts<'db>,
    /// Those of the facts that are reflections and true.
    affirmed: Facts<'db>,
    /// Parameters that are known to equal something, each followed by that thing.
    equalities: Option<Term<'db>>,
}

impl<'db> Assumptions<'db> {
    pub const NONE: Assumptions<'db> =
        Assumptions { condition: Term::TRUE, facts: Facts::NONE, affirmed: Facts::NONE, equalities: None };

    pub fn assume(mut self, db: &'db dyn Db, condition: Term<'db>) -> Assumptions<'db> {
        if condition == Term::TRUE || condition.is_error() {
            return self;
        }
        self.condition = self.condition.and(db, condition);
        let mut pending = vec![(condition, true)];
        while let Some((condition, truth)) = pending.pop() {
            match (condition.view(db), truth) {
                ((Head::Not, &[inner]), _) => pending.push((inner, !truth)),
                ((Head::Binary(BinaryOp::And), parts), true) | ((Head::Binary(BinaryOp::Or), parts), false) => {
                    pending.extend(parts.iter().rev().map(|&part| (part, truth)));
                }
                _ => self.add_fact(db, condition, truth),
            }
        }
        self
    }

    fn add_fact(&mut self, db: &'db dyn Db, condition: Term<'db>, truth: bool) {
        let (fact, is_negated) = canonical(db, condition);
        let truth = truth != is_negated;
        if fact.as_boolean().is_some() {
            return;
        }
        self.facts = self.facts.with(db, fact, truth);
        if truth && matches!(fact.head(db), Head::Reflection(_)) {
            self.affirmed = self.affirmed.with(db, fact, truth);
        }
        let (left, right) = match fact.view(db) {
            (Head::Binary(BinaryOp::Equal), &[left, right]) if truth => (left, right),
            (Head::Parameter(..), _) => (fact, Term::boolean(truth)),
            _ => return,
        };
        let mut unifier = self.unifier(db);
        if unifier.unify(db, left, right) && !unifier.solved.is_empty() {
            let pairs: Terms<'db> = unifier.solved.iter().flat_map(|&(parameter, value)| [parameter, value]).collect();
            self.equalities = Some(Term::new(db, Head::Aggregate, &pairs));
        }
    }

    fn unifier(self, db: &'db dyn Db) -> Unifier<'db> {
        let pairs = self.equalities.map_or(&[][..], |pairs| pairs.arguments(db)).as_chunks::<2>().0;
        Unifier { solved: pairs.iter().map(|&[parameter, value]| (parameter, value)).collect() }
    }

    /// Replaces each parameter that is known to equal something, so that equal terms are identical.
    #[inline]
    pub fn normalize(self, db: &'db dyn Db, term: Term<'db>) -> Term<'db> {
        if self.equalities.is_none() { term } else { self.unifier(db).apply(db, term) }
    }

    /// The arguments of each question of this kind whose answer is assumed to be yes.
    pub(crate) fn affirmed(self, db: &'db dyn Db, question: Reflection) -> impl Iterator<Item = Terms<'db>> {
        let facts = self.affirmed.iter(db).filter(move |&(fact, _)| fact.head(db) == Head::Reflection(question));
        facts.map(move |(fact, _)| fact.arguments(db).iter().map(|&argument| self.normalize(db, argument)).collect())
    }

    /// True, false, or unknown. A poisoned condition is true, so that it stops nothing.
    pub fn evaluate(self, db: &'db dyn Db, condition: Term<'db>) -> Option<bool> {
        match self.normalize(db, condition) {
            plain if plain.compound().is_none() => self.evaluate_normalized(db, plain),
            condition => ensure_stack(|| evaluate_guard(db, self, condition)),
        }
    }

    fn evaluate_normalized(self, db: &'db dyn Db, condition: Term<'db>) -> Option<bool> {
        if condition.is_error() || condition.as_boolean().is_some() {
            return Some(condition != Term::FALSE);
        }
        let (sought, is_negated) = canonical(db, condition);
        let under_equalities = || {
            let mut facts = self.equalities.into_iter().flat_map(|_| self.facts.iter(db));
            facts.find(|&(fact, _)| canonical(db, self.normalize(db, fact)).0 == sought).map(|(_, truth)| truth)
        };
        if let Some(truth) = self.facts.truth_of(db, sought).or_else(under_equalities) {
            return Some(truth != is_negated);
        }
        let evaluate = |part| ensure_stack(|| self.evaluate_normalized(db, part));
        match condition.view(db) {
            (Head::Not, &[inner]) => evaluate(inner).map(|truth| !truth),
            (Head::Binary(op @ (BinaryOp::And | BinaryOp::Or)), &[left, right]) => {
                let decisive = Some(op == BinaryOp::Or);
                let (left, right) = (evaluate(left), evaluate(right));
                if left == decisive || right == decisive { decisive } else { left.and(right) }
            }
            (Head::Binary(op), &[left, right]) if op.is_equality() => {
                (!Unifier::default().unify(db, left, right)).then_some(is_negated)
            }
            (Head::Reflection(question), arguments) => {
                reflection::follows(db, self, question, arguments).then_some(true)
            }
            _ => None,
        }
    }

    /// The constraints that a type is declared or assumed to meet, without their bases.
    pub fn bounds(self, db: &'db dyn Db, ty: Ty<'db>) -> Terms<'db> {
        let mut bounds: Terms<'db> = declared_bound(db, ty).into_iter().collect();
        if self == Assumptions::NONE {
            return bounds;
        }
        let equals = self.unifier(db).solved.into_iter().filter(|&(_, value)| value == ty);
        bounds.extend(equals.filter_map(|(parameter, _)| declared_bound(db, parameter)));
        bounds.extend(self.affirmed(db, Reflection::Implements).filter(|pair| pair[0] == ty).map(|pair| pair[1]));
        bounds.into_iter().map(|bound| self.normalize(db, bound)).collect()
    }

    /// Every component that follows from [`Self::bounds`], bases included.
    pub fn implied(self, db: &'db dyn Db, ty: Ty<'db>) -> Terms<'db> {
        self.bounds(db, ty).into_iter().flat_map(|bound| with_bases(db, bound, ty)).collect()
    }

    pub fn is_sized(self, db: &'db dyn Db, ty: Ty<'db>) -> bool {
        match ty.head(db) {
            Head::Dyn | Head::OpaquePointee => false,
            Head::Parameter(..) => {
                ty.parameter_kind(db) != Some(GenericKind::Unsized) || !self.bounds(db, ty).is_empty()
            }
            _ => true,
        }
    }

    /// Whether it has arithmetic: it is a number, or known to be `Numeric`.
    pub fn is_numeric(self, db: &'db dyn Db, ty: Ty<'db>) -> bool {
        let has_numeric = |bound: &Constraint<'db>| bound.is_error() || bound.components(db).contains(&Term::NUMERIC);
        ty.is_number() || self.bounds(db, ty).iter().any(has_numeric)
    }
}

#[salsa::tracked(returns(copy), cycle_result = cyclic_guard)]
fn evaluate_guard<'db>(db: &'db dyn Db, assumptions: Assumptions<'db>, condition: Term<'db>) -> Option<bool> {
    assumptions.evaluate_normalized(db, condition)
}

fn cyclic_guard<'db>(db: &'db dyn Db, _: salsa::Id, _: Assumptions<'db>, _: Term<'db>) -> Option<bool> {
    on_cycle(db, Some(true))
}

fn declared_bound<'db>(db: &'db dyn Db, ty: Ty<'db>) -> Option<Constraint<'db>> {
    match ty.view(db) {
        (Head::Parameter(owner, index), _) => parameter_bound(db, owner, index),
        (Head::Opaque(function), arguments) => Some(signature(db, function).opaque_bound?.substitute(db, arguments)),
        _ => None,
    }
}

/// One spelling for `a < b`, `b > a` and `!(a >= b)`, one for `a == b` and `!(b != a)`, and one for `a or b` and
/// `b or a`. Also whether it is negated.
fn canonical<'db>(db: &'db dyn Db, condition: Term<'db>) -> (Term<'db>, bool) {
    let (Head::Binary(op), &[left, right]) = condition.view(db) else { return (condition, false) };
    let (canonical_op, is_swapped, is_negated) = match op {
        BinaryOp::Equal | BinaryOp::NotEqual => {
            (BinaryOp::Equal, compare(db, left, right).is_gt(), op == BinaryOp::NotEqual)
        }
        BinaryOp::Or if compare(db, left, right).is_gt() => (op, true, false),
        BinaryOp::Greater => (BinaryOp::Less, true, false),
        BinaryOp::LessOrEqual => (BinaryOp::Less, true, true),
        BinaryOp::GreaterOrEqual => (BinaryOp::Less, false, true),
        _ => return (condition, false),
    };
    (Term::new(db, Head::Binary(canonical_op), &if is_swapped { [right, left] } else { [left, right] }), is_negated)
}
