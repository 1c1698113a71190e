use expect_test::{Expect, expect};

use crate::fixture::Fixture;

/// Shows each line that changes, or the refusal.
pub(crate) fn check(fixture: Fixture, new_name: &str, expected: Expect) {
    expected.assert_eq(&fixture.answers(|path, offset| {
        let edits = match fixture.snapshot.rename(path, offset, new_name, &fixture.paths).unwrap() {
            Ok(edits) => edits,
            // What follows a colon is a diagnostic, whose wording has its own tests.
            Err(refusal) => {
                return format!("refused: {}", refusal.to_string().split(": ").next().unwrap());
            }
        };
        let mut out = String::new();
        for path in &fixture.paths {
            let before = fixture.text(path);
            let mut after = fixture.text(path);
            for edit in edits.iter().rev().filter(|edit| *edit.location.file == **path) {
                after.replace_range(edit.location.bytes.clone(), &edit.replacement);
            }
            let changed =
                before.lines().zip(after.lines()).filter(|(before, after)| before != after);
            out.extend(changed.map(|(_, line)| format!("{path}: {}\n", line.trim())));
        }
        out
    }));
}

#[test]
fn an_operation_takes_its_implementations_along() {
    let text = "
const Plot = struct { fn name(self: *const Self) i32 { return 0 } }
fn f(s: *const dyn geo.Shape, plot: Plot) void { print(s.name(), geo.Named.name(s), plot.name()) }
//- circle.cat
const shapes = import(\"shapes.cat\")
const Circle = struct {}
impl shapes.Named for Circle { fn $name(self: *const Self) []const u8 { return \"name\" } }";
    check(
        Fixture::with_shapes(text).valid(),
        "title",
        expect![[r#"
        s.Named for Circle { fn $name
            main.cat: fn f(s: *const dyn geo.Shape, plot: Plot) void { print(s.title(), geo.Named.title(s), plot.name()) }
            circle.cat: impl shapes.Named for Circle { fn title(self: *const Self) []const u8 { return "name" } }
            shapes.cat: pub const Named = contract { fn title(self: *const Self) []const u8 }
            shapes.cat: pub impl Named for Square { fn title(self: *const Self) []const u8 { return "square" } }
    "#]],
    );
}

#[test]
fn a_field_takes_literals_and_patterns_along() {
    let text = "
const Point = struct { $x: i32, y: i32 = 0 }
const origin: Point = .{ .x = 0 }
fn sum({ x, y }: *const Point) i32 { return $x + y }
fn other(x: i32) i32 { return Point{ .x = x }.x }";
    check(
        Fixture::new(text).valid(),
        "across",
        expect![[r#"
        const Point = struct { $x
            main.cat: const Point = struct { across: i32, y: i32 = 0 }
            main.cat: const origin: Point = .{ .across = 0 }
            main.cat: fn sum({ across, y }: *const Point) i32 { return across + y }
            main.cat: fn other(x: i32) i32 { return Point{ .across = x }.across }
        nst Point) i32 { return $x
            main.cat: const Point = struct { across: i32, y: i32 = 0 }
            main.cat: const origin: Point = .{ .across = 0 }
            main.cat: fn sum({ across, y }: *const Point) i32 { return across + y }
            main.cat: fn other(x: i32) i32 { return Point{ .across = x }.across }
    "#]],
    );
}

#[test]
fn a_shape_takes_the_structs_that_meet_it_along() {
    let text = "
const Sized = satisfies(.{ width: i32, height: i32 })
const Window = struct { $width: i32, height: i32 }
const Road = struct { $width: i32 }
fn area({ width, height }: *const impl Sized) i32 { return width * height }
fn half(comptime T: Sized, it: T) i32 { return it.$width / 2 }
fn main() void { print(area(&Window{ .width = 1, .height = 2 })) }";
    check(
        Fixture::new(text).valid(),
        "w",
        expect![[r#"
        const Window = struct { $width
            main.cat: const Sized = satisfies(.{ w: i32, height: i32 })
            main.cat: const Window = struct { w: i32, height: i32 }
            main.cat: fn area({ w, height }: *const impl Sized) i32 { return w * height }
            main.cat: fn half(comptime T: Sized, it: T) i32 { return it.w / 2 }
            main.cat: fn main() void { print(area(&Window{ .w = 1, .height = 2 })) }
        const Road = struct { $width
            main.cat: const Road = struct { w: i32 }
        it: T) i32 { return it.$width
            main.cat: const Sized = satisfies(.{ w: i32, height: i32 })
            main.cat: const Window = struct { w: i32, height: i32 }
            main.cat: fn area({ w, height }: *const impl Sized) i32 { return w * height }
            main.cat: fn half(comptime T: Sized, it: T) i32 { return it.w / 2 }
            main.cat: fn main() void { print(area(&Window{ .w = 1, .height = 2 })) }
    "#]],
    );
}

#[test]
fn errors_variants_parameters_and_modules() {
    let text = "
const $lib = import(\"lib.cat\")
const Token = enum { $end, number: i64 }
fn f(comptime $T: type, $t: Token, x: T) T!lib.Failure {
    if comptime false { lib.$g() }
    return match t { .end => error.$Eof, Token.number(n) => x }
}
const last = Token.end
//- lib.cat
pub const Failure = error { Eof }
pub fn g() void {}";
    check(
        Fixture::new(text).valid(),
        "größe",
        expect![[r#"
        const $lib
            main.cat: const größe = import("lib.cat")
            main.cat: fn f(comptime T: type, t: Token, x: T) T!größe.Failure {
            main.cat: if comptime false { größe.g() }
        const Token = enum { $end
            main.cat: const Token = enum { größe, number: i64 }
            main.cat: return match t { .größe => error.Eof, Token.number(n) => x }
            main.cat: const last = Token.größe
        fn f(comptime $T
            main.cat: fn f(comptime größe: type, t: Token, x: größe) größe!lib.Failure {
        fn f(comptime T: type, $t
            main.cat: fn f(comptime T: type, größe: Token, x: T) T!lib.Failure {
            main.cat: return match größe { .end => error.Eof, Token.number(n) => x }
        if comptime false { lib.$g
            main.cat: if comptime false { lib.größe() }
            lib.cat: pub fn größe() void {}
        match t { .end => error.$Eof
            main.cat: return match t { .end => error.größe, Token.number(n) => x }
            lib.cat: pub const Failure = error { größe }
    "#]],
    );
}

#[test]
fn bad_names_are_refused() {
    let fixture = Fixture::new("fn f() void {}");
    let refusal = |name| {
        format!(
            "{}\n",
            fixture.snapshot.rename("main.cat", 3, name, &fixture.paths).unwrap().unwrap_err()
        )
    };
    expect![[r#"
        `while` is a keyword
        `` is not a name
        `_` is not a name
        `two words` is not a name
        `1st` is not a name
        `Box` would hide a name of the prelude
        `i32` would hide a built-in name
        `main` is where a program starts
    "#]]
    .assert_eq(&["while", "", "_", "two words", "1st", "Box", "i32", "main"].map(refusal).concat());
}

#[test]
fn what_is_not_the_users_is_refused() {
    let text = "
extern fn $abs(x: $i32) i32
const Counter = struct {}
impl $Iterator(i32) for Counter { fn $next(self: *Self) ?i32 { $return null } }
fn $main() void! { return error.$OutOfMemory }";
    check(
        Fixture::new(text).valid(),
        "other",
        expect![[r#"
        extern fn $abs
            refused: `abs` is `extern`, so its name is that of the symbol it links to
        extern fn abs(x: $i32
            refused: `i32` is built in
        impl $Iterator
            refused: `Iterator` belongs to the prelude
        r(i32) for Counter { fn $next
            refused: `next` belongs to the prelude
        ext(self: *Self) ?i32 { $return
            refused: there is nothing to rename here
        fn $main
            refused: `main` is where the program starts
        () void! { return error.$OutOfMemory
            refused: `OutOfMemory` belongs to the prelude
    "#]],
    );
}

#[test]
fn clashes_are_refused_even_where_the_result_would_compile() {
    let text = "
const Failure = error { $Eof, taken }
const Point = struct { $x: i32, taken: i32 }
const Flag = struct { $set: bool }
const Takes = satisfies(.{ taken: bool })
const Show = contract { fn show(self: *const Self) i32 { return 1 } 
    fn taken(self: *const Self) i32 { return 2 } }
const Item = struct { fn $own(self: *const Self) i32 { return 3 } }
impl Show for Item {}
fn $call(item: Item) i32 { return item.taken() }
fn taken() i32 { return 0 }
fn shadow($outer: i32) i32 {
    { const taken = 1; return outer + taken }
}";
    let widening = "const Wide = satisfies(.{ $width: i32 })\nconst Post = struct { height: i32 }";
    check(
        Fixture::new(widening).valid(),
        "height",
        expect![[r#"
        nst Wide = satisfies(.{ $width
            refused: `Post` might then meet a shape that it does not meet now
    "#]],
    );
    check(
        Fixture::new(text).valid(),
        "taken",
        expect![[r#"
            const Failure = error { $Eof
                refused: it would become one with the `taken` at main.cat:1
            const Point = struct { $x
                refused: that would cause an error at main.cat:2
            const Flag = struct { $set
                refused: `Flag` might then meet a shape that it does not meet now
            onst Item = struct { fn $own
                refused: the `taken` at main.cat:9 would then refer to something else
            fn $call
                refused: that would cause an error at main.cat:10
            fn shadow($outer
                refused: the `taken` at main.cat:12 would then refer to something else
        "#]],
    );
}

#[test]
fn a_use_that_cannot_be_resolved_stops_it() {
    let text = "
const Point = struct { $x: i32, $y: i32 }
fn f(p: Unknown) void { print(p.x) }
fn g(p: Point) i32 { return if comptime false { p.y } else { p.y + unknown } }";
    check(
        Fixture::new(text),
        "z",
        expect![[r#"
            const Point = struct { $x
                refused: cannot tell what the `x` at main.cat:2 refers to, as that code is broken
            oint = struct { x: i32, $y
                main.cat: const Point = struct { x: i32, z: i32 }
                main.cat: fn g(p: Point) i32 { return if comptime false { p.z } else { p.z + unknown } }
        "#]],
    );
}

#[test]
fn a_name_that_the_ledger_cannot_have_is_refused() {
    let text = "
const lib = import(\"lib.cat\")
const gold = program { pub fn $mint($entry: lib.Entry) u8 { return lib.first(entry) } }
//- lib.cat
pub const Entry = struct { $amount: u8 }
pub fn first(entry: Entry) u8 { return entry.amount }";
    check(
        Fixture::new(text).valid(),
        "größe",
        expect![[r#"
        gold = program { pub fn $mint
            refused: that would cause an error at main.cat:2
        = program { pub fn mint($entry
            main.cat: const gold = program { pub fn mint(größe: lib.Entry) u8 { return lib.first(größe) } }
        const Entry = struct { $amount
            refused: that would cause an error at main.cat:2
    "#]],
    );
}

#[test]
fn a_name_that_snarkvm_reserves_is_refused() {
    check(
        Fixture::new("const gold = program { pub fn $mint() void {} }").valid(),
        "input",
        expect![[r#"
        gold = program { pub fn $mint
            refused: that would cause an error at main.cat:1
    "#]],
    );
}

#[test]
fn what_a_guard_says_holds_in_patterns_and_dropped_branches() {
    let text = "
const Point = struct { $x: i32 }
const Show = contract { fn $show(self: *const Self) i32 }
fn f(comptime T: type, { x }: *const T) i32 if T == Point { return x }
fn g(comptime T: type, it: T) void if T.implements(Show) { if comptime false { _ = it.show() } }";
    check(
        Fixture::new(text).valid(),
        "z",
        expect![[r#"
        const Point = struct { $x
            main.cat: const Point = struct { z: i32 }
            main.cat: fn f(comptime T: type, { z }: *const T) i32 if T == Point { return z }
        st Show = contract { fn $show
            main.cat: const Show = contract { fn z(self: *const Self) i32 }
            main.cat: fn g(comptime T: type, it: T) void if T.implements(Show) { if comptime false { _ = it.z() } }
    "#]],
    );
}
