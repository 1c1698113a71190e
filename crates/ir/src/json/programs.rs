//! The part of the schema that describes programs, and its conversions.

use serde::{Deserialize, Serialize};

use super::schema::Text;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Program<'a> {
    pub(super) name: Text<'a>,
    records: Vec<Record<'a>>,
    mappings: Vec<Mapping<'a>>,
    entry_points: Vec<EntryPoint<'a>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Record<'a> {
    name: Text<'a>,
    #[serde(rename = "type")]
    ty: Text<'a>,
    visibilities: Vec<Visibility>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Mapping<'a> {
    name: Text<'a>,
    key: Text<'a>,
    value: Text<'a>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct EntryPoint<'a> {
    name: Text<'a>,
    function: Text<'a>,
    interface: CallInterface,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct CallInterface {
    parameters: Vec<Visibility>,
    results: Vec<Visibility>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Visibility {
    Private,
    Public,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "crate::LedgerType", rename_all = "snake_case")]
pub(super) enum LedgerType {
    Address,
    Field,
    Identifier,
    DynRecord,
    Future,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub(super) enum LedgerOp<'a> {
    Literal(Text<'a>),
    Caller,
    Signer,
    EraseRecord,
    RecordField(Text<'a>),
    Call { program: Text<'a>, function: Text<'a> },
    DynamicCall { function: Text<'a>, interface: CallInterface },
    Defer(Text<'a>),
    Run,
    State(State<'a>),
    ForeignState(State<'a>),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct State<'a> {
    #[serde(with = "StateAccess")]
    access: crate::StateAccess,
    mapping: Text<'a>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "crate::StateAccess", rename_all = "snake_case")]
enum StateAccess {
    Get,
    GetOrUse,
    Contains,
    Set,
    Remove,
}

impl<'a> From<&'a crate::Program> for Program<'a> {
    fn from(program: &'a crate::Program) -> Program<'a> {
        let type_name = |ty: &'a crate::Type| Text::from(ty.name().as_str());
        let records = program.records.iter().map(|record| Record {
            name: Text::from(&record.name),
            ty: type_name(&record.ty),
            visibilities: write_visibilities(&record.visibilities),
        });
        let mappings = program.mappings.iter().map(|mapping| Mapping {
            name: Text::from(&mapping.name),
            key: type_name(&mapping.key),
            value: type_name(&mapping.value),
        });
        let entry_points = program.entry_points.iter().map(|entry| EntryPoint {
            name: Text::from(&entry.name),
            function: entry.function.as_str().into(),
            interface: CallInterface::write(&entry.interface),
        });
        Program {
            name: Text::from(&program.name),
            records: records.collect(),
            mappings: mappings.collect(),
            entry_points: entry_points.collect(),
        }
    }
}

impl Program<'_> {
    pub(super) fn read(
        &self,
        ty: impl Fn(&str) -> Result<crate::Type, String>,
    ) -> Result<crate::Program, String> {
        let records = self.records.iter().map(|record| {
            let visibilities = read_visibilities(&record.visibilities);
            Ok(crate::Record { name: record.name.to_string(), ty: ty(&record.ty)?, visibilities })
        });
        let mappings = self.mappings.iter().map(|mapping| {
            Ok(crate::Mapping {
                name: mapping.name.to_string(),
                key: ty(&mapping.key)?,
                value: ty(&mapping.value)?,
            })
        });
        let entry_points = self.entry_points.iter().map(|entry| crate::EntryPoint {
            name: entry.name.to_string(),
            function: (*entry.function).into(),
            interface: entry.interface.read(),
        });
        Ok(crate::Program {
            name: self.name.to_string(),
            records: records.collect::<Result<_, String>>()?,
            mappings: mappings.collect::<Result<_, String>>()?,
            entry_points: entry_points.collect(),
        })
    }
}

impl CallInterface {
    fn write(crate::CallInterface { parameters, results }: &crate::CallInterface) -> CallInterface {
        CallInterface {
            parameters: write_visibilities(parameters),
            results: write_visibilities(results),
        }
    }

    fn read(&self) -> crate::CallInterface {
        let parameters = read_visibilities(&self.parameters);
        let results = read_visibilities(&self.results);
        crate::CallInterface { parameters, results }
    }
}

fn write_visibilities(visibilities: &[crate::Visibility]) -> Vec<Visibility> {
    let write = |visibility: &crate::Visibility| match visibility {
        crate::Visibility::Private => Visibility::Private,
        crate::Visibility::Public => Visibility::Public,
    };
    visibilities.iter().map(write).collect()
}

fn read_visibilities(visibilities: &[Visibility]) -> Vec<crate::Visibility> {
    let read = |visibility: &Visibility| match visibility {
        Visibility::Private => crate::Visibility::Private,
        Visibility::Public => crate::Visibility::Public,
    };
    visibilities.iter().map(read).collect()
}

impl<'a> From<&'a crate::LedgerOp> for LedgerOp<'a> {
    fn from(operation: &'a crate::LedgerOp) -> LedgerOp<'a> {
        use crate::LedgerOp as Op;
        match operation {
            Op::Literal(text) => LedgerOp::Literal(text.into()),
            Op::Caller => LedgerOp::Caller,
            Op::Signer => LedgerOp::Signer,
            Op::EraseRecord => LedgerOp::EraseRecord,
            Op::RecordField(name) => LedgerOp::RecordField(name.into()),
            Op::Call { program, function } => {
                LedgerOp::Call { program: program.into(), function: function.into() }
            }
            Op::DynamicCall { function, interface } => LedgerOp::DynamicCall {
                function: function.into(),
                interface: CallInterface::write(interface),
            },
            Op::Defer(function) => LedgerOp::Defer(function.as_str().into()),
            Op::Run => LedgerOp::Run,
            Op::State(access, mapping) => {
                LedgerOp::State(State { access: *access, mapping: mapping.into() })
            }
            Op::ForeignState(access, mapping) => {
                LedgerOp::ForeignState(State { access: *access, mapping: mapping.into() })
            }
        }
    }
}

impl From<&LedgerOp<'_>> for crate::LedgerOp {
    fn from(operation: &LedgerOp<'_>) -> crate::LedgerOp {
        match operation {
            LedgerOp::Literal(text) => Self::Literal(text.to_string()),
            LedgerOp::Caller => Self::Caller,
            LedgerOp::Signer => Self::Signer,
            LedgerOp::EraseRecord => Self::EraseRecord,
            LedgerOp::RecordField(name) => Self::RecordField(name.to_string()),
            LedgerOp::Call { program, function } => {
                Self::Call { program: program.to_string(), function: function.to_string() }
            }
            LedgerOp::DynamicCall { function, interface } => {
                Self::DynamicCall { function: function.to_string(), interface: interface.read() }
            }
            LedgerOp::Defer(function) => Self::Defer((**function).into()),
            LedgerOp::Run => Self::Run,
            LedgerOp::State(state) => Self::State(state.access, state.mapping.to_string()),
            LedgerOp::ForeignState(state) => {
                Self::ForeignState(state.access, state.mapping.to_string())
            }
        }
    }
}
