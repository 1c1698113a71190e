//! All tests share one binary, since snarkVM is slow to link and computes its tables once in each
//! process.

mod arguments;
mod circuits;
mod deploying;
mod dispatch;
mod halts;

use std::fmt::Write;

use expect_test::Expect;

use crate::Ledger;

/// A valid address that is not the signer's.
const STRANGER: &str = "aleo1qqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqq3ljyzc";

fn ledger_with(programs: &[&str]) -> Ledger {
    let mut ledger = Ledger::new().unwrap();
    ledger.deploy(programs).unwrap();
    ledger
}

/// `vault` comes before `gold`, which it imports.
fn tokens() -> Ledger {
    ledger_with(&[
        include_str!("tests/programs/router.aleo"),
        include_str!("tests/programs/vault.aleo"),
        include_str!("tests/programs/gold.aleo"),
        include_str!("tests/programs/silver.aleo"),
        include_str!("tests/programs/brass.aleo"),
    ])
}

/// Makes the calls, and compares what each gave and what it changed in the mappings. A failure must
/// change none.
fn check(ledger: &mut Ledger, calls: &[&str], expected: Expect) {
    let mut transcript = String::new();
    for call in calls {
        let before = ledger.mappings().unwrap();
        let result = ledger.call(&call.replace("STRANGER", STRANGER));
        let after = ledger.mappings().unwrap();
        writeln!(transcript, "> {call}").unwrap();
        match result {
            Ok(outcome) => write!(transcript, "{outcome}").unwrap(),
            Err(error) => {
                assert_eq!(before, after, "{call}");
                writeln!(transcript, "{:?}: {error}", error.kind()).unwrap();
            }
        }
        for changed in after.iter().filter(|mapping| !before.contains(mapping)) {
            writeln!(transcript, "{changed}").unwrap();
        }
    }
    expected
        .assert_eq(&transcript.replace(&ledger.signer(), "SIGNER").replace(STRANGER, "STRANGER"));
}
