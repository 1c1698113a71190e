//! Items inside code: definitions in expressions, and the local constants that those name.
//!
//! A nested item cannot use a local of the body around it, so a constant that it names is hoisted:
//! its initializer is lowered again, as an item. That happens when the constant's scope ends. The
//! constants are then undone from the last to the first, so each sees just the names that it saw
//! where it was declared.

use catalyst_syntax::{
    Token,
    ast::{self, AstNode, Parts},
};

use super::{
    code_builder::CodeBuilder,
    definitions::Definition,
    drafts::Outline,
    patterns::{Entry, entries},
    scopes::Resolution,
};
use crate::{Declaration, Expr, ItemKind, Nesting};

pub(super) struct LocalConstant<'a> {
    /// How many names were declared before it.
    names_before: usize,
    /// Its index among the nested items, once one of them has named it.
    index: Option<u32>,
    source: Source<'a>,
}

enum Source<'a> {
    /// It names a definition, which is an item already.
    Definition,
    /// The value of this statement.
    Whole(ast::LetStmt<'a>),
    /// A part of the local constant at this place.
    Part(u32, Box<Entry<'a>>),
}

impl<'a> CodeBuilder<'a> {
    pub(super) fn reserve_nested(&mut self) -> u32 {
        self.nested_slots.push(0);
        self.nested_slots.len() as u32 - 1
    }

    /// The index of a definition in an expression.
    pub(super) fn nested_definition(&mut self, definition: Definition<'a>) -> u32 {
        self.once_for(definition, |builder, index| {
            let keyword = definition
                .bare
                .node()
                .tokens()
                .next()
                .map_or(definition.bare.range(), Token::range);
            let name = builder.owner.name.clone();
            let outline =
                Outline::unnamed(definition.whole.range(), name, keyword, Nesting::Indexed(index));
            builder.definition(outline, None, definition, None);
        })
    }

    /// The index of the definition that a local constant names. The name is in scope in it, for
    /// recursive types.
    pub(super) fn local_definition(
        &mut self,
        name: Token<'a>,
        parts: &Parts<'a>,
        definition: Definition<'a>,
    ) -> u32 {
        self.once_for(definition, |builder, index| {
            let scope = builder.enter_scope();
            builder.names.insert(name.text, None, Resolution::Nested(index));
            let outline = Outline::named(parts.node.range(), name, false);
            builder.definition(
                Outline { nesting: Nesting::Indexed(index), ..outline },
                Some(parts),
                definition,
                None,
            );
            builder.leave_scope(scope);
        })
    }

    fn once_for(&mut self, definition: Definition<'a>, lower: impl FnOnce(&mut Self, u32)) -> u32 {
        let start = definition.bare.range().start();
        if let Some(&index) = self.nested_definitions.get(&start) {
            return index;
        }
        let index = self.reserve_nested();
        self.nested_definitions.insert(start, index);
        lower(self, index);
        index
    }

    /// Notes the value of a `const` statement before its names are bound, and gives its place among
    /// the constants.
    pub(super) fn note_constant(
        &mut self,
        statement: ast::LetStmt<'a>,
        definition: Option<u32>,
    ) -> u32 {
        self.push_constant(
            definition,
            if definition.is_some() { Source::Definition } else { Source::Whole(statement) },
        )
    }

    /// Notes a name that a pattern takes from the local constant at `whole`.
    pub(super) fn note_part(&mut self, whole: u32, entry: Entry<'a>) -> u32 {
        self.push_constant(None, Source::Part(whole, Box::new(entry)))
    }

    fn push_constant(&mut self, index: Option<u32>, source: Source<'a>) -> u32 {
        self.constants.push(LocalConstant { names_before: self.names.count(), index, source });
        self.constants.len() as u32 - 1
    }

    /// Asks for a local constant to be hoisted, and gives the index that it will have.
    pub(super) fn hoist(&mut self, constant: u32) -> u32 {
        let index =
            self.constants[constant as usize].index.unwrap_or_else(|| self.reserve_nested());
        *self.constants[constant as usize].index.insert(index)
    }

    /// Ends the scope of all but the first `kept` local constants, and makes an item of each that
    /// was asked for.
    pub(super) fn hoist_constants(&mut self, kept: usize) {
        while self.constants.len() > kept {
            let Some(LocalConstant { names_before, index: Some(index), source }) =
                self.constants.pop()
            else {
                continue;
            };
            self.names.truncate(names_before);
            match source {
                Source::Definition => {}
                Source::Whole(statement) => {
                    // The statement's attributes stay with the local.
                    self.nested_constant(
                        index,
                        &Parts { has_attributes: false, ..Parts::of(statement.node()) },
                    );
                }
                Source::Part(whole, entry) => {
                    let whole = self.hoist(whole);
                    self.nested_part(index, whole, &entry);
                }
            }
        }
    }

    /// A constant before the result of a plain factory. It is only an item, and no local.
    pub(super) fn leading_constant(&mut self, parts: &Parts<'a>) {
        let index = match parts.name.zip(self.named_definition(parts)) {
            Some((name, definition)) => self.local_definition(name, parts, definition),
            None => {
                let index = self.reserve_nested();
                self.nested_constant(index, parts);
                index
            }
        };
        if parts.name.is_some() {
            self.declare(parts.name, Resolution::Nested(index));
        }
        for entry in parts.pattern.into_iter().flat_map(entries) {
            let part = self.reserve_nested();
            self.nested_part(part, index, &entry);
            self.declare(Some(entry.local), Resolution::Nested(part));
        }
    }

    fn nested_constant(&mut self, index: u32, parts: &Parts<'a>) {
        let range = parts.node.range();
        let nesting = Nesting::Indexed(index);
        let outline = match parts.name {
            Some(name) => Outline { nesting, ..Outline::named(range, name, false) },
            None => Outline::unnamed(
                range,
                self.owner.name.clone(),
                parts.pattern.map_or(range, AstNode::range),
                nesting,
            ),
        };
        self.plain_item(outline, ItemKind::Constant, |builder| {
            builder.declaration_attributes(parts);
            builder.value(parts)
        });
    }

    fn nested_part(&mut self, index: u32, whole: u32, entry: &Entry<'a>) {
        let outline = Outline {
            nesting: Nesting::Indexed(index),
            ..Outline::named(entry.range, entry.local, false)
        };
        self.plain_item(outline, ItemKind::Constant, |builder| {
            let source = builder.alloc(Expr::Nested(whole), entry.range);
            Declaration::Value { ty: None, value: builder.part_of(source, entry) }
        });
    }
}
