//! The expressions and statements that only `.cat` has.

use crate::{SyntaxKind::*, literal, parser::Parser};

impl Parser<'_> {
    /// An expression that starts with `error`, `struct`, `enum`, `contract`, `import` or
    /// `satisfies`.
    pub(super) fn cat_keyword_atom(&mut self) {
        match self.current() {
            ErrorKw => self.error_atom(),
            SatisfiesKw => self.shape(),
            ContractKw if matches!(self.next(), Comma | RParen) => self.node(KindExpr, Self::bump),
            _ => {
                let keyword = self.text_of(self.position);
                let help = match self.lexemes[self.previous].kind {
                    ReturnKw => {
                        "a generic type is declared as `const Name = struct(comptime T: type) { }`"
                    }
                    _ => "declare it at the top level, and use its name here",
                };
                let message =
                    format!("`{keyword}` stands only as the whole value of a top-level `const`");
                self.with_help(help, |p| p.error_here(&message));
            }
        }
    }

    pub(super) fn check_cat_literal(&mut self) {
        let text = self.text_of(self.position);
        let fault = match self.current() {
            Int => literal::dialect::integer(text).err(),
            Float => literal::float(text).err(),
            Char => literal::dialect::character(text).err(),
            Str => literal::string(text).err(),
            _ => None,
        };
        if let Some(message) = fault.filter(|_| !self.foreign_literal()) {
            self.error_here(&message);
        }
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

    /// `satisfies(.{ name: Type })`.
    fn shape(&mut self) {
        self.node(SatisfiesExpr, |p| {
            p.bump();
            if p.continuing() != LParen {
                return p.expected("`(`");
            }
            p.bracketed(RParen, |p| {
                if p.eat(Dot) && p.at(LBrace) {
                    p.shape_fields();
                    p.eat(Comma);
                } else {
                    p.expected("`.{`");
                }
            });
        });
    }

    /// `*const fn(A, B) R`.
    pub(super) fn function_pointer_type(&mut self) {
        self.node(FnType, |p| {
            p.bump();
            if !p.eat(ConstKw) {
                p.foreign_syntax_here(
                    "code cannot be written to, so a function pointer is spelled `*const fn`",
                );
                p.insert(p.start(), "const ");
            }
            p.function_type(Self::argument_label);
        });
    }

    /// `fn(A, B) R`, as other languages spell a function pointer.
    pub(super) fn bare_function_type(&mut self) {
        self.node(FnType, |p| {
            p.foreign_syntax_here("a function pointer is spelled `*const fn(A, B) R` in Catalyst");
            p.insert(p.start(), "*const ");
            p.function_type(Self::argument_label);
        });
    }

    /// The `|name|` after `catch`.
    pub(super) fn cat_capture(&mut self) {
        if self.at(Pipe) {
            self.node(Capture, |p| {
                p.bump();
                _ = p.expect(Ident) && p.expect(Pipe);
            });
        }
    }

    /// What follows `if` or `while`, up to the block.
    pub(super) fn cat_condition(&mut self, is_if: bool) {
        if self.eat(ConstKw) {
            self.expect(Ident);
            self.expect(Eq);
            self.nested(|p| p.head(Self::expression));
        } else {
            _ = is_if && self.eat(ComptimeKw);
            self.tested_condition();
        }
    }

    /// The `..end` after the start of a loop's range.
    pub(super) fn cat_range_end(&mut self) {
        if self.eat(DotDot) && !self.foreign_range_end() {
            self.head_expression();
        }
    }
}
