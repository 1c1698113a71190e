//! Keeping the number of jumps to one block small.
//!
//! Cranelift takes time for each pair of them, and the end of a long `else if` chain has thousands.

use cranelift_codegen::ir::{Block, InstBuilder};

use crate::emitter::Emitter;

pub(super) const MOST_JUMPS_TO_A_BLOCK: usize = 64;

/// A block, with the further blocks that only lead on to it.
pub(super) struct Funnel {
    pub(super) target: Block,
    inlets: Vec<Block>,
    jumps: usize,
}

impl Funnel {
    pub(super) fn new(target: Block) -> Funnel {
        Funnel { target, inlets: Vec::new(), jumps: 0 }
    }

    /// Where one more jump is to go.
    pub(super) fn inlet(&mut self, out: &mut Emitter<'_, '_>) -> Block {
        if self.jumps == MOST_JUMPS_TO_A_BLOCK {
            self.inlets.push(out.builder.create_block());
            self.jumps = 0;
        }
        self.jumps += 1;
        *self.inlets.last().unwrap_or(&self.target)
    }

    /// Fills the inlets in, when the last jump has been made.
    pub(super) fn close(&self, out: &mut Emitter<'_, '_>) {
        for &inlet in &self.inlets {
            out.enter(inlet);
            out.ins().jump(self.target, &[]);
        }
        out.builder.seal_block(self.target);
    }
}
