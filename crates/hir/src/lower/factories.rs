//! Plain type factories, which are lowered as the generic type that they return.

use catalyst_syntax::{
    Node, SyntaxKind as K,
    ast::{self, AstNode, Parts},
};

use super::{code_builder::CodeBuilder, definitions::Definition};
use crate::{ExprId, ItemKind, ensure_stack};

/// What a plain factory adds to its definition.
pub(super) struct Factory<'a> {
    pub(super) parameters: Vec<Parts<'a>>,
    pub(super) guard: Option<ast::Guard<'a>>,
    /// The constants and checks before its result.
    pub(super) leading: Vec<ast::Expr<'a>>,
}

impl<'a> CodeBuilder<'a> {
    /// The definition that a function returns and the statements before it, if it is a plain
    /// factory.
    ///
    /// A function without parameters is none, as it would look like a type that is named without a
    /// call.
    pub(super) fn plain_factory(
        &self,
        function: &Parts<'a>,
        parameters: &[Parts<'a>],
    ) -> Option<(Definition<'a>, Vec<ast::Expr<'a>>)> {
        let is_top_level = self.owner.slot.is_none();
        let may_be_plain = !parameters.is_empty()
            && parameters.iter().all(|parameter| parameter.is_comptime)
            && (is_top_level || matches!(self.owner.kind, ItemKind::Struct | ItemKind::Enum))
            && !function.is_final
            && function
                .result
                .is_none_or(|result| result.ty().is_some_and(|ty| self.is_any_type(ty)));
        let mut leading: Vec<ast::Expr<'a>> = match function.body.filter(|_| may_be_plain)? {
            ast::Body::Block(block) => block.statements().collect(),
            ast::Body::ArrowBody(arrow) => match arrow.value()? {
                ast::Expr::Block(block) => block.statements().collect(),
                value => vec![value],
            },
        };
        let definition = Definition::of(match leading.pop()? {
            ast::Expr::JumpExpr(jump) => jump.value()?,
            tail => tail,
        })?;
        if leading.iter().any(|statement| has_control_flow(statement.node())) {
            return None;
        }
        // Outside the definition, `Self` is the type around the factory. In one header it could not
        // be both.
        let signature = [function.parameters.map(AstNode::node), function.guard.map(AstNode::node)];
        let mut outside =
            signature.into_iter().flatten().chain(leading.iter().map(|statement| statement.node()));
        (is_top_level || !outside.any(mentions_self)).then_some((definition, leading))
    }

    /// Declares the constants among the leading statements of a factory, and gives the others.
    pub(super) fn leading_statements(&mut self, statements: &[ast::Expr<'a>]) -> Box<[ExprId]> {
        let mut checks = Vec::new();
        for &statement in statements {
            match statement {
                ast::Expr::LetStmt(constant) => self.leading_constant(&Parts::of(constant.node())),
                check => checks.push(self.expr(Some(check))),
            }
        }
        checks.into()
    }
}

/// Whether code has a jump, a variable, a loop or a `defer`, outside the types that it defines.
fn has_control_flow(node: Node<'_>) -> bool {
    match node.kind() {
        K::JumpExpr | K::WhileExpr | K::ForExpr | K::DeferStmt | K::UnpackStmt => true,
        K::MemberList => false,
        K::LetStmt | K::Branch if node.token(K::VarKw).is_some() => true,
        _ => ensure_stack(|| node.children().any(has_control_flow)),
    }
}

fn mentions_self(node: Node<'_>) -> bool {
    match node.kind() {
        K::NameRef => node.tokens().any(|name| name.text == "Self"),
        K::MemberList => false,
        _ => ensure_stack(|| node.children().any(mentions_self)),
    }
}
