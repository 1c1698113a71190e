//! One test, since snarkVM builds the constants of its circuits anew on each thread.

use expect_test::expect;
use snarkvm_console::program::InputID;

use super::{check, tokens};
use crate::Ledger;
use crate::circuits::{Translation, translations};
use crate::vm::{DynamicRecord, Field, Record, Value};

#[test]
fn every_translation_is_satisfied_unless_tampered_with() {
    let mut ledger = tokens();
    ledger.call("silver.mint(5)").unwrap();
    ledger.call("gold.mint(100)").unwrap();
    ledger.set_circuits(true);
    let calls = [
        // To and from the callee's own record, with a future.
        r#"router.route("silver", $0, signer)"#,
        // To and from an external record.
        r#"router.pass("vault", "renew", $1)"#,
        // To and from a dynamic record, which needs no translation, and beneath that a record of gold's own.
        r#"router.pass("vault", "relay", $3)"#,
        "vault.mixed()",
    ];
    check(&mut ledger, &calls, expect![[""]]);
    check_tampering(&ledger);
}

fn check_tampering(ledger: &Ledger) {
    let trace = ledger.evaluate(r#"router.pass("gold", "renew", $4)"#).unwrap();
    let translations = translations(&trace).unwrap();
    assert_eq!(translations.len(), 2);
    for honest in translations {
        honest.clone().synthesize(0).unwrap();
        let richer: Record = honest.record.to_string().replace("100u64", "101u64").parse().unwrap();
        assert_ne!(richer, honest.record);

        // The caller claims a richer record, and publishes the true ID of its claim, so that only the root is wrong.
        let mut claimed = honest.clone();
        claimed.dynamic_record = DynamicRecord::from_record(&richer).unwrap();
        claimed.dynamic_id = id_of_dynamic_record(&claimed);
        assert_eq!(id_of_dynamic_record(&honest), honest.dynamic_id);

        // Both sides agree on a richer record, which is not the one that the callee's transition names.
        let mut agreed = claimed.clone();
        agreed.record = richer;

        for tampered in [claimed, agreed] {
            let error = tampered.synthesize(0).unwrap_err();
            assert_eq!(error.to_string(), "the translation circuit of `gold.Coin` is not satisfied");
        }
    }
}

fn id_of_dynamic_record(translation: &Translation) -> Field {
    let Translation { function_id, transition_view_key, position, .. } = *translation;
    let record = Value::DynamicRecord(translation.dynamic_record.clone());
    *InputID::dynamic_record(function_id, &record, transition_view_key, position).unwrap().id()
}
