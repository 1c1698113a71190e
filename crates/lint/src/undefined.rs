//! Reads of a local that is still `undefined`.

use catalyst_hir::ExprId;
use catalyst_mir::{
    Base, Block, Literal, LocalId, Operand, Place, Projection, Rvalue, ScopeId, ScopeKind,
    Statement, StatementKind,
};
use catalyst_ty::{Db, Head};

use crate::{
    Lint, LintKind,
    paths::{Analysis, Context, Explorer},
};

pub(crate) fn lint<'db>(explorer: &mut Explorer<'db>, lints: &mut Vec<Lint<'db>>) {
    let context = explorer.context;
    let body = context.body;
    let statements = body.blocks.iter().flat_map(|block| &block.statements);
    let mut locals: Vec<LocalId> =
        statements.filter_map(|it| made_undefined(context.db, it)).collect();
    locals.sort_unstable();
    locals.dedup();
    for local in locals {
        let Some(binding) = context.word(local) else { continue };
        let mut search = Search { context, local, reads: Vec::new(), writes: Vec::new() };
        explorer.run(&mut search, State::default());
        search.writes.sort_unstable();
        search.writes.dedup();
        for &(read, scope) in &search.reads {
            // The author may know that a loop takes a turn, or which turn comes first.
            let is_in_loop = |&(_, written): &(ExprId, ScopeId)| {
                let mut around = body.ancestors(written).take_while(|&it| it != body[local].scope);
                let is_always = |it| body.encloses(it, scope) && body.encloses(written, scope);
                around.any(|it| body[it].kind == ScopeKind::Loop && !is_always(it))
            };
            if !search.writes.iter().any(is_in_loop) {
                let assignment =
                    search.writes.first().map(|&(source, _)| source).filter(|&it| it < read);
                lints.push(context.lint(read, LintKind::UndefinedRead { binding, assignment }));
            }
        }
    }
}

fn made_undefined<'db>(db: &'db dyn Db, statement: &Statement<'db>) -> Option<LocalId> {
    let (StatementKind::Init(_, value) | StatementKind::Assign(_, value)) = &statement.kind else {
        return None;
    };
    let Rvalue::Use(Operand::Constant(constant)) = value else { return None };
    let is_undefined =
        matches!(constant.value, Literal::Term(term) if term.head(db) == Head::Undefined);
    statement.kind.overwritten().filter(|_| is_undefined)
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    /// It has a value, or may have.
    #[default]
    Defined,
    /// Only the fields whose bits are set have been written.
    Undefined(u64),
}

struct Search<'db> {
    context: Context<'db>,
    local: LocalId,
    reads: Vec<(ExprId, ScopeId)>,
    writes: Vec<(ExprId, ScopeId)>,
}

fn field_bit(place: &Place<'_>) -> Option<u64> {
    if let [Projection::Field(index), ..] = place.path[..] { 1u64.checked_shl(index) } else { None }
}

impl<'db> Search<'db> {
    fn read(&mut self, state: &mut State, place: &Place<'db>, scope: ScopeId) {
        if let State::Undefined(written) = *state
            && place.root() == Some(self.local)
            && (written == 0 || field_bit(place).is_some_and(|bit| written & bit == 0))
        {
            self.reads.push((place.source, scope));
            *state = State::Defined;
        }
    }

    /// Notes that a place is written, or may be through a pointer. To find a place behind a pointer
    /// is to read that pointer.
    fn write(&mut self, state: &mut State, place: &Place<'db>, statement: &Statement<'db>) {
        if place.base != Base::Local(self.local) {
            return self.read(state, place, statement.scope);
        }
        self.writes.push((statement.source, statement.scope));
        *state = match (*state, field_bit(place)) {
            (State::Undefined(written), Some(bit)) => State::Undefined(written | bit),
            _ => State::Defined,
        };
    }

    fn evaluate(&mut self, state: &mut State, value: &Rvalue<'db>, statement: &Statement<'db>) {
        let is_array = |place: &Place<'db>| place.ty.head(self.context.db) == Head::Array;
        match value {
            Rvalue::AddressOf(place) => self.write(state, place, statement),
            Rvalue::Slice { sequence, .. } if is_array(sequence) => {
                self.write(state, sequence, statement)
            }
            Rvalue::Length(place) if is_array(place) => {}
            _ => value.for_each_place(|place| self.read(state, place, statement.scope)),
        }
    }
}

impl<'db> Analysis<'db> for Search<'db> {
    type State = State;

    fn arrive(&mut self, state: &mut State, scope: ScopeId, _: Option<ExprId>) {
        if !self.context.is_alive(self.local, scope) {
            *state = State::Defined;
        }
    }

    fn statement(&mut self, state: &mut State, statement: &'db Statement<'db>, _: &'db Block<'db>) {
        if made_undefined(self.context.db, statement) == Some(self.local) {
            // A pointer that was taken earlier could write it from here on.
            let is_new =
                matches!(statement.kind, StatementKind::Init(..)) || self.writes.is_empty();
            *state = if is_new { State::Undefined(0) } else { State::Defined };
            return;
        }
        match &statement.kind {
            StatementKind::Init(local, value) => {
                self.evaluate(state, value, statement);
                if *local == self.local {
                    *state = State::Defined;
                }
            }
            StatementKind::Assign(place, value) => {
                self.evaluate(state, value, statement);
                self.write(state, place, statement);
            }
            StatementKind::CheckPresent(place) => self.read(state, place, statement.scope),
            StatementKind::Discard(_) | StatementKind::CheckIndex(..) | StatementKind::Defer(_) => {
            }
        }
    }

    fn terminator(&mut self, state: &mut State, block: &'db Block<'db>, _: Option<ExprId>) {
        block.terminator.for_each_use(|place| self.read(state, place, block.scope));
    }
}
