//! The command line.

use std::{num::NonZeroUsize, path::PathBuf};

use catalyst::ir::Target;
use clap::{Args, Parser, Subcommand, ValueEnum};

/// Checks, monomorphizes and runs Catalyst programs.
#[derive(Parser)]
#[command(name = "catalyst", version)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Report what is wrong with files, and with all that they import
    Check(Check),
    /// Print a program as monomorphized IR
    Mono(Mono),
    /// Check a program and run it in the interpreter
    Run(Run),
}

#[derive(Args)]
pub(crate) struct Check {
    /// Source files, or folders to search for `.cat` files
    #[arg(required = true, value_name = "PATH")]
    pub(crate) paths: Vec<PathBuf>,
    /// How to print diagnostics
    #[arg(long, value_enum, default_value_t = DiagnosticFormat::Human)]
    pub(crate) format: DiagnosticFormat,
    #[command(flatten)]
    pub(crate) settings: Settings,
}

#[derive(Args)]
pub(crate) struct Mono {
    /// The file with `main`, or else with the `pub` functions to start from
    pub(crate) file: PathBuf,
    /// How to print the IR
    #[arg(long, value_enum, default_value_t = IrFormat::Text)]
    pub(crate) format: IrFormat,
    /// Write the IR to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) settings: Settings,
}

#[derive(Args)]
pub(crate) struct Run {
    /// The file with `main`
    pub(crate) file: PathBuf,
    #[command(flatten)]
    pub(crate) settings: Settings,
}

#[derive(Args)]
pub(crate) struct Settings {
    /// The width of pointers on the target
    #[arg(long, value_enum, value_name = "BITS", default_value_t = PointerWidth::Bits64)]
    pointer_width: PointerWidth,
    /// How many threads to use [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl Settings {
    pub(crate) fn options(&self) -> catalyst::Options {
        let options = catalyst::Options::new().target(match self.pointer_width {
            PointerWidth::Bits32 => Target::Bits32,
            PointerWidth::Bits64 => Target::Bits64,
        });
        self.threads.into_iter().fold(options, catalyst::Options::threads)
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum PointerWidth {
    #[value(name = "32")]
    Bits32,
    #[value(name = "64")]
    Bits64,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum DiagnosticFormat {
    /// With the source that each points at
    Human,
    /// One line each
    Short,
    /// One JSON object a line
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum IrFormat {
    /// For people
    Text,
    /// One versioned JSON object
    Json,
}
