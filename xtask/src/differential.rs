//! `cargo xtask differential`: generated programs whose output is known from a model of the
//! language's rules. `docs/differential-testing.md` says what they cover.

mod cases;
mod dispatch;
pub mod execution;
mod feature;
mod flow;
mod loops;
mod number;
pub mod operators;
mod overloads;
mod program;
mod scopes;

use std::{
    collections::BTreeMap,
    fs,
    panic::{AssertUnwindSafe, catch_unwind},
    path::PathBuf,
    sync::{
        Mutex,
        atomic::{AtomicU64, Ordering},
    },
    thread,
};

use anyhow::{Context, Result, anyhow, ensure};

pub use self::{
    feature::Feature,
    program::{Part, Program},
};
use crate::project_root;

#[derive(clap::Args)]
pub struct Arguments {
    /// The seed of the first program. Each further one takes the next [default: a random one]
    #[arg(long)]
    pub seed: Option<u64>,
    /// How many programs to try
    #[arg(long, default_value_t = 1000)]
    pub count: u64,
    /// The parts that each program has
    #[arg(long, value_delimiter = ',', default_values = ["dispatch", "scopes", "overloads", "loops", "cases", "flow"])]
    pub parts: Vec<Part>,
    /// Print the first program, and run nothing
    #[arg(long)]
    pub print: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let first = arguments.seed.unwrap_or_else(|| fastrand::u32(..).into());
    if arguments.print {
        for (path, text) in Program::of_parts(first, &arguments.parts).as_golden_case() {
            println!("// ==> {path} <==\n{text}");
        }
        return Ok(());
    }
    println!("trying {} programs from seed {first}", arguments.count);
    let next = AtomicU64::new(0);
    let failures = AtomicU64::new(0);
    let reached = Mutex::new(BTreeMap::new());
    let try_programs = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for seed in indices
            .take_while(|index| *index < arguments.count)
            .map(|index| first.wrapping_add(index))
        {
            let program = Program::of_parts(seed, &arguments.parts);
            if let Ok(mut reached) = reached.lock() {
                program
                    .features
                    .iter()
                    .for_each(|feature| *reached.entry(*feature).or_insert(0) += 1);
            }
            let verdict = catch_unwind(AssertUnwindSafe(|| program.check(&program.compile()?)));
            if let Err(fault) = verdict.unwrap_or_else(|_| Err(anyhow!("the compiler panicked"))) {
                failures.fetch_add(1, Ordering::Relaxed);
                let kept = keep(seed, &program)
                    .map_or_else(|error| format!("{error:#}"), |it| it.display().to_string());
                println!(
                    "FAIL seed {seed}: {kept}\n    {}",
                    format!("{fault:#}").replace('\n', "\n    ")
                );
            }
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(try_programs);
        }
    });
    for (feature, count) in reached.into_inner()? {
        println!("{count:>8} with {feature:?}");
    }
    let failures = failures.into_inner();
    println!("{} passed, {failures} failed", arguments.count - failures);
    ensure!(failures == 0, "`cargo xtask differential --count 1 --seed SEED` repeats a failure");
    Ok(())
}

fn keep(seed: u64, program: &Program) -> Result<PathBuf> {
    let folder = project_root().join(format!("target/differential/seed_{seed}"));
    let write = |(path, text)| fs::write(folder.join(path), text);
    let written = fs::create_dir_all(&folder)
        .and_then(|()| program.as_golden_case().into_iter().try_for_each(write));
    written.with_context(|| format!("cannot keep the program in {}", folder.display()))?;
    Ok(folder)
}
