//! Editor features, free of any protocol. Each is a method of [`Snapshot`], and works in broken code too.
//!
//! A place is a path and an offset in bytes, as in a [`Location`](crate::Location). [`Source`] turns lines and columns
//! into offsets. An offset past the end or inside a character moves back to the nearest boundary.
//!
//! The library cannot list a folder. So a search takes a `workspace`: the files to look in besides the one asked about
//! and all that they import. Those among them that cannot be read are passed over.
//!
//! ```
//! let text = "fn twice(x: i32) i32 { return x * 2 }\nfn main() i32 { return twice(4) }";
//! let mut compiler = catalyst::Compiler::new();
//! compiler.set_file("main.cat", text);
//! let (snapshot, call) = (compiler.snapshot(), text.find("twice(4)").unwrap());
//!
//! assert_eq!(snapshot.hover("main.cat", call)?.unwrap().code, "fn twice(x: i32) i32");
//! assert_eq!(snapshot.definitions("main.cat", call)?[0].start.line, 1);
//! assert_eq!(snapshot.rename("main.cat", call, "double", &["main.cat"])?.unwrap().len(), 2);
//! # Ok::<(), catalyst::Error>(())
//! ```

mod builtins;
mod completion;
mod describe;
mod dispatch;
mod highlight;
mod hints;
mod hover;
mod navigation;
mod occurrence;
mod programs;
mod rename;
mod scope;
mod signature_help;
mod source;
mod symbols;
mod target;
mod workspace;

use catalyst_hir::{Db, File};
use catalyst_syntax::{TextRange, TextSize};

pub use self::{
    completion::Completion,
    highlight::Highlight,
    hints::{Hint, HintKind},
    hover::Hover,
    navigation::Reference,
    rename::Refusal,
    signature_help::SignatureHelp,
    source::{Encoding, Source},
    symbols::Symbol,
};
use crate::{Error, Snapshot};

/// The path of the `.cat` dialect's prelude, which is one of the [`library_paths`].
pub const PRELUDE_PATH: &str = catalyst_hir::PRELUDE_PATH;

/// The paths of the files that are built into the compiler: the preludes, `std` and `preview`.
///
/// They stand in locations and in questions like any other path. [`Snapshot::source`] gives the text of each.
pub fn library_paths() -> impl Iterator<Item = &'static str> {
    catalyst_hir::library_paths()
}

/// Whether a path is one of the [`library_paths`].
pub fn is_library_path(path: &str) -> bool {
    catalyst_hir::is_library_path(path)
}

/// What a name or a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// An imported file, or a program.
    Module,
    /// A struct or a record.
    Struct,
    /// An enum.
    Enum,
    /// A contract, any other constraint, or an interface.
    Contract,
    /// An `impl`.
    Conformance,
    /// A built-in type, or an alias of a type.
    Type,
    /// A top-level function.
    Function,
    /// A function of a struct, an enum, a contract, a conformance, a program or an interface.
    Method,
    /// A field of a struct or a shape.
    Field,
    /// A variant of an enum.
    Variant,
    /// The name of an error.
    Error,
    /// A top-level `const` that is a value.
    Constant,
    /// A top-level `var`, or the state of a program.
    Global,
    /// A `comptime` parameter.
    ComptimeParameter,
    /// Any other parameter.
    Parameter,
    /// A name that a body binds.
    Local,
    /// A keyword.
    Keyword,
    /// A comment.
    Comment,
    /// A string or a character.
    String,
    /// A number.
    Number,
    /// An operator.
    Operator,
}

impl Snapshot {
    fn about_file<T>(&self, path: &str, question: impl FnOnce(&dyn Db, File) -> T) -> Result<T, Error> {
        self.answer(|db| Ok(question(db, self.file(path)?)))
    }

    fn about_place<T>(
        &self,
        path: &str,
        offset: usize,
        question: impl FnOnce(&dyn Db, File, TextSize) -> T,
    ) -> Result<T, Error> {
        self.about_file(path, |db, file| question(db, file, clamp(db, file, offset)))
    }
}

fn clamp(db: &dyn Db, file: File, offset: usize) -> TextSize {
    TextSize::new(file.text(db).floor_char_boundary(offset) as u32)
}

fn clamp_range(db: &dyn Db, file: File, bytes: std::ops::Range<usize>) -> TextRange {
    TextRange::new(clamp(db, file, bytes.start.min(bytes.end)), clamp(db, file, bytes.end))
}
