//! Types that carry conformances.
//!
//! A comptime argument carries a witness for each conformance that its parameter asks for, unless
//! that is the one which the files of the type and the contract give anyway. So the usual argument
//! is a plain type. A parameter or an opaque type stands for its argument with all it carries, and
//! any place that is no comptime argument drops the witnesses.

use super::{Constraint, Head, Mentions, Term, Terms, Ty, compare};
use crate::Db;

impl<'db> Term<'db> {
    /// The type without the conformances that it carries.
    #[inline]
    pub fn plain(self, db: &'db dyn Db) -> Ty<'db> {
        match self.view(db) {
            (Head::Witnessed, &[ty, ..]) => ty,
            _ => self,
        }
    }

    /// The [`Head::Witness`] and [`Head::Lookup`] terms that it carries.
    pub fn witnesses(self, db: &'db dyn Db) -> &'db [Term<'db>] {
        match self.view(db) {
            (Head::Witnessed, [_, witnesses @ ..]) => witnesses,
            _ => &[],
        }
    }

    /// The type with more witnesses, which replace its own for the same conformances.
    pub fn carrying(self, db: &'db dyn Db, witnesses: &[Term<'db>]) -> Term<'db> {
        if witnesses.is_empty() {
            return self;
        }
        let parts: Terms<'db> = [self].iter().chain(witnesses).copied().collect();
        Term::new(db, Head::Witnessed, &parts)
    }

    /// The type and the contract that a witness is about.
    pub fn witnessed_goal(self, db: &'db dyn Db) -> (Ty<'db>, Constraint<'db>) {
        match self.arguments(db) {
            &[ty, contract, ..] => (ty, contract),
            _ => (Term::ERROR, Term::ERROR),
        }
    }

    /// The impl that it carries for a conformance, with its arguments.
    pub fn carried_impl(self, db: &'db dyn Db, contract: Constraint<'db>) -> Option<Term<'db>> {
        self.witnesses(db).iter().find_map(|witness| match witness.view(db) {
            (Head::Witness, &[ty, met, chosen]) if (ty, met) == (self.plain(db), contract) => {
                Some(chosen)
            }
            _ => None,
        })
    }

    pub(crate) fn is_witnessed(self, db: &'db dyn Db) -> bool {
        self.mentions(db, Mentions::REDUCIBLE) && self.head(db) == Head::Witnessed
    }
}

/// The normal form of a type with witnesses: flat, sorted, and with one for each conformance.
pub(super) fn witnessed<'db>(db: &'db dyn Db, ty: Term<'db>, outer: &[Term<'db>]) -> Term<'db> {
    let mut parts = Terms::new();
    for &witness in outer.iter().chain(ty.witnesses(db)) {
        if parts.iter().all(|known| known.witnessed_goal(db) != witness.witnessed_goal(db)) {
            parts.push(witness);
        }
    }
    if parts.is_empty() {
        return ty;
    }
    parts.sort_by(|&left, &right| compare(db, left, right));
    parts.insert(0, ty.plain(db));
    Term::verbatim(db, Head::Witnessed, &parts)
}
