//! Boolean values of the graph as conditions.

use catalyst_hir::BinaryOp;
use catalyst_mir::{Operand, Place, Rvalue, Terminator};
use catalyst_ty::{Term, fields::fields};

use super::{Condition, Conditions, MAX_DEPTH, Operator};
use crate::paths::facts::{Relation, Value};

impl<'db> Conditions<'db> {
    /// That an optional or an error union holds a payload.
    pub(crate) fn presence(&mut self, place: &Place<'db>) -> Condition<'db> {
        if let Some(holds) =
            place.as_local().and_then(|local| self.is_present(self.definition(local)?))
        {
            return Condition::Known(holds);
        }
        let Some(atom) = self.place(place, 0) else { return Condition::Unknown };
        Condition::Test(self.intern(Operator::Presence, vec![atom]), Relation::TRUE)
    }

    pub(super) fn operand_truth(&mut self, operand: &Operand<'db>, depth: u32) -> Condition<'db> {
        if let Some(value) = self.literal(operand) {
            return Condition::Known(value != Value::Number(0));
        }
        if let Some(local) = operand.place().and_then(Place::as_local) {
            let condition = match (self.short_circuit(local), self.definition(local)) {
                (Some((left, &Terminator::Branch { then, otherwise, .. }, right)), _) => {
                    let parts = [left, right].map(|part| self.truth(part, depth + 1));
                    // The right side comes first in the graph.
                    if then < otherwise {
                        self.both(parts)
                    } else {
                        self.both(parts.map(Condition::negated)).negated()
                    }
                }
                (_, Some(value)) => self.truth(value, depth + 1),
                _ => Condition::Unknown,
            };
            if condition.atom().is_some_and(|atom| self.stays(local, atom)) {
                return condition;
            }
        }
        self.operand(operand, depth)
            .map_or(Condition::Unknown, |atom| Condition::Test(atom, Relation::TRUE))
    }

    fn both(&mut self, parts: [Condition<'db>; 2]) -> Condition<'db> {
        let atoms = parts.iter().filter_map(Condition::atom).collect();
        let parts = Box::new(parts);
        Condition::And(self.intern(Operator::And(parts.clone()), atoms), parts)
    }

    pub(super) fn truth(&mut self, value: &Rvalue<'db>, depth: u32) -> Condition<'db> {
        match value {
            _ if depth > MAX_DEPTH => Condition::Unknown,
            Rvalue::Use(operand) => self.operand_truth(operand, depth),
            Rvalue::Not(operand) => self.operand_truth(operand, depth).negated(),
            Rvalue::HoldsPayload(place) => self.presence(place),
            Rvalue::Binary(op, operands) if op.is_comparison() => {
                let [left, right] = &**operands;
                let condition = match op {
                    BinaryOp::Equal | BinaryOp::NotEqual => self.equal(left, right, depth),
                    BinaryOp::Less | BinaryOp::GreaterOrEqual => self.less(left, right, depth),
                    _ => self.less(right, left, depth),
                };
                let condition = condition.unwrap_or(Condition::Unknown);
                if matches!(op, BinaryOp::Equal | BinaryOp::Less | BinaryOp::Greater) {
                    condition
                } else {
                    condition.negated()
                }
            }
            _ => self
                .rvalue(value, depth)
                .map_or(Condition::Unknown, |atom| Condition::Test(atom, Relation::TRUE)),
        }
    }

    fn equal(
        &mut self,
        left: &Operand<'db>,
        right: &Operand<'db>,
        depth: u32,
    ) -> Option<Condition<'db>> {
        let (operand, value) = match (self.literal(left), self.literal(right)) {
            (Some(left), Some(right)) => return Some(Condition::Known(left == right)),
            (None, Some(value)) => (left, value),
            (Some(value), None) => (right, value),
            (None, None) => return self.compare(left, right, 1, depth),
        };
        if operand.ty() == Term::BOOL {
            let truth = self.operand_truth(operand, depth);
            return Some(if value == Value::Number(0) { truth.negated() } else { truth });
        }
        let atom = self.operand(operand, depth)?;
        Some(match (value, operand.ty().as_data(self.db)) {
            (Value::Number(case), Some((item, _))) => {
                Condition::Case(atom, case, fields(self.db, item).list.len() as i128)
            }
            _ => Condition::Test(atom, Relation::Is(value)),
        })
    }

    /// That two values have this outcome of [`Operator::Compare`].
    fn compare(
        &mut self,
        left: &Operand<'db>,
        right: &Operand<'db>,
        outcome: i128,
        depth: u32,
    ) -> Option<Condition<'db>> {
        let left = self.operand(left, depth)?;
        let right = self.operand(right, depth)?;
        let (atoms, outcome) = if left.0 <= right.0 {
            (vec![left, right], outcome)
        } else {
            (vec![right, left], 2 - outcome)
        };
        Some(Condition::Case(self.intern(Operator::Compare, atoms), outcome, 3))
    }

    fn less(
        &mut self,
        left: &Operand<'db>,
        right: &Operand<'db>,
        depth: u32,
    ) -> Option<Condition<'db>> {
        let below = |this: &mut Self, operand: &Operand<'db>, bound| {
            let is_unsigned = operand.ty().as_int_ty().is_some_and(|ty| !ty.is_signed());
            let relation =
                if is_unsigned && bound == 1 { Relation::FALSE } else { Relation::Below(bound) };
            Some(Condition::Test(this.operand(operand, depth)?, relation))
        };
        match (self.literal(left), self.literal(right)) {
            (Some(Value::Number(left)), Some(Value::Number(right))) => {
                Some(Condition::Known(left < right))
            }
            (_, Some(Value::Number(bound))) => below(self, left, bound),
            (Some(Value::Number(bound)), _) => {
                Some(below(self, right, bound.checked_add(1)?)?.negated())
            }
            _ => self.compare(left, right, 0, depth),
        }
    }
}
