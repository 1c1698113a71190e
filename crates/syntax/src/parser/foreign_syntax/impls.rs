//! Foreign spellings in the head of an impl, as V1 spells them.

use rowan::{TextRange, TextSize};

use super::Mark;
use crate::{
    Dialect,
    SyntaxKind::*,
    lexer::{Lexeme, lex},
    parser::Parser,
};

/// A head with more parameters than this is not translated. The bound keeps the search for them
/// short.
const MOST_BINDERS: usize = 32;

/// A parameter that was listed after `impl`, with its constraint as Catalyst.
pub(in crate::parser) type Listed<'t> = (&'t str, String);

impl<'t> Parser<'t> {
    /// Parses `<T: Bound>` or the dialect's `(comptime T: Bound)` after `impl`, if that is here.
    pub(in crate::parser) fn listed_binders(&mut self) -> Option<Vec<Listed<'t>>> {
        let is_followed_by_name = |close| self.kind_after(close) == Ident;
        let is_list = self.continuing() == Lt
            || (self.at_comptime_parameters(self.position)
                && self.partner(self.position).is_some_and(is_followed_by_name));
        if !is_list {
            return None;
        }
        self.foreign_syntax_here(
            "an impl declares each parameter where it is first used: \
            `impl Box(comptime T: Type) as Show`",
        );
        if self.at(Lt) {
            return Some(self.angle_list(Skipped, Self::angle_parameter));
        }
        let mut listed = Vec::new();
        let mut parameter = |p: &mut Self| {
            p.eat(ComptimeKw);
            let name = p.text_of(p.position);
            if p.expect(Ident) && p.expect(Colon) {
                let mark = p.mark();
                p.comptime_annotation();
                listed.push((name, p.take_translated(mark)));
            }
        };
        self.node(Skipped, |p| p.bracketed(RParen, |p| p.comma_separated(RParen, &mut parameter)));
        Some(listed)
    }

    /// The rest of a head that is not V1's. It starts at `start`, and its first type, just read, at
    /// the mark.
    pub(in crate::parser) fn foreign_head(
        &mut self,
        start: TextSize,
        mark: Mark,
        listed: Vec<Listed<'t>>,
    ) {
        let separator = self.continuing();
        match separator {
            ForKw => self.foreign_syntax_here(
                "`impl Contract for Type` is spelled `impl Type as Contract` in Catalyst",
            ),
            Colon => self.foreign_syntax_here(
                "a conformance is spelled `impl Type as Contract` in Catalyst",
            ),
            AsKw => {}
            LBrace => {
                return self.error(self.since(start), self.messages.inherent_functions.into());
            }
            _ => return self.expected("`as`"),
        }
        let first = self.take_translated(mark);
        if separator == Colon {
            self.bump_as(AsKw);
        } else {
            self.bump();
        }
        let mark = self.mark();
        self.annotation();
        let second = self.take_translated(mark);
        let head = if separator == ForKw {
            format!("{second} as {first}")
        } else {
            format!("{first} as {second}")
        };
        let mut pending = listed;
        match (pending.len() <= MOST_BINDERS).then(|| with_binders(&head, &mut pending)) {
            Some(head) if pending.is_empty() => {
                self.replace(self.since(start), format!("impl {head}"))
            }
            _ => self.leave_untranslated(),
        }
    }
}

/// Turns the first mention of each pending parameter into its binder, and takes it off the list.
fn with_binders(text: &str, pending: &mut Vec<Listed<'_>>) -> String {
    let lexemes = lex(text, Dialect::V1);
    let is_significant = |lexeme: &&Lexeme| !lexeme.kind.is_trivia();
    let mut translated = String::new();
    let mut previous = Eof;
    for (index, pair) in lexemes.windows(2).enumerate() {
        let token = &text[TextRange::new(pair[0].start.into(), pair[1].start.into())];
        match pending.iter().position(|&(name, _)| name == token && previous != Dot) {
            Some(place) => {
                let (_, constraint) = pending.remove(place);
                let binder = format!("comptime {token}: {}", with_binders(&constraint, pending));
                let next =
                    lexemes[index + 1..].iter().find(is_significant).map(|lexeme| lexeme.kind);
                let is_argument =
                    matches!(previous, LParen | Comma) && matches!(next, Some(RParen | Comma));
                translated += &if is_argument { binder } else { format!("({binder})") };
            }
            None => translated += token,
        }
        if !pair[0].kind.is_trivia() {
            previous = pair[0].kind;
        }
    }
    translated
}
