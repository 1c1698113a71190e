//! Recording the conformances that a comptime argument takes with it.

use catalyst_hir::{BinaryOp, Item};

use super::{Scope, has_adapters, implied::Way, prove, solve::resolve_conformance};
use crate::{
    Constraint, Db, Head, Term, Terms, Ty,
    generics::{generics, parameter_bound},
    guard::{Assumptions, Given, carrier_of, guard},
    solver::Solver,
    term::Reflection,
};

/// Gives each argument from `first` on the conformances that its constraint asks for, and any
/// argument those that the item's guard asks about. One that fails is reported elsewhere.
pub(crate) fn choose_conformances<'db>(
    db: &'db dyn Db,
    facts: Assumptions<'db>,
    item: Item<'db>,
    arguments: &mut Terms<'db>,
    first: usize,
) {
    let is_known = |term: &Term<'db>| !term.mentions(db, crate::Mentions::INFERENCE_VAR);
    for index in first..arguments.len() {
        let Some(bound) =
            parameter_bound(db, item, index as u32).filter(|_| is_known(&arguments[index]))
        else {
            continue;
        };
        // In `T: Ranked(T)`, the constraint is another for each conformance that `Ranked` asks of
        // `T`.
        if !bound.is_ground(db) && facts.scope.file().is_some_and(|file| has_adapters(db, file)) {
            for asked in asked_of_argument(db, bound.instantiate(db, arguments), arguments[index]) {
                arguments[index] = with_chosen(db, facts, arguments[index], asked);
            }
        }
        if let Some(bound) = Some(bound.instantiate(db, arguments)).filter(is_known) {
            arguments[index] = with_chosen(db, facts, arguments[index], bound);
        }
    }
    if arguments.iter().all(is_known) {
        Solver::caching(db).add_guard_witnesses(facts, item, arguments);
    }
}

/// The constraints that the contracts of a bound put on a type which is among their arguments.
fn asked_of_argument<'db>(db: &'db dyn Db, bound: Constraint<'db>, ty: Ty<'db>) -> Terms<'db> {
    let mut asked = Terms::new();
    for (contract, arguments) in bound.components(db).iter().filter_map(|it| it.as_contract(db)) {
        let positions = (0..).zip(arguments).filter(|&(_, &argument)| argument == ty);
        asked.extend(positions.filter_map(|(index, _)| {
            Some(parameter_bound(db, contract, index)?.instantiate(db, arguments))
        }));
    }
    asked
}

/// A type with its conformances to the contracts of a constraint, as they are chosen under these
/// facts.
pub(crate) fn with_chosen<'db>(
    db: &'db dyn Db,
    facts: Assumptions<'db>,
    ty: Ty<'db>,
    constraint: Constraint<'db>,
) -> Ty<'db> {
    // A shape has nothing to carry, and proving one may read the very fields that are being read.
    let is_nominal =
        |it: &Constraint<'db>| !matches!(it.head(db), Head::Shape | Head::Numeric | Head::Class(_));
    let contracts: Terms<'db> =
        constraint.components(db).iter().copied().filter(is_nominal).collect();
    let nominal = match contracts.len() {
        0 => return ty,
        all if all == constraint.components(db).len() => constraint,
        _ => Term::new(db, Head::Intersection, &contracts),
    };
    prove(db, facts, ty, nominal).map_or(ty, |proof| ty.carrying(db, &proof.witnesses))
}

/// Each type and constraint that a condition asks `implements` of.
pub(super) fn questions<'db>(
    db: &'db dyn Db,
    condition: Term<'db>,
) -> Vec<(Ty<'db>, Constraint<'db>)> {
    let mut pending = vec![condition];
    let mut found = Vec::new();
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(part) = pending.pop() {
        match part.view(db) {
            (Head::Binary(BinaryOp::And | BinaryOp::Or) | Head::Truth, parts)
                if seen.insert(part) =>
            {
                pending.extend(parts)
            }
            (Head::Reflection(Reflection::Implements), &[ty, constraint, ..]) => {
                found.push((ty, constraint))
            }
            _ => {}
        }
    }
    found
}

/// The questions of an item's guard, each with the index of the argument that carries its answer.
fn guard_requirements<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
) -> Vec<(usize, Ty<'db>, Constraint<'db>)> {
    let guard = guard(db, item);
    if guard.compound().is_none() {
        return Vec::new();
    }
    let with_carrier = |(ty, constraint)| match carrier_of(db, ty, constraint)?.head(db) {
        Head::Parameter(_, index) => Some((index as usize, ty, constraint)),
        _ => None,
    };
    questions(db, guard).into_iter().filter_map(with_carrier).collect()
}

impl<'db> Given<'db> {
    /// The term that finds, in an instance, the conformance of `ty` to a contract that this fact
    /// implies.
    pub(crate) fn lookup(
        self,
        db: &'db dyn Db,
        ty: Ty<'db>,
        contract: Constraint<'db>,
    ) -> Option<Term<'db>> {
        if contract.is_error()
            || matches!(contract.head(db), Head::Shape | Head::Numeric | Head::Class(_))
        {
            return None;
        }
        let carrier = Term::new(db, Head::Carrier, &[self.carrier]);
        let parts: Terms<'db> =
            [ty, contract, self.constraint, carrier].into_iter().chain(self.scope).collect();
        Some(Term::new(db, Head::Lookup, &parts))
    }
}

impl<'db> Solver<'db> {
    pub(super) fn add_guard_witnesses(
        &mut self,
        facts: Assumptions<'db>,
        item: Item<'db>,
        arguments: &mut Terms<'db>,
    ) {
        let db = self.db;
        for (carrier, ty, constraint) in guard_requirements(db, item) {
            let subject = self.evaluate(Scope::Home, ty.substitute(db, arguments));
            let constraint = self.instantiate(constraint, arguments);
            if let Ok(proof) = self.prove(facts, subject, constraint) {
                arguments[carrier] = arguments[carrier].carrying(db, &proof.witnesses);
            }
        }
    }

    /// What a type must carry where a fact makes it meet a contract. A parameter carries its own
    /// already.
    pub(super) fn given_witnesses(
        &mut self,
        given: Given<'db>,
        ty: Ty<'db>,
        contract: Constraint<'db>,
    ) -> Terms<'db> {
        if given.carrier == ty && given.scope.is_none() {
            return Terms::new();
        }
        self.with_bases(contract, ty)
            .into_iter()
            .filter_map(|part| given.lookup(self.db, ty, part))
            .collect()
    }

    /// The witnesses of a chosen impl and of its bases, but for those that an instance finds
    /// anyway.
    pub(super) fn witnesses_of_choice(
        &mut self,
        facts: Assumptions<'db>,
        ty: Ty<'db>,
        applied: Constraint<'db>,
        chosen: Term<'db>,
        is_default: bool,
    ) -> Terms<'db> {
        let db = self.db;
        let mut witnesses = Terms::new();
        for &part in &self.with_bases(applied, ty)[usize::from(is_default)..] {
            let way =
                if part == applied { Way::Other(chosen) } else { self.way_through(chosen, part) };
            match way {
                Way::Other(way) if is_default && self.has_no_rival(ty, part, [chosen, way]) => {}
                Way::Other(way) if way.is_error() || self.is_default(ty, part, way) => {}
                Way::Other(way) => {
                    // Ways that fill a base alike are one conformance, which goes by the first of
                    // them.
                    let first = (part != applied)
                        .then(|| self.select(facts, ty, part).ok()?.selected)
                        .flatten();
                    let way =
                        first.filter(|&first| self.fill_alike(part, first, way)).unwrap_or(way);
                    witnesses.push(Term::new(db, Head::Witness, &[ty, part, way]));
                }
                Way::Given(lookup) => witnesses.extend(self.resolve_lookup(ty, lookup)),
                Way::Own | Way::Ambiguous(..) => {}
            }
        }
        witnesses
    }

    /// Whether the homes have no impl for a base but these two, which lead to the same one.
    fn has_no_rival(&self, ty: Ty<'db>, base: Constraint<'db>, impls: [Term<'db>; 2]) -> bool {
        let known = impls.map(|chosen| chosen.head(self.db));
        let candidates = self.candidates(Scope::Home, ty, base);
        impls.iter().all(|chosen| chosen.arguments(self.db).is_empty())
            && candidates.iter().all(|&candidate| known.contains(&Head::Impl(candidate)))
    }

    /// The impl that the homes of a goal give it.
    pub(super) fn default_impl(
        &mut self,
        ty: Ty<'db>,
        applied: Constraint<'db>,
    ) -> Option<Term<'db>> {
        match self.may_use_queries() {
            true => resolve_conformance(self.db, Scope::Home, ty, applied).as_ref().ok()?.selected,
            false => self.select(Assumptions::NONE, ty, applied).ok()?.selected,
        }
    }

    fn is_default(&mut self, ty: Ty<'db>, applied: Constraint<'db>, chosen: Term<'db>) -> bool {
        [ty, applied, chosen].iter().all(|part| part.is_ground(self.db))
            && self
                .default_impl(ty, applied)
                .is_some_and(|default| self.fill_alike(applied, default, chosen))
    }

    /// Resolves the lookups of a type whose arguments have arrived, and drops the witnesses that
    /// say nothing.
    pub(crate) fn settle_witnesses(&mut self, witnessed: Ty<'db>) -> Ty<'db> {
        let db = self.db;
        let ty = witnessed.plain(db);
        let mut settled = Terms::new();
        for &witness in witnessed.witnesses(db) {
            match witness.view(db) {
                (Head::Witness, &[subject, applied, chosen])
                    if self.is_default(subject, applied, chosen) => {}
                (Head::Lookup, _) => settled.extend(self.resolve_lookup(ty, witness)),
                _ => settled.push(witness),
            }
        }
        ty.carrying(db, &settled)
    }

    /// What a lookup that `holder` carries comes to, as far as its arguments are known.
    fn resolve_lookup(&mut self, holder: Ty<'db>, lookup: Term<'db>) -> Terms<'db> {
        let db = self.db;
        let &[ty, wanted, given, carrier, ref scope @ ..] = lookup.arguments(db) else {
            return Terms::new();
        };
        let carrier = carrier.arguments(db)[0];
        let carried = self.witnesses_for(carrier, ty, wanted);
        let has_travelled =
            carrier.witnesses(db).iter().any(|it| it.witnessed_goal(db) == (ty, given));
        let is_open = matches!(carrier.plain(db).head(db), Head::Parameter(..) | Head::Opaque(_));
        if !carried.is_empty() && (has_travelled || scope.is_empty()) {
            return carried;
        }
        if scope.is_empty() && (!is_open || carrier == holder) {
            return Terms::new();
        }
        if scope.is_empty() || !carrier.is_ground(db) || !ty.is_ground(db) || !given.is_ground(db) {
            return Terms::from_slice(&[lookup]);
        }
        let facts = Assumptions::NONE.in_scope(Scope::of_question(db, scope, Scope::Home));
        let subject = if carrier.plain(db) == ty { carrier } else { ty };
        let Ok(proof) = self.prove(facts, subject, given) else { return Terms::new() };
        self.witnesses_for(ty.carrying(db, &proof.witnesses), ty, wanted)
    }

    /// The witnesses that an argument carries for a type's conformance to a constraint and its
    /// bases.
    pub(crate) fn witnesses_for(
        &mut self,
        argument: Term<'db>,
        ty: Ty<'db>,
        constraint: Constraint<'db>,
    ) -> Terms<'db> {
        let db = self.db;
        let carried = argument.witnesses(db);
        if carried.is_empty() {
            return Terms::new();
        }
        let wanted = self.with_bases(constraint, ty);
        let is_wanted = |(subject, contract): (Ty<'db>, Constraint<'db>)| {
            subject == ty && wanted.contains(&contract)
        };
        carried.iter().copied().filter(|witness| is_wanted(witness.witnessed_goal(db))).collect()
    }

    /// The arguments of an item with only the conformances that its constraints and guards name.
    pub(crate) fn keep_required_witnesses(
        &mut self,
        item: Item<'db>,
        arguments: &[Term<'db>],
    ) -> Terms<'db> {
        self.take_required_witnesses(item, arguments, &[])
    }

    /// The same, where a guard may also take what `donors` carry.
    pub(super) fn take_required_witnesses(
        &mut self,
        item: Item<'db>,
        arguments: &[Term<'db>],
        donors: &[Term<'db>],
    ) -> Terms<'db> {
        let db = self.db;
        let mut kept: Terms<'db> = arguments.iter().map(|argument| argument.plain(db)).collect();
        if !arguments.iter().chain(donors).any(|argument| argument.is_witnessed(db)) {
            return kept;
        }
        for (index, &argument) in
            (0..).zip(arguments).filter(|(_, argument)| argument.is_witnessed(db))
        {
            if let Some(bound) = parameter_bound(db, item, index) {
                // A bound that mentions the item itself is compared without what its arguments
                // carry.
                let mentions_item = bound.any_part(
                    db,
                    crate::Mentions::PARAMETER,
                    |part| matches!(part.head(db), Head::Data(it) | Head::Contract(it) if it == item),
                );
                let plain: Terms<'db> =
                    arguments.iter().map(|argument| argument.plain(db)).collect();
                let bound = self.instantiate(bound, if mentions_item { &plain } else { arguments });
                let witnesses = self.witnesses_for(argument, argument.plain(db), bound);
                kept[index as usize] = argument.plain(db).carrying(db, &witnesses);
            }
        }
        let count = generics(db, item).parameters.len().min(arguments.len());
        for owner in std::iter::successors(Some(item), |inner| inner.parent(db)) {
            for (carrier, ty, constraint) in
                guard_requirements(db, owner).into_iter().filter(|&(it, ..)| it < count)
            {
                let known = kept.clone();
                let [ty, constraint] = [ty, constraint].map(|term| self.instantiate(term, &known));
                for &source in donors.iter().chain([&arguments[carrier]]) {
                    let witnesses = self.witnesses_for(source, ty, constraint);
                    kept[carrier] = kept[carrier].carrying(db, &witnesses);
                }
            }
        }
        kept
    }
}
