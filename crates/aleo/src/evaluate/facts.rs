//! What follows from being on a path. It is how a loop over an iterator is seen to end, and an
//! optional to be present.

use std::rc::Rc;

use super::{
    table::{Table, Unmatched},
    value::Value,
};
use crate::circuit::{Circuit, Operation, Wire};

/// How far into `and`, `or` and `not` a condition is compared with what is known.
const CONNECTIVES_SEARCHED: usize = 3;

/// By wire, the values of conditions.
#[derive(Clone, Default)]
pub(super) struct Facts(Table<bool>);

impl Facts {
    pub(super) fn shared_with(&self, other: &Facts) -> Facts {
        Facts(
            self.0.join(&other.0, Unmatched::Drop, &mut |left, right| {
                (left == right).then_some(*left)
            }),
        )
    }

    pub(super) fn known(&self, circuit: &Circuit, condition: Wire) -> Option<bool> {
        self.known_within(circuit, condition, CONNECTIVES_SEARCHED)
    }

    fn known_within(&self, circuit: &Circuit, condition: Wire, depth: usize) -> Option<bool> {
        let inner = |operand| self.known_within(circuit, operand, depth - 1);
        self.0.get(condition.index()).copied().or_else(|| match circuit.view(condition) {
            (Operation::Bool(value), _) => Some(*value),
            _ if depth == 0 => None,
            (Operation::Not, &[operand]) => inner(operand).map(|value| !value),
            (connective @ (Operation::And | Operation::Or), &[left, right]) => {
                let decisive = Some(*connective == Operation::Or);
                let left = inner(left);
                let right = inner(right);
                if left == decisive || right == decisive { decisive } else { left.and(right) }
            }
            _ => None,
        })
    }

    pub(super) fn learn(&mut self, circuit: &mut Circuit, condition: Wire, value: bool) {
        let mut pending = vec![(condition, value)];
        while let Some((condition, value)) = pending.pop() {
            if self.0.get(condition.index()).is_some() {
                continue;
            }
            circuit.work += 1;
            self.0.set(condition.index(), value);
            match (circuit.view(condition), value) {
                ((Operation::Not, &[operand]), _) => pending.push((operand, !value)),
                ((Operation::And, both), true) | ((Operation::Or, both), false) => {
                    pending.extend(both.iter().map(|operand| (*operand, value)));
                }
                _ => {}
            }
        }
    }

    /// The simplest wire that has the same value where these facts hold.
    pub(super) fn refine(&self, circuit: &mut Circuit, wire: Wire) -> Wire {
        let wire = self.chosen(circuit, wire);
        match self.0.get(wire.index()) {
            Some(true) => Wire::TRUE,
            Some(false) => Wire::FALSE,
            None => self.narrow(circuit, wire),
        }
    }

    /// Looks through the selections whose conditions are known.
    fn chosen(&self, circuit: &mut Circuit, mut wire: Wire) -> Wire {
        while let (Operation::Select, &[condition, then, otherwise]) = circuit.view(wire)
            && let Some(holds) = self.known(circuit, condition)
        {
            circuit.work += 1;
            wire = if holds { then } else { otherwise };
        }
        wire
    }

    /// Takes in an integer's bounds by a test that has been passed. A counter that stops when it
    /// equals its end would otherwise seem able to step over it.
    fn narrow(&self, circuit: &mut Circuit, wire: Wire) -> Wire {
        let Some((least, greatest)) =
            circuit.bounds(wire).filter(|(least, greatest)| least < greatest)
        else {
            return wire;
        };
        for (end, rest) in [(greatest, (least, greatest - 1)), (least, (least + 1, greatest))] {
            let end = circuit.narrowed(wire, (end, end));
            let is_at_end = circuit.equal(wire, end);
            if let Some(is_at_end) = self.known(circuit, is_at_end) {
                return if is_at_end { end } else { circuit.narrowed(wire, rest) };
            }
        }
        wire
    }

    /// A value with simpler wires where it differs from another, if it has any.
    pub(super) fn refine_difference(
        &self,
        circuit: &mut Circuit,
        value: &Value,
        other: &Value,
    ) -> Option<Value> {
        match (value, other) {
            (&Value::Wire(wire), &Value::Wire(other)) if wire != other => {
                Some(self.chosen(circuit, wire)).filter(|chosen| *chosen != wire).map(Value::Wire)
            }
            (Value::Parts(parts), Value::Parts(others)) if !Rc::ptr_eq(parts, others) => {
                let mut refined: Option<Vec<Value>> = None;
                for (index, (part, other)) in parts.iter().zip(&**others).enumerate() {
                    if let Some(part) = self.refine_difference(circuit, part, other) {
                        refined.get_or_insert_with(|| parts.to_vec())[index] = part;
                    }
                }
                refined.map(Value::of_parts)
            }
            _ => None,
        }
    }
}
