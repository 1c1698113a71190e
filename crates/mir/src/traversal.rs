//! Visiting the blocks that control can reach.

use std::{cmp::Reverse, collections::BinaryHeap};

use rustc_hash::FxHashSet;

use crate::{BlockId, Body, DeferId, Exit, Terminator};

/// A worklist that yields each block once, earliest first, and only after a block that leads to it.
///
/// A deferred action leads on only to the continuations of the exits that were seen to enter it.
pub struct Traversal<'a, 'db> {
    body: &'a Body<'db>,
    pending: BinaryHeap<Reverse<BlockId>>,
    seen: FxHashSet<BlockId>,
    entered: FxHashSet<(DeferId, Exit)>,
    finished: FxHashSet<DeferId>,
}

impl<'a, 'db> Traversal<'a, 'db> {
    pub fn new(body: &'a Body<'db>) -> Traversal<'a, 'db> {
        Traversal {
            body,
            pending: BinaryHeap::new(),
            seen: FxHashSet::default(),
            entered: FxHashSet::default(),
            finished: FxHashSet::default(),
        }
    }

    pub fn reach(&mut self, block: BlockId) {
        if self.seen.insert(block) {
            self.pending.push(Reverse(block));
        }
    }

    pub fn has_entered(&self, defer: DeferId, exit: Exit) -> bool {
        self.entered.contains(&(defer, exit))
    }

    /// Notes that an action runs for an exit, without reaching the action's start.
    pub fn note_entered(&mut self, defer: DeferId, exit: Exit) {
        self.entered.insert((defer, exit));
        if self.finished.contains(&defer) {
            self.body[defer].continuation(exit).into_iter().for_each(|block| self.reach(block));
        }
    }

    /// Reaches every block that may run after a terminator, in any instance.
    pub fn follow(&mut self, terminator: &Terminator<'db>) {
        let body = self.body;
        match *terminator {
            Terminator::Goto(target) => self.reach(target),
            Terminator::Branch { then: first, otherwise: second, .. }
            | Terminator::Comptime { then: first, otherwise: second, .. }
            | Terminator::Final { entry: first, next: second, .. } => {
                self.reach(first);
                self.reach(second);
            }
            Terminator::Switch { ref cases, otherwise, .. } => {
                cases.iter().for_each(|&(_, target)| self.reach(target));
                self.reach(otherwise);
            }
            Terminator::EnterDefer(defer, exit) => {
                self.reach(body[defer].entry);
                self.note_entered(defer, exit);
            }
            Terminator::LeaveDefer(defer) => {
                self.finished.insert(defer);
                for &(exit, continuation) in &body[defer].continuations {
                    if self.has_entered(defer, exit) {
                        self.reach(continuation);
                    }
                }
            }
            Terminator::LeaveFinal | Terminator::Return(_) | Terminator::Unreachable => {}
        }
    }
}

impl Iterator for Traversal<'_, '_> {
    type Item = BlockId;

    fn next(&mut self) -> Option<BlockId> {
        self.pending.pop().map(|Reverse(block)| block)
    }
}
