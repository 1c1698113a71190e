//! Operations on pointers, and calls through them. Each applies to every target that the pointer
//! may have.

use catalyst_ir::{BinaryOp, Callee, ComponentSource, Operand, Symbol, Type};

use super::{
    Evaluator, Flow,
    value::{Location, Step, Target, Value},
};
use crate::circuit::Wire;

impl Evaluator<'_> {
    fn map_targets(
        &mut self,
        pointer: &Value,
        mut map: impl FnMut(&mut Self, Target) -> Target,
    ) -> Value {
        let mapped = self
            .alternatives(pointer)
            .into_iter()
            .map(|(when, target)| (when, map(self, target)))
            .collect();
        self.circuit.choice(mapped)
    }

    pub(super) fn offset(&mut self, pointer: &Value, index: Wire, element: &Type) -> Value {
        if element.size() == 0 || self.circuit.int_bits(index) == Some(0) {
            return pointer.clone();
        }
        self.map_targets(pointer, |this, target| {
            let Target::Data(location) = target else { return target };
            let Some(mut location) = this.view_as(location, element) else { return Target::Stray };
            let Some(Step::Element(start)) = location.steps.last_mut() else {
                return Target::Stray;
            };
            *start = this.circuit.arithmetic(BinaryOp::WrappingAdd, *start, index);
            Target::Data(location)
        })
    }

    pub(super) fn erase(&mut self, data: &Value, vtables: &[Symbol]) -> Value {
        self.map_targets(data, |_, target| Target::Erased(Box::new(target), vtables.to_vec()))
    }

    pub(super) fn data_pointer(&mut self, object: &Value) -> Value {
        self.map_targets(
            object,
            |_, target| if let Target::Erased(data, _) = target { *data } else { target },
        )
    }

    pub(super) fn upcast(&mut self, object: &Value, components: &[ComponentSource]) -> Value {
        self.map_targets(object, |this, target| {
            let Target::Erased(data, vtables) = target else { return target };
            let find = |source: &ComponentSource| {
                let vtable = this.source.vtables[&vtables[source.component as usize]];
                let base = source
                    .base_word
                    .map(|word| &vtable.bases[word as usize - vtable.slots.len()].vtable);
                base.unwrap_or(&vtable.symbol).clone()
            };
            Target::Erased(data, components.iter().map(find).collect())
        })
    }

    pub(super) fn pointers_equal(&mut self, left: &Value, right: &Value) -> Flow<Wire> {
        let mut are_equal = Wire::FALSE;
        let others = self.alternatives(right);
        for (when, target) in self.alternatives(left) {
            self.circuit.work += others.len();
            self.check_work()?;
            for (other_when, other) in &others {
                let is_same = match (&target, other) {
                    (Target::Data(one), Target::Data(other)) if one.root == other.root => {
                        let one = self.byte_offset(one);
                        let other = self.byte_offset(other);
                        self.circuit.equal(one, other)
                    }
                    (Target::Stray, Target::Data(_) | Target::Stray)
                    | (Target::Data(_), Target::Stray) => {
                        return Err(self.not_circuit(
                            "a circuit cannot compare a pointer that has left its target",
                        ));
                    }
                    _ if target == *other => Wire::TRUE,
                    _ => continue,
                };
                let are_chosen = self.circuit.and(when, *other_when);
                let matches = self.circuit.and(are_chosen, is_same);
                are_equal = self.circuit.or(are_equal, matches);
            }
        }
        Ok(are_equal)
    }

    fn byte_offset(&mut self, location: &Location) -> Wire {
        let mut ty = location.root_type.clone();
        let mut total = self.word(0);
        for step in &location.steps {
            let (part, start) = step.within(&ty);
            let bytes = match *step {
                Step::Part(_) => self.word(start),
                Step::Element(index) => {
                    let size = self.word(part.size());
                    self.circuit.arithmetic(BinaryOp::WrappingMultiply, index, size)
                }
            };
            (ty, total) = (part, self.circuit.arithmetic(BinaryOp::WrappingAdd, total, bytes));
        }
        total
    }

    pub(super) fn call_callee(
        &mut self,
        callee: &Callee,
        operands: &[Operand],
        result: &Type,
    ) -> Flow<Value> {
        let arguments = self.operands(operands)?;
        match *callee {
            Callee::Direct(ref symbol) => self.call(symbol, arguments),
            Callee::Pointer(pointer) => {
                let mut cases = self.alternatives(&self.local(pointer));
                cases.retain(|(_, target)| *target != Target::Null);
                self.for_each_case(cases, |this, target| match target {
                    Target::Function(symbol) if this.can_call(&symbol, operands, result) => {
                        this.call(&symbol, arguments.clone())
                    }
                    _ => Err(this.not_circuit(
                        "a circuit cannot call a pointer that is to no function of its type",
                    )),
                })
            }
            Callee::Dynamic { object, component, slot } => {
                let cases =
                    self.implementations(&self.local(object), component as usize, slot as usize);
                if cases.is_empty() {
                    return Err(self.not_circuit(
                        "a circuit cannot make this call: the implementer is not known here",
                    ));
                }
                self.for_each_case(cases, |this, (symbol, receivers)| {
                    let receiver = this.circuit.choice(receivers);
                    this.call(&symbol, [vec![receiver], arguments.clone()].concat())
                })
            }
            _ => Err(self.unsupported()),
        }
    }

    /// An extern passes, so that the call can refuse it by name.
    fn can_call(&self, symbol: &Symbol, operands: &[Operand], result: &Type) -> bool {
        self.source.functions.get(symbol).is_none_or(|function| {
            let arguments = operands.iter().map(|operand| self.type_of(operand));
            function.signature.result == *result
                && function.signature.parameters.iter().eq(arguments)
        })
    }

    /// Each function that a slot may hold, with its receivers. Objects of one type share one copy
    /// of the code.
    fn implementations(
        &mut self,
        object: &Value,
        component: usize,
        slot: usize,
    ) -> Vec<(Wire, Implementation)> {
        let mut cases: Vec<(Wire, Implementation)> = Vec::new();
        for (when, target) in self.alternatives(object) {
            let Target::Erased(data, vtables) = target else { continue };
            let function = &self.source.vtables[&vtables[component]].slots[slot].function;
            self.circuit.work += cases.len();
            match cases.iter_mut().find(|(_, (earlier, _))| earlier == function) {
                Some((any, (_, receivers))) => {
                    *any = self.circuit.or(*any, when);
                    receivers.push((when, *data));
                }
                None => cases.push((when, (function.clone(), vec![(when, *data)]))),
            }
        }
        cases
    }
}

type Implementation = (Symbol, Vec<(Wire, Target)>);
