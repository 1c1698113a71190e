//! Whether a constraint can be erased, with every reason why not.

use std::borrow::Cow;

use catalyst_hir::{Declaration, Item, Site, members};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Constraint, Db, Head, Mentions, Surface, Term, Ty,
    conformance::{Scope, implemented},
    definition_cycle::on_cycle,
    generics::{GenericKind, impl_constraint},
    guard::Assumptions,
    infer::infer,
    signature::{Parameter, Receiver, self_type, signature},
    solver::Solver,
    surface::{Operation, declared_operations},
    term::{Fault, Reflection},
    typed::Conditional,
};

/// How many applications of one contract a search through mentioned `dyn` types follows. Beyond
/// that they are growing without end, and monomorphization refuses whichever of their vtables it
/// comes to need.
const MAX_APPLICATIONS: u32 = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    ReturnsSelf,
    TakesSelf,
    SelfOutsideReceiver,
    NoReceiver,
    ComptimeParameter,
    ImplParameter,
    OpaqueReturn,
    InferredError,
    MentionsUnsafeDyn,
    StaticOnlyDefault,
    EmptySurface,
    Structural,
    /// A `contract` parameter that is not declared `dyn contract`.
    UnknownContract,
    /// Finding the answer fails. The subject is the fault.
    Fault,
}

impl Rule {
    pub fn name(self) -> &'static str {
        match self {
            Rule::ReturnsSelf => "returns-self",
            Rule::TakesSelf => "takes-self",
            Rule::SelfOutsideReceiver => "self-outside-receiver",
            Rule::NoReceiver => "no-receiver",
            Rule::ComptimeParameter => "comptime-parameter",
            Rule::ImplParameter => "impl-parameter",
            Rule::OpaqueReturn => "opaque-return",
            Rule::InferredError => "inferred-error",
            Rule::MentionsUnsafeDyn => "mentions-unsafe-dyn",
            Rule::StaticOnlyDefault => "static-only-default",
            Rule::EmptySurface => "empty-surface",
            Rule::Structural => "structural",
            Rule::UnknownContract => "unknown-contract",
            Rule::Fault => "cyclic",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct Reason<'db> {
    pub rule: Rule,
    /// The operation that breaks the rule, unless the rule is about the whole.
    pub operation: Option<Operation<'db>>,
    /// The component, the base or the mentioned constraint that it is about.
    pub subject: Constraint<'db>,
    pub site: Option<Site<'db>>,
}

/// What kept the question from being answered, if anything did.
pub(crate) fn fault_among(reasons: &[Reason<'_>]) -> Option<Fault> {
    reasons.iter().find_map(|reason| reason.subject.as_fault())
}

/// Why `dyn constraint` is no type. It is one if there is no reason.
pub fn dyn_safety<'db>(
    db: &'db dyn Db,
    assumptions: Assumptions<'db>,
    constraint: Constraint<'db>,
) -> &'db [Reason<'db>] {
    let (assumptions, constraint) = question(db, assumptions, constraint);
    find_reasons(db, assumptions, constraint)
}

/// A constraint, and what may be assumed of it.
type Question<'db> = (Assumptions<'db>, Constraint<'db>);

fn question<'db>(
    db: &'db dyn Db,
    assumptions: Assumptions<'db>,
    constraint: Constraint<'db>,
) -> Question<'db> {
    let constraint = assumptions.normalize(db, constraint);
    // Whether an operation has a slot must not depend on scope.
    (
        if constraint.is_ground(db) {
            Assumptions::NONE
        } else {
            assumptions.in_scope(Scope::Home)
        },
        constraint,
    )
}

#[salsa::tracked(returns(deref), cycle_result = cyclic_reasons)]
fn find_reasons<'db>(
    db: &'db dyn Db,
    assumptions: Assumptions<'db>,
    constraint: Constraint<'db>,
) -> Vec<Reason<'db>> {
    Solver::new(db).find_reasons((assumptions, constraint))
}

impl<'db> Solver<'db> {
    pub(crate) fn dyn_safety(
        &mut self,
        assumptions: Assumptions<'db>,
        constraint: Constraint<'db>,
    ) -> Cow<'db, [Reason<'db>]> {
        // There are only so many contracts without arguments, so their queries cannot nest without
        // end.
        if self.may_use_queries() || constraint.arguments(self.db).is_empty() {
            return dyn_safety(self.db, assumptions, constraint).into();
        }
        self.find_reasons(question(self.db, assumptions, constraint)).into()
    }

    fn find_reasons(&mut self, (assumptions, constraint): Question<'db>) -> Vec<Reason<'db>> {
        let Inspection { mut reasons, mentions } = inspect(self, assumptions, constraint);
        let mut known_safe = FxHashSet::default();
        for (mention, question) in mentions {
            if !is_safe_throughout(self, question, &mut known_safe) {
                reasons.push(mention);
            }
        }
        let mut seen = FxHashSet::default();
        reasons.retain(|&reason| seen.insert(reason));
        reasons
    }
}

fn cyclic_reasons<'db>(
    db: &'db dyn Db,
    _: salsa::Id,
    _: Assumptions<'db>,
    _: Constraint<'db>,
) -> Vec<Reason<'db>> {
    on_cycle(
        db,
        vec![Reason {
            rule: Rule::Fault,
            operation: None,
            subject: Term::fault(Fault::Cyclic),
            site: None,
        }],
    )
}

/// Whether nothing is wrong with a constraint, nor with any that it mentions, directly or not.
fn is_safe_throughout<'db>(
    solver: &mut Solver<'db>,
    start: Question<'db>,
    known_safe: &mut FxHashSet<Question<'db>>,
) -> bool {
    let db = solver.db;
    let mut pending = std::collections::VecDeque::from([start]);
    let mut seen = FxHashSet::default();
    let mut applications: FxHashMap<Head<'db>, u32> = FxHashMap::default();
    while let Some(question @ (assumptions, constraint)) = pending.pop_front() {
        if known_safe.contains(&question) || !seen.insert(question) {
            continue;
        }
        let count = applications.entry(constraint.components(db)[0].head(db)).or_default();
        *count += 1;
        if *count <= MAX_APPLICATIONS {
            let inspection = inspect(solver, assumptions, constraint);
            if !inspection.reasons.is_empty() {
                return false;
            }
            pending.extend(inspection.mentions.iter().map(|&(_, question)| question));
        }
    }
    known_safe.extend(seen);
    true
}

/// What one constraint shows by itself.
#[derive(Default)]
struct Inspection<'db> {
    reasons: Vec<Reason<'db>>,
    /// Each `dyn` type in an active signature, as the reason that it would be if it were unsafe.
    mentions: Vec<(Reason<'db>, Question<'db>)>,
}

fn inspect<'db>(
    solver: &mut Solver<'db>,
    assumptions: Assumptions<'db>,
    constraint: Constraint<'db>,
) -> Inspection<'db> {
    let db = solver.db;
    let mut inspection = Inspection::default();
    let assumed_safe: Vec<_> = [Reflection::IsDynSafe, Reflection::ErasesTo]
        .into_iter()
        .flat_map(|question| {
            assumptions.affirmed(db, question).filter_map(|arguments| arguments.last().copied())
        })
        .collect();
    if constraint.is_error() || assumed_safe.contains(&constraint) {
        return inspection;
    }
    let whole = |rule, subject| Reason { rule, operation: None, subject, site: None };
    let mut may_be_empty = true;
    for &component in constraint.components(db) {
        if component.parameter_kind(db) == Some(GenericKind::DynContract)
            || assumed_safe.contains(&component)
        {
            may_be_empty = false;
            continue;
        }
        if component.as_contract(db).is_none() {
            let is_parameter = !component.is_constraint(db) && !component.is_ground(db);
            inspection.reasons.push(whole(
                if is_parameter { Rule::UnknownContract } else { Rule::Structural },
                component,
            ));
            may_be_empty = false;
            continue;
        }
        let bases = solver.bases(component);
        let contracts = bases.list.iter().copied().chain([component]);
        let operations: Vec<_> =
            contracts.flat_map(|contract| declared_operations(db, contract)).collect();
        let activities: Vec<_> = operations
            .iter()
            .map(|it| solver.evaluate(Scope::Home, it.guard.on_surface(db, Surface::Dynamic)))
            .collect();
        let fault =
            bases.fault.or_else(|| activities.iter().find_map(|activity| activity.as_fault()));
        inspection.reasons.extend(fault.map(|fault| whole(Rule::Fault, Term::fault(fault))));
        may_be_empty &= !bases.is_poisoned;
        let takes_self = bases.list.iter().filter(|base| base.mentions(db, Mentions::IMPLEMENTER));
        inspection.reasons.extend(takes_self.map(|&base| whole(Rule::SelfOutsideReceiver, base)));
        for (operation, activity) in operations.into_iter().zip(activities) {
            let is_active = solver.decide(assumptions, activity);
            may_be_empty &= is_active != Some(true);
            if is_active != Some(false) {
                let assumptions = if is_active.is_none() {
                    assumptions.assume(db, activity)
                } else {
                    assumptions
                };
                inspection.add_operation(solver, assumptions, operation);
            }
        }
        for contract in bases.list.iter().copied().chain([component]) {
            inspection.add_derived_defaults(solver, assumptions, contract);
        }
    }
    inspection.reasons.extend(may_be_empty.then(|| whole(Rule::EmptySurface, constraint)));
    inspection
}

impl<'db> Inspection<'db> {
    /// A derived contract's default may fill its base's slot, and so must do without the static
    /// surface too.
    fn add_derived_defaults(
        &mut self,
        solver: &mut Solver<'db>,
        assumptions: Assumptions<'db>,
        contract: Constraint<'db>,
    ) {
        let db = solver.db;
        let functions = contract.as_contract(db).map_or(&[][..], |(item, _)| members(db, item));
        for &function in functions.iter().filter(|&&function| implemented(db, function).is_some()) {
            let operation = Operation::new(db, function, contract);
            if solver.decide(assumptions, operation.guard.on_surface(db, Surface::Dynamic))
                != Some(false)
            {
                self.add_reliance(solver, assumptions, operation);
            }
        }
    }

    fn add_reliance(
        &mut self,
        solver: &mut Solver<'db>,
        assumptions: Assumptions<'db>,
        operation: Operation<'db>,
    ) {
        let db = solver.db;
        let arguments = operation.arguments(db, Term::IMPLEMENTER);
        let mut reliances = static_reliances(db, operation.function).iter();
        let live = reliances.find(|it| {
            solver.decide(assumptions, it.condition.substitute(db, &arguments)) != Some(false)
        });
        self.reasons.extend(live.map(|reliance| Reason {
            rule: Rule::StaticOnlyDefault,
            operation: Some(operation),
            subject: operation.contract,
            site: Some(reliance.value),
        }));
    }

    fn add_operation(
        &mut self,
        solver: &mut Solver<'db>,
        assumptions: Assumptions<'db>,
        operation: Operation<'db>,
    ) {
        let db = solver.db;
        let function = operation.function;
        let subject = operation.contract;
        let reason = |rule, subject, site| Reason {
            rule,
            operation: Some(operation),
            subject,
            site: Some(site),
        };
        let shape = slot_shape(db, function);
        self.reasons
            .extend(shape.breaches.iter().map(|breach| reason(breach.rule, subject, breach.site)));

        let arguments = operation.arguments(db, Term::IMPLEMENTER);
        self.add_reliance(solver, assumptions, operation);
        for &(ty, site) in &shape.types {
            solver.instantiate(ty, &arguments).any_part(db, Mentions::DYN, |part| {
                let mention =
                    |it| (reason(Rule::MentionsUnsafeDyn, it, site), question(db, assumptions, it));
                self.mentions.extend(part.as_dyn(db).map(mention));
                false
            });
        }
    }
}

/// What an operation's signature says of its fitness for a slot, whatever the contract's arguments.
#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
struct SlotShape<'db> {
    breaches: Vec<Breach<'db>>,
    /// The types that are or may become ones with a `dyn` in them.
    types: Vec<(Ty<'db>, Site<'db>)>,
}

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
struct Breach<'db> {
    rule: Rule,
    site: Site<'db>,
}

#[salsa::tracked(cycle_result = cyclic_slot_shape)]
fn slot_shape<'db>(db: &'db dyn Db, operation: Item<'db>) -> SlotShape<'db> {
    let header = operation.header(db);
    let signature = signature(db, operation);
    let mut shape = SlotShape::default();
    let (Declaration::Function { result, .. }, Some(self_type), false) =
        (&header.declaration, self_type(db, operation), signature.is_poisoned)
    else {
        return shape;
    };
    let mut breach =
        |rule, expr| shape.breaches.push(Breach { rule, site: operation.header_site(expr) });
    let mut types = Vec::new();
    if signature.receiver.is_none()
        && signature.parameters.first() != Some(&Parameter::Runtime(Term::ERROR))
    {
        breach(Rule::NoReceiver, header.word);
    }
    for (index, (declared, &parameter)) in
        header.parameters.iter().zip(&signature.parameters).enumerate()
    {
        match parameter {
            Parameter::Comptime(_) => breach(Rule::ComptimeParameter, declared.word),
            _ if impl_constraint(&header.code, declared).is_some() => {
                breach(Rule::ImplParameter, declared.ty)
            }
            _ if index == 0 && matches!(signature.receiver, Some(Receiver::Pointer { .. })) => {}
            Parameter::Runtime(ty) if ty == self_type => breach(Rule::TakesSelf, declared.ty),
            Parameter::Runtime(ty) => types.push((ty, declared.ty)),
        }
    }
    match signature.result.without_errors(db) {
        _ if signature.opaque_bound.is_some() => breach(Rule::OpaqueReturn, *result),
        payload if payload == self_type => {
            breach(Rule::ReturnsSelf, *result);
            // In `Self!E` it is both returned and inside another type.
            types.extend((signature.result != self_type).then_some((payload, *result)));
        }
        payload => types.push((payload, *result)),
    }
    if signature.infers_errors(db) {
        breach(Rule::InferredError, *result);
    }
    for (ty, expr) in types {
        if ty.contains(db, self_type) {
            breach(Rule::SelfOutsideReceiver, expr);
        }
        if ty.mentions(db, Mentions::DYN) || ty.mentions(db, Mentions::PARAMETER) {
            shape.types.push((ty, operation.header_site(expr)));
        }
    }
    shape
}

fn cyclic_slot_shape<'db>(db: &'db dyn Db, _: salsa::Id, _: Item<'db>) -> SlotShape<'db> {
    on_cycle(db, SlotShape::default())
}

/// Each place where a default body needs the static surface, with the condition under which it
/// does.
#[salsa::tracked(returns(deref), cycle_result = cyclic_reliances)]
pub fn static_reliances<'db>(
    db: &'db dyn Db,
    operation: Item<'db>,
) -> Box<[Conditional<'db, Site<'db>>]> {
    infer(db, operation, Surface::Dynamic)
        .map_or_else(Box::default, |body| body.leaks().reliances.as_slice().into())
}

fn cyclic_reliances<'db>(
    db: &'db dyn Db,
    _: salsa::Id,
    _: Item<'db>,
) -> Box<[Conditional<'db, Site<'db>>]> {
    on_cycle(db, Box::default())
}
