//! The tokens around a cursor, and the locals that it can see.

use catalyst_hir::{
    BindingId, Branch, Condition, Destructuring, Expr, ExprId, File, LinkOp, Pattern, parse,
};
use catalyst_syntax::{SyntaxToken, TextRange, TextSize};
use catalyst_ty::Db;

use super::piece::Piece;

/// The token that starts at or covers an offset, or the last one.
pub(crate) fn token_at(db: &dyn Db, file: File, offset: TextSize) -> Option<SyntaxToken> {
    parse(db, file).syntax().token_at_offset(offset).right_biased()
}

/// The token that holds the character before an offset.
pub(crate) fn token_before(db: &dyn Db, file: File, offset: TextSize) -> Option<SyntaxToken> {
    parse(db, file)
        .syntax()
        .token_at_offset(offset)
        .left_biased()
        .filter(|it| it.text_range().start() < offset)
}

/// The last token before an offset that is no space and no comment.
pub(crate) fn code_before(db: &dyn Db, file: File, offset: TextSize) -> Option<SyntaxToken> {
    // `prev_token` is fast, but stops at an empty node.
    let previous = |it: &SyntaxToken| {
        it.prev_token().or_else(|| token_before(db, file, it.text_range().start()))
    };
    std::iter::successors(token_before(db, file, offset), previous)
        .find(|it| !it.kind().is_trivia())
}

impl Piece<'_> {
    /// The bindings that a name starting at `offset` can see, the innermost first. `anchor` is
    /// where the code before it ends, which places a cursor that is past the end of something
    /// unfinished.
    pub(crate) fn visible_bindings(self, offset: TextSize, anchor: TextSize) -> Vec<BindingId> {
        let code = self.code;
        let text = self.item.file(self.db).text(self.db);
        let is_inside = |expr: ExprId| {
            let range = self.range(expr);
            let is_unclosed =
                matches!(code.exprs[expr], Expr::Block(_)) && !text[range].ends_with('}');
            range.contains(offset) || (is_unclosed && range.end() == anchor)
        };
        let is_in_scope = |binding: BindingId, scope: ExprId| {
            let declared = self.range(code.bindings[binding].word).end();
            let is_unfinished = || {
                let end = declared.max(self.range(scope).end());
                end <= offset
                    && !text[TextRange::new(end, offset)].contains(['\n', '\r', ',', ';', '}'])
            };
            is_inside(scope) || (!matches!(code.exprs[scope], Expr::Block(_)) && is_unfinished())
        };
        let mut visible: Vec<BindingId> = code
            .bindings
            .iter()
            .map(|(id, _)| id)
            .filter(|&id| self.binding(id).kind == super::Kind::Parameter)
            .collect();
        for (id, expr) in code.exprs.iter() {
            let mut scoped = |binding: Option<BindingId>, scope| {
                visible.extend(binding.filter(|&it| is_in_scope(it, scope)))
            };
            let is_written = |body: ExprId| !matches!(code.exprs[body], Expr::Missing);
            let tested = |branch: &Branch| match branch.condition {
                Condition::Present(binding, _) | Condition::Rebind(binding, _)
                    if is_written(branch.body) =>
                {
                    Some(binding)
                }
                _ => None,
            };
            match *expr {
                Expr::Block(ref statements) if is_inside(id) => {
                    for &statement in statements {
                        let end = self.range(statement).end();
                        let bound = match &code.exprs[statement] {
                            Expr::Let { binding, .. } => vec![*binding],
                            Expr::Unpack(bindings, _) => bindings.to_vec(),
                            Expr::Destructure { pattern, .. } => match &**pattern {
                                Destructuring::Fields(fields) => {
                                    fields.iter().map(|field| field.binding).collect()
                                }
                                Destructuring::Elements(bindings) => bindings.to_vec(),
                            },
                            _ => continue,
                        };
                        if end <= offset
                            && (end < anchor
                                || text[TextRange::new(end, offset)].contains(['\n', '\r']))
                        {
                            visible.extend(bound);
                        }
                    }
                }
                Expr::If { ref branches, .. } => {
                    branches.iter().for_each(|it| scoped(tested(it), it.body))
                }
                Expr::While(branch) => scoped(tested(&branch), branch.body),
                Expr::For { binding, body, .. } | Expr::ForIn { binding, body, .. } => {
                    scoped(Some(binding).filter(|_| is_written(body)), body)
                }
                Expr::Match { ref arms, .. } => arms.iter().for_each(|arm| {
                    if let Pattern::Variant { binding, .. } = arm.patterns[0] {
                        scoped(binding, arm.value);
                    }
                }),
                Expr::Chain(_, ref links) => links.iter().for_each(|link| {
                    if let LinkOp::Catch(binding) = link.op {
                        scoped(binding, link.operand);
                    }
                }),
                _ => {}
            }
        }
        visible.retain(|&binding| !code.word(code.bindings[binding].word).is_empty());
        visible.sort_unstable_by_key(|&binding| {
            std::cmp::Reverse(self.range(code.bindings[binding].word).start())
        });
        visible
    }
}
