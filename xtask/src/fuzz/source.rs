//! Where trials come from: the corpus, and the mutants that were worth keeping.

use std::collections::HashSet;

use anyhow::{Result, ensure};
use catalyst::{Compiler, ir::Target};
use fastrand::Rng;

use super::{
    Subject, ir, mutation, text,
    trial::{Program, ROOT, Trial, Verdict},
};
use crate::golden::Case;

/// Larger inputs are slower, and find no more.
const LARGEST_PROGRAM: usize = 8 << 10;
const LARGEST_MODULE: usize = 24 << 10;
const MUTANTS_KEPT: usize = 2000;

pub(super) struct Source {
    subject: Subject,
    random: Rng,
    /// For the reader of the IR, each is one file of JSON.
    corpus: Vec<Program>,
    /// Mutating these again reaches programs that are far from any case, and still valid.
    accepted: Vec<Program>,
    /// The mutants that first drew some message, and so reached some new code.
    novel: Vec<Program>,
    messages: HashSet<String>,
}

impl Source {
    pub(super) fn new(subject: Subject, seed: u64, cases: &[Case]) -> Result<Source> {
        let mut corpus: Vec<Program> = cases.iter().map(Program::of).collect();
        corpus.retain(|program| program.size() <= LARGEST_PROGRAM);
        let healed: Vec<Program> = corpus.iter().filter_map(healed).collect();
        corpus.extend(healed);
        if subject == Subject::Ir {
            corpus = corpus.iter().zip([Target::Bits64, Target::Bits32].iter().cycle()).filter_map(module).collect();
        }
        ensure!(!corpus.is_empty(), "there are no cases to start from");
        let random = Rng::with_seed(seed);
        Ok(Source { subject, random, corpus, accepted: Vec::new(), novel: Vec::new(), messages: HashSet::new() })
    }

    fn pick(&mut self) -> Program {
        let pool = match self.random.u32(..10) {
            0..6 if self.accepted.len() > 20 => &self.accepted,
            6 if self.novel.len() > 20 => &self.novel,
            _ => &self.corpus,
        };
        pool[self.random.usize(..pool.len())].clone()
    }

    pub(super) fn next_trial(&mut self) -> Trial {
        let (before, stranger) = (self.pick(), self.pick().0.swap_remove(0).1);
        let (mut after, random) = (before.clone(), &mut self.random);
        for _ in 0..[1, 1, 1, 1, 1, 2, 2, 3, 6][random.usize(..9)] {
            match self.subject {
                Subject::Parser if random.u32(..5) > 0 => text::damage(random, &mut after.0[0].1, &stranger),
                Subject::Parser | Subject::Pipeline => mutation::mutate(random, &mut after, &stranger),
                Subject::Ir => ir::mutate(random, &mut after.0[0].1, &stranger),
            }
        }
        match self.subject {
            Subject::Parser => {
                let pieces = random.usize(..40);
                let text = if random.u32(..3) == 0 { text::soup(random, pieces) } else { after.0.swap_remove(0).1 };
                Trial::Parser(text::encoded(random, text))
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
        let pool = match verdict {
            Verdict::Accepted => &mut self.accepted,
            Verdict::Refused(messages) if messages.iter().any(|message| !self.messages.contains(message)) => {
                self.messages.extend(messages.iter().cloned());
                &mut self.novel
            }
            _ => return,
        };
        let (program, largest) = match trial {
            Trial::Parser(bytes) => (Program::single(&String::from_utf8_lossy(bytes)), LARGEST_PROGRAM),
            Trial::Pipeline { after: program, .. } | Trial::Run(program) => (program.clone(), LARGEST_PROGRAM),
            Trial::Ir(json) => (Program::single(json), LARGEST_MODULE),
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
    let heal = |text: &str| text.split_inclusive('\n').filter(|line| !line.contains("//~ error")).collect();
    let healed = Program(program.0.iter().map(|(path, text)| (path.clone(), heal(text))).collect());
    (healed != *program).then_some(healed)
}

fn module((program, &target): (&Program, &Target)) -> Option<Program> {
    let mut compiler = Compiler::new();
    compiler.set_target(target);
    program.load_into(&mut compiler);
    let module = compiler.snapshot().monomorphize(ROOT).ok()?.module;
    Some(Program::single(&module.to_json())).filter(|it| !module.functions.is_empty() && it.size() <= LARGEST_MODULE)
}
