//! The values of literal tokens. The parser reports the errors, so later stages may ignore them.

pub mod dialect;

/// A number without its suffix, and that suffix, which may be empty.
pub fn split_suffix(text: &str) -> (&str, &str) {
    let is_hexadecimal = split_radix(text).0 == 16;
    let starts_suffix = |byte| matches!(byte, b'i' | b'u') || (byte == b'f' && !is_hexadecimal);
    text.split_at(text.bytes().position(starts_suffix).unwrap_or(text.len()))
}

/// Whether it is signed and its bits, if this is one of the names `i1` to `u128`.
pub fn integer_width(name: &str) -> Option<(bool, u8)> {
    let [sign @ (b'i' | b'u'), b'1'..=b'9', ..] = name.as_bytes() else { return None };
    Some((*sign == b'i', name[1..].parse().ok().filter(|&bits| bits <= 128)?))
}

pub(crate) fn is_number_type(name: &str) -> bool {
    matches!(name, "isize" | "usize" | "f32" | "f64") || integer_width(name).is_some()
}

/// The offsets of the `_`s in a number without its suffix that do not stand between two digits.
pub(crate) fn stray_separators(number: &str) -> impl Iterator<Item = usize> {
    let (radix, digits) = split_radix(number);
    let is_digit = move |at: usize| {
        digits.as_bytes().get(at).is_some_and(|&byte| char::from(byte).is_digit(radix))
    };
    let is_stray = move |&at: &usize| {
        digits.as_bytes()[at] == b'_' && !(at > 0 && is_digit(at - 1) && is_digit(at + 1))
    };
    (0..digits.len()).filter(is_stray).map(move |at| at + number.len() - digits.len())
}

/// The high and the low half of an integer without its suffix, or `None` if it needs over 256 bits.
pub fn integer(number: &str) -> Result<Option<[u128; 2]>, String> {
    let (radix, digits) = split_radix(number);
    digits_value(radix, digits)
}

fn split_radix(number: &str) -> (u32, &str) {
    match number.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &number[2..]),
        [b'0', b'o' | b'O', ..] => (8, &number[2..]),
        [b'0', b'b' | b'B', ..] => (2, &number[2..]),
        _ => (10, number),
    }
}

fn digits_value(radix: u32, digits: &str) -> Result<Option<[u128; 2]>, String> {
    if let Ok(small) = u64::from_str_radix(digits, radix) {
        return Ok(Some([0, small.into()]));
    }
    if digits.bytes().all(|byte| byte == b'_') {
        return Err("this number has no digits".into());
    }
    // Four 64-bit limbs, the lowest first.
    let mut limbs = [0u128; 4];
    let mut overflows = false;
    for character in digits.chars().filter(|&character| character != '_') {
        let digit = character
            .to_digit(radix)
            .ok_or_else(|| format!("`{character}` is not a base-{radix} digit"))?;
        let mut carry = u128::from(digit);
        for limb in &mut limbs {
            let product = *limb * u128::from(radix) + carry;
            *limb = product & u128::from(u64::MAX);
            carry = product >> 64;
        }
        overflows |= carry != 0;
    }
    Ok((!overflows).then(|| [limbs[3] << 64 | limbs[2], limbs[1] << 64 | limbs[0]]))
}

/// The value of a float literal in both widths, as rounding twice could be off by a bit.
pub fn float(text: &str) -> Result<(f32, f64), String> {
    let digits = text.replace('_', "");
    digits.parse().ok().zip(digits.parse().ok()).ok_or_else(|| "this is not a number".into())
}

/// The code point of a character literal.
pub fn character(text: &str) -> Result<u32, String> {
    let bytes = unescape(text, '\'', "character")?;
    if let [byte] = bytes[..] {
        return Ok(byte.into());
    }
    let mut characters = str::from_utf8(&bytes).unwrap_or_default().chars();
    match (characters.next(), characters.next()) {
        (Some(character), None) if !text.contains("\\x") => Ok(character.into()),
        _ => {
            Err("a character literal is exactly one code point; text goes in double quotes".into())
        }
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
                bytes.push(
                    rest.get(..2)
                        .and_then(hexadecimal)
                        .ok_or("`\\x` takes two hexadecimal digits")? as u8,
                );
                rest = &rest[2..];
            }
            'u' => {
                let parts = rest.strip_prefix('{').and_then(|rest| rest.split_once('}'));
                let (character, after) = parts
                    .and_then(|(digits, after)| {
                        Some((char::from_u32(hexadecimal(digits)?)?, after))
                    })
                    .ok_or("`\\u` takes a Unicode code point in braces, as in `\\u{e9}`")?;
                bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
                rest = after;
            }
            _ => {
                return Err(format!("`\\{escape}` is not an escape; write `\\\\` for a backslash"));
            }
        }
    }
}

fn hexadecimal(digits: &str) -> Option<u32> {
    u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))
}
