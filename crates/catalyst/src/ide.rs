//! Editor features, free of any protocol. Each is a method of [`Snapshot`], and works in broken
//! code too.
//!
//! A place is a path and an offset in bytes, as in a [`Location`](crate::Location). [`Source`]
//! turns lines and columns into offsets. An offset past the end or inside a character moves back to
//! the nearest boundary.
//!
//! The library cannot list a folder. So a search takes a `workspace`: the files to look in besides
//! the one asked about and all that they import. Those among them that cannot be read are passed
//! over.
//!
//! ```
//! let text = "fn twice(x: i32) i32 { return x * 2 }\nfn main() i32 { return twice(4) }";
//! let mut compiler = catalyst::Compiler::new();
//! compiler.set_file("main.ct", text);
//! let (snapshot, call) = (compiler.snapshot(), text.find("twice(4)").unwrap());
//!
//! assert_eq!(snapshot.hover("main.ct", call)?.unwrap().code, "fn twice(x: i32) i32");
//! assert_eq!(snapshot.definitions("main.ct", call)?[0].start.line, 1);
//! assert_eq!(snapshot.rename("main.ct", call, "double", &["main.ct"])?.unwrap().len(), 2);
//! # Ok::<(), catalyst::Error>(())
//! ```

use std::ops::Range;

pub use catalyst_ide::{
    Completion, Encoding, Fold, FoldKind, Highlight, Hint, HintKind, Hover, Kind, Reference,
    Refusal, SignatureHelp, Source, Symbol,
};

use crate::{Edit, Error, Location, Snapshot};

/// The path of the `.cat` dialect's prelude, which is one of the [`library_paths`].
pub const PRELUDE_PATH: &str = catalyst_hir::PRELUDE_PATH;

/// The paths of the files that are built into the compiler: the preludes, `std` and `preview`.
///
/// They stand in locations and in questions like any other path. [`Snapshot::source`] gives the
/// text of each.
pub fn library_paths() -> impl Iterator<Item = &'static str> {
    catalyst_hir::library_paths()
}

/// Whether a path is one of the [`library_paths`].
pub fn is_library_path(path: &str) -> bool {
    catalyst_hir::is_library_path(path)
}

impl Snapshot {
    /// The words that can stand where one is being typed, the nearest declarations first.
    ///
    /// After a dot, an operation is offered only if it is active and can be called on that
    /// receiver. The letters typed so far do not narrow the list, since editors each match in their
    /// own way.
    pub fn completions(&self, path: &str, offset: usize) -> Result<Vec<Completion>, Error> {
        catalyst_ide::completions(&self.analysis, path, offset)
    }

    /// The files and folders of the workspace that can be the next part of the path in
    /// `include("")`. Anywhere else there are none, and there [`Self::completions`] has none.
    pub fn path_completions(
        &self,
        path: &str,
        offset: usize,
        workspace: &[impl AsRef<str>],
    ) -> Result<Vec<Completion>, Error> {
        catalyst_ide::path_completions(&self.analysis, path, offset, workspace)
    }

    /// The stretches of a file that span lines and can be collapsed, in the order of their starts.
    pub fn folds(&self, path: &str) -> Result<Vec<Fold>, Error> {
        catalyst_ide::folds(&self.analysis, path)
    }

    /// The tokens that overlap some bytes of a file, in order, but for brackets and separators.
    pub fn highlights(&self, path: &str, bytes: Range<usize>) -> Result<Vec<Highlight>, Error> {
        catalyst_ide::highlights(&self.analysis, path, bytes)
    }

    /// The hints within some bytes of a file or at their end, in order.
    pub fn inlay_hints(&self, path: &str, bytes: Range<usize>) -> Result<Vec<Hint>, Error> {
        catalyst_ide::inlay_hints(&self.analysis, path, bytes)
    }

    /// Describes what is at a place: with the dispatch of a call, the layout of a `dyn` type, or a
    /// hidden type.
    pub fn hover(&self, path: &str, offset: usize) -> Result<Option<Hover>, Error> {
        catalyst_ide::hover(&self.analysis, path, offset)
    }

    /// Where the name at a place is declared. Only an error or a shape's field can have several
    /// declarations.
    ///
    /// A call or an operator leads to its implementation if that is known, an implementation's own
    /// name to its operation, and a re-export to its original.
    pub fn definitions(&self, path: &str, offset: usize) -> Result<Vec<Location>, Error> {
        catalyst_ide::definitions(&self.analysis, path, offset)
    }

    /// The conformances of the contract or type at a place, or the functions that implement the
    /// operation there.
    ///
    /// For an interface these are its programs, and for one of its members theirs.
    pub fn implementations(
        &self,
        path: &str,
        offset: usize,
        workspace: &[impl AsRef<str>],
    ) -> Result<Vec<Location>, Error> {
        catalyst_ide::implementations(&self.analysis, path, offset, workspace)
    }

    /// Every place that names what this place names, ordered by file and place.
    ///
    /// An operation and all functions that fill it are one thing here. So are a shape's member and
    /// that of each struct that has all the shape's names, and the members of interfaces and of the
    /// programs that implement them.
    pub fn references(
        &self,
        path: &str,
        offset: usize,
        workspace: &[impl AsRef<str>],
    ) -> Result<Vec<Reference>, Error> {
        catalyst_ide::references(&self.analysis, path, offset, workspace)
    }

    /// The name at a place, if it is one that can be renamed.
    pub fn prepare_rename(
        &self,
        path: &str,
        offset: usize,
    ) -> Result<Result<Range<usize>, Refusal>, Error> {
        catalyst_ide::prepare_rename(&self.analysis, path, offset)
    }

    /// The edits that rename all [references](Self::references) of the name at a place, ordered by
    /// file and place.
    ///
    /// It is refused if a name would then mean something else, if an error would arise, or if some
    /// use of the name is in code so broken that it cannot be told what it refers to.
    pub fn rename(
        &self,
        path: &str,
        offset: usize,
        new_name: &str,
        workspace: &[impl AsRef<str>],
    ) -> Result<Result<Vec<Edit>, Refusal>, Error> {
        catalyst_ide::rename(&self.analysis, path, offset, new_name, workspace)
    }

    /// The signature of the innermost call whose brackets are around a place. They need not be
    /// closed yet.
    pub fn signature_help(
        &self,
        path: &str,
        offset: usize,
    ) -> Result<Option<SignatureHelp>, Error> {
        catalyst_ide::signature_help(&self.analysis, path, offset)
    }

    /// The text that a file's offsets count in. Of a file that is not valid text, it is the part
    /// before the fault.
    pub fn source(&self, path: &str) -> Result<Source, Error> {
        catalyst_ide::source(&self.analysis, path)
    }

    /// The declarations of a file and their members, in order.
    pub fn document_symbols(&self, path: &str) -> Result<Vec<Symbol>, Error> {
        catalyst_ide::document_symbols(&self.analysis, path)
    }

    /// At most `limit` declarations whose names have the letters of `query` in order, in any case.
    /// The best come first.
    pub fn workspace_symbols(
        &self,
        query: &str,
        limit: usize,
        workspace: &[impl AsRef<str>],
    ) -> Result<Vec<Symbol>, Error> {
        catalyst_ide::workspace_symbols(&self.analysis, query, limit, workspace)
    }

    /// These files, and those of the workspace that import one of them, directly or not, ordered by
    /// path.
    ///
    /// Give them to [`Self::check`] for the diagnostics of every program that one of the files
    /// belongs to.
    pub fn dependents(
        &self,
        paths: &[impl AsRef<str>],
        workspace: &[impl AsRef<str>],
    ) -> Result<Vec<String>, Error> {
        catalyst_ide::dependents(&self.analysis, paths, workspace)
    }
}
