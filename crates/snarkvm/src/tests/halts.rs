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
        "router.purity($0)",
        "router.narrow_amount($0)",
        "router.mint_publicly()",
        "router.one_publicly()",
        "router.one_privately()",
        "router.recurse()",
    ];
    check(&mut tokens(), &calls, expect![[""]]);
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
    check(&mut tokens(), &calls, expect![[""]]);
}

#[test]
fn a_halt_leaves_no_trace() {
    let set_up =
        ["gold.mint(13)", "gold.mint(0)", "gold.mint(0xffff_ffff_ffff_ffff)", "gold.mint(1)", "gold.send($3, signer)"];
    let (mut ledger, mut undisturbed) = (tokens(), tokens());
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
    check(&mut ledger, &halts, expect![[""]]);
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
        let output = command.args(["--exact", name, "--nocapture"]).env(IS_CHILD, "1").output().unwrap();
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
