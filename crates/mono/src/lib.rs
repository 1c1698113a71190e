//! Monomorphization: from checked bodies to the IR.
//!
//! Everything that a module holds is a [`MonoItem`]. One query says what a mono item [`needs`], and
//! others lower it. [`collect`] follows the needs from a worklist and finds the errors that only
//! instances show, without lowering anything. [`assemble`] then cannot fail.

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)
)]

mod assemble;
mod collect;
mod demand;
mod entry;
mod enums;
mod erasure;
mod global;
mod inlining;
pub mod inspect;
mod job;
mod lower;
mod mono_item;
mod naming;
pub mod programs;
mod types;
mod vtable;

pub use crate::{
    assemble::{assemble, prepare_lowering},
    collect::{Collection, MAX_INSTANCES, collect, prepare_collection},
    demand::needs,
    entry::{Roots, file_roots, named_root},
    enums::case_tag,
    global::{MAX_CONSTANT_PARTS, error_name},
    job::{JobModule, job_module},
    mono_item::MonoItem,
};
