//! What a header or a body relies on, proved after it has been read.
//!
//! Putting these off keeps the queries free of cycles: a default body may mention its own contract's `dyn` type, whose
//! safety depends on that body.

use catalyst_hir::{Item, Site};

use crate::{
    Constraint, Db, Head, Surface, Term, Ty,
    conformance::{self, Cause, prove},
    dyn_safety::{dyn_safety, fault_among},
    generics::{GenericKind, generics, inherited_count, parameter_bound},
    guard::Assumptions,
    inferred_errors::{errors_outside, resolve_errors},
    problem::{Problem, ProblemKind},
    signature::signature,
    term::Fault,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Obligation<'db> {
    pub site: Site<'db>,
    pub assumptions: Assumptions<'db>,
    pub claim: Claim<'db>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Claim<'db> {
    /// The type meets the constraint through conformances that are visible here. `origin` asked for it.
    Meets {
        ty: Ty<'db>,
        constraint: Constraint<'db>,
        origin: Option<Site<'db>>,
    },
    /// The argument with this index meets its parameter's constraint. The item is given as if it were a function.
    WithinBound {
        application: Term<'db>,
        index: u32,
    },
    Sized(Ty<'db>),
    IsErrorSet(Ty<'db>),
    DynSafe(Constraint<'db>),
    /// The guard of the function, with its arguments, holds on this surface, or on either if none is given.
    Active {
        function: Term<'db>,
        surface: Option<Surface>,
    },
    /// The first set is within the second.
    ErrorsWithin(Ty<'db>, Ty<'db>),
    /// The patterns of a `match`, as the second set, cover the first.
    ErrorsMatched(Ty<'db>, Ty<'db>),
}

impl<'db> Claim<'db> {
    pub(crate) fn map(self, mut change: impl FnMut(Term<'db>) -> Term<'db>) -> Claim<'db> {
        match self {
            Claim::Meets { ty, constraint, origin } => {
                Claim::Meets { ty: change(ty), constraint: change(constraint), origin }
            }
            Claim::WithinBound { application, index } => Claim::WithinBound { application: change(application), index },
            Claim::Sized(ty) => Claim::Sized(change(ty)),
            Claim::IsErrorSet(ty) => Claim::IsErrorSet(change(ty)),
            Claim::DynSafe(constraint) => Claim::DynSafe(change(constraint)),
            Claim::Active { function, surface } => Claim::Active { function: change(function), surface },
            Claim::ErrorsWithin(inner, outer) => Claim::ErrorsWithin(change(inner), change(outer)),
            Claim::ErrorsMatched(set, patterns) => Claim::ErrorsMatched(change(set), change(patterns)),
        }
    }
}

impl<'db> Obligation<'db> {
    pub(crate) fn discharge(&self, db: &'db dyn Db) -> Option<Problem<'db>> {
        Some(Problem { site: self.site, kind: self.failure(db)? })
    }

    fn failure(&self, db: &'db dyn Db) -> Option<ProblemKind<'db>> {
        let assumptions = self.assumptions;
        match self.claim {
            Claim::Meets { ty, constraint, origin } => unmet(db, assumptions, self.site.item, ty, constraint, origin),
            Claim::WithinBound { application, index } => {
                let (Head::Function(item), arguments) = application.view(db) else { return None };
                let constraint = parameter_bound(db, item, index)?.substitute(db, arguments);
                let origin = Some(generics(db, item).parameters[index as usize].annotation);
                unmet(db, assumptions, self.site.item, arguments[index as usize], constraint, origin)
            }
            Claim::Sized(ty) => (!assumptions.is_sized(db, ty)).then_some(ProblemKind::Unsized(ty)),
            Claim::IsErrorSet(ty) => (!ty.is_error_set(db) && !ty.is_error()).then_some(ProblemKind::NotAnErrorSet(ty)),
            Claim::DynSafe(constraint) => match dyn_safety(db, assumptions, constraint) {
                [] => None,
                reasons if let Some(fault) = fault_among(reasons) => Some(fault.into()),
                reasons => Some(ProblemKind::NotDynSafe { constraint, reasons: reasons.to_vec() }),
            },
            Claim::Active { function, surface } => {
                let (Head::Function(function), arguments) = function.view(db) else { return None };
                let guard = signature(db, function).guard.substitute(db, arguments);
                let guard =
                    surface.map_or_else(|| guard.on_either_surface(db), |surface| guard.on_surface(db, surface));
                let inactive = ProblemKind::Inactive { function, guard, surface: surface.unwrap_or(Surface::Static) };
                let fault = guard.as_fault().map(ProblemKind::from);
                let is_inactive = assumptions.evaluate(db, guard) != Some(true);
                fault.or((is_inactive && accepts_arguments(db, assumptions, function, arguments)).then_some(inactive))
            }
            Claim::ErrorsWithin(inner, outer) => {
                let errors = errors_outside(db, assumptions, inner, outer)?;
                Some(ProblemKind::ErrorsNotAllowed { errors, allowed: Some(resolve_errors(db, outer)) })
            }
            Claim::ErrorsMatched(set, patterns) => {
                let left_over = errors_outside(db, assumptions, set, patterns)?;
                let pattern = |member: &Term<'db>| match member.head(db) {
                    Head::ErrorName(name) => format!("error.{}", name.as_str(db)),
                    _ => "_".into(),
                };
                let mut missing: Vec<String> = left_over.error_members(db).iter().map(pattern).collect();
                missing.dedup();
                Some(ProblemKind::NonExhaustive { ty: resolve_errors(db, set), missing })
            }
        }
    }
}

/// An argument that its parameter refuses has been reported, and may be why a guard is false.
fn accepts_arguments<'db>(
    db: &'db dyn Db,
    assumptions: Assumptions<'db>,
    function: Item<'db>,
    arguments: &[Term<'db>],
) -> bool {
    let mut parameters =
        (0..).zip(arguments).zip(&generics(db, function).parameters).skip(inherited_count(db, function));
    parameters.all(|((index, &argument), parameter)| match parameter_bound(db, function, index) {
        Some(bound) => prove(db, assumptions, argument, bound.substitute(db, arguments)).is_ok(),
        None => parameter.kind != GenericKind::DynContract || dyn_safety(db, assumptions, argument).is_empty(),
    })
}

/// What is wrong, if anything, with `user` relying on a type to meet a constraint.
pub(crate) fn unmet<'db>(
    db: &'db dyn Db,
    assumptions: Assumptions<'db>,
    user: Item<'db>,
    ty: Ty<'db>,
    constraint: Constraint<'db>,
    origin: Option<Site<'db>>,
) -> Option<ProblemKind<'db>> {
    if ty.as_dyn(db).is_some() && !constraint.is_error() {
        return Some(ProblemKind::ErasedArgument { ty, origin });
    }
    match prove(db, assumptions, ty, constraint) {
        Ok(proof) => proof.hidden_from(db, user.file(db)).map(ProblemKind::NotVisible),
        Err(unmet) if conformance::is_rejected_orphan(db, user.file(db), &unmet) => None,
        Err(unmet) => Some(match unmet.cause {
            Cause::Fault(fault) => fault.into(),
            _ => ProblemKind::Unsatisfied { unmet, origin },
        }),
    }
}

impl From<Fault> for ProblemKind<'_> {
    fn from(fault: Fault) -> Self {
        ProblemKind::Fault { fault, chain: Vec::new() }
    }
}
