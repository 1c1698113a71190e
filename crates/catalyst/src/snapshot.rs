//! The questions that can be asked about a program.

use std::{
    panic::AssertUnwindSafe,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use catalyst_hir::{Content, Db, File, library_file, normalize_path, with_stack_for_queries};
use salsa::{Database as _, Durability};

use crate::{Diagnostic, Error, Options, RenderStyle, database::Database, ir::Module, pipeline, render};

/// A read-only view of a set of files.
pub struct Snapshot {
    pub(crate) db: Database,
}

/// A clone sees the same files, and is cancelled apart from the original.
impl Clone for Snapshot {
    fn clone(&self) -> Snapshot {
        Snapshot::of(&self.db)
    }
}

/// Cancels one [`Snapshot`] from any thread. Unlike the snapshot, it holds up no change.
#[derive(Clone, Debug)]
pub struct Canceller {
    is_cancelled: Arc<AtomicBool>,
    running_query: salsa::CancellationToken,
}

impl Canceller {
    /// Makes the question that the snapshot is answering, and every later one, give [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::SeqCst);
        self.running_query.cancel();
    }
}

/// A program as IR.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Compiled {
    /// The IR.
    pub module: Module,
    /// The diagnostics, of which none is an error.
    pub warnings: Vec<Diagnostic>,
}

impl Snapshot {
    /// A snapshot of whatever the loader supplies. Nothing in it can change, which makes it faster and smaller than
    /// that of a [`Compiler`](crate::Compiler).
    pub fn load(options: Options) -> Snapshot {
        Snapshot { db: Database::new(options, Durability::NEVER_CHANGE, salsa::Storage::default()) }
    }

    pub(crate) fn of(db: &Database) -> Snapshot {
        let mut db = db.clone();
        db.is_cancelled = Arc::default();
        Snapshot { db }
    }

    /// A way to cancel this snapshot without changing a file.
    ///
    /// ```
    /// let mut compiler = catalyst::Compiler::new();
    /// compiler.set_file("main.cat", "fn main() void {}");
    /// let snapshot = compiler.snapshot();
    /// snapshot.canceller().cancel();
    /// assert_eq!(snapshot.check(&["main.cat"]), Err(catalyst::Error::Cancelled));
    /// ```
    pub fn canceller(&self) -> Canceller {
        Canceller { is_cancelled: self.db.is_cancelled.clone(), running_query: self.db.cancellation_token() }
    }

    /// Every diagnostic of these files, of all that they import and of their manifests, ordered by file and place.
    ///
    /// That includes the errors that only instances show, so a file without errors here always monomorphizes.
    pub fn check(&self, paths: &[impl AsRef<str>]) -> Result<Vec<Diagnostic>, Error> {
        self.answer(|db| {
            let roots: Result<Vec<File>, Error> = paths.iter().map(|path| self.file(path.as_ref())).collect();
            Ok(pipeline::check(db, &roots?))
        })
    }

    /// The diagnostics of one file alone, without those that need instances. This is the fast part of [`Self::check`].
    pub fn file_diagnostics(&self, path: &str) -> Result<Vec<Diagnostic>, Error> {
        self.answer(|db| Ok(pipeline::file_diagnostics(db, self.file(path)?)))
    }

    /// The IR for a file's `main`, or without one for its `pub` functions that are not generic.
    pub fn monomorphize(&self, path: &str) -> Result<Compiled, Error> {
        self.answer(|db| pipeline::compile(db, self.file(path)?, None))
    }

    /// The IR for some functions of a file, each named `function` or `Type.function`. It has no entry point.
    pub fn monomorphize_from(&self, path: &str, functions: &[impl AsRef<str>]) -> Result<Compiled, Error> {
        let names: Vec<&str> = functions.iter().map(AsRef::as_ref).collect();
        self.answer(|db| pipeline::compile(db, self.file(path)?, Some(&names)))
    }

    /// A diagnostic of this snapshot as text for a terminal, with the source that it points at.
    pub fn render(&self, diagnostic: &Diagnostic, style: &RenderStyle) -> Result<String, Error> {
        self.answer(|db| Ok(render::render(db, diagnostic, style)))
    }

    pub(crate) fn answer<T>(&self, question: impl FnOnce(&Database) -> Result<T, Error>) -> Result<T, Error> {
        // Staying attached keeps salsa from forgetting a cancellation between two queries.
        let ask = |db: &Database| {
            if db.is_cancelled() { Err(Error::Cancelled) } else { with_stack_for_queries(db, || question(db)) }
        };
        salsa::Cancelled::catch(AssertUnwindSafe(|| self.db.attach(ask))).unwrap_or(Err(Error::Cancelled))
    }

    pub(crate) fn file(&self, path: &str) -> Result<File, Error> {
        if let Some(file) = library_file(&self.db, path) {
            return Ok(file);
        }
        let file = self.db.files().get(&self.db, &normalize_path(path)).followed(&self.db);
        match file.content(&self.db) {
            Content::Missing(reason) => Err(Error::Unreadable { path: path.into(), reason: reason.to_string() }),
            _ => Ok(file),
        }
    }
}
