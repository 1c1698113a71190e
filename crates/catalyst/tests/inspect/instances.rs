//! Statistics, and why a function is there.

use catalyst::inspect::{Causes, StepKind};

use super::snapshot;

const PROGRAM: &str =
    "const Base = contract { fn id(self: *Self) i32\n fn twice(self: *Self) i32 { return 2 * self.id() } }
const Top = contract: Base {}
const Cell = struct(comptime T: type) { value: T }
impl(comptime T: type) Base for Cell(T) { fn id(self: *const Self) i32 { return same(i32, 1) } }
impl(comptime T: type) Top for Cell(T) {}
fn same(comptime T: type, value: T) T { return value }
fn far() void { near() }
fn near() void {}
fn unused() void {}
var cell = Cell(u8){ .value = 0 }
var object: *dyn Top = &cell
fn main() void {
    far()
    near()
    print(object.id(), cell.twice(), same(bool, true))
}";

fn why(name: &str) -> Causes {
    snapshot(PROGRAM).why("main.cat", name).unwrap()
}

fn matched(name: &str) -> Vec<String> {
    let causes = why(name);
    causes.matches.iter().map(|&index| causes.steps[index].name.clone()).collect()
}

#[test]
fn statistics_add_up_to_the_ir() {
    let snapshot = snapshot(PROGRAM);
    let statistics = snapshot.statistics("main.cat").unwrap();
    let module = snapshot.monomorphize("main.cat").unwrap().module;
    let counts: Vec<_> =
        statistics.generic_functions.iter().map(|it| (&*it.name, it.instances.len())).collect();
    assert_eq!(counts, [("Base.twice", 2), ("same(T)", 2), ("<Cell(T) as Base>.id", 1)]);
    assert!(
        statistics
            .generic_functions
            .is_sorted_by(|left, right| left.instructions >= right.instructions)
    );
    for function in &statistics.generic_functions {
        assert_eq!(
            function.instructions,
            function.instances.iter().map(|it| it.instructions).sum::<usize>()
        );
        for instance in &function.instances {
            let blocks =
                &module.functions.iter().find(|it| it.symbol == instance.symbol).unwrap().blocks;
            assert_eq!(
                instance.instructions,
                blocks.len() + blocks.iter().flat_map(|it| &it.instructions).count()
            );
        }
    }
    // The five instances, three plain functions, an adapter and the entry; two slots twice, and one
    // base.
    assert_eq!((statistics.functions, statistics.vtables, statistics.vtable_bytes), (10, 2, 40));
}

#[test]
fn a_chain_goes_through_globals_vtables_and_adapters() {
    let causes = why("<Cell(u8) as Base>.id#adapter");
    let steps = causes.chain(causes.matches[0]).into_iter();
    let steps: Vec<_> = steps
        .map(|it| (it.kind, &*it.name, it.needed_at.as_ref().map(|it| it.start.line)))
        .collect();
    let expected = [
        (StepKind::Function, "main", None),
        (StepKind::Global, "object", Some(16)),
        (StepKind::VTable, "<Cell(u8) as Top>", None),
        (StepKind::Adapter, "<Cell(u8) as Base>.id#adapter", None),
    ];
    assert_eq!(steps, expected);
}

#[test]
fn a_chain_is_a_shortest_one() {
    let causes = why("near");
    let steps: Vec<_> = causes
        .steps
        .iter()
        .map(|it| (&*it.name, it.needed_at.as_ref().map(|it| it.start.line)))
        .collect();
    assert_eq!(steps, [("main", None), ("near", Some(15))]);
}

#[test]
fn a_function_goes_by_many_names() {
    let id = "<Cell(u8) as Base>.id";
    for name in [
        "id",
        "Cell.id",
        "Cell(u8).id",
        "Base.id",
        id,
        "<Cell(T) as Base>.id",
        "<main::Cell(u8) as main::Base>.id",
    ] {
        assert_eq!(matched(name), [id], "{name}");
    }
    assert_eq!(matched("same"), ["same(bool)", "same(i32)"]);
    assert_eq!(matched("same(i32)"), ["same(i32)"]);
    assert_eq!(
        matched("Cell.twice"),
        ["<Cell(u8) as Base>.twice#static", "<Cell(u8) as Base>.twice#dynamic"]
    );
}

#[test]
fn a_name_without_instances_is_unreached_or_unknown() {
    let unused = why("unused");
    assert_eq!(
        (unused.steps.len(), &*unused.unreached[0].name, unused.unreached[0].location.start.line),
        (0, "unused", 10)
    );
    assert_eq!(why("List.push").unreached[0].name, "List(T).push");
    assert_eq!(why("unsued").similar, ["unused"]);
    assert_eq!(why("same(i64)").similar[0], "same(i32)");
    assert_eq!((why("zzzz").similar, why("").matches), (Vec::new(), Vec::new()));
}

#[test]
fn a_chain_may_be_of_any_length() {
    let calls: String =
        (0..5_000).map(|index| format!("fn f{index}() void {{ f{}() }}\n", index + 1)).collect();
    let snapshot = snapshot(&format!("{calls}fn f5000() void {{}}\nfn main() void {{ f0() }}"));
    let causes = snapshot.why("main.cat", "f5000").unwrap();
    assert_eq!(causes.chain(causes.matches[0]).len(), 5_002);
}
