//! `cargo xtask`.

use clap::Parser;

/// The maintainers' tools.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run the cases in `test_data`
    Golden(xtask::golden::Arguments),
    /// Check that generated programs print what they were built to, in every back end
    Differential(xtask::differential::Arguments),
    /// Measure the ownership lints on generated programs, sound and with planted mistakes
    Ownership(xtask::ownership::Arguments),
    /// Feed the compiler damaged input
    Fuzz(xtask::fuzz::Arguments),
    /// Measure speed and memory, beside other compilers where they are installed
    Bench(xtask::bench::Arguments),
    /// Make a release archive
    Dist(xtask::dist::Arguments),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Golden(arguments) => xtask::golden::run(&arguments),
        Task::Differential(arguments) => xtask::differential::run(&arguments),
        Task::Ownership(arguments) => xtask::ownership::run(&arguments),
        Task::Fuzz(arguments) => xtask::fuzz::run(&arguments),
        Task::Bench(arguments) => xtask::bench::run(&arguments),
        Task::Dist(arguments) => xtask::dist::run(&arguments),
    }
}
