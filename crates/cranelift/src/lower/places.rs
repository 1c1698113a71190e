//! Reading and writing locals, operands and places.

use catalyst_ir::{LocalId, Operand, Place, PlaceBase, Projection, Type};
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::Variable;
use smallvec::SmallVec;

use super::{Lowering, homes::Home};
use crate::{
    abi::{Layout, WORD, WORD_BYTES},
    emitter::Values,
    memory::{Data, Slot},
};

#[derive(Clone)]
pub(super) enum Storage {
    /// The pieces that were assigned last.
    Temporary(Values),
    Variables(SmallVec<[Variable; 4]>),
    Frame(Slot),
}

/// Where a value is.
#[derive(Clone, Copy)]
pub(super) enum Location {
    /// At this offset in the pieces of a local.
    Registers(LocalId, u64),
    Memory(Value),
}

impl<'m> Lowering<'_, 'm, '_> {
    pub(super) fn storage(&mut self, ty: &Type, home: Home) -> Storage {
        let Layout { piece, count } = Layout::of(ty);
        match home {
            Home::Temporary => Storage::Temporary(Values::new()),
            Home::Variable => Storage::Variables(
                (0..count).map(|_| self.out.builder.declare_var(piece)).collect(),
            ),
            Home::Frame => Storage::Frame(self.out.slot(ty.size(), ty.align())),
        }
    }

    pub(super) fn local(&mut self, local: LocalId) -> Data {
        match &self.locals[local.0 as usize] {
            Storage::Temporary(pieces) => Data::Pieces(pieces.clone()),
            Storage::Variables(variables) => Data::Pieces(
                variables.iter().map(|variable| self.out.builder.use_var(*variable)).collect(),
            ),
            Storage::Frame(slot) => Data::Memory(self.out.slot_address(*slot)),
        }
    }

    pub(super) fn local_pieces(&mut self, local: LocalId) -> Values {
        let data = self.local(local);
        self.out.pieces(data, self.function.local_type(local))
    }

    /// One word of a fat pointer, or the only one of a pointer or an index.
    pub(super) fn word_of(&mut self, local: LocalId, index: u32) -> Value {
        match self.local(local) {
            Data::Pieces(pieces) => pieces[index as usize],
            Data::Memory(address) => self.out.load(WORD, address, u64::from(index) * WORD_BYTES),
        }
    }

    pub(super) fn assign(&mut self, local: LocalId, data: Data) {
        let ty = self.function.local_type(local);
        match &mut self.locals[local.0 as usize] {
            Storage::Temporary(pieces) => *pieces = self.out.pieces(data, ty),
            Storage::Variables(variables) => {
                for (variable, piece) in variables.iter().zip(self.out.pieces(data, ty)) {
                    self.out.builder.def_var(*variable, piece);
                }
            }
            Storage::Frame(slot) => {
                let address = self.out.slot_address(*slot);
                self.out.write(address, ty, data);
            }
        }
    }

    pub(super) fn operand_type(&self, operand: &Operand) -> &'m Type {
        self.function.operand_type(operand, self.out.program.module.target)
    }

    pub(super) fn operand(&mut self, operand: &'m Operand) -> Data {
        match (operand, Layout::of(self.operand_type(operand))) {
            (Operand::Local(local), _) => self.local(*local),
            (Operand::Constant(_), Layout { count: 0, .. }) => Data::Pieces(Values::new()),
            (Operand::Constant(constant), Layout { piece, .. }) => {
                self.out.known(piece, self.out.program.constant(constant)).into()
            }
        }
    }

    pub(super) fn pieces(&mut self, operand: &'m Operand) -> Values {
        let data = self.operand(operand);
        let ty = self.operand_type(operand);
        self.out.pieces(data, ty)
    }

    pub(super) fn scalar(&mut self, operand: &'m Operand) -> Value {
        self.pieces(operand)[0]
    }

    pub(super) fn location_of(&mut self, local: LocalId) -> Location {
        match self.locals[local.0 as usize] {
            Storage::Frame(slot) => Location::Memory(self.out.slot_address(slot)),
            _ => Location::Registers(local, 0),
        }
    }

    pub(super) fn advance(&mut self, location: Location, bytes: u64) -> Location {
        match location {
            Location::Registers(local, offset) => Location::Registers(local, offset + bytes),
            Location::Memory(address) => Location::Memory(self.out.plus(address, bytes)),
        }
    }

    pub(super) fn locate(&mut self, place: &'m Place) -> Location {
        let (mut location, mut ty) = match &place.base {
            PlaceBase::Local(local) => (self.location_of(*local), self.function.local_type(*local)),
            PlaceBase::Deref(pointer, pointee) => {
                (Location::Memory(self.word_of(*pointer, 0)), pointee)
            }
        };
        for &step in &place.path {
            let (part, offset) = ty.project(step).expect("a verified path fits its type");
            location = match (step, location) {
                (Projection::Index(index), Location::Memory(first)) => {
                    let index = self.word_of(index, 0);
                    Location::Memory(self.element_address(first, index, part))
                }
                _ => self.advance(location, offset),
            };
            ty = part;
        }
        location
    }

    pub(super) fn element_address(&mut self, first: Value, index: Value, element: &Type) -> Value {
        let stride = self.out.word(element.size());
        let distance = self.out.ins().imul(index, stride);
        self.out.ins().iadd(first, distance)
    }

    pub(super) fn read(&mut self, location: Location, ty: &Type) -> Data {
        match location {
            Location::Memory(address) => Data::Memory(address),
            Location::Registers(local, _) if self.function.local_type(local) == ty => {
                self.local(local)
            }
            Location::Registers(local, offset) => {
                let whole = self.local_pieces(local);
                Data::Pieces(self.out.extract(&whole, offset, ty))
            }
        }
    }

    pub(super) fn write(&mut self, location: Location, ty: &Type, data: Data) {
        match location {
            Location::Memory(address) => self.out.write(address, ty, data),
            Location::Registers(local, _) if self.function.local_type(local) == ty => {
                self.assign(local, data)
            }
            Location::Registers(local, offset) => {
                let mut whole = self.local_pieces(local);
                let pieces = self.out.pieces(data, ty);
                self.out.insert(&mut whole, offset, ty, pieces);
                self.assign(local, Data::Pieces(whole));
            }
        }
    }

    pub(super) fn write_operand(&mut self, whole: Location, offset: u64, operand: &'m Operand) {
        let location = self.advance(whole, offset);
        let data = self.operand(operand);
        self.write(location, self.operand_type(operand), data);
    }
}
