//! In a `.ct` file, a foreign spelling of Rust, Zig, Swift or the dialect is one error whose fix
//! gives V1.

use catalyst_syntax::SyntaxErrorKind;

use crate::v1::V1;

const DIALECT: &[(&str, &str)] = &[
    ("const geo = import(\"geo.cat\")", "const geo = include(\"geo.ct\")"),
    ("impl Shape for Square {}", "impl Square as Shape {}"),
    ("impl(comptime T: type) Sink(T) for Cell(T) {}", "impl Cell(comptime T: Type) as Sink(T) {}"),
    (
        "pub impl(comptime T: Show, comptime n: usize) Show for [n]T {}",
        "pub impl [(comptime n: usize)](comptime T: Show) as Show {}",
    ),
    (
        "impl(comptime T: type, comptime S: Source(T)) Show for a.T(S) {}",
        "impl a.T(comptime S: Source(comptime T: Type)) as Show {}",
    ),
    ("impl(comptime T: unsized) Any for T {}", "impl (comptime T: Type) as Any {}"),
    (
        "pub const Pair = struct(comptime A: type) { a: A }",
        "pub fn Pair(comptime A: Type) => struct { a: A }",
    ),
    (
        "const Stack = contract(comptime T: type): Sized & Sink(T) {}",
        "fn Stack(comptime T: Type) => contract(Sized, Sink(T)) {}",
    ),
    ("const Shape = contract: Named {}", "const Shape = contract(Named) {}"),
    (
        "fn f(comptime C: contract, comptime D: dyn contract, comptime E: error) void {}",
        "fn f(comptime C: Type, comptime D: Type, comptime E: Error) void {}",
    ),
    ("fn f() void! { return error.Full }", "fn f() void! { return .Full }"),
    ("fn f() i32!A | B => 1", "fn f() i32!(A | B) => 1"),
    ("const x = f() catch |e| { 1 }", "const x = f() catch as e { 1 }"),
    ("const x = f() catch |e| g(e)", "const x = f() catch as e { g(e) }"),
    (
        "const C = contract { fn f() Self if surface == .static }",
        "const C = contract { fn f() Self if ContractSurface.current().is_static() }",
    ),
    ("const x = surface != .static", "const x = ContractSurface.current().is_dyn()"),
    (
        "pub extern fn abs(x: i32) i32",
        "@extern(.c) pub const abs: *const @callconv(.c) fn(x: i32) i32",
    ),
    ("const x = 1__0 + 0x_f_ + 1_u8", "const x = 10 + 0xf + 1u8"),
];

const FOREIGN: &[(&str, &str)] = &[
    ("struct Point { x: i32 }", "const Point = struct { x: i32 }"),
    (
        "pub struct Cell<T: A + B> { x: Option<T> }",
        "pub fn Cell(comptime T: A & B) => struct { x: ?T }",
    ),
    (
        "trait Shape: A + B { fn area(&self) -> f32; fn grow(&mut self); }",
        "const Shape = contract(A, B) { fn area(self: *const Self) f32; fn grow(self: *Self) void; }",
    ),
    ("impl<T: Show> Show for Box<T> {}", "impl Box(comptime T: Show) as Show {}"),
    ("impl<T> Show for &[T] {}", "impl []const (comptime T: Type) as Show {}"),
    ("impl []comptime T: Type as Show {}", "impl [](comptime T: Type) as Show {}"),
    (
        "fn f<T>(x: &T) -> Result<(), E> { let mut y = g(x)?; assert!(y && x) }",
        "fn f(comptime T: Type, x: *const T) void!E { var y = try g(x); module(\"std\").testing.assert(y and x) }",
    ),
    (
        "extension P: Shape { func area() -> f32 { 1 } }",
        "impl P as Shape { fn area(self: *const Self) f32 { 1 } }",
    ),
    ("public struct P: A, B { var x: i32? }", "pub const P = struct(A, B) { x: ?i32 }"),
    ("const r = f(0...9, 0..<9, xs[1..<2])", "const r = f(0..=9, 0..9, xs[1..2])"),
    ("const std = @import(\"std\");", "const std = module(\"std\");"),
    ("import \"geo.ct\"", "import include(\"geo.ct\")"),
    (
        "fn List(comptime T: type) type { return struct { const Me = @This() } }",
        "fn List(comptime T: Type) Type { return struct { const Me = Self } }",
    ),
    ("const n = @sizeOf(T) + @alignOf(*T)", "const n = T.layout().size + (*T).layout().align"),
    (
        "fn f() !void { @compileError(\"no\") }",
        "fn f() void! { Compiler.err(.{ .message = \"no\" }) }",
    ),
    ("pub export fn f() void {}", "@export(.c) pub fn f() void {}"),
    (
        "fn f() { for (xs) |x| { if (x) |y| { n++ } } }",
        "fn f() { for x in xs { if const y = x { n += 1 } } }",
    ),
    ("fn f() { while var x = g() {} }", "fn f() { while const x = g() {} }"),
    ("fn f() i32\n    => 'ab'", "fn f() i32 => \"ab\""),
    ("impl A as B { priv fn f() {} }", "impl A as B { fn f() {} }"),
];

#[test]
fn a_foreign_syntax_is_one_error_whose_fix_is_v1() {
    for (foreign_syntax, expected) in DIALECT.iter().chain(FOREIGN) {
        assert_eq!(V1.translated(foreign_syntax), *expected);
        assert_eq!(V1.messages(expected), [""; 0], "{expected}");
        assert_eq!(V1.kinds(foreign_syntax), [SyntaxErrorKind::Malformed], "{foreign_syntax}");
    }
}

#[test]
fn a_foreign_syntax_without_a_translation_says_what_to_write() {
    for (foreign_syntax, advice) in [
        ("impl Point { fn f() {} }", "`impl Type as Contract`"),
        ("impl<T, U> Show for Box<T> {}", "where it is first used"),
        ("extern fn f() void {}", "`@extern(.c) const f"),
        ("use a::b;", "`const name = include(\"file.ct\")`"),
        ("#[derive(Clone)]", "an attribute starts with `@`"),
        ("const x = @intCast(y)", "`x.to_int(T)`"),
        ("fn f(x: anytype) {}", "`*const impl Contract`"),
        ("fn f() { throw Oops }", "`return .Name`"),
        ("fn f() { struct Local {} }", "`const Name = struct { }`"),
        ("const C = contract { type Item }", "`fn Source(comptime Item: Type)"),
    ] {
        let parsed = V1.parse(foreign_syntax);
        assert!(
            matches!(parsed.errors(), [only] if only.message.contains(advice) && only.edits.is_empty()),
            "{parsed:?}"
        );
    }
}

#[test]
fn the_words_of_habits_are_free_names() {
    for text in [
        "const type = i32\nfn f(comptime x: type) type => x",
        "fn f(surface: Kind) bool => surface == .static",
        "fn sizeOf(comptime t: Type) {}\nconst S = @sizeOf(8) struct {}",
        "const extern = 1\nconst export = extern",
        "fn f() { if match(x) { match - 1 } else { errdefer(match) } }",
    ] {
        assert_eq!(V1.messages(text), [""; 0], "{text}");
    }
}

#[test]
fn any_text_round_trips() {
    let [dialect, foreign] = [DIALECT, FOREIGN].map(|list| {
        list.iter().map(|&(foreign_syntax, _)| foreign_syntax).collect::<Vec<_>>().join("\n")
    });
    V1.check_cuts_and_mutations([&dialect, &foreign]);
}
