//! Puts snarkVM's reasons for halting into plain words, with the place.

use std::fmt;

use snarkvm_console::prelude::{Error, anyhow};
use snarkvm_synthesizer_error::{
    CallEvalError, IndexedFinalizeError, InstructionEvalError, StackEvalError,
};

use crate::guard::take_panic_message;
use crate::vm::{self, Command, Network};

pub(crate) const TOO_MANY_FUNCTIONS: &str = "a call may run at most 31 functions";

/// snarkVM's messages and ours. Each `{}` stands for some text, which moves over in order.
const REWORDINGS: &[(&str, &str)] = &[
    (
        "Failed to retrieve the external stack in a dynamic call: External stack for '{}.aleo' does not exist",
        "there is no program `{}`",
    ),
    (
        "Dynamic call to '{}.aleo/{}' is invalid or unsupported.",
        "the program `{}` has no function `{}`",
    ),
    ("Mapping '{}.aleo/{}' does not exist", "there is no mapping `{}.{}`"),
    ("Key '{}' does not exist in mapping '{}.aleo/{}'", "the key {} is not in the mapping `{}.{}`"),
    ("Entry {} not found in dynamic record", "the record has no field `{}`"),
    (
        "Type mismatch in dynamic record entry {}: expected {}, found {}",
        "the record's field `{}` is no `{}`: it is {}",
    ),
    (
        "Input record '{}.aleo/{}' must belong to the signer",
        "the `{}.{}` to be spent is not the signer's",
    ),
    (
        "'{}' expected {} entries, found {} entries",
        "the fields of a `{}` number {} besides its owner, not {}",
    ),
    (
        "Entry '{}' in '{}' is incorrect: expected '{}', found '{}'",
        "at index {}, a `{}` has the field `{}`, not `{}`",
    ),
    ("Expected {} inputs, found {}", "the number of the callee's inputs is {}, not {}"),
    (
        "Expected {} outputs, but {} were provided.",
        "the caller takes the number of outputs to be {}, but it is {}",
    ),
    (
        "Failed to decode the {} name in a dynamic call: {}",
        "the field that should name the {} is no name: {}",
    ),
    ("The number of requests in the authorization must be less than '32'.", TOO_MANY_FUNCTIONS),
    ("Integer addition failed on: {} and {}", "overflow in {} + {}"),
    ("Integer subtraction failed on: {} and {}", "overflow in {} - {}"),
    ("Integer multiplication failed on: {} and {}", "overflow in {} * {}"),
    ("Integer division failed on: {} and 0{}", "division by zero in {} / 0{}"),
    ("Integer division failed on: {} and {}", "overflow in {} / {}"),
    ("Integer remainder failed on: {} and 0{}", "division by zero in {} % 0{}"),
    ("Integer remainder failed on: {} and {}", "overflow in {} % {}"),
    ("Integer negation failed on: {}", "overflow in the negation of {}"),
    (
        "'assert.eq' failed: '{}' is not equal to '{}' (should be equal)",
        "assertion failed: {} is not {}",
    ),
    (
        "'assert.neq' failed: '{}' is equal to '{}' (should not be equal)",
        "assertion failed: {} equals {}",
    ),
    (
        "Non-static record input at r{} of the root function {}.aleo/{} is not known to correspond to a record on the ledger",
        "nothing spends the record in input r{} of `{}.{}`, so it is not known to exist",
    ),
];

pub(crate) fn plain_reason(reason: &str) -> String {
    if let Some(reworded) =
        REWORDINGS.iter().find_map(|(theirs, ours)| reword(reason, theirs, ours))
    {
        return reworded;
    }
    let mut reason = reason.trim_end_matches('.').to_owned();
    // A first word such as `DynamicRecord` is a name, and keeps its capital.
    if reason.split(' ').next().is_some_and(|word| !word.chars().skip(1).any(char::is_uppercase))
        && let Some(first) = reason.get_mut(..1)
    {
        first.make_ascii_lowercase();
    }
    reason
}

fn reword(reason: &str, theirs: &str, ours: &str) -> Option<String> {
    let mut theirs = theirs.split("{}");
    let mut ours = ours.split("{}");
    let mut rest = reason.strip_prefix(theirs.next()?)?;
    let mut reworded = ours.next()?.to_owned();
    for (their_text, our_text) in theirs.zip(ours) {
        let (hole, after) =
            if their_text.is_empty() { (rest, "") } else { rest.split_once(their_text)? };
        reworded.extend([hole, our_text]);
        rest = after;
    }
    rest.is_empty().then_some(reworded)
}

/// A halt at a known instruction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Halt {
    /// What went wrong.
    pub reason: String,
    /// The program and the function that have the instruction, as in `gold.send`.
    pub function: String,
    /// Whether it is in the function's finalize code.
    pub is_final: bool,
    /// Its place there, counting from 0 after the inputs.
    pub index: usize,
    /// The function and its callers, as in ``in `gold.send`, called by `router.route` ``.
    pub context: String,
}

/// A [`Halt`] on its way to becoming a [`Error`](crate::Error), which has the whole message.
#[derive(Debug)]
pub(crate) struct Located {
    pub(crate) halt: Halt,
    message: String,
}

impl fmt::Display for Located {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Located {}

/// A halt in the last of the `running` functions, each of which was called by the one before.
pub(crate) fn in_transition(error: &Error, running: &[String]) -> Error {
    let (instruction, reason) = match error.downcast_ref() {
        Some(error) => innermost(error, 0),
        None => (None, error.to_string()),
    };
    let reason = plain_reason(&reason);
    let Some((function, callers)) = running.split_last() else { return anyhow!(reason) };
    let mut callers = callers.to_vec();
    callers.dedup();
    let callers: String =
        callers.iter().rev().map(|caller| format!(", called by `{caller}`")).collect();
    let message =
        format!("{reason} (in `{function}`{}{callers})", at(instruction.map(|it| it.text)));
    match instruction.and_then(|it| Some((running.get(it.depth)?.clone(), it.index))) {
        Some((owner, index)) => {
            let context = format!("in `{function}`{callers}");
            Located {
                halt: Halt { reason, function: owner, is_final: false, index, context },
                message,
            }
            .into()
        }
        None => anyhow!(message),
    }
}

#[derive(Clone, Copy)]
struct FailedInstruction<'error> {
    /// How many calls are around its function.
    depth: usize,
    index: usize,
    text: &'error str,
}

fn innermost(error: &StackEvalError, depth: usize) -> (Option<FailedInstruction<'_>>, String) {
    let StackEvalError::Instruction(failure) = error else { return (None, error.to_string()) };
    let here = Some(FailedInstruction { depth, index: failure.index, text: &failure.instruction });
    match &failure.error {
        InstructionEvalError::Call(call) => match &**call {
            CallEvalError::StackEval(error) => innermost(error, depth + 1),
            CallEvalError::Anyhow(error) => (here, error.to_string()),
        },
        error => (here, error.to_string()),
    }
}

pub(crate) fn in_finalize(error: IndexedFinalizeError<Network, Command>) -> Error {
    let reason = plain_reason(&take_panic_message().unwrap_or_else(|| error.error.to_string()));
    let (Some((program, _)), Some(function)) = (error.program_id, error.resource) else {
        return anyhow!(reason);
    };
    let function = vm::qualified_name(&program, &function);
    let context = format!("in the finalize code of `{function}`");
    let Some((index, command)) = error.command.map(|command| *command) else {
        return anyhow!("{reason} ({context})");
    };
    let message = format!("{reason} ({context}{})", at(Some(&command.to_string())));
    Located { halt: Halt { reason, function, is_final: true, index, context }, message }.into()
}

fn at(instruction: Option<&str>) -> String {
    instruction.map(|text| format!(" at `{}`", text.trim_end_matches(';'))).unwrap_or_default()
}
