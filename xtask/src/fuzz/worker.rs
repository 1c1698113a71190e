//! Examining in a second process, which can be ended when it hangs and replaced when it dies.

use std::{
    env,
    io::{self, BufRead, BufReader, Read, Write},
    process::{Child, Command, Stdio},
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread,
    time::Duration,
};

use anyhow::{Context, Result};

use super::{
    oracle,
    trial::{Examiner, Failure, Trial, Verdict},
};

/// A mutated program often loops forever, and rightly so.
const RUN_PATIENCE: Duration = Duration::from_millis(400);
const HURRIED_PATIENCE: Duration = Duration::from_millis(1500);
/// The library promises to be safe on a thread as small as this.
const STACK_BYTES: usize = 256 << 10;

/// The worker's side: a trial on each line of standard input, a verdict on each line of standard
/// output.
pub(super) fn serve() -> Result<()> {
    limit_memory();
    oracle::record_panics();
    let answer_all = || {
        for line in io::stdin().lines() {
            let verdict = oracle::verdict(&serde_json::from_str(&line?)?);
            writeln!(io::stdout(), "{}", serde_json::to_string(&verdict)?)?;
        }
        Ok(())
    };
    thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(answer_all)?
        .join()
        .ok()
        .context("the worker panicked")?
}

/// Makes endless growth a crash of the worker, and not of the machine. The interpreter's own limits
/// fit within it.
fn limit_memory() {
    // Not every system enforces this limit, and the time limit still holds there.
    #[cfg(unix)]
    let _ =
        nix::sys::resource::setrlimit(nix::sys::resource::Resource::RLIMIT_AS, 6 << 30, 6 << 30);
}

struct Worker {
    process: Child,
    answers: Receiver<String>,
}

impl Worker {
    fn start() -> Result<Worker> {
        let mut command = Command::new(env::current_exe()?);
        command.args(["fuzz", "pipeline", "--worker"]).env("RUST_BACKTRACE", "0");
        let mut process =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let output = BufReader::new(process.stdout.take().context("the worker has no output")?);
        let (sender, answers) = mpsc::channel();
        thread::spawn(move || {
            output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Ok(Worker { process, answers })
    }

    fn last_words(&mut self) -> Result<String> {
        let mut words = String::new();
        self.process
            .stderr
            .take()
            .context("the worker has no error output")?
            .read_to_string(&mut words)?;
        Ok(format!("{}\n{words}", self.process.wait()?))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // Both fail only if it has already ended.
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

pub(super) struct Isolated {
    worker: Option<Worker>,
    patience: Duration,
    is_hurried: bool,
}

impl Isolated {
    pub(super) fn new(patience: Duration) -> Isolated {
        Isolated { worker: None, patience, is_hurried: false }
    }
}

impl Examiner for Isolated {
    fn examine(&mut self, trial: &Trial) -> Result<Verdict> {
        let mut worker = self.worker.take().map_or_else(Worker::start, Ok)?;
        let request = serde_json::to_string(trial)? + "\n";
        worker
            .process
            .stdin
            .as_mut()
            .context("the worker has no input")?
            .write_all(request.as_bytes())?;
        let is_run = matches!(trial, Trial::Run(_));
        let patience = match (is_run, self.is_hurried) {
            (true, _) => RUN_PATIENCE,
            (false, true) => HURRIED_PATIENCE.min(self.patience),
            (false, false) => self.patience,
        };
        Ok(match worker.answers.recv_timeout(patience) {
            Ok(answer) => {
                self.worker = Some(worker);
                serde_json::from_str(&answer)?
            }
            Err(RecvTimeoutError::Timeout) if is_run => Verdict::Accepted,
            Err(RecvTimeoutError::Timeout) => {
                Verdict::Failed(Failure::new(Failure::HANG, format!("{patience:?}")))
            }
            Err(RecvTimeoutError::Disconnected) => {
                Verdict::Failed(Failure::new(Failure::CRASH, worker.last_words()?))
            }
        })
    }

    fn hurry(&mut self, is_hurried: bool) {
        self.is_hurried = is_hurried;
    }
}
