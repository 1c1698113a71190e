//! Signature compatibility: how an implementation may differ from its operation.

use catalyst_hir::{Declaration, ExprId, Item};

use super::{operation_arguments, prove};
use crate::{
    Db, Head, Term, Ty,
    generics::{generics, inherited_count, parameter_bound},
    guard::Assumptions,
    inferred_errors::errors_outside,
    problem::{Difference, Problem, ProblemKind},
    signature::{Parameter, Signature, signature},
};

/// The first way in which a function fails to implement an operation.
pub(super) fn difference<'db>(db: &'db dyn Db, function: Item<'db>, operation: Item<'db>) -> Option<Problem<'db>> {
    let (header, found, expected) = (function.header(db), signature(db, function), signature(db, operation));
    let Declaration::Function { result, .. } = header.declaration else { return None };
    let incompatible = |expr: ExprId, difference| {
        let kind = ProblemKind::IncompatibleSignature { operation, difference };
        Some(Problem { site: function.header_site(expr), kind })
    };
    if found.is_poisoned || expected.is_poisoned {
        return None;
    }
    if found.parameters.len() != expected.parameters.len() {
        let counts = Difference::ParameterCount { expected: expected.parameters.len(), found: found.parameters.len() };
        return incompatible(header.word, counts);
    }
    let mut shapes = (0..found.parameters.len())
        .map(|index| (index, own_generic(db, function, index), own_generic(db, operation, index)));
    if let Some((index, ..)) = shapes.find(|(_, found, expected)| found.map(|it| it.0) != expected.map(|it| it.0)) {
        return incompatible(header.parameters[index].ty, Difference::ParameterKind(index));
    }

    let arguments = operation_arguments(db, function, operation)?;
    let assumptions = Assumptions::NONE.assume(db, found.guard.on_either_surface(db));
    let given = |term: Term<'db>| assumptions.normalize(db, term);
    let required = |term: Term<'db>| given(term.substitute(db, &arguments));
    for (index, (&theirs, &ours)) in expected.parameters.iter().zip(&found.parameters).enumerate() {
        if let (Some((_, theirs)), Some((_, ours))) =
            (own_generic(db, operation, index), own_generic(db, function, index))
        {
            let kind = |item, index: u32| generics(db, item).parameters[index as usize].kind;
            let bounds =
                (parameter_bound(db, operation, theirs).map(required), parameter_bound(db, function, ours).map(given));
            let is_poisoned = bounds.0.into_iter().chain(bounds.1).any(Term::is_error);
            if (kind(operation, theirs) != kind(function, ours) || bounds.0 != bounds.1) && !is_poisoned {
                return incompatible(header.parameters[index].ty, Difference::ParameterKind(index));
            }
        }
        if let (Parameter::Runtime(theirs), Parameter::Runtime(found)) = (theirs, ours)
            && !stands_in_for(db, required(theirs), given(found))
        {
            let difference = Difference::Parameter { index, expected: required(theirs), found };
            return incompatible(header.parameters[index].ty, difference);
        }
    }

    if let Some(bound) = expected.opaque_bound {
        let proof = prove(db, assumptions, found.result.without_errors(db), required(bound));
        match proof.map(|proof| proof.hidden_from(db, function.file(db))) {
            Ok(Some(hidden)) => {
                return Some(Problem { site: function.header_site(result), kind: ProblemKind::NotVisible(hidden) });
            }
            Ok(None) => {}
            Err(_) => {
                return incompatible(
                    result,
                    Difference::Result { expected: required(expected.result), found: found.result },
                );
            }
        }
    }
    if result_fits(db, assumptions, given(found.result), expected, required(expected.result)) {
        return None;
    }
    incompatible(result, Difference::Result { expected: required(expected.result), found: found.result })
}

/// If a function's parameter is comptime or an `impl` pointer: whether it is comptime, and its index among the generics.
fn own_generic<'db>(db: &'db dyn Db, function: Item<'db>, index: usize) -> Option<(bool, u32)> {
    match signature(db, function).parameters[index] {
        Parameter::Comptime(generic) => Some((true, generic)),
        Parameter::Runtime(ty) => match ty.as_pointer(db)?.1.head(db) {
            Head::Parameter(_, generic) if generic as usize >= inherited_count(db, function) => {
                let kind = generics(db, function).parameters[generic as usize].kind;
                (kind == crate::generics::GenericKind::Anonymous).then_some((false, generic))
            }
            _ => None,
        },
    }
}

/// Whether `given` is `wanted`, or a mutable pointer or slice where a readonly one is wanted.
fn stands_in_for<'db>(db: &'db dyn Db, given: Ty<'db>, wanted: Ty<'db>) -> bool {
    let is_relaxed = matches!(
        (given.head(db), wanted.head(db)),
        (Head::Pointer { is_mutable: true }, Head::Pointer { .. })
            | (Head::Slice { is_mutable: true }, Head::Slice { .. })
    );
    given == wanted
        || given.is_error()
        || wanted.is_error()
        || (is_relaxed && given.arguments(db) == wanted.arguments(db))
}

fn result_fits<'db>(
    db: &'db dyn Db,
    assumptions: Assumptions<'db>,
    found: Ty<'db>,
    operation: &Signature<'db>,
    expected: Ty<'db>,
) -> bool {
    let payload_fits = |found, expected| operation.opaque_bound.is_some() || stands_in_for(db, found, expected);
    match (found.as_error_union(db), expected.as_error_union(db)) {
        (Some((found, errors)), Some((expected, allowed))) if payload_fits(found, expected) => {
            operation.infers_errors(db) || errors_outside(db, assumptions, errors, allowed).is_none()
        }
        (Some(_), None) => expected.is_error(),
        (_, Some((expected, _))) => payload_fits(found, expected),
        (None, None) => payload_fits(found, expected),
    }
}
