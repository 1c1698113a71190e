//! Each rule about functions, broken on its own.

use catalyst_ir::*;

use crate::sample::*;

const MISSING: LocalId = LocalId(99);

#[track_caller]
fn rejects_statement(statement: Statement, expected: &str) {
    let expected = format!("function `everything`, bb0, instruction 1: {expected}");
    rejects(
        |module| first_function(module).blocks[0].instructions[1].statement = statement,
        &expected,
    );
}

#[track_caller]
fn rejects_value(destination: LocalId, value: Rvalue, expected: &str) {
    rejects_statement(Statement::Assign(destination, value), expected);
}

#[track_caller]
fn rejects_terminator(terminator: Terminator, expected: &str) {
    let expected = format!("function `everything`, bb2, terminator: {expected}");
    rejects(|module| first_function(module).blocks[2].terminator = terminator, &expected);
}

#[test]
fn headers() {
    rejects(|module| first_function(module).blocks.clear(), "it has no block");
    rejects(
        |module| first_function(module).locals.clear(),
        "function `everything`: there is no local _0",
    );
    rejects(
        |module| first_function(module).locals[0].ty = Type::bool(),
        "parameter 0 is `i32`, but its local is `bool`",
    );
}

#[test]
fn constants() {
    let value = |constant| Rvalue::Use(Operand::Constant(constant));
    rejects_value(INT, value(Constant::int(signed(0), 0)), "there is no integer type `i0`");
    rejects_value(
        TAG,
        value(Constant::Int(unsigned(8), [256, 0])),
        "the constant 0x100 has more bits than `u8`",
    );
    rejects_value(ERROR, value(Constant::Error("Lost".into())), "there is no error `Lost`");
    rejects_value(
        POINTER,
        value(Constant::Function("token".into())),
        "there is no function or extern `token`",
    );
    rejects_value(POINTER, value(Constant::Global("main".into(), 0)), "there is no global `main`");
    rejects_value(
        POINTER,
        value(Constant::Global("token".into(), 9)),
        "offset 9 is outside the 8 bytes of `token`",
    );
}

#[test]
fn places() {
    let load = |base, step| Rvalue::Load(place(base, &[step]));
    rejects_value(MISSING, Rvalue::Zero, "there is no local _99");
    rejects_value(INT, load(POINT, Projection::Field(2)), "`Point` has no field 2");
    rejects_value(INT, load(POINT, Projection::Payload(0)), "`Point` has no variant 0");
    rejects_value(INT, load(POINT, Projection::Index(WORD)), "expected an array, found `Point`");
    rejects_value(POINT, load(ARRAY, Projection::Index(INT)), "expected `u64`, found `i32`");
    let through_word = Place { base: PlaceBase::Deref(WORD, i32_type()), path: vec![] };
    rejects_value(POINTER, Rvalue::AddressOf(through_word), "expected `ptr`, found `u64`");
}

#[test]
fn every_value_must_have_the_type_of_its_destination() {
    let values = [
        (Rvalue::Use(local(INT)), "i32"),
        (Rvalue::Load(place(POINT, &[])), "Point"),
        (Rvalue::AddressOf(place(POINT, &[])), "ptr"),
        (
            Rvalue::Offset { pointer: local(POINTER), index: local(WORD), element: i32_type() },
            "ptr",
        ),
        (Rvalue::Unary(UnaryOp::Negate, local(INT)), "i32"),
        (Rvalue::Binary(BinaryOp::Add, local(INT), local(INT)), "i32"),
        (Rvalue::Binary(BinaryOp::Less, local(FLOAT), local(FLOAT)), "bool"),
        (Rvalue::Tag(place(TOKEN, &[])), "u8"),
        (Rvalue::Data(SHAPE), "ptr"),
        (Rvalue::Call(Callee::Direct("main".into()), vec![]), "i32"),
        (Rvalue::Allocate { size: local(WORD), align: local(WORD) }, "ptr"),
    ];
    for (value, found) in values {
        rejects_value(FLOAT, value, &format!("expected `f64`, found `{found}`"));
    }
}

#[test]
fn pointers_and_words() {
    let offset = |pointer, index| Rvalue::Offset {
        pointer: local(pointer),
        index: local(index),
        element: i32_type(),
    };
    let allocate = |size, align| Rvalue::Allocate { size: local(size), align: local(align) };
    let free = |operands: [LocalId; 3]| Statement::Free(Box::new(operands.map(local)));
    rejects_value(POINTER, offset(WORD, WORD), "expected `ptr`, found `u64`");
    rejects_value(POINTER, offset(POINTER, INT), "expected `u64`, found `i32`");
    rejects_value(POINTER, allocate(INT, WORD), "expected `u64`, found `i32`");
    rejects_value(POINTER, allocate(WORD, INT), "expected `u64`, found `i32`");
    rejects_statement(free([WORD, WORD, WORD]), "expected `ptr`, found `u64`");
    rejects_statement(free([POINTER, INT, WORD]), "expected `u64`, found `i32`");
    rejects_statement(free([POINTER, WORD, INT]), "expected `u64`, found `i32`");
}

#[test]
fn operators_and_casts() {
    let binary = |operator, left, right| Rvalue::Binary(operator, local(left), local(right));
    rejects_value(
        WORD,
        Rvalue::Unary(UnaryOp::Negate, local(WORD)),
        "`Negate` does not apply to `u64`",
    );
    rejects_value(
        FLOAT,
        Rvalue::Unary(UnaryOp::Not, local(FLOAT)),
        "`Not` does not apply to `f64`",
    );
    rejects_value(FLAG, binary(BinaryOp::Add, FLAG, FLAG), "`Add` does not apply to `bool`");
    rejects_value(FLAG, binary(BinaryOp::Less, POINTER, POINTER), "`Less` does not apply to `ptr`");
    rejects_value(
        FLOAT,
        binary(BinaryOp::WrappingAdd, FLOAT, FLOAT),
        "`WrappingAdd` does not apply to `f64`",
    );
    rejects_value(FLAG, binary(BinaryOp::BitOr, FLAG, FLAG), "`BitOr` does not apply to `bool`");
    rejects_value(FLAG, binary(BinaryOp::Equal, TOKEN, TOKEN), "`Equal` does not apply to `Token`");
    rejects_value(FLAG, binary(BinaryOp::Equal, VOID, VOID), "`Equal` does not apply to `void`");
    rejects_value(INT, binary(BinaryOp::Add, INT, WORD), "expected `i32`, found `u64`");
    rejects_value(
        INT,
        binary(BinaryOp::ShiftRight, INT, FLOAT),
        "a `f64` is no amount to shift by",
    );
    rejects_value(INT, Rvalue::Cast(local(POINTER)), "`ptr` cannot be cast to `i32`");
    rejects_value(POINTER, Rvalue::Cast(local(WORD)), "`u64` cannot be cast to `ptr`");
}

#[test]
fn aggregates() {
    rejects_value(POINT, Rvalue::Aggregate(vec![local(INT)]), "the number of fields is 1, not 2");
    rejects_value(
        ARRAY,
        Rvalue::Aggregate(vec![local(POINT), local(INT)]),
        "expected `Point`, found `i32`",
    );
    rejects_value(ARRAY, Rvalue::Repeat(local(INT)), "expected `Point`, found `i32`");
    rejects_value(TOKEN, Rvalue::Variant(0, local(INT)), "expected `void`, found `i32`");
    rejects_value(TAG, Rvalue::Tag(place(POINT, &[])), "expected a union, found `Point`");
}

#[test]
fn erasures_and_upcasts() {
    let erase = |data, vtable| Rvalue::Erase { data: local(data), vtables: symbols(&[vtable]) };
    rejects_value(SHAPE, erase(WORD, "Point:Shape"), "expected `ptr`, found `u64`");
    rejects_value(POINT, erase(POINTER, "Point:Shape"), "expected a fat pointer, found `Point`");
    rejects_value(
        SHAPE,
        erase(POINTER, "Point:Named"),
        "`Point:Named` has the shape `Named`, not `Shape`",
    );
    rejects_value(POINTER, Rvalue::Data(POINT), "expected a fat pointer, found `Point`");
    rejects_value(
        NAMED,
        Rvalue::Upcast { object: SHAPE, components: vec![] },
        "the number of components is 0, not 1",
    );
    rejects_value(NAMED, upcast(1, Some(2)), "`*dyn Shape` has no component 1");
    rejects_value(NAMED, upcast(0, Some(1)), "word 1 of `Shape` is no base pointer");
    rejects_value(NAMED, upcast(0, Some(3)), "word 3 of `Shape` is no base pointer");
    rejects_value(NAMED, upcast(0, None), "the upcast finds a vtable of `Shape`, not of `Named`");
    rejects_value(
        SHAPE,
        upcast(0, Some(2)),
        "the upcast finds a vtable of `Named`, not of `Shape`",
    );
}

#[test]
fn calls() {
    let call = |callee, argument| Rvalue::Call(callee, vec![local(argument)]);
    let dynamic = |component, slot| Callee::Dynamic { object: SHAPE, component, slot };
    rejects_value(
        INT,
        call(Callee::Direct("lost".into()), INT),
        "there is no function or extern `lost`",
    );
    rejects_value(
        INT,
        call(Callee::Direct("main".into()), INT),
        "the number of arguments is 1, not 0",
    );
    rejects_value(INT, call(Callee::Direct("c.abs".into()), WORD), "expected `i32`, found `u64`");
    rejects_value(INT, call(Callee::Pointer(WORD), INT), "expected `ptr`, found `u64`");
    rejects_value(INT, call(Callee::Pointer(POINTER), MISSING), "there is no local _99");
    rejects_value(INT, call(dynamic(1, 1), INT), "`*dyn Shape` has no component 1");
    rejects_value(INT, call(dynamic(0, 2), INT), "`Shape` has no slot 2");
    rejects_value(INT, call(dynamic(0, 0), INT), "the number of arguments is 1, not 0");
    rejects_value(INT, call(dynamic(0, 1), WORD), "expected `i32`, found `u64`");
}

#[test]
fn statements() {
    rejects_statement(
        Statement::Store(place(POINT, &[]), local(INT)),
        "expected `Point`, found `i32`",
    );
    rejects_statement(Statement::Assert(local(INT), Trap::Panic), "expected `bool`, found `i32`");
    rejects_statement(
        Statement::Print(vec![Printed::Value(local(POINTER))]),
        "a `ptr` cannot be printed",
    );
    rejects_statement(
        Statement::Print(vec![Printed::Bytes(local(POINTER), local(INT))]),
        "expected `u64`, found `i32`",
    );
    rejects_statement(Statement::ReportError(local(INT)), "expected `error`, found `i32`");
}

#[test]
fn terminators() {
    let otherwise = BlockId(0);
    let branch = |condition, then| Terminator::Branch {
        condition: local(condition),
        then: BlockId(then),
        otherwise,
    };
    let switch = |value, cases: &[(i32, u32)]| Terminator::Switch {
        value: local(value),
        cases: cases.iter().map(|(value, block)| (int(*value), BlockId(*block))).collect(),
        otherwise,
    };
    rejects_terminator(branch(FLAG, 6), "there is no block bb6");
    rejects_terminator(branch(INT, 0), "expected `bool`, found `i32`");
    rejects_terminator(switch(INT, &[(1, 6)]), "there is no block bb6");
    rejects_terminator(switch(FLOAT, &[]), "a `f64` cannot be switched on");
    rejects_terminator(switch(WORD, &[(1, 0)]), "expected `u64`, found `i32`");
    rejects_terminator(switch(INT, &[(1, 0), (1, 1)]), "case 1 repeats an earlier one");
    rejects_terminator(Terminator::Return(local(FLAG)), "expected `i32`, found `bool`");
    let message = Some(Box::new([local(WORD), local(WORD)]));
    rejects_terminator(
        Terminator::Trap { reason: Trap::Panic, message },
        "expected `ptr`, found `u64`",
    );
}
