//! Programs and interfaces. Their words are names everywhere else, so each is known by what follows
//! it.

use super::Parser;
use crate::SyntaxKind::{self, *};

impl Parser<'_> {
    fn is_word(&self, index: usize, word: &str) -> bool {
        self.lexemes[index].kind == Ident && self.text_of(index) == word
    }

    pub(super) fn bump_as(&mut self, kind: SyntaxKind) {
        self.lexemes[self.position].kind = kind;
        self.bump();
    }

    /// Whether `word {` starts a body here, and not the literal of a struct that has this name.
    fn at_word_before_body(&self, word: &str) -> bool {
        let brace = self.following(self.position);
        self.is_word(self.position, word)
            && self.kind_after(self.position) == LBrace
            && self.lexemes[self.following(brace)].kind != Dot
            && !(self.lexemes[self.following(brace)].kind == RBrace && self.declares(word))
    }

    pub(super) fn at_program(&self) -> bool {
        let has_bases =
            |word| self.is_word(self.position, word) && self.kind_after(self.position) == Colon;
        ["program", "interface"]
            .into_iter()
            .any(|word| has_bases(word) || self.at_word_before_body(word))
    }

    /// `program` or `interface`, its bases and its members.
    pub(super) fn program(&mut self) {
        let word = if self.is_word(self.position, "program") { ProgramWord } else { InterfaceWord };
        self.token_needs_preview();
        self.node(ProgramDef, |p| {
            p.bump_as(word);
            if p.eat(Colon) {
                p.head(Self::annotation);
            }
            p.program_word = Some(word);
            p.members(word);
            p.program_word = None;
        });
    }

    /// Whether `final fn` starts at this token.
    pub(super) fn is_final_function(&self, index: usize) -> bool {
        self.is_word(index, "final") && self.kind_after(index) == FnKw
    }

    /// Reports the words before a member's `fn`, which is at `keyword`, that its owner has no use
    /// for.
    pub(super) fn refuse_program_modifiers(&mut self, owner: SyntaxKind, keyword: usize) {
        if owner == InterfaceWord && self.position < keyword && self.at_visibility() {
            self.drop_word(
                "a function of an interface takes no `pub`: it always stands for an entry point",
            );
        }
        if matches!(owner, InterfaceWord | ContractDef | ImplDecl)
            && self.is_final_function(self.position)
        {
            self.error_here(
                "a `final fn` cannot stand in an interface, a contract or a conformance",
            );
        }
    }

    fn at_visibility(&self) -> bool {
        self.at(PubKw) || self.is_word(self.position, "public")
    }

    /// A member of a program or an interface that is no function.
    pub(super) fn program_member(&mut self, owner: SyntaxKind) {
        let is_marked = |word| self.is_word(self.following(self.position), word);
        if self.at_visibility() && ["record", "mapping", "storage"].into_iter().any(is_marked) {
            self.drop_word(
                "records, mappings and storage take no `pub`: every program can see them",
            );
        }
        match self.text_of(self.position) {
            "record" => self.record(owner),
            "mapping" => self.state(MappingWord),
            "storage" => self.state(StorageWord),
            "const" | "var" => self.error_here(
                "constants, types and globals stand at the top level of \
                    a file; move this one there",
            ),
            _ => self.expected("`record`, `mapping`, `storage` or a function"),
        }
    }

    fn state(&mut self, word: SyntaxKind) {
        self.node(StateDecl, |p| {
            p.bump_as(word);
            if p.expect(Ident) && p.expect(Colon) {
                p.annotation();
                if word == MappingWord && p.expect(FatArrow) {
                    p.annotation();
                }
            }
        });
    }

    fn record(&mut self, owner: SyntaxKind) {
        self.node(RecordDecl, |p| {
            p.bump_as(RecordWord);
            let name = p.range_of(p.position);
            let is_prototype = owner == InterfaceWord;
            if !p.expect(Ident) || (is_prototype && p.continuing() != LBrace) {
                return;
            }
            if p.continuing() != LBrace {
                return p.expected("`{`");
            }
            let mut is_open = false;
            let mut ending = (p.range_of(p.position).end(), " .. ");
            p.node(MemberList, |p| {
                p.braced(
                    &[Comma, Semicolon],
                    |_| false,
                    |p| match p.current() {
                        _ if is_open => p.expected("`}` after `..`"),
                        DotDot if is_prototype => {
                            is_open = true;
                            p.bump();
                        }
                        DotDot => p.error_here(
                            "a program's record lists all its fields; `..` belongs in an interface",
                        ),
                        PubKw => {
                            p.foreign_syntax_here(
                                "a field of a record is marked `public`, not `pub`",
                            );
                            p.insert(p.range_of(p.position).end(), "lic");
                            p.bump();
                            p.record_field();
                            ending = (p.end(), ", ..");
                        }
                        Ident => {
                            p.record_field();
                            ending = (p.end(), ", ..");
                        }
                        _ => p.expected("a field"),
                    },
                );
            });
            if is_prototype && !is_open {
                p.foreign_syntax(
                    name,
                    "the fields of a record in an interface end in `..`, as a program may add more",
                );
                p.insert(ending.0, ending.1);
            }
        });
    }

    fn record_field(&mut self) {
        self.node(Field, |p| {
            p.public_before_name();
            // The name may start a line.
            if p.at(Ident) {
                p.bump()
            } else {
                p.expected("a field")
            }
            if p.expect(Colon) {
                p.annotation();
            }
        });
    }

    /// Consumes the `public` of a parameter or a field, if there is one.
    pub(super) fn public_before_name(&mut self) {
        if self.program_word.is_some()
            && self.is_word(self.position, "public")
            && self.kind_after(self.position) == Ident
        {
            self.bump_as(PublicWord);
        }
    }

    /// A result type, or one of several. In a program it may be `public`.
    pub(super) fn result_part(&mut self, ty: fn(&mut Self)) {
        let starts_type =
            matches!(self.kind_after(self.position), Ident | Question | LBracket | DynKw | VoidKw);
        if self.program_word.is_some() && self.is_word(self.position, "public") && starts_type {
            return self.node(PrefixExpr, |p| {
                p.bump_as(PublicWord);
                p.nested(ty);
            });
        }
        ty(self);
    }

    /// `( )` around one expression, or around several that make a tuple.
    pub(super) fn parenthesized(&mut self, mode: super::Mode) {
        let checkpoint = self.checkpoint();
        let open = self.position;
        let mut kind = ParenExpr;
        self.bracketed(RParen, |p| {
            p.with_mode(mode, |p| {
                p.result_part(Self::expression);
                if p.at(Comma) && p.next() != RParen {
                    kind = TupleExpr;
                    p.needs_preview_at(open, "a list of several results");
                    p.bump();
                    p.comma_separated(RParen, |p| p.result_part(Self::expression));
                }
            });
        });
        self.wrap(checkpoint, kind);
    }

    /// `const (a, b) = value`.
    pub(super) fn unpacking(&mut self) {
        self.node(UnpackStmt, |p| {
            p.bump();
            p.needs_preview("a list of several results");
            p.bracketed(RParen, |p| p.comma_separated(RParen, |p| _ = p.expect(Ident)));
            if p.expect(Eq) {
                p.expression();
            }
        });
    }

    pub(super) fn at_final_block(&self) -> bool {
        self.next() == LBrace && self.mode.brace_is_literal && self.at_word_before_body("final")
    }

    pub(super) fn final_block(&mut self) {
        self.token_needs_preview();
        self.node(FinalExpr, |p| {
            p.bump_as(FinalWord);
            p.block();
        });
    }

    /// `@(target)` or `@(target, network)`.
    pub(super) fn remote_suffix(&mut self) {
        self.needs_preview("a call of a program by its name");
        self.node(RemoteSuffix, |p| {
            p.bump();
            p.arguments();
        });
    }
}
