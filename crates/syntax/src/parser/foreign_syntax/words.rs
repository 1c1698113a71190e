//! The words and built-in functions of the dialect and of Zig, as V1 spells them.

use rowan::TextRange;

use crate::{SyntaxKind::*, parser::Parser};

/// The dialect's built-in names that the parser knows. To V1 they are names like any other.
const DIALECT_NAMES: [&str; 4] = ["type", "unsized", "anytype", "surface"];

impl Parser<'_> {
    /// Whether the current token is one of the [`DIALECT_NAMES`], and the file has it nowhere that
    /// could declare it.
    fn at_dialect_name(&self, name: &str) -> bool {
        let declared = || {
            let mut found = Vec::new();
            let mut previous = Eof;
            for (index, lexeme) in
                self.lexemes.iter().enumerate().filter(|(_, lexeme)| !lexeme.kind.is_trivia())
            {
                let is_use = matches!(previous, Colon | RParen | Dot)
                    || matches!(self.kind_after(index), EqEq | BangEq);
                if lexeme.kind == Ident && !is_use {
                    let name = DIALECT_NAMES.into_iter().find(|&name| name == self.text_of(index));
                    found.extend(name.filter(|name| !found.contains(name)));
                }
                previous = lexeme.kind;
            }
            found
        };
        self.text_of(self.position) == name
            && !self.redeclared_dialect_names.get_or_init(declared).contains(&name)
    }

    /// The type of a comptime parameter, or a result type. The dialect has words of its own for
    /// kinds of types there.
    pub(in crate::parser) fn comptime_annotation(&mut self) {
        let ends_annotation =
            |p: &Self, index| matches!(p.kind_after(index), Comma | RParen | Eq | Eof);
        let (count, spelling) = match self.continuing() {
            Ident if self.at_dialect_name("type") || self.at_dialect_name("unsized") => (1, "Type"),
            ContractKw if ends_annotation(self, self.position) => (1, "Type"),
            DynKw
                if self.next() == ContractKw
                    && ends_annotation(self, self.following(self.position)) =>
            {
                (2, "Type")
            }
            ErrorKw if ends_annotation(self, self.position) => (1, "Error"),
            _ => return self.annotation(),
        };
        self.node(Skipped, |p| p.respell_tokens(count, spelling));
    }

    /// The type of a runtime parameter.
    pub(in crate::parser) fn runtime_annotation(&mut self) {
        if self.at(Ident) && self.at_dialect_name("anytype") {
            self.error_here(
                "there is no `anytype`: take a `*const impl Contract`, or \
                a `comptime T: Type` and a `T`",
            );
        }
        self.annotation();
    }

    /// Parses the dialect's `surface == .static` or one of its kin, if that is here.
    pub(in crate::parser) fn surface_test(&mut self) -> bool {
        let operator = self.following(self.position);
        let case = self.following(self.following(operator));
        let is_test = matches!(self.kind_after(self.position), EqEq | BangEq)
            && self.kind_after(operator) == Dot
            && matches!(self.text_of(case), "static" | "dyn" | "dynamic")
            && self.at_dialect_name("surface");
        if is_test {
            let is_static =
                (self.text_of(case) == "static") == (self.lexemes[operator].kind == EqEq);
            let test = if is_static { "is_static" } else { "is_dyn" };
            self.node(Skipped, |p| {
                p.respell_tokens(4, &format!("ContractSurface.current().{test}()"))
            });
        }
        is_test
    }

    /// `error.Name`.
    pub(in crate::parser) fn error_case(&mut self) {
        self.foreign_syntax_here(
            "an error is a case of its set: write `.Name` where the \
            set is known, or else `Set.Name`",
        );
        self.replace(self.range_of(self.position), "");
        self.node(VariantExpr, |p| {
            p.bump();
            p.dot_and_name();
        });
    }

    /// The `|name|` after `catch`, and the handler, whose weakest operator is `weakest`.
    pub(in crate::parser) fn handler_with_bars(&mut self, weakest: u8) {
        let start = self.start();
        let name = self.text_of(self.following(self.position));
        self.foreign_syntax_here("`catch |e|` is spelled `catch as e { }` in Catalyst");
        let space = if self.touches_previous() { " " } else { "" };
        self.node(Capture, |p| {
            p.bump();
            _ = p.expect(Ident) && p.expect(Pipe);
        });
        let is_block = self.at(LBrace);
        self.replace(
            self.since(start),
            format!("{space}as {name}{}", if is_block { "" } else { " {" }),
        );
        self.binary(weakest);
        if !is_block {
            self.insert(self.end(), " }");
        }
    }

    /// Consumes the last character of Swift's `...` or `..<`, after its `..`.
    pub(in crate::parser) fn swift_range(&mut self) {
        let spelling = match self.current() {
            Dot if self.touches_previous() && !self.touches(LBrace) => "..=",
            Lt if self.touches_previous() => "..",
            _ => return,
        };
        let range = self.range_of(self.previous).cover(self.range_of(self.position));
        self.foreign_syntax(
            range,
            format!("`a{}b` is spelled `a{spelling}b` in Catalyst", &self.text[range]),
        );
        self.replace(range, spelling);
        self.bump();
    }

    /// Parses one of Zig's `@` functions, if that is here and no attribute.
    pub(in crate::parser) fn zig_builtin(&mut self) -> bool {
        if self.touches(ImportKw) {
            self.import_as_value();
            return true;
        }
        if !(self.touches(Ident) || self.touches(AsKw))
            || self.lexemes[self.position + 2].kind != LParen
        {
            return false;
        }
        let name = self.text_of(self.position + 1);
        let rewriting = match name {
            "sizeOf" => Ok(("(", ").layout().size")),
            "alignOf" => Ok(("(", ").layout().align")),
            "panic" => Ok(("panic(", ")")),
            "This" => Ok(("Self", "")),
            "compileError" => Ok(("Compiler.err(.{ .message = ", " })")),
            "as" | "intCast" | "floatCast" | "truncate" | "intFromFloat" | "floatFromInt" => {
                Err("numbers are converted with `x.to_int(T)`, `x.wrap_to(T)` \
                    or `x.to_float(T)` in Catalyst")
            }
            "ptrCast" | "alignCast" => {
                Err("pointers are converted with `p.cast(T)` or `p.as_type(T)` in Catalyst")
            }
            _ => return false,
        };
        if self.declares(name) {
            return false;
        }
        self.node(Skipped, |p| {
            let opening = p.touching(3);
            let has_one_word = p.partner(p.position + 2) == Some(p.position + 4);
            match rewriting {
                Ok((before, after)) => {
                    let (before, after) = if before == "(" && has_one_word {
                        ("", &after[1..])
                    } else {
                        (before, after)
                    };
                    p.foreign_syntax(
                        p.touching(2),
                        format!("`@` starts only attributes in Catalyst, and `@{name}` is none"),
                    );
                    p.replace(opening, before);
                    p.bump();
                    p.bump_foreign();
                    p.arguments();
                    p.replace(TextRange::new(p.range_of(p.previous).start(), p.end()), after);
                }
                Err(message) => {
                    p.error(p.touching(2), message.into());
                    p.bump();
                    p.bump_foreign();
                }
            }
        });
        true
    }
}
