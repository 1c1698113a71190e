//! Foreign spellings in the definitions of types, in C functions and in imports, as V1 spells them.

use rowan::{TextRange, TextSize};

use super::declarations::{definition_keyword, definition_kind};
use crate::{
    SyntaxKind::{self, *},
    literal,
    parser::{Parser, expressions::INTERSECTION},
};

impl Parser<'_> {
    /// `struct Name { }` and `struct Name<T> { }`.
    pub(in crate::parser) fn keyword_before_name(&mut self, kind: SyntaxKind) {
        let start = self.start();
        let written = self.text_of(self.position);
        self.bump_foreign();
        let name = self.text_of(self.position);
        self.bump();
        let range = self.since(start);
        let keyword = definition_keyword(kind);
        if self.continuing() == Lt || self.at_comptime_parameters(self.position) {
            self.foreign_syntax(range, generic_definition(name, keyword));
            self.replace(range, format!("fn {name}"));
        } else {
            self.foreign_syntax(
                range,
                format!("`{written} {name}` is spelled `const {name} = {keyword}` in Catalyst"),
            );
            self.replace(range, format!("const {name} = {keyword}"));
        }
        self.node(kind, |p| p.parameters_and_members(kind));
    }

    pub(super) fn at_comptime_parameters(&self, open: usize) -> bool {
        let keyword = self.following(open);
        self.lexemes[open].kind == LParen
            && self.lexemes[keyword].kind == ComptimeKw
            && self.kind_after(self.following(keyword)) == Colon
    }

    /// Parses the dialect's `const Name = struct(comptime T: type) { }`, if the current `const`
    /// starts one.
    pub(in crate::parser) fn constant_with_parameters(&mut self) -> bool {
        let name = self.following(self.position);
        let sign = self.following(name);
        let keyword = self.following(sign);
        let is_generic = matches!(self.lexemes[keyword].kind, StructKw | EnumKw | ContractKw)
            && [self.position, name, sign].map(|index| self.lexemes[index].kind)
                == [ConstKw, Ident, Eq]
            && self.at_comptime_parameters(self.following(keyword));
        let written = self.text_of(keyword);
        let Some(kind) = is_generic.then(|| definition_kind(written)).flatten() else {
            return false;
        };
        self.foreign_syntax(
            self.range_of(keyword),
            generic_definition(self.text_of(name), written),
        );
        self.replace(self.range_of(self.position), "fn");
        self.replace(TextRange::new(self.range_of(name).end(), self.range_of(keyword).end()), "");
        (0..3).for_each(|_| self.bump());
        self.node(kind, |p| {
            p.bump();
            p.parameters_and_members(kind);
        });
        true
    }

    /// Parameters, which become those of a factory, and then the rest of a definition.
    fn parameters_and_members(&mut self, kind: SyntaxKind) {
        let is_listed = self.at_comptime_parameters(self.position);
        if is_listed {
            self.parameters();
        }
        if is_listed || self.angle_parameters(|list| format!("({list})")).is_some() {
            self.insert(self.end(), format!(" => {}", definition_keyword(kind)));
        }
        self.contracts_and_members(kind);
    }

    /// `: A & B`, `: A + B` or `: A, B`.
    pub(in crate::parser) fn contracts_after_colon(&mut self) {
        self.foreign_syntax_here(
            "contracts are listed in parentheses, as in `contract(A, B)` and `struct(A, B)`",
        );
        self.node(ContractList, |p| {
            let mut separator = "(";
            loop {
                let gap = p.end();
                p.bump();
                p.replace(
                    TextRange::new(gap.min(p.start()), p.start()),
                    std::mem::replace(&mut separator, ", "),
                );
                let contract =
                    |p: &mut Self| p.as_type(|p| p.operand(|p| p.binary(INTERSECTION + 1)));
                p.node(ContractEntry, |p| p.nested(|p| p.head(contract)));
                if !matches!(p.continuing(), Amp | Plus | Comma) {
                    break;
                }
            }
        });
        self.insert(self.end(), ")");
    }

    /// `extern fn` or `export fn`, in a declaration whose modifiers start at `start`.
    pub(in crate::parser) fn c_function(&mut self, start: TextSize) {
        let word = self.start();
        let is_import = self.text_of(self.position) == "extern";
        self.foreign_syntax_here(match is_import {
            true => {
                "a C function is declared as `@extern(.c) const f: *const \
                @callconv(.c) fn(x: i32) i32`"
            }
            false => "`export fn` is spelled `@export(.c) fn` in Catalyst",
        });
        self.bump_foreign();
        self.eat(Str);
        self.replace(
            TextRange::new(word, self.range_of(self.position).end()),
            if is_import { "const" } else { "fn" },
        );
        self.insert(start, if is_import { "@extern(.c) " } else { "@export(.c) " });
        if is_import {
            self.insert(
                self.range_of(self.following(self.position)).end(),
                ": *const @callconv(.c) fn",
            );
        }
        if self.function(None, false) == is_import {
            self.leave_untranslated();
        }
    }

    /// Parses `"path"` or `("path")` after the keyword of an import, if that is here. The string is
    /// a load of the file or the module, which replaces all from `start` on and follows `prefix`.
    pub(in crate::parser) fn imported_string(&mut self, start: TextSize, prefix: &str) -> bool {
        let is_bracketed = self.continuing() == LParen;
        let string = if is_bracketed { self.following(self.position) } else { self.position };
        let is_whole =
            if is_bracketed { self.kind_after(string) == RParen } else { !self.at_line_start() };
        let text = self.text_of(string);
        if self.lexemes[string].kind != Str || !is_whole || literal::string(text).is_err() {
            return false;
        }
        let path = &text[1..text.len() - 1];
        let stem = [".ct", ".cat", ".zig"].into_iter().find_map(|ending| path.strip_suffix(ending));
        let load = stem
            .map_or_else(|| format!("module({text})"), |stem| format!("include(\"{stem}.ct\")"));
        let last = if is_bracketed { self.following(string) } else { string };
        self.skip_until(|p| p.position > last);
        self.foreign_syntax(
            self.since(start),
            match stem {
                Some(_) => "a file is loaded with `include(\"file.ct\")` in Catalyst",
                None => "a module is loaded with `module(\"name\")` in Catalyst",
            },
        );
        self.replace(self.since(start), format!("{prefix}{load}"));
        true
    }

    /// `import("path")` or `@import("path")`, where a value is due.
    pub(in crate::parser) fn import_as_value(&mut self) {
        let start = self.start();
        if self.kind_after(if self.at(At) { self.following(self.position) } else { self.position })
            != LParen
        {
            return self
                .error_here("`import` has no value, and stands only at the top level of a file");
        }
        self.node(Skipped, |p| {
            if p.at(At) {
                p.bump();
            }
            p.bump();
            if !p.imported_string(start, "") {
                p.error(p.since(start), p.messages.imports.into());
            }
        });
    }
}

fn generic_definition(name: &str, keyword: &str) -> String {
    format!(
        "a generic type is a function in Catalyst: `fn \
        {name}(comptime T: Type) => {keyword} {{ }}`"
    )
}
