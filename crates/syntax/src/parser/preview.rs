//! The syntax that a V1 file gets by importing `preview`. Without the import it parses alike, and
//! is reported.

use rowan::{TextRange, TextSize};
use std::collections::HashSet;

use super::Parser;
use crate::{
    Dialect, SyntaxError, SyntaxErrorKind,
    SyntaxKind::{self, *},
    TextEdit,
    lexer::first_token,
};

/// The edit that adds `import module("preview")` to a V1 file, below its opening comments.
pub fn preview_import(text: &str) -> TextEdit {
    let mut offset = if text.starts_with('\u{FEFF}') { '\u{FEFF}'.len_utf8() } else { 0 };
    let mut line_start = offset;
    while offset < text.len() {
        let (kind, length) = first_token(&text[offset..], Dialect::V1);
        if !kind.is_trivia() || kind == DocComment {
            break;
        }
        if kind == Whitespace
            && let Some(ending) = text[offset..offset + length].rfind(['\n', '\r'])
        {
            line_start = offset + ending + 1;
        }
        offset += length;
    }
    let ending = match text.find(['\n', '\r']).map(|first| &text[first..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    };
    TextEdit {
        range: TextRange::empty(TextSize::new(line_start as u32)),
        replacement: format!("import module(\"preview\"){ending}"),
    }
}

/// Whether a binary operator or a compound assignment needs preview, whatever its operands are.
pub(super) fn is_preview_operator(kind: SyntaxKind) -> bool {
    let is_preview =
        |operator| matches!(operator, Caret | Shl | Shr | PlusPercent | MinusPercent | StarPercent);
    matches!(kind, AsKw | AmpEq | PipeEq) || is_preview(kind.compound_operator().unwrap_or(kind))
}

/// A use of preview's syntax in a file that lacks the import.
pub(super) struct PreviewUse {
    range: TextRange,
    construct: String,
    declaration: Option<TextSize>,
}

impl Parser<'_> {
    /// Looks for the import, and reserves `match` and `errdefer` if the file has preview.
    pub(super) fn detect_preview(&mut self) {
        if self.rules.is_always_preview {
            self.has_preview = true;
            return;
        }
        let mut indices = 0..self.lexemes.len();
        self.has_preview |= indices
            .any(|index| self.lexemes[index].kind == ImportKw && self.imports_preview(index));
        if !self.has_preview {
            return;
        }
        for index in 1..self.lexemes.len() {
            let end = self.lexemes[index].start as usize;
            let lexeme = &mut self.lexemes[index - 1];
            if lexeme.kind == Ident {
                match &self.text.as_bytes()[lexeme.start as usize..end] {
                    b"match" => lexeme.kind = MatchKw,
                    b"errdefer" => lexeme.kind = ErrdeferKw,
                    _ => {}
                }
            }
        }
    }

    fn imports_preview(&self, mut index: usize) -> bool {
        let is_spelled = ["module", "(", "\"preview\"", ")"].into_iter().all(|expected| {
            let is_on_line = self.kind_after(index) != Eof;
            index = self.following(index);
            is_on_line && self.text_of(index) == expected
        });
        is_spelled && matches!(self.kind_after(index), Eof | Semicolon)
    }

    /// Notes that the construct at the current token needs preview.
    pub(super) fn needs_preview(&mut self, construct: &str) {
        self.needs_preview_at(self.position, construct);
    }

    /// Notes that the current token, a keyword or an operator, needs preview.
    pub(super) fn token_needs_preview(&mut self) {
        if !self.has_preview {
            self.needs_preview(&format!("`{}`", self.text_of(self.position)));
        }
    }

    /// What stands in a program or an interface is part of that construct, and is not reported
    /// again.
    pub(super) fn needs_preview_at(&mut self, index: usize, construct: &str) {
        if !self.has_preview && self.program_word.is_none() && !self.declaration.is_reported {
            let range = self.range_of(index);
            let declaration = self.declaration.start;
            self.preview_uses.push(PreviewUse { range, construct: construct.into(), declaration });
        }
    }

    /// Reports the uses of preview, but for those in a declaration that has a syntax error.
    pub(super) fn report_preview_uses(&mut self) {
        if self.preview_uses.is_empty() {
            return;
        }
        let broken: HashSet<TextSize> =
            self.errors.iter().filter_map(|error| error.declaration).collect();
        let import = preview_import(self.text);
        for PreviewUse { range, construct, declaration } in self.preview_uses.drain(..) {
            if !declaration.is_some_and(|start| broken.contains(&start)) {
                let message = format!("{construct} is not part of Catalyst V1");
                let mut error = SyntaxError::new(SyntaxErrorKind::NotInV1, range, message, None);
                error.help =
                    Some("a file that has the line `import module(\"preview\")` may use it");
                error.edits.push(import.clone());
                self.errors.push(error);
            }
        }
        self.errors.sort_by_key(|error| error.range.start());
    }

    /// Parses a `match` if the name `match` is followed by what could only be a scrutinee.
    pub(super) fn match_without_preview(&mut self) -> bool {
        let starts_operand = matches!(
            self.kind_after(self.position),
            Ident
                | Int
                | Float
                | Char
                | Str
                | TrueKw
                | FalseKw
                | NotKw
                | TryKw
                | MoveKw
                | ComptimeKw
        );
        let is_keyword = self.text_of(self.position) == "match"
            && (starts_operand || self.at_parenthesized_scrutinee());
        if is_keyword {
            self.lexemes[self.position].kind = MatchKw;
            self.match_expression();
        }
        is_keyword
    }

    /// Whether the name `errdefer` is followed by what could only be its action.
    pub(super) fn at_errdefer_without_preview(&self) -> bool {
        let next = self.following(self.position);
        let starts_action = match self.kind_after(self.position) {
            Ident | IfKw | WhileKw | ForKw | TryKw => true,
            LBrace => self.lexemes[self.following(next)].kind != Dot,
            LParen => self.lexemes[self.following(next)].kind == MoveKw && !self.touches(LParen),
            _ => false,
        };
        starts_action && self.text_of(self.position) == "errdefer"
    }
}
