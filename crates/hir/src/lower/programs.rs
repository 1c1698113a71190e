//! Programs and interfaces, and their members that are no functions.

use catalyst_syntax::ast::{self, AstNode, Parts};

use super::{code_builder::CodeBuilder, drafts::Outline};
use crate::{Declaration, ItemKind};

impl<'a> CodeBuilder<'a> {
    pub(super) fn program(
        &mut self,
        outline: Outline<'a>,
        program: ast::ProgramDef<'a>,
        constant: &Parts<'a>,
    ) {
        let item = self.open(
            outline,
            if program.is_interface() { ItemKind::Interface } else { ItemKind::Program },
            0,
        );
        self.declaration_attributes(constant);
        let declaration =
            Declaration::Program { interfaces: self.optional_expr(program.interfaces()) };
        let draft = self.draft(&item, declaration);
        self.members(program.members());
        self.close(item, draft);
    }

    pub(super) fn record(&mut self, record: ast::RecordDecl<'a>) {
        let Some(name) = record.name() else { return };
        self.plain_item(Outline::named(record.range(), name, true), ItemKind::Struct, |builder| {
            Declaration::Data { fields: builder.fields(record.fields()) }
        });
    }

    pub(super) fn state(&mut self, state: ast::StateDecl<'a>) {
        let Some(name) = state.name() else { return };
        self.plain_item(Outline::named(state.range(), name, true), ItemKind::State, |builder| {
            let first = builder.expr(state.first());
            match state.is_mapping() {
                true => {
                    Declaration::State { key: Some(first), value: builder.expr(state.second()) }
                }
                false => Declaration::State { key: None, value: first },
            }
        });
    }
}
