//! Foreign spellings in types.

use super::Mark;
use crate::{
    SyntaxKind::{self, *},
    parser::{Mode, Parser},
};

/// How many tokens `Name<...>` may have in an expression, where a `<` is far more often a
/// comparison.
const LONGEST_ANGLE_LIST: usize = 48;

impl Parser<'_> {
    /// Parses another language's prefix with its operand, if one is here.
    #[inline]
    pub(in crate::parser) fn foreign_prefix(&mut self) -> bool {
        (self.mode.is_type || self.at(Amp)) && self.foreign_type()
    }

    fn foreign_type(&mut self) -> bool {
        let next = self.following(self.position);
        let after = self.kind_after(self.position);
        let has_mut = || after == Ident && self.text_of(next) == "mut";
        match self.current() {
            Amp if self.mode.is_type || matches!(after, DynKw | ImplKw) => {
                self.node(PointerType, Self::reference)
            }
            Amp if has_mut() && self.kind_after(next) == DynKw => {
                self.node(PointerType, Self::reference)
            }
            Amp if has_mut() && self.kind_after(next) == Ident => self.node(PrefixExpr, |p| {
                p.bump();
                p.drop_word(
                    "`&mut x` is spelled `&x` in Catalyst: the address of a `var` can write",
                );
                p.prefix_operand();
            }),
            Bang => self.node(Skipped, |p| {
                p.foreign_syntax_here(
                    "the `!` follows the type in Catalyst: `T!` infers the \
                    errors, and `T!E` names them",
                );
                p.drop_tokens(1);
                p.prefix_operand();
                p.insert(p.end(), "!");
            }),
            LParen if after == RParen => self.node(Skipped, |p| p.respell_tokens(2, "void")),
            LBracket if self.starts_type(after) && !self.at_array_type() => {
                self.node(Skipped, |p| {
                    let start = p.start();
                    p.foreign_syntax_here(
                        "the element type follows the brackets in Catalyst: `[n]T` \
                        is an array, `[]const T` a slice",
                    );
                    let spelled = p.bracketed_element("[]const ");
                    p.replace(p.since(start), spelled);
                })
            }

            Ident if matches!(after, Ident | VoidKw) => return self.swift_type(),
            _ => return false,
        }
        true
    }

    fn swift_type(&mut self) -> bool {
        match self.text_of(self.position) {
            "any" => self.respell("*const dyn"),
            "inout" => {
                self.drop_word("`inout T` is spelled `*T` in Catalyst");
                self.insert(self.start(), "*");
            }
            "some" => {
                self.error_here(
                    "`some C` is `*const impl C` for a parameter, and \
                    `comptime C` for a return type",
                );
                self.bump_foreign();
            }
            _ => return false,
        }
        self.prefix_operand();
        true
    }

    /// `&T`, `&mut T`, `&[T]` and `&str`.
    fn reference(&mut self) {
        let is_mut = self.text_of(self.following(self.position)) == "mut";
        let start = self.start();
        let count = 1 + usize::from(is_mut);
        (0..count).for_each(|_| self.bump_foreign());
        let sign = self.since(start);
        let name = self.text_of(self.position);
        let (written, constness) = if is_mut { ("&mut ", "") } else { ("&", "const ") };
        if self.at(Char) {
            self.error_here("Catalyst has no lifetimes, and `&'a T` is spelled `*const T`");
        } else if matches!(name, "str" | "String") && !self.declares(name) {
            self.bump_foreign();
            self.foreign_syntax(
                self.since(start),
                format!("`{written}{name}` is spelled `[]{constness}u8` in Catalyst"),
            );
            self.replace(self.since(start), format!("[]{constness}u8"));
        } else if self.at(LBracket) && !self.at_array_type() {
            self.foreign_syntax(
                sign,
                format!("`{written}[T]` is spelled `[]{constness}T` in Catalyst"),
            );
            let spelled = self.bracketed_element(&format!("[]{constness}"));
            let pointer =
                if spelled.starts_with("[]") { String::new() } else { format!("*{constness}") };
            self.replace(self.since(start), pointer + &spelled);
        } else {
            let pointee = if matches!(self.current(), DynKw | ImplKw) {
                format!("{name} C")
            } else {
                "T".into()
            };
            self.foreign_syntax(
                sign,
                format!("`{written}{pointee}` is spelled `*{constness}{pointee}` in Catalyst"),
            );
            self.replace(sign.cover_offset(self.start()), format!("*{constness}"));
            self.as_type(Self::prefix_operand);
        }
    }

    /// `[T; n]` or `[T]`, as Catalyst.
    fn bracketed_element(&mut self, slice: &str) -> String {
        let mut spelled = String::new();
        self.bracketed(RBracket, |p| {
            let element = p.translated_type();
            spelled = if p.eat(Semicolon) {
                let mark = p.mark();
                p.expression();
                format!("[{}]{}", p.take_translated(mark), as_operand(&element))
            } else {
                format!("{slice}{}", as_operand(&element))
            };
        });
        spelled
    }

    pub(in crate::parser) fn mut_after_star(&mut self) {
        let is_pointee = |kind| matches!(kind, Ident | DynKw | ImplKw | VoidKw | OpaqueKw);
        if self.continuing() == Ident
            && is_pointee(self.kind_after(self.position))
            && self.text_of(self.position) == "mut"
        {
            self.drop_word("`*mut T` is spelled `*T` in Catalyst");
        }
    }

    /// What follows `dyn` or `impl`. With `+` in it, it needs parentheses too.
    pub(in crate::parser) fn erased_constraint(&mut self) {
        let mark = self.mark();
        self.prefix_operand();
        if self.continuing() != Plus {
            return;
        }
        while self.continuing() == Plus {
            self.foreign_syntax_here(
                "constraints are joined with `&` in Catalyst, as in `dyn (A & B)`",
            );
            self.replace(self.range_of(self.position), "&");
            self.bump();
            self.prefix_operand();
        }
        let joined = self.take_translated(mark);
        self.replace(self.since(mark.start), format!("({joined})"));
    }

    pub(super) fn translated_type(&mut self) -> String {
        let mark = self.mark();
        self.as_type(Self::result_type);
        self.take_translated(mark)
    }

    /// Parses `< >`, and gives what `entry` makes of each entry.
    pub(super) fn angle_list<T>(
        &mut self,
        kind: SyntaxKind,
        mut entry: impl FnMut(&mut Self) -> T,
    ) -> Vec<T> {
        let mut entries = Vec::new();
        let list = |p: &mut Self| {
            p.comma_separated(Gt, |p| match p.current() {
                Char => p.error_here("Catalyst has no lifetimes"),
                _ => entries.push(entry(p)),
            });
        };
        self.node(kind, |p| {
            p.bump();
            p.with_mode(Mode::LIST, |p| p.nested(list));
            match p.current() {
                Shr if !p.is_shift_half_read => p.is_shift_half_read = true,
                Gt | Shr => {
                    p.is_shift_half_read = false;
                    p.bump();
                }
                _ => p.expected("`>`"),
            }
        });
        entries
    }

    /// Whether the `<` here opens arguments. Outside a type, it does only if it could not be a
    /// comparison.
    pub(super) fn at_angle_arguments(&self) -> bool {
        if self.lexemes[self.previous].kind != Ident
            || !(self.mode.is_type || self.touches_previous())
        {
            return false;
        }
        self.mode.is_type
            || self.closing_angle().is_some_and(|(close, has_comma)| {
                let next = self.following(close);
                let is_type_name = is_capitalized(self.text_of(self.previous));
                match self.lexemes[next].kind {
                    // `f(a<b, c>(d))` passes two comparisons.
                    LParen | LBrace if has_comma => self.mode.newline_ends,
                    LParen => true,
                    Ident | Int | Float | Char | Minus if has_comma => {
                        self.mode.newline_ends && is_type_name
                    }
                    _ => {
                        is_type_name
                            && (!has_comma
                                || self.mode.newline_ends
                                || self.kind_after(close) == RParen)
                    }
                }
            })
    }

    /// The `>` that matches the current `<`, and whether a comma separates them, if only types lie
    /// between.
    fn closing_angle(&self) -> Option<(usize, bool)> {
        let mut index = self.position;
        let mut depth = 0;
        let mut has_comma = false;
        for _ in 0..LONGEST_ANGLE_LIST {
            match self.lexemes[index].kind {
                Lt => depth += 1,
                Gt => depth -= 1,
                Shr => depth -= 2,
                Comma => has_comma = true,
                LBracket => index = self.partner(index)?,
                Ident | VoidKw | Dot | Star | Amp | Question | ConstKw | DynKw | Plus | Int => {}
                _ => return None,
            }
            if depth <= 0 {
                return (depth == 0).then_some((index, has_comma));
            }
            if self.kind_after(index) == Eof {
                return None;
            }
            index = self.following(index);
        }
        None
    }

    /// The `<A, B>` after a name, whose expression starts at the mark.
    pub(super) fn angle_arguments(&mut self, mark: Mark, name: usize) {
        let sign = self.range_of(name).end();
        let is_alone = self.range_of(name).start() == mark.start;
        let name = self.text_of(name);
        let is_foreign = is_alone
            && matches!(name, "Option" | "Optional" | "Result" | "Vec")
            && !self.declares(name);
        self.foreign_syntax_here(match name {
            "Option" | "Optional" if is_foreign => {
                format!("`{name}<T>` is spelled `?T` in Catalyst")
            }
            "Result" if is_foreign => "`Result<T, E>` is spelled `T!E` in Catalyst".into(),
            "Vec" if is_foreign => "`Vec<T>` is spelled `List(T)` in Catalyst".into(),
            _ => {
                "type arguments stand in parentheses in Catalyst, as in `Box(T)`, and not in `< >`"
                    .to_string()
            }
        });
        let arguments = self.angle_list(ArgList, Self::translated_type);
        let whole = self.since(mark.start);
        let list = arguments.join(", ");
        match (name, &arguments[..]) {
            ("Option" | "Optional", [payload]) if is_foreign => {
                self.replace(whole, format!("?{}", as_operand(payload)))
            }
            ("Result", [payload, errors]) if is_foreign => {
                let before = self.text[..mark.start.into()].trim_end();
                let union = format!("{}!{errors}", as_operand(payload));
                let is_pointee = before.ends_with('&') || before.ends_with("mut");
                self.replace(whole, if is_pointee { as_operand(&union) } else { union });
            }
            ("Vec", _) if is_foreign => self.replace(whole, format!("List({list})")),
            _ if is_foreign => self.leave_untranslated(),
            // A function takes its comptime arguments and the others in one list.
            _ if self.continuing() == LParen && !is_capitalized(name) => {
                let separator = if self.next() == RParen { "" } else { ", " };
                self.replace(
                    self.since(sign).cover(self.range_of(self.position)),
                    format!("({list}{separator}"),
                );
                self.arguments();
            }
            _ => self.replace(self.since(sign), format!("({list})")),
        }
    }
}

pub(super) fn is_capitalized(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

/// A type as it is written after a prefix, which binds tighter than `!`.
fn as_operand(ty: &str) -> String {
    if ty.contains('!') { format!("({ty})") } else { ty.into() }
}
