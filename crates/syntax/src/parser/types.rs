//! The prefixes that make types.

use super::{
    Mode, Parser,
    expressions::{INTERSECTION, SET_UNION},
};
use crate::SyntaxKind::{self, *};

impl Parser<'_> {
    pub(super) fn starts_type(&self, kind: SyntaxKind) -> bool {
        match kind {
            Ident | VoidKw | OpaqueKw | Star | Question | LBracket | LParen => true,
            ErrorKw | DynKw | ImplKw | ComptimeKw | SatisfiesKw => true,
            StructKw | EnumKw | ContractKw | FnKw | At => self.rules.has_inline_types,
            _ => false,
        }
    }

    pub(super) fn pointer_type(&mut self) {
        self.node(PointerType, |p| {
            p.bump();
            p.eat(ConstKw);
            p.mut_after_star();
            p.prefix_operand();
        });
    }

    /// `comptime C`, which ends before a `!`.
    pub(super) fn opaque_type(&mut self) {
        self.node(PrefixExpr, |p| {
            p.bump();
            p.nested(|p| p.operand(|p| p.binary(INTERSECTION)));
        });
    }

    /// What follows `!`. A union there needs parentheses, which are read as if they were there.
    pub(super) fn single_error_set(&mut self) {
        let checkpoint = self.checkpoint();
        let start = self.start();
        self.binary(SET_UNION + 1);
        if self.operator_power() != Some(SET_UNION) {
            return;
        }
        self.foreign_syntax_here(
            "a union of error sets needs parentheses after `!`, as in `T!(A | B)`",
        );
        self.insert(start, "(");
        while self.operator_power() == Some(SET_UNION) {
            self.operator();
            self.binary(SET_UNION + 1);
        }
        self.insert(self.end(), ")");
        self.wrap(checkpoint, BinaryExpr);
    }

    /// From the `fn` of a function type to its end. `name` reads the `name:` before a parameter's
    /// type.
    pub(super) fn function_type(&mut self, name: fn(&mut Self)) {
        self.bump();
        if self.continuing() != LParen {
            return self.expected("`(`");
        }
        let parameter = |p: &mut Self| {
            name(p);
            p.annotation();
        };
        self.node(ArgList, |p| p.bracketed(RParen, |p| p.comma_separated(RParen, parameter)));
        self.result_arrow();
        if self.starts_type(self.continuing()) || (self.continuing() == Amp && self.mode.is_type) {
            let is_type = self.mode.is_type || self.rules.has_inline_types;
            let mode = Mode { brace_is_literal: false, is_type, ..self.mode };
            self.nested(|p| p.with_mode(mode, Self::result_type));
        } else {
            self.missing_result();
        }
    }

    /// The name of a parameter in a function type, which has no meaning.
    pub(super) fn parameter_name(&mut self) {
        if self.at(Ident)
            && self.next() == Colon
            && self.kind_after(self.following(self.position)) != Colon
        {
            self.bump();
            self.bump();
        }
    }

    /// Tells `[2]i32` and `[2][3]i32` from `[2]` and `[2][0]`, by what follows the brackets.
    pub(super) fn at_array_type(&self) -> bool {
        let mut index = self.position;
        // A longer run is too deep as a type, and the bound keeps this lookahead from being
        // quadratic.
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
                return self.starts_type(next.kind) || next.kind == ConstKw;
            }
        }
        true
    }

    pub(super) fn array_type(&mut self) {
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
