//! The items and the code of each form. `UPDATE_EXPECT=1` writes the expected texts anew.

use catalyst_hir::{Builtin, ItemKind, Load, item_tree, library_file, member, members};
use expect_test::{ExpectFile, expect_file};

use crate::{database, printer::print};

pub(crate) const FACTORIES: &str = include_str!("cases/factories.ct");
pub(crate) const NESTED: &str = include_str!("cases/nested.ct");
pub(crate) const DECLARATIONS: &str = include_str!("cases/declarations.ct");
pub(crate) const BODIES: &str = include_str!("cases/bodies.ct");

fn check(text: &str, expected: ExpectFile) {
    let (db, file) = database(text);
    assert!(
        !item_tree(&db, file).has_syntax_errors,
        "{:?}",
        catalyst_hir::parse(&db, file).errors()
    );
    expected.assert_eq(&print(&db, file));
}

#[test]
fn a_plain_factory_is_a_generic_type() {
    check(FACTORIES, expect_file!["cases/factories.hir"]);
}

#[test]
fn a_definition_in_code_is_a_nested_item() {
    check(NESTED, expect_file!["cases/nested.hir"]);
}

#[test]
fn imports_impls_defaults_and_patterns_are_items() {
    check(DECLARATIONS, expect_file!["cases/declarations.hir"]);
}

#[test]
fn bodies_resolve_their_locals() {
    check(BODIES, expect_file!["cases/bodies.hir"]);
}

#[test]
fn the_tree_lists_loads_and_conformances_in_order() {
    let (db, file) = database(
        "const A = struct(X, Y) { const B = struct(Z) {} }
        impl A as W { fn f() => include(\"a.ct\").g(module(\"std\")) }
        const std = module(\"std\")
        fn hidden(module: fn([]const u8) void) => module(\"no\")",
    );
    let tree = item_tree(&db, file);
    assert_eq!(tree.loads, [Load::Include("a.ct".into()), Load::Module("std".into())]);
    let names: Vec<&str> = tree.conformances.iter().map(|item| item.name(&db).as_str()).collect();
    assert_eq!(names, ["A as X", "A as Y", "B as Z", "A as W"]);
    assert!(!tree.has_preview);
}

#[test]
fn members_are_found_at_any_depth() {
    let (db, file) = database(
        "const A = struct(X) { const B = enum { fn f() {}, fn f() {}, const g = 1 }, fn h() {} }",
    );
    let tree = item_tree(&db, file);
    let inner = member(&db, tree.top_level[0], "B".into()).unwrap();
    let names = |parent| {
        members(&db, parent).iter().map(|item| item.name(&db).as_str()).collect::<Vec<_>>()
    };
    assert_eq!(inner.kind(&db), ItemKind::Enum);
    assert_eq!(names(tree.top_level[0]), ["B", "h"]);
    assert_eq!(names(inner), ["f", "g"]);
    assert_eq!(tree.duplicates.len(), 1);
}

#[test]
fn an_error_breaks_its_own_declaration_and_what_is_inside() {
    let (db, file) = database(
        "const A = struct { fn a() => ), fn b() => 1 }
        const B = struct { x: , fn c() void {} }
        fn d() void { const E = struct {}; ) }
        fn gated() => 1 << 2",
    );
    let broken = item_tree(&db, file).items().filter(|item| item.header(&db).is_broken);
    assert_eq!(
        broken.map(|item| item.name(&db).as_str()).collect::<Vec<_>>(),
        ["a", "B", "c", "E"]
    );
}

#[test]
fn only_the_library_names_the_primitives() {
    let (db, file) = database("");
    let library = library_file(&db, "<std>/main.ct").unwrap();
    assert_eq!(library.builtin(&db, "__print"), Some(Builtin::Print));
    assert_eq!(
        ["__print", "print", "type", "surface"].map(|name| file.builtin(&db, name)),
        [None; 4]
    );
    assert_eq!(file.builtin(&db, "u7"), Some(Builtin::OddInt { is_signed: false, bits: 7 }));
}
