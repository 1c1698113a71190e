//! Blocks, statements and control flow.

use super::Parser;
use crate::SyntaxKind::*;

impl Parser<'_> {
    pub(super) fn block(&mut self) {
        // A function cannot start here, so one that does shows that a `}` is missing.
        let at_function = |p: &Self| p.at_line_start() && matches!(p.current(), FnKw | PubKw | ExternKw);
        self.node(Block, |p| p.braced(&[Semicolon], at_function, Self::statement));
    }

    /// The block of an `if`, a loop or an `else`, which starts on the line of its head.
    pub(super) fn body(&mut self) {
        if self.at_body() {
            return self.block();
        }
        self.expected_with_help("`{`", "the body of an `if`, an `else` or a loop always has braces");
    }

    fn statement(&mut self) {
        match self.current() {
            ConstKw | VarKw if self.next() == LParen => self.unpacking(),
            ConstKw | VarKw => self.binding(),
            Ident if self.at_word_before_name("let") => self.binding(),
            DeferKw => self.node(DeferStmt, |p| {
                p.bump();
                p.operand(Self::expression_or_assignment);
            }),
            _ => self.expression_or_assignment(),
        }
    }

    fn binding(&mut self) {
        self.node(LetStmt, |p| {
            p.binding_keyword();
            p.expect(Ident);
            if p.eat(Colon) {
                p.annotation();
            }
            if p.expect(Eq) {
                p.expression();
            }
        });
    }

    fn expression_or_assignment(&mut self) {
        let (checkpoint, start) = (self.checkpoint(), self.position);
        self.expression();
        let operator = self.continuing();
        if self.position != start && (operator == Eq || operator.compound_operator().is_some()) {
            self.bump();
            self.expression();
            self.wrap(checkpoint, AssignStmt);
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
            if p.eat(ConstKw) {
                p.expect(Ident);
                p.expect(Eq);
                p.nested(|p| p.head(Self::expression));
            } else if p.at_word_before_name("let") {
                p.let_condition();
            } else {
                _ = is_if && p.eat(ComptimeKw);
                let first = p.position;
                p.head_expression();
                p.capture_after_condition(first);
            }
            p.body();
        });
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
            } else if p.expect(Ident) && p.expect(InKw) {
                p.loop_source();
            }
            p.body();
        });
    }

    /// A sequence or a range.
    pub(super) fn loop_source(&mut self) {
        self.head_expression();
        if self.eat(DotDot) && !self.foreign_range_end() {
            self.head_expression();
        }
    }

    pub(super) fn match_expression(&mut self) {
        self.node(MatchExpr, |p| {
            if p.at(Ident) {
                p.respell("match")
            } else {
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
                p.expression()
            }
            let pattern_end = p.end();
            if p.expect(FatArrow) {
                p.capture_after_arrow(pattern_end);
                p.expression_or_assignment();
            }
        });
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
