//! Which evaluations run again after an edit, and that one can be cancelled.

use std::{
    sync::{
        Mutex,
        atomic::{AtomicBool, AtomicU32, Ordering::SeqCst},
        mpsc,
    },
    thread,
};

use salsa::EventKind;

use super::query_log::Counts;
use crate::{AnalysisHost, Error, Options};

const LIBRARY: &str = "
fn step(n: u32) u32 => n * 2
pub fn doubled(n: u32) u32 => step(n)
pub fn squared(n: u32) u32 => n * n
pub fn unused() u32 => 40 + 2
";

const MAIN: &str = r#"
import include("lib.ct")
const a = doubled(1)
const b = doubled(2)
const c = squared(3)
fn main() i32 => (a + b + c + unused()).to_int(i32)
"#;

fn evaluations_after(old: &str, new: &str) -> usize {
    Counts::after_edit(&[("main.ct", MAIN), ("lib.ct", LIBRARY)], "lib.ct", old, new).get("run_job")
}

#[test]
fn an_edit_runs_the_evaluations_that_reach_it_and_no_others() {
    assert_eq!(evaluations_after("n * 2", "n * 3"), 2);
    assert_eq!(evaluations_after("n * n", "n * n * n"), 1);
    assert_eq!(evaluations_after("40 + 2", "40 + 3"), 0);
}

#[test]
fn moving_functions_runs_no_evaluation() {
    assert_eq!(evaluations_after("\n", "\n// A comment.\n\n"), 0);
}

/// Checks a program on a thread. If the interpreter runs for long, it is held while an edit starts.
fn check_during_edit(text: &str) -> Result<usize, Error> {
    // Only the interpreter checks for cancellation so often with nothing else in between.
    const CHECKS_IN_A_ROW: u32 = 250;
    let (may_edit, edit_is_due) = mpsc::channel();
    let (has_started, edit_has_started) = mpsc::channel();
    let edit_has_started = Mutex::new(edit_has_started);
    let checks = AtomicU32::new(0);
    let is_running = may_edit.clone();
    let is_held = AtomicBool::new(false);
    let storage = salsa::Storage::new(Some(Box::new(move |event| match event.kind {
        EventKind::WillCheckCancellation if checks.fetch_add(1, SeqCst) == CHECKS_IN_A_ROW => {
            is_held.store(true, SeqCst);
            is_running.send(()).unwrap();
            edit_has_started.lock().unwrap().recv().unwrap()
        }
        EventKind::WillCheckCancellation => {}
        EventKind::DidSetCancellationFlag if is_held.load(SeqCst) => _ = has_started.send(()),
        _ => checks.store(0, SeqCst),
    })));
    let mut host = AnalysisHost::with_storage(Options::new(), storage);
    host.set_file("main.ct", text);
    let snapshot = host.snapshot();
    let reader = thread::spawn(move || {
        let result = snapshot.check(&["main.ct"]).map(|diagnostics| diagnostics.len());
        _ = may_edit.send(());
        result
    });
    edit_is_due.recv().unwrap();
    host.set_file("main.ct", "");
    reader.join().unwrap()
}

#[test]
fn an_edit_cancels_an_endless_evaluation() {
    assert_eq!(
        check_during_edit("fn spin() u32 { while true {} }\nconst n = spin()"),
        Err(Error::Cancelled)
    );
    assert_eq!(check_during_edit("fn spin() u32 { 1 }\nconst n = spin()"), Ok(0));
}
