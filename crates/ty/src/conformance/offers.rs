//! Finding a contract's arguments from a type that meets it, as in `Iterator(_)`.

use catalyst_hir::{Item, ensure_stack};

use super::{Cause, conformance_head, prove};
use crate::{
    Constraint, Db, Head, Mentions, Term, Terms, Ty, bases::with_bases, generics::parameter_bound,
    guard::Assumptions, solver::Solver, term::bind,
};

/// How many conformances one search looks into. They may need each other in a circle. Past this,
/// variables stay open, and so are reported.
const MAX_STEPS: u32 = 2048;

pub(crate) struct Offers<'db> {
    db: &'db dyn Db,
    assumptions: Assumptions<'db>,
    steps: u32,
}

impl<'db> Offers<'db> {
    pub(crate) fn new(db: &'db dyn Db, assumptions: Assumptions<'db>) -> Offers<'db> {
        Offers { db, assumptions, steps: 0 }
    }

    /// The applications of a contract that a type meets and that agree with what is known of
    /// `wanted`. An argument that could be anything is an inference variable.
    pub(crate) fn for_type(&mut self, ty: Ty<'db>, wanted: Constraint<'db>) -> Terms<'db> {
        let db = self.db;
        let assumptions = self.assumptions;
        let mut all = ty.as_dyn(db).map_or_else(
            || assumptions.implied(db, ty),
            |it| with_bases(db, it, Term::IMPLEMENTER),
        );
        if let Some((contract, _)) = wanted.as_contract(db).filter(|_| ty.as_dyn(db).is_none()) {
            let mut solver = Solver::caching(db);
            for conformance in solver.candidates(assumptions.scope, ty, wanted) {
                let Some(arguments) = self.arguments_of(conformance, ty) else { continue };
                for pattern in solver.established(conformance, contract) {
                    let mut offer = pattern.instantiate(db, &arguments);
                    // What the impl leaves open may be what is wanted, if its constraints allow
                    // that.
                    if offer.mentions(db, Mentions::INFERENCE_VAR) && agrees(db, wanted, offer) {
                        offer = self.narrowed(offer, wanted);
                    }
                    all.extend(Some(offer).filter(|&it| {
                        it.mentions(db, Mentions::INFERENCE_VAR) || self.holds(ty, it)
                    }));
                }
            }
        }
        let mut offers = Terms::new();
        for offer in all {
            if agrees(db, wanted, offer) && !offers.contains(&offer) {
                offers.push(offer);
            }
        }
        offers
    }

    /// An ambiguous conformance is on offer too, so that its use is reported as that.
    fn holds(&self, ty: Ty<'db>, applied: Constraint<'db>) -> bool {
        let outcome = prove(self.db, self.assumptions, ty, applied);
        outcome.map_or_else(|unmet| matches!(unmet.cause, Cause::Ambiguous(..)), |_| true)
    }

    /// An offer with the arguments that are known of `wanted` in the place of its own variables.
    fn narrowed(&self, offer: Constraint<'db>, wanted: Constraint<'db>) -> Constraint<'db> {
        let db = self.db;
        let mut values = Vec::new();
        bind(db, Mentions::INFERENCE_VAR, offer, wanted, &mut |index, value| {
            values.extend(
                (!value.mentions(db, Mentions::INFERENCE_VAR))
                    .then_some((Head::InferenceVar(index), value)),
            );
        });
        let value_of = &mut |part: Term<'db>| {
            values.iter().find(|(it, _)| *it == part.head(db)).map(|&(_, value)| value)
        };
        offer.reevaluated(db, offer.replace(db, Mentions::INFERENCE_VAR, value_of))
    }

    /// `declaring`, a contract that an impl gives a type, with what follows from the impl's
    /// constraints in the place of its variables. It is none if those rule the type out.
    pub(crate) fn of_conformance(
        &mut self,
        conformance: Item<'db>,
        ty: Ty<'db>,
        declaring: Constraint<'db>,
    ) -> Option<Constraint<'db>> {
        let db = self.db;
        let arguments = self.arguments_of(conformance, ty)?;
        let value_of = &mut |part: Term<'db>| match part.head(db) {
            Head::InferenceVar(index) => arguments.get(index as usize).copied(),
            _ => None,
        };
        Some(declaring.reevaluated(db, declaring.replace(db, Mentions::INFERENCE_VAR, value_of)))
    }

    /// The arguments of an impl for a type, unless its constraints rule the type out.
    ///
    /// A parameter that the type leaves open may follow from another's constraint, as `T` does from
    /// `I: Iterator(T)`.
    fn arguments_of(&mut self, conformance: Item<'db>, ty: Ty<'db>) -> Option<Terms<'db>> {
        let db = self.db;
        if conformance_head(db, conformance).is_poisoned() {
            return None;
        }
        let mut arguments = Solver::caching(db).match_head(conformance, ty, None)?;
        if super::select::is_builtin_blanket(db, conformance)
            && !self.holds(ty, parameter_bound(db, conformance, 0)?)
        {
            return None;
        }
        let mut has_learned =
            arguments.iter().any(|argument| argument.mentions(db, Mentions::INFERENCE_VAR));
        while std::mem::take(&mut has_learned) && self.steps < MAX_STEPS {
            self.steps += 1;
            for index in 0..arguments.len() {
                let Some(bound) = parameter_bound(db, conformance, index as u32) else { continue };
                let argument = arguments[index];
                let bound = bound.instantiate(db, &arguments);
                let is_open = |it: &&Term<'db>| {
                    it.mentions(db, Mentions::INFERENCE_VAR) && it.as_contract(db).is_some()
                };
                for &component in bound
                    .components(db)
                    .iter()
                    .filter(is_open)
                    .filter(|_| !argument.mentions(db, Mentions::INFERENCE_VAR))
                {
                    match ensure_stack(|| self.for_type(argument, component))[..] {
                        [] => return None,
                        [only] => {
                            bind(db, Mentions::INFERENCE_VAR, component, only, &mut |var, value| {
                                let open = arguments
                                    .get_mut(var as usize)
                                    .filter(|it| it.head(db) == Head::InferenceVar(var));
                                if let Some(open) =
                                    open.filter(|_| !value.mentions(db, Mentions::INFERENCE_VAR))
                                {
                                    (*open, has_learned) = (value, true);
                                }
                            })
                        }
                        _ => {}
                    }
                }
            }
            has_learned &=
                arguments.iter().any(|argument| argument.mentions(db, Mentions::INFERENCE_VAR));
        }
        Some(arguments)
    }
}

/// Whether two terms are the same wherever neither has an inference variable.
fn agrees<'db>(db: &'db dyn Db, left: Term<'db>, right: Term<'db>) -> bool {
    let (left_head, left_parts) = left.plain(db).view(db);
    let (right_head, right_parts) = right.plain(db).view(db);
    if left.plain(db) == right.plain(db)
        || right.is_error()
        || matches!(
            (left_head, right_head),
            (Head::InferenceVar(_), _) | (_, Head::InferenceVar(_))
        )
    {
        return true;
    }
    (left.mentions(db, Mentions::INFERENCE_VAR) || right.mentions(db, Mentions::INFERENCE_VAR))
        && left_head == right_head
        && left_parts.iter().zip(right_parts).all(|(&left, &right)| agrees(db, left, right))
}
