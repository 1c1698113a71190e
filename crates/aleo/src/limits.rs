//! The limits of snarkVM 4.11, and the bounds on this crate's own work.

pub(crate) const NAME_BYTES: usize = 31;
pub(crate) const FUNCTIONS: usize = 31;
pub(crate) const MAPPINGS: usize = 31;
pub(crate) const STRUCTS: usize = 310;
pub(crate) const RECORDS: usize = 310;
pub(crate) const IMPORTS: usize = 64;
pub(crate) const PROGRAM_BYTES: usize = 2_048_000;

/// Of a struct, or of a record beside its owner.
pub(crate) const FIELDS: usize = 32;
pub(crate) const ELEMENTS: usize = 2048;
pub(crate) const NESTING: usize = 32;
/// The encoding of a value, and that of a part of one.
pub(crate) const VALUE_BITS: usize = 1_048_572;
pub(crate) const PART_BITS: usize = 65_535;
/// At least what the encoding of a record adds to its values: once, and for each of them with its
/// name.
pub(crate) const ENVELOPE_BITS: usize = 1024;
pub(crate) const ENTRY_BITS: usize = 32;

/// The inputs, and the outputs, of a function, of its final code or of a call.
pub(crate) const OPERANDS: usize = 16;
pub(crate) const INSTRUCTIONS: usize = 65_535;
pub(crate) const WRITES: usize = 32;
pub(crate) const LABELS: usize = 255;
/// An entry point and all the calls to programs beneath it.
pub(crate) const TRANSITIONS: usize = 31;

/// The instructions evaluated, gates made and parts copied for one entry point.
pub(crate) const WORK: usize = 4_000_000;
/// The turns of a loop whose condition depends on the inputs, and the calls of one function within
/// itself.
pub(crate) const OPEN_TURNS: usize = 1024;
/// What one variable may hold. These bound every walk over a value.
pub(crate) const VARIABLE_PARTS: u64 = 1 << 17;
pub(crate) const VARIABLE_NESTING: usize = 256;
