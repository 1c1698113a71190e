//! Syntax to blocks, branches, loops and patterns, which are what opens scopes.

use catalyst_syntax::{
    SyntaxKind as K, TextRange, Token,
    ast::{self, AstNode, Parts},
};

use super::{code_builder::CodeBuilder, suffixes::sole_argument};
use crate::{Arm, BindingId, Branch, Condition, Expr, ExprId, Pattern};

impl<'a> CodeBuilder<'a> {
    pub(super) fn block(&mut self, block: ast::Block<'a>) -> ExprId {
        self.block_after(Vec::new(), block.statements(), block.range())
    }

    /// A block that starts with some statements that are lowered already.
    pub(super) fn block_after(
        &mut self,
        mut lowered: Vec<ExprId>,
        statements: impl Iterator<Item = ast::Expr<'a>>,
        range: TextRange,
    ) -> ExprId {
        let scope = self.enter_scope();
        lowered.extend(statements.map(|statement| self.expr(Some(statement))));
        self.leave_scope(scope);
        self.alloc(Expr::Block(lowered.into()), range)
    }

    pub(super) fn if_expr(&mut self, syntax: ast::IfExpr<'a>) -> Expr {
        Expr::If {
            branches: syntax.branches().map(|branch| self.branch(branch, true)).collect(),
            otherwise: self.optional_expr(syntax.otherwise().map(ast::Expr::Block)),
        }
    }

    pub(super) fn branch(&mut self, branch: ast::Branch<'a>, is_if: bool) -> Branch {
        let parts = Parts::of(branch.node());
        let syntax = branch.condition();
        let tested = self.expr(syntax);
        let name = match syntax {
            Some(ast::Expr::NameRef(it)) => it.name(),
            _ => None,
        };
        let scope = self.enter_scope();
        let mut prologue = None;
        let condition = if parts.name.is_some() || parts.pattern.is_some() {
            Condition::Present(
                self.bind_name_or_pattern(&parts, parts.is_var, &mut prologue),
                tested,
            )
        } else if parts.is_comptime {
            Condition::Comptime(tested)
        } else if !is_if || self.rules.has_explicit_comptime_if {
            Condition::Runtime(tested)
        } else if name.is_some() && branch.node().token(K::ConstKw).is_some() {
            Condition::Present(self.bind(name, false), tested)
        } else if let Some(local) = name.and_then(|name| self.local(name.text)) {
            Condition::Rebind(self.bind_local(name, false, local.constant), tested)
        } else {
            Condition::Either(tested)
        };
        let body = self.body_after(prologue, branch.body());
        self.leave_scope(scope);
        Branch { condition, body }
    }

    /// `prologue` gets the statement that takes a pattern apart.
    fn bind_name_or_pattern(
        &mut self,
        parts: &Parts<'a>,
        is_mutable: bool,
        prologue: &mut Option<ExprId>,
    ) -> BindingId {
        let Some(pattern) = parts.pattern else { return self.bind(parts.name, is_mutable) };
        let (hidden, statement) = self.bind_pattern(pattern, is_mutable, true);
        *prologue = Some(statement);
        hidden
    }

    fn body_after(&mut self, prologue: Option<ExprId>, body: Option<ast::Expr<'a>>) -> ExprId {
        match (prologue, body) {
            (Some(first), Some(ast::Expr::Block(block))) => {
                self.block_after(vec![first], block.statements(), block.range())
            }
            _ => self.expr(body),
        }
    }

    pub(super) fn for_expr(&mut self, syntax: ast::ForExpr<'a>) -> Expr {
        let parts = Parts::of(syntax.node());
        let source = self.expr(syntax.source());
        let end = self.optional_expr(syntax.end());
        let scope = self.enter_scope();
        let mut prologue = None;
        let binding = self.bind_name_or_pattern(&parts, false, &mut prologue);
        let body = self.body_after(prologue, syntax.body().map(ast::Expr::Block));
        self.leave_scope(scope);
        match self.rules.has_iterators {
            true => Expr::ForIn { binding, is_mutable: parts.is_var, source, body },
            false => Expr::For { binding, source, end, body },
        }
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
            let mut patterns: Vec<Pattern> =
                arm.patterns().map(|pattern| self.pattern(Some(pattern))).collect();
            if patterns.is_empty() {
                patterns.push(self.pattern(None));
            }
            let guard = arm.guard().map(|guard| self.expr(guard.condition()));
            let lowered = Arm { patterns: patterns.into(), guard, value: self.expr(arm.value()) };
            self.leave_scope(scope);
            lowered
        });
        Expr::Match { scrutinee, arms: arms.collect() }
    }

    /// Patterns are parsed as expressions. Whatever is no wildcard and no variant is a value to
    /// compare with.
    fn pattern(&mut self, syntax: Option<ast::Expr<'a>>) -> Pattern {
        let special = match syntax {
            Some(ast::Expr::NameRef(it)) => {
                it.name().filter(|name| name.text == "_").map(|_| Pattern::Wildcard)
            }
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
        let (name, is_borrowed) = payload_name(*arguments)
            .filter(|&(_, is_borrowed)| !is_borrowed || self.rules.borrows_payloads)?;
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
            is_borrowed,
        })
    }
}

/// The name in `(name)` or `(&name)`, and whether it is the latter.
fn payload_name(list: ast::ArgList<'_>) -> Option<(Token<'_>, bool)> {
    let (name, is_borrowed) = match sole_argument(list)? {
        ast::Expr::PrefixExpr(prefix) if prefix.operator()?.kind == K::Amp => {
            (prefix.operand()?, true)
        }
        argument => (argument, false),
    };
    let ast::Expr::NameRef(name) = name else { return None };
    Some((name.name()?, is_borrowed))
}
