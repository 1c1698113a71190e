//! From a verified function to bytecode: statements and control flow.

mod frame;
mod operator;
mod place;
mod rvalue;

use catalyst_ir::{
    Constant, Function, Operand, Position, Printed, Statement, Terminator, Type, TypeKind,
};

use self::frame::FrameLayout;
use crate::{
    arithmetic::Number,
    bytecode::{
        Bytes, Code, Comparison, Effect, Label, Operation, PrintItem, Register, Span, Switch,
    },
    chunk,
    fault::Fault,
    image::{CallableIndex, Image},
    memory::Memory,
};

/// Fails if no stack could hold the function's frame, or if there is no room for its strings.
pub(crate) fn compile<'m>(
    index: CallableIndex,
    image: &mut Image<'m>,
    memory: &mut Memory,
) -> Result<Code<'m>, Fault> {
    let function = &*image.module.functions[index];
    let frame = FrameLayout::new(function)?;
    let operations = Vec::new();
    let positions = Vec::new();
    let mut compiler = Compiler {
        function,
        image,
        memory,
        frame,
        operations,
        positions,
        position: START,
        block_start: 0,
    };
    compiler.allocate_locals();

    let mut block_starts = Vec::with_capacity(function.blocks.len());
    for (next_block, block) in (1..).zip(&function.blocks) {
        compiler.block_start = compiler.operations.len();
        block_starts.push(compiler.block_start as Label);
        for instruction in &block.instructions {
            compiler.start(instruction.position);
            compiler.statement(&instruction.statement)?;
        }
        compiler.start(block.position);
        compiler.terminator(&block.terminator, next_block)?;
    }

    let Compiler { frame, mut operations, mut positions, .. } = compiler;
    operations.iter_mut().for_each(|operation| resolve_labels(operation, &block_starts));
    skip_jumps_to_tests(&mut operations, &mut positions);
    Ok(Code {
        function,
        index,
        signature: image.signature_id(&function.signature),
        operations: operations.into(),
        positions: positions.into(),
        local_registers: frame.local_registers(),
        constants: frame.constants(),
        registers: frame.registers(),
        frame_bytes: frame.checked_bytes(function)?,
    })
}

const START: Position = Position { line: 0, column: 1 };

/// Jumps hold block numbers until all blocks have been placed.
fn resolve_labels(operation: &mut Operation, block_starts: &[Label]) {
    let resolve = |label: &mut Label| *label = block_starts[*label as usize];
    match operation {
        Operation::Jump(label) => resolve(label),
        Operation::Branch { then, otherwise, .. }
        | Operation::CompareAndBranch { then, otherwise, .. } => {
            [then, otherwise].into_iter().for_each(resolve)
        }
        Operation::Switch(switch) => {
            switch
                .cases
                .iter_mut()
                .map(|(_, label)| label)
                .chain([&mut switch.otherwise])
                .for_each(resolve);
        }
        _ => {}
    }
}

/// A loop ends in a jump to its test, and may as well do the test itself.
fn skip_jumps_to_tests(operations: &mut [Operation], positions: &mut [Position]) {
    for index in 0..operations.len() {
        if let Operation::Jump(label) = operations[index]
            && let Operation::CompareAndBranch { comparison, then, otherwise } =
                operations[label as usize]
        {
            operations[index] = Operation::CompareAndBranch { comparison, then, otherwise };
            positions[index] = positions[label as usize];
        }
    }
}

struct Compiler<'m, 'c> {
    function: &'m Function,
    image: &'c mut Image<'m>,
    memory: &'c mut Memory,
    frame: FrameLayout,
    operations: Vec<Operation>,
    positions: Vec<Position>,
    /// The source of what is being compiled.
    position: Position,
    /// The first operation of the block that is being compiled.
    block_start: usize,
}

impl<'m> Compiler<'m, '_> {
    fn start(&mut self, position: Position) {
        self.position = position;
        self.frame.release_scratch();
    }

    fn emit(&mut self, operation: Operation) {
        self.operations.push(operation);
        self.positions.push(self.position);
    }

    fn effect(&mut self, effect: Effect) {
        self.emit(Operation::Effect(Box::new(effect)));
    }

    /// Takes back the last operation if it is a comparison that has just computed `condition`.
    fn take_comparison(&mut self, condition: Register) -> Option<Comparison> {
        let &Operation::Compare(comparison) = self.operations[self.block_start..].last()? else {
            return None;
        };
        (comparison.to == condition).then(|| {
            self.operations.pop();
            self.positions.pop();
            comparison
        })
    }

    fn statement(&mut self, statement: &'m Statement) -> Result<(), Fault> {
        match statement {
            Statement::Assign(local, value) => self.assign(*local, value)?,
            Statement::Store(place, value) => {
                let from = self.operand(value)?;
                let location = self.place(place);
                self.write(location, from, self.type_of(value).size());
            }
            Statement::Assert(condition, trap) => {
                let condition = self.operand(condition)?;
                let operation = match self.take_comparison(condition) {
                    Some(comparison) => Operation::CompareAndAssert { comparison, trap: *trap },
                    None => Operation::Assert { condition, trap: *trap },
                };
                self.emit(operation);
            }
            Statement::Print(items) => {
                let items =
                    items.iter().map(|item| self.print_item(item)).collect::<Result<_, _>>()?;
                self.effect(Effect::Print(items));
            }
            Statement::ReportError(error) => {
                let error = self.operand(error)?;
                self.effect(Effect::ReportError(error));
            }
            Statement::Free(operands) => {
                let [pointer, size, align] = &**operands;
                let pointer = self.operand(pointer)?;
                let size = self.operand(size)?;
                let align = self.operand(align)?;
                self.effect(Effect::Free { pointer, size, align });
            }
            _ => unreachable!("the interpreter lacks the statement {statement:?}"),
        }
        Ok(())
    }

    fn print_item(&mut self, item: &'m Printed) -> Result<PrintItem, Fault> {
        Ok(match item {
            Printed::Bytes(pointer, length) => PrintItem::Bytes(self.bytes(pointer, length)?),
            Printed::Value(value) => {
                let register = self.operand(value)?;
                let ty = self.type_of(value);
                match ty.kind() {
                    TypeKind::Bool => PrintItem::Bool(register),
                    TypeKind::Error => PrintItem::Error(register),
                    _ => PrintItem::Number(register, Number::of(ty)),
                }
            }
        })
    }

    fn terminator(&mut self, terminator: &'m Terminator, next_block: u32) -> Result<(), Fault> {
        let operation = match terminator {
            Terminator::Goto(block) if block.0 == next_block => return Ok(()),
            Terminator::Goto(block) => Operation::Jump(block.0),
            Terminator::Branch { condition, then, otherwise } => {
                let condition = self.operand(condition)?;
                let then = then.0;
                let otherwise = otherwise.0;
                match self.take_comparison(condition) {
                    Some(comparison) => Operation::CompareAndBranch { comparison, then, otherwise },
                    None => Operation::Branch { condition, then, otherwise },
                }
            }
            Terminator::Switch { value, cases, otherwise } => {
                let mut cases = (cases.iter())
                    .map(|(constant, block)| {
                        Ok((self.image.constant(constant, self.memory)?, block.0))
                    })
                    .collect::<Result<Box<_>, Fault>>()?;
                cases.sort_unstable();
                let is_wide = Number::of(self.type_of(value)).is_wide();
                Operation::Switch(Box::new(Switch {
                    value: self.operand(value)?,
                    is_wide,
                    cases,
                    otherwise: otherwise.0,
                }))
            }
            Terminator::Return(value) => {
                Operation::Return(span(self.operand(value)?, self.type_of(value)))
            }
            Terminator::Trap { reason, message } => {
                let message = message
                    .as_deref()
                    .map(|[pointer, length]| self.bytes(pointer, length))
                    .transpose()?;
                Operation::Effect(Box::new(Effect::Trap { reason: *reason, message }))
            }
            _ => unreachable!("the interpreter lacks the terminator {terminator:?}"),
        };
        self.emit(operation);
        Ok(())
    }

    fn bytes(&mut self, pointer: &'m Operand, length: &'m Operand) -> Result<Bytes, Fault> {
        Ok(Bytes { pointer: self.operand(pointer)?, length: self.operand(length)? })
    }

    /// The first register of an operand's value.
    fn operand(&mut self, operand: &'m Operand) -> Result<Register, Fault> {
        Ok(match operand {
            Operand::Local(local) => self.local_value(*local),
            Operand::Constant(Constant::Void) => 0,
            Operand::Constant(constant) => {
                let bits = self.image.constant(constant, self.memory)?;
                self.frame.constant(bits, self.type_of(operand).size() > 8)
            }
        })
    }

    fn type_of(&self, operand: &Operand) -> &'m Type {
        self.function.operand_type(operand, self.image.module.target)
    }
}

/// The registers of a value of this type.
fn span(first: Register, ty: &Type) -> Span {
    Span { first, count: chunk::count(ty.size()) as u32 }
}
