//! `struct`, `enum`, `error` and `contract` expressions, and impls.

use super::Parser;
use crate::SyntaxKind::{self, *};

impl Parser<'_> {
    pub(super) fn definition(&mut self) {
        let kind = match self.current() {
            StructKw => StructDef,
            EnumKw => EnumDef,
            ErrorKw if self.kind_after(self.position) == Dot => return self.error_case(),
            ErrorKw => ErrorDef,
            ContractKw => ContractDef,
            _ => return self.import_as_value(),
        };
        self.node(kind, |p| {
            p.bump();
            p.contracts_and_members(kind);
        });
    }

    pub(super) fn contracts_and_members(&mut self, kind: SyntaxKind) {
        match self.continuing() {
            LParen if kind != ErrorDef => self.node(ContractList, |p| {
                p.bracketed(RParen, |p| p.comma_separated(RParen, |p| p.contract_entry(kind)));
            }),

            Colon if kind != ErrorDef => self.contracts_after_colon(),
            _ => {}
        }
        self.members(kind);
    }

    fn contract_entry(&mut self, owner: SyntaxKind) {
        self.node(ContractEntry, |p| {
            if owner == ContractDef && matches!(p.current(), PubKw | PrivKw) {
                p.drop_word("a base is as visible as its contract, and takes no `pub` or `priv`");
            }
            _ = p.eat(PubKw) || p.eat(PrivKw);
            p.annotation();
        });
    }

    /// `impl Type as Contract if guard { }`, or Swift's `extension`.
    pub(super) fn conformance(&mut self) {
        let start = self.start();
        let is_foreign = self.at(Ident);
        if is_foreign {
            self.foreign_syntax_here(
                "`extension Type: Contract` is spelled `impl Type as Contract` in Catalyst",
            );
        }
        self.bump_as(ImplKw);
        let listed = self.listed_binders();
        self.accepts_binders = true;
        self.head(|p| {
            let mark = p.mark();
            p.annotation();
            if listed.is_none() && !is_foreign && p.eat(AsKw) {
                p.as_type(Self::expression);
            } else {
                p.foreign_head(start, mark, listed.unwrap_or_default());
            }
        });
        self.accepts_binders = false;
        self.guard();
        if self.at(LBrace) { self.member_list(ImplDecl) } else { self.members(ImplDecl) }
    }

    pub(super) fn at_binder(&self) -> bool {
        let name = self.following(self.position);
        self.lexemes[name].kind == Ident
            && self.kind_after(name) == Colon
            && self.kind_after(self.following(name)) != Colon
    }

    /// `comptime T: Constraint`, in the head of an impl.
    pub(super) fn binder(&mut self) {
        let start = self.start();
        let is_bracketed = matches!(self.lexemes[self.previous].kind, LParen | LBracket | Comma);
        if !self.accepts_binders {
            self.error_here(
                "`comptime name: Type` declares a parameter only in a \
                signature or the head of an `impl`",
            );
        } else if !is_bracketed {
            self.foreign_syntax_here(
                "a binder that is no argument stands in parentheses, as in `[](comptime T: Type)`",
            );
            self.insert(start, "(");
        }
        self.node(if self.accepts_binders { Binder } else { Skipped }, |p| {
            (0..3).for_each(|_| p.bump());
            p.nested(Self::comptime_annotation);
        });
        if !is_bracketed {
            self.insert(self.end(), ")");
        }
    }
}
