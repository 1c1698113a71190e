//! The three formats, and the exit statuses.

use serde_json::{Value, json};

use crate::{INVALID, MISMATCH, Project, VALID, outcome};

const FORMATS: [&str; 3] = ["human", "short", "json"];
const UNSAFE: &str = "const Copied = contract { fn copy(self: *const Self) Self }
fn größe(x: *const dyn Copied) void {}
fn later() void
";

#[test]
fn a_valid_file_prints_nothing() {
    let project = Project::of(&[("main.cat", VALID), ("empty.cat", "")]);
    for format in FORMATS {
        assert_eq!(project.output(0, &format!("check --format {format} main.cat empty.cat")), "");
    }
}

#[test]
fn warnings_alone_pass_and_errors_fail() {
    let project = Project::of(&[("warned.cat", "fn later() void\n"), ("wrong.cat", INVALID)]);
    for format in FORMATS {
        assert!(
            project
                .output(0, &format!("check --format {format} warned.cat"))
                .contains("missing-body")
        );
        assert!(
            project
                .output(1, &format!("check --format {format} warned.cat wrong.cat"))
                .contains("type-mismatch")
        );
    }
}

#[test]
fn the_human_format_shows_the_source_and_a_summary() {
    let output = Project::of(&[("main.cat", UNSAFE)]).output(1, "check main.cat");
    assert!(output.starts_with("error[not-dyn-safe]: "), "{output}");
    assert!(
        output.contains("--> main.cat:2:20\n")
            && output.contains("2 | fn größe(x: *const dyn Copied) void {}\n"),
        "{output}"
    );
    assert!(
        output.contains("\nFound 1 error and 1 warning.") && !output.contains('\u{1B}'),
        "{output}"
    );
}

#[test]
fn only_the_human_format_is_ever_coloured() {
    let project = Project::of(&[("main.cat", INVALID)]);
    for format in FORMATS {
        let mut command = project.command(&format!("check --format {format} main.cat"));
        let (_, output, _) = outcome(command.env("CLICOLOR_FORCE", "1").env_remove("NO_COLOR"));
        assert_eq!(output.contains('\u{1B}'), format == "human", "{output}");
    }
}

#[test]
fn the_short_format_has_a_line_for_each_in_order_of_path() {
    let project = Project::of(&[("b.cat", INVALID), ("a.cat", INVALID)]);
    assert_eq!(
        project.output(1, "check --format short b.cat a.cat"),
        format!("a.cat{MISMATCH}b.cat{MISMATCH}")
    );
}

#[test]
fn the_json_format_has_an_object_a_line() {
    let output = Project::of(&[("main.cat", UNSAFE)]).output(1, "check --format json main.cat");
    let objects: Vec<Value> =
        output.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let fields = |object: &Value| {
        json!(["code", "severity", "file", "line", "column"].map(|name| &object[name]))
    };
    assert_eq!(
        objects.iter().map(fields).collect::<Vec<_>>(),
        [
            json!(["not-dyn-safe", "error", "main.cat", 2, 20]),
            json!(["missing-body", "warning", "main.cat", 3, 4])
        ]
    );
    assert_eq!(
        objects[0]["reasons"],
        json!([{"operation": "Copied.copy", "rule": "returns-self"}])
    );
    assert!(objects[0]["message"].as_str().unwrap().contains("`Copied`"));
}

#[test]
fn a_wrong_call_has_status_2() {
    let project = Project::of(&[("main.cat", VALID)]);
    for (arguments, cause) in [
        ("check", "<PATH>"),
        ("check --format xml main.cat", "xml"),
        ("check --threads 0 main.cat", "--threads"),
        ("check --pointer-width 16 main.cat", "16"),
        ("chekc main.cat", "check"),
    ] {
        assert!(project.refusal(arguments).contains(cause), "{arguments}");
    }
}

#[test]
fn other_commands_report_on_standard_error() {
    let project = Project::of(&[("main.cat", &format!("{INVALID}{VALID}"))]);
    for command in ["mono", "run"] {
        let expected = (1, String::new(), project.output(1, "check main.cat"));
        assert_eq!(outcome(&mut project.command(&format!("{command} main.cat"))), expected);
    }
}

#[test]
fn the_output_does_not_depend_on_the_threads() {
    let text: String = (0..600)
        .map(|index| format!("fn f{index}() i32 {{ return f{}() == 1 }}\n", index / 2))
        .collect();
    let project = Project::of(&[("main.cat", &text)]);
    let alone = project.output(1, "check --format short -j 1 main.cat");
    assert_eq!(alone.lines().count(), 600);
    assert_eq!(project.output(1, "check --format short -j 4 main.cat"), alone);
}
