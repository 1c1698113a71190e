//! Records, and calls to other programs.

use std::rc::Rc;

use catalyst_ir::{LedgerOp, LedgerType, Operand, Type, TypeKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Evaluator, Flow, Stop, value::Value};
use crate::{
    RefusalKind,
    catalog::{is, members, result_types},
    circuit::{Operation, Wire},
    limits,
    names::{self, Role},
    refusal::{Fault, Trace, at_most},
};

/// What has been done with records so far.
#[derive(Default)]
pub(super) struct Records {
    /// Those made here, by the address of their fields. Two literals are two records, and a copy is
    /// the same one.
    made: FxHashMap<*const Vec<Value>, (Rc<Vec<Value>>, Wire)>,
    spent: FxHashSet<Wire>,
    /// Records made here that another program, or the caller, has been shown.
    shown: Vec<(Wire, Trace)>,
    sure_reads: FxHashSet<Wire>,
    conditional_reads: FxHashMap<Wire, Trace>,
    program_calls: usize,
}

impl<'m> Evaluator<'m> {
    pub(super) fn ledger_operation(
        &mut self,
        operation: &'m LedgerOp,
        operands: &[Operand],
        ty: &Type,
    ) -> Flow<Value> {
        let wire = match (operation, ty.kind()) {
            (LedgerOp::Literal(text), &TypeKind::Ledger(ledger)) => {
                self.here(names::check_literal(text, ledger))?;
                self.circuit.literal(text, ledger)
            }
            (LedgerOp::Caller | LedgerOp::Signer, _) => {
                let party = if *operation == LedgerOp::Caller {
                    Operation::Caller
                } else {
                    Operation::Signer
                };
                let party = self.circuit.add(party, [], ty.clone());
                if self.finals.are_running { self.circuit.captured(party) } else { party }
            }
            (LedgerOp::Defer(function), _) => return self.defer(function, operands),
            (LedgerOp::Run | LedgerOp::State(..) | LedgerOp::ForeignState(..), _) => {
                return self.final_operation(operation, operands, ty);
            }
            (LedgerOp::Call { .. } | LedgerOp::DynamicCall { .. }, _) => {
                return self.call_program(operation, operands, ty);
            }
            _ if self.finals.are_running => {
                return Err(self.not_circuit("final code cannot use a `dyn record`"));
            }
            (LedgerOp::EraseRecord, _) => {
                let record = self.wire(&operands[0])?;
                self.circuit.add(Operation::Cast, [record], ty.clone())
            }
            (LedgerOp::RecordField(name), _) => {
                let record = self.wire(&operands[0])?;
                self.record_field(record, name, ty)?
            }
            _ => return Err(self.unsupported()),
        };
        Ok(Value::Wire(wire))
    }

    /// The record that these fields make.
    pub(super) fn made_record(&mut self, fields: &Rc<Vec<Value>>, ty: &Type) -> Flow<Wire> {
        if let Some((_, record)) = self.records.made.get(&Rc::as_ptr(fields)) {
            return Ok(*record);
        }
        let record = self.new_record(&Value::Parts(fields.clone()), ty)?;
        self.records.made.insert(Rc::as_ptr(fields), (fields.clone(), record));
        Ok(record)
    }

    pub(super) fn new_record(&mut self, fields: &Value, ty: &Type) -> Flow<Wire> {
        if !self.is_own_record(ty) {
            return Err(self.not_circuit(format!(
                "`{ty}` is another program's record: a circuit cannot make one, change one, or choose between two"
            )));
        }
        let fields = self.pack_parts(fields, ty)?;
        Ok(self.circuit.add_distinct(Operation::Build, fields, ty.clone()))
    }

    pub(super) fn is_own_record(&self, ty: &Type) -> bool {
        self.source.catalog.record(ty).is_some_and(|(program, _)| program.name == self.program.name)
    }

    /// The static record behind a `dyn record`, if it was erased here.
    fn unerased(&self, record: Wire) -> Wire {
        if let (Operation::Cast, &[original]) = self.circuit.view(record) {
            original
        } else {
            record
        }
    }

    fn record_field(&mut self, record: Wire, name: &str, ty: &Type) -> Flow<Wire> {
        self.here(self.source.catalog.layout(ty))?;
        let original = self.unerased(record);
        let absence = format!("the record has no field `{name}` of type `{ty}`");
        if original != record {
            let field = members(self.circuit.ty(original))
                .iter()
                .position(|field| field.0 == name && field.1 == *ty);
            return field
                .map(|index| self.circuit.part(original, index))
                .ok_or_else(|| self.halt(&absence));
        }
        if name == "owner" {
            let is_address = is(ty, LedgerType::Address);
            return if is_address {
                Ok(self.circuit.add(Operation::Owner, [record], ty.clone()))
            } else {
                Err(self.halt(&absence))
            };
        }
        self.here(self.source.catalog.check_name(name, Role::RecordField))?;
        let read = self.circuit.add(Operation::RecordField(name.to_owned()), [record], ty.clone());
        self.keep_halting(read, None);
        if self.guard() == Wire::TRUE {
            self.records.sure_reads.insert(read);
        } else if !self.records.conditional_reads.contains_key(&read) {
            self.records.conditional_reads.insert(read, self.trace());
        }
        Ok(read)
    }

    fn call_program(&mut self, call: &LedgerOp, operands: &[Operand], ty: &Type) -> Flow<Value> {
        if self.finals.are_running || self.guard() != Wire::TRUE {
            let message = "a call to a program is always made, but this one stands where not every run reaches it";
            return Err(self.refuse(Fault::new(RefusalKind::CallPosition, message)));
        }
        self.records.program_calls += 1;
        let transitions = self.records.program_calls + 1;
        self.here(at_most(
            limits::TRANSITIONS,
            transitions,
            "transitions",
            "with this call, the entry point",
        ))?;
        let (operation, results, arguments) = match call {
            LedgerOp::Call { program, function } => {
                let programs =
                    self.source.module.programs.iter().filter(|callee| callee.name == *program);
                let entry = programs
                    .flat_map(|callee| &callee.entry_points)
                    .find(|entry| entry.name == *function);
                let results =
                    result_types(ty, entry.map_or(0, |entry| entry.interface.results.len()));
                let program = program.clone();
                let function = function.clone();
                (Operation::Call { program, function, results: results.clone() }, results, operands)
            }
            LedgerOp::DynamicCall { function, interface } => {
                self.here(self.source.catalog.check_name(function, Role::Member))?;
                let results = result_types(ty, interface.results.len());
                let function = function.clone();
                let interface = interface.clone();
                (
                    Operation::DynamicCall { function, interface, results: results.clone() },
                    results,
                    &operands[2..],
                )
            }
            _ => return Err(self.unsupported()),
        };
        let parameters: Vec<Type> =
            arguments.iter().map(|argument| self.type_of(argument).clone()).collect();
        self.here(self.check_signature(&parameters, &results, "this call"))?;

        let wires =
            operands.iter().map(|operand| self.wire(operand)).collect::<Flow<Vec<Wire>>>()?;
        for &wire in &wires {
            if self.source.catalog.is_any_record(self.circuit.ty(wire)) {
                self.hand_over(wire)?;
                self.records.spent.insert(self.unerased(wire));
            }
        }
        let call = self.circuit.add_distinct(operation, wires, Type::void());
        self.keep_halting(call, None);
        let mut values = Vec::new();
        for (index, ty) in results.into_iter().enumerate() {
            let is_future = is(&ty, LedgerType::Future);
            let result = self.circuit.add(Operation::Result(index), [call], ty);
            values.push(if is_future { self.receive_future(result) } else { Value::Wire(result) });
        }
        Ok(if values.len() == 1 { values.remove(0) } else { Value::of_parts(values) })
    }

    /// Notes that a record goes to a callee or to the caller.
    fn hand_over(&mut self, record: Wire) -> Flow {
        let original = self.unerased(record);
        if self.records.spent.contains(&original) {
            return Err(self.refuse(Fault::new(
                RefusalKind::RecordReused,
                "this record has been spent by a call",
            )));
        }
        if self.circuit.gate(original).operation == Operation::Build {
            self.records.shown.push((original, self.trace()));
        }
        Ok(())
    }

    /// The rules that need all that the entry point has done, and all that it returns.
    pub(super) fn check_records(&mut self, results: &[Wire]) -> Flow {
        for (index, &result) in results.iter().enumerate() {
            if !self.source.catalog.is_any_record(self.circuit.ty(result)) {
                continue;
            }
            if results[..index].contains(&result) {
                return Err(self.refuse(Fault::new(
                    RefusalKind::RecordReused,
                    "this record is returned twice",
                )));
            }
            // A new record is not on the ledger yet, so no call can have spent it.
            if self.circuit.gate(result).operation != Operation::Build {
                self.hand_over(result)?;
            }
        }
        let lost = self.records.shown.iter().find(|(record, _)| !results.contains(record));
        let unsure = self
            .records
            .conditional_reads
            .iter()
            .filter(|(read, _)| !self.records.sure_reads.contains(read));
        let (message, trace) = match (lost, unsure.min_by_key(|(read, _)| **read)) {
            (Some((_, trace)), _) => (
                "a record that is made here and passed on must also be returned as itself, or it never exists",
                trace,
            ),
            (_, Some((_, trace))) => (
                "a circuit cannot read a `dyn record`'s field on some paths only, as a missing field would halt the \
                 others too: read it before the branch",
                trace,
            ),
            _ => return Ok(()),
        };
        Err(Stop::Refused(Fault::not_circuit(message).at(trace.clone())))
    }
}
