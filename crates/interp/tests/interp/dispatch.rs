//! Calls: direct, through pointers and through vtables.

use std::collections::BTreeSet;

use catalyst_ir::*;

use crate::builder::*;

/// An object of the value 10, as `Derived & Marker & Other`. Each operation adds its own number to
/// that.
fn object(b: &mut Builder<'_>) -> Operand {
    let parameters = [b.pointer_type()];
    for (name, addend) in [("base", 1), ("derived", 2), ("other", 3)] {
        define(b.module, name, &parameters, |b| {
            let value = b.load(&b.parameters[0].clone(), &Type::int(I32));
            b.binary(BinaryOp::Add, &value, &int(I32, addend))
        });
    }
    b.vtable("Marker", &[], &[]);
    b.vtable("Base", &["base"], &[]);
    b.vtable("Derived", &["base", "derived"], &["Base"]);
    b.vtable("Other", &["other"], &[]);
    let value = b.copy(int(I32, 10));
    let data = b.address(place(&value, &[]));
    b.erase(&data, &["Derived", "Marker", "Other"])
}

fn dynamic(b: &mut Builder<'_>, object: &Operand, component: u32, slot: u32) -> Operand {
    b.value(
        &Type::int(I32),
        Rvalue::Call(Callee::Dynamic { object: id(object), component, slot }, vec![]),
    )
}

/// The vtable of `Derived`, read from the fat pointer's memory.
fn first_vtable(b: &mut Builder<'_>, object: &Operand) -> Operand {
    let words = b.address(place(object, &[]));
    let second = b.offset(&words, b.module.target.word_size());
    b.load(&second, &b.pointer_type())
}

#[test]
fn calls_and_upcasts_follow_their_indices() {
    prints("11 12 13 13 11 10\n", |b| {
        let object = object(b);
        let sources = [(2, None), (0, Some(2))]
            .map(|(component, base_word)| ComponentSource { component, base_word });
        let upcast = Rvalue::Upcast { object: id(&object), components: sources.into() };
        let narrow = b.value(&fat_pointer(b.module.target, &["Other", "Base"]), upcast);
        let data = b.value(&b.pointer_type(), Rvalue::Data(id(&narrow)));
        let values = [
            dynamic(b, &object, 0, 0),
            dynamic(b, &object, 0, 1),
            dynamic(b, &object, 2, 0),
            dynamic(b, &narrow, 0, 0),
            dynamic(b, &narrow, 1, 0),
            b.load(&data, &Type::int(I32)),
        ];
        b.print(&values);
    });
}

#[test]
fn a_global_may_be_a_fat_pointer() {
    prints("23\n", |b| {
        object(b);
        b.global("value", &Type::int(I32), false, Initializer::Scalar(Constant::int(I32, 20)));
        let ty = fat_pointer(b.module.target, &["Base", "Other"]);
        let vtables = vec!["Base.vtable".into(), "Other.vtable".into()];
        let global = b.global(
            "erased",
            &ty,
            false,
            Initializer::Erased { data: Constant::Global("value".into(), 0), vtables },
        );
        let object = b.load(&global, &ty);
        let result = dynamic(b, &object, 1, 0);
        b.print(&[result]);
    });
}

#[test]
fn a_vtable_is_read_only_memory() {
    prints("true\n", |b| {
        let object = object(b);
        let vtable = first_vtable(b, &object);
        let slot = b.load(&vtable, &b.pointer_type());
        let is_base =
            b.binary(BinaryOp::Equal, &slot, &constant(Constant::Function("base".into())));
        b.print(&[is_base]);
    });
    traps("write to read-only memory", |b| {
        let object = object(b);
        let vtable = first_vtable(b, &object);
        b.store(&vtable, constant(Constant::Null));
    });
}

#[test]
fn a_null_object_has_no_vtable() {
    traps("access outside an allocation: the pointer is null", |b| {
        let object = object(b);
        b.set(&object, Rvalue::Zero);
        dynamic(b, &object, 0, 1);
    });
}

#[test]
fn a_pointer_must_lead_to_a_function_of_the_signature() {
    let through = |b: &mut Builder<'_>, target: Constant, bytes, argument| {
        define(b.module, "same", &[Type::int(I32)], |b| b.parameters[0].clone());
        b.call_c("abs", &[int(I32, 0)], &Type::int(I32));
        let pointer = b.offset(&constant(target), bytes);
        let result = b.value(
            &Type::int(I32),
            Rvalue::Call(Callee::Pointer(id(&pointer)), vec![int(argument, -4)]),
        );
        b.print(&[result]);
    };
    let function = |name: &str| Constant::Function(name.into());
    prints("-4\n", |b| through(b, function("same"), 0, I32));
    prints("4\n", |b| through(b, function("c0"), 0, I32));
    traps("call through a bad pointer: it is null", |b| through(b, Constant::Null, 0, I32));
    traps("call through a bad pointer: it does not point", |b| {
        through(b, function("same"), 1, I32)
    });
    traps("call through a bad pointer: it does not point", |b| {
        through(b, Constant::Bytes([].into()), 0, I32)
    });
    traps(
        "call through a bad pointer: `same` is `fn(i32) -> i32`, but is called as `fn(i64) -> i32`",
        |b| {
            through(b, function("same"), 0, I64);
        },
    );
    traps("call through a bad pointer: `abs` is", |b| through(b, function("c0"), 0, I64));
}

#[test]
fn honest_recursion_goes_deep() {
    prints("300000\n", |b| {
        define(b.module, "depth", &[Type::int(I32)], |b| {
            let left = b.parameters[0].clone();
            let result = b.copy(int(I32, 0));
            b.address(place(&result, &[]));
            let goes_on = b.binary(BinaryOp::Greater, &left, &int(I32, 0));
            b.when(goes_on, |b| {
                let fewer = b.binary(BinaryOp::Subtract, &left, &int(I32, 1));
                let below = b.call("depth", &[fewer], &Type::int(I32));
                b.set(&result, Rvalue::Binary(BinaryOp::Add, below, int(I32, 1)));
            });
            result
        });
        let depth = b.call("depth", &[int(I32, 300_000)], &Type::int(I32));
        b.print(&[depth]);
    });
}

/// The program has one block to each function, so no change makes it loop.
#[test]
fn whatever_verifies_after_a_changed_digit_runs_without_a_panic() {
    for target in TARGETS {
        let json = program(target, |b| {
            let object = object(b);
            let sources = vec![ComponentSource { component: 0, base_word: Some(2) }];
            let upcast = Rvalue::Upcast { object: id(&object), components: sources };
            let base = b.value(&fat_pointer(target, &["Base"]), upcast);
            let pair = structure("Pair", 32, &[(&b.type_of(&base), 0), (&Type::int(I32), 16)]);
            let number = dynamic(b, &base, 0, 0);
            let value = b.value(&pair, Rvalue::Aggregate(vec![base, number]));
            let many = b.value(&array(&pair, 3), Rvalue::Repeat(value));
            let index = b.copy(b.word(2));
            let path = [Projection::Index(id(&index)), Projection::Field(1)];
            let last = b.value(&Type::int(I32), Rvalue::Load(place(&many, &path)));
            let block = b.allocate(4, 4);
            b.store(&block, last.clone());
            b.free(&block, 4, 4);
            b.print(&[last]);
        })
        .to_json();
        let mut statuses = BTreeSet::new();
        for (at, _) in json.match_indices(|character: char| character.is_ascii_digit()) {
            for number in ["0", "1", "2", "8", "4000000000"] {
                if let Ok(module) =
                    Module::from_json(&format!("{}{number}{}", &json[..at], &json[at + 1..]))
                {
                    statuses.insert(run(&module).0);
                }
            }
        }
        assert!(statuses.contains(&0) && statuses.contains(&101));
    }
}
