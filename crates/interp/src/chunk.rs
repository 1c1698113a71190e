//! Eight bytes and which of them are defined: the stuff of both registers and memory.
//!
//! Offsets and sizes are in bytes. A scalar of under eight bytes has zeros above it in its
//! register.

use crate::fault::Fault;

#[derive(Clone, Copy)]
pub(crate) struct Chunk {
    /// The bytes, little-endian.
    pub(crate) bits: u64,
    /// All bits are set in each byte that has no value.
    pub(crate) undefined: u64,
}

impl Chunk {
    pub(crate) const ZERO: Chunk = Chunk::new(0);
    /// All ones, so that filling a frame with it is a `memset`.
    pub(crate) const UNDEFINED: Chunk = Chunk { bits: u64::MAX, undefined: u64::MAX };

    pub(crate) const fn new(bits: u64) -> Chunk {
        Chunk { bits, undefined: 0 }
    }

    /// The bits, for a `user` that cannot do without them.
    #[inline(always)]
    pub(crate) fn defined(self, user: &str) -> Result<u64, Fault> {
        if self.undefined == 0 { Ok(self.bits) } else { Err(Fault::undefined(user)) }
    }

    /// An assignment that moves the two halves apart. They are written apart, and a processor
    /// stalls when one wide load follows two narrow stores.
    #[inline(always)]
    pub(crate) fn set(&mut self, value: Chunk) {
        self.bits = value.bits;
        self.undefined = 0;
        if value.undefined != 0 {
            std::hint::cold_path();
            self.undefined = std::hint::black_box(value.undefined);
        }
    }

    #[inline(always)]
    fn map(self, change: impl Fn(u64) -> u64) -> Chunk {
        Chunk { bits: change(self.bits), undefined: change(self.undefined) }
    }

    /// Takes the bits under `mask` from `other`.
    #[inline(always)]
    fn merge(&mut self, other: Chunk, mask: u64) {
        self.bits = self.bits & !mask | other.bits & mask;
        self.undefined = self.undefined & !mask | other.undefined & mask;
    }
}

/// The number of chunks that hold `size` bytes.
pub(crate) fn count(size: u64) -> u64 {
    size.div_ceil(8)
}

/// The bits of the low 1 to 8 bytes.
#[inline(always)]
pub(crate) fn mask(size: usize) -> u64 {
    u64::MAX >> (64 - size * 8)
}

/// Reads 1 to 8 bytes.
#[inline(always)]
pub(crate) fn read(chunks: &[Chunk], offset: usize, size: usize) -> Chunk {
    let index = offset / 8;
    let shift = offset % 8 * 8;
    if size == 8 && shift == 0 {
        return chunks[index];
    }
    let mut value = chunks[index].map(|bits| bits >> shift);
    if offset % 8 + size > 8 {
        value.merge(chunks[index + 1].map(|bits| bits << (64 - shift)), u64::MAX << (64 - shift));
    }
    value.map(|bits| bits & mask(size))
}

/// Writes 1 to 8 bytes.
#[inline(always)]
pub(crate) fn write(chunks: &mut [Chunk], offset: usize, size: usize, value: Chunk) {
    let index = offset / 8;
    let shift = offset % 8 * 8;
    if size == 8 && shift == 0 {
        return chunks[index].set(value);
    }
    chunks[index].merge(value.map(|bits| bits << shift), mask(size) << shift);
    if offset % 8 + size > 8 {
        chunks[index + 1].merge(value.map(|bits| bits >> (64 - shift)), mask(size) >> (64 - shift));
    }
}

pub(crate) fn copy(source: &[Chunk], from: usize, target: &mut [Chunk], to: usize, size: usize) {
    let whole = if (from | to).is_multiple_of(8) { size / 8 } else { 0 };
    target[to / 8..][..whole].copy_from_slice(&source[from / 8..][..whole]);
    for (done, step) in steps(whole * 8, size) {
        write(target, to + done, step, read(source, from + done, step));
    }
}

/// The two ranges are the same or do not overlap.
pub(crate) fn copy_within(chunks: &mut [Chunk], from: usize, to: usize, size: usize) {
    let whole = if (from | to).is_multiple_of(8) { size / 8 } else { 0 };
    chunks.copy_within(from / 8..from / 8 + whole, to / 8);
    for (done, step) in steps(whole * 8, size) {
        write(chunks, to + done, step, read(chunks, from + done, step));
    }
}

/// Repeats the `stride` bytes at `start` until they fill `size` bytes.
pub(crate) fn repeat(chunks: &mut [Chunk], start: usize, stride: usize, size: usize) {
    let mut filled = stride;
    while filled < size {
        copy_within(chunks, start, start + filled, filled.min(size - filled));
        filled *= 2;
    }
}

pub(crate) fn fill(chunks: &mut [Chunk], start: usize, size: usize, byte: u8) {
    for (done, step) in steps(0, size) {
        write(chunks, start + done, step, Chunk::new(u64::from_le_bytes([byte; 8])));
    }
}

/// Cuts a range into offsets and sizes of at most 8 bytes.
pub(crate) fn steps(start: usize, end: usize) -> impl Iterator<Item = (usize, usize)> {
    (start..end).step_by(8).map(move |offset| (offset, (end - offset).min(8)))
}

/// The scalar in the first chunk, or in the first two if it is `wide`. There is none if a byte of
/// it is undefined.
#[inline(always)]
pub(crate) fn scalar(chunks: &[Chunk], wide: bool) -> Option<u128> {
    let low = chunks[0];
    let high = if wide { chunks[1] } else { Chunk::ZERO };
    (low.undefined | high.undefined == 0)
        .then_some(u128::from(high.bits) << 64 | u128::from(low.bits))
}

/// The reverse of [`scalar`].
#[inline(always)]
pub(crate) fn set_scalar(chunks: &mut [Chunk], wide: bool, value: Option<u128>) {
    chunks[0] = value.map_or(Chunk::UNDEFINED, |bits| Chunk::new(bits as u64));
    if wide {
        chunks[1] = value.map_or(Chunk::UNDEFINED, |bits| Chunk::new((bits >> 64) as u64));
    }
}
