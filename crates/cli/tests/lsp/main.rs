//! `catalyst lsp`, driven over its standard streams as an editor would.

mod client;
mod diagnostics;
mod features;
mod files;
mod positions;
mod programs;
mod protocol;
mod v1;
