//! Where calls and final code stand in a body, and that each record and future is used once.
//!
//! A circuit runs both sides of every branch. So these rules read the blocks in the order of the
//! source, reachable or not, and ask the scopes whether code is conditional.

mod resources;

use catalyst_hir::{ExprId, Item};
use catalyst_ty::{
    Db, Head, Term,
    problem::Problem,
    programs::{
        LedgerNode, ProgramProblem, calls_programs, enclosing, is_entry_point, is_final, own_state,
    },
};
use rustc_hash::FxHashSet;

use self::resources::{Held, Kind, Resources};
use crate::{
    Body, Exit, LocalId, LocalKind, Operand, Rvalue, ScopeId, ScopeKind, Statement, StatementKind,
    Terminator,
};

/// `is_well_typed` is false if what was meant to use a future may be in an expression that is
/// wrong.
pub(crate) fn check_ledger<'db>(
    db: &'db dyn Db,
    function: Item<'db>,
    body: &Body<'db>,
    is_well_typed: bool,
    problems: &mut Vec<Problem<'db>>,
) {
    let mut flow = Flow {
        db,
        function,
        body,
        contexts: contexts(body, is_final(db, function)),
        resources: Resources::new(db, function),
        chosen: FxHashSet::default(),
        exit: None,
    };
    flow.hold_parameters();
    for block in &body.blocks {
        block.statements.iter().for_each(|statement| flow.statement(statement));
        flow.terminator(&block.terminator, block.source, block.scope);
    }
    if is_well_typed {
        flow.resources.report_unused();
    }
    problems.append(&mut flow.resources.problems);
}

#[derive(Clone, Copy)]
struct Context {
    is_final: bool,
    is_conditional: bool,
}

/// The context of each scope.
fn contexts(body: &Body<'_>, is_final: bool) -> Vec<Context> {
    let mut contexts: Vec<Context> = Vec::with_capacity(body.scopes.len());
    for scope in &body.scopes {
        let outer = scope
            .parent
            .map_or(Context { is_final, is_conditional: false }, |it| contexts[it.index()]);
        contexts.push(match scope.kind {
            ScopeKind::Block | ScopeKind::Comptime { holds: true, .. } => outer,
            ScopeKind::Branch
            | ScopeKind::Loop
            | ScopeKind::Defer(_)
            | ScopeKind::Comptime { holds: false, .. } => Context { is_conditional: true, ..outer },
            // What misplaced state is given is misplaced for the same reason, and needs no report.
            ScopeKind::Final | ScopeKind::StateOperands => Context { is_final: true, ..outer },
        });
    }
    contexts
}

struct Flow<'a, 'db> {
    db: &'db dyn Db,
    function: Item<'db>,
    body: &'a Body<'db>,
    contexts: Vec<Context>,
    resources: Resources<'db>,
    /// The locals that a branch of a choice has given a value.
    chosen: FxHashSet<LocalId>,
    /// The first `return` or `try` so far. What follows it does not always happen.
    exit: Option<ExprId>,
}

impl<'db> Flow<'_, 'db> {
    /// A `final fn` that is handed a future takes on the duty to run it.
    fn hold_parameters(&mut self) {
        let declared = self
            .function
            .header(self.db)
            .parameters
            .iter()
            .filter(|parameter| !parameter.is_comptime);
        for (index, (declared, local)) in (0..).zip(declared.zip(&self.body.locals)) {
            if is_final(self.db, self.function) && local.ty == Term::FINAL {
                let future =
                    self.resources.create(Kind::Called, self.function.header_site(declared.word));
                self.resources.hold(LocalId(index), Some(future));
            }
        }
    }

    fn statement(&mut self, statement: &Statement<'db>) {
        let body = self.body;
        match &statement.kind {
            &StatementKind::Init(local, ref value) => {
                let held = self.rvalue(value, body[local].ty, statement);
                match self.choice_around(statement.scope, local) {
                    _ if body[local].kind == LocalKind::Result => {
                        self.resources.pass_on(held, statement.source)
                    }
                    // A choice uses the value of each branch, and a future that it gives is a new
                    // one.
                    Some(choice) => {
                        self.resources.pass_on(held, statement.source);
                        if self.chosen.insert(local) {
                            let future =
                                self.resources.future_in(body[local].ty, Kind::Written, choice);
                            self.resources.hold(local, future);
                        }
                    }
                    None if body[local].kind == LocalKind::Temporary => {
                        self.resources.hold_early(local, held)
                    }
                    None => self.resources.hold(local, held),
                }
            }
            StatementKind::Assign(place, value) => {
                let held = self.rvalue(value, place.ty, statement);
                match (place.as_local(), value) {
                    (Some(local), _) => self.resources.hold(local, held),
                    (None, Rvalue::Use(operand)) => self.resources.pass_on(held, operand.source()),
                    (None, _) => self.resources.pass_on(held, statement.source),
                }
            }
            // Only a statement of a block drops its value without using it.
            StatementKind::Discard(value) if body[statement.scope].kind != ScopeKind::Block => {
                self.use_operand(value)
            }
            StatementKind::Discard(_)
            | StatementKind::CheckIndex(..)
            | StatementKind::CheckPresent(_)
            | StatementKind::Defer(_) => {}
        }
    }

    /// The outermost choice that lies between a local and a scope in which it is given its value.
    fn choice_around(&self, scope: ScopeId, local: LocalId) -> Option<ExprId> {
        let body = self.body;
        let between = body.ancestors(scope).take_while(|&scope| scope != body[local].scope);
        let is_choice = |&scope: &ScopeId| {
            matches!(body[scope].kind, ScopeKind::Branch | ScopeKind::Comptime { .. })
        };
        between.filter(is_choice).last().map(|scope| body[scope].source)
    }

    fn terminator(&mut self, terminator: &Terminator<'db>, source: ExprId, scope: ScopeId) {
        match terminator {
            Terminator::Return(result) => {
                self.use_operand(result);
                self.exit.get_or_insert(source);
            }
            Terminator::EnterDefer(_, Exit::Return | Exit::Fail) => {
                _ = self.exit.get_or_insert(source)
            }
            Terminator::Final { captures, result, .. } => {
                for capture in captures {
                    let held = self.resources.in_operand(&capture.value);
                    self.resources.hold(capture.local, held);
                }
                if self.contexts[scope.index()].is_final {
                    return self.resources.report(source, ProgramProblem::NotInFinalCode);
                }
                let future = self.resources.future_in(Term::FINAL, Kind::Written, source);
                self.resources.hold(*result, future);
            }
            Terminator::Goto(_)
            | Terminator::Branch { .. }
            | Terminator::Comptime { .. }
            | Terminator::Switch { .. }
            | Terminator::EnterDefer(_, Exit::Break | Exit::Continue | Exit::Onward)
            | Terminator::LeaveDefer(_)
            | Terminator::LeaveFinal
            | Terminator::Unreachable => {}
        }
    }

    fn use_operand(&mut self, operand: &Operand<'db>) {
        let held = self.resources.in_operand(operand);
        self.resources.pass_on(held, operand.source());
    }

    /// Checks a computation of type `ty`, and gives the resource that its value is.
    fn rvalue(&mut self, value: &Rvalue<'db>, ty: Term<'db>, at: &Statement<'db>) -> Option<Held> {
        let db = self.db;
        let named = match value {
            Rvalue::Use(operand) => return self.resources.in_operand(operand),
            Rvalue::Ledger(operation, operands) => {
                return self.ledger(*operation, operands, ty, at);
            }
            Rvalue::Call { function, .. } | Rvalue::FunctionPointer(function, _) => {
                Some(function.head(db))
            }
            _ => None,
        };
        let callee = if let Some(Head::Function(callee)) = named { Some(callee) } else { None };
        if let Rvalue::Call { arguments, .. } = value
            && callee.is_some_and(|callee| is_entry_point(db, callee) && calls_programs(db, callee))
        {
            return self.program_call(arguments, Kind::Written, ty, at);
        }
        let final_callee = callee.filter(|&callee| is_final(db, callee));
        final_callee.into_iter().for_each(|callee| self.check_final_call(callee, at));
        value.for_each_place(|place| match self.resources.in_place(place) {
            Some(future) if final_callee.is_some() && self.resources.is_future(future) => {
                self.run(future, place.source, at.scope)
            }
            held => self.resources.pass_on(held, place.source),
        });
        let is_call = matches!(value, Rvalue::Call { .. } | Rvalue::CallPointer(..));
        is_call.then(|| self.resources.future_in(ty, Kind::Written, at.source))?
    }

    fn check_final_call(&mut self, callee: Item<'db>, at: &Statement<'db>) {
        let db = self.db;
        if !self.contexts[at.scope.index()].is_final {
            return self.resources.report(at.source, ProgramProblem::FinalOnly(Some(callee)));
        }
        // A `final fn` outside any program passes the question on to its own callers.
        let program = enclosing(db, self.function);
        let is_decided =
            enclosing(db, callee).is_none() && (program.is_some() || !is_final(db, self.function));
        if is_decided
            && let Some(&state) =
                own_state(db, callee).iter().find(|state| state.parent(db) != program)
        {
            self.resources.report(at.source, ProgramProblem::ForeignFinalCode(state));
        }
    }

    /// A call to another program, or to an entry point of this one that makes such a call.
    fn program_call(
        &mut self,
        arguments: &[Operand<'db>],
        future: Kind,
        ty: Term<'db>,
        at: &Statement<'db>,
    ) -> Option<Held> {
        let context = self.contexts[at.scope.index()];
        let is_in_entry_point = is_entry_point(self.db, self.function);
        let is_misplaced = context.is_final || context.is_conditional || !is_in_entry_point;
        if !is_misplaced {
            arguments.iter().for_each(|argument| self.resources.spend(argument));
        }
        if is_misplaced || self.exit.is_some() {
            let exit =
                self.exit.filter(|_| !is_misplaced).map(|exit| self.function.body_site(exit));
            self.resources
                .report(at.source, ProgramProblem::CallPosition { is_in_entry_point, exit });
            return None;
        }
        self.resources.future_in(ty, future, at.source)
    }

    fn ledger(
        &mut self,
        operation: LedgerNode<'db>,
        operands: &[Operand<'db>],
        ty: Term<'db>,
        at: &Statement<'db>,
    ) -> Option<Held> {
        let in_final_code = self.contexts[at.scope.index()].is_final;
        let problem = match operation {
            LedgerNode::Call(_) | LedgerNode::DynamicCall(_) => {
                return self.program_call(operands, Kind::Called, ty, at);
            }
            LedgerNode::EraseRecord => return self.resources.in_operand(operands.first()?),
            // A block can be handed them, as it is made where they are known.
            LedgerNode::Caller | LedgerNode::Signer => {
                is_final(self.db, self.function).then_some(ProgramProblem::NotInFinalCode)
            }
            LedgerNode::Run => (!in_final_code).then_some(ProgramProblem::FinalOnly(None)),
            LedgerNode::State { state, .. } => {
                (!in_final_code).then_some(ProgramProblem::FinalOnly(Some(state)))
            }
            LedgerNode::RecordField(_) | LedgerNode::Final => None,
        };
        problem.into_iter().for_each(|problem| self.resources.report(at.source, problem));
        if let (LedgerNode::Run, [operand]) = (operation, operands)
            && let Some(future) =
                self.resources.in_operand(operand).filter(|&it| self.resources.is_future(it))
        {
            self.run(future, operand.source(), at.scope);
        }
        None
    }

    fn run(&mut self, future: Held, source: ExprId, scope: ScopeId) {
        let context = self.contexts[scope.index()];
        self.resources.run(
            future,
            source,
            context.is_final,
            context.is_conditional || self.exit.is_some(),
        );
    }
}
