//! The literals of `.cat`: numbers have no suffix and any separators, and a character is a byte.

/// The value of an integer literal, or `None` if it needs over 128 bits.
pub fn integer(text: &str) -> Result<Option<u128>, String> {
    let (radix, digits) = match text.as_bytes() {
        [b'0', b'x', ..] => (16, &text[2..]),
        [b'0', b'o', ..] => (8, &text[2..]),
        [b'0', b'b', ..] => (2, &text[2..]),
        _ => (10, text),
    };
    Ok(super::digits_value(radix, digits)?.and_then(|[high, low]| (high == 0).then_some(low)))
}

/// The byte of a character literal.
pub fn character(text: &str) -> Result<u8, String> {
    match super::unescape(text, '\'', "character")?[..] {
        [byte] => Ok(byte),
        _ => Err("a character literal is exactly one byte; text goes in double quotes".into()),
    }
}
