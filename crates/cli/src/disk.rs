//! Finding, reading and writing files.

use std::{
    fs::{self, File},
    io::{self, BufWriter, Read, Write},
    path::{MAIN_SEPARATOR, Path, PathBuf},
};

use catalyst::{Loaded, MANIFEST_NAME, MAX_FILE_BYTES, Options, SOURCE_EXTENSIONS, Snapshot};

use crate::failure::Failure;

const NOT_REGULAR: &str = "it is not a regular file";

/// An I/O error in plain words.
pub(crate) fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file or folder".into(),
        io::ErrorKind::IsADirectory => "it is a folder".into(),
        io::ErrorKind::NotADirectory => "its path leads through a file, and not a folder".into(),
        _ => {
            let message = error.to_string();
            message
                .split_once(" (os error")
                .map_or_else(|| message.clone(), |(words, _)| words.to_lowercase())
        }
    }
}

pub(crate) fn unreadable(path: &Path, error: &io::Error) -> Failure {
    Failure::Unusable(format!("cannot read `{}`: {}", path.display(), describe(error)))
}

/// The one spelling of a path that the compiler knows it by.
pub(crate) fn canonical(path: &Path) -> io::Result<String> {
    let path = fs::canonicalize(path)
        .map_err(|error| explain_absence(path, error))?
        .into_os_string()
        .into_string();
    Ok(path.map_err(|_| io::Error::other("its path is not Unicode"))?.replace(MAIN_SEPARATOR, "/"))
}

/// Whoever can see a link in its folder would not believe that there is no such file.
fn explain_absence(path: &Path, error: io::Error) -> io::Error {
    match fs::read_link(path) {
        // The link that a shell passes for `<(command)` leads to a pipe, which has no path.
        Ok(_) if path.exists() => io::Error::other(NOT_REGULAR),
        Ok(target) if error.kind() == io::ErrorKind::NotFound => io::Error::other(format!(
            "it is a symbolic link to `{}`, which is not there",
            target.display()
        )),
        _ => error,
    }
}

/// The compiler's loader.
pub(crate) fn load(path: &str) -> Loaded {
    let loaded = canonical(Path::new(path)).and_then(|real| {
        if real == path { read(path).map(Loaded::Bytes) } else { Ok(Loaded::Link(real)) }
    });
    loaded.unwrap_or_else(|error| match error.kind() {
        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => Loaded::Missing(describe(&error)),
        _ => Loaded::Unreadable(describe(&error)),
    })
}

fn read(path: &str) -> io::Result<Vec<u8>> {
    let metadata = fs::metadata(path)?;
    // Opening a pipe or a device could wait forever.
    if !metadata.is_file() {
        return Err(io::Error::other(if metadata.is_dir() {
            "it is a folder"
        } else {
            NOT_REGULAR
        }));
    }
    let limit = MAX_FILE_BYTES as u64 + 1;
    let mut bytes = Vec::with_capacity(metadata.len().min(limit) as usize);
    File::open(path)?.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Whether a path has the name of a source file or a manifest.
pub(crate) fn is_input(path: &Path) -> bool {
    is_source(path) || path.ends_with(MANIFEST_NAME)
}

fn is_source(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| SOURCE_EXTENSIONS.iter().any(|&known| extension == known))
}

fn is_module(folder: &Path) -> bool {
    folder.join(MANIFEST_NAME).symlink_metadata().is_ok()
}

/// The path of a file that is named on the command line. A module's folder or manifest stands for
/// its main file.
pub(crate) fn source_file(path: &Path) -> Result<String, Failure> {
    if is_module(path) {
        return main_file(&path.join(MANIFEST_NAME));
    }
    if path.is_dir() {
        let folder = path.display();
        return Err(Failure::Unusable(format!(
            "cannot read `{folder}`: it is a folder without a `{MANIFEST_NAME}`"
        )));
    }
    if path.ends_with(MANIFEST_NAME) {
        main_file(path)
    } else {
        canonical(path).map_err(|error| unreadable(path, &error))
    }
}

/// A manifest that names no main file stands for itself, so that the command reports its errors.
fn main_file(manifest: &Path) -> Result<String, Failure> {
    let manifest = canonical(manifest).map_err(|error| unreadable(manifest, &error))?;
    Ok(Snapshot::load(Options::new().loader(load)).main_file(&manifest).unwrap_or(manifest))
}

/// The files among `paths`, the main files of modules, and the sources beneath other folders, but
/// for hidden and git-ignored ones.
///
/// Links to folders are followed only where they are named, as they may lead in a circle or far
/// outside the project.
pub(crate) fn source_files(paths: &[PathBuf]) -> Result<Vec<String>, Failure> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() || is_module(path) {
            files.push(source_file(path)?);
            continue;
        }
        let count_before = files.len();
        for entry in ignore::WalkBuilder::new(path).parents(false).build() {
            let entry = entry.map_err(|error| unsearchable(path, &error))?;
            if is_source(entry.path()) && !entry.path().is_dir() {
                files.push(source_file(entry.path())?);
            }
        }
        if files.len() == count_before {
            return Err(Failure::Unusable(format!(
                "there are no `.ct` or `.cat` files in `{}`",
                path.display()
            )));
        }
    }
    files.sort_unstable();
    files.dedup();
    Ok(files)
}

fn unsearchable(folder: &Path, error: &ignore::Error) -> Failure {
    let reason = match error {
        ignore::Error::WithPath { path, err } => return unsearchable(path, err),
        ignore::Error::WithDepth { err, .. } => return unsearchable(folder, err),
        // Its own message would name the path once more.
        ignore::Error::Io(error) => describe(&error.kind().into()),
        _ => error.to_string(),
    };
    Failure::Unusable(format!("cannot search `{}`: {reason}", folder.display()))
}

/// Writes a file beside its destination and then moves it there, so that a failure leaves an
/// earlier one whole.
pub(crate) fn write_whole(
    path: &Path,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    let write_to = |file: &File| {
        let mut out = BufWriter::new(file);
        contents(&mut out).and_then(|()| out.flush())
    };
    let written = match fs::metadata(path) {
        // A pipe or a device must stay what it is.
        Ok(special) if !special.is_file() => File::create(path).and_then(|file| write_to(&file)),
        earlier => destination(path).and_then(|path| {
            let folder = path
                .parent()
                .filter(|folder| !folder.as_os_str().is_empty())
                .unwrap_or(Path::new("."));
            let draft = tempfile::Builder::new()
                .prefix(".catalyst-")
                .make_in(folder, |path| File::create_new(path))?;
            if let Ok(earlier) = earlier {
                // Some file systems have no permissions to keep.
                let _ = draft.as_file().set_permissions(earlier.permissions());
            }
            write_to(draft.as_file())?;
            Ok(draft.persist(&path).map(drop)?)
        }),
    };
    written.map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::Unusable(format!("cannot write `{}`: {}", path.display(), describe(&error))),
    })
}

/// Where writing to a path puts a file: at the end of its links, even if nothing is there yet.
fn destination(path: &Path) -> io::Result<PathBuf> {
    match fs::canonicalize(path) {
        // Links in a circle give another error, so this ends.
        Err(error) if error.kind() == io::ErrorKind::NotFound => fs::read_link(path)
            .map_or_else(|_| Ok(path.into()), |target| destination(&path.with_file_name(target))),
        resolved => resolved,
    }
}
