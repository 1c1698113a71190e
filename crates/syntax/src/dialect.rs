//! The two spellings of Catalyst, and how their tokens differ.

use crate::SyntaxKind::{self, *};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// The published language, in files that end in `.ct`.
    V1,
    /// The frozen `.cat` dialect, in any other file.
    Cat,
}

impl Dialect {
    pub fn of_path(path: &str) -> Dialect {
        if path.ends_with(".ct") { Dialect::V1 } else { Dialect::Cat }
    }

    /// The words that every file reserves, in alphabetical order.
    pub fn keywords(self) -> impl Iterator<Item = &'static str> {
        let reserved = SyntaxKind::KEYWORD_KINDS.iter().filter(move |&&kind| self.reserves(kind));
        reserved.filter_map(|kind| kind.spelling())
    }

    /// Whether the text is one name, and no keyword.
    pub fn is_identifier(self, text: &str) -> bool {
        !text.is_empty() && crate::lexer::first_token(text, self) == (Ident, text.len())
    }

    /// Whether the lexer makes this keyword. The parser reserves the words of preview.
    pub(crate) fn reserves(self, keyword: SyntaxKind) -> bool {
        match keyword {
            IsKw | MoveKw | NotKw | OpaqueKw | PrivKw | VoidKw => self == Dialect::V1,
            ExternKw | MatchKw | SatisfiesKw => self == Dialect::Cat,
            ErrdeferKw => false,
            _ => true,
        }
    }

    /// Whether `..=` is one token.
    pub(crate) fn has_inclusive_ranges(self) -> bool {
        self == Dialect::V1
    }
}
