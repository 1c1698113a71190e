//! Leaving blocks: `return`, `try`, `break`, `continue`, and the deferred actions on the way.

use catalyst_hir::ExprId;
use catalyst_ty::{
    Head, Term,
    layout::FAILED,
    term::Step,
    typed::{NodeId, NodeKind},
};

use super::Builder;
use crate::{BlockId, Defer, DeferId, Exit, Operand, Rvalue, ScopeKind, StatementKind, Terminator};

/// The loops and the pending actions around the code being built.
#[derive(Default)]
pub(super) struct Pending {
    /// Outermost first.
    stack: Vec<Enclosing>,
    defers: usize,
    errdefers: usize,
}

enum Enclosing {
    Loop { next: BlockId, end: BlockId },
    Action(Action),
}

struct Action {
    id: DeferId,
    source: ExprId,
    is_for_errors: bool,
    /// The exits that lead into it so far.
    exits: Vec<Exit>,
}

impl Pending {
    pub(super) fn depth(&self) -> usize {
        self.stack.len()
    }

    pub(super) fn enter_loop(&mut self, next: BlockId, end: BlockId) {
        self.stack.push(Enclosing::Loop { next, end });
    }

    pub(super) fn leave_loop(&mut self) {
        self.stack.pop();
    }

    fn count(&mut self, action: &Action) -> &mut usize {
        if action.is_for_errors { &mut self.errdefers } else { &mut self.defers }
    }
}

impl<'db> Builder<'db> {
    /// Builds code that no jump may leave, in a scope of its own.
    pub(super) fn subroutine(
        &mut self,
        kind: ScopeKind<'db>,
        entry: BlockId,
        code: &[NodeId],
        end: Terminator<'db>,
    ) {
        let outer = std::mem::take(&mut self.pending);
        self.graph.open_scope(kind, self.graph.source);
        self.graph.enter(entry);
        code.iter().for_each(|&node| self.run(node));
        self.run_deferred(0);
        self.graph.terminate(end);
        self.graph.close_scope();
        self.pending = outer;
    }

    pub(super) fn defer(&mut self, code: NodeId, is_for_errors: bool) {
        let id = DeferId(self.graph.body.defers.len() as u32);
        let action = Action { id, source: self.graph.source, is_for_errors, exits: Vec::new() };
        let entry = self.graph.label();
        let after = self.graph.label();
        self.graph.body.defers.push(Defer { entry, continuations: Vec::new() });
        self.graph.emit(StatementKind::Defer(id));
        self.graph.goto(after);
        self.subroutine(ScopeKind::Defer(id), entry, &[code], Terminator::LeaveDefer(id));
        self.graph.enter(after);
        *self.pending.count(&action) += 1;
        self.pending.stack.push(Enclosing::Action(action));
    }

    /// Goes to the next deferred action on the way out, or else to where the exit leads.
    pub(super) fn leave(&mut self, exit: Exit) {
        let exit =
            if exit == Exit::Fail && self.pending.errdefers == 0 { Exit::Return } else { exit };
        for enclosing in self.pending.stack.iter_mut().rev() {
            match (enclosing, exit) {
                (Enclosing::Action(action), _) if !action.is_for_errors || exit == Exit::Fail => {
                    if !action.exits.contains(&exit) {
                        action.exits.push(exit);
                    }
                    return self.graph.terminate(Terminator::EnterDefer(action.id, exit));
                }
                (Enclosing::Loop { end, .. }, Exit::Break) => return self.graph.goto(*end),
                (Enclosing::Loop { next, .. }, Exit::Continue) => return self.graph.goto(*next),
                (Enclosing::Action(_) | Enclosing::Loop { .. }, _) => {}
            }
        }
        match self.result {
            Some(result) if exit == Exit::Return => {
                self.graph.terminate(Terminator::Return(self.graph.read(result)))
            }
            _ => self.graph.unreachable(),
        }
    }

    /// Ends a block: runs the actions that were deferred since `depth`, and leads each exit on.
    pub(super) fn run_deferred(&mut self, depth: usize) {
        while self.pending.depth() > depth
            && let Some(Enclosing::Action(action)) = self.pending.stack.pop()
        {
            *self.pending.count(&action) -= 1;
            self.graph.source = action.source;
            let onward = self.graph.label();
            let mut continuations = Vec::new();
            if !action.is_for_errors && self.graph.is_open() {
                self.graph.terminate(Terminator::EnterDefer(action.id, Exit::Onward));
                continuations.push((Exit::Onward, onward));
            }
            self.graph.goto(onward);
            for exit in action.exits {
                let label = self.graph.label();
                self.graph.enter(label);
                self.leave(exit);
                continuations.push((exit, label));
            }
            continuations.sort_unstable();
            self.graph.body.defers[action.id.index()].continuations = continuations;
            self.graph.enter(onward);
        }
    }

    pub(super) fn return_statement(&mut self, node: NodeId, value: NodeId) {
        let exit =
            if self.pending.errdefers == 0 { Some(Exit::Return) } else { self.known_exit(value) };
        let result = self.rvalue(value);
        self.return_value(node, result, exit);
    }

    /// How returning a value leaves, unless only a run shows whether it is an error.
    fn known_exit(&self, value: NodeId) -> Option<Exit> {
        let value = &self.typed[value];
        let step = if let NodeKind::Coerce(_, coercion) = value.kind {
            Some(coercion.head(self.db))
        } else {
            None
        };
        match (value.ty.head(self.db), step) {
            (Head::ErrorUnion, Some(Head::Coercion(Step::WrapError))) => Some(Exit::Fail),
            (Head::ErrorUnion, Some(Head::Coercion(Step::Wrap))) => Some(Exit::Return),
            (Head::ErrorUnion, _) => None,
            _ if value.ty.is_error_set(self.db) => Some(Exit::Fail),
            _ => Some(Exit::Return),
        }
    }

    fn return_value(&mut self, node: NodeId, value: Rvalue<'db>, exit: Option<Exit>) {
        if self.pending.defers == 0 && (self.pending.errdefers == 0 || exit == Some(Exit::Return)) {
            let result = self.graph.operand(self.result_type, value, false);
            self.at(node);
            return self.graph.terminate(Terminator::Return(result));
        }
        let result = *self.result.get_or_insert_with(|| self.graph.result_local(self.result_type));
        self.graph.init(result, value);
        self.at(node);
        if exit.is_none() {
            let failed = self.graph.label();
            self.graph.require(Rvalue::HoldsPayload(self.graph.whole(result)), failed);
            self.leave(Exit::Return);
            self.graph.enter(failed);
        }
        self.leave(exit.unwrap_or(Exit::Fail));
    }

    pub(super) fn try_value(&mut self, node: NodeId, tried: NodeId) -> Rvalue<'db> {
        let union = self.place(tried, false);
        let then = self.graph.label();
        let otherwise = self.graph.label();
        self.at(node);
        let condition = self.graph.operand(Term::BOOL, Rvalue::HoldsPayload(union.clone()), false);
        self.graph.terminate(Terminator::Branch { condition, then, otherwise });

        self.graph.enter(otherwise);
        let error = self.error_of(union.clone());
        let error = self.graph.operand(error.ty, Rvalue::Use(Operand::Copy(error)), false);
        self.return_value(node, Rvalue::Variant(FAILED, error), Some(Exit::Fail));
        self.graph.enter(then);
        Rvalue::Use(Operand::Copy(self.payload(union)))
    }
}
