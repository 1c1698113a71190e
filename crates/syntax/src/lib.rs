//! Text to syntax: decoding, lexing, parsing, and a typed view of the tree.
//!
//! Parsing never fails. Any text gives a tree that prints back byte for byte, and at most one error
//! per declaration. Chains of operators, suffixes and `else if`s are flat, so a tree is only as
//! deep as its brackets and prefixes.
//!
//! The parser also reads the foreign spellings of Rust, Zig and Swift, and in V1 those of `.cat`. A
//! declaration with any of them is still one error, whose edits translate all of it.

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)
)]

pub mod ast;
mod dialect;
mod encoding;
mod error;
mod kind;
mod lexer;
mod lines;
pub mod literal;
mod parser;
mod tree;

pub use rowan::{TextRange, TextSize};

pub use crate::{
    dialect::Dialect,
    encoding::{EncodingError, EncodingFault, decode},
    error::{SyntaxError, SyntaxErrorKind, TextEdit},
    kind::SyntaxKind,
    lines::{Columns, LineColumn, Lines},
    parser::{MAX_NESTING, Parse, parse, parse_with_preview, preview_import},
    tree::{Catalyst, Element, Node, SyntaxNode, SyntaxToken, Token},
};
