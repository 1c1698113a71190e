//! Blocks, statements and control flow.

use super::{Parser, preview::is_preview_operator};
use crate::SyntaxKind::*;

impl Parser<'_> {
    pub(super) fn block(&mut self) {
        // A function cannot start here, so one that does shows where the missing `}` belongs.
        let at_function = |p: &Self| {
            matches!(p.current(), FnKw | PubKw | PrivKw | ExternKw)
                && (p.has_unclosed_brace || p.is_unindented(p.position))
                && p.at_line_start()
                && p.at_declaration()
        };
        self.node(Block, |p| p.braced(&[Semicolon], at_function, Self::statement));
    }

    /// The block of an `if`, a loop or an `else`, which starts on the line of its head.
    pub(super) fn body(&mut self) {
        if self.at_body() {
            return self.block();
        }
        self.expected_with_help(
            "`{`",
            "the body of an `if`, an `else` or a loop always has braces",
        );
    }

    fn statement(&mut self) {
        match self.current() {
            ConstKw | VarKw if self.next() == LParen => self.unpacking(),
            ConstKw | VarKw => self.binding(),
            Ident if self.at_word_before_name("let") => self.binding(),
            DeferKw | ErrdeferKw => self.deferral(),
            Ident | At | ImportKw | ImplKw if self.special_statement() => {}
            _ => self.expression_or_assignment(),
        }
    }

    pub(super) fn v1_statement(&mut self) -> bool {
        match self.current() {
            Ident if self.at_errdefer_without_preview() => {
                self.token_needs_preview();
                self.lexemes[self.position].kind = ErrdeferKw;
                self.deferral();
            }
            At if matches!(
                self.lexemes[self.past_attributes(self.position)].kind,
                ConstKw | VarKw
            ) =>
            {
                self.binding()
            }
            ImportKw => {
                self.with_help("bind the names that you need: `const { a, b } = namespace`", |p| {
                    p.error_here("`import` stands only at the top level of a file");
                })
            }
            ImplKw => self.error_here("an `impl` stands only at the top level of a file"),
            _ => return false,
        }
        true
    }

    fn deferral(&mut self) {
        self.node(DeferStmt, |p| {
            p.bump();
            p.operand(Self::expression_or_assignment);
        });
    }

    fn binding(&mut self) {
        self.node(LetStmt, |p| {
            p.attributes();
            p.binding_keyword();
            p.name_or_pattern();
            if p.eat(Colon) {
                p.annotation();
            }
            if p.expect(Eq) {
                p.expression();
            }
        });
    }

    pub(super) fn expression_or_assignment(&mut self) {
        let checkpoint = self.checkpoint();
        let start = self.position;
        self.expression();
        let operator = self.continuing();
        if self.position != start && (operator == Eq || operator.compound_operator().is_some()) {
            if is_preview_operator(operator) {
                self.token_needs_preview();
            }
            self.bump();
            self.expression();
            self.wrap(checkpoint, AssignStmt);
            if self.continuing() == Eq {
                self.error_here("an assignment has no value, so `=` does not chain");
            }
        }
    }

    pub(super) fn if_expression(&mut self) {
        self.node(IfExpr, |p| {
            p.branch();
            while p.at(ElseKw) && p.next() != FatArrow {
                p.bump();
                if p.continuing() != IfKw {
                    return p.body();
                }
                p.branch();
            }
        });
    }

    pub(super) fn while_expression(&mut self) {
        self.node(WhileExpr, Self::branch);
    }

    /// `if` or `while`, a condition, and a block.
    fn branch(&mut self) {
        self.node(Branch, |p| {
            let is_if = p.at(IfKw);
            p.bump();
            p.condition(is_if);
            p.body();
        });
    }

    pub(super) fn v1_condition(&mut self, is_if: bool) {
        match self.continuing() {
            VarKw if !is_if => {
                self.foreign_syntax_here("the binding of a loop is constant: write `while const`");
                self.replace(self.range_of(self.position), "const");
            }
            ConstKw
                if is_if
                    && self.next() == Ident
                    && self.kind_after(self.following(self.position)) == LBrace =>
            {
                self.bump();
                return self.node(NameRef, Self::bump);
            }
            ConstKw | VarKw => {}
            _ => return self.tested_condition(),
        }
        self.bump();
        self.name_or_pattern();
        if self.expect(Eq) {
            self.nested(|p| p.head(Self::expression));
        }
    }

    /// A condition that binds nothing.
    pub(super) fn tested_condition(&mut self) {
        let first = self.position;
        self.head_expression();
        self.capture_after_condition(first);
    }

    pub(super) fn head_expression(&mut self) {
        if self.at(LBrace) {
            return self.expected("an expression");
        }
        self.nested(|p| p.head(|p| p.operand(Self::expression)));
    }

    pub(super) fn for_expression(&mut self) {
        self.node(ForExpr, |p| {
            p.bump();
            if p.continuing() == LParen {
                p.parenthesized_for();
            } else {
                _ = p.rules.has_patterns && p.eat(VarKw);
                let start = p.position;
                p.name_or_pattern();
                if p.position != start && p.expect(InKw) {
                    p.loop_source();
                }
            }
            p.body();
        });
    }

    pub(super) fn match_expression(&mut self) {
        self.node(MatchExpr, |p| {
            if p.at(Ident) {
                p.respell("match")
            } else {
                p.token_needs_preview();
                p.bump()
            }
            p.head_expression();
            if !p.at_body() {
                return p.expected("`{`");
            }
            p.braced(&[Comma, Semicolon], |_| false, Self::match_arm);
        });
    }

    fn match_arm(&mut self) {
        if !self.at_expression_start() && !self.at(ElseKw) {
            return self.expected("a pattern");
        }
        self.node(MatchArm, |p| {
            if p.at(ElseKw) {
                p.respell("_")
            } else {
                p.match_patterns()
            }
            let pattern_end = p.end();
            if p.rules.has_patterns {
                p.guard();
            }
            if p.expect(FatArrow) {
                p.capture_after_arrow(pattern_end);
                p.expression_or_assignment();
            }
        });
    }

    fn match_patterns(&mut self) {
        self.expression();
        let mut binding = self.payload_binding();
        while self.rules.has_patterns && self.eat(Comma) {
            self.expression();
            binding = binding.or(self.payload_binding());
            if let Some(name) = binding {
                let message = "an arm with several patterns binds nothing; write \
                    `_` here, or an arm for each";
                self.error(self.range_of(name), message.into());
            }
        }
    }

    /// The name that the pattern just read binds, if it ends in `(name)` or `(&name)`.
    fn payload_binding(&self) -> Option<usize> {
        let mut tokens =
            (0..=self.previous).rev().filter(|&index| !self.lexemes[index].kind.is_trivia());
        let mut take =
            |kinds: &[_]| tokens.next().filter(|&index| kinds.contains(&self.lexemes[index].kind));
        take(&[RParen])?;
        let name = take(&[Ident]).filter(|&name| self.text_of(name) != "_")?;
        take(&[LParen, Amp]).map(|_| name)
    }

    pub(super) fn jump(&mut self) {
        self.node(JumpExpr, |p| {
            let takes_value = p.at(ReturnKw);
            p.bump();
            if takes_value && p.at_expression() && (p.mode.brace_is_literal || !p.at(LBrace)) {
                p.nested(Self::expression);
            }
        });
    }
}
