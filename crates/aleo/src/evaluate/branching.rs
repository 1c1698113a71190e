//! Splitting and joining paths, and halting.

use std::{collections::BTreeMap, mem};

use catalyst_ir::Trap;

use super::{
    Evaluator, Flow, Stop,
    facts::Facts,
    paths::Path,
    table::{Table, Unmatched},
    unless_halted,
    value::{Target, Value},
};
use crate::circuit::Wire;

/// All that differs from one path to another.
#[derive(Clone, Default)]
pub(super) struct State {
    path: Path,
    pub(super) cells: Table<Value>,
    facts: Facts,
}

/// A path that waits for others, with the value that it brings.
pub(super) type Arrival = (State, Value);

impl Evaluator<'_> {
    /// The wire that says whether the current path is taken.
    pub(super) fn guard(&mut self) -> Wire {
        self.state.path = self.paths.widen(self.state.path);
        self.paths.guard(self.state.path)
    }

    pub(super) fn known(&self, condition: Wire) -> Option<bool> {
        self.state.facts.known(&self.circuit, condition)
    }

    pub(super) fn learn(&mut self, condition: Wire, value: bool) {
        self.state.facts.learn(&mut self.circuit, condition, value);
    }

    /// The simplest wire that has the same value on the current path.
    pub(super) fn refine(&mut self, wire: Wire) -> Wire {
        self.state.facts.refine(&mut self.circuit, wire)
    }

    /// What a pointer or a future may be on the current path.
    pub(super) fn alternatives(&mut self, value: &Value) -> Vec<(Wire, Target)> {
        let Value::Choice(choices) = value else { return Vec::new() };
        self.circuit.work += choices.len();
        match choices.iter().find(|(when, _)| self.known(*when) == Some(true)) {
            Some((_, target)) => vec![(Wire::TRUE, target.clone())],
            None => {
                choices.iter().filter(|(when, _)| self.known(*when).is_none()).cloned().collect()
            }
        }
    }

    /// Halts the inputs that take the current path, unless the condition holds.
    pub(super) fn require(&mut self, condition: Wire, cause: &str) -> Flow {
        match self.known(condition) {
            Some(true) => {}
            Some(false) => return Err(self.halt(cause)),
            None => {
                self.assert_if_reached(condition, cause);
                self.learn(condition, true);
            }
        }
        Ok(())
    }

    pub(super) fn halt(&mut self, cause: &str) -> Stop {
        self.assert_if_reached(Wire::FALSE, cause);
        self.paths.end(self.state.path);
        Stop::Halted
    }

    fn assert_if_reached(&mut self, condition: Wire, cause: &str) {
        let guard = self.guard();
        let is_elsewhere = self.circuit.not(guard);
        let holds = self.circuit.or(is_elsewhere, condition);
        if holds != Wire::TRUE {
            let assertion = self.circuit.assertion(holds);
            self.keep_halting(assertion, Some(cause));
        }
    }

    /// Divides the current path among the cases that it may reach. Each is taken if its condition
    /// is the first to hold, and the last if none does.
    pub(super) fn split<T>(&mut self, cases: Vec<(Wire, T)>) -> Vec<(State, T)> {
        let count = cases.len();
        let mut reached = Vec::new();
        for (index, (condition, case)) in cases.into_iter().enumerate() {
            match if index + 1 == count { Some(true) } else { self.known(condition) } {
                Some(false) => {}
                Some(true) => {
                    reached.push((mem::take(&mut self.state), case));
                    break;
                }
                None => {
                    let whole = self.paths.widen(self.state.path);
                    let opposite = self.circuit.not(condition);
                    let rest = self.state.clone();
                    self.enter(whole, condition);
                    reached.push((mem::replace(&mut self.state, rest), case));
                    self.enter(whole, opposite);
                }
            }
        }
        reached
    }

    fn enter(&mut self, parent: Path, condition: Wire) {
        self.state.path = self.paths.narrow(&mut self.circuit, parent, condition);
        self.learn(condition, true);
    }

    /// Evaluates each case on a path of its own, and joins them.
    pub(super) fn for_each_case<T>(
        &mut self,
        cases: Vec<(Wire, T)>,
        mut evaluate: impl FnMut(&mut Self, T) -> Flow<Value>,
    ) -> Flow<Value> {
        if cases.is_empty() {
            return Err(self.halt(Trap::Unreachable.description()));
        }
        let mut arrivals = Vec::new();
        for (state, case) in self.split(cases) {
            self.state = state;
            arrivals.extend(
                unless_halted(evaluate(self, case))?
                    .map(|value| (mem::take(&mut self.state), value)),
            );
        }
        self.join(arrivals)
    }

    /// Makes the arrivals the current path. The deepest are joined first, as they are the ones that
    /// parted last.
    pub(super) fn join(&mut self, mut arrivals: Vec<Arrival>) -> Flow<Value> {
        if arrivals.len() > 1 {
            let mut waiting: BTreeMap<_, _> =
                arrivals.drain(..).map(|arrival| self.by_depth(arrival)).collect();
            while let Some((_, second)) = waiting.pop_last() {
                match waiting.pop_last() {
                    Some((_, first)) => {
                        self.check_work()?;
                        let joined = self.join_two(&first, &second);
                        waiting.extend([self.by_depth(joined)]);
                    }
                    None => arrivals.push(second),
                }
            }
        }
        let (state, value) = arrivals.pop().ok_or(Stop::Halted)?;
        self.state = state;
        Ok(value)
    }

    fn by_depth(&mut self, mut arrival: Arrival) -> ((usize, Path), Arrival) {
        let path = self.paths.widen(arrival.0.path);
        arrival.0.path = path;
        ((self.paths.depth(path), path), arrival)
    }

    fn join_two(
        &mut self,
        (first, first_value): &Arrival,
        (second, second_value): &Arrival,
    ) -> Arrival {
        let circuit = &mut self.circuit;
        let (path, is_first) = self.paths.join(circuit, [first.path, second.path]);
        let mut select = |left: &Value, right: &Value| {
            circuit.work += 1;
            // What each path knows is lost in the join, so it is put to use now.
            let left_refined = first.facts.refine_difference(circuit, left, right);
            let right_refined = second.facts.refine_difference(circuit, right, left);
            circuit.select_value(
                is_first,
                left_refined.as_ref().unwrap_or(left),
                right_refined.as_ref().unwrap_or(right),
            )
        };
        let cells = first
            .cells
            .join(&second.cells, Unmatched::Keep, &mut |left, right| Some(select(left, right)));
        (
            State { path, cells, facts: first.facts.shared_with(&second.facts) },
            select(first_value, second_value),
        )
    }
}
