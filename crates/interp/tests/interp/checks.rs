//! Each check of a checked run.

use catalyst_ir::*;

use crate::builder::*;

fn number() -> Type {
    Type::int(I32)
}

#[test]
fn use_after_free_even_when_the_memory_is_used_again() {
    traps("use after free", |b| {
        let block = b.allocate(4, 4);
        b.free(&block, 4, 4);
        b.allocate(4, 4);
        b.store(&block, int(I32, 1));
    });
}

#[test]
fn double_free() {
    for size in [0, 4] {
        traps("double free", |b| {
            let block = b.allocate(size, 4);
            b.free(&block, size, 4);
            b.allocate(size, 4);
            b.free(&block, size, 4);
        });
    }
}

#[test]
fn invalid_free() {
    let free = |b: &mut Builder<'_>, offset, size, align| {
        let block = b.allocate(8, 4);
        let pointer = b.offset(&block, offset);
        b.free(&pointer, size, align);
    };
    traps("invalid free: allocated with size 8 and alignment 4, but freed with size 4 and", |b| {
        free(b, 0, 4, 4)
    });
    traps("invalid free: allocated with size 8 and alignment 4, but freed with size 8 and", |b| {
        free(b, 0, 8, 8)
    });
    traps("invalid free: the pointer is 4 bytes past the start of its block", |b| free(b, 4, 8, 4));
    traps("invalid free: the pointer is not from the heap", |b| {
        b.free(&constant(Constant::Null), 0, 1)
    });
    traps("invalid free: the pointer is not from the heap", |b| {
        let local = b.local(&number());
        let pointer = b.address(place(&local, &[]));
        b.free(&pointer, 4, 4);
    });
}

#[test]
fn access_outside_an_allocation() {
    traps("access outside an allocation: 4 bytes at offset 3 of a heap block of 6 bytes", |b| {
        let block = b.allocate(6, 1);
        let last = b.offset(&block, 3);
        b.load(&last, &number());
    });
    traps("access outside an allocation: 4 bytes at offset 8 of a local of 8 bytes", |b| {
        let elements = b.local(&array(&number(), 2));
        let index = b.copy(b.word(2));
        b.push(Statement::Store(place(&elements, &[Projection::Index(id(&index))]), int(I32, 1)));
    });
    traps("access outside an allocation: 16 bytes at offset 0 of a global of 4 bytes", |b| {
        let first = b.global("first", &number(), true, Initializer::Zero);
        b.global("second", &array(&number(), 3), true, Initializer::Zero);
        b.load(&first, &array(&number(), 4));
    });
    traps("access outside an allocation: there is no data at address", |b| {
        let function = b.copy(constant(Constant::Function("main".into())));
        b.load(&function, &number());
    });
}

#[test]
fn no_offset_leads_into_another_allocation() {
    let (_, _, stderr) = run(&program(Target::Bits64, |b| {
        let first = b.allocate(4, 4);
        let _second = b.allocate(4, 4);
        let far = b.offset(&first, 1 << 38);
        b.store(&far, int(I32, 1));
    }));
    assert!(stderr.starts_with("trap: access outside an allocation"), "{stderr}");
}

#[test]
fn access_to_a_dead_frame_even_from_a_new_one() {
    traps("access to a dead frame", |b| {
        let pointer = b.pointer_type();
        define(b.module, "escape", std::slice::from_ref(&pointer), |b| {
            let local = b.copy(int(I32, 1));
            b.load(&b.parameters[0].clone(), &number());
            b.address(place(&local, &[]))
        });
        let dangling = b.call("escape", &[string("four")], &pointer);
        b.call("escape", &[dangling], &pointer);
    });
}

#[test]
fn write_to_read_only_memory() {
    traps("write to read-only memory", |b| {
        let text = b.copy(string("text"));
        b.store(&text, int(U8, 0));
    });
    traps("write to read-only memory", |b| {
        let global = b.global("fixed", &array(&number(), 4), false, Initializer::Zero);
        let value = b.load(&global, &array(&number(), 4));
        b.store(&global, value);
    });
}

#[test]
fn nothing_may_depend_on_an_undefined_value() {
    let needs = |user: &str, ty: fn(&Builder<'_>) -> Type, body: fn(&mut Builder<'_>, Operand)| {
        traps(&format!("use of an undefined value: {user} depends on it"), |b| {
            let unset = b.local(&ty(b));
            body(b, unset);
        });
    };
    let word = |b: &Builder<'_>| Type::int(b.module.target.word());
    needs("a branch", word, |b, unset| {
        let sum = b.binary(BinaryOp::Add, &b.word(1), &unset);
        let float = b.value(&Type::float(FloatType::F64), Rvalue::Cast(sum));
        let condition = b.binary(BinaryOp::Less, &float, &float);
        b.when(condition, |_| ());
    });
    needs("a switch", word, |b, value| {
        let otherwise = b.block();
        b.end(Terminator::Switch { value, cases: vec![], otherwise }, otherwise);
    });
    needs(
        "a check",
        |_| Type::bool(),
        |b, unset| b.push(Statement::Assert(unset, Trap::AssertionFailed)),
    );
    needs("the output", word, |b, unset| b.print(&[unset]));
    needs("the output", word, |b, _| {
        let block = b.allocate(2, 1);
        b.store(&block, int(U8, 65));
        b.push(Statement::Print(vec![Printed::Bytes(block, b.word(2))]));
    });
    needs("an index", word, |b, index| {
        b.value(
            &b.pointer_type(),
            Rvalue::Offset { pointer: string(""), index, element: number() },
        );
    });
    needs(
        "an address",
        |b| b.pointer_type(),
        |b, unset| {
            let field = b.offset(&unset, 4);
            b.load(&field, &number());
        },
    );
    needs(
        "the target of a call",
        |b| b.pointer_type(),
        |b, unset| {
            b.value(&number(), Rvalue::Call(Callee::Pointer(id(&unset)), vec![]));
        },
    );
    needs("an allocation", word, |b, size| {
        _ = b.value(&b.pointer_type(), Rvalue::Allocate { size, align: b.word(1) })
    });
    needs("a free", |b| b.pointer_type(), |b, unset| b.free(&unset, 1, 1));
    needs("a C function", |_| number(), |b, unset| _ = b.call_c("abs", &[unset], &number()));
    needs(
        "the exit status",
        |_| number(),
        |b, unset| {
            let unreachable = b.block();
            b.end(Terminator::Return(unset), unreachable);
        },
    );
}

#[test]
fn old_values_do_not_show_through() {
    traps("use of an undefined value", |b| {
        define(b.module, "set", &[], |b| b.copy(int(I32, 1)));
        define(b.module, "unset", &[], |b| b.local(&number()));
        b.call("set", &[], &number());
        let result = b.call("unset", &[], &number());
        b.print(&[result]);
    });
    traps("use of an undefined value", |b| {
        let padded = structure("Padded", 2, &[(&Type::int(U8), 1)]);
        let value = b.value(&padded, Rvalue::Zero);
        b.set(&value, Rvalue::Aggregate(vec![int(U8, 1)]));
        let pointer = b.address(place(&value, &[]));
        let padding = b.load(&pointer, &Type::int(U8));
        b.print(&[padding]);
    });
}

#[test]
fn a_number_that_is_no_error() {
    traps("invalid error value", |b| {
        let error = b.value(&Type::error(), Rvalue::Zero);
        b.print(&[error]);
    });
}

#[test]
fn huge_frames_and_globals() {
    let huge = array(&number(), 1 << 29);
    traps("stack overflow: `main` needs a frame of 2147483648 bytes", |b| _ = b.local(&huge));
    traps("out of memory: there is no room for the 2147483648 bytes of `huge`", |b| {
        b.global("huge", &huge, true, Initializer::Zero);
    });
}

#[test]
fn frames_that_fit_alone_but_not_together() {
    traps("stack overflow: the frames take over 512 MiB", |b| {
        define(b.module, "large", &[], |b| {
            b.local(&array(&Type::int(U8), 511 << 20));
            int(I32, 0)
        });
        b.local(&array(&Type::int(U8), 2 << 20));
        b.call("large", &[], &number());
    });
}

#[test]
fn a_comparison_joined_to_its_use_is_still_checked() {
    traps("use of an undefined value: an index depends on it\n  at test.cat:102:5", |b| {
        let unset = b.local(&number());
        let is_inside = b.binary(BinaryOp::Less, &unset, &int(I32, 4));
        b.push(Statement::Assert(is_inside, Trap::OutOfRange));
    });
}
