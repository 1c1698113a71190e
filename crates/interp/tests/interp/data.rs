//! Values lie in registers and in memory by the IR's layouts.

use catalyst_ir::{Projection::*, *};

use crate::builder::*;

fn byte() -> Type {
    Type::int(U8)
}

fn optional(payload: &Type) -> Type {
    let variant = |name: &str, payload: &Type| Variant {
        name: name.into(),
        payload: payload.clone(),
        offset: payload.align(),
    };
    let variants = vec![variant("none", &Type::void()), variant("some", payload)];
    Type::new(
        format!("?{payload}"),
        payload.align() + payload.size(),
        payload.align(),
        TypeKind::Union { tag: U8, variants },
    )
}

#[test]
fn a_field_is_where_its_offset_says() {
    for (offsets, expected) in [([0, 1], "513\n"), ([1, 0], "258\n")] {
        prints(expected, |b| {
            let pair = structure("Pair", 2, &[(&byte(), offsets[0]), (&byte(), offsets[1])]);
            let value = b.value(&pair, Rvalue::Aggregate(vec![int(U8, 1), int(U8, 2)]));
            let pointer = b.address(place(&value, &[]));
            let both = b.load(&pointer, &Type::int(IntType { bits: 16, signed: false }));
            b.print(&[both]);
        });
    }
}

#[test]
fn parts_of_any_size_and_offset_survive_calls_registers_and_memory() {
    for length in [1, 3, 8, 11, 16, 45, 70] {
        for offset in [1, 5, 8] {
            for is_in_memory in [false, true] {
                let expected = format!(
                    "200 201\n{}",
                    (0..length).map(|it| format!("{it}\n")).collect::<String>()
                );
                prints(&expected, |b| {
                    let bytes = array(&byte(), length);
                    let fields =
                        [(&byte(), offset - 1), (&bytes, offset), (&byte(), offset + length)];
                    let outer = structure("Outer", offset + length + 1, &fields);
                    define(b.module, "replace", &[outer.clone(), bytes.clone()], |b| {
                        let whole = b.parameters[0].clone();
                        if is_in_memory {
                            b.address(place(&whole, &[]));
                        }
                        b.push(Statement::Store(
                            place(&whole, &[Field(1)]),
                            b.parameters[1].clone(),
                        ));
                        whole
                    });
                    let old = b.value(&bytes, Rvalue::Repeat(int(U8, 99)));
                    let new = b.value(
                        &bytes,
                        Rvalue::Aggregate((0..length).map(|it| int(U8, it.into())).collect()),
                    );
                    let whole =
                        b.value(&outer, Rvalue::Aggregate(vec![int(U8, 200), old, int(U8, 201)]));
                    let whole = b.call("replace", &[whole, new], &outer);
                    let ends = [0, 2].map(|field| {
                        b.value(&byte(), Rvalue::Load(place(&whole, &[Field(field)])))
                    });
                    b.print(&ends);
                    let middle = b.value(&bytes, Rvalue::Load(place(&whole, &[Field(1)])));
                    b.repeat(length, |b, index| {
                        let element =
                            b.value(&byte(), Rvalue::Load(place(&middle, &[Index(id(index))])));
                        b.print(&[element]);
                    });
                });
            }
        }
    }
}

#[test]
fn unions_repeats_and_empty_values() {
    let wide = IntType { bits: 128, signed: true };
    prints("1 -5\n1 -5\n1 -5\n0\n", |b| {
        let payload = Type::int(wide);
        let union = optional(&Type::int(wide));
        let some = b.value(&union, Rvalue::Variant(1, int(wide, -5)));
        let many = b.value(&array(&union, 3), Rvalue::Repeat(some.clone()));
        b.repeat(3, |b, index| {
            let tag = b.value(&byte(), Rvalue::Tag(place(&many, &[Index(id(index))])));
            let value =
                b.value(&payload, Rvalue::Load(place(&many, &[Index(id(index)), Payload(1)])));
            b.print(&[tag, value]);
        });
        let null = b.copy(constant(Constant::Null));
        let nothing = b.load(&null, &Type::void());
        b.store(&null, nothing.clone());
        b.value(&array(&Type::void(), 1 << 60), Rvalue::Repeat(nothing.clone()));
        b.set(&some, Rvalue::Variant(0, nothing));
        let tag = b.value(&byte(), Rvalue::Tag(place(&some, &[])));
        b.print(&[tag]);
    });
}

#[test]
fn globals_start_with_their_initializers() {
    prints("1 7 0 9\n", |b| {
        let number = Type::int(I32);
        let scalar = |value| Initializer::Scalar(Constant::int(I32, value));
        let options = array(&optional(&number), 5);
        let ty = structure(
            "G",
            64,
            &[(&options, 0), (&number, 40), (&b.pointer_type(), 48), (&array(&number, 2), 56)],
        );
        let initializer = Initializer::Aggregate(vec![
            Initializer::Repeat(Box::new(Initializer::Variant(1, Box::new(scalar(7))))),
            Initializer::Zero,
            Initializer::Scalar(Constant::Global("g".into(), 60)),
            Initializer::Aggregate(vec![Initializer::Undefined, scalar(9)]),
        ]);
        let global = b.global("g", &ty, false, initializer);
        let last = Index(id(&b.copy(b.word(4))));
        let inner = b.value(&b.pointer_type(), Rvalue::Load(pointee(&global, &ty, &[Field(2)])));
        let zero = b.address(pointee(&global, &ty, &[Field(1)]));
        let values = [
            b.value(&byte(), Rvalue::Tag(pointee(&global, &ty, &[Field(0), last]))),
            b.value(&number, Rvalue::Load(pointee(&global, &ty, &[Field(0), last, Payload(1)]))),
            b.load(&zero, &number),
            b.load(&inner, &number),
        ];
        b.print(&values);
    });
}

#[test]
fn a_deep_initializer_needs_no_stack() {
    prints("3\n", |b| {
        let mut ty = Type::int(I32);
        let mut initializer = Initializer::Scalar(Constant::int(I32, 3));
        for level in 0..30_000 {
            (ty, initializer) = (
                structure(&format!("T{level}"), 4, &[(&ty, 0)]),
                Initializer::Aggregate(vec![initializer]),
            );
        }
        let global = b.global("deep", &ty, false, initializer);
        let value = b.load(&global, &Type::int(I32));
        b.print(&[value]);
    });
}

#[test]
fn a_pointer_is_its_word_and_is_aligned_as_asked() {
    prints("true 0 5\n", |b| {
        let word = Type::int(b.module.target.word());
        let first = b.allocate(1, 1);
        b.free(&first, 1, 1);
        let block = b.allocate(4, 4096);
        b.store(&block, int(I32, 5));
        let holder = b.address(place(&block, &[]));
        let read = b.load(&holder, &word);
        let cast = b.value(&word, Rvalue::Cast(block.clone()));
        b.store(&holder, cast.clone());
        let values = [
            b.binary(BinaryOp::Equal, &read, &cast),
            b.binary(BinaryOp::Remainder, &cast, &b.word(4096)),
            b.load(&block, &Type::int(I32)),
        ];
        b.print(&values);
        b.free(&block, 4, 4096);
    });
}

#[test]
fn an_impossible_allocation_is_null_and_an_empty_one_is_not() {
    prints("true true true true false\n", |b| {
        let blocks = [(u64::MAX, 1), (3 << 30, 8), (8, 3), (8, 1 << 31), (0, 1)]
            .map(|(size, align)| b.allocate(size, align));
        let are_null = blocks
            .each_ref()
            .map(|block| b.binary(BinaryOp::Equal, block, &constant(Constant::Null)));
        b.print(&are_null);
        b.free(&blocks[4], 0, 1);
    });
}

#[test]
fn allocation_goes_on_when_addresses_run_out() {
    prints("5\n", |b| {
        let kept = b.allocate(4, 1 << 28);
        b.store(&kept, int(I32, 5));
        b.repeat(2000, |b, _| {
            let block = b.allocate(4, 1 << 28);
            b.store(&block, int(I32, 6));
            b.free(&block, 4, 1 << 28);
        });
        let value = b.load(&kept, &Type::int(I32));
        b.print(&[value]);
        b.free(&kept, 4, 1 << 28);
    });
}

#[test]
fn undefined_bytes_may_be_copied() {
    prints("4\n", |b| {
        let number = Type::int(I32);
        let both = Type::int(I64);
        let pair = structure("Pair", 8, &[(&number, 0), (&number, 4)]);
        let unset = b.local(&number);
        let copy = b.local(&pair);
        let sum = b.binary(BinaryOp::Divide, &int(I32, 1), &unset);
        let original = b.value(&pair, Rvalue::Aggregate(vec![sum, int(I32, 4)]));
        let from = b.address(place(&original, &[]));
        let to = b.address(place(&copy, &[]));
        let as_one_number = b.load(&from, &both);
        b.store(&to, as_one_number);
        let second = b.value(&number, Rvalue::Load(place(&copy, &[Field(1)])));
        b.print(&[second]);
    });
}
