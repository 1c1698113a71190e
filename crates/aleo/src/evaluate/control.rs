//! Inlines calls and unrolls loops, and finds the one to blame when that does not end.

use std::{collections::BTreeMap, mem, rc::Rc};

use catalyst_ir::{BlockId, Function, Position, Symbol, Terminator};

use super::{
    Evaluator, Flow, Stop,
    branching::{Arrival, State},
    schedule::{Schedule, Stage},
    table, unless_halted,
    value::Value,
};
use crate::{circuit::Wire, limits, refusal::Fault};

/// The cells before this one say which of the futures from calls have run.
const FIRST_LOCAL_CELL: usize = limits::TRANSITIONS * limits::OPERANDS;

pub(super) struct Frame<'m> {
    pub(super) function: &'m Function,
    /// The cell of its first local.
    pub(super) base: usize,
    pub(super) serial: usize,
    pub(super) position: Position,
    block: BlockId,
    schedule: Rc<Schedule>,
    loops: BTreeMap<usize, Unrolling>,
}

/// The progress of a loop since it was last entered.
#[derive(Clone, Copy, Default)]
struct Unrolling {
    turns: usize,
    /// Those since one whose first test for leaving was not settled by constants.
    open_turns: usize,
    /// Whether constants settled this turn's first test, once there has been one.
    is_settled: Option<bool>,
    /// Whether constants have made a path leave in this turn.
    has_reached_bound: bool,
}

impl Unrolling {
    /// A loop that stops only because, say, its counter overflows has no bound either.
    fn ended_without_bound(&self) -> bool {
        self.turns > 0 && self.is_settled == Some(false) && !self.has_reached_bound
    }
}

impl<'m> Evaluator<'m> {
    pub(super) fn frame(&self) -> &Frame<'m> {
        self.frames.last().expect("instructions run in a frame")
    }

    fn frame_mut(&mut self) -> &mut Frame<'m> {
        self.frames.last_mut().expect("instructions run in a frame")
    }

    pub(super) fn call(&mut self, symbol: &Symbol, arguments: Vec<Value>) -> Flow<Value> {
        let Some(&function) = self.source.functions.get(symbol) else {
            let external =
                self.source.module.externs.iter().find(|external| external.symbol == *symbol);
            let name = external.map_or(symbol.as_str(), |external| &external.name);
            return Err(self.not_circuit(format!("a circuit cannot call the C function `{name}`")));
        };
        let activations = self.activations.entry(&function.symbol).or_default();
        *activations += 1;
        if *activations > limits::OPEN_TURNS {
            return Err(self.endless_recursion(symbol));
        }
        let base = self
            .frames
            .last()
            .map_or(FIRST_LOCAL_CELL, |caller| caller.base + caller.function.locals.len());
        if base + function.locals.len() >= table::CAPACITY {
            return Err(self.exhausted());
        }
        (base..).zip(arguments).for_each(|(cell, argument)| self.state.cells.set(cell, argument));
        let schedule = self
            .schedules
            .entry(&function.symbol)
            .or_insert_with(|| Rc::new(Schedule::new(function)))
            .clone();
        self.calls_made += 1;
        let serial = self.calls_made;
        let position = Position::default();
        let loops = BTreeMap::new();
        self.frames.push(Frame {
            function,
            base,
            serial,
            position,
            block: BlockId(0),
            schedule,
            loops,
        });
        let returns = stacker::maybe_grow(512 * 1024, 8 * 1024 * 1024, || self.run_frame())?;
        self.frames.pop();
        self.activations.entry(&function.symbol).and_modify(|activations| *activations -= 1);
        self.join(returns)
    }

    /// Follows every path through the newest frame, and gives those that return.
    fn run_frame(&mut self) -> Flow<Vec<Arrival>> {
        let function = self.frame().function;
        let schedule = self.frame().schedule.clone();
        let mut waiting = BTreeMap::<usize, Vec<Arrival>>::new();
        let mut returns = Vec::new();
        waiting.insert(
            schedule.stage_of(BlockId(0)),
            vec![(mem::take(&mut self.state), Value::Undefined)],
        );
        while let Some((stage, arrivals)) = waiting.pop_first() {
            self.join(arrivals)?;
            let block = self.begin(schedule.stages[stage], &schedule)?;
            let Some(exits) = unless_halted(self.run_block(function, block, &mut returns))? else {
                continue;
            };
            self.note_exits(block, &exits, &schedule);
            for (state, next) in exits {
                waiting
                    .entry(schedule.stage_after(block, next))
                    .or_default()
                    .push((state, Value::Undefined));
            }
        }
        match self.frame().loops.iter().find(|(_, unrolling)| unrolling.ended_without_bound()) {
            Some((index, _)) => Err(self.endless_loop(self.frames.len() - 1, *index)),
            None => Ok(returns),
        }
    }

    /// Counts the turns of loops, and gives the block to run.
    fn begin(&mut self, stage: Stage, schedule: &Schedule) -> Flow<BlockId> {
        let frame = self.frame_mut();
        let (block, endless) = match stage {
            Stage::Block(block) => {
                let restart = |index: &usize| {
                    frame.loops.remove(index).is_some_and(|last| last.ended_without_bound())
                };
                (block, schedule.loop_headed_by(block).filter(restart))
            }
            Stage::Repeat(index) => {
                let last = frame.loops.entry(index).or_default();
                let open_turns = last.open_turns
                    + usize::from(last.open_turns > 0 || last.is_settled != Some(true));
                *last = Unrolling { turns: last.turns + 1, open_turns, ..Unrolling::default() };
                (schedule.loops[index].header, (open_turns > limits::OPEN_TURNS).then_some(index))
            }
        };
        frame.block = block;
        endless.map_or(Ok(block), |index| Err(self.endless_loop(self.frames.len() - 1, index)))
    }

    fn note_exits(&mut self, block: BlockId, exits: &[(State, BlockId)], schedule: &Schedule) {
        let Some(index) = schedule.innermost_loop(block) else { return };
        let frame = self.frame_mut();
        if frame.function.blocks[block.0 as usize]
            .terminator
            .successors()
            .any(|it| !schedule.is_in_loop(it, index))
        {
            let staying =
                exits.iter().filter(|(_, next)| schedule.is_in_loop(*next, index)).count();
            let unrolling = frame.loops.entry(index).or_default();
            unrolling.is_settled.get_or_insert(staying == 0 || staying == exits.len());
            unrolling.has_reached_bound |= staying == 0;
        }
    }

    /// Gives the paths that go on to other blocks.
    fn run_block(
        &mut self,
        function: &'m Function,
        id: BlockId,
        returns: &mut Vec<Arrival>,
    ) -> Flow<Vec<(State, BlockId)>> {
        let block = &function.blocks[id.0 as usize];
        for instruction in &block.instructions {
            self.step_to(instruction.position)?;
            self.statement(&instruction.statement)?;
        }
        self.step_to(block.position)?;
        let cases = match &block.terminator {
            Terminator::Goto(next) => vec![(Wire::TRUE, *next)],
            Terminator::Branch { condition, then, otherwise } => {
                vec![(self.wire(condition)?, *then), (Wire::TRUE, *otherwise)]
            }
            Terminator::Switch { value, cases, otherwise } => {
                let value = self.wire(value)?;
                let mut tests = Vec::new();
                for (constant, next) in cases {
                    if let Value::Wire(constant) = self.constant(constant) {
                        tests.push((self.circuit.equal(value, constant), *next));
                    }
                }
                tests.push((Wire::TRUE, *otherwise));
                tests
            }
            Terminator::Return(result) => {
                let result = self.operand(result)?;
                let base = self.frame().base;
                self.state.cells.truncate(base);
                self.last_return = block.position;
                returns.push((mem::take(&mut self.state), result));
                Vec::new()
            }
            Terminator::Trap { reason, message } => {
                let words = message
                    .as_deref()
                    .and_then(|message| self.literal_text(message))
                    .map(|text| format!(": {text}"));
                return Err(self.halt(&format!(
                    "{}{}",
                    reason.description(),
                    words.unwrap_or_default()
                )));
            }
            _ => return Err(self.unsupported()),
        };
        Ok(self.split(cases))
    }

    fn step_to(&mut self, position: Position) -> Flow {
        self.frame_mut().position = position;
        self.circuit.work += 1;
        self.check_work()
    }

    pub(super) fn check_work(&self) -> Flow {
        if self.circuit.work > limits::WORK { Err(self.exhausted()) } else { Ok(()) }
    }

    /// Blames the loop or the recursion that has gone round most.
    fn exhausted(&self) -> Stop {
        const SUSPECT_TURNS: usize = 8;
        let running = self.frames.iter().enumerate().flat_map(|(depth, frame)| {
            let loops = frame
                .loops
                .iter()
                .filter(|(index, _)| frame.schedule.is_in_loop(frame.block, **index));
            loops.map(move |(index, unrolling)| (depth, *index, *unrolling))
        });
        let most_open = running.clone().max_by_key(|(.., unrolling)| unrolling.open_turns);
        if let Some((depth, index, _)) =
            most_open.filter(|(.., unrolling)| unrolling.open_turns >= SUSPECT_TURNS)
        {
            return self.endless_loop(depth, index);
        }
        let symbols = self.frames.iter().map(|frame| &frame.function.symbol);
        let deepest = symbols.max_by_key(|symbol| self.activations[symbol]);
        if let Some(symbol) =
            deepest.filter(|symbol| self.activations[symbol] >= SUSPECT_TURNS * SUSPECT_TURNS)
        {
            return self.endless_recursion(symbol);
        }
        let message = |what| {
            format!(
                "{what} is too long for a circuit: it takes over {} steps to build",
                limits::WORK
            )
        };
        match running.max_by_key(|(.., unrolling)| unrolling.turns) {
            Some((depth, index, _)) => {
                self.at_loop(depth, index, Fault::limit(message("this loop")))
            }
            None => self.refuse(Fault::limit(message("this code"))),
        }
    }

    fn endless_loop(&self, depth: usize, index: usize) -> Stop {
        let message =
            "a circuit cannot hold this loop: it has no bound that is known at compile time";
        self.at_loop(depth, index, Fault::not_circuit(message))
    }

    fn at_loop(&self, depth: usize, index: usize, fault: Fault) -> Stop {
        let frame = &self.frames[depth];
        let mut trace = self.trace();
        trace.truncate(self.outer_trace.len() + depth);
        trace.push((frame.function.symbol.clone(), frame.schedule.loops[index].position));
        Stop::Refused(fault.at(trace))
    }

    /// The place is the first call that leads back into a function of the cycle.
    fn endless_recursion(&self, symbol: &Symbol) -> Stop {
        let mut trace = self.trace();
        let second = self
            .frames
            .iter()
            .enumerate()
            .filter(|(_, frame)| frame.function.symbol == *symbol)
            .nth(1);
        trace.truncate(
            self.outer_trace.len() + second.map_or(self.frames.len(), |(depth, _)| depth),
        );
        let message = format!(
            "a circuit cannot hold this recursion: `{}` has no bound that is known at compile time, within {} calls",
            self.source.functions[symbol].name,
            limits::OPEN_TURNS
        );
        Stop::Refused(Fault::not_circuit(message).at(trace))
    }
}
