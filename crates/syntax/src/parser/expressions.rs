//! Operators and suffixes. Types are expressions too.

use super::{Parser, preview::is_preview_operator};
use crate::SyntaxKind::{self, *};

// Binding powers, the weakest first.
pub(super) const FALLBACK: u8 = 1;
pub(super) const OR: u8 = 2;
pub(super) const AND: u8 = 3;
pub(super) const EQUALITY: u8 = 4;
pub(super) const ORDER: u8 = 5;
pub(super) const RANGE: u8 = 6;
/// The binding power of `|`, the loosest operator that builds a type without `!`.
pub(super) const SET_UNION: u8 = 7;
pub(super) const INTERSECTION: u8 = 9;

impl Parser<'_> {
    #[inline]
    pub(super) fn binding_power(&self, kind: SyntaxKind) -> Option<u8> {
        Some(match kind {
            OrelseKw | CatchKw => self.rules.fallback_power,
            OrKw => OR,
            AndKw => AND,
            EqEq | BangEq => self.rules.equality_power,
            Lt | LtEq | Gt | GtEq => ORDER,
            // The `..` of `xs[i..]` is part of the index.
            DotDot if self.next() == RBracket => return None,
            DotDot | DotDotEq => return self.rules.range_power,
            Pipe => SET_UNION,
            Caret => 8,
            Amp => INTERSECTION,
            Shl | Shr => 10,
            Plus | Minus | PlusPercent | MinusPercent => 11,
            Star | Slash | Percent | StarPercent => 12,
            AsKw if !self.mode.is_type || self.rules.casts_in_types => 13,
            _ => return None,
        })
    }

    pub(super) fn at_expression_start(&self) -> bool {
        let kind = self.current();
        self.starts_type(kind)
            || matches!(kind, NotKw | MoveKw)
            || matches!(
                kind,
                Int | Float | Char | Str | TrueKw | FalseKw | NullKw | UndefinedKw | ContractKw
            )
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
        let checkpoint = self.checkpoint();
        let start = self.position;
        self.binary(weakest);
        if self.position != start && self.eat(Bang) {
            if self.starts_type(self.continuing()) {
                self.error_set_operand();
            }
            self.wrap(checkpoint, ErrorUnionType);
        }
    }

    /// All operators of one binding power share a node, so a long chain makes a wide tree and not a
    /// deep one.
    pub(super) fn binary(&mut self, weakest: u8) {
        let checkpoint = self.checkpoint();
        let start = self.position;
        self.prefix();
        if self.position == start {
            return;
        }
        // Only a missing operand leaves a stronger operator behind, and going on with that would
        // nest without end.
        let mut strongest = u8::MAX;
        while let Some(power) =
            self.operator_power().filter(|power| (weakest..strongest).contains(power))
        {
            strongest = power;
            let is_range = matches!(self.current(), DotDot | DotDotEq);
            self.link(power);
            while self.operator_power() == Some(power) {
                if (EQUALITY..=RANGE).contains(&power) && !self.rules.chains_comparisons {
                    self.error_here(match is_range {
                        true => "a range has one start and one end, so `..` does not chain",
                        false => {
                            "comparisons do not chain; join two with `and`, \
                            or put one in parentheses"
                        }
                    });
                }
                self.link(power);
            }
            self.wrap(checkpoint, if is_range { RangeExpr } else { BinaryExpr });
        }
    }

    /// An operator and its right operand.
    fn link(&mut self, power: u8) {
        let kind = self.current();
        if is_preview_operator(kind) {
            self.token_needs_preview();
        }
        self.operator();
        match kind {
            CatchKw => self.handler(power + 1),
            DotDot | DotDotEq if self.at(LBrace) && !self.mode.brace_is_literal => {
                self.expected("the end of the range")
            }
            DotDot => {
                self.swift_range();
                self.binary(power + 1);
            }
            _ => self.binary(power + 1),
        }
    }

    /// `value` or `as name { }`, after `catch`.
    pub(super) fn v1_handler(&mut self, weakest: u8) {
        if self.at(Pipe) {
            return self.handler_with_bars(weakest);
        }
        if self.at(AsKw) {
            self.node(Capture, |p| {
                p.bump();
                p.expect(Ident);
            });
        }
        self.binary(weakest);
    }

    pub(super) fn prefix_operand(&mut self) {
        self.nested(|p| p.operand(Self::prefix));
    }

    pub(super) fn prefix(&mut self) {
        match self.current() {
            DynKw | ComptimeKw | Star | FnKw | At if self.dialect_prefix() => {}
            Amp | Bang | Ident | LBracket | LParen if self.foreign_prefix() => {}
            DynKw | ImplKw => self.node(PrefixExpr, |p| {
                p.bump();
                p.as_type(Self::erased_constraint);
            }),
            Minus | Bang | NotKw | Tilde | Amp | TryKw | Question => self.node(PrefixExpr, |p| {
                if p.at(Tilde) {
                    p.token_needs_preview();
                }
                p.bump();
                p.prefix_operand();
            }),
            // The line before was left unfinished, and this is the next declaration.
            ComptimeKw | At if self.at_next_declaration() => self.expected("an expression"),
            ComptimeKw if self.at_binder() => self.binder(),
            ComptimeKw if self.mode.is_type => self.opaque_type(),
            ComptimeKw | MoveKw => self.node(PrefixExpr, |p| {
                p.bump();
                p.nested(|p| p.operand(Self::expression));
            }),
            At if self.zig_builtin() => {}
            At => self.attributed_expression(),
            FnKw if self.kind_after(self.position) == LParen => {
                self.node(BareFnType, |p| p.function_type(Self::parameter_name))
            }
            Star => self.pointer_type(),
            LBracket if self.at_array_type() => self.array_type(),
            _ => self.postfix(),
        }
    }

    fn at_next_declaration(&self) -> bool {
        self.is_unindented(self.position) && self.position != self.entry_start && {
            let first = self.past_attributes(self.position);
            self.lexemes[first].kind != At && self.starts_declaration(first)
        }
    }

    pub(super) fn field_suffix(&mut self) {
        self.node(FieldSuffix, |p| _ = p.dot_and_name());
    }

    pub(super) fn postfix(&mut self) {
        let checkpoint = self.checkpoint();
        let start = self.position;
        let mut names_type = matches!(self.current(), Ident | StructKw);
        let mark = self.mark();
        self.atom();
        let after_atom = self.position;
        if after_atom == start {
            return;
        }
        loop {
            let kind = self.continuing();
            match kind {
                Dot => self.field_suffix(),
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
                if !p.at(RBracket) {
                    p.slice_end();
                }
            }
        });
        self.wrap(checkpoint, kind);
    }
}
