//! `cargo xtask dist`: a release archive for this machine.

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use anyhow::{Context, Result, ensure};

use crate::project_root;

/// Each shell, and the name under which it looks for a script.
const COMPLETIONS: [(&str, &str); 5] = [
    ("bash", "catalyst.bash"),
    ("elvish", "catalyst.elv"),
    ("fish", "catalyst.fish"),
    ("powershell", "_catalyst.ps1"),
    ("zsh", "_catalyst"),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder to put the archive in [default: target/dist]
    #[arg(short, long, value_name = "FOLDER")]
    pub output: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let folder = arguments.output.clone().unwrap_or_else(|| project_root().join("target/dist"));
    println!("{}", pack(&build_release()?, &project_root(), &folder)?.display());
    Ok(())
}

fn output_of(command: &mut Command) -> Result<Vec<u8>> {
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .with_context(|| format!("cannot start {command:?}"))?;
    ensure!(output.status.success(), "{command:?} ended with {}", output.status);
    Ok(output.stdout)
}

/// Cargo says where the binary is, as settings can move it.
fn build_release() -> Result<PathBuf> {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args([
        "build",
        "--release",
        "--locked",
        "--package=catalyst-cli",
        "--message-format=json-render-diagnostics",
    ]);
    let messages = output_of(cargo.current_dir(project_root()))?;
    let messages = serde_json::Deserializer::from_slice(&messages).into_iter::<serde_json::Value>();
    let binaries =
        messages.filter_map(|message| Some(PathBuf::from(message.ok()?["executable"].as_str()?)));
    binaries.last().context("cargo built no executable")
}

/// Writes the archive into `folder`, and gives its path. A failure leaves an earlier archive whole.
fn pack(binary: &Path, project: &Path, folder: &Path) -> Result<PathBuf> {
    let name =
        format!("catalyst-{}-{}-{}", env!("CARGO_PKG_VERSION"), env::consts::ARCH, env::consts::OS);
    fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    let staging = tempfile::tempdir_in(folder)?;
    let root = staging.path().join(&name);
    fs::create_dir_all(root.join("completions"))?;

    copy(binary, &root.join(format!("catalyst{}", env::consts::EXE_SUFFIX)))?;
    for (shell, file) in COMPLETIONS {
        fs::write(
            root.join("completions").join(file),
            output_of(Command::new(binary).args(["completions", shell]))?,
        )?;
    }
    let mut documents = vec!["README.md".into(), "docs".into()];
    for entry in fs::read_dir(project)? {
        documents.extend(
            Some(entry?.file_name()).filter(|name| name.as_encoded_bytes().starts_with(b"LICENSE")),
        );
    }
    documents
        .iter()
        .try_for_each(|document| copy(&project.join(document), &root.join(document)))?;

    output_of(Command::new("tar").args(["-czf", "archive", &name]).current_dir(&staging))?;
    let archive = folder.join(name + ".tar.gz");
    fs::rename(staging.path().join("archive"), &archive)
        .with_context(|| format!("cannot write {}", archive.display()))?;
    Ok(archive)
}

fn copy(from: &Path, to: &Path) -> Result<()> {
    if !from.is_dir() {
        return fs::copy(from, to)
            .map(drop)
            .with_context(|| format!("cannot copy {}", from.display()));
    }
    fs::create_dir(to)?;
    fs::read_dir(from)?.try_for_each(|entry| {
        let name = entry?.file_name();
        copy(&from.join(&name), &to.join(&name))
    })
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    /// `echo` stands in for the compiler, so a script holds the arguments that asked for it.
    const BINARY: &str = "/bin/echo";

    fn project() -> tempfile::TempDir {
        let project = tempfile::tempdir().unwrap();
        fs::create_dir_all(project.path().join("docs/examples")).unwrap();
        for file in ["README.md", "LICENSE-MIT", "Cargo.toml", "docs/examples/one.cat"] {
            fs::write(project.path().join(file), file).unwrap();
        }
        project
    }

    #[test]
    fn the_archive_unpacks_to_one_folder_with_all_that_a_user_needs() {
        let project = project();
        let folder = tempfile::tempdir().unwrap();
        let archive = pack(Path::new(BINARY), project.path(), folder.path()).unwrap();
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1, "nothing else is left behind");
        output_of(Command::new("tar").arg("-xzf").arg(&archive).current_dir(&folder)).unwrap();

        let root = archive.with_extension("").with_extension("");
        let mut names: Vec<_> =
            fs::read_dir(&root).unwrap().map(|entry| entry.unwrap().file_name()).collect();
        names.sort();
        assert_eq!(names, ["LICENSE-MIT", "README.md", "catalyst", "completions", "docs"]);
        assert_ne!(fs::metadata(root.join("catalyst")).unwrap().permissions().mode() & 0o100, 0);
        assert_eq!(
            fs::read_to_string(root.join("completions/_catalyst")).unwrap(),
            "completions zsh\n"
        );
        assert_eq!(
            fs::read_to_string(root.join("docs/examples/one.cat")).unwrap(),
            "docs/examples/one.cat"
        );
    }

    #[test]
    fn a_missing_document_is_named_and_an_earlier_archive_stays() {
        let project = project();
        let folder = tempfile::tempdir().unwrap();
        let archive = pack(Path::new(BINARY), project.path(), folder.path()).unwrap();
        let earlier = fs::read(&archive).unwrap();
        fs::remove_file(project.path().join("README.md")).unwrap();
        let error = pack(Path::new(BINARY), project.path(), folder.path()).unwrap_err();
        assert!(error.to_string().ends_with("README.md"), "{error}");
        assert_eq!(fs::read(&archive).unwrap(), earlier);
    }
}
