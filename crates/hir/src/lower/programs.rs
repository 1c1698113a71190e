//! The members of programs and interfaces that are no functions.

use catalyst_syntax::ast::{self, AstNode};

use super::{FileLowering, Outline, fields};
use crate::{Declaration, Item, ItemKind};

impl<'db, 'a> FileLowering<'db, 'a> {
    pub(super) fn record(&mut self, record: ast::RecordDecl<'a>, owner: Item<'db>) -> Option<Item<'db>> {
        let outline = Outline::new(record.range(), record.name()?, ItemKind::Struct, true);
        Some(self.item(&outline, Some(owner), |code| Declaration::Data { fields: fields(code, record.fields()) }))
    }

    pub(super) fn state(&mut self, state: ast::StateDecl<'a>, owner: Item<'db>) -> Option<Item<'db>> {
        let outline = Outline::new(state.range(), state.name()?, ItemKind::State, true);
        Some(self.item(&outline, Some(owner), |code| match state.is_mapping() {
            true => Declaration::State { key: Some(code.expr(state.first())), value: code.expr(state.second()) },
            false => Declaration::State { key: None, value: code.expr(state.first()) },
        }))
    }
}
