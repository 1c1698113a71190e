//! How far a long question has come.

/// What an [observer](crate::Options::progress) is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done.
    pub stage: Stage,
    /// How many of `total` have been started.
    pub done: usize,
    /// How many files, declarations or instances are in hand. A stage starts over when these lead
    /// to further ones.
    pub total: usize,
}

/// The stages of a question, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Stage {
    /// Files are read and parsed.
    Parsing,
    /// Declarations are checked.
    Checking,
    /// Instances are collected.
    Instantiating,
    /// Instances become IR.
    Lowering,
}

pub(crate) type Observer = dyn Fn(Progress) + Send + Sync;
