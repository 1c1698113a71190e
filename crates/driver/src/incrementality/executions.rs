//! Which queries run after an edit.

use catalyst_hir::outer_item;
use expect_test::{Expect, expect};

use super::query_log::{Counts, logging_host};

const LIBRARY: &str = "
pub const Valued = contract {
    fn value(self: *const Self) i32
    fn twice(self: *const Self) i32 { return self.value() * 2 }
}
pub const Small = struct { n: i32, pub fn get(self: *const Self) i32 { return self.n } }
pub const Large = struct { n: i32, padding: i64 }
pub impl Valued for Small { fn value(self: *const Self) i32 { return self.n } }
pub impl Valued for Large { fn value(self: *const Self) i32 { return self.n + 1 } }
pub fn make() comptime Valued { return Small{ .n = 1 } }
pub fn check(n: i32) i32! {
    if n < 0 { return error.Negative }
    return n
}
pub fn unrelated() i32 { return 40 + 2 }
";

const MAIN: &str = r#"
const lib = import("lib.cat")
fn hidden() i32 { return lib.make().value() }
fn erased(v: *const dyn lib.Valued) i32 { return v.twice() }
fn passes_on() i32! { return try lib.check(3) }
fn main() void! {
    const small = lib.Small{ .n = 2 }
    print(hidden(), erased(&small), erased(&lib.Large{ .n = 1, .padding = 0 }), small.get(), small.value())
    print(try passes_on(), lib.unrelated())
}
"#;

fn executed_after(old: &str, new: &str) -> Counts {
    Counts::after_edit(&[("main.cat", MAIN), ("lib.cat", LIBRARY)], "lib.cat", old, new)
}

fn check_all(old: &str, new: &str, expected: Expect) {
    expected.assert_eq(&executed_after(old, new).summary());
}

fn inferred_and_lowered(old: &str, new: &str) -> (usize, usize) {
    executed_after(old, new).inferred_and_lowered()
}

#[test]
fn the_same_text_runs_nothing() {
    check_all("\n", "\n", expect![""]);
}

#[test]
fn a_comment_or_a_blank_line_only_moves_positions() {
    check_all(
        "\n",
        "\n// A comment.\n\n",
        expect!["body_positions 7, followed_file 1, item_tree 1, lines 1"],
    );
}

#[test]
fn a_comment_in_a_body_lowers_that_body_for_its_lines() {
    assert_eq!(inferred_and_lowered("    return n\n", "    // A comment.\n    return n\n"), (0, 1));
}

#[test]
fn a_body_edit_stays_in_that_body() {
    check_all(
        "40 + 2",
        "40 + 3",
        expect![
            "followed_file 1, infer_body 1, item_report 1, item_tree 1, lines 1, lower_function 1, \
             mir_body 1, needs 1"
        ],
    );
}

#[test]
fn a_new_function_disturbs_no_other() {
    assert_eq!(inferred_and_lowered("\n", "\nfn fresh() i32 { return unrelated() }\n"), (1, 0));
    assert_eq!(
        inferred_and_lowered("{ return self.n } }", "{ return self.n }\n fn fresh() void {} }"),
        (1, 0)
    );
}

#[test]
fn a_changed_hidden_type_infers_no_caller() {
    // `make`, and `hidden`, which holds its result.
    assert_eq!(inferred_and_lowered("Small{ .n = 1 }", "Large{ .n = 1, .padding = 0 }"), (1, 2));
}

#[test]
fn a_changed_error_set_infers_no_caller() {
    assert_eq!(inferred_and_lowered("error.Negative", "error.TooSmall"), (1, 1));
}

#[test]
fn a_new_conformance_leaves_other_bodies_alone() {
    let conformance =
        "\npub impl Valued for bool { fn value(self: *const Self) i32 { return 0 } }\n";
    assert_eq!(inferred_and_lowered("\n", conformance), (1, 0));
}

#[test]
fn an_edited_default_body_infers_no_user_of_its_dyn_type() {
    assert_eq!(inferred_and_lowered("self.value() * 2", "self.value() * 3"), (1, 2));
}

#[test]
fn circuits_are_built_once_for_all_roots_and_questions() {
    let (mut host, log) = logging_host();
    host.set_file("a.cat", "pub const maths = program { pub fn twice(x: u8) u8 { return x + x } }");
    host.set_file("main.cat", "const a = import(\"a.cat\")");
    host.set_file("other.cat", "const unrelated = 1");
    for roots in [["a.cat", "main.cat"], ["main.cat", "a.cat"]] {
        assert_eq!(host.snapshot().check(&roots).unwrap(), []);
    }
    host.set_file("other.cat", "const unrelated = 2");
    host.snapshot().monomorphize("main.cat").unwrap();
    assert_eq!(Counts::of(&host, &log).get("build_circuits"), 1);
}

#[test]
fn only_the_files_of_std_that_are_named_are_parsed() {
    let (mut host, log) = logging_host();
    host.set_file("main.ct", "const std = module(\"std\")\nimport std.math");
    assert_eq!(host.snapshot().check(&["main.ct"]).unwrap(), []);
    for name in ["min", "Box"] {
        let is_found = host
            .snapshot()
            .about_file("main.ct", |db, file| outer_item(db, file, &name.into()).is_some());
        assert_eq!(is_found, Ok(true));
    }
    // The file, its prelude, the main file of `std`, and `math.ct`.
    assert_eq!(Counts::of(&host, &log).get("item_tree"), 4);
}
