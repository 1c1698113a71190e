//! Reporting errors, and finding the place to go on from.

use rowan::TextRange;

use super::{Parser, UNPAIRED};
use crate::{SyntaxError, SyntaxErrorKind, SyntaxKind::*};

impl Parser<'_> {
    /// Puts tokens in a `Skipped` node, a whole `{ }` at a time.
    pub(super) fn skip_until(&mut self, stop: impl Fn(&Self) -> bool) {
        if self.at(Eof) || stop(self) {
            return;
        }
        self.node(Skipped, |p| {
            while !p.at(Eof) && !stop(p) {
                let close = if p.at(LBrace) { p.partners[p.position] } else { UNPAIRED };
                while close != UNPAIRED && p.position < close as usize && !p.at(Eof) {
                    p.bump();
                }
                p.bump();
            }
        });
    }

    pub(super) fn at_declaration(&self) -> bool {
        !self.at(Eof) && self.starts_declaration(self.position)
    }

    pub(super) fn starts_declaration(&self, index: usize) -> bool {
        match self.lexemes[index].kind {
            PubKw | PrivKw | ConstKw | VarKw | ExternKw | ImplKw => true,
            FnKw => !self.rules.has_attributes || self.kind_after(index) != LParen,
            At if self.rules.has_attributes => self.kind_after(index) == Ident,
            ComptimeKw if self.rules.has_attributes => self.kind_after(index) == FnKw,
            ImportKw if self.rules.has_attributes => true,
            _ => {
                self.is_final_function(index)
                    || self.foreign_declaration(index).is_some()
                    || self.is_foreign_modifier(index)
            }
        }
    }

    pub(super) fn is_unindented(&self, index: usize) -> bool {
        let start = self.lexemes[index].start as usize;
        start == 0 || matches!(self.text.as_bytes()[start - 1], b'\n' | b'\r')
    }

    /// Where a declaration with unbalanced braces most likely ends.
    pub(super) fn next_unindented_declaration(&self) -> usize {
        if self.horizon < self.lexemes.len() - 1 {
            return self.horizon;
        }
        (self.position..self.horizon)
            .find(|&index| self.is_unindented(index) && self.starts_declaration(index))
            .unwrap_or(self.horizon)
    }

    /// Reports what cannot be read. A declaration that has it can no longer be translated.
    pub(super) fn error(&mut self, range: TextRange, message: String) {
        self.declaration.failed = true;
        match self.declaration.translation.take() {
            Some(index) => self.errors[index].give_up_translating(range, message),
            None => _ = self.report(range, message),
        }
    }

    /// Adds an error unless the declaration has one, and gives its index.
    pub(super) fn report(&mut self, range: TextRange, message: String) -> Option<usize> {
        (self.too_deep.is_none() && !std::mem::replace(&mut self.declaration.is_reported, true))
            .then(|| {
                self.errors.push(SyntaxError::new(
                    SyntaxErrorKind::Malformed,
                    range,
                    message,
                    self.declaration.start,
                ));
                self.errors.len() - 1
            })
    }

    pub(super) fn error_here(&mut self, message: &str) {
        self.error(self.range_of(self.position), message.into());
    }
}
