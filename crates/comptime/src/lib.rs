//! Compile-time evaluation. A job is lowered like any instance, and the interpreter runs its IR, so
//! the results are those of run time on the target.
//!
//! It is a query. It depends on the functions that the job can reach, and on nothing else.

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)
)]

mod host;
mod names;
mod nesting;
mod read;
mod write;

use catalyst_hir::ensure_stack;
use catalyst_interp::evaluation::{Limits, evaluate};
use catalyst_mono::job_module;
use catalyst_ty::{
    Db, Term,
    evaluation::{Cause, MAX_BYTES, MAX_STEPS, Outcome},
    on_cycle,
    term::{Compound, Fault},
};

pub use crate::nesting::Nesting;

/// What comes of a job without parameters. `nesting` belongs to the database handle.
pub fn run<'db>(db: &'db dyn Db, nesting: &Nesting, job: Term<'db>) -> &'db Outcome<'db> {
    match job.compound().zip(nesting.enter()) {
        Some((job, _entered)) => ensure_stack(|| run_job(db, job)),
        // What is worked out from this answer holds only at this depth, like a cycle's fallback.
        None => on_cycle(db, too_deep(db)),
    }
}

#[salsa::tracked]
fn too_deep(db: &dyn Db) -> Outcome<'_> {
    let _ = db;
    Outcome { value: Term::fault(Fault::Endless), ..Outcome::failed(Some(Cause::TooDeep)) }
}

#[salsa::tracked(cycle_result = cyclic_job)]
fn run_job<'db>(db: &'db dyn Db, job: Compound<'db>) -> Outcome<'db> {
    let program = match job_module(db, job.term()) {
        Ok(program) => program,
        Err(problem) => {
            return Outcome::failed(problem.map(|problem| Cause::Problem(Box::new(problem))));
        }
    };
    let mut host = host::Compiler::new(db, &program);
    let evaluation = evaluate(
        &program.module,
        &program.entry,
        Limits { steps: MAX_STEPS, bytes: MAX_BYTES },
        &mut host,
    );
    host.finish(evaluation)
}

fn cyclic_job<'db>(db: &'db dyn Db, _: salsa::Id, _: Compound<'db>) -> Outcome<'db> {
    on_cycle(db, Outcome::failed(Some(Cause::Problem(Box::new(Fault::Cyclic.into())))))
}
