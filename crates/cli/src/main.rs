//! The `catalyst` command.

mod commands;
mod disk;
mod failure;
mod json;
mod program;
mod progress;
mod report;

use std::{io::Write, process::ExitCode};

use clap::Parser;

use crate::{commands::Command, failure::Failure};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    ExitCode::from(Command::parse().execute().unwrap_or_else(|failure: Failure| {
        if let Some(message) = failure.message() {
            // There is nowhere left to report a failure to write this.
            let _ = writeln!(std::io::stderr(), "error: {message}");
        }
        failure.status()
    }))
}
