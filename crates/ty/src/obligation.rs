//! What a header or a body relies on, proved after it has been read.
//!
//! Putting these off keeps the queries free of cycles: a default body may mention its own
//! contract's `dyn` type, whose safety depends on that body.

use catalyst_hir::{Item, Site};

use crate::{
    Constraint, Db, Head, Mentions, Surface, Term, Ty,
    attributes::has_attribute,
    conformance::{self, Cause, Scope, prove},
    dialect::rules,
    dyn_safety::{Reason, Rule, dyn_safety, fault_among},
    generics::{GenericKind, generics, inherited_count, parameter_bound},
    guard::{Assumptions, guard},
    inferred_errors::{errors_outside, resolve_errors},
    problem::{Problem, ProblemKind, Sort},
    reflection::erased_as,
    surface::{Operation, surface},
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
    /// The type meets the constraint through conformances that are visible here. `origin` asked for
    /// it.
    Meets {
        ty: Ty<'db>,
        constraint: Constraint<'db>,
        origin: Option<Site<'db>>,
    },
    /// The argument with this index meets its parameter's constraint. The item is given as if it
    /// were a function.
    WithinBound {
        application: Term<'db>,
        index: u32,
    },
    Sized(Ty<'db>),
    IsErrorSet(Ty<'db>),
    DynSafe(Constraint<'db>),
    /// The guard of the function, with its arguments, holds on this surface, or on either if none
    /// is given.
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
            Claim::WithinBound { application, index } => {
                Claim::WithinBound { application: change(application), index }
            }
            Claim::Sized(ty) => Claim::Sized(change(ty)),
            Claim::IsErrorSet(ty) => Claim::IsErrorSet(change(ty)),
            Claim::DynSafe(constraint) => Claim::DynSafe(change(constraint)),
            Claim::Active { function, surface } => {
                Claim::Active { function: change(function), surface }
            }
            Claim::ErrorsWithin(inner, outer) => Claim::ErrorsWithin(change(inner), change(outer)),
            Claim::ErrorsMatched(set, patterns) => {
                Claim::ErrorsMatched(change(set), change(patterns))
            }
        }
    }
}

impl<'db> Obligation<'db> {
    /// `premise` is a guard that could not be read before this was recorded.
    pub(crate) fn discharge(&self, db: &'db dyn Db, premise: Term<'db>) -> Option<Problem<'db>> {
        Some(Problem {
            site: self.site,
            kind: self.failure(db, self.assumptions.assume(db, premise))?,
        })
    }

    fn failure(&self, db: &'db dyn Db, assumptions: Assumptions<'db>) -> Option<ProblemKind<'db>> {
        match self.claim {
            Claim::Meets { ty, constraint, origin } => {
                unmet(db, assumptions, self.site.item, ty, constraint, origin)
            }
            Claim::WithinBound { application, index } => {
                let (Head::Function(item), arguments) = application.view(db) else { return None };
                let constraint = parameter_bound(db, item, index)?.instantiate(db, arguments);
                let origin = Some(generics(db, item).parameters[index as usize].annotation);
                unmet(
                    db,
                    assumptions,
                    self.site.item,
                    arguments[index as usize],
                    constraint,
                    origin,
                )
            }
            Claim::Sized(ty) => (!assumptions.is_sized(db, ty)).then(|| without_size(db, ty)),
            Claim::IsErrorSet(ty) => {
                (!ty.is_error_set(db) && !ty.is_error()).then_some(ProblemKind::NotAnErrorSet(ty))
            }
            Claim::DynSafe(constraint) => match dyn_safety(db, assumptions, constraint) {
                [] => None,
                reasons if let Some(fault) = fault_among(reasons) => Some(fault.into()),
                reasons
                    if !reasons.iter().any(|reason| {
                        is_certain(db, self.site.item, assumptions, constraint, reason)
                    }) =>
                {
                    None
                }
                reasons => Some(ProblemKind::NotDynSafe { constraint, reasons: reasons.to_vec() }),
            },
            Claim::Active { function, surface } => {
                let (Head::Function(function), arguments) = function.view(db) else { return None };
                let written = guard(db, function).substitute(db, arguments);
                let written = surface.map_or_else(
                    || written.on_either_surface(db),
                    |surface| written.on_surface(db, surface),
                );
                // Whether an operation has a slot must not depend on scope.
                let facts = if surface == Some(Surface::Dynamic) {
                    assumptions.in_scope(Scope::Home)
                } else {
                    assumptions
                };
                let guard = written.evaluate_in(db, facts.scope);
                if let Some(fault) = guard.as_fault() {
                    return Some(fault.into());
                }
                if facts.evaluate(db, guard) == Some(true)
                    || !accepts_arguments(db, assumptions, function, arguments)
                {
                    return None;
                }
                let is_bound =
                    function.file(db).is_library(db) && has_attribute(db, function, "bound");
                let as_bound = is_bound
                    .then(|| unmet_guard(db, assumptions, self.site.item, function, arguments))
                    .flatten();
                as_bound.or(Some(ProblemKind::Inactive {
                    function,
                    guard,
                    surface: surface.unwrap_or(Surface::Static),
                }))
            }
            Claim::ErrorsWithin(inner, outer) => {
                let errors = errors_outside(db, assumptions, inner, outer)?;
                Some(ProblemKind::ErrorsNotAllowed {
                    errors,
                    allowed: Some(resolve_errors(db, outer)),
                })
            }
            Claim::ErrorsMatched(set, patterns) => {
                let left_over = errors_outside(db, assumptions, set, patterns)?;
                let pattern = |member: &Term<'db>| match member.head(db) {
                    Head::ErrorName(name) => {
                        let set = member.arguments(db).first().and_then(|set| set.as_data(db));
                        format!(
                            "{}.{}",
                            set.map_or("error", |(item, _)| item.name(db)),
                            name.as_str(db)
                        )
                    }
                    _ => "_".into(),
                };
                let mut missing: Vec<String> =
                    left_over.error_members(db).iter().map(pattern).collect();
                missing.dedup();
                Some(ProblemKind::NonExhaustive { ty: resolve_errors(db, set), missing })
            }
        }
    }
}

/// Why a type has no values.
pub(crate) fn without_size<'db>(db: &'db dyn Db, ty: Ty<'db>) -> ProblemKind<'db> {
    match ty.head(db) {
        Head::OddInt { .. } => ProblemKind::UnsupportedWidth(ty),
        _ if ty.is_constraint(db) => ProblemKind::ConstraintAsType(ty),
        _ => ProblemKind::Unsized(ty),
    }
}

/// Whether a reason against `dyn` holds in every instance. The others are left to each instance,
/// where the rules allow.
fn is_certain<'db>(
    db: &'db dyn Db,
    user: Item<'db>,
    assumptions: Assumptions<'db>,
    constraint: Constraint<'db>,
    reason: &Reason<'db>,
) -> bool {
    if !rules(db, user.file(db)).deferred_checks || !constraint.mentions(db, Mentions::PARAMETER) {
        return true;
    }
    let facts = assumptions.in_scope(Scope::Home);
    let activity =
        |operation: &Operation<'db>| facts.evaluate(db, operation.activity(db, Surface::Dynamic));
    match reason.rule {
        Rule::UnknownContract | Rule::MentionsUnsafeDyn => false,
        Rule::EmptySurface => constraint.components(db).iter().all(|&component| {
            surface(db, component)
                .is_some_and(|all| all.list.iter().all(|it| activity(it) == Some(false)))
        }),
        _ => reason.operation.is_none_or(|operation| activity(&operation) == Some(true)),
    }
}

/// The false guard of a library function, as the constraint or the upcast that it stands for.
fn unmet_guard<'db>(
    db: &'db dyn Db,
    facts: Assumptions<'db>,
    user: Item<'db>,
    function: Item<'db>,
    arguments: &[Term<'db>],
) -> Option<ProblemKind<'db>> {
    let (&ty, &target) = arguments.first().zip(arguments.last())?;
    let ty = ty.plain(db);
    match (guard(db, function).head(db), ty.as_dyn(db)) {
        _ if !target.is_constraint(db) && target.is_ground(db) => {
            Some(ProblemKind::WrongSort { expected: Sort::Constraint, found: Sort::Type })
        }
        (Head::Reflection(_), _) => unmet(db, facts, user, ty, target, None),
        (_, Some(from)) => match erased_as(db, facts, ty, target) {
            Err(missing) => Some(ProblemKind::InvalidUpcast { from, missing }),
            Ok(()) => Some(ProblemKind::NotDynSafe {
                constraint: target,
                reasons: dyn_safety(db, facts, target).to_vec(),
            }),
        },
        _ => None,
    }
}

/// An argument that its parameter refuses has been reported, and may be why a guard is false.
pub(crate) fn accepts_arguments<'db>(
    db: &'db dyn Db,
    assumptions: Assumptions<'db>,
    function: Item<'db>,
    arguments: &[Term<'db>],
) -> bool {
    let mut parameters = (0..)
        .zip(arguments)
        .zip(&generics(db, function).parameters)
        .skip(inherited_count(db, function));
    parameters.all(|((index, &argument), parameter)| match parameter_bound(db, function, index) {
        Some(bound) => prove(db, assumptions, argument, bound.instantiate(db, arguments)).is_ok(),
        None => {
            parameter.kind != GenericKind::DynContract
                || dyn_safety(db, assumptions, argument).is_empty()
        }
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
        Err(unmet) if conformance::is_reported_overlap(db, &unmet) => None,
        Err(unmet) => Some(match unmet.cause {
            Cause::Fault(fault) => fault.into(),
            Cause::Ambiguous(..) => ProblemKind::AmbiguousConformance(unmet),
            _ if let Some(hidden) = hidden_impl(db, assumptions, ty, constraint) => {
                ProblemKind::NotVisible(hidden)
            }
            _ => ProblemKind::Unsatisfied { unmet, origin },
        }),
    }
}

/// An impl that would meet a failed goal if it were visible.
pub(crate) fn hidden_impl<'db>(
    db: &'db dyn Db,
    facts: Assumptions<'db>,
    ty: Ty<'db>,
    constraint: Constraint<'db>,
) -> Option<Item<'db>> {
    let Scope::File(file) = facts.scope else { return None };
    prove(db, facts.in_scope(Scope::Reachable(file)), ty, constraint).ok()?.hidden_from(db, file)
}

impl From<Fault> for ProblemKind<'_> {
    fn from(fault: Fault) -> Self {
        ProblemKind::Fault { fault, chain: Vec::new() }
    }
}
