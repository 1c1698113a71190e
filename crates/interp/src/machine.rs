//! The state of a run, and its course from the entry point to the exit status.

mod c_library;
mod calls;
mod effects;
pub mod evaluation;
mod execute;
mod externs;
mod report;

use std::{cell::OnceCell, io::Write};

use catalyst_ir::{Module, Symbol};

use self::{
    execute::Event,
    externs::LinkedExtern,
    report::{AllocationTraces, Reporter},
};
use crate::{
    RunError,
    bytecode::{Arguments, Call, CallTarget, Code},
    chunk::Chunk,
    fault::Stop,
    image::Image,
    memory::Memory,
};

const TRAP_STATUS: i32 = 101;

/// A call in progress.
#[derive(Clone, Copy)]
struct Frame<'r> {
    code: &'r Code<'r>,
    /// The operation after the one that is running.
    next: usize,
    /// Where its registers start.
    base: usize,
    /// Where in the caller's registers the result goes.
    result: usize,
    /// How many locals the callers have in memory.
    older_locals: usize,
}

struct Machine<'m, 'r> {
    image: Image<'m>,
    memory: Memory,
    /// The bytecode of each function that has been called. It lies outside the machine so that
    /// frames can borrow it.
    codes: &'r [OnceCell<Box<Code<'m>>>],
    externs: Vec<Option<LinkedExtern>>,
    /// The registers of all frames. The first is the exit status.
    registers: Vec<Chunk>,
    frames: Vec<Frame<'r>>,
    traces: AllocationTraces,
    /// The line that is being printed.
    line: Vec<u8>,
    /// False at compile time.
    may_call_c: bool,
    stdout: &'r mut dyn Write,
    stderr: &'r mut dyn Write,
}

pub(crate) fn run(
    module: &Module,
    entry: &Symbol,
    stdout: &mut dyn Write,
    stderr: &mut dyn Write,
) -> Result<i32, RunError> {
    let mut memory = Memory::new(module.target);
    let codes: Vec<_> = module.functions.iter().map(|_| OnceCell::new()).collect();
    let mut reporter = Reporter::new(module, &codes);
    let outcome = match Image::load(module, &mut memory) {
        Ok(image) => {
            let mut machine = Machine::new(image, memory, &codes, stdout, stderr);
            match machine.run(entry) {
                Ok(status) | Err(Stop::Exit(status)) => {
                    reporter.leaks(&machine.memory, &machine.traces);
                    Ok(status)
                }
                Err(Stop::Trap(fault)) => {
                    reporter.trap(&fault, &machine.frames, &machine.traces);
                    Ok(TRAP_STATUS)
                }
                Err(Stop::Error(error)) => Err(*error),
            }
        }
        Err(fault) => {
            reporter.trap(&fault, &[], &AllocationTraces::default());
            Ok(TRAP_STATUS)
        }
    };

    // A trap is worth reporting even if the output before it is lost.
    let flushed = stdout.flush();
    let reported = stderr.write_all(&reporter.finish()).and_then(|()| stderr.flush());
    let status = outcome?;
    flushed.and(reported).map_err(RunError::Write)?;
    Ok(status)
}

impl<'m, 'r> Machine<'m, 'r> {
    fn new(
        image: Image<'m>,
        memory: Memory,
        codes: &'r [OnceCell<Box<Code<'m>>>],
        stdout: &'r mut dyn Write,
        stderr: &'r mut dyn Write,
    ) -> Machine<'m, 'r> {
        Machine {
            externs: vec![None; image.module.externs.len()],
            image,
            memory,
            codes,
            registers: vec![Chunk::UNDEFINED],
            frames: Vec::new(),
            traces: AllocationTraces::default(),
            line: Vec::new(),
            may_call_c: true,
            stdout,
            stderr,
        }
    }
    fn run(&mut self, entry: &Symbol) -> Result<i32, Stop> {
        let target = CallTarget::Direct(self.image.callable(entry));
        self.call(&Call { target, arguments: Arguments::new(Vec::new()), result: 0 }, 0, 1)?;
        while let Some(frame) = self.frames.last_mut() {
            let Frame { code, mut next, base, .. } = *frame;
            let registers = &mut self.registers[base..];
            // Matching the result at once lets each exit of the inner loop jump straight to its
            // arm.
            match execute::until_event::<false>(
                &code.operations,
                &mut next,
                registers,
                &mut self.memory,
                &mut 0,
            ) {
                Ok(Event::OutOfFuel) => unreachable!("only an evaluation is metered"),
                Ok(Event::Return(value)) => self.leave(*value),
                Ok(Event::Call(call)) => {
                    frame.next = next;
                    self.call(call, base, base + code.registers)?;
                }
                Ok(Event::Effect(effect)) => {
                    frame.next = next;
                    self.perform(effect, base)?;
                }
                Err(fault) => {
                    frame.next = next;
                    return Err(fault.into());
                }
            }
        }
        Ok(self.registers[0].defined("the exit status")? as i32)
    }
}
