//! Runs the files of `test_data/aleo/sessions`. Each is deployed, and then its `//>` comments are
//! carried out:
//!
//! | Comment | Does |
//! |---|---|
//! | `//> CALL => OUTPUTS` | makes the call, and expects these outputs |
//! | `//> CALL => halt: TEXT` | expects a halt that says this, and that no mapping changes |
//! | `//> state PROGRAM.MAPPING => KEY: VALUE, ...` | expects these entries |
//! | `//> deploy FILE` | deploys a `.aleo` file, or a `.cat` file that is compiled on its own |
//! | `//> circuits`, `//> no circuits` | has later calls satisfy their circuits, or not |
//! | `//> translations => N` | expects that the last call needed so many translation circuits |

use std::fs;

use catalyst_snarkvm::{CircuitKind, ErrorKind, Ledger, Value};

use crate::{deploy, project_file};

fn read(name: &str) -> String {
    fs::read_to_string(project_file("test_data/aleo/sessions").join(name)).unwrap()
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

/// A `dyn record` shows the fields beneath its root.
fn show(value: &Value) -> String {
    let Value::DynamicRecord(record) = value else { return value.to_string() };
    format!(
        "dyn {{ {} }}",
        list(record.fields.iter().map(|(name, value)| format!(".{name} = {value}")))
    )
}

fn run(name: &str) {
    let source = read(&format!("{name}.cat"));
    let mut ledger = Ledger::new().unwrap();
    deploy(&mut ledger, &source);
    let mut translations = 0;
    let mut failures = Vec::new();
    let steps: Vec<&str> =
        source.lines().filter_map(|line| line.trim().strip_prefix("//> ")).collect();
    assert!(!steps.is_empty());
    for step in steps {
        let (action, expected) =
            step.split_once(" =>").map_or((step, ""), |(action, rest)| (action, rest.trim()));
        let mut found = String::new();
        match action.split_once(' ').unwrap_or((action, "")) {
            ("circuits", "") | ("no", "circuits") => ledger.set_circuits(action == "circuits"),
            ("translations", "") => found = translations.to_string(),
            ("deploy", file) if file.ends_with(".aleo") => ledger.deploy(&[read(file)]).unwrap(),
            ("deploy", file) => deploy(&mut ledger, &read(file)),
            ("state", name) => {
                let mappings = ledger.mappings().unwrap();
                let mapping = mappings
                    .iter()
                    .find(|it| format!("{}.{}", it.program, it.name) == name)
                    .expect(name);
                found = list(mapping.entries.iter().map(|(key, value)| format!("{key}: {value}")));
            }
            _ => {
                let before = ledger.mappings().unwrap();
                found = match ledger.call(action) {
                    Ok(outcome) => {
                        translations = outcome
                            .circuits
                            .iter()
                            .filter(|it| it.kind != CircuitKind::Function)
                            .count();
                        list(outcome.outputs.iter().map(|output| show(&output.value)))
                    }
                    Err(error) => {
                        assert_eq!(ledger.mappings().unwrap(), before, "{step}");
                        let words = expected
                            .strip_prefix("halt:")
                            .filter(|_| error.kind() == ErrorKind::Halted);
                        let is_expected =
                            words.is_some_and(|words| error.to_string().contains(words.trim()));
                        if is_expected {
                            expected.to_owned()
                        } else {
                            format!("{:?}: {error}", error.kind())
                        }
                    }
                };
            }
        }
        let found = found.replace(&format!("\"{}\"", ledger.signer()), "signer");
        if found != expected {
            failures.push(format!("{action}\n  expected {expected}\n     found {found}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

macro_rules! sessions {
    ($($name:ident),*) => {
        $(#[test] fn $name() { run(stringify!($name)) })*

        #[test]
        fn every_session_is_run() {
            for file in fs::read_dir(project_file("test_data/aleo/sessions")).unwrap() {
                let path = file.unwrap().path();
                let is_listed = [$(stringify!($name)),*].iter().any(|name| path.file_stem().unwrap() == *name);
                assert!(is_listed || path.is_dir(), "{path:?}");
            }
        }
    };
}

sessions!(
    abstractions,
    boundary,
    final_code,
    foreign_state,
    router,
    static_calls,
    translations,
    untaken_branches
);
