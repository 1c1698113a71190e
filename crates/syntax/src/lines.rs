//! Offsets to lines and columns. A line ends in LF, CRLF or CR.

use rowan::{TextRange, TextSize};

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Columns {
    Bytes,
    Utf16,
    Characters,
}

/// A zero-based place in a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineColumn {
    pub line: u32,
    pub column: u32,
}

/// The line starts of a text. A lookup is a binary search, however long its line is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lines {
    starts: Vec<u32>,
    wide: Vec<WideCharacter>,
    length: u32,
}

/// A character of several bytes, and how many units the text has up to its end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct WideCharacter {
    start: u32,
    bytes: u32,
    utf16: u32,
    characters: u32,
}

impl Lines {
    pub fn new(text: &str) -> Lines {
        let mut lines = Lines { starts: vec![0], wide: Vec::new(), length: text.len() as u32 };
        let bytes = text.as_bytes();
        for (offset, &byte) in (0..).zip(bytes) {
            match byte {
                b'\r' if bytes.get(offset as usize + 1) == Some(&b'\n') => {}
                b'\n' | b'\r' => lines.starts.push(offset + 1),
                0xC0.. => {
                    let last = lines.wide.last().copied().unwrap_or_default();
                    let width = byte.leading_ones();
                    let count = offset - last.bytes + 1;
                    let utf16 = last.utf16 + count + u32::from(width == 4);
                    let characters = last.characters + count;
                    lines.wide.push(WideCharacter {
                        start: offset,
                        bytes: offset + width,
                        utf16,
                        characters,
                    });
                }
                _ => {}
            }
        }
        lines
    }

    /// The place of an offset. One that is past the end, or inside a character, moves back to the
    /// nearest boundary.
    pub fn locate(&self, offset: TextSize, columns: Columns) -> LineColumn {
        let offset = u32::from(offset).min(self.length);
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let column =
            self.units_before(offset, columns) - self.units_before(self.starts[line], columns);
        LineColumn { line: line as u32, column }
    }

    fn units_before(&self, offset: u32, columns: Columns) -> u32 {
        let passed = self.wide.partition_point(|wide| wide.bytes <= offset);
        let offset = self.wide.get(passed).map_or(offset, |next| offset.min(next.start));
        let last = self.wide[..passed].last().copied().unwrap_or_default();
        let up_to_last = match columns {
            Columns::Bytes => last.bytes,
            Columns::Utf16 => last.utf16,
            Columns::Characters => last.characters,
        };
        up_to_last + (offset - last.bytes)
    }

    /// The range of a line, with its ending.
    pub fn line(&self, line: u32) -> Option<TextRange> {
        let end = self.starts.get(line as usize + 1).unwrap_or(&self.length);
        Some(TextRange::new((*self.starts.get(line as usize)?).into(), (*end).into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_whole_characters_of_their_own_line() {
        let lines = Lines::new("é😀\nxé€y");
        let columns = |offset: u32| {
            [Columns::Bytes, Columns::Utf16, Columns::Characters]
                .map(|it| lines.locate(offset.into(), it).column)
        };
        assert_eq!(
            [columns(6), columns(11), columns(13), columns(99)],
            [[6, 3, 2], [3, 2, 2], [6, 3, 3], [7, 4, 4]]
        );
    }

    #[test]
    fn every_line_ending_counts_once() {
        let text = "a\r\nb\rc\n😀d";
        let at = |needle, columns| {
            Lines::new(text).locate((text.find(needle).unwrap() as u32).into(), columns)
        };
        assert_eq!(at('b', Columns::Bytes), LineColumn { line: 1, column: 0 });
        assert_eq!(at('c', Columns::Bytes), LineColumn { line: 2, column: 0 });
        assert_eq!(at('d', Columns::Bytes), LineColumn { line: 3, column: 4 });
        assert_eq!(at('d', Columns::Utf16), LineColumn { line: 3, column: 2 });
        assert_eq!(at('d', Columns::Characters), LineColumn { line: 3, column: 1 });
    }
}
