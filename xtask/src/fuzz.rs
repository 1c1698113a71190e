//! `cargo xtask fuzz`: seeded mutation of the golden cases. `docs/fuzzing.md` says what must hold.
//!
//! A [`Source`] makes trials, and a [`Examiner`] gives a verdict on each. The command examines in a
//! second process, so that a hang or an exhausted stack is a finding like any other.

mod dialect;
mod fragments;
mod ir;
mod minimize;
mod mutation;
mod oracle;
mod source;
mod templates;
mod text;
mod trial;
mod worker;

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use self::source::Source;
pub use self::{
    minimize::minimize,
    oracle::InProcess,
    text::token_prefixes,
    trial::{Examiner, Failure, Program, Trial, Verdict},
};
use crate::{
    golden::{all_cases, find_cases},
    project_root,
};

const PROGRESS_INTERVAL: Duration = Duration::from_secs(30);

#[derive(clap::Args)]
pub struct Arguments {
    /// What to feed
    #[arg(value_enum)]
    subject: Subject,
    /// How long to go on
    #[arg(long, default_value_t = 60, value_name = "N")]
    seconds: u64,
    /// The same seed, corpus and compiler give the same inputs [default: a random one]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// A further folder of cases to mutate
    #[arg(long, value_name = "FOLDER")]
    corpus: Vec<PathBuf>,
    /// Where to keep findings [default: target/fuzz-findings]
    #[arg(long, value_name = "FOLDER")]
    findings: Option<PathBuf>,
    /// How many seconds one input may take before it counts as a hang
    #[arg(long, default_value_t = 20, value_name = "N")]
    patience: u64,
    /// Examine the trials that come on standard input
    #[arg(long, hide = true)]
    worker: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Subject {
    /// Arbitrary and damaged text, for the decoder and the parser
    Parser,
    /// Mutated programs, from checking to running
    Pipeline,
    /// Mutated JSON, for the reader of the IR
    Ir,
}

/// A failure, and the smallest trial that was found to show it.
#[derive(Debug)]
pub struct Finding {
    pub failure: Failure,
    pub trial: Trial,
}

/// One run of the fuzzer.
pub struct Campaign<E> {
    source: Source,
    examiner: E,
    signatures: BTreeSet<String>,
    pub trials: u64,
    /// How many inputs had no error. Only these reach the later stages.
    pub accepted: u64,
}

impl<E: Examiner> Campaign<E> {
    /// Starts from the golden cases, and the cases in some further folders.
    pub fn new(
        subject: Subject,
        seed: u64,
        corpus: &[PathBuf],
        examiner: E,
    ) -> Result<Campaign<E>> {
        let mut cases = all_cases()?;
        for folder in corpus {
            cases.extend(find_cases(folder)?);
        }
        let source = Source::new(subject, seed, &cases)?;
        Ok(Campaign { source, examiner, signatures: BTreeSet::new(), trials: 0, accepted: 0 })
    }

    /// Makes one trial, and gives what it found unless that was found before.
    pub fn step(&mut self) -> Result<Option<Finding>> {
        let mut trial = self.source.next_trial();
        let mut verdict = self.examiner.examine(&trial)?;
        self.trials += 1;
        self.source.learn(&trial, &verdict);
        if verdict == Verdict::Accepted {
            self.accepted += 1;
            if let Trial::Pipeline { after, .. } = trial {
                trial = Trial::Run(after);
                verdict = self.examiner.examine(&trial)?;
            }
        }
        let Verdict::Failed(failure) = verdict else { return Ok(None) };
        // Hangs and crashes look alike whatever their cause, so none is taken for a repeat before
        // it is minimized.
        if failure.is_anonymous() || self.signatures.insert(failure.signature.clone()) {
            let finding = minimize(Finding { failure, trial }, &mut self.examiner)?;
            let is_new =
                !finding.failure.is_anonymous() || self.signatures.insert(finding.trial.skeleton());
            return Ok(is_new.then_some(finding));
        }
        Ok(None)
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    if arguments.worker {
        return worker::serve();
    }
    let seed = arguments.seed.unwrap_or_else(|| fastrand::u64(..1_000_000));
    let subject = format!("{:?}", arguments.subject).to_lowercase();
    let folder =
        arguments.findings.clone().unwrap_or_else(|| project_root().join("target/fuzz-findings"));
    let examiner = worker::Isolated::new(Duration::from_secs(arguments.patience));
    let mut campaign = Campaign::new(arguments.subject, seed, &arguments.corpus, examiner)?;

    let start = Instant::now();
    let mut last_report = Instant::now();
    let mut findings = 0;
    loop {
        if let Some(finding) = campaign.step()? {
            findings += 1;
            let origin = format!("fuzz {subject} --seed {seed}, input {}", campaign.trials);
            let path = keep(
                &finding,
                &origin,
                &folder.join(format!("{subject}-{seed}-{}", campaign.trials)),
            )?;
            println!("{}: {}", path.display(), finding.failure.signature);
        }
        let seconds = start.elapsed().as_secs();
        let Campaign { trials, accepted, .. } = &campaign;
        if seconds >= arguments.seconds || last_report.elapsed() >= PROGRESS_INTERVAL {
            println!(
                "{subject}, seed {seed}: {seconds} s, {trials} inputs, {accepted} accepted, {findings} findings"
            );
            last_report = Instant::now();
        }
        if seconds >= arguments.seconds {
            ensure!(findings == 0, "the findings are in {}", folder.display());
            return Ok(());
        }
    }
}

/// Writes a finding as a folder: its files, and a report on them.
fn keep(finding: &Finding, origin: &str, folder: &Path) -> Result<PathBuf> {
    let report = format!("{origin}\n{}\n\n{}\n", finding.failure.signature, finding.failure.detail);
    for (name, contents) in
        finding.trial.files().into_iter().chain([("report.txt".into(), report.into_bytes())])
    {
        let path = folder.join(name);
        fs::create_dir_all(path.with_file_name(""))
            .and_then(|()| fs::write(&path, contents))
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(folder.into())
}
