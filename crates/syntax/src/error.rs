//! What is wrong with a text, and how to mend it.

use rowan::{TextRange, TextSize};

/// How many more mistakes one error points at.
const MOST_FURTHER_MISTAKES: usize = 6;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub kind: SyntaxErrorKind,
    pub range: TextRange,
    pub message: String,
    pub help: Option<&'static str>,
    /// Where the declaration that it breaks starts, if it breaks one.
    pub declaration: Option<TextSize>,
    /// Other kinds of mistakes in that declaration, if the first was a foreign spelling that the
    /// parser could read past.
    pub further: Vec<(TextRange, String)>,
    /// What translates the whole declaration, in order and without overlaps. There is none if a
    /// part cannot be read.
    pub edits: Vec<TextEdit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SyntaxErrorKind {
    Malformed,
    LimitExceeded,
    /// Preview's syntax in a file that does not import it. It breaks no declaration.
    NotInV1,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextEdit {
    pub range: TextRange,
    pub replacement: String,
}

impl SyntaxError {
    pub(crate) fn new(
        kind: SyntaxErrorKind,
        range: TextRange,
        message: String,
        declaration: Option<TextSize>,
    ) -> SyntaxError {
        SyntaxError {
            kind,
            range,
            message,
            help: None,
            declaration,
            further: Vec::new(),
            edits: Vec::new(),
        }
    }

    pub(crate) fn add_foreign_syntax(&mut self, range: TextRange, message: String) {
        let is_known =
            self.message == message || self.further.iter().any(|(_, known)| *known == message);
        if !is_known && self.further.len() < MOST_FURTHER_MISTAKES {
            self.further.push((range, message));
        }
    }

    pub(crate) fn give_up_translating(&mut self, range: TextRange, message: String) {
        self.edits.clear();
        self.further.push((range, message));
    }
}

impl TextEdit {
    /// The key that puts an insertion before a replacement at the same offset.
    pub fn place(&self) -> (TextSize, TextSize) {
        (self.range.start(), self.range.end())
    }

    /// A part of a text after some edits, which are in order. Those that do not lie within it are
    /// left out.
    pub fn apply(edits: &[TextEdit], text: &str, part: TextRange) -> String {
        let mut out = String::new();
        let mut done = part.start();
        for edit in edits {
            if done <= edit.range.start() && edit.range.end() <= part.end() {
                out.push_str(&text[TextRange::new(done, edit.range.start())]);
                out.push_str(&edit.replacement);
                done = edit.range.end();
            }
        }
        out + &text[TextRange::new(done, part.end())]
    }
}
