//! A pure function gives the same values, or halts for the same arguments, on snarkVM and in the
//! interpreter.

use std::env;

use catalyst::Compiler;
use catalyst_snarkvm::{ErrorKind, Ledger};

use crate::{
    deploy,
    generator::{Generator, edges},
    monomorphize,
};

/// The array that a call gives in the interpreter, unless it traps.
fn interpret(compiler: &mut Compiler, source: &str, call: &str) -> Option<String> {
    let module = monomorphize(
        compiler,
        &format!("{source}\nfn main() void {{ for n in {call} {{ print(n) }} }}"),
    );
    let mut stdout = Vec::new();
    let mut stderr = Vec::new();
    let status = catalyst_interp::run(&module.unwrap(), &mut stdout, &mut stderr).unwrap();
    (status == 0).then(|| {
        format!("[{}]", String::from_utf8(stdout).unwrap().lines().collect::<Vec<_>>().join(", "))
    })
}

/// The same on the ledger. A circuit that is not satisfied is no halt of the program's.
fn execute(ledger: &mut Ledger, call: &str) -> Option<String> {
    match ledger.call(call) {
        Ok(outcome) => Some(outcome.outputs[0].value.to_string()),
        Err(halt) if halt.kind() == ErrorKind::Halted && !halt.to_string().contains("circuit") => {
            None
        }
        Err(error) => panic!("{call}: {error}"),
    }
}

/// `ALEO_SEEDS=100..2000` tries others.
#[test]
fn random_functions() {
    let seeds = env::var("ALEO_SEEDS").unwrap_or("0..40".to_owned());
    let (first, end) = seeds.split_once("..").expect("`ALEO_SEEDS` is a range");
    let mut compiler = Compiler::new();
    let mut ledger = Ledger::new().unwrap();
    let mut values = 0;
    let mut halts = 0;
    for seed in first.parse::<u64>().unwrap()..end.parse().unwrap() {
        let mut generator = Generator::new(seed);
        let source = generator.function();
        let entry =
            "pub fn run(a: T, b: T, c: U, d: u8, flag: bool) [10]T { return f(a, b, c, d, flag) }";
        deploy(&mut ledger, &format!("{source}const seed{seed} = program {{ {entry} }}"));
        // Circuits are slow, so only one value of every tenth function is checked against its
        // constraints.
        let mut needs_circuit = seed % 10 == 0;
        for _ in 0..6 {
            let arguments = generator.arguments();
            let expected = interpret(&mut compiler, &source, &format!("f({arguments})"));
            ledger.set_circuits(expected.is_some() && std::mem::take(&mut needs_circuit));
            let found = execute(&mut ledger, &format!("seed{seed}.run({arguments})"));
            assert_eq!(found, expected, "seed {seed}: f({arguments})\n{source}");
            *(if found.is_some() { &mut values } else { &mut halts }) += 1;
        }
    }
    println!("{values} values and {halts} halts agree");
    assert!(values > halts / 2 && halts > values / 20, "the functions must both finish and halt");
}

/// Each operator is computed by snarkVM, and by the back end itself where its operands are
/// constants.
#[test]
fn operators_at_their_edges() {
    let mut compiler = Compiler::new();
    let mut ledger = Ledger::new().unwrap();
    for ty in ["u8", "i8", "u128", "i128"] {
        let total = "a +% b, a -% b, a *% b, a & b, a | b, a ^ b, ~a, a as i16 as T, a as u64 as T, a as i128 as T, \
            rank(a < b), rank(a <= b), rank(a > b), rank(a >= b), rank(a != b)";
        let negation = ty.starts_with('i').then_some("-a");
        let results = [total, "a + b", "a - b", "a * b", "a / b", "a % b", "a << b", "a >> b"]
            .into_iter()
            .chain(negation);
        for (index, result) in results.enumerate() {
            let name = format!("{ty}_{index}");
            let length = result.split(',').count();
            let source = format!(
                "const T = {ty}\nfn rank(b: bool) T {{ return if b {{ 1 }} else {{ 0 }} }}\n\
                fn f(a: T, b: T) [{length}]T {{ return [{result}] }}\n"
            );
            let edges = edges(ty);
            let pairs: Vec<String> =
                edges.iter().flat_map(|a| edges.iter().map(move |b| format!("{a}, {b}"))).collect();
            let arms: String =
                pairs.iter().zip(0..).map(|(pair, arm)| format!("{arm} => f({pair}), ")).collect();
            let entries = format!(
                "pub fn run(a: T, b: T, arm: u8) [{length}]T {{ return match arm {{ {arms} _ => f(a, b) }} }}"
            );
            deploy(&mut ledger, &format!("{source}const on_{name} = program {{ {entries} }}"));
            for (arm, pair) in pairs.iter().enumerate() {
                let expected = interpret(&mut compiler, &source, &format!("f({pair})"));
                for arm in [arm, 255] {
                    let found = execute(&mut ledger, &format!("on_{name}.run({pair}, {arm})"));
                    assert_eq!(found, expected, "{result} for the {ty}s {pair}, in arm {arm}");
                }
            }
        }
    }
}
