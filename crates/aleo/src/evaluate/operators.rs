//! Operators that halt where the interpreter traps, and only on the path that is taken.

use catalyst_ir::{BinaryOp, IntType, LedgerType, Operand, Trap, TypeKind, UnaryOp};

use super::{Evaluator, Flow};
use crate::{
    catalog::is,
    circuit::{Wire, fold, int_type},
};

impl Evaluator<'_> {
    pub(super) fn unary(&mut self, operator: UnaryOp, operand: &Operand) -> Flow<Wire> {
        let ty = self.type_of(operand);
        let operand = self.wire(operand)?;
        match (operator, self.circuit.int_bits(operand)) {
            (UnaryOp::Not, Some(bits)) => Ok(self.circuit.int(int_type(ty), !bits)),
            (UnaryOp::Not, None) => Ok(self.circuit.not(operand)),
            (UnaryOp::Negate, _) => {
                let zero = self.circuit.int(int_type(ty), 0);
                self.checked(BinaryOp::Subtract, zero, operand)
            }
            _ => Err(self.unsupported()),
        }
    }

    pub(super) fn binary(
        &mut self,
        operator: BinaryOp,
        left: &Operand,
        right: &Operand,
    ) -> Flow<Wire> {
        use BinaryOp::*;
        let ty = self.type_of(left);
        if *ty.kind() == TypeKind::Pointer {
            let left = self.operand(left)?;
            let right = self.operand(right)?;
            let are_equal = self.pointers_equal(&left, &right)?;
            return Ok(if operator == Equal { are_equal } else { self.circuit.not(are_equal) });
        }
        let left = self.wire(left)?;
        let right = self.wire(right)?;
        let result = match operator {
            Equal | NotEqual => self.circuit.equal(left, right),
            Less | GreaterOrEqual => self.circuit.less(left, right),
            Greater | LessOrEqual => self.circuit.less(right, left),
            Divide if is(ty, LedgerType::Field) => self.divide_in_field(left, right)?,
            _ if is(ty, LedgerType::Field) => self.circuit.arithmetic(operator, left, right),
            Add | Subtract | Multiply | Divide | Remainder => {
                self.checked(operator, left, right)?
            }
            ShiftLeft | ShiftRight => self.shift(operator, left, right)?,
            WrappingAdd | WrappingSubtract | WrappingMultiply | BitAnd | BitOr | BitXor => {
                self.circuit.arithmetic(operator, left, right)
            }
            _ => return Err(self.unsupported()),
        };
        Ok(if matches!(operator, NotEqual | GreaterOrEqual | LessOrEqual) {
            self.circuit.not(result)
        } else {
            result
        })
    }

    fn checked(&mut self, operator: BinaryOp, left: Wire, right: Wire) -> Flow<Wire> {
        let int = int_type(self.circuit.ty(left));
        let divides = matches!(operator, BinaryOp::Divide | BinaryOp::Remainder);
        let is_safe = match (self.circuit.int_bits(left), self.circuit.int_bits(right)) {
            (_, Some(0)) if divides => return Err(self.halt(Trap::DivisionByZero.description())),
            (Some(left), Some(right)) if fold(operator, int, left, right).is_none() => {
                return Err(self.halt(Trap::Overflow.description()));
            }
            (Some(_), Some(_)) | (_, Some(0)) => true,
            (_, Some(divisor)) if divides => {
                operator == BinaryOp::Remainder || !int.signed || int.sign_extend(divisor) != -1
            }
            (Some(0), _) if matches!(operator, BinaryOp::Add | BinaryOp::Multiply) => true,
            (Some(1), _) | (_, Some(1)) if operator == BinaryOp::Multiply => true,
            // The bounds may not hold where the path is not taken.
            _ if self.circuit.result_bounds(operator, left, right).is_some() => {
                return Ok(self.circuit.arithmetic(wrapping(operator), left, right));
            }
            _ => false,
        };
        if is_safe {
            return Ok(self.circuit.arithmetic(operator, left, right));
        }
        let harmless = self.circuit.int(int, divides.into());
        Ok(self.guarded(operator, left, right, harmless))
    }

    fn divide_in_field(&mut self, left: Wire, right: Wire) -> Flow<Wire> {
        if right == self.circuit.literal("0", LedgerType::Field) {
            return Err(self.halt(Trap::DivisionByZero.description()));
        }
        let one = self.circuit.literal("1", LedgerType::Field);
        Ok(self.guarded(BinaryOp::Divide, left, right, one))
    }

    /// Where the path is not taken, the right operand is one with which nothing halts.
    fn guarded(&mut self, operator: BinaryOp, left: Wire, right: Wire, harmless: Wire) -> Wire {
        let guard = self.guard();
        let right = self.circuit.select(guard, right, harmless);
        let result = self.circuit.arithmetic(operator, left, right);
        self.keep_halting(result, None);
        result
    }

    /// snarkVM's checked shift also halts when bits are lost, so the amount is tested here.
    fn shift(&mut self, operator: BinaryOp, value: Wire, amount: Wire) -> Flow<Wire> {
        let unsigned = IntType { signed: false, ..int_type(self.circuit.ty(amount)) };
        let amount = self.circuit.convert(amount, unsigned);
        let width = self.circuit.int(unsigned, int_type(self.circuit.ty(value)).bits.into());
        let is_in_range = self.circuit.less(amount, width);
        self.require(is_in_range, Trap::OversizedShift.description())?;
        let amount = self.circuit.convert(amount, IntType { bits: 8, signed: false });
        Ok(self.circuit.arithmetic(operator, value, amount))
    }
}

fn wrapping(operator: BinaryOp) -> BinaryOp {
    match operator {
        BinaryOp::Add => BinaryOp::WrappingAdd,
        BinaryOp::Subtract => BinaryOp::WrappingSubtract,
        _ => BinaryOp::WrappingMultiply,
    }
}
