use expect_test::expect;

use super::with_geo;
use crate::navigation::{definitions, references};

/// Lines of the library move as it grows, so only its files and names are compared.
fn without_library_lines(answers: &str) -> String {
    let line = |line: &str| match line.trim_start().starts_with('<') {
        true => {
            format!("{} {}\n", line.split(':').next().unwrap(), line.rsplit(' ').next().unwrap())
        }
        false => format!("{line}\n"),
    };
    answers.lines().map(line).collect()
}

#[test]
fn definitions_lead_through_imports_namespaces_and_patterns() {
    let text = r#"
import module("preview")
import include("$loud.ct")
const std = module("std")
const { $min, larger = $max } = std.math
const facade = include("facade.ct")
const Failure = error { Eof }
fn f(square: geo.Square, order: $Ordering, step: i32, next: i32 = $step) i32!Failure {
    $print(square.$show(), $twice(1), facade.$twice(1), $min(i32, 1, 2), $larger(i32, 1, 2))
    const { $side } = square
    const n = 2
    const Local = struct { items: [$n]$Failure, next: ?*$Local }
    _ = geo.Shape.$area(&square) + geo.Square.$corners + $side
    _ = square.$name()
    std.testing.$assert(true)
    .$Eof
}"#;
    expect![[r#"
        import include("$loud
            loud.ct:1:1
        const { $min
            <std>/math.ct min
        const { min, larger = $max
            <std>/math.ct max
        are: geo.Square, order: $Ordering
            <prelude>/prelude.ct Ordering
        step: i32, next: i32 = $step
            main.ct:8:43 step
        $print
            <preview>/main.ct print
        print(square.$show
            loud.ct:2:38 show
        print(square.show(), $twice
            loud.ct:4:8 twice
        how(), twice(1), facade.$twice
            loud.ct:4:8 twice
        ce(1), facade.twice(1), $min
            <std>/math.ct min
        ice(1), min(i32, 1, 2), $larger
            main.ct:5:14 larger
        const { $side
            geo.ct:10:5 side
        ocal = struct { items: [$n
            main.ct:11:11 n
        al = struct { items: [n]$Failure
            main.ct:7:7 Failure
        ms: [n]Failure, next: ?*$Local
            main.ct:12:11 Local
        _ = geo.Shape.$area
            geo.ct:15:8 area
        a(&square) + geo.Square.$corners
            geo.ct:13:11 corners
        + geo.Square.corners + $side
            main.ct:10:13 side
        _ = square.$name
            geo.ct:7:8 name
        std.testing.$assert
            <std>/testing.ct assert
        .$Eof
            main.ct:7:25 Eof
    "#]]
    .assert_eq(&without_library_lines(&definitions(with_geo(text).valid())));
}

#[test]
fn an_operator_leads_to_its_function_and_its_operands_do_not() {
    let text = "
const V = struct(Add(V, V), Sequence(i32)) {
    x: i32
    fn add(self: *const Self, rhs: *const V) V => rhs.*
    fn len(self: *const Self) usize => 1
    fn at(self: *const Self, index: usize) *const i32 => &self.x
}
fn make(x: i32, y: i32 = x + 1) V => .{ .x = y }
fn f(a: V) void {
    _ = a $+ $make(1)
    for x in &$a { _ = a$[0] $+ x.* }
}";
    expect![[r#"
        _ = a $
            main.ct:4:8 add
        _ = a + $make
            main.ct:8:4 make
        for x in &$a
            main.ct:9:6 a
        for x in &a { _ = a$
            main.ct:6:8 at
        for x in &a { _ = a[0] $
    "#]]
    .assert_eq(&definitions(with_geo(text).valid()));
}

#[test]
fn references_join_an_operation_with_all_that_fills_it() {
    let text = "
const Dot = struct(geo.Shape) { fn $area(self: *const Self) i32 => 0 }
const Plot = struct { fn area(self: *const Self) i32 => 0 }
fn f(dot: Dot, plot: Plot, $maybe: ?i32) i32 {
    if maybe { if maybe > 0 { return maybe } }
    if const maybe { return maybe }
    dot.area() + plot.area()
}";
    expect![[r#"
        struct(geo.Shape) { fn $area
            geo.ct:5:8 area (declared)
            geo.ct:6:47 area
            geo.ct:15:8 area (declared)
            main.ct:2:36 area (declared)
            main.ct:7:9 area
        f(dot: Dot, plot: Plot, $maybe
            main.ct:4:28 maybe (declared)
            main.ct:5:8 maybe
            main.ct:5:19 maybe
            main.ct:5:38 maybe
            main.ct:6:14 maybe
            main.ct:6:29 maybe
    "#]]
    .assert_eq(&references(with_geo(text).valid()));
}

#[test]
fn implementations_include_listed_impls_and_implied_bases() {
    let text = r#"
const $Dot = struct(geo.Shape) {
    fn area(self: *const Self) i32 => 0
    fn name(self: *const Self) []const u8 => "dot"
}
fn f(named: *const dyn geo.$Named) void { _ = named.$name() }"#;
    let fixture = with_geo(text).valid();
    let found = |path: &str, offset| {
        fixture.snapshot.implementations(path, offset, &fixture.paths).unwrap()
    };
    expect![[r#"
        const $Dot
            main.ct:2:20 geo.Shape
        f(named: *const dyn geo.$Named
            geo.ct:18:5 impl
            main.ct:2:20 geo.Shape
        Named) void { _ = named.$name
            geo.ct:7:8 name
            main.ct:4:8 name
    "#]]
    .assert_eq(&fixture.answers(|path, offset| fixture.places(&found(path, offset))));
}
