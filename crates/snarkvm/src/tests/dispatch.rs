use expect_test::expect;

use super::{check, tokens};
use crate::Value;

#[test]
fn one_router_moves_two_tokens_and_their_futures_take_effect() {
    let mut ledger = tokens();
    let calls = [
        "gold.mint(100)",
        "silver.mint(5)",
        r#"router.route("gold", $0, signer)"#,
        r#"router.route("silver", $1, "STRANGER")"#,
        // A dynamic record goes back in as a static one.
        "gold.send($2, signer)",
    ];
    check(&mut ledger, &calls, expect![[""]]);

    let outcome = ledger.call(r#"router.route("gold", $4, signer)"#).unwrap();
    let Value::DynamicRecord(record) = &outcome.outputs[0].value else { panic!("{outcome}") };
    assert_eq!(record.fields, [("amount".to_owned(), Value::Unsigned(100))]);
}

#[test]
fn mappings_are_read_by_name() {
    let calls = [
        "gold.mint(100)",
        "gold.send($0, signer)",
        r#"router.probe("gold", signer)"#,
        r#"router.probe("silver", signer)"#,
        r#"router.fetch("gold", signer)"#,
        r#"router.fetch("gold", "STRANGER")"#,
        r#"router.fetch("brass", signer)"#,
        r#"router.probe("lead", signer)"#,
    ];
    check(&mut tokens(), &calls, expect![[""]]);
}
