//! Splitting and joining paths, what each of them knows, and halting.

use std::{collections::BTreeMap, mem};

use super::{
    Evaluator, Flow, Stop,
    paths::Path,
    table::{Table, Unmatched},
    unless_halted,
    value::{Target, Value},
};
use crate::circuit::{Operation, Wire};

/// How far into `and`, `or` and `not` a condition is compared with what is known.
const CONNECTIVES_SEARCHED: usize = 3;

/// All that differs from one path to another.
#[derive(Clone, Default)]
pub(super) struct State {
    path: Path,
    pub(super) cells: Table<Value>,
    /// By wire, the conditions whose value follows from being on this path.
    facts: Table<bool>,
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
        self.known_within(condition, CONNECTIVES_SEARCHED)
    }

    fn known_within(&self, condition: Wire, depth: usize) -> Option<bool> {
        let inner = |operand| self.known_within(operand, depth - 1);
        self.state.facts.get(condition.index()).copied().or_else(|| match self.circuit.view(condition) {
            (Operation::Bool(value), _) => Some(*value),
            _ if depth == 0 => None,
            (Operation::Not, &[operand]) => inner(operand).map(|value| !value),
            (connective @ (Operation::And | Operation::Or), &[left, right]) => {
                let (decisive, left, right) = (Some(*connective == Operation::Or), inner(left), inner(right));
                if left == decisive || right == decisive { decisive } else { left.and(right) }
            }
            _ => None,
        })
    }

    pub(super) fn learn(&mut self, condition: Wire, value: bool) {
        let mut pending = vec![(condition, value)];
        while let Some((condition, value)) = pending.pop() {
            if self.state.facts.get(condition.index()).is_some() {
                continue;
            }
            self.circuit.work += 1;
            self.state.facts.set(condition.index(), value);
            match (self.circuit.view(condition), value) {
                ((Operation::Not, &[operand]), _) => pending.push((operand, !value)),
                ((Operation::And, both), true) | ((Operation::Or, both), false) => {
                    pending.extend(both.iter().map(|operand| (*operand, value)));
                }
                _ => {}
            }
        }
    }

    /// The simplest wire that has the same value on the current path.
    pub(super) fn refine(&mut self, mut wire: Wire) -> Wire {
        while let (Operation::Select, &[condition, then, otherwise]) = self.circuit.view(wire)
            && let Some(holds) = self.known(condition)
        {
            self.circuit.work += 1;
            wire = if holds { then } else { otherwise };
        }
        match self.state.facts.get(wire.index()) {
            Some(true) => Wire::TRUE,
            Some(false) => Wire::FALSE,
            None => self.narrow(wire),
        }
    }

    /// Takes in an integer's bounds by a test that this path has passed. A counter that stops when it equals its end
    /// would otherwise seem able to step over it.
    fn narrow(&mut self, wire: Wire) -> Wire {
        let Some((least, greatest)) = self.circuit.bounds(wire).filter(|(least, greatest)| least < greatest) else {
            return wire;
        };
        for (end, rest) in [(greatest, (least, greatest - 1)), (least, (least + 1, greatest))] {
            let end = self.circuit.narrowed(wire, (end, end));
            let is_at_end = self.circuit.equal(wire, end);
            if let Some(is_at_end) = self.known(is_at_end) {
                return if is_at_end { end } else { self.circuit.narrowed(wire, rest) };
            }
        }
        wire
    }

    /// What a pointer or a future may be on the current path.
    pub(super) fn alternatives(&mut self, value: &Value) -> Vec<(Wire, Target)> {
        let Value::Choice(choices) = value else { return Vec::new() };
        self.circuit.work += choices.len();
        match choices.iter().find(|(when, _)| self.known(*when) == Some(true)) {
            Some((_, target)) => vec![(Wire::TRUE, target.clone())],
            None => choices.iter().filter(|(when, _)| self.known(*when).is_none()).cloned().collect(),
        }
    }

    /// Halts the inputs that take the current path, unless the condition holds.
    pub(super) fn require(&mut self, condition: Wire) -> Flow {
        match self.known(condition) {
            Some(true) => {}
            Some(false) => return Err(self.halt()),
            None => {
                self.assert_if_reached(condition);
                self.learn(condition, true);
            }
        }
        Ok(())
    }

    pub(super) fn halt(&mut self) -> Stop {
        self.assert_if_reached(Wire::FALSE);
        self.paths.end(self.state.path);
        Stop::Halted
    }

    fn assert_if_reached(&mut self, condition: Wire) {
        let guard = self.guard();
        let is_elsewhere = self.circuit.not(guard);
        let holds = self.circuit.or(is_elsewhere, condition);
        if holds != Wire::TRUE {
            self.effects.push(self.circuit.assertion(holds));
        }
    }

    /// Divides the current path among the cases that it may reach. Each is taken if its condition is the first to
    /// hold, and the last if none does.
    pub(super) fn split<T>(&mut self, cases: Vec<(Wire, T)>) -> Vec<(State, T)> {
        let (count, mut reached) = (cases.len(), Vec::new());
        for (index, (condition, case)) in cases.into_iter().enumerate() {
            match if index + 1 == count { Some(true) } else { self.known(condition) } {
                Some(false) => {}
                Some(true) => {
                    reached.push((mem::take(&mut self.state), case));
                    break;
                }
                None => {
                    let (whole, opposite) = (self.paths.widen(self.state.path), self.circuit.not(condition));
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
            return Err(self.halt());
        }
        let mut arrivals = Vec::new();
        for (state, case) in self.split(cases) {
            self.state = state;
            arrivals.extend(unless_halted(evaluate(self, case))?.map(|value| (mem::take(&mut self.state), value)));
        }
        self.join(arrivals)
    }

    /// Makes the arrivals the current path. The deepest are joined first, as they are the ones that parted last.
    pub(super) fn join(&mut self, mut arrivals: Vec<Arrival>) -> Flow<Value> {
        if arrivals.len() > 1 {
            let mut waiting: BTreeMap<_, _> = arrivals.drain(..).map(|arrival| self.by_depth(arrival)).collect();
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

    fn join_two(&mut self, (first, first_value): &Arrival, (second, second_value): &Arrival) -> Arrival {
        let circuit = &mut self.circuit;
        let (path, is_first) = self.paths.join(circuit, [first.path, second.path]);
        let mut select = |left: &Value, right: &Value| {
            circuit.work += 1;
            Some(circuit.select_value(is_first, left, right))
        };
        let cells = first.cells.join(&second.cells, Unmatched::Keep, &mut select);
        let facts =
            first.facts.join(&second.facts, Unmatched::Drop, &mut |left, right| (left == right).then_some(*left));
        (State { path, cells, facts }, circuit.select_value(is_first, first_value, second_value))
    }
}
