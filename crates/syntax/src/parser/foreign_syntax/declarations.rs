//! Foreign spellings in declarations, members and signatures.

use rowan::{TextRange, TextSize};

use super::untranslated::THROWS;
use crate::{
    SyntaxKind::{self, *},
    parser::Parser,
};

const MODIFIERS: [&str; 9] = [
    "public",
    "private",
    "fileprivate",
    "internal",
    "final",
    "static",
    "mutating",
    "inline",
    "unsafe",
];
/// More than any language puts before one declaration. The bound keeps the lookahead short.
const MOST_MODIFIERS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::parser) enum ForeignDeclaration {
    /// `struct Name`, `trait Name` and the like, with the kind of its node.
    Definition(SyntaxKind),
    Function,
    Binding,
    Extension,
    Use,
    /// `extern fn` or `export fn`, where the two are no keywords.
    CFunction,
}

pub(super) fn definition_kind(keyword: &str) -> Option<SyntaxKind> {
    Some(match keyword {
        "struct" | "class" => StructDef,
        "enum" | "union" => EnumDef,
        "contract" | "trait" | "protocol" => ContractDef,
        _ => return None,
    })
}

pub(in crate::parser) fn definition_keyword(kind: SyntaxKind) -> &'static str {
    match kind {
        StructDef => "struct",
        EnumDef => "enum",
        _ => "contract",
    }
}

impl<'t> Parser<'t> {
    pub(in crate::parser) fn foreign_declaration(
        &self,
        index: usize,
    ) -> Option<ForeignDeclaration> {
        let kind = self.lexemes[index].kind;
        if !matches!(kind, Ident | StructKw | EnumKw | ContractKw | ImportKw) {
            return None;
        }
        match (self.text_of(index), self.kind_after(index)) {
            ("import" | "use" | "mod", Ident) | ("import", Str) => Some(ForeignDeclaration::Use),
            ("func" | "fun" | "def" | "function", Ident) => Some(ForeignDeclaration::Function),
            ("let" | "static" | "type" | "typealias", Ident) => Some(ForeignDeclaration::Binding),
            ("extern" | "export", FnKw | Str) if self.rules.has_attributes => {
                let keyword = self.following(index);
                let is_function =
                    self.lexemes[keyword].kind == FnKw || self.kind_after(keyword) == FnKw;
                is_function.then_some(ForeignDeclaration::CFunction)
            }
            ("extension", Ident) => Some(ForeignDeclaration::Extension),
            (keyword, Ident) => definition_kind(keyword).map(ForeignDeclaration::Definition),
            _ => None,
        }
    }

    pub(in crate::parser) fn is_foreign_modifier(&self, index: usize) -> bool {
        let next = || self.following(index);
        self.lexemes[index].kind == Ident
            && (matches!(self.kind_after(index), ConstKw | VarKw | FnKw | StructKw | EnumKw)
                || (self.kind_after(index) == Ident
                    && self.kind_after(next()) == Ident
                    && self.text_of(next()) != "mut"))
            && MODIFIERS.contains(&self.text_of(index))
    }

    /// The first token from here that is neither `pub` nor another language's modifier.
    pub(in crate::parser) fn past_modifiers(&self, mut index: usize) -> usize {
        if matches!(self.lexemes[index].kind, PubKw | PrivKw) {
            index = self.following(index);
            if self.lexemes[index].kind == LParen && self.partner(index) == Some(index + 2) {
                index = self.following(index + 2);
            }
        }
        for _ in 0..MOST_MODIFIERS {
            let is_comptime =
                self.lexemes[index].kind == ComptimeKw && self.starts_declaration(index);
            if !is_comptime && !self.is_foreign_modifier(index) && !self.is_final_function(index) {
                break;
            }
            index = self.following(index);
        }
        index
    }

    /// Consumes what stands before a keyword. Gives the receiver that a Swift method with these
    /// modifiers has.
    pub(in crate::parser) fn modifiers(&mut self, keyword: usize) -> Option<&'static str> {
        let mut receiver = Some("self: *const Self");
        while self.position < keyword && !self.at(Eof) {
            match self.text_of(self.position) {
                "pub" | "priv" | "comptime" => self.bump(),
                "final" if self.is_final_function(self.position) => {
                    self.needs_preview("a `final fn`");
                    self.bump_as(FinalWord);
                }
                "public" => {
                    self.lexemes[self.position].kind = PubKw;
                    self.respell("pub");
                }
                "(" => {
                    let range = self.touching(3);
                    let close = self.position + 2;
                    self.foreign_syntax(
                        range,
                        "`pub` takes no scope: a declaration is public, or private to its file",
                    );
                    self.replace(range, "");
                    self.skip_until(|p| p.position > close);
                }
                "mutating" => {
                    receiver = Some("self: *Self");
                    self.drop_word(
                        "a function that changes its receiver takes `self: \
                        *Self`; there is no `mutating`",
                    );
                }
                word => {
                    receiver = receiver.filter(|_| word != "static");
                    self.drop_word(format!("Catalyst needs no `{word}` here"));
                }
            }
        }
        receiver
    }

    /// `const`, `var`, or another language's word for either.
    pub(in crate::parser) fn binding_keyword(&mut self) {
        let next = self.following(self.position);
        let is_mut = self.kind_after(next) == Ident && self.text_of(next) == "mut";
        if !is_mut && !self.at(Ident) {
            return self.bump();
        }
        let (kind, spelling) = if is_mut { (VarKw, "var") } else { (ConstKw, "const") };
        self.lexemes[self.position].kind = kind;
        self.respell_tokens(1 + usize::from(is_mut), spelling);
    }

    /// Whether a constant's value is `trait { fn ... }` or `union(enum) { }`, and no literal of a
    /// type of that name.
    pub(in crate::parser) fn at_foreign_definition(&self) -> bool {
        let word = self.text_of(self.position);
        let next = self.following(self.position);
        let inside = self.lexemes[self.following(next)].kind;
        let is_definition = match self.kind_after(self.position) {
            LBrace => matches!(inside, FnKw | PubKw | Ident),
            LParen => inside == EnumKw && self.partner(next) == Some(next + 2),
            _ => false,
        };
        is_definition && definition_kind(word).is_some()
    }

    pub(in crate::parser) fn foreign_definition_value(&mut self) {
        let kind = definition_kind(self.text_of(self.position)).unwrap_or(StructDef);
        self.node(kind, |p| {
            p.respell_tokens(if p.next() == LParen { 4 } else { 1 }, definition_keyword(kind));
            p.members(kind);
        });
    }

    /// `use a::{B, C}`. It declares the names that it would bring in, so that using them is no
    /// further error.
    pub(in crate::parser) fn foreign_import(&mut self) {
        self.error(self.range_of(self.past_modifiers(self.position)), self.messages.imports.into());
        let start = self.position;
        let mut last_in_braces = 0;
        while !self.at(Eof)
            && (self.position == start || self.position <= last_in_braces || !self.at_line_start())
        {
            if self.at(LBrace) {
                last_in_braces = last_in_braces.max(self.partner(self.position).unwrap_or(0));
            }
            if self.at(Ident)
                && matches!(self.kind_after(self.position), Comma | RBrace | Semicolon | Eof)
            {
                self.node(ConstDecl, Self::bump);
            } else {
                self.bump_foreign();
            }
        }
    }

    /// `var x: T` and `case x`.
    pub(in crate::parser) fn keyword_before_field(&mut self, owner: SyntaxKind) {
        if owner != StructDef && self.at_word_before_name("case") {
            self.drop_word("a case is just its name, without `case`");
        } else if self.at(VarKw) || self.at_word_before_name("let") {
            match self.kind_after(self.following(self.position)) {
                Colon => self.drop_word("a field is declared as `name: Type`, without a keyword"),
                _ => self.error_here(
                    "a type holds no variables; declare a field as `name: Type = default`",
                ),
            }
        }
    }

    /// The `(i32)` of `number(i32)`.
    pub(in crate::parser) fn parenthesized_payload(&mut self) {
        let start = self.start();
        let mut payload = String::new();
        self.foreign_syntax_here(
            "a variant's payload is written after a colon, as in `name: Type`",
        );
        self.bracketed(RParen, |p| {
            let mark = p.mark();
            p.annotation();
            payload = p.take_translated(mark);
            if p.at(Comma) {
                p.error_here("a variant has one payload; make it a struct to hold more");
            }
        });
        self.replace(self.since(start), format!(": {payload}"));
    }

    /// `<T: Bound, U>`, which is replaced by what `spell` makes of the parameters. Gives them too,
    /// as Catalyst.
    pub(in crate::parser) fn angle_parameters(
        &mut self,
        spell: impl Fn(&str) -> String,
    ) -> Option<String> {
        if self.continuing() != Lt {
            return None;
        }
        let start = self.start();
        let any_type = self.messages.any_type;
        self.foreign_syntax_here(format!(
            "type parameters stand in the parentheses, as `comptime T: \
                {any_type}`, and not in `< >`"
        ));
        let parameters = self.angle_list(Skipped, Self::angle_parameter);
        let list = parameters
            .iter()
            .map(|(name, bound)| format!("comptime {name}: {bound}"))
            .collect::<Vec<_>>()
            .join(", ");
        self.replace(self.since(start), spell(&list));
        Some(list)
    }

    /// `T` or `T: Bound`, as its name and its constraint in Catalyst.
    pub(super) fn angle_parameter(&mut self) -> (&'t str, String) {
        self.eat(ConstKw);
        let name = self.text_of(self.position);
        self.expect(Ident);
        (name, if self.eat(Colon) { self.translated_type() } else { self.messages.any_type.into() })
    }

    /// Puts what was implicit or in `< >` into the parameter list that opens here. A receiver stays
    /// first.
    pub(in crate::parser) fn add_parameters(
        &mut self,
        receiver: Option<&str>,
        generics: Option<String>,
    ) {
        if receiver.is_none() && generics.is_none() {
            return;
        }
        let first = self.following(self.position);
        let tokens =
            || std::iter::successors(Some(first), |&index| Some(self.following(index))).take(6);
        let separator = tokens().find(|&index| matches!(self.lexemes[index].kind, Comma | RParen));
        match separator
            .filter(|&end| tokens().any(|index| index < end && self.text_of(index) == "self"))
        {
            Some(end) => generics
                .into_iter()
                .for_each(|list| self.insert(self.range_of(end).start(), format!(", {list}"))),
            None => {
                let more = (self.lexemes[first].kind != RParen).then_some("");
                let parts: Vec<&str> =
                    [receiver, generics.as_deref(), more].into_iter().flatten().collect();
                self.insert(self.range_of(self.position).end(), parts.join(", "));
            }
        }
    }

    /// `self`, `&self` and `&mut self`.
    pub(in crate::parser) fn foreign_receiver(&mut self) -> bool {
        let is_reference = self.at(Amp);
        if !is_reference && self.next() == Colon {
            return false;
        }
        let first = if is_reference { self.following(self.position) } else { self.position };
        let is_mut = self.text_of(first) == "mut";
        let name = if is_mut { self.following(first) } else { first };
        if self.text_of(name) != "self"
            || !matches!(self.lexemes[self.following(name)].kind, Comma | RParen)
        {
            return false;
        }
        let spelling = match (is_reference, is_mut) {
            (true, true) => "self: *Self",
            (true, false) => "self: *const Self",
            (false, _) => "self: Self",
        };
        self.respell_tokens(1 + usize::from(is_reference) + usize::from(is_mut), spelling);
        true
    }

    /// `mut x: T`, and Swift's `_ x: T`.
    pub(in crate::parser) fn parameter_label(&mut self) {
        if self.at_word_before_name("mut") {
            self.foreign_syntax_here(
                "a parameter is readonly, and takes no `mut`; copy it to a `var` to change it",
            );
            self.leave_untranslated();
            self.bump_foreign();
        } else if self.at(Ident)
            && self.next() == Ident
            && self.kind_after(self.following(self.position)) == Colon
        {
            self.drop_word("a parameter has one name and no label, as in `name: Type`");
        }
    }

    /// `-> T` and `: T`.
    pub(in crate::parser) fn result_arrow(&mut self) {
        let count = match self.continuing() {
            Minus if self.touches(Gt) => 2,
            Colon => 1,
            Ident if self.next() == Minus && self.text_of(self.position) == "throws" => {
                return self.error_here(THROWS);
            }
            _ => return,
        };
        let range = self.touching(count);
        self.foreign_syntax(
            range,
            format!(
                "the return type follows the parameters directly, without `{}`",
                &self.text[range]
            ),
        );
        if self.touches_previous() {
            self.insert(range.start(), " ");
        }
        self.drop_tokens(count);
        if self.continuing() == ImplKw {
            self.foreign_syntax_here(
                "a hidden return type is spelled `comptime C` in Catalyst, not `impl C`",
            );
            self.replace(self.range_of(self.position), "comptime");
        }
    }

    pub(in crate::parser) fn missing_result(&mut self) {
        let is_left_out = matches!(
            self.continuing(),
            LBrace | IfKw | Eof | Semicolon | Comma | RBrace | RParen | Eq
        );
        if is_left_out && self.lexemes[self.previous].kind == RParen && !self.declaration.failed {
            self.insert_void_result(self.end());
        } else {
            self.expected("a return type, such as `void`");
        }
    }

    pub(in crate::parser) fn insert_void_result(&mut self, offset: TextSize) {
        self.foreign_syntax(TextRange::empty(offset), self.messages.missing_result);
        self.insert(offset, " void");
    }
}
