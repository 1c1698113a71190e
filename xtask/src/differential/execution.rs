//! Running a module in each back end, and comparing what happens.

use std::{
    fs::{self, File},
    num::NonZeroUsize,
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, bail, ensure};
use catalyst::ir::Module;

/// A miscompiled loop must fail its test, not hang it.
const PATIENCE: Duration = Duration::from_secs(60);

/// The traps at which native code has undefined behaviour, or other limits. Any other must be the
/// same in both.
const CHECKS_OF_THE_INTERPRETER: [&str; 12] = [
    "use after free",
    "double free",
    "invalid free",
    "access outside an allocation",
    "access to a dead frame",
    "write to read-only memory",
    "call through a bad pointer",
    "use of an undefined value",
    "invalid error value",
    "overlapping copy",
    "stack overflow",
    "out of memory",
];

/// How a run ended.
#[derive(Debug)]
pub struct Outcome {
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
}

pub fn interpret(module: &Module) -> Result<Outcome> {
    let mut stdout = Vec::new();
    let mut stderr = Vec::new();
    let status = catalyst_interp::run(module, &mut stdout, &mut stderr)?;
    Ok(Outcome { status, stdout, stderr })
}

pub fn run_natively(module: &Module) -> Result<Outcome> {
    let folder = tempfile::tempdir()?;
    let [executable, stdout, stderr] =
        ["program", "stdout", "stderr"].map(|name| folder.path().join(name));
    // The callers already have a thread on each core.
    let options = catalyst_cranelift::Options::new().threads(NonZeroUsize::MIN);
    catalyst_cranelift::link(&catalyst_cranelift::compile(module, &options)?, &executable)?;

    let mut command = Command::new(&executable);
    let mut child = command
        .stdin(Stdio::null())
        .stdout(File::create(&stdout)?)
        .stderr(File::create(&stderr)?)
        .spawn()?;
    let start = Instant::now();
    let status = loop {
        match child.try_wait()? {
            Some(status) => break status,
            None if start.elapsed() < PATIENCE => thread::sleep(Duration::from_millis(1)),
            None => {
                child.kill().and_then(|()| child.wait())?;
                bail!("native code still ran after {PATIENCE:?}");
            }
        }
    };
    let status = status.code().with_context(|| format!("native code ended with {status}"))?;
    Ok(Outcome { status, stdout: fs::read(stdout)?, stderr: fs::read(stderr)? })
}

impl Outcome {
    /// Whether the interpreter stopped where the language does not say what native code does.
    pub fn failed_a_check(&self) -> bool {
        let stderr = String::from_utf8_lossy(&self.stderr);
        let reason = stderr.strip_prefix("trap: ").and_then(|rest| rest.split([':', '\n']).next());
        reason.is_some_and(|reason| CHECKS_OF_THE_INTERPRETER.contains(&reason))
    }

    /// Fails unless native code did what this run of the interpreter did, but for leaks and the
    /// callers of a trap.
    pub fn expect_of_native_code(&self, native: &Outcome) -> Result<()> {
        compare_lines("the output of native code", &self.stdout, &native.stdout)?;
        let lines: Vec<&[u8]> = self.stderr.split_inclusive(|byte| *byte == b'\n').collect();
        let end = lines.iter().enumerate().find_map(|(index, line)| match line {
            _ if line.starts_with(b"leak: ") => Some(index),
            _ => line.starts_with(b"  at ").then_some(index + 1),
        });
        let shared = lines[..end.unwrap_or(lines.len())].concat();
        compare_lines("standard error of native code", &shared, &native.stderr)?;
        // A process keeps only the low byte of its status.
        let status = self.status & 0xff;
        ensure!(native.status == status, "native code exits with {}, not {status}", native.status);
        Ok(())
    }
}

/// Fails with the first line that differs.
pub fn compare_lines(what: &str, expected: &[u8], found: &[u8]) -> Result<()> {
    let [mut expected, mut found] =
        [expected, found].map(|text| text.split_inclusive(|byte| *byte == b'\n'));
    let show = |line: Option<&[u8]>| {
        line.map_or("nothing".into(), |line| format!("\"{}\"", line.escape_ascii()))
    };
    for number in 1.. {
        match (expected.next(), found.next()) {
            (None, None) => break,
            (expected, found) if expected == found => {}
            (expected, found) => {
                bail!("{what}, line {number}: expected {}, found {}", show(expected), show(found))
            }
        }
    }
    Ok(())
}
