//! The syntax trees that errors and editors have lately asked for.
//!
//! This is no query, because salsa evicts only between revisions, and one search or check may visit every file.

use std::sync::{Arc, Mutex, PoisonError};

use catalyst_syntax::Parse;

use crate::{Content, Db, File};

const MOST_TREES: usize = 8;

/// The latest last, and at most one for each file.
#[derive(Default)]
pub(crate) struct RecentTrees(Mutex<Vec<Recent>>);

struct Recent {
    file: File,
    text: Arc<str>,
    tree: Arc<Parse>,
}

/// The syntax tree of a file.
pub fn parse(db: &dyn Db, file: File) -> Arc<Parse> {
    let Content::Text(text) = file.content(db) else { return Arc::new(catalyst_syntax::parse("")) };
    db.unwind_if_revision_cancelled();
    let recent = || db.files().trees.0.lock().unwrap_or_else(PoisonError::into_inner);
    let known = recent().iter().find(|it| Arc::ptr_eq(&it.text, text)).map(|it| it.tree.clone());
    let tree = known.unwrap_or_else(|| Arc::new(catalyst_syntax::parse(text)));
    // The tree that makes room is freed after the lock.
    let _evicted = {
        let mut recent = recent();
        let stale = recent.iter().position(|it| it.file == file).or((recent.len() == MOST_TREES).then_some(0));
        recent.push(Recent { file, text: text.clone(), tree: tree.clone() });
        stale.map(|index| recent.remove(index))
    };
    tree
}
