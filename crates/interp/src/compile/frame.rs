//! Which registers hold a function's locals, constants and intermediate values.

use catalyst_ir::{Function, LocalId, PlaceBase, Projection, Rvalue, Statement};
use rustc_hash::FxHashMap;

use crate::{
    bytecode::Register,
    chunk,
    fault::{Fault, bytes},
    limits,
};

#[derive(Clone, Copy)]
pub(super) enum Home {
    Registers(Register),
    /// In an allocation of its own, whose address is in `pointer`. A parameter arrives in
    /// `argument`.
    Memory {
        pointer: Register,
        argument: Option<Register>,
    },
}

#[derive(Default)]
pub(super) struct FrameLayout {
    homes: Vec<Home>,
    local_registers: u64,
    registers: u64,
    /// What the locals in memory count against the stack's limit.
    memory_bytes: u64,
    /// By their bits and whether they take two registers.
    constants: FxHashMap<(u128, bool), Register>,
    /// By their number of registers.
    free_scratch: FxHashMap<u64, Vec<Register>>,
    used_scratch: Vec<(u64, Register)>,
}

impl FrameLayout {
    /// Once this succeeds, the size of every local fits a `u32`.
    pub(super) fn new(function: &Function) -> Result<FrameLayout, Fault> {
        let mut frame = FrameLayout::default();
        let parameters = function.signature.parameters.iter();
        let arguments: Vec<_> =
            parameters.map(|parameter| frame.reserve(chunk::count(parameter.size()))).collect();
        for (index, (local, is_in_memory)) in
            function.locals.iter().zip(locals_in_memory(function)).enumerate()
        {
            let argument = arguments.get(index).copied();
            let home = if is_in_memory {
                frame.memory_bytes = frame
                    .memory_bytes
                    .saturating_add(local.ty.size() + limits::ALLOCATION_OVERHEAD);
                Home::Memory { pointer: frame.reserve(1), argument }
            } else {
                Home::Registers(
                    argument.unwrap_or_else(|| frame.reserve(chunk::count(local.ty.size()))),
                )
            };
            frame.homes.push(home);
        }
        frame.local_registers = frame.registers;
        frame.checked_bytes(function)?;
        Ok(frame)
    }

    pub(super) fn home(&self, local: LocalId) -> Home {
        self.homes[local.0 as usize]
    }

    pub(super) fn constant(&mut self, bits: u128, is_wide: bool) -> Register {
        self.constants.get(&(bits, is_wide)).copied().unwrap_or_else(|| {
            let register = self.reserve(1 + u64::from(is_wide));
            self.constants.insert((bits, is_wide), register);
            register
        })
    }

    /// Registers for `size` bytes, until the next [`FrameLayout::release_scratch`].
    pub(super) fn scratch(&mut self, size: u64) -> Register {
        let count = chunk::count(size);
        let register = self
            .free_scratch
            .get_mut(&count)
            .and_then(Vec::pop)
            .unwrap_or_else(|| self.reserve(count));
        self.used_scratch.push((count, register));
        register
    }

    pub(super) fn release_scratch(&mut self) {
        for (count, register) in self.used_scratch.drain(..) {
            self.free_scratch.entry(count).or_default().push(register);
        }
    }

    pub(super) fn local_registers(&self) -> usize {
        self.local_registers as usize
    }

    pub(super) fn registers(&self) -> usize {
        self.registers as usize
    }

    pub(super) fn constants(&self) -> Box<[(Register, u64)]> {
        let words = self.constants.iter().flat_map(|(&(bits, is_wide), &register)| {
            [(register, bits as u64)]
                .into_iter()
                .chain(is_wide.then_some((register + 1, (bits >> 64) as u64)))
        });
        words.collect()
    }

    /// The size of the frame, if the stack could hold it.
    pub(super) fn checked_bytes(&self, function: &Function) -> Result<u64, Fault> {
        let size = self.registers.saturating_mul(8).saturating_add(self.memory_bytes);
        if size > limits::STACK_BYTES {
            return Err(Fault::stack_overflow(format!(
                "`{}` needs a frame of {}",
                function.name,
                bytes(size)
            )));
        }
        Ok(size)
    }

    fn reserve(&mut self, count: u64) -> Register {
        // A frame past the limit is refused before it runs. Until then its numbers only have to
        // stay small.
        let first = self.registers.min(limits::STACK_BYTES / 8) as Register;
        self.registers = self.registers.saturating_add(count);
        first
    }
}

/// For each local, whether its address is taken or it is indexed, which registers cannot be.
fn locals_in_memory(function: &Function) -> Vec<bool> {
    let mut is_in_memory = vec![false; function.locals.len()];
    for instruction in function.blocks.iter().flat_map(|block| &block.instructions) {
        if let Some(place) = instruction.statement.place()
            && let PlaceBase::Local(local) = place.base
        {
            is_in_memory[local.0 as usize] |=
                matches!(instruction.statement, Statement::Assign(_, Rvalue::AddressOf(_)))
                    || place.path.iter().any(|step| matches!(step, Projection::Index(_)));
        }
    }
    is_in_memory
}
