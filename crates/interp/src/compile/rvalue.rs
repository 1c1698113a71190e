//! Computations that move data: aggregates, fat pointers and calls.

use catalyst_ir::{
    Callee, ComponentSource, LocalId, Operand, Projection, Rvalue, Signature, Symbol, Type,
    TypeKind,
};

use super::{Compiler, place::Location, span};
use crate::{
    bytecode::{Arguments, Call, CallTarget, Effect, Operation, Register, Span},
    fault::Fault,
    image::SignatureId,
};

impl<'m> Compiler<'m, '_> {
    pub(super) fn assign(&mut self, local: LocalId, value: &'m Rvalue) -> Result<(), Fault> {
        let location = self.local(local);
        let ty = self.function.local_type(local);
        let result = match (value, location) {
            (Rvalue::Use(operand), _) => self.operand(operand)?,
            // Only an upcast can read its own destination after it has begun to write it.
            (Rvalue::Upcast { object, .. }, _) if *object == local => {
                self.rvalue_in_scratch(value, ty)?
            }
            (_, Location::Registers(to)) => return self.rvalue(to, value, ty),
            _ => self.rvalue_in_scratch(value, ty)?,
        };
        self.write(location, result, ty.size());
        Ok(())
    }

    fn rvalue_in_scratch(&mut self, value: &'m Rvalue, ty: &'m Type) -> Result<Register, Fault> {
        let to = self.frame.scratch(ty.size());
        self.rvalue(to, value, ty)?;
        Ok(to)
    }

    fn rvalue(&mut self, to: Register, value: &'m Rvalue, ty: &'m Type) -> Result<(), Fault> {
        match value {
            Rvalue::Undefined => self.emit(Operation::Undefine(span(to, ty))),
            Rvalue::Zero => self.emit(Operation::Zero(span(to, ty))),
            Rvalue::Load(place) => {
                let location = self.place(place);
                self.read_into(to, location, ty.size());
            }
            Rvalue::Tag(place) => {
                let tag = self.place(place).part(0);
                self.read_into(to, tag, ty.size());
            }
            Rvalue::AddressOf(place) => {
                let location = self.place(place);
                self.address_into(to, location);
            }
            Rvalue::Offset { pointer, index, element } => {
                let pointer = self.operand(pointer)?;
                let index = self.operand(index)?;
                self.emit(Operation::Offset { to, pointer, index, stride: element.size() });
            }
            Rvalue::Unary(operator, operand) => self.unary(to, *operator, operand)?,
            Rvalue::Binary(operator, left, right) => self.binary(to, *operator, left, right)?,
            Rvalue::Cast(operand) => self.cast(to, operand, ty)?,
            Rvalue::Aggregate(parts) => self.aggregate(to, parts, ty)?,
            Rvalue::Repeat(_) if ty.size() == 0 => {}
            Rvalue::Repeat(element) => {
                self.write_operand(to, 0, element)?;
                let stride = self.type_of(element).size() as u32;
                let size = ty.size() as u32;
                self.emit(Operation::Repeat { array: to, stride, size });
            }
            Rvalue::Variant(index, payload) => self.variant(to, *index, payload, ty)?,
            Rvalue::Erase { data, vtables } => self.erase(to, data, vtables)?,
            Rvalue::Upcast { object, components } => self.upcast(to, *object, components),
            Rvalue::Data(object) => self.read_into(to, self.local(*object).part(0), ty.size()),
            Rvalue::Call(callee, arguments) => self.call(to, callee, arguments, ty)?,
            Rvalue::Allocate { size, align } => {
                let size = self.operand(size)?;
                let align = self.operand(align)?;
                self.effect(Effect::Allocate { to, size, align });
            }
            _ => unreachable!("the interpreter lacks the computation {value:?}"),
        }
        Ok(())
    }

    fn write_operand(
        &mut self,
        whole: Register,
        offset: u64,
        part: &'m Operand,
    ) -> Result<(), Fault> {
        let from = self.operand(part)?;
        self.write(Location::Registers(whole).part(offset), from, self.type_of(part).size());
        Ok(())
    }

    fn aggregate(&mut self, to: Register, parts: &'m [Operand], ty: &Type) -> Result<(), Fault> {
        let has_padding =
            parts.iter().map(|part| self.type_of(part).size()).sum::<u64>() < ty.size();
        if has_padding {
            self.emit(Operation::Undefine(span(to, ty)));
        }
        for (index, part) in parts.iter().enumerate() {
            let offset = match ty.kind() {
                TypeKind::Struct(fields) => fields[index].offset,
                _ => index as u64 * self.type_of(part).size(),
            };
            self.write_operand(to, offset, part)?;
        }
        Ok(())
    }

    fn variant(
        &mut self,
        to: Register,
        index: u32,
        payload: &'m Operand,
        ty: &Type,
    ) -> Result<(), Fault> {
        let (TypeKind::Union { tag, .. }, Some((_, offset))) =
            (ty.kind(), ty.project(Projection::Payload(index)))
        else {
            unreachable!("a verified variant is one of its union's");
        };
        self.emit(Operation::Undefine(span(to, ty)));
        let number = self.frame.constant(index.into(), tag.bits > 64);
        self.write(Location::Registers(to).part(0), number, u64::from(tag.bits / 8));
        self.write_operand(to, offset, payload)
    }

    fn erase(&mut self, to: Register, data: &'m Operand, vtables: &[Symbol]) -> Result<(), Fault> {
        self.write_operand(to, 0, data)?;
        for (index, vtable) in (1..).zip(vtables) {
            let address = self.frame.constant(self.image.address(vtable).into(), false);
            self.write_word(to, index, address);
        }
        Ok(())
    }

    fn upcast(&mut self, to: Register, object: LocalId, components: &[ComponentSource]) {
        let data = self.word_at(self.local(object), 0);
        self.write_word(to, 0, data);
        for (index, source) in (1..).zip(components) {
            let mut vtable = self.vtable(object, source.component);
            if let Some(word) = source.base_word {
                vtable = self.word_at(Location::Memory { pointer: vtable, offset: 0 }, word.into());
            }
            self.write_word(to, index, vtable);
        }
    }

    fn call(
        &mut self,
        to: Register,
        callee: &Callee,
        operands: &'m [Operand],
        result: &Type,
    ) -> Result<(), Fault> {
        let mut arguments = Vec::with_capacity(operands.len() + 1);
        let target = match *callee {
            Callee::Direct(ref symbol) => CallTarget::Direct(self.image.callable(symbol)),
            Callee::Pointer(pointer) => CallTarget::Pointer(
                self.local_value(pointer),
                self.signature_of_call(None, operands, result),
            ),
            Callee::Dynamic { object, component, slot } => {
                arguments.push(Span { first: self.word_at(self.local(object), 0), count: 1 });
                let data = Some(Type::pointer(self.image.module.target));
                CallTarget::Slot {
                    vtable: self.vtable(object, component),
                    offset: u64::from(slot) * self.image.module.target.word_size(),
                    signature: self.signature_of_call(data, operands, result),
                }
            }
            _ => unreachable!("the interpreter lacks the callee {callee:?}"),
        };
        for operand in operands {
            arguments.push(span(self.operand(operand)?, self.type_of(operand)));
        }
        self.emit(Operation::Call(Box::new(Call {
            target,
            arguments: Arguments::new(arguments),
            result: to,
        })));
        Ok(())
    }

    fn signature_of_call(
        &mut self,
        data: Option<Type>,
        operands: &[Operand],
        result: &Type,
    ) -> SignatureId {
        let parameters = data
            .into_iter()
            .chain(operands.iter().map(|operand| self.type_of(operand).clone()))
            .collect();
        self.image.signature_id(&Signature { parameters, result: result.clone() })
    }

    fn vtable(&mut self, object: LocalId, component: u32) -> Register {
        self.word_at(self.local(object), 1 + u64::from(component))
    }

    fn word_at(&mut self, start: Location, index: u64) -> Register {
        let size = self.image.module.target.word_size();
        self.value_at(start.part(index * size), size)
    }

    fn write_word(&mut self, whole: Register, index: u64, from: Register) {
        let size = self.image.module.target.word_size();
        self.write(Location::Registers(whole).part(index * size), from, size);
    }
}
