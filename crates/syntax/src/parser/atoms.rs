//! Expressions that do not start with an operator.

use super::{Mode, Parser};
use crate::{SyntaxKind::*, literal};

impl Parser<'_> {
    pub(super) fn atom(&mut self) {
        match self.current() {
            Ident if self.at_final_block() => self.final_block(),
            Ident if self.foreign_atom() => {}
            At => self.builtin_atom(),
            Ident | VoidKw | OpaqueKw => self.node(NameRef, Self::bump),
            Int | Float | Char | Str | TrueKw | FalseKw | NullKw | UndefinedKw => self.literal(),
            LParen => self.parenthesized(Mode { is_type: self.mode.is_type, ..Mode::LIST }),
            LBracket => self.array(),
            LBrace => self.block(),
            // In `if x == . {` the variant has yet to be typed, and the brace opens the body.
            Dot if self.next() == LBrace
                && (self.mode.brace_is_literal
                    || self.lexemes[self.position + 1].kind == LBrace) =>
            {
                self.anonymous_literal()
            }
            Dot => self.node(VariantExpr, |p| _ = p.dot_and_name()),
            IfKw => self.if_expression(),
            WhileKw => self.while_expression(),
            ForKw => self.for_expression(),
            MatchKw => self.match_expression(),
            ReturnKw | BreakKw | ContinueKw => self.jump(),
            ErrorKw | StructKw | EnumKw | ContractKw | ImportKw | SatisfiesKw => {
                self.keyword_atom()
            }
            _ => self.expected("an expression"),
        }
    }

    pub(super) fn literal(&mut self) {
        self.check_literal();
        self.node(Literal, Self::bump);
    }

    pub(super) fn check_v1_literal(&mut self) {
        let text = self.text_of(self.position);
        let fault = match self.current() {
            Int | Float => self.number_fault(text),
            Char => literal::character(text).err().filter(|fault| !self.quoted_text(fault)),
            Str => literal::string(text).err(),
            _ => None,
        };
        if let Some(message) = fault {
            self.error_here(&message);
        }
    }

    fn number_fault(&mut self, text: &str) -> Option<String> {
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let (number, suffix) = literal::split_suffix(text);
        let fault = if self.at(Int) {
            literal::integer(number).err()
        } else {
            literal::float(number).err()
        };
        if fault.is_none() && !suffix.is_empty() && !literal::is_number_type(suffix) {
            return Some(format!(
                "the suffix of a number is a type such as `u8` or `f32`, which `{suffix}` is not"
            ));
        }
        if fault.is_none() {
            self.stray_separators(number);
        }
        fault
    }

    /// `.{ .x = 1 }`, the list `.{ a, b }`, or the fields of a shape.
    fn anonymous_literal(&mut self) {
        let kind = if self.rules.has_list_literals {
            self.anonymous_literal_kind()
        } else {
            AnonymousLiteral
        };
        self.node(kind, |p| {
            p.bump();
            match kind {
                SatisfiesExpr => p.shape_fields(),
                ListLiteral => p.braced(&[Comma], |_| false, Self::expression),
                _ => p.field_list(),
            }
        });
    }

    fn anonymous_literal_kind(&self) -> crate::SyntaxKind {
        let first = self.following(self.following(self.position));
        let name = if self.lexemes[first].kind == Dot { self.following(first) } else { first };
        let is_empty = self.lexemes[first].kind == RBrace;
        let sign = self.kind_after(name);
        if (is_empty || (sign == Colon && name == first)) && self.is_shape_argument() {
            SatisfiesExpr
        } else if is_empty || matches!(sign, Eq | Colon) {
            AnonymousLiteral
        } else {
            ListLiteral
        }
    }

    /// Whether this is the first argument of a call that takes the fields of a shape.
    fn is_shape_argument(&self) -> bool {
        let callee = (0..self.previous).rev().find(|&index| !self.lexemes[index].kind.is_trivia());
        self.lexemes[self.previous].kind == LParen
            && callee.is_some_and(|it| {
                matches!(self.text_of(it), "satisfies" | "mutable_fields" | "satisfaction")
            })
    }

    /// `{ name: Type }`.
    pub(super) fn shape_fields(&mut self) {
        let field = |p: &mut Self| {
            p.keyword_as_name();
            if !p.at(Ident) {
                return p.expected("a field, as in `name: Type`");
            }
            p.node(Field, |p| {
                p.bump();
                if p.expect(Colon) {
                    p.annotation();
                }
            });
        };
        self.braced(&[Comma], |_| false, field);
    }

    fn array(&mut self) {
        let checkpoint = self.checkpoint();
        let mut kind = ArrayExpr;
        let open = self.position;
        self.bracketed(RBracket, |p| {
            if p.at(RBracket) {
                return;
            }
            p.expression();
            if p.eat(Semicolon) {
                kind = RepeatExpr;
                p.needs_preview_at(open, "`[value; count]`");
                p.expression();
            } else if p.eat(Comma) {
                p.comma_separated(RBracket, Self::expression);
            }
        });
        self.wrap(checkpoint, kind);
    }

    /// `{ .x = 1, .y = 2 }`.
    pub(super) fn field_list(&mut self) {
        let field = |p: &mut Self| {
            if p.foreign_field_value() {
                return;
            }
            if !p.at(Dot) {
                return p.expected("a field, as in `.name = value`");
            }
            p.node(FieldValue, |p| {
                if p.dot_and_name() && p.expect(Eq) {
                    p.expression();
                }
            });
        };
        self.node(FieldList, |p| p.braced(&[Comma], |_| false, field));
    }
}
