//! Tests of the IR through its public API.

mod depth;
mod json;
mod programs;
mod sample;
mod text;
mod verify_declarations;
mod verify_functions;
