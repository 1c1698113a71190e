use expect_test::expect;

use super::with_geo;
use crate::{fixture::Fixture, rename::check};

#[test]
fn a_shorthand_pattern_is_spelled_out() {
    let text = "
const P = struct { $a: i32, $b: i32, $c: i32 }
fn f(p: P) i32 {
    const { $a, $local = b, &$c } = p
    a + local + c.*
}
fn g({ $a, other = b }: P, more: i32 = a) i32 => a + other";
    check(
        Fixture::v1(text).valid(),
        "fresh",
        expect![[r#"
        const P = struct { $a
            main.ct: const P = struct { fresh: i32, b: i32, c: i32 }
            main.ct: const { a = fresh, local = b, &c } = p
            main.ct: fn g({ a = fresh, other = b }: P, more: i32 = a) i32 => a + other
        st P = struct { a: i32, $b
            main.ct: const P = struct { a: i32, fresh: i32, c: i32 }
            main.ct: const { a, local = fresh, &c } = p
            main.ct: fn g({ a, other = fresh }: P, more: i32 = a) i32 => a + other
        truct { a: i32, b: i32, $c
            main.ct: const P = struct { a: i32, b: i32, fresh: i32 }
            main.ct: const { a, local = b, c = &fresh } = p
        const { $a
            main.ct: const { fresh = a, local = b, &c } = p
            main.ct: fresh + local + c.*
        const { a, $local
            main.ct: const { a, fresh = b, &c } = p
            main.ct: a + fresh + c.*
        const { a, local = b, &$c
            main.ct: const { a, local = b, fresh = &c } = p
            main.ct: a + local + fresh.*
        fn g({ $a
            main.ct: fn g({ fresh = a, other = b }: P, more: i32 = fresh) i32 => fresh + other
    "#]],
    );
}

#[test]
fn namespaces_keep_their_other_names() {
    let text = r#"
const { $twice } = include("facade.ct")
const { $min } = module("std").math
fn f() i32 => twice(min(i32, 1, 2))
//- user.ct
import include("loud.ct")
fn g() i32 => $twice(1)"#;
    check(
        with_geo(text).valid(),
        "fresh",
        expect![[r#"
        const { $twice
            main.ct: const { fresh = twice } = include("facade.ct")
            main.ct: fn f() i32 => fresh(min(i32, 1, 2))
        const { $min
            main.ct: const { fresh = min } = module("std").math
            main.ct: fn f() i32 => twice(fresh(i32, 1, 2))
        fn g() i32 => $twice
            user.ct: fn g() i32 => fresh(1)
            loud.ct: pub fn fresh(x: i32) i32 => x * 2
            facade.ct: pub const twice = include("loud.ct").fresh
    "#]],
    );
}

#[test]
fn rebindings_binders_and_nested_types_follow() {
    let text = "
fn Cell(comptime T: Type) => struct { value: T }
impl Cell(comptime $T: geo.Show) as geo.Show if T.is_sized() {
    fn show(self: *const Self) i32 => T.show(&self.value)
}
const Failure = error { $Eof }
fn f(maybe: ?i32) i32!Failure {
    const $n = 2
    const $Local = struct { items: [n]u8, next: ?*Local = null }
    _ = Local{ .items = [n, n] }
    if maybe { return $maybe }
    if const maybe { return maybe }
    if maybe == null { return Failure.Eof }
    .Eof
}";
    check(
        with_geo(text).valid(),
        "fresh",
        expect![[r#"
        impl Cell(comptime $T
            main.ct: impl Cell(comptime fresh: geo.Show) as geo.Show if fresh.is_sized() {
            main.ct: fn show(self: *const Self) i32 => fresh.show(&self.value)
        const Failure = error { $Eof
            main.ct: const Failure = error { fresh }
            main.ct: if maybe == null { return Failure.fresh }
            main.ct: .fresh
        const $n
            main.ct: const fresh = 2
            main.ct: const Local = struct { items: [fresh]u8, next: ?*Local = null }
            main.ct: _ = Local{ .items = [fresh, fresh] }
        const $Local
            main.ct: const fresh = struct { items: [n]u8, next: ?*fresh = null }
            main.ct: _ = fresh{ .items = [n, n] }
        if maybe { return $maybe
            main.ct: fn f(fresh: ?i32) i32!Failure {
            main.ct: if fresh { return fresh }
            main.ct: if const fresh { return fresh }
            main.ct: if fresh == null { return Failure.Eof }
    "#]],
    );
}

#[test]
fn an_inherent_function_moves_with_its_operation_or_its_shape() {
    let text = "
const Reader = satisfies(.{ $read: fn(self: *const Self) u8 })
const Tape = struct(Disposable) {
    fn read(self: *const Self) u8 => 0
    fn $dispose(self: *Self) void {}
}
fn first(comptime T: Reader, source: T) u8 => source.read()
fn f(square: geo.Square) i32 => square.$area() + first(Tape, .{})";
    check(
        with_geo(text).valid(),
        "fresh",
        expect![[r#"
            t Reader = satisfies(.{ $read
                main.ct: const Reader = satisfies(.{ fresh: fn(self: *const Self) u8 })
                main.ct: fn fresh(self: *const Self) u8 => 0
                main.ct: fn first(comptime T: Reader, source: T) u8 => source.fresh()
            fn $dispose
                refused: `dispose` fills an operation of the compiler's library
            o.Square) i32 => square.$area
                main.ct: fn f(square: geo.Square) i32 => square.fresh() + first(Tape, .{})
                geo.ct: fn fresh(self: *const Self) i32
                geo.ct: fn doubled(self: *const Self) i32 => self.fresh() * 2
                geo.ct: fn fresh(self: *const Self) i32 => self.side * self.side
        "#]],
    );
}

#[test]
fn a_clash_is_refused() {
    let text = r#"
import include("loud.ct")
fn $f(square: geo.Square, half: i32) i32 {
    const { $side } = square
    side + half
}"#;
    check(
        with_geo(text).valid(),
        "twice",
        expect![[r#"
        fn $f
            refused: `twice` would hide an imported name
        const { $side
            refused: `twice` would hide an imported name
    "#]],
    );
    check(
        with_geo(text).valid(),
        "half",
        expect![[r#"
        fn $f
            main.ct: fn half(square: geo.Square, half: i32) i32 {
        const { $side
            refused: the `half` at main.ct:5 would then refer to something else
    "#]],
    );
}

#[test]
fn a_variable_of_a_factory_follows_into_its_type() {
    let text = "
fn Ring(comptime least: usize) Type {
    var size: usize = 1
    while size < least { size *= 2 }
    return struct { slots: [$size]u8, fn room() usize => size }
}";
    check(
        Fixture::v1(text).valid(),
        "fresh",
        expect![[r#"
            return struct { slots: [$size
                main.ct: var fresh: usize = 1
                main.ct: while fresh < least { fresh *= 2 }
                main.ct: return struct { slots: [fresh]u8, fn room() usize => fresh }
        "#]],
    );
}
