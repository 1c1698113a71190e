//! The commands. Each has a module with its arguments and what it does.

mod build;
mod check;
mod completions;
mod explain;
mod layout;
mod lint;
mod lsp;
mod mono;
mod run;

use clap::Parser;

use crate::failure::Failure;

const OUTPUT_BUFFER_BYTES: usize = 1 << 16;

/// Checks, runs and compiles Catalyst programs.
#[derive(Parser)]
#[command(name = "catalyst", version)]
pub(crate) enum Command {
    /// Report what is wrong with files, and with all that they import
    Check(check::Arguments),
    /// Check files, and report what is valid but probably wrong
    Lint(lint::Arguments),
    /// Check a program and run it in the interpreter
    Run(run::Arguments),
    /// Compile a program to native code
    Build(build::Arguments),
    /// Print a program as monomorphized IR
    Mono(mono::Arguments),
    /// Show a type's layout, surfaces and vtables
    Layout(layout::Arguments),
    /// Explain a diagnostic code
    Explain(explain::Arguments),
    /// Serve an editor over standard input and output
    Lsp(lsp::Arguments),
    /// Print a completion script for a shell
    Completions(completions::Arguments),
}

impl Command {
    /// Carries the command out, and gives the exit status.
    pub(crate) fn execute(&self) -> Result<u8, Failure> {
        match self {
            Command::Check(arguments) => check::execute(arguments),
            Command::Lint(arguments) => lint::execute(arguments),
            Command::Run(arguments) => run::execute(arguments),
            Command::Build(arguments) => build::execute(arguments),
            Command::Mono(arguments) => mono::execute(arguments),
            Command::Layout(arguments) => layout::execute(arguments),
            Command::Explain(arguments) => explain::execute(arguments),
            Command::Lsp(arguments) => lsp::execute(arguments),
            Command::Completions(arguments) => completions::execute(arguments),
        }
    }
}
