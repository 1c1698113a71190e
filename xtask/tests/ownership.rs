use xtask::ownership::{Arguments, Mistake, Program, measure};

#[test]
fn sound_programs_get_no_lint_and_most_planted_mistakes_do() {
    let report = measure(&Arguments { seed: 0, count: 20, print: false }).unwrap();
    let caught =
        |mistake| report.within_one_function.get(mistake).is_some_and(|share| share.caught > 0);
    assert!(Mistake::ALL.iter().all(caught), "{report}");
    let total = report.total();
    assert!(total.confirmed >= 60 && 100 * total.caught >= 85 * total.confirmed, "{report}");
}

#[test]
fn a_seed_always_gives_the_same_program() {
    assert_eq!(Program::generate(7).source(), Program::generate(7).source());
    assert_ne!(Program::generate(7).source(), Program::generate(8).source());
}
