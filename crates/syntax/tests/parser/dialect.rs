//! The grammar of `.cat`.

use catalyst_syntax::{Dialect, SyntaxErrorKind};

use crate::Reader;

const CAT: Reader = Reader(Dialect::Cat);

const CATALYST: &str = r#"/// A doc comment.
const geo = import("geo.cat")
pub const Shape = contract(comptime T: type): Named & geo.Sized(T) {
    fn area(self: *const Self) i32!error { A, B }
    fn each(self: *Self, { x, y }: satisfies(.{ x: f32 }), f: *const fn(i32) void) comptime Named! if surface == .static
}
const Token = enum { end, number: ?[]const [2]u8 }
var größe: u8 = 'a'
extern fn abs(x: i32) i32
impl(comptime T: type) Shape(T) for Box(dyn (A & B)) {
    fn area(self: *const Self) i32 {
        defer { x += 1.5e3 }
        for i in 0..n { if const v = it[i..].*.? { continue } else if comptime !a { break } else { } }
        while a < b and c { _ = try f(Point{ .x = [0; 4] }, .{}) catch |e| -1 orelse "\u{e9}" as u8 }
        return match t { .number(n) => n, error.A => &n, _ => 0x_f }
    }
}
"#;

const FOREIGN: &str = r#"use a::{B, C};
/* Two
 * lines. */
pub(crate) trait Shape<T: A + B>: Sized { fn area(&self, by: &mut [T; 2]) -> Result<Vec<Box<dyn A + B>>, E>; }
public struct P { var x: i32?; mutating func f(_ a: any A, b: inout [i32]) { let mut c = P { x: 1u8, y }; c++ } }
extension P: Shape { static func g() -> impl A { return @sizeOf(a::<T>()?) ?? 'ab' } }
const U = union(enum) { case a(i32) }
fn f(self, g: fn(&str) -> ()) !void
{
    for (0..=n) |i| { if (a && b || c) |v| { loop { println!("x") } } }
    while let Some(x) = p->q { switch (x) { .a => |v| f(by: &mut v), else => {} } }
}
"#;

#[test]
fn the_whole_grammar_parses_with_every_line_ending() {
    for ending in ["\n", "\r\n", "\r"] {
        assert_eq!(CAT.messages(&CATALYST.replace('\n', ending)), [""; 0]);
    }
}

#[test]
fn translating_leaves_only_what_has_no_translation() {
    for ending in ["\n", "\r\n", "\r"] {
        let text = CAT.translated(&FOREIGN.replace('\n', ending));
        assert!(
            matches!(&CAT.messages(&text)[..], [only] if only.contains("import")),
            "{text}\n{:?}",
            CAT.messages(&text)
        );
    }
}

#[test]
fn chains_are_flat() {
    for (first, link) in [
        ("a", " + a"),
        ("a", " * a + a or a"),
        ("a", ".f(a)[a].*"),
        ("if a {}", " else if a {}"),
        ("a", " catch |e| a"),
    ] {
        let chain = |links| format!("const x = {first}{}", link.repeat(links));
        assert_eq!(CAT.depth(&chain(20_000)), CAT.depth(&chain(2)), "{link}");
    }
}

#[test]
fn a_mistake_is_one_error_and_spares_the_next_declaration() {
    for (broken, message) in [
        ("fn f() void { g(1, }", "expected an expression, found `}`"),
        ("fn f() void {\n    if a {\n}", "this `{` is never closed"),
        ("fn f() void {\n    g(1\n}", "this `(` is never closed"),
        ("fn f(a i32) void {}", "expected `:`, found `i32`"),
        ("fn f(a:) void {}", "expected an expression, found `)`"),
        ("fn f() void { if a return }", "expected `{`, found the keyword `return`"),
        ("const S = struct { a: i32 b: i32 }", "expected a new line or `,`, found `b`"),
        ("const S = struct {\n    fn f() void {\n}", "this `{` is never closed"),
        ("fn f() void {}\n}", "this `}` closes nothing"),
        ("const match = 1", "expected a name, found the keyword `match`"),
        ("const s = \"open", "this string is not closed on its line"),
        ("const s = “a”", "`“` is a curly quote; strings take the straight `\"`"),
        ("const n = 12px", "`p` is not a base-10 digit"),
        ("print(1)", "expected a declaration (`const`, `var`, `fn` or `impl`), found `print`"),
    ] {
        CAT.assert_one_error(broken, message);
    }
}

#[test]
fn any_text_round_trips() {
    CAT.check_cuts_and_mutations([CATALYST, FOREIGN]);
}

#[test]
fn nesting_may_be_exactly_as_deep_as_the_limit() {
    CAT.check_nesting(&[], &["fn() -> "]);
}

#[test]
fn nesting_that_is_too_deep_in_a_member_is_reported() {
    let text =
        format!("const S = struct {{ fn f() void {{ {}1{} }} }}", "(".repeat(300), ")".repeat(300));
    assert_eq!(CAT.kinds(&text), [SyntaxErrorKind::LimitExceeded]);
}
