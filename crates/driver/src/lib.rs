//! The database, and the order in which a program is loaded, checked and lowered.
//!
//! A [`AnalysisHost`] holds the files as they change, and a [`Analysis`] answers questions about
//! them. The crate `catalyst` offers the two as its `Compiler` and `Snapshot`.

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)
)]

mod analysis;
mod circuits;
mod database;
mod error;
mod host;
#[cfg(test)]
mod incrementality;
mod linting;
mod options;
mod parallel;
pub mod pipeline;
mod progress;

pub use crate::{
    analysis::{Analysis, Canceller, Compiled, clamp},
    database::Database,
    error::Error,
    host::AnalysisHost,
    options::{Loaded, Options},
    progress::{Progress, Stage},
};
