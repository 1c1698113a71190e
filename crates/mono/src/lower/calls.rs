//! Calls: direct, through pointers, through vtables, and to the built-in functions.

use catalyst_ir::{
    BinaryOp, Callee, Constant, LocalId, Operand, Printed, Rvalue, Statement, Terminator, Trap,
};
use catalyst_mir as mir;
use catalyst_ty::{
    Head, Term, Ty,
    layout::OK,
    signature::signature,
    typed::{Dispatch, Intrinsic},
};

use super::{
    Lowering,
    builder::{VOID, whole},
    frame::Value,
};
use crate::{
    inlining::is_inlined_call,
    mono_item::Substitution,
    naming::symbol,
    types::{SLICE_DATA, SLICE_LENGTH},
    vtable::find_slot,
};

impl<'db> Lowering<'db> {
    /// `ty` is the generic type of the result.
    pub(super) fn call(
        &mut self,
        function: Term<'db>,
        dispatch: Dispatch,
        arguments: &[mir::Operand<'db>],
        ty: Ty<'db>,
    ) -> Option<Value<'db>> {
        let db = self.db;
        if dispatch == Dispatch::Dynamic {
            return self.call_slot(function, arguments).map(Value::Computed);
        }
        let callee = self.frame.substitution.callee(function, dispatch).ok()?;
        let ty = self.ty(ty);
        let expected = self.lower_type(ty);
        // An implementation that cannot fail returns the payload alone.
        let returned = match dispatch != Dispatch::Direct && ty.as_error_union(db).is_some() {
            true => self.lower_type(
                Substitution::of(db, callee).ty(signature(db, callee.function(db)?.0).result),
            ),
            false => expected.clone(),
        };
        let result = match is_inlined_call(db, callee, self.frame.depth) {
            true => self.inline(callee, arguments, returned.clone())?,
            false => Value::Computed(Rvalue::Call(
                Callee::Direct(symbol(db, callee).clone()),
                self.operands(arguments)?,
            )),
        };
        if returned == expected {
            return Some(result);
        }
        Some(Value::Computed(Rvalue::Variant(OK, self.out.operand(returned, self.rvalue(result)))))
    }

    fn call_slot(
        &mut self,
        operation: Term<'db>,
        arguments: &[mir::Operand<'db>],
    ) -> Option<Rvalue> {
        let address = find_slot(self.db, self.frame.substitution.term(operation))?;
        let (object, arguments) = arguments.split_first()?;
        let object = self.operand_in_local(object)?;
        let callee = Callee::Dynamic { object, component: address.component, slot: address.slot };
        Some(Rvalue::Call(callee, self.operands(arguments)?))
    }

    pub(super) fn call_pointer(
        &mut self,
        callee: &mir::Operand<'db>,
        arguments: &[mir::Operand<'db>],
    ) -> Option<Rvalue> {
        Some(Rvalue::Call(
            Callee::Pointer(self.operand_in_local(callee)?),
            self.operands(arguments)?,
        ))
    }

    fn operand_in_local(&mut self, operand: &mir::Operand<'db>) -> Option<LocalId> {
        let value = self.operand(operand)?;
        Some(self.out.in_local(self.ir_type(operand.ty()), value))
    }

    pub(super) fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        arguments: &[mir::Operand<'db>],
    ) -> Option<Rvalue> {
        match intrinsic {
            Intrinsic::Print => self.print(arguments)?,
            Intrinsic::Panic => self.trap(Trap::Panic, arguments.first()?)?,
            Intrinsic::Assert => self.assert(arguments.first()?, arguments.get(1))?,
            Intrinsic::RawAlloc => {
                let [size, align] = self.operands(arguments)?.try_into().ok()?;
                return Some(Rvalue::Allocate { size, align });
            }
            Intrinsic::RawFree => {
                let operands = self.operands(arguments)?.try_into().ok()?;
                self.out.emit(Statement::Free(operands));
            }
            Intrinsic::AsSlice => return Some(Rvalue::Aggregate(self.operands(arguments)?)),
            Intrinsic::Data => return Some(Rvalue::Use(self.data_of(arguments.first()?)?)),
            Intrinsic::AssumeAligned => {
                return self.assume_aligned(arguments.first()?, arguments.get(1)?);
            }
        }
        Some(Rvalue::Use(VOID))
    }

    fn assert(
        &mut self,
        condition: &mir::Operand<'db>,
        message: Option<&mir::Operand<'db>>,
    ) -> Option<()> {
        let condition = self.operand(condition)?;
        let Some(message) = message else {
            self.out.emit(Statement::Assert(condition, Trap::AssertionFailed));
            return Some(());
        };
        let holds = self.out.block();
        let fails = self.out.block();
        self.out.terminate::<()>(Terminator::Branch { condition, then: holds, otherwise: fails });
        self.out.enter(fails);
        self.trap(Trap::AssertionFailed, message);
        self.out.enter(holds);
        Some(())
    }

    fn assume_aligned(
        &mut self,
        pointer: &mir::Operand<'db>,
        align: &mir::Operand<'db>,
    ) -> Option<Rvalue> {
        let data = self.data_of(pointer)?;
        let align = self.operand(align)?;
        let address = self.out.operand(self.word_type(), Rvalue::Cast(data));
        self.out.assert(BinaryOp::NotEqual, align.clone(), self.word(0), Trap::Misaligned);
        let excess =
            self.out.operand(self.word_type(), Rvalue::Binary(BinaryOp::Remainder, address, align));
        self.out.assert(BinaryOp::Equal, excess, self.word(0), Trap::Misaligned);
        Some(Rvalue::Use(self.operand(pointer)?))
    }

    fn data_of(&mut self, pointer: &mir::Operand<'db>) -> Option<Operand> {
        Some(match self.operand(pointer)? {
            Operand::Local(held) => self.data_pointer(whole(held), &self.ir_type(pointer.ty())),
            constant => constant,
        })
    }

    fn trap(&mut self, reason: Trap, message: &mir::Operand<'db>) -> Option<()> {
        let message = Some(Box::new(self.bytes(message)?));
        self.out.terminate(Terminator::Trap { reason, message })
    }

    /// The pointer and the length of a string.
    fn bytes(&mut self, text: &mir::Operand<'db>) -> Option<[Operand; 2]> {
        let slice = self.operand_in_local(text)?;
        Some([SLICE_DATA, SLICE_LENGTH].map(|part| self.slice_part(whole(slice), part)))
    }

    fn print(&mut self, arguments: &[mir::Operand<'db>]) -> Option<()> {
        let db = self.db;
        let mut items = Vec::with_capacity(arguments.len());
        for argument in arguments {
            items.push(match argument {
                mir::Operand::Constant(mir::Constant {
                    value: mir::Literal::Term(value), ..
                }) if let Head::Bytes(text) = value.head(db) => {
                    let bytes = text.bytes(db);
                    Printed::Bytes(
                        Operand::Constant(Constant::Bytes(bytes.into())),
                        self.word(bytes.len() as u128),
                    )
                }
                _ if matches!(self.ty(argument.ty()).head(db), Head::Slice { .. }) => {
                    let [data, length] = self.bytes(argument)?;
                    Printed::Bytes(data, length)
                }
                _ => Printed::Value(self.operand(argument)?),
            });
        }
        self.out.emit(Statement::Print(items));
        Some(())
    }
}
