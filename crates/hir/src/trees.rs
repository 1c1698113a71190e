//! The syntax trees that errors and editors have lately asked for.
//!
//! This is no query, because salsa evicts only between revisions, and one search or check may visit every file.

use std::sync::{Arc, Mutex, PoisonError};

use catalyst_syntax::Parse;

use crate::{Content, Db, File};

const MOST_TREES: usize = 8;

/// Each tree with its text, the latest last.
#[derive(Default)]
pub(crate) struct RecentTrees(Mutex<Vec<(Arc<str>, Arc<Parse>)>>);

/// The syntax tree of a file.
pub fn parse(db: &dyn Db, file: File) -> Arc<Parse> {
    let Content::Text(text) = file.content(db) else { return Arc::new(catalyst_syntax::parse("")) };
    db.unwind_if_revision_cancelled();
    let recent = || db.files().trees.0.lock().unwrap_or_else(PoisonError::into_inner);
    let known = recent().iter().find(|(known, _)| Arc::ptr_eq(known, text)).map(|(_, tree)| tree.clone());
    let tree = known.unwrap_or_else(|| Arc::new(catalyst_syntax::parse(text)));
    let mut recent = recent();
    recent.retain(|(known, _)| !Arc::ptr_eq(known, text));
    if recent.len() == MOST_TREES {
        recent.remove(0);
    }
    recent.push((text.clone(), tree.clone()));
    tree
}
