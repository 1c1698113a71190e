//! The source files that are built into the compiler: the preludes, `std` and `preview`.

use std::sync::OnceLock;

use salsa::Durability;

use crate::{Content, Db, File};

/// The path that the `.cat` dialect's prelude goes by.
pub const PRELUDE_PATH: &str = "<prelude>";
pub(crate) const V1_PRELUDE_PATH: &str = "<prelude>/prelude.ct";
const PREVIEW_PATH: &str = "<preview>/main.ct";

macro_rules! std_file {
    ($name:literal) => {
        (concat!("<std>/", $name), include_str!(concat!("../library/std/", $name)))
    };
}

/// The path and the text of each file.
const SOURCES: &[(&str, &str)] = &[
    (PRELUDE_PATH, include_str!("../library/prelude.cat")),
    (V1_PRELUDE_PATH, include_str!("../library/prelude.ct")),
    (PREVIEW_PATH, include_str!("../library/preview.ct")),
    std_file!("main.ct"),
    std_file!("collections.ct"),
    std_file!("debug.ct"),
    std_file!("fmt.ct"),
    std_file!("hash.ct"),
    std_file!("io.ct"),
    std_file!("math.ct"),
    std_file!("mem.ct"),
    std_file!("sort.ct"),
    std_file!("testing.ct"),
    std_file!("text.ct"),
];

/// The inputs for [`SOURCES`], each made on first use. They are kept apart from other files so that
/// nothing can set them.
#[derive(Default)]
pub(crate) struct Library([OnceLock<File>; SOURCES.len()]);

/// The paths of all the library's files.
pub fn library_paths() -> impl Iterator<Item = &'static str> {
    SOURCES.iter().map(|&(path, _)| path)
}

pub fn is_library_path(path: &str) -> bool {
    index_of(path).is_some()
}

fn index_of(path: &str) -> Option<usize> {
    if path.starts_with('<') { library_paths().position(|known| known == path) } else { None }
}

/// The library's file at a path, if it has one.
pub fn library_file(db: &dyn Db, path: &str) -> Option<File> {
    let index = index_of(path)?;
    Some(*db.files().library.0[index].get_or_init(|| {
        let content = Content::Text(SOURCES[index].1.into());
        File::builder(path.into(), content).durability(Durability::NEVER_CHANGE).new(db)
    }))
}

/// The main file of the module `preview`.
pub fn preview_file(db: &dyn Db) -> File {
    library_file(db, PREVIEW_PATH).expect("the library has `preview`")
}

impl File {
    /// The prelude that this file starts with. That of a prelude is itself.
    pub fn prelude(self, db: &dyn Db) -> File {
        library_file(db, crate::dialect::prelude_path(self.dialect(db)))
            .expect("the library has both preludes")
    }

    /// Whether it is built into the compiler.
    pub fn is_library(self, db: &dyn Db) -> bool {
        index_of(self.path(db))
            .is_some_and(|index| db.files().library.0[index].get() == Some(&self))
    }
}
