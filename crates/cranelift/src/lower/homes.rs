//! Deciding where each local lives.

use catalyst_ir::{
    Callee, Function, LocalId, Operand, Place, PlaceBase, Printed, Projection, Rvalue, Statement,
    Terminator,
};

use crate::abi::fits_registers;

/// Putting variables in SSA form takes time and memory for each of them at each branch. Past this
/// product, which takes a function of thousands of lines, they stay in memory.
const MOST_VARIABLES_TIMES_INSTRUCTIONS: usize = 4_000_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Home {
    /// Registers, and no block reads what another assigned.
    Temporary,
    /// Registers.
    Variable,
    Frame,
}

pub(super) fn instruction_count(function: &Function) -> usize {
    function.blocks.iter().map(|block| block.instructions.len() + 1).sum()
}

pub(super) fn choose(function: &Function) -> Vec<Home> {
    let least_home = |ty| if fits_registers(ty) { Home::Temporary } else { Home::Frame };
    let mut survey = Survey {
        homes: function.locals.iter().map(|local| least_home(&local.ty)).collect(),
        assigned_in: vec![None; function.locals.len()],
        block: 0,
    };
    for (index, block) in function.blocks.iter().enumerate() {
        survey.block = index;
        block.instructions.iter().for_each(|instruction| survey.statement(&instruction.statement));
        survey.terminator(&block.terminator);
    }
    let mut homes = survey.homes;
    let variables = homes.iter().filter(|home| **home == Home::Variable).count();
    if variables * instruction_count(function) > MOST_VARIABLES_TIMES_INSTRUCTIONS {
        homes
            .iter_mut()
            .filter(|home| **home == Home::Variable)
            .for_each(|home| *home = Home::Frame);
    }
    homes
}

pub(super) fn frame_bytes(function: &Function, homes: &[Home]) -> u64 {
    let in_frame = function.locals.iter().zip(homes).filter(|(_, home)| **home == Home::Frame);
    in_frame.fold(0, |bytes, (local, _)| bytes.saturating_add(local.ty.size()))
}

struct Survey {
    homes: Vec<Home>,
    /// For each local, the last block that assigned all of it.
    assigned_in: Vec<Option<usize>>,
    block: usize,
}

impl Survey {
    fn require(&mut self, local: LocalId, least: Home) {
        let home = &mut self.homes[local.0 as usize];
        *home = least.max(*home);
    }

    fn read(&mut self, local: LocalId) {
        if self.assigned_in[local.0 as usize] != Some(self.block) {
            self.require(local, Home::Variable);
        }
    }

    fn operands<'o>(&mut self, operands: impl IntoIterator<Item = &'o Operand>) {
        for operand in operands {
            if let Operand::Local(local) = operand {
                self.read(*local);
            }
        }
    }

    fn place(&mut self, place: &Place, needs_address: bool) {
        let mut needs_address = needs_address;
        for step in &place.path {
            if let Projection::Index(index) = step {
                self.read(*index);
                needs_address = true;
            }
        }
        match place.base {
            PlaceBase::Local(local) if needs_address => self.require(local, Home::Frame),
            PlaceBase::Local(local) | PlaceBase::Deref(local, _) => self.read(local),
        }
    }

    fn statement(&mut self, statement: &Statement) {
        if let Some(place) = statement.place() {
            self.place(place, matches!(statement, Statement::Assign(_, Rvalue::AddressOf(_))));
        }
        match statement {
            Statement::Assign(local, value) => {
                self.rvalue(value);
                self.assigned_in[local.0 as usize] = Some(self.block);
            }
            Statement::Store(_, value)
            | Statement::Assert(value, _)
            | Statement::ReportError(value) => {
                self.operands([value]);
            }
            Statement::Print(items) => items.iter().for_each(|item| match item {
                Printed::Value(value) => self.operands([value]),
                Printed::Bytes(pointer, length) => self.operands([pointer, length]),
            }),
            Statement::Free(operands) => self.operands(&**operands),
            _ => unreachable!("the native back end lacks the statement {statement:?}"),
        }
    }

    fn rvalue(&mut self, value: &Rvalue) {
        match value {
            Rvalue::Undefined
            | Rvalue::Zero
            | Rvalue::Load(_)
            | Rvalue::AddressOf(_)
            | Rvalue::Tag(_) => {}
            Rvalue::Use(one)
            | Rvalue::Unary(_, one)
            | Rvalue::Cast(one)
            | Rvalue::Repeat(one)
            | Rvalue::Variant(_, one)
            | Rvalue::Erase { data: one, .. } => self.operands([one]),
            Rvalue::Offset { pointer: first, index: second, .. }
            | Rvalue::Binary(_, first, second)
            | Rvalue::Allocate { size: first, align: second } => self.operands([first, second]),
            Rvalue::Aggregate(parts) => self.operands(parts),
            Rvalue::Upcast { object, .. } | Rvalue::Data(object) => self.read(*object),
            Rvalue::Call(callee, arguments) => {
                if let Callee::Pointer(local) | Callee::Dynamic { object: local, .. } = callee {
                    self.read(*local);
                }
                self.operands(arguments);
            }
            _ => unreachable!("the native back end lacks the value {value:?}"),
        }
    }

    fn terminator(&mut self, terminator: &Terminator) {
        match terminator {
            Terminator::Branch { condition: value, .. }
            | Terminator::Switch { value, .. }
            | Terminator::Return(value) => self.operands([value]),
            Terminator::Trap { message: Some(message), .. } => self.operands(&**message),
            _ => {}
        }
    }
}
