//! From sites to syntax, and from changes of text to fixes.

use catalyst_hir::{Expr, ExprId, File, Item, ItemKind, Part, Site, lines, parse};
use catalyst_syntax::{
    Columns, SyntaxKind as K, SyntaxNode, SyntaxToken, TextEdit, TextRange, TextSize,
};
use catalyst_ty::{
    Db, Ty,
    semantics::{Denotation, semantics},
};

use super::{
    Writer, locate,
    scope::{leading_space, line_ending},
};
use crate::{Edit, Fix};

/// An edit of a file. Its lines may end in any way.
pub(super) struct Change {
    pub(super) file: File,
    pub(super) edit: TextEdit,
}

/// A fix, or just its title as advice if there are no changes or one is in the library.
pub(super) fn fix(
    db: &dyn Db,
    title: impl Into<String>,
    changes: impl IntoIterator<Item = Change>,
) -> Fix {
    let mut changes: Vec<Change> = changes.into_iter().collect();
    if changes.iter().any(|change| change.file.is_library(db)) {
        changes.clear();
    }
    changes.retain(|Change { file, edit }| file.text(db)[edit.range] != edit.replacement);
    changes.sort_by_key(|change| (change.file.path(db), change.edit.place()));
    let edits = changes.into_iter().map(|Change { file, edit }| Edit {
        location: locate(db, file, edit.range),
        replacement: edit
            .replacement
            .replace("\r\n", "\n")
            .replace('\r', "\n")
            .replace('\n', line_ending(db, file)),
    });
    Fix { title: title.into(), edits: edits.collect() }
}

/// A node, and the file that it is in.
#[derive(Clone)]
pub(super) struct Syntax {
    pub(super) file: File,
    pub(super) node: SyntaxNode,
}

impl Syntax {
    fn with(&self, node: SyntaxNode) -> Syntax {
        Syntax { file: self.file, node }
    }

    pub(super) fn kind(&self) -> K {
        self.node.kind()
    }

    pub(super) fn range(&self) -> TextRange {
        self.node.text_range()
    }

    pub(super) fn text<'db>(&self, db: &'db dyn Db) -> &'db str {
        &self.file.text(db)[self.range()]
    }

    pub(super) fn of_kind(self, kind: K) -> Option<Syntax> {
        (self.kind() == kind).then_some(self)
    }

    /// The node around this one, apart from parentheses.
    pub(super) fn parent(&self) -> Option<Syntax> {
        self.node
            .ancestors()
            .skip(1)
            .find(|node| node.kind() != K::ParenExpr)
            .map(|node| self.with(node))
    }

    /// This node, and then each around it.
    pub(super) fn ancestors(&self) -> impl Iterator<Item = Syntax> {
        self.node.ancestors().map(|node| self.with(node))
    }

    pub(super) fn parent_of_kind(&self, kind: K) -> Option<Syntax> {
        self.parent()?.of_kind(kind)
    }

    pub(super) fn children(&self) -> impl Iterator<Item = Syntax> {
        self.node.children().map(|node| self.with(node))
    }

    pub(super) fn child(&self, kind: K) -> Option<Syntax> {
        self.children().find(|child| child.kind() == kind)
    }

    pub(super) fn last_child(&self) -> Option<Syntax> {
        self.node.last_child().map(|node| self.with(node))
    }

    pub(super) fn next(&self) -> Option<Syntax> {
        self.node.next_sibling().map(|node| self.with(node))
    }

    pub(super) fn token(&self, kind: K) -> Option<SyntaxToken> {
        self.node
            .children_with_tokens()
            .filter_map(|it| it.into_token())
            .find(|token| token.kind() == kind)
    }

    /// Whether it starts with this token, as a prefix expression does with its operator.
    pub(super) fn starts_with(&self, kind: K) -> bool {
        self.node.first_token().is_some_and(|token| token.kind() == kind)
    }

    /// A replacement of some range of this node's file.
    pub(super) fn change(&self, range: TextRange, replacement: impl Into<String>) -> Change {
        Change { file: self.file, edit: TextEdit { range, replacement: replacement.into() } }
    }

    pub(super) fn insert(&self, offset: TextSize, text: impl Into<String>) -> Change {
        self.change(TextRange::empty(offset), text)
    }

    pub(super) fn replace(&self, text: impl Into<String>) -> Change {
        self.change(self.range(), text)
    }

    pub(super) fn replace_token(&self, kind: K, text: &str) -> Option<Change> {
        Some(self.change(self.token(kind)?.text_range(), text))
    }

    /// Removes a token, and the space after it.
    pub(super) fn remove_word(&self, kind: K) -> Option<Change> {
        let word = self.token(kind)?;
        let space = word.next_token().filter(|next| next.kind() == K::Whitespace);
        Some(self.change(word.text_range().cover(space.as_ref().unwrap_or(&word).text_range()), ""))
    }

    pub(super) fn prepend(&self, text: impl Into<String>) -> Change {
        self.insert(self.range().start(), text)
    }

    pub(super) fn append(&self, text: impl Into<String>) -> Change {
        self.insert(self.range().end(), text)
    }

    /// Whether an operator that is put before or after it would take only a part of it.
    pub(super) fn is_loose(&self) -> bool {
        matches!(self.kind(), K::BinaryExpr | K::ErrorUnionType | K::RangeExpr)
    }
}

impl<'db> Writer<'_, 'db> {
    pub(super) fn fix(
        &self,
        title: impl Into<String>,
        changes: impl IntoIterator<Item = Change>,
    ) -> Fix {
        fix(self.db, title, changes)
    }

    /// The innermost node around a site. For a word, such as a field's name, that is what the word
    /// is part of.
    pub(super) fn syntax(&self, site: Site<'db>) -> Syntax {
        let file = site.item.file(self.db);
        let root = parse(self.db, file).syntax();
        let covering = root.covering_element(site.range(self.db));
        Syntax { file, node: covering.ancestors().next().unwrap_or(root) }
    }

    /// The node of a declaration.
    pub(super) fn declaration(&self, item: Item<'db>) -> Syntax {
        self.syntax(item.name_site(self.db))
    }

    pub(super) fn text(&self, site: Site<'db>) -> &'db str {
        &site.item.file(self.db).text(self.db)[site.range(self.db)]
    }

    pub(super) fn replace(&self, site: Site<'db>, text: impl Into<String>) -> Change {
        Change {
            file: site.item.file(self.db),
            edit: TextEdit { range: site.range(self.db), replacement: text.into() },
        }
    }

    /// Puts a prefix operator before an expression, or a suffix after it, with parentheses if it
    /// needs them.
    pub(super) fn apply_operator(
        &self,
        mut site: Site<'db>,
        prefix: &str,
        suffix: &str,
    ) -> Vec<Change> {
        // A block may be a branch, which takes no operator, but its last expression does.
        while let Expr::Block(statements) = self.expr(site) {
            let Some(&last) = statements.last() else { return Vec::new() };
            site.expr = last;
        }
        let syntax = self.syntax(site);
        let range = site.range(self.db);
        let needs_parentheses = syntax.is_loose()
            || (matches!(syntax.kind(), K::PrefixExpr | K::IfExpr | K::MatchExpr)
                && suffix.starts_with('.'));
        let (open, close) = if needs_parentheses { ("(", ")") } else { ("", "") };
        let ends =
            [(range.start(), format!("{prefix}{open}")), (range.end(), format!("{close}{suffix}"))];
        ends.into_iter()
            .filter(|(_, text)| !text.is_empty())
            .map(|(offset, text)| syntax.insert(offset, text))
            .collect()
    }

    pub(super) fn code(&self, site: Site<'db>) -> &'db catalyst_hir::ExprStore {
        let body = site.item.body(self.db).filter(|_| site.part == Part::Body);
        body.map_or(&site.item.header(self.db).code, |body| &body.code)
    }

    pub(super) fn expr(&self, site: Site<'db>) -> &'db Expr {
        &self.code(site).exprs[site.expr]
    }

    /// Another expression of the header or body that the problem is in.
    pub(super) fn beside(&self, expr: ExprId) -> Site<'db> {
        Site { expr, ..self.site }
    }

    /// The expression after the problem's. Parts come before their whole, so that is the one it is
    /// the last part of.
    pub(super) fn following_expr(&self) -> Option<&'db Expr> {
        let exprs = &self.code(self.site).exprs;
        let next = self.site.expr.into_raw().into_u32() + 1;
        ((next as usize) < exprs.len()).then(|| &exprs[ExprId::from_raw(next.into())])
    }

    /// What stands before the dot, if the problem is at the word after one.
    pub(super) fn base_of_member(&self) -> Option<Site<'db>> {
        match *self.following_expr()? {
            Expr::Field(base, word) if word == self.site.expr => Some(self.beside(base)),
            _ => None,
        }
    }

    pub(super) fn denotation(&self, site: Site<'db>) -> Denotation<'db> {
        semantics(self.db, site.item, site.part)
            .denotations
            .get(site.expr)
            .unwrap_or(Denotation::Unknown)
    }

    pub(super) fn type_of(&self, site: Site<'db>) -> Option<Ty<'db>> {
        if let Denotation::Value(ty) = self.denotation(site) { Some(ty) } else { None }
    }

    /// Whether a function's signature is its own affair, and bound to no contract and no C
    /// declaration.
    pub(super) fn owns_signature(&self, function: Item<'db>) -> bool {
        let parent = function.parent(self.db).map(|parent| parent.kind(self.db));
        function.body(self.db).is_some()
            && !matches!(parent, Some(ItemKind::Contract | ItemKind::Conformance))
    }

    fn line_start(&self, offset: TextSize) -> TextSize {
        let lines = lines(self.db, self.scope.file);
        lines.line(lines.locate(offset, Columns::Bytes).line).map_or(offset, TextRange::start)
    }

    /// The start of the next line, if only a comment lies between.
    pub(super) fn next_line_start(&self, offset: TextSize) -> Option<TextSize> {
        let lines = lines(self.db, self.scope.file);
        let line = lines.line(lines.locate(offset, Columns::Bytes).line)?;
        let rest = self.scope.file.text(self.db).get(offset.into()..line.end().into())?;
        let tail = rest.trim_start_matches([' ', '\t', ';']);
        (rest.ends_with(['\n', '\r']) && tail.starts_with(['\n', '\r', '/'])).then_some(line.end())
    }

    fn indentation_at(&self, offset: TextSize) -> &'db str {
        leading_space(&self.scope.file.text(self.db)[self.line_start(offset).into()..])
    }

    /// Adds entries, each on a line of its own, to the end of a node of this file that ends in
    /// `{ }`.
    pub(super) fn add_entries(&self, list: &Syntax, entries: &[String]) -> Option<Vec<Change>> {
        let open = list.token(K::LBrace)?.text_range();
        let close = list.token(K::RBrace)?.text_range();
        let starts_line =
            |offset| self.line_start(offset) + TextSize::of(self.indentation_at(offset)) == offset;
        let first =
            list.children().map(|child| child.range().start()).find(|&start| start >= open.end());
        let outer = self.indentation_at(open.start());
        let inner = match first.filter(|&start| starts_line(start)) {
            Some(start) => self.indentation_at(start).into(),
            None => format!("{outer}{}", self.scope.indentation_step()),
        };
        let added: String = entries.iter().map(|entry| format!("{inner}{entry}\n")).collect();
        if starts_line(close.start()) {
            return Some(vec![list.insert(self.line_start(close.start()), added)]);
        }
        let inside = &list.file.text(self.db)[TextRange::new(open.end(), close.start())];
        let trailing = TextRange::new(open.end() + TextSize::of(inside.trim_end()), close.start());
        let on_first_line =
            first.filter(|&start| self.line_start(start) == self.line_start(open.start()));
        let line_break = on_first_line
            .map(|start| list.change(TextRange::new(open.end(), start), format!("\n{inner}")));
        Some(
            line_break
                .into_iter()
                .chain([list.change(trailing, format!("\n{added}{outer}"))])
                .collect(),
        )
    }

    /// Adds top-level declarations after the one that holds an item of this file.
    pub(super) fn add_declarations(&self, after: Item<'db>, declarations: &[String]) -> Change {
        let inner = self.declaration(after);
        let outermost = inner.ancestors().take_while(|it| it.kind() != K::SourceFile).last();
        let syntax = outermost.unwrap_or(inner);
        let text = syntax.file.text(self.db);
        let end = syntax.range().end();
        let rest = text[end.into()..].split(['\n', '\r']).next().unwrap_or_default();
        let added: String =
            declarations.iter().map(|declaration| format!("\n\n{declaration}")).collect();
        match rest.trim_start_matches([' ', '\t', ';']) {
            tail if tail.is_empty() || tail.starts_with("//") => {
                syntax.insert(end + TextSize::of(rest), added)
            }
            _ => syntax.insert(end, added + "\n"),
        }
    }
}
