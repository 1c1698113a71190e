//! Files, declarations and their members.

use super::{Declaration, MAX_NESTING, Parser, SyntaxError, SyntaxErrorKind};
use crate::SyntaxKind::{self, *};

impl Parser<'_> {
    pub(super) fn source_file(&mut self) {
        let checkpoint = self.builder.checkpoint();
        let end = self.horizon;
        while !self.at(Eof) {
            self.entry_start = self.position;
            if self.at(Semicolon) {
                self.bump();
            } else if self.at_declaration() {
                self.top_level_declaration();
            } else {
                self.stray_text();
            }
            self.horizon = end;
            if let Some(range) = self.too_deep.take() {
                let message = format!("brackets and prefixes are nested over {MAX_NESTING} deep here");
                let (kind, declaration) = (SyntaxErrorKind::NestedTooDeep, self.declaration.start);
                self.errors.push(SyntaxError { kind, range, message, declaration });
                self.skip_to_unindented_declaration();
            }
        }
        self.emit_until(end);
        self.wrap(checkpoint, SourceFile);
    }

    fn begin_declaration(&mut self) {
        self.declaration = Declaration { start: Some(self.range_of(self.position).start()), failed: false };
    }

    fn top_level_declaration(&mut self) {
        self.begin_declaration();
        let first = self.current();
        let kind = match if first == PubKw { self.next() } else { first } {
            VarKw => VarDecl,
            ImplKw => ImplDecl,
            FnKw | ExternKw => FnDecl,
            _ => ConstDecl,
        };
        self.node(kind, |p| {
            if first == PubKw {
                p.bump();
            }
            match p.current() {
                ConstKw | VarKw => p.constant_or_global(),
                ImplKw => p.conformance(),
                FnKw | ExternKw => p.function(),
                _ => p.expected("`const`, `var`, `fn` or `impl`"),
            }
        });
        let has_ended =
            matches!(self.continuing(), Eof | Semicolon) || (self.ended_in_body(first) && self.at_declaration());
        if !has_ended {
            self.expected("a new line or `;`");
        }
        if self.declaration.failed {
            self.skip_to_declaration();
        }
    }

    /// Text between declarations. If it is indented or a `}`, the declaration before it was probably closed too early.
    fn stray_text(&mut self) {
        let after_body = self.lexemes[self.previous].kind == RBrace;
        if after_body && (self.at(RBrace) || !self.is_unindented(self.position)) {
            self.expected("a declaration");
            return self.skip_to_unindented_declaration();
        }
        self.declaration = Declaration::default();
        self.expected("a declaration (`const`, `var`, `fn` or `impl`)");
        self.skip_to_declaration();
    }

    fn skip_to_declaration(&mut self) {
        self.skip_until(|p| p.at_line_start() && p.at_declaration());
    }

    fn skip_to_unindented_declaration(&mut self) {
        self.skip_until(|p| p.at_declaration() && p.is_unindented(p.position));
    }

    fn constant_or_global(&mut self) {
        let is_constant = self.at(ConstKw);
        self.bump();
        self.expect(Ident);
        let annotated = self.eat(Colon);
        if annotated {
            self.operand(Self::expression);
        }
        if !self.expect(Eq) {
            return;
        }
        let is_plain = is_constant && !annotated;
        match self.current() {
            StructKw if is_plain => self.definition(StructDef),
            EnumKw if is_plain => self.definition(EnumDef),
            ContractKw if is_plain => self.definition(ContractDef),
            ImportKw if is_plain => self.import(),
            _ => self.expression(),
        }
    }

    fn import(&mut self) {
        self.node(Import, |p| {
            p.bump();
            if p.continuing() != LParen {
                return p.expected("`(`");
            }
            p.bracketed(RParen, |p| {
                if p.at(Str) {
                    p.literal()
                } else {
                    p.expected("a path in double quotes")
                }
                p.eat(Comma);
            });
        });
    }

    fn definition(&mut self, kind: SyntaxKind) {
        self.node(kind, |p| {
            p.bump();
            if p.continuing() == LParen {
                p.parameters(true);
            }
            if kind == ContractDef && p.eat(Colon) {
                p.head(|p| p.operand(Self::expression));
            }
            p.members(kind);
        });
    }

    fn conformance(&mut self) {
        self.bump();
        let first_parameter = self.following(self.position);
        let has_parameters =
            matches!(self.next(), ComptimeKw | RParen) || self.lexemes[self.following(first_parameter)].kind == Colon;
        if self.continuing() == LParen && has_parameters {
            self.parameters(true);
        }
        self.head(|p| {
            p.operand(Self::expression);
            if p.expect(ForKw) {
                p.operand(Self::expression);
            }
        });
        self.members(ImplDecl);
    }

    /// After an error in a head, moves on to its body, whose members or statements may still be whole.
    fn recover_to_body(&mut self) {
        if self.declaration.failed {
            self.skip_until(|p| matches!(p.current(), LBrace | RBrace) || (p.at_line_start() && p.at_declaration()));
        }
    }

    fn members(&mut self, owner: SyntaxKind) {
        if self.continuing() != LBrace {
            self.expected("`{`");
            self.recover_to_body();
            if self.continuing() != LBrace {
                return;
            }
        }
        self.node(MemberList, |p| {
            p.braced(
                &[Comma, Semicolon],
                |_| false,
                |p| match (p.current(), owner) {
                    (FnKw | PubKw, _) => p.member_function(owner),
                    (Ident, StructDef | EnumDef) => p.field(owner),
                    (_, StructDef) => p.expected("a field or a function"),
                    (_, EnumDef) => p.expected("a variant or a function"),
                    _ => p.expected("a function"),
                },
            );
        });
    }

    fn member_function(&mut self, owner: SyntaxKind) {
        if self.at(PubKw) && self.next() != FnKw {
            return self
                .error_here("only functions take `pub` here: fields and variants are as visible as their owner");
        }
        let outer = self.declaration;
        self.begin_declaration();
        self.declaration.failed = outer.failed;
        self.node(FnDecl, |p| {
            if p.at(PubKw) {
                if matches!(owner, ContractDef | ImplDecl) {
                    p.error_here("an operation takes no `pub`: it is as visible as its contract");
                }
                p.bump();
            }
            p.function();
        });
        let at_end = |p: &Self| matches!(p.continuing(), Eof | RBrace | Comma | Semicolon);
        if !at_end(self) && !self.ended_in_body(FnKw) {
            self.expected("`{` or a new line");
        }
        if self.declaration.failed {
            self.skip_until(|p| p.at(RBrace) || matches!(p.continuing(), FnKw) || (p.at_line_start() && p.at_member()));
        }
        // A function that ran to the horizon took its owner's `}` with it, which is no second mistake.
        let swallowed_owner = self.declaration.failed && self.at(Eof);
        self.declaration = Declaration { failed: outer.failed || swallowed_owner, ..outer };
    }

    fn at_member(&self) -> bool {
        matches!(self.current(), FnKw | PubKw | Ident)
    }

    fn field(&mut self, owner: SyntaxKind) {
        self.node(Field, |p| {
            p.bump();
            if if owner == StructDef { p.expect(Colon) } else { p.eat(Colon) } {
                p.operand(Self::expression);
            }
            if owner == StructDef && p.eat(Eq) {
                p.expression();
            }
        });
    }

    fn function(&mut self) {
        let is_extern = self.at(ExternKw);
        self.bump();
        if is_extern {
            self.expect(FnKw);
        }
        self.expect(Ident);
        if self.continuing() == LParen {
            self.parameters(false)
        } else {
            self.expected("`(`")
        }
        if matches!(self.continuing(), LBrace | IfKw) || !self.at_expression() {
            self.expected("a return type, such as `void`");
        } else {
            self.node(ReturnType, |p| p.head(Self::expression));
        }
        if self.at(IfKw) {
            self.node(Guard, |p| {
                p.bump();
                p.head(|p| p.operand(Self::expression));
            });
        }
        if self.at(LBrace) && self.at_line_start() {
            self.error_here("the `{` of a body belongs on the last line of its signature");
        } else if self.at(LBrace) && is_extern {
            self.error_here("an `extern` function has no body");
        }
        self.recover_to_body();
        if self.continuing() == LBrace {
            self.block();
        }
    }

    fn parameters(&mut self, all_comptime: bool) {
        self.node(ParamList, |p| p.bracketed(RParen, |p| p.comma_separated(RParen, |p| p.parameter(all_comptime))));
    }

    fn parameter(&mut self, must_be_comptime: bool) {
        if !matches!(self.current(), ComptimeKw | Ident | LBrace) {
            return self.expected("a parameter");
        }
        self.node(Param, |p| {
            let is_comptime = p.eat(ComptimeKw);
            if must_be_comptime && !is_comptime {
                p.error_here("only functions have runtime parameters; write `comptime` before this one");
            }
            if p.at(LBrace) && !is_comptime {
                p.node(FieldPattern, Self::name_list)
            } else {
                _ = p.expect(Ident)
            }
            if p.expect(Colon) {
                p.expression();
            }
        });
    }

    /// `{ a, b }`, as in a field pattern or an error set.
    pub(super) fn name_list(&mut self) {
        self.braced(&[Comma], |_| false, |p| if p.at(Ident) { p.bump() } else { p.expected("a name") });
    }
}
