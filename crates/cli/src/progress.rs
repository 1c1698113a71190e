//! A line on the terminal that shows how far a long run has come.

use std::{
    io::{IsTerminal, Write, stderr},
    sync::{Mutex, PoisonError},
    time::{Duration, Instant},
};

use catalyst::{Options, Progress, Stage};

const QUIET_AT_FIRST: Duration = Duration::from_millis(700);
const BETWEEN_UPDATES: Duration = Duration::from_millis(100);
const ERASE_LINE: &str = "\r\x1b[K";

/// When the line was last drawn, if it is on the screen.
static DRAWN: Mutex<Option<Instant>> = Mutex::new(None);

/// Has the compiler's progress shown, if standard error is a terminal that can erase a line.
pub(crate) fn shown(options: Options) -> Options {
    if !stderr().is_terminal() || std::env::var_os("TERM").is_some_and(|term| term == "dumb") {
        return options;
    }
    let start = Instant::now();
    options.progress(move |progress| {
        if start.elapsed() >= QUIET_AT_FIRST {
            draw(progress);
        }
    })
}

fn draw(Progress { stage, done, total, .. }: Progress) {
    let mut drawn = DRAWN.lock().unwrap_or_else(PoisonError::into_inner);
    if drawn.is_some_and(|last| last.elapsed() < BETWEEN_UPDATES) {
        return;
    }
    *drawn = Some(Instant::now());
    let activity = match stage {
        Stage::Parsing => "parsing files",
        Stage::Checking => "checking declarations",
        Stage::Instantiating => "collecting instances",
        _ => "lowering instances",
    };
    // Progress that cannot be shown is no reason to stop.
    let _ = stderr().write_all(format!("{ERASE_LINE}{activity}: {done} of {total}").as_bytes());
}

/// Asks the compiler something, and leaves the terminal clean for the answer.
pub(crate) fn during<T>(question: impl FnOnce() -> T) -> T {
    let answer = question();
    if DRAWN.lock().unwrap_or_else(PoisonError::into_inner).take().is_some() {
        let _ = stderr().write_all(ERASE_LINE.as_bytes());
    }
    answer
}
