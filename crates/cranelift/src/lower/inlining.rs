//! Choosing the calls that give way to their callee's body.
//!
//! Static dispatch leaves many calls of tiny functions. Only those that end up calling nothing are
//! inlined, so recursion is never unrolled and a frame never grows by more than spills.

use catalyst_ir::{Callee, Function, Rvalue, Statement};

use super::homes::{self, Home, instruction_count};
use crate::program::{Program, Reference};

/// With all that is inlined into it.
const MOST_INSTRUCTIONS_OF_A_CALLEE: usize = 20;
const MOST_LEVELS: usize = 3;
/// A function with more is straight-line code, where a call costs little.
const MOST_CALLS_INLINED: usize = 64;

fn callees(function: &Function) -> impl Iterator<Item = &Callee> {
    let instructions = function.blocks.iter().flat_map(|block| &block.instructions);
    instructions.filter_map(|instruction| match &instruction.statement {
        Statement::Assign(_, Rvalue::Call(callee, _)) => Some(callee),
        _ => None,
    })
}

fn function_index(program: &Program<'_>, callee: &Callee) -> Option<usize> {
    let Callee::Direct(symbol) = callee else { return None };
    let Reference::Function(index) = program.reference(symbol) else { return None };
    Some(index)
}

pub(crate) fn inlinable_functions(program: &Program<'_>) -> Vec<bool> {
    let functions = &program.module.functions;
    let is_small = |function: &Function| {
        instruction_count(function) <= MOST_INSTRUCTIONS_OF_A_CALLEE
            && crate::abi::fits_registers(&function.signature.result)
            && !homes::choose(function).contains(&Home::Frame)
    };
    let candidates: Vec<usize> =
        (0..functions.len()).filter(|index| is_small(&functions[*index])).collect();
    let mut sizes: Vec<Option<usize>> = vec![None; functions.len()];
    for _ in 0..MOST_LEVELS {
        let known = sizes.clone();
        for &index in &candidates {
            let function = &functions[index];
            let inner: Option<usize> =
                callees(function).map(|callee| known[function_index(program, callee)?]).sum();
            let size = inner.map(|inner| inner + instruction_count(function));
            sizes[index] = size.filter(|size| *size <= MOST_INSTRUCTIONS_OF_A_CALLEE);
        }
    }
    sizes.iter().map(Option::is_some).collect()
}

pub(super) fn inlinable<'m>(program: &Program<'m>, callee: &Callee) -> Option<&'m Function> {
    let index = function_index(program, callee).filter(|index| program.inlinable[*index])?;
    Some(&program.module.functions[index])
}

pub(super) struct Calls {
    /// Whether those that can be inlined are.
    pub(super) are_inlined: bool,
    /// Whether any is left then.
    pub(super) remain: bool,
}

pub(super) fn plan_calls(program: &Program<'_>, function: &Function) -> Calls {
    let count = callees(function).filter(|callee| inlinable(program, callee).is_some()).count();
    let are_inlined = count <= MOST_CALLS_INLINED;
    Calls { are_inlined, remain: !are_inlined || callees(function).count() > count }
}
