//! Byte-addressed memory in which every access is checked against its allocation.

mod access;
mod addresses;
mod heap;

use std::collections::VecDeque;

use catalyst_ir::Target;

use self::addresses::{
    GAP, Lookup, NarrowSpace, WINDOW_BITS, WINDOW_FAR_END, WINDOW_MASK, WINDOW_SPENT,
};
pub(crate) use self::{
    addresses::NULL_PAGE_END,
    heap::{Allocator, FreedBlock, HeapBlock},
};
use crate::{
    chunk::{self, Chunk},
    limits,
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Region {
    Static,
    Stack,
    Heap,
}

impl Region {
    const ALL: [Region; 3] = [Region::Static, Region::Stack, Region::Heap];
}

/// Holds one allocation after another, all of one region.
struct Slot {
    /// The address of the allocation, or while there is none, the lowest that the next may have.
    base: u64,
    /// Zero while there is no allocation, so that every access fails its bounds check.
    size: u64,
    chunks: Vec<Chunk>,
    region: Region,
    is_live: bool,
    is_writable: bool,
    /// It is a global that no access may touch.
    is_withheld: bool,
    heap_block: Option<HeapBlock>,
}

impl Slot {
    fn new(index: usize, region: Region) -> Slot {
        let base = (index as u64) << WINDOW_BITS;
        Slot {
            base,
            size: 0,
            chunks: Vec::new(),
            region,
            is_live: false,
            is_writable: true,
            is_withheld: false,
            heap_block: None,
        }
    }
}

/// A slot keeps a buffer of up to this many chunks for its next allocation.
const KEPT_CHUNKS: usize = 16;

pub(crate) struct Memory {
    /// The first slot stays empty: its window holds null, the functions, and all of a 32-bit
    /// address space.
    slots: Vec<Slot>,
    /// For each region, the slots without an allocation.
    vacant: [Vec<usize>; 3],
    /// For each region, the bytes that count against its limit.
    used: [u64; 3],
    /// The slots of the address-taken locals of all calls in progress, oldest first.
    locals: Vec<usize>,
    /// The latest, oldest first.
    freed: VecDeque<FreedBlock>,
    narrow: Option<NarrowSpace>,
    /// How far into a window pointer arithmetic may lead.
    far_end: u64,
    pub(crate) static_limit: u64,
    pub(crate) stack_limit: u64,
}

impl Memory {
    pub(crate) fn new(target: Target) -> Memory {
        let is_narrow = target.word_size() == 4;
        Memory {
            slots: vec![Slot::new(0, Region::Static)],
            vacant: Default::default(),
            used: [0; 3],
            locals: Vec::new(),
            freed: VecDeque::new(),
            narrow: is_narrow.then(NarrowSpace::new),
            far_end: if is_narrow { u32::MAX.into() } else { WINDOW_FAR_END },
            static_limit: limits::STATIC_BYTES,
            stack_limit: limits::STACK_BYTES,
        }
    }

    /// The address `distance` bytes past a pointer. It saturates, so that a huge index cannot reach
    /// another window.
    #[inline(always)]
    pub(crate) fn offset(&self, address: u64, distance: u64) -> u64 {
        address & !WINDOW_MASK | (address & WINDOW_MASK).saturating_add(distance).min(self.far_end)
    }

    /// Undefined memory that lasts for the whole run.
    pub(crate) fn allocate_static(
        &mut self,
        size: u64,
        align: u64,
        is_writable: bool,
    ) -> Option<u64> {
        let index = self.allocate(Region::Static, size, align)?;
        self.slots[index].is_writable = is_writable;
        Some(self.slots[index].base)
    }

    /// The contents of what [`Memory::allocate_static`] gave, to set them whether or not the
    /// program may.
    pub(crate) fn static_contents(&mut self, address: u64) -> &mut [Chunk] {
        let Lookup::Live(index) = self.lookup(address) else {
            unreachable!("static memory is never released")
        };
        &mut self.slots[index].chunks
    }

    /// Makes every access to a static allocation fail. Its address stays valid.
    pub(crate) fn withhold(&mut self, address: u64) {
        if let Lookup::Live(index) = self.lookup(address) {
            self.slots[index].size = 0;
            self.slots[index].is_withheld = true;
        }
    }

    /// Undefined memory that lasts until [`Memory::release_locals`].
    pub(crate) fn allocate_local(&mut self, size: u64, align: u64) -> Option<u64> {
        let index = self.allocate(Region::Stack, size, align)?;
        self.locals.push(index);
        Some(self.slots[index].base)
    }

    pub(crate) fn local_count(&self) -> usize {
        self.locals.len()
    }

    pub(crate) fn local_bytes(&self) -> u64 {
        self.used[Region::Stack as usize]
    }

    /// Ends all locals but the oldest `kept`.
    #[inline(always)]
    pub(crate) fn release_locals(&mut self, kept: usize) {
        while self.locals.len() > kept
            && let Some(index) = self.locals.pop()
        {
            self.release(index);
        }
    }

    /// Gives the slot, or none if the region's limit or the host refuses.
    fn allocate(&mut self, region: Region, size: u64, align: u64) -> Option<usize> {
        let used = self.used[region as usize]
            .saturating_add(size)
            .saturating_add(limits::ALLOCATION_OVERHEAD);
        let limit = match region {
            Region::Static => self.static_limit,
            Region::Stack => self.stack_limit,
            Region::Heap => limits::HEAP_BYTES,
        };
        if used > limit || align > limit {
            return None;
        }
        if self.vacant[region as usize].is_empty() {
            self.slots.try_reserve(1).ok()?;
            self.vacant[region as usize].push(self.slots.len());
            self.slots.push(Slot::new(self.slots.len(), region));
        }
        let index = *self.vacant[region as usize].last()?;
        let slot = &mut self.slots[index];
        let chunk_count = chunk::count(size) as usize;
        slot.chunks.try_reserve_exact(chunk_count).ok()?;
        slot.base = match &mut self.narrow {
            Some(space) => space.insert(region, size, align.max(GAP), index)?,
            None => (slot.base + align.max(GAP) - 1) & !(align.max(GAP) - 1),
        };
        slot.chunks.resize(chunk_count, Chunk::UNDEFINED);
        (slot.size, slot.is_live) = (size, true);
        self.vacant[region as usize].pop();
        self.used[region as usize] = used;
        Some(index)
    }

    fn release(&mut self, index: usize) {
        let slot = &mut self.slots[index];
        if let Some(space) = &mut self.narrow {
            space.remove(slot.base);
        }
        self.used[slot.region as usize] -= slot.size + limits::ALLOCATION_OVERHEAD;
        slot.base += slot.size + GAP;
        (slot.size, slot.is_live, slot.heap_block) = (0, false, None);
        slot.chunks.clear();
        if slot.chunks.capacity() > KEPT_CHUNKS {
            slot.chunks = Vec::new();
        }
        if slot.base & WINDOW_MASK < WINDOW_SPENT {
            self.vacant[slot.region as usize].push(index);
        }
    }

    fn lookup(&self, address: u64) -> Lookup {
        if let Some(space) = &self.narrow {
            return space.lookup(address);
        }
        let index = (address >> WINDOW_BITS) as usize;
        match self.slots.get(index) {
            Some(slot) if address < slot.base => Lookup::Dead(slot.region),
            Some(slot) if slot.is_live => Lookup::Live(index),
            _ => Lookup::Nothing,
        }
    }
}
