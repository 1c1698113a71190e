//! The types that meet a constraint.
//!
//! Each conformance to a component offers a type, which may have parameters. An implementer of an intersection is what
//! comes of unifying an offer for each component.

use std::sync::Arc;

use catalyst_diagnostics::Location;
use catalyst_hir::{FloatTy, IntTy, Item, ItemKind, item_tree};
use catalyst_ir::SlotFiller;
use catalyst_mono::inspect::{operation_name, slot_filler, slots};
use catalyst_ty::{
    Db, Head, Mentions, Term, Terms, Ty,
    conformance::{Cause, conformance_head, conformances_in, prove},
    generics::{GenericKind, generics, parameter_bound},
    guard::Assumptions,
    surface::{Operation, surface},
    term::Unifier,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Inspector;

/// A type, or a family of types, that meets a constraint.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Implementer {
    /// The type, which mentions the parameters.
    pub ty: String,
    /// The names of the comptime parameters that are still free.
    pub parameters: Vec<String>,
    /// What must hold of those, such as `T: Show`.
    pub conditions: Vec<String>,
    /// The file of a conformance without `pub` that it relies on, and outside which it cannot be relied on. That is
    /// the file that was asked about only if there is no other.
    pub private_to: Option<Arc<str>>,
    /// Its conformance to each component that is a contract.
    pub conformances: Vec<Location>,
    /// The slots of its vtables in order, each operation once. There are none unless the constraint is dyn-safe.
    pub slots: Vec<FilledSlot>,
}

/// A slot in the vtable of one implementer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FilledSlot {
    /// The [`Operation::name`](super::Operation::name).
    pub operation: String,
    /// Where its function comes from. With parameters, an adapter is spared for arguments that make the signatures equal.
    pub filler: SlotFiller,
}

/// A type, with the conformances that would make it meet some components, and the arguments of each.
#[derive(Clone)]
struct Candidate<'db> {
    ty: Ty<'db>,
    conformances: Vec<(Item<'db>, Terms<'db>)>,
}

impl<'db> Candidate<'db> {
    /// The candidate whose type is both of theirs, if there is one.
    fn joined(&self, db: &'db dyn Db, other: &Candidate<'db>) -> Option<Candidate<'db>> {
        let mut unifier = Unifier::default();
        unifier.unify(db, other.ty, self.ty).then_some(())?;
        let apply = |term| unifier.apply(db, term);
        let both = self.conformances.iter().chain(&other.conformances);
        let conformances = both.map(|(item, arguments)| (*item, arguments.iter().copied().map(apply).collect()));
        let ty = [self.ty, other.ty].map(apply).into_iter().min_by_key(|ty| !ty.is_ground(db))?;
        Some(Candidate { ty, conformances: conformances.collect() })
    }

    /// Whether no `comptime T: type` stands for an unsized type, which unification knows nothing of.
    fn is_well_sized(&self, db: &'db dyn Db) -> bool {
        let mut pairs = self.conformances.iter().flat_map(|(it, given)| generics(db, *it).parameters.iter().zip(given));
        pairs.all(|(parameter, &argument)| {
            parameter.kind != GenericKind::Type || !matches!(argument.head(db), Head::Dyn | Head::OpaquePointee)
        })
    }
}

/// Which candidates a type can be unified with.
#[derive(PartialEq, Eq, Hash)]
enum Key<'db> {
    Exactly(Ty<'db>),
    Concrete(Head<'db>),
    Generic(Head<'db>),
    Blanket,
}

/// Each of `left` with each of `right` that it unifies with.
fn join<'db>(db: &'db dyn Db, left: &[Candidate<'db>], right: &[Candidate<'db>]) -> Vec<Candidate<'db>> {
    let mut index: FxHashMap<Key<'db>, Vec<usize>> = FxHashMap::default();
    for (position, &Candidate { ty, .. }) in right.iter().enumerate() {
        let keys = match ty.head(db) {
            Head::Parameter(..) => vec![Key::Blanket],
            head if ty.is_ground(db) => vec![Key::Exactly(ty), Key::Concrete(head)],
            head => vec![Key::Generic(head)],
        };
        keys.into_iter().for_each(|key| index.entry(key).or_default().push(position));
    }
    let partners = |ty: Ty<'db>| -> Vec<usize> {
        let concrete = match ty.head(db) {
            Head::Parameter(..) => return (0..right.len()).collect(),
            _ if ty.is_ground(db) => Key::Exactly(ty),
            head => Key::Concrete(head),
        };
        let keys = [concrete, Key::Generic(ty.head(db)), Key::Blanket];
        keys.iter().filter_map(|key| index.get(key)).flatten().copied().collect()
    };
    left.iter().flat_map(|it| partners(it.ty).into_iter().filter_map(|other| it.joined(db, &right[other]))).collect()
}

impl<'db> Inspector<'db> {
    /// `erased` is the components that have vtables.
    pub(super) fn implementers(&self, constraint: Term<'db>, erased: &[Term<'db>]) -> Vec<Implementer> {
        let db = self.db;
        let contracts = constraint.components(db).iter().filter(|component| component.as_contract(db).is_some());
        let candidates = contracts.map(|&contract| self.offers(contract)).reduce(|left, right| join(db, &left, &right));
        let candidates = candidates.unwrap_or_else(|| self.structs_and_numbers());
        let candidates = candidates.iter().filter(|candidate| candidate.is_well_sized(db));
        candidates.filter_map(|candidate| self.implementer(candidate, constraint, erased)).collect()
    }

    fn offers(&self, contract: Term<'db>) -> Vec<Candidate<'db>> {
        let db = self.db;
        let offer = |conformance| {
            let (head, mut unifier) = (conformance_head(db, conformance), Unifier::default());
            unifier.unify(db, head.contract, contract).then_some(())?;
            let arguments = generics(db, conformance).identity.iter().map(|&it| unifier.apply(db, it)).collect();
            Some(Candidate { ty: unifier.apply(db, head.implementer), conformances: vec![(conformance, arguments)] })
        };
        self.files.iter().flat_map(|&file| conformances_in(db, file)).filter_map(offer).collect()
    }

    /// What may meet a constraint without any conformance.
    fn structs_and_numbers(&self) -> Vec<Candidate<'db>> {
        let db = self.db;
        let items = self.files.iter().flat_map(|&file| &item_tree(db, file).top_level).copied();
        let structs = items.filter(|item| item.kind(db) == ItemKind::Struct);
        let structs = structs.map(|item| Term::new(db, Head::Data(item), &generics(db, item).identity));
        let numbers = IntTy::ALL.iter().copied().map(Term::int).chain([FloatTy::F32, FloatTy::F64].map(Term::float));
        structs.chain(numbers).map(|ty| Candidate { ty, conformances: Vec::new() }).collect()
    }

    fn implementer(
        &self,
        candidate: &Candidate<'db>,
        constraint: Term<'db>,
        erased: &[Term<'db>],
    ) -> Option<Implementer> {
        let (db, ty) = (self.db, candidate.ty);
        let mut private: Vec<Item<'db>> =
            candidate.conformances.iter().map(|(item, _)| *item).filter(|item| !item.header(db).is_public).collect();
        let mut conditions = Vec::new();
        for (subject, required) in self.goals(candidate, constraint) {
            let outcome = prove(db, Assumptions::NONE, subject, required);
            if subject.is_ground(db) && required.is_ground(db) {
                // Each file sees its own, so it takes two to see them all.
                let (proof, files) = (outcome.ok()?, [self.file, self.file.prelude(db)]);
                private.extend(files.into_iter().filter_map(|file| proof.hidden_from(db, file)));
                continue;
            }
            let is_parameter = subject.parameter_kind(db).is_some();
            let is_hopeless = |cause| match cause {
                Cause::Field { found, .. } => found.is_none_or(|found: Ty<'db>| found.is_ground(db)),
                _ => required.components(db).iter().all(|component| component.as_contract(db).is_none()),
            };
            match outcome {
                Ok(proof) if !proof.uses_assumption => {}
                Err(unmet) if !is_parameter && is_hopeless(unmet.cause) => return None,
                _ => conditions.push(format!("{}: {}", self.spell(subject), self.spell(required))),
            }
        }
        let mut seen = FxHashSet::default();
        conditions.retain(|condition| seen.insert(condition.clone()));
        let private_to = private.into_iter().map(|item| item.file(db)).min_by_key(|&file| file == self.file);
        Some(Implementer {
            ty: self.spell(ty),
            parameters: self.parameters_in(ty),
            conditions,
            private_to: private_to.map(|file| file.path(db).clone()),
            conformances: candidate.conformances.iter().map(|&(item, _)| self.locate_name(item)).collect(),
            slots: self.filled_slots(candidate, erased)?,
        })
    }

    /// Each type that must meet a constraint for the candidate to be an implementer.
    fn goals(&self, candidate: &Candidate<'db>, constraint: Term<'db>) -> Vec<(Ty<'db>, Term<'db>)> {
        let db = self.db;
        let mut goals = Vec::new();
        for (conformance, arguments) in &candidate.conformances {
            for (index, &argument) in (0..).zip(arguments) {
                let bound = parameter_bound(db, *conformance, index);
                goals.extend(bound.map(|bound| (argument, bound.instantiate(db, arguments))));
            }
        }
        // For a concrete type the checker has the last word.
        let is_open = |component: &&Term<'db>| candidate.ty.is_ground(db) || component.as_contract(db).is_none();
        goals.extend(constraint.components(db).iter().filter(is_open).map(|&component| (candidate.ty, component)));
        goals
    }

    fn parameters_in(&self, ty: Ty<'db>) -> Vec<String> {
        let (mut names, mut seen) = (Vec::new(), FxHashSet::default());
        ty.any_part(self.db, Mentions::PARAMETER, |part| {
            if part.parameter_kind(self.db).is_some() && seen.insert(part) {
                names.push(self.spell(part));
            }
            false
        });
        names
    }

    fn filled_slots(&self, candidate: &Candidate<'db>, erased: &[Term<'db>]) -> Option<Vec<FilledSlot>> {
        let (db, mut filled, mut seen) = (self.db, Vec::new(), FxHashSet::default());
        for (&contract, (conformance, arguments)) in erased.iter().zip(&candidate.conformances) {
            // Where a condition is still open, only the conformance's own head is known to conform.
            let head = conformance_head(db, *conformance);
            let in_general = |slot: Operation<'db>| {
                let mut namesakes = surface(db, head.contract)?.named(db, slot.function.name(db));
                let general = namesakes.find(|it| it.contract.instantiate(db, arguments) == slot.contract)?;
                slot_filler(db, general, head.implementer)
            };
            for &slot in slots(db, contract).iter().filter(|&&slot| seen.insert(slot)) {
                let filler = slot_filler(db, slot, candidate.ty).or_else(|| in_general(slot))?;
                filled.push(FilledSlot { operation: operation_name(db, &self.speller, slot), filler });
            }
        }
        Some(filled)
    }
}
