//! The editor features, on small programs.

mod completion;
mod decorations;
mod fixture;
mod hover;
mod navigation;
mod programs;
mod rename;
mod robustness;
mod v1;
