//! `catalyst lint`: its levels and its exit status.

use crate::{Project, outcome};

const UNTIDY: &str = "const std = module(\"std\")\nfn Spare() void {}\n";
const DANGLING: &str = "pub fn f(x: i32) *const i32 => &x\n";

/// The exit status, and the severity and code of each line.
fn lint(source: &str, flags: &str) -> (i32, Vec<String>) {
    let project = Project::of(&[("main.ct", source)]);
    let (status, output, _) =
        outcome(&mut project.command(&format!("lint {flags}--format short main.ct")));
    (status, output.lines().map(|line| line.split(": ").nth(1).unwrap().into()).collect())
}

fn expect(status: i32, lines: &[&str]) -> (i32, Vec<String>) {
    (status, lines.iter().map(|&line| line.into()).collect())
}

#[test]
fn only_errors_fail() {
    let usual = ["warning[unused/import]", "warning[unused/declaration]", "info[naming/case]"];
    assert_eq!(lint(UNTIDY, ""), expect(0, &usual));
    assert_eq!(lint(DANGLING, ""), expect(1, &["error[ownership/dangling-pointer]"]));
    assert_eq!(lint("pub const wrong: i32 = true\n", ""), expect(1, &["error[type-mismatch]"]));
}

#[test]
fn flags_set_levels_and_a_name_wins_over_its_domain() {
    let flags = "--allow unused/import --deny unused --allow naming ";
    assert_eq!(lint(UNTIDY, flags), expect(1, &["error[unused/declaration]"]));
    assert_eq!(
        lint(DANGLING, "--warn ownership "),
        expect(0, &["warning[ownership/dangling-pointer]"])
    );
}

#[test]
fn an_unknown_lint_is_a_usage_error() {
    let project = Project::of(&[("main.ct", UNTIDY)]);
    let (status, output, errors) =
        outcome(&mut project.command("lint --deny unused/imports main.ct"));
    assert_eq!((status, output.as_str()), (2, ""));
    assert!(
        errors.contains("invalid value 'unused/imports'") && errors.contains("'unused/import'"),
        "{errors}"
    );
    assert_eq!(outcome(&mut project.command("lint --allow type-mismatch main.ct")).0, 2);
}
