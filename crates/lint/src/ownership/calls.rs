//! What a call does to an owner.

use catalyst_mir::Operand;
use catalyst_ty::{Term, Ty, ownership::held_resource};

use super::{
    search::Search,
    state::{Event, Reach, State, Status},
};
use crate::{
    LintKind,
    callees::{
        frees_memory, has_cleanup_name, has_receiver, is_cleanup, lends_contents, may_clean_up,
        may_refill,
    },
    pointers::{holder, is_mutable_pointer},
};

impl<'db> Search<'_, 'db> {
    /// Runs a call, and gives what its result points to. A call of a pointer has no `function`.
    pub(super) fn call(
        &mut self,
        state: &mut State,
        function: Option<Term<'db>>,
        arguments: &[Operand<'db>],
        result: Ty<'db>,
        at: Event,
    ) -> Option<Reach> {
        let db = self.context.db;
        let mut borrowed = None;
        for (index, argument) in arguments.iter().enumerate() {
            let Some(local) = argument.place().and_then(holder) else { continue };
            let Some(reach) = state.pointee(local) else { continue };
            let is_mutable = is_mutable_pointer(db, argument.ty());
            let others = arguments[1..].iter().map(Operand::ty);
            let is_cleaned = function.is_some_and(|function| match (index, reach) {
                (0, Reach::Whole) => is_cleanup(db, function, others),
                (1, Reach::Heap(_)) => self.owner.is_pointer && frees_memory(db, function),
                _ => false,
            });
            if is_cleaned {
                self.clean_up(state, reach, at);
                continue;
            }
            let is_owner = matches!(reach, Reach::Around | Reach::Whole | Reach::Part);
            let may_be_cleanup =
                |function| has_cleanup_name(db, function) && !frees_memory(db, function);
            if is_owner
                && is_mutable
                && matches!(state.status, Status::Cleaned(_))
                && (reach == Reach::Around
                    || function.is_none_or(|function| may_refill(db, function, index)))
            {
                state.status = Status::Shared;
            }
            let used = Event { source: argument.source(), scope: at.scope };
            self.note_use(state, reach, used, self.is_named_borrower(local));
            // The search follows what the library lends, and notes where that escapes.
            self.findings.may_be_borrowed |= !result.is_number()
                && !matches!(result, Term::VOID | Term::BOOL)
                && !function.is_some_and(|function| lends_contents(db, function));

            let method = function.filter(|&function| index == 0 && has_receiver(db, function));
            let is_transfer = match method {
                _ if !is_owner => false,
                Some(method) if reach == Reach::Whole && lends_contents(db, method) => {
                    borrowed = matches!(state.status, Status::Live | Status::Shared)
                        .then_some(Reach::Heap(None));
                    false
                }
                Some(method) => {
                    may_be_cleanup(method)
                        || (is_mutable && (self.lends_resource(result) || may_clean_up(db, method)))
                }
                None => is_mutable || function.is_some_and(may_be_cleanup),
            };
            if is_transfer {
                self.transfer(state, reach, at);
            }
        }
        borrowed
    }

    /// Whether a result is a pointer through which a resource could be cleaned up.
    fn lends_resource(&self, result: Ty<'db>) -> bool {
        let db = self.context.db;
        let result = result.without_errors(db);
        let pointee = result.as_optional(db).unwrap_or(result).arguments(db).first();
        is_mutable_pointer(db, result) && pointee.is_some_and(|&ty| held_resource(db, ty).is_some())
    }

    fn clean_up(&mut self, state: &mut State, reach: Reach, at: Event) {
        self.findings.note_release(at);
        let first = match (reach, state.status) {
            (Reach::Heap(Some(first)), _) | (Reach::Whole, Status::Cleaned(first)) => first,
            (_, Status::Moved(moved)) => return self.note_deferred_move(moved, at),
            (_, Status::Vacant) => return,
            _ => {
                state.status = Status::Cleaned(at);
                for (_, reach) in
                    state.borrowers.iter_mut().filter(|(_, reach)| *reach == Reach::Heap(None))
                {
                    *reach = Reach::Heap(Some(at));
                }
                return;
            }
        };
        let body = self.context.body;
        let defer = match self.deferral(at.scope) {
            Some((_, true)) => return,
            Some((defer, false)) if !body.encloses(defer, first.scope) => Some(body[defer].source),
            _ => None,
        };
        let kind = LintKind::DoubleCleanup {
            binding: self.owner.word,
            cleanup: first.source,
            route: self.route(first, at),
            is_deferred: defer.is_some(),
        };
        self.findings.lints.push(self.context.lint(defer.unwrap_or(at.source), kind));
    }
}
