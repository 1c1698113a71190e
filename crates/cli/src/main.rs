//! The `catalyst` command.

mod arguments;
mod commands;
mod disk;
mod failure;
mod json;
mod report;

use std::{io::Write, process::ExitCode};

use clap::Parser;

use crate::{arguments::Command, failure::Failure};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let outcome = match arguments::Arguments::parse().command {
        Command::Check(arguments) => commands::check(&arguments),
        Command::Mono(arguments) => commands::mono(&arguments),
        Command::Run(arguments) => commands::run(&arguments),
    };
    ExitCode::from(outcome.unwrap_or_else(|failure: Failure| {
        if let Some(message) = failure.message() {
            // There is nowhere left to report a failure to write this.
            let _ = writeln!(std::io::stderr(), "error: {message}");
        }
        failure.status()
    }))
}
