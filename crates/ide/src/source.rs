//! Between offsets and an editor's lines and columns.

use std::sync::Arc;

use catalyst_driver::{Analysis, Error};
use catalyst_hir::Content;
use catalyst_syntax::{Columns, Lines, TextSize};

/// What an editor's columns count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Bytes.
    Utf8,
    /// Units of 16 bits, of which an emoji takes two.
    Utf16,
}

/// A text of under 4 GiB and its lines, which end in LF, CRLF or CR. Lines and columns count from
/// 0.
///
/// ```
/// use catalyst::ide::{Encoding, Source};
///
/// let source = Source::new("a\r\n😀b");
/// assert_eq!(source.offset(1, 2, Encoding::Utf16), 7);
/// assert_eq!(source.line_and_column(7, Encoding::Utf8), (1, 4));
/// ```
#[derive(Clone, Debug)]
pub struct Source {
    text: Arc<str>,
    lines: Arc<Lines>,
}

impl Source {
    /// Finds the lines of a text.
    pub fn new(text: &str) -> Source {
        Source { lines: Arc::new(Lines::new(text)), text: text.into() }
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The offset of a place. One inside a character, or past the end of its line or the text,
    /// moves back.
    pub fn offset(&self, line: u32, column: u32, encoding: Encoding) -> usize {
        let Some(range) = self.lines.line(line) else { return self.text.len() };
        let text = self.text[range].trim_end_matches(['\r', '\n']);
        let column = column as usize;
        let mut units = 0;
        let is_past = |&(_, character): &(usize, char)| {
            units += character.len_utf16();
            units > column
        };
        usize::from(range.start())
            + match encoding {
                Encoding::Utf8 => text.floor_char_boundary(column),
                Encoding::Utf16 => {
                    text.char_indices().find(is_past).map_or(text.len(), |(index, _)| index)
                }
            }
    }

    /// The place of an offset.
    pub fn line_and_column(&self, offset: usize, encoding: Encoding) -> (u32, u32) {
        let columns = if encoding == Encoding::Utf8 { Columns::Bytes } else { Columns::Utf16 };
        let place =
            self.lines.locate(TextSize::new(self.text.floor_char_boundary(offset) as u32), columns);
        (place.line, place.column)
    }
}

/// The text that a file's offsets count in. Of a file that is not valid text, it is the part before
/// the fault.
pub fn source(analysis: &Analysis, path: &str) -> Result<Source, Error> {
    analysis.about_file(path, |db, file| match file.content(db) {
        Content::Undecodable(error) => Source::new(&error.valid_prefix),
        _ => Source::new(file.text(db)),
    })
}
