//! Statements, and the values that they assign.

use catalyst_ir::{
    ComponentSource, LocalId, Operand, Printed, Projection, Rvalue, Statement, Type, TypeKind,
};
use cranelift_codegen::ir::{Value, condcodes::IntCC, types};

use super::{Lowering, places::Location};
use crate::{
    abi::{Layout, WORD, WORD_BYTES, fits_registers},
    emitter::Values,
    memory::{self, Data},
    runtime::Routine,
};

/// An array with more is filled by the runtime.
const MOST_ELEMENTS_REPEATED_INLINE: u64 = 16;

impl<'m> Lowering<'_, 'm, '_> {
    pub(super) fn statement(&mut self, statement: &'m Statement) {
        match statement {
            Statement::Assign(local, value) => self.assign_value(*local, value),
            Statement::Store(place, value) => {
                let location = self.locate(place);
                self.write_operand(location, 0, value);
            }
            Statement::Assert(condition, reason) => {
                let condition = self.scalar(condition);
                let has_failed = self.out.compare(IntCC::Equal, condition, 0);
                self.trap_if(has_failed, *reason);
            }
            Statement::Print(items) => self.print(items),
            Statement::ReportError(error) => {
                let error = self.scalar(error);
                self.out.perform(Routine::ReportError, &[error]);
            }
            Statement::Free(operands) => {
                let pointer = self.scalar(&operands[0]);
                self.out.perform("free", &[pointer]);
            }
            _ => unreachable!("the native back end lacks the statement {statement:?}"),
        }
    }

    fn print(&mut self, items: &'m [Printed]) {
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.out.print_byte(b' ');
            }
            match item {
                Printed::Value(value) => {
                    let ty = self.operand_type(value);
                    let value = self.scalar(value);
                    self.print_value(ty, value);
                }
                Printed::Bytes(pointer, length) => {
                    let bytes = [self.scalar(pointer), self.scalar(length)];
                    self.out.perform(Routine::PrintBytes, &bytes);
                }
            }
        }
        self.out.perform(Routine::EndLine, &[]);
    }

    fn print_value(&mut self, ty: &Type, value: Value) {
        let (routine, argument) = match ty.kind() {
            TypeKind::Int(int) => {
                let routine =
                    if int.signed { Routine::PrintSigned } else { Routine::PrintUnsigned };
                (routine, self.out.resize(value, types::I128, int.signed))
            }
            TypeKind::Float(_) => (Routine::PrintFloat, self.out.resize_float(value, types::F64)),
            TypeKind::Bool => (Routine::PrintBool, value),
            _ => (Routine::PrintError, value),
        };
        self.out.perform(routine, &[argument]);
    }

    fn assign_value(&mut self, local: LocalId, value: &'m Rvalue) {
        let ty = self.function.local_type(local);
        let data = match value {
            Rvalue::Call(callee, arguments) => return self.call(local, callee, arguments),
            _ if ty.size() == 0 => Data::Pieces(Values::new()),
            Rvalue::Use(operand) => self.operand(operand),
            Rvalue::Cast(operand) if self.operand_type(operand) == ty => self.operand(operand),
            Rvalue::Load(place) | Rvalue::Tag(place) => {
                let location = self.locate(place);
                self.read(location, ty)
            }
            Rvalue::Zero if fits_registers(ty) => Data::Pieces(self.out.zero_pieces(ty)),
            Rvalue::Undefined
            | Rvalue::Zero
            | Rvalue::Aggregate(_)
            | Rvalue::Repeat(_)
            | Rvalue::Variant(..) => {
                return self.build_in_place(local, value);
            }
            Rvalue::Erase { data, vtables } => {
                let program = self.out.program;
                let mut words = self.pieces(data);
                words.extend(
                    vtables.iter().map(|vtable| self.out.address(program.reference(vtable))),
                );
                Data::Pieces(words)
            }
            Rvalue::Upcast { object, components } => {
                let mut words = Values::from_slice(&[self.word_of(*object, 0)]);
                words.extend(components.iter().map(|source| self.upcast_vtable(*object, *source)));
                Data::Pieces(words)
            }
            _ => self.scalar_value(ty, value).into(),
        };
        self.assign(local, data);
    }

    fn scalar_value(&mut self, ty: &Type, value: &'m Rvalue) -> Value {
        match value {
            Rvalue::AddressOf(place) => match self.locate(place) {
                Location::Memory(address) => address,
                Location::Registers(..) => {
                    unreachable!("a local whose address is taken is in the frame")
                }
            },
            Rvalue::Offset { pointer, index, element } => {
                let first = self.scalar(pointer);
                let index = self.scalar(index);
                self.element_address(first, index, element)
            }
            Rvalue::Unary(operator, operand) => self.unary(*operator, operand),
            Rvalue::Binary(operator, left, right) => self.binary(*operator, left, right),
            Rvalue::Cast(operand) => {
                let from = self.operand_type(operand);
                let value = self.scalar(operand);
                self.out.convert(value, from, ty)
            }
            Rvalue::Data(object) => self.word_of(*object, 0),
            Rvalue::Allocate { size, align } => {
                let arguments = [self.scalar(size), self.scalar(align)];
                self.out.evaluate(Routine::Allocate, &arguments, WORD)
            }
            _ => unreachable!("the native back end lacks the value {value:?}"),
        }
    }

    fn upcast_vtable(&mut self, object: LocalId, source: ComponentSource) -> Value {
        let vtable = self.word_of(object, source.component + 1);
        source
            .base_word
            .map_or(vtable, |word| self.out.load(WORD, vtable, u64::from(word) * WORD_BYTES))
    }

    /// No type holds itself, so writing the parts one by one cannot spoil an operand.
    fn build_in_place(&mut self, local: LocalId, value: &'m Rvalue) {
        let ty = self.function.local_type(local);
        let whole = self.location_of(local);
        if let Location::Registers(..) = whole {
            let zeros = self.out.zero_pieces(ty);
            self.assign(local, Data::Pieces(zeros));
        }
        match (value, ty.kind(), whole) {
            (Rvalue::Zero, _, Location::Memory(address)) => {
                self.out.write_zeros(address, ty.size())
            }
            (Rvalue::Aggregate(parts), ..) => {
                for (index, part) in parts.iter().enumerate() {
                    self.write_operand(whole, memory::part(ty, index).1, part);
                }
            }
            (Rvalue::Repeat(element), TypeKind::Array { length, .. }, _) => {
                self.repeat(whole, element, *length)
            }
            (Rvalue::Variant(index, payload), TypeKind::Union { tag, .. }, _) => {
                let tag = Type::int(*tag);
                let number = self.out.constant(Layout::of(&tag).piece, (*index).into());
                self.write(whole, &tag, number.into());
                let (_, offset) =
                    ty.project(Projection::Payload(*index)).expect("a verified variant exists");
                self.write_operand(whole, offset, payload);
            }
            _ => {}
        }
    }

    fn repeat(&mut self, whole: Location, element: &'m Operand, length: u64) {
        let stride = self.operand_type(element).size();
        match whole {
            Location::Memory(address) if length > MOST_ELEMENTS_REPEATED_INLINE => {
                self.write_operand(whole, 0, element);
                self.out.replicate(address, stride, stride * length);
            }
            _ => (0..length).for_each(|index| self.write_operand(whole, index * stride, element)),
        }
    }
}
