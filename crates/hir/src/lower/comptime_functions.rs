//! Functions that run at compile time, whose parameters and variables may stand in types.

use catalyst_syntax::{
    Node, SyntaxKind as K,
    ast::{self, AstNode, Parts},
};
use rustc_hash::FxHashSet;

use super::code_builder::CodeBuilder;
use crate::{Builtin, ensure_stack};

impl<'a> CodeBuilder<'a> {
    /// Whether a function may be a factory that has to be run. Only the checker can tell for
    /// certain.
    pub(super) fn may_make_types(&self, function: &Parts<'a>, parameters: &[Parts<'a>]) -> bool {
        let may_give_type = match function.result {
            Some(result) => result.ty().is_some_and(|ty| self.is_any_type(ty)),
            None => self.rules.infers_results,
        };
        (function.is_comptime || may_give_type)
            && parameters.iter().all(|parameter| parameter.is_comptime)
    }

    /// Whether the value of a statement depends on a variable, or on control flow around it.
    pub(super) fn needs_running(&self, node: Node<'a>) -> bool {
        match node.kind() {
            K::JumpExpr => true,
            K::NameRef => node.tokens().any(|name| self.is_variable(name.text)),
            K::MemberList => false,
            _ => ensure_stack(|| node.children().any(|child| self.needs_running(child))),
        }
    }

    /// Makes `comptime` each parameter of a `comptime fn` that the type of a value may depend on.
    /// The others stay ordinary, so that calls with different arguments share one instance.
    pub(super) fn promote_parameters(&self, function: &Parts<'a>, parameters: &mut [Parts<'a>]) {
        let mut uses = TypeUses::default();
        uses.visit(function.node, false);
        // A constant comes after what it names, so one pass backwards follows every chain.
        for (name, value) in std::mem::take(&mut uses.constants).into_iter().rev() {
            if uses.names.contains(name) {
                uses.visit(value, true);
            }
        }
        for parameter in parameters {
            let is_needed = match parameter.ty {
                Some(ast::Expr::PointerType(_)) | None => false,
                Some(ast::Expr::NameRef(ty))
                    if let Some(Builtin::AnyType | Builtin::ComptimeInt) =
                        ty.name().and_then(|it| self.builtin(it.text)) =>
                {
                    true
                }
                Some(_) => {
                    uses.has_definition
                        || parameter.name.is_some_and(|name| uses.names.contains(name.text))
                }
            };
            parameter.is_comptime |= is_needed && parameter.pattern.is_none();
        }
    }
}

/// What the types in a function name.
#[derive(Default)]
struct TypeUses<'a> {
    names: FxHashSet<&'a str>,
    /// Each local constant with its value, in order.
    constants: Vec<(&'a str, Node<'a>)>,
    /// It defines a type, of which there is one for each set of comptime arguments.
    has_definition: bool,
}

impl<'a> TypeUses<'a> {
    fn visit(&mut self, node: Node<'a>, is_in_type: bool) {
        let mut annotation = None;
        match node.kind() {
            K::NameRef if is_in_type => self.names.extend(node.tokens().map(|name| name.text)),
            K::MemberList => self.has_definition = true,
            K::Param | K::LetStmt => {
                let parts = Parts::of(node);
                annotation = parts.ty.map(AstNode::node);
                self.constants.extend(
                    parts.name.zip(parts.value).map(|(name, value)| (name.text, value.node())),
                );
            }
            _ => {}
        }
        let mut children = node.children().peekable();
        while let Some(child) = children.next() {
            let is_type = matches!(child.kind(), K::ArrayType | K::ReturnType | K::Guard)
                || annotation.is_some_and(|it| it.range() == child.range())
                || (node.kind() == K::RepeatExpr && children.peek().is_none())
                || children.peek().is_some_and(|next| next.kind() == K::FieldList);
            ensure_stack(|| self.visit(child, is_in_type || is_type));
        }
    }
}
