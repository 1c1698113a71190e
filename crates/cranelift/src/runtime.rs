//! The runtime, generated over the C library. An object holds just the routines that it uses.

mod decimal;
mod heap;
mod output;
mod startup;

use cranelift_codegen::ir::{
    self, InstBuilder, Value,
    types::{F64, I8, I32, I128},
};

use crate::{
    Error,
    abi::WORD,
    emitter::{self, Code, Emitter, Workspace},
    program::Program,
};

/// The length that tells [`Routine::Trap`] that there is no message.
pub(crate) const NO_MESSAGE: u64 = u64::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Routine {
    /// C's `main`.
    Main,
    /// Runs the program on the stack that `Main` made, given how much of it the frames may take.
    Start,
    /// Gives the globals that the object does not store their first values.
    FillGlobals,
    /// Takes the text of a trap, a message and its length.
    Trap,
    ReportError,
    EndLine,
    PrintBytes,
    PrintBool,
    PrintError,
    PrintSigned,
    PrintUnsigned,
    PrintFloat,
    /// Takes a number, how often to double it, and how many of its digits stand after the point.
    PrintDecimal,
    /// Takes a size and an alignment.
    Allocate,
    /// Takes an address, a stride and a size.
    Replicate,
}

impl Routine {
    fn signature(self) -> (&'static [ir::Type], Option<ir::Type>) {
        match self {
            Routine::Main => (&[], Some(I32)),
            Routine::Start => (&[WORD], Some(WORD)),
            Routine::FillGlobals | Routine::EndLine => (&[], None),
            Routine::Trap | Routine::Replicate => (&[WORD; 3], None),
            Routine::ReportError | Routine::PrintError => (&[I32], None),
            Routine::PrintBytes => (&[WORD; 2], None),
            Routine::PrintBool => (&[I8], None),
            Routine::PrintSigned | Routine::PrintUnsigned => (&[I128], None),
            Routine::PrintFloat => (&[F64], None),
            Routine::PrintDecimal => (&[I128, WORD, WORD], None),
            Routine::Allocate => (&[WORD; 2], Some(WORD)),
        }
    }
}

pub(crate) fn compile<'m>(
    program: &Program<'m>,
    workspace: &mut Workspace,
    routine: Routine,
    largest_frame: u64,
) -> Result<Code<'m>, Error> {
    let (parameters, result) = routine.signature();
    let signature = emitter::plain_signature(program, parameters.iter().copied(), result);
    emitter::compile(
        program,
        &*program.host.isa,
        workspace,
        format_args!("{routine:?}"),
        signature,
        |out, arguments| {
            let result = body(out, routine, arguments, largest_frame);
            out.ins().return_(result.as_slice());
        },
    )
}

fn body(
    out: &mut Emitter<'_, '_>,
    routine: Routine,
    arguments: &[Value],
    largest_frame: u64,
) -> Option<Value> {
    match routine {
        Routine::Main => return Some(startup::main(out, largest_frame)),
        Routine::Start => return Some(startup::start(out, arguments[0], largest_frame)),
        Routine::Allocate => return Some(heap::allocate(out, arguments[0], arguments[1])),
        Routine::FillGlobals => startup::fill_globals(out),
        Routine::Trap => output::trap(out, arguments[0], arguments[1], arguments[2]),
        Routine::ReportError => output::report_error(out, arguments[0]),
        Routine::EndLine => output::end_line(out),
        Routine::PrintBytes => output::print_bytes(out, arguments[0], arguments[1]),
        Routine::PrintBool => output::print_bool(out, arguments[0]),
        Routine::PrintError => output::print_error(out, arguments[0]),
        Routine::PrintSigned => decimal::print_signed(out, arguments[0]),
        Routine::PrintUnsigned => decimal::print_unsigned(out, arguments[0]),
        Routine::PrintFloat => decimal::print_float(out, arguments[0]),
        Routine::PrintDecimal => {
            decimal::print_decimal(out, arguments[0], arguments[1], arguments[2])
        }
        Routine::Replicate => heap::replicate(out, arguments[0], arguments[1], arguments[2]),
    }
    None
}
