//! Text to syntax: decoding, lexing, parsing, and a typed view of the tree.
//!
//! Parsing never fails. Any text gives a tree that prints back byte for byte, and at most one error per declaration.
//! Chains of operators, suffixes and `else if`s are flat, so a tree is only as deep as its brackets and prefixes.

pub mod ast;
mod encoding;
mod kind;
mod lexer;
mod lines;
pub mod literal;
mod parser;
mod tree;

pub use rowan::{TextRange, TextSize};

pub use crate::{
    encoding::{EncodingError, EncodingFault, decode},
    kind::SyntaxKind,
    lexer::is_identifier,
    lines::{Columns, LineColumn, Lines},
    parser::{MAX_NESTING, Parse, SyntaxError, SyntaxErrorKind, parse},
    tree::{Catalyst, Element, Node, SyntaxNode, SyntaxToken, Token},
};
