//! Loads and stores. An index or a pointer that depends on the inputs becomes a choice among all
//! that it may reach.

use std::{ops::Range, rc::Rc};

use catalyst_ir::{Operand, Place, PlaceBase, Projection, Type, TypeKind};

use super::{
    Evaluator, Flow,
    value::{Location, Root, Step, Target, Value, part_count},
};
use crate::{circuit::Wire, limits};

const BAD_POINTER: &str = "a pointer or an index leads to nothing that can be read";

impl Evaluator<'_> {
    /// Reads a place, or a part of it.
    pub(super) fn load(&mut self, place: &Place, last: Option<Step>) -> Flow<Value> {
        let mut result = Value::Undefined;
        for (when, mut location) in self.locations(place)?.into_iter().rev() {
            self.check_work()?;
            location.steps.extend(last);
            let root = self.root_value(&location.root);
            let value = self.read(&root, &location.root_type, &location.steps);
            result = match result {
                Value::Undefined => value,
                other => self.circuit.select_value(when, &value, &other),
            };
        }
        Ok(result)
    }

    pub(super) fn store(&mut self, place: &Place, value: &Value) -> Flow {
        for (when, location) in self.locations(place)? {
            self.check_work()?;
            let Root::Local { cell, .. } = location.root else {
                return Err(self.not_circuit(
                    "a circuit cannot change a global: a program's state is in its mappings",
                ));
            };
            let mut root = self.state.cells.take(cell).unwrap_or_default();
            self.write(&mut root, &location.root_type, &location.steps, value, when);
            self.state.cells.set(cell, root);
        }
        Ok(())
    }

    pub(super) fn address_of(&mut self, place: &Place) -> Flow<Value> {
        if let PlaceBase::Deref(pointer, pointee) = &place.base
            && (place.path.is_empty() || pointee.size() == 0)
        {
            return Ok(self.local(*pointer));
        }
        let targets = self
            .locations(place)?
            .into_iter()
            .map(|(when, location)| (when, Target::Data(location)));
        Ok(self.circuit.choice(targets.collect()))
    }

    /// Where a place may be, and when.
    fn locations(&mut self, place: &Place) -> Flow<Vec<(Wire, Location)>> {
        let mut locations = match &place.base {
            PlaceBase::Local(local) => {
                let depth = self.frames.len() - 1;
                let frame = self.frame();
                let root = Root::Local { cell: self.cell(*local), depth, serial: frame.serial };
                let root_type = frame.function.local_type(*local).clone();
                vec![(Wire::TRUE, Location { root, root_type, steps: Vec::new() })]
            }
            PlaceBase::Deref(_, pointee) if pointee.size() == 0 => Vec::new(),
            PlaceBase::Deref(pointer, pointee) => {
                self.dereference(&self.local(*pointer), pointee)?
            }
        };
        for (_, location) in &locations {
            self.check_held(&location.root_type)?;
        }
        for projection in &place.path {
            let step = match *projection {
                Projection::Field(index) => Step::Part(index as usize),
                Projection::Payload(index) => Step::Part(index as usize + 1),
                Projection::Index(index) => Step::Element(self.wire(&Operand::Local(index))?),
                _ => return Err(self.unsupported()),
            };
            locations.iter_mut().for_each(|(_, location)| location.steps.push(step));
        }
        Ok(locations)
    }

    /// A pointer may seem to have targets that this path has ruled out, as after a downcast. Those
    /// that cannot be read as a `pointee` halt, and the pointer is refused if it has no others.
    fn dereference(&mut self, pointer: &Value, pointee: &Type) -> Flow<Vec<(Wire, Location)>> {
        let mut locations = Vec::new();
        let mut unreadable = Vec::new();
        let mut problem = None;
        for (when, target) in self.alternatives(pointer) {
            match target {
                Target::Null => continue,
                Target::Data(location) if self.is_outside_final_code(&location.root) => {
                    return Err(self.captured_pointer());
                }
                Target::Data(location) if self.is_dangling(&location.root) => {
                    problem = Some(
                        "a circuit cannot follow this pointer: the function that held its target has returned",
                    );
                }
                Target::Data(location)
                    if let Some(location) = self.view_as(location.clone(), pointee) =>
                {
                    if self.is_in_bounds(&location) {
                        locations.push((when, location));
                        continue;
                    }
                }
                _ => {
                    problem = Some(
                        "a circuit cannot read memory as another type than the one that it holds",
                    )
                }
            }
            unreadable.push(when);
        }
        match (&mut locations[..], problem) {
            ([], Some(problem)) => return Err(self.not_circuit(problem)),
            ([], None) => return Err(self.halt(BAD_POINTER)),
            ([(only, _)], _) => *only = Wire::TRUE,
            _ => {}
        }
        for when in unreadable {
            let is_another = self.circuit.not(when);
            self.require(is_another, BAD_POINTER)?;
        }
        Ok(locations)
    }

    fn is_dangling(&self, root: &Root) -> bool {
        let &Root::Local { depth, serial, .. } = root else { return false };
        self.frames.get(depth).is_none_or(|frame| frame.serial != serial)
    }

    fn is_in_bounds(&self, location: &Location) -> bool {
        let mut ty = location.root_type.clone();
        location.steps.iter().all(|step| {
            let is_inside = !self.candidates(*step, &ty).is_empty();
            ty = step.within(&ty).0;
            is_inside
        })
    }

    /// The value of this type that starts at the same address, as the first element does for an
    /// array.
    pub(super) fn view_as(&mut self, mut location: Location, wanted: &Type) -> Option<Location> {
        let mut inner = location.clone();
        let mut ty = location.ty();
        while ty != *wanted && inner.steps.len() <= limits::VARIABLE_NESTING {
            let step = match ty.kind() {
                TypeKind::Array { .. } => Some(Step::Element(self.word(0))),
                TypeKind::Struct(fields) => {
                    fields.iter().position(|it| it.offset == 0 && it.ty.size() > 0).map(Step::Part)
                }
                _ => None,
            };
            let Some(step) = step else { break };
            ty = step.within(&ty).0;
            inner.steps.push(step);
        }
        if ty == *wanted {
            return Some(inner);
        }
        loop {
            let step = location.steps.pop()?;
            let outer = location.ty();
            let is_first = match step {
                Step::Part(_) => step.within(&outer).1 == 0,
                Step::Element(index) => self.circuit.int_bits(index) == Some(0),
            };
            if !is_first || outer == *wanted {
                return is_first.then_some(location);
            }
        }
    }

    /// The parts that a step may lead to.
    fn candidates(&self, step: Step, ty: &Type) -> Range<usize> {
        let count = part_count(ty);
        let clamp = |index: i128| index.clamp(0, count as i128) as usize;
        match step {
            Step::Part(index) => index..index + 1,
            Step::Element(index) => {
                self.circuit.bounds(index).map_or(0..count, |it| clamp(it.0)..clamp(it.1 + 1))
            }
        }
    }

    fn leads_to(&mut self, step: Step, candidate: usize) -> Wire {
        let Step::Element(index) = step else { return Wire::TRUE };
        let candidate = self.word(candidate as u64);
        self.circuit.equal(index, candidate)
    }

    fn read(&mut self, whole: &Value, ty: &Type, steps: &[Step]) -> Value {
        let [step, rest @ ..] = steps else { return whole.clone() };
        let part_type = step.within(ty).0;
        let mut result = None;
        for candidate in self.candidates(*step, ty).rev() {
            let part = self.circuit.part_of(whole, candidate);
            let value = self.read(&part, &part_type, rest);
            result = Some(match result {
                // The index has been checked, so it is the last one if it is no other.
                None => value,
                Some(later) => {
                    let is_chosen = self.leads_to(*step, candidate);
                    self.circuit.select_value(is_chosen, &value, &later)
                }
            });
        }
        result.unwrap_or_default()
    }

    fn write(&mut self, whole: &mut Value, ty: &Type, steps: &[Step], value: &Value, when: Wire) {
        let [step, rest @ ..] = steps else {
            *whole = self.circuit.select_value(when, value, whole);
            return;
        };
        if !matches!(whole, Value::Parts(parts) if Rc::strong_count(parts) == 1) {
            *whole = Value::of_parts(self.circuit.parts_of(whole, part_count(ty)));
        }
        let Value::Parts(parts) = whole else { return };
        let parts = Rc::make_mut(parts);
        let part_type = step.within(ty).0;
        for candidate in self.candidates(*step, ty) {
            let is_chosen = self.leads_to(*step, candidate);
            let when = self.circuit.and(when, is_chosen);
            self.write(&mut parts[candidate], &part_type, rest, value, when);
        }
    }
}
