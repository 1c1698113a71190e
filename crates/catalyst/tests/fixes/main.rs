//! Fixes are applied, and the programs that come out are checked.

mod corpus;
mod generated;
mod habits;
mod program;
mod size;
mod v1;
