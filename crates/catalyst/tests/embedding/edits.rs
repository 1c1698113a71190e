//! After an edit, exactly the functions that it does not touch keep their symbols and compare
//! equal.

use std::collections::BTreeMap;

use catalyst::ir::Module;

use super::{compiler, module};

const PROGRAM: &str = "
const Shape = contract {
    fn area(self: *const Self) i32
    fn doubled(self: *const Self) i32 { return self.area() * 2 }
}
const Square = struct { side: i32 }
const Strip = struct { length: i32 }
impl Shape for Square { fn area(self: *const Self) i32 { return self.side * self.side } }
impl Shape for Strip { fn area(self: *const Self) i32 { return self.length } }
fn same(comptime T: type, value: T) T { return value }
fn erased(shape: *const dyn Shape) i32 { return shape.doubled() }
fn squares() i32 { return erased(&same(Square, .{ .side = 3 })) }
fn strips() i32 { return erased(&same(Strip, .{ .length = 4 })) }
fn main() void { print(squares(), strips()) }
";

/// The symbols that are new (`+`), gone (`-`) or stand for an unequal function (`~`) after an edit.
fn differences(old: &str, new: &str) -> (Vec<String>, [Module; 2]) {
    assert!(PROGRAM.contains(old));
    let mut edited = compiler(PROGRAM);
    let text = PROGRAM.replacen(old, new, 1);
    let before = module(&edited);
    edited.set_file("main.cat", &*text);
    let after = module(&edited);
    assert_eq!(after, module(&compiler(&text)), "a fresh compiler gives the same");

    let [old, new] = [&before, &after]
        .map(|it| BTreeMap::from_iter(it.functions.iter().map(|it| (&it.symbol, it))));
    let gone =
        old.keys().filter(|symbol| !new.contains_key(*symbol)).map(|symbol| format!("-{symbol}"));
    let others = new.iter().filter_map(|(symbol, function)| match old.get(symbol) {
        None => Some(format!("+{symbol}")),
        Some(earlier) => (earlier != function).then(|| format!("~{symbol}")),
    });
    (gone.chain(others).collect(), [before, after])
}

#[test]
fn a_line_above_moves_only_the_origins() {
    let (changed, [before, after]) = differences("\n", "\n// A comment.\n");
    assert_eq!(changed, [""; 0]);
    assert_eq!(before.vtables, after.vtables);
    assert!(
        before.origins.iter().all(|(symbol, origin)| after.origins[symbol].line == origin.line + 1)
    );
}

#[test]
fn a_new_function_disturbs_only_its_caller() {
    assert_eq!(differences("fn same", "fn unused() void {}\nfn same").0, [""; 0]);
    let (changed, _) = differences(
        "fn main() void { ",
        "fn flag() bool { return same(bool, true) }\nfn main() void { flag(); ",
    );
    assert_eq!(changed, ["+main::flag", "~main::main", "+main::same(bool)"]);
}

#[test]
fn a_changed_body_changes_its_own_instances() {
    assert_eq!(
        differences("self.length }", "self.length + 1 }").0,
        ["~<main::Strip as main::Shape>.area"]
    );
    let defaults =
        ["Square", "Strip"].map(|ty| format!("~<main::{ty} as main::Shape>.doubled#dynamic"));
    assert_eq!(differences("* 2", "* 3").0, defaults);
}

#[test]
fn a_changed_struct_changes_the_functions_that_depend_on_its_layout() {
    let (changed, _) = differences("struct { side: i32 }", "struct { id: i64 = 0, side: i32 }");
    assert_eq!(
        changed,
        ["~<main::Square as main::Shape>.area", "~main::same(main::Square)", "~main::squares"]
    );
}

#[test]
fn a_new_slot_changes_the_callers_of_later_slots() {
    let (changed, _) = differences(
        "    fn doubled",
        "    fn id(self: *const Self) i32 { return 0 }\n    fn doubled",
    );
    let [square, strip] =
        ["Square", "Strip"].map(|ty| format!("+<main::{ty} as main::Shape>.id#dynamic"));
    assert_eq!(changed, [&square, &strip, "~main::erased"]);
}
