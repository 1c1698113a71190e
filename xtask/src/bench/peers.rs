//! Finding the other compilers.

use std::{
    ffi::OsStr,
    path::{Path, PathBuf},
    process::Command,
};

/// A compiler that is installed.
pub struct Peer {
    /// The executable itself, and no launcher, whose own time would count.
    pub path: PathBuf,
    /// Such as `Zig 0.17.0`.
    pub title: String,
}

fn answer(program: impl AsRef<OsStr>, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program)
        .args(arguments)
        .output()
        .ok()
        .filter(|output| output.status.success())?;
    Some(String::from_utf8(output.stdout).ok()?.trim().into())
}

/// The one that is named, else `zig` on the path, else that of Python's `ziglang` package.
pub fn zig(named: Option<&Path>) -> Option<Peer> {
    let at =
        |path: PathBuf| Some(Peer { title: format!("Zig {}", answer(&path, &["version"])?), path });
    if let Some(path) = named {
        return at(std::path::absolute(path).ok()?);
    }
    let package = || answer("python3", &["-c", "import ziglang; print(ziglang.__path__[0])"]);
    at("zig".into()).or_else(|| at(Path::new(&package()?).join("zig")))
}

pub fn rustc() -> Option<Peer> {
    let path = Path::new(&answer("rustc", &["--print", "sysroot"])?).join("bin/rustc");
    let title = answer(&path, &["--version"])?.split(" (").next()?.into();
    Some(Peer { path, title })
}
