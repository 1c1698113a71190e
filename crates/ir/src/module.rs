//! A whole program.

use std::{collections::BTreeMap, sync::Arc};

use crate::{
    Function, Initializer, IntType, Position, Program, Signature, Symbol, Type, VTable, VTableShape,
};

/// Everything that a set of entry points needs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Module {
    /// The machine that the layouts are for.
    pub target: Target,
    /// The function that starts the program, if it has a `main`. It takes nothing and returns the
    /// exit status, an `i32`.
    pub entry: Option<Symbol>,
    /// The functions that were asked for. All others are here because these need them.
    pub roots: Vec<Symbol>,
    /// What is deployed to a ledger. Only a back end for one can compile their code.
    pub programs: Vec<Program>,
    /// The functions with bodies.
    pub functions: Vec<Arc<Function>>,
    /// The C functions that are called.
    pub externs: Vec<Extern>,
    /// Variables and constants that live as long as the program.
    pub globals: Vec<Global>,
    /// The shape of every vtable, and of every component that a call or an upcast goes through.
    pub shapes: Vec<Arc<VTableShape>>,
    /// The vtables.
    pub vtables: Vec<Arc<VTable>>,
    /// The name of every error that occurs, sorted. A back end gives them distinct numbers of its
    /// own choice.
    pub errors: Vec<Arc<str>>,
    /// Where each function starts. It stands apart so that moving a function leaves the function
    /// itself equal.
    pub origins: BTreeMap<Symbol, Origin>,
}

impl Module {
    /// A module with nothing in it.
    pub fn new(target: Target) -> Module {
        Module {
            target,
            entry: None,
            roots: Vec::new(),
            programs: Vec::new(),
            functions: Vec::new(),
            externs: Vec::new(),
            globals: Vec::new(),
            shapes: Vec::new(),
            vtables: Vec::new(),
            errors: Vec::new(),
            origins: BTreeMap::new(),
        }
    }
}

/// The kind of machine that a module is laid out for. All are little-endian.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Target {
    /// Pointers of 4 bytes.
    Bits32,
    /// Pointers of 8 bytes.
    #[default]
    Bits64,
}

impl Target {
    /// The size and alignment of a pointer, in bytes.
    pub fn word_size(self) -> u64 {
        u64::from(self.word().bits / 8)
    }

    /// The type of sizes and indices.
    pub fn word(self) -> IntType {
        match self {
            Target::Bits32 => IntType { bits: 32, signed: false },
            Target::Bits64 => IntType { bits: 64, signed: false },
        }
    }
}

/// Where a function starts in the source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    /// The path of its file.
    pub file: Arc<str>,
    /// The 1-based line.
    pub line: u32,
}

impl Origin {
    /// The 1-based line of a position in the function that starts here.
    pub fn line_of(&self, position: Position) -> u32 {
        self.line.saturating_add(position.line)
    }
}

/// A function with the C calling convention, defined elsewhere.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extern {
    /// What calls name.
    pub symbol: Symbol,
    /// Its name for the linker. Several externs may have the same one.
    pub name: String,
    /// Numbers, `bool`s and `ptr`s, and `void` as the result.
    pub signature: Signature,
}

/// Memory that lives as long as the program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Global {
    /// What [`Constant::Global`](crate::Constant::Global) names.
    pub symbol: Symbol,
    /// What it holds.
    pub ty: Type,
    /// Whether the program may write to it.
    pub mutable: bool,
    /// What it holds at the start.
    pub initializer: Initializer,
}
