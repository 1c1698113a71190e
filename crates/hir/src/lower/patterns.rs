//! `const`, `var`, and the patterns that they and other bindings take.

use catalyst_syntax::{
    TextRange, Token,
    ast::{self, AstNode, Parts},
};

use super::code_builder::CodeBuilder;
use crate::{
    AttributeTarget, BindingId, Destructuring, Expr, ExprId, FieldBinding, Literal, PrefixOp,
};

/// One name of a pattern.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub(super) range: TextRange,
    pub(super) local: Token<'a>,
    part: Part<'a>,
}

#[derive(Clone, Copy)]
enum Part<'a> {
    Field { name: Token<'a>, syntax: Option<ast::PatternField<'a>> },
    Element(u64),
}

pub(super) fn entries(pattern: ast::Pattern<'_>) -> std::vec::IntoIter<Entry<'_>> {
    let entries: Vec<Entry<'_>> = match pattern {
        ast::Pattern::FieldPattern(it) => (it.names())
            .map(|name| Entry {
                range: name.range(),
                local: name,
                part: Part::Field { name, syntax: None },
            })
            .collect(),
        ast::Pattern::StructPattern(it) => (it.fields())
            .filter_map(|field| {
                let part = Part::Field { name: field.names().last()?, syntax: Some(field) };
                Some(Entry { range: field.range(), local: field.names().next()?, part })
            })
            .collect(),
        ast::Pattern::ArrayPattern(it) => (it.names().zip(0..))
            .map(|(name, index)| Entry {
                range: name.range(),
                local: name,
                part: Part::Element(index),
            })
            .collect(),
    };
    entries.into_iter()
}

/// How the names of a pattern are bound.
#[derive(Clone, Copy)]
struct Binder {
    is_mutable: bool,
    /// The local constant that is taken apart, if it is one.
    constant: Option<u32>,
    keeps_attributes: bool,
}

impl<'a> CodeBuilder<'a> {
    pub(super) fn let_statement(&mut self, statement: ast::LetStmt<'a>) -> ExprId {
        let parts = Parts::of(statement.node());
        let definition = parts.name.zip(self.named_definition(&parts));
        let ty = self.optional_expr(parts.ty);
        let mut index = None;
        let value = match definition {
            Some((name, definition)) => {
                let nested = *index.insert(self.local_definition(name, &parts, definition));
                self.alloc(Expr::Nested(nested), definition.whole.range())
            }
            None => self.expr(parts.value),
        };
        // A definition cannot work such a constant out again, so it captures it like a variable.
        let is_computed =
            self.owner.lends_variables && index.is_none() && self.needs_running(statement.node());
        let constant =
            (!parts.is_var && !is_computed).then(|| self.note_constant(statement, index));
        let expr = match parts.pattern {
            Some(pattern) => {
                let binder = Binder { is_mutable: parts.is_var, constant, keeps_attributes: true };
                Expr::Destructure { pattern: self.destructuring(pattern, binder), ty, value }
            }
            None => Expr::Let {
                binding: self.bind_local(parts.name, parts.is_var, constant),
                ty,
                value,
            },
        };
        let lowered = self.alloc(expr, statement.range());
        // A definition has taken the attributes of its constant.
        if parts.has_attributes && index.is_none() {
            self.attributes(parts.attributes(), AttributeTarget::Expr(lowered));
        }
        lowered
    }

    /// Binds a hidden local and the names of a pattern. Gives the local, and the statement that
    /// takes it apart.
    pub(super) fn bind_pattern(
        &mut self,
        pattern: ast::Pattern<'a>,
        is_mutable: bool,
        keeps_attributes: bool,
    ) -> (BindingId, ExprId) {
        let hidden = self.bind_hidden(pattern.range());
        let value = self.alloc(Expr::Local(hidden), pattern.range());
        let lowered =
            self.destructuring(pattern, Binder { is_mutable, constant: None, keeps_attributes });
        (
            hidden,
            self.alloc(Expr::Destructure { pattern: lowered, ty: None, value }, pattern.range()),
        )
    }

    fn destructuring(&mut self, pattern: ast::Pattern<'a>, binder: Binder) -> Box<Destructuring> {
        let mut fields = Vec::new();
        let mut elements = Vec::new();
        for entry in entries(pattern) {
            let constant = binder.constant.map(|whole| self.note_part(whole, entry));
            let binding = self.bind_local(Some(entry.local), binder.is_mutable, constant);
            match entry.part {
                Part::Element(_) => elements.push(binding),
                Part::Field { name, syntax } => {
                    let field = self.word(Some(name));
                    if let Some(syntax) = syntax.filter(|_| binder.keeps_attributes) {
                        self.attributes(syntax.attributes(), AttributeTarget::Expr(field));
                    }
                    let is_borrowed = syntax.is_some_and(ast::PatternField::is_borrowed);
                    fields.push(FieldBinding { field, binding, is_borrowed });
                }
            }
        }
        Box::new(match pattern {
            ast::Pattern::ArrayPattern(_) => Destructuring::Elements(elements.into()),
            ast::Pattern::FieldPattern(_) | ast::Pattern::StructPattern(_) => {
                Destructuring::Fields(fields.into())
            }
        })
    }

    /// The part of `source` that one name of a pattern stands for.
    pub(super) fn part_of(&mut self, source: ExprId, entry: &Entry<'a>) -> ExprId {
        match entry.part {
            Part::Element(index) => {
                let index = self.alloc(Expr::Literal(Literal::Int(index)), entry.range);
                self.alloc(Expr::Index(source, index), entry.range)
            }
            Part::Field { name, syntax } => {
                let word = self.word(Some(name));
                let field = self.alloc(Expr::Field(source, word), entry.range);
                match syntax.is_some_and(ast::PatternField::is_borrowed) {
                    true => self.alloc(Expr::Prefix(PrefixOp::AddressOf, field), entry.range),
                    false => field,
                }
            }
        }
    }
}
