//! Signature compatibility: how an implementation may differ from its operation.

use catalyst_hir::{Declaration, ExprId, Item};

use super::{conformance_head, fillers::arguments_for, operation_arguments, prove};
use crate::{
    Constraint, Db, Head, Mentions, Term, Ty,
    generics::{generics, has_own_parameters, inherited_count, parameter_bound},
    guard::Assumptions,
    inferred_errors::errors_outside,
    obligation::unmet,
    problem::{Difference, Problem, ProblemKind},
    signature::{Parameter, Signature, signature, unguarded_signature},
    solver::Solver,
};

/// A function that fills an operation of an impl: one of the impl's own, or an inherent one.
#[derive(Clone, Copy)]
pub(super) struct Implementation<'db> {
    pub(super) function: Item<'db>,
    pub(super) conformance: Item<'db>,
    pub(super) operation: Item<'db>,
    /// The contract that declares the operation, in terms of the impl's parameters.
    pub(super) contract: Constraint<'db>,
}

/// Whether a function has an operation's parameters and result: the very same ones, or ones that
/// may implement it.
pub(super) fn resembles<'db>(
    db: &'db dyn Db,
    function: Item<'db>,
    operation: Item<'db>,
    contract: Constraint<'db>,
    is_exact: bool,
) -> bool {
    let found = unguarded_signature(db, function);
    let expected = signature(db, operation);
    let Some(arguments) = operation_arguments(db, function, operation, contract) else {
        return false;
    };
    let required = |term: Term<'db>| term.instantiate(db, &arguments);
    let fits = |given: Ty<'db>, wanted: Ty<'db>| {
        given == wanted || (!is_exact && stands_in_for(db, given, wanted))
    };
    let parameters_fit = expected.parameters.iter().zip(&found.parameters).all(|pair| match pair {
        (&Parameter::Runtime(theirs), &Parameter::Runtime(ours)) => fits(required(theirs), ours),
        (theirs, ours) => {
            matches!((theirs, ours), (Parameter::Comptime(_), Parameter::Comptime(_)))
        }
    });
    let own_bounds =
        inherited_count(db, function) as u32..generics(db, function).parameters.len() as u32;
    let mut bounds = own_bounds.zip(inherited_count(db, operation) as u32..);
    let bounds_fit = bounds.all(|(ours, theirs)| {
        parameter_bound(db, function, ours) == parameter_bound(db, operation, theirs).map(required)
    });
    // An opaque type or an inferred set is named after its function, and stands for that of the
    // operation.
    let renamed = found.result.replace(db, Mentions::HIDDEN, &mut |part| match part.head(db) {
        Head::Opaque(it) if it == function => {
            Some(Term::new(db, Head::Opaque(operation), &arguments))
        }
        Head::InferredErrors(it) if it == function => {
            Some(Term::new(db, Head::InferredErrors(operation), &arguments))
        }
        _ => None,
    });
    let result = required(expected.result);
    let result_fits = match is_exact {
        _ if found.has_inferred_result => true,
        true => renamed == result && found.opaque_bound == expected.opaque_bound.map(required),
        false => {
            expected.opaque_bound.is_some()
                || fits(found.result.without_errors(db), result.without_errors(db))
        }
    };
    found.parameters.len() == expected.parameters.len()
        && parameters_fit
        && bounds_fit
        && result_fits
}

/// Whether an inherent function of a type can be called as a shape's function of this type.
pub(super) fn fits_function_type<'db>(
    solver: &mut Solver<'db>,
    facts: Assumptions<'db>,
    function: Item<'db>,
    ty: Ty<'db>,
    expected: Ty<'db>,
) -> bool {
    let db = solver.db;
    let found = signature(db, function);
    let arguments = ty.arguments(db);
    let [parameters @ .., result] = expected.arguments(db) else { return true };
    if found.is_poisoned {
        return true;
    }
    if generics(db, function).parameters.len() != arguments.len()
        || found.parameters.len() != parameters.len()
    {
        return false;
    }
    let mut pairs = parameters.iter().zip(found.runtime_parameters());
    pairs.all(|(&given, wanted)| stands_in_for(db, given, solver.instantiate(wanted, arguments)))
        && result_fits(db, facts, solver.instantiate(found.result, arguments), None, *result)
        // A shape carries no conformance into an instance, so the guard must hold without any
        // adapter.
        && solver.decide(facts.in_scope(super::Scope::Home), found.guard.substitute(db, arguments)) == Some(true)
}

/// The first way in which a function fails to implement an operation.
pub(super) fn difference<'db>(
    db: &'db dyn Db,
    implementation: Implementation<'db>,
) -> Option<Problem<'db>> {
    let Implementation { function, conformance, operation, contract } = implementation;
    let header = function.header(db);
    let found = signature(db, function);
    let expected = signature(db, operation);
    let Declaration::Function { result, .. } = header.declaration else { return None };
    let incompatible = |expr: ExprId, difference| {
        let kind = ProblemKind::IncompatibleSignature { operation, difference };
        Some(Problem { site: function.header_site(expr), kind })
    };
    if found.is_poisoned || expected.is_poisoned {
        return None;
    }
    if found.parameters.len() != expected.parameters.len() {
        let counts = Difference::ParameterCount {
            expected: expected.parameters.len(),
            found: found.parameters.len(),
        };
        return incompatible(header.word, counts);
    }
    let has_own_generics = |item: Item<'db>| has_own_parameters(item.header(db));
    let may_be_generic = has_own_generics(function) || has_own_generics(operation);
    let own_generic =
        |db, item, index| if may_be_generic { own_generic(db, item, index) } else { None };
    let mut shapes = (0..found.parameters.len())
        .map(|index| (index, own_generic(db, function, index), own_generic(db, operation, index)));
    if let Some((index, ..)) =
        shapes.find(|(_, found, expected)| found.map(|it| it.0) != expected.map(|it| it.0))
    {
        return incompatible(header.parameters[index].ty, Difference::ParameterKind(index));
    }

    let implementer = conformance_head(db, conformance).implementer;
    let arguments = arguments_for(db, function, operation, contract, implementer)?;
    let is_inherent = function.parent(db) != Some(conformance);
    let guard = if is_inherent { expected.guard.substitute(db, &arguments) } else { found.guard };
    let assumptions = Assumptions::within(db, conformance).assume(db, guard.on_either_surface(db));
    // An inherent function is in terms of its type's parameters.
    let inherited = if is_inherent { implementer.arguments(db) } else { &[] };
    let given = |term: Term<'db>| assumptions.normalize(db, term.instantiate(db, inherited));
    let required = |term: Term<'db>| assumptions.normalize(db, term.instantiate(db, &arguments));
    if is_inherent && assumptions.evaluate(db, found.guard.substitute(db, inherited)) != Some(true)
    {
        return incompatible(header.word, Difference::Guard);
    }
    for (index, (&theirs, &ours)) in expected.parameters.iter().zip(&found.parameters).enumerate() {
        if let (Some((_, theirs)), Some((_, ours))) =
            (own_generic(db, operation, index), own_generic(db, function, index))
        {
            let kind = |item, index: u32| generics(db, item).parameters[index as usize].kind;
            let bounds = (
                parameter_bound(db, operation, theirs).map(required),
                parameter_bound(db, function, ours).map(given),
            );
            let is_poisoned = bounds.0.into_iter().chain(bounds.1).any(Term::is_error);
            if (kind(operation, theirs) != kind(function, ours) || bounds.0 != bounds.1)
                && !is_poisoned
            {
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
        let hidden = given(found.result).without_errors(db);
        match unmet(db, assumptions, conformance, hidden, required(bound), None) {
            Some(kind @ (ProblemKind::NotVisible(_) | ProblemKind::AmbiguousConformance(_))) => {
                return Some(Problem { site: function.header_site(result), kind });
            }
            _ if prove(db, assumptions, hidden, required(bound)).is_err() => {
                return incompatible(
                    result,
                    Difference::Result { expected: required(expected.result), found: found.result },
                );
            }
            _ => {}
        }
    }
    if result_fits(db, assumptions, given(found.result), Some(expected), required(expected.result))
    {
        return None;
    }
    incompatible(
        result,
        Difference::Result { expected: required(expected.result), found: found.result },
    )
}

/// If a function's parameter is comptime or an `impl` pointer: whether it is comptime, and its
/// index among the generics.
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
    operation: Option<&Signature<'db>>,
    expected: Ty<'db>,
) -> bool {
    let payload_fits = |found, expected| {
        operation.is_some_and(|it| it.opaque_bound.is_some()) || stands_in_for(db, found, expected)
    };
    match (found.as_error_union(db), expected.as_error_union(db)) {
        (Some((found, errors)), Some((expected, allowed))) if payload_fits(found, expected) => {
            operation.is_some_and(|it| it.infers_errors(db))
                || errors_outside(db, assumptions, errors, allowed).is_none()
        }
        (Some(_), None) => expected.is_error(),
        (_, Some((expected, _))) => payload_fits(found, expected),
        (None, None) => payload_fits(found, expected),
    }
}
