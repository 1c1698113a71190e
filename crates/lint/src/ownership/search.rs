//! What happens to one owner along each path.

use catalyst_hir::ExprId;
use catalyst_mir::{
    Base, Block, Literal, LocalId, LocalKind, Operand, Place, Projection, Rvalue, ScopeId,
    ScopeKind, Statement, StatementKind, Terminator,
};
use catalyst_ty::{
    Head, Term, Ty,
    ownership::held_resource,
    signature::{Receiver, signature},
};

use super::{
    owners::{Owner, surely_holds},
    state::{Event, Findings, Reach, State, Status},
};
use crate::{
    LintKind, Route,
    callees::is_cleanup_name,
    paths::{Analysis, Condition, Context, Explorer, Facts},
    pointers::{Origin, holder, is_mutable_pointer, origin},
};

pub(super) struct Search<'a, 'db> {
    pub(super) context: Context<'db>,
    pub(super) owner: &'a Owner<'db>,
    presence: Condition<'db>,
    /// The temporaries that hold `undefined`, wholly or in part.
    undefined: Vec<LocalId>,
    /// The function belongs to the owner's type, and so may take a value of it apart.
    is_own_method: bool,
    pub(super) findings: Findings<'db>,
}

impl<'a, 'db> Search<'a, 'db> {
    pub(super) fn new(explorer: &mut Explorer<'db>, owner: &'a Owner<'db>) -> Self {
        let context = explorer.context;
        let Context { db, function, .. } = context;
        let is_receiver =
            owner.local.index() == 0 && signature(db, function).receiver == Some(Receiver::Value);
        let is_member =
            owner.ty.as_data(db).is_some_and(|(item, _)| function.parent(db) == Some(item));
        Search {
            context,
            owner,
            presence: explorer.conditions.presence(&owner.place()),
            undefined: Vec::new(),
            is_own_method: is_receiver || is_member,
            findings: Findings::default(),
        }
    }

    fn is_parameter(&self) -> bool {
        matches!(self.context.body[self.owner.local].kind, LocalKind::Parameter(_))
    }

    pub(super) fn start(&self) -> State {
        let Context { db, function, .. } = self.context;
        let mut state = State::default();
        if self.is_parameter() {
            self.fill(&mut state, None);
            if is_cleanup_name(function.name(db).as_bytes()) {
                state.status = Status::Shared;
            }
        }
        state
    }

    /// Gives the owner a new value.
    fn fill(&self, state: &mut State, value: Option<&Rvalue<'db>>) {
        let db = self.context.db;
        state.forget_heap();
        let is_wrapper = matches!(self.owner.ty.head(db), Head::Optional | Head::ErrorUnion);
        let is_null = |value| constant_of(value).is_some_and(|term| term.head(db) == Head::Null);
        // What is moved from another optional, or lies in a struct, may be known to be absent.
        let may_be_absent = is_wrapper
            && match value {
                Some(Rvalue::Call { .. } | Rvalue::Coerce(..)) | None => self.owner.field.is_some(),
                Some(_) => true,
            };
        state.status = match value {
            _ if self.owner.is_pointer => {
                state.point(self.owner.local, Some(Reach::Heap(None)));
                Status::Shared
            }
            Some(value) if is_null(value) => Status::Vacant,
            Some(value) if self.has_undefined(value) => Status::Shared,
            _ if may_be_absent || !surely_holds(db, self.owner.ty) => Status::Shared,
            _ => Status::Live,
        };
    }

    fn has_undefined(&self, value: &Rvalue<'db>) -> bool {
        let db = self.context.db;
        let is_undefined = |operand: &Operand<'db>| match operand {
            Operand::Constant(constant) => matches!(constant.value, Literal::Term(term)
                if [term].iter().chain(term.arguments(db)).any(|part| part.head(db) == Head::Undefined)),
            _ => operand
                .place()
                .and_then(Place::as_local)
                .is_some_and(|local| self.undefined.contains(&local)),
        };
        match value {
            Rvalue::Use(operand) | Rvalue::Repeat(operand) => is_undefined(operand),
            Rvalue::Aggregate(parts) => {
                parts.iter().any(|it| is_undefined(it) && held_resource(db, it.ty()).is_some())
            }
            _ => false,
        }
    }

    fn reach_of(&self, state: &State, place: &Place<'db>) -> Option<Reach> {
        let start = match place.base {
            Base::Local(local) if local == self.owner.local && !self.owner.is_pointer => {
                if self.owner.field.is_some() { Reach::Around } else { Reach::Whole }
            }
            Base::Deref(local, _) => state.pointee(local)?,
            Base::Local(_) | Base::Static(..) => return None,
        };
        place.path.iter().try_fold(start, |reach, step| match (reach, *step) {
            (_, Projection::Payload(_)) => Some(reach),
            (Reach::Around, Projection::Field(index)) if Some(index) == self.owner.field => {
                Some(Reach::Whole)
            }
            (Reach::Around, _) => None,
            _ => Some(self.inside(reach, place.ty)),
        })
    }

    /// The reach of a part that has this type.
    fn inside(&self, whole: Reach, ty: Ty<'db>) -> Reach {
        match whole {
            Reach::Data | Reach::Heap(_) => whole,
            _ if held_resource(self.context.db, ty).is_some() => Reach::Part,
            _ => Reach::Data,
        }
    }

    /// Reports a use of a place if it has been cleaned up.
    pub(super) fn note_use(&mut self, state: &State, reach: Reach, at: Event, is_borrowed: bool) {
        let cleanup = match (reach, state.status) {
            (Reach::Heap(Some(cleanup)), _)
            | (Reach::Whole | Reach::Part | Reach::Data, Status::Cleaned(cleanup)) => cleanup,
            _ => return,
        };
        let route = self.route(cleanup, at);
        let kind = LintKind::UseAfterCleanup {
            binding: self.owner.word,
            cleanup: cleanup.source,
            route,
            is_borrowed,
        };
        self.findings.lints.push(self.context.lint(at.source, kind));
    }

    /// Whether a local is a pointer that the source names.
    pub(super) fn is_named_borrower(&self, local: LocalId) -> bool {
        local != self.owner.local && self.context.word(local).is_some()
    }

    fn use_place(&mut self, state: &State, place: &Place<'db>, scope: ScopeId) -> Option<Reach> {
        let reach = self.reach_of(state, place)?;
        let is_borrowed = place.root().is_some_and(|root| self.is_named_borrower(root));
        self.note_use(state, reach, Event { source: place.source, scope }, is_borrowed);
        Some(reach)
    }

    /// The loop or the branch by which a cleanup comes before a later statement.
    pub(super) fn route(&self, cleanup: Event, later: Event) -> Option<Route> {
        let body = self.context.body;
        let holds_later = |scope| body.encloses(scope, later.scope);
        let mut around = body.ancestors(cleanup.scope);
        if later.source <= cleanup.source && self.deferral(later.scope).is_none() {
            let repeated =
                around.find(|&scope| body[scope].kind == ScopeKind::Loop && holds_later(scope))?;
            return Some(Route::NextTurn(body[repeated].source));
        }
        around.take_while(|&scope| !holds_later(scope)).find_map(|scope| match body[scope].kind {
            ScopeKind::Branch | ScopeKind::Comptime { .. } => {
                Some(Route::Branch(body[scope].source))
            }
            ScopeKind::Loop => Some(Route::Loop(body[scope].source)),
            ScopeKind::Block
            | ScopeKind::Defer(_)
            | ScopeKind::Final
            | ScopeKind::StateOperands => None,
        })
    }

    /// The `defer` that a scope is in and the owner is not, and whether a condition guards it
    /// there.
    pub(super) fn deferral(&self, scope: ScopeId) -> Option<(ScopeId, bool)> {
        let body = self.context.body;
        let mut is_guarded = false;
        for scope in
            body.ancestors(scope).take_while(|&scope| scope != body[self.owner.local].scope)
        {
            match body[scope].kind {
                ScopeKind::Defer(_) => return Some((scope, is_guarded)),
                ScopeKind::Branch | ScopeKind::Comptime { .. } | ScopeKind::Loop => {
                    is_guarded = true
                }
                ScopeKind::Block | ScopeKind::Final | ScopeKind::StateOperands => {}
            }
        }
        None
    }

    /// Notes that a statement cleans up or moves what has been moved. Only a `defer` can.
    pub(super) fn note_deferred_move(&mut self, moved: Event, at: Event) {
        let body = self.context.body;
        if let Some((defer, false)) = self.deferral(at.scope)
            && !body.encloses(defer, moved.scope)
        {
            self.findings.deferred_moves.push((moved.source, body[defer].source));
        }
    }

    /// Leaves the cleanup of a place to other code.
    pub(super) fn transfer(&mut self, state: &mut State, reach: Reach, at: Event) {
        if matches!(reach, Reach::Around | Reach::Whole | Reach::Part) {
            self.findings.is_taken_apart |= reach == Reach::Part;
            self.findings.note_release(at);
            if matches!(state.status, Status::Live | Status::Vacant) {
                state.status = Status::Shared;
            }
        }
    }

    /// Notes that a pointer is put where the search does not follow it.
    fn escape(&mut self, state: &mut State, reach: Reach, ty: Ty<'db>, at: Event) {
        self.findings.may_be_borrowed = true;
        if is_mutable_pointer(self.context.db, ty) {
            self.transfer(state, reach, at);
            if matches!((reach, state.status), (Reach::Around | Reach::Whole, Status::Cleaned(_))) {
                state.status = Status::Shared;
            }
        }
    }

    fn read(&mut self, state: &mut State, place: &Place<'db>, at: Event) {
        let Some(reach) = self.use_place(state, place, at.scope) else { return };
        let is_plain = place.ty.is_number() || place.ty == Term::BOOL;
        self.findings.may_be_borrowed |= !is_plain;
        if self.is_own_method && reach == Reach::Data && (self.is_parameter() || !is_plain) {
            self.transfer(state, Reach::Whole, at);
        }
    }

    /// Evaluates a value of a type, and gives what it points to.
    fn evaluate(
        &mut self,
        state: &mut State,
        value: &Rvalue<'db>,
        ty: Ty<'db>,
        at: Event,
    ) -> Option<Reach> {
        let db = self.context.db;
        match value {
            Rvalue::Call { function, arguments, .. } => {
                return self.call(state, Some(*function), arguments, ty, at);
            }
            Rvalue::CallPointer(_, arguments) => return self.call(state, None, arguments, ty, at),
            Rvalue::Use(Operand::Move(place))
                if let Some(reach) = self.use_place(state, place, at.scope) =>
            {
                if let Status::Moved(moved) = state.status {
                    self.note_deferred_move(moved, at);
                }
                self.transfer(state, reach, at);
                state.forget_heap();
                state.status =
                    if reach == Reach::Whole { Status::Moved(at) } else { Status::Vacant };
            }
            Rvalue::Use(Operand::Take(place))
                if let Some(reach) = self.use_place(state, place, at.scope) =>
            {
                self.transfer(state, reach, at);
            }
            Rvalue::HoldsPayload(place) if self.reach_of(state, place) == Some(Reach::Whole) => {}
            Rvalue::Length(place)
            | Rvalue::ElementAddress(place, _)
            | Rvalue::Slice { sequence: place, .. }
                if place.ty.head(db) == Head::Array => {}
            Rvalue::AddressOf(place) => {
                if let Some(local) = holder(place)
                    && let Some(reach) = state.pointee(local)
                {
                    self.escape(state, reach, place.ty, at);
                    if is_mutable_pointer(db, ty) {
                        state.point(local, None);
                    }
                }
            }
            Rvalue::Aggregate(_) | Rvalue::Repeat(_) | Rvalue::Variant(..) => {
                value.for_each_place(|place| {
                    if let Some(reach) = holder(place).and_then(|local| state.pointee(local)) {
                        self.escape(state, reach, place.ty, at);
                    }
                })
            }
            _ => value.for_each_place(|place| self.read(state, place, at)),
        }
        let element =
            |sequence: Ty<'db>| sequence.arguments(db).last().copied().unwrap_or(Term::ERROR);
        match origin(db, value)? {
            Origin::Address(place) => self.reach_of(state, place),
            Origin::Elements(array) => {
                Some(self.inside(self.reach_of(state, array)?, element(array.ty)))
            }
            Origin::Copy(local) => state.pointee(local),
            Origin::Within(slice) => Some(self.inside(state.pointee(slice)?, element(ty))),
        }
    }

    fn assign(&mut self, state: &mut State, place: &Place<'db>, value: &Rvalue<'db>, at: Event) {
        let pointee = self.evaluate(state, value, place.ty, at);
        match (place.as_local(), pointee) {
            (Some(local), _) if local == self.owner.local && self.owner.is_pointer => {
                self.fill(state, Some(value))
            }
            (Some(local), _) => state.point(local, pointee),
            (None, Some(reach)) => self.escape(state, reach, place.ty, at),
            (None, None) => {}
        }
        match self.reach_of(state, place) {
            Some(reach @ (Reach::Whole | Reach::Around)) => {
                match state.status {
                    Status::Live if reach == Reach::Whole => {
                        self.findings.overwrites.push(at.source)
                    }
                    Status::Moved(moved) => self.findings.refilled.push(moved.source),
                    _ => {}
                }
                self.findings.is_reassigned = true;
                self.fill(state, Some(value));
            }
            Some(Reach::Part) if matches!(state.status, Status::Cleaned(_)) => {
                state.status = Status::Shared
            }
            Some(Reach::Part | Reach::Data | Reach::Heap(_)) => {
                _ = self.use_place(state, place, at.scope)
            }
            None => {}
        }
    }

    fn end_life(&mut self, state: &mut State, exit: Option<ExprId>) {
        if state.status == Status::Live {
            self.findings.leaks.push(exit);
        }
        let scope = self.context.body[self.owner.local].scope;
        self.findings.may_be_borrowed |=
            state.borrowers.iter().any(|&(it, _)| self.context.body[it].scope < scope);
        state.status = Status::Vacant;
        state.borrowers.retain(|&(_, reach)| matches!(reach, Reach::Heap(Some(_))));
    }
}

fn constant_of<'db>(value: &Rvalue<'db>) -> Option<Term<'db>> {
    match value {
        Rvalue::Use(Operand::Constant(constant)) if let Literal::Term(term) = constant.value => {
            Some(term)
        }
        _ => None,
    }
}

impl<'db> Analysis<'db> for Search<'_, 'db> {
    type State = State;

    fn arrive(&mut self, state: &mut State, scope: ScopeId, exit: Option<ExprId>) {
        if !self.context.is_alive(self.owner.local, scope) {
            self.end_life(state, exit);
        }
        state.borrowers.retain(|&(local, _)| self.context.is_alive(local, scope));
    }

    fn statement(&mut self, state: &mut State, statement: &'db Statement<'db>, _: &'db Block<'db>) {
        let at = Event { source: statement.source, scope: statement.scope };
        match statement.kind {
            StatementKind::Init(local, ref value) => {
                let declared = &self.context.body[local];
                let pointee = self.evaluate(state, value, declared.ty, at);
                // A temporary that was only made for this statement would keep equal paths apart.
                if !matches!(
                    value,
                    Rvalue::Length(_) | Rvalue::HoldsPayload(_) | Rvalue::ElementAddress(..)
                ) {
                    value.for_each_place(|place| {
                        let is_temporary =
                            |&it: &LocalId| self.context.body[it].kind == LocalKind::Temporary;
                        place
                            .as_local()
                            .filter(is_temporary)
                            .into_iter()
                            .for_each(|it| state.point(it, None));
                    });
                }
                state.point(local, pointee);
                if local == self.owner.local {
                    self.end_life(state, None);
                    self.fill(state, Some(value));
                } else if self.has_undefined(value) && !self.undefined.contains(&local) {
                    self.undefined.push(local);
                }
            }
            StatementKind::Assign(ref place, ref value) => self.assign(state, place, value, at),
            StatementKind::Discard(ref value) => {
                value.place().into_iter().for_each(|it| self.read(state, it, at))
            }
            StatementKind::CheckIndex(..)
            | StatementKind::CheckPresent(_)
            | StatementKind::Defer(_) => {}
        }
    }

    fn terminator(&mut self, state: &mut State, block: &'db Block<'db>, exit: Option<ExprId>) {
        let at = Event { source: block.source, scope: block.scope };
        block.terminator.for_each_use(|place| self.read(state, place, at));
        let Terminator::Return(ref result) = block.terminator else { return };
        if let Some(reach) = result.place().and_then(holder).and_then(|local| state.pointee(local))
        {
            if matches!(reach, Reach::Heap(_)) {
                self.note_use(
                    state,
                    reach,
                    Event { source: exit.unwrap_or(block.source), ..at },
                    true,
                );
            }
            self.escape(state, reach, result.ty(), at);
        }
        self.end_life(state, exit);
    }

    fn refine(&mut self, state: &mut State, facts: &Facts<'db>) {
        if state.status == Status::Live && facts.decide(&self.presence) == Some(false) {
            state.status = Status::Vacant;
        }
    }
}
