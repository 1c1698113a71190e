use expect_test::expect;

use super::with_geo;
use crate::{fixture::Fixture, hover::check};

#[test]
fn a_call_names_its_impl_and_what_fills_the_operation() {
    let text = r#"
import include("loud.ct")
fn shown(comptime T: geo.Show, value: T) i32 => value.$show()
fn f(square: geo.Square, erased: *const dyn geo.Shape) void {
    _ = square.$show() + $shown(geo.Square, square)
    _ = geo.Shape.$area(&square) + square.$doubled() + erased.$area()
    _ = square.$name()
}
//- quiet.ct
const geo = include("geo.ct")
impl geo.Square as geo.Show { fn show(self: *const Self) i32 => 1 }
fn g(square: geo.Square) i32 => square.$show()"#;
    check(
        with_geo(text).valid(),
        expect![[r#"
        value: T) i32 => value.$show
            fn show(self: *const Self) i32
            In `Show`.
            Static call, resolved for `T` in each instance.
        _ = square.$show
            fn show(self: *const Self) i32
            In `Show`.
            Static call of the function in `impl geo.Square as geo.Show`.
            `geo.Square` meets `geo.Show` by `impl geo.Square as geo.Show`, at loud.ct:2.
        _ = square.show() + $shown
            fn shown(comptime T: geo.Show, value: T) i32
            Static call.
            With `T = geo.Square`.
            `geo.Square` meets `geo.Show` by `impl geo.Square as geo.Show`, at loud.ct:2.
        _ = geo.Shape.$area
            fn area(self: *const Self) i32
            In `Shape`.
            Static call of the inherent function of `Square`.
            `geo.Square` meets `geo.Shape` by `impl Square as Shape`, at geo.ct:18.
        .area(&square) + square.$doubled
            fn doubled(self: *const Self) i32
            In `Shape`.
            Static call of the default body, specialized to `geo.Square`.
            `geo.Square` meets `geo.Shape` by `impl Square as Shape`, at geo.ct:18.
        uare.doubled() + erased.$area
            fn area(self: *const Self) i32
            In `Shape`.
            Dynamic call through slot 1 of the `geo.Shape` vtable, which is word 1 of the pointer.
            docs: How much it covers.
        _ = square.$name
            fn name(self: *const Self) []const u8
            In `Named`.
            Static call of the default body in `Shape`, specialized to `geo.Square`.
            `geo.Square` meets `geo.Named` as a base of `impl Square as Shape`, at geo.ct:18.
        o.Square) i32 => square.$show
            fn show(self: *const Self) i32
            In `Show`.
            Static call of the function in `impl geo.Square as geo.Show`.
            `geo.Square` meets `geo.Show` by `impl geo.Square as geo.Show`, at quiet.ct:2.
    "#]],
    );
}

#[test]
fn operators_indexing_and_loops_show_their_calls() {
    let text = "
const V = struct(Add(V, V), MutableSequence(i32)) {
    x: i32
    fn add(self: *const Self, rhs: *const V) V => .{ .x = self.x $+ rhs.x }
    fn len(self: *const Self) usize => 1
    fn at(self: *const Self, index: usize) *const i32 => &self.x
    fn at_mut(self: *Self, index: usize) *i32 => &self.x
}
impl V as Sub(i32, V) { fn sub(self: *const Self, rhs: *const i32) V => self.* }
fn f(a: V) void {
    var b = a $+ a $- 1
    b $+= a
    b$[0] = a$[0]
    $for x in &$b { _ = $x }
}";
    check(
        Fixture::v1(text).valid(),
        expect![[r#"
            V) V => .{ .x = self.x $
                i32
            var b = a $
                fn add(self: *const Self, rhs: *const V) V
                Static call of the inherent function of `V`.
                `V` meets `Add(V, V)` by `impl V as Add(V, V)`, at main.ct:1.
            var b = a + a $
                fn sub(self: *const Self, rhs: *const i32) V
                Static call of the function in `impl V as Sub(i32, V)`.
                `V` meets `Sub(i32, V)` by `impl V as Sub(i32, V)`, at main.ct:8.
            b $
                fn add(self: *const Self, rhs: *const V) V
                Static call of the inherent function of `V`.
                `V` meets `Add(V, V)` by `impl V as Add(V, V)`, at main.ct:1.
            b$
                fn at_mut(self: *Self, index: usize) *i32
                Static call of the inherent function of `V`.
                `V` meets `MutableIndexable(i32)` as a base of `impl V as MutableSequence(i32)`, at main.ct:1.
            b[0] = a$
                fn at(self: *const Self, index: usize) *const i32
                Static call of the inherent function of `V`.
                `V` meets `Indexable(i32)` as a base of `impl V as MutableSequence(i32)`, at main.ct:1.
            $for
                @inline fn iter(self: *const Self) comptime Iterator(*const T) if ContractSurface.current().is_static()
                fn next(self: *Self) ?Item
                fn dispose(self: *Self) void
                `iter`: Static call of the default body in `Sequence`, specialized to `V`.
                `V` meets `Iterable(*const i32)` as a base of `impl V as MutableSequence(i32)`, at main.ct:1.
                `next`: Static call, resolved for `comptime Iterator(*const i32)` in each instance.
                `dispose`: Called if the type is `Disposable`.
            for x in &$b
                var b: V
            for x in &b { _ = $x
                const x: *const i32
        "#]],
    );
}

#[test]
fn declarations_are_spelled_as_v1() {
    let text = r#"
const std = $module("$std")
const { $min } = std.math
const $limit = 4 * 8
fn $Pair(comptime A: $Type) => struct { first: A }
fn $Ring(comptime T: Type, comptime n: usize) Type {
    if n == 0 { $Compiler.$err(.{ .message = "no room" }) }
    const $room = n * 2
    return struct { slots: [$room]T }
}
fn $Pairs(comptime T: Type) => []const Pair(T)
impl Pair(comptime A: geo.Show) as geo.Show { fn show(self: *const Self) i32 => $A.show(&self.first) }
const Failure = error { $Missing }
@$deprecated("old")
fn $halve(x: i32, by: i32 = 2) => x / by
fn f(square: $geo.Square, maybe: ?u8) void {
    const { $side } = square
    if maybe { _ = $maybe.$to_int(i32) }
    _ = geo.Square.$corners
}"#;
    check(
        // `@deprecated` is described, though it is refused.
        with_geo(text),
        expect![[r#"
            const std = $module
                fn module(comptime name: []const u8) Namespace
                docs: The main file of `std`, of `preview` or of a dependency.
            const std = module("$std
                module("std")
                docs: The standard library.
            const { $min
                pub fn min(comptime T: Ord(T), a: T, b: T) T
                docs: The lesser of two values, or `a` if they are equal.
            const $limit
                const limit: comptime_int = 4 * 8
            fn $Pair
                fn Pair(comptime A: Type) => struct {
                    first: A
                }
            fn Pair(comptime A: $Type
                Type
                docs: The type of every type and constraint.
            fn $Ring
                fn Ring(comptime T: Type, comptime n: usize) Type => struct {
                    slots: [room]T
                }
            if n == 0 { $Compiler
                Compiler
                docs: What code can ask of the compiler, and tell it.
            if n == 0 { Compiler.$err
                fn err(diagnostic: Message)
                docs: Fails compilation with `.{ .message = text }`.
            const $room
                const room: u64 = n * 2
                In `Ring`.
            return struct { slots: [$room
                const room: u64 = n * 2
                In `Ring`.
            fn $Pairs
                fn Pairs(comptime T: Type) => []const Pair(T)
            lf: *const Self) i32 => $A
                comptime A: geo.Show
            const Failure = error { $Missing
                Missing
                In `Failure`.
            @$deprecated
                @deprecated(message: []const u8)
                docs: Gives a warning at each use.
            fn $halve
                @deprecated("old") fn halve(x: i32, by: i32 = 2)
                The inferred result is `i32`.
            fn f(square: $geo
                const geo = include("geo.ct")
                docs: Flat things.
            const { $side
                const side: i32
            if maybe { _ = $maybe
                maybe: u8
            if maybe { _ = maybe.$to_int
                fn to_int(comptime T: Type) T
                docs: Truncates a float, and traps unless the value fits.
            _ = geo.Square.$corners
                const corners: comptime_int = 4
                In `Square`.
        "#]],
    );
}

#[test]
fn an_integer_of_any_width_is_known() {
    check(
        Fixture::v1("const Seven = $u7").valid(),
        expect![[r#"
            const Seven = $u7
                u7
                docs: An integer of a width that does not exist at run time.
        "#]],
    );
}
