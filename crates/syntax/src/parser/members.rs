//! The members of structs, enums, contracts and conformances.

use super::{Declaration, Parser, habits::ForeignDeclaration};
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
        self.node(MemberList, |p| p.braced(&[Comma, Semicolon], |_| false, |p| p.member(owner)));
    }

    fn member(&mut self, owner: SyntaxKind) {
        let keyword = self.past_modifiers(self.position);
        if self.lexemes[keyword].kind == FnKw || self.foreign_declaration(keyword) == Some(ForeignDeclaration::Function)
        {
            return self.member_function(owner, keyword);
        }
        match owner {
            StructDef | EnumDef => self.field(owner, keyword),
            ProgramWord | InterfaceWord => self.program_member(owner),
            _ => self.expected("a function"),
        }
    }

    fn member_function(&mut self, owner: SyntaxKind, keyword: usize) {
        let outer = self.declaration;
        self.begin_declaration();
        self.declaration = Declaration { start: self.declaration.start, ..outer };
        self.node(FnDecl, |p| {
            if matches!(owner, ContractDef | ImplDecl) && (p.at(PubKw) || p.text_of(p.position) == "public") {
                p.drop_word("an operation takes no `pub`: it is as visible as its contract");
            }
            p.refuse_program_modifiers(owner, keyword);
            let receiver = p.modifiers(keyword);
            p.function(receiver);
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
        self.declaration = Declaration {
            start: outer.start,
            is_reported: outer.is_reported || swallowed_owner,
            failed: outer.failed || swallowed_owner,
            translation: outer.translation.and(self.declaration.translation),
        };
    }

    fn at_member(&self) -> bool {
        matches!(self.current(), FnKw | PubKw | Ident)
    }

    fn field(&mut self, owner: SyntaxKind, keyword: usize) {
        self.words_before_field(owner, keyword);
        if !self.at(Ident) {
            return self.expected(if owner == StructDef { "a field or a function" } else { "a variant or a function" });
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
