//! `catalyst lsp`.

use std::io;

use catalyst_lsp::Ending;

use crate::{disk, failure::Failure};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Accepted because some editors pass it. There is no other transport
    #[arg(long)]
    stdio: bool,
}

pub(crate) fn execute(_: &Arguments) -> Result<u8, Failure> {
    // Huge pages speed up a short run, but would add a fifth to the memory that a server holds all
    // day.
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::disable_transparent_huge_pages(true);
    match catalyst_lsp::serve(io::stdin(), io::BufWriter::new(io::stdout().lock()), disk::load) {
        Ok(Ending::Orderly) => Ok(0),
        Ok(Ending::Abrupt) => Ok(1),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(Failure::ClosedPipe),
        Err(error) => Err(Failure::Unusable(format!("cannot serve the editor: {error}"))),
    }
}
