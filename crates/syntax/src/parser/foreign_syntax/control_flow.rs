//! Foreign spellings in branches, loops and `match`.

use rowan::TextSize;

use crate::{SyntaxKind::*, parser::Parser};

impl<'t> Parser<'t> {
    /// Whether a `{` could only open a body, and no struct literal.
    fn opens_body(&self, brace: usize) -> bool {
        let first = self.following(brace);
        let is_field =
            self.lexemes[first].kind == Dot && self.kind_after(self.following(first)) == Eq;
        !is_field && !matches!(self.lexemes[first].kind, RBrace | Comma)
    }

    pub(super) fn switch(&mut self) -> bool {
        let is_keyword =
            self.kind_after(self.position) == Ident || self.at_parenthesized_scrutinee();
        if is_keyword {
            self.match_expression();
        }
        is_keyword
    }

    /// Whether `word (value) { }` is here, and is neither a literal nor the head of a body.
    pub(in crate::parser) fn at_parenthesized_scrutinee(&self) -> bool {
        let opens_arms =
            |close| self.kind_after(close) == LBrace && self.opens_body(self.following(close));
        self.kind_after(self.position) == LParen
            && self.mode.brace_is_literal
            && self.partner(self.following(self.position)).is_some_and(opens_arms)
    }

    pub(super) fn endless_loop(&mut self) -> bool {
        let is_keyword = self.mode.brace_is_literal
            && self.kind_after(self.position) == LBrace
            && self.opens_body(self.following(self.position));
        if is_keyword {
            self.node(Skipped, |p| {
                p.respell("while true");
                p.body();
            });
        }
        is_keyword
    }

    /// The name, if `|name|` starts at this token.
    fn capture_at(&self, bar: usize) -> Option<&'t str> {
        let name = self.following(bar);
        (self.lexemes[bar].kind == Pipe
            && self.kind_after(bar) == Ident
            && self.kind_after(name) == Pipe)
            .then(|| self.text_of(name))
    }

    /// Whether this is `|name| { }` in a head. As two operators and a block, it would leave the
    /// head without a body.
    pub(super) fn at_capture_before_body(&self) -> bool {
        let second_bar = || self.following(self.following(self.position));
        let ends_statement = |close| {
            matches!(self.kind_after(close), Eof | ElseKw | RBrace | Semicolon | Comma | RParen)
        };
        !self.mode.brace_is_literal
            && !self.mode.is_type
            && self.capture_at(self.position).is_some()
            && self.kind_after(second_bar()) == LBrace
            && self.partner(self.following(second_bar())).is_some_and(ends_statement)
    }

    /// Consumes a `|name|`, and deletes it with the space before it.
    fn drop_capture(&mut self) {
        let start = self.end();
        (0..3).for_each(|_| self.bump_foreign());
        self.replace(self.since(start), "");
    }

    /// Zig's `if (optional) |value|`, after the condition that starts at the token `first`.
    pub(in crate::parser) fn capture_after_condition(&mut self, first: usize) {
        let Some(name) = self.capture_at(self.position).filter(|_| self.continuing() == Pipe)
        else {
            return;
        };
        self.foreign_syntax_here(format!(
            "an optional is unwrapped with `const {name} = optional` as the condition"
        ));
        let start = self.range_of(first);
        let binding = format!("const {name} = ");
        if self.lexemes[first].kind == LParen && self.partner(first) == Some(self.previous) {
            self.replace(start, binding);
            self.replace(self.range_of(self.previous), "");
        } else {
            self.insert(start.start(), binding);
        }
        self.drop_capture();
    }

    /// Zig's `.name => |payload|`, after the arrow.
    pub(in crate::parser) fn capture_after_arrow(&mut self, pattern_end: TextSize) {
        if let Some(name) = self.capture_at(self.position).filter(|_| self.at(Pipe)) {
            self.foreign_syntax_here(format!(
                "a payload is bound in the pattern, as in `.variant({name}) =>`"
            ));
            self.insert(pattern_end, format!("({name})"));
            self.drop_capture();
        }
    }

    /// `if let x = optional` and `if let Some(x) = optional`.
    pub(in crate::parser) fn let_condition(&mut self) {
        let start = self.start();
        self.foreign_syntax_here(
            "an optional is unwrapped with `const name = optional` as the \
                condition; for an enum, use `match`",
        );
        self.bump_foreign();
        let is_wrapped = self.text_of(self.position) == "Some" && self.next() == LParen;
        if is_wrapped {
            self.bump_foreign();
            self.bump();
        }
        let name = self.text_of(self.position);
        if self.expect(Ident) && (!is_wrapped || self.expect(RParen)) {
            self.replace(self.since(start), format!("const {name}"));
            if self.expect(Eq) {
                self.head_expression();
            }
        }
    }

    /// Zig's `for (items) |item|`, and whatever else has parentheses there.
    pub(in crate::parser) fn parenthesized_for(&mut self) {
        let open = self.range_of(self.position);
        let name =
            self.partner(self.position).and_then(|close| self.capture_at(self.following(close)));
        let Some(name) = name else {
            return self.error_here(
                "a loop is spelled `for item in items` or `for i in 0..n`, with one name",
            );
        };
        self.foreign_syntax(
            open,
            format!("`for (items) |{name}|` is spelled `for {name} in items` in Catalyst"),
        );
        self.replace(open, format!("{name} in "));
        self.bracketed(RParen, Self::loop_source);
        if !self.declaration.failed {
            self.replace(self.range_of(self.previous), "");
            self.drop_capture();
        }
    }
}
