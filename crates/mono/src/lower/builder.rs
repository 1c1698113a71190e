//! A function under construction.

use std::sync::Arc;

use catalyst_ir::{
    BinaryOp, Block, BlockId, Constant, Function, Instruction, Local, LocalId, Operand, Place,
    PlaceBase, Position, Projection, Rvalue, Signature, Statement, Symbol, Terminator, Trap, Type,
    TypeKind,
};

use rustc_hash::FxHashSet;

use super::simplify::merge_blocks;

pub(super) const VOID: Operand = Operand::Constant(Constant::Void);

const UNREACHABLE: Terminator = Terminator::Trap { reason: Trap::Unreachable, message: None };

/// The place that a local is.
pub(super) fn whole(local: LocalId) -> Place {
    Place { base: PlaceBase::Local(local), path: Vec::new() }
}

/// The local that a place is, if it is all of one.
pub(super) fn as_local(place: &Place) -> Option<LocalId> {
    match place.base {
        PlaceBase::Local(local) if place.path.is_empty() => Some(local),
        _ => None,
    }
}

/// A copy of what a place holds.
pub(super) fn load(place: Place) -> Rvalue {
    as_local(&place).map_or(Rvalue::Load(place), |local| Rvalue::Use(Operand::Local(local)))
}

pub(super) fn project(mut place: Place, step: Projection) -> Place {
    place.path.push(step);
    place
}

/// A block that is made only once something jumps to it, so that no block is unreachable.
#[derive(Clone, Copy, Default)]
pub(super) struct Label(Option<BlockId>);

pub(super) struct Builder {
    signature: Signature,
    locals: Vec<Local>,
    /// The locals that may change once they have a value.
    variables: FxHashSet<LocalId>,
    blocks: Vec<Block>,
    /// The block being filled, unless control cannot be here.
    current: Option<BlockId>,
    instructions: Vec<Instruction>,
    pub(super) position: Position,
}

impl Builder {
    pub(super) fn new<'a>(
        signature: Signature,
        mut names: impl Iterator<Item = Option<&'a str>>,
    ) -> Builder {
        let parameter =
            |ty: &Type| Local { ty: ty.clone(), name: names.next().flatten().map(Into::into) };
        let locals = signature.parameters.iter().map(parameter).collect();
        let position = Position { line: 0, column: 1 };
        let mut builder = Builder {
            signature,
            locals,
            variables: FxHashSet::default(),
            blocks: Vec::new(),
            current: None,
            instructions: Vec::new(),
            position,
        };
        builder.current = Some(builder.block());
        builder
    }

    pub(super) fn finish(mut self, symbol: Symbol, name: &str) -> Arc<Function> {
        self.unreachable();
        self.locals.shrink_to_fit();
        Arc::new(Function::new(
            symbol,
            name.into(),
            self.signature,
            self.locals,
            merge_blocks(self.blocks),
        ))
    }

    pub(super) fn mark_variable(&mut self, local: LocalId) {
        self.variables.insert(local);
    }

    /// A local that keeps the present value of this one.
    pub(super) fn unchanging(&mut self, local: LocalId) -> LocalId {
        if !self.variables.contains(&local) {
            return local;
        }
        self.temporary(self.locals[local.0 as usize].ty.clone(), Rvalue::Use(Operand::Local(local)))
    }

    pub(super) fn local(&mut self, ty: Type, name: Option<&str>) -> LocalId {
        self.locals.push(Local { ty, name: name.map(Into::into) });
        LocalId(self.locals.len() as u32 - 1)
    }

    pub(super) fn emit(&mut self, statement: Statement) {
        self.instructions.push(Instruction { statement, position: self.position });
    }

    pub(super) fn assign(&mut self, local: LocalId, value: Rvalue) {
        self.emit(Statement::Assign(local, value));
    }

    /// A new local that holds the value.
    pub(super) fn temporary(&mut self, ty: Type, value: Rvalue) -> LocalId {
        let local = self.local(ty, None);
        self.assign(local, value);
        local
    }

    /// The value as an operand, through a new local unless it is one already.
    pub(super) fn operand(&mut self, ty: Type, value: Rvalue) -> Operand {
        match value {
            Rvalue::Use(operand) => operand,
            value => Operand::Local(self.temporary(ty, value)),
        }
    }

    pub(super) fn in_local(&mut self, ty: Type, operand: Operand) -> LocalId {
        match operand {
            Operand::Local(local) => local,
            constant => self.temporary(ty, Rvalue::Use(constant)),
        }
    }

    pub(super) fn compare(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        self.operand(Type::bool(), Rvalue::Binary(op, left, right))
    }

    pub(super) fn assert(&mut self, op: BinaryOp, left: Operand, right: Operand, trap: Trap) {
        let holds = self.compare(op, left, right);
        self.emit(Statement::Assert(holds, trap));
    }

    /// The tag of the union in a place, and a way to make constants of its type.
    pub(super) fn tag(
        &mut self,
        place: Place,
        union: &Type,
    ) -> Option<(Operand, impl Fn(u32) -> Constant + use<>)> {
        let &TypeKind::Union { tag, .. } = union.kind() else { return None };
        Some((self.operand(Type::int(tag), Rvalue::Tag(place)), move |index: u32| {
            Constant::int(tag, index.into())
        }))
    }

    pub(super) fn block(&mut self) -> BlockId {
        self.blocks.push(Block {
            instructions: Vec::new(),
            terminator: UNREACHABLE,
            position: self.position,
        });
        BlockId(self.blocks.len() as u32 - 1)
    }

    pub(super) fn enter(&mut self, block: BlockId) {
        self.current = Some(block);
    }

    /// Sets the current block aside unfinished, if control can be here.
    pub(super) fn suspend(&mut self) -> Option<BlockId> {
        let block = self.current;
        self.unreachable();
        block
    }

    /// Goes on with a block that was set aside.
    pub(super) fn resume(&mut self, block: BlockId) {
        let suspended = &mut self.blocks[block.0 as usize];
        self.instructions.append(&mut suspended.instructions);
        self.position = suspended.position;
        self.enter(block);
    }

    /// Ends the current block. It gives `None`, for callers to return.
    pub(super) fn terminate<T>(&mut self, terminator: Terminator) -> Option<T> {
        let instructions = self.instructions.drain(..).collect();
        self.blocks[self.current.take()?.0 as usize] =
            Block { instructions, terminator, position: self.position };
        None
    }

    pub(super) fn unreachable(&mut self) {
        self.terminate::<()>(UNREACHABLE);
    }

    pub(super) fn goto(&mut self, block: BlockId) {
        self.terminate::<()>(Terminator::Goto(block));
    }

    /// Branches, continues in the block for `true`, and gives the block for `false`.
    pub(super) fn branch(&mut self, condition: Operand) -> BlockId {
        let then = self.block();
        let otherwise = self.block();
        self.terminate::<()>(Terminator::Branch { condition, then, otherwise });
        self.enter(then);
        otherwise
    }

    fn target(&mut self, label: &mut Label) -> BlockId {
        *label.0.get_or_insert_with(|| self.block())
    }

    /// Jumps to the label, if control can be here.
    pub(super) fn jump(&mut self, label: &mut Label) {
        if self.current.is_some() {
            let block = self.target(label);
            self.goto(block);
        }
    }

    /// Continues at the label, unless nothing leads there.
    pub(super) fn arrive(&mut self, mut label: Label) -> Option<()> {
        if label.0.is_some() {
            self.jump(&mut label);
            self.current = label.0;
        }
        self.current.map(drop)
    }
}

impl From<BlockId> for Label {
    fn from(block: BlockId) -> Label {
        Label(Some(block))
    }
}
