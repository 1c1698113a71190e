//! Expressions that do not start with an operator.

use super::{Mode, Parser};
use crate::{SyntaxKind::*, literal};

impl Parser<'_> {
    pub(super) fn atom(&mut self) {
        match self.current() {
            Ident if self.at_final_block() => self.final_block(),
            Ident | At if self.foreign_atom() => {}
            Ident => self.node(NameRef, Self::bump),
            Int | Float | Char | Str | TrueKw | FalseKw | NullKw | UndefinedKw => self.literal(),
            LParen => self.parenthesized(Mode { is_type: self.mode.is_type, ..Mode::LIST }),
            LBracket => self.array(),
            LBrace => self.block(),
            // In `if x == . {` the variant has yet to be typed, and the brace opens the body.
            Dot if self.next() == LBrace
                && (self.mode.brace_is_literal || self.lexemes[self.position + 1].kind == LBrace) =>
            {
                self.node(AnonymousLiteral, |p| {
                    p.bump();
                    p.field_list();
                })
            }
            Dot => self.node(VariantExpr, |p| {
                p.bump();
                p.expect(Ident);
            }),
            ErrorKw => self.error_atom(),
            SatisfiesKw => self.shape(),
            IfKw => self.if_expression(),
            WhileKw => self.while_expression(),
            ForKw => self.for_expression(),
            MatchKw => self.match_expression(),
            ReturnKw | BreakKw | ContinueKw => self.jump(),
            ContractKw if matches!(self.next(), Comma | RParen) => self.node(KindExpr, Self::bump),
            StructKw | EnumKw | ContractKw | ImportKw => {
                let keyword = self.text_of(self.position);
                let help = match self.lexemes[self.previous].kind {
                    ReturnKw => "a generic type is declared as `const Name = struct(comptime T: type) { }`",
                    _ => "declare it at the top level, and use its name here",
                };
                let message = format!("`{keyword}` stands only as the whole value of a top-level `const`");
                self.with_help(help, |p| p.error_here(&message));
            }
            _ => self.expected("an expression"),
        }
    }

    pub(super) fn literal(&mut self) {
        let text = self.text_of(self.position);
        let fault = match self.current() {
            Int => literal::integer(text).err(),
            Float => literal::float(text).err(),
            Char => literal::character(text).err(),
            Str => literal::string(text).err(),
            _ => None,
        };
        if let Some(message) = fault.filter(|_| !self.foreign_literal()) {
            self.error_here(&message);
        }
        self.node(Literal, Self::bump);
    }

    fn array(&mut self) {
        let checkpoint = self.checkpoint();
        let mut kind = ArrayExpr;
        self.bracketed(RBracket, |p| {
            if p.at(RBracket) {
                return;
            }
            p.expression();
            if p.eat(Semicolon) {
                kind = RepeatExpr;
                p.expression();
            } else if p.eat(Comma) {
                p.comma_separated(RBracket, Self::expression);
            }
        });
        self.wrap(checkpoint, kind);
    }

    fn error_atom(&mut self) {
        let checkpoint = self.checkpoint();
        self.bump();
        let kind = if self.eat(Dot) {
            self.expect(Ident);
            ErrorValue
        } else if self.continuing() == LBrace {
            self.name_list();
            ErrorSet
        } else {
            KindExpr
        };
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
                p.bump();
                if p.expect(Ident) && p.expect(Eq) {
                    p.expression();
                }
            });
        };
        self.node(FieldList, |p| p.braced(&[Comma], |_| false, field));
    }

    /// `satisfies(.{ name: Type })`.
    fn shape(&mut self) {
        let field = |p: &mut Self| {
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
        self.node(SatisfiesExpr, |p| {
            p.bump();
            if p.continuing() != LParen {
                return p.expected("`(`");
            }
            p.bracketed(RParen, |p| {
                if p.eat(Dot) && p.at(LBrace) {
                    p.braced(&[Comma], |_| false, field);
                    p.eat(Comma);
                } else {
                    p.expected("`.{`");
                }
            });
        });
    }
}
