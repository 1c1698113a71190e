//! `catalyst layout` and `catalyst mono` on a program with two conformances of one type.

use std::{fs, process::Command};

use expect_test::expect;
use serde_json::{Value, json};
use tempfile::TempDir;

const GEO: &str = r#"pub const Named = contract { fn name(self: *const Self) []const u8 }
pub const Shape = contract(Named) {
    fn area(self: *const Self) i32
    fn grow(self: *Self, by: i32) void
    fn name(self: *const Self) []const u8 => "shape"
}
pub const Square = struct { side: i32, fn area(self: *const Self) i32 => self.side }
pub fn measure(comptime T: Shape, value: T) i32 => value.area()
"#;
const OTHER: &str = r#"const geo = include("geo.ct")
impl geo.Square as geo.Shape { fn grow(self: *Self, by: i32) void {} }
pub fn run() i32 => geo.measure(geo.Square, .{ .side = 1 })
"#;
const MAIN: &str = r#"import include("geo.ct")
impl Square as Shape { fn grow(self: *const Self, by: i32) void {} }
fn main() void {
    var square = Square{ .side = 2 }
    const shape: *dyn Shape = &square
    _ = shape.area() + measure(Square, square) + include("other.ct").run()
}
"#;

fn output(command: &str, arguments: &[&str]) -> String {
    let folder = TempDir::new().unwrap();
    for (path, text) in [("main.ct", MAIN), ("geo.ct", GEO), ("other.ct", OTHER)] {
        fs::write(folder.path().join(path), text).unwrap();
    }
    let mut catalyst = Command::new(env!("CARGO_BIN_EXE_catalyst"));
    let run =
        catalyst.current_dir(&folder).args([command, "main.ct"]).args(arguments).output().unwrap();
    assert_eq!((run.status.code(), &*String::from_utf8_lossy(&run.stderr)), (Some(0), ""));
    String::from_utf8(run.stdout).unwrap()
}

fn json(command: &str, arguments: &[&str]) -> Value {
    serde_json::from_str(&output(command, &[arguments, &["--format", "json"]].concat())).unwrap()
}

#[test]
fn layout_lists_each_conformance() {
    let text = output("layout", &["Shape"]);
    expect![[r#"
        Surfaces
          static  dynamic
                           Named
            ✓       ✓        fn name(self: *const Self) []const u8 { ... }
                           Shape
            ✓       ✓        fn area(self: *const Self) i32
            ✓       ✓        fn grow(self: *Self, by: i32) void

        Implementers
          Square  (main.ct:2, private)
            that impl also establishes Named
            Named.name  a derived contract's default  geo.ct:5
            Shape.area  the type's own function       geo.ct:7
            Shape.grow  the impl's function           main.ct:2  through an adapter
          Square  (other.ct:2, private, not visible here)
            that impl also establishes Named
            Named.name  a derived contract's default  geo.ct:5
            Shape.area  the type's own function       geo.ct:7
            Shape.grow  the impl's function           other.ct:2
    "#]]
    .assert_eq(&text[text.find("Surfaces").unwrap()..]);
}

#[test]
fn why_tells_instances_apart_by_their_impls() {
    expect![[r#"
        measure(Square)  (geo.ct:8)
          main.ct:3  the entry point main
          main.ct:6  → uses measure(Square)
                         with Square as Shape: the impl at main.ct:2

        measure(Square)  (geo.ct:8)
          main.ct:3   the entry point main
          main.ct:6   → uses run
          other.ct:3  → uses measure(Square)
                          with Square as Shape: the impl at other.ct:2
    "#]]
    .assert_eq(&output("mono", &["--why", "measure"]));
    expect![[r#"
        <Square as Shape>.name#dynamic  (geo.ct:5)
          main.ct:3  the entry point main
          main.ct:5  → erases with the vtable <Square as Shape>
                         with Square as Shape: the impl at main.ct:2
          geo.ct:5   → has a slot for <Square as Shape>.name#dynamic, a derived contract's default
                         with Square as Shape: the impl at main.ct:2
    "#]]
    .assert_eq(&output("mono", &["--why", "name"]));
}

#[test]
fn json_has_the_impls_and_the_sources() {
    let place = |file, line, column| json!({ "file": file, "line": line, "column": column });
    let own = place("main.ct", 2, 1);
    let implementer = &json("layout", &["Named"])["constraints"][0]["implementers"][0];
    let implied = json!({ "type": "Square", "contract": "Named", "implied_by": "Shape", "visible": true, "location": own });
    assert_eq!(implementer["impls"], json!([implied]));
    let slot = &implementer["slots"][0];
    assert_eq!(
        json!([slot["filler"], slot["source"], slot["function"], slot["impl"]]),
        json!(["default", "derived-default", place("geo.ct", 5, 8), own])
    );

    let causes = json("mono", &["--why", "Square.area"]);
    assert_eq!(
        causes["steps"][causes["matches"][0].as_u64().unwrap() as usize]["source"],
        "inherent"
    );
    let statistics = json("mono", &["--stats"]);
    let functions = statistics["generic_functions"].as_array().unwrap();
    let instances = &functions.iter().find(|it| it["name"] == "measure(T)").unwrap()["instances"];
    assert_eq!(
        [0, 1].map(|it| &instances[it]["impls"][0]["location"]),
        [&own, &place("other.ct", 2, 1)]
    );
}

#[test]
fn a_function_that_is_missing_from_the_ir_may_be_inline() {
    let text = output("mono", &["--why", "len"]);
    assert!(
        text.starts_with("Nothing needs `len` but calls that are inlined, if any, so"),
        "{text}"
    );
    let causes = json("mono", &["--why", "len"]);
    let is_inline = |name: &str| {
        causes["unreached"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap()["inline"]
            == true
    };
    assert!(is_inline("<[]const T as Sequence(T)>.len") && !is_inline("Sequence(T).len"));
}
