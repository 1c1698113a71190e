//! What holds of the parser for any text: it is lossless, shallow, and confines a mistake to its declaration.

use catalyst_syntax::{
    Dialect, MAX_NESTING, Parse, SyntaxErrorKind, SyntaxKind, TextEdit, TextRange, TextSize, ast::AstNode,
};

fn parse(text: &str) -> Parse {
    catalyst_syntax::parse(text, Dialect::Cat)
}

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

/// Parses a text, and checks all that must hold of any result.
fn check(text: &str) {
    let parsed = parse(text);
    assert!(parsed.syntax().text() == text, "the tree of {text:?} is not lossless");
    let mut broken: Vec<_> = parsed.errors().iter().filter_map(|error| error.declaration).collect();
    broken.sort();
    assert!(broken.windows(2).all(|pair| pair[0] != pair[1]), "two errors in one declaration of {text:?}");
    for error in parsed.errors() {
        let ranges = error.further.iter().map(|(range, _)| *range).chain(error.edits.iter().map(|edit| edit.range));
        assert!(ranges.chain([error.range]).all(|range| text.get(std::ops::Range::<usize>::from(range)).is_some()));
        assert!(
            error.edits.windows(2).all(|pair| pair[0].range.end() <= pair[1].range.start()),
            "{text:?}\n{error:#?}"
        );
    }
}

fn translated(text: &str) -> String {
    let mut edits: Vec<TextEdit> = parse(text).errors().iter().flat_map(|error| error.edits.clone()).collect();
    edits.sort_by_key(TextEdit::place);
    TextEdit::apply(&edits, text, TextRange::up_to(TextSize::of(text)))
}

fn messages(text: &str) -> Vec<String> {
    parse(text).errors().iter().map(|error| error.message.clone()).collect()
}

fn depth(text: &str) -> usize {
    let parsed = parse(text);
    assert_eq!(parsed.errors(), []);
    parsed.syntax().descendants().map(|node| node.ancestors().count()).max().unwrap()
}

#[test]
fn the_whole_grammar_parses_with_every_line_ending() {
    for ending in ["\n", "\r\n", "\r"] {
        assert_eq!(messages(&CATALYST.replace('\n', ending)), [""; 0]);
    }
}

#[test]
fn translating_leaves_only_what_has_no_translation() {
    for ending in ["\n", "\r\n", "\r"] {
        let text = translated(&FOREIGN.replace('\n', ending));
        assert!(matches!(&messages(&text)[..], [only] if only.contains("import")), "{text}\n{:?}", messages(&text));
    }
}

#[test]
fn every_prefix_and_suffix_round_trips() {
    for text in [CATALYST, FOREIGN] {
        for (offset, _) in text.char_indices() {
            check(&text[..offset]);
            check(&text[offset..]);
        }
    }
}

#[test]
fn any_text_round_trips() {
    let tokens = |text| {
        let all = parse(text).syntax().descendants_with_tokens().filter_map(|element| element.into_token());
        all.map(|token| token.text().to_string()).collect::<Vec<_>>()
    };
    let samples = [tokens(CATALYST), tokens(FOREIGN)];
    let mut pool = samples.concat();
    pool.extend(["\u{FEFF}", "\0", "\r", "“", "😀", "/*", "\"", "'", "\\", "#"].map(String::from));
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..3000 {
        let mut text = if round % 3 == 2 { vec![String::new(); 12] } else { samples[round % 3].clone() };
        for _ in 0..random.usize(1..12) {
            let index = random.usize(..text.len());
            match random.u8(..3) {
                0 => text[index].clear(),
                1 => text[index].clone_from(&pool[random.usize(..pool.len())]),
                _ => text[index].push_str(&pool[random.usize(..pool.len())]),
            }
        }
        check(&text.concat());
    }
}

#[test]
fn nesting_may_be_exactly_as_deep_as_the_limit() {
    let limit = MAX_NESTING as usize;
    assert_eq!(limit, 256);
    let forms =
        [("(", ")"), ("[", "]"), ("{", "}"), ("f(", ")"), ("-", ""), ("*const ", ""), ("[]", ""), ("if a { ", " }")];
    let run = move || {
        for (open, close) in forms {
            let nested = |levels| format!("const x = {}a{}\nconst y = (", open.repeat(levels), close.repeat(levels));
            let kinds = |levels| parse(&nested(levels)).errors().iter().map(|error| error.kind).collect::<Vec<_>>();
            assert_eq!(kinds(limit), [SyntaxErrorKind::Malformed], "{open}");
            for levels in [limit + 1, 100 * limit] {
                assert_eq!(kinds(levels), [SyntaxErrorKind::LimitExceeded, SyntaxErrorKind::Malformed], "{open}");
            }
        }
        for open in ["Box<", "&", "&[", "!", "any ", "fn() -> ", "dyn A + ("] {
            let text = format!("const x: {}a = 1", open.repeat(100 * limit));
            assert!(parse(&text).syntax().text() == text.as_str());
        }
    };
    // The smallest stack that an embedder's thread is likely to have.
    std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap();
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
        assert_eq!(depth(&chain(20_000)), depth(&chain(2)), "{link}");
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
        let text = format!("{broken}\nfn next() void {{}}\n");
        assert_eq!(messages(&text), [message], "{broken}");
        let parsed = parse(&text);
        let last = parsed.source_file().declarations().last().unwrap();
        assert_eq!((last.node().kind(), &text[last.range()]), (SyntaxKind::FnDecl, "fn next() void {}"), "{broken}");
    }
}
