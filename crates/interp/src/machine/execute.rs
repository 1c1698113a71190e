//! The inner loop: every operation that needs only one frame and memory.

use std::ops::Range;

use catalyst_ir::Trap;

use crate::{
    arithmetic,
    bytecode::{Binary, Call, Comparison, Effect, Label, Operation, Register, Span},
    chunk::{self, Chunk},
    fault::Fault,
    memory::Memory,
};

/// What the inner loop leaves to the machine.
pub(super) enum Event<'c> {
    Call(&'c Call),
    Return(&'c Span),
    Effect(&'c Effect),
    OutOfFuel,
}

impl Span {
    /// The registers of the span in a frame that starts at `base`.
    #[inline(always)]
    pub(super) fn range(self, base: usize) -> Range<usize> {
        let first = base + self.first as usize;
        first..first + self.count as usize
    }
}

/// How many bytes an operation may copy or fill for one step.
pub(super) const BYTES_PER_STEP: u32 = 64;

/// Runs from `next` until an event or a fault, and leaves `next` just past the operation that
/// caused it. If it is `METERED`, each step uses up one unit of `fuel`.
#[inline(always)]
pub(super) fn until_event<'c, const METERED: bool>(
    operations: &'c [Operation],
    next: &mut usize,
    registers: &mut [Chunk],
    memory: &mut Memory,
    fuel: &mut i64,
) -> Result<Event<'c>, Fault> {
    use Trap::{DivisionByZero, Overflow};
    loop {
        if METERED {
            if *fuel <= 0 {
                return Ok(Event::OutOfFuel);
            }
            *fuel -= 1;
        }
        let mut charge = |bytes: u32| {
            if METERED {
                *fuel -= i64::from(bytes / BYTES_PER_STEP);
            }
        };
        let operation = &operations[*next];
        *next += 1;
        match *operation {
            Operation::Copy { to, from } => {
                let value = registers[from as usize];
                registers[to as usize].set(value);
            }
            Operation::CopyBytes { to_byte, from_byte, size } => {
                charge(size);
                chunk::copy_within(registers, from_byte as usize, to_byte as usize, size as usize);
            }
            Operation::Extract { to, from_byte, size } => {
                registers[to as usize] = chunk::read(registers, from_byte as usize, size.into());
            }
            Operation::Insert { to_byte, from, size } => {
                chunk::write(registers, to_byte as usize, size.into(), registers[from as usize]);
            }
            Operation::Undefine(span) => {
                charge(span.count.saturating_mul(8));
                registers[span.range(0)].fill(Chunk::UNDEFINED)
            }
            Operation::Zero(span) => {
                charge(span.count.saturating_mul(8));
                registers[span.range(0)].fill(Chunk::ZERO)
            }
            Operation::Repeat { array, stride, size } => {
                charge(size);
                chunk::repeat(registers, array as usize * 8, stride as usize, size as usize);
            }

            Operation::AllocateLocal { to, size, align } => {
                charge(size);
                let address = memory.allocate_local(size.into(), align.into());
                registers[to as usize] =
                    Chunk::new(address.ok_or_else(super::calls::host_is_full)?);
            }
            Operation::Load { to, pointer, offset, size } => {
                registers[to as usize] =
                    memory.load(address(registers, pointer, offset)?, size.into())?;
            }
            Operation::LoadBytes { to, pointer, offset, size } => {
                charge(size);
                let (source, start) =
                    memory.readable(address(registers, pointer, offset)?, size.into())?;
                chunk::copy(source, start, registers, to as usize * 8, size as usize);
            }
            Operation::Store { from, pointer, offset, size } => {
                let (target, start) =
                    memory.writable(address(registers, pointer, offset)?, size.into())?;
                chunk::write(target, start, size.into(), registers[from as usize]);
            }
            Operation::StoreBytes { from, pointer, offset, size } => {
                charge(size);
                let (target, start) =
                    memory.writable(address(registers, pointer, offset)?, size.into())?;
                chunk::copy(registers, from as usize * 8, target, start, size as usize);
            }
            Operation::Offset { to, pointer, index, stride } => {
                let distance =
                    registers[index as usize].defined("an index")?.saturating_mul(stride);
                let pointer = registers[pointer as usize];
                registers[to as usize] = match pointer.undefined {
                    0 => Chunk::new(memory.offset(pointer.bits, distance)),
                    _ => Chunk::UNDEFINED,
                };
            }

            // With an operand moved to the top of 64 bits, the host's overflow is that of the
            // narrower type.
            Operation::AddSigned(it) => it.apply(registers, |left, right| {
                it.lower_signed(it.raise_signed(left).checked_add(it.raise_signed(right)))
            })?,
            Operation::AddUnsigned(it) => {
                it.apply(registers, |left, right| {
                    it.lower(it.raise(left).checked_add(it.raise(right)))
                })?;
            }
            Operation::SubtractSigned(it) => it.apply(registers, |left, right| {
                it.lower_signed(it.raise_signed(left).checked_sub(it.raise_signed(right)))
            })?,
            Operation::SubtractUnsigned(it) => {
                it.apply(registers, |left, right| left.checked_sub(right).ok_or(Overflow))?;
            }
            Operation::MultiplySigned(it) => {
                it.apply(registers, |left, right| {
                    it.lower_signed(it.raise_signed(left).checked_mul(it.signed(right)))
                })?;
            }
            Operation::MultiplyUnsigned(it) => {
                it.apply(registers, |left, right| it.lower(it.raise(left).checked_mul(right)))?;
            }
            Operation::DivideSigned(it) => {
                it.apply(registers, |left, right| match it.signed(right) {
                    0 => Err(DivisionByZero),
                    -1 => it.lower_signed(it.raise_signed(left).checked_neg()),
                    divisor => Ok(it.cut((it.signed(left) / divisor).cast_unsigned())),
                })?
            }
            Operation::DivideUnsigned(it) => {
                it.apply(registers, |left, right| left.checked_div(right).ok_or(DivisionByZero))?;
            }
            Operation::RemainderSigned(it) => {
                it.apply(registers, |left, right| match it.signed(right) {
                    0 => Err(DivisionByZero),
                    divisor => Ok(it.cut(it.signed(left).wrapping_rem(divisor).cast_unsigned())),
                })?
            }
            Operation::RemainderUnsigned(it) => {
                it.apply(registers, |left, right| left.checked_rem(right).ok_or(DivisionByZero))?;
            }
            Operation::WrappingAdd(it) => {
                it.apply(registers, |left, right| Ok(it.cut(left.wrapping_add(right))))?
            }
            Operation::WrappingSubtract(it) => {
                it.apply(registers, |left, right| Ok(it.cut(left.wrapping_sub(right))))?
            }
            Operation::WrappingMultiply(it) => {
                it.apply(registers, |left, right| Ok(it.cut(left.wrapping_mul(right))))?
            }
            Operation::ShiftLeft(it) => {
                it.apply(registers, |left, right| Ok(it.cut(left << it.amount(right)?)))?
            }
            Operation::ShiftRightSigned(it) => {
                it.apply(registers, |left, right| {
                    Ok(it.cut((it.signed(left) >> it.amount(right)?).cast_unsigned()))
                })?;
            }
            Operation::ShiftRightUnsigned(it) => {
                it.apply(registers, |left, right| Ok(left >> it.amount(right)?))?
            }
            Operation::And(it) => it.apply(registers, |left, right| Ok(left & right))?,
            Operation::Or(it) => it.apply(registers, |left, right| Ok(left | right))?,
            Operation::Xor(it) => it.apply(registers, |left, right| Ok(left ^ right))?,
            Operation::Compare(comparison) => _ = comparison.apply(registers),
            Operation::Wide { to, left, right, operator, int, is_right_wide } => {
                let is_wide = int.bits > 64;
                let left = chunk::scalar(&registers[left as usize..], is_wide);
                let right = chunk::scalar(&registers[right as usize..], is_right_wide);
                let result = left
                    .zip(right)
                    .map(|(left, right)| arithmetic::wide(operator, int, left, right));
                let is_result_wide = is_wide && !operator.is_comparison();
                chunk::set_scalar(
                    &mut registers[to as usize..],
                    is_result_wide,
                    result.transpose()?,
                );
            }
            Operation::Float { to, left, right, operator, float } => {
                let operands = Binary { to, left, right, spare: 0 };
                operands.apply(registers, |left, right| {
                    Ok(arithmetic::float(operator, float, left, right))
                })?;
            }
            Operation::Resize { to, from, sign_spare, spare } => {
                let operands = Binary { to, left: from, right: from, spare };
                operands.apply(registers, |bits, _| {
                    Ok(operands
                        .cut(((bits << sign_spare).cast_signed() >> sign_spare).cast_unsigned()))
                })?;
            }
            Operation::Convert { to, from, source, target } => {
                let value = chunk::scalar(&registers[from as usize..], source.is_wide());
                let result = value.map(|bits| arithmetic::convert(source, target, bits));
                chunk::set_scalar(&mut registers[to as usize..], target.is_wide(), result);
            }

            Operation::Assert { condition, trap } => assert(registers[condition as usize], trap)?,
            Operation::CompareAndAssert { comparison, trap } => {
                assert(comparison.apply(registers), trap)?
            }
            Operation::Jump(label) => *next = label as usize,
            Operation::Branch { condition, then, otherwise } => {
                *next = branch(registers[condition as usize], then, otherwise)?
            }
            Operation::CompareAndBranch { comparison, then, otherwise } => {
                *next = branch(comparison.apply(registers), then, otherwise)?
            }
            Operation::Switch(ref switch) => {
                let value = chunk::scalar(&registers[switch.value as usize..], switch.is_wide);
                let value = value.ok_or_else(|| Fault::undefined("a switch"))?;
                let case = switch.cases.binary_search_by_key(&value, |(value, _)| *value);
                *next = case.map_or(switch.otherwise, |index| switch.cases[index].1) as usize;
            }
            Operation::Call(ref call) => return Ok(Event::Call(call)),
            Operation::Return(ref value) => return Ok(Event::Return(value)),
            Operation::Effect(ref effect) => return Ok(Event::Effect(effect)),
        }
    }
}

#[inline(always)]
fn address(registers: &[Chunk], pointer: Register, offset: u32) -> Result<u64, Fault> {
    Ok(registers[pointer as usize].defined("an address")?.wrapping_add(offset.into()))
}

#[inline(always)]
fn assert(condition: Chunk, trap: Trap) -> Result<(), Fault> {
    if condition.undefined != 0 {
        return Err(Fault::undefined(if trap == Trap::OutOfRange {
            "an index"
        } else {
            "a check"
        }));
    }
    if condition.bits == 0 { Err(trap.into()) } else { Ok(()) }
}

#[inline(always)]
fn branch(condition: Chunk, then: Label, otherwise: Label) -> Result<usize, Fault> {
    if condition.defined("a branch")? != 0 {
        return Ok(then as usize);
    }
    // Without the hint this is a conditional move, and the host cannot run ahead of the condition.
    std::hint::cold_path();
    Ok(otherwise as usize)
}

impl Comparison {
    /// Sets the result, and gives it too.
    #[inline(always)]
    fn apply(self, registers: &mut [Chunk]) -> Chunk {
        let left = registers[self.left as usize];
        let right = registers[self.right as usize];
        // Flipping the sign bit orders signed numbers as unsigned ones.
        let key = |value: Chunk| value.bits << self.spare ^ u64::from(self.is_signed) << 63;
        let order = u8::from(key(left) >= key(right)) + u8::from(key(left) > key(right));
        let mut result = Chunk::new((self.accepted >> order & 1).into());
        if left.undefined | right.undefined != 0 {
            std::hint::cold_path();
            result = Chunk::UNDEFINED;
        }
        registers[self.to as usize] = result;
        result
    }
}

impl Binary {
    /// An undefined operand gives an undefined result, and no trap until something depends on that.
    #[inline(always)]
    fn apply(
        self,
        registers: &mut [Chunk],
        compute: impl FnOnce(u64, u64) -> Result<u64, Trap>,
    ) -> Result<(), Fault> {
        let left = registers[self.left as usize];
        let right = registers[self.right as usize];
        registers[self.to as usize] = if left.undefined | right.undefined == 0 {
            Chunk::new(compute(left.bits, right.bits)?)
        } else {
            std::hint::cold_path();
            Chunk::UNDEFINED
        };
        Ok(())
    }

    #[inline(always)]
    fn raise(self, bits: u64) -> u64 {
        bits << self.spare
    }

    #[inline(always)]
    fn raise_signed(self, bits: u64) -> i64 {
        self.raise(bits).cast_signed()
    }

    #[inline(always)]
    fn lower(self, raised: Option<u64>) -> Result<u64, Trap> {
        raised.map(|bits| bits >> self.spare).ok_or(Trap::Overflow)
    }

    #[inline(always)]
    fn lower_signed(self, raised: Option<i64>) -> Result<u64, Trap> {
        self.lower(raised.map(i64::cast_unsigned))
    }

    #[inline(always)]
    fn signed(self, bits: u64) -> i64 {
        self.raise_signed(bits) >> self.spare
    }

    #[inline(always)]
    fn cut(self, bits: u64) -> u64 {
        self.raise(bits) >> self.spare
    }

    /// A negative amount of any type is at least 128 once zero-extended, so it is oversized too.
    #[inline(always)]
    fn amount(self, bits: u64) -> Result<u64, Trap> {
        if bits < u64::from(64 - self.spare) { Ok(bits) } else { Err(Trap::OversizedShift) }
    }
}
