//! Casts between numbers.

use catalyst_ir::{Type, TypeKind};
use cranelift_codegen::ir::{
    self, InstBuilder, Value,
    condcodes::FloatCC,
    types::{F32, F64, I64, I128},
};

use crate::{abi::Layout, emitter::Emitter};

pub(super) fn is_signed(ty: &Type) -> bool {
    matches!(ty.kind(), TypeKind::Int(int) if int.signed)
}

impl Emitter<'_, '_> {
    pub(super) fn convert(&mut self, value: Value, from: &Type, to: &Type) -> Value {
        let target = Layout::of(to).piece;
        match (self.type_of(value).is_float(), target.is_float()) {
            (false, false) => self.resize(value, target, is_signed(from)),
            (true, true) => self.resize_float(value, target),
            (false, true) => self.integer_to_float(value, is_signed(from), target),
            (true, false) if target == I128 => self.float_to_wide_integer(value, is_signed(to)),
            (true, false) => self.float_to_integer(value, is_signed(to), target),
        }
    }

    pub(super) fn resize_float(&mut self, value: Value, to: ir::Type) -> Value {
        match (self.type_of(value), to) {
            (F32, F64) => self.ins().fpromote(to, value),
            (F64, F32) => self.ins().fdemote(to, value),
            _ => value,
        }
    }

    fn integer_to_float(&mut self, value: Value, is_signed: bool, to: ir::Type) -> Value {
        match (self.type_of(value), is_signed, to) {
            (I128, true, F32) => self.evaluate("__floattisf", &[value], to),
            (I128, true, _) => self.evaluate("__floattidf", &[value], to),
            (I128, false, F32) => self.evaluate("__floatuntisf", &[value], to),
            (I128, false, _) => self.evaluate("__floatuntidf", &[value], to),
            (I64, false, _) => self.ins().fcvt_from_uint(to, value),
            _ => {
                let widened = self.resize(value, I64, is_signed);
                self.ins().fcvt_from_sint(to, widened)
            }
        }
    }

    fn float_to_integer(&mut self, value: Value, is_signed: bool, to: ir::Type) -> Value {
        if to == I64 && !is_signed {
            return self.ins().fcvt_to_uint_sat(I64, value);
        }
        let word = self.ins().fcvt_to_sint_sat(I64, value);
        if to == I64 {
            return word;
        }
        let largest = u64::MAX >> (64 - to.bits() + u32::from(is_signed));
        let least = self.word(if is_signed { !largest } else { 0 });
        let largest = self.word(largest);
        let capped = self.ins().smin(word, largest);
        let clamped = self.ins().smax(capped, least);
        self.ins().ireduce(to, clamped)
    }

    /// The support library converts only what is in range.
    fn float_to_wide_integer(&mut self, value: Value, is_signed: bool) -> Value {
        let value = self.resize_float(value, F64);
        let (routine, least, largest, floor, ceiling) = match is_signed {
            true => ("__fixdfti", 1 << 127, u128::MAX >> 1, -(2f64.powi(127)), 2f64.powi(127)),
            false => ("__fixunsdfti", 0, u128::MAX, 0.0, 2f64.powi(128)),
        };
        let mut result = self.evaluate(routine, &[value], I128);
        for (condition, bound, bits) in [
            (FloatCC::LessThanOrEqual, floor, least),
            (FloatCC::GreaterThanOrEqual, ceiling, largest),
            (FloatCC::Unordered, 0.0, 0),
        ] {
            let bound = self.ins().f64const(bound);
            let replacement = self.constant(I128, bits);
            let applies = self.ins().fcmp(condition, value, bound);
            result = self.ins().select(applies, replacement, result);
        }
        result
    }
}
