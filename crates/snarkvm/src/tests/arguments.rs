use expect_test::expect;

use super::{check, ledger_with};

const ECHO: &str = include_str!("programs/echo.aleo");

#[test]
fn arguments_take_the_types_of_the_inputs() {
    let calls = [
        "echo.integers(340282366920938463463374607431768211455, -128)",
        " echo . integers ( 1_000u128 , -0x7fi8 , ) ",
        "echo.integers($2, 0b11)",
        "echo.point(.{ .y = [true, false], .x = $1 })",
        "echo.maybe(null)",
        "echo.maybe($6)",
        "echo.maybe($8)",
        "echo.maybe(.{ .is_some = true, .val = .{ .x = 0o17, .y = [true, true] } })",
        "echo.parts(null)",
        r#"echo.parts(.{ .who = signer, .name = "gold", .number = "a" })"#,
        r#"echo.parts(.{ .who = "STRANGER", .name = "Z_9", .number = -1 })"#,
    ];
    check(&mut ledger_with(&[ECHO]), &calls, expect![[""]]);
}

#[test]
fn calls_that_do_not_fit_are_refused() {
    let calls = [
        "",
        "echo",
        "echo.integers(1, 2",
        "echo.integers(1 2)",
        "echo.integers(1, 2) é",
        r#"echo.integers("1)"#,
        "echo.integers($x, 1)",
        "lead.mint(1)",
        "echo.shout(1)",
        "echo.integers(1)",
        "echo.integers($0, 1)",
        "echo.integers(-1, 1)",
        "echo.integers(1, 128)",
        "echo.integers(1u8, 1)",
        "echo.integers(null, 1)",
        "echo.integers(1, 2)",
        "echo.integers($1, 2)",
        "echo.integers($2, 2)",
        "echo.point(.{ .x = 1 })",
        "echo.point(.{ .x = 1, .x = 1 })",
        "echo.point(.{ .z = 1 })",
        "echo.point(.{ .x = 1, .y = [true] })",
        r#"echo.parts(.{ .who = "aleo1" })"#,
        r#"echo.parts(.{ .name = "no spaces" })"#,
        "echo.parts(.{ .number = 9999999999999999999999999999999999999999999999999999999999999999999999999999 })",
        "gold.renew(.{ .amount = 1 })",
        "gold.renew($0)",
    ];
    let mut ledger = ledger_with(&[ECHO, include_str!("programs/gold.aleo")]);
    check(&mut ledger, &calls, expect![[""]]);
    let error = ledger.call(&format!("echo.point({}", "[".repeat(100_000))).unwrap_err();
    assert_eq!(error.to_string(), "an argument is nested more than 64 deep");
}
