//! Mappings, storage variables and vectors.

use catalyst_hir::{BinaryOp, ExprId, IntTy, Item};

use super::{Handle, Target};
use crate::{
    Term,
    infer::{Checker, calls::CallSite, meaning::Meaning},
    programs::{Access, LedgerNode, ProgramProblem, State, state},
    typed::{NodeId, NodeKind},
};

impl<'db> Checker<'db> {
    /// A storage variable is read by naming it. The others have methods.
    pub(super) fn state_meaning(
        &mut self,
        expr: ExprId,
        item: Item<'db>,
        target: Option<Target>,
    ) -> Meaning<'db> {
        let State::Variable(ty) = state(self.db, item).value else {
            return Meaning::Ledger(Handle::State(item, target));
        };
        let read =
            LedgerNode::State { state: item, access: Access::Read, is_foreign: target.is_some() };
        Meaning::Value(self.ledger_node(
            expr,
            read,
            target.into_iter().flatten(),
            Term::optional(self.db, ty),
        ))
    }

    /// `state.method(arguments)`, if it has that method.
    pub(in crate::infer) fn state_call(
        &mut self,
        call: CallSite<'_, 'db>,
        item: Item<'db>,
        target: Option<Target>,
    ) -> Option<NodeId> {
        let db = self.db;
        let state = state(self.db, item).value;
        let index = Term::int(IntTy::U32);
        let &(_, access) =
            state.accesses().iter().find(|(name, _)| name == self.code.word(call.callee))?;
        let (key, value) = match state {
            State::Mapping { key, value } => (key, value),
            State::Variable(element) | State::Vector(element) => (index, element),
        };
        let (parameters, result): (&[_], _) = match access {
            Access::Get => (&[key], value),
            Access::GetOrUse => (&[key, value], value),
            Access::Contains => (&[key], Term::BOOL),
            Access::Set => (&[key, value], Term::VOID),
            Access::Remove => (&[key], Term::VOID),
            Access::Element => (&[key], Term::optional(db, value)),
            Access::Length => (&[], index),
            Access::Push | Access::Read | Access::Write => (&[value], Term::VOID),
        };
        if access.writes() && target.is_some() {
            self.report(call.callee, ProgramProblem::ForeignWrite(item).into());
            return Some(self.abandon_call(call));
        }
        if !self.has_count(call, None, parameters.len()) {
            return Some(self.abandon_call(call));
        }
        let arguments = call
            .arguments
            .iter()
            .zip(parameters)
            .map(|(&argument, &ty)| self.coerced(argument, ty));
        let children: Vec<NodeId> = target.into_iter().flatten().chain(arguments).collect();
        Some(self.ledger_node(
            call.expr,
            LedgerNode::State { state: item, access, is_foreign: target.is_some() },
            children,
            result,
        ))
    }

    /// `place = value`, if the place is a storage variable. `null` empties it.
    pub(in crate::infer) fn storage_assignment(
        &mut self,
        expr: ExprId,
        place: NodeId,
        op: Option<BinaryOp>,
        value: ExprId,
    ) -> Option<NodeId> {
        let NodeKind::Ledger(LedgerNode::State { state, access: Access::Read, is_foreign }, _) =
            self.at(place).kind
        else {
            return None;
        };
        if is_foreign {
            self.report(self.at(place).source, ProgramProblem::ForeignWrite(state).into());
        }
        if is_foreign || op.is_some_and(|op| !self.check_operator(expr, op, self.type_of(place))) {
            return Some(self.abandon(expr, [value]));
        }
        let value = self.coerced(value, self.type_of(place));
        Some(self.ledger_node(
            expr,
            LedgerNode::State { state, access: Access::Write, is_foreign },
            [value],
            Term::VOID,
        ))
    }
}
