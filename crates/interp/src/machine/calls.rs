//! Entering and leaving functions.

use catalyst_ir::Signature;

use super::{Frame, Machine};
use crate::{
    RunError,
    bytecode::{Arguments, Call, CallTarget, Code, Span},
    chunk::Chunk,
    compile::compile,
    fault::{Fault, Stop},
    image::{CallableIndex, SignatureId},
    limits,
};

const BAD_POINTER: &str = "call through a bad pointer";

impl<'m, 'r> Machine<'m, 'r> {
    /// Makes a call from the frame whose registers lie from `base` to `end`.
    #[inline(always)]
    pub(super) fn call(&mut self, call: &Call, base: usize, end: usize) -> Result<(), Stop> {
        let (index, expected) = match call.target {
            CallTarget::Direct(index) => (index, None),
            CallTarget::Pointer(register, signature) => {
                (self.callable_at(self.registers[base + register as usize])?, Some(signature))
            }
            CallTarget::Slot { vtable, offset, signature } => {
                let slot = self.registers[base + vtable as usize]
                    .defined("an address")?
                    .wrapping_add(offset);
                let address =
                    self.memory.load(slot, self.image.module.target.word_size() as usize)?;
                (self.callable_at(address)?, Some(signature))
            }
        };
        let code: &'r Code<'m> = match self.codes.get(index).map(|code| code.get()) {
            Some(Some(code)) => code,
            Some(None) => self.compile(index)?,
            None => return self.call_extern(index - self.codes.len(), expected, call, base),
        };
        if let Some(expected) = expected.filter(|expected| *expected != code.signature) {
            return Err(self
                .wrong_signature(&code.function.name, &code.function.signature, expected)
                .into());
        }
        Ok(self.enter(code, call, base, end)?)
    }

    #[inline(always)]
    fn callable_at(&self, pointer: Chunk) -> Result<CallableIndex, Fault> {
        let address = pointer.defined("the target of a call")?;
        self.image.callable_at(address).ok_or_else(|| no_function(address))
    }

    #[inline(always)]
    fn enter(
        &mut self,
        code: &'r Code<'m>,
        call: &Call,
        caller_base: usize,
        base: usize,
    ) -> Result<(), Fault> {
        let stack_bytes = base as u64 * 8 + self.memory.local_bytes() + code.frame_bytes;
        if self.frames.len() >= limits::CALL_DEPTH || stack_bytes > self.memory.stack_limit {
            return Err(self.too_deep());
        }
        if self.registers.len() < base + code.registers
            || self.frames.len() == self.frames.capacity()
        {
            self.grow_stack(base + code.registers)?;
        }

        let (older, registers) = self.registers.split_at_mut(base);
        let caller = &older[caller_base..];
        let filled = match &call.arguments {
            Arguments::Few(arguments) => {
                for (to, from) in registers.iter_mut().zip(arguments) {
                    to.set(caller[*from as usize]);
                }
                arguments.len()
            }
            Arguments::Many(spans) => copy_spans(caller, spans, registers),
        };
        registers[filled..code.local_registers].fill(Chunk::UNDEFINED);
        for &(register, bits) in &code.constants {
            registers[register as usize] = Chunk::new(bits);
        }

        let result = caller_base + call.result as usize;
        self.frames.push(Frame {
            code,
            next: 0,
            base,
            result,
            older_locals: self.memory.local_count(),
        });
        Ok(())
    }

    #[inline(always)]
    pub(super) fn leave(&mut self, value: Span) {
        let Some(frame) = self.frames.pop() else { return };
        match value.count {
            0 => {}
            1 => {
                let value = self.registers[frame.base + value.first as usize];
                self.registers[frame.result].set(value);
            }
            _ => self.registers.copy_within(value.range(frame.base), frame.result),
        }
        self.memory.release_locals(frame.older_locals);
    }

    #[cold]
    fn compile(&mut self, index: CallableIndex) -> Result<&'r Code<'m>, Stop> {
        let function = &self.image.module.functions[index];
        if function.needs_ledger() {
            return Err(RunError::NeedsLedger { function: function.name.clone() }.into());
        }
        let code = compile(index, &mut self.image, &mut self.memory)?;
        Ok(self.codes[index].get_or_init(|| Box::new(code)))
    }

    #[cold]
    fn grow_stack(&mut self, registers: usize) -> Result<(), Fault> {
        let missing = registers.saturating_sub(self.registers.len());
        self.registers
            .try_reserve(missing)
            .and(self.frames.try_reserve(1))
            .map_err(|_| host_is_full())?;
        self.registers.resize(self.registers.len() + missing, Chunk::UNDEFINED);
        Ok(())
    }

    #[cold]
    fn too_deep(&self) -> Fault {
        Fault::stack_overflow(match self.frames.len() {
            limits::CALL_DEPTH => format!("calls are nested over {} deep", limits::CALL_DEPTH),
            _ => format!("the frames take over {} MiB", self.memory.stack_limit >> 20),
        })
    }

    #[cold]
    pub(super) fn wrong_signature(
        &self,
        name: &str,
        actual: &Signature,
        expected: SignatureId,
    ) -> Fault {
        let expected = self.image.signature(expected).map(Signature::to_string).unwrap_or_default();
        Fault::new(BAD_POINTER, format!("`{name}` is `{actual}`, but is called as `{expected}`"))
    }
}

/// Gives the number of registers that it filled.
#[inline(never)]
fn copy_spans(source: &[Chunk], spans: &[Span], target: &mut [Chunk]) -> usize {
    spans.iter().fold(0, |filled, span| {
        target[filled..][..span.count as usize].copy_from_slice(&source[span.range(0)]);
        filled + span.count as usize
    })
}

#[cold]
fn no_function(address: u64) -> Fault {
    Fault::new(
        BAD_POINTER,
        if address == 0 { "it is null" } else { "it does not point to a function" },
    )
}

#[cold]
pub(super) fn host_is_full() -> Fault {
    Fault::stack_overflow("there is no memory for another frame")
}
