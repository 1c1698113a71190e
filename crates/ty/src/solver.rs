//! The goal stack that evaluation, conformance resolution, dyn safety and sizes share.
//!
//! These call each other: a guard asks about a conformance, whose impl has a guard that asks about
//! a size. One solver follows the whole chain, so a goal that needs itself or grows without end is
//! found on its stack, and the verdict depends only on the goal at the bottom.

use std::sync::Arc;

use catalyst_hir::{Item, ensure_stack};
use rustc_hash::FxHashMap;

use crate::{
    Constraint, Db, Term, Ty,
    conformance::{BasePlan, Outcome, Scope},
    guard::Assumptions,
    layout::Layout,
    term::Fault,
};

/// How many goals may wait on each other.
const MAX_GOAL_DEPTH: usize = 1024;
/// How many goals one solver may try.
const MAX_GOALS: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum StackGoal<'db> {
    /// Which impl makes a type meet an applied contract.
    Conformance(Ty<'db>, Constraint<'db>, Assumptions<'db>),
    /// The answer to a reflection, or the result of a factory.
    Question(Term<'db>),
    /// The bases of an applied contract, where their arguments have to be evaluated.
    Bases(Constraint<'db>),
    /// Which bases an impl establishes itself.
    Plan(Item<'db>),
}

pub(crate) struct Solver<'db> {
    pub(crate) db: &'db dyn Db,
    /// It works for no query of a goal, so it may hand its outermost goals to those queries.
    shares_answers: bool,
    stack: Vec<StackGoal<'db>>,
    goals_tried: usize,
    has_overflowed: bool,
    /// How often a goal was found on the stack. A result found meanwhile may not be remembered.
    pub(crate) cycles_met: u32,
    pub(crate) selections: FxHashMap<StackGoal<'db>, Outcome<'db>>,
    pub(crate) plans: FxHashMap<Item<'db>, Arc<BasePlan<'db>>>,
    pub(crate) values: FxHashMap<(Scope, Term<'db>), Term<'db>>,
    pub(crate) layouts: FxHashMap<Ty<'db>, Result<Layout, Term<'db>>>,
}

impl<'db> Solver<'db> {
    /// A solver that answers everything itself.
    pub(crate) fn new(db: &'db dyn Db) -> Solver<'db> {
        Solver {
            db,
            shares_answers: false,
            stack: Vec::new(),
            goals_tried: 0,
            has_overflowed: false,
            cycles_met: 0,
            selections: FxHashMap::default(),
            plans: FxHashMap::default(),
            values: FxHashMap::default(),
            layouts: FxHashMap::default(),
        }
    }

    /// A solver whose outermost goals are cached as queries.
    pub(crate) fn caching(db: &'db dyn Db) -> Solver<'db> {
        Solver { shares_answers: true, ..Solver::new(db) }
    }

    pub(crate) fn may_use_queries(&self) -> bool {
        self.shares_answers && self.stack.is_empty()
    }

    /// Works on a goal, unless it is on the stack already or a limit has been met.
    pub(crate) fn pursue<R>(
        &mut self,
        goal: StackGoal<'db>,
        work: impl FnOnce(&mut Self) -> R,
    ) -> Result<R, Fault> {
        self.goals_tried += 1;
        // After a limit all open goals fail at once, or each would go on to try its other branches.
        self.has_overflowed |= self.stack.len() > MAX_GOAL_DEPTH || self.goals_tried > MAX_GOALS;
        if self.has_overflowed {
            return Err(Fault::Endless);
        }
        if self.stack.contains(&goal) {
            self.cycles_met += 1;
            return Err(Fault::Cyclic);
        }
        self.stack.push(goal);
        let result = ensure_stack(|| work(self));
        self.stack.pop();
        if self.has_overflowed { Err(Fault::Endless) } else { Ok(result) }
    }
}
