use std::{collections::BTreeSet, sync::Arc};

use catalyst::ir::Module;
use clap::ValueEnum;
use xtask::differential::{self, Arguments, Feature, Part, Program, execution, operators};

const QUICK_RUN: u64 = 16;

#[test]
fn generated_programs_do_what_the_model_says() {
    let parts = Part::value_variants().into();
    differential::run(&Arguments { seed: Some(0), count: QUICK_RUN, parts, print: false }).unwrap();
}

#[test]
fn the_quick_run_reaches_every_hard_case() {
    let reached: BTreeSet<Feature> =
        (0..QUICK_RUN).flat_map(|seed| Program::generate(seed).features).collect();
    assert_eq!(Vec::from_iter(reached), Feature::value_variants());
}

#[test]
fn a_seed_always_gives_the_same_program() {
    assert_eq!(Program::generate(7).as_golden_case(), Program::generate(7).as_golden_case());
    assert_ne!(Program::generate(7).as_golden_case(), Program::generate(8).as_golden_case());
}

#[test]
fn every_operator_is_right_at_the_edges_of_every_type() {
    operators::check().unwrap();
}

/// Fills vtables in another order than calls expect: the first two slots of one signature change
/// places. The labels stay, so only a run can show it.
fn plant_a_slot_order_bug(module: &mut Module) {
    for vtable in &mut module.vtables {
        let slots = &module.shapes.iter().find(|shape| shape.symbol == vtable.shape).unwrap().slots;
        let mut pairs =
            (0..slots.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
        if let Some(pair) =
            pairs.find(|&[first, second]| slots[first].signature == slots[second].signature)
        {
            let [first, second] = Arc::make_mut(vtable).slots.get_disjoint_mut(pair).unwrap();
            std::mem::swap(&mut first.function, &mut second.function);
        }
    }
}

#[test]
fn a_planted_slot_order_bug_is_caught_in_both_back_ends() {
    let caught = (0..QUICK_RUN).find_map(|seed| {
        let program = Program::of_parts(seed, &[Part::Dispatch]);
        let mut module = program.compile().unwrap();
        plant_a_slot_order_bug(&mut module);
        module.verify().expect("the verifier cannot see the bug");
        program.check(&module).err().map(|fault| (program, module, format!("{fault:#}")))
    });
    let (program, module, fault) = caught.expect("some program of the quick run catches the bug");
    assert!(fault.starts_with("the interpreter: the output, line "), "{fault}");
    let fault =
        program.check_outcome(&execution::run_natively(&module).unwrap()).unwrap_err().to_string();
    assert!(fault.starts_with("the output, line "), "{fault}");
    program.check(&program.compile().unwrap()).expect("without the bug, the same program passes");
}
