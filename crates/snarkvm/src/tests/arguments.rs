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
    check(
        &mut ledger_with(&[ECHO]),
        &calls,
        expect![[r#"
        > echo.integers(340282366920938463463374607431768211455, -128)
        $0 = 340282366920938463463374607431768211455
        $1 = -128
        >  echo . integers ( 1_000u128 , -0x7fi8 , ) 
        $2 = 1000
        $3 = -127
        > echo.integers($2, 0b11)
        $4 = 1000
        $5 = 3
        > echo.point(.{ .y = [true, false], .x = $1 })
        $6 = .{ .x = -128, .y = [true, false] }
        > echo.maybe(null)
        $7 = null
        > echo.maybe($6)
        $8 = .{ .x = -128, .y = [true, false] }
        > echo.maybe($8)
        $9 = .{ .x = -128, .y = [true, false] }
        > echo.maybe(.{ .is_some = true, .val = .{ .x = 0o17, .y = [true, true] } })
        $10 = .{ .x = 15, .y = [true, true] }
        > echo.parts(null)
        $11 = .{ .who = "STRANGER", .name = "a", .number = 0field }
        > echo.parts(.{ .who = signer, .name = "gold", .number = "a" })
        $12 = .{ .who = "SIGNER", .name = "gold", .number = 97field }
        > echo.parts(.{ .who = "STRANGER", .name = "Z_9", .number = -1 })
        $13 = .{ .who = "STRANGER", .name = "Z_9", .number = 8444461749428370424248824938781546531375899335154063827935233455917409239040field }
    "#]],
    );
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
    check(
        &mut ledger,
        &calls,
        expect![[r#"
        > 
        InvalidCall: expected a call such as `program.function(1, 2)`, but the call ends
        > echo
        InvalidCall: expected `.`, but the call ends
        > echo.integers(1, 2
        InvalidCall: expected `,` or `)`, but the call ends
        > echo.integers(1 2)
        InvalidCall: expected `,` or `)` at column 17, found `2`
        > echo.integers(1, 2) é
        InvalidCall: expected the end of the call at column 21, found `é`
        > echo.integers("1)
        InvalidCall: a string lacks its closing `"`
        > echo.integers($x, 1)
        InvalidCall: `$x` is not the number of an output
        > lead.mint(1)
        InvalidCall: there is no program `lead`
        > echo.shout(1)
        InvalidCall: the program `echo` has no function `shout`: it has `integers`, `point`, `maybe`, `parts`
        > echo.integers(1)
        InvalidCall: `echo.integers` takes 2 arguments, not 1
        > echo.integers($0, 1)
        InvalidCall: argument 1 of `echo.integers`: there is no `$0`: no call has given an output yet
        > echo.integers(-1, 1)
        InvalidCall: argument 1 of `echo.integers`: `-1` is not a value of `u128`
        > echo.integers(1, 128)
        InvalidCall: argument 2 of `echo.integers`: `128` is not a value of `i8`
        > echo.integers(1u8, 1)
        InvalidCall: argument 1 of `echo.integers`: expected `u128`, found `1u8`
        > echo.integers(null, 1)
        InvalidCall: argument 1 of `echo.integers`: expected `u128`, found `null`
        > echo.integers(1, 2)
        $0 = 1
        $1 = 2
        > echo.integers($1, 2)
        InvalidCall: argument 1 of `echo.integers`: expected `u128`, found `$1`
        > echo.integers($2, 2)
        InvalidCall: argument 1 of `echo.integers`: there is no `$2`: the last output is `$1`
        > echo.point(.{ .x = 1 })
        InvalidCall: argument 1 of `echo.point`: the field `y` is missing
        > echo.point(.{ .x = 1, .x = 1 })
        InvalidCall: argument 1 of `echo.point`: the field `x` is given twice
        > echo.point(.{ .z = 1 })
        InvalidCall: argument 1 of `echo.point`: there is no field `z`
        > echo.point(.{ .x = 1, .y = [true] })
        InvalidCall: argument 1 of `echo.point`: expected `[boolean; 2u32]`, found `[true]`
        > echo.parts(.{ .who = "aleo1" })
        InvalidCall: argument 1 of `echo.parts`: "aleo1" is not a valid address
        > echo.parts(.{ .name = "no spaces" })
        InvalidCall: argument 1 of `echo.parts`: "no spaces" is not an identifier: a letter, then at most 30 letters, digits and underscores
        > echo.parts(.{ .number = 9999999999999999999999999999999999999999999999999999999999999999999999999999 })
        InvalidCall: argument 1 of `echo.parts`: `9999999999999999999999999999999999999999999999999999999999999999999999999999` is not a value of `field`
        > gold.renew(.{ .amount = 1 })
        InvalidCall: argument 1 of `gold.renew`: expected a record, which only an earlier output such as `$0` can give, found `.{ .amount = 1 }`
        > gold.renew($0)
        InvalidCall: argument 1 of `gold.renew`: `$0` is not a record
    "#]],
    );
    let error = ledger.call(&format!("echo.point({}", "[".repeat(100_000))).unwrap_err();
    assert_eq!(error.to_string(), "an argument is nested more than 64 deep");

    let vast = "program vast.aleo;
        struct Maybe: is_some as boolean; val as [[[boolean; 2048u32]; 2048u32]; 2048u32];
        function f: input r0 as Maybe.private;";
    ledger.deploy(&[vast]).unwrap();
    let error = ledger.call("vast.f(null)").unwrap_err();
    assert_eq!(
        error.to_string(),
        "argument 1 of `vast.f`: its type is too large for snarkVM to hold"
    );
}
