//! The names and literals that snarkVM takes.

use bech32::{Bech32m, primitives::decode::CheckedHrpstring};
use catalyst_ir::LedgerType;

use crate::{limits, refusal::Fault};

const TYPES: &str = "address boolean field group identifier i8 i16 i32 i64 i128 scalar signature string u8 u16 u32 u64 u128";

const KEYWORDS: &str = "aleo as assert async block break case closure const constant constructor continue default \
    dynamic else enum false finalize for function future global if impl import input into key let mapping match output \
    owner private program public record return self storage struct switch trait transition true type union value view \
    while";

const OPCODES: &str = "abs add and call cast div double gt gte inv lt lte mod mul nand neg nor not or pow rem shl shr \
    sqrt square sub ternary xor";

/// The only network, which also ends the name of every program.
pub(crate) const NETWORK: &str = "aleo";

/// What a name is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Program,
    Record,
    /// A function, a mapping or a struct.
    Member,
    RecordField,
    StructField,
}

pub(crate) fn check(name: &str, role: Role) -> Result<(), Fault> {
    check_spelling(name)?;
    let is_among = |words: &str| words.split(' ').any(|word| word == name);
    let is_field = matches!(role, Role::RecordField | Role::StructField);
    let problem = if is_among(TYPES) || is_among(KEYWORDS) || !is_field && is_among(OPCODES) {
        "snarkVM reserves it"
    } else if name.contains(NETWORK) && !matches!(role, Role::Member | Role::StructField) {
        "snarkVM does not let it contain `aleo`"
    } else if role == Role::Program && name.contains(|letter: char| letter.is_ascii_uppercase()) {
        "a program's name has no capitals"
    } else if role == Role::Program && name == "credits" {
        "every ledger has that program already"
    } else {
        return Ok(());
    };
    Err(bad_name(name, problem))
}

pub(crate) fn check_spelling(name: &str) -> Result<(), Fault> {
    if !name.starts_with(|first: char| first.is_ascii_alphabetic())
        || !name.chars().all(is_name_character)
    {
        return Err(bad_name(
            name,
            "a name there is an ASCII letter, then letters, digits and `_`",
        ));
    }
    match name.len() {
        ..=limits::NAME_BYTES => Ok(()),
        length => Err(bad_name(
            name,
            &format!("it has {length} bytes, but snarkVM allows {}", limits::NAME_BYTES),
        )),
    }
}

pub(crate) fn starts_as_a_type(name: &str) -> bool {
    TYPES.split(' ').any(|ty| name.starts_with(ty))
}

pub(crate) fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

fn bad_name(name: &str, problem: &str) -> Fault {
    Fault::limit(format!("`{}` cannot be a name on the ledger: {problem}", name.escape_debug()))
}

pub(crate) fn check_literal(text: &str, ty: LedgerType) -> Result<(), Fault> {
    let (is_valid, expected) = match ty {
        LedgerType::Identifier => return check_spelling(text),
        LedgerType::Address => {
            (is_address(text), "address: that is `aleo1` and 58 characters, ending in a checksum")
        }
        _ => {
            let digits = text.strip_prefix('-').unwrap_or(text);
            (
                !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit()),
                "field element in decimal",
            )
        }
    };
    if is_valid { Ok(()) } else { Err(Fault::not_circuit(format!("{text:?} is no {expected}"))) }
}

fn is_address(text: &str) -> bool {
    text.len() == 63 && text.starts_with("aleo1") && CheckedHrpstring::new::<Bech32m>(text).is_ok()
}
