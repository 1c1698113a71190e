//! Which of the two spellings a file is in.

pub use catalyst_syntax::Dialect;

use crate::{Builtin, Db, File};

pub(crate) fn prelude_path(dialect: Dialect) -> &'static str {
    match dialect {
        Dialect::V1 => crate::library::V1_PRELUDE_PATH,
        Dialect::Cat => crate::PRELUDE_PATH,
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

pub(crate) fn builtin_names(db: &dyn Db, file: File) -> fn(&str) -> Option<Builtin> {
    match file.dialect(db) {
        Dialect::V1 if file.is_library(db) => Builtin::from_library_name,
        Dialect::V1 => Builtin::from_v1_name,
        Dialect::Cat => Builtin::from_name,
    }
}

impl File {
    pub fn dialect(self, db: &dyn Db) -> Dialect {
        Dialect::of_path(self.path(db))
    }

    /// Whether it has manifests, `module://` paths and `import` of a namespace, and may not hide
    /// the prelude's names.
    pub(crate) fn has_modules(self, db: &dyn Db) -> bool {
        self.dialect(db) == Dialect::V1
    }

    /// What the compiler itself means by a name in this file.
    pub fn builtin(self, db: &dyn Db, name: &str) -> Option<Builtin> {
        builtin_names(db, self)(name)
    }
}
