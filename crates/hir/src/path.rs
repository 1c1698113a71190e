//! Paths, which are separated by `/` on every system.

/// Drops the empty, `.` and `..` parts of a `/`-separated path.
pub fn normalize_path(path: &str) -> String {
    let is_absolute = path.starts_with('/');
    let mut parts = Vec::new();
    for part in path.split('/') {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|&last| last != "..") => _ = parts.pop(),
            ".." if is_absolute => {}
            _ => parts.push(part),
        }
    }
    format!("{}{}", if is_absolute { "/" } else { "" }, parts.join("/"))
}

/// The way from a normalized folder to a normalized path, or the path itself if just one of them is
/// absolute.
pub fn relative_path(folder: &str, path: &str) -> String {
    if folder.starts_with('/') != path.starts_with('/') || crate::is_library_path(path) {
        return path.into();
    }
    let parts = |path| str::split(path, '/').filter(|part| !part.is_empty());
    let shared = parts(folder).zip(parts(path)).take_while(|(left, right)| left == right).count();
    parts(folder)
        .skip(shared)
        .map(|_| "..")
        .chain(parts(path).skip(shared))
        .collect::<Vec<_>>()
        .join("/")
}

/// The folder of a normalized path, with its last `/`. It is empty if the path is a bare name.
pub(crate) fn folder_of(path: &str) -> &str {
    &path[..path.rfind('/').map_or(0, |slash| slash + 1)]
}

/// The normalized path that `path` names when it is written in the file at `origin`.
pub(crate) fn resolve_path(origin: &str, path: &str) -> String {
    let folder = if path.starts_with('/') { "" } else { folder_of(origin) };
    normalize_path(&format!("{folder}{path}"))
}

/// Whether a relative path names something inside the folder that it starts from.
pub(crate) fn stays_inside(path: &str) -> bool {
    !matches!(normalize_path(path).split('/').next(), Some("" | ".."))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_path_agree() {
        assert_eq!(normalize_path("/a/./b//../c.cat"), "/a/c.cat");
        assert_eq!(normalize_path("/../a.cat"), "/a.cat");
        assert_eq!(normalize_path("a/../../../b.cat"), "../../b.cat");
    }

    #[test]
    fn relative_paths_go_up_and_down() {
        assert_eq!(relative_path("/a/b", "/a/b/c/d.cat"), "c/d.cat");
        assert_eq!(relative_path("/a/b", "/a/bc/d.cat"), "../bc/d.cat");
        assert_eq!(relative_path("", "/a/d.cat"), "/a/d.cat");
        assert_eq!(relative_path("", "a/d.cat"), "a/d.cat");
    }
}
