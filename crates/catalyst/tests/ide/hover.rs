use expect_test::{Expect, expect};

use crate::fixture::Fixture;

pub(crate) fn check(fixture: Fixture, expected: Expect) {
    expected.assert_eq(&fixture.answers(|path, offset| {
        match fixture.snapshot.hover(path, offset).unwrap() {
            Some(hover) => {
                let docs = hover.docs.map(|docs| format!("docs: {docs}"));
                [hover.code]
                    .into_iter()
                    .chain(hover.facts)
                    .chain(docs)
                    .collect::<Vec<_>>()
                    .join("\n")
            }
            None => "nothing".into(),
        }
    }));
}

#[test]
fn declarations_show_types_and_docs() {
    let text = "
/// The limit.
/// It is small.
const $Limit = 4 * 8
const Token = enum { end, $number: i64 }
fn first(
    comptime $T: type, // any
    $items: []const T,
) T { return items[0] }
fn main() void {
    var $square = $geo.$Square{ .$side = $3 }
    const xs = [1.5, 2.5]
    $print(square.$side $+ Limit, $first(_, &xs), xs.$len) // $note
}";
    check(
        Fixture::with_shapes(text).valid(),
        expect![[r#"
        const $Limit
            const Limit: i32 = 4 * 8
            docs: The limit.
            It is small.
        nst Token = enum { end, $number
            number: i64
            In `Token`.
        comptime $T
            comptime T: type
        $items
            items: []const T
        var $square
            var square: geo.Square
        var square = $geo
            const geo = import("shapes.cat")
        var square = geo.$Square
            pub const Square = struct {
                side: i32
            }
            Size 4, alignment 4.
        r square = geo.Square{ .$side
            side: i32
            In `Square`.
            docs: In metres.
        e = geo.Square{ .side = $3
            i32
        $print
            fn print(values...) void
            docs: Writes its arguments with spaces between them, then a newline.
        print(square.$side
            side: i32
            In `Square`.
            docs: In metres.
        print(square.side $
            i32
        nt(square.side + Limit, $first
            fn first(comptime T: type, items: []const T) T
            Static call.
            With `T = f64`.
        imit, first(_, &xs), xs.$len
            len: usize
            docs: The number of elements.
        rst(_, &xs), xs.len) // $note
            nothing
    "#]],
    );
}

#[test]
fn calls_show_their_dispatch() {
    let text = "
const Cost = contract { fn cost(self: *const Self) i32
    fn twice(self: *const Self) i32 { return self.$cost() * 2 } }
fn run(square: *const geo.Square, any: *const impl geo.Shape, erased: *const dyn (geo.Shape & Cost)) void {
    print(square.$area(), square.$doubled(), any.$area())
    print(erased.$doubled(), erased.$name(), Cost.$twice(erased))
}
fn generic(comptime T: type, xs: *const dyn Sequence(T)) usize { return xs.$len() }";
    check(
        Fixture::with_shapes(text).valid(),
        expect![[r#"
            Self) i32 { return self.$cost
                fn cost(self: *const Self) i32
                In `Cost`.
                Static call on `Self`: each implementer has its own copy of this body.
            print(square.$area
                fn area(self: *const Self) i32
                In `Shape`.
                Static call of the function in `impl Shape for Square`.
                docs: How much it covers.
            t(square.area(), square.$doubled
                fn doubled(self: *const Self) i32
                In `Shape`.
                Static call of the default body, specialized to `geo.Square`.
            , square.doubled(), any.$area
                fn area(self: *const Self) i32
                In `Shape`.
                Static call, resolved for `impl geo.Shape` in each instance.
                docs: How much it covers.
            print(erased.$doubled
                fn doubled(self: *const Self) i32
                In `Shape`.
                Dynamic call through slot 2 of the `geo.Shape` vtable, which is word 2 of the pointer.
            rased.doubled(), erased.$name
                fn name(self: *const Self) []const u8
                In `Named`.
                Dynamic call through slot 0 of the `geo.Shape` vtable, which is word 2 of the pointer.
            (), erased.name(), Cost.$twice
                fn twice(self: *const Self) i32
                In `Cost`.
                Dynamic call through slot 1 of the `Cost` vtable, which is word 1 of the pointer.
            e(T)) usize { return xs.$len
                fn len(self: *const Self) usize
                In `Sequence`.
                Dynamic call through slot 1 of the `Sequence(T)` vtable, which is word 1 of the pointer.
        "#]],
    );
}

#[test]
fn dyn_types_show_layout_and_surface() {
    let text = "
const Marker = contract {}
fn both(s: *const $dyn (geo.Shape & Marker)) void {}
fn named(s: ?*const dyn geo.$Named) void { _ = $s }
const Cloneable = contract { fn clone(self: *const Self) Self }
fn unsafe(c: *const $dyn Cloneable) void {}";
    check(
        Fixture::with_shapes(text),
        expect![[r#"
        fn both(s: *const $dyn
            dyn (Marker & geo.Shape)
            A pointer to it takes 24 bytes: the data pointer, the `Marker` vtable, the `geo.Shape` vtable.
            The `Marker` vtable is empty.
            The `geo.Shape` vtable:
            - slot 0: `geo.Named.name`
            - slot 1: `geo.Shape.area`
            - slot 2: `geo.Shape.doubled`
            - slot 3: `geo.Shape.grow`
            - a pointer to the `geo.Named` vtable
            - no slot, as it is static only: `geo.Shape.clone`
        amed(s: ?*const dyn geo.$Named
            pub const Named = contract {
                fn name(self: *const Self) []const u8
            }
            A pointer to it takes 16 bytes: the data pointer, the `geo.Named` vtable.
            The `geo.Named` vtable:
            - slot 0: `geo.Named.name`
        n geo.Named) void { _ = $s
            s: ?*const dyn geo.Named
            A pointer to it takes 16 bytes: the data pointer, the `geo.Named` vtable.
            The `geo.Named` vtable:
            - slot 0: `geo.Named.name`
        fn unsafe(c: *const $dyn
            dyn Cloneable
            Not dyn-safe:
            - `Cloneable.clone`: returns-self
    "#]],
    );
}

#[test]
fn results_show_what_they_hide() {
    let text = "
const Other = struct {}
impl geo.Named for Other { fn name(self: *const Self) []const u8 { return \"other\" } }
fn make() $comptime geo.Named { return geo.Square{ .side = 1 } }
fn $pick(comptime big: bool) comptime geo.Named {
    if comptime big { return geo.Square{ .side = 9 } } else { return Other{} }
}
fn fail(x: i32) i32$! { if x > 0 { return error.Positive }; return try fail(x + 1) }
fn main() void {
    const $made = make()
    _ = $pick(false)
    const $outcome = fail(1)
}";
    check(
        Fixture::with_shapes(text).valid(),
        expect![[r#"
        fn make() $comptime
            comptime geo.Named
            The hidden type is `geo.Square`.
        fn $pick
            fn pick(comptime big: bool) comptime geo.Named
            The hidden type is `geo.Square` if `big`, or `Other` if `!big`.
        fn fail(x: i32) i32$
            i32!error { Positive }
            The inferred errors are `error { Positive }`.
        const $made
            const made: comptime geo.Named
            The hidden type is `geo.Square`.
        _ = $pick
            fn pick(comptime big: bool) comptime geo.Named
            Static call.
            With `big = false`.
            The hidden type is `Other`.
        const $outcome
            const outcome: i32!error { Positive }
            The inferred errors are `error { Positive }`.
    "#]],
    );
}

#[test]
fn errors_pointers_and_patterns_are_described() {
    let text = "
const Failure = error {
    /// There is no room.
    Full
}
const Used = satisfies(.{ used: i32 })
const Memory = struct { used: i32 }
fn used_of({ used }: *const impl Used) i32 { return used }
fn f(callback: *const fn() void, memory: Memory) void!Failure {
    $callback()
    _ = $used_of(&memory)
    if comptime false { _ = memory.$used }
    return error.$Full
}";
    check(
        Fixture::new(text).valid(),
        expect![[r#"
        $callback
            callback: *const fn() void
            Indirect call, through a function pointer.
        _ = $used_of
            fn used_of({ used }: *const impl Used) i32
            Static call.
            With `Memory` for a pattern's `impl`.
        time false { _ = memory.$used
            used: i32
            In `Memory`.
        return error.$Full
            error.Full
            docs: There is no room.
    "#]],
    );
}
