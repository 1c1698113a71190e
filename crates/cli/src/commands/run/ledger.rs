//! Deploys programs to snarkVM and makes the calls of the command line.

use std::io::{self, Write};

use catalyst_aleo::AleoProgram;
use catalyst_snarkvm::{Error, ErrorKind, Ledger};

use super::{aleo::Session, read_text};
use crate::failure::Failure;

/// The same as for a trap.
const HALTED: u8 = 101;

/// Each call is a transaction of its own, so those after a halt are still made.
pub(super) fn run(programs: Vec<AleoProgram>, session: &Session) -> Result<u8, Failure> {
    let mut ledger = deploy(programs, session)?;
    ledger.set_circuits(session.circuits);
    let (mut out, mut status) = (io::stdout().lock(), 0);
    for call in &session.calls {
        writeln!(out, "> {call}")?;
        match ledger.call(call) {
            Ok(outcome) => write!(out, "{outcome}")?,
            Err(halt) if halt.kind() == ErrorKind::Halted => {
                anstream::eprintln!("halt: {halt}");
                status = HALTED;
            }
            Err(error) => return Err(error.into()),
        }
    }
    for mapping in ledger.mappings()? {
        writeln!(out, "{mapping}")?;
    }
    Ok(status)
}

fn deploy(programs: Vec<AleoProgram>, session: &Session) -> Result<Ledger, Failure> {
    let (mut names, mut texts): (Vec<_>, Vec<_>) =
        programs.into_iter().map(|program| (format!("{}.aleo", program.name), program.text)).unzip();
    for path in &session.deploy {
        names.push(path.display().to_string());
        texts.push(read_text(path)?);
    }
    let mut ledger = Ledger::new()?;
    ledger.deploy(&texts).map_err(|error| {
        let Some(index) = error.source_index() else { return error.into() };
        let line = error.line().map(|line| format!(", at line {line}")).unwrap_or_default();
        Failure::Unusable(format!("cannot deploy `{}`{line}: {error}", names[index]))
    })?;
    Ok(ledger)
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Unusable(error.to_string())
    }
}
