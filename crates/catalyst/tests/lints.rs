//! The lints' pages and fixes, and the sources that must be free of lints.

use std::{collections::BTreeSet, fs, path::Path};

use catalyst::{Code, Compiler, Diagnostic, LintLevels};

fn lint(source: &str) -> Vec<Diagnostic> {
    let mut compiler = Compiler::new();
    compiler.set_file("main.ct", source);
    compiler.snapshot().lint(&["main.ct"], &LintLevels::new()).unwrap()
}

fn codes(source: &str) -> BTreeSet<Code> {
    lint(source).iter().map(|diagnostic| diagnostic.code).collect()
}

fn lint_codes() -> impl Iterator<Item = Code> {
    Code::ALL.iter().copied().filter(|code| code.lint_domain().is_some())
}

fn summaries(diagnostics: &[Diagnostic]) -> Vec<String> {
    diagnostics
        .iter()
        .map(|it| format!("{}:{}: {}", it.location.file, it.location.start.line, it.message))
        .collect()
}

#[test]
fn each_wrong_example_gets_its_lint_and_each_mended_one_none() {
    for code in lint_codes() {
        let blocks: Vec<&str> = code.explanation().split("```").skip(1).step_by(2).collect();
        let [wrong, mended] = [0, 1].map(|index| blocks[index].strip_prefix("catalyst\n").unwrap());
        let implied = (code == Code::ConstResourceBinding).then_some(Code::MissingCleanup);
        assert_eq!(codes(wrong), [code].into_iter().chain(implied).collect(), "{code}");
        assert_eq!(summaries(&lint(mended)), [""; 0], "{code}");

        let mut compiler = Compiler::new();
        compiler.set_file("main.ct", wrong);
        assert_eq!(compiler.snapshot().check(&["main.ct"]).unwrap(), [], "`check` has no lints");
    }
}

#[test]
fn the_manual_lists_each_lint_at_its_level() {
    let manual = include_str!("../../../docs/lints.md");
    for code in lint_codes() {
        let row = format!("| `{code}` | {} |", LintLevels::new().severity(code).unwrap().name());
        assert!(manual.contains(&row), "{row}");
    }
}

#[test]
fn each_fix_leaves_a_program_without_lints() {
    let cases = [
        (
            "pub fn f(given: Box(i32)) i32 {\n    var b = move given // mine\n    b.ptr().*\n}\n",
            "pub fn f(given: Box(i32)) i32 {\n    var b = move given // mine\n    defer b.dispose()\n    b.ptr().*\n}\n",
        ),
        (
            "pub fn f(given: Box(i32)) i32 {\n    const b = move given\n    b.ptr_const().*\n}\n",
            "pub fn f(given: Box(i32)) i32 {\n    var b = move given\n    defer b.dispose()\n    b.ptr_const().*\n}\n",
        ),
        (
            "pub fn f(x: i32) i32 {\n    f(x)\n    1\n}\n",
            "pub fn f(x: i32) i32 {\n    _ = f(x)\n    1\n}\n",
        ),
        ("pub fn f() void { for i in 0..2 {} }", "pub fn f() void { for _ in 0..2 {} }"),
        ("const std = module(\"std\")\npub const a = 1\n", "pub const a = 1\n"),
        ("import module(\"std\").math\r\npub const a = 1\r\n", "pub const a = 1\r\n"),
        (
            "pub fn f(x: ?bool) bool => if x { x } else { true }",
            "pub fn f(x: ?bool) bool => if const x { x } else { true }",
        ),
        (
            "pub fn f(x: *?bool) void { while x.* {} }",
            "pub fn f(x: *?bool) void { while x.* != null {} }",
        ),
        ("pub fn f(x: ?bool) bool => not x", "pub fn f(x: ?bool) bool => not (x != null)"),
        ("pub fn f(x: u8) => x", "pub fn f(x: u8) u8 => x"),
    ];
    for (wrong, expected) in cases {
        let lints = lint(wrong);
        assert!(!lints.is_empty(), "{wrong}");
        for diagnostic in lints {
            let mut fixed = wrong.to_string();
            let fix = diagnostic.fixes.first().unwrap_or_else(|| panic!("no fix in {wrong}"));
            for edit in fix.edits.iter().rev() {
                fixed.replace_range(edit.location.bytes.clone(), &edit.replacement);
            }
            assert_eq!(fixed, expected);
        }
        assert_eq!(summaries(&lint(expected)), [""; 0]);
    }
}

#[test]
fn no_cleanup_is_offered_where_it_could_do_harm() {
    for body in [
        "b.ptr()",
        "if c { b.dispose() }\n    other",
        "var kept = b.ptr()\n    if c { kept = other }\n    kept",
    ] {
        let lints = lint(&format!(
            "pub fn f(given: Box(i32), c: bool, other: *i32) *i32 {{\n    var b = move given\n    {body}\n}}\n"
        ));
        assert_eq!(
            lints.iter().map(|it| (it.code, it.fixes.len())).collect::<Vec<_>>(),
            [(Code::MissingCleanup, 0)]
        );
    }
}

#[test]
fn a_declaration_with_an_error_gets_no_lints() {
    let source = "pub fn broken() i32 {\n    const spare = 1\n    true\n}\nfn unused() void {}\n";
    assert_eq!(codes(source), [Code::TypeMismatch, Code::UnusedDeclaration].into());
}

#[test]
fn a_dependency_and_the_dialect_get_no_lints() {
    let mut compiler = Compiler::new();
    let manifest = |name| format!("name = '{name}'\nversion = '1'\nmain = 'main.ct'\n");
    compiler.set_file(
        "app/module.toml",
        manifest("app") + "[dependencies]\ndsp = { path = '../dsp' }\n",
    );
    compiler.set_file("app/main.ct", "pub const dsp = module(\"dsp\")\nfn mine() void {}\n");
    compiler.set_file("dsp/module.toml", manifest("dsp"));
    compiler.set_file("dsp/main.ct", "fn theirs() void {}\n");
    compiler.set_file("old.cat", "fn Unused() void {}\n");
    let lints =
        compiler.snapshot().lint(&["app/module.toml", "old.cat"], &LintLevels::new()).unwrap();
    assert_eq!(summaries(&lints), ["app/main.ct:2: `mine` is never used"]);
}

#[test]
fn the_library_has_no_lints() {
    let paths: Vec<&str> = catalyst::ide::library_paths().collect();
    let lints = Compiler::new().snapshot().lint(&paths, &LintLevels::new()).unwrap();
    assert_eq!(summaries(&lints), [""; 0]);
}

#[test]
fn the_examples_have_no_lints() {
    let mut compiler = Compiler::new();
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/examples");
    let mut pending = vec![examples.clone()];
    let mut roots = Vec::new();
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(fs::read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|it| it == "ct" || it == "toml") {
            let name = path.strip_prefix(&examples).unwrap().to_string_lossy().replace('\\', "/");
            compiler.set_file(&name, fs::read_to_string(&path).unwrap());
            roots.push(name);
        }
    }
    assert!(!roots.is_empty());
    assert_eq!(summaries(&compiler.snapshot().lint(&roots, &LintLevels::new()).unwrap()), [""; 0]);
}
