//! Results that point into the frame of the function that returns them.

use std::collections::BTreeMap;

use catalyst_hir::ExprId;
use catalyst_mir::{
    Base, Block, LocalId, LocalKind, Place, Rvalue, ScopeId, Statement, StatementKind, Terminator,
};
use catalyst_ty::{Head, Term, Ty, fields::fields};

use crate::{
    Lint, LintKind,
    paths::{Analysis, Context, Explorer},
    pointers::{Origin, holder, origin},
};

pub(crate) fn lint<'db>(explorer: &mut Explorer<'db>, lints: &mut Vec<Lint<'db>>) {
    let context = explorer.context;
    let mut lent = vec![false; context.body.locals.len()];
    for statement in context.body.blocks.iter().flat_map(|block| &block.statements) {
        if let StatementKind::Init(_, value) | StatementKind::Assign(_, value) = &statement.kind
            && let Some(Origin::Address(place) | Origin::Elements(place)) =
                origin(context.db, value)
            && let Base::Local(local) = place.base
        {
            lent[local.index()] = true;
        }
    }
    explorer.run(&mut Search { context, lent, lints }, State::default());
}

/// An address in the frame.
#[derive(Clone, Copy, PartialEq)]
struct Borrow {
    local: LocalId,
    source: ExprId,
}

#[derive(Clone, Default, PartialEq)]
struct State {
    /// The locals that are, or hold, a pointer into the frame.
    pointers: BTreeMap<LocalId, Borrow>,
    /// The `return` whose dangling result waits for deferred actions.
    returned: Option<ExprId>,
}

struct Search<'a, 'db> {
    context: Context<'db>,
    /// Whether each local has its address taken. Then it could change unseen.
    lent: Vec<bool>,
    lints: &'a mut Vec<Lint<'db>>,
}

impl<'db> Search<'_, 'db> {
    /// Nothing can be read through a pointer to such a value.
    fn is_empty(&self, ty: Ty<'db>) -> bool {
        let db = self.context.db;
        match ty.view(db) {
            (Head::Data(item), _) => fields(db, item).list.is_empty(),
            (Head::Array, &[length, _]) => {
                length.as_integer(db).is_some_and(|it| it.magnitude() == 0)
            }
            _ => ty == Term::VOID,
        }
    }

    fn borrow(&self, state: &State, value: &Rvalue<'db>, source: ExprId) -> Option<Borrow> {
        let held = |place: &Place<'db>| state.pointers.get(&holder(place)?).copied();
        match (origin(self.context.db, value), value) {
            (Some(Origin::Address(place) | Origin::Elements(place)), _) => match place.base {
                Base::Local(local) => {
                    (!self.is_empty(place.ty)).then_some(Borrow { local, source })
                }
                Base::Deref(pointer, _) => state.pointers.get(&pointer).copied(),
                Base::Static(..) => None,
            },
            (Some(Origin::Copy(local) | Origin::Within(local)), _) => {
                state.pointers.get(&local).copied()
            }
            (None, Rvalue::Aggregate(parts)) => parts.iter().find_map(|part| held(part.place()?)),
            (None, _) => None,
        }
    }
}

impl<'db> Analysis<'db> for Search<'_, 'db> {
    type State = State;

    fn arrive(&mut self, state: &mut State, scope: ScopeId, _: Option<ExprId>) {
        state.pointers.retain(|&local, _| self.context.is_alive(local, scope));
    }

    fn statement(
        &mut self,
        state: &mut State,
        statement: &'db Statement<'db>,
        block: &'db Block<'db>,
    ) {
        let (local, value) = match &statement.kind {
            StatementKind::Init(local, value) => (*local, Some(value)),
            StatementKind::Assign(place, value) if let Base::Local(local) = place.base => {
                (local, place.path.is_empty().then_some(value))
            }
            _ => return,
        };
        let borrow = value.and_then(|value| self.borrow(state, value, statement.source));
        match borrow.filter(|_| !self.lent[local.index()]) {
            Some(borrow) => state.pointers.insert(local, borrow),
            None => state.pointers.remove(&local),
        };
        if self.context.body[local].kind == LocalKind::Result {
            state.returned = borrow.map(|_| block.source);
        }
    }

    fn terminator(&mut self, state: &mut State, block: &'db Block<'db>, _: Option<ExprId>) {
        if let Terminator::Return(result) = &block.terminator
            && let Some(borrow) =
                result.place().and_then(holder).and_then(|it| state.pointers.get(&it))
        {
            let kind = LintKind::DanglingPointer {
                binding: self.context.word(borrow.local),
                borrow: borrow.source,
            };
            self.lints.push(self.context.lint(state.returned.unwrap_or(block.source), kind));
        }
    }
}
