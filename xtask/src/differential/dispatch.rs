//! The part of a program that declares contracts, implements them, and calls them in every way.

mod contracts;
mod declarations;
mod features;
mod implementers;
mod scenarios;

use fastrand::Rng;

use self::{contracts::Contracts, implementers::Implementer, scenarios::Scenario};
use super::{Feature, program::Program};

pub(super) fn generate(random: &mut Rng, program: &mut Program) {
    let contracts = Contracts::generate(random);
    let count = random.usize(1..=3);
    let implementers: Vec<_> =
        (0..count).map(|index| Implementer::generate(random, &contracts, index)).collect();

    program.declarations.push(include_str!("dispatch/support.ct").trim_end().into());
    program.declarations.extend((0..contracts.all.len()).map(|index| contracts.declaration(index)));
    for implementer in &implementers {
        program.declarations.extend(implementer.declarations(&contracts));
    }
    for applied in (0..contracts.all.len()).flat_map(|index| contracts.applications(index)) {
        program.vtables.insert(contracts.spell(&applied), contracts.vtable_words(&applied));
    }
    for index in 0..random.usize(3..=5) {
        let Some(scenario) = Scenario::generate(random, &contracts, index) else { continue };
        program.declarations.push(scenario.declaration());
        for _ in 0..random.usize(1..=2) {
            let implementer = &implementers[random.usize(..implementers.len())];
            scenario.invoke(random, implementer, program);
        }
    }
}
