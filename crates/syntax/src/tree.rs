//! Two ways to walk a rowan tree: [`Node`] goes down without allocating, and [`SyntaxNode`] also
//! goes up.

use std::fmt::{self, Write};

use rowan::{GreenNodeData, NodeOrToken, TextRange, TextSize};

use crate::SyntaxKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Catalyst {}

impl rowan::Language for Catalyst {
    type Kind = SyntaxKind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> SyntaxKind {
        SyntaxKind::from_raw(raw)
    }

    fn kind_to_raw(kind: SyntaxKind) -> rowan::SyntaxKind {
        kind.to_raw()
    }
}

pub type SyntaxNode = rowan::SyntaxNode<Catalyst>;
pub type SyntaxToken = rowan::SyntaxToken<Catalyst>;
pub type Element<'a> = NodeOrToken<Node<'a>, Token<'a>>;

/// A borrowed node and its offset.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    green: &'a GreenNodeData,
    start: TextSize,
}

/// A borrowed token and its offset.
#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: SyntaxKind,
    pub text: &'a str,
    pub start: TextSize,
}

impl Token<'_> {
    pub fn range(self) -> TextRange {
        TextRange::at(self.start, TextSize::of(self.text))
    }
}

impl<'a> Node<'a> {
    pub(crate) fn root(green: &'a GreenNodeData) -> Node<'a> {
        Node { green, start: 0.into() }
    }

    pub fn kind(self) -> SyntaxKind {
        SyntaxKind::from_raw(self.green.kind())
    }

    pub fn range(self) -> TextRange {
        TextRange::at(self.start, self.green.text_len())
    }

    fn elements_with_trivia(self) -> impl Iterator<Item = Element<'a>> {
        let mut next = self.start;
        self.green.children().map(move |child| {
            let start = next;
            match child {
                NodeOrToken::Node(green) => {
                    next += green.text_len();
                    NodeOrToken::Node(Node { green, start })
                }
                NodeOrToken::Token(green) => {
                    next += green.text_len();
                    NodeOrToken::Token(Token {
                        kind: SyntaxKind::from_raw(green.kind()),
                        text: green.text(),
                        start,
                    })
                }
            }
        })
    }

    /// The child nodes and tokens, without trivia.
    pub fn elements(self) -> impl Iterator<Item = Element<'a>> {
        self.elements_with_trivia()
            .filter(|element| !element.as_token().is_some_and(|token| token.kind.is_trivia()))
    }

    pub fn children(self) -> impl Iterator<Item = Node<'a>> {
        self.elements_with_trivia().filter_map(NodeOrToken::into_node)
    }

    pub fn tokens(self) -> impl Iterator<Item = Token<'a>> {
        self.elements().filter_map(NodeOrToken::into_token)
    }

    pub fn token(self, kind: SyntaxKind) -> Option<Token<'a>> {
        self.tokens().find(|token| token.kind == kind)
    }

    /// The child that directly follows the first token of this kind.
    pub fn child_after(self, kind: SyntaxKind) -> Option<Node<'a>> {
        let mut elements = self.elements();
        elements.find(|element| element.as_token().is_some_and(|token| token.kind == kind))?;
        elements.next()?.into_node()
    }

    /// Calls `visit` with every token beneath the node that is not trivia.
    pub fn for_each_token(self, visit: &mut impl FnMut(Token<'a>)) {
        for element in self.elements() {
            match element {
                NodeOrToken::Node(node) => with_stack(|| node.for_each_token(visit)),
                NodeOrToken::Token(token) => visit(token),
            }
        }
    }

    /// Writes the tree, an element to a line.
    pub(crate) fn dump(self, out: &mut String, depth: usize) -> fmt::Result {
        writeln!(out, "{:depth$}{:?}@{:?}", "", self.kind(), self.range())?;
        let depth = depth + 2;
        self.elements_with_trivia().try_for_each(|element| match element {
            NodeOrToken::Node(node) => with_stack(|| node.dump(out, depth)),
            NodeOrToken::Token(token) => {
                writeln!(out, "{:depth$}{:?} {:?}", "", token.kind, token.text)
            }
        })
    }
}

/// Runs `work` with room on the stack for several levels of a tree.
pub(crate) fn with_stack<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}
