//! What can be typed at the cursor.

mod after_dot;
mod names;
mod operations;
mod paths;

use catalyst_driver::{Analysis, Error};
use catalyst_hir::{Declaration, Expr, File, Item, Part, item_tree};
use catalyst_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextSize};
use catalyst_ty::{
    Term, dialect::rules, fields::fields, semantics::Denotation, signature::signature,
};
use rustc_hash::FxHashSet;

pub use self::paths::path_completions;
use super::{
    Kind,
    builtins::BuiltIn,
    describe::{self, Describer},
    dialect::vocabulary,
    items::{has_name, items_at},
    piece::Piece,
    scope::{code_before, token_before},
    target::{Target, reexported},
};

/// A word that can stand at a place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// The word.
    pub name: String,
    /// What it is.
    pub kind: Kind,
    /// Its declaration, on one line.
    pub detail: Option<String>,
    /// Its doc comment.
    pub docs: Option<String>,
    /// What to insert in place of the bare word, in the snippet syntax of the Language Server
    /// Protocol: the form that a keyword starts, or an operation with its signature.
    pub snippet: Option<String>,
}

/// The words that can stand where one is being typed, the nearest declarations first.
pub fn completions(
    analysis: &Analysis,
    path: &str,
    offset: usize,
) -> Result<Vec<Completion>, Error> {
    analysis.about_place(path, offset, |db, file, offset| {
        let mut list = List { describer: Describer::new(db, file), file, found: Vec::new() };
        list.fill(offset);
        let mut seen = FxHashSet::from_iter(["".into(), "_".into()]);
        list.found.retain(|completion| seen.insert(completion.name.clone()));
        list.found
    })
}

struct List<'db> {
    describer: Describer<'db>,
    file: File,
    found: Vec<Completion>,
}

impl<'db> List<'db> {
    fn fill(&mut self, offset: TextSize) {
        use SyntaxKind::*;
        let db = self.describer.db;
        let file = self.file;
        let start = match token_before(db, file, offset) {
            Some(string) if string.kind() == Str => return self.modules(offset),
            Some(token) if matches!(token.kind(), Comment | DocComment | Char | Int | Float) => {
                return;
            }
            Some(dots) if dots.kind() == DotDot && dots.text_range().contains(offset) => {
                self.between_dots(dots.text_range().start());
                return;
            }
            Some(token) if token.kind() == Ident || token.kind().is_keyword() => {
                token.text_range().start()
            }
            _ => offset,
        };
        let previous = code_before(db, file, start);
        let anchor = previous.as_ref().map_or(start, |token| token.text_range().end().min(start));
        let is_on_its_line = !file.text(db)[anchor.into()..start.into()].contains(['\n', '\r']);
        if let Some(token) = &previous
            && let Some(pattern) = struct_pattern_after(token, anchor)
        {
            return self.pattern_members(&pattern);
        }
        if let Some(token) = previous.as_ref().filter(|it| !is_on_its_line || it.kind() == LBrace)
            && precedes_impl_member(token)
            && rules(db, file).implied_operations
        {
            self.missing_operations(start, "fn ");
            return self.add("fn", Kind::Keyword, None, None);
        }
        match previous.filter(|_| is_on_its_line) {
            Some(at) if at.kind() == At && vocabulary(db, file).has_attributes => self.attributes(),
            Some(dot) if dot.kind() == Dot => _ = self.after_dot(&dot),
            Some(keyword)
                if keyword.kind() == FnKw
                    && !is_in(&keyword, FnType)
                    && !is_in(&keyword, BareFnType) =>
            {
                self.missing_operations(keyword.text_range().start(), "");
                // A function that has its parameters needs only a name.
                if keyword.parent().is_some_and(|it| {
                    it.children()
                        .any(|part| part.kind() == ParamList && !part.text_range().is_empty())
                }) {
                    self.found.iter_mut().for_each(|completion| completion.snippet = None);
                }
            }
            Some(token)
                if matches!(token.kind(), LBrace | Comma) && is_in(&token, FieldPattern) =>
            {
                _ = self.pattern_fields(&token)
            }
            Some(keyword) if starts_declaration(&keyword) => {}
            Some(equals)
                if equals.kind() == Eq
                    && is_in(&equals, ConstDecl)
                    && item_tree(db, file).has_preview =>
            {
                self.names_in_scope(start, anchor);
                ["interface", "program"]
                    .iter()
                    .for_each(|word| self.add(word, Kind::Keyword, None, None));
            }
            _ => self.names_in_scope(start, anchor),
        }
    }

    fn add(&mut self, name: &str, kind: Kind, detail: Option<String>, target: Option<Target<'db>>) {
        let docs = target.and_then(|target| describe::docs(self.describer.db, &target));
        self.found.push(Completion { name: name.into(), kind, detail, docs, snippet: None });
    }

    fn add_item(&mut self, item: Item<'db>) {
        let db = self.describer.db;
        let target = Target::Item(item);
        let has_guard =
            matches!(item.header(db).declaration, Declaration::Function { guard: Some(_), .. });
        if !has_guard || signature(db, item).guard != Term::FALSE {
            self.add(
                item.name(db),
                target.kind(db),
                Some(describe::head(db, reexported(db, item))),
                Some(target),
            );
        }
    }

    fn add_field(&mut self, item: Item<'db>, index: u32) {
        let db = self.describer.db;
        let target = Target::Field(item, index);
        let name = &fields(db, item).list[index as usize].name;
        self.add(name, target.kind(db), Some(describe::field(db, item, index)), Some(target));
    }

    fn add_built_in(&mut self, it: &'static BuiltIn) {
        self.add(it.name(), it.kind, Some(it.declaration.into()), Some(Target::BuiltIn(it)));
    }

    /// In a `{ a, b }` pattern: the members of what it takes apart.
    fn pattern_members(&mut self, pattern: &SyntaxNode) {
        let db = self.describer.db;
        let range = pattern.text_range();
        for piece in items_at(db, self.file, range.start())
            .into_iter()
            .flat_map(|item| Piece::both(db, item))
        {
            let header = piece.item.header(db);
            let mut taken_apart = piece.code.exprs.iter().filter_map(|(id, expr)| match *expr {
                Expr::Destructure { value, .. } if piece.range(id).contains_range(range) => {
                    Some(value)
                }
                Expr::Field(value, word) if range.contains_range(piece.range(word)) => Some(value),
                _ => None,
            });
            let hidden = match header.declaration {
                Declaration::Value { value, .. }
                    if piece.part == Part::Header && !has_name(db, piece.item) =>
                {
                    Some(value)
                }
                _ => None,
            };
            let Some(value) = taken_apart.next().or(hidden) else { continue };
            self.members(piece, value);
            if matches!(piece.denotation(value), Denotation::Value(_)) {
                self.found.retain(|completion| completion.kind == Kind::Field);
            }
            return;
        }
    }

    /// In a `{ a, b }` parameter.
    fn pattern_fields(&mut self, token: &SyntaxToken) -> Option<()> {
        let db = self.describer.db;
        let start = token.text_range().start();
        let piece = Piece::at(db, self.file, start)?;
        let parameter = piece
            .item
            .header(db)
            .parameters
            .iter()
            .find(|it| piece.item.header_site(it.word).range(db).contains(start))?;
        let Denotation::Type(ty) = piece.denotation(parameter.ty) else { return None };
        let (item, _) = ty.as_pointer(db).map_or(ty, |(_, pointee)| pointee).as_data(db)?;
        (0..fields(db, item).list.len() as u32).for_each(|index| self.add_field(item, index));
        Some(())
    }
}

fn is_in(token: &SyntaxToken, node: SyntaxKind) -> bool {
    token.parent().is_some_and(|parent| parent.kind() == node)
}

/// The pattern in which a member's name follows this token, which ends at `anchor`.
fn struct_pattern_after(token: &SyntaxToken, anchor: TextSize) -> Option<SyntaxNode> {
    use SyntaxKind::*;
    let parent = token.parent().filter(|_| token.text_range().end() == anchor)?;
    match (token.kind(), parent.kind()) {
        (LBrace | Comma, StructPattern) => Some(parent),
        (Eq | Amp, PatternField) => parent.parent(),
        _ => None,
    }
}

/// Whether the token opens the members of an impl, or ends one of them.
fn precedes_impl_member(token: &SyntaxToken) -> bool {
    use SyntaxKind::*;
    let is_of_impl = |list: &SyntaxNode| {
        list.kind() == MemberList && list.parent().is_some_and(|it| it.kind() == ImplDecl)
    };
    let ends_member = |node: &SyntaxNode| {
        node.kind() == FnDecl
            && node.text_range().end() == token.text_range().end()
            && node.parent().is_some_and(|list| is_of_impl(&list))
    };
    match token.kind() {
        LBrace => token.parent().is_some_and(|list| is_of_impl(&list)),
        FatArrow => false,
        _ => token.parent_ancestors().any(|node| ends_member(&node)),
    }
}

/// Whether a new name follows this token, for which there is nothing to offer.
fn starts_declaration(token: &SyntaxToken) -> bool {
    use SyntaxKind::*;
    match (token.kind(), token.parent().map(|parent| parent.kind())) {
        (FnKw | VarKw | RecordWord | MappingWord | StorageWord, _)
        | (PublicWord, Some(Param | Field))
        | (LParen | Comma, Some(UnpackStmt))
        | (ConstKw, Some(ConstDecl | LetStmt | Branch))
        | (ForKw, Some(ForExpr)) => true,
        (AsKw, Some(Capture))
        | (ComptimeKw, Some(Binder))
        | (LBracket | Comma, Some(ArrayPattern)) => true,
        (ComptimeKw, Some(Param)) | (Pipe, Some(Capture)) => {
            token.prev_sibling_or_token().is_none()
        }
        _ => false,
    }
}
