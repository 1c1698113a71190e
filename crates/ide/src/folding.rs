//! The stretches of a file that an editor can collapse.

use std::ops::Range;

use catalyst_driver::{Analysis, Error};
use catalyst_hir::parse;
use catalyst_syntax::{SyntaxKind, SyntaxNode, TextRange};

/// Source that spans lines and belongs together.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fold {
    /// All of it, with its brackets.
    pub bytes: Range<usize>,
    /// What it is.
    pub kind: FoldKind,
}

/// What a [`Fold`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FoldKind {
    /// A pair of brackets and what they enclose.
    Brackets,
    /// Comments on consecutive lines.
    Comments,
    /// `import`s on consecutive lines.
    Imports,
}

/// The folds of a file, in the order of their starts.
pub fn folds(analysis: &Analysis, path: &str) -> Result<Vec<Fold>, Error> {
    analysis.about_file(path, |db, file| {
        let text = file.text(db);
        let spans_lines = |range: TextRange| text[range].contains(['\n', '\r']);
        let mut found: Vec<(TextRange, FoldKind)> = Vec::new();
        for element in parse(db, file).syntax().descendants_with_tokens() {
            let range = element.text_range();
            let starts_line = || {
                let before = text[..range.start().into()].trim_end_matches([' ', '\t']);
                before.is_empty() || before.ends_with(['\n', '\r'])
            };
            let kind = match element.kind() {
                SyntaxKind::Comment | SyntaxKind::DocComment if starts_line() => FoldKind::Comments,
                SyntaxKind::ImportDecl => FoldKind::Imports,
                _ => {
                    let enclosed =
                        element.as_node().and_then(brackets).filter(|&range| spans_lines(range));
                    found.extend(enclosed.map(|range| (range, FoldKind::Brackets)));
                    continue;
                }
            };
            let adjoins = |run: TextRange| {
                let gap = text.get(run.end().into()..range.start().into());
                gap.is_some_and(|gap| matches!(gap.trim_matches([' ', '\t']), "\n" | "\r" | "\r\n"))
            };
            match found.last_mut() {
                Some((run, known)) if *known == kind && adjoins(*run) => *run = run.cover(range),
                _ => found.push((range, kind)),
            }
        }
        found.retain(|&(range, _)| spans_lines(range));
        found.sort_by_key(|(range, _)| range.start());
        found.into_iter().map(|(range, kind)| Fold { bytes: range.into(), kind }).collect()
    })
}

/// From the first bracket that a node opens to the last that it closes.
fn brackets(node: &SyntaxNode) -> Option<TextRange> {
    use SyntaxKind::*;
    let mut tokens = node.children_with_tokens().filter_map(|element| element.into_token());
    let open = tokens.find(|token| matches!(token.kind(), LBrace | LBracket | LParen))?;
    let close = tokens.filter(|token| matches!(token.kind(), RBrace | RBracket | RParen)).last()?;
    Some(open.text_range().cover(close.text_range()))
}
