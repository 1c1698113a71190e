//! Which spelling has lints.

use catalyst_hir::{Dialect, File};
use catalyst_ty::Db;

/// Whether a file gets lints. The frozen `.cat` dialect and manifests get none.
pub fn is_linted(db: &dyn Db, file: File) -> bool {
    !file.is_manifest(db) && file.dialect(db) == Dialect::V1
}
