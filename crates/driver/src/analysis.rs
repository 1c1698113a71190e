//! The questions that can be asked about a program.

use std::{
    panic::AssertUnwindSafe,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use catalyst_diagnostics::{Diagnostic, LintLevels, RenderStyle, render};
use catalyst_hir::{
    Db as _, File, library_file, main_file, normalize_path, with_stack_for_queries,
};
use catalyst_ir::Module;
use catalyst_syntax::TextSize;
use catalyst_ty::Db;
use salsa::{Database as _, Durability};

use crate::{Error, Options, database::Database, linting, pipeline};

/// A read-only view of a set of files.
pub struct Analysis {
    db: Database,
}

/// A clone sees the same files, and is cancelled apart from the original.
impl Clone for Analysis {
    fn clone(&self) -> Analysis {
        Analysis::of(&self.db)
    }
}

/// Cancels one snapshot from any thread. Unlike the snapshot, it holds up no change.
#[derive(Clone, Debug)]
pub struct Canceller {
    is_cancelled: Arc<AtomicBool>,
    running_query: salsa::CancellationToken,
}

impl Canceller {
    /// Makes the question that the snapshot is answering, and every later one, give
    /// [`Error::Cancelled`].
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

impl Analysis {
    /// A snapshot of whatever the loader supplies. Nothing in it can change, which makes it faster
    /// and smaller than that of a [`AnalysisHost`](crate::AnalysisHost).
    pub fn load(options: Options) -> Analysis {
        Analysis { db: Database::new(options, Durability::NEVER_CHANGE, salsa::Storage::default()) }
    }

    pub(crate) fn of(db: &Database) -> Analysis {
        let mut db = db.clone();
        db.is_cancelled = Arc::default();
        Analysis { db }
    }

    /// A way to cancel this snapshot without changing a file.
    pub fn canceller(&self) -> Canceller {
        Canceller {
            is_cancelled: self.db.is_cancelled.clone(),
            running_query: self.db.cancellation_token(),
        }
    }

    /// Every diagnostic of these files, of all that they import and of their manifests, ordered by
    /// file and place.
    pub fn check(&self, paths: &[impl AsRef<str>]) -> Result<Vec<Diagnostic>, Error> {
        self.answer(|db| {
            let roots: Result<Vec<File>, Error> =
                paths.iter().map(|path| self.file(path.as_ref())).collect();
            Ok(pipeline::check(db, &roots?))
        })
    }

    /// The diagnostics of one file alone, without those that need instances. This is the fast part
    /// of [`Self::check`].
    pub fn file_diagnostics(&self, path: &str) -> Result<Vec<Diagnostic>, Error> {
        self.answer(|db| Ok(pipeline::file_diagnostics(db, self.file(path)?)))
    }

    /// All that [`Self::check`] gives, and the lints of these files and of what they include.
    pub fn lint(
        &self,
        paths: &[impl AsRef<str>],
        levels: &LintLevels,
    ) -> Result<Vec<Diagnostic>, Error> {
        self.answer(|db| {
            let roots: Result<Vec<File>, Error> =
                paths.iter().map(|path| self.file(path.as_ref())).collect();
            Ok(linting::lint(db, &roots?, levels))
        })
    }

    /// All that [`Self::file_diagnostics`] gives, and the lints of that file.
    pub fn lint_file(&self, path: &str, levels: &LintLevels) -> Result<Vec<Diagnostic>, Error> {
        self.answer(|db| Ok(linting::lint_file(db, self.file(path)?, levels)))
    }

    /// The IR for a file's `main`, or without one for its `pub` functions that are not generic.
    pub fn monomorphize(&self, path: &str) -> Result<Compiled, Error> {
        self.answer(|db| pipeline::compile(db, self.root(path)?, None))
    }

    /// The IR for some functions of a file, each named `function` or `Type.function`. It has no
    /// entry point.
    pub fn monomorphize_from(
        &self,
        path: &str,
        functions: &[impl AsRef<str>],
    ) -> Result<Compiled, Error> {
        let names: Vec<&str> = functions.iter().map(AsRef::as_ref).collect();
        self.answer(|db| pipeline::compile(db, self.root(path)?, Some(&names)))
    }

    /// The path of the main file that a manifest names.
    pub fn main_file(&self, manifest: &str) -> Result<String, Error> {
        self.answer(|db| Ok(self.root(manifest)?.path(db).to_string()))
    }

    /// A diagnostic of this snapshot as text for a terminal, with the source that it points at.
    pub fn render(&self, diagnostic: &Diagnostic, style: &RenderStyle) -> Result<String, Error> {
        self.answer(|db| Ok(render(db, diagnostic, style)))
    }

    pub fn db(&self) -> &Database {
        &self.db
    }

    /// Runs a question with enough stack, and turns a cancellation into an error.
    pub fn answer<T>(
        &self,
        question: impl FnOnce(&Database) -> Result<T, Error>,
    ) -> Result<T, Error> {
        // Staying attached keeps salsa from forgetting a cancellation between two queries.
        let ask = |db: &Database| {
            if db.is_cancelled() {
                Err(Error::Cancelled)
            } else {
                with_stack_for_queries(db, || question(db))
            }
        };
        salsa::Cancelled::catch(AssertUnwindSafe(|| self.db.attach(ask)))
            .unwrap_or(Err(Error::Cancelled))
    }

    /// Runs a question about the file at a path.
    pub fn about_file<T>(
        &self,
        path: &str,
        question: impl FnOnce(&dyn Db, File) -> T,
    ) -> Result<T, Error> {
        self.answer(|db| Ok(question(db, self.file(path)?)))
    }

    /// Runs a question about a place in the file at a path.
    pub fn about_place<T>(
        &self,
        path: &str,
        offset: usize,
        question: impl FnOnce(&dyn Db, File, TextSize) -> T,
    ) -> Result<T, Error> {
        self.about_file(path, |db, file| question(db, file, clamp(db, file, offset)))
    }

    /// The file at a path, unless there is none to read.
    pub fn file(&self, path: &str) -> Result<File, Error> {
        if let Some(file) = library_file(&self.db, path) {
            return Ok(file);
        }
        let file = self.db.files().get(&self.db, &normalize_path(path)).followed(&self.db);
        match file.content(&self.db).read_error() {
            Some(reason) => {
                Err(Error::Unreadable { path: path.into(), reason: reason.to_string() })
            }
            None => Ok(file),
        }
    }

    /// The source file that a program starts from: the one at a path, or the main file of the
    /// manifest there.
    pub fn root(&self, path: &str) -> Result<File, Error> {
        let file = self.file(path)?;
        if !file.is_manifest(&self.db) {
            return Ok(file);
        }
        main_file(&self.db, file).ok_or_else(|| Error::Invalid(pipeline::check(&self.db, &[file])))
    }
}

/// Moves an offset that is past the end of a file, or inside a character, back to a boundary.
pub fn clamp(db: &dyn Db, file: File, offset: usize) -> TextSize {
    TextSize::new(file.text(db).floor_char_boundary(offset) as u32)
}
