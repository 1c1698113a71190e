//! Conformance resolution: whether a type meets a constraint, and through which conformance.

use catalyst_hir::{File, Item, ItemKind, ensure_stack};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{
    conformance_head,
    index::{Key, conformance_index, heads_for, home_files, match_head, type_head},
};
use crate::{
    Constraint, Db, Head, Mentions, Term, Terms, Ty,
    definition_cycle::on_cycle,
    dyn_safety::dyn_safety,
    fields::fields,
    generics::{GenericKind, generics, parameter_bound},
    guard::Assumptions,
    term::{Fault, Text},
};

/// How many goals may wait on each other, and how many one search may try. More means that they grow without end.
const MAX_GOAL_DEPTH: usize = 1024;
const MAX_GOALS: usize = 100_000;

#[derive(Clone, Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct Proof<'db> {
    /// The conformance that applies, as a function term with its arguments, if the goal is one contract and one does.
    selected: Option<Term<'db>>,
    /// The conformances without `pub` that it relies on, at most one to a file.
    private: SmallVec<[Item<'db>; 2]>,
    /// It relies on a parameter's constraint or on a guard.
    pub uses_assumption: bool,
}

impl<'db> Proof<'db> {
    /// A conformance that it relies on and that this file may not.
    pub fn hidden_from(&self, db: &'db dyn Db, file: File) -> Option<Item<'db>> {
        self.private.iter().copied().find(|conformance| conformance.file(db) != file)
    }

    fn absorb(&mut self, db: &'db dyn Db, other: &Proof<'db>) {
        self.uses_assumption |= other.uses_assumption;
        for &conformance in &other.private {
            if self.private.iter().all(|known| known.file(db) != conformance.file(db)) {
                self.private.push(conformance);
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Unmet<'db> {
    /// The goal that fails in itself, then each that needed it, out to the one that was asked.
    pub goals: Vec<Goal<'db>>,
    pub cause: Cause<'db>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Goal<'db> {
    pub ty: Ty<'db>,
    pub constraint: Constraint<'db>,
    /// The generic conformance that would have met it.
    pub through: Option<Item<'db>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Cause<'db> {
    NoConformance,
    Unsized,
    /// The shape's field is missing, or has the type `found`.
    Field {
        name: Text<'db>,
        expected: Ty<'db>,
        found: Option<Ty<'db>>,
    },
    /// The goal is needed for its own proof.
    Circular,
    Fault(Fault),
}

type Outcome<'db> = Result<Proof<'db>, Unmet<'db>>;

/// Proves that a type meets a constraint. Anything poisoned does.
pub fn prove<'db>(
    db: &'db dyn Db,
    assumptions: Assumptions<'db>,
    ty: Ty<'db>,
    constraint: Constraint<'db>,
) -> Outcome<'db> {
    if assumptions == Assumptions::NONE {
        return resolve_conformance(db, ty, constraint).clone();
    }
    let (ty, constraint) = (assumptions.normalize(db, ty), assumptions.normalize(db, constraint));
    Solver::new(db, assumptions).prove(ty, constraint)
}

/// The conformance that makes a type meet an applied contract, with its arguments.
pub(super) fn select<'db>(
    db: &'db dyn Db,
    ty: Ty<'db>,
    applied: Constraint<'db>,
) -> Option<(Item<'db>, &'db [Term<'db>])> {
    match resolve_conformance(db, ty, applied).as_ref().ok()?.selected?.view(db) {
        (Head::Function(conformance), arguments) => Some((conformance, arguments)),
        _ => None,
    }
}

#[salsa::tracked(cycle_result = cyclic_conformance)]
fn resolve_conformance<'db>(db: &'db dyn Db, ty: Ty<'db>, constraint: Constraint<'db>) -> Outcome<'db> {
    Solver::new(db, Assumptions::NONE).prove(ty, constraint)
}

fn cyclic_conformance<'db>(db: &'db dyn Db, _: salsa::Id, ty: Ty<'db>, constraint: Constraint<'db>) -> Outcome<'db> {
    on_cycle(db, fail(ty, constraint, Cause::Fault(Fault::Cyclic)))
}

fn fail<'db>(ty: Ty<'db>, constraint: Constraint<'db>, cause: Cause<'db>) -> Outcome<'db> {
    Err(Unmet { goals: vec![Goal { ty, constraint, through: None }], cause })
}

struct Solver<'db> {
    db: &'db dyn Db,
    assumptions: Assumptions<'db>,
    /// The goals that are being proved through a generic conformance.
    open: Vec<(Ty<'db>, Constraint<'db>)>,
    /// Only successes are kept, as a failure may be due to a goal that was open at the time.
    proved: FxHashMap<(Ty<'db>, Constraint<'db>), Proof<'db>>,
    goals_tried: usize,
}

impl<'db> Solver<'db> {
    fn new(db: &'db dyn Db, assumptions: Assumptions<'db>) -> Solver<'db> {
        Solver { db, assumptions, open: Vec::new(), proved: FxHashMap::default(), goals_tried: 0 }
    }

    fn prove(&mut self, ty: Ty<'db>, constraint: Constraint<'db>) -> Outcome<'db> {
        if let Some(fault) = ty.as_fault().or(constraint.as_fault()) {
            return fail(ty, constraint, Cause::Fault(fault));
        }
        let (db, mut proof) = (self.db, Proof::default());
        if ty.is_error() || constraint.is_error() || ty == Term::NEVER {
            return Ok(proof);
        }
        let implied = self.assumptions.implied(db, ty);
        for &component in constraint.components(db) {
            if implied.contains(&component) || implied.contains(&Term::ERROR) {
                proof.uses_assumption = true;
                continue;
            }
            let part = match component.view(db) {
                _ if !self.assumptions.is_sized(db, ty) => fail(ty, component, Cause::Unsized),
                (Head::Contract(contract), _) => self.prove_contract(ty, component, contract),
                (Head::Shape, required) => self.prove_shape(ty, component, required, &implied),
                (Head::Numeric, _) if ty.is_number() => Ok(Proof::default()),
                _ => fail(ty, component, Cause::NoConformance),
            }?;
            proof.selected = part.selected;
            proof.absorb(db, &part);
        }
        Ok(proof)
    }

    fn prove_shape(
        &self,
        ty: Ty<'db>,
        shape: Constraint<'db>,
        required: &[Term<'db>],
        implied: &[Term<'db>],
    ) -> Outcome<'db> {
        let db = self.db;
        let data = ty.as_data(db).filter(|(item, _)| item.kind(db) == ItemKind::Struct);
        let shapes = || implied.iter().filter(|component| component.head(db) == Head::Shape);
        if data.is_none() && shapes().next().is_none() {
            return fail(ty, shape, Cause::NoConformance);
        }
        for field in required {
            let (Head::ShapeField(name), &[expected]) = field.view(db) else { continue };
            let declared = data.and_then(|(item, arguments)| {
                Some(fields(db, item).find(name.as_str(db))?.1.ty.substitute(db, arguments))
            });
            let assumed = shapes().flat_map(|shape| shape.arguments(db)).filter(|it| it.head(db) == field.head(db));
            let mut found = declared.into_iter().chain(assumed.map(|it| it.arguments(db)[0])).peekable();
            let first = found.peek().copied();
            if !found.any(|found| found == expected || found.is_error()) {
                return fail(ty, shape, Cause::Field { name, expected, found: first });
            }
        }
        Ok(Proof::default())
    }

    fn prove_contract(&mut self, ty: Ty<'db>, applied: Constraint<'db>, contract: Item<'db>) -> Outcome<'db> {
        let (db, mut failure) = (self.db, None);
        for index in home_files(db, contract, ty).map(|file| conformance_index(db, file)) {
            if let Some(&conformance) = index.get(&Key::Exact(ty, applied)).first() {
                return Ok(self.proof_by(conformance, &[]));
            }
            for &conformance in heads_for(db, ty).flat_map(|head| index.get(&Key::Generic(contract, head))) {
                let Some(arguments) = match_head(db, conformance, ty, Some(applied)) else { continue };
                match self.prove_through(ty, applied, conformance, &arguments) {
                    Err(unmet) if !matches!(unmet.cause, Cause::Fault(_)) => _ = failure.get_or_insert(unmet),
                    settled => return settled,
                }
            }
        }
        let mut indices = home_files(db, contract, ty).map(|file| conformance_index(db, file));
        if indices.any(|index| index.may_hide(Some(contract), type_head(db, ty))) {
            return Ok(Proof::default());
        }
        failure.map_or_else(|| fail(ty, applied, Cause::NoConformance), Err)
    }

    fn proof_by(&self, conformance: Item<'db>, arguments: &[Term<'db>]) -> Proof<'db> {
        let private = (!conformance.header(self.db).is_public).then_some(conformance).into_iter().collect();
        Proof {
            selected: Some(Term::new(self.db, Head::Function(conformance), arguments)),
            private,
            uses_assumption: false,
        }
    }

    fn prove_through(
        &mut self,
        ty: Ty<'db>,
        applied: Constraint<'db>,
        conformance: Item<'db>,
        arguments: &Terms<'db>,
    ) -> Outcome<'db> {
        if let Some(fault) = arguments.iter().find_map(|argument| argument.as_fault()) {
            return fail(ty, applied, Cause::Fault(fault));
        }
        if let Some(proof) = self.proved.get(&(ty, applied)) {
            return Ok(proof.clone());
        }
        self.goals_tried += 1;
        if self.open.len() > MAX_GOAL_DEPTH || self.goals_tried > MAX_GOALS {
            return fail(ty, applied, Cause::Fault(Fault::Endless));
        }
        if self.open.contains(&(ty, applied)) {
            return fail(ty, applied, Cause::Circular);
        }
        let mut proof = self.proof_by(conformance, arguments);
        self.open.push((ty, applied));
        let outcome = (0..arguments.len() as u32).try_for_each(|index| {
            let part = ensure_stack(|| self.prove_argument(conformance, index, arguments))?;
            proof.absorb(self.db, &part);
            Ok(())
        });
        self.open.pop();
        outcome.map_err(|mut unmet: Unmet<'db>| {
            unmet.goals.push(Goal { ty, constraint: applied, through: Some(conformance) });
            unmet
        })?;
        self.proved.insert((ty, applied), proof.clone());
        Ok(proof)
    }

    /// Proves that a generic conformance accepts one of its arguments.
    fn prove_argument(&mut self, conformance: Item<'db>, index: u32, arguments: &[Term<'db>]) -> Outcome<'db> {
        let (db, argument) = (self.db, arguments[index as usize]);
        if let Some(bound) = parameter_bound(db, conformance, index) {
            return self.prove(argument, bound.substitute(db, arguments));
        }
        let generics = generics(db, conformance);
        let cause = match generics.parameters[index as usize].kind {
            GenericKind::Type if !self.assumptions.is_sized(db, argument) => Cause::Unsized,
            GenericKind::ErrorSet if !argument.is_error_set(db) => Cause::NoConformance,
            GenericKind::DynContract
                if !is_erased_in(
                    db,
                    conformance_head(db, conformance).implementer,
                    generics.identity[index as usize],
                ) && !dyn_safety(db, self.assumptions, argument).is_empty() =>
            {
                Cause::NoConformance
            }
            _ => return Ok(Proof::default()),
        };
        fail(argument, conformance_head(db, conformance).contract.substitute(db, arguments), cause)
    }
}

/// Whether every type that matches the pattern has had this parameter checked for dyn safety where it was written.
/// Asking again could lead back to the default body that is being inferred.
fn is_erased_in<'db>(db: &'db dyn Db, pattern: Ty<'db>, parameter: Constraint<'db>) -> bool {
    pattern.any_part(db, Mentions::PARAMETER, |part| match part.view(db) {
        (Head::Dyn, arguments) => arguments == [parameter],
        (Head::Data(item), arguments) => (arguments.iter().zip(&generics(db, item).parameters))
            .any(|(&argument, declared)| argument == parameter && declared.kind == GenericKind::DynContract),
        _ => false,
    })
}
