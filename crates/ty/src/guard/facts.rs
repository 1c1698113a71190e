//! A persistent set of conditions with their truths.

use crate::{Db, Head, Term, Terms, term::fingerprint};

/// A binary trie over fingerprints, made of terms. So it is one word, and a long `else if comptime`
/// chain stays fast.
///
/// A node is nothing, an aggregate of two nodes, or a condition, which is under a `!` if it is
/// false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub(super) struct Facts<'db>(Term<'db>);

const NOTHING: Term<'static> = Term::TRUE;

impl<'db> Facts<'db> {
    pub(super) const NONE: Facts<'db> = Facts(NOTHING);

    /// What is known of a condition already stands.
    pub(super) fn with(self, db: &'db dyn Db, condition: Term<'db>, truth: bool) -> Facts<'db> {
        Facts(insert(db, self.0, if truth { condition } else { condition.negated(db) }, 0))
    }

    pub(super) fn truth_of(self, db: &'db dyn Db, condition: Term<'db>) -> Option<bool> {
        let mut node = self.0;
        let mut depth = 0;
        while let (Head::Aggregate, children) = node.view(db) {
            node = children[side(db, condition, depth)];
            depth += 1;
        }
        Some(split(db, node)).filter(|&(found, _)| found == condition).map(|(_, truth)| truth)
    }

    pub(super) fn iter(self, db: &'db dyn Db) -> impl Iterator<Item = (Term<'db>, bool)> {
        let mut pending = Terms::from_slice(&[self.0]);
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    node if node.head(db) == Head::Aggregate => {
                        pending.extend_from_slice(node.arguments(db))
                    }
                    node if node != NOTHING => return Some(split(db, node)),
                    _ => {}
                }
            }
        })
    }
}

fn split<'db>(db: &'db dyn Db, leaf: Term<'db>) -> (Term<'db>, bool) {
    match leaf.view(db) {
        (Head::Not, &[condition]) => (condition, false),
        _ => (leaf, true),
    }
}

fn side<'db>(db: &'db dyn Db, leaf: Term<'db>, depth: u32) -> usize {
    (fingerprint(db, split(db, leaf).0) >> depth) as usize & 1
}

fn insert<'db>(db: &'db dyn Db, node: Term<'db>, leaf: Term<'db>, depth: u32) -> Term<'db> {
    let mut children = [NOTHING; 2];
    match node.view(db) {
        _ if node == NOTHING => return leaf,
        (Head::Aggregate, both) => children.copy_from_slice(both),
        _ if depth == u64::BITS || split(db, node).0 == split(db, leaf).0 => return node,
        _ => children[side(db, node, depth)] = node,
    }
    let child = &mut children[side(db, leaf, depth)];
    *child = insert(db, *child, leaf, depth + 1);
    Term::new(db, Head::Aggregate, &children)
}
