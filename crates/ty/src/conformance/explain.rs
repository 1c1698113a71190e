//! What one impl comes to, for editors and inspection: which impl serves each base, and which
//! function fills each operation.

use catalyst_hir::{File, Item, ItemKind};

use rustc_hash::FxHashSet;

use super::{
    chosen_impl, conformance_head,
    fillers::{Filler, implemented},
    implied::Way,
    scope::is_visible,
};
use crate::{Constraint, Db, Head, Mentions, Term, Ty, generics::parameter_bound, solver::Solver};

/// Where a function that fills an operation is declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionSource {
    Impl,
    Inherent,
    DerivedDefault,
    Default,
}

impl FunctionSource {
    /// It is none for a function that is no member.
    pub fn of<'db>(db: &'db dyn Db, function: Item<'db>) -> Option<FunctionSource> {
        match function.parent(db)?.kind(db) {
            ItemKind::Conformance => Some(FunctionSource::Impl),
            ItemKind::Struct | ItemKind::Enum => Some(FunctionSource::Inherent),
            ItemKind::Contract if implemented(db, function).is_some() => {
                Some(FunctionSource::DerivedDefault)
            }
            ItemKind::Contract => Some(FunctionSource::Default),
            _ => None,
        }
    }
}

/// The impl by which a type meets an applied contract.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Choice<'db> {
    pub ty: Ty<'db>,
    pub contract: Constraint<'db>,
    pub conformance: Item<'db>,
    /// The contract that the impl is written for, under the impl's arguments.
    pub written: Constraint<'db>,
}

impl<'db> Choice<'db> {
    /// `chosen` is an impl with its arguments.
    pub fn new(
        db: &'db dyn Db,
        ty: Ty<'db>,
        contract: Constraint<'db>,
        chosen: Term<'db>,
    ) -> Option<Choice<'db>> {
        let (Head::Impl(conformance), arguments) = chosen.view(db) else { return None };
        let written = conformance_head(db, conformance).contract.instantiate(db, arguments);
        Some(Choice { ty: ty.plain(db), contract, conformance, written })
    }

    /// The one that an argument carries, or else the one that an instance finds for it.
    pub fn of(
        db: &'db dyn Db,
        argument: Ty<'db>,
        contract: Constraint<'db>,
    ) -> Option<Choice<'db>> {
        Choice::new(db, argument, contract, chosen_impl(db, argument, contract)?)
    }

    /// Whether the impl is for a derived contract, and establishes this one as a base.
    pub fn is_implied(self, db: &'db dyn Db) -> bool {
        self.written.head(db) != self.contract.head(db)
    }
}

/// What fills an operation.
#[derive(Clone, Copy)]
pub struct Filling<'db> {
    /// The impl that serves the operation's contract.
    pub conformance: Item<'db>,
    /// It is none if nothing fills the operation.
    pub function: Option<Item<'db>>,
}

/// The impl, with its arguments, that serves the contract of `chosen` or one of the bases: `chosen`
/// itself, or one that it borrows. It is none if a constraint of `chosen` gives that base.
pub fn impl_for<'db>(
    db: &'db dyn Db,
    chosen: Term<'db>,
    applied: Constraint<'db>,
) -> Option<Term<'db>> {
    match Solver::caching(db).way_through(chosen, applied) {
        Way::Other(found) => Some(found).filter(|found| !found.is_error()),
        Way::Own | Way::Given(_) | Way::Ambiguous(..) => None,
    }
}

/// What fills an operation of `applied`, which is the contract of `chosen` or one of the bases.
pub fn filling<'db>(
    db: &'db dyn Db,
    chosen: Term<'db>,
    operation: Item<'db>,
    applied: Constraint<'db>,
) -> Option<Filling<'db>> {
    let (Head::Impl(conformance), arguments) = impl_for(db, chosen, applied)?.view(db) else {
        return None;
    };
    let mut solver = Solver::caching(db);
    let pattern = solver.pattern_of(conformance, arguments, applied)?;
    let function = match solver.filler(conformance, operation, pattern) {
        Filler::Own(function) | Filler::Inherent(function) | Filler::Derived(function, _) => {
            Some(function)
        }
        Filler::Default => Some(operation),
        Filler::Missing => None,
    };
    Some(Filling { conformance, function })
}

/// The impls that the arguments of a declaration come with: one for each contract that a
/// parameter's constraint names, and all others that they carry.
pub fn argument_impls<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    arguments: &[Term<'db>],
) -> Vec<Choice<'db>> {
    let mut found = Vec::new();
    for (index, &argument) in (0..).zip(arguments) {
        let bound = parameter_bound(db, item, index).map(|bound| bound.instantiate(db, arguments));
        for &contract in bound.iter().flat_map(|bound| bound.components(db)) {
            found.extend(Choice::of(db, argument, contract));
        }
        argument.any_part(db, Mentions::REDUCIBLE, |part| {
            if let (Head::Witness, &[ty, contract, chosen]) = part.view(db) {
                found.extend(Choice::new(db, ty, contract, chosen));
            }
            false
        });
    }
    let mut seen = FxHashSet::default();
    found.retain(|&choice| seen.insert(choice));
    found
}

pub fn is_impl_visible<'db>(db: &'db dyn Db, conformance: Item<'db>, file: File) -> bool {
    is_visible(db, conformance, file)
}
