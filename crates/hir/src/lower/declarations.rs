//! Constants, globals, imports and impls.

use catalyst_syntax::{
    Node, SyntaxKind as K, Token,
    ast::{self, AstNode, Parts},
};
use smol_str::SmolStrBuilder;

use super::{
    code_builder::CodeBuilder,
    drafts::Outline,
    patterns::entries,
    scopes::Resolution,
    suffixes::{load, string_argument},
};
use crate::{Declaration, Expr, ExprId, ItemKind, Load, Name, Nesting, Parameter};

/// The longest path that each name of a top-level pattern gets a copy of.
const LONGEST_COPIED_PATH: u32 = 256;

impl<'a> CodeBuilder<'a> {
    pub(super) fn declaration(&mut self, declaration: ast::Declaration<'a>) {
        let parts = Parts::of(declaration.node());
        match declaration {
            ast::Declaration::FnDecl(_) => self.function(&parts),
            ast::Declaration::ConstDecl(_) | ast::Declaration::VarDecl(_) => {
                match (parts.name, parts.pattern) {
                    (Some(name), _) => {
                        let kind = if declaration.node().kind() == K::VarDecl {
                            ItemKind::Global
                        } else {
                            ItemKind::Constant
                        };
                        self.constant(
                            Outline::named(parts.node.range(), name, parts.is_pub),
                            kind,
                            &parts,
                        );
                    }
                    (None, Some(pattern)) => self.destructured(&parts, pattern),
                    (None, None) => {}
                }
            }
            ast::Declaration::ImplDecl(it) => self.conformance(it, &parts),
            ast::Declaration::ImportDecl(it) => {
                let place = it.keyword().map_or(it.range(), Token::range);
                let outline = Outline::unnamed(it.range(), Name::default(), place, Nesting::Named);
                self.plain_item(outline, ItemKind::Use, |builder| {
                    builder.declaration_attributes(&parts);
                    Declaration::Value { ty: None, value: builder.expr(it.namespace()) }
                });
            }
        }
    }

    pub(super) fn probe(&mut self, value: ast::Expr<'a>) {
        let outline =
            Outline::unnamed(value.range(), Name::default(), value.range(), Nesting::Named);
        self.plain_item(outline, ItemKind::Constant, |builder| Declaration::Value {
            ty: None,
            value: builder.expr(Some(value)),
        });
    }

    /// A constant or a global, or the type, program or import that a constant names.
    pub(super) fn constant(&mut self, outline: Outline<'a>, kind: ItemKind, parts: &Parts<'a>) {
        if let Some(program) = parts.program {
            return self.program(outline, program, parts);
        }
        if let Some(definition) =
            self.named_definition(parts).filter(|_| kind == ItemKind::Constant)
        {
            return self.definition(outline, Some(parts), definition, None);
        }
        let is_bare = kind == ItemKind::Constant && self.owner.slot.is_none() && parts.ty.is_none();
        let load = parts.value.filter(|_| is_bare).and_then(|value| self.whole_load(value));
        let kind = if parts.import.is_some() || load.is_some() { ItemKind::Import } else { kind };
        self.plain_item(outline, kind, |builder| {
            builder.declaration_attributes(parts);
            match (parts.import, load) {
                (Some(import), _) => builder.cat_import(import),
                (None, Some((load, literal))) => builder.import(load, literal),
                (None, None) => builder.value(parts),
            }
        });
    }

    pub(super) fn value(&mut self, parts: &Parts<'a>) -> Declaration {
        Declaration::Value { ty: self.optional_expr(parts.ty), value: self.expr(parts.value) }
    }

    /// What an expression loads and its string, if it is just `include("path")` or
    /// `module("name")`.
    fn whole_load(&self, value: ast::Expr<'a>) -> Option<(Load, Token<'a>)> {
        let ast::Expr::PostfixExpr(call) = value else { return None };
        let ast::Expr::NameRef(callee) = call.base()? else { return None };
        let mut suffixes = call.suffixes();
        let (Some(ast::Suffix::ArgList(arguments)), None) = (suffixes.next(), suffixes.next())
        else {
            return None;
        };
        let literal = string_argument(arguments)?;
        Some((load(self.builtin(callee.name()?.text)?, literal)?, literal))
    }

    fn import(&mut self, load: Load, literal: Token<'a>) -> Declaration {
        self.note_load(&load);
        let is_module = matches!(load, Load::Module(_));
        let (Load::Include(path) | Load::Module(path)) = load;
        Declaration::Import {
            literal: self.alloc(Expr::Missing, literal.range()),
            path: Some(path),
            is_module,
        }
    }

    /// One item for each name of a top-level pattern.
    ///
    /// Each takes its part of a copy of the value, if that is a path. Any other value is a constant
    /// of its own, which is named after the pattern so that no program can mention it.
    fn destructured(&mut self, parts: &Parts<'a>, pattern: ast::Pattern<'a>) {
        let range = parts.node.range();
        let entries: Vec<_> = entries(pattern).filter(|entry| entry.local.text != "_").collect();
        let is_copied = !entries.is_empty() && parts.ty.is_none() && !parts.has_attributes;
        let whole = (!is_copied || !parts.value.is_some_and(is_short_path))
            .then(|| spaced_words([pattern.node()]));
        if let Some(name) = whole.clone() {
            let outline = Outline::unnamed(range, name, pattern.range(), Nesting::Named);
            self.plain_item(outline, ItemKind::Constant, |builder| {
                builder.declaration_attributes(parts);
                builder.value(parts)
            });
        }
        let kind = if parts.is_var { ItemKind::Global } else { ItemKind::Constant };
        for entry in entries {
            self.plain_item(Outline::named(range, entry.local, parts.is_pub), kind, |builder| {
                let source = match whole.clone() {
                    Some(name) => builder.alloc(Expr::FileName(name), pattern.range()),
                    None => builder.expr(parts.value),
                };
                Declaration::Value { ty: None, value: builder.part_of(source, &entry) }
            });
        }
    }

    fn conformance(&mut self, syntax: ast::ImplDecl<'a>, parts: &Parts<'a>) {
        let Some(keyword) = syntax.keyword() else { return };
        let name = (self.rules.conformance_name)(syntax);
        let outline = Outline { name, ..Outline::named(syntax.range(), keyword, parts.is_pub) };
        let listed = self.parameter_parts(parts.parameters);
        let head = || syntax.node().children().filter(|&child| ast::Expr::cast(child).is_some());
        let item = self.open(
            outline,
            ItemKind::Conformance,
            listed.len() as u32 + head().map(count_binders).sum::<u32>(),
        );
        self.declaration_attributes(parts);
        self.binders = self.parameters(&listed, 0).into_vec();
        // Binders are declared where they stand, so the two sides are lowered in the order of the
        // source.
        let leading = self.expr(head().next().and_then(ast::Expr::cast));
        let declaration = match (syntax.node().token(K::AsKw), syntax.node().token(K::ForKw)) {
            (Some(_), _) => Declaration::Conformance {
                implementer: leading,
                contract: self.expr(syntax.contract()),
            },
            (_, Some(_)) => Declaration::Conformance {
                contract: leading,
                implementer: self.expr(syntax.implementer()),
            },
            // In `impl Point {`, the type is all that there is.
            (None, None) => {
                Declaration::Conformance { implementer: leading, contract: self.missing() }
            }
        };
        let parameters = std::mem::take(&mut self.binders).into();
        let guard = parts.guard.map(|guard| self.expr(guard.condition()));
        self.owner.gives_facts |= guard.is_some();
        let mut draft = self.draft(&item, declaration);
        draft.header.parameters = parameters;
        draft.header.guard = guard;
        self.members(parts.members);
        self.close(item, draft);
    }

    /// Declares the next parameter of the impl, and stands for it.
    pub(super) fn binder(&mut self, binder: ast::Binder<'a>) -> ExprId {
        let index = self.binders.len();
        let word = self.declare(binder.name(), Resolution::Generic(index as u32));
        self.binders.push(Parameter {
            word,
            is_comptime: true,
            is_public: false,
            ty: word,
            default: None,
        });
        self.binders[index].ty = self.expr(binder.ty());
        self.alloc(Expr::Generic(index as u32), binder.range())
    }
}

fn count_binders(node: Node<'_>) -> u32 {
    let inside = crate::ensure_stack(|| node.children().map(count_binders).sum::<u32>());
    inside + u32::from(node.kind() == K::Binder)
}

/// Whether it is a name with fields and with calls that take one string, as in
/// `module("std").math`.
fn is_short_path(value: ast::Expr<'_>) -> bool {
    let is_step = |suffix| match suffix {
        ast::Suffix::FieldSuffix(_) => true,
        ast::Suffix::ArgList(arguments) => string_argument(arguments).is_some(),
        _ => false,
    };
    let is_path = match value {
        ast::Expr::NameRef(_) => true,
        ast::Expr::PostfixExpr(it) => {
            matches!(it.base(), Some(ast::Expr::NameRef(_))) && it.suffixes().all(is_step)
        }
        _ => false,
    };
    is_path && value.range().len() <= LONGEST_COPIED_PATH.into()
}

/// The words of an impl's head, with its binders and its guard.
pub(super) fn head_name(conformance: ast::ImplDecl<'_>) -> Name {
    let mut words = Words::default();
    for element in conformance.node().elements() {
        match (element.as_token(), element.as_node()) {
            (Some(&token), _) if token.kind == K::AsKw => words.push(token),
            (_, Some(node)) if !matches!(node.kind(), K::Attribute | K::MemberList) => {
                node.for_each_token(&mut |token| words.push(token));
            }
            _ => {}
        }
    }
    words.text.finish()
}

/// The tokens of some nodes as one name.
pub(super) fn spaced_words<'a>(nodes: impl IntoIterator<Item = Node<'a>>) -> Name {
    let mut words = Words::default();
    nodes.into_iter().for_each(|node| node.for_each_token(&mut |token| words.push(token)));
    words.text.finish()
}

/// Tokens with the usual spaces between them, whatever spaces and comments the source has.
#[derive(Default)]
struct Words {
    text: SmolStrBuilder,
    last: Option<K>,
}

impl Words {
    fn push(&mut self, token: Token<'_>) {
        let is_word = |kind: K| kind.is_keyword() || matches!(kind, K::Ident | K::Int | K::Float);
        let is_infix = |kind| matches!(kind, K::AsKw | K::IfKw | K::AndKw | K::OrKw);
        let is_spaced = |last| {
            matches!(last, K::Comma | K::Colon)
                || is_infix(last)
                || is_infix(token.kind)
                || (is_word(last) && is_word(token.kind))
        };
        if self.last.replace(token.kind).is_some_and(is_spaced) {
            self.text.push(' ');
        }
        self.text.push_str(token.text);
    }
}
