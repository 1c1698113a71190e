//! Where an instruction that can halt came from, so that a halt can be told as the interpreter
//! tells a trap.

use catalyst_ir::{Position, Symbol};

/// An instruction that can halt.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HaltSite {
    /// The entry point.
    pub function: String,
    /// Whether it is in the entry point's final code.
    pub is_final: bool,
    /// Its place there, counting from 0 after the inputs.
    pub index: usize,
    /// What it is for, in the source.
    pub origin: HaltOrigin,
}

/// The code that an instruction halts for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HaltOrigin {
    /// What a failed assertion means, such as `index out of range`. Other instructions speak for
    /// themselves.
    pub cause: Option<String>,
    /// The innermost calls that lead to it, each as its function and its position there, and last
    /// the place itself.
    pub trace: Vec<(Symbol, Position)>,
}
