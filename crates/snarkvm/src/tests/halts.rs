use std::process::Command;

use expect_test::expect;

use super::{check, ledger_with, tokens};

#[test]
fn dynamic_calls_halt() {
    let calls = [
        "gold.mint(100)",
        "silver.mint(5)",
        r#"router.pass("lead", "renew", $0)"#,
        r#"router.pass("gold", "melt", $0)"#,
        r#"router.pass(7, "renew", $0)"#,
        r#"router.pass("gold", "merge", $0)"#,
        r#"router.pass("gold", "renew", $1)"#,
        r#"router.pass("gold", "mint", $0)"#,
        "router.purity($0)",
        "router.narrow_amount($0)",
        "router.mint_publicly()",
        "router.one_publicly()",
        "router.one_privately()",
        "router.recurse()",
    ];
    check(
        &mut tokens(),
        &calls,
        expect![[r#"
            > gold.mint(100)
            $0 = gold.Coin{ .owner = "SIGNER", .amount = 100 }
            > silver.mint(5)
            $1 = silver.Bar{ .owner = "SIGNER", .purity = 99, .amount = 5 }
            > router.pass("lead", "renew", $0)
            Halted: there is no program `lead` (in `router.pass` at `call.dynamic r0 'aleo' r1 with r2 (as dynamic.record) into r3 (as dynamic.record)`)
            > router.pass("gold", "melt", $0)
            Halted: the program `gold` has no function `melt` (in `router.pass` at `call.dynamic r0 'aleo' r1 with r2 (as dynamic.record) into r3 (as dynamic.record)`)
            > router.pass(7, "renew", $0)
            Halted: the field that should name the program is no name: Identifier must start with a letter (in `router.pass` at `call.dynamic r0 'aleo' r1 with r2 (as dynamic.record) into r3 (as dynamic.record)`)
            > router.pass("gold", "merge", $0)
            Halted: the number of the callee's inputs is 2, not 1 (in `router.pass` at `call.dynamic r0 'aleo' r1 with r2 (as dynamic.record) into r3 (as dynamic.record)`)
            > router.pass("gold", "renew", $1)
            Halted: the fields of a `Coin` number 1 besides its owner, not 2 (in `gold.renew`, called by `router.pass`)
            > router.pass("gold", "mint", $0)
            Halted: expected a plaintext input (in `router.pass` at `call.dynamic r0 'aleo' r1 with r2 (as dynamic.record) into r3 (as dynamic.record)`)
            > router.purity($0)
            Halted: the record has no field `purity` (in `router.purity` at `get.record.dynamic r0.purity into r1 as u8`)
            > router.narrow_amount($0)
            Halted: the record's field `amount` is no `u8`: it is 100u64.private (in `router.narrow_amount` at `get.record.dynamic r0.amount into r1 as u8`)
            > router.mint_publicly()
            Halted: input 1 of `gold.mint` is private, but `router.mint_publicly` calls it as if it were public
            > router.one_publicly()
            Halted: output 1 of `router.one` is private, but `router.one_publicly` calls it as if it were public
            > router.one_privately()
            $2 = 1
            > router.recurse()
            Halted: a call may run at most 31 functions (in `router.recurse` at `call.dynamic 'router' 'aleo' 'recurse'`, called by `router.recurse`)
        "#]],
    );
}

#[test]
fn a_call_runs_at_most_31_functions() {
    let thirty_calls = "call.dynamic 'wide' 'aleo' 'leaf';".repeat(30);
    let program = format!(
        "program wide.aleo; function leaf: function most: {thirty_calls}
        function more: call.dynamic 'wide' 'aleo' 'most';"
    );
    check(
        &mut ledger_with(&[&program]),
        &["wide.most()", "wide.more()"],
        expect![[r#"
        > wide.most()
        > wide.more()
        Halted: a call may run at most 31 functions
    "#]],
    );
}

#[test]
fn a_record_is_spent_once_by_its_owner_as_what_it_is() {
    let calls = [
        "gold.mint(100)",
        "silver.mint(5)",
        "brass.mint(100)",
        "gold.merge($0, $0)",
        "router.pass_twice($0)",
        "router.purity($1)",
        "vault.look($0)",
        "gold.renew($1)",
        "gold.renew($2)",
        r#"router.pass("gold", "renew", $2)"#,
        r#"gold.send($0, "STRANGER")"#,
        "gold.renew($0)",
        r#"router.pass("gold", "renew", $0)"#,
        "gold.renew($3)",
        r#"router.pass("gold", "renew", $3)"#,
    ];
    check(
        &mut tokens(),
        &calls,
        expect![[r#"
            > gold.mint(100)
            $0 = gold.Coin{ .owner = "SIGNER", .amount = 100 }
            > silver.mint(5)
            $1 = silver.Bar{ .owner = "SIGNER", .purity = 99, .amount = 5 }
            > brass.mint(100)
            $2 = brass.Coin{ .owner = "SIGNER", .amount = 100 }
            > gold.merge($0, $0)
            Halted: the `gold.Coin` given to `gold.merge` is spent twice in this call
            > router.pass_twice($0)
            Halted: the `gold.Coin` given to `gold.renew` is spent twice in this call
            > router.purity($1)
            Halted: nothing spends the record in input r0 of `router.purity`, so it is not known to exist
            > vault.look($0)
            Halted: nothing spends the record in input r0 of `vault.look`, so it is not known to exist
            > gold.renew($1)
            InvalidCall: argument 1 of `gold.renew`: `$1` is not a `gold.Coin`: the fields of a `Coin` number 1 besides its owner, not 2
            > gold.renew($2)
            Halted: the `gold.Coin` given to `gold.renew` has the right fields, but was not made as one
            > router.pass("gold", "renew", $2)
            Halted: the `gold.Coin` given to `gold.renew` has the right fields, but was not made as one
            > gold.send($0, "STRANGER")
            $3 = gold.Coin{ .owner = "STRANGER", .amount = 100 }
            gold.received = {
                "STRANGER" => 100
            }
            > gold.renew($0)
            Halted: the `gold.Coin` given to `gold.renew` was spent by an earlier call
            > router.pass("gold", "renew", $0)
            Halted: the `gold.Coin` given to `gold.renew` was spent by an earlier call
            > gold.renew($3)
            Halted: the `gold.Coin` to be spent is not the signer's (in `gold.renew`)
            > router.pass("gold", "renew", $3)
            Halted: the `gold.Coin` to be spent is not the signer's (in `router.pass` at `call.dynamic r0 'aleo' r1 with r2 (as dynamic.record) into r3 (as dynamic.record)`)
        "#]],
    );
}

#[test]
fn a_halt_leaves_no_trace() {
    let set_up = [
        "gold.mint(13)",
        "gold.mint(0)",
        "gold.mint(0xffff_ffff_ffff_ffff)",
        "gold.mint(1)",
        "gold.send($3, signer)",
    ];
    let mut ledger = tokens();
    let mut undisturbed = tokens();
    for call in set_up {
        assert_eq!(ledger.call(call).unwrap(), undisturbed.call(call).unwrap());
    }
    let halts = [
        "gold.merge($0, $2)",
        "gold.merge($0, $1)",
        r#"router.route("gold", $2, signer)"#,
        // The callee's future has written to its mapping when the router's assertion fails.
        r#"router.route("gold", $0, signer)"#,
    ];
    check(
        &mut ledger,
        &halts,
        expect![[r#"
        > gold.merge($0, $2)
        Halted: overflow in 13u64 + 18446744073709551615u64 (in `gold.merge`)
        > gold.merge($0, $1)
        Halted: assertion failed: 13u64 equals 13u64 (in `gold.merge` at `assert.neq r2 13u64`)
        > router.route("gold", $2, signer)
        Halted: overflow in 1u64 + 18446744073709551615u64 (in the finalize code of `gold.send` at `add r2 r1 into r3`)
        > router.route("gold", $0, signer)
        Halted: assertion failed: 13u64 equals 13u64 (in the finalize code of `router.route` at `assert.neq r1 13u64`)
    "#]],
    );
    // The records are unspent, and even the numbers and nonces of later outputs are the same.
    for call in ["gold.merge($1, $2)", r#"router.pass("gold", "renew", $0)"#] {
        assert_eq!(ledger.call(call).unwrap(), undisturbed.call(call).unwrap());
    }
    assert_eq!(ledger.mappings(), undisturbed.mappings());
}

/// The test harness captures what a test prints, so this test runs itself again without that.
#[test]
fn failures_print_nothing_and_other_panics_are_still_reported() {
    const IS_CHILD: &str = "CATALYST_SNARKVM_TEST_CHILD";
    if std::env::var_os(IS_CHILD).is_none() {
        let name = "tests::halts::failures_print_nothing_and_other_panics_are_still_reported";
        let mut command = Command::new(std::env::current_exe().unwrap());
        let output =
            command.args(["--exact", name, "--nocapture"]).env(IS_CHILD, "1").output().unwrap();
        let printed = String::from_utf8(output.stderr).unwrap();
        let (ours, others) = printed.split_once("end of failures\n").expect(&printed);
        assert_eq!(ours, "");
        assert!(others.contains("a panic of the caller's own"), "{others}");
        return;
    }
    let mut ledger = ledger_with(&[include_str!("programs/gold.aleo")]);
    for call in ["gold.mint(0xffff_ffff_ffff_ffff)", "gold.mint(1)", "gold.send($0, signer)"] {
        ledger.call(call).unwrap();
    }
    ledger.call("gold.merge($1, $2)").unwrap_err();
    ledger.call("gold.send($1, signer)").unwrap_err();
    ledger.deploy(&["program twins.aleo; function f: function f:"]).unwrap_err();
    eprintln!("end of failures");
    panic!("a panic of the caller's own");
}
