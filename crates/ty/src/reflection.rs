//! The questions that comptime code can ask about types and constraints.

use catalyst_hir::IntTy;

use crate::{
    Constraint, Db, Term, Ty,
    bases::with_bases,
    conformance::{Cause, prove},
    dyn_safety::{Rule, dyn_safety},
    guard::Assumptions,
    layout::{Layout, layout},
    term::{Fault, Integer, Reflection, fingerprint},
};

/// The answer, once no parameter or hidden type is left in the question.
pub(crate) fn answer<'db>(db: &'db dyn Db, question: Reflection, arguments: &[Term<'db>]) -> Option<Term<'db>> {
    if !arguments.iter().all(|argument| argument.is_ground(db)) {
        return None;
    }
    let measure = |ty, part: fn(Layout) -> u64| layout(db, ty).map_or_else(|why| why, |it| Term::count(db, part(it)));
    Some(match (question, arguments) {
        (Reflection::Implements, &[ty, constraint]) => match prove(db, Assumptions::NONE, ty, constraint) {
            Ok(_) => Term::TRUE,
            Err(unmet) => {
                if let Cause::Fault(fault) = unmet.cause {
                    Term::fault(fault)
                } else {
                    Term::FALSE
                }
            }
        },
        (Reflection::IsDynSafe, &[constraint]) => match dyn_safety(db, Assumptions::NONE, constraint) {
            reasons if reasons.iter().any(|reason| reason.rule == Rule::Cyclic) => Term::fault(Fault::Cyclic),
            reasons => Term::boolean(reasons.is_empty()),
        },
        (Reflection::SizeOf, &[ty]) => measure(ty, |layout| layout.size),
        (Reflection::AlignOf, &[ty]) => measure(ty, |layout| layout.align),
        (Reflection::TypeId, &[ty]) => Integer::wrapping(db, IntTy::Usize, fingerprint(db, ty).into()).term(db),
        _ => Term::boolean(follows(db, Assumptions::NONE, question, arguments)),
    })
}

/// Whether the answer is yes in every instance in which the assumptions hold.
pub(crate) fn follows<'db>(
    db: &'db dyn Db,
    assumptions: Assumptions<'db>,
    question: Reflection,
    arguments: &[Term<'db>],
) -> bool {
    match (question, arguments) {
        (Reflection::Implements, &[ty, constraint]) => prove(db, assumptions, ty, constraint).is_ok(),
        (Reflection::IsDynSafe, &[constraint]) => dyn_safety(db, assumptions, constraint).is_empty(),
        (Reflection::ErasesTo, &[ty, constraint]) => {
            let converts = erased_as(db, assumptions, ty, constraint).is_ok()
                || (assumptions.is_sized(db, ty) && prove(db, assumptions, ty, constraint).is_ok());
            converts && dyn_safety(db, assumptions, constraint).is_empty()
        }
        _ => false,
    }
}

/// Checks that `*pointee` becomes `*dyn target` with no conformance lookup: it is a `dyn` type that has every
/// component, or is assumed to erase to one. The error is a component that it lacks.
pub(crate) fn erased_as<'db>(
    db: &'db dyn Db,
    assumptions: Assumptions<'db>,
    pointee: Ty<'db>,
    target: Constraint<'db>,
) -> Result<(), Constraint<'db>> {
    let assumed = assumptions.affirmed(db, Reflection::ErasesTo).filter(|pair| pair[0] == pointee).map(|pair| pair[1]);
    let held: Vec<_> = assumed.chain(pointee.as_dyn(db)).flat_map(|it| with_bases(db, it, Term::IMPLEMENTER)).collect();
    let lacking = target.components(db).iter().find(|component| !held.contains(component));
    lacking.filter(|_| !held.contains(&Term::ERROR)).map_or(Ok(()), |&component| Err(component))
}
