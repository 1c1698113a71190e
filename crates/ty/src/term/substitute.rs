//! Rewriting and searching terms.

use catalyst_hir::{BinaryOp, ensure_stack};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Head, Mentions, Term, Terms, Ty};
use crate::{Db, Surface};

impl<'db> Term<'db> {
    /// Replaces each parameter by the argument with its index. Parameters past the last argument
    /// stay.
    pub fn substitute(self, db: &'db dyn Db, arguments: &[Term<'db>]) -> Term<'db> {
        if arguments.is_empty() {
            return self;
        }
        match self.is_heavy(db) {
            true => self.replace(db, Mentions::PARAMETER, &mut |term| match term.head(db) {
                Head::Parameter(_, index) => arguments.get(index as usize).copied(),
                _ => None,
            }),
            false => self.substitute_small(db, arguments),
        }
    }

    /// The same for a term that is too small to have shared parts worth remembering. It reads each
    /// part once.
    fn substitute_small(self, db: &'db dyn Db, arguments: &[Term<'db>]) -> Term<'db> {
        let Some(parts) = self.compound().map(|compound| compound.parts(db)) else { return self };
        match parts.head {
            _ if parts.summary.mentions.0 & Mentions::PARAMETER.0 == 0 => self,
            Head::Parameter(_, index) => arguments.get(index as usize).copied().unwrap_or(self),
            head => {
                let new: Terms<'db> = parts
                    .arguments
                    .iter()
                    .map(|part| part.substitute_small(db, arguments))
                    .collect();
                if new[..] == parts.arguments[..] { self } else { Term::new(db, head, &new) }
            }
        }
    }

    pub fn substitute_implementer(self, db: &'db dyn Db, implementer: Ty<'db>) -> Term<'db> {
        self.replace(db, Mentions::IMPLEMENTER, &mut |term| {
            (term == Term::IMPLEMENTER).then_some(implementer)
        })
    }

    /// Gives `surface` a value.
    pub fn on_surface(self, db: &'db dyn Db, surface: Surface) -> Term<'db> {
        // Nearly every guard is just this test.
        if let (Head::Binary(BinaryOp::Equal), &[current, wanted]) = self.view(db)
            && current.head(db) == Head::CurrentSurface
            && let Head::Surface(wanted) = wanted.head(db)
        {
            return Term::boolean(wanted == surface);
        }
        let value = Term::leaf(db, Head::Surface(surface));
        self.replace(db, Mentions::SURFACE, &mut |term| {
            (term.head(db) == Head::CurrentSurface).then_some(value)
        })
    }

    /// Offers `replacement` each part that mentions `what`, outermost first, and puts the term
    /// together again.
    pub fn replace(
        self,
        db: &'db dyn Db,
        what: Mentions,
        replacement: &mut dyn FnMut(Term<'db>) -> Option<Term<'db>>,
    ) -> Term<'db> {
        if !self.mentions(db, what) {
            return self;
        }
        Rewriter { db, what, replacement, seen: FxHashMap::default() }.rewrite(self)
    }

    /// Whether `is_wanted` holds for some part that mentions `what`. It sees the outermost ones
    /// first.
    pub fn any_part(
        self,
        db: &'db dyn Db,
        what: Mentions,
        mut is_wanted: impl FnMut(Term<'db>) -> bool,
    ) -> bool {
        let mut pending = Terms::from_slice(&[self]);
        let mut seen = FxHashSet::default();
        while let Some(term) = pending.pop() {
            if term.mentions(db, what) && (!term.is_heavy(db) || seen.insert(term)) {
                if is_wanted(term) {
                    return true;
                }
                pending.extend(term.arguments(db).iter().rev().copied());
            }
        }
        false
    }

    /// Whether a parameter or a hidden type occurs in it.
    pub fn contains(self, db: &'db dyn Db, part: Term<'db>) -> bool {
        self.any_part(db, part.summary(db).mentions, |term| term == part)
    }
}

struct Rewriter<'db, 'a> {
    db: &'db dyn Db,
    what: Mentions,
    replacement: &'a mut dyn FnMut(Term<'db>) -> Option<Term<'db>>,
    seen: FxHashMap<Term<'db>, Term<'db>>,
}

impl<'db> Rewriter<'db, '_> {
    fn rewrite(&mut self, term: Term<'db>) -> Term<'db> {
        if !term.mentions(self.db, self.what) {
            return term;
        }
        if !term.is_heavy(self.db) {
            return self.rewrite_unseen(term);
        }
        if let Some(&result) = self.seen.get(&term) {
            return result;
        }
        let result = ensure_stack(|| self.rewrite_unseen(term));
        self.seen.insert(term, result);
        result
    }

    fn rewrite_unseen(&mut self, term: Term<'db>) -> Term<'db> {
        if let Some(replacement) = (self.replacement)(term) {
            return replacement;
        }
        let (head, old) = term.view(self.db);
        let mut new = Terms::with_capacity(old.len());
        for &argument in old {
            // The right side of a settled `and` or `or` may be a question that has no answer.
            if let (Head::Binary(op @ (BinaryOp::And | BinaryOp::Or)), &[left]) = (head, &new[..])
                && left.as_boolean() == Some(op == BinaryOp::Or)
            {
                return left;
            }
            new.push(self.rewrite(argument));
        }
        if new[..] == *old { term } else { Term::new(self.db, head, &new) }
    }
}
