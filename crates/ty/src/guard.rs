//! Guards and `if comptime` conditions: what they let code assume, and what follows from that.

mod declared;
mod facts;

use catalyst_hir::{BinaryOp, Item, TypeClass, ensure_stack};
use smallvec::SmallVec;

pub use self::declared::guard;
pub(crate) use self::declared::written_guard;
use self::facts::Facts;
use crate::{
    Constraint, Db, Head, Mentions, Term, Terms, Ty,
    bases::with_bases,
    conformance::Scope,
    definition_cycle::on_cycle,
    dialect::rules,
    generics::{GenericKind, parameter_bound},
    signature::declared_signature,
    solver::Solver,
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
    /// Which impls are visible.
    pub scope: Scope,
}

/// A constraint that a type is known to meet without any impl.
#[derive(Clone, Copy)]
pub(crate) struct Given<'db> {
    pub(crate) constraint: Constraint<'db>,
    /// The parameter or opaque type whose argument has the conformance.
    pub(crate) carrier: Term<'db>,
    /// The [`Head::Scope`] in which an instance chooses the conformance, if none has travelled in.
    pub(crate) scope: Option<Term<'db>>,
}

impl<'db> Assumptions<'db> {
    pub const NONE: Assumptions<'db> = Assumptions {
        condition: Term::TRUE,
        facts: Facts::NONE,
        affirmed: Facts::NONE,
        equalities: None,
        scope: Scope::Home,
    };

    /// What holds throughout an item: its file's scope, and the guards of the items around it.
    pub fn around(db: &'db dyn Db, item: Item<'db>) -> Assumptions<'db> {
        let scope = Scope::of(db, item.file(db));
        match item.parent(db).filter(|_| scope != Scope::Home && item.header(db).may_be_guarded) {
            Some(parent) => Assumptions::within(db, parent),
            None => Assumptions::NONE.in_scope(scope),
        }
    }

    /// The same, with the item's own guard.
    pub fn within(db: &'db dyn Db, item: Item<'db>) -> Assumptions<'db> {
        Assumptions::around(db, item).assume(db, guard(db, item).on_either_surface(db))
    }

    pub fn in_scope(self, scope: Scope) -> Assumptions<'db> {
        Assumptions { scope, ..self }
    }

    pub fn is_empty(self) -> bool {
        self.facts == Facts::NONE
    }

    /// The same facts, in a function of which only instances that meet them exist.
    pub(crate) fn taken_for_granted(self) -> Assumptions<'db> {
        Assumptions { condition: Term::TRUE, ..self }
    }

    pub fn assume(mut self, db: &'db dyn Db, condition: Term<'db>) -> Assumptions<'db> {
        if condition == Term::TRUE || condition.is_error() {
            return self;
        }
        self.condition = self.condition.and(db, condition);
        let mut pending = vec![(condition, true)];
        while let Some((condition, truth)) = pending.pop() {
            match (condition.view(db), truth) {
                ((Head::Not, &[inner]), _) => pending.push((inner, !truth)),
                ((Head::Binary(BinaryOp::And), parts), true)
                | ((Head::Binary(BinaryOp::Or), parts), false) => {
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
            (Head::Binary(BinaryOp::Equal) | Head::SameType, &[left, right]) if truth => {
                (left, right)
            }
            (Head::Parameter(..), _) => (fact, Term::boolean(truth)),
            _ => return,
        };
        let mut unifier = self.unifier(db);
        if unifier.unify(db, left, right) && !unifier.solved.is_empty() {
            let pairs: Terms<'db> =
                unifier.solved.iter().flat_map(|&(parameter, value)| [parameter, value]).collect();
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
        if self.equalities.is_none() {
            term
        } else {
            term.reevaluated(db, self.apply_equalities(db, term))
        }
    }

    /// A parameter's value keeps the conformances that the parameter carries.
    fn apply_equalities(self, db: &'db dyn Db, term: Term<'db>) -> Term<'db> {
        let unifier = self.unifier(db);
        term.replace(db, Mentions::PARAMETER, &mut |part| {
            if part.head(db) == Head::Carrier {
                return Some(part);
            }
            let value = unifier.value_of(part)?;
            let Head::Parameter(owner, _) = part.head(db) else { return Some(value) };
            let bound =
                declared_bound(db, part).filter(|_| rules(db, owner.file(db)).scoped_conformances);
            let Some(constraint) = bound.map(|bound| unifier.apply(db, bound)) else {
                return Some(value);
            };
            let given = Given { constraint, carrier: part, scope: None };
            let lookups: Terms<'db> = with_bases(db, constraint, value)
                .iter()
                .filter_map(|&it| given.lookup(db, value, it))
                .collect();
            Some(value.carrying(db, &lookups))
        })
    }

    /// The arguments of each question of this kind whose answer is assumed to be yes.
    pub(crate) fn affirmed(
        self,
        db: &'db dyn Db,
        question: Reflection,
    ) -> impl Iterator<Item = Terms<'db>> {
        let facts = self
            .affirmed
            .iter(db)
            .filter(move |&(fact, _)| fact.head(db) == Head::Reflection(question));
        facts.map(move |(fact, _)| {
            fact.arguments(db).iter().map(|&argument| self.normalize(db, argument)).collect()
        })
    }

    /// True, false, or unknown. A poisoned condition is true, so that it stops nothing.
    pub fn evaluate(self, db: &'db dyn Db, condition: Term<'db>) -> Option<bool> {
        match self.normalize(db, condition) {
            plain if plain.compound().is_none() => Some(plain != Term::FALSE),
            condition => ensure_stack(|| evaluate_guard(db, self, condition)),
        }
    }

    /// The constraints that a type is declared or assumed to meet, without their bases.
    pub fn bounds(self, db: &'db dyn Db, ty: Ty<'db>) -> Terms<'db> {
        self.givens(db, ty).into_iter().map(|given| given.constraint).collect()
    }

    /// The same, with where each comes from. What has travelled in comes first.
    pub(crate) fn givens(self, db: &'db dyn Db, ty: Ty<'db>) -> SmallVec<[Given<'db>; 2]> {
        let declared = |carrier| {
            Some(Given { constraint: declared_bound(db, carrier)?, carrier, scope: None })
        };
        let mut givens: SmallVec<[Given<'db>; 2]> = declared(ty).into_iter().collect();
        if self.is_empty() {
            return givens;
        }
        let equals = self.unifier(db).solved.into_iter().filter(|&(_, value)| value == ty);
        givens.extend(equals.filter_map(|(parameter, _)| declared(parameter)));
        for (fact, _) in self.affirmed.iter(db) {
            if let (
                Head::Reflection(Reflection::Implements),
                &[subject, constraint, ref scope @ ..],
            ) = fact.view(db)
                && self.normalize(db, subject) == ty
            {
                let carrier = carrier_of(db, subject, constraint).unwrap_or(subject);
                givens.push(Given { constraint, carrier, scope: scope.first().copied() });
            }
        }
        givens.sort_by_key(|given| given.scope.is_some());
        givens.iter_mut().for_each(|given| given.constraint = self.normalize(db, given.constraint));
        givens
    }

    /// Every component that follows from [`Self::bounds`], bases included.
    pub fn implied(self, db: &'db dyn Db, ty: Ty<'db>) -> Terms<'db> {
        self.bounds(db, ty).into_iter().flat_map(|bound| with_bases(db, bound, ty)).collect()
    }

    /// Whether it has values. A parameter that promises nothing is taken to, and its instances are
    /// checked.
    pub fn is_sized(self, db: &'db dyn Db, ty: Ty<'db>) -> bool {
        match ty.head(db) {
            Head::Dyn | Head::OpaquePointee | Head::FunctionType | Head::OddInt { .. } => false,
            Head::Contract(_)
            | Head::Shape
            | Head::Numeric
            | Head::Class(_)
            | Head::Intersection => false,
            Head::Parameter(..) => {
                ty.parameter_kind(db) != Some(GenericKind::Unsized)
                    || !self.bounds(db, ty).is_empty()
            }
            _ => true,
        }
    }

    /// Whether it has arithmetic: it is a number, or known to be `Numeric`.
    pub fn is_numeric(self, db: &'db dyn Db, ty: Ty<'db>) -> bool {
        ty.is_number() || self.has_class(db, ty, |class| class != Some(TypeClass::Equatable))
    }

    /// Whether a bound is `Numeric`, which counts as none, or a class that is wanted.
    pub(crate) fn has_class(
        self,
        db: &'db dyn Db,
        ty: Ty<'db>,
        is_wanted: impl Fn(Option<TypeClass>) -> bool,
    ) -> bool {
        let fits = |component: &Constraint<'db>| match component.head(db) {
            Head::Numeric => is_wanted(None),
            Head::Class(class) => is_wanted(Some(class)),
            _ => component.is_error(),
        };
        self.bounds(db, ty).iter().any(|bound| bound.components(db).iter().any(fits))
    }

    /// Whether it is an integer type, or known to be one in every instance.
    pub(crate) fn is_integer(self, db: &'db dyn Db, ty: Ty<'db>) -> bool {
        ty.as_int_ty().is_some()
            || self.bounds(db, ty).iter().any(|it| it.head(db) == Head::Class(TypeClass::Integer))
    }
}

impl<'db> Solver<'db> {
    /// Whether a condition is true, false or unknown under some assumptions.
    pub(crate) fn decide(&mut self, facts: Assumptions<'db>, condition: Term<'db>) -> Option<bool> {
        let condition = self.evaluate(facts.scope, facts.normalize(self.db, condition));
        self.decide_evaluated(facts, condition)
    }

    fn decide_evaluated(&mut self, facts: Assumptions<'db>, condition: Term<'db>) -> Option<bool> {
        let db = self.db;
        if condition.is_error() || condition.as_boolean().is_some() {
            return Some(condition != Term::FALSE);
        }
        let (sought, is_negated) = canonical(db, condition);
        let under_equalities = || {
            let mut known = facts.equalities.into_iter().flat_map(|_| facts.facts.iter(db));
            known
                .find(|&(fact, _)| canonical(db, facts.normalize(db, fact)).0 == sought)
                .map(|(_, truth)| truth)
        };
        if let Some(truth) = facts.facts.truth_of(db, sought).or_else(under_equalities) {
            return Some(truth != is_negated);
        }
        let mut decide = |part| ensure_stack(|| self.decide_evaluated(facts, part));
        match condition.view(db) {
            (Head::Not, &[inner]) => decide(inner).map(|truth| !truth),
            (Head::Truth, &[inner]) => {
                decide(inner).or_else(|| facts.denies_in_any_scope(db, inner).then_some(false))
            }
            (Head::Binary(op @ (BinaryOp::And | BinaryOp::Or)), &[left, right]) => {
                let decisive = Some(op == BinaryOp::Or);
                let [left, right] = [left, right].map(decide);
                if left == decisive || right == decisive { decisive } else { left.and(right) }
            }
            (
                Head::Binary(BinaryOp::Equal | BinaryOp::NotEqual) | Head::SameType,
                &[left, right],
            ) => (!Unifier::default().unify(db, left, right)).then_some(is_negated),
            (Head::Reflection(question), arguments) => {
                self.follows(facts, question, arguments).then_some(true)
            }
            _ => None,
        }
    }
}

impl<'db> Assumptions<'db> {
    /// Whether an `if` here has found a guard's `implements` to be false. An `if` sees more impls
    /// than a guard does.
    fn denies_in_any_scope(self, db: &'db dyn Db, question: Term<'db>) -> bool {
        let (head @ Head::Reflection(Reflection::Implements), &[ty, constraint]) =
            question.view(db)
        else {
            return false;
        };
        let Scope::File(file) = self.scope else { return false };
        let written = Term::new(db, head, &[ty, constraint, Term::leaf(db, Head::Scope(file))]);
        self.facts.truth_of(db, written.without_facts(db)) == Some(false)
    }
}

/// The first parameter or opaque type in a question about a conformance. Its argument carries the
/// answer.
pub(crate) fn carrier_of<'db>(
    db: &'db dyn Db,
    ty: Ty<'db>,
    constraint: Constraint<'db>,
) -> Option<Term<'db>> {
    let mut first = None;
    for part in [ty, constraint] {
        part.any_part(db, Mentions::PARAMETER, |part| {
            first = first.or(matches!(part.head(db), Head::Parameter(..)).then_some(part));
            first.is_some()
        });
    }
    if matches!(ty.head(db), Head::Opaque(_)) { Some(ty) } else { first }
}

#[salsa::tracked(returns(copy), cycle_result = cyclic_guard)]
fn evaluate_guard<'db>(
    db: &'db dyn Db,
    assumptions: Assumptions<'db>,
    condition: Term<'db>,
) -> Option<bool> {
    Solver::caching(db).decide(assumptions, condition)
}

fn cyclic_guard<'db>(
    db: &'db dyn Db,
    _: salsa::Id,
    _: Assumptions<'db>,
    _: Term<'db>,
) -> Option<bool> {
    on_cycle(db, Some(true))
}

fn declared_bound<'db>(db: &'db dyn Db, ty: Ty<'db>) -> Option<Constraint<'db>> {
    match ty.view(db) {
        (Head::Parameter(owner, index), _) => parameter_bound(db, owner, index),
        (Head::Opaque(function), arguments) => {
            Some(declared_signature(db, function).opaque_bound?.instantiate(db, arguments))
        }
        _ => None,
    }
}

/// One spelling for `a < b`, `b > a` and `!(a >= b)`, one for `a == b` and `!(b != a)`, and one for
/// `a or b` and `b or a`. Also whether it is negated.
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
    (
        Term::new(
            db,
            Head::Binary(canonical_op),
            &if is_swapped { [right, left] } else { [left, right] },
        ),
        is_negated,
    )
}
