//! Blocks, their statements and their terminators.

use catalyst_ir::{
    BinaryOp, BlockId, Constant, Operand, Statement, Terminator, Trap, Type, TypeKind,
};
use catalyst_mir::{self as mir, Traversal};
use catalyst_ty::Term;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Lowering,
    builder::{VOID, as_local, load},
    defers::Actions,
    frame::Value,
};
use crate::enums::case_tag;

/// The progress through the blocks of a body, or of a `final` block in it.
pub(super) struct Walk<'db> {
    traversal: Traversal<'db, 'db>,
    pub(super) blocks: FxHashMap<mir::BlockId, BlockId>,
    pub(super) actions: Actions,
    returns: Vec<Returned<'db>>,
}

/// A block of an inlined call that is set aside at its `return`, and the value that it returns.
pub(super) type Returned<'db> = (BlockId, Value<'db>);

impl<'db> Lowering<'db> {
    /// Lowers all that control reaches from a block, after the current one.
    pub(super) fn blocks_from(&mut self, entry: mir::BlockId) -> Vec<Returned<'db>> {
        let body = self.frame.body;
        let mut walk = Walk {
            traversal: Traversal::new(body),
            blocks: FxHashMap::default(),
            actions: Actions::default(),
            returns: Vec::new(),
        };
        self.jump(&mut walk, entry);
        while let Some(id) = walk.traversal.next() {
            let block = self.target(&mut walk, id);
            self.out.enter(block);
            if body[id].statements.iter().all(|statement| self.statement(statement).is_some()) {
                self.at(body[id].source);
                self.terminator(&mut walk, &body[id].terminator);
            }
            self.out.unreachable();
        }
        self.link_actions(&walk);
        walk.returns
    }

    /// The IR's block for one of the graph, which control can now reach.
    fn target(&mut self, walk: &mut Walk<'db>, block: mir::BlockId) -> BlockId {
        walk.traversal.reach(block);
        *walk.blocks.entry(block).or_insert_with(|| self.out.block())
    }

    fn jump(&mut self, walk: &mut Walk<'db>, block: mir::BlockId) {
        let target = self.target(walk, block);
        self.out.goto(target);
    }

    fn statement(&mut self, statement: &'db mir::Statement<'db>) -> Option<()> {
        self.at(statement.source);
        match &statement.kind {
            mir::StatementKind::Init(local, value) => self.initialize(*local, value)?,
            mir::StatementKind::Assign(target, value) => {
                let place = self.place(target)?;
                let value = self.compute(value, target.ty)?;
                let value = self.rvalue(value);
                match as_local(&place) {
                    Some(variable) => self.out.assign(variable, value),
                    None => {
                        let value = self.out.operand(self.ir_type(target.ty), value);
                        self.out.emit(Statement::Store(place, value));
                    }
                }
            }
            mir::StatementKind::CheckIndex(sequence, index) => {
                let index = self.operand(index)?;
                let length = self.length(sequence)?;
                self.out.assert(BinaryOp::Less, index, length, Trap::OutOfRange);
            }
            mir::StatementKind::CheckPresent(optional) => {
                let is_present = self.test_payload(optional)?;
                let is_present = self.out.operand(Type::bool(), is_present);
                self.out.emit(Statement::Assert(is_present, Trap::NullUnwrap));
            }
            mir::StatementKind::Discard(_) | mir::StatementKind::Defer(_) => {}
        }
        Some(())
    }

    fn initialize(&mut self, local: mir::LocalId, source: &'db mir::Rvalue<'db>) -> Option<()> {
        let declared = &self.frame.body[local];
        let value = self.compute(source, declared.ty)?;
        let needs_storage = match source {
            _ if declared.kind != mir::LocalKind::Temporary || declared.is_mutable => true,
            // The graph puts a constant in a temporary to give it another type, or else a place.
            mir::Rvalue::Use(mir::Operand::Constant(constant)) => constant.ty == declared.ty,
            mir::Rvalue::AddressOf(_) => !self.frame.forwards(local),
            _ => false,
        };
        if needs_storage {
            let local = self.local(local);
            self.out.assign(local, self.rvalue(value));
        } else {
            let value = self.settle(value, declared.ty);
            self.frame.set(local, value);
        }
        Some(())
    }

    fn terminator(
        &mut self,
        walk: &mut Walk<'db>,
        terminator: &'db mir::Terminator<'db>,
    ) -> Option<()> {
        match *terminator {
            mir::Terminator::Goto(target) => self.jump(walk, target),
            mir::Terminator::Branch { ref condition, then, otherwise } => {
                match self.operand(condition)? {
                    Operand::Constant(Constant::Bool(holds)) if condition.place().is_some() => {
                        self.jump(walk, if holds { then } else { otherwise })
                    }
                    condition => self.branch(walk, condition, then, otherwise),
                }
            }
            mir::Terminator::Comptime { condition, then, otherwise } => {
                let holds = self.frame.substitution.term(condition) == Term::TRUE;
                self.jump(walk, if holds { then } else { otherwise });
            }
            mir::Terminator::Switch { ref cases, otherwise, .. } if cases.is_empty() => {
                self.jump(walk, otherwise)
            }
            mir::Terminator::Switch { ref place, ref cases, otherwise } => {
                self.switch(walk, place, cases, otherwise)?
            }
            mir::Terminator::EnterDefer(defer, exit) => {
                walk.actions.entry(defer).or_default().arrivals.push((self.out.suspend()?, exit));
                walk.traversal.follow(terminator);
            }
            mir::Terminator::LeaveDefer(defer) => {
                walk.actions.entry(defer).or_default().end = self.out.suspend();
                walk.traversal.follow(terminator);
            }
            mir::Terminator::Final { ref captures, entry, result, next } => {
                self.final_block(captures, entry, result)?;
                self.jump(walk, next);
            }
            mir::Terminator::LeaveFinal => self.out.terminate(Terminator::Return(VOID))?,
            mir::Terminator::Return(ref result) if self.frame.is_inlined() => {
                let value = self.value(result)?;
                walk.returns.push((self.out.suspend()?, value));
            }
            mir::Terminator::Return(ref result) => {
                self.at(result.source());
                let result = self.operand(result)?;
                self.out.terminate(Terminator::Return(result))?
            }
            mir::Terminator::Unreachable => self.out.unreachable(),
        }
        Some(())
    }

    fn branch(
        &mut self,
        walk: &mut Walk<'db>,
        condition: Operand,
        then: mir::BlockId,
        otherwise: mir::BlockId,
    ) {
        let then = self.target(walk, then);
        let otherwise = self.target(walk, otherwise);
        self.out.terminate::<()>(Terminator::Branch { condition, then, otherwise });
    }

    fn switch(
        &mut self,
        walk: &mut Walk<'db>,
        tested: &mir::Place<'db>,
        cases: &[(mir::Case<'db>, mir::BlockId)],
        otherwise: mir::BlockId,
    ) -> Option<()> {
        let ty = self.ir_type(tested.ty);
        let place = self.place(tested)?;
        let (value, tag_constant) = self.out.tag(place.clone(), &ty).unzip();
        let value = value.unwrap_or_else(|| self.out.operand(ty.clone(), load(place)));

        // A case that an earlier one covers is left out.
        let mut covered = FxHashSet::default();
        let mut live = Vec::new();
        for &(case, block) in cases {
            let substituted = |value| self.frame.substitution.term(value);
            let constant = match (case, &tag_constant) {
                (mir::Case::Variant(index), tag) => tag.as_ref()?(index),
                (mir::Case::Value(value), Some(tag)) => tag(case_tag(self.db, substituted(value))?),
                (mir::Case::Value(value), None) => self.constants.scalar(substituted(value))?,
            };
            if covered.insert(constant.clone()) {
                live.push((constant, block));
            }
        }
        if *ty.kind() == TypeKind::Bool {
            let block_for = |value| {
                live.iter().find(|it| it.0 == Constant::Bool(value)).map_or(otherwise, |it| it.1)
            };
            self.branch(walk, value, block_for(true), block_for(false));
            return Some(());
        }
        let cases = live
            .into_iter()
            .map(|(constant, block)| (constant, self.target(walk, block)))
            .collect();
        let otherwise = self.target(walk, otherwise);
        self.out.terminate(Terminator::Switch { value, cases, otherwise })
    }
}
