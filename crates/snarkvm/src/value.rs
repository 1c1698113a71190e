//! Values as plain data, free of snarkVM's types.

use std::fmt;

use snarkvm_console::prelude::{Result, bail};
use snarkvm_console::program::{Entry, RecordData};

use crate::vm::{self, Literal, Plaintext};

/// An output of a call, or a key or value of a mapping. All but records display as a call's
/// arguments are written.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Value {
    /// A `boolean`.
    Boolean(bool),
    /// A `u8` to `u128`.
    Unsigned(u128),
    /// An `i8` to `i128`.
    Signed(i128),
    /// An `address`, such as `aleo1...`.
    Address(String),
    /// An `identifier`, without quotes.
    Identifier(String),
    /// A field, group, scalar, signature or string, as Aleo spells it: `7field`.
    Literal(String),
    /// The elements of an array.
    Array(Vec<Value>),
    /// The members of a struct, in order.
    Struct(Vec<(String, Value)>),
    /// A struct of just `is_some` and `val`.
    Optional(Option<Box<Value>>),
    /// A record whose type is known.
    Record(Box<Record>),
    /// A record whose type is not.
    DynamicRecord(Box<DynamicRecord>),
}

/// A record of some program.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Record {
    /// Its type, such as `gold.Coin`.
    pub name: String,
    /// The address that may spend it.
    pub owner: String,
    /// Its other fields, in order.
    pub fields: Vec<(String, Value)>,
}

/// A record as a dynamic caller sees it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct DynamicRecord {
    /// The address that may spend it.
    pub owner: String,
    /// The root of the Merkle tree of its fields, such as `7field`.
    pub root: String,
    /// What tells it from records with the same fields, such as `7group`.
    pub nonce: String,
    /// The version of its commitment.
    pub version: u8,
    /// The fields beneath the root. A circuit does not hold them, and they are not displayed.
    pub fields: Vec<(String, Value)>,
}

/// The payload of an optional, given the members of a struct or of its type.
pub(crate) fn optional_payload<T>(members: &indexmap::IndexMap<vm::Identifier, T>) -> Option<&T> {
    let is_optional = members.keys().map(ToString::to_string).eq(["is_some", "val"]);
    is_optional.then(|| &members[1])
}

impl Value {
    /// Converts an output of a function of `program`.
    pub(crate) fn from_output(
        value: &vm::Value,
        declared: &vm::ValueType,
        program: &vm::ProgramId,
    ) -> Result<Value> {
        let record = |record: &vm::Record, name| {
            let owner = (**record.owner()).to_string();
            Value::Record(Box::new(Record { name, owner, fields: record_fields(record.data()) }))
        };
        Ok(match (value, declared) {
            (vm::Value::Plaintext(plaintext), _) => Value::from_plaintext(plaintext),
            (vm::Value::Record(value), vm::ValueType::Record(name)) => {
                record(value, vm::qualified_name(program, name))
            }
            (vm::Value::Record(value), vm::ValueType::ExternalRecord(locator)) => {
                record(value, vm::qualified_name(locator.program_id(), locator.resource()))
            }
            (vm::Value::DynamicRecord(record), _) => {
                Value::DynamicRecord(Box::new(DynamicRecord {
                    owner: record.owner().to_string(),
                    root: record.root().to_string(),
                    nonce: record.nonce().to_string(),
                    version: **record.version(),
                    fields: record.data().as_ref().map(record_fields).unwrap_or_default(),
                }))
            }
            _ => bail!("an output is not the `{declared}` that it is declared to be"),
        })
    }

    pub(crate) fn from_plaintext(plaintext: &Plaintext) -> Value {
        match plaintext {
            Plaintext::Literal(literal, _) => Value::from_literal(literal),
            Plaintext::Array(elements, _) => {
                Value::Array(elements.iter().map(Value::from_plaintext).collect())
            }
            Plaintext::Struct(members, _) => {
                match (optional_payload(members), members.values().next()) {
                    (Some(payload), Some(Plaintext::Literal(Literal::Boolean(is_some), _))) => {
                        Value::Optional(is_some.then(|| Box::new(Value::from_plaintext(payload))))
                    }
                    _ => Value::Struct(
                        members
                            .iter()
                            .map(|(name, value)| (name.to_string(), Value::from_plaintext(value)))
                            .collect(),
                    ),
                }
            }
        }
    }

    fn ends_in_null(&self) -> bool {
        matches!(self, Value::Optional(payload) if payload.as_ref().is_none_or(|payload| payload.ends_in_null()))
    }

    fn from_literal(literal: &Literal) -> Value {
        match literal {
            Literal::Boolean(value) => Value::Boolean(**value),
            Literal::U8(value) => Value::Unsigned((**value).into()),
            Literal::U16(value) => Value::Unsigned((**value).into()),
            Literal::U32(value) => Value::Unsigned((**value).into()),
            Literal::U64(value) => Value::Unsigned((**value).into()),
            Literal::U128(value) => Value::Unsigned(**value),
            Literal::I8(value) => Value::Signed((**value).into()),
            Literal::I16(value) => Value::Signed((**value).into()),
            Literal::I32(value) => Value::Signed((**value).into()),
            Literal::I64(value) => Value::Signed((**value).into()),
            Literal::I128(value) => Value::Signed(**value),
            Literal::Address(address) => Value::Address(address.to_string()),
            Literal::Identifier(name) => {
                Value::Identifier(name.to_string().trim_matches('\'').to_owned())
            }
            _ => Value::Literal(literal.to_string()),
        }
    }
}

fn record_fields(data: &RecordData<vm::Network>) -> Vec<(String, Value)> {
    data.iter()
        .map(|(name, Entry::Constant(value) | Entry::Public(value) | Entry::Private(value))| {
            (name.to_string(), Value::from_plaintext(value))
        })
        .collect()
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Boolean(value) => write!(formatter, "{value}"),
            Value::Unsigned(value) => write!(formatter, "{value}"),
            Value::Signed(value) => write!(formatter, "{value}"),
            Value::Address(text) | Value::Identifier(text) => write!(formatter, "\"{text}\""),
            Value::Literal(text) => formatter.write_str(text),
            Value::Array(elements) => {
                write!(
                    formatter,
                    "[{}]",
                    elements.iter().map(Value::to_string).collect::<Vec<_>>().join(", ")
                )
            }
            Value::Struct(members) => {
                let members: Vec<_> =
                    members.iter().map(|(name, value)| format!(".{name} = {value}")).collect();
                write!(formatter, ".{{ {} }}", members.join(", "))
            }
            Value::Optional(None) => formatter.write_str("null"),
            // A bare payload would read as an outer optional's `null`.
            Value::Optional(Some(payload)) if payload.ends_in_null() => {
                write!(formatter, ".{{ .is_some = true, .val = {payload} }}")
            }
            Value::Optional(Some(payload)) => write!(formatter, "{payload}"),
            Value::Record(record) => {
                write!(formatter, "{}{{ .owner = \"{}\"", record.name, record.owner)?;
                record
                    .fields
                    .iter()
                    .try_for_each(|(name, value)| write!(formatter, ", .{name} = {value}"))?;
                formatter.write_str(" }")
            }
            Value::DynamicRecord(record) => {
                let DynamicRecord { owner, root, nonce, version, fields: _ } = &**record;
                write!(
                    formatter,
                    "dyn record {{ owner: \"{owner}\", root: {root}, nonce: {nonce}, version: {version} }}"
                )
            }
        }
    }
}
