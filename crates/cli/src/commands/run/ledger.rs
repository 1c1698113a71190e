//! Deploys programs to snarkVM and makes the calls of the command line.

use std::io::{self, Write};

use catalyst::ir::Module;
use catalyst_aleo::{AleoProgram, HaltOrigin};
use catalyst_snarkvm::{Error, ErrorKind, Halt, Ledger};

use super::{
    aleo::{Session, print_trace},
    read_text,
};
use crate::failure::Failure;

/// The same as for a trap.
const HALTED: u8 = 101;

/// Each call is a transaction of its own, so those after a halt are still made.
pub(super) fn run(
    module: &Module,
    programs: &[AleoProgram],
    session: &Session,
) -> Result<u8, Failure> {
    let mut ledger = deploy(programs, session)?;
    ledger.set_circuits(session.circuits);
    let mut out = io::stdout().lock();
    let mut status = 0;
    for call in &session.calls {
        writeln!(out, "> {call}")?;
        match ledger.call(call) {
            Ok(outcome) => write!(out, "{outcome}")?,
            Err(halt) if halt.kind() == ErrorKind::Halted => {
                report_halt(module, programs, &halt);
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

/// In terms of the source, if it is in a program that was compiled here.
fn report_halt(module: &Module, programs: &[AleoProgram], error: &Error) {
    let Some((halt, origin)) =
        error.halt().and_then(|halt| Some((halt, origin_of(programs, halt)?)))
    else {
        return anstream::eprintln!("halt: {error}");
    };
    anstream::eprintln!(
        "halt: {} ({})",
        origin.cause.as_ref().unwrap_or(&halt.reason),
        halt.context
    );
    print_trace(module, &origin.trace);
}

fn origin_of<'p>(programs: &'p [AleoProgram], halt: &Halt) -> Option<&'p HaltOrigin> {
    let (program, function) = halt.function.split_once('.')?;
    let sites = &programs.iter().find(|it| it.name == program)?.halts;
    let site = sites
        .iter()
        .find(|it| (&*it.function, it.is_final, it.index) == (function, halt.is_final, halt.index));
    site.map(|site| &site.origin)
}

fn deploy(programs: &[AleoProgram], session: &Session) -> Result<Ledger, Failure> {
    let (mut names, mut texts): (Vec<_>, Vec<_>) = programs
        .iter()
        .map(|program| (format!("{}.aleo", program.name), program.text.clone()))
        .unzip();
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
