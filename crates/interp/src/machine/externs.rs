//! Calls to externs: finding the C function, and checking its declaration against it.

use catalyst_ir::{Extern, FloatType, IntType, Signature, Target, Type, TypeKind};

use super::{
    Machine,
    c_library::{self, Body, CFunction, CType},
};
use crate::{
    RunError,
    bytecode::{Arguments, Call},
    chunk::{self, Chunk},
    fault::Stop,
    image::SignatureId,
};

#[derive(Clone, Copy)]
pub(super) struct LinkedExtern {
    body: Body,
    signature: SignatureId,
}

impl Machine<'_, '_> {
    /// An indirect call passes the signature that it `expected`.
    #[inline(never)]
    pub(super) fn call_extern(
        &mut self,
        index: usize,
        expected: Option<SignatureId>,
        call: &Call,
        base: usize,
    ) -> Result<(), Stop> {
        let external = &self.image.module.externs[index];
        let linked = match self.externs[index] {
            Some(linked) => linked,
            None if !self.may_call_c => {
                return Err(RunError::UnknownExtern { name: external.name.clone() }.into());
            }
            None => {
                let body = link(external, self.image.module.target)?;
                *self.externs[index].insert(LinkedExtern {
                    body,
                    signature: self.image.signature_id(&external.signature),
                })
            }
        };
        if let Some(expected) = expected.filter(|expected| *expected != linked.signature) {
            return Err(self.wrong_signature(&external.name, &external.signature, expected).into());
        }

        let mut arguments = [0; 3];
        let Arguments::Few(registers) = &call.arguments else {
            unreachable!("a C function takes only scalars")
        };
        for (argument, register) in arguments.iter_mut().zip(registers) {
            *argument = self.registers[base + *register as usize].defined(c_library::USER)?;
        }
        let result = linked.body.run(self, arguments)?;
        if let size @ 1.. = external.signature.result.size() {
            self.registers[base + call.result as usize] =
                Chunk::new(result & chunk::mask(size as usize));
        }
        Ok(())
    }
}

fn link(external: &Extern, target: Target) -> Result<Body, RunError> {
    let name = external.name.clone();
    let Some(CFunction { parameters, result, body }) = c_library::find(&name) else {
        return Err(RunError::UnknownExtern { name });
    };
    let parameters = parameters.iter().map(|parameter| ir_type(*parameter, target)).collect();
    let declared = &external.signature;
    let expected = Signature { parameters, result: ir_type(result, target) };
    let fits = declared.parameters.len() == expected.parameters.len()
        && declared
            .parameters
            .iter()
            .zip(&expected.parameters)
            .all(|(left, right)| is_passed_alike(left, right))
        && (*declared.result.kind() == TypeKind::Void
            || is_passed_alike(&declared.result, &expected.result));
    if !fits {
        return Err(RunError::ExternSignature {
            name,
            declared: declared.to_string(),
            expected: expected.to_string(),
        });
    }
    Ok(body)
}

/// C passes integers of one width alike, whatever their sign.
fn is_passed_alike(left: &Type, right: &Type) -> bool {
    match (left.kind(), right.kind()) {
        (TypeKind::Int(left), TypeKind::Int(right)) => left.bits == right.bits,
        _ => left == right,
    }
}

fn ir_type(ty: CType, target: Target) -> Type {
    match ty {
        CType::Void => Type::void(),
        CType::Int => Type::int(IntType { bits: 32, signed: true }),
        CType::Long => Type::int(IntType { signed: true, ..target.word() }),
        CType::LongLong => Type::int(IntType { bits: 64, signed: true }),
        CType::Size => Type::int(target.word()),
        CType::Float => Type::float(FloatType::F32),
        CType::Double => Type::float(FloatType::F64),
        CType::Pointer => Type::pointer(target),
    }
}
