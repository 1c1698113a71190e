//! Snapshots on other threads.

use std::{
    sync::{Mutex, mpsc},
    thread,
    time::Duration,
};

use catalyst::{Compiler, Error, Loaded, Options, Snapshot};

use super::{compiler, module, output};

#[test]
fn snapshots_on_many_threads_agree() {
    let source = "fn main() void!AllocError { var it = try box(i32, heap(), 4); print(it.ptr().*); it.dispose() }";
    let shared = compiler(source);
    let spawn = |snapshot: Snapshot| {
        thread::spawn(move || snapshot.monomorphize("main.cat").unwrap().module)
    };
    let threads: Vec<_> = (0..4).map(|_| spawn(shared.snapshot())).collect();
    let alone = module(&compiler(source));
    threads.into_iter().for_each(|thread| assert_eq!(thread.join().unwrap(), alone));
}

#[test]
fn an_edit_cancels_a_snapshot_and_then_goes_ahead() {
    let mut compiler = compiler("fn main() void { print(1) }");
    let snapshot = compiler.snapshot();
    let (has_answered, first_answer) = mpsc::channel();
    let reader = thread::spawn(move || {
        loop {
            match snapshot.monomorphize("main.cat") {
                Ok(compiled) => _ = has_answered.send(output(&compiled.module)),
                Err(error) => return error,
            }
        }
    });
    assert_eq!(first_answer.recv().unwrap(), "1\n");
    compiler.set_file("main.cat", "fn main() void { print(2) }");
    assert_eq!(reader.join().unwrap(), Error::Cancelled);
    assert!(first_answer.iter().all(|answer| answer == "1\n"), "the snapshot never saw the edit");
    assert_eq!(output(&module(&compiler)), "2\n");
}

#[test]
fn a_canceller_stops_one_snapshot_in_the_middle_of_a_question() {
    // The loader holds the question at a known place until it has been cancelled.
    let (is_loading, loading) = mpsc::channel();
    let (may_go_on, go_on) = mpsc::channel();
    let go_on = Mutex::new(go_on);
    let mut compiler = Compiler::with_options(Options::new().loader(move |_| {
        is_loading.send(()).unwrap();
        go_on.lock().unwrap().recv_timeout(Duration::from_secs(600)).unwrap();
        Loaded::Bytes("pub const answer = 42".into())
    }));
    compiler.set_file(
        "main.cat",
        "const lib = import(\"lib.cat\")\nfn main() void { print(lib.answer) }",
    );
    let snapshot = compiler.snapshot();
    let bystander = compiler.snapshot();
    let canceller = snapshot.canceller();
    let reader = thread::spawn(move || {
        [snapshot.check(&["main.cat"]).err(), snapshot.inspect("main.cat", "i32").err()]
    });
    loading.recv().unwrap();
    canceller.cancel();
    may_go_on.send(()).unwrap();
    assert_eq!(reader.join().unwrap(), [Some(Error::Cancelled), Some(Error::Cancelled)]);
    assert_eq!(output(&bystander.monomorphize("main.cat").unwrap().module), "42\n");

    // The canceller is still alive, and holds up no change.
    drop(bystander);
    compiler.set_file("lib.cat", "pub const answer = 43");
    assert_eq!(output(&module(&compiler)), "43\n");
}
