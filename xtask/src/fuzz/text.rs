//! Edits that know nothing of the grammar.

use std::ops::Range;

use catalyst_syntax::{Dialect, MAX_NESTING, SyntaxKind, ast::AstNode, parse};
use fastrand::Rng;

/// What the lexer and the parser treat specially, apart from keywords.
const PIECES: &str = "( ) [ ] { } , ; : . .. ..= .* .? ? ! ~ @ => + - * / % +% *%= << >>= & ^ | == != < >= = _ x T 0 1_ 0x 0b2 \
    1.5 1u8 1.0f32 0XF 1__0 //! @inline 2e 1e+ 0xfg ' 'a' '' '\\ \" \"s\" \"\\u{ \\x \\u{110000} \\ // /// /* # $ ` \t \n \n \n \r \r\n \u{A0} \u{FEFF} “ ” ’ \
    é 名 😀 \u{301} \u{200B} \u{202E} \u{2028} \u{85} \u{B} \u{C} \u{1B} \u{7F}";

fn piece(random: &mut Rng, dialect: Dialect) -> &'static str {
    let keyword =
        random.choice(dialect.keywords().collect::<Vec<_>>()).filter(|_| random.u32(..3) == 0);
    keyword.or_else(|| random.choice(PIECES.split(' ').collect::<Vec<_>>())).unwrap_or_default()
}

/// Pieces in no order.
pub(super) fn soup(random: &mut Rng, pieces: usize, dialect: Dialect) -> String {
    (0..pieces)
        .flat_map(|_| [piece(random, dialect), if random.bool() { " " } else { "" }])
        .collect()
}

/// The tokens of a text, without trivia.
pub(super) fn tokens(text: &str, dialect: Dialect) -> Vec<(SyntaxKind, Range<usize>)> {
    let mut tokens = Vec::new();
    parse(text, dialect)
        .source_file()
        .node()
        .for_each_token(&mut |token| tokens.push((token.kind, token.range().into())));
    tokens
}

/// The text up to the end of each token, as typing makes it.
pub fn token_prefixes(text: &str, dialect: Dialect) -> impl Iterator<Item = &str> {
    tokens(text, dialect).into_iter().map(|(_, range)| &text[..range.end])
}

/// The keywords and punctuation of a text.
pub(super) fn skeleton(text: &str, dialect: Dialect) -> String {
    tokens(text, dialect).iter().filter_map(|(kind, _)| kind.spelling()).collect()
}

pub(super) fn spliced(text: &str, range: Range<usize>, replacement: &str) -> String {
    [&text[..range.start], replacement, &text[range.end..]].concat()
}

/// The text without an element of a list, and without the comma after it.
pub(super) fn without(text: &str, range: Range<usize>) -> String {
    spliced(text, range.start..range.end + usize::from(text[range.end..].starts_with(',')), "")
}

/// Replaces `old` wherever it is not part of a longer word.
pub(super) fn renamed(text: &str, old: &str, new: &str) -> String {
    let is_in_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut result = String::new();
    let mut copied = 0;
    for (start, _) in text.match_indices(old) {
        if !text[..start].ends_with(is_in_word)
            && !text[start + old.len()..].starts_with(is_in_word)
        {
            result.extend([&text[copied..start], new]);
            copied = start + old.len();
        }
    }
    result + &text[copied..]
}

/// Mostly a few characters, and sometimes many.
fn stretch(random: &mut Rng, text: &str) -> Range<usize> {
    let start = text.floor_char_boundary(random.usize(..=text.len()));
    let longest = 1 << random.u32(..8);
    start..text.floor_char_boundary(start + random.usize(..=longest))
}

/// One slip of the fingers, or of the clipboard.
pub(super) fn damage(random: &mut Rng, text: &mut String, stranger: &str, dialect: Dialect) {
    let token = random.bool().then(|| random.choice(tokens(text, dialect))).flatten();
    let range = token.map_or_else(|| stretch(random, text), |(_, range)| range);
    let before = range.start..range.start;
    let old = &text[range.clone()];
    *text = match random.u32(..40) {
        0..10 => spliced(text, range, ""),
        10..18 => spliced(text, range, piece(random, dialect)),
        18..26 => spliced(text, before, &soup(random, 2, dialect)),
        26..30 => spliced(text, before, old),
        30..34 => spliced(text, range, &stranger[stretch(random, stranger)]),
        34 => spliced(text, before, "\n"),
        35 => text[..range.end].into(),
        36 => text[range.start..].into(),
        37 => text.replace('\n', ["\r", "\r\n", " ", "\n\t"][random.usize(..4)]),
        _ => {
            let times = MAX_NESTING as usize - 4 + random.usize(..8);
            let unit =
                if old.len() < 12 && random.bool() { old.into() } else { soup(random, 2, dialect) };
            spliced(text, before, &unit.repeat(times))
        }
    };
}

/// The text as a file's bytes: mostly UTF-8, and sometimes marked, UTF-16 or corrupt.
pub(super) fn encoded(random: &mut Rng, text: String) -> Vec<u8> {
    let marked = || std::iter::once(0xFEFF).chain(text.encode_utf16());
    let mut bytes: Vec<u8> = match random.u32(..30) {
        0 => marked().flat_map(u16::to_le_bytes).collect(),
        1 => marked().flat_map(u16::to_be_bytes).collect(),
        2 => format!("\u{FEFF}{text}").into(),
        3 => {
            return (0..random.usize(..12))
                .map(|_| [0, 0xFF, 0xFE, b'a', random.u8(..)][random.usize(..5)])
                .collect();
        }
        _ => text.into(),
    };
    if random.u32(..20) == 0 {
        bytes.insert(random.usize(..=bytes.len()), random.u8(..));
    }
    bytes
}
