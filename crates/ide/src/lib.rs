//! Editor features, free of any protocol. Each works in broken code too.
//!
//! The crate `catalyst` offers them as methods of its `Snapshot`, and documents them.

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)
)]

mod builtins;
mod completion;
mod describe;
mod dialect;
mod dispatch;
mod folding;
mod highlight;
mod hints;
mod hover;
mod impls;
mod items;
mod navigation;
mod occurrence;
mod piece;
mod programs;
mod rename;
mod scope;
mod signature_help;
mod source;
mod symbols;
mod target;
mod workspace;

use catalyst_driver::clamp;
use catalyst_hir::File;
use catalyst_syntax::TextRange;
use catalyst_ty::Db;

pub use self::{
    completion::{Completion, completions, path_completions},
    folding::{Fold, FoldKind, folds},
    highlight::{Highlight, highlights},
    hints::{Hint, HintKind, inlay_hints},
    hover::{Hover, hover},
    navigation::{Reference, definitions, implementations, references},
    rename::{Refusal, prepare_rename, rename},
    signature_help::{SignatureHelp, signature_help},
    source::{Encoding, Source, source},
    symbols::{Symbol, document_symbols, workspace_symbols},
    workspace::dependents,
};

/// What a name or a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A namespace, or a program.
    Module,
    /// A struct or a record.
    Struct,
    /// An enum or an error set.
    Enum,
    /// A contract, any other constraint, or an interface.
    Contract,
    /// An `impl`.
    Conformance,
    /// A built-in type, an alias of a type, or a function that computes one.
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
    /// The name of an attribute.
    Attribute,
}

fn clamp_range(db: &dyn Db, file: File, bytes: std::ops::Range<usize>) -> TextRange {
    TextRange::new(clamp(db, file, bytes.start.min(bytes.end)), clamp(db, file, bytes.end))
}
