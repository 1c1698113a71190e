//! Synthesizes the circuits that a proof of a call would be made of, and checks that they are
//! satisfied.

use snarkvm_circuit::{Assignment, Environment as _};
use snarkvm_console::prelude::{Environment, Network as _, Result, anyhow, bail, ensure};
use snarkvm_console::program::{InputID, compute_function_id};
use snarkvm_console::types::Group;
use snarkvm_synthesizer_process::{Assignments, CallStack, TranslationAssignment};
use snarkvm_synthesizer_program::Operand;

use crate::trace::{DynamicCall, Step, Trace, function_name};
use crate::vm::{
    self, Aleo, DynamicRecord, Field, Locator, Network, PrivateKey, Record, Value, ValueType,
};
use crate::{Circuit, CircuitKind};

type Constraints = Assignment<<Network as Environment>::Field>;

pub(crate) fn synthesize(trace: &Trace, key: &PrivateKey) -> Result<Vec<Circuit>> {
    let mut circuits = function_circuits(trace, key)?;
    for (index, translation) in (0..).zip(translations(trace)?) {
        circuits.push(translation.synthesize(index)?);
    }
    Ok(circuits)
}

fn function_circuits(trace: &Trace, key: &PrivateKey) -> Result<Vec<Circuit>> {
    let root = &trace.requests[0];
    let assignments = Assignments::<Network>::default();
    let call_stack = CallStack::PackageRun(vec![root.clone()], *key, assignments.clone());
    let mut randomness = trace.callee_randomness.clone();
    let response = trace.stacks[root.program_id()].execute_function::<Aleo, _>(
        call_stack,
        None,
        None,
        &mut randomness,
    )?;
    ensure!(
        response.is_some_and(|response| response.outputs() == trace.response.outputs()),
        "the circuit of `{}` gives other outputs than its evaluation",
        function_name(root)
    );
    let assignments = assignments.read();
    let circuits = assignments.iter().map(|(constraints, metrics)| {
        satisfied(
            CircuitKind::Function,
            vm::qualified_name(&metrics.program_id, &metrics.function_name),
            constraints,
        )
    });
    circuits.collect()
}

fn satisfied(kind: CircuitKind, name: String, constraints: &Constraints) -> Result<Circuit> {
    let holds = constraints.constraints().iter().all(|constraint| {
        let (left, right, product) = constraint.to_terms();
        left.value() * right.value() == product.value()
    });
    let description = if kind == CircuitKind::Function { "circuit" } else { "translation circuit" };
    ensure!(holds, "the {description} of `{name}` is not satisfied");
    let variables = constraints.num_public() + constraints.num_private();
    Ok(Circuit { kind, name, constraints: constraints.num_constraints(), variables })
}

/// The claim that a record of a callee and a dynamic record of its caller are the same record.
#[derive(Clone)]
pub(crate) struct Translation {
    pub(crate) record: Record,
    pub(crate) dynamic_record: DynamicRecord,
    record_type: Locator,
    is_input: bool,
    is_external: bool,
    pub(crate) function_id: Field,
    pub(crate) transition_view_key: Field,
    /// Only for a record of the callee's own.
    record_view_key: Option<Field>,
    /// Only for a record that the callee spends.
    gamma: Option<Group<Network>>,
    /// Among the callee's inputs and then its outputs.
    pub(crate) position: u16,
    /// The two IDs are those that the callee's transition publishes.
    static_id: Field,
    pub(crate) dynamic_id: Field,
}

/// snarkVM gathers these only while it proves, which needs keys that must be downloaded.
pub(crate) fn translations(trace: &Trace) -> Result<Vec<Translation>> {
    let mut translations = Vec::new();
    for call in trace.dynamic_calls()? {
        let Step { request, transition, function, .. } = call.callee;
        for (position, (input, declared)) in
            transition.inputs().iter().zip(function.input_types()).enumerate()
        {
            let Some(dynamic_id) = input.dynamic_id() else { continue };
            let ids = (*input.id(), *dynamic_id);
            let mut translation =
                Translation::new(&call, position, &request.inputs()[position], &declared, ids)?;
            if let InputID::Record(_, gamma, record_view_key, ..) = request.input_ids()[position] {
                (translation.gamma, translation.record_view_key) =
                    (Some(gamma), Some(record_view_key));
            }
            translations.push(translation);
        }
        if transition.outputs().iter().all(|output| output.dynamic_id().is_none()) {
            continue;
        }
        let response = trace.response_of(&call)?;
        for (index, (output, declared)) in
            transition.outputs().iter().zip(function.outputs()).enumerate()
        {
            let Some(dynamic_id) = output.dynamic_id() else { continue };
            let position = request.inputs().len() + index;
            let ids = (*output.id(), *dynamic_id);
            let mut translation = Translation::new(
                &call,
                position,
                &response.outputs()[index],
                declared.value_type(),
                ids,
            )?;
            if let (false, Operand::Register(register)) =
                (translation.is_external, declared.operand())
            {
                // The randomizer that snarkVM derives for a record from the register that it was
                // built in.
                let randomizer = Network::hash_to_scalar_psd2(&[
                    *request.tvk(),
                    Field::from_u64(register.locator()),
                ])?;
                let (_, record_view_key) = translation.record.encrypt_symmetric(randomizer)?;
                translation.record_view_key = Some(record_view_key);
            }
            translations.push(translation);
        }
    }
    Ok(translations)
}

impl Translation {
    fn new(
        call: &DynamicCall<'_>,
        position: usize,
        value: &Value,
        declared: &ValueType,
        (static_id, dynamic_id): (Field, Field),
    ) -> Result<Translation> {
        let request = call.callee.request;
        let (record, record_type) = match (value, declared) {
            (Value::Record(record), ValueType::Record(name)) => {
                (record, Locator::new(*request.program_id(), *name))
            }
            (Value::Record(record), ValueType::ExternalRecord(locator)) => (record, *locator),
            _ => bail!("snarkVM asks to translate a `{declared}`, which is no record"),
        };
        Ok(Translation {
            record: record.clone(),
            dynamic_record: DynamicRecord::from_record(record)?,
            record_type,
            is_input: position < request.inputs().len(),
            is_external: matches!(declared, ValueType::ExternalRecord(_)),
            function_id: compute_function_id(
                request.network_id(),
                request.program_id(),
                request.function_name(),
            )?,
            transition_view_key: *request.tvk(),
            record_view_key: None,
            gamma: None,
            position: u16::try_from(position)?,
            static_id,
            dynamic_id,
        })
    }

    /// `index` is its place among the translations of the call.
    pub(crate) fn synthesize(self, index: u16) -> Result<Circuit> {
        let kind = if self.is_input {
            CircuitKind::InputTranslation
        } else {
            CircuitKind::OutputTranslation
        };
        let name = vm::qualified_name(self.record_type.program_id(), self.record_type.resource());
        let assignment = TranslationAssignment::new(
            self.record,
            self.dynamic_record,
            *self.record_type.program_id(),
            self.function_id,
            *self.record_type.resource(),
            self.is_input,
            self.is_external,
            self.transition_view_key,
            self.record_view_key,
            self.gamma,
            self.position,
            self.dynamic_id,
            self.static_id,
        );
        // An earlier halt on this thread may have left half a circuit behind.
        Aleo::reset();
        let constraints =
            assignment.to_circuit_assignment::<Aleo>(index, None, None, None).map_err(|error| {
                anyhow!("the translation circuit of `{name}` cannot be made: {error}")
            })?;
        satisfied(kind, name, &constraints)
    }
}
