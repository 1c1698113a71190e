//! Printing numbers. `printf` is of no use: it lacks 128-bit integers, and Cranelift makes no
//! variadic calls.

use cranelift_codegen::ir::{
    InstBuilder, Value,
    condcodes::{FloatCC, IntCC},
    types::{I8, I128},
};

use super::Routine;
use crate::{abi::WORD, emitter::Emitter};

const DECIMALS: u32 = 6;

/// The largest float has 309 digits before the point.
const MOST_DIGITS: u64 = 320;

const FRACTION_BITS: i64 = 52;
const EXPONENT_MASK: i64 = 0x7ff;
/// The exponent field of a float whose last bit is worth 1.
const EXPONENT_OF_WHOLE_NUMBERS: u64 = 1075;

/// A digit times 2 to this power, with the carry, fits a word.
const BITS_IN_A_ROUND: i64 = 32;

pub(super) fn print_signed(out: &mut Emitter<'_, '_>, value: Value) {
    let (magnitude, is_negative) = out.magnitude(value);
    out.when(is_negative, |out| out.print_byte(b'-'));
    print_unsigned(out, magnitude);
}

pub(super) fn print_unsigned(out: &mut Emitter<'_, '_>, value: Value) {
    let zero = out.word(0);
    out.perform(Routine::PrintDecimal, &[value, zero, zero]);
}

/// A float is an integer times a power of two, so its number of millionths can be found exactly.
pub(super) fn print_float(out: &mut Emitter<'_, '_>, value: Value) {
    let bits = out.bitcast(value, WORD);
    let fraction = out.ins().band_imm_u(bits, (1 << FRACTION_BITS) - 1);
    let sign_and_exponent = out.ins().ushr_imm_u(bits, FRACTION_BITS);
    let exponent = out.ins().band_imm_u(sign_and_exponent, EXPONENT_MASK);

    let is_nan = out.ins().fcmp(FloatCC::Unordered, value, value);
    print_word_and_leave_if(out, is_nan, "nan");
    let is_negative = out.compare(IntCC::SignedLessThan, bits, 0);
    out.when(is_negative, |out| out.print_byte(b'-'));
    let is_infinite = out.compare(IntCC::Equal, exponent, EXPONENT_MASK as u128);
    print_word_and_leave_if(out, is_infinite, "inf");

    // Zero and the subnormal numbers lack the leading bit, but they round to zero with it too.
    let mantissa = out.ins().bor_imm_u(fraction, 1 << FRACTION_BITS);
    let mantissa = out.ins().uextend(I128, mantissa);
    let scale = out.constant(I128, 10_u128.pow(DECIMALS));
    let scaled = out.ins().imul(mantissa, scale);

    let whole = out.word(EXPONENT_OF_WHOLE_NUMBERS);
    let decimals = out.word(DECIMALS.into());
    let is_whole = out.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, exponent, whole);
    out.leave_if(is_whole, |out| {
        let doublings = out.ins().isub(exponent, whole);
        out.perform(Routine::PrintDecimal, &[scaled, doublings, decimals]);
        out.ins().return_(&[]);
    });
    let halvings = out.ins().isub(whole, exponent);
    let most = out.word(127);
    let zero = out.word(0);
    let halvings = out.ins().umin(halvings, most);
    let rounded = halve_to_even(out, scaled, halvings);
    out.perform(Routine::PrintDecimal, &[rounded, zero, decimals]);
}

fn print_word_and_leave_if(out: &mut Emitter<'_, '_>, condition: Value, word: &'static str) {
    out.leave_if(condition, |out| {
        let stdout = out.stdout();
        out.put_text(stdout, word);
        out.ins().return_(&[]);
    });
}

/// Divides by a power of two, and rounds a tie to the even neighbour.
fn halve_to_even(out: &mut Emitter<'_, '_>, value: Value, halvings: Value) -> Value {
    let one = out.constant(I128, 1);
    let truncated = out.ins().ushr(value, halvings);
    let unit = out.ins().ishl(one, halvings);
    let is_odd = out.ins().band(truncated, one);
    let below_unit = out.ins().isub(unit, one);
    let below_half = out.ins().ushr_imm_u(below_unit, 1);
    let bias = out.ins().iadd(below_half, is_odd);
    let biased = out.ins().iadd(value, bias);
    out.ins().ushr(biased, halvings)
}

/// Feeds the bits of `value`, and then `doublings` zeros, into a row of decimal digits that grows
/// to the left.
pub(super) fn print_decimal(
    out: &mut Emitter<'_, '_>,
    value: Value,
    doublings: Value,
    decimals: Value,
) {
    let buffer = out.buffer(MOST_DIGITS);
    let end = out.plus(buffer, MOST_DIGITS);
    let zeros = out.word(u64::from_le_bytes([b'0'; 8]));
    out.store(zeros, buffer, MOST_DIGITS - 8);
    let point = out.ins().isub(end, decimals);
    let units = out.ins().iadd_imm_s(point, -1);
    let all_bits = out.plus(doublings, 128);
    let first_digit = out.variable(units);
    let unfed = out.variable(value);
    let bits_left = out.variable(all_bits);
    out.repeat(|out| {
        let bits = out.builder.use_var(unfed);
        let left = out.builder.use_var(bits_left);
        let most = out.word(BITS_IN_A_ROUND as u64);
        let count = out.ins().umin(left, most);
        let top = out.ins().ushr_imm_u(bits, 128 - BITS_IN_A_ROUND);
        let top = out.ins().ireduce(WORD, top);
        let first = out.builder.use_var(first_digit);
        let first = shift_and_add(out, first, end, count, top);
        let bits = out.ins().ishl_imm_u(bits, BITS_IN_A_ROUND);
        let left = out.ins().isub(left, count);
        out.builder.def_var(first_digit, first);
        out.builder.def_var(unfed, bits);
        out.builder.def_var(bits_left, left);
        left
    });
    let stdout = out.stdout();
    let first = out.builder.use_var(first_digit);
    let length = out.ins().isub(point, first);
    out.put_bytes(stdout, first, length);
    out.when(decimals, |out| {
        out.print_byte(b'.');
        out.put_bytes(stdout, point, decimals);
    });
}

/// Multiplies the digits from `first` to `end` by 2 to the power of `shift`, adds to them, and
/// gives their new start.
fn shift_and_add(
    out: &mut Emitter<'_, '_>,
    first: Value,
    end: Value,
    shift: Value,
    addend: Value,
) -> Value {
    let cursor = out.variable(end);
    let carried = out.variable(addend);
    out.repeat(|out| {
        let after = out.builder.use_var(cursor);
        let carry = out.builder.use_var(carried);
        let address = out.ins().iadd_imm_s(after, -1);
        let letter = out.load(I8, address, 0);
        let zero = out.word(0);
        let ten = out.word(10);
        let letter = out.ins().uextend(WORD, letter);
        let digit = out.ins().band_imm_u(letter, 0xf);
        let is_new = out.ins().icmp(IntCC::UnsignedLessThan, address, first);
        let digit = out.ins().select(is_new, zero, digit);
        let shifted = out.ins().ishl(digit, shift);
        let total = out.ins().iadd(shifted, carry);
        let digit = out.ins().urem(total, ten);
        let carry = out.ins().udiv(total, ten);
        let letter = out.plus(digit, b'0'.into());
        let letter = out.ins().ireduce(I8, letter);
        out.store(letter, address, 0);
        out.builder.def_var(cursor, address);
        out.builder.def_var(carried, carry);
        let has_digits = out.ins().icmp(IntCC::UnsignedGreaterThan, address, first);
        let has_carry = out.compare(IntCC::NotEqual, carry, 0);
        out.ins().bor(has_digits, has_carry)
    });
    out.builder.use_var(cursor)
}
