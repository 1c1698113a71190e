//! Files, declarations and signatures.

use super::{
    Declaration, MAX_NESTING, Parser,
    habits::{ForeignDeclaration, INHERENT_FUNCTIONS},
};
use crate::{
    SyntaxError, SyntaxErrorKind,
    SyntaxKind::{self, *},
};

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
                let mut error =
                    SyntaxError::new(SyntaxErrorKind::NestedTooDeep, range, message, self.declaration.start);
                error.help = Some("give some inner parts a name with `const`");
                self.errors.extend((!self.declaration.is_reported).then_some(error));
                self.skip_to_unindented_declaration();
            }
        }
        self.emit_until(end);
        self.wrap(checkpoint, SourceFile);
    }

    pub(super) fn begin_declaration(&mut self) {
        self.declaration = Declaration { start: Some(self.range_of(self.position).start()), ..Declaration::default() };
        self.is_shift_half_read = false;
    }

    fn top_level_declaration(&mut self) {
        self.begin_declaration();
        let (start, keyword) = (self.position, self.past_modifiers(self.position));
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
                (ConstKw | VarKw, _) | (_, Some(ForeignDeclaration::Binding)) => p.constant_or_global(),
                (ImplKw, _) => p.conformance(),
                (FnKw | ExternKw, _) | (_, Some(ForeignDeclaration::Function)) => p.function(None),
                _ => p.expected("`const`, `var`, `fn` or `impl`"),
            }
        });
        let first = if matches!(kind, FnDecl | ImplDecl) { FnKw } else { self.lexemes[start].kind };
        let has_ended =
            matches!(self.continuing(), Eof | Semicolon) || (self.ended_in_body(first) && self.at_declaration());
        if !has_ended {
            self.expected("a new line or `;`");
        }
        if self.declaration.failed {
            self.skip_to_declaration();
        }
    }

    /// Text between declarations. If it is indented, the declaration before it was probably closed too early.
    fn stray_text(&mut self) {
        let after_body = self.lexemes[self.previous].kind == RBrace;
        if after_body && !self.at(RBrace) && !self.is_unindented(self.position) {
            self.expected("a declaration");
            return self.skip_to_unindented_declaration();
        }
        self.declaration = Declaration::default();
        match self.at(RBrace) {
            true => self.error_here("this `}` closes nothing"),
            false => self.expected("a declaration (`const`, `var`, `fn` or `impl`)"),
        }
        self.skip_to_declaration();
    }

    pub(super) fn skip_to_declaration(&mut self) {
        self.skip_until(|p| p.at_line_start() && p.at_declaration());
    }

    fn skip_to_unindented_declaration(&mut self) {
        self.skip_until(|p| p.at_declaration() && p.is_unindented(p.position));
    }

    fn constant_or_global(&mut self) {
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
            StructKw if is_plain => self.definition(StructDef),
            EnumKw if is_plain => self.definition(EnumDef),
            ContractKw if is_plain => self.definition(ContractDef),
            ImportKw if is_plain => self.import(),
            At if is_plain && self.next() == ImportKw => {
                self.at_import();
                self.import();
            }
            Ident if is_plain && self.at_program() => self.program(),
            Ident if is_plain && self.at_foreign_definition() => self.foreign_definition_value(),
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
            p.definition_after_keyword(kind);
        });
    }

    pub(super) fn definition_after_keyword(&mut self, kind: SyntaxKind) {
        if self.angle_parameters(|list| format!("({list})")).is_none() && self.continuing() == LParen {
            self.parameters(true);
        }
        if kind == ContractDef && self.eat(Colon) {
            self.head(Self::annotation);
            self.bases_after_commas();
        } else if kind != ContractDef && self.continuing() == Colon {
            self.error_here(
                "a type lists no contracts; each conformance is an `impl Contract for Type { }` of its own",
            );
        }
        self.members(kind);
    }

    fn conformance(&mut self) {
        let keyword = self.range_of(self.position);
        self.bump();
        let first_parameter = self.following(self.position);
        let has_parameters =
            matches!(self.next(), ComptimeKw | RParen) || self.lexemes[self.following(first_parameter)].kind == Colon;
        if self.continuing() == LParen && has_parameters {
            self.parameters(true);
        }
        self.angle_parameters(|list| format!("({list})"));
        self.head(|p| {
            p.annotation();
            if p.continuing() == LBrace {
                p.error(keyword.cover_offset(p.end()), INHERENT_FUNCTIONS.into());
            } else if p.expect(ForKw) {
                p.annotation();
            }
        });
        self.members(ImplDecl);
    }

    /// After an error in a head, moves on to its body, whose members or statements may still be whole.
    pub(super) fn recover_to_body(&mut self) {
        if self.declaration.failed {
            self.skip_until(|p| matches!(p.current(), LBrace | RBrace) || (p.at_line_start() && p.at_declaration()));
        }
    }

    /// `receiver` is the parameter that a Swift method has without saying so.
    pub(super) fn function(&mut self, receiver: Option<&str>) {
        let (is_extern, is_foreign) = (self.at(ExternKw), self.at(Ident));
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
            self.parameters(false)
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

    fn parameters(&mut self, all_comptime: bool) {
        self.node(ParamList, |p| p.bracketed(RParen, |p| p.comma_separated(RParen, |p| p.parameter(all_comptime))));
    }

    fn parameter(&mut self, must_be_comptime: bool) {
        if !must_be_comptime && self.foreign_receiver() {
            return;
        }
        if !matches!(self.current(), ComptimeKw | Ident | LBrace) {
            return self.expected("a parameter");
        }
        self.node(Param, |p| {
            let is_comptime = p.eat(ComptimeKw);
            if must_be_comptime && !is_comptime {
                p.habit_here("only functions have runtime parameters; write `comptime` before this one");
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
    pub(super) fn name_list(&mut self) {
        self.braced(&[Comma], |_| false, |p| if p.at(Ident) { p.bump() } else { p.expected("a name") });
    }
}
