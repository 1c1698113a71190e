use catalyst::ide::{Kind, Symbol};
use expect_test::expect;

use super::with_geo;
use crate::fixture::Fixture;

#[test]
fn hints_leave_out_what_the_checker_adds() {
    let text = "
const Failure = error { Eof }
fn half(x: i32, by: i32 = x) => x / by
fn fail(x: i32) i32! { if x > 0 { return Failure.Eof }; x }
fn f(square: geo.Square, maybe: ?u8, flag: bool, items: *const impl Sequence(u8)) void {
    const n = 2
    const Local = struct { items: [n]u8 }
    const { side } = square
    const shape: *const dyn geo.Shape = &square
    const named = shape.upcast(geo.Named)
    var wide = 1u64
    for item in items { wide += items[0] }
    if maybe {}
    if flag {}
}";
    let fixture = with_geo(text).valid();
    let mut text = fixture.text("main.ct");
    for hint in fixture.snapshot.inlay_hints("main.ct", 0..usize::MAX).unwrap().iter().rev() {
        text.insert_str(hint.offset, &format!("«{}»", hint.label));
    }
    expect![[r#"
        const geo = include("geo.ct")
        const Failure = error { Eof }
        fn half(x: i32, by: i32 = x)« i32» => x / by
        fn fail(x: i32) i32!«Failure» { if x > 0 { return Failure.Eof }; x }
        fn f(square: geo.Square, maybe: ?u8, flag: bool, items: *const impl Sequence(u8)) void {
            const n = 2
            const Local = struct { items: [n]u8 }
            const { side«: i32» } = square
            const shape: *const dyn geo.Shape = &square«as *const dyn geo.Shape»
            const named«: *const dyn geo.Named» = shape.upcast(geo.Named)
            var wide = 1u64
            for item«: *const u8» in items { wide += items[0] }
            if maybe«: u8» {}
            if flag {}
        }
    "#]]
    .assert_eq(&text);
}

fn outline(symbols: &[Symbol], depth: usize) -> String {
    let entry = |it: &Symbol| {
        format!(
            "{}{:?} {}: {}\n{}",
            "  ".repeat(depth),
            it.kind,
            it.name,
            it.detail,
            outline(&it.children, depth + 1)
        )
    };
    symbols.iter().map(entry).collect()
}

#[test]
fn the_outline_has_nested_items_and_no_hidden_ones() {
    let text = r#"
import module("preview")
const [low, high] = [1, 2]
const File = struct(Disposable) {
    priv handle: i32
    const Mode = enum { read }
    fn dispose(self: *Self) void {}
}
pub impl []const (comptime T: geo.Show) as geo.Show { fn show(self: *const Self) i32 => 0 }
fn Choice(comptime wide: bool) Type {
    if wide { return struct { x: i64 } }
    i32
}
fn f(x: i32 = 1 + 1) void {
    const n = 2
    const Local = struct { items: [n]u8 }
}"#;
    let fixture = with_geo(text).valid();
    expect![[r#"
        Module geo: const geo = include("geo.ct")
        Constant low: const [low, high] = [1, 2]
        Constant high: const [low, high] = [1, 2]
        Struct File: const File = struct(Disposable)
          Field handle: priv handle: i32
          Enum Mode: const Mode = enum
            Variant read: read
          Method dispose: fn dispose(self: *Self) void
        Conformance impl []const (comptime T: geo.Show) as geo.Show: pub impl []const (comptime T: geo.Show) as geo.Show
          Method show: fn show(self: *const Self) i32
        Type Choice: fn Choice(comptime wide: bool) Type
          Struct struct: struct
            Field x: x: i64
        Function f: fn f(x: i32 = 1 + 1) void
          Struct Local: const Local = struct
            Field items: items: [n]u8
    "#]]
    .assert_eq(&outline(&fixture.snapshot.document_symbols("main.ct").unwrap(), 0));
    let found = fixture.snapshot.workspace_symbols("read", 9, &["main.ct"]).unwrap();
    assert_eq!(
        Vec::from_iter(found.iter().map(|it| (&*it.name, it.container.as_deref()))),
        [("read", Some("Mode"))]
    );
}

#[test]
fn tokens_have_the_kinds_of_v1() {
    let text = r#"
const std = module("std")
const Failure = error { Eof }
fn Bytes(comptime n: usize) => [n]u8
const File = @resource struct(Disposable) { fn dispose(self: *Self) void {} }
fn f({ len }: []u8) void!Failure => .Eof"#;
    let fixture = Fixture::v1(text).valid();
    let text = fixture.text("main.ct");
    let tokens = fixture.snapshot.highlights("main.ct", 0..usize::MAX).unwrap();
    let names = tokens.iter().filter(|it| !matches!(it.kind, Kind::Keyword | Kind::Operator));
    let lines: String =
        names.map(|it| format!("{} {:?}\n", &text[it.bytes.clone()], it.kind)).collect();
    expect![[r#"
        std Module
        module Function
        "std" String
        Failure Enum
        Eof Error
        Bytes Type
        n ComptimeParameter
        usize Type
        n ComptimeParameter
        u8 Type
        File Struct
        resource Attribute
        Disposable Contract
        dispose Method
        self Parameter
        Self Type
        f Function
        len Parameter
        u8 Type
        Failure Enum
        Eof Error
    "#]]
    .assert_eq(&lines);
}

#[test]
fn brackets_comments_and_imports_fold() {
    let text = r#"
//! One.
//! Two.
import module("preview")
import module("std")

// Alone.
fn f(
    x: i32,
) void {
    if x > 0 { print(x) } // Trailing.
    // Alone too.
}"#;
    let fixture = Fixture::v1(text).valid();
    let text = fixture.text("main.ct");
    let line = |offset: usize| text[..offset].matches('\n').count() + 1;
    let folds = fixture.snapshot.folds("main.ct").unwrap();
    let spans: Vec<_> = folds
        .iter()
        .map(|it| format!("{:?} {}-{}", it.kind, line(it.bytes.start), line(it.bytes.end)))
        .collect();
    assert_eq!(spans, ["Comments 1-2", "Imports 3-4", "Brackets 7-9", "Brackets 9-12"]);
}
