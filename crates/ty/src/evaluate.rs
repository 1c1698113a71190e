//! Evaluation: answering the questions in a term, and bringing it to the form in which equal types
//! are identical.

use catalyst_hir::{BinaryOp, Item, ensure_stack, member};
use rustc_hash::FxHashSet;

use crate::{
    Constraint, Db, Head, Mentions, Term, Terms, Ty,
    conformance::Scope,
    definition_cycle::on_cycle,
    factory::results,
    solver::{Solver, StackGoal},
    term::{Compound, Fault},
};

impl<'db> Term<'db> {
    /// Answers each question in it that waits for no parameter.
    #[inline]
    pub fn evaluate(self, db: &'db dyn Db) -> Term<'db> {
        self.evaluate_in(db, Scope::Home)
    }

    /// The same, where a guard's `implements` sees the impls of this scope.
    #[inline]
    pub fn evaluate_in(self, db: &'db dyn Db, scope: Scope) -> Term<'db> {
        if self.mentions(db, Mentions::EVALUABLE) {
            Solver::caching(db).evaluate(scope, self)
        } else {
            self
        }
    }

    /// Substitutes arguments and evaluates. A type comes out without the conformances it carries.
    #[inline]
    pub fn instantiate(self, db: &'db dyn Db, arguments: &[Term<'db>]) -> Term<'db> {
        self.reevaluated(db, self.substitute(db, arguments))
    }

    /// Gives `Self` a type in a contract's base, and evaluates.
    pub fn with_implementer(self, db: &'db dyn Db, implementer: Ty<'db>) -> Term<'db> {
        self.reevaluated(db, self.substitute_implementer(db, implementer))
    }

    /// A rewritten form of this term, evaluated if it is another.
    #[inline]
    pub(crate) fn reevaluated(self, db: &'db dyn Db, rewritten: Term<'db>) -> Term<'db> {
        if rewritten == self || !rewritten.mentions(db, Mentions::EVALUABLE) {
            return rewritten;
        }
        rewritten.plain(db).evaluate(db)
    }
}

/// The value of a question, or the normal form of an intersection, whose arguments are evaluated.
#[salsa::tracked(returns(copy), cycle_result = cyclic_reduction)]
fn reduction<'db>(db: &'db dyn Db, scope: Scope, term: Compound<'db>) -> Term<'db> {
    Solver::new(db).reduce(scope, term.term())
}

fn cyclic_reduction<'db>(
    db: &'db dyn Db,
    _: salsa::Id,
    _: Scope,
    term: Compound<'db>,
) -> Term<'db> {
    // The bases are poisoned, so no component is known to be implied.
    let is_intersection = term.term().head(db) == Head::Intersection;
    on_cycle(db, if is_intersection { term.term() } else { Term::fault(Fault::Cyclic) })
}

impl<'db> Solver<'db> {
    pub(crate) fn instantiate(&mut self, term: Term<'db>, arguments: &[Term<'db>]) -> Term<'db> {
        let substituted = term.substitute(self.db, arguments);
        if substituted == term {
            term
        } else {
            self.evaluate(Scope::Home, substituted.plain(self.db))
        }
    }

    pub(crate) fn evaluate(&mut self, scope: Scope, term: Term<'db>) -> Term<'db> {
        if !term.mentions(self.db, Mentions::EVALUABLE) {
            return term;
        }
        if !term.is_heavy(self.db) {
            return self.evaluate_parts(scope, term);
        }
        if let Some(&value) = self.values.get(&(scope, term)) {
            return value;
        }
        let cycles_before = self.cycles_met;
        let value = ensure_stack(|| self.evaluate_parts(scope, term));
        if self.cycles_met == cycles_before || value.is_error() {
            self.values.insert((scope, term), value);
        }
        value
    }

    fn evaluate_parts(&mut self, scope: Scope, term: Term<'db>) -> Term<'db> {
        let db = self.db;
        let (head, old) = term.view(db);
        let mut new = Terms::with_capacity(old.len());
        for &argument in old {
            // The right side of a settled `and` or `or` may be a question that has no answer.
            if let (Head::Binary(op @ (BinaryOp::And | BinaryOp::Or)), &[left]) = (head, &new[..])
                && left.as_boolean() == Some(op == BinaryOp::Or)
            {
                return left;
            }
            new.push(self.evaluate(scope, argument));
        }
        let term = if new[..] == *old { term } else { Term::new(db, head, &new) };
        let is_shared = match term.view(db) {
            (Head::Intersection, _) => true,
            (Head::Reflection(_) | Head::Applied(_), parts) => {
                parts.iter().all(|part| part.is_ground(db))
            }
            _ => false,
        };
        match term.compound().filter(|_| is_shared && self.may_use_queries()) {
            Some(term) => {
                reduction(db, if head == Head::Intersection { Scope::Home } else { scope }, term)
            }
            None => self.reduce(scope, term),
        }
    }

    /// Evaluates the head of a term whose arguments are evaluated.
    fn reduce(&mut self, scope: Scope, term: Term<'db>) -> Term<'db> {
        let db = self.db;
        let (head, arguments) = term.view(db);
        let is_ground = || arguments.iter().all(|argument| argument.is_ground(db));
        let is_witnessed = || arguments.iter().any(|argument| argument.is_witnessed(db));
        match (head, arguments) {
            (Head::Intersection, _) => self.without_implied_components(term),
            (Head::Reflection(question), _) => {
                self.answer(scope, term, question, arguments).unwrap_or(term)
            }
            (Head::Binary(op), &[left, right]) if op.is_equality() && is_ground() => {
                Term::boolean((left == right) == (op == BinaryOp::Equal))
            }
            (Head::SameType, _) if is_ground() => Term::FALSE,
            (Head::Evaluated, &[job]) if is_ground() => db.run(job).value,
            (Head::Captured, &[job, key]) if is_ground() => db
                .run(job)
                .captures
                .iter()
                .find(|captured| captured.0 == key)
                .map_or(Term::ERROR, |it| it.1),
            (Head::Witnessed, _) => self.settle_witnesses(term),
            (Head::Metadata, &[implementer, constraint]) if is_witnessed() => {
                let kept = self.witnesses_for(implementer, implementer.plain(db), constraint);
                Term::new(db, head, &[implementer.plain(db).carrying(db, &kept), constraint])
            }
            (Head::ShapeCall(name), &[ty]) if is_ground() => {
                let inherent =
                    ty.as_data(db).and_then(|(item, _)| member(db, item, name.as_str(db).into()));
                inherent.map_or(Term::ERROR, |function| {
                    Term::new(db, Head::Function(function), ty.arguments(db))
                })
            }
            (Head::Applied(factory), _) => {
                let arguments = self.keep_required_witnesses(factory, arguments);
                self.run_factory(factory, &arguments)
            }
            (
                Head::Data(item)
                | Head::Contract(item)
                | Head::Function(item)
                | Head::Opaque(item)
                | Head::InferredErrors(item)
                | Head::Impl(item),
                _,
            ) if is_witnessed() => {
                Term::new(db, head, &self.keep_required_witnesses(item, arguments))
            }
            _ => term,
        }
    }

    /// Drops each component of an intersection that is a base of another.
    fn without_implied_components(&mut self, intersection: Constraint<'db>) -> Constraint<'db> {
        let components = intersection.arguments(self.db);
        let mut implied = FxHashSet::default();
        for &component in components {
            implied.extend(self.bases(component).list.iter().copied());
        }
        let kept: Terms<'db> =
            components.iter().copied().filter(|component| !implied.contains(component)).collect();
        if kept.len() == components.len() {
            intersection
        } else {
            Term::new(self.db, Head::Intersection, &kept)
        }
    }

    /// The first result of a factory whose condition holds, once all its arguments are known.
    fn run_factory(&mut self, factory: Item<'db>, arguments: &[Term<'db>]) -> Term<'db> {
        let db = self.db;
        let application = Term::new(db, Head::Applied(factory), arguments);
        if !arguments.iter().all(|argument| argument.is_ground(db)) {
            return application;
        }
        if let Some(&known) = self.values.get(&(Scope::Home, application)) {
            return known;
        }
        let run = |solver: &mut Self| {
            for result in &results(db, factory).value {
                match solver.instantiate(result.condition, arguments) {
                    Term::FALSE => {}
                    Term::TRUE => return solver.instantiate(result.value, arguments),
                    failed if failed.is_error() => return failed,
                    _ => break,
                }
            }
            // It ends in `Compiler.err`, which the check of this instance reports.
            Term::ERROR
        };
        let cycles_before = self.cycles_met;
        let result = self.pursue(StackGoal::Question(application), run).unwrap_or_else(Term::fault);
        if self.cycles_met == cycles_before {
            self.values.insert((Scope::Home, application), result);
        }
        result
    }
}
