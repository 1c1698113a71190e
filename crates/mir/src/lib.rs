//! The mid-level IR: one generic control-flow graph for each typed body, and the analyses of it.
//!
//! A graph is built only when an analysis or lowering asks for it, so most bodies have none during
//! `check`. An instance substitutes its arguments into the graph, and takes one side of each
//! [`Terminator::Comptime`].

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)
)]

mod body;
mod build;
mod check;
mod ledger;
mod moves;
mod statement;
mod traversal;

pub use crate::{
    body::{
        Block, BlockId, Body, Defer, DeferId, Exit, Local, LocalId, LocalKind, Scope, ScopeId,
        ScopeKind,
    },
    build::{mir, thunk_mir},
    check::{file_problems, flow_problems},
    statement::{
        Base, Capture, Case, Constant, Literal, Operand, Place, Projection, Rvalue, Statement,
        StatementKind, Terminator,
    },
    traversal::Traversal,
};
