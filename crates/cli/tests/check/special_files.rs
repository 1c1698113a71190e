//! Links, pipes, and files that may not be read.

use std::{
    fs::{self, Permissions},
    os::unix::{
        fs::{MetadataExt, PermissionsExt, symlink},
        process::CommandExt,
    },
    process::Command,
};

use crate::{
    INVALID, MISMATCH, Project, VALID, outcome,
    paths::{COUNTER, importing_twice},
};

impl Project {
    pub(crate) fn link(&self, name: &str, target: &str) {
        symlink(target, self.path(name)).unwrap();
    }

    pub(crate) fn named_pipe(&self, name: &str) {
        assert!(Command::new("mkfifo").arg(self.path(name)).status().unwrap().success());
    }
}

#[test]
fn a_file_and_a_link_to_it_are_one_module() {
    let project = Project::of(&[("lib/counter.cat", COUNTER)]);
    project.link("alias.cat", "lib/counter.cat");
    project.link("alias-of-alias.cat", "alias.cat");
    project.link("linked", "lib");
    project.link("lib/again", ".");
    for spelling in
        ["alias.cat", "alias-of-alias.cat", "linked/counter.cat", "linked/again/again/counter.cat"]
    {
        project.write("main.cat", importing_twice("lib/counter.cat", spelling));
        assert_eq!(project.output(0, "run main.cat"), "true 1\n", "{spelling}");
    }
}

#[test]
fn a_linked_file_imports_from_where_it_really_is() {
    let main = importing_twice("counter.cat", "./counter.cat");
    let project = Project::of(&[
        ("lib/main.cat", &main),
        ("lib/counter.cat", COUNTER),
        ("counter.cat", INVALID),
    ]);
    project.link("alias.cat", "lib/main.cat");
    assert_eq!(project.output(0, "run alias.cat"), "true 1\n");
}

#[test]
fn a_search_reports_a_file_once_and_follows_no_link_to_a_folder() {
    let project = Project::of(&[("src/wrong.cat", INVALID), ("far/other.cat", INVALID)]);
    project.link("src/alias.cat", "wrong.cat");
    project.link("src/circle", ".");
    project.link("src/outside", "../far");
    project.link("src/.#wrong.cat", "an editor's lock");
    assert_eq!(project.output(1, "check --format short src"), format!("src/wrong.cat{MISMATCH}"));
    assert_eq!(
        project.output(1, "check --format short src/outside"),
        format!("far/other.cat{MISMATCH}")
    );
}

#[test]
fn what_is_no_file_is_refused_wherever_it_is_met() {
    let project = Project::of(&[]);
    ["dangling", "looping", "piped"]
        .iter()
        .for_each(|folder| project.write(&format!("{folder}/valid.cat"), VALID));
    project.link("dangling/it.cat", "gone.cat");
    project.link("looping/it.cat", "it.cat");
    project.named_pipe("piped/it.cat");
    for (folder, reason) in [
        ("dangling", "it is a symbolic link to `gone.cat`, which is not there"),
        ("looping", "too many levels of symbolic links"),
        ("piped", "it is not a regular file"),
    ] {
        let expected = format!("error: cannot read `{folder}/it.cat`: {reason}");
        assert_eq!(project.refusal(&format!("check {folder}/it.cat")), expected);
        assert_eq!(project.refusal(&format!("check {folder}")), expected);
        project.write("main.cat", format!("const it = import(\"{folder}/it.cat\")\n"));
        let output = project.output(1, "check --format short main.cat");
        assert!(
            output.contains("[unresolved-import]") && output.trim_end().ends_with(reason),
            "{output}"
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_name_that_is_not_unicode_is_refused() {
    use std::{ffi::OsStr, os::unix::ffi::OsStrExt};

    let project = Project::of(&[]);
    fs::write(project.0.path().join(OsStr::from_bytes(b"caf\xE9.cat")), VALID).unwrap();
    assert_eq!(
        project.refusal("check ."),
        "error: cannot read `./caf\u{FFFD}.cat`: its path is not Unicode"
    );
}

#[test]
fn what_may_not_be_read_is_refused() {
    const NOBODY: u32 = 65534;
    let project = Project::of(&[("secret.cat", VALID), ("src/locked/a.cat", VALID)]);
    let set_mode =
        |name, mode| fs::set_permissions(project.path(name), Permissions::from_mode(mode)).unwrap();
    // The superuser may read anything, and so runs a copy as someone who may not.
    assert!(
        Command::new("cp")
            .arg(env!("CARGO_BIN_EXE_catalyst"))
            .arg(project.0.path())
            .status()
            .unwrap()
            .success()
    );
    ["", "src", "catalyst"].into_iter().for_each(|name| set_mode(name, 0o755));
    ["secret.cat", "src/locked"].into_iter().for_each(|name| set_mode(name, 0));
    let outcomes = ["secret.cat", "src"].map(|path| {
        let mut command = Command::new(project.path("catalyst"));
        if fs::metadata(&project.0).unwrap().uid() == 0 {
            command.uid(NOBODY);
        }
        let (status, _, errors) = outcome(command.current_dir(&project.0).args(["check", path]));
        (status, project.relative(&errors))
    });
    set_mode("src/locked", 0o755);
    assert_eq!(outcomes[0], (2, "error: cannot read `secret.cat`: permission denied\n".into()));
    assert_eq!(outcomes[1], (2, "error: cannot search `src/locked`: permission denied\n".into()));
}
