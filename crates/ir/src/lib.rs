//! The monomorphized IR of Catalyst, as plain data.
//!
//! A [`Module`] is a set of typed control-flow graphs with their globals and vtables. Nothing in it is generic, and
//! every conversion, erasure and dynamic call is spelled out, so a back end needs to know nothing of the language.
//!
//! A [`Function`] is self-contained: it holds its types by value, names everything else by [`Symbol`], and counts
//! lines from its own start. Two functions that compare equal therefore compile to the same code.

#![warn(missing_docs)]

mod constant;
mod function;
mod instruction;
mod module;
mod symbol;
mod types;
mod vtable;

pub use crate::{
    constant::{Constant, Initializer},
    function::{Block, BlockId, Function, Local, LocalId, Position, Signature, Terminator, Trap},
    instruction::{
        BinaryOp, Callee, ComponentSource, Instruction, Operand, Place, PlaceBase, Printed, Projection, Rvalue,
        Statement, UnaryOp,
    },
    module::{Extern, Global, Module, Origin, Target},
    symbol::Symbol,
    types::{Field, FloatType, IntType, Type, TypeKind, Variant},
    vtable::{Slot, SlotFiller, SlotShape, VTable, VTableBase, VTableShape},
};
