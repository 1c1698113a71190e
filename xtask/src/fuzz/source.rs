//! Where trials come from: the corpus, and the mutants that were worth keeping.

use std::collections::{BTreeMap, HashSet};

use anyhow::{Result, ensure};
use catalyst::{Compiler, ir::Target};
use fastrand::Rng;

use super::{
    Subject,
    dialect::ROOTS,
    ir, mutation, text,
    trial::{Program, Trial, Verdict},
};
use crate::golden::Case;

/// Larger inputs are slower, and find no more.
const LARGEST_PROGRAM: usize = 8 << 10;
const LARGEST_MODULE: usize = 24 << 10;
const MUTANTS_KEPT: usize = 2000;

/// The programs of one dialect.
#[derive(Default)]
struct Pools {
    /// For the reader of the IR, each is one file of JSON.
    corpus: Vec<Program>,
    /// The cases that have yet to join the corpus as JSON. Compiling all at once would delay the
    /// first trial.
    uncompiled: Vec<Program>,
    /// Mutating these again reaches programs that are far from any case, and still valid.
    accepted: Vec<Program>,
    /// The mutants that first drew some message, and so reached some new code.
    novel: Vec<Program>,
}

impl Pools {
    /// Moves the next valid case to the corpus, if one is left. The targets take turns.
    fn compile_another(&mut self) {
        let target = [Target::Bits64, Target::Bits32][self.corpus.len() % 2];
        let compiled = std::iter::from_fn(|| self.uncompiled.pop())
            .find_map(|program| module(&program, target));
        self.corpus.extend(compiled);
    }
}

pub(super) struct Source {
    subject: Subject,
    random: Rng,
    /// By the name of their root.
    pools: BTreeMap<String, Pools>,
    /// The root of the last trial.
    root: &'static str,
    messages: HashSet<String>,
}

impl Source {
    pub(super) fn new(subject: Subject, seed: u64, cases: &[Case]) -> Result<Source> {
        let mut corpus: Vec<Program> = cases.iter().map(Program::of).collect();
        corpus.retain(|program| program.size() <= LARGEST_PROGRAM);
        let healed: Vec<Program> = corpus.iter().filter_map(healed).collect();
        corpus.extend(healed);
        let mut random = Rng::with_seed(seed);
        random.shuffle(&mut corpus);
        let mut pools = BTreeMap::<String, Pools>::new();
        for program in corpus {
            let pools = pools.entry(program.root().into()).or_default();
            if subject == Subject::Ir { &mut pools.uncompiled } else { &mut pools.corpus }
                .push(program);
        }
        for root in ROOTS {
            let pools = pools.entry(root.into()).or_default();
            pools.compile_another();
            ensure!(!pools.corpus.is_empty(), "there are no cases like `{root}` to start from");
        }
        Ok(Source { subject, random, pools, root: ROOTS[0], messages: HashSet::new() })
    }

    fn pick(&mut self, root: &str) -> Program {
        let pools = &self.pools[root];
        let pool = match self.random.u32(..10) {
            0..6 if pools.accepted.len() > 20 => &pools.accepted,
            6 if pools.novel.len() > 20 => &pools.novel,
            _ => &pools.corpus,
        };
        pool[self.random.usize(..pool.len())].clone()
    }

    pub(super) fn next_trial(&mut self) -> Trial {
        let [root, other] = [(); 2].map(|()| ROOTS[self.random.usize(..ROOTS.len())]);
        self.root = root;
        if self.random.u32(..8) == 0 {
            self.pools.entry(root.into()).or_default().compile_another();
        }
        let before = self.pick(root);
        // Text from the other dialect reaches the messages that translate it.
        let strangers = if self.random.u32(..8) == 0 { other } else { root };
        let stranger = self.pick(strangers).0.swap_remove(0).1;
        let dialect = before.dialect();
        let mut after = before.clone();
        let random = &mut self.random;
        for _ in 0..[1, 1, 1, 1, 1, 2, 2, 3, 6][random.usize(..9)] {
            match self.subject {
                Subject::Parser if random.u32(..5) > 0 => {
                    text::damage(random, &mut after.0[0].1, &stranger, dialect)
                }
                Subject::Parser | Subject::Pipeline => {
                    mutation::mutate(random, &mut after, &stranger)
                }
                Subject::Ir => ir::mutate(random, &mut after.0[0].1, &stranger),
            }
        }
        match self.subject {
            Subject::Parser => {
                let pieces = random.usize(..40);
                let text = if random.u32(..3) == 0 {
                    text::soup(random, pieces, dialect)
                } else {
                    after.0.swap_remove(0).1
                };
                Trial::Parser(root.into(), text::encoded(random, text))
            }
            // An edit may as well mend a program as break it.
            Subject::Pipeline => match random.u32(..8) {
                0 => Trial::Pipeline { before: Some(after), after: before },
                1..4 => Trial::Pipeline { before: Some(before), after },
                _ => Trial::Pipeline { before: None, after },
            },
            Subject::Ir => Trial::Ir(after.0.swap_remove(0).1),
        }
    }

    pub(super) fn learn(&mut self, trial: &Trial, verdict: &Verdict) {
        let pools = self.pools.entry(self.root.into()).or_default();
        let pool = match verdict {
            Verdict::Accepted => &mut pools.accepted,
            Verdict::Refused(messages)
                if messages.iter().any(|message| !self.messages.contains(message)) =>
            {
                self.messages.extend(messages.iter().cloned());
                &mut pools.novel
            }
            _ => return,
        };
        let (program, largest) = match trial {
            Trial::Parser(path, bytes) => {
                (Program::single(path, &String::from_utf8_lossy(bytes)), LARGEST_PROGRAM)
            }
            Trial::Pipeline { after: program, .. } | Trial::Run(program) => {
                (program.clone(), LARGEST_PROGRAM)
            }
            Trial::Ir(json) => (Program::single(self.root, json), LARGEST_MODULE),
        };
        // An empty program is valid, and would soon crowd out the rest.
        if (100..=largest).contains(&program.size()) {
            if pool.len() == MUTANTS_KEPT {
                pool.swap_remove(self.random.usize(..MUTANTS_KEPT));
            }
            pool.push(program);
        }
    }
}

/// A case without the lines that it expects errors on, which is often valid.
fn healed(program: &Program) -> Option<Program> {
    let heal = |text: &str| {
        text.split_inclusive('\n').filter(|line| !line.contains("//~ error")).collect()
    };
    let healed = Program(program.0.iter().map(|(path, text)| (path.clone(), heal(text))).collect());
    (healed != *program).then_some(healed)
}

fn module(program: &Program, target: Target) -> Option<Program> {
    let mut compiler = Compiler::new();
    compiler.set_target(target);
    program.load_into(&mut compiler);
    let module = compiler.snapshot().monomorphize(program.root()).ok()?.module;
    Some(Program::single(program.root(), &module.to_json()))
        .filter(|it| !module.functions.is_empty() && it.size() <= LARGEST_MODULE)
}
