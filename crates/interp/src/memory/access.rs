//! Checked reads and writes. Every size is above zero unless a function says otherwise.

use super::{
    Memory, NULL_PAGE_END, Region, Slot,
    addresses::{Lookup, WINDOW_BITS},
};
use crate::{
    chunk::{self, Chunk},
    fault::{Fault, FaultKind, bytes},
};

impl Slot {
    /// The offset of an access that lies within the allocation.
    #[inline(always)]
    fn offset_of(&self, address: u64, size: u64) -> Option<usize> {
        let offset = address.wrapping_sub(self.base);
        (offset < self.size && size <= self.size - offset).then_some(offset as usize)
    }
}

impl Memory {
    /// The allocation that holds `size` bytes at `address`, and their offset in it.
    #[inline(always)]
    pub(crate) fn readable(&self, address: u64, size: u64) -> Result<(&[Chunk], usize), Fault> {
        if let Some(slot) = self.slots.get((address >> WINDOW_BITS) as usize)
            && let Some(offset) = slot.offset_of(address, size)
        {
            return Ok((&slot.chunks, offset));
        }
        let (index, offset) = self.locate_by_lookup(address, size)?;
        Ok((&self.slots[index].chunks, offset))
    }

    #[inline(always)]
    pub(crate) fn writable(
        &mut self,
        address: u64,
        size: u64,
    ) -> Result<(&mut [Chunk], usize), Fault> {
        let index = (address >> WINDOW_BITS) as usize;
        let (index, offset) =
            match self.slots.get(index).and_then(|slot| slot.offset_of(address, size)) {
                Some(offset) => (index, offset),
                None => self.locate_by_lookup(address, size)?,
            };
        let slot = &mut self.slots[index];
        if !slot.is_writable {
            return Err(Fault::new(
                "write to read-only memory",
                "it holds a constant, a string or a vtable",
            ));
        }
        Ok((&mut slot.chunks, offset))
    }

    /// Reads 1 to 8 bytes.
    #[inline(always)]
    pub(crate) fn load(&self, address: u64, size: usize) -> Result<Chunk, Fault> {
        let (chunks, offset) = self.readable(address, size as u64)?;
        Ok(chunk::read(chunks, offset, size))
    }

    /// Appends bytes that `user` needs to be defined. Any address will do for none.
    pub(crate) fn append_bytes(
        &self,
        address: u64,
        size: u64,
        user: &str,
        output: &mut Vec<u8>,
    ) -> Result<(), Fault> {
        if size > 0 {
            let (chunks, start) = self.readable(address, size)?;
            for (offset, step) in chunk::steps(start, start + size as usize) {
                output.extend_from_slice(
                    &chunk::read(chunks, offset, step).defined(user)?.to_le_bytes()[..step],
                );
            }
        }
        Ok(())
    }

    /// The way of every bad access, and of every access on a 32-bit target.
    #[cold]
    fn locate_by_lookup(&self, address: u64, size: u64) -> Result<(usize, usize), Fault> {
        const OUTSIDE: &str = "access outside an allocation";
        Err(match self.lookup(address) {
            Lookup::Live(index) if self.slots[index].is_withheld => {
                Fault::new(OUTSIDE, "the global can change at run time")
                    .of_kind(FaultKind::Withheld)
            }
            Lookup::Live(index) => {
                let slot = &self.slots[index];
                if let Some(offset) = slot.offset_of(address, size) {
                    return Ok((index, offset));
                }
                let owner = match slot.region {
                    Region::Static => "a global",
                    Region::Stack => "a local",
                    Region::Heap => "a heap block",
                };
                let offset = address - slot.base;
                Fault::new(
                    OUTSIDE,
                    format!(
                        "{} at offset {offset} of {owner} of {}",
                        bytes(size),
                        bytes(slot.size)
                    ),
                )
            }
            Lookup::Dead(Region::Heap) => {
                Fault::new("use after free", "the pointer is to a block that was freed")
                    .about(self.freed_block(address))
            }
            Lookup::Dead(Region::Stack) => Fault::new(
                "access to a dead frame",
                "the pointer is to a local of a function that has returned",
            ),
            _ if address < NULL_PAGE_END => Fault::new(OUTSIDE, "the pointer is null"),
            _ => Fault::new(OUTSIDE, format!("there is no data at address {address:#x}")),
        })
    }
}
