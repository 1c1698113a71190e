//! The values of literal tokens. The parser reports the errors, so later stages may ignore them.

/// The value of an integer literal, or `None` if it needs over 128 bits.
pub fn integer(text: &str) -> Result<Option<u128>, String> {
    let (radix, digits) = match text.as_bytes() {
        [b'0', b'x', ..] => (16, &text[2..]),
        [b'0', b'o', ..] => (8, &text[2..]),
        [b'0', b'b', ..] => (2, &text[2..]),
        _ => (10, text),
    };
    if digits.bytes().all(|byte| byte == b'_') {
        return Err("this number has no digits".into());
    }
    let mut value = Some(0u128);
    for character in digits.chars().filter(|&character| character != '_') {
        let digit = character.to_digit(radix).ok_or_else(|| format!("`{character}` is not a base-{radix} digit"))?;
        value = value.and_then(|value| value.checked_mul(radix.into())?.checked_add(digit.into()));
    }
    Ok(value)
}

/// The value of a float literal in both widths, as rounding twice could be off by a bit.
pub fn float(text: &str) -> Result<(f32, f64), String> {
    let digits = text.replace('_', "");
    digits.parse().ok().zip(digits.parse().ok()).ok_or_else(|| "this is not a number".into())
}

/// The byte of a character literal.
pub fn character(text: &str) -> Result<u8, String> {
    match unescape(text, '\'', "character")?[..] {
        [byte] => Ok(byte),
        _ => Err("a character literal is exactly one byte; text goes in double quotes".into()),
    }
}

/// The bytes of a string literal.
pub fn string(text: &str) -> Result<Vec<u8>, String> {
    unescape(text, '"', "string")
}

fn unescape(text: &str, quote: char, noun: &str) -> Result<Vec<u8>, String> {
    let unclosed = || format!("this {noun} is not closed on its line");
    let mut bytes = Vec::with_capacity(text.len());
    let mut rest = &text[1..];
    loop {
        let stop = rest.find([quote, '\\']).ok_or_else(unclosed)?;
        bytes.extend_from_slice(&rest.as_bytes()[..stop]);
        let mut characters = rest[stop..].chars();
        if characters.next() == Some(quote) {
            return Ok(bytes);
        }
        let escape = characters.next().ok_or_else(unclosed)?;
        rest = characters.as_str();
        match escape {
            'n' => bytes.push(b'\n'),
            'r' => bytes.push(b'\r'),
            't' => bytes.push(b'\t'),
            '0' => bytes.push(0),
            '\\' | '"' | '\'' => bytes.push(escape as u8),
            'x' => {
                bytes.push(rest.get(..2).and_then(hexadecimal).ok_or("`\\x` takes two hexadecimal digits")? as u8);
                rest = &rest[2..];
            }
            'u' => {
                let parts = rest.strip_prefix('{').and_then(|rest| rest.split_once('}'));
                let (character, after) = parts
                    .and_then(|(digits, after)| Some((char::from_u32(hexadecimal(digits)?)?, after)))
                    .ok_or("`\\u` takes a Unicode code point in braces, as in `\\u{e9}`")?;
                bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
                rest = after;
            }
            _ => return Err(format!("`\\{escape}` is not an escape; write `\\\\` for a backslash")),
        }
    }
}

fn hexadecimal(digits: &str) -> Option<u32> {
    u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))
}
