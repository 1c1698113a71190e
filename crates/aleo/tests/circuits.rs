//! What circuits cost and reveal, and how refusals are placed. What they compute is tested on
//! snarkVM, by the CLI.

use catalyst::{Compiler, Diagnostic, Error};

fn build(source: &str) -> Result<String, Vec<Diagnostic>> {
    let mut compiler = Compiler::new();
    compiler.set_file("main.cat", source);
    match compiler.snapshot().monomorphize("main.cat") {
        Ok(compiled) => Ok(catalyst_aleo::compile(&compiled.module).unwrap().remove(0).text),
        Err(Error::Invalid(diagnostics)) => Err(diagnostics),
        Err(error) => panic!("{error}"),
    }
}

/// The lines between the inputs and the outputs of the only entry point.
fn instructions(declarations: &str, members: &str) -> Vec<String> {
    let text = build(&format!("{declarations}\nconst p = program {{ {members} }}")).unwrap();
    let lines =
        text.lines().skip_while(|line| !line.starts_with("function")).skip(1).map(str::trim);
    let lines = lines
        .filter(|line| !line.starts_with("input"))
        .take_while(|line| !line.starts_with("output"));
    lines.map(str::to_owned).collect()
}

/// The code and the line of the only error.
fn refusal(source: &str) -> (String, u32) {
    let errors = build(source).unwrap_err();
    assert_eq!(errors.len(), 1, "{errors:?}");
    (errors[0].code.to_string(), errors[0].location.start.line)
}

#[test]
fn abstractions_cost_nothing() {
    let sum = "fn sum(items: *const impl Iterable(*const u8)) u8 {
        var total: u8 = 0
        var source = items.iter()
        while const item = source.next() { total += item.* }
        return total
    }";
    let entry = "pub fn f(xs: [3]u8) u8 { const slice: []const u8 = &xs; _ = xs[0] *% xs[1]; return sum(&slice) }";
    assert_eq!(
        instructions(sum, entry),
        ["add r0[0u32] r0[1u32] into r1;", "add r1 r0[2u32] into r2;"]
    );
}

#[test]
fn code_after_a_branch_is_unconditional() {
    let entry = "pub fn f(a: u8, b: u8) u8 { if a == b { panic(\"same\") }; return (if a < b { a } else { b }) + b }";
    let expected = [
        "assert.neq r0 r1;",
        "lt r0 r1 into r2;",
        "ternary r2 r0 r1 into r3;",
        "add r3 r1 into r4;",
    ];
    assert_eq!(instructions("", entry), expected);
}

#[test]
fn size_is_linear_in_the_number_of_branches() {
    let bodies = [
        "if y & 1 == 1 { y ^= x } else { y +%= 3 }",
        "if y > x { if y & 1 == 1 { return y } }; y += 1",
        "if y == x { break }; if y == 7 { continue }; if y == 9 { return 1 }; y *= 3",
    ];
    for body in bodies {
        let entry = |turns| {
            format!(
                "pub fn f(x: u32) u32 {{ var y = x *% x; for i in 0..{turns} {{ {body} }}; return y }}"
            )
        };
        let [small, large] = [100, 1000].map(|turns| instructions("", &entry(turns)).len());
        assert!(small >= 100 && large <= small * 11, "{body}: {small}, {large}");
    }
}

#[test]
fn chains_may_be_long() {
    let calls: String =
        (0..20_000).map(|at| format!("fn f{at}(x: u8) u8 {{ return f{}(x) }}\n", at + 1)).collect();
    let last = "fn f20000(x: u8) u8 { return ~x }";
    assert_eq!(
        instructions(&(calls + last), "pub fn f(x: u8) u8 { return f0(x) }"),
        ["not r0 into r1;"]
    );

    let arms: String =
        (1..5000).map(|arm| format!("if x == {arm} {{ {} }} else ", arm * 2)).collect();
    assert_eq!(
        instructions("", &format!("pub fn f(x: u32) u32 {{ return {arms} {{ 0 }} }}")).len(),
        2 * 4999
    );
}

#[test]
fn final_code_is_given_only_what_it_can_read() {
    let state = "storage last: u8\n";
    let one_element = "pub fn f(xs: [3]u8) Final { return final { last = xs[1] } }";
    assert_eq!(instructions("", &format!("{state}{one_element}")), ["async f r0[1u32] into r1;"]);

    let on_one_path = [
        "const shown: ?u8 = if go { secret } else { null }; return final { last = shown }",
        "if go { return final { last = secret } }; return final {}",
    ];
    for body in on_one_path {
        let lines =
            instructions("", &format!("{state}pub fn f(go: bool, secret: u8) Final {{ {body} }}"));
        let published = lines.last().unwrap();
        assert!(lines.iter().any(|line| line.starts_with("ternary r0 r1 0u8 ")), "{lines:?}");
        assert!(published.starts_with("async") && !published.contains(" r1 "), "{lines:?}");
    }
}

#[test]
fn a_generic_struct_keeps_its_name_when_other_code_changes() {
    let source =
        "const Pair = struct(comptime T: type) { a: T, b: T }\nconst Point = struct { x: u8 }
        const p = program { pub fn f(pair: Pair(u8), point: Point) void {} }";
    let structs = |source: &str| -> Vec<String> {
        build(source)
            .unwrap()
            .lines()
            .filter(|line| line.starts_with("struct"))
            .map(str::to_owned)
            .collect()
    };
    let before = structs(source);
    let after = structs(&source.replace("pub fn", "pub fn e(n: Pair(i8)) void {}\npub fn"));
    assert!(before[0].starts_with("struct Pair_") && before[1] == "struct Point:", "{before:?}");
    assert!(after.len() == 3 && after[1..] == before, "{after:?}");
}

#[test]
fn work_is_bounded_and_blamed_on_its_cause() {
    let looping = |outer: &str, inner: &str| {
        format!(
            "const p = program {{ pub fn f(n: u64) u64 {{ var y = n
            {outer} {{\n{inner} {{ y = y *% y }} }}\nreturn y }} }}"
        )
    };
    assert_eq!(refusal(&looping("while y > 1", "for i in 0..5000")), ("not-circuit".to_owned(), 2));
    assert_eq!(refusal(&looping("for i in 0..3", "while y > 1")), ("not-circuit".to_owned(), 3));
    assert_eq!(
        refusal(&looping("for i in 0..3", "for j in 0..1000000000")),
        ("limit-exceeded".to_owned(), 3)
    );
    let doubling = "fn f(n: u8) void { if n > 0 { f(n - 1); f(n - 1) } }\nconst p = program { pub fn g() void { f(40) } }";
    assert_eq!(refusal(doubling), ("limit-exceeded".to_owned(), 1));
}
