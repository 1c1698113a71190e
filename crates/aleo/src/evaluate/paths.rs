//! The conditions under which code runs, as a tree with a leaf for each path that is still being
//! followed.
//!
//! Every input that has not halted takes exactly one leaf. So a leaf that is all that remains of
//! its parent can take the parent's place, which is how code after a branch becomes unconditional
//! again.

use crate::circuit::{Circuit, Wire};

/// The default is the root, which every input takes.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Path(usize);

struct Node {
    parent: Path,
    depth: usize,
    /// What tells it from the rest of its parent.
    condition: Wire,
    /// All the conditions from the root.
    guard: Wire,
    children: usize,
    /// Whether some of its inputs have joined a path outside it.
    has_lost_inputs: bool,
}

pub(super) struct Paths(Vec<Node>);

impl Paths {
    pub(super) fn new() -> Paths {
        let condition = Wire::TRUE;
        let guard = Wire::TRUE;
        Paths(vec![Node {
            parent: Path(0),
            depth: 0,
            condition,
            guard,
            children: 0,
            has_lost_inputs: false,
        }])
    }

    pub(super) fn guard(&self, path: Path) -> Wire {
        self.0[path.0].guard
    }

    pub(super) fn depth(&self, path: Path) -> usize {
        self.0[path.0].depth
    }

    /// The part of a path where the condition holds.
    pub(super) fn narrow(&mut self, circuit: &mut Circuit, parent: Path, condition: Wire) -> Path {
        let depth = self.depth(parent) + 1;
        let guard = circuit.and(self.guard(parent), condition);
        self.0[parent.0].children += 1;
        self.0.push(Node { parent, depth, condition, guard, children: 0, has_lost_inputs: false });
        Path(self.0.len() - 1)
    }

    /// Moves a leaf as far up as it can go.
    pub(super) fn widen(&mut self, mut leaf: Path) -> Path {
        while leaf != Path(0) {
            let parent = self.0[leaf.0].parent;
            let node = &mut self.0[parent.0];
            if node.children != 1 || node.has_lost_inputs {
                break;
            }
            node.children = 0;
            leaf = parent;
        }
        leaf
    }

    pub(super) fn end(&mut self, mut leaf: Path) {
        while leaf != Path(0) && self.0[leaf.0].children == 0 {
            leaf = self.0[leaf.0].parent;
            self.0[leaf.0].children -= 1;
        }
    }

    /// Makes one leaf of two, and gives a wire that is true if the first was taken and false if the
    /// second was.
    pub(super) fn join(&mut self, circuit: &mut Circuit, leaves: [Path; 2]) -> (Path, Wire) {
        let mut ancestors = leaves;
        let mut conditions = [Wire::TRUE; 2];
        while ancestors[0] != ancestors[1] {
            let deeper = usize::from(self.depth(ancestors[1]) > self.depth(ancestors[0]));
            let node = &mut self.0[ancestors[deeper].0];
            node.has_lost_inputs = true;
            conditions[deeper] = circuit.and(conditions[deeper], node.condition);
            ancestors[deeper] = node.parent;
        }
        let either = circuit.or(conditions[0], conditions[1]);
        let is_second_simpler = self.depth(leaves[1]) < self.depth(leaves[0]);
        let is_first = if is_second_simpler { circuit.not(conditions[1]) } else { conditions[0] };
        let joined = self.narrow(circuit, ancestors[0], either);
        leaves.into_iter().for_each(|leaf| self.end(leaf));
        (self.widen(joined), is_first)
    }
}
