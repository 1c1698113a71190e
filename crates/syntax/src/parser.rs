//! The parser's machinery: the token cursor and the newline rules. The grammar is in the
//! submodules.

mod atoms;
mod attributes;
mod builder;
mod declarations;
mod definitions;
mod dialect;
mod expressions;
mod foreign_syntax;
mod functions;
mod members;
mod output;
mod patterns;
mod preview;
mod programs;
mod recovery;
mod reparse;
mod statements;
mod types;
mod unexpected;

use std::{cell::OnceCell, collections::HashSet};

use rowan::{TextRange, TextSize};

use self::builder::{Checkpoint, TreeBuilder};

use self::{
    dialect::{Messages, Rules},
    preview::PreviewUse,
};
pub use self::{output::Parse, preview::preview_import};
use crate::{
    Dialect, SyntaxError,
    SyntaxKind::{self, *},
    lexer::{Lexeme, UNPAIRED, lex, pair_brackets},
    tree::with_stack,
};

/// How deep brackets and prefixes may nest.
pub const MAX_NESTING: u32 = 256;

/// The parser looks at the stack only once in this many levels, so most code never pays for that.
const DEEP_NESTING: u32 = 16;

/// Parses a file of under 4 GiB.
pub fn parse(text: &str, dialect: Dialect) -> Parse {
    parse_file(text, dialect, false)
}

/// Parses a file as if it imported `preview`.
pub fn parse_with_preview(text: &str, dialect: Dialect) -> Parse {
    parse_file(text, dialect, true)
}

fn parse_file(text: &str, dialect: Dialect, is_preview_given: bool) -> Parse {
    let lexemes = lex(text, dialect);
    let mut parser = Parser {
        text,
        dialect,
        rules: Rules::of(dialect),
        messages: Messages::of(dialect),
        has_preview: is_preview_given,
        preview_uses: Vec::new(),
        accepts_binders: false,
        has_payload: false,
        partners: pair_brackets(&lexemes),
        horizon: lexemes.len() - 1,
        lexemes,
        position: 0,
        emitted: 0,
        previous: 0,
        entry_start: 0,
        resumed_at: 0,
        builder: TreeBuilder::new(),
        errors: Vec::new(),
        mode: Mode::BLOCK,
        depth: 0,
        is_deep: false,
        declaration: Declaration::default(),
        too_deep: None,
        is_shift_half_read: false,
        program_word: None,
        has_unclosed_brace: false,
        declared_names: OnceCell::new(),
        redeclared_dialect_names: OnceCell::new(),
    };
    parser.position = parser.significant_from(0);
    parser.detect_preview();
    parser.source_file();
    parser.report_preview_uses();
    parser.report_block_comments();
    parser.errors.iter_mut().for_each(|error| error.edits.sort_by_key(crate::TextEdit::place));
    let depends_on_names =
        parser.declared_names.get().is_some() || parser.redeclared_dialect_names.get().is_some();
    let has_preview = parser.has_preview;
    Parse {
        green: parser.builder.finish(),
        is_deep: parser.is_deep,
        errors: parser.errors,
        depends_on_names,
        dialect,
        has_preview,
        is_preview_given,
    }
}

/// What the innermost bracket or head makes of newlines and of `{`.
#[derive(Clone, Copy)]
struct Mode {
    newline_ends: bool,
    brace_is_literal: bool,
    /// Only a type or a constraint can stand here, so `&T`, `A + B` and `Box<T>` are foreign
    /// spellings and no operators.
    is_type: bool,
}

impl Mode {
    const BLOCK: Mode = Mode { newline_ends: true, brace_is_literal: true, is_type: false };
    const LIST: Mode = Mode { newline_ends: false, brace_is_literal: true, is_type: false };
}

/// The innermost declaration being parsed. Only its first error is reported.
#[derive(Clone, Copy, Default)]
struct Declaration {
    start: Option<TextSize>,
    is_reported: bool,
    /// The parser has lost its way in it, which a foreign spelling does not cause.
    failed: bool,
    /// The index of its error, as long as all that is wrong with it are foreign spellings.
    translation: Option<usize>,
}

struct Parser<'t> {
    text: &'t str,
    dialect: Dialect,
    rules: Rules,
    messages: &'static Messages,
    has_preview: bool,
    preview_uses: Vec<PreviewUse>,
    /// This is the head of an impl, outside any braces.
    accepts_binders: bool,
    /// A case of the enum around here has had a payload.
    has_payload: bool,
    lexemes: Vec<Lexeme>,
    partners: Vec<u32>,
    /// The next token that is not trivia.
    position: usize,
    /// The first token that is not in the tree yet.
    emitted: usize,
    /// The last token consumed that is not trivia.
    previous: usize,
    /// The first token of the current declaration, member or statement.
    entry_start: usize,
    /// Where the parser went on after the last broken member. No separator is due there.
    resumed_at: usize,
    /// The token that reads as the end of the file. It moves closer to keep a broken declaration
    /// off the next one.
    horizon: usize,
    builder: TreeBuilder,
    errors: Vec<SyntaxError>,
    mode: Mode,
    depth: u32,
    is_deep: bool,
    declaration: Declaration,
    /// Where the current top-level declaration passed the nesting limit.
    too_deep: Option<TextRange>,
    /// The first `>` of the current `>>` has closed a list.
    is_shift_half_read: bool,
    /// The word of the program or the interface around here, in which `public` means something.
    program_word: Option<SyntaxKind>,
    /// The current top-level declaration has a `{` without a partner.
    has_unclosed_brace: bool,
    declared_names: OnceCell<HashSet<&'t str>>,
    redeclared_dialect_names: OnceCell<Vec<&'static str>>,
}

impl<'t> Parser<'t> {
    fn significant_from(&self, mut index: usize) -> usize {
        while self.lexemes[index].kind.is_trivia() {
            index += 1;
        }
        index
    }

    fn following(&self, index: usize) -> usize {
        if self.lexemes[index].kind == Eof { index } else { self.significant_from(index + 1) }
    }

    fn range_of(&self, index: usize) -> TextRange {
        let start = self.lexemes[index].start;
        TextRange::new(
            start.into(),
            self.lexemes.get(index + 1).map_or(start, |next| next.start).into(),
        )
    }

    #[inline]
    fn text_of(&self, index: usize) -> &'t str {
        &self.text[self.range_of(index)]
    }

    fn current(&self) -> SyntaxKind {
        if self.position >= self.horizon { Eof } else { self.lexemes[self.position].kind }
    }

    fn next(&self) -> SyntaxKind {
        self.lexemes[self.following(self.position)].kind
    }

    fn at(&self, kind: SyntaxKind) -> bool {
        self.current() == kind
    }

    fn at_line_start(&self) -> bool {
        self.lexemes[self.position].starts_line
    }

    /// The current token, or `Eof` if a newline before it has ended the statement.
    fn continuing(&self) -> SyntaxKind {
        if self.mode.newline_ends && self.at_line_start() { Eof } else { self.current() }
    }

    fn emit_until(&mut self, end: usize) {
        while self.emitted < end {
            self.builder.token(
                self.lexemes[self.emitted].kind,
                self.text,
                self.range_of(self.emitted).into(),
            );
            self.emitted += 1;
        }
    }

    fn bump(&mut self) {
        if self.at(Eof) {
            return;
        }
        if self.at(LBrace) && self.partners[self.position] == UNPAIRED {
            self.horizon = self.next_unindented_declaration();
            self.has_unclosed_brace = true;
        }
        self.emit_until(self.position + 1);
        self.previous = self.position;
        self.position = self.following(self.position);
    }

    fn eat(&mut self, kind: SyntaxKind) -> bool {
        let found = self.continuing() == kind;
        if found {
            self.bump();
        }
        found
    }

    fn expect(&mut self, kind: SyntaxKind) -> bool {
        let found = self.eat(kind);
        if !found {
            self.expected(
                &kind.spelling().map_or("a name".into(), |spelling| format!("`{spelling}`")),
            );
        }
        found
    }

    /// Reads the current token as a name if it is a keyword, where a member's name is due.
    fn keyword_as_name(&mut self) {
        if self.current().is_keyword() && self.rules.has_keyword_members {
            self.lexemes[self.position].kind = Ident;
        }
    }

    /// The current dot and a member's name. A keyword is one only if it touches the dot.
    fn dot_and_name(&mut self) -> bool {
        self.bump();
        if self.touches_previous() {
            self.keyword_as_name();
        }
        self.expect(Ident)
    }

    fn checkpoint(&mut self) -> Checkpoint {
        self.emit_until(self.position);
        self.builder.checkpoint()
    }

    /// Wraps everything since the checkpoint in a node.
    fn wrap(&mut self, checkpoint: Checkpoint, kind: SyntaxKind) {
        self.builder.wrap(checkpoint, kind);
    }

    fn node(&mut self, kind: SyntaxKind, contents: impl FnOnce(&mut Self)) {
        let checkpoint = self.checkpoint();
        contents(self);
        self.wrap(checkpoint, kind);
    }

    fn with_mode(&mut self, mode: Mode, contents: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.mode, mode);
        contents(self);
        self.mode = outer;
    }

    /// Parses something after which `{` opens a body.
    fn head(&mut self, contents: impl FnOnce(&mut Self)) {
        self.with_mode(Mode { brace_is_literal: false, is_type: false, ..self.mode }, contents);
    }

    fn as_type(&mut self, contents: impl FnOnce(&mut Self)) {
        self.with_mode(Mode { is_type: true, ..self.mode }, contents);
    }

    /// Parses a type or a constraint that starts on the current line.
    fn annotation(&mut self) {
        if self.continuing() == Eof {
            self.expected("a type")
        } else {
            self.as_type(Self::expression)
        }
    }

    /// Parses one level deeper. Every recursion of the grammar passes through here.
    fn nested(&mut self, contents: impl FnOnce(&mut Self)) {
        if self.depth == MAX_NESTING {
            self.too_deep.get_or_insert(self.range_of(self.previous));
            self.horizon = self.position;
            return;
        }
        self.depth += 1;
        if self.depth.is_multiple_of(DEEP_NESTING) {
            self.is_deep = true;
            with_stack(|| contents(self));
        } else {
            contents(self);
        }
        self.depth -= 1;
    }

    /// Parses from the current opening bracket to `close`.
    fn bracketed(&mut self, close: SyntaxKind, contents: impl FnOnce(&mut Self)) {
        let open = self.position;
        self.bump();
        self.with_mode(if close == RBrace { Mode::BLOCK } else { Mode::LIST }, |p| {
            p.nested(contents)
        });
        if self.at(close) {
            self.bump();
        } else if self.at(Eof)
            || (self.at_line_start() && (self.at(RBrace) || self.at_declaration()))
        {
            self.error(
                self.range_of(open),
                format!("this `{}` is never closed", self.text_of(open)),
            );
        } else {
            let close = close.spelling().unwrap_or_default();
            self.with_mode(Mode::LIST, |p| p.expected(&format!("`{close}`")));
        }
    }

    /// Parses items and commas up to `close`.
    fn comma_separated(&mut self, close: SyntaxKind, mut item: impl FnMut(&mut Self)) {
        while !self.at(close) && !self.at(Eof) {
            item(self);
            if !self.eat(Comma) {
                break;
            }
        }
    }

    /// Parses the current `{ }`, whose entries end in a newline or one of `separators`, and
    /// recovers at those.
    fn braced(
        &mut self,
        separators: &[SyntaxKind],
        stop: fn(&Self) -> bool,
        mut entry: impl FnMut(&mut Self),
    ) {
        let accepts_binders = std::mem::take(&mut self.accepts_binders);
        self.bracketed(RBrace, |p| {
            while !p.at(RBrace) && !p.at(Eof) && !stop(p) {
                if separators.contains(&p.current()) {
                    p.bump();
                    continue;
                }
                let start = p.position;
                p.entry_start = start;
                entry(p);
                let at_end = |p: &Self| {
                    matches!(p.continuing(), RBrace | Eof) || separators.contains(&p.current())
                };
                let has_ended = at_end(p)
                    || p.ended_in_body(p.lexemes[start].kind)
                    || p.resumed_at == p.position;
                if p.position == start || !has_ended {
                    p.expected(&format!(
                        "a new line or `{}`",
                        separators[0].spelling().unwrap_or_default()
                    ));
                    p.skip_until(|p| p.position != start && at_end(p));
                }
            }
        });
        self.accepts_binders = accepts_binders;
    }

    /// Whether an entry that began with `first` has just closed its body, after which a separator
    /// is optional.
    fn ended_in_body(&self, first: SyntaxKind) -> bool {
        self.lexemes[self.previous].kind == RBrace
            && matches!(
                first,
                IfKw | WhileKw
                    | ForKw
                    | MatchKw
                    | DeferKw
                    | LBrace
                    | FnKw
                    | PubKw
                    | ImplKw
                    | Foreign
                    | RecordWord
                    | FinalWord
                    | ErrdeferKw
                    | PrivKw
                    | At
                    | ComptimeKw
            )
    }
}
