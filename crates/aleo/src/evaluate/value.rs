//! What a variable holds while a circuit is built.

use std::{rc::Rc, sync::Arc};

use catalyst_ir::{LedgerType, Symbol, Type, TypeKind};
use rustc_hash::FxHashMap;

use crate::{
    catalog::is,
    circuit::{Circuit, Wire},
};

#[derive(Clone, Default)]
pub(super) enum Value {
    /// Also the value of `void`.
    #[default]
    Undefined,
    /// A scalar, or a whole struct, array, optional or record as the ledger holds it.
    Wire(Wire),
    /// The fields of a struct, the elements of an array, or the tag of a union and then a payload
    /// for each variant.
    Parts(Rc<Vec<Value>>),
    /// A pointer or a future: each thing that it may be, and when. Exactly one of the conditions
    /// holds.
    Choice(Rc<[(Wire, Target)]>),
    /// One of several `dyn record`s, which no instruction can choose between.
    Mixed,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Target {
    Null,
    /// An address outside the value that it was computed from.
    Stray,
    Function(Symbol),
    Data(Location),
    /// A fat pointer's data and vtables.
    Erased(Box<Target>, Vec<Symbol>),
    /// The `final` block with this index.
    Deferred(usize),
    /// The future with this index, which a call gave.
    Received(usize),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Location {
    pub(super) root: Root,
    pub(super) root_type: Type,
    pub(super) steps: Vec<Step>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Root {
    /// A local of the frame at this depth, for as long as that is the call with this serial number.
    Local {
        cell: usize,
        depth: usize,
        serial: usize,
    },
    Global(Symbol),
    Bytes(Arc<[u8]>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Step {
    /// An index into the [`Value::Parts`] of a struct or a union.
    Part(usize),
    Element(Wire),
}

impl Step {
    /// The type that it leads to, and the offset, which for an element is that of the first.
    pub(super) fn within(self, ty: &Type) -> (Type, u64) {
        match (ty.kind(), self) {
            (TypeKind::Struct(fields), Step::Part(index)) => {
                (fields[index].ty.clone(), fields[index].offset)
            }
            (TypeKind::Union { tag, .. }, Step::Part(0)) => (Type::int(*tag), 0),
            (TypeKind::Union { variants, .. }, Step::Part(index)) => {
                (variants[index - 1].payload.clone(), variants[index - 1].offset)
            }
            (TypeKind::Array { element, .. }, _) => (element.clone(), 0),
            _ => unreachable!("a step is made for the type that it is taken in"),
        }
    }
}

impl Location {
    pub(super) fn ty(&self) -> Type {
        self.steps.iter().fold(self.root_type.clone(), |ty, step| step.within(&ty).0)
    }
}

pub(super) fn part_count(ty: &Type) -> usize {
    match ty.kind() {
        TypeKind::Struct(fields) => fields.len(),
        TypeKind::Array { length, .. } => *length as usize,
        TypeKind::Union { variants, .. } => 1 + variants.len(),
        _ => 0,
    }
}

impl Value {
    pub(super) fn of_parts(parts: Vec<Value>) -> Value {
        Value::Parts(Rc::new(parts))
    }

    pub(super) fn pointing_to(target: Target) -> Value {
        Value::Choice(Rc::new([(Wire::TRUE, target)]))
    }
}

impl Circuit {
    pub(super) fn part_of(&mut self, whole: &Value, index: usize) -> Value {
        match *whole {
            Value::Parts(ref parts) => parts[index].clone(),
            Value::Wire(wire) => match (self.ty(wire).kind(), index) {
                (&TypeKind::Union { tag, .. }, 0) => {
                    let is_some = self.part(wire, 0);
                    let some = self.int(tag, 1);
                    let null = self.int(tag, 0);
                    Value::Wire(self.select(is_some, some, null))
                }
                (TypeKind::Union { .. }, 1) => Value::Undefined,
                (TypeKind::Union { .. }, _) => Value::Wire(self.part(wire, 1)),
                _ => Value::Wire(self.part(wire, index)),
            },
            _ => Value::Undefined,
        }
    }

    pub(super) fn parts_of(&mut self, whole: &Value, count: usize) -> Vec<Value> {
        self.work += count / 8;
        (0..count).map(|index| self.part_of(whole, index)).collect()
    }

    pub(super) fn variant(&mut self, ty: &Type, index: u32, payload: Value) -> Value {
        let mut parts = self.parts_of(&Value::Undefined, part_count(ty));
        if let TypeKind::Union { tag, .. } = ty.kind() {
            parts[0] = Value::Wire(self.int(*tag, index.into()));
            parts[index as usize + 1] = payload;
        }
        Value::of_parts(parts)
    }

    pub(super) fn repeated(&mut self, ty: &Type, element: Value) -> Value {
        self.work += part_count(ty) / 8;
        Value::of_parts(vec![element; part_count(ty)])
    }

    pub(super) fn zero_value(&mut self, ty: &Type) -> Value {
        match ty.kind() {
            TypeKind::Pointer | TypeKind::Dyn(_) => Value::pointing_to(Target::Null),
            TypeKind::Struct(fields) => {
                Value::of_parts(fields.iter().map(|field| self.zero_value(&field.ty)).collect())
            }
            TypeKind::Array { element, .. } => {
                let element = self.zero_value(element);
                self.repeated(ty, element)
            }
            TypeKind::Union { variants, .. } if !variants.is_empty() => {
                let payload = self.zero_value(&variants[0].payload);
                self.variant(ty, 0, payload)
            }
            _ => self.zero(ty).map_or(Value::Undefined, Value::Wire),
        }
    }

    /// Chooses between two values of one type. Only the parts that differ cost a gate.
    pub(super) fn select_value(
        &mut self,
        condition: Wire,
        then: &Value,
        otherwise: &Value,
    ) -> Value {
        let count = match (then, otherwise) {
            _ if condition == Wire::TRUE => return then.clone(),
            _ if condition == Wire::FALSE => return otherwise.clone(),
            (Value::Undefined, only) | (only, Value::Undefined) => return only.clone(),
            (Value::Wire(left), Value::Wire(right)) if left == right => return then.clone(),
            (Value::Parts(left), Value::Parts(right)) if Rc::ptr_eq(left, right) => {
                return then.clone();
            }
            (Value::Choice(left), Value::Choice(right)) if left == right => return then.clone(),
            (Value::Choice(left), Value::Choice(right)) => {
                return self.select_choice(condition, left, right);
            }
            (Value::Parts(parts), _) | (_, Value::Parts(parts)) => parts.len(),
            (&Value::Wire(left), &Value::Wire(right))
                if !is(self.ty(left), LedgerType::DynRecord) =>
            {
                if self.ty(left).is_scalar() {
                    return Value::Wire(self.select(condition, left, right));
                }
                part_count(self.ty(left))
            }
            _ => return Value::Mixed,
        };
        self.work += count / 2;
        let parts = (0..count).map(|index| {
            let then = self.part_of(then, index);
            let otherwise = self.part_of(otherwise, index);
            self.select_value(condition, &then, &otherwise)
        });
        Value::of_parts(parts.collect())
    }

    fn select_choice(
        &mut self,
        condition: Wire,
        then: &[(Wire, Target)],
        otherwise: &[(Wire, Target)],
    ) -> Value {
        let mut others: FxHashMap<&Target, Wire> =
            otherwise.iter().map(|(when, target)| (target, *when)).collect();
        let mut choices = Vec::new();
        for (when, target) in then {
            let other = others.remove(target).unwrap_or(Wire::FALSE);
            choices.push((self.select(condition, *when, other), target.clone()));
        }
        for (when, target) in otherwise.iter().filter(|(_, target)| others.contains_key(target)) {
            choices.push((self.select(condition, Wire::FALSE, *when), target.clone()));
        }
        Value::Choice(choices.into())
    }

    /// A choice in which no target stands twice.
    pub(super) fn choice(&mut self, alternatives: Vec<(Wire, Target)>) -> Value {
        let mut choices = Vec::<(Wire, Target)>::new();
        let mut indices = FxHashMap::default();
        for (when, target) in alternatives {
            let index = *indices.entry(target.clone()).or_insert(choices.len());
            match choices.get_mut(index) {
                Some((earlier, _)) => *earlier = self.or(*earlier, when),
                None => choices.push((when, target)),
            }
        }
        if let [(only, _)] = &mut choices[..] {
            *only = Wire::TRUE;
        }
        Value::Choice(choices.into())
    }
}
