//! Edits of a module's JSON, most of which keep it within the schema.

use catalyst_syntax::Dialect;
use fastrand::Rng;
use serde_json::{Value, json};

use super::text;

const NUMBERS: [u64; 18] = [
    0,
    1,
    2,
    3,
    4,
    8,
    16,
    32,
    64,
    128,
    255,
    4096,
    (1 << 32) - 1,
    1 << 32,
    1 << 40,
    1 << 62,
    1 << 63,
    u64::MAX,
];
const STRINGS: [&str; 10] = [
    "",
    "-1",
    "-0",
    "0x1",
    "NaN",
    "inf",
    "1e999",
    "340282366920938463463374607431768211455",
    "a\n\"\\\0",
    "名😀",
];

/// A value within a document.
pub(super) struct Place<'a> {
    pub(super) pointer: String,
    /// The name of the nearest field around it. Values under one name can mostly stand in for each
    /// other.
    field: &'a str,
    pub(super) value: &'a Value,
}

/// Every value of a document. One comes before those that it holds.
pub(super) fn places(document: &Value) -> Vec<Place<'_>> {
    let mut places = vec![Place { pointer: String::new(), field: "", value: document }];
    let mut next = 0;
    while let Some(Place { pointer, field, value }) = places.get(next) {
        let fields = value
            .as_object()
            .into_iter()
            .flatten()
            .map(|(name, value)| (name.clone(), name.as_str(), value));
        let elements = value.as_array().into_iter().flatten().enumerate();
        let children: Vec<Place> = fields
            .chain(elements.map(|(index, value)| (index.to_string(), *field, value)))
            .map(|(step, field, value)| Place {
                pointer: format!("{pointer}/{}", step.replace('~', "~0").replace('/', "~1")),
                field,
                value,
            })
            .collect();
        places.extend(children);
        next += 1;
    }
    places
}

pub(super) fn mutate(random: &mut Rng, json: &mut String, stranger: &str) {
    match serde_json::from_str::<Value>(json).ok().filter(|_| random.u32(..25) > 0) {
        Some(document) => *json = edited(random, document, stranger).to_string(),
        None => text::damage(random, json, stranger, Dialect::V1),
    }
}

fn edited(random: &mut Rng, mut document: Value, stranger: &str) -> Value {
    let own = places(&document);
    // Statements far outnumber all else, so half of the time a field is chosen before a value of
    // it.
    let mut fields: Vec<&str> = own.iter().map(|place| place.field).collect();
    if random.bool() {
        fields.sort_unstable();
        fields.dedup();
    }
    let field = fields[random.usize(..fields.len())];
    let candidates: Vec<&Place> = own.iter().filter(|place| place.field == field).collect();
    let place = candidates[random.usize(..candidates.len())];
    let value = match random.u32(..20) {
        0 => own[random.usize(..own.len())].value.clone(),
        1..3 => {
            sibling(random, place, &places(&serde_json::from_str(stranger).unwrap_or_default()))
        }
        3..10 => sibling(random, place, &own),
        _ => changed(random, place.value.clone()),
    };
    let pointer = place.pointer.clone();
    if let Some(slot) = document.pointer_mut(&pointer) {
        *slot = value;
    }
    document
}

fn sibling(random: &mut Rng, place: &Place, among: &[Place]) -> Value {
    let fits = |other: &&Place| {
        other.field == place.field && other.value.is_array() == place.value.is_array()
    };
    random
        .choice(among.iter().filter(fits).collect::<Vec<_>>())
        .map_or(Value::Null, |other| other.value.clone())
}

fn changed(random: &mut Rng, value: Value) -> Value {
    let number = NUMBERS[random.usize(..NUMBERS.len())];
    match value {
        Value::Bool(value) => json!(!value),
        Value::Number(old) => {
            let old = old.as_u64().unwrap_or(0);
            json!(
                [number, number, old.wrapping_add(1), old.wrapping_sub(1), old.wrapping_mul(2)]
                    [random.usize(..5)]
            )
        }
        Value::String(_) if random.bool() => json!(number.to_string()),
        Value::String(_) | Value::Null => json!(STRINGS[random.usize(..STRINGS.len())]),
        Value::Array(mut elements) if !elements.is_empty() => {
            let [first, second] = [(); 2].map(|()| random.usize(..elements.len()));
            match random.u32(..4) {
                0 => drop(elements.remove(first)),
                1 => elements.insert(second, elements[first].clone()),
                2 => elements.swap(first, second),
                _ => elements.truncate(first),
            }
            Value::Array(elements)
        }
        Value::Array(_) => json!([number]),
        Value::Object(mut fields) => {
            random.choice(fields.keys()).cloned().map(|name| fields.remove(&name));
            Value::Object(fields)
        }
    }
}
