//! Printing, the heap, and the IR's own traps.

use std::io::Write;

use super::Machine;
use crate::{
    arithmetic::{Number, float_value},
    bytecode::{Bytes, Effect, PrintItem, Register},
    chunk::{self, Chunk},
    fault::{Fault, Stop},
    memory::{Allocator, HeapBlock},
};

const OUTPUT: &str = "the output";

impl Machine<'_, '_> {
    /// Performs an effect for the frame whose registers start at `base`.
    #[inline(never)]
    pub(super) fn perform(&mut self, effect: &Effect, base: usize) -> Result<(), Stop> {
        let value =
            |register: Register, user| self.registers[base + register as usize].defined(user);
        match *effect {
            Effect::Print(ref items) => {
                self.line.clear();
                for (index, item) in items.iter().enumerate() {
                    if index > 0 {
                        self.line.push(b' ');
                    }
                    self.append_item(item, base)?;
                }
                self.line.push(b'\n');
                self.stdout.write_all(&self.line)?;
            }
            Effect::ReportError(error) => {
                let name = self.image.error_name(value(error, OUTPUT)?)?;
                self.stdout.flush()?;
                self.stderr.write_all(format!("error: {name}\n").as_bytes())?;
            }
            Effect::Allocate { to, size, align } => {
                let size = value(size, "an allocation")?;
                let align = value(align, "an allocation")?;
                self.registers[base + to as usize] =
                    Chunk::new(self.allocate(size, align, Allocator::Raw { size, align }));
            }
            Effect::Free { pointer, size, align } => {
                let allocator =
                    Allocator::Raw { size: value(size, "a free")?, align: value(align, "a free")? };
                self.free(value(pointer, "a free")?, allocator)?;
            }
            Effect::Trap { reason, message: None } => return Err(Fault::from(reason).into()),
            Effect::Trap { reason, message: Some(message) } => {
                self.line.clear();
                self.append_bytes(message, base)?;
                return Err(Fault::new(reason.description(), &self.line).into());
            }
        }
        Ok(())
    }

    /// Allocates on the heap, and notes who asked in case the block leaks.
    pub(super) fn allocate(&mut self, size: u64, align: u64, allocator: Allocator) -> u64 {
        let trace = self.traces.record(&self.frames);
        self.memory.allocate_on_heap(size, align, HeapBlock { allocator, trace })
    }

    pub(super) fn free(&mut self, address: u64, allocator: Allocator) -> Result<(), Fault> {
        let trace = self.traces.record(&self.frames);
        self.memory.free(address, allocator, trace)
    }

    fn append_item(&mut self, item: &PrintItem, base: usize) -> Result<(), Stop> {
        let registers = &self.registers[base..];
        match *item {
            PrintItem::Bytes(bytes) => self.append_bytes(bytes, base)?,
            PrintItem::Bool(register) => {
                write!(self.line, "{}", registers[register as usize].defined(OUTPUT)? != 0)?
            }
            PrintItem::Error(register) => {
                let name = self.image.error_name(registers[register as usize].defined(OUTPUT)?)?;
                self.line.extend_from_slice(name.as_bytes());
            }
            PrintItem::Number(register, number) => {
                let bits = chunk::scalar(&registers[register as usize..], number.is_wide());
                let bits = bits.ok_or_else(|| Fault::undefined(OUTPUT))?;
                match number {
                    Number::Int(int) if int.signed => {
                        write!(self.line, "{}", int.sign_extend(bits))?
                    }
                    Number::Int(_) => write!(self.line, "{bits}")?,
                    Number::Float(float) => match float_value(float, bits as u64) {
                        value if value.is_nan() => self.line.extend_from_slice(b"nan"),
                        value => write!(self.line, "{value:.6}")?,
                    },
                }
            }
        }
        Ok(())
    }

    fn append_bytes(&mut self, bytes: Bytes, base: usize) -> Result<(), Fault> {
        let length = self.registers[base + bytes.length as usize].defined(OUTPUT)?;
        if length == 0 {
            return Ok(());
        }
        let address = self.registers[base + bytes.pointer as usize].defined("an address")?;
        self.memory.append_bytes(address, length, OUTPUT, &mut self.line)
    }
}
