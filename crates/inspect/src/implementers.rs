//! The types that meet a constraint.
//!
//! Each conformance to a component offers a type, which may have parameters. An implementer of an
//! intersection is what comes of unifying an offer for each component.

use std::sync::Arc;

use catalyst_diagnostics::Location;
use catalyst_hir::{FloatTy, IntTy, Item, ItemKind, item_tree};
use catalyst_ty::{
    Db, Head, Mentions, Term, Terms, Ty,
    bases::with_bases,
    conformance::{Cause, Choice, Scope, conformance_head, conformances_in, impl_for, prove},
    dialect::rules,
    generics::{GenericKind, generics, parameter_bound},
    guard::{Assumptions, guard},
    term::Unifier,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{ChosenImpl, FilledSlot, Inspector};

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
    /// The file of a conformance without `pub` that it relies on, and outside which it cannot be
    /// relied on. That is the file that was asked about only if there is no other.
    pub private_to: Option<Arc<str>>,
    /// Its conformance to each component that is a contract.
    pub conformances: Vec<Location>,
    /// The impl of each such component, followed by those of the component's bases. A type with two
    /// conformances to a contract is listed as two implementers.
    pub impls: Vec<ChosenImpl>,
    /// The slots of its vtables in order, each operation once. There are none unless the constraint
    /// is dyn-safe.
    pub slots: Vec<FilledSlot>,
}

/// A type, with the conformances that would make it meet some components, and the arguments of
/// each.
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
        let conformances =
            both.map(|(item, arguments)| (*item, arguments.iter().copied().map(apply).collect()));
        let ty = [self.ty, other.ty].map(apply).into_iter().min_by_key(|ty| !ty.is_ground(db))?;
        Some(Candidate { ty, conformances: conformances.collect() })
    }

    /// Whether no `comptime T: type` stands for an unsized type, which unification knows nothing
    /// of.
    fn is_well_sized(&self, db: &'db dyn Db) -> bool {
        let mut pairs = self
            .conformances
            .iter()
            .flat_map(|(it, given)| generics(db, *it).parameters.iter().zip(given));
        pairs.all(|(parameter, &argument)| {
            parameter.kind != GenericKind::Type
                || !matches!(argument.head(db), Head::Dyn | Head::OpaquePointee)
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
fn join<'db>(
    db: &'db dyn Db,
    left: &[Candidate<'db>],
    right: &[Candidate<'db>],
) -> Vec<Candidate<'db>> {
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
    left.iter()
        .flat_map(|it| partners(it.ty).into_iter().filter_map(|other| it.joined(db, &right[other])))
        .collect()
}

impl<'db> Inspector<'db> {
    /// `erased` is the components that have vtables.
    pub(super) fn implementers(
        &self,
        constraint: Term<'db>,
        erased: &[Term<'db>],
    ) -> Vec<Implementer> {
        let db = self.db;
        let contracts = constraint
            .components(db)
            .iter()
            .filter(|component| component.as_contract(db).is_some());
        let candidates = contracts
            .map(|&contract| self.offers(contract))
            .reduce(|left, right| join(db, &left, &right));
        let candidates = candidates.unwrap_or_else(|| self.structs_and_numbers());
        let candidates = candidates.iter().filter(|candidate| candidate.is_well_sized(db));
        candidates.filter_map(|candidate| self.implementer(candidate, constraint, erased)).collect()
    }

    /// The impls that are for a contract, or that establish it as a base.
    fn offers(&self, contract: Term<'db>) -> Vec<Candidate<'db>> {
        let db = self.db;
        let mut offers = Vec::new();
        for conformance in self.files.iter().flat_map(|&file| conformances_in(db, file)) {
            let head = conformance_head(db, conformance);
            let identity = &generics(db, conformance).identity;
            let own = Term::new(db, Head::Impl(conformance), identity);
            let established = match rules(db, self.file).implied_operations {
                true => with_bases(db, head.contract, head.implementer),
                false => Terms::from_slice(&[head.contract]),
            };
            for pattern in established {
                let mut unifier = Unifier::default();
                if unifier.unify(db, pattern, contract) && impl_for(db, own, pattern) == Some(own) {
                    let arguments = identity.iter().map(|&it| unifier.apply(db, it)).collect();
                    let ty = unifier.apply(db, head.implementer);
                    offers.push(Candidate { ty, conformances: vec![(conformance, arguments)] });
                }
            }
        }
        offers
    }

    /// What may meet a constraint without any conformance.
    fn structs_and_numbers(&self) -> Vec<Candidate<'db>> {
        let db = self.db;
        let items = self.files.iter().flat_map(|&file| &item_tree(db, file).top_level).copied();
        let is_internal = |item: &Item<'db>| {
            self.has_scoped_impls() && item.file(db).is_library(db) && !item.header(db).is_public
        };
        let structs = items.filter(|item| item.kind(db) == ItemKind::Struct && !is_internal(item));
        let structs =
            structs.map(|item| Term::new(db, Head::Data(item), &generics(db, item).identity));
        let is_alias = |int: &IntTy| {
            rules(db, self.file).exact_numbers && matches!(int, IntTy::Isize | IntTy::Usize)
        };
        let integers = IntTy::ALL.iter().copied().filter(|int| !is_alias(int));
        let numbers = integers.map(Term::int).chain([FloatTy::F32, FloatTy::F64].map(Term::float));
        structs.chain(numbers).map(|ty| Candidate { ty, conformances: Vec::new() }).collect()
    }

    fn implementer(
        &self,
        candidate: &Candidate<'db>,
        constraint: Term<'db>,
        erased: &[Term<'db>],
    ) -> Option<Implementer> {
        let db = self.db;
        let ty = candidate.ty;
        let mut private: Vec<Item<'db>> = candidate
            .conformances
            .iter()
            .map(|(item, _)| *item)
            .filter(|item| !item.header(db).is_public)
            .collect();
        let mut conditions = Vec::new();
        for (subject, required) in self.goals(candidate, constraint) {
            let mut outcomes =
                self.scopes(candidate).into_iter().map(|facts| prove(db, facts, subject, required));
            let first = outcomes.next()?;
            let outcome = first.or_else(|unmet| outcomes.find(Result::is_ok).unwrap_or(Err(unmet)));
            if subject.is_ground(db) && required.is_ground(db) {
                // Each file sees its own, so it takes two to see them all.
                let proof = outcome.ok()?;
                let hidden = [self.file, self.file.prelude(db)]
                    .into_iter()
                    .filter_map(|file| proof.hidden_from(db, file));
                private.extend(hidden.filter(|item| !item.header(db).is_public));
                continue;
            }
            let is_parameter = subject.parameter_kind(db).is_some();
            let is_hopeless = |cause| match cause {
                Cause::Field { found, .. } => {
                    found.is_none_or(|found: Ty<'db>| found.is_ground(db))
                }
                _ => required
                    .components(db)
                    .iter()
                    .all(|component| component.as_contract(db).is_none()),
            };
            match outcome {
                Ok(proof) if !proof.uses_assumption => {}
                Err(unmet) if !is_parameter && is_hopeless(unmet.cause) => return None,
                _ => conditions.push(format!("{}: {}", self.spell(subject), self.spell(required))),
            }
        }
        conditions.extend(self.open_guards(candidate)?);
        let applied = |(item, arguments): &(Item<'db>, Terms<'db>)| {
            Term::new(db, Head::Impl(*item), arguments)
        };
        let impls: Vec<Term<'db>> = candidate.conformances.iter().map(applied).collect();
        let mut seen = FxHashSet::default();
        conditions.retain(|condition| seen.insert(condition.clone()));
        let private_to =
            private.into_iter().map(|item| item.file(db)).min_by_key(|&file| file == self.file);
        Some(Implementer {
            ty: self.spell(ty),
            parameters: self.parameters_in(ty),
            conditions,
            private_to: private_to.map(|file| file.path(db).clone()),
            conformances: candidate
                .conformances
                .iter()
                .map(|&(item, _)| self.locate_name(item))
                .collect(),
            impls: self.chosen_impls(self.choices(ty, constraint, &impls)),
            slots: self.filled_slots(ty, &impls, erased)?,
        })
    }

    /// The places where the candidate may be used: the file that was asked about, and those of its
    /// impls.
    fn scopes(&self, candidate: &Candidate<'db>) -> Vec<Assumptions<'db>> {
        if !self.has_scoped_impls() {
            return vec![Assumptions::NONE];
        }
        let files = [self.file]
            .into_iter()
            .chain(candidate.conformances.iter().map(|(item, _)| item.file(self.db)));
        files.map(|file| Assumptions::NONE.in_scope(Scope::FileAndHome(file))).collect()
    }

    /// The guards of its impls that depend on parameters. It is none if another one is false.
    fn open_guards(&self, candidate: &Candidate<'db>) -> Option<Vec<String>> {
        let db = self.db;
        let mut open = Vec::new();
        for (conformance, arguments) in &candidate.conformances {
            let condition = guard(db, *conformance).on_either_surface(db).substitute(db, arguments);
            let holds = |facts: Assumptions<'db>| facts.evaluate(db, condition) == Some(true);
            match self.scopes(candidate).into_iter().any(holds) {
                true => {}
                false if condition.mentions(db, Mentions::PARAMETER) => {
                    open.push(self.spell(condition))
                }
                false => return None,
            }
        }
        Some(open)
    }

    /// The impl that serves each contract of the constraint, and each of their bases.
    fn choices(&self, ty: Ty<'db>, constraint: Term<'db>, impls: &[Term<'db>]) -> Vec<Choice<'db>> {
        let db = self.db;
        let contracts = constraint
            .components(db)
            .iter()
            .filter(|component| component.as_contract(db).is_some());
        let mut choices = Vec::new();
        for (&contract, &chosen) in contracts.zip(impls) {
            let choice = |part| Choice::new(db, ty, part, impl_for(db, chosen, part)?);
            choices.extend(with_bases(db, contract, ty).into_iter().filter_map(choice));
        }
        choices
    }

    /// Each type that must meet a constraint for the candidate to be an implementer.
    fn goals(
        &self,
        candidate: &Candidate<'db>,
        constraint: Term<'db>,
    ) -> Vec<(Ty<'db>, Term<'db>)> {
        let db = self.db;
        let mut goals = Vec::new();
        for (conformance, arguments) in &candidate.conformances {
            for (index, &argument) in (0..).zip(arguments) {
                let bound = parameter_bound(db, *conformance, index);
                goals.extend(bound.map(|bound| (argument, bound.instantiate(db, arguments))));
            }
        }
        // Where a concrete type has just one conformance, the checker has the last word.
        let is_decided = candidate.ty.is_ground(db) && !self.has_scoped_impls();
        let is_open = |component: &&Term<'db>| is_decided || component.as_contract(db).is_none();
        goals.extend(
            constraint
                .components(db)
                .iter()
                .filter(is_open)
                .map(|&component| (candidate.ty, component)),
        );
        goals
    }

    fn parameters_in(&self, ty: Ty<'db>) -> Vec<String> {
        let mut names = Vec::new();
        let mut seen = FxHashSet::default();
        ty.any_part(self.db, Mentions::PARAMETER, |part| {
            if part.parameter_kind(self.db).is_some() && seen.insert(part) {
                names.push(self.spell(part));
            }
            false
        });
        names
    }
}
