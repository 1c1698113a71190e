//! Which queries run after an edit to a V1 program.

use expect_test::expect;

use super::query_log::Counts;

const LIBRARY: &str = "
pub const Valued = contract {
    fn value(self: *const Self) i32
    fn twice(self: *const Self) i32 => self.value() * 2
}
pub const Other = contract { fn other(self: *const Self) i32 => 0 }
pub const Small = struct { n: i32 }
pub const Large = struct(pub Valued) {
    n: i32
    fn value(self: *const Self) i32 => self.n + 1
}
pub fn Holder(comptime T: Valued) => struct {
    inner: T
    fn get(self: *const Self) i32 => self.inner.twice()
}
pub fn inferred() => 7i16
pub fn padded(n: i32, by: i32 = 5) i32 => n + by
pub fn unrelated() i32 { 40 + 2 }
";

const LEFT: &str = r#"
import include("lib.ct")
impl Small as Valued { fn value(self: *const Self) i32 => self.n + 100 }
pub fn run() i32 => Holder(Small){ .inner = .{ .n = 1 } }.get()
"#;

const RIGHT: &str = r#"
import include("lib.ct")
impl Small as Valued { fn value(self: *const Self) i32 => self.n + 200 }
pub fn run() i32 => Holder(Small){ .inner = .{ .n = 1 } }.get()
"#;

const MAIN: &str = r#"
import include("lib.ct")
const left = include("left.ct")
const right = include("right.ct")
fn erased(v: *const dyn Valued) i32 => v.twice()
fn widened() i32 => inferred()
fn passed_on() => inferred()
fn far() i32 => passed_on()
fn sum() i32 {
    var total = Large{ .n = 1 }.twice()
    for n in [1i32, 2] { total += n.* }
    total + erased(&Large{ .n = 1 })
}
fn main() void {
    _ = left.run() + right.run() + widened() + far() + sum() + padded(1) + unrelated()
}
"#;

fn after(edited: &str, old: &str, new: &str) -> Counts {
    let files = [("main.ct", MAIN), ("lib.ct", LIBRARY), ("left.ct", LEFT), ("right.ct", RIGHT)];
    Counts::after_edit(&files, edited, old, new)
}

fn inferred_and_lowered(edited: &str, old: &str, new: &str) -> (usize, usize) {
    after(edited, old, new).inferred_and_lowered()
}

#[test]
fn a_comment_only_moves_positions() {
    let summary = after("lib.ct", "\n", "\n// A comment.\n\n").summary();
    expect!["body_positions 6, followed_file 1, item_tree 1, lines 1"].assert_eq(&summary);
}

#[test]
fn a_body_edit_stays_in_that_body() {
    let counts = after("lib.ct", "40 + 2", "40 + 3");
    assert_eq!(counts.inferred_and_lowered(), (1, 1));
    assert_eq!(
        ["item_tree", "signature", "mir_body", "needs"].map(|query| counts.get(query)),
        [1, 0, 1, 1]
    );
}

#[test]
fn an_edit_to_an_adapter_leaves_the_other_and_their_instances_alone() {
    assert_eq!(inferred_and_lowered("left.ct", "+ 100", "+ 101"), (1, 1));
}

#[test]
fn an_edit_to_an_inherent_function_that_fills_an_operation_stays_in_it() {
    assert_eq!(inferred_and_lowered("lib.ct", "self.n + 1", "self.n + 2"), (1, 1));
}

#[test]
fn a_method_of_a_factory_is_inferred_once_and_lowered_for_each_adapter() {
    assert_eq!(
        inferred_and_lowered("lib.ct", "self.inner.twice()", "self.inner.twice() + 1"),
        (1, 2)
    );
}

#[test]
fn an_unrelated_impl_infers_and_lowers_nothing() {
    for file in ["lib.ct", "left.ct", "main.ct"] {
        for added in
            ["pub impl bool as Other {}", "impl Small as Other {}", "pub impl Large as Other {}"]
        {
            assert_eq!(
                inferred_and_lowered(file, "\n", &format!("\n{added}\n")),
                (0, 0),
                "{added} in {file}"
            );
        }
    }
}

#[test]
fn an_impl_of_a_used_contract_for_another_type_infers_only_its_own_function() {
    let added = "\npub impl bool as Valued { fn value(self: *const Self) i32 => 0 }\n";
    for file in ["lib.ct", "left.ct", "main.ct"] {
        assert_eq!(inferred_and_lowered(file, "\n", added), (1, 0), "{file}");
    }
}

#[test]
fn a_new_public_function_disturbs_no_importer() {
    assert_eq!(
        inferred_and_lowered("lib.ct", "\n", "\npub fn fresh() i32 => unrelated()\n"),
        (1, 0)
    );
}

#[test]
fn an_inferred_result_that_stays_infers_no_caller() {
    assert_eq!(inferred_and_lowered("lib.ct", "7i16", "8i16"), (1, 1));
}

#[test]
fn an_inferred_result_that_changes_infers_its_callers() {
    // `inferred`, `widened`, `passed_on` and `far`, but not `main`.
    assert_eq!(inferred_and_lowered("lib.ct", "7i16", "7u8"), (4, 4));
}
