//! Surfaces, dyn safety and implementers.

use catalyst::{
    Error, Snapshot,
    inspect::{Activity::*, Constraint},
};
use expect_test::expect;

use super::{compiler, snapshot};

fn constraint(snapshot: &Snapshot, text: &str) -> Constraint {
    snapshot.inspect("main.cat", text).unwrap().constraints.remove(0)
}

fn implementers(snapshot: &Snapshot, text: &str) -> String {
    let lines = constraint(snapshot, text).implementers.into_iter().map(|it| {
        let slots: Vec<_> = it.slots.iter().map(|slot| slot.filler).collect();
        format!("{} {:?} {:?} {:?} {slots:?}\n", it.ty, it.parameters, it.conditions, it.private_to)
    });
    lines.collect()
}

#[test]
fn surfaces_show_each_guard_as_written() {
    let snapshot = snapshot(
        "const Store = contract(comptime T: type, comptime n: usize) {
            fn put(self: *Self, item: T) void if T  ==  i32 or // Or any, if there is room.
                n > 8
            fn copy(self: *const Self) Self if surface == .static
            fn trace(self: *const Self) void if surface == .dynamic {}
            fn show(self: *const Self, comptime U: type, it: U) void if surface == .static and U == T
            fn rest(self: *const Self) *Pad(n - 1) if n > 0
        }
        const Pad = struct(comptime n: usize) {}",
    );
    let operations = constraint(&snapshot, "Store(u8, 0)").operations;
    let found: Vec<_> =
        operations.iter().map(|it| (&*it.signature, it.on_static, it.on_dynamic)).collect();
    let expected = [
        ("fn put(self: *Self, item: u8) void", Inactive, Inactive),
        ("fn copy(self: *const Self) Self", Active, Inactive),
        ("fn trace(self: *const Self) void", Inactive, Active),
        ("fn show(self: *const Self, comptime U: type, it: U) void", Conditional, Inactive),
        ("fn rest(self: *const Self) *Pad(n - 1)", Inactive, Inactive),
    ];
    assert_eq!(found, expected);
    assert_eq!(operations[0].guard.as_deref(), Some("T  ==  i32 or n > 8"));
    assert_eq!((operations[2].has_default, operations[2].location.start.line), (true, 5));

    let slots = constraint(&snapshot, "Store(i32, 3)").vtables.remove(0).slots;
    let names: Vec<_> = slots.iter().map(|slot| &*slot.name).collect();
    assert_eq!(names, ["Store(i32, 3).put", "Store(i32, 3).trace", "Store(i32, 3).rest"]);
}

#[test]
fn a_guard_that_fails_for_these_arguments_is_an_error() {
    let snapshot =
        snapshot("const Odd = contract(comptime n: usize) { fn f(self: *Self) void if n - 1 > 0 }");
    assert_eq!(constraint(&snapshot, "Odd(2)").vtables[0].size, 8);
    assert!(
        matches!(snapshot.inspect("main.cat", "Odd(0)"), Err(Error::NotAType(why)) if why.contains("overflow"))
    );
}

#[test]
fn an_unsafe_constraint_is_an_answer_with_every_reason() {
    let snapshot = snapshot(
        "const Copy = contract { fn copy(self: *const Self) Self }
         const Made = contract: Copy {
             fn make(comptime T: type) void
             fn fine(self: *Self) void
         }
         const Sized = satisfies(.{ size: usize })",
    );
    for text in ["Made & Sized", "*const dyn (Sized & Made)", "Box(dyn (Made & Sized))"] {
        let found = constraint(&snapshot, text);
        assert_eq!((found.operations.len(), found.pointer, found.vtables), (3, None, Vec::new()));
        let reasons = found.unsafety.iter().map(|it| {
            (it.rule, it.operation.as_deref(), it.location.as_ref().map(|it| it.start.line))
        });
        let expected = [
            ("returns-self", Some("Copy.copy"), Some(1)),
            ("no-receiver", Some("Made.make"), Some(3)),
            ("comptime-parameter", Some("Made.make"), Some(3)),
            ("structural", None, None),
        ];
        assert_eq!(reasons.collect::<Vec<_>>(), expected, "{text}");
        for (reason, words) in
            found.unsafety.iter().zip(["returns `Self`", "`make`", "comptime", "shape"])
        {
            assert!(reason.message.contains(words), "{}", reason.message);
        }
    }
}

#[test]
fn generic_implementers_are_joined_across_components() {
    let snapshot = snapshot(
        "const Show = contract { fn show(self: *Self) void\n fn again(self: *Self) void {} }
         const Marked = contract {}
         const Hash = contract {}
         const From = contract(comptime T: type) { fn take(self: *Self, it: T) void }
         const Pair = struct(comptime A: type, comptime B: type) { first: A, second: B }
         const Wrap = struct(comptime T: unsized) { inner: *T }
         pub impl Hash for u8 {}
         pub impl Marked for i8 {}
         pub impl(comptime A: Hash) Show for Pair(A, i32) { fn show(self: *const Self) void {} }
         pub impl(comptime B: type) Marked for Pair(u8, B) {}
         pub impl(comptime B: type) Marked for Pair(bool, B) {}
         pub impl(comptime T: Hash) Show for Wrap(T) { fn show(self: *Self) void {} }
         pub impl(comptime U: Marked) Marked for Wrap(U) {}
         pub impl(comptime T: Numeric, comptime W: type) From(T) for Wrap(W) { fn take(self: *Self, it: T) void {} }",
    );
    expect![[r#"
        Pair(A, i32) ["A"] ["A: Hash"] None [Adapter, Default]
        Wrap(T) ["T"] ["T: Hash"] None [Implementation, Default]
    "#]]
    .assert_eq(&implementers(&snapshot, "Show"));
    expect![[r#"
        Pair(u8, i32) [] [] None [Adapter, Default]
        Wrap(U) ["U"] ["U: Marked", "U: Hash"] None [Implementation, Default]
    "#]]
    .assert_eq(&implementers(&snapshot, "Show & Marked"));
    expect![[r#"
        Wrap(W) ["W"] [] None [Implementation, Implementation]
    "#]]
    .assert_eq(&implementers(&snapshot, "From(i32) & From(f32)"));
    assert_eq!(implementers(&snapshot, "From(bool)"), "");
    assert_eq!(implementers(&snapshot, "Any"), "T [\"T\"] [] None [Implementation]\n");
}

#[test]
fn shapes_are_met_without_conformances() {
    let snapshot = snapshot(
        "const Sized = satisfies(.{ bulk: u8 })
         const Right = struct { bulk: u8 }
         const Wrong = struct { bulk: i8 }
         const Open = struct(comptime T: type) { bulk: T }
         const Fixed = struct(comptime T: type) { bulk: u8, other: T }
         const Other = struct(comptime T: type) { other: T }",
    );
    expect![[r#"
        Right [] [] None []
        Open(T) ["T"] ["Open(T): satisfies(.{ bulk: u8 })"] None []
        Fixed(T) ["T"] [] None []
    "#]]
    .assert_eq(&implementers(&snapshot, "Sized"));
    assert_eq!(constraint(&snapshot, "Numeric").implementers.len(), 14);
}

#[test]
fn implementers_come_from_imports_and_the_prelude_and_say_where_they_are_private() {
    let mut compiler = compiler(
        "const lib = import(\"lib.cat\")
         const Mine = struct {}
         impl lib.Named for Mine { fn name(self: *Self) void {} }",
    );
    compiler.set_file(
        "lib.cat",
        "pub const Named = contract { fn name(self: *Self) void {} }
         pub const Marked = contract {}
         pub impl Named for i32 {}
         impl Named for bool {}
         pub impl(comptime T: Named) Marked for T {}",
    );
    let snapshot = compiler.snapshot();
    expect![[r#"
        Mine [] [] Some("main.cat") [Implementation]
        i32 [] [] None [Default]
        bool [] [] Some("lib.cat") [Default]
    "#]]
    .assert_eq(&implementers(&snapshot, "lib.Named & lib.Marked"));
    assert_eq!(
        implementers(&snapshot, "Allocator"),
        "Heap [] [] Some(\"<prelude>\") [Implementation, Implementation]\n"
    );
}
