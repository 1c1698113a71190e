//! Fixes in `.ct` files, which must write V1 and need `preview` only where they import it.

use expect_test::expect;

use crate::program::Program;

const CONTEXT: &str = "
const Shape = contract { fn area(self: *const Self) i32 => 1, fn grow(self: *Self) void {} }
const Tile = contract(Shape) { fn colour(self: *const Self) u8 }
const Square = struct(Shape) { side: i32 = 1, const corners = 4 }
const Plain = struct { x: i32 }
const Lock = @resource struct(Disposable) { fn dispose(self: *Self) void {} }
const Door = enum { open, shut }
const Valve = enum { open, stuck }
const Fault = error { Jammed }
fn paint(tile: *const impl Tile) void {}
fn count() i32 => 1
";

/// Each has one mistake.
const MISTAKES: &str = r#"
fn f(a: i64) i32 => a
fn f(a: i32, b: i32) f32 => a + b
fn f(a: f64) u8 => -a
fn f() u8 => 1u32
fn f(xs: []const u8) i32 => xs.len
fn f(a: u32, b: i32) i64 => a + b
fn f(a: i32, b: f32) f64 => a * b
fn f(a: *u32, b: i32) void { a.* += b }
fn f(xs: []const i32) i32 { var sum = 0; for x in xs { sum += x }; sum }
fn f(xs: []i32) void { for x in xs { x.* = 0 } }
fn f(xs: []const i32) void { for var x in xs {} }
fn f() void { count() }
fn f() void => (count())
fn f(comptime T: Type, a: T) T => a + a
fn f(comptime T: Add(T, T), a: T) T => a * a
fn f(comptime T: Type, a: T) bool => a < a
fn f(comptime T: Type, a: T) T => -a
fn f(comptime T: Type, a: *T) void => a.dispose()
fn F(comptime T: Type) => struct { a: T, fn f(self: *Self) void => self.a.grow() }
fn f(a: Plain) Plain => a + a
fn f(a: Plain) Plain => 2 * a
fn f(a: Plain) Plain => -a
fn f(a: Plain) bool => a == a
fn f(a: Plain) bool => a < a
fn f(a: Plain) void => paint(&a)
fn f(a: Square) void => paint(&a)
fn f(a: Plain) Plain => module("std").math.max(Plain, a, a)
impl Plain as Tile {}
impl Plain as Sequence(?Fault) {}
impl Plain as Allocator {}
impl Plain as Shape { fn area(self: *const Self, extra: i32) => 1 }
impl Plain as Tile { fn colour(self: *const Self) u8 => 1, fn aera(self: *const Self) i32 => 1 }
const Listed = struct(Tile) { a: i32, b: i32 }
fn Cell(comptime T: Type) => struct(Iterator(T)) { value: T }
const Bare = @resource struct { id: i32 }
const C = contract { fn a(self: *Self) void, fn b(self: Self) => 1 }; fn f(c: *dyn C) void {}
fn f(a: Lock) Lock => a
fn f(a: ?Lock) Lock => a orelse Lock{}
fn f(a: Box(Square)) Box(dyn Shape) => a.into_dyn(Shape)
fn f(a: Box(Square)) Box(dyn Shape) => move a
fn f(a: Box(dyn Tile)) Box(dyn Shape) => move a
fn f(a: Plain) i32 => move a.x
fn f() Lock => move Lock{}
fn f(a: Plain) void { const { x } = a; x = 2 }
fn f() Door | Valve => .open
fn f() Door | Valve => .stuk
fn f() i32!Fault => .Jamed
fn f() i32 => Square.cornres
const S = struct { const limit = 1, fn f() i32 => limti }
fn f(a: i64) i32 => a.toint(i32)
fn f(a: i24) void {}
fn f(comptime T: Tpye) void {}
fn f(a: u8) u8 => a & a
fn g(comptime T: Type, x: T) void {}; fn f() void => g(_, 1)
fn f() void => print(1)
fn f() void => println(1)
fn f() i32 => unreachable
fn f(a: *Vec(i32)) void {}
fn f(a: *impl Drop) void {}
fn f() void => assert(true)
fn f() void => std.testing.assert(true)
const std = module("std"); fn f() i32 => min(i32, 1, 2)
const std = module("std"); fn f() void => std.testing.asert(true)
"#;

#[test]
fn every_fix_leaves_a_valid_program() {
    let mut faults = Vec::new();
    for text in MISTAKES.trim().lines() {
        let program = Program::v1(&format!("{text}\n{CONTEXT}"), &[]);
        match &program.check()[..] {
            [only] if !only.fixes.is_empty() => {
                let broken = only
                    .fixes
                    .iter()
                    .map(|fix| program.with(fix))
                    .filter(|it| !it.check().is_empty());
                faults
                    .extend(broken.map(|it| {
                        format!("{}{:?}", it.text().replace(CONTEXT, ""), it.messages())
                    }));
            }
            _ => faults
                .push(format!("{text}\nhas no fix, or several errors: {:?}", program.messages())),
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn a_stub_panics_only_where_the_file_has_preview() {
    let source = "const Source = contract { fn pull(self: *Self) u8, fn stop(self: *Self) void }\n\
        impl bool as Source {}";
    let stubs = |imports: &str| {
        let mended = Program::v1(&format!("{imports}\n{source}"), &[]).mended();
        mended
            .text()
            .lines()
            .filter(|line| line.starts_with(' '))
            .map(str::trim_start)
            .collect::<Vec<_>>()
            .join("\n")
    };
    let all = ["", "const std = module(\"std\")", "import module(\"preview\")"].map(stubs);
    expect![[r#"
            fn pull(self: *Self) u8 { module("std").testing.assert(false, "not implemented"); undefined }
            fn stop(self: *Self) void { module("std").testing.assert(false, "not implemented") }
            fn pull(self: *Self) u8 { std.testing.assert(false, "not implemented"); undefined }
            fn stop(self: *Self) void { std.testing.assert(false, "not implemented") }
            fn pull(self: *Self) u8 { panic("not implemented") }
            fn stop(self: *Self) void { panic("not implemented") }"#]]
    .assert_eq(&all.join("\n"));
}

#[test]
fn a_stub_has_this_files_names_for_what_the_contracts_file_imports() {
    let others = [
        ("units.ct", "pub const Meters = struct {}"),
        (
            "moves.ct",
            "import include(\"units.ct\")\npub const Moves = contract { fn go(self: *Self, by: Meters) void }",
        ),
    ];
    let with_imports = |imports: &str| {
        Program::v1(
            &format!("import include(\"moves.ct\")\n{imports}\nimpl bool as Moves {{}}"),
            &others,
        )
    };
    assert!(
        with_imports("const si = include(\"units.ct\")").mended().text().contains("by: si.Meters")
    );
    assert_eq!(with_imports("").only_error().fixes, []);
}

#[test]
fn a_hidden_impl_is_published_and_imported_as_far_as_it_takes() {
    let model = "pub const Price = contract { fn price(self: *const Self) i32 => 1 }\npub const Pear = struct {}";
    let main = "import include(\"model.ct\") // The types.\nconst shop = include(\"parts/shop.ct\")\n\
        fn f(pear: Pear) i32 => pear.price()";
    for visibility in ["", "pub "] {
        let adapter =
            format!("import include(\"../model.ct\")\n{visibility}impl Pear as Price {{}}");
        let others = [
            ("model.ct", model),
            ("parts/shop.ct", "const a = include(\"a.ct\")"),
            ("parts/a.ct", &adapter),
        ];
        let mended = Program::v1(main, &others).mended();
        assert_eq!(mended.text().lines().nth(2), Some("import include(\"parts/a.ct\")"));
        assert!(mended.0[3].1.ends_with("\npub impl Pear as Price {}"));
    }
}

#[test]
fn what_is_private_is_made_public_where_its_modifiers_stand() {
    for (library, user) in [
        (
            "/// A lock.\n@resource const Lock = struct(pub Disposable) { fn dispose(self: *Self) void {} }",
            "fn f(lock: Lock) void {}",
        ),
        ("const { min } = module(\"std\").math", "fn f() i32 => min(i32, 1, 2)"),
        ("pub const S = struct { priv x: i32 }", "fn f(s: S) i32 => s.x"),
        ("pub const S = struct { priv fn x() i32 => 1 }", "fn f() i32 => S.x()"),
        ("pub const S = struct { priv const x = 1 }", "fn f() i32 => S.x"),
        (
            "pub const S = struct(priv Disposable) { fn dispose(self: *Self) void {} }",
            "fn f(s: *S) *dyn Disposable => s",
        ),
    ] {
        let mended =
            Program::v1(&format!("import include(\"lib.ct\")\n{user}"), &[("lib.ct", library)])
                .mended();
        assert_ne!(mended.0[1].1, library);
    }
}

#[test]
fn an_added_import_has_the_line_endings_of_its_file() {
    for ending in ["\n", "\r\n", "\r"] {
        let before = "//! A check.\nimport module(\"preview\")\nfn f() void => assert(true)\n";
        let after = "//! A check.\nimport module(\"preview\")\nconst std = module(\"std\")\n\
            fn f() void => std.testing.assert(true)\n";
        assert_eq!(
            Program::v1(&before.replace('\n', ending), &[]).mended().text(),
            after.replace('\n', ending)
        );
    }
}

/// These point into the library, whose line numbers no snapshot should hold.
#[test]
fn advice_about_the_library_is_true_of_it() {
    let advice = |text: &str| {
        let error = Program::v1(text, &[]).only_error();
        [vec![error.message], error.notes, error.help].concat().join("\n  ")
    };
    let all = [
        "const Range = struct {}",
        "fn f(x: f32) f32 => module(\"std\").math.min(f32, x, x)",
        "fn f(comptime T: Type, xs: []const T) bool => xs.contains(&xs[0])",
        "fn f(alloc: *dyn Allocator) Box(i32)! => box(i32, alloc, 1)",
        "fn f(alloc: *dyn Allocator) *i32! => Allocator.create(alloc, i32)",
    ];
    expect![[r#"
        the prelude already gives `Range` a meaning
          choose another name; only an inner scope may shadow it
        `f32` does not meet `Ord(f32)`
          a NaN equals nothing, so floats are only `PartialEq` and `PartialOrd`
        `contains` is not known to be active here
          put the call under `if T.implements(PartialEq(T))`, or give this function that guard
        `dyn Allocator` is erased, and static dispatch needs a concrete type
          a `*dyn Allocator` is itself an `Allocator`: keep it in a `var`, and pass the address of that
        `create` is not on the dynamic surface
          a `*dyn Allocator` is itself an `Allocator`: keep it in a `var`, and pass the address of that"#]]
    .assert_eq(&all.map(advice).join("\n"));

    let advised = "fn f(comptime T: Type, xs: []const T, alloc: *dyn Allocator) Box(i32)! {
        if T.implements(PartialEq(T)) { _ = xs.contains(&xs[0]) }
        var kept = alloc
        _ = try Allocator.create(&kept, i32)
        box(i32, &kept, 1)
    }";
    assert_eq!(Program::v1(advised, &[]).messages(), [""; 0]);
}
