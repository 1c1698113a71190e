//! Operators and suffixes. Types are expressions too.

use super::{Mode, Parser};
use crate::SyntaxKind::{self, *};

/// The binding power of `|`, the loosest operator that builds a type without `!`.
pub(super) const SET_UNION: u8 = 5;
pub(super) const INTERSECTION: u8 = 7;

pub(super) fn binding_power(kind: SyntaxKind) -> Option<u8> {
    Some(match kind {
        OrKw => 1,
        AndKw => 2,
        EqEq | BangEq | Lt | LtEq | Gt | GtEq => 3,
        OrelseKw | CatchKw => 4,
        Pipe => SET_UNION,
        Caret => 6,
        Amp => INTERSECTION,
        Shl | Shr => 8,
        Plus | Minus | PlusPercent | MinusPercent => 9,
        Star | Slash | Percent | StarPercent => 10,
        AsKw => 11,
        _ => return None,
    })
}

pub(super) fn starts_type(kind: SyntaxKind) -> bool {
    matches!(kind, Ident | Star | Question | LBracket | LParen | ErrorKw | DynKw | ImplKw | ComptimeKw | SatisfiesKw)
}

impl Parser<'_> {
    pub(super) fn at_expression_start(&self) -> bool {
        let kind = self.current();
        starts_type(kind)
            || matches!(kind, Int | Float | Char | Str | TrueKw | FalseKw | NullKw | UndefinedKw | ContractKw)
            || matches!(kind, Minus | Bang | Tilde | Amp | TryKw | Dot | LBrace | At)
            || matches!(kind, IfKw | WhileKw | ForKw | MatchKw | ReturnKw | BreakKw | ContinueKw)
    }

    /// Whether an expression starts here, with no newline having ended the statement.
    pub(super) fn at_expression(&self) -> bool {
        self.continuing() != Eof && self.at_expression_start()
    }

    /// Parses something that must start on the current line.
    pub(super) fn operand(&mut self, contents: impl FnOnce(&mut Self)) {
        if self.continuing() == Eof { self.expected("an expression") } else { contents(self) }
    }

    pub(super) fn expression(&mut self) {
        self.error_union(0);
    }

    /// The result type of a function pointer, which ends before any comparison.
    pub(super) fn result_type(&mut self) {
        self.error_union(SET_UNION);
    }

    fn error_union(&mut self, weakest: u8) {
        let (checkpoint, start) = (self.checkpoint(), self.position);
        self.binary(weakest);
        if self.position != start && self.eat(Bang) {
            if starts_type(self.continuing()) {
                self.binary(SET_UNION);
            }
            self.wrap(checkpoint, ErrorUnionType);
        }
    }

    /// All operators of one binding power share a node, so a long chain makes a wide tree and not a deep one.
    fn binary(&mut self, weakest: u8) {
        let (checkpoint, start) = (self.checkpoint(), self.position);
        self.prefix();
        if self.position == start {
            return;
        }
        // Only a missing operand leaves a stronger operator behind, and going on with that would nest without end.
        let mut strongest = u8::MAX;
        while let Some(power) = self.operator_power().filter(|power| (weakest..strongest).contains(power)) {
            strongest = power;
            while self.operator_power() == Some(power) {
                let is_catch = self.at(CatchKw);
                self.operator();
                if is_catch && self.at(Pipe) {
                    self.node(Capture, |p| {
                        p.bump();
                        _ = p.expect(Ident) && p.expect(Pipe);
                    });
                }
                self.binary(power + 1);
            }
            self.wrap(checkpoint, BinaryExpr);
        }
    }

    pub(super) fn prefix_operand(&mut self) {
        self.nested(|p| p.operand(Self::prefix));
    }

    fn prefix(&mut self) {
        match self.current() {
            DynKw if self.next() == ContractKw => self.node(KindExpr, |p| {
                p.bump();
                p.bump();
            }),
            Amp | Bang | Ident | LBracket | LParen | FnKw if self.foreign_prefix() => {}
            DynKw | ImplKw => self.node(PrefixExpr, |p| {
                p.bump();
                p.as_type(Self::erased_constraint);
            }),
            Minus | Bang | Tilde | Amp | TryKw | Question => self.node(PrefixExpr, |p| {
                p.bump();
                p.prefix_operand();
            }),
            ComptimeKw => self.node(PrefixExpr, |p| {
                p.bump();
                p.nested(|p| p.operand(|p| p.binary(INTERSECTION)));
            }),
            Star => self.pointer_type(),
            LBracket if self.at_array_type() => self.array_type(),
            _ => self.postfix(),
        }
    }

    fn postfix(&mut self) {
        let (checkpoint, start) = (self.checkpoint(), self.position);
        let (mut names_type, mark) = (self.at(Ident), self.mark());
        self.atom();
        let after_atom = self.position;
        if after_atom == start {
            return;
        }
        loop {
            let kind = self.continuing();
            match kind {
                Dot => self.node(FieldSuffix, |p| {
                    p.bump();
                    p.expect(Ident);
                }),
                DotStar => self.node(DerefSuffix, Self::bump),
                DotQuestion => self.node(UnwrapSuffix, Self::bump),
                LParen => self.arguments(),
                At if self.next() == LParen => self.remote_suffix(),
                LBracket => self.index(),
                LBrace if names_type && self.mode.brace_is_literal => self.field_list(),
                Colon | Lt | Question | Plus | Minus if self.foreign_suffix(mark) => {}
                _ => break,
            }
            names_type &= matches!(kind, Dot | LParen | Colon | Lt);
        }
        if self.position != after_atom {
            self.wrap(checkpoint, PostfixExpr);
        }
    }

    pub(super) fn arguments(&mut self) {
        let argument = |p: &mut Self| {
            p.argument_label();
            p.expression();
        };
        self.node(ArgList, |p| p.bracketed(RParen, |p| p.comma_separated(RParen, argument)));
    }

    fn index(&mut self) {
        let checkpoint = self.checkpoint();
        let mut kind = IndexSuffix;
        self.bracketed(RBracket, |p| {
            if !p.at(DotDot) {
                p.expression();
            }
            if p.eat(DotDot) {
                kind = SliceSuffix;
                if !p.at(RBracket) && !p.foreign_range_end() {
                    p.expression();
                }
            }
        });
        self.wrap(checkpoint, kind);
    }

    fn pointer_type(&mut self) {
        let checkpoint = self.checkpoint();
        self.bump();
        let is_const = self.eat(ConstKw);
        if self.continuing() != FnKw {
            self.mut_after_star();
            self.prefix_operand();
            return self.wrap(checkpoint, PointerType);
        }
        if !is_const {
            self.habit_here("code cannot be written to, so a function pointer is spelled `*const fn`");
            self.insert(self.start(), "const ");
        }
        self.function_type();
        self.wrap(checkpoint, FnType);
    }

    /// From the `fn` of a function pointer to its end.
    pub(super) fn function_type(&mut self) {
        self.bump();
        if self.continuing() != LParen {
            return self.expected("`(`");
        }
        let parameter = |p: &mut Self| {
            p.argument_label();
            p.annotation();
        };
        self.node(ArgList, |p| p.bracketed(RParen, |p| p.comma_separated(RParen, parameter)));
        self.result_arrow();
        if starts_type(self.continuing()) || (self.continuing() == Amp && self.mode.is_type) {
            let mode = Mode { brace_is_literal: false, ..self.mode };
            self.nested(|p| p.with_mode(mode, Self::result_type));
        } else {
            self.missing_result();
        }
    }

    /// Tells `[2]i32` and `[2][3]i32` from `[2]` and `[2][0]`, by what follows the brackets.
    pub(super) fn at_array_type(&self) -> bool {
        let mut index = self.position;
        // A longer run is too deep as a type, and the bound keeps this lookahead from being quadratic.
        for _ in 0..=super::MAX_NESTING {
            let close = self.partners[index];
            if close == super::UNPAIRED {
                return false;
            }
            index = self.following(close as usize);
            let next = self.lexemes[index];
            if next.starts_line && self.mode.newline_ends {
                return false;
            }
            if next.kind != LBracket {
                return starts_type(next.kind) || next.kind == ConstKw;
            }
        }
        true
    }

    fn array_type(&mut self) {
        let is_slice = self.next() == RBracket;
        self.node(if is_slice { SliceType } else { ArrayType }, |p| {
            p.bracketed(RBracket, |p| {
                if !is_slice {
                    p.expression();
                }
            });
            _ = is_slice && p.eat(ConstKw);
            p.prefix_operand();
        });
    }
}
