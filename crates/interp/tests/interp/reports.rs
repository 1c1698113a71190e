//! What a run writes to standard error, and how it fails.

use std::io;

use catalyst_interp::RunError;
use catalyst_ir::*;
use expect_test::expect;

use crate::builder::*;

#[test]
fn a_trap_has_a_trace_without_the_entry_function_and_no_leaks() {
    let (status, stdout, stderr) = run(&program(Target::Bits64, |b| {
        define(b.module, "fail", &[], |b| {
            let message = Some(Box::new([string("no way"), b.word(6)]));
            let after = b.block();
            b.end(Terminator::Trap { reason: Trap::Panic, message }, after);
            int(I32, 0)
        });
        b.allocate(1, 1);
        b.print(&[int(I32, 1)]);
        b.call("fail", &[], &Type::int(I32));
    }));
    assert_eq!((status, &*stdout), (101, "1\n"));
    assert_eq!(
        stderr,
        "trap: panic: no way\n  at test.cat:101:5 in fail\n  at test.cat:103:5 in main\n"
    );
    traps("index out of range\n  at test.cat:102:5 in main\n", |b| {
        [true, false].into_iter().for_each(|it| {
            b.push(Statement::Assert(constant(Constant::Bool(it)), Trap::OutOfRange))
        });
    });
}

#[test]
fn runaway_recursion_has_a_short_trace() {
    let (status, _, stderr) =
        run(&program(Target::Bits64, |b| _ = b.call("main", &[], &Type::int(I32))));
    let frames = "  at test.cat:101:5 in main\n".repeat(10);
    let heading = "trap: stack overflow: calls are nested over 1000000 deep";
    assert_eq!(
        (status, stderr),
        (101, format!("{heading}\n{frames}  ... 999979 more frames\n{frames}"))
    );
}

#[test]
fn leaks_are_grouped_and_keep_the_status() {
    let (status, _, stderr) = run(&program(Target::Bits64, |b| {
        define(b.module, "grab", &[], |b| b.allocate(8, 8));
        b.allocate(1, 1);
        let freed = b.allocate(100, 1);
        b.free(&freed, 100, 1);
        b.repeat(3, |b, _| _ = b.call("grab", &[], &b.pointer_type()));
        let unreachable = b.block();
        b.end(Terminator::Return(int(I32, 7)), unreachable);
    }));
    assert_eq!(status, 7);
    expect![[r#"
        leak: 24 bytes in 3 blocks, allocated
          at test.cat:101:5 in grab
          at test.cat:108:5 in main
        leak: 1 byte in 1 block, allocated
          at test.cat:101:5 in main
    "#]]
    .assert_eq(&stderr);

    let (_, _, stderr) =
        run(&program(Target::Bits64, |b| (1..=12).for_each(|size| _ = b.allocate(size, 1))));
    assert!(stderr.ends_with("leak: 3 bytes in 2 blocks, allocated elsewhere\n"), "{stderr}");
}

#[test]
fn reports_the_error_of_main() {
    let outcome = run(&program(Target::Bits64, |b| {
        b.module.errors = vec!["Eof".into()];
        b.push(Statement::ReportError(constant(Constant::Error("Eof".into()))));
    }));
    assert_eq!(outcome, (0, String::new(), "error: Eof\n".to_owned()));
}

#[test]
fn a_closed_pipe_ends_an_endless_program() {
    let module = program(Target::Bits64, |b| b.repeat(u64::MAX, |b, _| b.print(&[])));
    let (reader, mut writer) = io::pipe().unwrap();
    drop(reader);
    let error = catalyst_interp::run(&module, &mut writer, &mut io::sink()).unwrap_err();
    assert!(matches!(error, RunError::Write(error) if error.kind() == io::ErrorKind::BrokenPipe));
}

#[test]
fn a_failed_last_flush_is_an_error() {
    let module = program(Target::Bits64, |b| b.print(&[]));
    let mut full = io::BufWriter::new(&mut [][..]);
    assert!(matches!(
        catalyst_interp::run(&module, &mut full, &mut io::sink()),
        Err(RunError::Write(_))
    ));
}

#[test]
fn an_invalid_module_is_not_run() {
    let module = program(Target::Bits64, |b| _ = b.call("missing", &[], &Type::void()));
    assert!(matches!(
        catalyst_interp::run(&module, &mut io::sink(), &mut io::sink()),
        Err(RunError::Invalid(_))
    ));
}
