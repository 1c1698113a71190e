//! Leaving blocks: `return`, `break`, `continue`, and the `defer`s on the way.
//!
//! Each deferred action is lowered once. Every way out of its block jumps to it, after noting in a local where to go on
//! from there, so code grows with the source and not with the number of exits times the number of `defer`s.

use catalyst_ir::{BlockId, Constant, LocalId, Operand, Rvalue, Terminator, Type};
use catalyst_ty::typed::NodeId;

use super::{Lowering, builder::Label};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Exit {
    /// The end of the block.
    Onward,
    Return,
    Break,
    Continue,
}

impl Exit {
    fn code(self) -> Constant {
        Constant::int(CODE_TYPE, self as u128)
    }
}

const CODE_TYPE: catalyst_ir::IntType = catalyst_ir::IntType { bits: 8, signed: false };

pub(super) enum Scope {
    Loop {
        next: Label,
        end: Label,
    },
    /// `arrivals` are the blocks that wait to jump to the action, each with where it is going.
    Defer {
        action: NodeId,
        arrivals: Vec<(BlockId, Exit)>,
    },
}

impl Lowering<'_> {
    pub(super) fn return_value(&mut self, value: Rvalue) {
        let ty = self.out.signature().result.clone();
        if !self.scopes.iter().rev().any(|scope| matches!(scope, Scope::Defer { .. })) {
            let result = self.out.operand(ty, value);
            self.out.terminate::<()>(Terminator::Return(result));
            return;
        }
        let returned = *self.returned.get_or_insert_with(|| self.out.local(ty, None));
        self.out.assign(returned, value);
        self.leave(Exit::Return);
    }

    /// Goes to the next deferred action on the way out, or else to the exit's end.
    pub(super) fn leave(&mut self, exit: Exit) {
        for scope in self.scopes.iter_mut().rev() {
            match (scope, exit) {
                (Scope::Defer { arrivals, .. }, _) => {
                    return arrivals.extend(self.out.suspend().map(|block| (block, exit)));
                }
                (Scope::Loop { end, .. }, Exit::Break) => return self.out.jump(end),
                (Scope::Loop { next, .. }, Exit::Continue) => return self.out.jump(next),
                _ => {}
            }
        }
        if let Some(returned) = self.returned {
            self.out.terminate::<()>(Terminator::Return(Operand::Local(returned)));
        }
    }

    /// Lowers the actions that were deferred since there were `depth` scopes. Gives `None` if control stops there.
    pub(super) fn run_deferred(&mut self, depth: usize) -> Option<()> {
        while self.scopes.len() > depth {
            self.leave(Exit::Onward);
            if let Some(Scope::Defer { action, arrivals }) = self.scopes.pop() {
                self.run_action(action, &arrivals);
            }
        }
        self.out.arrive(Label::default())
    }

    fn run_action(&mut self, action: NodeId, arrivals: &[(BlockId, Exit)]) -> Option<()> {
        let is_taken = |exit: &Exit| arrivals.iter().any(|(_, taken)| taken == exit);
        let exits: Vec<Exit> =
            [Exit::Return, Exit::Break, Exit::Continue, Exit::Onward].into_iter().filter(is_taken).collect();
        let (&last, others) = exits.split_last()?;
        let choice: Option<LocalId> = (!others.is_empty()).then(|| self.out.local(Type::int(CODE_TYPE), None));
        let mut start = Label::default();
        for &(block, exit) in arrivals {
            self.out.resume(block);
            choice.into_iter().for_each(|choice| self.out.assign(choice, Rvalue::Use(Operand::Constant(exit.code()))));
            if arrivals.len() > 1 {
                self.out.jump(&mut start);
            }
        }
        self.out.arrive(start)?;
        self.run(action)?;

        if let Some(choice) = choice {
            let cases: Vec<_> = others.iter().map(|exit| (exit.code(), self.out.block())).collect();
            let otherwise = self.out.block();
            self.out.terminate::<()>(Terminator::Switch {
                value: Operand::Local(choice),
                cases: cases.clone(),
                otherwise,
            });
            for (&exit, (_, block)) in others.iter().zip(cases) {
                self.out.enter(block);
                self.leave(exit);
            }
            self.out.enter(otherwise);
        }
        if last != Exit::Onward {
            self.leave(last);
        }
        Some(())
    }
}
