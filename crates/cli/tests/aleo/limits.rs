//! At each limit snarkVM deploys the program, and one step past it `check` refuses it.

use catalyst::Compiler;
use catalyst_snarkvm::Ledger;

use crate::{deploy, monomorphize};

fn each(count: usize, item: &str) -> String {
    (0..count).map(|index| item.replace('#', &format!("{index:03}"))).collect()
}

/// `source` gives a file for a size.
#[track_caller]
fn limit(largest: usize, words: &str, source: impl Fn(usize) -> String) {
    deploy(&mut Ledger::new().unwrap(), &source(largest));
    let error = monomorphize(&mut Compiler::new(), &source(largest + 1)).map(drop).unwrap_err();
    assert!(error.starts_with("limit-exceeded") && error.contains(words), "{error}");
}

fn program(members: &str) -> String {
    format!("const p = program {{\n{members}\n}}\n")
}

const ENTRY: &str = "pub fn f() void {}\n";

#[test]
fn members() {
    limit(31, "entry points", |n| program(&each(n, "pub fn f#() void {}\n")));
    limit(31, "mappings", |n| program(&(each(n, "mapping m#: u8 => u8\n") + ENTRY)));
    limit(310, "records", |n| program(&(each(n, "record R# { owner: address }\n") + ENTRY)));
    limit(31, "bytes", |n| program(&format!("pub fn {}() void {{}}", "f".repeat(n))));
    limit(26, "bytes", |n| program(&format!("storage {}: []u8\n{ENTRY}", "v".repeat(n - 2))));
}

#[test]
fn types() {
    let taking = |ty: &str| program(&format!("pub fn f(x: {ty}) {ty} {{ return x }}"));
    limit(32, "fields", |n| {
        format!("const S = struct {{ {} }}\n{}", each(n, "f#: u8, "), taking("S"))
    });
    limit(32, "fields", |n| {
        program(&format!("record R {{ owner: address, {} }}\n{ENTRY}", each(n, "f#: u8, ")))
    });
    limit(2048, "elements", |n| taking(&format!("[{n}]bool")));
    limit(32, "nesting", |n| taking(&format!("{}u8", "[1]".repeat(n))));
    limit(32, "nesting", |n| taking(&format!("{}u8", "?".repeat(n))));
    limit(31, "nesting", |n| {
        program(&format!("record R {{ owner: address, z: {}u8 }}\n{ENTRY}", "?".repeat(n)))
    });
    limit(385, "bits", |n| taking(&format!("[1][{n}]u128")));
}

#[test]
fn signatures() {
    limit(16, "parameters", |n| program(&format!("pub fn f({}) void {{}}", each(n, "x#: u8, "))));
    limit(16, "results", |n| {
        program(&format!("pub fn f() ({}) {{ return ({}) }}", each(n, "u8, "), each(n, "1, ")))
    });
}

#[test]
fn code() {
    let writes = "mapping m: u8 => u8\npub fn f() Final { return final { for i in 0..# { m.set(i as u8, 1) } } }";
    limit(32, "writes", |n| program(&writes.replace('#', &n.to_string())));
    let sum = "pub fn f(x: u8) u8 { var y = x; for i in 0..# { y ^= x }; return y }";
    limit(65_535, "instructions", |n| program(&sum.replace('#', &n.to_string())));
    let callee = "const q = program { pub fn g() void {} }\nconst r = program { pub fn g() void { q.g() } }\n";
    limit(30, "transitions", |n| {
        format!("{callee}{}", program(&format!("pub fn f() void {{ {} }}", each(n, "q.g(); "))))
    });
    limit(15, "transitions", |n| {
        format!("{callee}{}", program(&format!("pub fn f() void {{ {} }}", each(n, "r.g(); "))))
    });
}

#[test]
fn a_future_holds_those_of_its_static_calls() {
    let callee = "const q = program {
        mapping m: u8 => [2048]u128
        pub fn g(z: [2048]u128) Final { return final { m.set(0, z) } }
    }\n";
    limit(3, "bits in its future", |n| {
        let calls = each(n, "const e# = q.g(z); ");
        let runs = each(n, "e#.run(); ");
        format!(
            "{callee}{}",
            program(&format!(
                "pub fn f(z: [2048]u128) Final {{ {calls} return final {{ {runs} }} }}"
            ))
        )
    });
}
