//! Text to tokens. Every byte belongs to exactly one.

use crate::{
    Dialect,
    SyntaxKind::{self, *},
};

#[derive(Clone, Copy)]
pub(crate) struct Lexeme {
    pub(crate) kind: SyntaxKind,
    /// Whether a line ends between the last token that is not trivia and this one.
    pub(crate) starts_line: bool,
    pub(crate) start: u32,
}

/// The tokens of a text, and then an `Eof`.
pub(crate) fn lex(text: &str, dialect: Dialect) -> Vec<Lexeme> {
    let mut lexemes = Vec::with_capacity(text.len() / 3 + 1);
    let mut start = 0;
    let mut starts_line = true;
    while start < text.len() {
        let rest = &text[start..];
        let (kind, length) = match rest.strip_prefix('\u{FEFF}') {
            Some(after) if start == 0 => (Whitespace, rest.len() - after.len()),
            _ => first_token(rest, dialect),
        };
        lexemes.push(Lexeme { kind, starts_line, start: start as u32 });
        if matches!(kind, Whitespace | BlockComment) {
            starts_line |= rest.as_bytes()[..length].iter().copied().any(ends_line);
        } else if !kind.is_trivia() {
            starts_line = false;
        }
        start += length;
    }
    lexemes.push(Lexeme { kind: Eof, starts_line: true, start: start as u32 });
    lexemes
}

fn ends_line(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn count_while(bytes: &[u8], keep: impl Fn(u8) -> bool) -> usize {
    bytes.iter().position(|&byte| !keep(byte)).unwrap_or(bytes.len())
}

pub(crate) fn first_token(text: &str, dialect: Dialect) -> (SyntaxKind, usize) {
    let bytes = text.as_bytes();
    match bytes {
        [b' ' | b'\t' | b'\n' | b'\r', ..] => {
            (Whitespace, count_while(bytes, |byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r')))
        }
        [b'/', b'/', ..] => {
            let is_doc = text.starts_with("///") && !text.starts_with("////");
            (if is_doc { DocComment } else { Comment }, count_while(bytes, |byte| !ends_line(byte)))
        }
        // This is an error, but one that leaves the code around it whole.
        [b'/', b'*', ..] => {
            (BlockComment, text[2..].find("*/").map_or(text.len(), |inside| inside + 4))
        }
        [b'0'..=b'9', ..] => number(bytes),
        [b'"', ..] => (Str, quoted(bytes)),
        [b'\'', ..] => (Char, quoted(bytes)),
        [b'a'..=b'z' | b'A'..=b'Z' | b'_' | 0x80.., ..] => word(text, dialect),
        [b'.', b'.', b'=', ..] if dialect.has_inclusive_ranges() => (DotDotEq, 3),
        _ => punctuation(bytes),
    }
}

fn word(text: &str, dialect: Dialect) -> (SyntaxKind, usize) {
    let ascii = count_while(text.as_bytes(), |byte| byte.is_ascii_alphanumeric() || byte == b'_');
    let rest = &text[ascii..];
    let Some(next) = rest.chars().next().filter(|next| !next.is_ascii()) else {
        return (word_kind(&text[..ascii], dialect), ascii);
    };
    if ascii == 0 && !unicode_ident::is_xid_start(next) {
        return (Unknown, next.len_utf8());
    }
    let length = ascii
        + rest.find(|character| !unicode_ident::is_xid_continue(character)).unwrap_or(rest.len());
    (word_kind(&text[..length], dialect), length)
}

fn word_kind(word: &str, dialect: Dialect) -> SyntaxKind {
    SyntaxKind::from_keyword(word).filter(|&keyword| dialect.reserves(keyword)).unwrap_or(Ident)
}

/// Takes every letter and digit that touches the number, so that `12px` is one bad literal and not
/// two tokens.
fn number(bytes: &[u8]) -> (SyntaxKind, usize) {
    let run = |from: usize| {
        from + count_while(&bytes[from..], |byte| byte.is_ascii_alphanumeric() || byte == b'_')
    };
    let mut end = run(0);
    if matches!(bytes, [b'0', b'x' | b'b' | b'o' | b'X' | b'B' | b'O', ..]) {
        return (Int, end);
    }
    if matches!(bytes[end..], [b'.', b'0'..=b'9', ..]) {
        end = run(end + 1);
    }
    if matches!(bytes[end - 1..], [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..]) {
        end = run(end + 1);
    }
    let after_digits = count_while(&bytes[..end], |byte| byte.is_ascii_digit() || byte == b'_');
    (if matches!(bytes[after_digits..end], [b'.' | b'e' | b'E', ..]) { Float } else { Int }, end)
}

/// Runs to the closing quote, or to the end of the line if there is none.
fn quoted(bytes: &[u8]) -> usize {
    let mut escaped = false;
    for (index, &byte) in bytes.iter().enumerate().skip(1) {
        if ends_line(byte) {
            return index;
        }
        if byte == bytes[0] && !escaped {
            return index + 1;
        }
        escaped = byte == b'\\' && !escaped;
    }
    bytes.len()
}

fn punctuation(bytes: &[u8]) -> (SyntaxKind, usize) {
    let (plain, compound, length) = match bytes {
        [b'+', b'%', ..] => (PlusPercent, PlusPercentEq, 2),
        [b'-', b'%', ..] => (MinusPercent, MinusPercentEq, 2),
        [b'*', b'%', ..] => (StarPercent, StarPercentEq, 2),
        [b'<', b'<', ..] => (Shl, ShlEq, 2),
        [b'>', b'>', ..] => (Shr, ShrEq, 2),
        [b'=', b'>', ..] => return (FatArrow, 2),
        [b'.', b'.', ..] => return (DotDot, 2),
        [b'.', b'*', ..] => return (DotStar, 2),
        [b'.', b'?', ..] => return (DotQuestion, 2),
        [b'+', ..] => (Plus, PlusEq, 1),
        [b'-', ..] => (Minus, MinusEq, 1),
        [b'*', ..] => (Star, StarEq, 1),
        [b'/', ..] => (Slash, SlashEq, 1),
        [b'%', ..] => (Percent, PercentEq, 1),
        [b'&', ..] => (Amp, AmpEq, 1),
        [b'^', ..] => (Caret, CaretEq, 1),
        [b'|', ..] => (Pipe, PipeEq, 1),
        [b'<', ..] => (Lt, LtEq, 1),
        [b'>', ..] => (Gt, GtEq, 1),
        [b'=', ..] => (Eq, EqEq, 1),
        [b'!', ..] => (Bang, BangEq, 1),
        _ => return (single_mark(bytes[0]), 1),
    };
    if bytes.get(length) == Some(&b'=') { (compound, length + 1) } else { (plain, length) }
}

fn single_mark(byte: u8) -> SyntaxKind {
    match byte {
        b'(' => LParen,
        b')' => RParen,
        b'[' => LBracket,
        b']' => RBracket,
        b'{' => LBrace,
        b'}' => RBrace,
        b',' => Comma,
        b';' => Semicolon,
        b':' => Colon,
        b'.' => Dot,
        b'?' => Question,
        b'~' => Tilde,
        b'@' => At,
        _ => Unknown,
    }
}

/// The partner of a bracket that has none.
pub(crate) const UNPAIRED: u32 = u32::MAX;

/// The index of the bracket that closes each opening one. The three kinds pair up independently.
pub(crate) fn pair_brackets(lexemes: &[Lexeme]) -> Vec<u32> {
    let mut partners = vec![UNPAIRED; lexemes.len()];
    let mut braces = Vec::new();
    let mut brackets = Vec::new();
    let mut parentheses = Vec::new();
    for (index, lexeme) in lexemes.iter().enumerate() {
        let mut close = |opened: &mut Vec<usize>| {
            opened.pop().into_iter().for_each(|it| partners[it] = index as u32)
        };
        match lexeme.kind {
            LBrace => braces.push(index),
            LBracket => brackets.push(index),
            LParen => parentheses.push(index),
            RBrace => close(&mut braces),
            RBracket => close(&mut brackets),
            RParen => close(&mut parentheses),
            _ => {}
        }
    }
    partners
}
