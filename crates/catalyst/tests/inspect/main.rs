//! Layouts, surfaces, implementers and instances, through the library.

mod agreement;
mod constraints;
mod impls;
mod instances;

use catalyst::{
    Compiler, Error, Snapshot,
    inspect::{Layout, LayoutKind},
    ir::Target,
};

fn compiler(source: &str) -> Compiler {
    let mut compiler = Compiler::new();
    compiler.set_file("main.cat", source);
    compiler
}

fn snapshot(source: &str) -> Snapshot {
    compiler(source).snapshot()
}

const TYPES: &str = "
    const Record = struct { flag: bool, name: []const u8, count: u16 }
    const Token = enum(comptime T: type) { end, small: u8, large: T }
    const Marked = contract {}
    const Object = dyn (Marked & Any)
    const Limit = 4
    var counter = 0
    fn main() void {}";

fn layout(target: Target, text: &str) -> Layout {
    let mut compiler = compiler(TYPES);
    compiler.set_target(target);
    compiler.snapshot().inspect("main.cat", text).unwrap().layout.unwrap()
}

fn summary(target: Target, text: &str) -> String {
    let layout = layout(target, text);
    let parts = layout.parts.iter().map(|part| {
        let tag = part.tag.map(|tag| format!("{tag}=")).unwrap_or_default();
        format!(", {tag}{}: {} +{}..{}", part.name, part.ty, part.offset, part.offset + part.size)
    });
    format!("{}/{}{}", layout.size, layout.align, parts.collect::<String>())
}

#[test]
fn layouts_follow_c_on_both_targets() {
    for (text, wide, narrow) in [
        ("usize", "8/8", "4/4"),
        (
            "Record",
            "32/8, flag: bool +0..1, name: []const u8 +8..24, count: u16 +24..26",
            "16/4, flag: bool +0..1, name: []const u8 +4..12, count: u16 +12..14",
        ),
        (
            "Token(*i8)",
            "16/8, tag: u8 +0..1, 0=end: void +8..8, 1=small: u8 +8..9, 2=large: *i8 +8..16",
            "8/4, tag: u8 +0..1, 0=end: void +4..4, 1=small: u8 +4..5, 2=large: *i8 +4..8",
        ),
        (
            "?*Object",
            "24/8, data: *opaque +0..8, vtable: Any +8..16, vtable: Marked +16..24",
            "12/4, data: *opaque +0..4, vtable: Any +4..8, vtable: Marked +8..12",
        ),
        (
            "[]i16",
            "16/8, data: *i16 +0..8, len: usize +8..16",
            "8/4, data: *i16 +0..4, len: usize +4..8",
        ),
        ("[3]Record", "96/8, [0]: Record +0..32", "48/4, [0]: Record +0..16"),
    ] {
        assert_eq!(
            [summary(Target::Bits64, text), summary(Target::Bits32, text)],
            [wide, narrow],
            "{text}"
        );
    }
    assert_eq!(
        summary(Target::Bits64, "?u16"),
        "4/2, tag: u8 +0..1, 0=null: void +2..2, 1=some: u16 +2..4"
    );
    assert_eq!(
        summary(Target::Bits64, "u8!AllocError"),
        "8/4, tag: u8 +0..1, 0=ok: u8 +4..5, 1=error: AllocError +4..8"
    );
}

#[test]
fn only_an_optional_pointer_goes_without_a_tag() {
    let kinds = ["*i8", "?*i8", "?[]i8", "??*i8", "?*Object", "[2]i8"]
        .map(|text| layout(Target::Bits64, text));
    use LayoutKind::*;
    assert_eq!(
        kinds.map(|layout| (layout.kind, layout.is_nullable)),
        [
            (Scalar, false),
            (Scalar, true),
            (Slice, true),
            (Tagged, false),
            (FatPointer, true),
            (Array { length: 2 }, false)
        ]
    );
}

#[test]
fn a_type_brings_the_constraints_that_it_erases() {
    let erased = |text| {
        let inspection = snapshot(TYPES).inspect("main.cat", text).unwrap();
        (
            inspection.layout.is_some(),
            inspection.constraints.into_iter().map(|it| it.name).collect::<Vec<_>>().join("; "),
        )
    };
    assert_eq!(erased("Box(Object)"), (true, "Any & Marked".into()));
    assert_eq!(erased("Object"), (false, "Any & Marked".into()));
    assert_eq!(erased("opaque"), (false, String::new()));
    assert_eq!(
        erased("*const fn(*dyn Any, *dyn Allocator) *dyn Any"),
        (true, "Any; Allocator".into())
    );
    assert_eq!(erased("*dyn Iterator(*dyn Any)"), (true, "Iterator(*dyn Any)".into()));
    assert_eq!(erased("*dyn Marked"), (false, "Marked".into()));
}

#[test]
fn what_is_no_type_says_why() {
    for (text, reason) in [
        (" ", "found nothing"),
        ("Token", "`Token` is generic; give it its arguments, as in `Token(T)`"),
        ("Iterator", "as in `Iterator(Item)`"),
        ("Limit", "`Limit` is a value of type `i32`"),
        ("main", "`main` is a function"),
        ("Recrod", "`Recrod` is not declared"),
        ("*const", "the text ends"),
        ("i32\nconst x = 1", "expected one"),
        ("*Marked", "Marked"),
        ("[1099511627776]u16", "large"),
    ] {
        match snapshot(TYPES).inspect("main.cat", text) {
            Err(Error::NotAType(message)) => assert!(message.contains(reason), "{text}: {message}"),
            other => panic!("{text}: {other:?}"),
        }
    }
}

#[test]
fn a_file_with_errors_or_none_at_all_gives_no_answer() {
    let snapshot = snapshot("fn main() i32 { return true }");
    let invalid = Some(Error::Invalid(snapshot.check(&["main.cat"]).unwrap()));
    assert_eq!(snapshot.inspect("main.cat", "i32").err(), invalid);
    assert_eq!(snapshot.statistics("main.cat").err(), invalid);
    assert_eq!(snapshot.why("main.cat", "main").err(), invalid);
    assert!(matches!(snapshot.inspect("other.cat", "i32"), Err(Error::Unreadable { .. })));
}

#[test]
fn answers_follow_edits() {
    let mut compiler = compiler("const Cell = struct { value: u8 }");
    let size = |compiler: &Compiler| {
        compiler.snapshot().inspect("main.cat", "Cell").map(|it| it.layout.unwrap().size)
    };
    assert_eq!(size(&compiler), Ok(1));
    compiler.set_file("main.cat", "const Cell = [5]u16");
    assert_eq!(size(&compiler), Ok(10));
    compiler.set_file("main.cat", "");
    assert!(matches!(size(&compiler), Err(Error::NotAType(_))));
}
