//! Tests of what an edit makes the compiler do again, and that it then says what a fresh one would.

mod executions;
mod random_edits;
mod variants;
