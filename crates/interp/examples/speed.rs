//! Times the loops of `speed.py` in the interpreter, and what a module of 25,000 functions costs
//! before it runs.

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/interp/builder.rs"]
mod builder;

use std::time::{Duration, Instant};

use catalyst_ir::{BinaryOp::*, *};

use crate::builder::*;

const ROUNDS: u64 = 10_000_000;

fn main() {
    time_loop("integers", |b, total, index| {
        let product = b.binary(Multiply, index, &b.word(3));
        let sum = b.binary(Add, total, &product);
        b.binary(Remainder, &sum, &b.word(1_000_003))
    });
    time_loop("array", |b, total, index| {
        let word = b.type_of(index);
        let elements = b.local(&array(&word, 1024));
        let at = b.binary(BitAnd, index, &b.word(1023));
        let element = |b: &mut Builder<'_>| {
            let is_inside = b.binary(Less, &at, &b.word(1024));
            b.push(Statement::Assert(is_inside, Trap::OutOfRange));
            place(&elements, &[Projection::Index(id(&at))])
        };
        let target = element(b);
        b.push(Statement::Store(target, index.clone()));
        let source = element(b);
        let value = b.value(&word, Rvalue::Load(source));
        b.binary(BitXor, total, &value)
    });
    time_loop("static calls", |b, total, index| {
        let word = b.type_of(index);
        define(b.module, "mix", &[word.clone(), word.clone()], |b| {
            b.binary(BitXor, &b.parameters[0].clone(), &b.parameters[1].clone())
        });
        b.call("mix", &[total.clone(), index.clone()], &word)
    });
    time_loop_after("dynamic calls", stepper, |b, object, total, _| {
        let callee = Callee::Dynamic { object, component: 0, slot: 0 };
        b.value(&b.type_of(total), Rvalue::Call(callee, vec![total.clone()]))
    });
    time_large_module();
}

fn stepper(b: &mut Builder<'_>) -> LocalId {
    let word = Type::int(b.module.target.word());
    let pointer = b.pointer_type();
    define(b.module, "step", &[pointer, word.clone()], |b| {
        let amount = b.load(&b.parameters[0].clone(), &word);
        b.binary(Add, &b.parameters[1].clone(), &amount)
    });
    b.vtable("Stepper", &["step"], &[]);
    let amount = b.copy(b.word(3));
    let data = b.address(place(&amount, &[]));
    id(&b.erase(&data, &["Stepper"]))
}

/// Times `total = step(total, index)`.
fn time_loop(name: &str, step: impl FnOnce(&mut Builder<'_>, &Operand, &Operand) -> Operand) {
    time_loop_after(name, |_| (), |b, (), total, index| step(b, total, index));
}

fn time_loop_after<T>(
    name: &str,
    set_up: impl FnOnce(&mut Builder<'_>) -> T,
    step: impl FnOnce(&mut Builder<'_>, T, &Operand, &Operand) -> Operand,
) {
    let module = program(Target::Bits64, |b| {
        let state = set_up(b);
        let total = b.copy(b.word(0));
        b.repeat(ROUNDS, |b, index| {
            let next = step(b, state, &total, index);
            b.set(&total, Rvalue::Use(next));
        });
        b.print(&[total]);
    });
    time(name, || run(&module).1.trim().to_owned());
}

fn time_large_module() {
    let module = program(Target::Bits64, |b| {
        for index in 0..25_000 {
            define(
                b.module,
                &format!("module{}.function{index}", index / 250),
                &[Type::int(I64)],
                |b| {
                    (0..12).fold(b.parameters[0].clone(), |value, step| {
                        b.binary(Add, &value, &int(I64, step))
                    })
                },
            );
        }
    });
    let json = module.to_json();
    time("verify", || module.verify().is_ok());
    time("start-up", || run(&module).0);
    time("text", || module.to_string().len());
    time("write JSON", || module.to_json().len());
    time("read JSON", || Module::from_json(&json).is_ok());
}

/// Prints the best time of five, and the result.
fn time<T: std::fmt::Display>(name: &str, work: impl Fn() -> T) {
    let mut best = Duration::MAX;
    for _ in 0..5 {
        let start = Instant::now();
        std::hint::black_box(work());
        best = best.min(start.elapsed());
    }
    println!("{name:14} {:5} ms  {}", best.as_millis(), work());
}
