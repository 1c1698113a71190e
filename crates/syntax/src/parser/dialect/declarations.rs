//! The declarations and signatures of `.cat`.

use crate::{
    SyntaxKind::{self, *},
    parser::{Parser, foreign_syntax::ForeignDeclaration},
};

impl Parser<'_> {
    pub(super) fn cat_top_level_declaration(&mut self) {
        self.begin_declaration();
        let start = self.position;
        let keyword = self.past_modifiers(self.position);
        let foreign = self.foreign_declaration(keyword);
        let kind = match (self.lexemes[keyword].kind, foreign) {
            (_, Some(ForeignDeclaration::Use)) => return self.foreign_import(),
            (VarKw, _) => VarDecl,
            (ImplKw, _) | (_, Some(ForeignDeclaration::Extension)) => ImplDecl,
            (FnKw | ExternKw, _) | (_, Some(ForeignDeclaration::Function)) => FnDecl,
            _ => ConstDecl,
        };
        self.node(kind, |p| {
            p.modifiers(keyword);
            match (p.current(), foreign) {
                (_, Some(ForeignDeclaration::Definition(kind))) => p.foreign_definition(kind),
                (_, Some(ForeignDeclaration::Extension)) => p.extension(),
                (ConstKw | VarKw, _) | (_, Some(ForeignDeclaration::Binding)) => {
                    p.cat_constant_or_global()
                }
                (ImplKw, _) => p.cat_conformance(),
                (FnKw | ExternKw, _) | (_, Some(ForeignDeclaration::Function)) => {
                    p.cat_function(None)
                }
                _ => p.expected("`const`, `var`, `fn` or `impl`"),
            }
        });
        self.end_declaration(if matches!(kind, FnDecl | ImplDecl) {
            FnKw
        } else {
            self.lexemes[start].kind
        });
    }

    fn cat_constant_or_global(&mut self) {
        let is_constant = !self.at(VarKw);
        self.binding_keyword();
        self.expect(Ident);
        let annotated = self.eat(Colon);
        if annotated {
            self.annotation();
        }
        if !self.expect(Eq) {
            return;
        }
        let is_plain = is_constant && !annotated;
        match self.current() {
            StructKw if is_plain => self.cat_definition(StructDef),
            EnumKw if is_plain => self.cat_definition(EnumDef),
            ContractKw if is_plain => self.cat_definition(ContractDef),
            ImportKw if is_plain => self.cat_import(),
            At if is_plain && self.next() == ImportKw => {
                self.at_import();
                self.cat_import();
            }
            Ident if is_plain && self.at_program() => self.program(),
            Ident if is_plain && self.at_foreign_definition() => self.foreign_definition_value(),
            _ => self.expression(),
        }
    }

    fn cat_import(&mut self) {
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

    fn cat_definition(&mut self, kind: SyntaxKind) {
        self.node(kind, |p| {
            p.bump();
            p.definition_after_keyword(kind);
        });
    }

    pub(in crate::parser) fn definition_after_keyword(&mut self, kind: SyntaxKind) {
        if self.angle_parameters(|list| format!("({list})")).is_none()
            && self.continuing() == LParen
        {
            self.cat_parameters(true);
        }
        if kind == ContractDef && self.eat(Colon) {
            self.head(Self::annotation);
            self.bases_after_commas();
        } else if kind != ContractDef && self.continuing() == Colon {
            self.error_here(
                "a type lists no contracts; each conformance is an `impl \
                    Contract for Type { }` of its own",
            );
        }
        self.members(kind);
    }

    fn cat_conformance(&mut self) {
        let keyword = self.range_of(self.position);
        self.bump();
        let first_parameter = self.following(self.position);
        let has_parameters = matches!(self.next(), ComptimeKw | RParen)
            || self.lexemes[self.following(first_parameter)].kind == Colon;
        if self.continuing() == LParen && has_parameters {
            self.cat_parameters(true);
        }
        self.angle_parameters(|list| format!("({list})"));
        self.head(|p| {
            p.annotation();
            if p.continuing() == LBrace {
                p.error(keyword.cover_offset(p.end()), p.messages.inherent_functions.into());
            } else if p.expect(ForKw) {
                p.annotation();
            }
        });
        self.members(ImplDecl);
    }

    /// `receiver` is the parameter that a Swift method has without saying so.
    pub(in crate::parser) fn cat_function(&mut self, receiver: Option<&str>) {
        let is_extern = self.at(ExternKw);
        let is_foreign = self.at(Ident);
        let receiver = receiver.filter(|_| is_foreign && self.text_of(self.position) == "func");
        if is_foreign {
            self.respell("fn")
        } else {
            self.bump()
        }
        if is_extern {
            self.abi_string();
            self.expect(FnKw);
        }
        self.expect(Ident);
        let generics = self.angle_parameters(|_| String::new());
        if self.continuing() == LParen {
            self.add_parameters(receiver, generics);
            self.cat_parameters(false)
        } else {
            self.expected("`(`")
        }
        self.result_arrow();
        if matches!(self.continuing(), LBrace | IfKw) || !self.at_expression() {
            self.missing_result();
        } else {
            self.node(ReturnType, |p| p.head(|p| p.result_part(Self::annotation)));
        }
        if self.at(IfKw) {
            self.node(Guard, |p| {
                p.bump();
                p.head(|p| p.operand(Self::expression));
            });
        }
        if self.at(LBrace) && is_extern {
            self.error_here("an `extern` function has no body");
        } else if self.at(LBrace) && self.program_word == Some(InterfaceWord) {
            self.error_here("a function of an interface has no body: each program gives its own");
        }
        self.recover_to_body();
        if self.at_body() {
            self.block();
        }
    }

    fn cat_parameters(&mut self, all_comptime: bool) {
        self.node(ParamList, |p| {
            p.bracketed(RParen, |p| p.comma_separated(RParen, |p| p.cat_parameter(all_comptime)))
        });
    }

    fn cat_parameter(&mut self, must_be_comptime: bool) {
        if !must_be_comptime && self.foreign_receiver() {
            return;
        }
        if !matches!(self.current(), ComptimeKw | Ident | LBrace) {
            return self.expected("a parameter");
        }
        self.node(Param, |p| {
            let is_comptime = p.eat(ComptimeKw);
            if must_be_comptime && !is_comptime {
                p.foreign_syntax_here(
                    "only functions have runtime parameters; write `comptime` before this one",
                );
                p.insert(p.start(), "comptime ");
            }
            p.public_before_name();
            p.parameter_label();
            if p.at(LBrace) && !is_comptime {
                p.node(FieldPattern, Self::name_list)
            } else {
                _ = p.expect(Ident)
            }
            if p.expect(Colon) {
                p.annotation();
            }
        });
    }

    /// `{ a, b }`, as in a field pattern or an error set.
    pub(in crate::parser) fn name_list(&mut self) {
        self.braced(
            &[Comma],
            |_| false,
            |p| if p.at(Ident) { p.bump() } else { p.expected("a name") },
        );
    }

    pub(super) fn cat_member(&mut self, owner: SyntaxKind) {
        let keyword = self.past_modifiers(self.position);
        if self.lexemes[keyword].kind == FnKw
            || self.foreign_declaration(keyword) == Some(ForeignDeclaration::Function)
        {
            return self.member_declaration(FnDecl, |p| {
                p.refuse_visibility(owner);
                p.refuse_program_modifiers(owner, keyword);
                let receiver = p.modifiers(keyword);
                p.cat_function(receiver);
            });
        }
        match owner {
            StructDef | EnumDef => self.cat_field(owner, keyword),
            ProgramWord | InterfaceWord => self.program_member(owner),
            _ => self.expected("a function"),
        }
    }

    fn cat_field(&mut self, owner: SyntaxKind, keyword: usize) {
        self.words_before_field(owner, keyword);
        if !self.at(Ident) {
            return self.expected(if owner == StructDef {
                "a field or a function"
            } else {
                "a variant or a function"
            });
        }
        self.node(Field, |p| {
            p.bump();
            if owner == EnumDef && p.continuing() == LParen {
                p.parenthesized_payload();
            } else if if owner == StructDef { p.expect(Colon) } else { p.eat(Colon) } {
                p.annotation();
            }
            if owner == StructDef && p.eat(Eq) {
                p.expression();
            }
        });
    }
}
