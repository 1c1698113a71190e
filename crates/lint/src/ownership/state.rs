//! What one path knows about an owner, and what all paths have shown.

use catalyst_hir::ExprId;
use catalyst_mir::{LocalId, ScopeId};

use crate::Lint;

/// A statement, by its source and its scope.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Event {
    pub(super) source: ExprId,
    pub(super) scope: ScopeId,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Status {
    /// It is out of scope, `null` or `undefined`.
    #[default]
    Vacant,
    /// It holds a resource that this function must clean up.
    Live,
    /// It may hold a resource, which someone else may clean up.
    Shared,
    Cleaned(Event),
    Moved(Event),
}

/// How a place lies to the owner.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    /// The struct of which the owner is a field.
    Around,
    /// The owner, or its payload.
    Whole,
    /// A part of it that holds a resource.
    Part,
    /// Any other part.
    Data,
    /// Memory that the owner's cleanup frees, and that cleanup if it has run.
    Heap(Option<Event>),
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct State {
    pub(super) status: Status,
    /// The locals that point to the owner or into it, in order.
    pub(super) borrowers: Vec<(LocalId, Reach)>,
}

impl State {
    pub(super) fn pointee(&self, local: LocalId) -> Option<Reach> {
        self.borrowers.iter().find(|&&(borrower, _)| borrower == local).map(|&(_, reach)| reach)
    }

    pub(super) fn point(&mut self, local: LocalId, reach: Option<Reach>) {
        self.borrowers.retain(|&(borrower, _)| borrower != local);
        if let Some(reach) = reach {
            let index = self.borrowers.partition_point(|&(borrower, _)| borrower < local);
            self.borrowers.insert(index, (local, reach));
        }
    }

    /// Stops following the memory of a value that the owner no longer holds.
    pub(super) fn forget_heap(&mut self) {
        self.borrowers.retain(|&(_, reach)| reach != Reach::Heap(None));
    }
}

#[derive(Default)]
pub(super) struct Findings<'db> {
    pub(super) lints: Vec<Lint<'db>>,
    /// For each path that leaks, the jump by which it leaves.
    pub(super) leaks: Vec<Option<ExprId>>,
    pub(super) overwrites: Vec<ExprId>,
    /// Each `move` after which a `defer` runs a cleanup, and that `defer`.
    pub(super) deferred_moves: Vec<(ExprId, ExprId)>,
    /// The moves after which the owner is assigned.
    pub(super) refilled: Vec<ExprId>,
    /// The first cleanup or transfer.
    pub(super) release: Option<ExprId>,
    /// The scope of each cleanup and transfer.
    pub(super) release_scopes: Vec<ScopeId>,
    /// A part of it is cleaned up or transferred.
    pub(super) is_taken_apart: bool,
    pub(super) is_reassigned: bool,
    /// Something other than a number has been read from it, which could outlive it.
    pub(super) may_be_borrowed: bool,
}

impl Findings<'_> {
    pub(super) fn note_release(&mut self, at: Event) {
        self.release.get_or_insert(at.source);
        self.release_scopes.push(at.scope);
    }
}
