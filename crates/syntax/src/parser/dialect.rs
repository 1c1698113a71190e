//! Where the grammar of `.cat` differs from V1's.
//!
//! Small differences are the fields of [`Rules`]. For a larger one, the parser calls a method here,
//! which goes on in V1's grammar or in the submodules.

mod declarations;
mod expressions;
mod foreign_syntax;
mod messages;

pub(super) use self::messages::Messages;
use super::{
    Parser,
    expressions::{EQUALITY, FALLBACK, ORDER, RANGE},
};
use crate::{
    Dialect,
    SyntaxKind::{self, *},
};

#[derive(Clone, Copy)]
pub(super) struct Rules {
    /// The binding power of `orelse` and `catch`.
    pub(super) fallback_power: u8,
    pub(super) equality_power: u8,
    /// The binding power of `..`, if it is an operator.
    pub(super) range_power: Option<u8>,
    /// `a < b < c` parses.
    pub(super) chains_comparisons: bool,
    /// `as` is an operator in a type too, as no impl head needs the word.
    pub(super) casts_in_types: bool,
    /// A member may have a keyword as its name.
    pub(super) has_keyword_members: bool,
    /// `const`, `var` and `for` take patterns, and an arm takes several patterns and a guard.
    pub(super) has_patterns: bool,
    /// `@name` is an attribute, and a declaration may start with one, with `comptime` or with
    /// `import`.
    pub(super) has_attributes: bool,
    /// `.{ a, b }` and `.{ name: Type }` are expressions.
    pub(super) has_list_literals: bool,
    /// The syntax of preview needs no import.
    pub(super) is_always_preview: bool,
    /// `struct`, `enum`, `contract`, `fn` and `@` start a type.
    pub(super) has_inline_types: bool,
}

impl Rules {
    pub(super) fn of(dialect: Dialect) -> Rules {
        let is_v1 = dialect == Dialect::V1;
        Rules {
            fallback_power: if is_v1 { FALLBACK } else { ORDER + 1 },
            equality_power: if is_v1 { EQUALITY } else { ORDER },
            range_power: is_v1.then_some(RANGE),
            chains_comparisons: !is_v1,
            casts_in_types: !is_v1,
            has_keyword_members: is_v1,
            has_patterns: is_v1,
            has_attributes: is_v1,
            has_list_literals: is_v1,
            is_always_preview: !is_v1,
            has_inline_types: is_v1,
        }
    }
}

impl Messages {
    pub(super) fn of(dialect: Dialect) -> &'static Messages {
        match dialect {
            Dialect::V1 => &messages::V1,
            Dialect::Cat => &messages::CAT,
        }
    }
}

impl Parser<'_> {
    fn is_cat(&self) -> bool {
        self.dialect == Dialect::Cat
    }

    pub(super) fn top_level_declaration(&mut self) {
        if self.is_cat() { self.cat_top_level_declaration() } else { self.declaration() }
    }

    pub(super) fn member_of(&mut self, owner: SyntaxKind) {
        if self.is_cat() { self.cat_member(owner) } else { self.member(owner) }
    }

    /// An expression that starts with `error`, `struct`, `enum`, `contract`, `import` or
    /// `satisfies`.
    pub(super) fn keyword_atom(&mut self) {
        if self.is_cat() { self.cat_keyword_atom() } else { self.definition() }
    }

    /// Reports what is wrong with the current literal.
    pub(super) fn check_literal(&mut self) {
        if self.is_cat() { self.check_cat_literal() } else { self.check_v1_literal() }
    }

    /// Parses the `.cat` form that starts with the current `dyn`, `comptime`, `*`, `fn` or `@`, if
    /// there is one.
    #[inline]
    pub(super) fn dialect_prefix(&mut self) -> bool {
        self.is_cat() && self.cat_prefix()
    }

    fn cat_prefix(&mut self) -> bool {
        match self.current() {
            DynKw if self.next() == ContractKw => self.node(KindExpr, |p| {
                p.bump();
                p.bump();
            }),
            ComptimeKw => self.opaque_type(),
            Star if self.at_function_pointer() => self.function_pointer_type(),
            FnKw if self.mode.is_type => self.bare_function_type(),
            FnKw | At => self.postfix(),
            _ => return false,
        }
        true
    }

    fn at_function_pointer(&self) -> bool {
        let next = self.following(self.position);
        let last = if self.lexemes[next].kind == ConstKw { self.following(next) } else { next };
        let ends_statement =
            |index: usize| self.mode.newline_ends && self.lexemes[index].starts_line;
        self.lexemes[last].kind == FnKw && !ends_statement(next) && !ends_statement(last)
    }

    /// What follows `catch`. `weakest` is the weakest operator that belongs to it.
    pub(super) fn handler(&mut self, weakest: u8) {
        if self.is_cat() {
            self.cat_capture();
            self.binary(weakest);
        } else {
            self.v1_handler(weakest);
        }
    }

    /// The error set after a `!`.
    pub(super) fn error_set_operand(&mut self) {
        if self.is_cat() {
            self.binary(super::expressions::SET_UNION)
        } else {
            self.single_error_set()
        }
    }

    /// What follows `if` or `while`, up to the block.
    pub(super) fn condition(&mut self, is_if: bool) {
        if self.at_word_before_name("let") {
            self.let_condition();
        } else if self.is_cat() {
            self.cat_condition(is_if);
        } else {
            self.v1_condition(is_if);
        }
    }

    /// What follows the `in` of a loop.
    pub(super) fn loop_source(&mut self) {
        self.head_expression();
        if self.is_cat() {
            self.cat_range_end();
        }
    }

    /// Parses a statement that only V1 has or refuses, if one is here.
    #[inline]
    pub(super) fn special_statement(&mut self) -> bool {
        !self.is_cat() && self.v1_statement()
    }

    /// Parses a `match` in a file that does not reserve the word, or the dialect's `surface` in V1,
    /// if one is here.
    pub(super) fn dialect_word(&mut self) -> bool {
        !self.is_cat() && (self.match_without_preview() || self.surface_test())
    }

    /// The `@name` that [`Self::dialect_prefix`] left to be parsed as an atom.
    pub(super) fn builtin_atom(&mut self) {
        self.node(Skipped, Self::at_builtin);
    }

    /// Parses what follows the `..` of an index.
    pub(super) fn slice_end(&mut self) {
        if !(self.is_cat() && self.foreign_range_end()) {
            self.swift_range();
            self.expression();
        }
    }

    /// How the function that asserts is named here.
    pub(super) fn assert_function(&self) -> &'static str {
        match self.dialect {
            Dialect::V1 if self.declares("std") => "std.testing.assert",
            Dialect::V1 => "module(\"std\").testing.assert",
            Dialect::Cat => "assert",
        }
    }
}
