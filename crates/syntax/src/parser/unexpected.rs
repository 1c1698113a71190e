//! The wording of "expected this, found that".

use rowan::TextRange;

use super::Parser;
use crate::SyntaxKind::*;

const LONGEST_QUOTE: usize = 40;

impl Parser<'_> {
    /// Adds help to the error that `fail` reports, if it does.
    pub(super) fn with_help(&mut self, help: &'static str, fail: impl FnOnce(&mut Self)) {
        let known = self.errors.len();
        fail(self);
        self.errors.iter_mut().skip(known).for_each(|error| error.help = Some(help));
    }

    pub(super) fn expected_with_help(&mut self, what: &str, help: &'static str) {
        match self.at(Unknown) || self.foreign_syntax_without_translation(what).is_some() {
            true => self.expected(what),
            false => self.with_help(help, |p| p.expected(what)),
        }
    }

    pub(super) fn expected(&mut self, what: &str) {
        if self.declaration.is_reported && self.declaration.translation.is_none() {
            self.declaration.failed = true;
            return;
        }
        let kind = self.current();
        let text = self.text_of(self.position);
        let after_previous = TextRange::empty(self.range_of(self.previous).end());
        if let Some((index, message)) = self.foreign_syntax_without_translation(what) {
            self.error(self.range_of(index), message.into());
        } else if kind == Unknown && text == "#" {
            self.error_here(self.messages.hash_sign);
        } else if kind == Unknown {
            self.error_here(&stray_character(text.chars().next().unwrap_or_default()));
        } else if self.lexemes[self.position].kind == Eof {
            self.error(after_previous, format!("expected {what}, but the file ends here"));
        } else if kind == Eof || (self.at_line_start() && !self.at_entry_start()) {
            self.error(after_previous, format!("expected {what} before the end of this line"));
        } else if kind.is_keyword() {
            self.error_here(&format!("expected {what}, found the keyword `{text}`"));
        } else {
            let shown = &text[..text.floor_char_boundary(LONGEST_QUOTE)];
            self.error_here(&format!("expected {what}, found `{shown}`"));
        }
    }

    /// Whether nothing is left open by the line before, so that the current token itself is what is
    /// wrong.
    fn at_entry_start(&self) -> bool {
        self.entry_start == self.position || (!self.mode.newline_ends && !self.at(RBrace))
    }
}

fn stray_character(character: char) -> String {
    let code = format!("U+{:04X}", u32::from(character));
    match character {
        '“' | '”' | '„' => {
            format!("`{character}` is a curly quote; strings take the straight `\"`")
        }
        '‘' | '’' => {
            format!("`{character}` is a curly quote; characters take the straight `'`")
        }
        '−' | '–' | '—' => {
            format!("`{character}` ({code}) is a typographic dash; the minus sign is `-`")
        }
        '\u{A0}' | '\u{202F}' => {
            format!("this is a no-break space ({code}); replace it with an ordinary space")
        }
        '\u{FEFF}' => format!("this is a byte-order mark ({code}), which may only start a file"),
        '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}' | '\u{AD}' => {
            format!("there is an invisible character ({code}) here; delete it")
        }
        _ if character.is_whitespace() => {
            format!("this is an unusual space ({code}); replace it with an ordinary one")
        }
        _ if character.is_control() => {
            format!("there is a control character ({code}) here; delete it")
        }
        _ => format!("`{character}` has no meaning outside strings and comments"),
    }
}
