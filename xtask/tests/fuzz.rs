//! The fuzzer in its quick form, and the fuzzer's own parts.

use std::collections::BTreeSet;

use catalyst::RenderStyle;
use catalyst_syntax::Dialect;
use xtask::{
    fuzz::{
        Campaign, Examiner, Failure, Finding, InProcess, Program, Subject, Trial, Verdict,
        minimize, token_prefixes,
    },
    golden::find_cases,
    project_root,
};

const SEED: u64 = 1;

fn is_quiet(subject: Subject, trials: u64) {
    let mut campaign = Campaign::new(subject, SEED, &[], InProcess).unwrap();
    let findings: Vec<Finding> = (0..trials).filter_map(|_| campaign.step().unwrap()).collect();
    assert!(findings.is_empty(), "{findings:#?}");
    // Inputs that are all refused, or all accepted, would test little.
    assert!(
        (trials / 20..trials * 9 / 10).contains(&campaign.accepted),
        "{} were accepted",
        campaign.accepted
    );
}

#[test]
fn the_parser_takes_any_text() {
    is_quiet(Subject::Parser, 2000);
}

#[test]
fn the_pipeline_takes_mutated_programs() {
    is_quiet(Subject::Pipeline, 300);
}

#[test]
fn the_reader_takes_mutated_ir() {
    is_quiet(Subject::Ir, 300);
}

#[test]
fn every_example_can_be_typed_a_token_at_a_time() {
    let mut codes = BTreeSet::new();
    for case in find_cases(&project_root().join("docs/examples")).unwrap() {
        let mut compiler = case.compiler();
        let mut last = Vec::new();
        for prefix in token_prefixes(&case.files[0].1, Dialect::of_path(case.root())) {
            compiler.set_file(case.root(), prefix);
            let snapshot = compiler.snapshot();
            last = snapshot.check(&[case.root()]).unwrap();
            for diagnostic in &last {
                let rendered = snapshot.render(diagnostic, &RenderStyle::new()).unwrap();
                assert!(rendered.contains(&*diagnostic.location.file), "{rendered}");
                codes.insert(diagnostic.code.name());
            }
            if !last.iter().any(|diagnostic| diagnostic.is_error()) {
                snapshot.monomorphize(case.root()).unwrap().module.verify().unwrap();
            }
        }
        assert_eq!(
            last,
            case.compiler().snapshot().check(&[case.root()]).unwrap(),
            "{}",
            case.name
        );
    }
    assert!(codes.contains("syntax"), "{codes:?}");
}

/// Stands for a compiler that fails on any valid syntax with a `defer` in it.
struct FailsOnDefer;

impl Examiner for FailsOnDefer {
    fn examine(&mut self, trial: &Trial) -> anyhow::Result<Verdict> {
        let Trial::Pipeline { after: Program(files), .. } = trial else {
            return Ok(Verdict::Accepted);
        };
        let text = &files[0].1;
        let fails = text.contains("defer ")
            && !text.contains("//")
            && catalyst_syntax::parse(text, Dialect::V1).errors().is_empty();
        let failure = Failure { signature: "defer".into(), detail: String::new() };
        Ok(if fails { Verdict::Failed(failure) } else { Verdict::Refused(Vec::new()) })
    }
}

#[test]
fn a_finding_is_minimized() {
    let program = Program::single(
        "main.ct",
        "const S = struct { a: i32 }\nfn f(s: S) void {\nif s.a > 0 { defer print(s.a + 1) }\n}",
    );
    let trial = Trial::Pipeline { before: Some(Program::single("main.ct", "")), after: program };
    let failure = Failure { signature: "defer".into(), detail: String::new() };
    let Trial::Pipeline { before: None, after } =
        minimize(Finding { failure, trial }, &mut FailsOnDefer).unwrap().trial
    else {
        panic!("the earlier version plays no part");
    };
    assert_eq!(after.0[0].1.split_whitespace().collect::<String>(), "fnf(){defer0}");
}

/// Notes each trial.
struct Recorder<'a>(&'a mut Vec<Trial>);

impl Examiner for Recorder<'_> {
    fn examine(&mut self, trial: &Trial) -> anyhow::Result<Verdict> {
        self.0.push(trial.clone());
        Ok(Verdict::Accepted)
    }
}

#[test]
fn a_seed_decides_the_inputs() {
    let trials = |seed| {
        let mut trials = Vec::new();
        let mut campaign =
            Campaign::new(Subject::Pipeline, seed, &[], Recorder(&mut trials)).unwrap();
        (0..100).for_each(|_| assert!(campaign.step().unwrap().is_none()));
        trials
    };
    assert!(trials(1) == trials(1));
    assert!(trials(1) != trials(2));
}

#[test]
fn both_dialects_are_mutated_in_their_own_spelling() {
    let mut trials = Vec::new();
    let mut campaign = Campaign::new(Subject::Pipeline, SEED, &[], Recorder(&mut trials)).unwrap();
    (0..200).for_each(|_| assert!(campaign.step().unwrap().is_none()));
    for root in ["main.ct", "main.cat"] {
        let parses = |trial: &&Trial| match trial {
            Trial::Pipeline { after: Program(files), .. } if files[0].0 == root => {
                catalyst_syntax::parse(&files[0].1, Dialect::of_path(root)).errors().is_empty()
            }
            _ => false,
        };
        let count = trials.iter().filter(parses).count();
        assert!(count >= 15, "only {count} mutants of a `{root}` parse");
    }
}
