//! Writing to standard output and standard error. It goes through C's streams, so it stays in order
//! with C's own.

use cranelift_codegen::ir::{InstBuilder, Value, condcodes::IntCC, types::I32};

use super::NO_MESSAGE;
use crate::{
    abi::{WORD, WORD_BYTES},
    emitter::Emitter,
    program::Reference,
};

pub(super) const TRAP_STATUS: u128 = 101;

/// That of the command line when it cannot write the output.
const UNWRITABLE_STATUS: u128 = 2;

impl Emitter<'_, '_> {
    pub(crate) fn print_byte(&mut self, byte: u8) {
        let byte = self.constant(I32, byte.into());
        self.perform("putchar", &[byte]);
    }

    pub(super) fn stdout(&mut self) -> Value {
        let variable = self.address(self.program.host.stdout.into());
        self.load(WORD, variable, 0)
    }

    /// Flushes standard output first, so that the two are in order where they meet.
    pub(super) fn stderr(&mut self) -> Value {
        let stdout = self.stdout();
        self.perform("fflush", &[stdout]);
        let variable = self.address(self.program.host.stderr.into());
        self.load(WORD, variable, 0)
    }

    pub(super) fn put_text(&mut self, stream: Value, text: &'static str) {
        let text = self.address(Reference::Bytes(text.as_bytes()));
        self.perform("fputs", &[text, stream]);
    }

    pub(super) fn put_bytes(&mut self, stream: Value, start: Value, length: Value) {
        let one = self.word(1);
        self.perform("fwrite", &[start, one, length, stream]);
    }

    fn exit(&mut self, status: u128) {
        let status = self.constant(I32, status);
        self.perform("exit", &[status]);
    }

    fn put_error(&mut self, stream: Value, error: Value) {
        let table = self.address(Reference::ErrorNames);
        let index = self.ins().uextend(WORD, error);
        let entry_bytes = self.word(2 * WORD_BYTES);
        let offset = self.ins().imul(index, entry_bytes);
        let entry = self.ins().iadd(table, offset);
        let name = self.load(WORD, entry, 0);
        let length = self.load(WORD, entry, WORD_BYTES);
        self.put_bytes(stream, name, length);
    }
}

pub(super) fn end_line(out: &mut Emitter<'_, '_>) {
    out.print_byte(b'\n');
    stop_if_a_write_failed(out);
}

pub(super) fn stop_if_a_write_failed(out: &mut Emitter<'_, '_>) {
    let stdout = out.stdout();
    let has_failed = out.evaluate("ferror", &[stdout], I32);
    out.when(has_failed, |out| {
        let stderr = out.stderr();
        out.put_text(stderr, "error: cannot write the output\n");
        out.exit(UNWRITABLE_STATUS);
    });
}

pub(super) fn print_bytes(out: &mut Emitter<'_, '_>, start: Value, length: Value) {
    let stdout = out.stdout();
    out.put_bytes(stdout, start, length);
}

pub(super) fn print_bool(out: &mut Emitter<'_, '_>, value: Value) {
    let yes = out.address(Reference::Bytes(b"true"));
    let no = out.address(Reference::Bytes(b"false"));
    let arguments = [out.ins().select(value, yes, no), out.stdout()];
    out.perform("fputs", &arguments);
}

pub(super) fn print_error(out: &mut Emitter<'_, '_>, error: Value) {
    let stdout = out.stdout();
    out.put_error(stdout, error);
}

pub(super) fn report_error(out: &mut Emitter<'_, '_>, error: Value) {
    let stderr = out.stderr();
    out.put_text(stderr, "error: ");
    out.put_error(stderr, error);
    out.put_text(stderr, "\n");
}

/// The place follows the zero that ends the reason, and a message goes between the two.
pub(super) fn trap(out: &mut Emitter<'_, '_>, reason: Value, message: Value, length: Value) {
    let stderr = out.stderr();
    out.perform("fputs", &[reason, stderr]);
    let has_message = out.compare(IntCC::NotEqual, length, NO_MESSAGE.into());
    out.when(has_message, |out| {
        out.put_text(stderr, ": ");
        out.put_bytes(stderr, message, length);
    });
    let reason_length = out.evaluate("strlen", &[reason], WORD);
    let reason_end = out.ins().iadd(reason, reason_length);
    let place = out.plus(reason_end, 1);
    out.perform("fputs", &[place, stderr]);
    out.exit(TRAP_STATUS);
}
