//! Tests of the interpreter on hand-built IR.

mod builder;
mod checks;
mod data;
mod dispatch;
mod externs;
mod numbers;
mod reports;
