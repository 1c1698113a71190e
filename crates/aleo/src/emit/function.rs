//! An entry point as a function and its final code, and how the one passes values to the other.

use std::collections::{BTreeMap, BTreeSet};

use catalyst_ir::{EntryPoint, LedgerType, Visibility};

use super::{
    body::{Body, live_gates, spaced},
    spelling::TermPrinter,
};
use crate::{
    HaltSite,
    catalog::{Catalog, is},
    circuit::{Circuit, Operation, Wire},
    evaluate::EntryCircuit,
    limits,
    refusal::{Fault, at_most},
};

/// So many scalars of any type fit in one argument of a future.
const SCALARS_PER_ARRAY: usize = 128;

/// The gates that an entry point's final code needs, and those of them that come from its function.
pub(super) struct FinalCode {
    gates: BTreeSet<Wire>,
    captures: Vec<Wire>,
}

impl FinalCode {
    pub(super) fn of(built: &EntryCircuit) -> FinalCode {
        let gates = live_gates(&built.circuit, built.final_effects.iter().flatten().copied());
        let is_captured = |wire: &Wire| built.circuit.gate(*wire).operation == Operation::Captured;
        FinalCode { captures: gates.iter().copied().filter(is_captured).collect(), gates }
    }

    /// A little less than the encoding of its future takes, without the futures in that.
    pub(super) fn captured_bits(&self, circuit: &Circuit, catalog: &Catalog<'_>) -> usize {
        const LENGTH_BITS: usize = 16;
        let layouts =
            self.captures.iter().filter_map(|capture| catalog.layout(circuit.ty(*capture)).ok());
        layouts.map(|layout| LENGTH_BITS + layout.bits).sum()
    }
}

pub(super) fn write(
    built: &EntryCircuit,
    FinalCode { gates: final_gates, captures }: FinalCode,
    entry: &EntryPoint,
    printer: &mut TermPrinter<'_>,
    halts: &mut Vec<HaltSite>,
) -> Result<String, Fault> {
    let circuit = &built.circuit;
    let name = &entry.name;
    let mut note_halts = |body: &Body<'_>, is_final: bool| {
        let origins = body
            .written
            .iter()
            .filter_map(|(wire, index)| Some((built.origins.get(wire)?.clone(), *index)));
        halts.extend(origins.map(|(origin, index)| HaltSite {
            function: name.clone(),
            is_final,
            index,
            origin,
        }));
    };
    let private = |capture: &Wire| circuit.gate(*capture).operands[0];

    let mut body = Body::new(circuit, false);
    for (input, shown) in built.inputs.iter().zip(&entry.interface.parameters) {
        let register = body.input(&printer.passed(circuit.ty(*input), *shown)?);
        body.operands.insert(*input, register);
    }
    let roots =
        built.effects.iter().chain(&built.outputs).copied().chain(captures.iter().map(private));
    live_gates(circuit, roots).into_iter().try_for_each(|wire| body.gate(wire, printer))?;
    note_halts(&body, false);
    let mut outputs = Vec::new();
    for (output, shown) in built.outputs.iter().zip(&entry.interface.results) {
        outputs.push((body.operands[output].clone(), printer.passed(circuit.ty(*output), *shown)?));
    }

    let mut final_text = String::new();
    if built.final_effects.is_some() {
        let mut last = Body::new(circuit, true);
        let mut arguments = Vec::new();
        for group in group_captures(circuit, &captures) {
            let parts: Vec<String> =
                group.iter().map(|capture| body.operands[&private(capture)].clone()).collect();
            if let [capture] = group[..] {
                let register = last.input(&capture_type(circuit, private(&capture), printer)?);
                last.operands.insert(capture, register);
                arguments.extend(parts);
            } else {
                let ty = format!("[{}; {}u32]", printer.plain(circuit.ty(group[0]))?, group.len());
                arguments.push(body.compute(&format!("cast{}", spaced(&parts)), Some(&ty)));
                let register = last.input(&format!("{ty}.public"));
                last.operands.extend(
                    group.into_iter().zip(0..).map(|(it, at)| (it, format!("{register}[{at}u32]"))),
                );
            }
        }
        let future = body.compute(&format!("async {name}{}", spaced(&arguments)), None);
        outputs.push((future, format!("{}.aleo/{name}.future", printer.program.name)));

        final_gates.into_iter().try_for_each(|wire| last.gate(wire, printer))?;
        note_halts(&last, true);
        if last.instructions == 0 {
            // Final code cannot be empty.
            last.instruction("assert.eq true true");
        }
        let subject = format!("the final code of `{name}`");
        let inputs =
            format!("inputs, each a future or up to {SCALARS_PER_ARRAY} values of one type");
        at_most(limits::OPERANDS, arguments.len(), &inputs, &subject)?;
        at_most(limits::WRITES, last.writes, "writes to the ledger", &subject)?;
        at_most(limits::LABELS, last.labels, "branches", &subject)?;
        at_most(limits::INSTRUCTIONS, last.instructions, "instructions", &subject)?;
        final_text = format!("\nfinalize {name}:\n{}", last.text);
    }
    at_most(limits::INSTRUCTIONS, body.instructions, "instructions", format_args!("`{name}`"))?;
    let outputs: String =
        outputs.iter().map(|(operand, ty)| format!("    output {operand} as {ty};\n")).collect();
    Ok(format!("function {name}:\n{}{outputs}{final_text}", body.text))
}

/// The captures in each input of final code. If there are too many for one each, those of a type
/// share arrays.
fn group_captures(circuit: &Circuit, captures: &[Wire]) -> Vec<Vec<Wire>> {
    let mut groups = Vec::new();
    let mut by_type = BTreeMap::<_, Vec<Wire>>::new();
    for &capture in captures {
        match circuit.ty(capture) {
            ty if captures.len() <= limits::OPERANDS || is(ty, LedgerType::Future) => {
                groups.push(vec![capture])
            }
            ty => by_type.entry(ty.name()).or_default().push(capture),
        }
    }
    groups.extend(
        by_type.values().flat_map(|alike| alike.chunks(SCALARS_PER_ARRAY)).map(<[Wire]>::to_vec),
    );
    groups
}

fn capture_type(
    circuit: &Circuit,
    private: Wire,
    printer: &mut TermPrinter<'_>,
) -> Result<String, Fault> {
    let ty = circuit.ty(private);
    match circuit.gate(private).operands.first().map(|call| &circuit.gate(*call).operation) {
        Some(Operation::Call { program, function, .. }) if is(ty, LedgerType::Future) => {
            Ok(format!("{program}.aleo/{function}.future"))
        }
        _ => printer.passed(ty, Visibility::Public),
    }
}
