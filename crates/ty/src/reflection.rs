//! The questions that comptime code can ask about types and constraints.

use std::cell::Cell;

use catalyst_hir::{IntTy, ensure_stack};

use crate::{
    Constraint, Db, Term, Ty,
    bases::with_bases,
    conformance::{Cause, prove},
    dyn_safety::{dyn_safety, fault_among},
    guard::Assumptions,
    layout::{Layout, layout},
    opaque::MAX_SELF_NESTING,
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
            reasons if let Some(fault) = fault_among(reasons) => Term::fault(fault),
            reasons => Term::boolean(reasons.is_empty()),
        },
        (Reflection::SizeOf, &[ty]) => measure(ty, |layout| layout.size),
        (Reflection::AlignOf, &[ty]) => measure(ty, |layout| layout.align),
        (Reflection::TypeId, &[ty]) => Integer::wrapping(db, IntTy::Usize, fingerprint(db, ty).into()).term(db),
        _ => Term::boolean(follows(db, Assumptions::NONE, question, arguments)),
    })
}

/// Runs a substitution that may answer a question, unless too many such wait on each other.
///
/// Answering one can take substitution, which asks the next: a guard may ask about its contract with other arguments.
pub(crate) fn answer_within_limit<'db>(db: &'db dyn Db, ask: impl FnOnce() -> Term<'db>) -> Term<'db> {
    /// Counts a question while it is open, also if the thread unwinds.
    struct Open;
    impl Drop for Open {
        fn drop(&mut self) {
            OPEN_QUESTIONS.set(OPEN_QUESTIONS.get() - 1);
        }
    }
    thread_local! {
        static OPEN_QUESTIONS: Cell<u32> = const { Cell::new(0) };
        /// Once the limit is met all open questions fail at once, or each would go on to try its other branches.
        static HAS_MET_LIMIT: Cell<bool> = const { Cell::new(false) };
    }
    let open = OPEN_QUESTIONS.get();
    HAS_MET_LIMIT.set(open > MAX_SELF_NESTING || (open > 0 && HAS_MET_LIMIT.get()));
    if HAS_MET_LIMIT.get() {
        // This result depends on who is asking, so no later revision may reuse it.
        db.report_untracked_read();
        return Term::fault(Fault::Endless);
    }
    OPEN_QUESTIONS.set(open + 1);
    let _open = Open;
    ensure_stack(ask)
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
