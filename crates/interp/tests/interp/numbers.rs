//! Operators, casts and printing, against the host's own arithmetic.

use catalyst_ir::*;

use crate::builder::*;

fn outcome(body: impl FnOnce(&mut Builder<'_>) -> Operand) -> String {
    let (_, stdout, stderr) = run(&program(Target::Bits64, |b| {
        let result = body(b);
        b.print(&[result]);
    }));
    (stdout + &stderr).lines().next().unwrap().to_owned()
}

fn cast(value: Operand, ty: Type) -> String {
    outcome(|b| b.value(&ty, Rvalue::Cast(value)))
}

fn double(value: f64) -> Operand {
    constant(Constant::F64(value.to_bits()))
}

fn single(value: f32) -> Operand {
    constant(Constant::F32(value.to_bits()))
}

macro_rules! integer_tests {
    ($($host:ident)*) => {$(
        #[test]
        fn $host() {
            use BinaryOp::*;
            let ty = IntType { bits: $host::BITS as u8, signed: $host::MIN != 0 };
            let operand = |value: $host| int(ty, value as i128);
            let checked = |result: Option<$host>, trap: &str| result.map_or(format!("trap: {trap}"), |it| it.to_string());
            let values: [$host; 8] = [0, 1, 7, !0, !6, $host::MIN, $host::MAX, $host::MAX / 2 + 1];
            for left in values {
                for right in values {
                    let division = if right == 0 { "division by zero" } else { "integer overflow" };
                    let expectations = [
                        (Add, checked(left.checked_add(right), "integer overflow")),
                        (Subtract, checked(left.checked_sub(right), "integer overflow")),
                        (Multiply, checked(left.checked_mul(right), "integer overflow")),
                        (Divide, checked(left.checked_div(right), division)),
                        (Remainder, checked((right != 0).then(|| left.wrapping_rem(right)), division)),
                        (WrappingAdd, left.wrapping_add(right).to_string()),
                        (WrappingSubtract, left.wrapping_sub(right).to_string()),
                        (WrappingMultiply, left.wrapping_mul(right).to_string()),
                        (BitAnd, (left & right).to_string()),
                        (BitOr, (left | right).to_string()),
                        (BitXor, (left ^ right).to_string()),
                        (Equal, (left == right).to_string()),
                        (NotEqual, (left != right).to_string()),
                        (Less, (left < right).to_string()),
                        (LessOrEqual, (left <= right).to_string()),
                        (Greater, (left > right).to_string()),
                        (GreaterOrEqual, (left >= right).to_string()),
                    ];
                    for (operator, expected) in expectations {
                        let found = outcome(|b| b.binary(operator, &operand(left), &operand(right)));
                        assert_eq!(found, expected, "{left} {operator:?} {right}");
                    }
                }
                for (bits, amount) in [(8, 0), (8, 3), (8, -128), (32, ty.bits as i128 - 1), (32, ty.bits as i128), (128, 5), (128, 1 << 64)] {
                    let shifted = |operator| outcome(|b| b.binary(operator, &operand(left), &int(IntType { bits, signed: true }, amount)));
                    let amount = u32::try_from(amount).unwrap_or(u32::MAX);
                    assert_eq!(shifted(ShiftLeft), checked(left.checked_shl(amount), "oversized shift"));
                    assert_eq!(shifted(ShiftRight), checked(left.checked_shr(amount), "oversized shift"));
                }

                let unary = |operator| outcome(|b| b.value(&Type::int(ty), Rvalue::Unary(operator, operand(left))));
                assert_eq!(unary(UnaryOp::Not), (!left).to_string());
                if ty.signed {
                    assert_eq!(unary(UnaryOp::Negate), checked(left.checked_neg(), "integer overflow"));
                }
                assert_eq!(cast(operand(left), Type::int(U8)), (left as u8).to_string());
                assert_eq!(cast(operand(left), Type::int(I64)), (left as i64).to_string());
                assert_eq!(cast(operand(left), Type::int(IntType { bits: 128, signed: true })), (left as i128).to_string());
                assert_eq!(cast(operand(left), Type::float(FloatType::F32)), format!("{:.6}", left as f32));
                assert_eq!(cast(operand(left), Type::float(FloatType::F64)), format!("{:.6}", left as f64));
            }
            for value in [f64::NAN, f64::INFINITY, -1e300, -2.9, 200.9] {
                assert_eq!(cast(double(value), Type::int(ty)), (value as $host).to_string());
            }
        }
    )*};
}

integer_tests!(i8 u8 i16 u16 i32 u32 i64 u64 i128 u128);

#[test]
fn floats_follow_ieee_754_and_print_as_in_c() {
    prints("16777216.000000 -inf nan -1.500000 -0.000000 0.007812 false true 0.100000\n", |b| {
        let nan = b.binary(BinaryOp::Divide, &double(0.0), &double(0.0));
        let values = [
            b.binary(BinaryOp::Add, &single(16_777_216.0), &single(1.0)),
            b.binary(BinaryOp::Divide, &double(-1.0), &double(0.0)),
            nan.clone(),
            b.binary(BinaryOp::Remainder, &double(-5.5), &double(2.0)),
            b.value(&Type::float(FloatType::F32), Rvalue::Unary(UnaryOp::Negate, single(0.0))),
            double(0.007_812_5),
            b.binary(BinaryOp::GreaterOrEqual, &nan, &nan),
            b.binary(BinaryOp::Equal, &double(0.0), &double(-0.0)),
            b.value(&Type::float(FloatType::F32), Rvalue::Cast(double(0.1))),
        ];
        b.print(&values);
    });
}

#[test]
fn prints_bools_errors_and_bytes() {
    prints("false Second hé \n\n", |b| {
        b.module.errors = vec!["First".into(), "Second".into()];
        let not =
            b.value(&Type::bool(), Rvalue::Unary(UnaryOp::Not, constant(Constant::Bool(true))));
        b.push(Statement::Print(vec![
            Printed::Value(not),
            Printed::Value(constant(Constant::Error("Second".into()))),
            Printed::Bytes(string("héllo"), b.word(3)),
            Printed::Bytes(constant(Constant::Null), b.word(0)),
        ]));
        b.print(&[]);
    });
}

#[test]
fn a_switch_finds_its_case() {
    for ty in [I32, IntType { bits: 128, signed: true }] {
        for (value, expected) in [(-1, "0\n"), (5, "1\n"), (0, "2\n"), (4, "")] {
            prints(expected, |b| {
                let blocks = [b.block(), b.block(), b.block()];
                let after = b.block();
                let cases = [-1, 5, 0].map(|case: i128| Constant::int(ty, case.cast_unsigned()));
                let cases = cases.into_iter().zip(blocks).collect();
                b.end(
                    Terminator::Switch { value: int(ty, value), cases, otherwise: after },
                    blocks[0],
                );
                for (index, next) in (0..).zip([blocks[1], blocks[2], after]) {
                    b.print(&[int(I32, index)]);
                    b.end(Terminator::Goto(after), next);
                }
            });
        }
    }
}

#[test]
fn a_branch_tests_its_own_condition() {
    prints("1\n", |b| {
        // The comparison ends the block before the loop's head, so the jump back must not run it
        // again.
        let head = b.block();
        let then = b.block();
        let otherwise = b.block();
        let number = b.copy(int(I32, 1));
        let condition = b.binary(BinaryOp::Equal, &number, &int(I32, 1));
        b.end(Terminator::Goto(head), head);
        b.end(Terminator::Branch { condition: condition.clone(), then, otherwise }, then);
        b.push(Statement::Assert(condition.clone(), Trap::AssertionFailed));
        b.print(std::slice::from_ref(&number));
        b.set(&condition, Rvalue::Zero);
        b.end(Terminator::Goto(head), otherwise);

        b.binary(BinaryOp::Equal, &number, &number);
        b.when(condition, |b| b.print(&[]));
    });
}
