//! How much of the IR each generic function makes.

use std::cmp::Reverse;

use catalyst_diagnostics::Location;
use catalyst_driver::{Analysis, Error, pipeline};
use catalyst_ir::{Function, Symbol};
use catalyst_mono::inspect::{Subject, lowered, subject};
use rustc_hash::FxHashMap;

use super::{ChosenImpl, Inspector};

/// The size of a program's IR. The terminator of a block counts as an instruction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Each generic function that has instances, the one with the most instructions first. A
    /// default body is generic in `Self`, and a function of a generic type or conformance in that
    /// one's parameters.
    pub generic_functions: Vec<GenericFunction>,
    /// How many functions there are in all: also those that are not generic, adapters and the
    /// entry.
    pub functions: usize,
    /// How many instructions they have together.
    pub instructions: usize,
    /// How many vtables there are.
    pub vtables: usize,
    /// How many bytes those take together.
    pub vtable_bytes: u64,
}

/// A generic function and its instances.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GenericFunction {
    /// Its name with its comptime parameters, such as `List(T).push`.
    pub name: String,
    /// Its name in its declaration.
    pub location: Location,
    /// How many instructions its instances have together.
    pub instructions: usize,
    /// Its instances, the largest first.
    pub instances: Vec<Instance>,
}

/// A generic function under one list of comptime arguments.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instance {
    /// Its name with its comptime arguments, such as `List(i32).push`.
    pub name: String,
    /// Its symbol in the IR.
    pub symbol: Symbol,
    /// The impls that its arguments come with. Instances of one name differ in these.
    pub impls: Vec<ChosenImpl>,
    /// How many instructions it has.
    pub instructions: usize,
}

/// The size of what monomorphization gives for a file, and how much of it each generic function
/// makes.
pub fn statistics(analysis: &Analysis, path: &str) -> Result<Statistics, Error> {
    analysis.answer(|db| {
        let file = analysis.root(path)?;
        let module = pipeline::compile(db, file, None)?.module;
        let words: usize =
            module.vtables.iter().map(|vtable| vtable.slots.len() + vtable.bases.len()).sum();
        Ok(Statistics {
            generic_functions: Inspector::new(db, file)?.generic_functions(),
            functions: module.functions.len(),
            instructions: module.functions.iter().map(|function| instructions(function)).sum(),
            vtables: module.vtables.len(),
            vtable_bytes: words as u64 * module.target.word_size(),
        })
    })
}

fn instructions(function: &Function) -> usize {
    function.blocks.iter().map(|block| block.instructions.len() + 1).sum()
}

impl Inspector<'_> {
    fn generic_functions(&self) -> Vec<GenericFunction> {
        let mut functions = Vec::new();
        let mut positions = FxHashMap::default();
        for mono_item in self.reached().into_iter().map(|reached| reached.mono_item) {
            let (
                Subject::Instance { function, arguments: arguments @ [_, ..], surface },
                Some((ir, _)),
            ) = (subject(self.db, mono_item), lowered(self.db, mono_item))
            else {
                continue;
            };
            let position = *positions.entry(function).or_insert_with(|| {
                let name = self.declared_name(function);
                let location = self.locate_name(function);
                functions.push(GenericFunction {
                    name,
                    location,
                    instructions: 0,
                    instances: Vec::new(),
                });
                functions.len() - 1
            });
            let name = self.instance_name(function, arguments, surface);
            let instructions = instructions(ir);
            functions[position].instructions += instructions;
            let impls = self.instance_impls(function, arguments);
            functions[position].instances.push(Instance {
                name,
                symbol: ir.symbol.clone(),
                impls,
                instructions,
            });
        }
        // Equals stay in the order in which they were reached.
        functions
            .iter_mut()
            .for_each(|function| function.instances.sort_by_key(|it| Reverse(it.instructions)));
        functions.sort_by_key(|function| Reverse(function.instructions));
        functions
    }
}
