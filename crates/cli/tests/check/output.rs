//! Output that cannot be written, and files that must stay whole.

use std::{
    fs::{self, Permissions},
    io,
    os::unix::fs::{FileTypeExt, PermissionsExt},
    process::Command,
    thread,
};

use crate::{INVALID, Outcome, Project, VALID, outcome};

const EARLIER: &str = "an earlier output\n";

impl Project {
    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Runs a command for which no file has room to grow. Each write to one then fails, as on a
    /// full disk.
    fn without_room(&self, arguments: &str) -> Outcome {
        let script = format!("trap '' XFSZ; ulimit -f 0; exec \"$0\" {arguments}");
        outcome(
            Command::new("sh")
                .args(["-c", &script, env!("CARGO_BIN_EXE_catalyst")])
                .current_dir(&self.0),
        )
    }
}

const PRINTING: [&str; 6] = [
    "check wrong.cat",
    "check --format short wrong.cat",
    "check --format json wrong.cat",
    "mono main.cat",
    "mono --format json main.cat",
    "run main.cat",
];

#[test]
fn a_closed_pipe_has_status_141() {
    let project = Project::of(&[("main.cat", VALID), ("wrong.cat", INVALID)]);
    for arguments in PRINTING {
        let (reader, writer) = io::pipe().unwrap();
        // A process that another test is starting may hold the reader for a moment.
        drop(reader);
        while io::Write::write(&mut &writer, b" ").is_ok() {}
        let expected =
            (141, String::new(), "error: the output was closed before all was written\n".into());
        assert_eq!(outcome(project.command(arguments).stdout(writer)), expected, "{arguments}");
    }
}

#[test]
fn a_full_disk_has_status_2() {
    let project = Project::of(&[("main.cat", VALID), ("wrong.cat", INVALID)]);
    for arguments in PRINTING {
        let expected =
            (2, String::new(), "error: cannot write the output: file too large\n".into());
        assert_eq!(project.without_room(&format!("{arguments} > out")), expected, "{arguments}");
    }
}

#[test]
fn a_failure_leaves_an_earlier_output_whole_and_nothing_else() {
    let project = Project::of(&[("main.cat", VALID), ("out.ir", EARLIER), ("wrong.cat", INVALID)]);
    assert_eq!(outcome(&mut project.command("mono wrong.cat -o out.ir")).0, 1);
    assert!(project.refusal("mono absent.cat -o out.ir").contains("absent.cat"));
    for output in ["out.ir", "new.ir"] {
        let expected =
            (2, String::new(), format!("error: cannot write `{output}`: file too large\n"));
        assert_eq!(project.without_room(&format!("mono main.cat -o {output}")), expected);
    }
    assert_eq!(project.read("out.ir"), EARLIER);
    assert_eq!(project.names(), ["main.cat", "out.ir", "wrong.cat"]);
}

#[test]
fn a_new_output_keeps_the_permissions_of_the_earlier() {
    let project = Project::of(&[("main.cat", VALID), ("out.ir", EARLIER)]);
    fs::set_permissions(project.path("out.ir"), Permissions::from_mode(0o600)).unwrap();
    assert_eq!(project.output(0, "mono main.cat -o out.ir"), "");
    assert_eq!(project.read("out.ir"), project.output(0, "mono main.cat"));
    assert_eq!(fs::metadata(project.path("out.ir")).unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn an_output_goes_through_a_link() {
    let project = Project::of(&[("main.cat", VALID), ("out/earlier.ir", EARLIER)]);
    for name in ["earlier.ir", "new.ir"] {
        project.link(name, &format!("out/{name}"));
        project.output(0, &format!("mono main.cat -o {name}"));
        assert_eq!(project.read(&format!("out/{name}")), project.output(0, "mono main.cat"));
        assert!(project.path(name).is_symlink());
    }
}

#[test]
fn an_output_goes_into_a_pipe() {
    let project = Project::of(&[("main.cat", VALID)]);
    project.named_pipe("pipe");
    let pipe = project.path("pipe");
    let reader = thread::spawn(|| fs::read_to_string(pipe).unwrap());
    project.output(0, "mono main.cat -o pipe");
    assert!(fs::metadata(project.path("pipe")).unwrap().file_type().is_fifo());
    assert_eq!(reader.join().unwrap(), project.output(0, "mono main.cat"));

    // This leads to a pipe without a name, as `/dev/stdout` does.
    project.link("standard-output", "/dev/fd/1");
    assert_eq!(
        project.output(0, "mono main.cat -o standard-output"),
        project.output(0, "mono main.cat")
    );
}

#[test]
fn an_output_that_cannot_be_is_refused() {
    let project = Project::of(&[("main.cat", VALID), ("folder/file", "")]);
    project.link("circle", "circle");
    for (output, reason) in [
        ("folder", "it is a folder"),
        ("absent/out.ir", "there is no such file or folder"),
        ("folder/file/out.ir", "its path leads through a file, and not a folder"),
        ("circle", "too many levels of symbolic links"),
    ] {
        let expected = format!("error: cannot write `{output}`: {reason}");
        assert_eq!(project.refusal(&format!("mono main.cat -o {output}")), expected);
    }
    assert!(project.refusal("mono main.cat -o main.cat").contains("is a source file"));
    assert_eq!(project.read("main.cat"), VALID);
}
