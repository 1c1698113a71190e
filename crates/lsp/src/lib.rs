//! Catalyst's language server. The features are in [`catalyst::ide`]; this crate adds the protocol
//! and the disk.
//!
//! One thread owns the [`catalyst::Compiler`], applies edits and writes all output. It never asks
//! the compiler a question: workers do, each on a snapshot, and an edit cancels them. Work on one
//! file has workers of its own, so it never queues behind a search of the workspace or a check of
//! whole programs.

mod capabilities;
mod convert;
mod diagnostics;
mod disk;
mod document;
mod features;
mod notifications;
mod requests;
mod server;
mod transport;
mod uri;
mod view;
mod workers;

use std::{
    io::{self, Read, Write},
    sync::mpsc,
};

use catalyst::Loaded;

/// How a client left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It asked for a shutdown first.
    Orderly,
    /// It did not. The protocol wants the exit status 1 for this.
    Abrupt,
}

/// Serves one client until it sends `exit` or closes the input. `load` reads the files that are not
/// open.
pub fn serve(
    input: impl Read + Send + 'static,
    output: impl Write,
    load: fn(&str) -> Loaded,
) -> io::Result<Ending> {
    let (sender, events) = mpsc::channel();
    transport::read_in_background(input, sender.clone())?;
    server::run(&events, &sender, output, load)
}
