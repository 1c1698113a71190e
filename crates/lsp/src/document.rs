//! An open buffer.

use catalyst::ide::{Encoding, Source};
use gen_lsp_types::{TextDocumentContentChangeEvent as Change, Uri};

#[derive(Clone)]
pub(crate) struct Document {
    /// As the client spells it.
    pub(crate) uri: Uri,
    pub(crate) version: i32,
    pub(crate) source: Source,
}

impl Document {
    /// Applies changes in order. Each refers to the text that the one before it left.
    pub(crate) fn change(&mut self, changes: Vec<Change>, encoding: Encoding) {
        let mut text = self.source.text().to_owned();
        // Editors send many edits from the bottom up, and the lines above an edit need no new
        // index.
        let mut first_stale_line = None;
        for change in changes {
            match change {
                Change::TextDocumentContentChangeWholeDocument(whole) => {
                    (text, first_stale_line) = (whole.text, Some(0))
                }
                Change::TextDocumentContentChangePartial(part) => {
                    let start = part.range.start.min(part.range.end);
                    let end = part.range.start.max(part.range.end);
                    if first_stale_line.is_some_and(|line| line <= end.line) {
                        self.source = Source::new(&text);
                    }
                    let [start, end] =
                        [start, end].map(|it| self.source.offset(it.line, it.character, encoding));
                    text.replace_range(start..end, &part.text);
                    // An LF can join the CR that ends the line above.
                    first_stale_line =
                        Some(self.source.line_and_column(start, encoding).0.saturating_sub(1));
                }
            }
        }
        self.source = Source::new(&text);
    }
}
