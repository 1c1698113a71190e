//! The rules for locals, places, statements and control flow.

use rustc_hash::FxHashSet;

use super::{
    Checked, VerifyError, at,
    scope::{Scope, array_element, expect_type, variant_payload},
};
use crate::{
    Function, LocalId, Operand, Place, PlaceBase, Printed, Projection, Statement, Terminator, Type,
    TypeKind, scalars,
};

pub(super) fn check(scope: &Scope<'_>, function: &Function) -> Result<(), VerifyError> {
    let checker = FunctionChecker { scope, function };
    let symbol = &function.symbol;
    at(checker.header(), format_args!("function `{symbol}`"))?;
    for (id, block) in function.blocks.iter().enumerate() {
        for (index, instruction) in block.instructions.iter().enumerate() {
            let checked = checker.statement(&instruction.statement);
            at(checked, format_args!("function `{symbol}`, bb{id}, instruction {index}"))?;
        }
        at(
            checker.terminator(&block.terminator),
            format_args!("function `{symbol}`, bb{id}, terminator"),
        )?;
    }
    Ok(())
}

pub(super) struct FunctionChecker<'f> {
    pub(super) scope: &'f Scope<'f>,
    function: &'f Function,
}

impl<'f> FunctionChecker<'f> {
    fn header(&self) -> Checked {
        ensure!(!self.function.blocks.is_empty(), "it has no block");
        for (index, parameter) in (0..).zip(&self.function.signature.parameters) {
            let local = self.local(LocalId(index))?;
            ensure!(
                local == parameter,
                "parameter {index} is `{parameter}`, but its local is `{local}`"
            );
        }
        Ok(())
    }

    fn statement(&self, statement: &'f Statement) -> Checked {
        match statement {
            Statement::Assign(local, value) => self.rvalue(value, self.local(*local)?),
            Statement::Store(place, value) => self.expect(self.place(place)?, value),
            Statement::Assert(condition, _) => self.expect(scalars::bool(), condition),
            Statement::Print(items) => items.iter().try_for_each(|item| self.printed(item)),
            Statement::ReportError(error) => self.expect(scalars::error(), error),
            Statement::Free(operands) => {
                let [pointer, size, align] = &**operands;
                self.bytes(pointer, size)?;
                self.expect(self.scope.word(), align)
            }
        }
    }

    fn printed(&self, item: &Printed) -> Checked {
        match item {
            Printed::Value(value) => {
                let ty = self.operand(value)?;
                let is_printable = matches!(
                    ty.kind(),
                    TypeKind::Int(_) | TypeKind::Float(_) | TypeKind::Bool | TypeKind::Error
                );
                ensure!(is_printable, "a `{ty}` cannot be printed");
                Ok(())
            }
            Printed::Bytes(pointer, length) => self.bytes(pointer, length),
        }
    }

    fn terminator(&self, terminator: &Terminator) -> Checked {
        for block in terminator.successors() {
            ensure!(
                (block.0 as usize) < self.function.blocks.len(),
                "there is no block bb{}",
                block.0
            );
        }
        match terminator {
            Terminator::Goto(_) | Terminator::Trap { message: None, .. } => Ok(()),
            Terminator::Branch { condition, .. } => self.expect(scalars::bool(), condition),
            Terminator::Switch { value, cases, .. } => {
                let ty = self.operand(value)?;
                ensure!(
                    matches!(ty.kind(), TypeKind::Int(_) | TypeKind::Error),
                    "a `{ty}` cannot be switched on"
                );
                let mut seen = FxHashSet::default();
                for (index, (constant, _)) in cases.iter().enumerate() {
                    expect_type(ty, self.scope.constant(constant)?)?;
                    ensure!(seen.insert(constant), "case {index} repeats an earlier one");
                }
                Ok(())
            }
            Terminator::Return(value) => self.expect(&self.function.signature.result, value),
            Terminator::Trap { message: Some(message), .. } => self.bytes(&message[0], &message[1]),
        }
    }

    fn bytes(&self, pointer: &Operand, length: &Operand) -> Checked {
        self.expect(self.scope.pointer(), pointer)?;
        self.expect(self.scope.word(), length)
    }

    pub(super) fn expect(&self, ty: &Type, operand: &Operand) -> Checked {
        expect_type(ty, self.operand(operand)?)
    }

    pub(super) fn operand(&self, operand: &Operand) -> Checked<&'f Type> {
        match operand {
            Operand::Local(local) => self.local(*local),
            Operand::Constant(constant) => self.scope.constant(constant),
        }
    }

    pub(super) fn local(&self, id: LocalId) -> Checked<&'f Type> {
        let local = self.function.locals.get(id.0 as usize);
        local.map(|local| &local.ty).ok_or_else(|| format!("there is no local _{}", id.0))
    }

    pub(super) fn place(&self, place: &'f Place) -> Checked<&'f Type> {
        let mut ty = match &place.base {
            PlaceBase::Local(local) => self.local(*local)?,
            PlaceBase::Deref(pointer, pointee) => {
                expect_type(self.scope.pointer(), self.local(*pointer)?)?;
                pointee
            }
        };
        for &step in &place.path {
            ty = match step {
                Projection::Field(index) => {
                    ty.project(step).ok_or_else(|| format!("`{ty}` has no field {index}"))?.0
                }
                Projection::Payload(index) => variant_payload(ty, index)?,
                Projection::Index(index) => {
                    expect_type(self.scope.word(), self.local(index)?)?;
                    array_element(ty)?
                }
            };
        }
        Ok(ty)
    }
}
