//! The rules that span programs: each is deployed after those that it imports, and a transaction has few calls.

use std::collections::BTreeMap;

use catalyst_ir::Program;

use crate::{
    AleoProgram, Refusal, RefusalKind,
    emit::Emitted,
    limits,
    refusal::{Fault, at_most},
};

/// Refuses each name that several programs have.
pub(crate) fn namesakes(programs: &[Program]) -> Vec<Refusal> {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    programs.iter().for_each(|program| *counts.entry(&program.name).or_default() += 1);
    let refusal = |(name, count): (&str, usize)| {
        let message = format!("{count} programs are named `{name}`, but a ledger has only one of each name");
        Fault::new(RefusalKind::DuplicateName, message).within(name, None)
    };
    counts.into_iter().filter(|&(_, count)| count > 1).map(refusal).collect()
}

/// The programs in an order in which they can be deployed.
pub(crate) fn order(programs: Vec<(&Program, Emitted)>, refusals: &mut Vec<Refusal>) -> Vec<AleoProgram> {
    let index_of: BTreeMap<&str, usize> = programs.iter().zip(0..).map(|((it, _), at)| (&*it.name, at)).collect();
    let imports_of = |index: usize| programs[index].1.imports.iter().map(|name| index_of[&**name]);
    let (mut is_finished, mut ordered) = (vec![None; programs.len()], Vec::new());
    let mut transitions: BTreeMap<(&str, &str), usize> = BTreeMap::new();
    for root in 0..programs.len() {
        let mut open = Vec::new();
        if is_finished[root].is_none() {
            open.push((root, imports_of(root)));
        }
        while let Some((index, imports)) = open.last_mut() {
            let (program, emitted) = &programs[*index];
            is_finished[*index] = Some(false);
            match imports.next().map(|import| (import, is_finished[import])) {
                Some((import, None)) => open.push((import, imports_of(import))),
                Some((import, Some(false))) => {
                    let (name, other) = (&program.name, &programs[import].0.name);
                    let message = format!(
                        "`{name}` and `{other}` need each other, so neither can be deployed first: \
                        make one call dynamic"
                    );
                    refusals.push(Fault::not_circuit(message).within(name, None));
                }
                Some((_, Some(true))) => {}
                None => {
                    count_transitions(program, emitted, &mut transitions, refusals);
                    ordered.push(AleoProgram {
                        name: program.name.clone(),
                        text: emitted.text.clone(),
                        halts: emitted.halts.clone(),
                    });
                    is_finished[*index] = Some(true);
                    open.pop();
                }
            }
        }
    }
    ordered
}

/// A dynamic call counts as one, since what it leads to is not known before it runs.
fn count_transitions<'p>(
    program: &'p Program,
    emitted: &'p Emitted,
    counts: &mut BTreeMap<(&'p str, &'p str), usize>,
    refusals: &mut Vec<Refusal>,
) {
    for (entry, calls) in &emitted.calls {
        let beneath =
            calls.iter().map(|call| call.as_ref().and_then(|it| counts.get(&(&it.0, &it.1))).map_or(1, |it| *it));
        let count = 1 + beneath.sum::<usize>();
        match at_most(limits::TRANSITIONS, count, "transitions", format_args!("with all that it calls, `{entry}`")) {
            Ok(()) => drop(counts.insert((&program.name, entry), count)),
            Err(fault) => refusals.push(fault.within(&program.name, Some(entry))),
        }
    }
}
