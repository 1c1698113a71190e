//! How allocations get their addresses, and how an address leads back to one.
//!
//! On a 64-bit target the top bits of an address are the index of a slot in the table of
//! allocations, and the rest an offset into that slot's *window*. Each allocation of a slot lies
//! above the one before it, so no address is ever used twice and one comparison finds both a stale
//! pointer and an overrun.
//!
//! A 32-bit target has no room for that. Its allocations are looked up in an ordered map, and its
//! addresses are used again, as late as possible.

use std::{collections::BTreeMap, ops::Range};

use super::Region;

pub(super) const WINDOW_BITS: u32 = 38;
pub(super) const WINDOW_MASK: u64 = (1 << WINDOW_BITS) - 1;

/// A slot whose next allocation would start this far into its window is not used again.
pub(super) const WINDOW_SPENT: u64 = 1 << 37;

/// Pointer arithmetic stops here: past every allocation of the window, and well short of the next
/// window.
pub(super) const WINDOW_FAR_END: u64 = 3 << 36;

/// The unused bytes after each allocation, which keep a pointer past its end from pointing into
/// another.
pub(super) const GAP: u64 = 16;

/// Below this an address counts as null plus an offset. Functions have the addresses from here on.
pub(crate) const NULL_PAGE_END: u64 = 1 << 16;

/// The address space of a 32-bit target.
pub(super) struct NarrowSpace {
    /// By start address, the slot of each live allocation and the end of the gap after it.
    live: BTreeMap<u64, (usize, u64)>,
    /// For each region, where the search for room starts.
    cursors: [u64; 3],
    /// For each region, the end of all addresses that were ever given out.
    reached: [u64; 3],
}

fn bounds(region: Region) -> Range<u64> {
    match region {
        Region::Static => 0x1000_0000..0x5800_0000,
        Region::Stack => 0x5800_0000..0x8000_0000,
        Region::Heap => 0x8000_0000..0xffff_0000,
    }
}

impl NarrowSpace {
    pub(super) fn new() -> NarrowSpace {
        let starts = Region::ALL.map(|region| bounds(region).start);
        NarrowSpace { live: BTreeMap::new(), cursors: starts, reached: starts }
    }

    /// Finds the next room after the last allocation, going round the region once.
    pub(super) fn insert(
        &mut self,
        region: Region,
        size: u64,
        align: u64,
        slot: usize,
    ) -> Option<u64> {
        let bounds = bounds(region);
        let index = region as usize;
        for mut cursor in [self.cursors[index], bounds.start] {
            loop {
                let start = cursor.next_multiple_of(align);
                let end = start + size + GAP;
                if end > bounds.end {
                    break;
                }
                match self.live.range(..end).next_back() {
                    Some((_, &(_, taken_until))) if taken_until > start => cursor = taken_until,
                    _ => {
                        self.live.insert(start, (slot, end));
                        self.cursors[index] = end;
                        self.reached[index] = self.reached[index].max(end);
                        return Some(start);
                    }
                }
            }
        }
        None
    }

    pub(super) fn remove(&mut self, start: u64) {
        self.live.remove(&start);
    }

    pub(super) fn lookup(&self, address: u64) -> Lookup {
        match self.live.range(..=address).next_back() {
            Some((_, &(slot, end))) if address < end => Lookup::Live(slot),
            _ => Region::ALL
                .into_iter()
                .find(|region| {
                    (bounds(*region).start..self.reached[*region as usize]).contains(&address)
                })
                .map_or(Lookup::Nothing, Lookup::Dead),
        }
    }
}

/// What an address belongs to.
pub(super) enum Lookup {
    /// The allocation in this slot, though it may lie past its end.
    Live(usize),
    /// An allocation that has ended.
    Dead(Region),
    Nothing,
}
