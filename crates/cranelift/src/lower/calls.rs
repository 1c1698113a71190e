//! Calls.

use catalyst_ir::{Callee, Function, LocalId, Operand};
use cranelift_codegen::ir::{Inst, InstBuilder, Signature, Value};

use super::{Exit, Lowering, homes, inlining, places::Location};
use crate::{
    abi::{self, Layout, WORD, WORD_BYTES},
    emitter::Values,
    memory::Data,
};

impl<'m> Lowering<'_, 'm, '_> {
    pub(super) fn call(
        &mut self,
        destination: LocalId,
        callee: &'m Callee,
        operands: &'m [Operand],
    ) {
        let program = self.out.program;
        let result = self.function.local_type(destination);
        let mut arguments = Vec::new();
        let mut parameters = Vec::new();
        let pointer = catalyst_ir::Constant::Null.ty(program.module.target);
        if let Callee::Dynamic { object, .. } = callee {
            arguments.push(self.word_of(*object, 0));
            parameters.push(pointer);
        }
        for operand in operands {
            let ty = self.operand_type(operand);
            match self.operand(operand) {
                Data::Memory(address) if !abi::fits_registers(ty) => arguments.push(address),
                data => arguments.extend(self.out.pieces(data, ty)),
            }
            parameters.push(ty);
        }
        if let Some(body) = inlining::inlinable(program, callee).filter(|_| self.inlines_calls) {
            let pieces = self.inline(body, &arguments);
            return self.assign(destination, Data::Pieces(pieces));
        }

        let signature = abi::signature(parameters, result, program.host.isa.default_call_conv());
        if abi::is_returned_in_registers(result) {
            let call = self.call_instruction(callee, signature, &arguments);
            let pieces = Values::from_slice(self.out.builder.inst_results(call));
            return self.assign(destination, Data::Pieces(pieces));
        }
        // A callee writes its result as its last act, so the destination may be in use until then.
        let location = self.location_of(destination);
        let address = match location {
            Location::Memory(address) => address,
            Location::Registers(..) => self.out.buffer(result.size()),
        };
        arguments.insert(0, address);
        self.call_instruction(callee, signature, &arguments);
        if let Location::Registers(..) = location {
            self.assign(destination, Data::Memory(address));
        }
    }

    fn call_instruction(
        &mut self,
        callee: &Callee,
        signature: Signature,
        arguments: &[Value],
    ) -> Inst {
        let target = match callee {
            Callee::Direct(symbol) => {
                let function = self.out.import(self.out.program.reference(symbol), signature);
                return self.out.ins().call(function, arguments);
            }
            Callee::Pointer(pointer) => self.word_of(*pointer, 0),
            Callee::Dynamic { object, component, slot } => {
                let vtable = self.word_of(*object, component + 1);
                self.out.load(WORD, vtable, u64::from(*slot) * WORD_BYTES)
            }
            _ => unreachable!("the native back end lacks the callee {callee:?}"),
        };
        let signature = self.out.builder.import_signature(signature);
        self.out.ins().call_indirect(signature, target, arguments)
    }

    fn inline(&mut self, callee: &'m Function, arguments: &[Value]) -> Values {
        let rest = self.out.builder.create_block();
        let result = Layout::of(&callee.signature.result);
        let pieces = (0..result.count)
            .map(|_| self.out.builder.append_block_param(rest, result.piece))
            .collect();
        Lowering::new(self.out, self.traps, callee, Exit::Caller(rest), true)
            .body(&homes::choose(callee), arguments);
        self.out.enter(rest);
        pieces
    }
}
