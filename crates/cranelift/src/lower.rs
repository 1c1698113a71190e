//! From a function of the IR to Cranelift's instructions.

mod arithmetic;
mod calls;
mod conversions;
mod funnel;
mod homes;
pub(crate) mod inlining;
mod places;
mod statements;
mod traps;

use std::collections::BTreeMap;

use catalyst_ir::{BlockId, Constant, Function, LocalId, Operand, Position, Terminator};
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Value, types};
use cranelift_frontend::Switch;

use self::{funnel::Funnel, homes::Home, places::Storage, traps::Traps};
use crate::{
    Error, abi,
    emitter::{self, Code, Emitter, Values, Workspace},
    memory::Data,
    program::{Known, Program},
};

/// A function with a larger frame traps when it is called, as it does in the interpreter.
const MOST_FRAME_BYTES: u64 = 512 << 20;

/// The optimizer takes time for each pair of branches that follow one another.
const MOST_INSTRUCTIONS_OPTIMIZED: usize = 3000;

pub(crate) fn compile_function<'m>(
    program: &Program<'m>,
    workspace: &mut Workspace,
    index: usize,
) -> Result<Code<'m>, Error> {
    let function = &*program.module.functions[index];
    let parameters = &function.signature.parameters;
    let result = &function.signature.result;
    let signature = abi::signature(parameters, result, program.host.isa.default_call_conv());
    let mut traps = Traps::new(index);
    let is_huge = homes::instruction_count(function) > MOST_INSTRUCTIONS_OPTIMIZED;
    let isa = if is_huge { &program.host.unoptimizing_isa } else { &program.host.isa };
    let code = emitter::compile(
        program,
        &**isa,
        workspace,
        &function.symbol,
        signature,
        |out, arguments| {
            let (exit, arguments) = match abi::is_returned_in_registers(result) {
                true => (Exit::Registers, arguments),
                false => (Exit::Memory(arguments[0]), &arguments[1..]),
            };
            let homes = homes::choose(function);
            let calls = inlining::plan_calls(program, function);
            let mut lowering = Lowering::new(out, &mut traps, function, exit, calls.are_inlined);
            if homes::frame_bytes(function, &homes) > MOST_FRAME_BYTES {
                lowering.overflow_the_stack();
            } else {
                // The red zone has room for one more frame, so a function that calls no other needs
                // no check.
                if calls.remain {
                    lowering.check_the_stack();
                }
                lowering.body(&homes, arguments);
            }
            traps.finish(out);
        },
    )?;
    Ok(Code { trap_texts: traps.texts, ..code })
}

/// Where a function's result goes.
#[derive(Clone, Copy)]
enum Exit {
    Registers,
    Memory(Value),
    /// The body stands in for a call, and this block takes the pieces.
    Caller(Block),
}

struct Lowering<'a, 'm, 'w> {
    out: &'a mut Emitter<'m, 'w>,
    traps: &'a mut Traps,
    function: &'m Function,
    exit: Exit,
    inlines_calls: bool,
    locals: Vec<Storage>,
    blocks: Vec<Funnel>,
    /// That of the instruction being lowered.
    position: Position,
}

impl<'a, 'm, 'w> Lowering<'a, 'm, 'w> {
    fn new(
        out: &'a mut Emitter<'m, 'w>,
        traps: &'a mut Traps,
        function: &'m Function,
        exit: Exit,
        inlines_calls: bool,
    ) -> Self {
        let position = Position { line: 0, column: 1 };
        Lowering {
            out,
            traps,
            function,
            exit,
            inlines_calls,
            locals: Vec::new(),
            blocks: Vec::new(),
            position,
        }
    }

    fn body(&mut self, homes: &[Home], mut arguments: &[Value]) {
        let function = self.function;
        self.locals = function
            .locals
            .iter()
            .zip(homes)
            .map(|(local, home)| self.storage(&local.ty, *home))
            .collect();
        for (index, ty) in (0..).zip(&function.signature.parameters) {
            let count =
                if abi::fits_registers(ty) { abi::Layout::of(ty).count as usize } else { 1 };
            let own =
                arguments.split_off(..count).expect("the signature has a value for each piece");
            let data = if abi::fits_registers(ty) {
                Data::Pieces(Values::from_slice(own))
            } else {
                Data::Memory(own[0])
            };
            self.assign(LocalId(index), data);
        }

        self.blocks =
            function.blocks.iter().map(|_| Funnel::new(self.out.builder.create_block())).collect();
        self.out.ins().jump(self.blocks[0].target, &[]);
        for (index, block) in function.blocks.iter().enumerate() {
            self.out.builder.switch_to_block(self.blocks[index].target);
            for instruction in &block.instructions {
                self.position = instruction.position;
                self.statement(&instruction.statement);
            }
            self.position = block.position;
            self.terminator(&block.terminator);
        }
        self.blocks.iter().for_each(|block| block.close(self.out));
    }

    /// The destination of a jump.
    fn block(&mut self, id: BlockId) -> Block {
        self.blocks[id.0 as usize].inlet(self.out)
    }

    fn terminator(&mut self, terminator: &'m Terminator) {
        match terminator {
            Terminator::Goto(target) => {
                let target = self.block(*target);
                self.out.ins().jump(target, &[]);
            }
            Terminator::Branch { condition, then, otherwise } => {
                let condition = self.scalar(condition);
                let then = self.block(*then);
                let otherwise = self.block(*otherwise);
                self.out.ins().brif(condition, then, &[], otherwise, &[]);
            }
            Terminator::Switch { value, cases, otherwise } => self.switch(value, cases, *otherwise),
            Terminator::Return(value) => self.leave(value),
            Terminator::Trap { reason, message } => self.trap(*reason, message.as_deref()),
            _ => unreachable!("the native back end lacks the terminator {terminator:?}"),
        }
    }

    fn switch(&mut self, value: &'m Operand, cases: &'m [(Constant, BlockId)], otherwise: BlockId) {
        // Cranelift's tables go by one word, so a wider value takes a switch for each half.
        let mut by_high_word: BTreeMap<u128, Switch> = BTreeMap::new();
        for (constant, target) in cases {
            let Known::Bits(bits) = self.out.program.constant(constant) else {
                unreachable!("a case is no address")
            };
            by_high_word
                .entry(bits >> 64)
                .or_default()
                .set_entry((bits as u64).into(), self.block(*target));
        }
        let value = self.scalar(value);
        let otherwise = self.block(otherwise);
        if self.out.type_of(value) != types::I128 {
            return by_high_word.remove(&0).unwrap_or_default().emit(
                &mut self.out.builder,
                value,
                otherwise,
            );
        }
        let (low, high) = self.out.ins().isplit(value);
        let mut outer = Switch::new();
        let blocks: Vec<Block> =
            by_high_word.keys().map(|_| self.out.builder.create_block()).collect();
        by_high_word.keys().zip(&blocks).for_each(|(high, block)| outer.set_entry(*high, *block));
        outer.emit(&mut self.out.builder, high, otherwise);
        for (inner, block) in by_high_word.into_values().zip(blocks) {
            self.out.enter(block);
            inner.emit(&mut self.out.builder, low, otherwise);
        }
    }

    fn leave(&mut self, value: &'m Operand) {
        match self.exit {
            Exit::Registers => {
                let pieces = self.pieces(value);
                self.out.ins().return_(&pieces);
            }
            Exit::Memory(destination) => {
                let data = self.operand(value);
                self.out.write(destination, &self.function.signature.result, data);
                self.out.ins().return_(&[]);
            }
            Exit::Caller(rest) => {
                let pieces: Vec<BlockArg> =
                    self.pieces(value).into_iter().map(BlockArg::Value).collect();
                self.out.ins().jump(rest, &pieces);
            }
        }
    }
}
