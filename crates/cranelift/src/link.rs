//! Running the system's linker. This is all the I/O that the crate does.

use std::{
    env, fs,
    path::Path,
    process::{Command, Stdio},
};

use crate::Error;

/// Links an object from [`compile`](crate::compile) with the C library, and writes the executable.
///
/// The linker is `cc`, or what the environment variable `CC` holds: a path, or a command with
/// arguments.
///
/// # Errors
///
/// If the linker is missing or fails. It may then have removed or damaged what was at `executable`.
pub fn link(object: &[u8], executable: &Path) -> Result<(), Error> {
    let folder = tempfile::tempdir().map_err(Error::TemporaryFile)?;
    let object_path = folder.path().join("program.o");
    fs::write(&object_path, object).map_err(Error::TemporaryFile)?;

    let linker = env::var("CC")
        .ok()
        .filter(|linker| !linker.trim().is_empty())
        .unwrap_or_else(|| "cc".into());
    let words = if Path::new(&linker).is_file() {
        vec![&*linker]
    } else {
        linker.split_whitespace().collect()
    };
    let mut command = Command::new(words[0]);
    command
        .arg(&object_path)
        .args(&words[1..])
        .args(["-lm", "-pthread", "-o"])
        .arg(executable)
        .stdin(Stdio::null());
    let result = match command.output() {
        Ok(result) => result,
        Err(cause) => return Err(Error::LinkerMissing { linker, cause }),
    };
    if result.status.success() && executable.exists() {
        return Ok(());
    }
    let printed = String::from_utf8_lossy(&[result.stdout, result.stderr].concat()).into_owned();
    let printed = printed.replace(&*object_path.to_string_lossy(), "program.o");
    let summary = if result.status.success() {
        "it wrote no executable".into()
    } else {
        result.status.to_string()
    };
    Err(Error::LinkerFailed { linker, output: format!("{summary}\n{printed}").trim_end().into() })
}
