//! Files and their top-level declarations.

use super::{Declaration, MAX_NESTING, Parser, foreign_syntax::ForeignDeclaration};
use crate::{
    SyntaxError, SyntaxErrorKind,
    SyntaxKind::{self, *},
};

impl Parser<'_> {
    pub(super) fn source_file(&mut self) {
        let checkpoint = self.builder.checkpoint();
        let end = self.horizon;
        while !self.at(Eof) {
            self.entry_start = self.position;
            self.has_unclosed_brace = false;
            if self.at(Semicolon) {
                self.bump();
            } else if self.at_declaration() {
                self.top_level_declaration();
            } else {
                self.stray_text();
            }
            self.horizon = end;
            if let Some(range) = self.too_deep.take() {
                let message =
                    format!("brackets and prefixes are nested over {MAX_NESTING} deep here");
                let mut error = SyntaxError::new(
                    SyntaxErrorKind::LimitExceeded,
                    range,
                    message,
                    self.declaration.start,
                );
                error.help = Some("give some inner parts a name with `const`");
                self.errors.extend((!self.declaration.is_reported).then_some(error));
                self.skip_to_unindented_declaration();
            }
        }
        self.emit_until(end);
        self.wrap(checkpoint, SourceFile);
    }

    pub(super) fn begin_declaration(&mut self) {
        self.declaration = Declaration {
            start: Some(self.range_of(self.position).start()),
            ..Declaration::default()
        };
        self.is_shift_half_read = false;
    }

    pub(super) fn declaration(&mut self) {
        self.begin_declaration();
        let checkpoint = self.checkpoint();
        let has_attributes = self.at(At);
        self.attributes();
        let keyword = self.past_modifiers(self.position);
        let foreign = self.foreign_declaration(keyword);
        let kind = match (self.lexemes[keyword].kind, foreign) {
            (ImportKw, _) => ImportDecl,
            (_, Some(ForeignDeclaration::Use)) => return self.foreign_import(),
            (VarKw, _) => VarDecl,
            (ImplKw, _) | (_, Some(ForeignDeclaration::Extension)) => ImplDecl,
            (FnKw, _) | (_, Some(ForeignDeclaration::Function | ForeignDeclaration::CFunction)) => {
                FnDecl
            }
            _ => ConstDecl,
        };
        if kind == ImportDecl && self.at(PubKw) {
            self.error_here(
                "an import passes nothing on; re-export a name with `pub \
                const name = namespace.name`",
            );
        }
        let start = self.start();
        self.modifiers(keyword);
        match (self.current(), foreign) {
            (ImportKw, _) => self.import(),
            (ConstKw | VarKw, _) | (_, Some(ForeignDeclaration::Binding)) => {
                self.constant_or_global(has_attributes)
            }
            (ImplKw, _) | (_, Some(ForeignDeclaration::Extension)) => self.conformance(),
            (FnKw, _) | (_, Some(ForeignDeclaration::Function)) => _ = self.function(None, false),
            (_, Some(ForeignDeclaration::CFunction)) => self.c_function(start),
            (_, Some(ForeignDeclaration::Definition(kind))) => self.keyword_before_name(kind),
            _ => self.expected("`const`, `var`, `fn` or `impl`"),
        }
        self.wrap(checkpoint, kind);
        self.end_declaration(if matches!(kind, FnDecl | ImplDecl) { FnKw } else { ConstKw });
    }

    /// Checks what follows a top-level declaration that began with `first`, and recovers if it is
    /// broken.
    pub(super) fn end_declaration(&mut self, first: SyntaxKind) {
        let has_ended = matches!(self.continuing(), Eof | Semicolon)
            || (self.ended_in_body(first) && self.at_declaration());
        if !has_ended {
            self.expected("a new line or `;`");
        }
        if self.declaration.failed {
            self.skip_to_declaration();
        }
    }

    fn import(&mut self) {
        let start = self.start();
        self.bump();
        if !self.imported_string(start, "import ") {
            self.operand(Self::expression);
        }
    }

    /// An attribute such as `@extern` may stand for the value of a constant.
    fn constant_or_global(&mut self, has_attributes: bool) {
        if self.constant_with_parameters() {
            return;
        }
        let is_constant = !self.at(VarKw);
        self.binding_keyword();
        let is_named = self.at(Ident);
        self.name_or_pattern();
        let is_annotated = self.eat(Colon);
        if is_annotated {
            self.annotation();
        }
        let is_bodiless =
            has_attributes && is_constant && is_named && is_annotated && self.continuing() != Eq;
        if is_bodiless || !self.expect(Eq) {
            return;
        }
        let is_plain = is_constant && is_named && !is_annotated;
        match self.current() {
            Ident if is_plain && self.at_program() => self.program(),
            Ident if is_plain && self.at_foreign_definition() => self.foreign_definition_value(),
            _ => self.expression(),
        }
    }

    /// Text between declarations. If it is indented, the declaration before it was probably closed
    /// too early.
    fn stray_text(&mut self) {
        let after_body = self.lexemes[self.previous].kind == RBrace;
        if after_body && !self.at(RBrace) && !self.is_unindented(self.position) {
            self.expected("a declaration");
            return self.skip_to_unindented_declaration();
        }
        self.declaration = Declaration::default();
        match self.at(RBrace) {
            true => self.error_here("this `}` closes nothing"),
            false => self.expected("a declaration (`const`, `var`, `fn` or `impl`)"),
        }
        self.skip_to_declaration();
    }

    pub(super) fn skip_to_declaration(&mut self) {
        self.skip_until(|p| p.at_line_start() && p.at_declaration());
    }

    fn skip_to_unindented_declaration(&mut self) {
        self.skip_until(|p| p.at_declaration() && p.is_unindented(p.position));
    }

    /// After an error in a head, moves on to its body, whose members or statements may still be
    /// whole.
    pub(super) fn recover_to_body(&mut self) {
        if self.declaration.failed {
            self.skip_until(|p| {
                matches!(p.current(), LBrace | RBrace) || (p.at_line_start() && p.at_declaration())
            });
        }
    }
}
