//! Stack traces, for traps and for leaks.

use std::{cell::OnceCell, cmp::Reverse};

use catalyst_ir::Module;
use rustc_hash::FxHashMap;

use super::Frame;
use crate::{
    bytecode::Code,
    fault::{Fault, bytes},
    memory::Memory,
};

/// The generated function that calls `main`. It is no part of the program as its author sees it.
const ENTRY_NAME: &str = "<entry>";

/// A long trace shows this many frames at each end.
const FRAMES_AT_EACH_END: usize = 10;

/// Enough frames to get from the raw heap, through an allocator and a box, to the program's own
/// code.
const FRAMES_OF_AN_ALLOCATION: usize = 6;

const LEAKS_SHOWN: usize = 10;

/// A function's index and the index of one of its operations.
type Site = (u32, u32);

type Trace = [Option<Site>; FRAMES_OF_AN_ALLOCATION];

fn site(frame: &Frame<'_>) -> Site {
    (frame.code.index as u32, frame.next.saturating_sub(1) as u32)
}

/// Numbers the different traces that lead to allocations and frees, in the order in which they
/// first did.
#[derive(Default)]
pub(super) struct AllocationTraces {
    numbers: FxHashMap<Trace, u32>,
}

impl AllocationTraces {
    pub(super) fn record(&mut self, frames: &[Frame<'_>]) -> u32 {
        let mut sites = frames.iter().rev().map(site);
        let next_number = self.numbers.len() as u32;
        *self.numbers.entry(std::array::from_fn(|_| sites.next())).or_insert(next_number)
    }
}

/// Collects what goes to standard error when a run ends.
pub(super) struct Reporter<'m, 'r> {
    module: &'m Module,
    codes: &'r [OnceCell<Box<Code<'m>>>],
    text: Vec<u8>,
}

impl<'m, 'r> Reporter<'m, 'r> {
    pub(super) fn new(module: &'m Module, codes: &'r [OnceCell<Box<Code<'m>>>]) -> Self {
        Reporter { module, codes, text: Vec::new() }
    }

    pub(super) fn finish(self) -> Vec<u8> {
        self.text
    }

    pub(super) fn trap(&mut self, fault: &Fault, frames: &[Frame<'_>], traces: &AllocationTraces) {
        self.text.extend([b"trap: ", fault.text(), b"\n"].concat());
        let sites: Vec<Site> =
            frames.iter().rev().map(site).filter(|site| self.is_shown(*site)).collect();
        self.frames(&sites);
        let Some(block) = fault.freed_block() else { return };
        for (heading, wanted) in
            [("it was freed", block.freeing_trace), ("it was allocated", block.allocating_trace)]
        {
            self.line(heading.into());
            traces
                .numbers
                .iter()
                .filter(|(_, number)| **number == wanted)
                .for_each(|(trace, _)| self.trace(trace));
        }
    }

    fn trace(&mut self, trace: &Trace) {
        let sites: Vec<Site> =
            trace.iter().flatten().copied().filter(|site| self.is_shown(*site)).collect();
        self.frames(&sites);
    }

    /// Lists what is still allocated, by trace, the most bytes first.
    pub(super) fn leaks(&mut self, memory: &Memory, traces: &AllocationTraces) {
        let mut totals = vec![(0, 0); traces.numbers.len()];
        for (size, trace) in memory.live_heap_blocks() {
            let (bytes, blocks) = &mut totals[trace as usize];
            (*bytes, *blocks) = (*bytes + size, *blocks + 1);
        }
        let mut leaks: Vec<_> =
            traces.numbers.iter().filter(|(_, number)| totals[**number as usize].1 > 0).collect();
        leaks.sort_by_key(|(_, number)| (Reverse(totals[**number as usize].0), **number));

        let (shown, others) = leaks.split_at(leaks.len().min(LEAKS_SHOWN));
        for (trace, number) in shown {
            self.line(format!("leak: {}, allocated", amount(totals[**number as usize])));
            self.trace(trace);
        }
        let others = others.iter().map(|(_, number)| totals[**number as usize]);
        if let Some(total) = others.reduce(|sum, next| (sum.0 + next.0, sum.1 + next.1)) {
            self.line(format!("leak: {}, allocated elsewhere", amount(total)));
        }
    }

    fn is_shown(&self, (function, _): Site) -> bool {
        let function = &self.module.functions[function as usize];
        function.name != ENTRY_NAME && function.symbol.as_str() != ENTRY_NAME
    }

    fn frames(&mut self, sites: &[Site]) {
        let elided = sites.len().saturating_sub(2 * FRAMES_AT_EACH_END);
        if elided > 1 {
            self.each_frame(&sites[..FRAMES_AT_EACH_END]);
            self.line(format!("  ... {elided} more frames"));
            self.each_frame(&sites[FRAMES_AT_EACH_END + elided..]);
        } else {
            self.each_frame(sites);
        }
    }

    fn each_frame(&mut self, sites: &[Site]) {
        for &(function, operation) in sites {
            let code =
                self.codes[function as usize].get().expect("a function that ran has been compiled");
            let origin = &self.module.origins[&code.function.symbol];
            let position = code.positions[operation as usize];
            let line = origin.line_of(position);
            self.line(format!(
                "  at {}:{line}:{} in {}",
                origin.file, position.column, code.function.name
            ));
        }
    }

    fn line(&mut self, line: String) {
        self.text.extend(line.bytes().chain(*b"\n"));
    }
}

fn amount((size, blocks): (u64, u64)) -> String {
    format!("{} in {blocks} block{}", bytes(size), if blocks == 1 { "" } else { "s" })
}
