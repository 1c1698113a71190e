//! The time and the peak memory of a whole process.

use std::{
    env,
    ffi::{OsStr, OsString},
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

/// Names the file for a measured command's output, which is dropped otherwise.
const OUTPUT_VARIABLE: &str = "XTASK_BENCH_OUTPUT";

/// A command to measure.
pub(super) struct Job {
    pub(super) command: Vec<OsString>,
    pub(super) folder: PathBuf,
    pub(super) expected_status: i32,
}

impl Job {
    /// `arguments` are separated by spaces. `SCRATCH` in one stands for a folder that is empty for
    /// each run.
    pub(super) fn new(program: impl AsRef<OsStr>, arguments: &str, folder: &Path) -> Job {
        let command = [program.as_ref().into()]
            .into_iter()
            .chain(arguments.split(' ').map(OsString::from))
            .collect();
        Job { command, folder: folder.into(), expected_status: 0 }
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Cost {
    pub(super) wall: Duration,
    pub(super) processor: Duration,
    pub(super) peak_bytes: u64,
}

pub(super) struct Meter {
    pub(super) runs: usize,
    /// The seconds of processor time after which a run is ended.
    pub(super) patience: u64,
}

impl Meter {
    /// The median cost of each job. The jobs take turns, so that a busy spell of the machine falls
    /// on all alike.
    pub(super) fn medians(&self, jobs: &[Job]) -> Result<Vec<Cost>> {
        let rounds = (0..self.runs)
            .map(|_| jobs.iter().map(|job| self.once(job, None)).collect::<Result<Vec<_>>>());
        let rounds = rounds.collect::<Result<Vec<_>>>()?;
        let median_of = |job: usize| Cost {
            wall: median(rounds.iter().map(|round| round[job].wall)),
            processor: median(rounds.iter().map(|round| round[job].processor)),
            peak_bytes: median(rounds.iter().map(|round| round[job].peak_bytes)),
        };
        Ok((0..jobs.len()).map(median_of).collect())
    }

    /// What a job prints.
    pub(super) fn output(&self, job: &Job) -> Result<String> {
        let file = tempfile::NamedTempFile::new()?;
        self.once(job, Some(file.path()))?;
        Ok(fs::read_to_string(file)?)
    }

    /// A child's peak memory starts from its parent's, so each run gets a fresh, small parent: this
    /// program again.
    fn once(&self, job: &Job, output: Option<&Path>) -> Result<Cost> {
        let scratch = tempfile::tempdir()?;
        let in_scratch =
            |word: &OsString| match word.to_str().and_then(|word| word.strip_prefix("SCRATCH/")) {
                Some(name) => scratch.path().join(name).into(),
                None => word.clone(),
            };
        let mut parent = Command::new(env::current_exe()?);
        parent
            .args(["bench", "--patience", &self.patience.to_string(), "--measure"])
            .args(job.command.iter().map(in_scratch));
        parent.envs(output.map(|path| (OUTPUT_VARIABLE, path)));
        parent
            .env("ZIG_GLOBAL_CACHE_DIR", scratch.path())
            .env("ZIG_LOCAL_CACHE_DIR", scratch.path());
        let output = parent.current_dir(&job.folder).stdin(Stdio::null()).output()?;
        let said = String::from_utf8_lossy(&output.stderr);
        let (status, cost): (Option<i32>, Cost) =
            serde_json::from_slice(&output.stdout).context(said.to_string())?;
        let command = job.command[1..].join(" ".as_ref()).display().to_string();
        let said = said.lines().find(|line| !line.is_empty()).unwrap_or_default();
        let status = status.with_context(|| {
            format!("`{command}` was ended after {:.1?} {said}", cost.processor)
        })?;
        ensure!(status == job.expected_status, "`{command}` gave status {status}: {said}");
        Ok(cost)
    }
}

fn median<T: Ord>(values: impl Iterator<Item = T>) -> T {
    let mut values: Vec<T> = values.collect();
    values.sort_unstable();
    values.swap_remove(values.len() / 2)
}

/// Runs a command, and prints its status and cost.
#[cfg(unix)]
pub(super) fn run_as_parent(command: &[OsString], patience: u64) -> Result<()> {
    use nix::sys::{
        resource::{Resource, UsageWho, getrusage, setrlimit},
        time::TimeValLike,
    };

    setrlimit(Resource::RLIMIT_CPU, patience, patience)?;
    let output = env::var_os(OUTPUT_VARIABLE)
        .map(fs::File::create)
        .transpose()?
        .map_or_else(Stdio::null, Stdio::from);
    let start = Instant::now();
    let status = Command::new(&command[0]).args(&command[1..]).stdout(output).status();
    let wall = start.elapsed();
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    let status = status.with_context(|| format!("cannot run {}", command[0].display()))?;
    let processor = Duration::from_micros(
        (usage.user_time() + usage.system_time()).num_microseconds().try_into()?,
    );
    let peak_bytes =
        u64::try_from(usage.max_rss())? * if cfg!(target_vendor = "apple") { 1 } else { 1024 };
    println!("{}", serde_json::to_string(&(status.code(), Cost { wall, processor, peak_bytes }))?);
    Ok(())
}

#[cfg(not(unix))]
pub(super) fn run_as_parent(_: &[OsString], _: u64) -> Result<()> {
    anyhow::bail!("measuring needs a Unix system")
}
