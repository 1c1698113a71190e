//! The edge of a circuit: an entry point's inputs and outputs, and values in the form that the
//! ledger holds.

use std::mem;

use catalyst_ir::{EntryPoint, Function, LedgerType, Mapping, Program, Type, TypeKind};
use rustc_hash::FxHashMap;

use super::{
    Evaluator, Flow, Source, Stop,
    paths::Paths,
    unless_halted,
    value::{Step, Value, part_count},
};
use crate::{
    HaltOrigin,
    catalog::{is, optional_payload, result_types},
    circuit::{Circuit, Operation, Wire, int_type},
    limits,
    refusal::{Fault, at_most},
};

/// All that an entry point does.
pub(crate) struct EntryCircuit {
    pub(crate) circuit: Circuit,
    pub(crate) inputs: Vec<Wire>,
    pub(crate) effects: Vec<Wire>,
    pub(crate) origins: FxHashMap<Wire, HaltOrigin>,
    /// All but the future.
    pub(crate) outputs: Vec<Wire>,
    /// Those of its final code, if it returns a future.
    pub(crate) final_effects: Option<Vec<Wire>>,
}

pub(crate) fn evaluate<'m>(
    source: &'m Source<'m>,
    program: &'m Program,
    mappings: &'m mut Vec<Mapping>,
    entry: &EntryPoint,
) -> Result<EntryCircuit, Fault> {
    let evaluator = Evaluator {
        source,
        program,
        mappings,
        circuit: Circuit::new(),
        effects: Vec::new(),
        origins: Default::default(),
        paths: Paths::new(),
        state: Default::default(),
        frames: Vec::new(),
        outer_trace: Vec::new(),
        last_return: Default::default(),
        calls_made: 0,
        activations: Default::default(),
        schedules: Default::default(),
        constants: Default::default(),
        records: Default::default(),
        finals: Default::default(),
    };
    let function = source.functions[&entry.function];
    let results = result_types(&function.signature.result, entry.interface.results.len());
    evaluator.check_signature(
        &function.signature.parameters,
        &results,
        &format!("`{}`", entry.name),
    )?;
    evaluator.run_entry_point(function, results).map_err(|stop| match stop {
        Stop::Refused(fault) => fault,
        Stop::Halted => unreachable!("a halt is caught wherever code is run"),
    })
}

impl Evaluator<'_> {
    pub(super) fn check_signature(
        &self,
        parameters: &[Type],
        results: &[Type],
        subject: &str,
    ) -> Result<(), Fault> {
        at_most(limits::OPERANDS, parameters.len(), "parameters", subject)?;
        at_most(limits::OPERANDS, results.len(), "results", subject)?;
        let plain_results =
            results.strip_suffix(&[Type::ledger(LedgerType::Future)]).unwrap_or(results);
        parameters
            .iter()
            .chain(plain_results)
            .try_for_each(|ty| self.source.catalog.check_passed(ty))
    }

    fn run_entry_point(mut self, function: &Function, mut types: Vec<Type>) -> Flow<EntryCircuit> {
        let parameters = function.signature.parameters.iter();
        let inputs: Vec<Wire> = parameters
            .map(|ty| self.circuit.add_distinct(Operation::Input, [], ty.clone()))
            .collect();
        let returned = unless_halted(
            self.call(&function.symbol, inputs.iter().copied().map(Value::Wire).collect()),
        )?;
        let mut results = match (&returned, types.len()) {
            (Some(only), 1) => vec![only.clone()],
            (whole, count) => {
                self.circuit.parts_of(whole.as_ref().unwrap_or(&Value::Undefined), count)
            }
        };
        let future = types.pop_if(|last| is(last, LedgerType::Future)).and_then(|_| results.pop());
        if returned.is_some() {
            self.outer_trace.push((function.symbol.clone(), self.last_return));
        } else if types
            .iter()
            .any(|ty| self.source.catalog.is_any_record(ty) && !self.is_own_record(ty))
        {
            return Err(
                self.not_circuit("this entry point always halts, so it has no record to return")
            );
        }

        let packed = results
            .iter()
            .zip(&types)
            .map(|(value, ty)| self.pack(value, ty))
            .collect::<Flow<Vec<Wire>>>()?;
        if returned.is_some() {
            self.check_records(&packed)?;
        }
        let mut outputs = Vec::new();
        for (wire, ty) in packed.into_iter().zip(&types) {
            // An input record is spent, so the output is a new one. And snarkVM takes no output
            // twice.
            let is_spent =
                self.is_own_record(ty) && self.circuit.gate(wire).operation != Operation::Build;
            outputs.push(if is_spent || outputs.contains(&wire) {
                self.copy(wire, ty)?
            } else {
                wire
            });
        }

        let effects = mem::take(&mut self.effects);
        let finishes = match &future {
            Some(future) if returned.is_some() => {
                unless_halted(self.run_final_code(future))?.is_some()
            }
            Some(_) => false,
            None => returned.is_some() || self.has_received_futures(),
        };
        if finishes {
            self.check_futures_have_run()?;
        }
        self.await_remaining_futures();
        Ok(EntryCircuit {
            circuit: self.circuit,
            inputs,
            effects,
            origins: self.origins,
            outputs,
            final_effects: future.map(|_| self.effects),
        })
    }

    /// An equal value in a register of its own.
    fn copy(&mut self, wire: Wire, ty: &Type) -> Flow<Wire> {
        if ty.is_scalar() {
            return Ok(self.circuit.add_distinct(Operation::Cast, [wire], ty.clone()));
        }
        let parts = self.pack_parts(&Value::Wire(wire), ty)?;
        Ok(self.circuit.add_distinct(Operation::Build, parts, ty.clone()))
    }

    /// A value as one wire. Its type is a scalar, or one that the ledger holds.
    pub(super) fn pack(&mut self, value: &Value, ty: &Type) -> Flow<Wire> {
        let is_record = !ty.is_scalar() && self.source.catalog.record(ty).is_some();
        match *value {
            Value::Wire(wire) if ty.is_scalar() || is_record || !self.has_foreign_type(wire) => {
                Ok(wire)
            }
            Value::Parts(ref fields) if is_record => self.made_record(fields, ty),
            _ if is_record => self.new_record(value, ty),
            _ if ty.is_scalar() => self.circuit.zero(ty).ok_or_else(|| {
                self.not_circuit(format!(
                    "a circuit cannot choose a `{ty}` by a condition: it must be one on all paths"
                ))
            }),
            _ => {
                let parts = self.pack_parts(value, ty)?;
                Ok(self.circuit.add(Operation::Build, parts, ty.clone()))
            }
        }
    }

    pub(super) fn pack_parts(&mut self, value: &Value, ty: &Type) -> Flow<Vec<Wire>> {
        let parts = self.circuit.parts_of(value, part_count(ty));
        let part_type = |index| Step::Part(index).within(ty).0;
        let Some(payload) = optional_payload(ty) else {
            return parts
                .iter()
                .enumerate()
                .map(|(index, part)| self.pack(part, &part_type(index)))
                .collect();
        };
        // A `null` has one form, so that it reveals nothing and can be a key.
        let tag = self.pack(&parts[0], &part_type(0))?;
        let some = self.circuit.int(int_type(&part_type(0)), 1);
        let is_some = self.circuit.equal(tag, some);
        let zero = self.circuit.zero_value(payload);
        let held = self.circuit.select_value(is_some, &parts[2], &zero);
        Ok(vec![is_some, self.pack(&held, payload)?])
    }

    /// Whether snarkVM knows the wire's structs as another program's, which not every instruction
    /// takes for ours.
    fn has_foreign_type(&self, mut wire: Wire) -> bool {
        let mut element = self.circuit.ty(wire);
        while let TypeKind::Array { element: inner, .. } = element.kind() {
            element = inner;
        }
        while let (Operation::Part(_) | Operation::Result(_), &[whole]) = self.circuit.view(wire) {
            wire = whole;
        }
        let gate = self.circuit.gate(wire);
        let is_foreign_record =
            self.source.catalog.record(&gate.ty).is_some() && !self.is_own_record(&gate.ty);
        !element.is_scalar()
            && (is_foreign_record || matches!(gate.operation, Operation::Call { .. }))
    }
}
