//! Allocating and filling memory.

use cranelift_codegen::ir::{InstBuilder, Value, condcodes::IntCC, types::I32};

use super::Routine;
use crate::{
    abi::{WORD, WORD_BYTES},
    emitter::Emitter,
};

/// What `malloc` gives to a block of at least this size.
const MALLOC_ALIGN: u128 = 16;

pub(super) fn allocate(out: &mut Emitter<'_, '_>, size: Value, align: Value) -> Value {
    let null = out.word(0);
    let ones = out.ins().popcnt(align);
    let is_invalid = out.compare(IntCC::NotEqual, ones, 1);
    out.leave_if(is_invalid, |out| _ = out.ins().return_(&[null]));

    // C may give null for no bytes, and may align a tiny block less.
    let size = out.ins().umax(size, align);
    let is_strict = out.compare(IntCC::UnsignedGreaterThan, align, MALLOC_ALIGN);
    out.leave_if(is_strict, |out| {
        let result = out.buffer(WORD_BYTES);
        let failure = out.evaluate("posix_memalign", &[result, align, size], I32);
        let block = out.load(WORD, result, 0);
        let block = out.ins().select(failure, null, block);
        out.ins().return_(&[block]);
    });
    out.evaluate("malloc", &[size], WORD)
}

/// Each copy doubles what is filled.
pub(super) fn replicate(out: &mut Emitter<'_, '_>, start: Value, stride: Value, size: Value) {
    let progress = out.variable(stride);
    out.repeat(|out| {
        let filled = out.builder.use_var(progress);
        let next = out.ins().iadd(start, filled);
        let left = out.ins().isub(size, filled);
        let count = out.ins().umin(filled, left);
        out.perform("memcpy", &[next, start, count]);
        let filled = out.ins().iadd(filled, count);
        out.builder.def_var(progress, filled);
        out.ins().icmp(IntCC::UnsignedLessThan, filled, size)
    });
}

impl Emitter<'_, '_> {
    /// Repeats the first `stride` of `size` bytes over the rest.
    pub(crate) fn replicate(&mut self, start: Value, stride: u64, size: u64) {
        let arguments = [start, self.word(stride), self.word(size)];
        self.perform(Routine::Replicate, &arguments);
    }
}
