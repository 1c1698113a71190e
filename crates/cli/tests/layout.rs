//! `catalyst layout` and `catalyst mono`, as a user runs them.

use std::{fs, process::Command};

use expect_test::{Expect, expect};
use serde_json::{Value, json};
use tempfile::TempDir;

const SHAPES: &str = "const Named = contract { fn name(self: *const Self) []const u8 { return \"?\" } }
const Shape = contract: Named {
    fn area(self: *Self) i32
    fn copy(self: *const Self) Self if surface == .static { return self.* }
}
const Marked = contract {}
const Cloned = contract { fn clone(self: *const Self) Self }
const Square = struct { is_filled: bool, 边: i32, id: u8 }
const Scaled = struct(comptime T: type) { inner: T }
impl Named for Square {}
impl Shape for Square { fn area(self: *const Self) i32 { return same(i32, self.边) } }
impl Marked for Square {}
pub impl(comptime T: Shape) Named for Scaled(T) {}
pub impl(comptime T: Shape) Shape for Scaled(T) { fn area(self: *Self) i32 { return 2 * self.inner.area() } }
pub impl(comptime T: type) Marked for Scaled(T) {}
fn same(comptime T: type, value: T) T { return value }
fn unused() void {}
fn main() void {
    var square = Square{ .is_filled = same(bool, true), .边 = 3, .id = 0 }
    const shape: *dyn Shape = &square
    print(shape.area())
}
";

struct Project(TempDir);

impl Project {
    fn of(source: &str) -> Project {
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join("main.cat"), source).unwrap();
        Project(folder)
    }

    /// The status, the output and the errors of a command on `main.cat`.
    fn run(&self, command: &str, arguments: &[&str]) -> (i32, String, String) {
        let mut catalyst = Command::new(env!("CARGO_BIN_EXE_catalyst"));
        let run = catalyst
            .current_dir(&self.0)
            .args([command, "main.cat"])
            .args(arguments)
            .output()
            .unwrap();
        (
            run.status.code().unwrap(),
            String::from_utf8(run.stdout).unwrap(),
            String::from_utf8(run.stderr).unwrap(),
        )
    }

    fn output(&self, command: &str, arguments: &[&str]) -> String {
        let (status, output, errors) = self.run(command, arguments);
        assert_eq!((status, &*errors), (0, ""));
        output
    }

    fn failure(&self, status: i32, command: &str, arguments: &[&str]) -> String {
        let (found, output, errors) = self.run(command, arguments);
        assert_eq!((found, &*output), (status, ""), "{errors}");
        errors
    }
}

fn prints(command: &str, arguments: &[&str], expected: Expect) {
    expected.assert_eq(&Project::of(SHAPES).output(command, arguments));
}

fn json(command: &str, arguments: &[&str]) -> Value {
    serde_json::from_str(
        &Project::of(SHAPES).output(command, &[arguments, &["--format", "json"]].concat()),
    )
    .unwrap()
}

fn place(line: u32, column: u32) -> Value {
    json!({ "file": "main.cat", "line": line, "column": column })
}

#[test]
fn layout_draws_a_fat_pointer_with_all_behind_it() {
    prints(
        "layout",
        &["*dyn (Shape & Marked & Named)"],
        expect![[r#"
        *dyn (Marked & Shape): 24 bytes, aligned to 8
              ┌──────────────────┐
           +0 │ data    *opaque  │ 8 bytes
              ├──────────────────┤
           +8 │ vtable  → Marked │ 8 bytes
              ├──────────────────┤
          +16 │ vtable  → Shape  │ 8 bytes
              └──────────────────┘

        Marked & Shape is dyn-safe

        Vtable of Marked: empty

        Vtable of Shape: 24 bytes
              ┌────────────────────┐
           +0 │ slot 0  Named.name │
              ├────────────────────┤
           +8 │ slot 1  Shape.area │
              ├────────────────────┤
          +16 │ base    → Named    │
              └────────────────────┘

        Surfaces
          static  dynamic
                           Named
            ✓       ✓        fn name(self: *const Self) []const u8 { ... }
                           Shape
            ✓       ✓        fn area(self: *Self) i32
            ✓       -        fn copy(self: *const Self) Self { ... }
                               └ removed by `if surface == .static`

        Implementers
          Square  (main.cat:12, main.cat:11, private)
            Named.name  default
            Shape.area  adapter
          Scaled(T), for any T where T: Shape  (main.cat:15, main.cat:14)
            Named.name  default
            Shape.area  implementation
    "#]],
    );
}

#[test]
fn layout_draws_data_with_its_padding() {
    let project = Project::of(SHAPES);
    let types = ["Square", "?Square", "[9]usize", "?[]u8"];
    let drawings = types.map(|ty| project.output("layout", &[ty, "--pointer-width", "32"]));
    expect![[r#"
        Square: 12 bytes, aligned to 4
              ┌─────────────────┐
           +0 │ is_filled  bool │ 1 byte
              ├─────────────────┤
           +1 │ (padding)       │ 3 bytes
              ├─────────────────┤
           +4 │ 边         i32  │ 4 bytes
              ├─────────────────┤
           +8 │ id         u8   │ 1 byte
              ├─────────────────┤
           +9 │ (padding)       │ 3 bytes
              └─────────────────┘
        ?Square: 16 bytes, aligned to 4
              ┌───────────────────┐
           +0 │ tag        u8     │ 1 byte
              ├───────────────────┤
           +1 │ (padding)         │ 3 bytes
              ├───────────────────┤
           +4 │ 0 = null          │
              │ 1 = some   Square │ 12 bytes
              └───────────────────┘
        [9]usize: 36 bytes, aligned to 4
              ┌────────────┐
           +0 │ [0]  usize │ 4 bytes
              ├────────────┤
           +4 │ [1]  usize │ 4 bytes
              ├────────────┤
           +8 │ ...        │
              ├────────────┤
          +32 │ [8]  usize │ 4 bytes
              └────────────┘
        ?[]u8: 8 bytes, aligned to 4
              ┌─────────────┐
           +0 │ data  *u8   │ 4 bytes
              ├─────────────┤
           +4 │ len   usize │ 4 bytes
              └─────────────┘
          `null` is a zero in the first word, so there is no tag.
    "#]]
    .assert_eq(&drawings.concat());
}

#[test]
fn layout_answers_for_a_constraint_that_is_not_dyn_safe() {
    prints(
        "layout",
        &["*dyn (Cloned & Named)"],
        expect![[r#"
        *dyn (Cloned & Named): no layout, as it erases a constraint that is not dyn-safe

        Cloned & Named is not dyn-safe, for 1 reason
          returns-self  main.cat:7  `clone` returns `Self`, whose size is erased

        Surfaces
          static  dynamic
                           Cloned
            ✓       ✗        fn clone(self: *const Self) Self
                           Named
            ✓       ✓        fn name(self: *const Self) []const u8 { ... }

        Implementers: none
    "#]],
    );
    let answer = json("layout", &["Cloned"]);
    let constraint = &answer["constraints"][0];
    let reason = &answer["constraints"][0]["reasons"][0];
    assert_eq!((&answer["kind"], &answer["layout"]), (&json!("constraint"), &Value::Null));
    assert_eq!((&constraint["dyn_safe"], &constraint["pointer"]), (&json!(false), &Value::Null));
    assert_eq!((&reason["rule"], &reason["location"]), (&json!("returns-self"), &place(7, 55)));
}

#[test]
fn layout_gives_json() {
    let answer = json("layout", &["?*const dyn Shape", "--pointer-width", "32"]);
    let parts = json!([
        { "name": "data", "type": "*const opaque", "offset": 0, "size": 4, "tag": null },
        { "name": "vtable", "type": "Shape", "offset": 4, "size": 4, "tag": null },
    ]);
    let layout = json!({ "size": 8, "align": 4, "kind": "fat-pointer", "length": null, "nullable": true, "parts": parts });
    assert_eq!(answer["layout"], layout);

    let shape = &answer["constraints"][0];
    let vtable = json!({
        "contract": "Shape",
        "size": 12,
        "slots": [{ "operation": "Named.name", "offset": 0 }, { "operation": "Shape.area", "offset": 4 }],
        "bases": [{ "contract": "Named", "offset": 8 }],
    });
    assert_eq!(shape["vtables"], json!([vtable]));
    let copy = json!({
        "name": "Shape.copy",
        "signature": "fn copy(self: *const Self) Self",
        "default": true,
        "guard": "surface == .static",
        "static": "active",
        "dynamic": "inactive",
        "location": place(4, 8),
    });
    assert_eq!(shape["operations"][2], copy);
    let square = json!({
        "type": "Square",
        "parameters": [],
        "conditions": [],
        "private_to": "main.cat",
        "conformances": [place(11, 1)],
        "slots": [{ "operation": "Named.name", "filler": "default" }, { "operation": "Shape.area", "filler": "adapter" }],
    });
    assert_eq!(shape["implementers"][0], square);
}

#[test]
fn a_wrong_call_has_status_2_and_a_wrong_program_status_1() {
    let project = Project::of(SHAPES);
    let calls: [(_, &[_]); 5] = [
        ("layout", &["Scaled"]),
        ("layout", &["main"]),
        ("layout", &["[3]"]),
        ("mono", &["--why", "Square.aera"]),
        ("mono", &["--why", "nothing_alike"]),
    ];
    expect![[r#"
        error: `Scaled` is generic; give it its arguments, as in `Scaled(T)`
        error: `main` is a function, and not a type or a constraint
        error: `[3]` is a value of type `[1]i32`, and not a type or a constraint
        error: there is no function `Square.aera` in `main.cat` or what it imports; did you mean `Square.area` or `Shape.area`?
        error: there is no function `nothing_alike` in `main.cat` or what it imports; name one as `function`, `Type.function` or `Contract.operation`
    "#]].assert_eq(&calls.map(|(command, arguments)| project.failure(2, command, arguments)).concat());
    assert!(
        project
            .failure(2, "layout", &["*dyn Absent"])
            .starts_with("error: in `*dyn Absent`: `Absent`")
    );
    assert!(
        project.failure(2, "mono", &["--stats", "--why", "main"]).contains("cannot be used with")
    );

    let broken = Project::of("fn main() i32 { return true }");
    for (command, arguments) in
        [("layout", &["i32"][..]), ("mono", &["--stats"]), ("mono", &["--why", "main"])]
    {
        assert!(broken.failure(1, command, arguments).contains("type-mismatch"));
    }
}

#[test]
fn stats_count_the_instances_of_each_generic_function() {
    prints(
        "mono",
        &["--stats"],
        expect![[r#"
        instructions  share  instances  generic function  declared at
                   2  11.1%          2  same(T)           main.cat:16
                   2  11.1%          1  Named.name        main.cat:1

        Generic: 3 instances of 2 generic functions, 4 instructions (22.2%).
        In all: 7 functions, 18 instructions, and 2 vtables of 32 bytes.
    "#]],
    );
    let statistics = json("mono", &["--stats"]);
    let module = json("mono", &[]);
    assert_eq!(statistics["functions"], module["functions"].as_array().unwrap().len());
    let same = json!({
        "name": "same(T)",
        "location": place(16, 4),
        "instructions": 2,
        "instances": [
            { "name": "same(bool)", "symbol": "main::same(bool)", "instructions": 1 },
            { "name": "same(i32)", "symbol": "main::same(i32)", "instructions": 1 },
        ],
    });
    assert_eq!(statistics["generic_functions"][0], same);
    assert!(
        Project::of("fn main() void {}")
            .output("mono", &["--stats"])
            .starts_with("No generic function")
    );
}

#[test]
fn why_shows_a_chain_for_each_instance() {
    prints(
        "mono",
        &["--why", "same"],
        expect![[r#"
        same(bool)  (main.cat:16)
          main.cat:18  the entry point main
          main.cat:19  → uses same(bool)

        same(i32)  (main.cat:16)
          main.cat:18  the entry point main
          main.cat:20  → erases with the vtable <Square as Shape>
          main.cat:11  → has a slot for <Square as Shape>.area#adapter
          main.cat:11  → calls <Square as Shape>.area
          main.cat:11  → uses same(i32)
    "#]],
    );
    prints(
        "mono",
        &["--why", "unused"],
        expect![[r#"
        Nothing that the entry points reach needs `unused`, so it is not in the IR. It is declared as
          unused  main.cat:17
    "#]],
    );
    let causes = json("mono", &["--why", "Square.name"]);
    let vtable = json!({
        "kind": "vtable",
        "name": "<Square as Shape>",
        "symbol": "<main::Square as main::Shape>",
        "declared_at": null,
        "needed_by": 0,
        "needed_at": place(20, 31),
    });
    assert_eq!((&causes["steps"][1], &causes["matches"]), (&vtable, &json!([2])));
    assert_eq!(
        json("mono", &["--why", "unused"])["unreached"],
        json!([{ "name": "unused", "location": place(17, 4) }])
    );
}

#[test]
fn why_does_not_repeat_long_beginnings() {
    let source = "fn down(comptime n: usize) void { if comptime n > 0 { down(n - 1) } }\nfn main() void { down(499) }";
    let output = Project::of(source).output("mono", &["--why", "down"]);
    assert!(output.contains("as above, to down(8)\n") && output.lines().count() < 500 * 12);
}

#[test]
fn mono_writes_to_any_file_but_a_source() {
    let project = Project::of(SHAPES);
    let read = |name| fs::read_to_string(project.0.path().join(name)).unwrap();
    fs::write(project.0.path().join("other.cat"), "// Kept.").unwrap();
    for output in ["main.cat", "./main.cat", "other.cat"] {
        assert!(project.failure(2, "mono", &["-o", output]).contains("is a source file"));
    }
    assert_eq!([read("main.cat"), read("other.cat")], [SHAPES, "// Kept."]);

    for arguments in [&[][..], &["--stats"]] {
        assert_eq!(project.output("mono", &[arguments, &["-o", "out.txt"]].concat()), "");
        assert_eq!(read("out.txt"), project.output("mono", arguments));
    }
}

#[test]
fn the_manual_shows_what_is_printed() {
    let docs = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs");
    let manual = fs::read_to_string(format!("{docs}/layout.md")).unwrap();
    let folder = TempDir::new().unwrap();
    let parts: Vec<_> = manual.split("`:\n\n```catalyst\n").collect();
    for pair in parts.windows(2) {
        let name = pair[0].rsplit('`').next().unwrap();
        fs::write(folder.path().join(name), pair[1].split("```").next().unwrap()).unwrap();
    }
    let samples: Vec<_> = manual.split("```\n$ catalyst ").skip(1).collect();
    assert_eq!(samples.len(), 3);
    for sample in samples {
        let (call, shown) = sample.split("```").next().unwrap().split_once('\n').unwrap();
        let (words, quoted) = call
            .split_once(" '")
            .map_or((call, None), |(words, it)| (words, it.strip_suffix('\'')));
        let mut catalyst = Command::new(env!("CARGO_BIN_EXE_catalyst"));
        let run = catalyst.current_dir(&folder).args(words.split(' ').chain(quoted)).output();
        assert_eq!(String::from_utf8(run.unwrap().stdout).unwrap(), shown);
    }
}
