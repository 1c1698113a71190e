//! Which of the two spellings a file is in.

use crate::{Db, File};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// The published language, in files that end in `.ct`.
    V1,
    /// The frozen `.cat` dialect, in any other file.
    Cat,
}

impl Dialect {
    pub fn of_path(path: &str) -> Dialect {
        if path.ends_with(".ct") { Dialect::V1 } else { Dialect::Cat }
    }
}

impl File {
    pub fn dialect(self, db: &dyn Db) -> Dialect {
        Dialect::of_path(self.path(db))
    }
}
