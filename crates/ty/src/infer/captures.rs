//! Definitions that name the variables of the factory around them.
//!
//! A definition makes one type for each set of the factory's arguments. So a variable that it names
//! has the value that it had when the factory, run with those arguments, first came to the
//! definition.

use catalyst_hir::{BindingId, Expr, ExprId, Item, Nesting, inner_items};

use super::{Checker, Expect, Phase, defining_body, meaning::Meaning};
use crate::{
    Db, Head, Term,
    evaluation::Request,
    factory::is_executed,
    generics::generics,
    problem::{NotComptime, ProblemKind},
    typed::NodeKind,
};

impl<'db> Checker<'db> {
    /// In the factory: reports to the compiler each variable that a definition names. The requests
    /// go before the statement that has the definition.
    pub(super) fn capture_for(&mut self, expr: ExprId, definition: Item<'db>) {
        if self.phase != Phase::Evaluated
            || self.function.is_none()
            || definition.parent(self.db) != Some(self.item)
        {
            return;
        }
        for binding in captured_bindings(self.db, definition) {
            let meaning = self.local_name(expr, binding);
            let meaning = self.realized(expr, meaning, Expect::Nothing);
            let value = self.value(expr, meaning);
            let key = key(self.db, definition, binding);
            let request = self.request(expr, Request::Capture, key, vec![value], Term::VOID);
            self.pending_captures.push(request);
        }
    }

    /// In the definition: the value of such a variable.
    pub(super) fn captured(
        &mut self,
        expr: ExprId,
        binding: BindingId,
        levels: u32,
    ) -> Meaning<'db> {
        let db = self.db;
        let definition = ancestor(db, self.item, levels - 1);
        let Some((definition, factory)) =
            definition.zip(ancestor(db, self.item, levels)).filter(|it| is_executed(db, it.1))
        else {
            return self.reject(expr, ProblemKind::NotComptime(NotComptime::RuntimeValue));
        };
        let key = key(db, definition, binding);
        let captured_type = |kind: &NodeKind<'db>| match *kind {
            NodeKind::Call { function, .. } => match function.view(db) {
                (Head::Request(Request::Capture), &[captured, _, ty]) if captured == key => {
                    Some(ty)
                }
                _ => None,
            },
            _ => None,
        };
        let body = defining_body(db, factory);
        let Some(ty) =
            body.and_then(|body| body.nodes.iter().find_map(|node| captured_type(&node.kind)))
        else {
            return Meaning::Error;
        };
        let function = Term::new(db, Head::Function(factory), &generics(db, factory).identity);
        let value = Term::new(db, Head::Captured, &[Term::new(db, Head::Call, &[function]), key]);
        self.comptime_mentions += 1;
        Meaning::Value(self.constant_node(expr, value, ty))
    }
}

fn ancestor<'db>(db: &'db dyn Db, item: Item<'db>, levels: u32) -> Option<Item<'db>> {
    std::iter::successors(Some(item), |inner| inner.parent(db)).nth(levels as usize)
}

fn key<'db>(db: &'db dyn Db, definition: Item<'db>, binding: BindingId) -> Term<'db> {
    let index = if let Nesting::Indexed(index) = definition.header(db).nesting { index } else { 0 };
    Term::count(db, u64::from(index) << 16 ^ u64::from(binding.into_raw().into_u32()))
}

/// The variables of its parent that a definition, or anything inside it, names.
fn captured_bindings<'db>(db: &'db dyn Db, definition: Item<'db>) -> Vec<BindingId> {
    let top_level = std::iter::successors(Some(definition), |inner| inner.parent(db))
        .last()
        .unwrap_or(definition);
    let mut bindings = Vec::new();
    for &item in inner_items(db, top_level) {
        let codes = [Some(&item.header(db).code), item.body(db).map(|body| &body.code)];
        for expr in codes.into_iter().flatten().flat_map(|code| code.exprs.values()) {
            if let Expr::Captured { binding, levels } = *expr
                && ancestor(db, item, levels - 1) == Some(definition)
                && !bindings.contains(&binding)
            {
                bindings.push(binding);
            }
        }
    }
    bindings
}
