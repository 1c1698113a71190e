//! Following the paths of a graph that a run could take.
//!
//! This is property simulation. Paths that reach a block with the same state of an analysis are
//! merged, and keep the facts that they share. Paths with different states stay apart, so a flag
//! that records what happened is still known where it is tested.

mod conditions;
mod facts;

use std::collections::BTreeSet;

use catalyst_hir::{Expr, ExprId, ExprStore, Item, PrefixOp};
use catalyst_mir::{Block, BlockId, Body, DeferId, Exit, LocalId, ScopeId, Statement, Terminator};
use catalyst_ty::Db;
use rustc_hash::FxHashMap;

pub(crate) use self::{
    conditions::{Condition, Conditions},
    facts::Facts,
};
use crate::{Lint, LintKind};

/// How many states a block keeps apart. Further ones are dropped, which can only lose reports.
const MAX_STATES: usize = 48;
/// How many statements all the analyses of one body may visit.
const MAX_STEPS: usize = 1 << 21;

pub(crate) trait Analysis<'db> {
    type State: Clone + Default + PartialEq;

    /// Control has come to a scope. `exit` is the jump that it is following.
    fn arrive(&mut self, state: &mut Self::State, scope: ScopeId, exit: Option<ExprId>);

    fn statement(
        &mut self,
        state: &mut Self::State,
        statement: &'db Statement<'db>,
        block: &'db Block<'db>,
    );

    fn terminator(&mut self, state: &mut Self::State, block: &'db Block<'db>, exit: Option<ExprId>);

    /// A branch has been taken.
    fn refine(&mut self, _state: &mut Self::State, _facts: &Facts<'db>) {}
}

/// The function that is being linted.
#[derive(Clone, Copy)]
pub(crate) struct Context<'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) function: Item<'db>,
    pub(crate) code: &'db ExprStore,
    pub(crate) body: &'db Body<'db>,
}

impl<'db> Context<'db> {
    /// The word that declares a local, if it has a name.
    pub(crate) fn word(self, local: LocalId) -> Option<ExprId> {
        let word = self.code.bindings[self.body[local].kind.binding()?].word;
        (!matches!(self.code.word(word).as_str(), "" | "_")).then_some(word)
    }

    pub(crate) fn is_alive(self, local: LocalId, scope: ScopeId) -> bool {
        self.body.encloses(self.body[local].scope, scope)
    }

    pub(crate) fn lint(self, expr: ExprId, kind: LintKind<'db>) -> Lint<'db> {
        Lint { site: self.function.body_site(expr), kind }
    }
}

pub(crate) struct Explorer<'db> {
    pub(crate) context: Context<'db>,
    pub(crate) conditions: Conditions<'db>,
    steps: usize,
}

#[derive(Clone, Default)]
struct Path<'db, S> {
    state: S,
    /// The deferred actions that are running, and the exit that each runs for.
    actions: Vec<(DeferId, Exit)>,
    facts: Facts<'db>,
    exit: Option<ExprId>,
}

#[derive(Default)]
struct Frontier<'db, S> {
    paths: FxHashMap<BlockId, Vec<Path<'db, S>>>,
    pending: BTreeSet<(BlockId, usize)>,
    has_dropped: bool,
}

impl<'db, S: PartialEq> Frontier<'db, S> {
    fn reach(&mut self, block: BlockId, path: Path<'db, S>) {
        let known = self.paths.entry(block).or_default();
        match known.iter().position(|it| it.state == path.state && it.actions == path.actions) {
            Some(index) if known[index].facts.join(&path.facts) => {
                _ = self.pending.insert((block, index))
            }
            Some(_) => {}
            None if known.len() < MAX_STATES => {
                self.pending.insert((block, known.len()));
                known.push(path);
            }
            None => self.has_dropped = true,
        }
    }
}

impl<'db> Explorer<'db> {
    pub(crate) fn new(
        db: &'db dyn Db,
        function: Item<'db>,
        code: &'db ExprStore,
        body: &'db Body<'db>,
    ) -> Self {
        Explorer {
            context: Context { db, function, code, body },
            conditions: Conditions::new(db, body),
            steps: 0,
        }
    }

    /// Runs an analysis from the entry, and tells whether it saw every path.
    pub(crate) fn run<A: Analysis<'db>>(&mut self, analysis: &mut A, start: A::State) -> bool {
        let body = self.context.body;
        let mut frontier = Frontier::default();
        frontier.reach(BlockId::ENTRY, Path { state: start, ..Path::default() });
        while let Some((id, index)) = frontier.pending.pop_first() {
            let block = &body[id];
            let mut path = frontier.paths[&id][index].clone();
            self.steps += 1 + block.statements.len() + path.facts.len() / 8;
            if self.steps > MAX_STEPS {
                return false;
            }
            for statement in &block.statements {
                analysis.arrive(&mut path.state, statement.scope, path.exit);
                analysis.statement(&mut path.state, statement, block);
                self.conditions.update(&mut path.facts, statement);
                path.exit = path.exit.filter(|_| !path.actions.is_empty());
            }
            analysis.arrive(&mut path.state, block.scope, path.exit);
            if path.actions.is_empty() && self.is_jump(block) {
                path.exit = Some(block.source);
            }
            analysis.terminator(&mut path.state, block, path.exit);
            self.follow(analysis, id, path, &mut frontier);
        }
        !frontier.has_dropped
    }

    fn is_jump(&self, block: &Block<'db>) -> bool {
        match (&self.context.code.exprs[block.source], &block.terminator) {
            (Expr::Break | Expr::Continue, Terminator::Goto(_)) => true,
            (_, Terminator::EnterDefer(_, Exit::Onward)) => false,
            (
                Expr::Return(_) | Expr::Break | Expr::Continue | Expr::Prefix(PrefixOp::Try, _),
                Terminator::EnterDefer(..) | Terminator::Return(_),
            ) => true,
            _ => false,
        }
    }

    fn follow<A: Analysis<'db>>(
        &mut self,
        analysis: &mut A,
        id: BlockId,
        mut path: Path<'db, A::State>,
        frontier: &mut Frontier<'db, A::State>,
    ) {
        let body = self.context.body;
        match body[id].terminator {
            Terminator::Goto(next) | Terminator::Final { next, .. } => frontier.reach(next, path),
            Terminator::Branch { otherwise, .. }
            | Terminator::Comptime { otherwise, .. }
            | Terminator::Switch { otherwise, .. } => {
                let mut take = |target, mut path: Path<'db, A::State>| {
                    analysis.refine(&mut path.state, &path.facts);
                    frontier.reach(target, path);
                };
                let is_idle = path.state == A::State::default();
                for (condition, target) in self.conditions.cases(id) {
                    match path.facts.decide(condition) {
                        Some(true) => return take(*target, path),
                        Some(false) => {}
                        // The flag may well record the state, so either way could be impossible.
                        None if !is_idle && self.conditions.is_lost_flag(condition) => {
                            frontier.has_dropped = true;
                            return;
                        }
                        None => {
                            let mut taken = path.clone();
                            taken.facts.assume(condition, true);
                            take(*target, taken);
                            path.facts.assume(condition, false);
                        }
                    }
                }
                take(otherwise, path);
            }
            Terminator::EnterDefer(defer, exit) => {
                path.actions.push((defer, exit));
                frontier.reach(body[defer].entry, path);
            }
            Terminator::LeaveDefer(defer) => {
                if let Some(next) =
                    path.actions.pop().and_then(|(_, exit)| body[defer].continuation(exit))
                {
                    frontier.reach(next, path);
                }
            }
            Terminator::LeaveFinal | Terminator::Return(_) | Terminator::Unreachable => {}
        }
    }
}
