//! Syntax to blocks, branches, loops and patterns, which are what opens scopes.

use catalyst_syntax::{
    SyntaxKind as K, Token,
    ast::{self, AstNode},
};

use super::code_builder::CodeBuilder;
use crate::{Arm, Branch, Condition, Expr, ExprId, Pattern};

impl<'a> CodeBuilder<'a> {
    pub(super) fn block(&mut self, block: ast::Block<'a>) -> ExprId {
        let scope = self.enter_scope();
        let statements = self.exprs(block.statements());
        self.leave_scope(scope);
        self.alloc(Expr::Block(statements), block.range())
    }

    pub(super) fn if_expr(&mut self, syntax: ast::IfExpr<'a>) -> Expr {
        Expr::If {
            branches: syntax.branches().map(|branch| self.branch(branch)).collect(),
            otherwise: self.optional_expr(syntax.otherwise().map(ast::Expr::Block)),
        }
    }

    pub(super) fn branch(&mut self, branch: ast::Branch<'a>) -> Branch {
        let tested = self.expr(branch.condition());
        let scope = self.enter_scope();
        let condition = match branch.binding() {
            Some(name) => Condition::Present(self.bind(Some(name), false), tested),
            None if branch.is_comptime() => Condition::Comptime(tested),
            None => Condition::Runtime(tested),
        };
        let body = self.expr(branch.body());
        self.leave_scope(scope);
        Branch { condition, body }
    }

    pub(super) fn for_expr(&mut self, syntax: ast::ForExpr<'a>) -> Expr {
        let (source, end) = (self.expr(syntax.source()), self.optional_expr(syntax.end()));
        let scope = self.enter_scope();
        let binding = self.bind(syntax.binding(), false);
        let body = self.expr(syntax.body().map(ast::Expr::Block));
        self.leave_scope(scope);
        Expr::For { binding, source, end, body }
    }

    pub(super) fn jump(&mut self, syntax: ast::JumpExpr<'a>) -> Expr {
        match syntax.keyword().map(|keyword| keyword.kind) {
            Some(K::BreakKw) => Expr::Break,
            Some(K::ContinueKw) => Expr::Continue,
            _ => Expr::Return(self.optional_expr(syntax.value())),
        }
    }

    pub(super) fn match_expr(&mut self, syntax: ast::MatchExpr<'a>) -> Expr {
        let scrutinee = self.expr(syntax.scrutinee());
        let arms = syntax.arms().map(|arm| {
            let scope = self.enter_scope();
            let lowered =
                Arm { patterns: [self.pattern(arm.pattern())].into(), guard: None, value: self.expr(arm.value()) };
            self.leave_scope(scope);
            lowered
        });
        Expr::Match { scrutinee, arms: arms.collect() }
    }

    /// Patterns are parsed as expressions. Whatever is no wildcard and no variant is a value to compare with.
    fn pattern(&mut self, syntax: Option<ast::Expr<'a>>) -> Pattern {
        let special = match syntax {
            Some(ast::Expr::NameRef(it)) => it.name().filter(|name| name.text == "_").map(|_| Pattern::Wildcard),
            Some(ast::Expr::VariantExpr(it)) => Some(Pattern::Variant {
                qualifier: None,
                word: self.word(it.name()),
                binding: None,
                is_borrowed: false,
            }),
            Some(ast::Expr::PostfixExpr(it)) => self.binding_pattern(it),
            _ => None,
        };
        special.unwrap_or_else(|| Pattern::Value(self.expr(syntax)))
    }

    fn binding_pattern(&mut self, syntax: ast::PostfixExpr<'a>) -> Option<Pattern> {
        let suffixes: Vec<_> = syntax.suffixes().collect();
        let (ast::Suffix::ArgList(arguments), before) = suffixes.split_last()? else { return None };
        let name = lone_name(*arguments)?;
        let (qualifier, variant) = match (syntax.base()?, before) {
            (ast::Expr::VariantExpr(variant), []) => (None, variant.name()),
            (_, [path @ .., ast::Suffix::FieldSuffix(field)]) => {
                (Some(self.suffixed(syntax, path.len())), field.name())
            }
            _ => return None,
        };
        Some(Pattern::Variant {
            qualifier,
            word: self.word(variant),
            binding: Some(self.bind(Some(name), false)),
            is_borrowed: false,
        })
    }
}

fn lone_name(list: ast::ArgList<'_>) -> Option<Token<'_>> {
    let mut arguments = list.arguments();
    match (arguments.next()?, arguments.next()) {
        (ast::Expr::NameRef(name), None) => name.name(),
        _ => None,
    }
}
