//! The text that fixes write.

use expect_test::expect;

use crate::program::Program;

const SINK: &str = "const Named = contract { fn name(self: *const Self) []const u8 }
const Sink = contract(comptime T: type): Named {
\tfn put(self: *Self,
\t       value: T) void
}
const Log = struct {}
";

#[test]
fn generated_code_has_the_indentation_and_line_endings_of_its_file() {
    let before = format!("{SINK}impl Sink(i32) for Log {{}} // Later.\nconst after = 1\n");
    let operation = "impl Sink(i32) for Log {\n\tfn put(self: *Self,\n\t       value: i32) void { panic(\"not implemented\") }\n}";
    let base = "impl Named for Log {\n\tfn name(self: *const Self) []const u8 { panic(\"not implemented\") }\n}";
    let after = format!("{SINK}{operation} // Later.\n\n{base}\nconst after = 1\n");
    for ending in ["\n", "\r\n", "\r"] {
        let program = Program::of(&before.replace('\n', ending));
        let with_operation = program.with(&program.check()[0].fixes[0]);
        assert_eq!(with_operation.mended().text(), after.replace('\n', ending));
    }
}

#[test]
fn added_arms_line_up_with_the_others() {
    let program = |arms| {
        Program::of(&format!(
            "const E = enum {{ a, b: i32 }}\nfn f(e: E) void {{\n  match e {{{arms}}}\n}}"
        ))
    };
    let expected = program("\n    .a => {}\n    .b(_) => panic(\"not implemented\")\n  ");
    assert_eq!(program(" .a => {} ").mended().text(), expected.text());
    assert_eq!(program("\n    .a => {}\n  ").mended().text(), expected.text());
}

#[test]
fn an_operation_of_another_file_is_written_with_this_files_names() {
    let library =
        "const units = import(\"units.cat\")\nconst app = import(\"main.cat\")\npub const Point = struct {}\n\
        pub const Moves = contract(comptime T: type) {
        fn go(self: *Self, to: ?Point, by: units.Meters, who: *app.Car) *T }";
    let with_imports = |imports: &str| {
        let main = format!(
            "{imports}\npub const Car = struct {{}}\nimpl geo.Moves(i32!AllocError) for Car {{}}"
        );
        let files =
            [("main.cat", &*main), ("lib.cat", library), ("units.cat", "pub const Meters = i32")];
        Program(files.map(|(path, text)| (path.into(), text.into())).into())
    };
    expect![[r#"
        const geo = import("lib.cat"); const si = import("units.cat")
        pub const Car = struct {}
        impl geo.Moves(i32!AllocError) for Car {
            fn go(self: *Self, to: ?geo.Point, by: si.Meters, who: *Car) *(i32!AllocError) { panic("not implemented") }
        }"#]]
    .assert_eq(with_imports("const geo = import(\"lib.cat\"); const si = import(\"units.cat\")").mended().text());
    // Without an import of `units.cat`, the signature cannot be written.
    assert_eq!(with_imports("const geo = import(\"lib.cat\")").only_error().fixes, []);
}

#[test]
fn no_fix_edits_the_prelude() {
    for text in [
        "fn f(list: *List(i32)) void { list.grow() }",
        "fn f(x: *const dyn Any) void { _ = downcast(i32, x).?.size }",
    ] {
        assert_eq!(Program::of(text).only_error().fixes, []);
    }
    let error =
        Program::of("fn f(comptime T: type, x: *dyn Allocator, v: T) void! { _ = try box_dyn(Disposable, T, x, v) }")
            .only_error();
    assert_eq!(&*error.fixes[0].edits[0].location.file, "main.cat");
}

/// Each of these has one mistake, and every one of its fixes leaves none.
#[test]
fn fixes_leave_a_valid_program() {
    let shapes = "const Shape = contract { fn area(self: *const Self) i32 { return 1 }\n fn grow(self: *Self) void {} }
        const Other = contract { fn area(self: Self) i32 { return 2 } }
        const Square = struct { side: i32 = 1 }\nimpl Shape for Square {}\n";
    for text in [
        "const C = contract { fn a(self: *Self) void\n fn b() Self\n fn c(self: *Self) void { _ = Self.b() } }
        fn f(c: *dyn C) void {}",
        "const C = contract(comptime n: usize) { fn a(self: *Self) void
        fn b(self: Self) void if n == 1 or n == 2 }\nfn f(c: *dyn C(2)) void {}",
        "impl Other for Square {}\nfn f(s: Square) i32 { return s.area() }",
        "impl Other for Square {}\nfn f(s: *const Square) i32 { return -(s).area() * 2 }",
        "fn f(s: Square) void { const d: ?*const dyn Shape = s }",
        "fn f() void { const s = Square{}\n const d: *dyn Shape = s }",
        "fn f() void { const s = [Square{}]\n s[0].grow() }",
        "const global = Square{}\nfn f() void { global.side = 2 }",
        "fn f(s: *const Square) void { s.grow() }",
        "fn g(s: *const impl Shape) void {}\nfn f(s: *const dyn Shape) void { g(s) }",
        "fn f(comptime T: type, s: *T) void { s.grow() }",
        "fn f(s: *impl Disposable) void { s.grow() }",
        "fn f(s: *Square) *dyn Disposable { return s }",
        "fn f(s: *const Shape) i32 { return s.area() }",
        "fn f(s: Shape & Disposable) i32 { return s.area() }",
        "const Holder = struct { s: []const *impl Shape }",
        "fn f(b: *Box(dyn Shape)) void { b.grow() }",
        "fn f(a: i32, b: i32) i64 { return a + b }",
        "fn f(a: i32) void { if a or false {} }",
        "fn f(c: bool, a: i32, b: i64) void { const x = if c { a } else { b } }",
        "fn f(comptime T: type, a: T) bool { return a < a }",
        "fn f(comptime C: contract, a: *const dyn C) void {}",
        "fn f(a: i32) i32 { if a > 0 { 1 } else { 2 } }",
        "fn g() void! { return error.No }\nfn f() void! { (g()) }",
        "fn g(comptime T: type, x: T) void {}\nfn f() void { g(1) }",
        "fn f(count: i32) i32 { if count > 0 { const coumt = 1 }\n return cuont }",
    ] {
        let program = Program::of(&format!("{shapes}{text}"));
        let fixes = program.only_error().fixes;
        assert!(!fixes.is_empty(), "{text}");
        for mended in fixes.iter().map(|fix| program.with(fix)) {
            assert_eq!(mended.messages(), [""; 0], "{}", mended.text());
        }
    }
}

#[test]
fn guarding_is_not_offered_if_it_would_leave_no_operation() {
    let program = Program::of(
        "const C = contract { fn clone(self: *Self) Self }\nconst S = struct { c: *dyn C }",
    );
    assert_eq!(program.only_error().fixes, []);
}
