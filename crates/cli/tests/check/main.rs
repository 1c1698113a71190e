//! `catalyst check` as a user runs it, and how every command treats files and output.

mod formats;
mod lints;
mod modules;
#[cfg(unix)]
mod output;
mod paths;
mod sources;
#[cfg(unix)]
mod special_files;

use std::{fs, path::PathBuf, process::Command};

use tempfile::TempDir;

const VALID: &str = "fn main() void { print(7) }\n";
const INVALID: &str = "const wrong: i32 = true\n";
/// What the short format says of [`INVALID`], after its path.
const MISMATCH: &str = ":1:20: error[type-mismatch]: expected `i32`, found `bool`\n";

/// An exit status, the output and the errors.
type Outcome = (i32, String, String);

fn outcome(command: &mut Command) -> Outcome {
    let run = command.output().unwrap();
    (
        run.status.code().unwrap(),
        String::from_utf8(run.stdout).unwrap(),
        String::from_utf8(run.stderr).unwrap(),
    )
}

struct Project(TempDir);

impl Project {
    fn of(files: &[(&str, &str)]) -> Project {
        let project = Project(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    /// The arguments are separated by spaces.
    fn command(&self, arguments: &str) -> Command {
        let mut catalyst = Command::new(env!("CARGO_BIN_EXE_catalyst"));
        catalyst.current_dir(&self.0).args(arguments.split(' ')).env_remove("CLICOLOR_FORCE");
        catalyst
    }

    /// The output of a command that must end with this status, and say nothing on standard error.
    #[track_caller]
    fn output(&self, status: i32, arguments: &str) -> String {
        let (found, output, errors) = outcome(&mut self.command(arguments));
        assert_eq!((found, &*errors), (status, ""), "{output}");
        output
    }

    /// The message of a command that cannot be carried out, with the project's own path taken out.
    #[track_caller]
    fn refusal(&self, arguments: &str) -> String {
        let (status, output, errors) = outcome(&mut self.command(arguments));
        assert_eq!((status, &*output), (2, ""), "{errors}");
        self.relative(errors.trim_end())
    }

    fn relative(&self, text: &str) -> String {
        text.replace(&format!("{}/", self.0.path().canonicalize().unwrap().display()), "")
    }
}
