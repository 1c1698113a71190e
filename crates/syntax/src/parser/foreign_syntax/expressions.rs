//! Foreign spellings in operators, suffixes, calls and literals.

use rowan::{TextRange, TextSize};

use super::{Mark, types::is_capitalized};
use crate::{
    SyntaxKind::*,
    literal,
    parser::{
        Parser,
        expressions::{AND, INTERSECTION, OR, SET_UNION},
    },
};

pub(in crate::parser) const NUMBER_TYPES: [&str; 14] = [
    "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize", "f32",
    "f64",
];

impl Parser<'_> {
    /// The binding power of the operator here, be it Catalyst's or another language's.
    #[inline]
    pub(in crate::parser) fn operator_power(&self) -> Option<u8> {
        match self.continuing() {
            Amp if self.touches(Amp) => Some(AND),
            Pipe if self.touches(Pipe) && self.joins_error_sets() => Some(SET_UNION),
            Pipe if self.touches(Pipe) => Some(OR),
            Pipe if self.at_capture_before_body() => None,
            Question if self.touches(Question) => self.binding_power(OrelseKw),
            Plus if self.mode.is_type => Some(INTERSECTION),
            Gt | GtEq | Shr if self.mode.is_type => None,
            kind => self.binding_power(kind),
        }
    }

    fn joins_error_sets(&self) -> bool {
        let is_set = |index: usize| {
            self.lexemes[index].kind == ErrorKw || self.text_of(index).ends_with("Error")
        };
        self.mode.is_type || is_set(self.following(self.position + 1))
    }

    /// Consumes the operator that [`Self::operator_power`] saw.
    #[inline]
    pub(in crate::parser) fn operator(&mut self) {
        match self.current() {
            Amp if self.touches(Amp) => self.doubled_operator("and"),
            Pipe if self.touches(Pipe) => {
                self.doubled_operator(if self.joins_error_sets() { "|" } else { "or" })
            }
            Question => self.doubled_operator("orelse"),
            Plus if self.mode.is_type => {
                self.foreign_syntax_here("constraints are joined with `&` in Catalyst, not `+`");
                self.replace(self.range_of(self.position), "&");
                self.bump();
            }
            _ => self.bump(),
        }
    }

    fn doubled_operator(&mut self, spelling: &str) {
        let start = self.start();
        let lacks_space = self.touches_previous();
        self.respell_tokens(2, spelling);
        for (offset, is_needed) in [(start, lacks_space), (self.end(), self.touches_previous())] {
            if is_needed {
                self.insert(offset, " ");
            }
        }
    }

    /// Parses another language's suffix, if one is here. The expression that it applies to starts
    /// at the mark.
    pub(in crate::parser) fn foreign_suffix(&mut self, mark: Mark) -> bool {
        match self.current() {
            Colon if self.touches(Colon) => self.path_separator(mark),
            Lt if self.at_angle_arguments() => self.angle_arguments(mark, self.previous),
            Question if self.mode.is_type || !self.touches(Question) => self.question_suffix(mark),
            Minus if self.touches(Gt) && self.touches_previous() && !self.mode.is_type => {
                self.member_sign()
            }
            sign @ (Plus | Minus) if self.touches(sign) => return self.increment(),
            _ => return false,
        }
        true
    }

    fn path_separator(&mut self, mark: Mark) {
        if self.kind_after(self.position + 1) != Lt {
            return self.member_sign();
        }
        let name = self.previous;
        self.bump();
        self.bump();
        self.angle_arguments(mark, name);
    }

    /// `::name` or `->name`.
    fn member_sign(&mut self) {
        self.node(FieldSuffix, |p| {
            p.respell_tokens(2, ".");
            p.expect(Ident);
        });
    }

    fn question_suffix(&mut self, mark: Mark) {
        let name = self.text_of(self.previous);
        let is_type = self.mode.is_type
            || is_capitalized(name)
            || name == "bool"
            || NUMBER_TYPES.contains(&name);
        if !self.touches_previous() {
            self.error_here("`a ? b : c` is spelled `if a { b } else { c }` in Catalyst");
        } else if self.kind_after(self.position) == Dot {
            self.error_here(
                "there is no `?.`: write `(try x).name` for an error, \
                or `x.?.name` for an optional",
            );
        } else {
            self.foreign_syntax_here(if is_type {
                "`T?` is spelled `?T` in Catalyst"
            } else {
                "`x?` is spelled `try x` in Catalyst"
            });
            self.insert(mark.start, if is_type { "?" } else { "try " });
            self.replace(self.range_of(self.position), "");
        }
        self.bump();
    }

    /// `x++` and `x--`. With an operand after it, `x--y` is a subtraction.
    fn increment(&mut self) -> bool {
        let sign = self.text_of(self.position);
        let range = self.touching(2);
        if matches!(self.kind_after(self.position + 1), Eof | Semicolon | RBrace)
            && self.mode.newline_ends
        {
            self.foreign_syntax(
                range,
                format!("`x{sign}{sign}` is spelled `x {sign}= 1` in Catalyst"),
            );
            self.replace(range, format!(" {sign}= 1"));
        } else if self.at(Plus) {
            self.error(
                range,
                "there is no `++`: add with `+= 1`, and join sequences in a `List`".into(),
            );
        } else {
            return false;
        }
        self.bump();
        self.bump();
        true
    }

    /// Parses `name!(...)`, `switch`, `loop` or a word of the other dialect, if one is here.
    #[inline]
    pub(in crate::parser) fn foreign_atom(&mut self) -> bool {
        match &self.text.as_bytes()
            [self.start().into()..self.lexemes[self.position + 1].start as usize]
        {
            b"switch" => self.switch(),
            b"loop" => self.endless_loop(),
            b"match" | b"surface" => self.dialect_word(),
            _ => self.touches(Bang) && self.macro_call(),
        }
    }

    /// `println!("...")`. An error union may look alike, but never has these names and a value
    /// after its `!`.
    fn macro_call(&mut self) -> bool {
        let name = self.text_of(self.position);
        let open = self.position + 2;
        let spelling = match name {
            "print" | "println" | "eprintln" => Some("print"),
            "panic" | "assert" => Some(name),
            "vec" | "format" | "todo" | "unimplemented" | "unreachable" | "assert_eq" => None,
            _ => return false,
        };
        if !matches!(self.lexemes[open].kind, LParen | LBracket)
            || self.mode.is_type
            || self.declares(name)
        {
            return false;
        }
        let assert = self.assert_function();
        let spelling = if name == "assert" { Some(assert) } else { spelling };
        let first = self.following(open);
        let is_formatted = self.lexemes[first].kind == Str && self.text_of(first).contains('{');
        match spelling.filter(|_| !is_formatted && self.lexemes[open].kind == LParen) {
            Some(spelling) => self.node(Skipped, |p| p.respell_tokens(2, spelling)),
            None => {
                let advice = match name {
                    "vec" => "write an array, `[1, 2]`, or fill a `List(T)`",
                    "assert" | "assert_eq" => &format!("write `{assert}(a == b)`"),
                    "panic" | "todo" | "unimplemented" | "unreachable" => "write `panic(\"why\")`",
                    _ => "`print(\"x is\", x)` writes its arguments with spaces between",
                };
                self.error(self.touching(2), format!("Catalyst has no macros; {advice}"));
                self.skip_until(|p| p.position >= open);
            }
        }
        true
    }

    /// The `name:` of `f(name: 1)`.
    #[inline]
    pub(in crate::parser) fn argument_label(&mut self) {
        if !self.at(Ident)
            || self.next() != Colon
            || self.kind_after(self.following(self.position)) == Colon
        {
            return;
        }
        let is_constructor = self.lexemes[self.previous].kind == LParen
            && self
                .previous
                .checked_sub(1)
                .is_some_and(|callee| is_capitalized(self.text_of(callee)));
        if is_constructor {
            self.error_here("a struct is built as `Name{ .field = value }` in Catalyst");
        } else {
            self.foreign_syntax_here(
                "only a declaration names its parameters; leave out `name:` here",
            );
        }
        self.drop_tokens(2);
    }

    /// `x: 1`, `x = 1`, `.x: 1` or a lone `x`, in a struct literal.
    pub(in crate::parser) fn foreign_field_value(&mut self) -> bool {
        let has_dot = self.at(Dot);
        let name = if has_dot { self.following(self.position) } else { self.position };
        let sign = self.kind_after(name);
        let is_foreign = sign == Colon || (!has_dot && matches!(sign, Eq | Comma | RBrace | Eof));
        if !is_foreign || self.lexemes[name].kind != Ident {
            return false;
        }
        self.node(FieldValue, |p| {
            let start = p.start();
            let text = p.text_of(name);
            p.foreign_syntax(
                p.range_of(name),
                "a field of a literal is written `.name = value` in Catalyst",
            );
            (0..=usize::from(has_dot)).for_each(|_| p.bump());
            if p.eat(Colon) || p.eat(Eq) {
                p.replace(p.since(start), format!(".{text} ="));
                p.expression();
            } else {
                p.replace(p.since(start), format!(".{text} = {text}"));
            }
        });
        true
    }

    /// Reports the fault of a character literal as a foreign spelling, if it is `'text'`.
    pub(in crate::parser) fn quoted_text(&mut self, fault: &str) -> bool {
        let inside = self.text_of(self.position)[1..]
            .strip_suffix('\'')
            .filter(|inside| !inside.contains('"'));
        let string =
            inside.map(|inside| format!("\"{inside}\"")).filter(|it| literal::string(it).is_ok());
        let Some(string) = string else { return false };
        self.foreign_syntax_here(fault);
        self.replace(self.range_of(self.position), string);
        true
    }

    /// Reports the `_`s of the current number that do not stand between two digits.
    pub(in crate::parser) fn stray_separators(&mut self, number: &str) {
        let mut previous = None;
        for offset in literal::stray_separators(number) {
            let range = TextRange::at(self.start() + TextSize::new(offset as u32), 1.into());
            if previous.replace(range).is_none() {
                self.foreign_syntax(range, "a `_` in a number stands only between two digits");
            }
            self.replace(range, "");
        }
    }
}
