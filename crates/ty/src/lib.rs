//! The type checker. Each notion of the language has a module, and a query of its name.
//!
//! Generic code is checked once, against its constraints. Three things keep the queries apart:
//!
//! - Reading a header or a body never proves what it can put off. It records obligations, and
//!   [`check::item_problems`] discharges them afterwards.
//! - What leaks out of a body has a small query of its own: [`opaque::hidden_types`],
//!   [`inferred_errors::raised_errors`] and [`dyn_safety::static_reliances`]. Inference reads none
//!   of them.
//! - Hence queries form a cycle only where the program defines something by itself. Every query on
//!   that cycle then gives a poisoned result that says so.

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)
)]

pub mod attributes;
pub mod bases;
pub mod check;
pub mod conformance;
pub mod constant;
mod containment;
mod definition_cycle;
pub mod dialect;
mod display;
pub mod dyn_safety;
mod evaluate;
pub mod evaluation;
pub mod exact;
pub mod factory;
pub mod fields;
pub mod generics;
pub mod guard;
pub mod infer;
pub mod inferred_errors;
pub mod instance;
pub mod layout;
pub mod library;
mod name_index;
pub mod numbers;
pub mod obligation;
pub mod opaque;
pub mod ownership;
pub mod problem;
pub mod programs;
mod reflection;
pub mod semantics;
pub mod signature;
mod solver;
pub mod surface;
pub mod term;
pub mod typed;

pub use crate::{
    definition_cycle::on_cycle,
    surface::Surface,
    term::{Constraint, Head, Mentions, Term, Terms, Ty},
};

#[salsa::db]
pub trait Db: catalyst_hir::Db {
    /// Runs a [job](evaluation) that has no parameters. That takes the monomorphizer and the
    /// interpreter.
    fn run<'db>(&'db self, job: Term<'db>) -> &'db evaluation::Outcome<'db>;
}
