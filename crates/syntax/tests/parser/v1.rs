//! The grammar of V1, and what `preview` adds to it.

use catalyst_syntax::{Dialect, SyntaxErrorKind, SyntaxKind, SyntaxNode, literal, preview_import};

use crate::Reader;

pub(crate) const V1: Reader = Reader(Dialect::V1);

const STRICT: &str = r#"//! A file.
const std = module("std")
import include("geo.ct")
pub const { min, most = max } = std.math
priv var größe: u7 = 'é'
@extern(.c) @prelude.link_name("abs")
const abs: *const @callconv(.c) fn(x: i32) i32
const Fault = error { Jammed, error }
const Token = enum { end, void, fn is(self: Self) bool => self == .void }
pub fn Ring(comptime T: Add(T, T), comptime n: usize = 4) Type if n > 0 {
    const room = n * 2
    return @resource struct(pub Disposable, Sequence(T)) {
        @align(16)
        priv slots: [room]T = undefined
        const Index = struct { in: usize }
        priv comptime fn move({ a, b = &c, &d }: *Self, [x, _]: [2]u8) => .{ .in = 1 }
    }
}
const Shape = contract(Named) {
    fn twin(self: *const Self) comptime Named!(A | B)
        if ContractSurface.current().is_static()
    fn each(shape: satisfies(.{ x: f32, read: fn(self: *Self) u8 })) void!error { A }
    {
        fn(i32) void
    }
}
pub impl [(comptime n: usize)](comptime T: Show) as Sink(comptime U: Type) if T.implements(Eq(U)) {
    fn area(self: *const Self) i32 =>
        0XfF + 1_0u8 - 1.5e3f32
    fn run(self: *Self) {
        const match = comptime a + 1; var errdefer = (move b).into_dyn(C)
        for var { x } in xs[1..] { if const v { continue } else if var [w] = v.*.? { w += 1 } }
        while const item = it.next() { defer _ = try f(0..=n, .{ .a, .b }) catch as e { return e } }
        if not a < b == c or match(errdefer) { void } orelse struct { x: i32 }{ .x = 1 }
    }
}
"#;

const PREVIEW: &str = r#"import module("preview")
const Token = enum { end, number: i64, word: []const u8 }
fn f(t: *Token) (u8, u8) {
    errdefer { bits <<= 1 }
    const (a, b) = g([0; 4], ~x as u8 +% 1)
    match t.* { .end, .word(_) => 0, .number(&n) if n.* > 0 => 1, 0..=9 => 2 }
}
const gold = program: Transfer {
    record Coin { public owner: address }
    mapping received: address => u64
    pub fn send(public to: address) Final => final { Transfer@(to).run() }
}
final fn settle() void {}
"#;

/// An expression with parentheses round each of its operations.
fn grouped(expression: &str) -> String {
    fn write(node: &SyntaxNode) -> String {
        let parts = node.children_with_tokens().filter(|part| !part.kind().is_trivia());
        let parts: Vec<String> =
            parts.map(|part| part.as_node().map_or_else(|| part.to_string(), write)).collect();
        match node.kind() {
            SyntaxKind::BinaryExpr
            | SyntaxKind::RangeExpr
            | SyntaxKind::PrefixExpr
            | SyntaxKind::ErrorUnionType => {
                format!("({})", parts.join(" "))
            }
            _ => parts.concat(),
        }
    }
    let parsed = V1.parse(&format!("import module(\"preview\")\nconst x = {expression}"));
    assert_eq!(parsed.errors(), []);
    write(&parsed.syntax().last_child().unwrap().last_child().unwrap())
}

#[test]
fn the_whole_grammar_parses_with_every_line_ending() {
    for text in [STRICT, PREVIEW] {
        for ending in ["\n", "\r\n", "\r"] {
            assert_eq!(V1.messages(&text.replace('\n', ending)), [""; 0]);
        }
    }
}

#[test]
fn operators_bind_as_the_table_says() {
    for (expression, expected) in [
        ("a orelse b or c and d == e < f", "(a orelse (b or (c and (d == (e < f)))))"),
        ("a < b..c + d * -e.f", "(a < (b .. (c + (d * (- e.f)))))"),
        ("a..=b | c ^ d & e << f + g as T", "(a ..= (b | (c ^ (d & (e << (f + (g as T)))))))"),
        ("a catch b orelse c", "(a catch b orelse c)"),
        ("not a == try b", "((not a) == (try b))"),
        ("a + move b orelse c", "(a + (move (b orelse c)))"),
        ("comptime a + b", "(comptime (a + b))"),
        ("?A!E", "((? A) ! E)"),
        ("fn() comptime A & B!E", "fn()((comptime (A & B)) ! E)"),
        ("(a\n- b\n.c)", "((a - b.c))"),
    ] {
        assert_eq!(grouped(expression), expected);
    }
}

#[test]
fn literals_have_their_values() {
    assert_eq!(literal::split_suffix("0x1f32"), ("0x1f32", ""));
    assert_eq!(literal::split_suffix("0XFFu8"), ("0XFF", "u8"));
    assert_eq!(literal::split_suffix("1e3f32"), ("1e3", "f32"));
    assert_eq!(literal::integer("0B1_01"), Ok(Some([0, 5])));
    assert_eq!(literal::integer("340282366920938463463374607431768211457"), Ok(Some([1, 1])));
    assert_eq!(literal::integer(&format!("0x{}", "f".repeat(64))), Ok(Some([u128::MAX; 2])));
    assert_eq!(literal::integer(&format!("0x1{}", "0".repeat(64))), Ok(None));
    assert_eq!(
        ["'é'", "'\\xff'", "'\\u{1f600}'"].map(literal::character),
        [Ok(233), Ok(255), Ok(0x1f600)]
    );
    assert!(literal::character("'\\xc3\\xa9'").is_err());
    assert_eq!(
        ["i1", "u128", "u129", "u0", "u08"].map(literal::integer_width)[..],
        [Some((true, 1)), Some((false, 128)), None, None, None]
    );
}

#[test]
fn each_construct_of_preview_is_reported_once_without_the_import() {
    let without = PREVIEW.split_once('\n').unwrap().1;
    let constructs: Vec<String> = V1
        .messages(without)
        .iter()
        .map(|it| it.replace(" is not part of Catalyst V1", ""))
        .collect();
    let expected = [
        "an enum with payloads",
        "a list of several results",
        "`errdefer`",
        "`<<=`",
        "a list of several results",
        "`[value; count]`",
        "`~`",
        "`as`",
        "`+%`",
        "`match`",
        "`program`",
        "a `final fn`",
    ];
    assert_eq!(constructs, expected);
    let parsed = V1.parse(without);
    assert!(!parsed.has_preview());
    for error in parsed.errors() {
        assert_eq!((error.kind, error.declaration), (SyntaxErrorKind::NotInV1, None));
        assert_eq!(error.edits, [preview_import(without)]);
    }
}

#[test]
fn the_import_of_preview_counts_anywhere_and_goes_below_the_opening_comments() {
    assert_eq!(V1.kinds("const x = 1 << 2\nimport module(\"preview\")"), []);
    assert_eq!(
        V1.kinds("const x = 1 << 2\nconst p = module(\"preview\")"),
        [SyntaxErrorKind::NotInV1]
    );
    assert_eq!(V1.kinds("fn f() => 1 << 2 +"), [SyntaxErrorKind::Malformed]);
    assert_eq!(
        V1.translated("\u{FEFF}//! A file.\r\n\r\n/// Four.\r\nconst x = 1 << 2"),
        "\u{FEFF}//! A file.\r\n\r\nimport module(\"preview\")\r\n/// Four.\r\nconst x = 1 << 2"
    );
}

#[test]
fn a_mistake_is_one_error_and_spares_the_next_declaration() {
    for (broken, message) in [
        ("fn f() i32 =>", "expected an expression before the end of this line"),
        ("const x =\n@resource\nconst y = 1", "expected an expression before the end of this line"),
        ("fn F(comptime T: Type) => struct {\n    fn f() void {\n}", "this `{` is never closed"),
        ("const S = struct { fn a() => ), fn b() => 1 }", "expected an expression, found `)`"),
        (
            "const x = 1u200",
            "the suffix of a number is a type such as `u8` or `f32`, which `u200` is not",
        ),
        (
            "const x = a == b != c",
            "comparisons do not chain; join two with `and`, or put one in parentheses",
        ),
        ("const x = a..b..=c", "a range has one start and one end, so `..` does not chain"),
        ("fn f() { a = b = c }", "an assignment has no value, so `=` does not chain"),
        ("fn f() { for i in 0.. { } }", "expected the end of the range, found `{`"),
        (
            "fn f(a: i32 = 1, b: i32) {}",
            "this parameter follows one with a default, so it needs a default too",
        ),
        ("fn f(a: i32 = 1) void", "a function without a body has no defaults"),
        (
            "const [[a], b] = x",
            "patterns do not nest; bind this part to a name, and take that apart afterwards",
        ),
        (
            "const { a = { b } } = x",
            "patterns do not nest; bind this part to a name, and take that apart afterwards",
        ),
        ("const f: i32", "a `const` or `var` needs a value; write `= undefined` to set it later"),
        ("fn f() { import std }", "`import` stands only at the top level of a file"),
        ("fn f() { impl A as B {} }", "an `impl` stands only at the top level of a file"),
        (
            "fn f() {\n    fn g() {}\n}",
            "a function is declared at the top level or in a type, and passed as `&name`",
        ),
        (
            "pub import std",
            "an import passes nothing on; re-export a name with `pub const name = namespace.name`",
        ),
        ("const C = contract { const n = 1 }", "expected a function, found the keyword `const`"),
        ("const E = error { A: i32 }", "expected a new line or `,`, found `:`"),
        (
            "const x = a is B",
            "`is` is only reserved; compare with `==`, or ask `T.implements(Contract)`",
        ),
        ("const move = 1", "expected a name, found the keyword `move`"),
        (
            "import module(\"preview\")\nconst match = 1",
            "expected a name, found the keyword `match`",
        ),
        (
            "import module(\"preview\")\nconst x = match a { .b(n), .c(n) => n }",
            "an arm with several patterns binds nothing; write `_` here, or an arm for each",
        ),
        (
            "impl A as B if C(comptime T: Type) {}",
            "`comptime name: Type` declares a parameter only in a signature or the head of an `impl`",
        ),
    ] {
        V1.assert_one_error(broken, message);
    }
}

#[test]
fn any_text_round_trips() {
    V1.check_cuts_and_mutations([STRICT, PREVIEW]);
}

#[test]
fn nesting_may_be_exactly_as_deep_as_the_limit() {
    const FORMS: &[(&str, &str)] = &[
        ("struct { x: ", " }"),
        ("enum { const x = ", " }"),
        ("struct(", ") {}"),
        ("move ", ""),
        ("comptime ", ""),
        ("not ", ""),
        ("@a(", ") T"),
        ("fn() ", ""),
        (".{ ", " }"),
    ];
    V1.check_nesting(
        FORMS,
        &[
            "struct { fn f() => ",
            "fn() -> ",
            "comptime T: ",
            "contract: ",
            "@sizeOf(",
            "a catch |e| ",
            "T!A | (",
        ],
    );
}

#[test]
fn a_function_with_defaults_has_a_bounded_number_of_parameters() {
    let function = |count| format!("fn f({}) {{}}", "a: i32 = 0, ".repeat(count));
    assert_eq!(V1.kinds(&function(256)), []);
    assert_eq!(V1.kinds(&function(257)), [SyntaxErrorKind::LimitExceeded]);
}

#[test]
fn chains_are_flat() {
    for (first, link) in
        [("a", " * a + a or a"), ("a", ".f(a)[a..].*"), ("a", " catch as e {} orelse a")]
    {
        let chain = |links| format!("const x = {first}{}", link.repeat(links));
        assert_eq!(V1.depth(&chain(20_000)), V1.depth(&chain(2)), "{link}");
    }
}
