//! Moving values between registers and memory, and between a whole and its parts.

use catalyst_ir::{Type, TypeKind};
use cranelift_codegen::ir::{
    self, InstBuilder, MemFlagsData, StackSlot, StackSlotData, StackSlotKind, Value, types,
};

use crate::{
    abi::{Layout, WORD, fits_registers, integer},
    emitter::{Emitter, Values},
};

/// More is left to the C library.
const MOST_BYTES_MOVED_INLINE: u64 = 128;

const STACK_ALIGN: u64 = 16;

/// A value that is about to be used.
pub(crate) enum Data {
    /// The pieces of its type's [`Layout`].
    Pieces(Values),
    /// Its address. Nothing may be written before it is used.
    Memory(Value),
}

impl From<Value> for Data {
    fn from(scalar: Value) -> Data {
        Data::Pieces(Values::from_slice(&[scalar]))
    }
}

/// Room in the frame.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    slot: StackSlot,
    align: u64,
}

/// The type and the offset of a field or an element.
pub(crate) fn part(whole: &Type, index: usize) -> (&Type, u64) {
    match whole.kind() {
        TypeKind::Struct(fields) => (&fields[index].ty, fields[index].offset),
        TypeKind::Array { element, .. } => (element, index as u64 * element.size()),
        _ => unreachable!("a verified aggregate is a struct or an array"),
    }
}

/// The widest accesses that cover `size` bytes, each with its offset.
fn accesses(size: u64) -> impl Iterator<Item = (ir::Type, u64)> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        let bytes = (1 << (size - offset).checked_ilog2()?).min(16);
        offset += bytes;
        Some((if bytes == 16 { types::I64X2 } else { integer(bytes) }, offset - bytes))
    })
}

/// No access is taken to be aligned, as the interpreter does not require it.
fn flags() -> MemFlagsData {
    MemFlagsData::new().with_notrap()
}

impl Emitter<'_, '_> {
    pub(crate) fn slot(&mut self, size: u64, align: u64) -> Slot {
        // Even a local without bytes has an address of its own.
        let size = size.max(1) + align.saturating_sub(STACK_ALIGN);
        let data = StackSlotData::new(
            StackSlotKind::ExplicitSlot,
            size as u32,
            align.min(STACK_ALIGN).ilog2() as u8,
        );
        Slot { slot: self.builder.create_sized_stack_slot(data), align }
    }

    pub(crate) fn slot_address(&mut self, Slot { slot, align }: Slot) -> Value {
        let start = self.ins().stack_addr(WORD, slot, 0);
        if align <= STACK_ALIGN {
            return start;
        }
        let beyond = self.plus(start, align - 1);
        let mask = self.word(!(align - 1));
        self.ins().band(beyond, mask)
    }

    /// The address of fresh room in the frame.
    pub(crate) fn buffer(&mut self, size: u64) -> Value {
        let slot = self.slot(size, STACK_ALIGN);
        self.slot_address(slot)
    }

    pub(crate) fn load(&mut self, ty: ir::Type, address: Value, offset: u64) -> Value {
        let (address, offset) = self.reach(address, offset);
        self.ins().load(ty, flags(), address, offset)
    }

    pub(crate) fn store(&mut self, value: Value, address: Value, offset: u64) {
        let (address, offset) = self.reach(address, offset);
        self.ins().store(flags(), value, address, offset);
    }

    fn reach(&mut self, address: Value, offset: u64) -> (Value, i32) {
        // Cranelift adds to the offset of an access that it splits.
        if offset < 1 << 30 { (address, offset as i32) } else { (self.plus(address, offset), 0) }
    }

    pub(crate) fn pieces(&mut self, data: Data, ty: &Type) -> Values {
        let layout = Layout::of(ty);
        match data {
            Data::Pieces(pieces) => pieces,
            Data::Memory(address) => (0..layout.count)
                .map(|index| self.load(layout.piece, address, index * layout.piece_bytes()))
                .collect(),
        }
    }

    pub(crate) fn zero_pieces(&mut self, ty: &Type) -> Values {
        let Layout { piece, count } = Layout::of(ty);
        Values::from_elem(self.constant(piece, 0), count as usize)
    }

    /// The source may overlap the destination.
    pub(crate) fn write(&mut self, destination: Value, ty: &Type, data: Data) {
        match data {
            Data::Memory(source) if ty.size() > MOST_BYTES_MOVED_INLINE => {
                let size = self.word(ty.size());
                self.perform("memmove", &[destination, source, size]);
            }
            Data::Memory(source) if !fits_registers(ty) => {
                let loaded: Vec<_> =
                    accesses(ty.size()).map(|(ty, at)| (self.load(ty, source, at), at)).collect();
                loaded
                    .into_iter()
                    .for_each(|(value, offset)| self.store(value, destination, offset));
            }
            _ => {
                let stride = Layout::of(ty).piece_bytes();
                for (index, piece) in (0..).zip(self.pieces(data, ty)) {
                    self.store(piece, destination, index * stride);
                }
            }
        }
    }

    pub(crate) fn write_zeros(&mut self, destination: Value, size: u64) {
        let zero = self.constant(types::I32, 0);
        let size = self.word(size);
        self.perform("memset", &[destination, zero, size]);
    }

    pub(crate) fn bitcast(&mut self, value: Value, to: ir::Type) -> Value {
        self.ins().bitcast(to, MemFlagsData::new(), value)
    }

    /// The pieces of the part of type `ty` at `offset` in the pieces of a whole.
    pub(crate) fn extract(&mut self, whole: &[Value], offset: u64, ty: &Type) -> Values {
        let layout = Layout::as_part(ty);
        let pieces = (0..layout.count).map(|index| {
            let (holder, shift) = self.locate(whole, offset + index * layout.piece_bytes());
            let shifted = if shift == 0 {
                whole[holder]
            } else {
                self.ins().ushr_imm_u(whole[holder], shift)
            };
            self.resize(shifted, layout.piece, false)
        });
        let pieces: Values = pieces.collect();
        match Layout::of(ty).piece {
            types::I128 => Values::from_slice(&[self.ins().iconcat(pieces[0], pieces[1])]),
            float if float.is_float() => Values::from_slice(&[self.bitcast(pieces[0], float)]),
            _ => pieces,
        }
    }

    /// Replaces the part of type `ty` at `offset` in the pieces of a whole.
    pub(crate) fn insert(&mut self, whole: &mut [Value], offset: u64, ty: &Type, pieces: Values) {
        let layout = Layout::as_part(ty);
        let pieces = match Layout::of(ty).piece {
            types::I128 => Values::from_slice(&<[Value; 2]>::from(self.ins().isplit(pieces[0]))),
            float if float.is_float() => {
                Values::from_slice(&[self.bitcast(pieces[0], layout.piece)])
            }
            _ => pieces,
        };
        for (index, piece) in (0..).zip(pieces) {
            let (holder, shift) = self.locate(whole, offset + index * layout.piece_bytes());
            let holder_type = self.type_of(whole[holder]);
            if holder_type == layout.piece {
                whole[holder] = piece;
                continue;
            }
            let others = self.constant(holder_type, !(((1 << layout.piece.bits()) - 1) << shift));
            let kept = self.ins().band(whole[holder], others);
            let widened = self.ins().uextend(holder_type, piece);
            let shifted = self.ins().ishl_imm_u(widened, shift);
            whole[holder] = self.ins().bor(kept, shifted);
        }
    }

    /// Which piece holds the byte at `offset`, and how many of its bits lie below that.
    fn locate(&self, whole: &[Value], offset: u64) -> (usize, i64) {
        let bytes = u64::from(self.type_of(whole[0]).bytes());
        ((offset / bytes) as usize, (offset % bytes * 8).cast_signed())
    }
}
