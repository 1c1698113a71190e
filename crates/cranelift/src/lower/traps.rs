//! Traps. The text of each is made at compile time, and a failed check only says which to print.

use catalyst_ir::{Operand, Trap};
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Value, condcodes::IntCC};

use super::{Lowering, funnel::MOST_JUMPS_TO_A_BLOCK};
use crate::{
    abi::{WORD, WORD_BYTES},
    emitter::Emitter,
    program::Reference,
    runtime::{NO_MESSAGE, Routine},
};

const STACK_OVERFLOW: &str = "stack overflow";

/// The traps of a function, and of all that is inlined into it.
pub(super) struct Traps {
    function: usize,
    /// For each trap, the reason and then the place, each followed by a zero.
    pub(super) texts: Vec<u8>,
    /// The blocks that traps without a message end in. Each takes an offset into the texts.
    shared: Vec<Block>,
    jumps: usize,
}

impl Traps {
    pub(super) fn new(function: usize) -> Traps {
        Traps { function, texts: Vec::new(), shared: Vec::new(), jumps: 0 }
    }

    pub(super) fn finish(&self, out: &mut Emitter<'_, '_>) {
        for &block in &self.shared {
            out.enter(block);
            let offset = out.builder.block_params(block)[0];
            let nothing = out.word(NO_MESSAGE);
            self.raise(out, offset, [nothing; 2]);
        }
    }

    fn jump(&mut self, out: &mut Emitter<'_, '_>, offset: u64) {
        if self.jumps.is_multiple_of(MOST_JUMPS_TO_A_BLOCK) {
            let block = out.builder.create_block();
            out.builder.append_block_param(block, WORD);
            out.builder.set_cold_block(block);
            self.shared.push(block);
        }
        let block = self.shared[self.jumps / MOST_JUMPS_TO_A_BLOCK];
        self.jumps += 1;
        let offset = out.word(offset);
        out.ins().jump(block, &[BlockArg::Value(offset)]);
    }

    fn raise(&self, out: &mut Emitter<'_, '_>, offset: Value, [message, length]: [Value; 2]) {
        let texts = out.address(Reference::TrapTexts(self.function));
        let text = out.ins().iadd(texts, offset);
        out.perform(Routine::Trap, &[text, message, length]);
        out.unreachable();
    }
}

impl<'m> Lowering<'_, 'm, '_> {
    /// Adds the text for a trap at the current position, and gives its offset.
    fn trap_text(&mut self, reason: &str) -> u64 {
        let origin = &self.out.program.module.origins[&self.function.symbol];
        let offset = self.traps.texts.len();
        let line = origin.line_of(self.position);
        let column = self.position.column;
        let text = format!(
            "trap: {reason}\0\n  at {}:{line}:{column} in {}\n\0",
            origin.file, self.function.name
        );
        self.traps.texts.extend(text.as_bytes());
        offset as u64
    }

    fn stop_if(&mut self, condition: Value, reason: &str) {
        let offset = self.trap_text(reason);
        self.out.leave_if(condition, |out| self.traps.jump(out, offset));
    }

    pub(super) fn trap_if(&mut self, condition: Value, reason: Trap) {
        self.stop_if(condition, reason.description());
    }

    pub(super) fn trap(&mut self, reason: Trap, message: Option<&'m [Operand; 2]>) {
        let offset = self.trap_text(reason.description());
        let Some([pointer, length]) = message else { return self.traps.jump(self.out, offset) };
        let offset = self.out.word(offset);
        let message = [self.scalar(pointer), self.scalar(length)];
        self.traps.raise(self.out, offset, message);
    }

    pub(super) fn overflow_the_stack(&mut self) {
        let offset = self.trap_text(STACK_OVERFLOW);
        self.traps.jump(self.out, offset);
    }

    /// Testing a range, and not a limit, leaves the stacks of C's own threads alone.
    pub(super) fn check_the_stack(&mut self) {
        let zone = self.out.address(Reference::RedZone);
        let pointer = self.out.ins().get_stack_pointer(WORD);
        let start = self.out.load(WORD, zone, 0);
        let size = self.out.load(WORD, zone, WORD_BYTES);
        let distance = self.out.ins().isub(pointer, start);
        let is_inside = self.out.ins().icmp(IntCC::UnsignedLessThan, distance, size);
        self.stop_if(is_inside, STACK_OVERFLOW);
    }
}
