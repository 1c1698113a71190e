//! What a compiler is set up with.

use std::{num::NonZeroUsize, sync::Arc};

use catalyst_ir::Target;

use crate::{Progress, progress::Observer};

/// What a loader found at a path.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loaded {
    /// The file's bytes. Past `MAX_FILE_BYTES`, one more is as good as all.
    Bytes(Vec<u8>),
    /// The path is another spelling of this one, as through a symbolic link. Both are then one
    /// module.
    Link(String),
    /// Why there is nothing to read.
    Missing(String),
    /// Why something that is there cannot be read. Unlike a missing `module.toml`, such a one is an
    /// error.
    Unreadable(String),
}

/// The settings of a `Compiler` or a standalone `Snapshot`.
#[derive(Default)]
pub struct Options {
    pub(crate) root: String,
    pub(crate) target: Target,
    pub(crate) is_for_aleo: bool,
    pub(crate) threads: Option<NonZeroUsize>,
    pub(crate) loader: Option<Arc<catalyst_hir::Loader>>,
    pub(crate) observer: Option<Arc<Observer>>,
}

impl Options {
    /// A 64-bit target, every core, and no files but those that are set.
    pub fn new() -> Options {
        Options::default()
    }

    /// The folder that paths in symbols are relative to.
    #[must_use]
    pub fn root(self, folder: &str) -> Options {
        Options { root: catalyst_hir::normalize_path(folder), ..self }
    }

    /// The machine to compile for. It matters to checking too, since `size_of` is a comptime value.
    #[must_use]
    pub fn target(self, target: Target) -> Options {
        Options { target, ..self }
    }

    /// Also reports what the language allows a program, but snarkVM will not deploy, such as a name
    /// that it reserves.
    ///
    /// ```
    /// let mut compiler = catalyst::Compiler::with_options(catalyst::Options::new().for_aleo());
    /// compiler.set_file("main.cat", "const maths = program { pub fn add() void {} }");
    /// let diagnostics = compiler.snapshot().check(&["main.cat"])?;
    /// assert_eq!(diagnostics[0].message, "`add` cannot be a name on the ledger: snarkVM reserves it");
    /// # Ok::<(), catalyst::Error>(())
    /// ```
    #[must_use]
    pub fn for_aleo(self) -> Options {
        Options { is_for_aleo: true, ..self }
    }

    /// How many threads one question may use, the caller's included. No answer depends on it.
    #[must_use]
    pub fn threads(self, threads: NonZeroUsize) -> Options {
        Options { threads: Some(threads), ..self }
    }

    /// Who hears how far a question has come. It is called often, from any thread.
    ///
    /// ```
    /// use std::sync::mpsc::channel;
    /// let (sender, stages) = channel();
    /// let options = catalyst::Options::new().progress(move |progress| _ = sender.send(progress.stage));
    /// let mut compiler = catalyst::Compiler::with_options(options);
    /// compiler.set_file("main.cat", "fn main() void {}");
    /// compiler.snapshot().monomorphize("main.cat")?;
    /// assert_eq!(stages.try_iter().last(), Some(catalyst::Stage::Lowering));
    /// # Ok::<(), catalyst::Error>(())
    /// ```
    #[must_use]
    pub fn progress(self, observer: impl Fn(Progress) + Send + Sync + 'static) -> Options {
        Options { observer: Some(Arc::new(observer)), ..self }
    }

    /// Where files that were not set come from. It is called from any thread, when a path is first
    /// needed.
    #[must_use]
    pub fn loader(self, load: impl Fn(&str) -> Loaded + Send + Sync + 'static) -> Options {
        let loader = move |path: &str| match load(path) {
            Loaded::Bytes(bytes) => catalyst_hir::Loaded::Bytes(bytes),
            Loaded::Link(target) => {
                catalyst_hir::Loaded::Link(catalyst_hir::normalize_path(&target))
            }
            Loaded::Missing(reason) => catalyst_hir::Loaded::Missing(reason),
            Loaded::Unreadable(reason) => catalyst_hir::Loaded::Unreadable(reason),
        };
        Options { loader: Some(Arc::new(loader)), ..self }
    }
}
