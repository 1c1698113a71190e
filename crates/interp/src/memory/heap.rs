//! The heap, which knows how each block must be freed and who asked for it.

use super::{Memory, Region, addresses::Lookup};
use crate::fault::{Fault, bytes};

/// How a block was allocated, which is how it must be freed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Allocator {
    /// By the IR's `Allocate`.
    Raw { size: u64, align: u64 },
    /// By C's `malloc` or `calloc`.
    C,
}

#[derive(Clone, Copy)]
pub(crate) struct HeapBlock {
    pub(crate) allocator: Allocator,
    /// The calls that led to the allocation, as the machine numbers them.
    pub(crate) trace: u32,
}

/// How many freed blocks are remembered, to say where one was freed when it is used again.
const FREED_BLOCKS_KEPT: usize = 1 << 14;

#[derive(Clone, Copy)]
pub(crate) struct FreedBlock {
    base: u64,
    size: u64,
    pub(crate) allocating_trace: u32,
    pub(crate) freeing_trace: u32,
}

impl Memory {
    /// Gives null if there is no room, or if `align` is no power of two.
    pub(crate) fn allocate_on_heap(&mut self, size: u64, align: u64, block: HeapBlock) -> u64 {
        let Some(index) =
            align.is_power_of_two().then(|| self.allocate(Region::Heap, size, align)).flatten()
        else {
            return 0;
        };
        self.slots[index].heap_block = Some(block);
        self.slots[index].base
    }

    pub(crate) fn free(
        &mut self,
        address: u64,
        allocator: Allocator,
        trace: u32,
    ) -> Result<(), Fault> {
        const INVALID: &str = "invalid free";
        let found = match self.lookup(address) {
            Lookup::Dead(Region::Heap) => {
                return Err(Fault::new("double free", "the block was freed before")
                    .about(self.freed_block(address)));
            }
            Lookup::Live(index) => self.slots[index].heap_block.map(|block| (index, block)),
            _ => None,
        };
        let (index, block) =
            found.ok_or_else(|| Fault::new(INVALID, "the pointer is not from the heap"))?;
        let offset = address - self.slots[index].base;
        if offset > 0 {
            return Err(Fault::new(
                INVALID,
                format!("the pointer is {} past the start of its block", bytes(offset)),
            ));
        }
        if block.allocator != allocator {
            let message = format!(
                "allocated {}, but freed {}",
                describe(block.allocator),
                describe(allocator)
            );
            return Err(Fault::new(INVALID, message));
        }
        if self.freed.len() == FREED_BLOCKS_KEPT {
            self.freed.pop_front();
        }
        self.freed.push_back(FreedBlock {
            base: address,
            size: self.slots[index].size,
            allocating_trace: block.trace,
            freeing_trace: trace,
        });
        self.release(index);
        Ok(())
    }

    pub(super) fn freed_block(&self, address: u64) -> Option<FreedBlock> {
        self.freed
            .iter()
            .rfind(|block| address.wrapping_sub(block.base) < block.size.max(1))
            .copied()
    }

    /// The size and the trace of each block that has not been freed.
    pub(crate) fn live_heap_blocks(&self) -> impl Iterator<Item = (u64, u32)> {
        self.slots.iter().filter_map(|slot| Some((slot.size, slot.heap_block?.trace)))
    }
}

fn describe(allocator: Allocator) -> String {
    match allocator {
        Allocator::Raw { size, align } => format!("with size {size} and alignment {align}"),
        Allocator::C => "through C's allocator".to_owned(),
    }
}
