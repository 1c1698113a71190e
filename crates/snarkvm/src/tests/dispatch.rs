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
    check(
        &mut ledger,
        &calls,
        expect![[r#"
        > gold.mint(100)
        $0 = gold.Coin{ .owner = "SIGNER", .amount = 100 }
        > silver.mint(5)
        $1 = silver.Bar{ .owner = "SIGNER", .purity = 99, .amount = 5 }
        > router.route("gold", $0, signer)
        $2 = dyn record { owner: "SIGNER", root: 3713819944147014906633042584073074357568701255710609302963070872186443324026field, nonce: 1267627617744694550983801081529127937244725756046613974657331248290848604728group, version: 1 }
        gold.received = {
            "SIGNER" => 100
        }
        > router.route("silver", $1, "STRANGER")
        $3 = dyn record { owner: "STRANGER", root: 723330345634825230982478393418803838031434705723708790082628381275530242952field, nonce: 6630548381320242660350690553953157349178798933550522994783845566068221528269group, version: 1 }
        silver.received = {
            "STRANGER" => 5
        }
        > gold.send($2, signer)
        $4 = gold.Coin{ .owner = "SIGNER", .amount = 100 }
        gold.received = {
            "SIGNER" => 200
        }
    "#]],
    );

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
    check(
        &mut tokens(),
        &calls,
        expect![[r#"
        > gold.mint(100)
        $0 = gold.Coin{ .owner = "SIGNER", .amount = 100 }
        > gold.send($0, signer)
        $1 = gold.Coin{ .owner = "SIGNER", .amount = 100 }
        gold.received = {
            "SIGNER" => 100
        }
        > router.probe("gold", signer)
        router.seen = {
            0 => 1
            1 => 100
        }
        > router.probe("silver", signer)
        router.seen = {
            0 => 0
            1 => 7
        }
        > router.fetch("gold", signer)
        router.seen = {
            0 => 0
            1 => 7
            2 => 100
        }
        > router.fetch("gold", "STRANGER")
        Halted: the key STRANGER is not in the mapping `gold.received` (in the finalize code of `router.fetch` at `get.dynamic r0 'aleo' 'received'[r1] into r2 as u64`)
        > router.fetch("brass", signer)
        Halted: there is no mapping `brass.received` (in the finalize code of `router.fetch` at `get.dynamic r0 'aleo' 'received'[r1] into r2 as u64`)
        > router.probe("lead", signer)
        Halted: there is no mapping `lead.received` (in the finalize code of `router.probe` at `contains.dynamic r0 'aleo' 'received'[r1] into r2`)
    "#]],
    );
}
