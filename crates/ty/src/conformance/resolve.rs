//! Which function runs when an operation is called, from the conformance that was chosen for it.

use catalyst_hir::Item;

use super::{
    Scope, conformance_head,
    fillers::{Filler, arguments_for, implemented},
    solve::resolve_conformance,
    with_chosen,
};
use crate::{
    Constraint, Db, Head, Mentions, Surface, Term, Terms, Ty,
    definition_cycle::on_cycle,
    dialect::rules,
    generics::{generics, has_own_parameters, inherited_count},
    guard::Assumptions,
    infer::defining_surface,
    signature::signature,
    solver::Solver,
    term::{Compound, Fault},
};

/// What runs when an operation is called.
pub enum Resolution<'db> {
    /// A function of an impl or of the type, or a derived contract's default, with its arguments.
    Implementation(Item<'db>, Terms<'db>),
    /// The operation's own body.
    Default,
    /// It depends on a parameter or an opaque type.
    Abstract,
    /// Nothing fills it, as its guard is false where the impl stands.
    Missing,
    Poisoned,
}

/// The impl, with its arguments, by which a type meets an applied contract: the one that the type
/// carries, or else the one in the files of the two.
pub fn chosen_impl<'db>(
    db: &'db dyn Db,
    witnessed: Ty<'db>,
    applied: Constraint<'db>,
) -> Option<Term<'db>> {
    let ty = witnessed.plain(db);
    let (contract, _) = applied.as_contract(db)?;
    let is_coherent = || !rules(db, contract.file(db)).scoped_conformances;
    witnessed.carried_impl(db, applied).or_else(|| {
        ((witnessed.is_ground(db) && applied.is_ground(db)) || is_coherent()).then_some(())?;
        resolve_conformance(db, Scope::Home, ty, applied).as_ref().ok()?.selected
    })
}

/// An operation's arguments, taken apart, with what fills it.
struct Filled<'db> {
    conformance: Item<'db>,
    chosen: Term<'db>,
    /// The operation's contract in terms of the impl's parameters.
    pattern: Constraint<'db>,
    filler: Filler<'db>,
    implementer: Ty<'db>,
}

fn find_filler<'db>(
    db: &'db dyn Db,
    operation: Item<'db>,
    arguments: &[Term<'db>],
) -> Result<Filled<'db>, Resolution<'db>> {
    let contract = operation.parent(db).ok_or(Resolution::Poisoned)?;
    let Some(&[ref contract_arguments @ .., implementer]) =
        arguments.get(..generics(db, contract).parameters.len())
    else {
        return Err(Resolution::Poisoned);
    };
    // A derived default is only ever named as the result of a resolution.
    if implemented(db, operation).is_some() {
        return Err(Resolution::Default);
    }
    let applied = Term::new(db, Head::Contract(contract), contract_arguments).evaluate(db);
    let Some(chosen) = chosen_impl(db, implementer, applied) else {
        let is_ground = implementer.is_ground(db) && applied.is_ground(db);
        return Err(if is_ground { Resolution::Poisoned } else { Resolution::Abstract });
    };
    let (Head::Impl(conformance), impl_arguments) = chosen.view(db) else {
        return Err(Resolution::Poisoned);
    };
    let mut solver = Solver::caching(db);
    let pattern =
        solver.pattern_of(conformance, impl_arguments, applied).ok_or(Resolution::Poisoned)?;
    let filler = solver.filler(conformance, operation, pattern);
    Ok(Filled { conformance, chosen, pattern, filler, implementer: implementer.plain(db) })
}

/// Resolves an operation under all its arguments: the contract's, `Self`, and its own.
pub fn resolve_operation<'db>(
    db: &'db dyn Db,
    operation: Item<'db>,
    arguments: &[Term<'db>],
) -> Resolution<'db> {
    let filled = match find_filler(db, operation, arguments) {
        Ok(filled) => filled,
        Err(resolution) => return resolution,
    };
    let mut solver = Solver::caching(db);
    let (function, mut all): (Item<'db>, Terms<'db>) = match filled.filler {
        Filler::Own(function) => (function, filled.chosen.arguments(db).into()),
        Filler::Inherent(function) => (function, filled.implementer.arguments(db).into()),
        Filler::Derived(function, derived) => {
            let derived = derived.instantiate(db, filled.chosen.arguments(db));
            let witnesses = solver.witnesses_of_choice(
                Assumptions::NONE,
                filled.implementer,
                derived,
                filled.chosen,
                false,
            );
            (
                function,
                crate::bases::with_self(
                    derived.arguments(db),
                    filled.implementer.carrying(db, &witnesses),
                ),
            )
        }
        Filler::Default => return Resolution::Default,
        Filler::Missing => return Resolution::Missing,
    };
    if !function.header(db).is_generic && !has_own_parameters(operation.header(db)) {
        return Resolution::Implementation(function, all);
    }
    all.extend_from_slice(&arguments[inherited_count(db, operation)..]);
    if all.len() != generics(db, function).parameters.len() {
        return Resolution::Poisoned;
    }
    // The guard of an inherent function holds by the impl's constraints.
    let donors: Terms<'db> = arguments.iter().chain(filled.chosen.arguments(db)).copied().collect();
    Resolution::Implementation(function, solver.take_required_witnesses(function, &all, &donors))
}

/// The function that runs for a function or an operation, and the surface that it runs on. The
/// error is a fault, or [`Term::ERROR`].
pub fn resolve_call<'db>(
    db: &'db dyn Db,
    function: Term<'db>,
    surface: Surface,
) -> Result<(Term<'db>, Surface), Term<'db>> {
    let Head::Function(item) = function.head(db) else {
        return Err(if function.is_error() { function } else { Term::ERROR });
    };
    match function.compound().filter(|_| item.is_operation(db)) {
        Some(call) => match resolve_static_call(db, call)? {
            // Only a default body has another surface.
            (resolved, _) if surface == Surface::Dynamic && is_default(db, resolved) => {
                resolve_operation_call(db, function, surface)
            }
            resolved => Ok(resolved),
        },
        None => Ok((function, Surface::Static)),
    }
}

fn is_default<'db>(db: &'db dyn Db, function: Term<'db>) -> bool {
    matches!(function.head(db), Head::Function(item) if item.is_operation(db))
}

type Resolved<'db> = Result<(Term<'db>, Surface), Term<'db>>;

/// A query, as the checks of instances and the monomorphizer ask for the same calls.
#[salsa::tracked(returns(copy), cycle_result = cyclic_call)]
fn resolve_static_call<'db>(db: &'db dyn Db, call: Compound<'db>) -> Resolved<'db> {
    resolve_operation_call(db, call.term(), Surface::Static)
}

fn cyclic_call<'db>(db: &'db dyn Db, _: salsa::Id, _: Compound<'db>) -> Resolved<'db> {
    on_cycle(db, Err(Term::fault(Fault::Cyclic)))
}

fn resolve_operation_call<'db>(
    db: &'db dyn Db,
    function: Term<'db>,
    surface: Surface,
) -> Resolved<'db> {
    let (Head::Function(item), arguments) = function.view(db) else { return Err(Term::ERROR) };
    let function = match resolve_operation(db, item, arguments) {
        Resolution::Implementation(item, arguments) => {
            Term::new(db, Head::Function(item), &arguments)
        }
        Resolution::Default => function,
        Resolution::Abstract | Resolution::Missing | Resolution::Poisoned => {
            return Err(Term::ERROR);
        }
    };
    let (Head::Function(item), arguments) = function.view(db) else { return Err(function) };
    if !item.is_operation(db) {
        return Ok((function, Surface::Static));
    }
    // What a result hides must not differ between surfaces, so such a default has only one body.
    let signature = signature(db, item);
    let surface = match surface {
        _ if signature.opaque_bound.is_some() || signature.infers_errors(db) => {
            defining_surface(db, item)
        }
        Surface::Dynamic
            if signature.guard.on_surface(db, surface).instantiate(db, arguments) == Term::TRUE =>
        {
            surface
        }
        _ => Surface::Static,
    };
    Ok((function, surface))
}

/// What an implementation returns for its operation's opaque result: a concrete type with the
/// conformances chosen where the impl stands, or an opaque type of its own.
pub(crate) fn implementation_result<'db>(
    db: &'db dyn Db,
    operation: Item<'db>,
    arguments: &[Term<'db>],
) -> Option<Ty<'db>> {
    let Resolution::Implementation(function, applied) = resolve_operation(db, operation, arguments)
    else {
        return None;
    };
    let result = signature(db, function).result.without_errors(db);
    let filled = find_filler(db, operation, arguments).ok()?;
    if !rules(db, function.file(db)).scoped_conformances
        || matches!(filled.filler, Filler::Derived(..))
    {
        return Some(result.instantiate(db, &applied));
    }
    // The choice is made in terms of the impl's parameters and the function's own.
    let implementer = conformance_head(db, filled.conformance).implementer;
    let result = match filled.filler {
        Filler::Inherent(_) => result.instantiate(db, implementer.arguments(db)),
        _ => result,
    };
    let generic = arguments_for(db, function, operation, filled.pattern, implementer)?;
    let bound = signature(db, operation).opaque_bound?.instantiate(db, &generic);
    let guard = signature(db, operation).guard.substitute(db, &generic).on_either_surface(db);
    let witnessed = with_chosen(
        db,
        Assumptions::within(db, filled.conformance).assume(db, guard),
        result,
        bound,
    );
    let argument = &mut |part: Term<'db>| match part.head(db) {
        Head::Parameter(owner, index)
            if owner == function || matches!(filled.filler, Filler::Own(_)) =>
        {
            applied.get(index as usize).copied()
        }
        Head::Parameter(_, index) => filled.chosen.arguments(db).get(index as usize).copied(),
        _ => None,
    };
    Some(witnessed.replace(db, Mentions::PARAMETER, argument).evaluate(db))
}
