//! Tests of what an edit makes the compiler do again, and that it then says what a fresh one would.

mod evaluations;
mod executions;
mod query_log;
mod random_edits;
mod v1_executions;
mod v1_variants;
mod variants;
