//! Offsets to lines and columns. A line ends in LF, CRLF or CR.

use line_index::{LineCol, LineIndex, WideEncoding};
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

/// The line starts of a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lines(LineIndex);

impl Lines {
    pub fn new(text: &str) -> Lines {
        if !text.contains('\r') {
            return Lines(LineIndex::new(text));
        }
        // The index knows LF alone, so a lone CR becomes one. No offset moves.
        Lines(LineIndex::new(&text.replace("\r\n", " \n").replace('\r', "\n")))
    }

    /// The place of an offset. One that is past the end, or inside a character, moves back to the nearest boundary.
    pub fn locate(&self, offset: TextSize, columns: Columns) -> LineColumn {
        let offset = u32::from(offset.min(self.0.len()));
        let place = (0..=offset).rev().find_map(|offset| self.0.try_line_col(offset.into()));
        let place = place.unwrap_or(LineCol { line: 0, col: 0 });
        let wide = |encoding| self.0.to_wide(encoding, place).map_or(place.col, |wide| wide.col);
        let column = match columns {
            Columns::Bytes => place.col,
            Columns::Utf16 => wide(WideEncoding::Utf16),
            Columns::Characters => wide(WideEncoding::Utf32),
        };
        LineColumn { line: place.line, column }
    }

    /// The range of a line, with its ending.
    pub fn line(&self, line: u32) -> Option<TextRange> {
        self.0.line(line)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_ending_counts_once() {
        let text = "a\r\nb\rc\n😀d";
        let at = |needle, columns| Lines::new(text).locate((text.find(needle).unwrap() as u32).into(), columns);
        assert_eq!(at('b', Columns::Bytes), LineColumn { line: 1, column: 0 });
        assert_eq!(at('c', Columns::Bytes), LineColumn { line: 2, column: 0 });
        assert_eq!(at('d', Columns::Bytes), LineColumn { line: 3, column: 4 });
        assert_eq!(at('d', Columns::Utf16), LineColumn { line: 3, column: 2 });
        assert_eq!(at('d', Columns::Characters), LineColumn { line: 3, column: 1 });
    }
}
