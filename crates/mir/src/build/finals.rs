//! `final` blocks, and what they take from outside.

use catalyst_ty::{
    programs::{LedgerNode, is_final},
    typed::{NodeId, NodeKind},
};
use rustc_hash::FxHashMap;

use super::Builder;
use crate::{Capture, LocalId, Rvalue, ScopeKind, Terminator};

#[derive(PartialEq, Eq, Hash)]
enum Captured {
    /// A local, and the fields that lead into it.
    Path(LocalId, Vec<u32>),
    Caller,
    Signer,
}

impl<'db> Builder<'db> {
    /// What the node reads from outside the block that it is in, if that is all it does.
    fn captured(&self, mut node: NodeId) -> Option<Captured> {
        let mut fields = Vec::new();
        while let NodeKind::Field(base, index) = self.typed[node].kind {
            fields.push(index);
            node = base;
        }
        let knows_callers = || !is_final(self.db, self.function);
        match self.typed[node].kind {
            NodeKind::Ledger(LedgerNode::Caller, _) if knows_callers() => Some(Captured::Caller),
            NodeKind::Ledger(LedgerNode::Signer, _) if knows_callers() => Some(Captured::Signer),
            // The block's own bindings are not declared yet.
            _ => Some(Captured::Path(self.named_local(node)?, fields)),
        }
    }

    /// A block takes just the fields that it reads, as the ledger publishes all that it is given.
    pub(super) fn final_block(&mut self, node: NodeId, code: &[NodeId]) -> Rvalue<'db> {
        let mut pending = code.to_vec();
        let mut captures = Vec::new();
        let mut locals = FxHashMap::default();
        let mut readers = FxHashMap::default();
        while let Some(current) = pending.pop() {
            let first_child = pending.len();
            match self.captured(current) {
                Some(captured) => {
                    let local = *locals.entry(captured).or_insert_with(|| {
                        let value = self.operand(current);
                        let local = self.graph.temporary(value.ty());
                        captures.push(Capture { value, local });
                        local
                    });
                    readers.insert(current, local);
                }
                None => self.typed[current].kind.for_each_child(|child| pending.push(child)),
            }
            pending[first_child..].reverse();
        }

        let result = self.graph.temporary(self.typed[node].ty);
        let entry = self.graph.label();
        let next = self.graph.label();
        self.at(node);
        self.graph.terminate(Terminator::Final { captures, entry, result, next });
        let outer = std::mem::replace(&mut self.captured, readers);
        self.subroutine(ScopeKind::Final, entry, code, Terminator::LeaveFinal);
        self.captured = outer;
        self.graph.enter(next);
        self.at(node);
        Rvalue::Use(self.graph.read(result))
    }
}
