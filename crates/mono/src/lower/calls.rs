//! Calls: direct, through pointers, through vtables, and to the built-in functions.

use catalyst_ir::{BinaryOp, Callee, Constant, Operand, Printed, Rvalue, Statement, Terminator, Trap, Type};
use catalyst_ty::{
    Head, Term,
    layout::OK,
    signature::signature,
    typed::{Dispatch, Intrinsic, NodeId, NodeKind},
};

use super::{Lowering, builder::VOID};
use crate::{
    entity::Substitution,
    naming::symbol,
    types::{SLICE_DATA, SLICE_LENGTH},
    vtable::find_slot,
};

impl<'db> Lowering<'db> {
    pub(super) fn call(
        &mut self,
        node: NodeId,
        function: Term<'db>,
        dispatch: Dispatch,
        arguments: &[NodeId],
    ) -> Option<Rvalue> {
        let (db, mut operands) = (self.db, self.operands(arguments)?);
        self.at(node);
        if dispatch == Dispatch::Dynamic {
            let address = find_slot(db, self.substitution.term(function))?;
            let object = self.out.in_local(self.ir_type_of(arguments[0]), operands.remove(0));
            return Some(Rvalue::Call(
                Callee::Dynamic { object, component: address.component, slot: address.slot },
                operands,
            ));
        }
        let callee = self.substitution.callee(function, dispatch).ok()?;
        let call = Rvalue::Call(Callee::Direct(symbol(db, callee).clone()), operands);
        if dispatch == Dispatch::Direct || self.type_of(node).as_error_union(db).is_none() {
            return Some(call);
        }
        // An implementation that cannot fail returns the payload alone.
        let returned = self.lower_type(Substitution::of(db, callee).ty(signature(db, callee.function(db)?.0).result));
        Some(if returned == self.ir_type_of(node) {
            call
        } else {
            Rvalue::Variant(OK, self.out.operand(returned, call))
        })
    }

    pub(super) fn call_pointer(&mut self, callee: NodeId, arguments: &[NodeId]) -> Option<Rvalue> {
        let pointer = self.kept_local(callee, arguments.iter().any(|&argument| self.may_write(argument)))?;
        Some(Rvalue::Call(Callee::Pointer(pointer), self.operands(arguments)?))
    }

    pub(super) fn intrinsic(&mut self, node: NodeId, intrinsic: Intrinsic, arguments: &[NodeId]) -> Option<Rvalue> {
        if intrinsic == Intrinsic::Print {
            return self.print(node, arguments);
        }
        let operands = self.operands(arguments)?;
        self.at(node);
        match (intrinsic, &operands[..]) {
            (Intrinsic::Panic, [message]) => return self.trap(Trap::Panic, arguments[0], message.clone()),
            (Intrinsic::Assert, [condition]) => {
                self.out.emit(Statement::Assert(condition.clone(), Trap::AssertionFailed))
            }
            (Intrinsic::Assert, [condition, message]) => {
                let (holds, fails) = (self.out.block(), self.out.block());
                self.out.terminate::<()>(Terminator::Branch {
                    condition: condition.clone(),
                    then: holds,
                    otherwise: fails,
                });
                self.out.enter(fails);
                self.trap(Trap::AssertionFailed, arguments[1], message.clone());
                self.out.enter(holds);
            }
            (Intrinsic::RawAlloc, [size, align]) => {
                return Some(Rvalue::Allocate { size: size.clone(), align: align.clone() });
            }
            (Intrinsic::RawFree, _) => self.out.emit(Statement::Free(operands.try_into().ok()?)),
            (Intrinsic::AsSlice, _) => return Some(Rvalue::Aggregate(operands)),
            (Intrinsic::Data, [pointer]) => return Some(Rvalue::Use(self.data_of(arguments[0], pointer.clone()))),
            (Intrinsic::AssumeAligned, [pointer, align]) => {
                let data = self.data_of(arguments[0], pointer.clone());
                let address = self.out.operand(self.word_type(), Rvalue::Cast(data));
                self.out.assert(BinaryOp::NotEqual, align.clone(), self.word(0), Trap::Misaligned);
                let excess =
                    self.out.operand(self.word_type(), Rvalue::Binary(BinaryOp::Remainder, address, align.clone()));
                self.out.assert(BinaryOp::Equal, excess, self.word(0), Trap::Misaligned);
                return Some(Rvalue::Use(pointer.clone()));
            }
            _ => return None,
        }
        Some(Rvalue::Use(VOID))
    }

    fn data_of(&mut self, node: NodeId, pointer: Operand) -> Operand {
        let Operand::Local(held) = pointer else { return pointer };
        self.data_pointer(held, &self.ir_type_of(node))
    }

    fn trap(&mut self, reason: Trap, node: NodeId, message: Operand) -> Option<Rvalue> {
        let message = Some(Box::new(self.bytes(self.ir_type_of(node), message)));
        self.out.terminate(Terminator::Trap { reason, message })
    }

    /// The pointer and the length of a string.
    fn bytes(&mut self, ty: Type, text: Operand) -> [Operand; 2] {
        let slice = self.out.in_local(ty, text);
        [SLICE_DATA, SLICE_LENGTH].map(|part| self.slice_part(slice, part))
    }

    fn print(&mut self, node: NodeId, arguments: &[NodeId]) -> Option<Rvalue> {
        let (db, body) = (self.db, self.body);
        let literal = |&argument: &NodeId| match body[argument].kind {
            NodeKind::Constant(value) if let Head::Bytes(text) = value.head(db) => Some(text.bytes(db)),
            _ => None,
        };
        let computed: Vec<NodeId> = arguments.iter().copied().filter(|argument| literal(argument).is_none()).collect();
        let mut operands = self.operands(&computed)?.into_iter();
        self.at(node);
        let mut items = Vec::with_capacity(arguments.len());
        for argument in arguments {
            items.push(match literal(argument) {
                Some(bytes) => {
                    Printed::Bytes(Operand::Constant(Constant::Bytes(bytes.into())), self.word(bytes.len() as u128))
                }
                None if matches!(self.type_of(*argument).head(db), Head::Slice { .. }) => {
                    let [data, length] = self.bytes(self.ir_type_of(*argument), operands.next()?);
                    Printed::Bytes(data, length)
                }
                None => Printed::Value(operands.next()?),
            });
        }
        self.out.emit(Statement::Print(items));
        Some(Rvalue::Use(VOID))
    }
}
