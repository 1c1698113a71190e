//! One test, since snarkVM builds the constants of its circuits anew on each thread.

use expect_test::expect;
use snarkvm_console::program::InputID;

use super::{check, ledger_with, tokens};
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
        // To and from a dynamic record, which needs no translation, and beneath that a record of
        // gold's own.
        r#"router.pass("vault", "relay", $3)"#,
        "vault.mixed()",
    ];
    check(
        &mut ledger,
        &calls,
        expect![[r#"
        > router.route("silver", $0, signer)
        $2 = dyn record { owner: "SIGNER", root: 723330345634825230982478393418803838031434705723708790082628381275530242952field, nonce: 1267627617744694550983801081529127937244725756046613974657331248290848604728group, version: 1 }
        function silver.send: satisfied, 44238 constraints, 44213 variables
        function router.route: satisfied, 24833 constraints, 24653 variables
        translation from dyn record to silver.Bar: satisfied, 14929 constraints, 14919 variables
        translation from silver.Bar to dyn record: satisfied, 14929 constraints, 14919 variables
        silver.received = {
            "SIGNER" => 5
        }
        > router.pass("vault", "renew", $1)
        $3 = dyn record { owner: "SIGNER", root: 3713819944147014906633042584073074357568701255710609302963070872186443324026field, nonce: 2615990860812722552884328407479553556366729878753920431681070036145290646604group, version: 1 }
        function gold.renew: satisfied, 43012 constraints, 42985 variables
        function vault.renew: satisfied, 29331 constraints, 29326 variables
        function router.pass: satisfied, 17454 constraints, 17273 variables
        translation from dyn record to gold.Coin: satisfied, 14365 constraints, 14355 variables
        translation from gold.Coin to dyn record: satisfied, 14365 constraints, 14355 variables
        > router.pass("vault", "relay", $3)
        $4 = dyn record { owner: "SIGNER", root: 3713819944147014906633042584073074357568701255710609302963070872186443324026field, nonce: 2739186146431061353637495194913743599972772372841285659252947347977366153112group, version: 1 }
        function gold.renew: satisfied, 43012 constraints, 42985 variables
        function vault.relay: satisfied, 15162 constraints, 15166 variables
        function router.pass: satisfied, 17454 constraints, 17273 variables
        translation from dyn record to gold.Coin: satisfied, 14365 constraints, 14355 variables
        translation from gold.Coin to dyn record: satisfied, 14365 constraints, 14355 variables
        > vault.mixed()
        $5 = dyn record { owner: "SIGNER", root: 2366053326109138912826805709262456845725271972425544651236121761537686309717field, nonce: 6514060998994125288276711229941105176952494981660284723277423118168593318020group, version: 1 }
        function gold.mint: satisfied, 27427 constraints, 27414 variables
        function gold.renew: satisfied, 43012 constraints, 42985 variables
        function vault.mixed: satisfied, 27232 constraints, 27231 variables
        translation from dyn record to gold.Coin: satisfied, 14365 constraints, 14355 variables
        translation from gold.Coin to dyn record: satisfied, 14365 constraints, 14355 variables
    "#]],
    );
    check_tampering(&ledger, r#"router.pass("gold", "renew", $4)"#);

    let mut compiled = ledger_with(&[&compile(GOLD), &compile(ROUTER)]);
    compiled.call("gold.mint(100)").unwrap();
    check_tampering(&compiled, r#"router.pass("gold", $0)"#);
}

const GOLD: &str = "const gold = program {
    record Coin { owner: address, amount: u64, purity: u8 }
    pub fn mint(amount: u64) Coin { return Coin{ .owner = Self.signer, .amount = amount, .purity = 99 } }
    pub fn renew(coin: Coin) Coin { return mint(coin.amount) }
}";

const ROUTER: &str = "const Renewable = interface { record Coin, fn renew(coin: Coin) Coin }
const router = program {
    pub fn pass(public token: identifier, coin: dyn record) dyn record { return Renewable@(token).renew(coin) }
}";

fn compile(source: &str) -> String {
    let mut compiler = catalyst::Compiler::new();
    compiler.set_file("main.cat", source);
    let module = compiler.snapshot().monomorphize("main.cat").unwrap().module;
    catalyst_aleo::compile(&module).unwrap().remove(0).text
}

fn check_tampering(ledger: &Ledger, call: &str) {
    let trace = ledger.evaluate(call).unwrap();
    let translations = translations(&trace).unwrap();
    assert_eq!(translations.len(), 2);
    for honest in translations {
        honest.clone().synthesize(0).unwrap();
        let richer: Record = honest.record.to_string().replace("100u64", "101u64").parse().unwrap();
        assert_ne!(richer, honest.record);

        // The caller claims a richer record, and publishes the true ID of its claim, so that only
        // the root is wrong.
        let mut claimed = honest.clone();
        claimed.dynamic_record = DynamicRecord::from_record(&richer).unwrap();
        claimed.dynamic_id = id_of_dynamic_record(&claimed);
        assert_eq!(id_of_dynamic_record(&honest), honest.dynamic_id);

        // Both sides agree on a richer record, which is not the one that the callee's transition
        // names.
        let mut agreed = claimed.clone();
        agreed.record = richer;

        for tampered in [claimed, agreed] {
            let error = tampered.synthesize(0).unwrap_err();
            assert_eq!(
                error.to_string(),
                "the translation circuit of `gold.Coin` is not satisfied"
            );
        }
    }
}

fn id_of_dynamic_record(translation: &Translation) -> Field {
    let Translation { function_id, transition_view_key, position, .. } = *translation;
    let record = Value::DynamicRecord(translation.dynamic_record.clone());
    *InputID::dynamic_record(function_id, &record, transition_view_key, position).unwrap().id()
}
