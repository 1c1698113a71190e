//! URIs, and the paths that the compiler knows their files by.

use std::{
    fs,
    path::{MAIN_SEPARATOR, Path},
    sync::{Arc, OnceLock},
};

use catalyst::{
    Compiler,
    ide::{PRELUDE_PATH, is_library_path, library_paths},
};
use gen_lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use tempfile::TempDir;

const RESERVED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// A workspace folder.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Folder {
    /// Its path as the client spells it, which may lead through links.
    spelled: String,
    pub(crate) path: String,
}

impl Folder {
    pub(crate) fn new(uri: &Uri) -> Option<Folder> {
        let spelled = file_path(uri)?;
        Some(Folder { path: canonical(&spelled), spelled: spelled.trim_end_matches('/').into() })
    }
}

#[derive(Clone, Default)]
pub(crate) struct Uris {
    pub(crate) folders: Vec<Folder>,
    /// A copy of the compiler's library for editors to open, written when first needed, and its
    /// folder's path.
    library: Arc<OnceLock<Option<(TempDir, String)>>>,
}

impl Uris {
    /// One path for all spellings of a file. A buffer that is no file gets a path that no file has.
    pub(crate) fn path(&self, uri: &Uri) -> String {
        let Some(path) = file_path(uri).map(|path| canonical(&path)) else {
            return format!("<{}>", utf8_percent_encode(&uri.0, NON_ALPHANUMERIC));
        };
        let Some(Some((_, folder))) = self.library.get() else { return path };
        library_paths()
            .find(|original| copy_path(folder, original) == path)
            .map_or(path, Into::into)
    }

    /// The URI of a file that is not open, beneath its workspace folder as the client spells that.
    pub(crate) fn uri(&self, path: &str) -> Option<Uri> {
        let path = match is_library_path(path) {
            true => &copy_path(&self.library.get_or_init(write_library).as_ref()?.1, path),
            false => path,
        };
        if let Some(encoded) = path.strip_prefix('<').and_then(|path| path.strip_suffix('>')) {
            return Some(Uri(percent_decode_str(encoded).decode_utf8_lossy().into()));
        }
        let respell = |folder: &Folder| {
            let rest = path.strip_prefix(&folder.path).filter(|rest| rest.starts_with('/'))?;
            Some(format!("{}{rest}", folder.spelled))
        };
        let path = self.folders.iter().find_map(respell).unwrap_or_else(|| path.into());
        Some(Uri(format!("file://{}", utf8_percent_encode(&path, RESERVED))))
    }

    /// Workers may outlive the main loop, so the copy cannot wait for its last owner to drop it.
    pub(crate) fn remove_library(&self) {
        if let Some(Some((folder, _))) = self.library.get() {
            let _ = fs::remove_dir_all(folder);
        }
    }
}

/// Where the copy of a library file is: `<std>/math.ct` is at `std/math.ct` in the folder.
fn copy_path(folder: &str, original: &str) -> String {
    let name =
        if original == PRELUDE_PATH { "prelude.cat" } else { &original.replace(['<', '>'], "") };
    format!("{folder}/{name}")
}

fn write_library() -> Option<(TempDir, String)> {
    let folder = tempfile::Builder::new().prefix("catalyst-").tempdir().ok()?;
    let folder_path = canonical(folder.path().to_str()?);
    let snapshot = Compiler::new().snapshot();
    for original in library_paths() {
        let file = copy_path(&folder_path, original);
        fs::create_dir_all(Path::new(&file).parent()?).ok()?;
        fs::write(&file, snapshot.source(original).ok()?.text()).ok()?;
        let mut permissions = fs::metadata(&file).ok()?.permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&file, permissions).ok()?;
    }
    Some((folder, folder_path))
}

fn file_path(uri: &Uri) -> Option<String> {
    let (_, rest) =
        uri.0.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let path = rest.strip_prefix("//localhost").or(rest.strip_prefix("//")).unwrap_or(rest);
    percent_decode_str(path).decode_utf8().ok().filter(|path| path.starts_with('/')).map(Into::into)
}

/// Resolves the links in as much of a path as exists, since a buffer need not be saved yet.
pub(crate) fn canonical(path: &str) -> String {
    let whole = Path::new(path);
    let resolve = |existing: &Path| {
        let mut resolved = fs::canonicalize(existing).ok()?;
        for part in whole.strip_prefix(existing).ok()? {
            if part == ".." { _ = resolved.pop() } else { resolved.push(part) }
        }
        Some(resolved.to_str()?.replace(MAIN_SEPARATOR, "/"))
    };
    whole.ancestors().find_map(resolve).unwrap_or_else(|| path.into())
}
