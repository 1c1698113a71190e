//! Gives the arguments of a call the types of the function's inputs.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use snarkvm_console::prelude::{Result, ToField, Zero, anyhow, bail, ensure};
use snarkvm_console::program::LiteralType;
use snarkvm_console::types::{Boolean, IdentifierLiteral};
use snarkvm_synthesizer_program::StackTrait;

use crate::call_text::{Argument, Form};
use crate::halt::plain_reason;
use crate::value::optional_payload;
use crate::vm::{
    Address, DynamicRecord, Identifier, Literal, Plaintext, PlaintextType, Stack, Value, ValueType,
};

/// More than fit in the 128 KiB that snarkVM allows a value.
const MAX_PARTS: usize = 1 << 16;

type Members = IndexMap<Identifier, PlaintextType>;

/// What arguments can name.
pub(crate) struct Scope<'ledger> {
    pub(crate) signer: Address,
    pub(crate) outputs: &'ledger [Value],
}

impl Scope<'_> {
    /// The value of `argument` as an input of a function of `stack`.
    pub(crate) fn input(
        &self,
        argument: &Argument<'_>,
        declared: &ValueType,
        stack: &Arc<Stack>,
    ) -> Result<Value> {
        match declared {
            ValueType::Constant(expected)
            | ValueType::Public(expected)
            | ValueType::Private(expected) => {
                self.plaintext(argument, expected, stack).map(Value::Plaintext)
            }
            ValueType::Record(name) => self.static_record(argument, name, stack),
            ValueType::ExternalRecord(locator) => self.static_record(
                argument,
                locator.resource(),
                &*stack.get_stack_global(locator.program_id())?,
            ),
            ValueType::DynamicRecord => self.record(argument).map(Value::DynamicRecord),
            ValueType::Future(_) | ValueType::DynamicFuture => {
                bail!("a future cannot be an argument")
            }
        }
    }

    /// Any record with the right fields will do here. One that was not made as this type has a
    /// commitment that the ledger has never seen, so it cannot be spent.
    fn static_record(
        &self,
        argument: &Argument<'_>,
        name: &Identifier,
        stack: &Stack,
    ) -> Result<Value> {
        let record = self
            .record(argument)?
            .to_record(stack.program().get_record(name)?.owner().is_private())?;
        stack.matches_record(&record, name).map_err(|error| {
            let name = crate::vm::qualified_name(stack.program_id(), name);
            anyhow!("`{}` is not a `{name}`: {}", argument.text, plain_reason(&error.to_string()))
        })?;
        Ok(Value::Record(record))
    }

    fn record(&self, argument: &Argument<'_>) -> Result<DynamicRecord> {
        let Form::Output(number) = argument.form else {
            bail!(
                "expected a record, which only an earlier output such as `$0` can give, found `{}`",
                argument.text
            )
        };
        match self.output(number)? {
            Value::Record(record) => DynamicRecord::from_record(record),
            Value::DynamicRecord(record) => Ok(record.clone()),
            _ => bail!("`${number}` is not a record"),
        }
    }

    fn output(&self, number: usize) -> Result<&Value> {
        self.outputs.get(number).ok_or_else(|| match self.outputs.len() {
            0 => anyhow!("there is no `${number}`: no call has given an output yet"),
            count => anyhow!("there is no `${number}`: the last output is `${}`", count - 1),
        })
    }

    fn plaintext(
        &self,
        argument: &Argument<'_>,
        expected: &PlaintextType,
        stack: &Arc<Stack>,
    ) -> Result<Plaintext> {
        if let Form::Output(number) = argument.form
            && let Value::Plaintext(output) = self.output(number)?
            && stack.matches_plaintext(output, expected).is_ok()
        {
            return Ok(output.clone());
        }
        let mismatch = || anyhow!("expected `{expected}`, found `{}`", argument.text);
        match (Shape::of(expected, stack)?, &argument.form) {
            (Shape::Literal(expected), _) => {
                self.literal(argument, expected)?.map(Plaintext::from).ok_or_else(mismatch)
            }
            (Shape::Array(element, length), Form::Array(elements)) if elements.len() == length => {
                let elements =
                    elements.iter().map(|argument| self.plaintext(argument, &element, stack));
                Ok(Plaintext::Array(elements.collect::<Result<_>>()?, Default::default()))
            }
            (Shape::Array(element, length), Form::Repeat(repeated, count)) if *count == length => {
                ensure!(part_count(argument) <= MAX_PARTS, "it is too large for snarkVM to hold");
                Ok(Plaintext::Array(
                    vec![self.plaintext(repeated, &element, stack)?; length],
                    Default::default(),
                ))
            }
            (Shape::Array(..), _) => Err(mismatch()),
            (Shape::Struct(members, home), form) => match (optional_payload(&members), form) {
                (None, Form::Struct(fields)) => self.structure(fields, &members, &home),
                (None, _) => Err(mismatch()),
                (Some(_), Form::Struct(fields))
                    if fields.iter().any(|(name, _)| *name == "is_some") =>
                {
                    self.structure(fields, &members, &home)
                }
                (Some(_), _) if argument.text == "null" => {
                    zero(expected, stack, &mut (0..MAX_PARTS))
                }
                (Some(payload), _) => {
                    let values = [
                        Literal::Boolean(Boolean::new(true)).into(),
                        self.plaintext(argument, payload, &home)?,
                    ];
                    Ok(Plaintext::Struct(
                        members.keys().copied().zip(values).collect(),
                        Default::default(),
                    ))
                }
            },
        }
    }

    fn structure(
        &self,
        fields: &[(&str, Argument<'_>)],
        members: &Members,
        home: &Arc<Stack>,
    ) -> Result<Plaintext> {
        let mut values = IndexMap::new();
        for (name, argument) in fields {
            let member =
                name.parse::<Identifier>().ok().and_then(|name| members.get_key_value(&name));
            let Some((member, expected)) = member else { bail!("there is no field `{name}`") };
            let previous = values.insert(*member, self.plaintext(argument, expected, home)?);
            ensure!(previous.is_none(), "the field `{name}` is given twice");
        }
        let in_order = members.keys().map(|name| {
            values.swap_remove_entry(name).ok_or_else(|| anyhow!("the field `{name}` is missing"))
        });
        Ok(Plaintext::Struct(in_order.collect::<Result<_>>()?, Default::default()))
    }

    /// `None` if the argument is of another type altogether.
    fn literal(&self, argument: &Argument<'_>, expected: LiteralType) -> Result<Option<Literal>> {
        let identifier = |text: &str| {
            IdentifierLiteral::new(text).map_err(|_| {
                anyhow!("\"{text}\" is not an identifier: a letter, then at most 30 letters, digits and underscores")
            })
        };
        Ok(match (&argument.form, expected) {
            (Form::Word, LiteralType::Address) if argument.text == "signer" => {
                Some(Literal::Address(self.signer))
            }
            (Form::String(text), LiteralType::Address) => Some(Literal::Address(
                text.parse().map_err(|_| anyhow!("\"{text}\" is not a valid address"))?,
            )),
            (Form::String(text) | Form::Quoted(text), LiteralType::Identifier) => {
                Some(Literal::Identifier(Box::new(identifier(text)?)))
            }
            (Form::String(text), LiteralType::Field) => {
                Some(Literal::Field(identifier(text)?.to_field()?))
            }
            (Form::String(text), LiteralType::Signature) => {
                text.parse().ok().map(Box::new).map(Literal::Signature)
            }
            (Form::Quoted(text), LiteralType::U8) if let [byte] = text.as_bytes() => {
                number(&byte.to_string(), expected)?
            }
            (Form::Word, _) if is_number(expected) => number(argument.text, expected)?,
            (Form::Word | Form::String(_), _) => argument
                .text
                .parse::<Literal>()
                .ok()
                .filter(|literal| literal.to_type() == expected),
            _ => None,
        })
    }
}

/// Repeated arrays within each other make a short argument vast.
fn part_count(argument: &Argument<'_>) -> usize {
    match &argument.form {
        Form::Repeat(element, count) => count.saturating_mul(part_count(element)),
        Form::Array(elements) => elements.iter().map(part_count).fold(1, usize::saturating_add),
        Form::Struct(fields) => {
            fields.iter().map(|(_, value)| part_count(value)).fold(1, usize::saturating_add)
        }
        _ => 1,
    }
}

/// A type with its name looked up.
enum Shape {
    Literal(LiteralType),
    Array(PlaintextType, usize),
    /// With the program in which the types of the members are named.
    Struct(Members, Arc<Stack>),
}

impl Shape {
    fn of(plaintext_type: &PlaintextType, stack: &Arc<Stack>) -> Result<Shape> {
        let (name, home) = match plaintext_type {
            PlaintextType::Literal(literal) => return Ok(Shape::Literal(*literal)),
            PlaintextType::Array(array) => {
                return Ok(Shape::Array(
                    array.next_element_type().clone(),
                    usize::try_from(**array.length())?,
                ));
            }
            PlaintextType::Struct(name) => (name, stack.clone()),
            PlaintextType::ExternalStruct(locator) => {
                (locator.resource(), stack.get_stack_global(locator.program_id())?)
            }
        };
        Ok(Shape::Struct(home.program().get_struct(name)?.members().clone(), home))
    }
}

/// What fills an absent optional. Each part of it takes one from `budget`, since a short type can
/// be vast.
fn zero(
    plaintext_type: &PlaintextType,
    stack: &Arc<Stack>,
    budget: &mut Range<usize>,
) -> Result<Plaintext> {
    ensure!(budget.next().is_some(), "its type is too large for snarkVM to hold");
    Ok(match Shape::of(plaintext_type, stack)? {
        Shape::Literal(LiteralType::Address) => Literal::Address(Address::new(Zero::zero())).into(),
        Shape::Literal(LiteralType::Boolean) => Literal::Boolean(Boolean::new(false)).into(),
        // No identifier is empty.
        Shape::Literal(LiteralType::Identifier) => "'a'".parse()?,
        Shape::Literal(literal) if is_number(literal) => format!("0{literal}").parse()?,
        Shape::Literal(literal) => {
            bail!("`null` has no `{literal}` to hold: write out `is_some` and `val`")
        }
        Shape::Array(element, length) => {
            let elements = (0..length).map(|_| zero(&element, stack, budget));
            Plaintext::Array(elements.collect::<Result<_>>()?, Default::default())
        }
        Shape::Struct(members, home) => {
            let members =
                members.iter().map(|(name, member)| Ok((*name, zero(member, &home, budget)?)));
            Plaintext::Struct(members.collect::<Result<_>>()?, Default::default())
        }
    })
}

fn is_number(literal: LiteralType) -> bool {
    use LiteralType::{Address, Boolean, Identifier, Signature, String};
    !matches!(literal, Address | Boolean | Identifier | Signature | String)
}

/// Reads `-1_000`, `0xff` or `7u8`. `None` if it is no number, or has another type's suffix.
fn number(text: &str, expected: LiteralType) -> Result<Option<Literal>> {
    let suffix = expected.type_name();
    let (sign, magnitude) =
        text.strip_prefix('-').map_or(("", text), |rest| ("-", rest.trim_start()));
    let magnitude = magnitude.strip_suffix(suffix).unwrap_or(magnitude).replace('_', "");
    let (radix, digits) = [(16, "0x"), (8, "0o"), (2, "0b")]
        .into_iter()
        .find_map(|(radix, prefix)| Some((radix, magnitude.strip_prefix(prefix)?)))
        .unwrap_or((10, &magnitude));
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Ok(None);
    }
    let out_of_range = || anyhow!("`{text}` is not a value of `{expected}`");
    let decimal = match u128::from_str_radix(digits, radix) {
        Ok(value) => value.to_string(),
        Err(_) if radix == 10 => digits.trim_start_matches('0').to_owned(),
        Err(_) => bail!("`{text}` has more than 128 bits, so it must be written in decimal"),
    };
    let unsigned = format!("{decimal}{suffix}");
    // snarkVM would take a number that is too large for a field modulo the field's order.
    let wraps = unsigned.parse::<Literal>().is_ok_and(|literal| literal.to_string() != unsigned);
    ensure!(!wraps, out_of_range());
    format!("{sign}{unsigned}").parse().map(Some).map_err(|_| out_of_range())
}
