//! Finding a contract's arguments from a type that meets it, as in `Iterator(_)`.

use catalyst_hir::{Item, ensure_stack};

use super::{
    conformance_head,
    index::{match_head, matching_conformances},
    prove,
};
use crate::{
    Constraint, Db, Head, Mentions, Term, Terms, Ty, bases::with_bases, generics::parameter_bound, guard::Assumptions,
    term::bind,
};

/// How many conformances one search looks into. They may need each other in a circle; past this, holes stay open.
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

    /// The applications of a contract that a type meets and that agree with what is known of `wanted`. An argument that
    /// could be anything is a hole.
    pub(crate) fn for_type(&mut self, ty: Ty<'db>, wanted: Constraint<'db>) -> Terms<'db> {
        let (db, assumptions) = (self.db, self.assumptions);
        let mut all =
            ty.as_dyn(db).map_or_else(|| assumptions.implied(db, ty), |it| with_bases(db, it, Term::IMPLEMENTER));
        if let Some((contract, _)) = wanted.as_contract(db).filter(|_| ty.as_dyn(db).is_none()) {
            let holds = |it: &Term<'db>| it.mentions(db, Mentions::HOLE) || prove(db, assumptions, ty, *it).is_ok();
            all.extend(
                matching_conformances(db, ty, contract)
                    .iter()
                    .filter_map(|&it| self.of_conformance(it, ty))
                    .filter(holds),
            );
        }
        let mut offers = Terms::new();
        for offer in all {
            if agrees(db, wanted, offer) && !offers.contains(&offer) {
                offers.push(offer);
            }
        }
        offers
    }

    /// The applied contract that a conformance gives a type, unless its constraints rule the type out.
    ///
    /// A parameter that the type leaves open may follow from another's constraint, as `T` does from `I: Iterator(T)`.
    pub(crate) fn of_conformance(&mut self, conformance: Item<'db>, ty: Ty<'db>) -> Option<Constraint<'db>> {
        let (db, mut arguments) = (self.db, match_head(self.db, conformance, ty, None)?);
        let mut has_learned = arguments.iter().any(|argument| argument.mentions(db, Mentions::HOLE));
        while std::mem::take(&mut has_learned) && self.steps < MAX_STEPS {
            self.steps += 1;
            for index in 0..arguments.len() {
                let Some(bound) = parameter_bound(db, conformance, index as u32) else { continue };
                let (argument, bound) = (arguments[index], bound.substitute(db, &arguments));
                let is_open = |it: &&Term<'db>| it.mentions(db, Mentions::HOLE) && it.as_contract(db).is_some();
                for &component in
                    bound.components(db).iter().filter(is_open).filter(|_| !argument.mentions(db, Mentions::HOLE))
                {
                    match ensure_stack(|| self.for_type(argument, component))[..] {
                        [] => return None,
                        [only] => bind(db, Mentions::HOLE, component, only, &mut |hole, value| {
                            let open = arguments.get_mut(hole as usize).filter(|it| it.head(db) == Head::Hole(hole));
                            if let Some(open) = open.filter(|_| !value.mentions(db, Mentions::HOLE)) {
                                (*open, has_learned) = (value, true);
                            }
                        }),
                        _ => {}
                    }
                }
            }
            has_learned &= arguments.iter().any(|argument| argument.mentions(db, Mentions::HOLE));
        }
        Some(conformance_head(db, conformance).contract.substitute(db, &arguments))
    }
}

/// Whether two terms are the same wherever neither has a hole.
fn agrees<'db>(db: &'db dyn Db, left: Term<'db>, right: Term<'db>) -> bool {
    let ((left_head, left_parts), (right_head, right_parts)) = (left.view(db), right.view(db));
    if left == right || right.is_error() || matches!((left_head, right_head), (Head::Hole(_), _) | (_, Head::Hole(_))) {
        return true;
    }
    (left.mentions(db, Mentions::HOLE) || right.mentions(db, Mentions::HOLE))
        && left_head == right_head
        && left_parts.iter().zip(right_parts).all(|(&left, &right)| agrees(db, left, right))
}
