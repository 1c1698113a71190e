//! Linking deferred actions to the exits that run them.
//!
//! Each action is lowered once. If the instance reaches it by several exits, each notes in a local
//! where to go on from there.

use std::collections::BTreeMap;

use catalyst_ir::{BlockId, Constant, IntType, Operand, Rvalue, Terminator, Type};
use catalyst_mir::{DeferId, Exit};

use super::{Lowering, blocks::Walk};

const CODE_TYPE: IntType = IntType { bits: 8, signed: false };

fn code(exit: Exit) -> Constant {
    Constant::int(CODE_TYPE, exit as u128)
}

pub(super) type Actions = BTreeMap<DeferId, Action>;

/// The blocks of an action that are set aside until all its exits are known.
#[derive(Default)]
pub(super) struct Action {
    /// The blocks that jump to it, each with where it is going.
    pub(super) arrivals: Vec<(BlockId, Exit)>,
    /// Its last block, unless it never ends.
    pub(super) end: Option<BlockId>,
}

impl<'db> Lowering<'db> {
    pub(super) fn link_actions(&mut self, walk: &Walk<'db>) {
        let body = self.frame.body;
        for (&id, action) in &walk.actions {
            let is_taken = |exit| {
                action.end.is_some() && action.arrivals.iter().any(|&(_, taken)| taken == exit)
            };
            let taken = body[id].continuations.iter().filter(|&&(exit, _)| is_taken(exit));
            let mut cases: Vec<_> =
                taken.map(|(exit, block)| (code(*exit), walk.blocks[block])).collect();
            let choice = (cases.len() > 1).then(|| self.out.local(Type::int(CODE_TYPE), None));
            for &(block, exit) in &action.arrivals {
                self.out.resume(block);
                if let Some(choice) = choice {
                    self.out.assign(choice, Rvalue::Use(Operand::Constant(code(exit))));
                }
                self.out.goto(walk.blocks[&body[id].entry]);
            }
            if let (Some(end), Some((_, otherwise))) = (action.end, cases.pop()) {
                self.out.resume(end);
                self.out.terminate::<()>(match choice {
                    Some(choice) => {
                        Terminator::Switch { value: Operand::Local(choice), cases, otherwise }
                    }
                    None => Terminator::Goto(otherwise),
                });
            }
        }
    }
}
