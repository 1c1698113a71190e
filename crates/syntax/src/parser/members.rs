//! The members of structs, enums, error sets, contracts and impls.

use super::{Declaration, Parser, foreign_syntax::ForeignDeclaration};
use crate::SyntaxKind::{self, *};

impl Parser<'_> {
    pub(super) fn members(&mut self, owner: SyntaxKind) {
        if !self.at_body() {
            self.expected("`{`");
            self.recover_to_body();
            if self.continuing() != LBrace {
                return;
            }
        }
        self.member_list(owner);
    }

    pub(super) fn member_list(&mut self, owner: SyntaxKind) {
        let has_payload = std::mem::take(&mut self.has_payload);
        self.node(MemberList, |p| p.braced(&[Comma, Semicolon], |_| false, |p| p.member_of(owner)));
        self.has_payload = has_payload;
    }

    pub(super) fn member(&mut self, owner: SyntaxKind) {
        let first = self.past_attributes(self.position);
        let keyword = if self.is_field_name(first) { first } else { self.past_modifiers(first) };
        let kind = if self.is_field_name(keyword) { Ident } else { self.lexemes[keyword].kind };
        let is_function =
            kind == FnKw || self.foreign_declaration(keyword) == Some(ForeignDeclaration::Function);
        match owner {
            ErrorDef => self.field(owner, keyword),
            _ if is_function => self.member_declaration(FnDecl, |p| {
                p.attributes();
                p.refuse_visibility(owner);
                p.refuse_program_modifiers(owner, keyword);
                let receiver = p.modifiers(keyword);
                p.function(receiver, true);
            }),
            StructDef | EnumDef if kind == ConstKw => {
                self.member_declaration(ConstDecl, |p| p.member_constant(keyword))
            }
            StructDef | EnumDef => self.field(owner, keyword),
            ProgramWord | InterfaceWord if first == self.position => self.program_member(owner),
            _ => {
                self.attributes();
                self.expected("a function");
            }
        }
    }

    /// Whether what follows a word shows that it names a field or a case, even if it is a keyword.
    fn is_field_name(&self, index: usize) -> bool {
        let kind = self.lexemes[index].kind;
        (kind == Ident || kind.is_keyword())
            && matches!(self.kind_after(index), Colon | Comma | Semicolon | RBrace | Eof)
    }

    pub(super) fn refuse_visibility(&mut self, owner: SyntaxKind) {
        if !matches!(owner, ContractDef | ImplDecl) {
            return;
        }
        if self.at(PubKw) || self.text_of(self.position) == "public" {
            self.drop_word("an operation takes no `pub`: it is as visible as its contract");
        } else if self.at(PrivKw) {
            self.drop_word("an operation takes no `priv`: it is as visible as its contract");
        }
    }

    fn member_constant(&mut self, keyword: usize) {
        self.attributes();
        self.modifiers(keyword);
        if self.constant_with_parameters() {
            return;
        }
        self.bump();
        if matches!(self.kind_after(self.position), Colon | Eq) {
            self.keyword_as_name();
        }
        self.expect(Ident);
        if self.eat(Colon) {
            self.annotation();
        }
        if self.expect(Eq) {
            self.expression();
        }
    }

    /// A field or a case. Its name is at `keyword`, after its attributes and modifiers.
    fn field(&mut self, owner: SyntaxKind, keyword: usize) {
        let checkpoint = self.checkpoint();
        self.attributes();
        if owner == StructDef {
            self.modifiers(keyword);
        }
        while self.position < keyword && !self.at(Eof) {
            self.drop_word("a case is as visible as its type, and takes no modifier");
        }
        if self.is_field_name(self.position) {
            self.keyword_as_name();
        }
        self.keyword_before_field(owner);
        if !self.at(Ident) {
            return self.expected(match owner {
                StructDef => "a field, a function or a constant",
                EnumDef => "a case, a function or a constant",
                _ => "the name of an error",
            });
        }
        self.bump();
        match (owner, self.continuing()) {
            (StructDef, _) => {
                if self.expect(Colon) {
                    self.annotation();
                }
                if self.eat(Eq) {
                    self.expression();
                }
            }
            (EnumDef, LParen) => self.parenthesized_payload(),
            (EnumDef, Colon) => {
                if !std::mem::replace(&mut self.has_payload, true) {
                    self.needs_preview_at(self.previous, "an enum with payloads");
                }
                self.bump();
                self.annotation();
            }
            _ => {}
        }
        self.wrap(checkpoint, Field);
    }

    /// A member that has a syntax error of its own, which leaves its owner whole.
    pub(super) fn member_declaration(
        &mut self,
        kind: SyntaxKind,
        contents: impl FnOnce(&mut Self),
    ) {
        let outer = self.declaration;
        self.begin_declaration();
        self.declaration = Declaration { start: self.declaration.start, ..outer };
        self.node(kind, contents);
        let at_end = |p: &Self| matches!(p.continuing(), Eof | RBrace | Comma | Semicolon);
        if !at_end(self) && !self.ended_in_body(FnKw) {
            self.expected(if kind == FnDecl { "`{` or a new line" } else { "a new line or `,`" });
        }
        if self.declaration.failed {
            self.skip_until(|p| {
                p.at(RBrace)
                    || (p.continuing() == FnKw && p.at_declaration())
                    || (p.at_line_start() && p.at_member())
            });
            self.resumed_at = self.position;
        }
        // A function that ran to the horizon took its owner's `}` with it, which is no second
        // mistake.
        let swallowed_owner = self.declaration.failed && self.at(Eof);
        self.declaration = Declaration {
            start: outer.start,
            // Nesting that is too deep is reported last, for the whole top-level declaration.
            is_reported: outer.is_reported || (swallowed_owner && self.too_deep.is_none()),
            failed: outer.failed || swallowed_owner,
            translation: outer.translation.and(self.declaration.translation),
        };
    }

    fn at_member(&self) -> bool {
        matches!(self.current(), FnKw | PubKw | Ident)
            || (self.rules.has_attributes && self.at_declaration())
    }
}
