//! Sources as people save them.

use std::fs::File;

use crate::Project;

const PROGRAM: &str = "// Größe, in any script.
const Größe = struct { 边: i32 }
fn main() void {
    const число = Größe{ .边 = 3 }
    print(\"“café” 😀\", число.边 +
        1)
}
";

/// The ways to save a text that do not change its meaning, its lines or its columns.
fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{FEFF}{text}");
    let windows = marked.replace('\n', "\r\n");
    let endings = ["\r\n", "\r", "\n"].iter().cycle();
    vec![
        ("a byte-order mark", marked.clone().into()),
        ("UTF-16 LE with CRLF", windows.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16 BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        (
            "mixed line endings",
            text.lines()
                .zip(endings)
                .flat_map(|(line, end)| [line, end])
                .collect::<String>()
                .into(),
        ),
        ("tabs", text.replace("    ", "\t\t\t\t").into()),
        ("trailing spaces", text.replace('\n', " \t\n").into()),
        ("no last newline", text.trim_end().into()),
    ]
}

#[test]
fn every_saving_gives_the_same_program() {
    let project = Project::of(&[("main.cat", PROGRAM)]);
    let ir = project.output(0, "mono main.cat");
    for (saving, bytes) in savings(PROGRAM) {
        project.write("main.cat", bytes);
        assert_eq!(project.output(0, "run main.cat"), "“café” 😀 4\n", "{saving}");
        assert_eq!(project.output(0, "mono main.cat"), ir, "{saving}");
    }
}

#[test]
fn every_saving_gives_the_same_diagnostics() {
    let wrong = PROGRAM.replace("число.边", "число.角");
    let project = Project::of(&[("main.cat", &wrong)]);
    let short = project.output(1, "check --format short main.cat");
    assert!(short.starts_with("main.cat:5:29: error[unknown-member]"), "{short}");
    for (saving, bytes) in savings(&wrong) {
        project.write("main.cat", bytes);
        assert_eq!(project.output(1, "check --format short main.cat"), short, "{saving}");
        let shown = project.output(1, "check main.cat");
        assert!(
            shown.contains("main.cat:5:29") && shown.contains("число.角") && !shown.contains('\r'),
            "{shown}"
        );
    }
}

#[track_caller]
fn is_refused(bytes: &[u8], place_and_code: &str, cause: &str) {
    let project = Project::of(&[(
        "main.cat",
        "const other = import(\"other.cat\")\nconst used = other.thing\n",
    )]);
    project.write("other.cat", bytes);
    // Its importer adds nothing to the one error.
    for root in ["other.cat", "main.cat"] {
        let output = project.output(1, &format!("check --format short {root}"));
        assert!(
            output.starts_with(&format!("other.cat:{place_and_code}")) && output.contains(cause),
            "{output}"
        );
        assert_eq!(output.lines().count(), 1, "{output}");
    }
    assert!(project.output(1, "check other.cat").contains(cause));
}

#[test]
fn other_encodings_are_named() {
    let code = "error[invalid-encoding]";
    is_refused(b"\r\n// caf\xE9\r\n", &format!("2:7: {code}"), "legacy code page");
    is_refused(b"// \x93\xFA\x96\x7B\n", &format!("1:4: {code}"), "legacy code page");
    is_refused(b"f\0n\0 \0", &format!("1:1: {code}"), "UTF-16 without a byte-order mark");
    is_refused(b"\xFF\xFE\0\0f\0\0\0", &format!("1:1: {code}"), "UTF-32");
    is_refused(b"\xFF\xFE\n\0f", &format!("2:1: {code}"), "half of a character");
    is_refused(b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR", &format!("1:1: {code}"), "binary");
}

#[test]
fn what_a_word_processor_puts_in_is_named() {
    for (value, cause) in [
        ("“text”", "curly quote"),
        ("‘a’", "curly quote"),
        ("\u{A0}1", "no-break space"),
        ("−1", "minus sign"),
        ("\u{200B}1", "invisible character"),
        ("\u{FEFF}1", "byte-order mark"),
    ] {
        is_refused(format!("pub const thing = {value}\n").as_bytes(), "1:19: error[syntax]", cause);
    }
}

#[test]
fn a_file_past_the_limit_is_not_read_whole() {
    let project = Project::of(&[]);
    // It is sparse, so it takes no room.
    File::create(project.path("huge.cat")).unwrap().set_len(1 << 30).unwrap();
    let output = project.output(1, "check huge.cat");
    assert!(
        output.starts_with("error[limit-exceeded]")
            && output.contains("64 MiB")
            && output.len() < 500,
        "{output}"
    );
}
