//! The syntax trees that were last asked for. All of them would be a quarter of all memory.
//!
//! This is no query, because salsa evicts only between revisions, and one search or check may visit
//! every file.

use std::sync::{Arc, Mutex, PoisonError};

use catalyst_syntax::Parse;

use crate::{Content, Db, File};

const MOST_TREES: usize = 4;

/// The latest last, and at most one for each file.
#[derive(Default)]
pub(crate) struct RecentTrees(Mutex<Vec<Recent>>);

struct Recent {
    file: File,
    text: Arc<str>,
    tree: Arc<Parse>,
}

/// The syntax tree of a file. It shares what an edit has left alone with the file's last tree.
pub fn parse(db: &dyn Db, file: File) -> Arc<Parse> {
    let Content::Text(text) = file.content(db) else { return Arc::new(parse_anew(db, file, "")) };
    db.unwind_if_revision_cancelled();
    let recent = || db.files().trees.0.lock().unwrap_or_else(PoisonError::into_inner);
    let earlier =
        recent().iter().find(|it| it.file == file).map(|it| (it.text.clone(), it.tree.clone()));
    let tree = match earlier {
        Some((same, tree)) if Arc::ptr_eq(&same, text) => tree,
        Some((old, tree)) => Arc::new(tree.reparse(&old, text)),
        None => Arc::new(parse_anew(db, file, text)),
    };
    // The tree that makes room is freed after the lock.
    let _evicted = {
        let mut recent = recent();
        let stale = recent
            .iter()
            .position(|it| it.file == file)
            .or((recent.len() == MOST_TREES).then_some(0));
        recent.push(Recent { file, text: text.clone(), tree: tree.clone() });
        stale.map(|index| recent.remove(index))
    };
    tree
}

pub(crate) fn parse_anew(db: &dyn Db, file: File, text: &str) -> Parse {
    match file.is_library(db) {
        true => catalyst_syntax::parse_with_preview(text, file.dialect(db)),
        false => catalyst_syntax::parse(text, file.dialect(db)),
    }
}
