//! The monomorphized IR of Catalyst, as plain data.
//!
//! A [`Module`] is a set of typed control-flow graphs with their globals and vtables. Nothing in it
//! is generic, and every conversion, erasure and dynamic call is spelled out, so a back end needs
//! to know nothing of the language.
//!
//! A [`Function`] is self-contained: it holds its types by value, names everything else by
//! [`Symbol`], and counts lines from its own start. Two functions that compare equal therefore
//! compile to the same code.
//!
//! A module prints as text through `Display`, is stored with [`Module::write_json`] and
//! [`Module::from_json`], and is checked by [`Module::verify`].

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)
)]
#![warn(missing_docs)]

mod constant;
mod function;
mod initializer;
mod instruction;
mod json;
mod module;
mod program;
mod scalars;
mod symbol;
mod text;
mod type_order;
mod types;
mod verify;
mod vtable;

pub use crate::{
    constant::{Constant, error_label},
    function::{Block, BlockId, Function, Local, LocalId, Position, Signature, Terminator, Trap},
    initializer::Initializer,
    instruction::{
        BinaryOp, Callee, ComponentSource, Instruction, Operand, Place, PlaceBase, Printed,
        Projection, Rvalue, Statement, UnaryOp,
    },
    json::ReadError,
    module::{Extern, Global, Module, Origin, Target},
    program::{
        CallInterface, EntryPoint, LedgerOp, LedgerType, Mapping, Program, Record, StateAccess,
        Visibility,
    },
    symbol::Symbol,
    types::{Field, FloatType, IntType, Type, TypeKind, Variant},
    verify::VerifyError,
    vtable::{Slot, SlotFiller, SlotShape, VTable, VTableBase, VTableShape},
};
