//! Foreign spellings that have no spelling to swap in. The parser stops at them, and says what
//! Catalyst does instead.

use crate::{SyntaxKind::*, parser::Parser};

impl Parser<'_> {
    /// The token to point at and the message, if a foreign spelling is why the parser did not find
    /// what it expected.
    pub(in crate::parser) fn foreign_syntax_without_translation(
        &self,
        expected: &str,
    ) -> Option<(usize, &'static str)> {
        let first_word = (self.lexemes[self.entry_start].kind == Ident).then_some(self.entry_start);
        let by_first_word = first_word
            .and_then(|index| Some((index, self.first_word_advice(self.text_of(index))?)));
        let is_same_line = self.previous != self.position && !self.at_line_start();
        let by_previous = match self.text_of(self.previous) {
            "not" if is_same_line && self.lexemes[self.previous].kind == Ident => {
                Some("`not` is spelled `!` in Catalyst")
            }
            "new" if is_same_line && self.at(Ident) => {
                Some("there is no `new`: write `Name{ .field = value }`")
            }
            _ if expected == "`=`"
                && matches!(self.continuing(), Eof | Semicolon)
                && self.in_binding() =>
            {
                Some("a `const` or `var` needs a value; write `= undefined` to set it later")
            }
            _ => None,
        };
        by_first_word
            .or(by_previous.map(|message| (self.previous, message)))
            .or_else(|| Some((self.position, self.advice_at_current(expected)?)))
    }

    fn in_binding(&self) -> bool {
        matches!(self.lexemes[self.entry_start].kind, ConstKw | VarKw | PubKw)
            && self.previous > self.entry_start + 2
    }

    fn advice_at_current(&self, expected: &str) -> Option<&'static str> {
        Some(match (self.current(), expected) {
            (Ident, _) if self.text_of(self.position) == "where" => {
                "there is no `where`: write `comptime T: Contract`, or a guard \
                    such as `if T.implements(Contract)`"
            }
            (Ident, _) if self.text_of(self.position) == "throws" => THROWS,
            (Ident, _) if self.text_of(self.position) == "elif" => {
                "`elif` is spelled `else if` in Catalyst"
            }
            (Pipe, "an expression") => {
                "Catalyst has no closures; declare a function, and pass `&name`"
            }
            (Pipe, "`{`") => self.messages.catching,
            (IsKw, _) if expected != "a name" => {
                "`is` is only reserved; compare with `==`, or ask `T.implements(Contract)`"
            }
            (Ident, "`{`")
                if self.rules.has_inline_types
                    && matches!(self.text_of(self.previous), "struct" | "enum") =>
            {
                "a type gets its name from a constant, as in `const Name = struct { }`"
            }
            (Plus, "an expression") if self.touches(Plus) => {
                "`++x` is spelled `x += 1` in Catalyst"
            }
            (Colon, _) if self.touches(Eq) => {
                "`x := 1` is spelled `const x = 1` or `var x = 1` in Catalyst"
            }
            (Colon, "`{`") if self.next() == LParen => {
                "a `while` has no step; put it in the body, or write `for i in 0..n`"
            }
            (Colon, _)
                if matches!(self.next(), WhileKw | ForKw | LBrace)
                    && expected.starts_with("a new line") =>
            {
                "loops and blocks have no labels; a block's value is its last expression"
            }
            (Eq, "`{`") if self.in_condition() => "`=` assigns; a comparison is spelled `==`",
            (Comma, "`)`") => "Catalyst has no tuples; declare a struct",
            (Comma, "`=>`") => "an arm has one pattern; write an arm for each",
            (DotDot | DotDotEq, _) => self.messages.ranges,
            (FnKw, "an expression")
                if !self.at_line_start() || self.entry_start == self.position =>
            {
                "a function is declared at the top level or in a type, and passed as `&name`"
            }
            _ => return None,
        })
    }

    fn in_condition(&self) -> bool {
        matches!(self.lexemes[self.entry_start].kind, IfKw | WhileKw)
    }

    fn first_word_advice(&self, word: &str) -> Option<&'static str> {
        Some(match word {
            "errdefer" => self.messages.errdefer,
            "guard" => "`guard let x = y else { }` is spelled `const x = y orelse { }` in Catalyst",
            "throw" | "raise" => self.messages.throwing,
            "case" | "default" => {
                "an arm is spelled `pattern => value` in Catalyst, and the last resort is `_`"
            }
            "type" | "associatedtype" => self.messages.associated_types,
            "let" => "`let` is spelled `const` in Catalyst, and binds one name",
            "test" => self.messages.tests,
            _ => return None,
        })
    }
}

pub(super) const THROWS: &str =
    "there is no `throws`: the return type `T!` or `T!E` says that a function can fail";
