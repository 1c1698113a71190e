//! Each rule about types, vtables, globals and the module, broken on its own.

use std::sync::Arc;

use catalyst_ir::*;

use crate::sample::*;

#[track_caller]
fn rejects_global(ty: Type, initializer: Initializer, expected: &str) {
    rejects(|module| module.globals.push(global("extra", ty, initializer)), expected);
}

#[track_caller]
fn rejects_type(size: u64, align: u64, kind: TypeKind, expected: &str) {
    rejects_global(
        Type::new("T", size, align, kind),
        Initializer::Zero,
        &format!("type `T`: {expected}"),
    );
}

#[track_caller]
fn rejects_vtable(edit: impl FnOnce(&mut VTable), expected: &str) {
    rejects(
        |module| edit(Arc::make_mut(&mut module.vtables[1])),
        &format!("vtable `Point:Shape`: {expected}"),
    );
}

#[track_caller]
fn rejects_shape(edit: impl FnOnce(&mut VTableShape), expected: &str) {
    rejects(
        |module| edit(Arc::make_mut(&mut module.shapes[1])),
        &format!("shape `Shape`: {expected}"),
    );
}

#[test]
fn the_sample_is_valid() {
    assert_eq!(sample().verify(), Ok(()));
}

#[test]
fn names_are_unique() {
    rejects(
        |module| module.globals[1].symbol = "main".into(),
        "the symbol `main` is defined twice",
    );
    rejects_global(
        Type::new("Point", 0, 1, fields(&[])),
        Initializer::Zero,
        "a different type has the same name",
    );
    rejects(|module| module.errors.reverse(), "`Eof` follows `Unexpected`");
    rejects(|module| module.errors[1] = "Eof".into(), "`Eof` follows `Eof`");
}

#[test]
fn entry_points_and_origins() {
    rejects(|module| module.entry = Some("c.abs".into()), "there is no function `c.abs`");
    rejects(|module| module.entry = Some("Point.id".into()), "the entry must be `fn() -> i32`");
    let return_void = |module: &mut Module| {
        let main = Arc::make_mut(&mut module.functions[1]);
        main.signature.result = Type::void();
        main.blocks[0].terminator = Terminator::Return(Operand::Constant(Constant::Void));
    };
    rejects(return_void, "the entry must be `fn() -> i32`");
    rejects(|module| module.roots.push("token".into()), "there is no function `token`");
    rejects(|module| _ = module.origins.remove(&"main".into()), "`main` has no origin");
    rejects(
        |module| _ = module.functions.remove(0),
        "the origins: there is no function `everything`",
    );
    rejects(
        |module| module.origins.values_mut().for_each(|origin| origin.line = 0),
        "lines count from 1",
    );
}

#[test]
fn externs() {
    rejects(|module| module.externs[0].name.clear(), "is no name for a linker");
    rejects(|module| module.externs[0].name.push('\0'), "is no name for a linker");
    rejects(
        |module| module.externs[0].signature.parameters.push(point_type()),
        "C cannot take a `Point`",
    );
    rejects(
        |module| module.externs[0].signature.result = Type::error(),
        "C cannot return a `error`",
    );
}

#[test]
fn scalars_sizes_and_alignments() {
    rejects_type(4, 4, TypeKind::Int(signed(32)), "it must be `i32`, of size 4 and alignment 4");
    rejects_type(3, 1, TypeKind::Int(signed(24)), "there is no integer type `i24`");
    rejects(|module| module.target = Target::Bits32, "it must be `ptr`, of size 4 and alignment 4");
    rejects_type(0, 0, fields(&[]), "alignment 0 is no power of two up to 4096");
    rejects_type(0, 8192, fields(&[]), "alignment 8192 is no power of two up to 4096");
    rejects_type(6, 4, fields(&[]), "size 6 is no multiple of alignment 4");
    rejects_type(1 << 49, 1, fields(&[]), "size 562949953421312 is too large for the target");

    let mut narrow = Module::new(Target::Bits32);
    narrow.globals.push(global(
        "large",
        Type::new("T", 1 << 32, 1, fields(&[])),
        Initializer::Zero,
    ));
    assert_eq!(
        narrow.verify().unwrap_err().problem(),
        "size 4294967296 is too large for the target"
    );
}

#[test]
fn structs_and_arrays() {
    rejects_type(8, 4, fields(&[("a", i32_type(), 2)]), "`a` at offset 2 is not aligned to 4");
    rejects_type(4, 2, fields(&[("a", i32_type(), 0)]), "it is less aligned than `a`");
    rejects_type(4, 4, fields(&[("a", i32_type(), 4)]), "`a` at offset 4 reaches past the end");
    rejects_type(8, 4, fields(&[("a", i32_type(), 4), ("b", point_type(), 0)]), "`b` overlaps `a`");
    let array = |length| TypeKind::Array { element: i32_type(), length };
    rejects_type(0, 4, array(1 << 62), "size 0 is not that of its elements");
    rejects_type(8, 2, array(2), "it is less aligned than its elements");
}

#[test]
fn unions_and_fat_pointers() {
    rejects_type(1, 1, variants(unsigned(1), &[]), "there is no integer type `u1`");
    rejects_type(0, 1, variants(unsigned(8), &[]), "`tag` at offset 0 reaches past the end");
    rejects_type(
        1,
        1,
        variants(signed(8), &vec![("a", Type::void(), 0); 129]),
        "a `i8` cannot tell 129 variants apart",
    );
    rejects_type(4, 4, variants(unsigned(8), &[("a", i32_type(), 0)]), "`a` overlaps the tag");
    rejects_type(
        4,
        4,
        variants(unsigned(8), &[("a", i32_type(), 4)]),
        "`a` at offset 4 reaches past the end",
    );
    rejects_type(8, 8, TypeKind::Dyn(vec![]), "a fat pointer needs a component");
    rejects_type(
        16,
        8,
        TypeKind::Dyn(symbols(&["Named", "Shape"])),
        "it must have the layout of 3 words",
    );
    rejects_type(16, 4, TypeKind::Dyn(symbols(&["Named"])), "it must have the layout of 2 words");
}

#[test]
fn shapes() {
    rejects_shape(
        |shape| shape.slots[0].signature.parameters.clear(),
        "`Named.id` does not take the data pointer first",
    );
    rejects_shape(|shape| shape.bases.push("Round".into()), "there is no shape `Round`");
    rejects_shape(|shape| shape.bases.push("Shape".into()), "it is its own base");
    rejects_shape(|shape| shape.bases.push("Named".into()), "it has the base `Named` twice");
}

#[test]
fn vtables() {
    rejects_vtable(|vtable| vtable.shape = "Round".into(), "there is no shape `Round`");
    rejects_vtable(
        |vtable| vtable.contract = "Round".into(),
        "it is of `Round`, but its shape of `Shape`",
    );
    rejects_vtable(|vtable| _ = vtable.slots.pop(), "the number of slots is 1, not 2");
    rejects_vtable(|vtable| vtable.slots.reverse(), "slot 0 is `Shape.scale`, not `Named.id`");
    rejects_vtable(
        |vtable| vtable.slots[0].function = "c.abs".into(),
        "there is no function `c.abs`",
    );
    rejects_vtable(
        |vtable| vtable.slots[0].function = "Point.scale".into(),
        "slot 0 needs `fn(ptr) -> i32`, but `Point.scale` is `fn(ptr, i32) -> i32`",
    );
    rejects_vtable(|vtable| vtable.bases.clear(), "the number of bases is 0, not 1");
    rejects_vtable(|vtable| vtable.bases[0].vtable = "Named".into(), "there is no vtable `Named`");
    rejects_vtable(
        |vtable| vtable.bases[0].vtable = "Point:Shape".into(),
        "the base `Point:Shape` has the shape `Shape`, not `Named`",
    );
    rejects_vtable(
        |vtable| vtable.bases[0].contract = "Id".into(),
        "the base `Point:Named` is of `Named`, not `Id`",
    );
    rejects_vtable(
        |vtable| vtable.implementer = "Line".into(),
        "the base `Point:Named` is for `Point`, not `Line`",
    );
}

#[test]
fn initializers() {
    let flag = || Initializer::Scalar(Constant::Bool(true));
    let erased = |data, vtables: &[&str]| Initializer::Erased { data, vtables: symbols(vtables) };
    rejects_global(i32_type(), flag(), "global `extra`: expected `i32`, found `bool`");
    rejects_global(
        i32_type(),
        Initializer::Aggregate(vec![]),
        "expected a struct or an array, found `i32`",
    );
    rejects_global(
        point_type(),
        Initializer::Aggregate(vec![]),
        "the number of fields is 0, not 2",
    );
    rejects_global(
        array_type(),
        Initializer::Aggregate(vec![]),
        "the number of elements is 0, not 2",
    );
    rejects_global(
        point_type(),
        Initializer::Aggregate(vec![Initializer::Zero, flag()]),
        "found `bool`",
    );
    rejects_global(
        point_type(),
        Initializer::Repeat(Box::new(flag())),
        "expected an array, found `Point`",
    );
    rejects_global(
        array_type(),
        Initializer::Repeat(Box::new(flag())),
        "expected `Point`, found `bool`",
    );
    rejects_global(
        token_type(),
        Initializer::Variant(2, Box::new(flag())),
        "`Token` has no variant 2",
    );
    rejects_global(
        token_type(),
        Initializer::Variant(0, Box::new(flag())),
        "expected `void`, found `bool`",
    );
    rejects_global(
        dyn_type(&["Named"]),
        erased(int(0), &["Point:Named"]),
        "expected `ptr`, found `i32`",
    );
    rejects_global(
        dyn_type(&["Named"]),
        erased(Constant::Null, &[]),
        "the number of vtables is 0, not 1",
    );

    let mix_implementers = |module: &mut Module| {
        let line = VTable {
            symbol: "Line:Named".into(),
            implementer: "Line".into(),
            ..(*module.vtables[0]).clone()
        };
        module.vtables.push(Arc::new(line));
        let both = erased(Constant::Null, &["Line:Named", "Point:Shape"]);
        module.globals.push(global("extra", dyn_type(&["Named", "Shape"]), both));
    };
    rejects(mix_implementers, "`Point:Shape` is for `Point`, not `Line`");
}
