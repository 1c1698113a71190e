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

    pub(crate) fn prelude_path(self) -> &'static str {
        match self {
            Dialect::V1 => crate::library::V1_PRELUDE_PATH,
            Dialect::Cat => crate::PRELUDE_PATH,
        }
    }

    /// Whether it has manifests, `module://` paths and `import` of a namespace, and forbids a file
    /// to hide the prelude's names.
    pub(crate) fn has_modules(self) -> bool {
        self == Dialect::V1
    }
}

/// Says why a file of one spelling cannot load a file of the other.
pub(crate) fn check_load(from: Dialect, to: Dialect) -> Result<(), &'static str> {
    match (from, to) {
        (Dialect::V1, Dialect::V1) | (Dialect::Cat, Dialect::Cat) => Ok(()),
        (Dialect::V1, Dialect::Cat) => {
            Err("only `.ct` files can be included; `catalyst migrate` converts a `.cat` file")
        }
        (Dialect::Cat, Dialect::V1) => {
            Err("the `.cat` dialect cannot load a `.ct` file; `catalyst migrate` converts this one")
        }
    }
}

impl File {
    pub fn dialect(self, db: &dyn Db) -> Dialect {
        Dialect::of_path(self.path(db))
    }
}
