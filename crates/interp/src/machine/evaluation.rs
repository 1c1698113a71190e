//! Running code at compile time: with a limit on its steps, with no output, heap or C, and with
//! calls that the compiler answers.

use std::{cell::OnceCell, io, ops::ControlFlow};

use catalyst_ir::{Module, Position, Symbol, Type};

use super::{
    Frame, Machine,
    execute::{self, BYTES_PER_STEP, Event},
};
use crate::{
    RunError,
    bytecode::{Arguments, Call, CallTarget, Effect},
    chunk::{self, Chunk},
    fault::{Fault, FaultKind, Stop},
    image::Image,
    memory::Memory,
};

/// How many steps pass between two calls of [`Host::poll`].
const STEPS_PER_POLL: u64 = 1 << 16;

/// How much one evaluation may use.
#[derive(Clone, Copy)]
pub struct Limits {
    /// Operations, of which a large copy counts as several.
    pub steps: u64,
    /// Bytes of constants and frames together.
    pub bytes: u64,
}

/// The compiler's side of an evaluation.
pub trait Host {
    /// Whether it answers the calls of this function, whose body is then never run.
    fn answers(&self, function: &Symbol) -> bool;

    /// Answers such a call, or ends the evaluation.
    fn call(
        &mut self,
        function: &Symbol,
        arguments: &[Value],
        state: &mut State<'_, '_>,
    ) -> ControlFlow<(), Value>;

    /// Called now and then. It may unwind to cancel the evaluation.
    fn poll(&mut self);
}

/// Why an evaluation ended.
#[derive(Debug, PartialEq, Eq)]
pub enum End {
    /// The entry function returned, or the host ended it.
    Finished,
    /// A trap, with its description.
    Trap(String),
    /// It took too many steps.
    OutOfSteps,
    /// It took too much memory.
    OutOfMemory,
    /// It read or wrote a global that can change.
    Global,
    /// It printed.
    Output,
    /// It used the heap.
    Heap,
    /// It called this C function, or this function that needs a ledger.
    Foreign(String),
}

/// How an evaluation went.
pub struct Evaluation {
    /// Why it ended.
    pub end: End,
    /// The calls that were in progress, as [`State::calls`] gives them.
    pub calls: Vec<(Symbol, Position)>,
    /// How many steps it took.
    pub steps: u64,
}

/// The bytes of a value, of which some may be undefined.
#[derive(Clone)]
pub struct Value(Vec<Chunk>);

impl Value {
    /// An undefined value of this many bytes.
    pub fn undefined(size: u64) -> Value {
        Value(vec![Chunk::UNDEFINED; chunk::count(size) as usize])
    }

    /// The scalar of 1 to 16 bytes at an offset, if it is defined.
    pub fn read(&self, offset: u64, size: u64) -> Option<u128> {
        let mut halves = [Chunk::ZERO; 2];
        chunk::copy(&self.0, offset as usize, &mut halves, 0, size as usize);
        chunk::scalar(&halves, true)
    }

    /// Sets the scalar of 1 to 16 bytes at an offset.
    pub fn write(&mut self, offset: u64, size: u64, bits: u128) {
        let halves = [Chunk::new(bits as u64), Chunk::new((bits >> 64) as u64)];
        chunk::copy(&halves, 0, &mut self.0, offset as usize, size as usize);
    }
}

/// What the host may see and do while it answers a call.
pub struct State<'a, 'm> {
    image: &'a Image<'m>,
    memory: &'a mut Memory,
    frames: &'a [Frame<'a>],
    fuel: &'a mut i64,
}

impl<'m> State<'_, 'm> {
    /// A copy of the bytes at an address. The error describes why they cannot be read.
    pub fn load(&self, address: u64, size: u64) -> Result<Value, String> {
        if size == 0 {
            return Ok(Value::undefined(0));
        }
        let (chunks, start) =
            self.memory.readable(address, size).map_err(|fault| describe(&fault))?;
        let mut value = Value::undefined(size);
        chunk::copy(chunks, start, &mut value.0, 0, size as usize);
        Ok(value)
    }

    /// Puts a value in read-only memory, and gives its address, if there is room.
    pub fn store(&mut self, value: &Value, size: u64, align: u64) -> Option<u64> {
        let address = self.memory.allocate_static(size, align, false)?;
        self.memory.static_contents(address).copy_from_slice(&value.0);
        Some(address)
    }

    /// Each function, global and vtable, with its address.
    pub fn symbols(&self) -> impl Iterator<Item = (&'m Symbol, u64)> {
        self.image.symbols()
    }

    /// Each function that is running, outermost first, and where it is. A deep stack has only its
    /// two ends.
    pub fn calls(&self) -> Vec<(Symbol, Position)> {
        calls(self.frames)
    }

    /// Counts the host's own work against the limit.
    pub fn charge(&mut self, steps: u64) {
        *self.fuel = self.fuel.saturating_sub_unsigned(steps);
    }
}

/// Runs a function without parameters of a verified module.
pub fn evaluate(
    module: &Module,
    entry: &Symbol,
    limits: Limits,
    host: &mut dyn Host,
) -> Evaluation {
    let mut memory = Memory::new(module.target);
    memory.static_limit = limits.bytes;
    let image = match Image::load(module, &mut memory) {
        Ok(image) => image,
        Err(fault) => return Evaluation { end: end_of(fault.into()), calls: Vec::new(), steps: 0 },
    };
    for global in module.globals.iter().filter(|global| global.mutable) {
        memory.withhold(image.address(&global.symbol));
    }
    memory.stack_limit =
        limits.bytes.saturating_sub(module.globals.iter().map(|global| global.ty.size()).sum());
    let codes: Vec<_> = module.functions.iter().map(|_| OnceCell::new()).collect();
    let mut stdout = io::sink();
    let mut stderr = io::sink();
    let mut machine = Machine::new(image, memory, &codes, &mut stdout, &mut stderr);
    machine.may_call_c = false;
    let mut meter = Meter { granted: 0, fuel: 0, limit: limits.steps };
    let end = machine.evaluate(entry, &mut meter, host).unwrap_or_else(end_of);
    Evaluation { end, calls: calls(&machine.frames), steps: meter.used() }
}

struct Meter {
    granted: u64,
    /// What is left of the granted steps. A large operation may overdraw it.
    fuel: i64,
    limit: u64,
}

impl Meter {
    fn used(&self) -> u64 {
        self.granted.saturating_sub_signed(self.fuel)
    }

    /// Grants more steps, unless the limit has been met.
    fn refill(&mut self) -> bool {
        let used = self.used();
        let more = self.limit.saturating_sub(used).min(STEPS_PER_POLL);
        self.granted = used + more;
        self.fuel = more as i64;
        more > 0
    }
}

impl Machine<'_, '_> {
    fn evaluate(
        &mut self,
        entry: &Symbol,
        meter: &mut Meter,
        host: &mut dyn Host,
    ) -> Result<End, Stop> {
        let functions = &self.image.module.functions;
        let is_answered: Vec<bool> =
            functions.iter().map(|function| host.answers(&function.symbol)).collect();
        let target = CallTarget::Direct(self.image.callable(entry));
        self.call(&Call { target, arguments: Arguments::new(Vec::new()), result: 0 }, 0, 1)?;
        while let Some(frame) = self.frames.last_mut() {
            let Frame { code, mut next, base, .. } = *frame;
            let registers = &mut self.registers[base..];
            let mut fuel = meter.fuel;
            let event = execute::until_event::<true>(
                &code.operations,
                &mut next,
                registers,
                &mut self.memory,
                &mut fuel,
            );
            meter.fuel = fuel;
            frame.next = next;
            match event? {
                Event::Return(value) => self.leave(*value),
                Event::Call(call @ &Call { target: CallTarget::Direct(index), .. })
                    if is_answered.get(index) == Some(&true) =>
                {
                    if self.ask_host(index, call, base, meter, host).is_break() {
                        break;
                    }
                }
                Event::Call(call) => {
                    self.call(call, base, base + code.registers)?;
                    let frame_bytes =
                        self.frames.last().map_or(0, |callee| callee.code.registers * 8);
                    meter.fuel -= (frame_bytes / BYTES_PER_STEP as usize) as i64;
                }
                Event::Effect(effect @ Effect::Trap { .. }) => self.perform(effect, base)?,
                Event::Effect(Effect::Print(_) | Effect::ReportError(_)) => return Ok(End::Output),
                Event::Effect(Effect::Allocate { .. } | Effect::Free { .. }) => {
                    return Ok(End::Heap);
                }
                Event::OutOfFuel if meter.refill() => host.poll(),
                Event::OutOfFuel => return Ok(End::OutOfSteps),
            }
        }
        Ok(End::Finished)
    }

    fn ask_host(
        &mut self,
        index: usize,
        call: &Call,
        base: usize,
        meter: &mut Meter,
        host: &mut dyn Host,
    ) -> ControlFlow<()> {
        let function = &self.image.module.functions[index];
        let passed: Vec<Chunk> = match &call.arguments {
            Arguments::Few(registers) => {
                registers.iter().map(|&it| self.registers[base + it as usize]).collect()
            }
            Arguments::Many(spans) => {
                spans.iter().flat_map(|it| &self.registers[it.range(base)]).copied().collect()
            }
        };
        let mut passed = passed.into_iter();
        let take =
            |ty: &Type| Value(passed.by_ref().take(chunk::count(ty.size()) as usize).collect());
        let arguments: Vec<Value> = function.signature.parameters.iter().map(take).collect();
        let mut state = State {
            image: &self.image,
            memory: &mut self.memory,
            frames: &self.frames,
            fuel: &mut meter.fuel,
        };
        let Value(mut result) = host.call(&function.symbol, &arguments, &mut state)?;
        // A small value has zeros above it in its register.
        if let size @ 1..8 = function.signature.result.size() {
            result[0] = chunk::read(&result, 0, size as usize);
        }
        self.registers[base + call.result as usize..][..result.len()].copy_from_slice(&result);
        ControlFlow::Continue(())
    }
}

fn calls(frames: &[Frame<'_>]) -> Vec<(Symbol, Position)> {
    const AT_EACH_END: usize = 16;
    let (outer, rest) = frames.split_at(frames.len().min(AT_EACH_END));
    let inner = &rest[rest.len().saturating_sub(AT_EACH_END)..];
    let place = |frame: &Frame<'_>| {
        (frame.code.function.symbol.clone(), frame.code.positions[frame.next.saturating_sub(1)])
    };
    outer.iter().chain(inner).map(place).collect()
}

fn describe(fault: &Fault) -> String {
    String::from_utf8_lossy(fault.text()).into_owned()
}

fn end_of(stop: Stop) -> End {
    match stop {
        Stop::Trap(fault) => match fault.kind() {
            FaultKind::Trap => End::Trap(describe(&fault)),
            FaultKind::Exhausted => End::OutOfMemory,
            FaultKind::Withheld => End::Global,
        },
        Stop::Exit(_) => End::Foreign("exit".into()),
        Stop::Error(error) => match *error {
            RunError::UnknownExtern { name } | RunError::NeedsLedger { function: name } => {
                End::Foreign(name)
            }
            other => End::Trap(other.to_string()),
        },
    }
}
