//! Finding files.

use crate::{INVALID, MISMATCH, Project, VALID, outcome};

pub(crate) const COUNTER: &str = "pub const Token = struct {}\npub var count = 0\n";

/// A program that prints `true 1` only if two imports of [`COUNTER`] are one module.
pub(crate) fn importing_twice(first: &str, second: &str) -> String {
    format!(
        "const a = import(\"{first}\")\nconst b = import(\"{second}\")
        const same = a.Token == b.Token\nfn main() void {{ a.count += 1; print(same, b.count) }}"
    )
}

#[test]
fn two_spellings_of_a_path_are_one_module() {
    let project = Project::of(&[("lib/counter.cat", COUNTER), ("lib/wrong.cat", INVALID)]);
    project.write("main.cat", importing_twice("lib/counter.cat", "./lib/../lib//counter.cat"));
    assert_eq!(project.output(0, "run lib/../main.cat"), "true 1\n");

    let mut command =
        project.command("check --format short lib/wrong.cat ./lib//wrong.cat lib lib/../lib/");
    let expected = (1, format!("lib/wrong.cat{MISMATCH}"), String::new());
    assert_eq!(outcome(command.arg(project.path("lib/wrong.cat"))), expected);
}

#[test]
fn paths_may_be_in_any_script() {
    let main = importing_twice("мои модули/计数 😀.cat", "мои модули/./计数 😀.cat");
    let project = Project::of(&[
        ("größe.cat", &main),
        ("мои модули/计数 😀.cat", COUNTER),
        ("-خطأ.cat", INVALID),
    ]);
    assert_eq!(project.output(0, "run größe.cat"), "true 1\n");
    for paths in [".", "-- -خطأ.cat"] {
        assert_eq!(
            project.output(1, &format!("check --format short {paths}")),
            format!("-خطأ.cat{MISMATCH}")
        );
    }
}

#[test]
fn a_folder_gives_its_sources_but_for_hidden_and_ignored_ones() {
    let project = Project::of(&[(".git/HEAD", ""), (".gitignore", "out\n")]);
    for name in
        ["deep/er/a.cat", "folder.cat/b.cat", "notes.txt", ".hidden/c.cat", ".d.cat", "out/e.cat"]
    {
        project.write(name, INVALID);
    }
    assert_eq!(
        project.output(1, "check --format short ."),
        format!("deep/er/a.cat{MISMATCH}folder.cat/b.cat{MISMATCH}")
    );
    // What is named is checked, whatever it is called.
    assert_eq!(
        project.output(1, "check --format short .hidden notes.txt out"),
        format!(".hidden/c.cat{MISMATCH}notes.txt{MISMATCH}out/e.cat{MISMATCH}")
    );
}

#[test]
fn a_path_without_sources_is_refused() {
    let project = Project::of(&[("main.cat", VALID), ("docs/notes.txt", "")]);
    assert_eq!(
        project.refusal("check main.cat docs"),
        "error: there are no `.ct` or `.cat` files in `docs`"
    );
    for command in ["check", "check --format json main.cat", "mono", "run"] {
        let message = project.refusal(&format!("{command} absent.cat"));
        assert_eq!(message, "error: cannot read `absent.cat`: there is no such file or folder");
    }
    assert_eq!(
        project.refusal("run docs"),
        "error: cannot read `docs`: it is a folder without a `module.toml`"
    );
}

#[test]
fn an_import_that_cannot_be_read_is_an_error_of_the_program() {
    let project = Project::of(&[("docs/notes.txt", "")]);
    for (path, reason) in
        [("absent.cat", "there is no such file or folder"), ("docs", "it is a folder")]
    {
        project.write("main.cat", format!("const other = import(\"{path}\")\n"));
        let expected = format!(
            "main.cat:1:22: error[unresolved-import]: cannot import \"{path}\": {reason}\n"
        );
        assert_eq!(project.output(1, "check --format short main.cat"), expected);
    }
}
