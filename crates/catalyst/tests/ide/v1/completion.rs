use catalyst::ide::Kind;
use expect_test::expect;

use super::with_geo;
use crate::{completion::names, fixture::Fixture};

#[test]
fn members_are_those_that_this_file_may_use() {
    let text = r#"
const loud = include("loud.ct")
fn a(square: geo.Square) void { square.$ }
fn b() void { geo.$ }
fn c() void { _ = geo.Square{ .$ } }
fn d() void { geo.Square.$ }
fn e(square: geo.Square) void { const { $ } = square }
const { $ } = loud
fn g({ side, $ }: geo.Square) void {}
//- other.ct
import include("loud.ct")
fn f(square: include("geo.ct").Square) void { square.$ }"#;
    expect![[r#"
        o.Square) void { square.$
            side area doubled name
        fn b() void { geo.$
            Named Shape Square Show
        void { _ = geo.Square{ .$
            side
        n d() void { geo.Square.$
            corners area doubled name implements is_dyn_safe layout satisfies is_concrete is_constraint is_sized is_structural is_contract is_aggregate has_fields is_dyn is_optional is_enum is_enum_union
        .Square) void { const { $
            side
        const { $
            twice
        fn g({ side, $
            side
        ).Square) void { square.$
            side area doubled name show
    "#]].assert_eq(&names(&with_geo(text), |_| true));
}

#[test]
fn built_in_members() {
    let text = r#"
const Task = contract { fn run(self: *Self) void if ContractSurface.current().$ }
fn a(x: f32) void { x.$ }
fn b(xs: []const bool) void { xs.$ }
fn c(p: *bool, d: *dyn Disposable) void { p.$ }
fn d(d: *dyn Disposable) void { d.$ }
fn e(comptime T: Type) void { T.$ }
fn f() void { Compiler.$ }
fn g() void { module("std").math.$ }
@$
fn h() void {}"#;
    expect![[r#"
        ntractSurface.current().$
            is_static is_dyn
        fn a(x: f32) void { x.$
            add div eq ge gt le lt mul neg neq partial_cmp rem sub to_float to_int
        []const bool) void { xs.$
            len ptr at contains is_empty iter iter_dyn
        yn Disposable) void { p.$
            eq neq address assume_aligned cast data take
        yn Disposable) void { d.$
            dispose address assume_aligned data upcast
        ptime T: Type) void { T.$
            implements is_dyn_safe layout satisfies is_concrete is_constraint is_sized is_structural is_contract is_aggregate has_fields is_dyn is_optional is_enum is_enum_union
        fn f() void { Compiler.$
            err warn note safety_mode
        id { module("std").math.$
            min max clamp
        @$
            align attribute callconv deprecated export extern link_name repr resource
    "#]].assert_eq(&names(&Fixture::v1(text), |_| true));
}

#[test]
fn cases_of_unions_and_error_sets() {
    let text = "
const A = enum { ready, busy }
const B = enum { ready, done }
const Read = error { Eof }
const Parse = error { Syntax }
fn a() A | B { return .$ }
fn b() A!(Read | Parse) { return .$ }
fn c() void { Read.$ }
fn d(a: ?A) void { d(.$) }
@callconv(.$)
fn e() void {}";
    expect![[r#"
        fn a() A | B { return .$
            busy done
        Read | Parse) { return .$
            ready busy Eof Syntax
        fn c() void { Read.$
            Eof
        fn d(a: ?A) void { d(.$
            ready busy
        @callconv(.$
            catalyst c
    "#]]
    .assert_eq(&names(&Fixture::v1(text), |kind| kind != Kind::Method));
}

#[test]
fn names_come_from_patterns_loops_imports_and_enclosing_code() {
    let text = r#"
import include("loud.ct")
const [first, second] = [1, 2]
fn Ring(comptime T: Type) Type {
    const room = 2
    return struct {
        const spare = 1
        fn f({ side }: geo.Square, xs: []i32) void {
            const [x, _] = [1, 2]
            for item in xs { _ = $ }
        }
    }
}
fn g(runtime: i32) void {
    const fixed = 1
    var changing = 2
    const Local = struct { fn h() void { _ = $ } }
}"#;
    let fixture = with_geo(text);
    let empty = Fixture::v1("$");
    let everywhere = empty.snapshot.completions("main.ct", 0).unwrap();
    let has = |name: &str| everywhere.iter().any(|it| it.name == name);
    assert!(
        ["Sequence", "Type", "comptime_int", "include", "move", "not", "priv"].into_iter().all(has)
    );
    assert!(
        !["type", "print", "match", "surface", "extern", "require_sized", "Self"]
            .into_iter()
            .any(has)
    );
    assert!(everywhere.iter().all(|it| !it.name.starts_with("__")));
    let own = |path: &str, offset| {
        let offered =
            fixture.snapshot.completions(path, offset).unwrap().into_iter().map(|it| it.name);
        offered.filter(|name| !has(name)).collect::<Vec<_>>().join(" ")
    };
    expect![[r#"
        for item in xs { _ = $
            item x xs side room T geo first second Ring g twice spare Self
        uct { fn h() void { _ = $
            Local fixed geo first second Ring g twice Self
    "#]]
    .assert_eq(&fixture.answers(own));
}

#[test]
fn modules_are_those_of_the_manifest() {
    let text = r#"
import module("$")
//- module.toml
name = "app"
version = "1.0.0"
main = "main.ct"
[dependencies]
dsp = { path = "dsp" }"#;
    expect![[r#"
        import module("$
            dsp std preview
    "#]]
    .assert_eq(&names(&Fixture::v1(text), |_| true));
}

#[test]
fn a_path_is_completed_one_part_at_a_time() {
    let text = r#"
const a = include("$")
const b = include("parts/$")$
const c = "$"
//- parts/filter.ct
//- parts/deep/gain.ct
//- old.cat
//- geo.ct
"#;
    let fixture = Fixture::v1(text);
    let paths = |path: &str, offset| {
        let offered = fixture.snapshot.path_completions(path, offset, &fixture.paths).unwrap();
        offered.into_iter().map(|it| it.name).collect::<Vec<_>>().join(" ")
    };
    expect![[r#"
        const a = include("$
            geo.ct parts
        onst b = include("parts/$
            .. deep filter.ct
        st b = include("parts/")$
        const c = "$
    "#]]
    .assert_eq(&fixture.answers(paths));
}

#[test]
fn an_impl_offers_stubs_of_what_it_lacks() {
    let text = "
const Row = struct { fn len(self: *const Self) usize => 0 }
impl Row as Sequence(geo.Square) {
    $
}
impl Row as geo.Shape {
    fn doubled(self: *const Self) i32 => 0
    fn $
}
$";
    let fixture = with_geo(text);
    let snippets = |path: &str, offset| {
        let offered = fixture.snapshot.completions(path, offset).unwrap().into_iter();
        offered.filter_map(|it| Some(format!("{}\n", it.snippet?.lines().next()?))).collect()
    };
    expect![[r#"
        $
            fn at(self: *const Self, index: usize) *const geo.Square {
            fn contains(self: *const Self, wanted: *const geo.Square) bool {
            fn is_empty(self: *const Self) bool {
            fn iter(self: *const Self) comptime Iterator(*const geo.Square) {
            fn iter_dyn(self: *const Self, alloc: *dyn Allocator) Box(dyn Iterator(*const geo.Square))!AllocError {
        fn $
            area(self: *const Self) i32 {
            name(self: *const Self) []const u8 {
        $
            module("$1")
            include("$1")
            satisfies(.{ $0 })
            mutable_fields(.{ $0 })
            contract {
            enum { $0 }
            error { $0 }
            fn ${1:name}($2) ${3:void} {
            for ${1:item} in ${2:source} {
            impl ${1:Type} as ${2:Contract} {
            import module("${1:preview}")
            struct {
            while ${1:condition} {
    "#]]
    .assert_eq(&fixture.answers(snippets));
}

#[test]
fn signatures_show_defaults_factories_and_built_ins() {
    let text = r#"
import module("preview")
fn Pair(comptime A: Type, comptime B: Type) => struct { first: A, second: B }
@deprecated($"old")
fn join(x: i32, gap: []const u8 = ", )", count: usize = 1) void {}
fn f(x: i32, square: geo.Square) void {
    join(1, $)
    _ = Pair(i32, $bool)
    _ = x.to_int($u8)
    print(1, 2, $3)
    _ = Sequence($i32)
}"#;
    let fixture = with_geo(text);
    let help = |path: &str, offset| {
        let help = fixture.snapshot.signature_help(path, offset).unwrap().unwrap();
        format!(
            "{}\n{} of {}",
            help.label,
            &help.label[help.parameters[help.active].clone()],
            help.parameters.len()
        )
    };
    expect![[r#"
        @deprecated($
            @deprecated(message: []const u8)
            message: []const u8 of 1
        join(1, $
            @deprecated("old") fn join(x: i32, gap: []const u8 = ", )", count: usize = 1) void
            gap: []const u8 = ", )" of 3
        _ = Pair(i32, $bool
            fn Pair(comptime A: Type, comptime B: Type) => struct
            comptime B: Type of 2
        _ = x.to_int($u8
            fn to_int(comptime T: Type) T
            comptime T: Type of 1
        print(1, 2, $3
            fn print(values...) void
            values... of 1
        _ = Sequence($i32
            pub fn Sequence(comptime T: Type) Type => contract(Indexable(T), Iterable(*const T))
            comptime T: Type of 1
    "#]]
    .assert_eq(&fixture.answers(help));
}
