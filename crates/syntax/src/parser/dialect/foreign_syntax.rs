//! The foreign spellings of other languages that `.cat` spells otherwise than V1 does.

use rowan::{TextRange, TextSize};

use crate::{
    SyntaxKind::{self, *},
    literal,
    parser::{
        Parser,
        foreign_syntax::{NUMBER_TYPES, definition_keyword},
    },
};

impl Parser<'_> {
    /// `struct Name { }`.
    pub(super) fn foreign_definition(&mut self, kind: SyntaxKind) {
        let start = self.start();
        let written = self.text_of(self.position);
        self.bump_foreign();
        let name = self.text_of(self.position);
        let keyword = definition_keyword(kind);
        self.bump();
        let range = self.since(start);
        let spelling = format!("const {name} = {keyword}");
        self.foreign_syntax(
            range,
            format!("`{written} {name}` is spelled `{spelling}` in Catalyst"),
        );
        self.replace(range, spelling);
        self.node(kind, |p| p.definition_after_keyword(kind));
    }

    /// `protocol A: B, C`.
    pub(super) fn bases_after_commas(&mut self) {
        while self.continuing() == Comma {
            self.foreign_syntax_here("bases are joined with `&`, not `,`");
            self.replace(self.range_of(self.position), " &");
            self.bump();
            self.head(Self::annotation);
        }
    }

    /// `extension Type: Contract { }`.
    pub(super) fn extension(&mut self) {
        let keyword = self.range_of(self.position);
        self.foreign_syntax(
            keyword,
            "`extension Type: Contract` is spelled `impl Contract for Type` in Catalyst",
        );
        self.lexemes[self.position].kind = ImplKw;
        self.bump();
        let implementer = self.translated_head();
        if self.eat(Colon) {
            let contract = self.translated_head();
            self.replace(self.since(keyword.start()), format!("impl {contract} for {implementer}"));
        } else {
            self.error_here(self.messages.inherent_functions);
        }
        self.members(ImplDecl);
    }

    fn translated_head(&mut self) -> String {
        let mark = self.mark();
        self.head(Self::annotation);
        self.take_translated(mark)
    }

    /// The `@` of `@import`.
    pub(super) fn at_import(&mut self) {
        let path = self.following(self.following(self.following(self.position)));
        if self.text_of(path) == "\"std\"" {
            self.error(
                self.range_of(path),
                "there is no `std` to `import`: the prelude is always in scope".into(),
            );
        } else {
            self.foreign_syntax(self.touching(2), "`@import` is spelled `import` in Catalyst");
            self.replace(self.range_of(self.position), "");
        }
        self.bump();
    }

    /// The `"C"` of `extern "C" fn`.
    pub(super) fn abi_string(&mut self) {
        if self.continuing() == Str {
            self.drop_word("`extern fn` always has the C ABI, and names none");
        }
    }

    /// `pub x`, `var x` and `case x`.
    pub(super) fn words_before_field(&mut self, owner: SyntaxKind, keyword: usize) {
        while self.position < keyword && !self.at(Eof) {
            self.drop_word(
                "only functions take `pub` here: fields and variants are as visible as their owner",
            );
        }
        if owner == EnumDef && self.at_word_before_name("case") {
            self.drop_word("a variant is just its name, without `case`");
        } else if matches!(self.current(), VarKw | ConstKw) || self.at_word_before_name("let") {
            match self.kind_after(self.following(self.position)) {
                Colon => self.drop_word("a field is declared as `name: Type`, without a keyword"),
                _ => self.error_here(
                    "a type holds only fields and functions; declare constants at the top level",
                ),
            }
        }
    }

    pub(super) fn at_builtin(&mut self) {
        let name = if self.touches(Ident) { self.text_of(self.position + 1) } else { "" };
        match name {
            "sizeOf" => self.respell_tokens(2, "size_of"),
            "alignOf" => self.respell_tokens(2, "align_of"),
            "panic" => self.respell_tokens(2, "panic"),
            "This" if self.kind_after(self.position + 2) == RParen => {
                self.respell_tokens(4, "Self")
            }
            _ => {
                self.error_here(match name {
                    "as" | "intCast" | "floatCast" | "truncate" | "intFromFloat"
                    | "floatFromInt" => "numbers are converted with `x as T` in Catalyst",
                    "ptrCast" | "alignCast" => {
                        "pointers are converted with `p.cast(T)` or `p.as_type(T)` in Catalyst"
                    }
                    _ if self.next() == ImportKw => {
                        "a file is imported at the top level, as `const name = import(...)`"
                    }
                    _ => {
                        "Catalyst has no `@` builtins; `size_of`, `align_of` \
                        and `panic` are ordinary names"
                    }
                });
                self.bump();
            }
        }
    }

    /// Reports a malformed literal as a foreign spelling, if it is `'text'` or `1u8`.
    pub(super) fn foreign_literal(&mut self) -> bool {
        let text = self.text_of(self.position);
        let range = self.range_of(self.position);
        if self.at(Char) {
            return self.quoted_text(
                "a character literal is exactly one byte; text goes in double quotes",
            );
        }
        let parts = NUMBER_TYPES
            .into_iter()
            .find_map(|ty| Some((text.strip_suffix(ty)?.trim_end_matches('_'), ty)));
        let is_number =
            |digits| literal::dialect::integer(digits).is_ok() || literal::float(digits).is_ok();
        let Some((digits, ty)) = parts.filter(|&(digits, _)| !self.at(Str) && is_number(digits))
        else {
            return false;
        };
        let suffix = TextRange::new(range.start() + TextSize::of(digits), range.end());
        self.foreign_syntax(
            suffix,
            format!(
                "a number takes its type from its surroundings or from \
                `as {ty}`, and has no suffix"
            ),
        );
        if self.kind_after(self.position) == Dot {
            self.leave_untranslated();
        }
        self.replace(suffix, format!(" as {ty}"));
        true
    }

    /// Parses the rest of `..=n`, `...n` or `..<n` after its `..`, if that is what it is.
    pub(super) fn foreign_range_end(&mut self) -> bool {
        let is_inclusive = match self.current() {
            _ if !self.touches_previous() => return false,
            Eq => true,
            Dot if !self.touches(LBrace) => true,
            Lt => false,
            _ => return false,
        };
        let range = TextRange::cover(self.range_of(self.previous), self.range_of(self.position));
        let spelling = if is_inclusive { "a..b + 1" } else { "a..b" };
        self.foreign_syntax(
            range,
            format!("`a{}b` is spelled `{spelling}` in Catalyst", &self.text[range]),
        );
        self.drop_tokens(1);
        self.head_expression();
        if is_inclusive {
            self.insert(self.end(), " + 1");
        }
        true
    }
}
