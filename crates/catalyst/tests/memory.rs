//! That what edits leave behind is reclaimed.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    sync::atomic::{AtomicUsize, Ordering},
};

use catalyst::Compiler;

static LIVE_BYTES: AtomicUsize = AtomicUsize::new(0);

#[global_allocator]
static ALLOCATOR: Counting = Counting;

struct Counting;

#[expect(
    unsafe_code,
    reason = "an allocator is an unsafe trait; this one hands every call to the system's unchanged"
)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LIVE_BYTES.fetch_add(layout.size(), Ordering::Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE_BYTES.fetch_sub(layout.size(), Ordering::Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Each round brings new names, types, values, instances and errors, and drops the last round's.
fn program(round: usize) -> String {
    format!(
        r#"
const Show{round} = contract {{ fn show{round}(self: *const Self) usize }}
const Cell{round} = struct(comptime n: usize) {{ bytes: [n]u8 }}
impl(comptime n: usize) Show{round} for Cell{round}(n) {{ fn show{round}(self: *const Self) usize {{ return n }} }}
fn make{round}() comptime Show{round}! {{
    if false {{ return error.Bad{round} }}
    return Cell{round}({round}){{ .bytes = [0; {round}] }}
}}
fn main() void! {{
    const erased: *const dyn Show{round} = &(try make{round}())
    print("round {round}", erased.show{round}())
}}"#
    )
}

#[test]
fn memory_levels_off_over_ten_thousand_distinct_edits() {
    let mut compiler = Compiler::new();
    let mut peak_over = |rounds: std::ops::Range<usize>| {
        let bytes_after = |round| {
            compiler.set_file("main.cat", program(round));
            compiler.snapshot().monomorphize("main.cat").unwrap();
            LIVE_BYTES.load(Ordering::Relaxed)
        };
        rounds.map(bytes_after).max().unwrap()
    };
    let early = peak_over(0..2_000);
    let late = peak_over(2_000..10_000);
    assert!(late < early + early / 4, "a peak of {early} bytes grew to {late}");
}
