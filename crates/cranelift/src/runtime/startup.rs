//! What happens before and after the program's `main`.
//!
//! The program runs on a thread of its own, since that is the portable way to a stack as deep as
//! the interpreter's. Below the room for frames lies a red zone, in which functions trap. It takes
//! the largest frame, and a call into C.

use cranelift_codegen::ir::{InstBuilder, Value, condcodes::IntCC, types::I32};

use super::{
    Routine,
    output::{self, TRAP_STATUS},
};
use crate::{
    abi::{WORD, WORD_BYTES, integer},
    emitter::Emitter,
    globals::Step,
    program::Reference,
};

/// Only the pages that a program reaches take memory. If the system refuses this much, it is
/// halved.
const FRAME_BYTES: u64 = 1 << 30;
const LEAST_FRAME_BYTES: u64 = 1 << 16;

/// What the C library may need at each end of the stack.
const ROOM_FOR_C: u64 = 1 << 20;

/// More than `pthread_attr_t` takes on any system.
const ATTRIBUTE_BYTES: u64 = 256;

fn red_zone_bytes(largest_frame: u64) -> u64 {
    largest_frame.next_multiple_of(ROOM_FOR_C) + ROOM_FOR_C
}

pub(super) fn main(out: &mut Emitter<'_, '_>, largest_frame: u64) -> Value {
    let attributes = out.buffer(ATTRIBUTE_BYTES);
    let thread = out.buffer(WORD_BYTES);
    out.perform("pthread_attr_init", &[attributes]);
    let first_try = out.word(FRAME_BYTES);
    let next_try = out.variable(first_try);
    out.repeat(|out| {
        let frame_bytes = out.builder.use_var(next_try);
        let stack_bytes = out.plus(frame_bytes, red_zone_bytes(largest_frame) + ROOM_FOR_C);
        out.perform("pthread_attr_setstacksize", &[attributes, stack_bytes]);
        let start = out.address(Routine::Start.into());
        let failure =
            out.evaluate("pthread_create", &[thread, attributes, start, frame_bytes], I32);
        let has_started = out.compare(IntCC::Equal, failure, 0);
        out.leave_if(has_started, |out| {
            let thread = out.load(WORD, thread, 0);
            let result = out.buffer(WORD_BYTES);
            out.perform("pthread_join", &[thread, result]);
            let status = out.load(I32, result, 0);
            out.ins().return_(&[status]);
        });
        let half = out.ins().ushr_imm_u(frame_bytes, 1);
        out.builder.def_var(next_try, half);
        out.compare(IntCC::UnsignedGreaterThanOrEqual, half, LEAST_FRAME_BYTES.into())
    });
    let stderr = out.stderr();
    out.put_text(stderr, "trap: out of memory: there is no room for the program's stack\n");
    out.constant(I32, TRAP_STATUS)
}

pub(super) fn start(out: &mut Emitter<'_, '_>, frame_bytes: Value, largest_frame: u64) -> Value {
    let zone = out.address(Reference::RedZone);
    let size = out.word(red_zone_bytes(largest_frame));
    let top = out.ins().get_stack_pointer(WORD);
    let zone_end = out.ins().isub(top, frame_bytes);
    let zone_start = out.ins().isub(zone_end, size);
    out.store(zone_start, zone, 0);
    out.store(size, zone, WORD_BYTES);

    let entry =
        out.program.module.entry.as_ref().expect("only a module with an entry point is started");
    let status = out.evaluate(out.program.reference(entry), &[], I32);

    let stdout = out.stdout();
    out.perform("fflush", &[stdout]);
    output::stop_if_a_write_failed(out);
    out.ins().uextend(WORD, status)
}

pub(super) fn fill_globals(out: &mut Emitter<'_, '_>) {
    let plans = out.program.globals.iter().enumerate();
    for (index, plan) in plans.filter(|(_, plan)| !plan.is_stored && !plan.steps.is_empty()) {
        let global = out.address(Reference::Global(index));
        for step in &plan.steps {
            match *step {
                Step::Write { offset, size, value } => {
                    let value = out.known(integer(size), value);
                    out.store(value, global, offset);
                }
                Step::Replicate { offset, size, stride } => {
                    let start = out.plus(global, offset);
                    out.replicate(start, stride, size);
                }
            }
        }
    }
}
