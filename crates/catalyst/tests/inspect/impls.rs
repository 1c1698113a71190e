//! Which impl was chosen, in `.ct` files.

use catalyst::{
    Compiler, Error, Location, Snapshot,
    inspect::{ChosenImpl, FunctionSource},
};
use expect_test::expect;

const GEO: &str = r#"pub const Named = contract { fn name(self: *const Self) []const u8 }
pub const Shape = contract(Named) {
    fn area(self: *const Self) i32
    fn grow(self: *Self, by: i32) void
    fn doubled(self: *const Self) i32 => self.area() * 2
    fn name(self: *const Self) []const u8 => "shape"
}
pub const Square = struct { side: i32, fn area(self: *const Self) i32 => self.side }
pub fn measure(comptime T: Shape, value: T, times: i32 = 1 + 1) i32 => value.doubled() * times
pub fn Framed(comptime T: Shape) => struct { inner: T }
"#;
const LOUD: &str = r#"const geo = include("geo.ct")
pub impl geo.Square as geo.Shape { fn grow(self: *const Self, by: i32) void {} }
"#;
const QUIET: &str = r#"const geo = include("geo.ct")
impl geo.Square as geo.Named { fn name(self: *const Self) []const u8 => "quiet" }
impl geo.Square as geo.Shape { fn grow(self: *Self, by: i32) void {} }
pub fn run() i32 => geo.measure(geo.Square, .{ .side = 1 })
"#;
const MAIN: &str = r#"import module("preview")
import include("loud.ct")
const geo = include("geo.ct")
fn Cell(comptime T: Type) => struct { value: T }
impl Cell(comptime T: Type) as geo.Named if T.implements(geo.Shape) {
    fn name(self: *const Self) []const u8 => "cell"
}
fn Ring(comptime n: usize) Type {
    if n == 0 { Compiler.err(.{ .message = "a ring needs room" }) }
    return struct { slots: [n]u16 }
}
fn Bytes(comptime n: usize) => [n]u8
const Color = enum { red }
const Size = enum { small, large }
fn main() void {
    var square = geo.Square{ .side = 2 }
    const shape: *dyn geo.Shape = &square
    print(shape.area(), geo.measure(geo.Square, square), include("quiet.ct").run())
}
"#;

fn snapshot() -> Snapshot {
    let mut compiler = Compiler::new();
    for (path, text) in [("main.ct", MAIN), ("geo.ct", GEO), ("loud.ct", LOUD), ("quiet.ct", QUIET)]
    {
        compiler.set_file(path, text);
    }
    compiler.snapshot()
}

fn place(location: &Location) -> String {
    format!("{}:{}", location.file, location.start.line)
}

fn impls(impls: &[ChosenImpl]) -> String {
    let line = |it: &ChosenImpl| {
        let implied =
            it.implied_by.as_ref().map(|derived| format!(" through {derived}")).unwrap_or_default();
        let hidden = if it.is_visible { "" } else { ", hidden" };
        format!("  {} as {}{implied} at {}{hidden}\n", it.ty, it.contract, place(&it.location))
    };
    impls.iter().map(line).collect()
}

fn implementers(constraint: &str) -> String {
    let mut out = String::new();
    for it in &snapshot().inspect("main.ct", constraint).unwrap().constraints[0].implementers {
        out += &format!("{} {:?}\n{}", it.ty, it.conditions, impls(&it.impls));
        for slot in &it.slots {
            let function = place(slot.function.as_ref().unwrap());
            out += &format!(
                "    {} {:?} {:?} {function}\n",
                slot.operation,
                slot.filler,
                slot.source.unwrap()
            );
        }
    }
    out
}

#[test]
fn each_conformance_is_an_implementer_with_its_own_slots() {
    expect![[r#"
        Square []
          Square as Shape at loud.ct:2
          Square as Named through Shape at loud.ct:2
            Named.name Default DerivedDefault geo.ct:6
            Shape.area Implementation Inherent geo.ct:8
            Shape.grow Adapter Impl loud.ct:2
            Shape.doubled Default Default geo.ct:5
        Square []
          Square as Shape at quiet.ct:3, hidden
          Square as Named at quiet.ct:2, hidden
            Named.name Implementation Impl quiet.ct:2
            Shape.area Implementation Inherent geo.ct:8
            Shape.grow Implementation Impl quiet.ct:3
            Shape.doubled Default Default geo.ct:5
    "#]]
    .assert_eq(&implementers("geo.Shape"));
}

#[test]
fn a_base_is_met_by_its_own_impl_or_by_a_derived_one() {
    expect![[r#"
        Cell(T) ["T.implements(Shape)"]
          Cell(T) as Named at main.ct:5
            Named.name Implementation Impl main.ct:6
        Square []
          Square as Named through Shape at loud.ct:2
            Named.name Default DerivedDefault geo.ct:6
        Square []
          Square as Named at quiet.ct:2, hidden
            Named.name Implementation Impl quiet.ct:2
    "#]]
    .assert_eq(&implementers("geo.Named"));
}

#[test]
fn the_slots_of_an_implementer_are_those_of_its_vtable() {
    let snapshot = snapshot();
    let module = snapshot.monomorphize("main.ct").unwrap().module;
    let vtable = module.vtables.iter().find(|it| it.contract == "Shape").unwrap();
    let inspection = snapshot.inspect("main.ct", "*dyn geo.Shape").unwrap();
    let visible =
        inspection.constraints[0].implementers.iter().find(|it| it.impls[0].is_visible).unwrap();
    assert_eq!(
        Vec::from_iter(visible.slots.iter().map(|slot| (&slot.operation, slot.filler))),
        Vec::from_iter(vtable.slots.iter().map(|slot| (&slot.operation, slot.filler))),
    );
}

#[test]
fn instances_of_one_name_differ_in_their_impls() {
    let snapshot = snapshot();
    let causes = snapshot.why("main.ct", "measure").unwrap();
    let steps = causes.matches.iter().map(|&index| &causes.steps[index]);
    let told: String = steps.map(|step| format!("{}\n{}", step.name, impls(&step.impls))).collect();
    expect![[r#"
        measure(Square)
          Square as Shape at loud.ct:2
        measure(Square)
          Square as Shape at quiet.ct:3, hidden
    "#]]
    .assert_eq(&told);

    let statistics = snapshot.statistics("main.ct").unwrap();
    let measure = statistics.generic_functions.iter().find(|it| it.name == "measure(T)").unwrap();
    let files: Vec<&str> = measure.instances.iter().map(|it| &*it.impls[0].location.file).collect();
    assert_eq!(files, ["loud.ct", "quiet.ct"]);
    assert!(statistics.generic_functions.iter().any(|it| it.name == "measure(T)#default(times)"));
}

#[test]
fn a_chain_names_the_impl_of_a_vtable_and_the_source_of_a_slot() {
    let causes = snapshot().why("main.ct", "Shape.name").unwrap();
    let [_, vtable, slot] = causes.chain(causes.matches[0])[..] else { panic!("{causes:#?}") };
    assert_eq!(impls(&vtable.impls), "  Square as Shape at loud.ct:2\n");
    assert_eq!(slot.source, Some(FunctionSource::DerivedDefault));
}

#[test]
fn a_probe_is_v1_and_sees_the_imports() {
    let snapshot = snapshot();
    let framed = snapshot.inspect("main.ct", "geo.Framed(geo.Square)").unwrap();
    assert_eq!(impls(&framed.impls), "  Square as Shape at loud.ct:2\n");
    let answer = |text: &str| match snapshot.inspect("main.ct", text) {
        Ok(it) => {
            let layout = it.layout.map(|layout| {
                let parts = layout.parts.iter().map(|part| format!(", {}: {}", part.name, part.ty));
                format!(" of {}{}", layout.size, parts.collect::<String>())
            });
            format!("{}{}\n", it.name, layout.unwrap_or_default())
        }
        Err(Error::NotAType(reason)) => format!("{text}: {}\n", reason.split(';').next().unwrap()),
        Err(other) => panic!("{other}"),
    };
    let probes = [
        "Ring(2)",
        "Ring(0)",
        "Ring",
        "Bytes",
        "Bytes(3)",
        "Color | Size",
        "u8!AllocError",
        "?*dyn Any",
        "u7",
        "module(\"std\").mem.FixedBufferAllocator",
        "satisfies(.{ side: i32 })",
        "fn(i32) void",
        "geo.Framed(i32)",
        "[2]geo.Shape",
        "Cell(dyn Any)",
    ];
    expect![[r#"
        Ring(2) of 4, slots: [2]u16
        Ring(0): a ring needs room
        Ring: `Ring` is generic
        Bytes: `Bytes` is generic
        [3]u8 of 3, [0]: u8
        Color | Size of 1, tag: u8, Color.red: void, Size.small: void, Size.large: void
        u8!AllocError of 8, tag: u8, ok: u8, error: AllocError
        ?*dyn Any of 16, data: *opaque, vtable: Any
        u7: `u7` has no layout: only 8, 16, 32, 64 and 128 bits exist at run time
        FixedBufferAllocator of 16, rest: []u8
        satisfies(.{ side: i32 })
        fn(i32) void
        geo.Framed(i32): `i32` does not meet `geo.Shape`
        [2]geo.Shape: `geo.Shape` is a constraint, not a type of values
        Cell(dyn Any): `dyn Any` has no known size, so there can be no value of it here
    "#]]
    .assert_eq(&probes.map(answer).concat());
}
