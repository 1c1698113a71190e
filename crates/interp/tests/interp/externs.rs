//! The C functions.

use std::io;

use catalyst_ir::*;

use crate::builder::*;

fn c_int() -> Type {
    Type::int(I32)
}

fn failure(body: impl FnOnce(&mut Builder<'_>)) -> String {
    catalyst_interp::run(&program(Target::Bits64, body), &mut io::sink(), &mut io::sink())
        .unwrap_err()
        .to_string()
}

#[test]
fn numbers_and_characters() {
    prints("3 4 5 65 -1 1 0 1.414214 8.000000 -42\n", |b| {
        let long = IntType { signed: true, ..b.module.target.word() };
        let [two, three] = [2f32, 3.0].map(|value| constant(Constant::F32(value.to_bits())));
        let values = [
            b.call_c("abs", &[int(I32, -3)], &c_int()),
            b.call_c("labs", &[int(long, -4)], &Type::int(long)),
            b.call_c("llabs", &[int(I64, -5)], &Type::int(I64)),
            b.call_c("toupper", &[int(IntType { bits: 32, signed: false }, 97)], &c_int()),
            b.call_c("tolower", &[int(I32, -1)], &c_int()),
            b.call_c("isspace", &[int(I32, 11)], &c_int()),
            b.call_c("isdigit", &[int(I32, 256 + 48)], &c_int()),
            b.call_c(
                "sqrt",
                &[constant(Constant::F64(2f64.to_bits()))],
                &Type::float(FloatType::F64),
            ),
            b.call_c("powf", &[two, three], &Type::float(FloatType::F32)),
            b.call_c("atoi", &[string(" \t-42x")], &c_int()),
        ];
        b.print(&values);
    });
}

#[test]
fn strings_and_memory() {
    prints("--a long text\n!13 0 -99 0\n", |b| {
        let pointer = b.pointer_type();
        let block = b.call_c("calloc", &[b.word(4), b.word(5)], &pointer);
        b.call_c("memset", &[block.clone(), int(I32, 45), b.word(2)], &pointer);
        let rest = b.offset(&block, 2);
        b.call_c("memcpy", &[rest.clone(), string("a long text"), b.word(11)], &Type::void());
        b.call_c("puts", std::slice::from_ref(&block), &c_int());
        b.call_c("putchar", &[int(I32, 33)], &c_int());
        let values = [
            b.call_c("strlen", std::slice::from_ref(&block), &Type::int(b.module.target.word())),
            b.call_c("strcmp", &[rest, string("a long text")], &c_int()),
            b.call_c("strcmp", &[string("ab"), string("abc")], &c_int()),
            b.call_c("memcmp", &[string("abx"), string("aby"), b.word(2)], &c_int()),
        ];
        b.print(&values);
        b.call_c("free", &[block], &Type::void());
        b.call_c("free", &[constant(Constant::Null)], &Type::void());
    });
}

#[test]
fn they_are_checked_like_the_program() {
    traps("access outside an allocation", |b| {
        let block = b.allocate(1, 1);
        b.store(&block, int(U8, 65));
        b.call_c("puts", &[block], &c_int());
    });
    traps("invalid free: allocated through C's allocator, but freed with size 8", |b| {
        let block = b.call_c("malloc", &[b.word(8)], &b.pointer_type());
        b.free(&block, 8, 16);
    });
    traps("overlapping copy", |b| {
        let block = b.allocate(8, 1);
        let later = b.offset(&block, 2);
        b.call_c("memcpy", &[later, block, b.word(4)], &Type::void());
    });
}

#[test]
fn exit_ends_only_the_run() {
    let outcome = run(&program(Target::Bits64, |b| {
        b.call_c("exit", &[int(I32, 3)], &Type::void());
        b.print(&[]);
    }));
    assert_eq!(outcome, (3, String::new(), String::new()));
}

#[test]
fn an_unknown_or_misdeclared_one_fails_when_it_is_reached() {
    let unknown = |b: &mut Builder<'_>| _ = b.call_c("getpid", &[], &c_int());
    prints("", |b| b.when(constant(Constant::Bool(false)), unknown));
    assert_eq!(
        failure(unknown),
        "the interpreter cannot call the C function `getpid`; only a native build can"
    );
    assert_eq!(
        failure(|b| _ = b.call_c("abs", &[int(I64, 1)], &c_int())),
        "the C function `abs` is `fn(i32) -> i32`, but is declared as `fn(i64) -> i32`"
    );
    assert!(failure(|b| _ = b.call_c("abs", &[], &c_int())).ends_with("`fn() -> i32`"));
    assert!(
        failure(|b| _ = b.call_c("abs", &[int(I32, 1)], &Type::bool()))
            .ends_with("`fn(i32) -> bool`")
    );
}
