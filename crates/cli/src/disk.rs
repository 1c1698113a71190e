//! Finding, reading and writing files.

use std::{
    fs::{self, File},
    io::{self, BufWriter, Read, Write},
    path::{MAIN_SEPARATOR, Path, PathBuf},
};

use catalyst::{Loaded, MAX_FILE_BYTES};

use crate::failure::Failure;

/// An I/O error in plain words.
pub(crate) fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file or folder".into(),
        _ => error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase(),
    }
}

pub(crate) fn unreadable(path: &Path, error: &io::Error) -> Failure {
    Failure::Unusable(format!("cannot read `{}`: {}", path.display(), describe(error)))
}

/// The one spelling of a path that the compiler knows it by.
pub(crate) fn canonical(path: &Path) -> io::Result<String> {
    let path = fs::canonicalize(path)?.into_os_string().into_string();
    Ok(path.map_err(|_| io::Error::other("its path is not Unicode"))?.replace(MAIN_SEPARATOR, "/"))
}

/// The compiler's loader.
pub(crate) fn load(path: &str) -> Loaded {
    let loaded = canonical(Path::new(path))
        .and_then(|real| if real == path { read(path).map(Loaded::Bytes) } else { Ok(Loaded::Link(real)) });
    loaded.unwrap_or_else(|error| Loaded::Missing(describe(&error)))
}

fn read(path: &str) -> io::Result<Vec<u8>> {
    let metadata = fs::metadata(path)?;
    // Opening a pipe or a device could wait forever.
    if !metadata.is_file() {
        return Err(io::Error::other(if metadata.is_dir() { "it is a folder" } else { "it is not a regular file" }));
    }
    let limit = MAX_FILE_BYTES as u64 + 1;
    let mut bytes = Vec::with_capacity(metadata.len().min(limit) as usize);
    File::open(path)?.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The path of a file that is named on the command line.
pub(crate) fn source_file(path: &Path) -> Result<String, Failure> {
    canonical(path).map_err(|error| unreadable(path, &error))
}

/// The files among `paths`, and the `.cat` files beneath the folders, but for hidden and git-ignored ones.
pub(crate) fn source_files(paths: &[PathBuf]) -> Result<Vec<String>, Failure> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(source_file(path)?);
            continue;
        }
        let count_before = files.len();
        for entry in ignore::WalkBuilder::new(path).parents(false).build() {
            let entry =
                entry.map_err(|error| Failure::Unusable(format!("cannot search `{}`: {error}", path.display())))?;
            if entry.path().extension().is_some_and(|extension| extension == "cat") && !entry.path().is_dir() {
                files.push(source_file(entry.path())?);
            }
        }
        if files.len() == count_before {
            return Err(Failure::Unusable(format!("there are no `.cat` files in `{}`", path.display())));
        }
    }
    files.sort_unstable();
    files.dedup();
    Ok(files)
}

/// Writes a file beside its destination and then moves it there, so that a failure leaves an earlier one whole.
pub(crate) fn write_whole(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let write_to = |file: &File| {
        let mut out = BufWriter::new(file);
        contents(&mut out).and_then(|()| out.flush())
    };
    let written = match fs::canonicalize(path) {
        Ok(device) if !device.is_file() => File::create(device).and_then(|file| write_to(&file)),
        existing => {
            let path = existing.as_deref().unwrap_or(path);
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            let draft = tempfile::Builder::new().prefix(".catalyst-").make_in(folder, |path| File::create_new(path));
            draft.and_then(|draft| write_to(draft.as_file()).and_then(|()| Ok(draft.persist(path).map(drop)?)))
        }
    };
    written.map_err(|error| Failure::Unusable(format!("cannot write `{}`: {}", path.display(), describe(&error))))
}
