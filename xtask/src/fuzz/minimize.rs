//! Making a failing trial smaller for as long as it fails in the same way.

use std::{
    cmp::Reverse,
    ops::Range,
    time::{Duration, Instant},
};

use anyhow::Result;
use catalyst_syntax::Dialect;
use serde_json::Value;

use super::{
    Finding,
    fragments::{Role, fragments},
    ir, text,
    trial::{Examiner, Failure, Program, Trial, Verdict},
};

/// How long one finding is worked on.
const BUDGET: Duration = Duration::from_secs(60);

type Candidates<'a, T> = Box<dyn Iterator<Item = T> + 'a>;

pub fn minimize(mut finding: Finding, examiner: &mut impl Examiner) -> Result<Finding> {
    examiner.hurry(finding.failure.signature == Failure::HANG);
    let start = Instant::now();
    // After a success the search goes on from the same position, as those before it have mostly
    // been tried.
    let mut position = 0;
    let mut has_shrunk = false;
    while start.elapsed() < BUDGET {
        let mut smaller = None;
        for trial in
            candidates(&finding.trial).skip(position).take_while(|_| start.elapsed() < BUDGET)
        {
            match examiner.examine(&trial)? {
                Verdict::Failed(failure) if failure.signature == finding.failure.signature => {
                    smaller = Some(Finding { failure, trial });
                    break;
                }
                _ => position += 1,
            }
        }
        match smaller {
            Some(smaller) => (finding, has_shrunk) = (smaller, true),
            None if has_shrunk => (position, has_shrunk) = (0, false),
            None => break,
        }
    }
    examiner.hurry(false);
    Ok(finding)
}

/// Trials that are each smaller than this one, the boldest first.
fn candidates(trial: &Trial) -> Candidates<'_, Trial> {
    match trial {
        Trial::Parser(path, bytes) => {
            let without = |cut: Range<usize>| [&bytes[..cut.start], &bytes[cut.end..]].concat();
            Box::new(chunks(bytes.len()).map(move |cut| Trial::Parser(path.clone(), without(cut))))
        }
        Trial::Run(program) => {
            Box::new(smaller_programs(program).map(|(program, _)| Trial::Run(program)))
        }
        Trial::Ir(json) => Box::new(smaller_documents(json).map(Trial::Ir)),
        Trial::Pipeline { before: None, after } => Box::new(
            smaller_programs(after).map(|(after, _)| Trial::Pipeline { before: None, after }),
        ),
        Trial::Pipeline { before: Some(before), after } => {
            let edit =
                |before: Program, after: Program| Trial::Pipeline { before: Some(before), after };
            let each_alone =
                [before, after].map(|it| Trial::Pipeline { before: None, after: it.clone() });
            let both = smaller_programs(after)
                .map(move |(after, cut)| edit(cut.applied_to(before), after));
            let only_before =
                smaller_programs(before).map(move |(before, _)| edit(before, after.clone()));
            Box::new(each_alone.into_iter().chain(both).chain(only_before))
        }
    }
}

/// Stretches of halving length, down to one.
fn chunks(length: usize) -> impl Iterator<Item = Range<usize>> {
    let sizes = std::iter::successors(Some(length.div_ceil(2)), |size| Some(size / 2))
        .take_while(|&size| size > 0);
    sizes.flat_map(move |size| {
        (0..length).step_by(size).map(move |start| start..length.min(start + size))
    })
}

/// A replacement that was made in one version of a program, to be made in the other too.
struct Cut<'a> {
    path: &'a str,
    old: &'a str,
    new: &'a str,
}

impl Cut<'_> {
    fn applied_to(&self, program: &Program) -> Program {
        let mut program = program.clone();
        for (_, text) in program.0.iter_mut().filter(|(path, _)| path == self.path) {
            *text = text.replacen(self.old, self.new, 1);
        }
        program
    }
}

fn smaller_programs(program: &Program) -> impl Iterator<Item = (Program, Cut<'_>)> {
    let fewer_files = (1..program.0.len()).map(|file| {
        let mut smaller = program.clone();
        let (path, text) = &program.0[file];
        smaller.0.remove(file);
        (smaller, Cut { path, old: text, new: "" })
    });
    let shorter_files = program.0.iter().enumerate().flat_map(move |(file, (path, text))| {
        replacements(text, program.dialect()).into_iter().map(move |(range, new)| {
            let mut smaller = program.clone();
            smaller.0[file].1 = text::spliced(text, range.clone(), new);
            (smaller, Cut { path, old: &text[range], new })
        })
    });
    fewer_files.chain(shorter_files)
}

/// Stretches of a source text, each with something shorter to put there.
fn replacements(text: &str, dialect: Dialect) -> Vec<(Range<usize>, &str)> {
    let all = fragments(text, dialect);
    let mut found = Vec::new();
    for (index, fragment) in all.iter().enumerate() {
        let range = fragment.range.clone();
        let simplest: &[&str] = match fragment.role {
            Role::Type => &["u8", "void"],
            Role::Expression => &["0", "undefined"],
            Role::Condition => &["true"],
            _ => &[],
        };
        let comma = usize::from(text[range.end..].starts_with(','));
        found.push((range.start..range.end + comma, ""));
        let inner = all[index + 1..].iter().take_while(|inner| inner.range.end <= range.end);
        let inner = inner
            .filter(|inner| inner.role == fragment.role)
            .take(4)
            .map(|inner| &text[inner.range.clone()]);
        found.extend(inner.chain(simplest.iter().copied()).map(|new| (range.clone(), new)));
    }
    found.sort_by_key(|(range, new)| (!new.is_empty(), Reverse(range.len())));

    // What is left are comments, blank lines, and text that does not parse.
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        found.push((start..start + line.len(), ""));
        found.extend(
            line.find("//").map(|comment| (start + comment..start + line.trim_end().len(), "")),
        );
        start += line.len();
    }
    let tokens = text::tokens(text, dialect);
    found.extend(
        chunks(tokens.len()).map(|cut| (tokens[cut.start].1.start..tokens[cut.end - 1].1.end, "")),
    );
    found.retain(|(range, new)| new.len() < range.len());
    found
}

fn smaller_documents(json: &str) -> Candidates<'_, String> {
    let Ok(document) = serde_json::from_str::<Value>(json) else {
        let cuts = chunks(json.len()).filter(|cut| json.get(cut.clone()).is_some());
        return Box::new(cuts.map(|cut| text::spliced(json, cut, "")));
    };
    let mut cuts = Vec::new();
    for place in ir::places(&document) {
        cuts.extend(
            chunks(place.value.as_array().map_or(0, Vec::len))
                .map(|cut| (place.pointer.clone(), cut)),
        );
    }
    Box::new(cuts.into_iter().filter_map(move |(pointer, cut)| {
        let mut smaller = document.clone();
        smaller.pointer_mut(&pointer)?.as_array_mut()?.drain(cut);
        Some(smaller.to_string())
    }))
}
