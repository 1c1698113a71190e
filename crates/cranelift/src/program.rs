//! What is known of the whole module before any function is compiled.

use catalyst_ir::{Constant, Module, Symbol};
use rustc_hash::FxHashMap;

use crate::{
    Error,
    globals::{self, GlobalPlan},
    host::Host,
    lower::inlining,
    runtime::Routine,
};

/// Something that has an address. Numbers are indices into the module's lists.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Reference<'m> {
    Function(usize),
    Routine(Routine),
    /// A function or variable that the linker finds.
    Import(&'m str),
    Global(usize),
    /// A word that points to a global which code cannot reach by itself.
    FarPointer(usize),
    VTable(usize),
    /// These bytes, and a zero.
    Bytes(&'m [u8]),
    /// What the traps of a function print.
    TrapTexts(usize),
    /// A pointer and a length for each error's name.
    ErrorNames,
    /// The start and the size of the end of the stack, where no call may begin. Both are zero in a
    /// library.
    RedZone,
}

/// The bits of a scalar constant, or what the linker is to make them of.
#[derive(Clone, Copy)]
pub(crate) enum Known<'m> {
    Bits(u128),
    Address(Reference<'m>, u64),
}

pub(crate) struct Program<'m> {
    pub(crate) module: &'m Module,
    pub(crate) host: &'m Host,
    pub(crate) globals: Vec<GlobalPlan<'m>>,
    /// For each function, whether its body may stand in for a direct call.
    pub(crate) inlinable: Vec<bool>,
    references: FxHashMap<&'m Symbol, Reference<'m>>,
}

impl<'m> Program<'m> {
    pub(crate) fn new(module: &'m Module, host: &'m Host) -> Result<Program<'m>, Error> {
        // The object's own names have a dot in them, so none is ever taken for an import.
        if let Some(odd) =
            module.externs.iter().find(|it| it.name.is_empty() || !it.name.chars().all(fits_c_name))
        {
            return Err(Error::Unrepresentable(format!(
                "{:?} is no name of a C function",
                odd.name
            )));
        }
        let mut references = FxHashMap::default();
        references.extend(
            module.functions.iter().map(|it| &it.symbol).zip((0..).map(Reference::Function)),
        );
        references
            .extend(module.globals.iter().map(|it| &it.symbol).zip((0..).map(Reference::Global)));
        references
            .extend(module.vtables.iter().map(|it| &it.symbol).zip((0..).map(Reference::VTable)));
        references
            .extend(module.externs.iter().map(|it| (&it.symbol, Reference::Import(&it.name))));

        let mut program =
            Program { module, host, globals: Vec::new(), inlinable: Vec::new(), references };
        program.globals = globals::plan(&program)?;
        program.inlinable = inlining::inlinable_functions(&program);
        Ok(program)
    }

    pub(crate) fn reference(&self, symbol: &Symbol) -> Reference<'m> {
        self.references[symbol]
    }

    pub(crate) fn constant(&self, constant: &'m Constant) -> Known<'m> {
        match constant {
            Constant::Void | Constant::Null => Known::Bits(0),
            Constant::Bool(value) => Known::Bits((*value).into()),
            Constant::F32(bits) => Known::Bits((*bits).into()),
            Constant::F64(bits) => Known::Bits((*bits).into()),
            Constant::Error(name) => {
                Known::Bits(self.module.errors.partition_point(|other| other < name) as u128)
            }
            Constant::Function(symbol) => Known::Address(self.reference(symbol), 0),
            Constant::Global(symbol, offset) => Known::Address(self.reference(symbol), *offset),
            Constant::Bytes(bytes) => Known::Address(Reference::Bytes(bytes), 0),
            _ => Known::Bits(constant.int_bits().expect("every other constant is an integer")),
        }
    }
}

pub(crate) fn fits_c_name(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || matches!(letter, '_' | '$') || !letter.is_ascii()
}
