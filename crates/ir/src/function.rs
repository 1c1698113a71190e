//! Functions as control-flow graphs.

use crate::{
    Instruction, Operand, Place, PlaceBase, Rvalue, Statement, Symbol, Target, Type, TypeKind,
};

/// One instance of a declared function, or code that the compiler generated.
///
/// Locals may be assigned many times. Each is undefined until it is assigned, and lives until the
/// function returns.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Function {
    /// What calls name.
    pub symbol: Symbol,
    /// The declared name alone, such as `len`.
    pub name: String,
    /// Its parameters and result.
    pub signature: Signature,
    /// The parameters, then the variables and temporaries.
    pub locals: Vec<Local>,
    /// Execution starts in the first block.
    pub blocks: Vec<Block>,
}

impl Function {
    /// A function of these parts.
    pub fn new(
        symbol: Symbol,
        name: String,
        signature: Signature,
        locals: Vec<Local>,
        blocks: Vec<Block>,
    ) -> Function {
        Function { symbol, name, signature, locals, blocks }
    }

    /// Whether it has a local of a [`LedgerType`](crate::LedgerType) or does a
    /// [`LedgerOp`](crate::LedgerOp). A back end for a machine refuses such a function.
    pub fn needs_ledger(&self) -> bool {
        let mut statements =
            self.blocks.iter().flat_map(|block| &block.instructions).map(|it| &it.statement);
        self.locals.iter().any(|local| matches!(local.ty.kind(), TypeKind::Ledger(_)))
            || statements
                .any(|statement| matches!(statement, Statement::Assign(_, Rvalue::Ledger(..))))
    }

    /// The type of a local.
    ///
    /// # Panics
    ///
    /// If the function has no such local, which cannot happen in a verified module.
    pub fn local_type(&self, local: LocalId) -> &Type {
        &self.locals[local.0 as usize].ty
    }

    /// The type of an operand.
    ///
    /// # Panics
    ///
    /// If the operand is not valid in this function, which cannot happen in a verified module.
    pub fn operand_type(&self, operand: &Operand, target: Target) -> &Type {
        match operand {
            Operand::Local(local) => self.local_type(*local),
            Operand::Constant(constant) => constant.ty(target),
        }
    }

    /// The type of what a place holds.
    ///
    /// # Panics
    ///
    /// If the place is not valid in this function, which cannot happen in a verified module.
    pub fn place_type<'a>(&'a self, place: &'a Place) -> &'a Type {
        let base = match &place.base {
            PlaceBase::Local(local) => self.local_type(*local),
            PlaceBase::Deref(_, pointee) => pointee,
        };
        place
            .path
            .iter()
            .fold(base, |ty, step| ty.project(*step).expect("a verified path fits its type").0)
    }
}

/// What a function takes and returns. Everything is passed by value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    /// The types of the parameters.
    pub parameters: Vec<Type>,
    /// The type of the result.
    pub result: Type,
}

/// An index into [`Function::locals`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocalId(pub u32);

/// An index into [`Function::blocks`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockId(pub u32);

/// A parameter, variable or temporary.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Local {
    /// What it holds.
    pub ty: Type,
    /// Its name in the source, if it has one.
    pub name: Option<Box<str>>,
}

/// A place in the source, relative to the function's [`Origin`](crate::Origin).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Position {
    /// Lines below the origin's line.
    pub line: u32,
    /// The 1-based column, in characters.
    pub column: u32,
}

/// Instructions that run in order, and where control goes after them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// The straight-line part.
    pub instructions: Vec<Instruction>,
    /// The way out.
    pub terminator: Terminator,
    /// The source of the terminator.
    pub position: Position,
}

/// How a block ends.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Terminator {
    /// Continues in another block.
    Goto(BlockId),
    /// Chooses by a `bool`.
    Branch {
        /// What is tested.
        condition: Operand,
        /// The block for `true`.
        then: BlockId,
        /// The block for `false`.
        otherwise: BlockId,
    },
    /// Chooses by an integer or an error.
    Switch {
        /// What is tested.
        value: Operand,
        /// Distinct constants of the value's type, each with its block.
        cases: Vec<(crate::Constant, BlockId)>,
        /// The block for every other value.
        otherwise: BlockId,
    },
    /// Leaves the function with a result.
    Return(Operand),
    /// Stops the program with status 101.
    Trap {
        /// Why.
        reason: Trap,
        /// The program's own words: a `ptr` to bytes, and their number as a word.
        message: Option<Box<[Operand; 2]>>,
    },
}

impl Terminator {
    /// The blocks that may run next, once for each edge.
    pub fn successors(&self) -> impl Iterator<Item = BlockId> {
        let (cases, others): (&[_], _) = match self {
            Terminator::Goto(block) => (&[], [Some(*block), None]),
            Terminator::Branch { then, otherwise, .. } => (&[], [Some(*then), Some(*otherwise)]),
            Terminator::Switch { cases, otherwise, .. } => (cases, [Some(*otherwise), None]),
            Terminator::Return(_) | Terminator::Trap { .. } => (&[], [None, None]),
        };
        cases.iter().map(|(_, block)| *block).chain(others.into_iter().flatten())
    }
}

/// Why a program stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Trap {
    /// A result does not fit its integer type.
    Overflow,
    /// An integer was divided by zero.
    DivisionByZero,
    /// A shift by a negative amount, or by the width of its operand or more.
    OversizedShift,
    /// An index or a slice bound is past the end.
    OutOfRange,
    /// `.?` met `null`.
    NullUnwrap,
    /// `assume_aligned` was wrong.
    Misaligned,
    /// `assert` was given `false`.
    AssertionFailed,
    /// `panic` was called.
    Panic,
    /// Control reached a place that no well-defined run reaches, such as the end of a `match` on a
    /// damaged tag.
    Unreachable,
}

impl Trap {
    /// The words that every back end prints for this trap.
    pub fn description(self) -> &'static str {
        match self {
            Trap::Overflow => "integer overflow",
            Trap::DivisionByZero => "division by zero",
            Trap::OversizedShift => "oversized shift",
            Trap::OutOfRange => "index out of range",
            Trap::NullUnwrap => "`.?` on null",
            Trap::Misaligned => "misaligned pointer",
            Trap::AssertionFailed => "assertion failed",
            Trap::Panic => "panic",
            Trap::Unreachable => "unreachable code was reached",
        }
    }
}
