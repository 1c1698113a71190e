//! Fixes are applied, and the programs that come out are checked.

mod corpus;
mod foreign_syntax;
mod generated;
mod program;
mod size;
mod v1;
