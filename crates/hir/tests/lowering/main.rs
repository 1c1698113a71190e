//! What V1's syntax lowers to.

mod invariants;
mod printer;
mod shapes;

use catalyst_hir::{Content, Db, File, Files};

#[salsa::db]
#[derive(Clone)]
struct Database {
    storage: salsa::Storage<Database>,
    files: std::sync::Arc<Files>,
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn files(&self) -> &Files {
        &self.files
    }
}

/// A database with this text as its `main.ct`.
fn database(text: &str) -> (Database, File) {
    let db = Database {
        storage: salsa::Storage::default(),
        files: Files::new(None, salsa::Durability::LOW).into(),
    };
    let file = db.files().get_or_create(&db, "main.ct", || Content::Text(text.into()));
    (db, file)
}
