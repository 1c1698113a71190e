//! Selecting the impl that makes a type meet an applied contract.

use catalyst_hir::{Item, Nesting};
use smallvec::SmallVec;

use super::{
    Cause, Goal, Outcome, Proof, Scope, Unmet, conformance_head,
    fillers::holds_operations_of,
    implied::{Way, is_plain_impl},
    index::{Impls, impls_of, may_hide},
    proof::fail,
    scope::{homes, is_visible_everywhere},
    written::implies_through_arguments,
};
use crate::{
    Constraint, Db, Head, Mentions, Term, Terms, Ty,
    dialect::rules,
    generics::{GenericKind, generics, parameter_bound},
    guard::{Assumptions, guard},
    solver::{Solver, StackGoal},
    term::{Fault, bind},
};

/// An impl that applies to a goal.
struct Applicable<'db> {
    proof: Proof<'db>,
    /// The impl is for the goal's own contract, and not for one derived from it.
    is_direct: bool,
}

impl<'db> Solver<'db> {
    pub(super) fn select(
        &mut self,
        facts: Assumptions<'db>,
        witnessed: Ty<'db>,
        applied: Constraint<'db>,
    ) -> Outcome<'db> {
        self.select_besides(facts, witnessed, applied, None)
    }

    /// With `derived`, finds the impl of its own that a base of that impl has.
    pub(super) fn select_besides(
        &mut self,
        facts: Assumptions<'db>,
        witnessed: Ty<'db>,
        applied: Constraint<'db>,
        derived: Option<Item<'db>>,
    ) -> Outcome<'db> {
        let db = self.db;
        let ty = witnessed.plain(db);
        let Head::Contract(contract) = applied.head(db) else {
            return fail(ty, applied, Cause::NoConformance);
        };
        let mut impls = self.candidates(facts.scope, ty, applied);
        if let Some(derived) = derived {
            let is_direct = |it| conformance_head(db, it).contract.head(db) == applied.head(db);
            impls.retain(|&mut it| {
                it != derived && (is_direct(it) || holds_operations_of(db, it, contract, None))
            });
        }
        let goal = StackGoal::Conformance(witnessed, applied, facts);
        let is_unconditional = impls.iter().all(|&it| is_plain_impl(db, it));
        if is_unconditional || derived.is_some() {
            return self.select_among(facts, witnessed, applied, &impls, derived.is_some());
        }
        if let Some(known) = self.selections.get(&goal) {
            return known.clone();
        }
        let cycles_before = self.cycles_met;
        let outcome = match self
            .pursue(goal, |solver| solver.select_among(facts, witnessed, applied, &impls, false))
        {
            Ok(outcome) => outcome,
            Err(Fault::Cyclic) => return fail(ty, applied, Cause::Circular),
            Err(fault) => return fail(ty, applied, Cause::Fault(fault)),
        };
        // A failure may be due to a goal that was open at the time.
        if outcome.is_ok() || self.cycles_met == cycles_before {
            self.selections.insert(goal, outcome.clone());
        }
        outcome
    }

    /// The impls in scope whose written heads agree with a goal. Those without parameters come
    /// first.
    pub(super) fn candidates(
        &self,
        scope: Scope,
        ty: Ty<'db>,
        applied: Constraint<'db>,
    ) -> Impls<'db> {
        let db = self.db;
        let mut impls = Impls::new();
        let Head::Contract(contract) = applied.head(db) else { return impls };
        let homes = homes(db, contract, ty);
        scope
            .files(db, &homes)
            .into_iter()
            .for_each(|file| impls_of(db, file, ty, applied, &mut impls));
        impls.retain(|&mut conformance| scope.sees(db, conformance, &homes));
        if let Scope::Head(_) = scope {
            impls.retain(|&mut conformance| !implies_through_arguments(db, conformance, contract));
        }
        if impls.len() > 1 {
            impls.sort_by_key(|&conformance| conformance.header(db).is_generic);
        }
        impls
    }

    fn select_among(
        &mut self,
        facts: Assumptions<'db>,
        witnessed: Ty<'db>,
        applied: Constraint<'db>,
        impls: &[Item<'db>],
        are_own: bool,
    ) -> Outcome<'db> {
        let db = self.db;
        let ty = witnessed.plain(db);
        let Head::Contract(contract) = applied.head(db) else {
            return fail(ty, applied, Cause::NoConformance);
        };
        let is_coherent = !rules(db, contract.file(db)).scoped_conformances;
        let mut found: SmallVec<[Applicable<'db>; 2]> = SmallVec::new();
        let mut failure = None;
        let mut is_poisoned = false;
        for &conformance in impls {
            let head = conformance_head(db, conformance);
            is_poisoned |= head.is_poisoned();
            for pattern in self.established(conformance, contract) {
                let Some(arguments) =
                    self.match_head(conformance, witnessed, Some((pattern, applied)))
                else {
                    continue;
                };
                let is_direct = pattern == head.contract;
                if are_own
                    && !is_direct
                    && !holds_operations_of(db, conformance, contract, Some(pattern))
                {
                    continue;
                }
                match self.apply_impl(facts, ty, applied, conformance, arguments) {
                    Ok(proof) if is_coherent => return Ok(proof),
                    Ok(proof) if is_direct || are_own => {
                        found.push(Applicable { proof, is_direct })
                    }
                    Ok(proof) => found.extend(self.way_to_base(conformance, pattern, proof)),
                    Err(unmet) if matches!(unmet.cause, Cause::Fault(_) | Cause::Ambiguous(..)) => {
                        return Err(unmet);
                    }
                    // The library's impls for all numbers say nothing of what a user's type lacks.
                    Err(_) if !is_direct || is_builtin_blanket(db, conformance) => {}
                    Err(unmet) => _ = failure.get_or_insert(unmet),
                }
            }
        }
        if !found.is_empty() {
            return self.choose(facts.scope, ty, applied, found);
        }
        let homes = homes(db, contract, ty);
        let files = facts.scope.files(db, &homes);
        if is_poisoned || files.into_iter().any(|file| may_hide(db, file, Some(contract), ty)) {
            return Ok(Proof::default());
        }
        failure.map_or_else(|| fail(ty, applied, Cause::NoConformance), Err)
    }

    /// The applications of a contract that an impl establishes, in terms of its parameters.
    pub(super) fn established(
        &mut self,
        conformance: Item<'db>,
        contract: Item<'db>,
    ) -> Terms<'db> {
        let db = self.db;
        let head = conformance_head(db, conformance);
        if head.is_poisoned() {
            return Terms::new();
        }
        if head.contract.head(db) == Head::Contract(contract) {
            return Terms::from_slice(&[head.contract]);
        }
        let mut all = self.with_bases(head.contract, head.implementer);
        all.retain(|base| base.head(db) == Head::Contract(contract));
        all
    }

    /// The conformance to a base that a derived impl brings with it.
    fn way_to_base(
        &mut self,
        conformance: Item<'db>,
        base: Constraint<'db>,
        mut proof: Proof<'db>,
    ) -> Option<Applicable<'db>> {
        let arguments = proof.selected?.arguments(self.db);
        match self.base_plan(conformance).way(base) {
            Way::Own | Way::Ambiguous(..) => {}
            Way::Other(other) => proof.selected = Some(self.instantiate(other, arguments)),
            // The type has to meet the base before this impl applies.
            Way::Given(_) => return None,
        }
        Some(Applicable { proof, is_direct: false })
    }

    /// One conformance out of all the ways to it, which must not differ.
    fn choose(
        &mut self,
        scope: Scope,
        ty: Ty<'db>,
        applied: Constraint<'db>,
        mut found: SmallVec<[Applicable<'db>; 2]>,
    ) -> Outcome<'db> {
        let db = self.db;
        found.sort_by_key(|way| !way.is_direct);
        let first = found.remove(0);
        let mut proof = first.proof;
        for other in found.into_iter().filter(|_| !matches!(scope, Scope::Reachable(_))) {
            let Some((kept, rival)) = proof.selected.zip(other.proof.selected) else { continue };
            let is_same =
                kept == rival || (!other.is_direct && self.fill_alike(applied, kept, rival));
            if !is_same
                && let (Head::Impl(kept), Head::Impl(rival)) = (kept.head(db), rival.head(db))
            {
                return fail(ty, applied, Cause::Ambiguous(kept, rival));
            }
            proof.depends_on_scope |= other.proof.depends_on_scope;
            if kept == rival && other.proof.local.is_empty() {
                proof.local.clear();
            }
        }
        Ok(proof)
    }

    /// The arguments that make an impl's type equal to `witnessed`, and one of its contracts equal
    /// to another. With no contracts given, those that the type does not determine are inference
    /// variables, numbered by their parameters.
    pub(super) fn match_head(
        &mut self,
        conformance: Item<'db>,
        witnessed: Ty<'db>,
        contracts: Option<(Constraint<'db>, Constraint<'db>)>,
    ) -> Option<Terms<'db>> {
        let db = self.db;
        let implementer = conformance_head(db, conformance).implementer;
        let mut found: SmallVec<[Option<Term<'db>>; 4]> =
            smallvec::smallvec![None; generics(db, conformance).parameters.len()];
        let pairs = || [(implementer, witnessed)].into_iter().chain(contracts);
        if found.is_empty() {
            return pairs()
                .all(|(pattern, target)| pattern.plain(db) == target.plain(db))
                .then(Terms::new);
        }
        for (pattern, target) in pairs() {
            bind(db, Mentions::PARAMETER, pattern, target, &mut |index, value| {
                let known = found[index as usize].get_or_insert(value);
                if *known == value.plain(db) {
                    *known = value;
                }
            });
        }
        if contracts.is_some() && found.contains(&None) {
            return None;
        }
        let arguments: Terms<'db> = (0..)
            .zip(found)
            .map(|(index, value)| {
                value.unwrap_or_else(|| Term::leaf(db, Head::InferenceVar(index)))
            })
            .collect();
        for (pattern, target) in pairs() {
            match self.instantiate(pattern, &arguments).plain(db) {
                found if found == target.plain(db) => {}
                // Nothing can be said of a head that asks endless questions. Any other fault only
                // shows that it is not the one.
                found if found.as_fault() == Some(Fault::Endless) => {
                    return Some(Terms::from_elem(found, arguments.len()));
                }
                _ => return None,
            }
        }
        Some(arguments)
    }

    /// Proves the constraints and the guard of an impl whose head matches.
    fn apply_impl(
        &mut self,
        facts: Assumptions<'db>,
        ty: Ty<'db>,
        applied: Constraint<'db>,
        conformance: Item<'db>,
        mut arguments: Terms<'db>,
    ) -> Outcome<'db> {
        let db = self.db;
        if let Some(fault) = arguments.iter().find_map(|argument| argument.as_fault()) {
            return fail(ty, applied, Cause::Fault(fault));
        }
        let mut proof = Proof::default();
        proof.local.extend((!is_visible_everywhere(db, conformance)).then_some(conformance));
        let goal = Goal { ty, constraint: applied, through: Some(conformance) };
        // An impl that a struct lists asks for no more than the struct does.
        if conformance.header(db).nesting != Nesting::Listed {
            let matched = arguments.clone();
            for (index, argument) in (0..).zip(&mut arguments) {
                let part = self.prove_argument(facts, conformance, index, &matched).map_err(
                    |mut unmet: Unmet<'db>| {
                        unmet.goals.push(goal);
                        unmet
                    },
                )?;
                *argument = argument.carrying(db, &part.witnesses);
                proof.absorb(&part);
            }
            if conformance.header(db).guard.is_some() {
                let condition = guard(db, conformance).substitute(db, &arguments);
                self.prove_guard(facts, condition, &mut proof)
                    .map_err(|cause| Unmet { goals: vec![goal], cause })?;
                self.add_guard_witnesses(facts, conformance, &mut arguments);
            }
        }
        proof.selected =
            Some(self.evaluate(Scope::Home, Term::new(db, Head::Impl(conformance), &arguments)));
        Ok(proof)
    }

    fn prove_guard(
        &mut self,
        facts: Assumptions<'db>,
        condition: Term<'db>,
        proof: &mut Proof<'db>,
    ) -> Result<(), Cause<'db>> {
        let db = self.db;
        proof.depends_on_scope = true;
        if let Some(fault) = self.evaluate(facts.scope, condition).as_fault() {
            return Err(Cause::Fault(fault));
        }
        if self.decide(facts, condition) != Some(true) {
            return Err(Cause::Guard(condition));
        }
        // A search for hidden impls must learn which ones the guard needs.
        if matches!(facts.scope, Scope::Reachable(_)) {
            for (subject, constraint) in super::witnesses::questions(db, condition) {
                self.prove(facts, subject, constraint).iter().for_each(|part| proof.absorb(part));
            }
        }
        Ok(())
    }

    /// Proves that a generic impl accepts one of its arguments.
    fn prove_argument(
        &mut self,
        facts: Assumptions<'db>,
        conformance: Item<'db>,
        index: u32,
        arguments: &[Term<'db>],
    ) -> Outcome<'db> {
        let db = self.db;
        let argument = arguments[index as usize];
        if let Some(bound) = parameter_bound(db, conformance, index) {
            let open = self.without_inherited(conformance, index, bound);
            return open.map_or(Ok(Proof::default()), |open| {
                let open = self.instantiate(open, arguments);
                self.prove(facts, argument, open)
            });
        }
        let generics = generics(db, conformance);
        let head = conformance_head(db, conformance);
        let parameter = generics.identity[index as usize];
        let cause = match generics.parameters[index as usize].kind {
            GenericKind::Type if !facts.is_sized(db, argument) => Cause::Unsized,
            GenericKind::ErrorSet if !argument.is_error_set(db) => Cause::NoConformance,
            GenericKind::DynContract
                if !is_erased_in(db, head.implementer, parameter)
                    && !self.dyn_safety(facts, argument).is_empty() =>
            {
                Cause::NoConformance
            }
            _ => return Ok(Proof::default()),
        };
        fail(argument, self.instantiate(head.contract, arguments), cause)
    }

    /// What is left of a binder's constraint, without what the factories in the impl's head ask of
    /// it. The type that matched was made with those conformances, and the binder inherits them.
    fn without_inherited(
        &mut self,
        conformance: Item<'db>,
        index: u32,
        bound: Constraint<'db>,
    ) -> Option<Constraint<'db>> {
        let db = self.db;
        let head = conformance_head(db, conformance);
        let binder = generics(db, conformance).identity[index as usize];
        if !rules(db, conformance.file(db)).scoped_conformances {
            return Some(bound);
        }
        let mut inherited = Terms::new();
        head.implementer.any_part(db, Mentions::PARAMETER, |part| {
            if let (Head::Data(factory) | Head::Contract(factory), arguments) = part.view(db) {
                for (position, _) in
                    (0..).zip(arguments).filter(|&(_, &argument)| argument == binder)
                {
                    let Some(asked) = parameter_bound(db, factory, position) else { continue };
                    let asked = self.instantiate(asked, arguments);
                    inherited.extend(self.with_bases(asked, binder));
                }
            }
            false
        });
        let open: Terms<'db> =
            bound.components(db).iter().copied().filter(|it| !inherited.contains(it)).collect();
        (!open.is_empty()).then(|| {
            if inherited.is_empty() { bound } else { Term::new(db, Head::Intersection, &open) }
        })
    }
}

/// Whether it is one of the library's impls for a whole class of built-in types.
pub(super) fn is_builtin_blanket<'db>(db: &'db dyn Db, conformance: Item<'db>) -> bool {
    conformance.file(db).is_library(db)
        && matches!(conformance_head(db, conformance).implementer.head(db), Head::Parameter(..))
        && parameter_bound(db, conformance, 0).is_some()
}

/// Whether every type that matches the pattern has had this parameter checked for dyn safety where
/// it was written. Asking again could lead back to the default body that is being inferred.
fn is_erased_in<'db>(db: &'db dyn Db, pattern: Ty<'db>, parameter: Constraint<'db>) -> bool {
    pattern.any_part(db, Mentions::PARAMETER, |part| match part.view(db) {
        (Head::Dyn, arguments) => arguments == [parameter],
        (Head::Data(item), arguments) => (arguments.iter().zip(&generics(db, item).parameters))
            .any(|(&argument, declared)| {
                argument == parameter && declared.kind == GenericKind::DynContract
            }),
        _ => false,
    })
}
