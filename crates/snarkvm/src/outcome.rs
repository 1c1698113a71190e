//! What calls give, and what they leave in the mappings.

use std::fmt;

use crate::Value;

/// The result of a call. It displays as a line for each output and circuit, each with its line
/// break.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// The function's outputs but for its future, which has been finalized.
    pub outputs: Vec<Output>,
    /// The circuits that the call needs, all of them satisfied. Empty unless
    /// [`Ledger::set_circuits`](crate::Ledger::set_circuits) asked for them.
    pub circuits: Vec<Circuit>,
}

/// One output of a call.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output {
    /// The `N` of the `$N` by which later calls name it.
    pub number: usize,
    /// What it is.
    pub value: Value,
}

/// A circuit that was synthesized and is satisfied.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Circuit {
    /// What it proves.
    pub kind: CircuitKind,
    /// The function or the record type, such as `gold.send` or `gold.Coin`.
    pub name: String,
    /// The number of its constraints.
    pub constraints: u64,
    /// The number of its public and private variables.
    pub variables: u64,
}

/// What a [`Circuit`] proves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CircuitKind {
    /// That a function ran.
    Function,
    /// That a caller's dynamic record is the record that its callee took.
    InputTranslation,
    /// That the record that a callee gave is the dynamic record that its caller got.
    OutputTranslation,
}

/// The contents of a mapping. It displays with a line for each entry, and no final line break.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mapping {
    /// The program's name, without `.aleo`.
    pub program: String,
    /// The mapping's name.
    pub name: String,
    /// Keys and their values, sorted by key.
    pub entries: Vec<(Value, Value)>,
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.outputs.iter().try_for_each(|output| writeln!(formatter, "{output}"))?;
        self.circuits.iter().try_for_each(|circuit| writeln!(formatter, "{circuit}"))
    }
}

impl fmt::Display for Output {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "${} = {}", self.number, self.value)
    }
}

impl fmt::Display for Circuit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Circuit { kind, name, constraints, variables } = self;
        match kind {
            CircuitKind::Function => write!(formatter, "function {name}"),
            CircuitKind::InputTranslation => {
                write!(formatter, "translation from dyn record to {name}")
            }
            CircuitKind::OutputTranslation => {
                write!(formatter, "translation from {name} to dyn record")
            }
        }?;
        write!(formatter, ": satisfied, {constraints} constraints, {variables} variables")
    }
}

impl fmt::Display for Mapping {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}.{} = {{", self.program, self.name)?;
        self.entries
            .iter()
            .try_for_each(|(key, value)| write!(formatter, "\n    {key} => {value}"))?;
        formatter.write_str(if self.entries.is_empty() { "}" } else { "\n}" })
    }
}
