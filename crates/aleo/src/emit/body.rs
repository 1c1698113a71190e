//! The instructions of a function or of its final code.

use std::collections::BTreeSet;

use catalyst_ir::{LedgerType, StateAccess, Type, TypeKind, Visibility};
use rustc_hash::FxHashMap;

use super::spelling::TermPrinter;
use crate::{
    catalog::{is, members},
    circuit::{Circuit, Gate, Operation, Wire, int_type},
    refusal::Fault,
};

/// The gates that the roots need, in an order in which they can run. What is captured is computed
/// elsewhere.
pub(super) fn live_gates(
    circuit: &Circuit,
    roots: impl IntoIterator<Item = Wire>,
) -> BTreeSet<Wire> {
    let mut live = BTreeSet::new();
    let mut pending = Vec::from_iter(roots);
    while let Some(wire) = pending.pop() {
        let (operation, operands) = circuit.view(wire);
        if live.insert(wire) && *operation != Operation::Captured {
            pending.extend(operands);
        }
    }
    live
}

pub(super) struct Body<'c> {
    circuit: &'c Circuit,
    is_final: bool,
    pub(super) text: String,
    /// How an instruction names each wire that has been written.
    pub(super) operands: FxHashMap<Wire, String>,
    /// The first result of each call.
    first_results: FxHashMap<Wire, usize>,
    registers: usize,
    pub(super) instructions: usize,
    /// Each gate that took instructions, with the index of its last.
    pub(super) written: Vec<(Wire, usize)>,
    pub(super) writes: usize,
    pub(super) labels: usize,
}

impl<'c> Body<'c> {
    pub(super) fn new(circuit: &'c Circuit, is_final: bool) -> Body<'c> {
        let (text, operands, first_results, written) = Default::default();
        Body {
            circuit,
            is_final,
            text,
            operands,
            first_results,
            written,
            registers: 0,
            instructions: 0,
            writes: 0,
            labels: 0,
        }
    }

    fn register(&mut self) -> String {
        self.registers += 1;
        format!("r{}", self.registers - 1)
    }

    pub(super) fn input(&mut self, ty: &str) -> String {
        let register = self.register();
        self.text += &format!("    input {register} as {ty};\n");
        register
    }

    pub(super) fn instruction(&mut self, instruction: &str) {
        self.instructions += 1;
        self.text.extend(["    ", instruction, ";\n"]);
    }

    /// Writes an instruction with a result, and gives the register that holds it.
    pub(super) fn compute(&mut self, instruction: &str, ty: Option<&str>) -> String {
        let register = self.register();
        self.instruction(&format!(
            "{instruction} into {register}{}",
            ty.map(|ty| format!(" as {ty}")).unwrap_or_default()
        ));
        register
    }

    pub(super) fn gate(&mut self, wire: Wire, printer: &mut TermPrinter<'_>) -> Result<(), Fault> {
        let Gate { operation, operands: wires, ty } = self.circuit.gate(wire);
        if matches!(operation, Operation::Input | Operation::Captured) {
            return Ok(());
        }
        let mut operands: Vec<String> =
            wires.iter().map(|wire| self.operands[wire].clone()).collect();
        let earlier = self.instructions;
        let opcode = match operation {
            Operation::Not => Some("not"),
            Operation::And => Some("and"),
            Operation::Or => Some("or"),
            Operation::Equal => Some("is.eq"),
            Operation::Less => Some("lt"),
            Operation::Select => Some("ternary"),
            Operation::Opcode(opcode) => Some(*opcode),
            _ => None,
        };
        let operand = match operation {
            _ if let Some(opcode) = opcode => {
                self.compute(&format!("{opcode} {}", operands.join(" ")), None)
            }
            Operation::Bool(value) => value.to_string(),
            Operation::Int(bits) if int_type(ty).signed => {
                format!("{}{ty}", int_type(ty).sign_extend(*bits))
            }
            Operation::Int(bits) => format!("{bits}{ty}"),
            Operation::Literal(text) if is(ty, LedgerType::Field) => format!("{text}field"),
            Operation::Literal(text) if is(ty, LedgerType::Identifier) => format!("'{text}'"),
            Operation::Literal(address) => address.clone(),
            Operation::Caller => "self.caller".to_owned(),
            Operation::Signer => "self.signer".to_owned(),
            Operation::Narrowed(..) => operands.remove(0),
            Operation::Owner => format!("{}.owner", operands[0]),
            Operation::Result(index) => format!("r{}", self.first_results[&wires[0]] + index),
            Operation::Part(index) => match self.circuit.ty(wires[0]) {
                array if matches!(array.kind(), TypeKind::Array { .. }) => {
                    format!("{}[{index}u32]", operands[0])
                }
                whole => format!("{}.{}", operands[0], members(whole)[*index].0),
            },
            Operation::Cast | Operation::Truncate | Operation::Build => {
                // A record's owner comes first, and no struct has a field of that name.
                if let Some(owner) = members(ty).iter().position(|(name, _)| *name == "owner") {
                    operands[..=owner].rotate_right(1);
                }
                let ty = printer.resource(ty).map_or_else(|| printer.plain(ty), Ok)?;
                let opcode = if *operation == Operation::Truncate { "cast.lossy" } else { "cast" };
                self.compute(&format!("{opcode} {}", operands.join(" ")), Some(&ty))
            }
            Operation::RecordField(name) => self.compute(
                &format!("get.record.dynamic {}.{name}", operands[0]),
                Some(&printer.plain(ty)?),
            ),
            Operation::Read { access, mapping, .. } => {
                self.read(*access, mapping.as_deref(), &operands, ty, printer)?
            }
            _ => {
                self.effect(wire, &operands, printer)?;
                String::new()
            }
        };
        self.operands.insert(wire, operand);
        self.written.extend((self.instructions > earlier).then(|| (wire, self.instructions - 1)));
        Ok(())
    }

    fn read(
        &mut self,
        access: StateAccess,
        mapping: Option<&str>,
        operands: &[String],
        ty: &Type,
        printer: &mut TermPrinter<'_>,
    ) -> Result<String, Fault> {
        let opcode = match access {
            StateAccess::Contains => "contains",
            StateAccess::Get => "get",
            _ => "get.or_use",
        };
        let (head, rest) = match mapping {
            Some(name) => (format!("{opcode} {name}"), operands),
            None => (format!("{opcode}.dynamic {}", operands[..3].join(" ")), &operands[3..]),
        };
        let ty = (mapping.is_none() && access != StateAccess::Contains)
            .then(|| printer.plain(ty))
            .transpose()?;
        // If a register names the mapping, snarkVM reads `r9[0u32]` as an element of that register.
        let is_named_by_register = mapping.is_none() && operands[2].starts_with('r');
        let is_index = is_named_by_register
            && rest[0].strip_suffix("u32").is_some_and(|it| it.parse::<u32>().is_ok());
        let key = if is_index {
            self.compute(&format!("cast {}", rest[0]), Some("u32"))
        } else {
            rest[0].clone()
        };
        Ok(self.compute(&format!("{head}[{key}]{}", spaced(&rest[1..])), ty.as_deref()))
    }

    fn effect(
        &mut self,
        wire: Wire,
        operands: &[String],
        printer: &mut TermPrinter<'_>,
    ) -> Result<(), Fault> {
        let (operation, wires) = self.circuit.view(wire);
        let instruction = match operation {
            // snarkVM cannot build a circuit in which constants alone fail, so it is given a
            // variable that does.
            Operation::Assert(_) if wires[0] == Wire::FALSE && !self.is_final => {
                "assert.neq self.caller self.caller".to_owned()
            }
            Operation::Assert(true) => format!("assert.eq{}", spaced(operands)),
            Operation::Assert(false) => format!("assert.neq{}", spaced(operands)),
            Operation::Call { program, function, results } => {
                printer.imports.insert(program.clone());
                // This imports the programs of the records that come back.
                results.iter().for_each(|result| drop(printer.resource(result)));
                format!(
                    "call {program}.aleo/{function}{}{}",
                    spaced(operands),
                    self.results(wire, results.len())
                )
            }
            Operation::DynamicCall { function, interface, results } => {
                let arguments = wires[2..].iter().map(|argument| self.circuit.ty(*argument));
                let with = if operands.len() > 2 { " with" } else { "" };
                format!(
                    "call.dynamic{} '{function}'{with}{}{}{}{}",
                    spaced(&operands[..2]),
                    spaced(&operands[2..]),
                    signature(arguments, &interface.parameters, printer)?,
                    self.results(wire, results.len()),
                    signature(results, &interface.results, printer)?
                )
            }
            _ => {
                self.change(operation, wires[0] != Wire::TRUE, operands);
                return Ok(());
            }
        };
        self.instruction(&instruction);
        Ok(())
    }

    fn results(&mut self, call: Wire, count: usize) -> String {
        self.first_results.insert(call, self.registers);
        let registers: Vec<String> = (0..count).map(|_| self.register()).collect();
        if count == 0 { String::new() } else { format!(" into{}", spaced(&registers)) }
    }

    /// A write or an `await`, which a branch skips unless its first operand holds.
    fn change(&mut self, operation: &Operation, is_conditional: bool, operands: &[String]) {
        let label = format!("skip_{}", self.labels);
        if is_conditional {
            self.labels += 1;
            self.instruction(&format!("branch.eq {} false to {label}", operands[0]));
        }
        self.writes += usize::from(*operation != Operation::Await);
        self.instruction(&match (operation, operands) {
            (Operation::Write(mapping), [_, key, value]) => {
                format!("set {value} into {mapping}[{key}]")
            }
            (Operation::Write(mapping), _) => format!("remove {mapping}[{}]", operands[1]),
            _ => format!("await {}", operands[1]),
        });
        if is_conditional {
            self.instruction(&format!("position {label}"));
        }
    }
}

/// Each item with a space before it.
pub(super) fn spaced(items: &[String]) -> String {
    items.iter().flat_map(|item| [" ", item]).collect()
}

fn signature<'t>(
    types: impl IntoIterator<Item = &'t Type>,
    visibilities: &[Visibility],
    printer: &mut TermPrinter<'_>,
) -> Result<String, Fault> {
    let types = types.into_iter().zip(visibilities).map(|(ty, shown)| printer.passed(ty, *shown));
    let types = types.collect::<Result<Vec<String>, Fault>>()?;
    Ok(if types.is_empty() { String::new() } else { format!(" (as{})", spaced(&types)) })
}
