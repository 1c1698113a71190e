//! What one path knows about the values that the body tests.

use catalyst_ty::Term;

use super::conditions::{Atom, Condition};

/// A constant. Booleans are 0 and 1, and the cases of an enum are their indices.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Value<'db> {
    Number(i128),
    Other(Term<'db>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Relation<'db> {
    Is(Value<'db>),
    IsNot(Value<'db>),
    Below(i128),
    AtLeast(i128),
}

impl<'db> Relation<'db> {
    pub(super) const FALSE: Relation<'db> = Relation::Is(Value::Number(0));
    pub(super) const TRUE: Relation<'db> = Relation::IsNot(Value::Number(0));

    fn negated(self) -> Relation<'db> {
        match self {
            Relation::Is(value) => Relation::IsNot(value),
            Relation::IsNot(value) => Relation::Is(value),
            Relation::Below(bound) => Relation::AtLeast(bound),
            Relation::AtLeast(bound) => Relation::Below(bound),
        }
    }

    pub(super) fn implies(self, other: Relation<'db>) -> bool {
        use {Relation::*, Value::Number};
        match (self, other) {
            (Is(known), IsNot(asked)) => known != asked,
            (Is(Number(known)), Below(bound)) | (AtLeast(bound), IsNot(Number(known))) => {
                known < bound
            }
            (Is(Number(known)), AtLeast(bound)) | (Below(bound), IsNot(Number(known))) => {
                known >= bound
            }
            (Below(known), Below(asked)) | (AtLeast(asked), AtLeast(known)) => known <= asked,
            _ => self == other,
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Facts<'db>(Vec<(Atom, Relation<'db>)>);

impl<'db> Facts<'db> {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    fn implies(&self, atom: Atom, relation: Relation<'db>) -> bool {
        self.0.iter().any(|&(known, fact)| known == atom && fact.implies(relation))
    }

    fn test(&self, atom: Atom, relation: Relation<'db>) -> Option<bool> {
        if self.implies(atom, relation) {
            Some(true)
        } else {
            self.implies(atom, relation.negated()).then_some(false)
        }
    }

    pub(crate) fn decide(&self, condition: &Condition<'db>) -> Option<bool> {
        match *condition {
            Condition::Known(value) => Some(value),
            Condition::Unknown => None,
            Condition::Test(atom, relation) => self.test(atom, relation),
            Condition::Case(atom, case, count) => {
                self.test(atom, Relation::Is(Value::Number(case))).or_else(|| {
                    let mut others = (0..count).filter(|&other| other != case);
                    others
                        .all(|other| self.implies(atom, Relation::IsNot(Value::Number(other))))
                        .then_some(true)
                })
            }
            Condition::Not(ref inner) => self.decide(inner).map(|value| !value),
            Condition::And(whole, ref parts) => {
                match parts.each_ref().map(|part| self.decide(part)) {
                    [Some(false), _] | [_, Some(false)] => Some(false),
                    [Some(true), Some(true)] => Some(true),
                    _ => self.test(whole, Relation::TRUE),
                }
            }
        }
    }

    pub(super) fn assume(&mut self, condition: &Condition<'db>, holds: bool) {
        match *condition {
            Condition::Known(_) | Condition::Unknown => {}
            Condition::Test(atom, relation) => {
                self.add(atom, if holds { relation } else { relation.negated() })
            }
            Condition::Case(atom, case, _) => {
                self.assume(&Condition::Test(atom, Relation::Is(Value::Number(case))), holds)
            }
            Condition::Not(ref inner) => self.assume(inner, !holds),
            Condition::And(_, ref parts) if holds => {
                parts.iter().for_each(|part| self.assume(part, true))
            }
            Condition::And(whole, ref parts) => {
                self.add(whole, Relation::FALSE);
                for (known, other) in [(0, 1), (1, 0)] {
                    if self.decide(&parts[known]) == Some(true) {
                        self.assume(&parts[other], false);
                    }
                }
            }
        }
    }

    pub(super) fn add(&mut self, atom: Atom, relation: Relation<'db>) {
        if !self.0.contains(&(atom, relation)) {
            self.0.push((atom, relation));
        }
    }

    /// What holds of a counter once it has grown by a positive step.
    pub(super) fn after_step(&self, counter: Atom, step: i128) -> Vec<Relation<'db>> {
        let known = self.0.iter().filter(|&&(atom, _)| atom == counter);
        let grown = known.flat_map(|&(_, relation)| match relation {
            Relation::Is(Value::Number(value)) => {
                let value = value.saturating_add(step);
                [Some(Relation::Is(Value::Number(value))), Some(Relation::AtLeast(value))]
            }
            Relation::AtLeast(bound) => [Some(Relation::AtLeast(bound.saturating_add(step))), None],
            Relation::Is(_) | Relation::IsNot(_) | Relation::Below(_) => [None, None],
        });
        grown.flatten().collect()
    }

    pub(super) fn forget(&mut self, is_stale: impl Fn(Atom) -> bool) {
        self.0.retain(|&(atom, _)| !is_stale(atom));
    }

    /// Keeps what also holds on another path, and tells whether anything was lost.
    pub(super) fn join(&mut self, other: &Facts<'db>) -> bool {
        let before = self.0.len();
        let mut shared = other.0.iter();
        // Most facts are from before the paths parted, and so are in the same order.
        self.0.retain(|fact| shared.next() == Some(fact) || other.implies(fact.0, fact.1));
        self.0.len() != before
    }
}
