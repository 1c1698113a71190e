//! Finding, reading and writing locals and places.

use catalyst_ir::{LocalId, Place, PlaceBase, Projection};

use super::{Compiler, frame::Home};
use crate::{
    bytecode::{Operation, Register},
    chunk,
};

/// Where a value is while the function runs.
#[derive(Clone, Copy)]
pub(super) enum Location {
    /// In registers of its own.
    Registers(Register),
    /// Inside a larger value in registers, this many bytes from the start of the frame.
    Part(u32),
    Memory {
        pointer: Register,
        offset: u64,
    },
}

impl Location {
    /// The part of this value that starts `distance` bytes into it.
    pub(super) fn part(self, distance: u64) -> Location {
        match self {
            Location::Registers(first) => Location::Part(first * 8 + distance as u32),
            Location::Part(byte) => Location::Part(byte + distance as u32),
            Location::Memory { pointer, offset } => {
                Location::Memory { pointer, offset: offset + distance }
            }
        }
    }
}

impl Compiler<'_, '_> {
    /// Emits what a call does first: it gives the locals in memory their allocations, and their
    /// arguments.
    pub(super) fn allocate_locals(&mut self) {
        for (id, local) in (0..).map(LocalId).zip(&self.function.locals) {
            if let Home::Memory { pointer, argument } = self.frame.home(id) {
                let size = local.ty.size() as u32;
                let align = local.ty.align() as u32;
                self.emit(Operation::AllocateLocal { to: pointer, size, align });
                if let Some(argument) = argument {
                    self.write(self.local(id), argument, local.ty.size());
                }
            }
        }
    }

    pub(super) fn local(&self, local: LocalId) -> Location {
        match self.frame.home(local) {
            Home::Registers(first) => Location::Registers(first),
            Home::Memory { pointer, .. } => Location::Memory { pointer, offset: 0 },
        }
    }

    pub(super) fn local_value(&mut self, local: LocalId) -> Register {
        self.value_at(self.local(local), self.function.local_type(local).size())
    }

    pub(super) fn place(&mut self, place: &Place) -> Location {
        let (mut location, mut ty) = match &place.base {
            PlaceBase::Local(local) => (self.local(*local), self.function.local_type(*local)),
            PlaceBase::Deref(pointer, ty) => {
                (Location::Memory { pointer: self.local_value(*pointer), offset: 0 }, ty)
            }
        };
        for &step in &place.path {
            let (part, distance) = ty.project(step).expect("a verified path fits its type");
            ty = part;
            location = match (step, location) {
                (Projection::Index(index), Location::Memory { pointer, offset }) => {
                    let to = self.frame.scratch(8);
                    let index = self.local_value(index);
                    self.emit(Operation::Offset { to, pointer, index, stride: part.size() });
                    Location::Memory { pointer: to, offset }
                }
                _ => location.part(distance),
            };
        }
        location
    }

    pub(super) fn address_into(&mut self, to: Register, location: Location) {
        match location {
            Location::Memory { pointer, offset: 0 } => self.copy(to, pointer, 8),
            Location::Memory { pointer, offset } => {
                let index = self.frame.constant(1, false);
                self.emit(Operation::Offset { to, pointer, index, stride: offset });
            }
            _ => unreachable!("a local whose address is taken is in memory"),
        }
    }

    /// Registers that hold the value at a location: its own if it has some, or else a copy.
    pub(super) fn value_at(&mut self, location: Location, size: u64) -> Register {
        match location {
            Location::Registers(first) => first,
            Location::Part(byte) if byte.is_multiple_of(8) && size.is_multiple_of(8) => byte / 8,
            _ => {
                let to = self.frame.scratch(size);
                self.read_into(to, location, size);
                to
            }
        }
    }

    pub(super) fn read_into(&mut self, to: Register, location: Location, size: u64) {
        let operation = match location {
            _ if size == 0 => return,
            Location::Registers(from) => return self.copy(to, from, size),
            Location::Part(byte) if size == 8 && byte.is_multiple_of(8) => {
                Operation::Copy { to, from: byte / 8 }
            }
            Location::Part(from_byte) if size <= 8 => {
                Operation::Extract { to, from_byte, size: size as u8 }
            }
            Location::Part(from_byte) => {
                Operation::CopyBytes { to_byte: to * 8, from_byte, size: size as u32 }
            }
            Location::Memory { pointer, offset } if size <= 8 => {
                Operation::Load { to, pointer, offset: capped(offset), size: size as u8 }
            }
            Location::Memory { pointer, offset } => {
                Operation::LoadBytes { to, pointer, offset: capped(offset), size: size as u32 }
            }
        };
        self.emit(operation);
    }

    pub(super) fn write(&mut self, location: Location, from: Register, size: u64) {
        let operation = match location {
            _ if size == 0 => return,
            Location::Registers(to) => return self.copy(to, from, size),
            Location::Part(byte) if size == 8 && byte.is_multiple_of(8) => {
                Operation::Copy { to: byte / 8, from }
            }
            Location::Part(to_byte) if size <= 8 => {
                Operation::Insert { to_byte, from, size: size as u8 }
            }
            Location::Part(to_byte) => {
                Operation::CopyBytes { to_byte, from_byte: from * 8, size: size as u32 }
            }
            Location::Memory { pointer, offset } if size <= 8 => {
                Operation::Store { from, pointer, offset: capped(offset), size: size as u8 }
            }
            Location::Memory { pointer, offset } => {
                Operation::StoreBytes { from, pointer, offset: capped(offset), size: size as u32 }
            }
        };
        self.emit(operation);
    }

    /// Copies whole registers. Those of two values are either the same or apart.
    pub(super) fn copy(&mut self, to: Register, from: Register, size: u64) {
        match chunk::count(size) as u32 {
            _ if to == from => {}
            count @ ..=3 => (0..count).for_each(|index| {
                self.emit(Operation::Copy { to: to + index, from: from + index })
            }),
            count => self.emit(Operation::CopyBytes {
                to_byte: to * 8,
                from_byte: from * 8,
                size: count * 8,
            }),
        }
    }
}

/// No allocation is this large, so an access at the cap traps just as one beyond it would.
fn capped(offset: u64) -> u32 {
    u32::try_from(offset).unwrap_or(u32::MAX)
}
