//! `cargo xtask golden`: programs whose comments say what must happen. `docs/testing.md` has the
//! format.

mod case;
mod lints;
mod outcome;

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Mutex,
    thread,
};

use anyhow::{Result, ensure};

pub use self::case::{Case, find_cases};
use crate::project_root;

#[derive(clap::Args, Default)]
pub struct Arguments {
    /// Rewrite the snapshots that differ. Annotations are never rewritten
    #[arg(long)]
    pub bless: bool,
    /// Run only the cases whose path contains this
    pub filter: Option<String>,
}

/// The cases of `test_data` and the examples of the manual.
pub fn all_cases() -> Result<Vec<Case>> {
    let mut cases = find_cases(&project_root().join("test_data"))?;
    cases.extend(find_cases(&project_root().join("docs/examples"))?);
    Ok(cases)
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut cases = all_cases()?;
    cases.retain(|case| arguments.filter.as_ref().is_none_or(|filter| case.name.contains(filter)));
    ensure!(!cases.is_empty(), "no case matches");

    let pending = Mutex::new(cases.iter());
    let failures = Mutex::new(Vec::new());
    let next = || pending.lock().ok()?.next();
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some(case) = next() {
                    let faults =
                        catch_unwind(AssertUnwindSafe(|| outcome::faults(case, arguments.bless)));
                    let faults = faults
                        .unwrap_or_else(|_| Ok(vec!["panicked".into()]))
                        .unwrap_or_else(|error| vec![format!("{error:#}")]);
                    if let (false, Ok(mut failures)) = (faults.is_empty(), failures.lock()) {
                        failures.push(format!(
                            "FAIL {}\n    {}",
                            case.name,
                            faults.join("\n").replace('\n', "\n    ")
                        ));
                    }
                }
            });
        }
    });
    let mut failures = failures.into_inner()?;
    failures.sort();
    failures.iter().for_each(|failure| println!("{failure}"));
    println!("{} passed, {} failed", cases.len() - failures.len(), failures.len());
    ensure!(failures.is_empty(), "some golden cases failed");
    Ok(())
}
