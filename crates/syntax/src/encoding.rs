//! Bytes to text: UTF-8 with or without a byte-order mark, or UTF-16 with one.

use std::fmt;

/// Why some bytes are not source text, and where that first shows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EncodingError {
    pub fault: EncodingFault,
    /// The text before the fault.
    pub valid_prefix: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EncodingFault {
    /// This byte starts no UTF-8 character, as in a legacy code page.
    NotUtf8(u8),
    BrokenUtf16,
    Utf16WithoutMark,
    Utf32,
    Binary,
}

impl fmt::Display for EncodingFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotUtf8(byte) => {
                write!(
                    f,
                    "the byte 0x{byte:02X} is not UTF-8; the file may be in a legacy code page"
                )
            }
            Self::BrokenUtf16 => {
                f.write_str("the file is marked as UTF-16, but holds half of a character")
            }
            Self::Utf16WithoutMark => {
                f.write_str("the file looks like UTF-16 without a byte-order mark")
            }
            Self::Utf32 => f.write_str("the file is UTF-32"),
            Self::Binary => {
                f.write_str("the file holds a zero byte, so it looks binary, not like source text")
            }
        }
    }
}

/// Decodes a source file, and drops its byte-order mark.
pub fn decode(bytes: Vec<u8>) -> Result<String, EncodingError> {
    let at_start = |fault| Err(EncodingError { fault, valid_prefix: String::new() });
    let (mut text, fault) = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return at_start(EncodingFault::Utf32),
        [0xFF, 0xFE, ..] => utf16_prefix(&bytes[2..], u16::from_le_bytes),
        [0xFE, 0xFF, ..] => utf16_prefix(&bytes[2..], u16::from_be_bytes),
        [1..=127, 0, 1..=127, 0, ..] | [0, 1..=127, 0, 1..=127, ..] => {
            return at_start(EncodingFault::Utf16WithoutMark);
        }
        _ => utf8_prefix(bytes),
    };
    if text.starts_with('\u{FEFF}') {
        text.remove(0);
    }
    if let Some(zero) = text.find('\0') {
        text.truncate(zero);
        return Err(EncodingError { fault: EncodingFault::Binary, valid_prefix: text });
    }
    match fault {
        Some(fault) => Err(EncodingError { fault, valid_prefix: text }),
        None => Ok(text),
    }
}

fn utf8_prefix(bytes: Vec<u8>) -> (String, Option<EncodingFault>) {
    match String::from_utf8(bytes) {
        Ok(text) => (text, None),
        Err(error) => {
            let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
            let fault = if rest.contains(&0) {
                EncodingFault::Binary
            } else {
                EncodingFault::NotUtf8(rest[0])
            };
            (String::from_utf8_lossy(valid).into_owned(), Some(fault))
        }
    }
}

fn utf16_prefix(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (String, Option<EncodingFault>) {
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    let mut text = String::with_capacity(pairs.len());
    for character in char::decode_utf16(pairs.iter().map(|pair| unit(*pair))) {
        match character {
            Ok(character) => text.push(character),
            Err(_) => return (text, Some(EncodingFault::BrokenUtf16)),
        }
    }
    (text, (!odd_byte.is_empty()).then_some(EncodingFault::BrokenUtf16))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fault(bytes: &[u8]) -> (EncodingFault, String) {
        let error = decode(bytes.to_vec()).unwrap_err();
        (error.fault, error.valid_prefix)
    }

    #[test]
    fn marked_encodings_give_the_same_text() {
        let text = "const größe = \"😀\"\n";
        let marked = format!("\u{FEFF}{text}");
        let little = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.into(), marked.into_bytes(), little, big] {
            assert_eq!(decode(bytes).unwrap(), text);
        }
    }

    #[test]
    fn faults_name_their_cause_and_place() {
        assert_eq!(fault(b"a\n// caf\xE9\n"), (EncodingFault::NotUtf8(0xE9), "a\n// caf".into()));
        assert_eq!(fault(b"\x7FELF\x02\0\xFF").0, EncodingFault::Binary);
        assert_eq!(fault(b"\x89PNG\r\n\0").0, EncodingFault::Binary);
        assert_eq!(fault(b"f\0n\0").0, EncodingFault::Utf16WithoutMark);
        assert_eq!(fault(b"\xFF\xFEa\0\0\xD8"), (EncodingFault::BrokenUtf16, "a".into()));
        assert_eq!(fault(b"\xFF\xFEa\0b").0, EncodingFault::BrokenUtf16);
        assert_eq!(fault(b"\xFF\xFE\0\0a\0\0\0").0, EncodingFault::Utf32);
    }
}
