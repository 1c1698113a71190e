//! Futures, and the final code that runs them and uses the ledger's state.

use std::slice;

use catalyst_ir::{
    Function, LedgerOp, LedgerType, Mapping, Operand, StateAccess, Symbol, Type, TypeKind,
};

use super::{
    Evaluator, Flow, Stop,
    value::{Root, Step, Target, Value, part_count},
};
use crate::{
    RefusalKind,
    catalog::is,
    circuit::{Operation, Wire},
    names::{self, Role},
    refusal::{Fault, Trace},
};

#[derive(Default)]
pub(super) struct Finals<'m> {
    pub(super) are_running: bool,
    /// How many calls the function made before that.
    calls_before: usize,
    deferred: Vec<Deferred<'m>>,
    /// The futures from calls. The cell of the same index says whether one has run on the current
    /// path.
    received: Vec<Received>,
    /// The writes and the futures run so far.
    changes: usize,
    foreign_mappings: Vec<ForeignMapping>,
}

struct Deferred<'m> {
    function: &'m Function,
    arguments: Vec<Value>,
    /// The guard of the circuit that made it. There is none if final code did.
    made_when: Option<Wire>,
    trace: Trace,
    has_run: bool,
}

struct Received {
    future: Wire,
    trace: Trace,
    has_run: bool,
}

/// A program, a network and a mapping's name, with the operands that reach it whenever `guard`
/// holds.
struct ForeignMapping {
    named: [Wire; 3],
    guard: Wire,
    operands: [Wire; 3],
    /// That of the values of the mapping that is read when the guard fails.
    idle_value: Option<Type>,
}

fn unused(message: &str, trace: Trace) -> Stop {
    Stop::Refused(Fault::new(RefusalKind::UnusedFinal, message).at(trace))
}

impl Evaluator<'_> {
    pub(super) fn defer(&mut self, function: &Symbol, operands: &[Operand]) -> Flow<Value> {
        let function = self.source.functions[function];
        let arguments = self.operands(operands)?;
        let made_when = (!self.finals.are_running).then(|| self.guard());
        let trace = self.trace();
        self.circuit.work += trace.len();
        self.finals.deferred.push(Deferred {
            function,
            arguments,
            made_when,
            trace,
            has_run: false,
        });
        Ok(Value::pointing_to(Target::Deferred(self.finals.deferred.len() - 1)))
    }

    pub(super) fn receive_future(&mut self, future: Wire) -> Value {
        let index = self.finals.received.len();
        self.finals.received.push(Received { future, trace: self.trace(), has_run: false });
        self.state.cells.set(index, Value::Wire(Wire::FALSE));
        Value::pointing_to(Target::Received(index))
    }

    /// Runs the future that the entry point returns.
    pub(super) fn run_final_code(&mut self, future: &Value) -> Flow {
        (self.finals.are_running, self.finals.calls_before) = (true, self.calls_made);
        let future = self.capture(future, &Type::ledger(LedgerType::Future), Wire::TRUE);
        self.run_future(&future).map(drop)
    }

    pub(super) fn check_futures_have_run(&mut self) -> Flow {
        for (index, received) in self.finals.received.iter().enumerate() {
            if self.has_run_here(index) != Some(true) {
                let message = match received.has_run {
                    true => "the `Final` of this call is run on some paths only",
                    false => "the `Final` of this call is never run",
                };
                return Err(unused(message, received.trace.clone()));
            }
        }
        match self.finals.deferred.iter().find(|deferred| !deferred.has_run) {
            Some(deferred) => Err(unused(
                "this `final` block is neither returned nor run",
                deferred.trace.clone(),
            )),
            None => Ok(()),
        }
    }

    /// snarkVM wants every future awaited, even after code that always halts.
    pub(super) fn await_remaining_futures(&mut self) {
        for received in self.finals.received.iter().filter(|received| !received.has_run) {
            let operands = [Wire::TRUE, self.circuit.captured(received.future)];
            self.effects.push(self.circuit.add_distinct(Operation::Await, operands, Type::void()));
        }
    }

    pub(super) fn has_received_futures(&self) -> bool {
        !self.finals.received.is_empty()
    }

    fn has_run_here(&self, index: usize) -> Option<bool> {
        if let Some(Value::Wire(has_run)) = self.state.cells.get(index) {
            self.known(*has_run)
        } else {
            None
        }
    }

    fn run_future(&mut self, future: &Value) -> Flow<Value> {
        let cases = self.alternatives(future);
        self.for_each_case(cases, |this, target| match target {
            Target::Received(index) if this.has_run_here(index) == Some(false) => {
                this.state.cells.set(index, Value::Wire(Wire::TRUE));
                this.finals.received[index].has_run = true;
                let future = this.circuit.captured(this.finals.received[index].future);
                Ok(this.change(Operation::Await, &[future]))
            }
            Target::Deferred(index) => this.run_deferred(index),
            _ => Err(unused("this `Final` may have been run already", this.trace())),
        })
    }

    fn run_deferred(&mut self, index: usize) -> Flow<Value> {
        let deferred = &mut self.finals.deferred[index];
        deferred.has_run = true;
        let function = deferred.function;
        let mut arguments = deferred.arguments.clone();
        if self.frames.is_empty() {
            self.outer_trace.clone_from(&deferred.trace);
        }
        if let Some(when) = deferred.made_when {
            for (argument, ty) in arguments.iter_mut().zip(&function.signature.parameters) {
                *argument = self.capture(argument, ty, when);
            }
        }
        self.call(&function.symbol, arguments)
    }

    /// A value of the circuit as final code sees it. All that it reads is public, so what is not
    /// there to be read, such as the payload of a `null`, is zero.
    fn capture(&mut self, value: &Value, ty: &Type, when: Wire) -> Value {
        match *value {
            Value::Undefined | Value::Mixed => value.clone(),
            Value::Wire(wire) if self.circuit.is_constant(wire) => value.clone(),
            Value::Wire(_) if is(ty, LedgerType::DynRecord) => Value::Mixed,
            Value::Wire(wire) if let Some(zero) = self.circuit.zero(ty) => {
                let shown = self.circuit.select(when, wire, zero);
                Value::Wire(self.circuit.captured(shown))
            }
            Value::Choice(ref choices) => {
                let choices = choices.iter().map(|(chosen, target)| {
                    let shown = if *chosen == Wire::TRUE {
                        *chosen
                    } else {
                        self.circuit.and(when, *chosen)
                    };
                    (self.circuit.captured(shown), self.capture_target(target.clone(), shown, when))
                });
                Value::Choice(choices.collect())
            }
            Value::Wire(_) | Value::Parts(_) => {
                let parts = self.circuit.parts_of(value, part_count(ty));
                let captured = parts.iter().enumerate().map(|(index, part)| {
                    let mut when = when;
                    if let (&TypeKind::Union { tag, .. }, &Value::Wire(actual), 1..) =
                        (ty.kind(), &parts[0], index)
                    {
                        let expected = self.circuit.int(tag, index as u128 - 1);
                        let is_live = self.circuit.equal(actual, expected);
                        when = self.circuit.and(when, is_live);
                    }
                    self.capture(part, &Step::Part(index).within(ty).0, when)
                });
                Value::of_parts(captured.collect())
            }
        }
    }

    pub(super) fn is_outside_final_code(&self, root: &Root) -> bool {
        self.finals.are_running
            && matches!(*root, Root::Local { serial, .. } if serial <= self.finals.calls_before)
    }

    /// Copying a pointer's target would publish all that it might reach. The place is the line of
    /// the block that uses it.
    pub(super) fn captured_pointer(&self) -> Stop {
        let message = "final code cannot follow a pointer into the function around it: \
            use the variable itself in the block, which publishes a copy";
        let mut trace = self.trace();
        trace.truncate(self.outer_trace.len() + 1);
        Stop::Refused(Fault::not_circuit(message).at(trace))
    }

    fn capture_target(&mut self, target: Target, chosen: Wire, when: Wire) -> Target {
        match target {
            Target::Erased(data, vtables) => {
                Target::Erased(Box::new(self.capture_target(*data, chosen, when)), vtables)
            }
            Target::Data(mut location) => {
                let when = self.circuit.and(chosen, when);
                let word = Type::int(self.source.module.target.word());
                for step in &mut location.steps {
                    if let Step::Element(index) = step
                        && let Value::Wire(public) = self.capture(&Value::Wire(*index), &word, when)
                    {
                        *index = public;
                    }
                }
                Target::Data(location)
            }
            other => other,
        }
    }

    pub(super) fn final_operation(
        &mut self,
        operation: &LedgerOp,
        operands: &[Operand],
        ty: &Type,
    ) -> Flow<Value> {
        if !self.finals.are_running {
            return Err(
                self.not_circuit("only final code can run a `Final` or use the ledger's state")
            );
        }
        let (access, name, (target, rest)) = match operation {
            LedgerOp::State(access, name) => (*access, name, operands.split_at(0)),
            LedgerOp::ForeignState(access, name) => (*access, name, operands.split_at(2)),
            _ => return self.operand(&operands[0]).and_then(|future| self.run_future(&future)),
        };
        let key = self.type_of(&rest[0]);
        let value =
            rest.get(1).map(|it| self.type_of(it)).or((access == StateAccess::Get).then_some(ty));
        for stored in [key].into_iter().chain(value) {
            self.here(self.source.catalog.layout(stored))?;
        }
        let wires = rest.iter().map(|operand| self.wire(operand)).collect::<Flow<Vec<Wire>>>()?;
        if let [program, network] = target {
            self.here(self.source.catalog.check_name(name, Role::Member))?;
            let named = [
                self.wire(program)?,
                self.wire(network)?,
                self.circuit.literal(name, LedgerType::Identifier),
            ];
            let reached = self.reach(named, key, value);
            return self.read_state(access, None, &[&reached[..], &wires].concat(), ty);
        }
        if !self.mappings.iter().any(|mapping| mapping.name == *name && holds(mapping, key, value))
        {
            return Err(self.not_circuit(format!(
                "`{}` has no mapping `{name}` of these types",
                self.program.name
            )));
        }
        match access {
            StateAccess::Set | StateAccess::Remove => {
                Ok(self.change(Operation::Write(name.clone()), &wires))
            }
            _ => self.read_state(access, Some(name), &wires, ty),
        }
    }

    /// Does something to the ledger if the current path is taken.
    fn change(&mut self, operation: Operation, operands: &[Wire]) -> Value {
        let operands = [&[self.guard()], operands].concat();
        self.finals.changes += 1;
        self.effects.push(self.circuit.add_distinct(operation, operands, Type::void()));
        Value::Undefined
    }

    /// A register that a branch skips cannot be read afterwards, so every read is made, in a way
    /// that cannot halt.
    fn read_state(
        &mut self,
        access: StateAccess,
        mapping: Option<&String>,
        operands: &[Wire],
        ty: &Type,
    ) -> Flow<Value> {
        if access == StateAccess::Get && self.guard() != Wire::TRUE {
            let is_present =
                self.read_state(StateAccess::Contains, mapping, operands, &Type::bool())?;
            let is_present = self.pack(&is_present, &Type::bool())?;
            let name = mapping.map_or_else(
                || "the other program's mapping".to_owned(),
                |name| format!("the mapping `{name}`"),
            );
            self.require(is_present, &format!("the key is not in {name}"))?;
            let zero = self.pack(&Value::Undefined, ty)?;
            return self.read_state(
                StateAccess::GetOrUse,
                mapping,
                &[operands, slice::from_ref(&zero)].concat(),
                ty,
            );
        }
        let operation =
            Operation::Read { access, mapping: mapping.cloned(), changes: self.finals.changes };
        let read = self.circuit.add(operation, operands, ty.clone());
        if access == StateAccess::Get || mapping.is_none() {
            self.keep_halting(read, None);
        }
        Ok(Value::Wire(read))
    }

    /// Any read of a program that does not exist halts. So where the path is not taken, the read
    /// goes to a mapping of this program, which is added if there is none of these types.
    fn reach(&mut self, named: [Wire; 3], key: &Type, value: Option<&Type>) -> [Wire; 3] {
        self.circuit.work += self.finals.foreign_mappings.len();
        let earlier = self.finals.foreign_mappings.iter().find(|earlier| {
            let fits =
                earlier.idle_value.as_ref().zip(value).is_none_or(|(idle, value)| idle == value);
            earlier.named == named && fits && self.known(earlier.guard) == Some(true)
        });
        if let Some(earlier) = earlier {
            return earlier.operands;
        }
        let mut found =
            ForeignMapping { named, guard: self.guard(), operands: named, idle_value: None };
        if found.guard != Wire::TRUE {
            let index =
                self.mappings.iter().position(|mapping| holds(mapping, key, value)).unwrap_or_else(
                    || {
                        let name = format!("idle__{}", self.mappings.len());
                        let value = value.map_or_else(Type::bool, Type::clone);
                        self.mappings.push(Mapping { name, key: key.clone(), value });
                        self.mappings.len() - 1
                    },
                );
            let idle = &self.mappings[index];
            for (operand, name) in
                found.operands.iter_mut().zip([&*self.program.name, names::NETWORK, &idle.name])
            {
                let name = self.circuit.literal(name, LedgerType::Identifier);
                if *operand != name {
                    let taken = self.circuit.as_field(*operand);
                    let otherwise = self.circuit.as_field(name);
                    *operand = self.circuit.select(found.guard, taken, otherwise);
                }
            }
            found.idle_value = Some(idle.value.clone());
            self.learn(found.guard, true);
        }
        let operands = found.operands;
        self.finals.foreign_mappings.push(found);
        operands
    }
}

fn holds(mapping: &Mapping, key: &Type, value: Option<&Type>) -> bool {
    mapping.key == *key && value.is_none_or(|value| mapping.value == *value)
}
