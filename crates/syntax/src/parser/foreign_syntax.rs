//! The foreign spellings of Rust, Zig and Swift, and in V1 those of the `.cat` dialect.
//!
//! The parser reads a foreign spelling as if it were Catalyst, and records the edits that would
//! make it so. The first one in a declaration is its error, and later ones add to that. Each is
//! recognized only where no valid program has it: either the text would not parse otherwise, or it
//! would be an operator that no operand fits, such as `&` before a type.

mod control_flow;
mod declarations;
mod definitions;
mod expressions;
mod impls;
mod types;
mod untranslated;
mod words;

use rowan::{TextRange, TextSize};

pub(super) use self::{
    declarations::{ForeignDeclaration, definition_keyword},
    expressions::NUMBER_TYPES,
};
use super::{Parser, UNPAIRED};
use crate::{
    SyntaxError, SyntaxErrorKind,
    SyntaxKind::{self, *},
    TextEdit,
};

/// The start of something that may have to be moved or rewritten as a whole.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    start: TextSize,
    edits: usize,
}

impl<'t> Parser<'t> {
    /// Where the current token starts.
    pub(super) fn start(&self) -> TextSize {
        self.lexemes[self.position].start.into()
    }

    /// Where that which has been read ends.
    pub(super) fn end(&self) -> TextSize {
        if self.is_shift_half_read {
            self.start() + TextSize::of('>')
        } else {
            self.range_of(self.previous).end()
        }
    }

    pub(super) fn since(&self, start: TextSize) -> TextRange {
        TextRange::new(start, self.end().max(start))
    }

    /// The current token and those that touch it, `count` in all.
    pub(super) fn touching(&self, count: usize) -> TextRange {
        self.range_of(self.position).cover(self.range_of(self.position + count - 1))
    }

    /// The kind of what follows the current token directly, trivia included.
    pub(super) fn touches(&self, kind: SyntaxKind) -> bool {
        self.lexemes.get(self.position + 1).is_some_and(|next| next.kind == kind)
    }

    pub(super) fn touches_previous(&self) -> bool {
        self.previous + 1 == self.position
    }

    /// The kind of the token after this one, or `Eof` if that is on another line.
    pub(super) fn kind_after(&self, index: usize) -> SyntaxKind {
        let next = self.lexemes[self.following(index)];
        if next.starts_line { Eof } else { next.kind }
    }

    /// The bracket that closes this one.
    fn partner(&self, index: usize) -> Option<usize> {
        Some(self.partners[index]).filter(|&close| close != UNPAIRED).map(|close| close as usize)
    }

    /// Two names in a row are never Catalyst, so the first is another language's keyword.
    #[inline]
    pub(super) fn at_word_before_name(&self, word: &str) -> bool {
        self.at(Ident)
            && self.kind_after(self.position) == Ident
            && self.text_of(self.position) == word
    }

    /// Whether the file seems to declare a name, which then means nothing foreign.
    pub(super) fn declares(&self, name: &str) -> bool {
        let declared = || {
            let is_keyword = |&index: &usize| {
                matches!(self.lexemes[index].kind, ConstKw | StructKw | EnumKw | FnKw)
            };
            (0..self.lexemes.len())
                .filter(is_keyword)
                .map(|index| self.text_of(self.following(index)))
                .collect()
        };
        self.declared_names.get_or_init(declared).contains(name)
    }

    pub(super) fn foreign_syntax(&mut self, range: TextRange, message: impl Into<String>) {
        match self.declaration.translation {
            Some(index) => self.errors[index].add_foreign_syntax(range, message.into()),
            None => self.declaration.translation = self.report(range, message.into()),
        }
    }

    pub(super) fn foreign_syntax_here(&mut self, message: impl Into<String>) {
        self.foreign_syntax(self.range_of(self.position), message);
    }

    /// Keeps the error of a foreign spelling, and offers no edits.
    pub(super) fn leave_untranslated(&mut self) {
        if let Some(index) = self.declaration.translation.take() {
            self.errors[index].edits.clear();
        }
    }

    pub(super) fn replace(&mut self, range: TextRange, replacement: impl Into<String>) {
        if let Some(index) = self.declaration.translation {
            self.errors[index].edits.push(TextEdit { range, replacement: replacement.into() });
        }
    }

    pub(super) fn insert(&mut self, offset: TextSize, text: impl Into<String>) {
        self.replace(TextRange::empty(offset), text);
    }

    #[inline]
    pub(super) fn mark(&self) -> Mark {
        let edits = self.declaration.translation.map_or(0, |index| self.errors[index].edits.len());
        Mark { start: self.start(), edits }
    }

    /// All that was read since a mark, as Catalyst. Its edits are withdrawn, for the caller to
    /// replace it whole.
    pub(super) fn take_translated(&mut self, mark: Mark) -> String {
        let Some(index) = self.declaration.translation else { return String::new() };
        let all = &mut self.errors[index].edits;
        let mut edits = all.split_off(mark.edits.min(all.len()));
        edits.sort_by_key(TextEdit::place);
        TextEdit::apply(&edits, self.text, self.since(mark.start))
    }

    /// Consumes a token. A name is marked as another language's keyword, so that it declares and
    /// refers to nothing.
    pub(super) fn bump_foreign(&mut self) {
        if self.at(Ident) {
            self.lexemes[self.position].kind = Foreign;
        }
        self.bump();
    }

    /// Consumes the next `count` tokens, which Catalyst spells otherwise.
    pub(super) fn respell_tokens(&mut self, count: usize, spelling: &str) {
        let start = self.start();
        (0..count).for_each(|_| self.bump_foreign());
        let range = self.since(start);
        let written = self.text[range].split_whitespace().collect::<Vec<_>>().join(" ");
        self.foreign_syntax(range, format!("`{written}` is spelled `{spelling}` in Catalyst"));
        self.replace(range, spelling);
    }

    pub(super) fn respell(&mut self, spelling: &str) {
        self.respell_tokens(1, spelling);
    }

    /// Consumes a word that Catalyst does without.
    pub(super) fn drop_word(&mut self, message: impl Into<String>) {
        self.foreign_syntax_here(message);
        self.drop_tokens(1);
    }

    /// Consumes and deletes tokens, with the spaces after them.
    pub(super) fn drop_tokens(&mut self, count: usize) {
        let start = self.start();
        (0..count).for_each(|_| self.bump_foreign());
        let spaces =
            self.text[self.end().into()..].bytes().take_while(|&byte| byte == b' ').count();
        self.replace(
            TextRange::at(start, self.since(start).len() + TextSize::new(spaces as u32)),
            "",
        );
    }

    /// Whether a body opens here. One that opens on a line of its own is a foreign spelling.
    pub(super) fn at_body(&mut self) -> bool {
        if self.at(LBrace) && self.continuing() != LBrace {
            self.join_line_before("the `{` of a body belongs at the end of the line before");
        }
        self.at(LBrace)
    }

    pub(super) fn arrow_on_its_own_line(&mut self) {
        if self.at_line_start() {
            self.join_line_before("`=>` cannot start a line; break the line after it");
        }
    }

    fn join_line_before(&mut self, message: &str) {
        self.foreign_syntax_here(message);
        let gap = TextRange::new(self.end().min(self.start()), self.start());
        if self.text[gap].trim().is_empty() {
            self.replace(gap, " ")
        } else {
            self.leave_untranslated()
        }
    }

    /// These break no declaration, as the parser sees none of them.
    pub(super) fn report_block_comments(&mut self) {
        let known = self.errors.len();
        for index in
            (0..self.lexemes.len()).filter(|&index| self.lexemes[index].kind == BlockComment)
        {
            let range = self.range_of(index);
            let (opening, message) =
                (TextRange::at(range.start(), 2.into()), "a comment starts with `//` in Catalyst");
            let mut error =
                SyntaxError::new(SyntaxErrorKind::Malformed, opening, message.into(), None);
            error.help = Some("it runs to the end of its line; there is no `/* */`");
            let rest = self.text[range.end().into()..].trim_start_matches([' ', '\t']);
            if rest.is_empty() || rest.starts_with(['\n', '\r']) {
                error.edits.extend(
                    as_line_comments(&self.text[range])
                        .map(|replacement| TextEdit { range, replacement }),
                );
            }
            self.errors.push(error);
        }
        if self.errors.len() > known {
            self.errors.sort_by_key(|error| error.range.start());
        }
    }
}

/// A closed `/* */` as `//` lines. Each line keeps its ending and its indentation.
fn as_line_comments(comment: &str) -> Option<String> {
    let inside = comment.strip_prefix("/*")?.strip_suffix("*/")?.trim_end();
    let lines = inside.split_inclusive(['\n', '\r']).enumerate().map(|(index, line)| {
        let words = line.trim_start_matches([' ', '\t']);
        let indentation = if index == 0 { "" } else { &line[..line.len() - words.len()] };
        let (indentation, words) = match words.strip_prefix('*') {
            Some(words) => (
                indentation.strip_suffix(' ').unwrap_or(indentation),
                words.trim_start_matches(' '),
            ),
            None => (indentation, words),
        };
        match words.trim().is_empty() {
            true if index > 0 && line.trim().is_empty() => line.into(),
            true => format!("{indentation}//{words}"),
            false => format!("{indentation}// {words}"),
        }
    });
    Some(lines.collect())
}
