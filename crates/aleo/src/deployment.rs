//! The rules that span programs: each is deployed after those that it imports, and a transaction is
//! small.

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
        let message =
            format!("{count} programs are named `{name}`, but a ledger has only one of each name");
        Fault::new(RefusalKind::DuplicateName, message).within(name, None)
    };
    counts.into_iter().filter(|&(_, count)| count > 1).map(refusal).collect()
}

/// The programs in an order in which they can be deployed.
pub(crate) fn order(
    programs: Vec<(&Program, Emitted)>,
    refusals: &mut Vec<Refusal>,
) -> Vec<AleoProgram> {
    let index_of: BTreeMap<&str, usize> =
        programs.iter().zip(0..).map(|((it, _), at)| (&*it.name, at)).collect();
    let imports_of = |index: usize| programs[index].1.imports.iter().map(|name| index_of[&**name]);
    let mut is_finished = vec![None; programs.len()];
    let mut ordered = Vec::new();
    let mut totals: BTreeMap<(&str, &str), Total> = BTreeMap::new();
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
                    let name = &program.name;
                    let other = &programs[import].0.name;
                    let message = format!(
                        "`{name}` and `{other}` need each other, so neither can be deployed first: \
                        make one call dynamic"
                    );
                    refusals.push(Fault::not_circuit(message).within(name, None));
                }
                Some((_, Some(true))) => {}
                None => {
                    add_up(program, emitted, &mut totals, refusals);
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

/// An entry point with all the calls beneath it.
#[derive(Clone, Copy)]
struct Total {
    transitions: usize,
    future_bits: usize,
}

/// What a dynamic call leads to is not known before it runs.
const UNKNOWN_CALL: Total = Total { transitions: 1, future_bits: 0 };

fn add_up<'p>(
    program: &'p Program,
    emitted: &'p Emitted,
    totals: &mut BTreeMap<(&'p str, &'p str), Total>,
    refusals: &mut Vec<Refusal>,
) {
    for (entry, share) in &emitted.shares {
        let mut total = Total { transitions: 1, future_bits: share.captured_bits };
        for call in &share.calls {
            let beneath =
                call.as_ref().and_then(|it| totals.get(&(&it.0, &it.1))).unwrap_or(&UNKNOWN_CALL);
            total.transitions += beneath.transitions;
            total.future_bits += beneath.future_bits;
        }
        let subject = format!("with all that it calls, `{entry}`");
        let checked = at_most(limits::TRANSITIONS, total.transitions, "transitions", &subject)
            .and(at_most(limits::VALUE_BITS, total.future_bits, "bits in its future", &subject));
        match checked {
            Ok(()) => _ = totals.insert((&program.name, entry), total),
            Err(fault) => refusals.push(fault.within(&program.name, Some(entry))),
        }
    }
}
