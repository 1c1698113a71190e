use expect_test::expect;

use crate::fixture::Fixture;

pub(crate) fn definitions(fixture: Fixture) -> String {
    fixture.answers(|path, offset| {
        fixture.places(&fixture.snapshot.definitions(path, offset).unwrap())
    })
}

pub(crate) fn references(fixture: Fixture) -> String {
    fixture.answers(|path, offset| {
        let found = fixture.snapshot.references(path, offset, &fixture.paths).unwrap();
        let mark = |is_declaration| if is_declaration { " (declared)" } else { "" };
        found
            .iter()
            .map(|it| format!("{}{}\n", fixture.place(&it.location), mark(it.is_declaration)))
            .collect()
    })
}

#[test]
fn definitions_of_every_kind_of_name() {
    let text = "
const again = import(\"$shapes.cat\")
const Token = enum { end, number: i64 }
const Failure = error { Eof }
const Unit = struct {}
impl geo.Named for Unit { fn $name(self: *const $Self) []const u8 { return \"\" } }
fn take(comptime T: geo.Shape, any: *const $T, { $side }: geo.Square, token: Token) i64!Failure {
    const square = geo.Square{ .$side = $side }
    print(square.$area(), $any.$area(), square$.side)
    return match token { .$number(n) => $n, .end => error.$Eof }
}";
    expect![[r#"
        const again = import("$shapes
            shapes.cat:1:1
        geo.Named for Unit { fn $name
            shapes.cat:1:33 name
        { fn name(self: *const $Self
            main.cat:5:7 Unit
        geo.Shape, any: *const $T
            main.cat:7:18 T
        Shape, any: *const T, { $side
            shapes.cat:12:5 side
        t square = geo.Square{ .$side
            shapes.cat:12:5 side
        e = geo.Square{ .side = $side
            main.cat:7:49 side
        print(square.$area
            shapes.cat:17:8 area
        print(square.area(), $any
            main.cat:7:32 any
        rint(square.area(), any.$area
            shapes.cat:5:8 area
        ea(), any.area(), square$
            main.cat:8:11 square
        return match token { .$number
            main.cat:3:27 number
        h token { .number(n) => $n
            main.cat:10:34 n
        (n) => n, .end => error.$Eof
            main.cat:4:25 Eof
    "#]]
    .assert_eq(&definitions(Fixture::with_shapes(text).valid()));
}

#[test]
fn the_prelude_can_be_read_and_navigated() {
    let fixture = Fixture::new("fn main() void { _ = heap() }");
    let [heap] = &fixture.snapshot.definitions("main.cat", 22).unwrap()[..] else {
        panic!("expected one")
    };
    let text = fixture.text(catalyst::ide::PRELUDE_PATH);
    assert!(text[heap.bytes.start..].starts_with("heap() *dyn Allocator"));
    let onward =
        fixture.snapshot.definitions(&heap.file, heap.bytes.start + "heap() *dyn ".len()).unwrap();
    assert!(text[onward[0].bytes.start..].starts_with("Allocator = contract"));
}

#[test]
fn implementations_are_found_in_files_that_nothing_imports() {
    let text = "
fn show(s: *const dyn geo.$Named, square: geo.$Square) void { print(s.$name()) }
//- circle.cat
const shapes = import(\"shapes.cat\")
const Circle = struct {}
impl shapes.Named for Circle { fn name(self: *const Self) []const u8 { return \"circle\" } }";
    let fixture = Fixture::with_shapes(text).valid();
    let answer = |path: &str, offset| {
        fixture.places(&fixture.snapshot.implementations(path, offset, &fixture.paths).unwrap())
    };
    expect![[r#"
        show(s: *const dyn geo.$Named
            circle.cat:3:1 impl
            shapes.cat:15:5 impl
        geo.Named, square: geo.$Square
            shapes.cat:15:5 impl
            shapes.cat:16:5 impl
        .Square) void { print(s.$name
            circle.cat:3:35 name
            shapes.cat:15:32 name
    "#]]
    .assert_eq(&fixture.answers(answer));
}

#[test]
fn references_tell_things_of_one_name_apart() {
    let text = "
const Field = struct { area: i32, side: i32 }
fn area(s: *const dyn geo.Shape, f: Field) i32 {
    const $area = s.$area() + f.$area
    { const area = 2; print(area) }
    return area + geo.Shape.area(s)
}";
    expect![[r#"
        const $area
            main.cat:4:11 area (declared)
            main.cat:6:12 area
        const area = s.$area
            main.cat:4:20 area
            main.cat:6:29 area
            shapes.cat:5:8 area (declared)
            shapes.cat:7:53 area
            shapes.cat:17:8 area (declared)
        nst area = s.area() + f.$area
            main.cat:2:24 area (declared)
            main.cat:4:31 area
    "#]]
    .assert_eq(&references(Fixture::with_shapes(text).valid()));
}

#[test]
fn an_error_is_one_name_throughout_its_programs_only() {
    let text = "
const lib = import(\"lib.cat\")
fn f() void! { return error.$Eof }
//- lib.cat
pub const Failure = error { Eof }
//- other.cat
const lib = import(\"lib.cat\")
fn g() void!lib.Failure { return error.Eof }
//- unrelated.cat
const Failure = error { Eof }";
    expect![[r#"
        () void! { return error.$Eof
            lib.cat:1:29 Eof (declared)
            main.cat:2:29 Eof
            other.cat:2:40 Eof
    "#]]
    .assert_eq(&references(Fixture::new(text).valid()));
}

#[test]
fn dependents_follow_imports_backwards() {
    let text = "const a = import(\"a.cat\")\n//- a.cat\nconst b = import(\"b.cat\")\n//- b.cat\n//- c.cat\n";
    let snapshot = Fixture::new(text).snapshot;
    let workspace = ["main.cat", "c.cat", "gone.cat"];
    assert_eq!(
        snapshot.dependents(&["b.cat"], &workspace).unwrap(),
        ["a.cat", "b.cat", "main.cat"]
    );
    assert_eq!(snapshot.dependents(&["c.cat"], &workspace).unwrap(), ["c.cat"]);
}

#[test]
fn symbols_outline_a_file_and_search_the_workspace() {
    let fixture = Fixture::with_shapes(
        "\nconst Alias = i32\nvar shared: i32 = 0\nconst Pair = enum(comptime T: type) { a: *const dyn (geo.Named), b }",
    );
    let mut out = String::new();
    for symbol in
        fixture.paths.iter().flat_map(|path| fixture.snapshot.document_symbols(path).unwrap())
    {
        out += &format!("{:?} {}: {}\n", symbol.kind, symbol.name, symbol.detail);
        for child in &symbol.children {
            assert!(
                symbol.extent.start < child.extent.start && child.extent.end < symbol.extent.end
            );
            out += &format!("    {:?} {}: {}\n", child.kind, child.name, child.detail);
        }
    }
    expect![[r#"
        Module geo: const geo = import("shapes.cat")
        Type Alias: const Alias = i32
        Global shared: var shared: i32 = 0
        Enum Pair: const Pair = enum(comptime T: type)
            Variant a: a: *const dyn (geo.Named)
            Variant b: b
        Contract Named: pub const Named = contract
            Method name: fn name(self: *const Self) []const u8
        Contract Shape: pub const Shape = contract: Named
            Method area: fn area(self: *const Self) i32
            Method clone: fn clone(self: *const Self) Self if surface == .static
            Method doubled: fn doubled(self: *const Self) i32
            Method grow: fn grow(self: *Self, by: i32) void
        Struct Square: pub const Square = struct
            Field side: side: i32
            Method secret: fn secret(self: *const Self) i32
        Conformance impl Named for Square: pub impl Named for Square
            Method name: fn name(self: *const Self) []const u8
        Conformance impl Shape for Square: pub impl Shape for Square
            Method area: fn area(self: *const Self) i32
            Method clone: fn clone(self: *const Self) Self
            Method grow: fn grow(self: *Self, by: i32) void
    "#]]
    .assert_eq(&out);

    let found = fixture.snapshot.workspace_symbols("ARE", 5, &fixture.paths).unwrap();
    let found: String = found
        .iter()
        .map(|it| format!("{} in {:?}\n", fixture.place(&it.location), it.container))
        .collect();
    expect![[r#"
        shapes.cat:5:8 area in Some("Shape")
        shapes.cat:17:8 area in Some("impl Shape for Square")
        main.cat:3:5 shared in None
        shapes.cat:10:11 Square in None
    "#]]
    .assert_eq(&found);
}

#[test]
fn an_error_of_an_inferred_set_is_defined_where_it_is_named() {
    let text = "
fn fail() void! { return error.Mine }
fn f() void { fail() catch |e| { if e == error.$Mine {} } }";
    expect![[r#"
        tch |e| { if e == error.$Mine
            main.cat:1:32 Mine
            main.cat:2:48 Mine
    "#]]
    .assert_eq(&definitions(Fixture::new(text).valid()));
}
