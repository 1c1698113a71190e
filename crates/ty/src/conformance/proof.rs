//! What conformance resolution answers.

use catalyst_hir::{File, Item};
use smallvec::SmallVec;

use crate::{
    Constraint, Db, Term, Terms, Ty,
    term::{Fault, Text},
};

pub(crate) type Outcome<'db> = Result<Proof<'db>, Unmet<'db>>;

#[derive(Clone, Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct Proof<'db> {
    /// The impl that applies, with its arguments, if the goal is one contract and one does.
    pub(super) selected: Option<Term<'db>>,
    /// What the type must carry for this choice to be made again wherever it goes.
    pub(crate) witnesses: Box<[Term<'db>]>,
    /// The impls that it relies on and that are not visible everywhere.
    pub(super) local: SmallVec<[Item<'db>; 2]>,
    /// It relies on a parameter's constraint or on a guard.
    pub uses_assumption: bool,
    /// It relies on a guard or a shape, which may come out differently in a scope that sees less.
    pub(super) depends_on_scope: bool,
}

impl<'db> Proof<'db> {
    /// An impl that it relies on and that this file may not.
    pub fn hidden_from(&self, db: &'db dyn Db, file: File) -> Option<Item<'db>> {
        self.local
            .iter()
            .copied()
            .find(|&conformance| !super::scope::is_visible(db, conformance, file))
    }

    /// Takes on what the proof of a part relies on.
    pub(super) fn absorb(&mut self, part: &Proof<'db>) {
        self.uses_assumption |= part.uses_assumption;
        self.depends_on_scope |= part.depends_on_scope;
        for &conformance in &part.local {
            if !self.local.contains(&conformance) {
                self.local.push(conformance);
            }
        }
    }

    pub(super) fn add_witnesses(&mut self, more: &[Term<'db>]) {
        if !more.is_empty() {
            self.witnesses = self
                .witnesses
                .iter()
                .chain(more)
                .copied()
                .collect::<Terms<'db>>()
                .into_boxed_slice();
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
    /// The shape's function is missing, or `found` does not fit it.
    Function {
        name: Text<'db>,
        expected: Ty<'db>,
        found: Option<Item<'db>>,
    },
    /// The guard of the goal's impl, with the impl's arguments in it, is not known to hold.
    Guard(Term<'db>),
    /// Both of these impls apply.
    Ambiguous(Item<'db>, Item<'db>),
    /// The goal is needed for its own proof.
    Circular,
    Fault(Fault),
}

pub(super) fn fail<'db, T>(
    ty: Ty<'db>,
    constraint: Constraint<'db>,
    cause: Cause<'db>,
) -> Result<T, Unmet<'db>> {
    Err(Unmet { goals: vec![Goal { ty, constraint, through: None }], cause })
}
