//! Fields, calls, indices and literals after a base, and the calls that are forms of their own.

use catalyst_syntax::{
    SyntaxKind as K, TextRange, Token,
    ast::{self, AstNode},
    literal,
};

use super::code_builder::CodeBuilder;
use crate::{Builtin, Expr, ExprId, Load, NamedExpr};

impl<'a> CodeBuilder<'a> {
    /// The base with its first `count` suffixes.
    pub(super) fn suffixed(&mut self, syntax: ast::PostfixExpr<'a>, count: usize) -> ExprId {
        let first = syntax.base();
        let mut base = self.expr(first);
        let mut taken = 0;
        match first {
            // `(x.f)()` calls a field and no method, so these brackets must leave a trace.
            Some(ast::Expr::ParenExpr(brackets))
                if matches!(syntax.suffixes().next(), Some(ast::Suffix::ArgList(_))) =>
            {
                base = self.alloc(Expr::Chain(base, Box::default()), brackets.range());
            }
            Some(ast::Expr::NameRef(name)) if matches!(self.get(base), Expr::Builtin(_)) => {
                (base, taken) = self.builtin_call(name, syntax, count).unwrap_or((base, 0));
            }
            _ => {}
        }
        for suffix in syntax.suffixes().take(count).skip(taken) {
            let expr = match suffix {
                ast::Suffix::FieldSuffix(it) => Expr::Field(base, self.word(it.name())),
                ast::Suffix::ArgList(it) => Expr::Call(base, self.exprs(it.arguments())),
                ast::Suffix::IndexSuffix(it) => match it.index() {
                    Some(ast::Expr::RangeExpr(range)) if !range.is_inclusive() => Expr::Slice(
                        base,
                        Some(self.expr(range.start())),
                        Some(self.expr(range.end())),
                    ),
                    index => Expr::Index(base, self.expr(index)),
                },
                ast::Suffix::SliceSuffix(it) => {
                    Expr::Slice(base, self.optional_expr(it.start()), self.optional_expr(it.end()))
                }
                ast::Suffix::RemoteSuffix(it) => Expr::Remote(
                    base,
                    self.exprs(it.arguments().into_iter().flat_map(ast::ArgList::arguments)),
                ),
                ast::Suffix::DerefSuffix(_) => Expr::Deref(base),
                ast::Suffix::UnwrapSuffix(_) => Expr::Unwrap(base),
                ast::Suffix::FieldList(it) => {
                    Expr::StructLiteral(Some(base), self.field_values(Some(it)))
                }
            };
            base = self.alloc(expr, TextRange::new(syntax.range().start(), suffix.range().end()));
        }
        base
    }

    /// Replaces the built-in name that was just lowered with a load or a shape, if it is called as
    /// one, directly or through `prelude`. Gives that and how many suffixes it took.
    fn builtin_call(
        &mut self,
        name: ast::NameRef<'a>,
        syntax: ast::PostfixExpr<'a>,
        count: usize,
    ) -> Option<(ExprId, usize)> {
        let mut suffixes = syntax.suffixes().take(count);
        let (name, taken) = match (name.name()?.text, suffixes.next()?) {
            ("prelude", ast::Suffix::FieldSuffix(field)) => (field.name()?.text, 2),
            (name, _) => (name, 1),
        };
        let builtin = (self.rules.builtin)(name)?;
        let ast::Suffix::ArgList(arguments) = syntax.suffixes().take(count).nth(taken - 1)? else {
            return None;
        };
        let expr = match (builtin, sole_argument(arguments)?) {
            (Builtin::ShapeFactory, ast::Expr::SatisfiesExpr(shape)) => {
                self.discard_last();
                let fields = self.shape_fields(shape);
                if name == "satisfies" { Expr::ReadonlyShape(fields) } else { Expr::Shape(fields) }
            }
            _ => {
                let load = load(builtin, string_argument(arguments)?)?;
                self.discard_last();
                self.note_load(&load);
                Expr::Load(load)
            }
        };
        Some((
            self.alloc(expr, TextRange::new(syntax.range().start(), arguments.range().end())),
            taken,
        ))
    }

    pub(super) fn shape_fields(&mut self, shape: ast::SatisfiesExpr<'a>) -> Box<[NamedExpr]> {
        self.named(shape.fields().map(|field| (field.name(), field.ty())))
    }

    pub(super) fn field_values(&mut self, list: Option<ast::FieldList<'a>>) -> Box<[NamedExpr]> {
        self.named(
            list.into_iter()
                .flat_map(ast::FieldList::fields)
                .map(|field| (field.name(), field.value())),
        )
    }

    fn named(
        &mut self,
        fields: impl Iterator<Item = (Option<Token<'a>>, Option<ast::Expr<'a>>)>,
    ) -> Box<[NamedExpr]> {
        let fields: Box<[NamedExpr]> = fields
            .map(|(name, value)| NamedExpr { word: self.word(name), value: self.expr(value) })
            .collect();
        self.require_distinct(fields.iter().map(|field| field.word));
        fields
    }
}

pub(super) fn sole_argument(list: ast::ArgList<'_>) -> Option<ast::Expr<'_>> {
    let mut arguments = list.arguments();
    arguments.next().filter(|_| arguments.next().is_none())
}

pub(super) fn string_argument(list: ast::ArgList<'_>) -> Option<Token<'_>> {
    let ast::Expr::Literal(literal) = sole_argument(list)? else { return None };
    literal.token().filter(|token| token.kind == K::Str)
}

/// What a call of `builtin` with one string loads, if it is `include` or `module`.
pub(super) fn load(builtin: Builtin, string: Token<'_>) -> Option<Load> {
    let text = || Some(String::from_utf8_lossy(&literal::string(string.text).ok()?).into());
    match builtin {
        Builtin::Include => text().map(Load::Include),
        Builtin::Module => text().map(Load::Module),
        _ => None,
    }
}
