//! Truth values, equality and selection.

use catalyst_ir::{LedgerType, Type};

use super::{Circuit, Operation, Wire};
use crate::catalog::is;

/// How far a comparison with a constant looks into a choice of constants.
const CHOICES_COMPARED: usize = 8;

impl Circuit {
    pub(crate) fn not(&mut self, operand: Wire) -> Wire {
        match self.view(operand) {
            (Operation::Bool(value), _) => truth(!value),
            (Operation::Not, &[inner]) => inner,
            _ => self.add(Operation::Not, [operand], self.ty(operand).clone()),
        }
    }

    pub(crate) fn and(&mut self, left: Wire, right: Wire) -> Wire {
        self.connect(Operation::And, Wire::FALSE, left, right)
    }

    pub(crate) fn or(&mut self, left: Wire, right: Wire) -> Wire {
        self.connect(Operation::Or, Wire::TRUE, left, right)
    }

    /// `decisive` is the operand that settles the result.
    fn connect(&mut self, operation: Operation, decisive: Wire, left: Wire, right: Wire) -> Wire {
        let first = left.min(right);
        let last = left.max(right);
        if first == decisive || last == decisive || self.view(last) == (&Operation::Not, &[first]) {
            decisive
        } else if first == last || first <= Wire::TRUE {
            last
        } else {
            self.add(operation, [first, last], Type::bool())
        }
    }

    /// Chooses between two wires of a type without parts.
    pub(crate) fn select(&mut self, condition: Wire, then: Wire, otherwise: Wire) -> Wire {
        match (self.view(condition), then, otherwise) {
            _ if condition == Wire::TRUE || then == otherwise => then,
            _ if condition == Wire::FALSE => otherwise,
            (_, Wire::TRUE, _) => self.or(condition, otherwise),
            (_, _, Wire::FALSE) => self.and(condition, then),
            ((Operation::Not, &[opposite]), ..) => self.select(opposite, otherwise, then),
            (_, Wire::FALSE, _) | (_, _, Wire::TRUE) => {
                let opposite = self.not(condition);
                self.select(opposite, otherwise, then)
            }
            // snarkVM cannot choose between identifiers.
            _ if is(self.ty(then), LedgerType::Identifier) => {
                let operands = [condition, self.as_field(then), self.as_field(otherwise)];
                let chosen = self.add(Operation::Select, operands, Type::ledger(LedgerType::Field));
                self.add(Operation::Cast, [chosen], self.ty(then).clone())
            }
            _ => {
                let chosen = self.add(
                    Operation::Select,
                    [condition, then, otherwise],
                    self.ty(then).clone(),
                );
                let both = self.bounds(then).zip(self.bounds(otherwise));
                self.bounds[chosen.index()] =
                    both.map(|(one, other)| (one.0.min(other.0), one.1.max(other.1)));
                chosen
            }
        }
    }

    pub(crate) fn equal(&mut self, left: Wire, right: Wire) -> Wire {
        let (left, right) = if self.is_constant(left) { (right, left) } else { (left, right) };
        self.equal_within(left, right, CHOICES_COMPARED)
    }

    fn equal_within(&mut self, left: Wire, right: Wire, depth: usize) -> Wire {
        let are_apart =
            self.bounds(left).zip(self.bounds(right)).is_some_and(|(a, b)| a.1 < b.0 || b.1 < a.0);
        match self.view(left) {
            _ if left == right => Wire::TRUE,
            _ if are_apart => Wire::FALSE,
            _ if right == Wire::TRUE => left,
            _ if right == Wire::FALSE => self.not(left),
            // Two numerals may be the same element of the field.
            _ if self.is_constant(left)
                && self.is_constant(right)
                && !is(self.ty(left), LedgerType::Field) =>
            {
                Wire::FALSE
            }
            // This turns the test of a tag back into the condition that set the tag.
            (Operation::Select, &[condition, then, otherwise])
                if depth > 0
                    && self.bounds(left).is_some()
                    && self.is_constant(right)
                    && (self.is_constant(then) || self.is_constant(otherwise)) =>
            {
                let [then, otherwise] =
                    [then, otherwise].map(|arm| self.equal_within(arm, right, depth - 1));
                self.select(condition, then, otherwise)
            }
            _ => self.add(Operation::Equal, [left, right], Type::bool()),
        }
    }

    /// A gate that halts unless the condition holds.
    pub(crate) fn assertion(&mut self, condition: Wire) -> Wire {
        let (tested, expected) = match self.view(condition) {
            (Operation::Not, &[opposite]) => (opposite, false),
            _ => (condition, true),
        };
        match self.view(tested) {
            (Operation::Equal, &[left, right]) => {
                self.add(Operation::Assert(expected), [left, right], Type::void())
            }
            _ => self.add(Operation::Assert(true), [tested, truth(expected)], Type::void()),
        }
    }
}

pub(super) fn truth(value: bool) -> Wire {
    if value { Wire::TRUE } else { Wire::FALSE }
}
