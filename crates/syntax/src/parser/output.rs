//! What the parser gives.

use std::fmt::Write;

use rowan::GreenNode;

use crate::{Dialect, Node, SyntaxError, SyntaxKind::SourceFile, SyntaxNode, ast};

/// A tree and its errors.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parse {
    pub(super) green: GreenNode,
    /// Some declaration nests at least `DEEP_NESTING` levels.
    pub(super) is_deep: bool,
    pub(super) errors: Vec<SyntaxError>,
    /// How some declaration reads depends on the names that the file declares.
    pub(super) depends_on_names: bool,
    pub(super) dialect: Dialect,
    pub(super) has_preview: bool,
    /// It has preview whatever it imports.
    pub(super) is_preview_given: bool,
}

impl Drop for Parse {
    /// rowan frees a tree by a recursion of its own, which has up to 15 nodes for each level of
    /// nesting.
    fn drop(&mut self) {
        let green = std::mem::replace(&mut self.green, GreenNode::new(SourceFile.to_raw(), []));
        if self.is_deep {
            stacker::grow(16 << 20, || drop(green));
        }
    }
}

impl Parse {
    pub fn source_file(&self) -> ast::SourceFile<'_> {
        ast::SourceFile(Node::root(&self.green))
    }

    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }

    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }

    /// Whether the syntax of preview may be used. In `.cat` it always may.
    pub fn has_preview(&self) -> bool {
        self.has_preview
    }

    /// The tree and then the errors, for people to read.
    pub fn dump(&self) -> String {
        let mut out = String::new();
        // Writing to a string cannot fail.
        let _ = Node::root(&self.green).dump(&mut out, 0);
        for error in &self.errors {
            let _ = writeln!(out, "error@{:?}: {}", error.range, error.message);
        }
        out
    }
}
