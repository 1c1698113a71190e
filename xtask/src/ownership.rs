//! `cargo xtask ownership`: the lints against the interpreter, on generated programs.
//!
//! A sound program must get no lint of ownership or of `undefined`. Each mistake that is planted in
//! it counts only if `check` accepts it and the interpreter's checks then report it.

mod generator;

use std::{collections::BTreeMap, fmt};

use anyhow::{Context, Result, ensure};
use catalyst::{Code, Compiler, LintLevels};

pub use self::generator::{Mistake, Program};
use crate::differential::execution::interpret;

#[derive(clap::Args)]
pub struct Arguments {
    /// The seed of the first program
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
    /// How many sound programs to generate
    #[arg(long, default_value_t = 200)]
    pub count: u64,
    /// Print each planted program that the lints miss
    #[arg(long)]
    pub print: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    print!("{}", measure(arguments)?);
    Ok(())
}

#[derive(Clone, Copy, Default)]
pub struct Share {
    pub caught: u32,
    pub confirmed: u32,
}

#[derive(Default)]
pub struct Report {
    pub within_one_function: BTreeMap<Mistake, Share>,
    /// The mistakes that come after a helper has cleaned up through a pointer.
    pub across_functions: Share,
}

impl Report {
    pub fn total(&self) -> Share {
        self.within_one_function.values().fold(Share::default(), |sum, share| Share {
            caught: sum.caught + share.caught,
            confirmed: sum.confirmed + share.confirmed,
        })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kinds =
            self.within_one_function.iter().map(|(mistake, &share)| (mistake.symptom(), share));
        let sums =
            [("within one function", self.total()), ("across functions", self.across_functions)];
        kinds.chain(sums).try_for_each(|(name, Share { caught, confirmed })| {
            writeln!(
                f,
                "{name:28} {caught:5} of {confirmed:5}  {:3}%",
                100 * caught / confirmed.max(1)
            )
        })
    }
}

/// Fails if a sound program gets a lint, or is not sound.
pub fn measure(arguments: &Arguments) -> Result<Report> {
    let mut compiler = Compiler::new();
    let mut report = Report::default();
    for seed in (0..arguments.count).map(|index| arguments.seed.wrapping_add(index)) {
        let program = Program::generate(seed);
        let sound = program.source();
        let context = || format!("the sound program of seed {seed}:\n{sound}");
        let trial = Trial::of(&mut compiler, &sound).with_context(context)?;
        ensure!(trial.complaint.is_empty(), "{}\n{}", context(), trial.complaint);
        ensure!(trial.lints.is_empty(), "{}\n{}", context(), trial.lints.join("\n"));
        for planted in program.planted() {
            let trial = match Trial::of(&mut compiler, &planted.source) {
                Ok(trial) => trial,
                Err(error) if matches!(error.downcast_ref(), Some(catalyst::Error::Invalid(_))) => {
                    continue;
                }
                Err(error) => return Err(error),
            };
            if !planted.mistake.is_shown_by(&trial.complaint) {
                continue;
            }
            let share = match planted.crosses_functions {
                true => &mut report.across_functions,
                false => report.within_one_function.entry(planted.mistake).or_default(),
            };
            share.confirmed += 1;
            share.caught += u32::from(!trial.lints.is_empty());
            if arguments.print && trial.lints.is_empty() {
                println!(
                    "// Seed {seed}, missed: {}\n{}",
                    planted.mistake.symptom(),
                    planted.source
                );
            }
        }
    }
    Ok(report)
}

struct Trial {
    lints: Vec<String>,
    /// What the interpreter wrote to standard error.
    complaint: String,
}

impl Trial {
    fn of(compiler: &mut Compiler, source: &str) -> Result<Trial> {
        compiler.set_file("main.ct", source);
        let snapshot = compiler.snapshot();
        let outcome = interpret(&snapshot.monomorphize("main.ct")?.module)?;
        let mut lints = snapshot.lint_file("main.ct", &LintLevels::new())?;
        lints.retain(|it| {
            it.code.lint_domain() == Some("ownership") || it.code == Code::UndefinedRead
        });
        Ok(Trial {
            lints: lints
                .iter()
                .map(|it| format!("line {}: {}", it.location.start.line, it.message))
                .collect(),
            complaint: String::from_utf8_lossy(&outcome.stderr).into_owned(),
        })
    }
}
