//! Diagnostics as the command prints them.

use std::process::{Command, Output};

use expect_test::expect;
use tempfile::TempDir;

const BINARY: &str = env!("CARGO_BIN_EXE_catalyst");
const ESCAPE: &str = "\x1b[";

/// A folder with a `main.cat` that has one mistake.
fn project() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("main.cat"), "fn f(größe: i32) i64 { return größe }\n")
        .unwrap();
    folder
}

fn run(program: &str, arguments: &[&str], variables: &[(&str, &str)]) -> Output {
    let folder = project();
    let mut command = Command::new(program);
    for name in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE", "CI"] {
        command.env_remove(name);
    }
    command.env("TERM", "xterm").envs(variables.iter().copied());
    command.current_dir(folder.path()).args(arguments).output().unwrap()
}

fn stdout(output: &Output) -> &str {
    std::str::from_utf8(&output.stdout).unwrap()
}

#[test]
fn human_output_shows_the_fix_and_points_to_explain() {
    let output = run(BINARY, &["check", "main.cat"], &[]);
    assert_eq!(output.status.code(), Some(1));
    expect![[r#"
        error[type-mismatch]: expected `i64`, found `i32`
         --> main.cat:1:31
          |
        1 | fn f(größe: i32) i64 { return größe }
          |                  ---          ^^^^^ this is `i32`
          |                  |
          |                  `i64` is expected because of this
          |
          = note: numbers never convert by themselves
        help: convert it
          |
        1 | fn f(größe: i32) i64 { return größe as i64 }
          |                                     ++++++

        Found 1 error. For more about a code, run `catalyst explain type-mismatch`.
    "#]]
    .assert_eq(stdout(&output));
}

#[test]
fn json_has_the_fix() {
    let output = run(BINARY, &["check", "--format", "json", "main.cat"], &[]);
    let diagnostic: serde_json::Value = serde_json::from_str(stdout(&output)).unwrap();
    let edit = serde_json::json!({
        "file": "main.cat", "line": 1, "column": 36, "end_line": 1, "end_column": 36, "offset": 39, "end_offset": 39,
        "replacement": " as i64",
    });
    assert_eq!(
        diagnostic["fixes"],
        serde_json::json!([{ "title": "convert it", "edits": [edit] }])
    );

    let manual = include_str!("../../../docs/diagnostics.md");
    let mut fields = diagnostic.as_object().unwrap().keys().chain(edit.as_object().unwrap().keys());
    assert_eq!(
        fields.find(|field| !manual.contains(&format!("`{field}`"))),
        None,
        "a field is not documented"
    );
}

#[test]
fn a_pipe_gets_colour_only_on_request() {
    let is_coloured = |format, variables| {
        stdout(&run(BINARY, &["check", "--format", format, "main.cat"], variables)).contains(ESCAPE)
    };
    assert!(!is_coloured("human", &[]));
    assert!(is_coloured("human", &[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured("human", &[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
    assert!(!is_coloured("json", &[("CLICOLOR_FORCE", "1")]));
}

/// util-linux's `script` runs a command on a pseudo-terminal.
#[test]
#[cfg(target_os = "linux")]
fn a_terminal_gets_colour_unless_it_declines() {
    let is_coloured = |variables| {
        let output =
            run("script", &["-qec", &format!("'{BINARY}' check main.cat"), "/dev/null"], variables);
        assert!(stdout(&output).contains("type-mismatch"));
        stdout(&output).contains(ESCAPE)
    };
    assert!(is_coloured(&[]));
    assert!(!is_coloured(&[("NO_COLOR", "1")]));
    assert!(!is_coloured(&[("TERM", "dumb")]));
}

#[test]
fn explain_prints_a_page_or_the_list() {
    let page = run(BINARY, &["explain", "private"], &[]);
    assert!(page.status.success());
    assert_eq!(stdout(&page), format!("# private\n\n{}", catalyst::Code::Private.explanation()));

    let list = run(BINARY, &["explain"], &[]);
    assert!(list.status.success());
    assert_eq!(stdout(&list).lines().count(), catalyst::Code::ALL.len());
    assert!(
        stdout(&list)
            .lines()
            .any(|line| line.starts_with("not-dyn-safe ") && line.ends_with("cannot be erased."))
    );
}

#[test]
fn an_unknown_code_gets_the_nearest() {
    let output = run(BINARY, &["explain", "not-dyn-save"], &[]);
    assert_eq!((output.status.code(), stdout(&output)), (Some(2), ""));
    assert!(
        String::from_utf8_lossy(&output.stderr).contains("a similar value exists: 'not-dyn-safe'")
    );
}
