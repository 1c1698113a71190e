//! Runs an entry point on wires in place of values, which leaves its circuit behind.
//!
//! Calls are followed and pointers are known, so neither leaves a trace. A branch on a wire splits
//! the [`State`] in two, and where they meet again a gate chooses each value that differs. Whatever
//! can halt or change the ledger is done under the *guard*: the wire that says whether the code is
//! reached.

mod boundary;
mod branching;
mod constants;
mod control;
mod facts;
mod finals;
mod memory;
mod operators;
mod paths;
mod pointers;
mod programs;
mod schedule;
mod statements;
mod table;
mod value;

use std::rc::Rc;

use catalyst_ir::{Function, Global, Mapping, Module, Position, Program, Symbol, VTable};
use rustc_hash::FxHashMap;

pub(crate) use self::boundary::{EntryCircuit, evaluate};
use self::{
    branching::State,
    control::Frame,
    finals::Finals,
    paths::Paths,
    programs::Records,
    schedule::Schedule,
    value::{Root, Value},
};
use crate::{
    HaltOrigin,
    catalog::Catalog,
    circuit::{Circuit, Wire},
    refusal::{Fault, Trace},
};

/// A recursion may be a thousand calls deep, with a gate that can halt in each.
const FRAMES_PER_ORIGIN: usize = 8;

/// A module, with its items by name.
pub(crate) struct Source<'m> {
    pub(crate) module: &'m Module,
    pub(crate) catalog: Catalog<'m>,
    functions: FxHashMap<&'m Symbol, &'m Function>,
    globals: FxHashMap<&'m Symbol, &'m Global>,
    vtables: FxHashMap<&'m Symbol, &'m VTable>,
}

impl<'m> Source<'m> {
    pub(crate) fn new(module: &'m Module, purpose: crate::Purpose) -> Source<'m> {
        Source {
            module,
            catalog: Catalog::new(module, purpose),
            functions: module
                .functions
                .iter()
                .map(|function| (&function.symbol, &**function))
                .collect(),
            globals: module.globals.iter().map(|global| (&global.symbol, global)).collect(),
            vtables: module.vtables.iter().map(|vtable| (&vtable.symbol, &**vtable)).collect(),
        }
    }
}

/// Why the current path goes no further.
enum Stop {
    /// Every input that takes it halts, and the circuit says so.
    Halted,
    Refused(Fault),
}

type Flow<T = ()> = Result<T, Stop>;

/// Lets evaluation go on with other paths if this one has halted.
fn unless_halted<T>(flow: Flow<T>) -> Flow<Option<T>> {
    match flow {
        Err(Stop::Halted) => Ok(None),
        other => other.map(Some),
    }
}

struct Evaluator<'m> {
    source: &'m Source<'m>,
    program: &'m Program,
    /// The program's, and any that evaluation has added.
    mappings: &'m mut Vec<Mapping>,
    circuit: Circuit,
    /// The gates that stay even if nothing reads them.
    effects: Vec<Wire>,
    /// Of those that can halt.
    origins: FxHashMap<Wire, HaltOrigin>,
    paths: Paths,
    state: State,
    frames: Vec<Frame<'m>>,
    /// What leads to the first frame.
    outer_trace: Trace,
    last_return: Position,
    calls_made: usize,
    /// How many frames each function has.
    activations: FxHashMap<&'m Symbol, usize>,
    schedules: FxHashMap<&'m Symbol, Rc<Schedule>>,
    constants: FxHashMap<Root, Value>,
    records: Records,
    finals: Finals<'m>,
}

impl Evaluator<'_> {
    fn trace(&self) -> Trace {
        let frames =
            self.frames.iter().map(|frame| (frame.function.symbol.clone(), frame.position));
        self.outer_trace.iter().cloned().chain(frames).collect()
    }

    /// Keeps a gate that can halt. Where equal code shares it, the first is the one that would
    /// halt.
    fn keep_halting(&mut self, gate: Wire, cause: Option<&str>) {
        self.effects.push(gate);
        let innermost = &self.frames[self.frames.len().saturating_sub(FRAMES_PER_ORIGIN)..];
        self.origins.entry(gate).or_insert_with(|| HaltOrigin {
            cause: cause.map(str::to_owned),
            trace: innermost
                .iter()
                .map(|frame| (frame.function.symbol.clone(), frame.position))
                .collect(),
        });
    }

    /// Refuses what is being evaluated.
    fn refuse(&self, fault: Fault) -> Stop {
        Stop::Refused(fault.at(self.trace()))
    }

    fn not_circuit(&self, message: impl Into<String>) -> Stop {
        self.refuse(Fault::not_circuit(message))
    }

    fn here<T>(&self, checked: Result<T, Fault>) -> Flow<T> {
        checked.map_err(|fault| self.refuse(fault))
    }
}
