//! `@name` and `@name(arguments)`.

use super::{Parser, UNPAIRED};
use crate::SyntaxKind::*;

impl Parser<'_> {
    /// The first token from `index` on that is not part of an attribute.
    pub(super) fn past_attributes(&self, mut index: usize) -> usize {
        while self.lexemes[index].kind == At && self.kind_after(index) == Ident {
            index = self.following(index);
            while self.kind_after(index) == Dot {
                index = self.following(self.following(index));
            }
            if self.kind_after(index) == LParen && self.partners[self.following(index)] != UNPAIRED
            {
                index = self.partners[self.following(index)] as usize;
            }
            index = self.following(index);
        }
        index
    }

    /// Any number of attributes. Each may end its line.
    #[inline]
    pub(super) fn attributes(&mut self) {
        while self.at(At) {
            self.node(Attribute, Self::attribute);
        }
    }

    fn attribute(&mut self) {
        self.bump();
        if self.at_line_start() || !self.at(Ident) {
            return self.expected("the name of an attribute");
        }
        let checkpoint = self.checkpoint();
        self.node(NameRef, Self::bump);
        let after_name = self.position;
        while self.at(Dot) && !self.at_line_start() {
            self.field_suffix();
        }
        if self.position != after_name {
            self.wrap(checkpoint, PostfixExpr);
        }
        if self.at(LParen) && !self.at_line_start() {
            self.arguments();
        }
    }

    /// Attributes and the type that they stand before.
    pub(super) fn attributed_expression(&mut self) {
        self.node(AttributedExpr, |p| {
            p.attributes();
            let is_definition = matches!(p.current(), StructKw | EnumKw | ErrorKw | ContractKw);
            if is_definition || p.at_expression() {
                p.nested(Self::prefix);
            } else {
                let help = "`@` starts an attribute, which stands before a declaration or a type";
                p.expected_with_help("a type", help);
            }
        });
    }
}
