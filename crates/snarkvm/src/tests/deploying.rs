use std::fmt::Write;

use expect_test::expect;

use super::{check, ledger_with};
use crate::source::Source;
use crate::vm::Program;
use crate::{ErrorKind, Ledger};

const CONSTRUCTED: &str = "
program constructed.aleo;
mapping notes: key as u8.public; value as address.public;
constructor:
    assert.eq edition 0u16;
    branch.eq 1u8 1u8 to later;
    set program_owner into notes[1u8];
    position later;
    branch.neq 1u8 1u8 to end;
    set program_owner into notes[2u8];
    position end;
closure increment: input r0 as u8; add r0 1u8 into r1; output r1 as u8;
view note: input r0 as u8.public; get notes[r0] into r1; output r1 as address.public;
function next: input r0 as u8.public; call increment r0 into r1; output r1 as u8.public;
";

#[test]
fn programs_are_read_as_snarkvm_reads_them() {
    let credits = Program::credits().unwrap().to_string();
    for text in [
        &credits,
        CONSTRUCTED,
        include_str!("programs/vault.aleo"),
        include_str!("programs/router.aleo"),
    ] {
        let source = Source::parse(text).unwrap_or_else(|error| panic!("{}", error.message));
        assert_eq!(
            source.read(source.whole()).unwrap().to_string(),
            text.parse::<Program>().unwrap().to_string()
        );
    }
}

#[test]
fn a_constructor_runs() {
    let mut ledger = ledger_with(&[CONSTRUCTED]);
    let expected = format!("constructed.notes = {{\n    2 => \"{}\"\n}}", ledger.signer());
    assert_eq!(ledger.mappings().unwrap()[0].to_string(), expected);
    check(
        &mut ledger,
        &["constructed.next(1)", "constructed.next(255)"],
        expect![[r#"
        > constructed.next(1)
        $0 = 2
        > constructed.next(255)
        Halted: overflow in 255u8 + 1u8 (in `constructed.next`)
    "#]],
    );
}

#[test]
fn a_rejection_names_the_reason_and_the_line_and_deploys_nothing() {
    let fine = "program fine.aleo; mapping m: key as u8.public; value as u8.public; function f:";
    let deep = format!("program bad.aleo;\nstruct s:\n  a as {}", "[".repeat(1_000_000));
    let cases: &[&[&str]] = &[
        &[&deep],
        &[""],
        &["// A comment.\nprogram Bad.aleo;"],
        &["program bad.aleo;"],
        &["\nprogram record.aleo;\nfunction f:"],
        &["program bad.aleo;\nfunction f:\n  input r0 as u8.private;\n  frobnicate r0 into r1;"],
        &["program bad.aleo;\nfunction f:\n  input r0 as u8;"],
        &["program bad.aleo;\nstruct s:\n  a as u8;\n  a as u8;\nfunction f:"],
        &["program bad.aleo;\nfunction f:\nfunction g:\nfunction f:\nfunction h:"],
        &["program bad.aleo;\nfunction f:\nfunction dynamic:"],
        &[
            "program bad.aleo;\nfunction f:\n  output 1u8 as u8.public;\n  output 1u8 as u8.public;\nfunction g:",
        ],
        &[
            "program bad.aleo;\nfunction f:\nfunction g:\n  add 1u8 1u8 into r0;\n  add r0 1u16 into r1;\n  not r0 into r2;",
        ],
        &["program bad.aleo;\nclosure c:\n  input r0 as u8;\n  add r0 true into r1;\nfunction f:"],
        &[
            "program bad.aleo;\nfunction f:\n  async f into r0;\n  output r0 as bad.aleo/f.future;\nfinalize g:",
        ],
        &[
            "program bad.aleo;\nfunction f:\n  async f into r0;\n  output r0 as bad.aleo/f.future;\nfinalize f:\n  \
           set 1u8 into m[1u8];\n  set true into m[1u8];\nmapping m: key as u8.public; value as u8.public;",
        ],
        &["program bad.aleo;\nconstructor:\n  assert.eq edition 1u16;\nfunction f:"],
        &[
            "import b.aleo; program a.aleo; function f:",
            "import fine.aleo;\nimport c.aleo; program b.aleo; function f:",
        ],
        &[
            "import b.aleo; program a.aleo; function f:",
            "import a.aleo; program b.aleo; function f:",
        ],
        &["program credits.aleo; function f:"],
        &[fine],
    ];
    let mut ledger = Ledger::new().unwrap();
    let mut transcript = String::new();
    for texts in cases {
        let error = ledger.deploy(&[&[fine], *texts].concat()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Rejected);
        writeln!(
            transcript,
            "text {}, line {:?}: {error}",
            error.source_index().unwrap(),
            error.line()
        )
        .unwrap();
        assert_eq!(ledger.mappings().unwrap(), []);
    }
    expect![[r#"
        text 1, line Some(2): the struct that begins with `struct s:` is not valid
        text 1, line Some(1): expected `program name.aleo;`, but the text ends
        text 1, line Some(2): expected `program name.aleo;`, found `program Bad.aleo;`
        text 1, line None: `bad.aleo` cannot be deployed: no functions present in the deployment for program 'bad.aleo'
        text 1, line Some(2): `record.aleo` cannot be deployed: program name is invalid: record
        text 1, line Some(4): `frobnicate r0 into r1;` is not valid here
        text 1, line Some(3): `input r0 as u8;` is not valid here
        text 1, line Some(2): the struct that begins with `struct s:` is not valid
        text 1, line Some(4): `bad.aleo` cannot be deployed: 'f' is already in use
        text 1, line Some(3): `bad.aleo` cannot be deployed: program component 'dynamic' is a restricted keyword for the current consensus version
        text 1, line Some(4): `bad.aleo` cannot be deployed: cannot add duplicate output statement
        text 1, line Some(5): `bad.aleo` cannot be deployed: invalid operand types for the 'add' instruction
        text 1, line None: `bad.aleo` cannot be deployed: invalid operand types for the 'add' instruction
        text 1, line Some(5): finalize code must have the name of the function before it
        text 1, line Some(7): `bad.aleo` cannot be deployed: value type in `set` 'boolean' does not match the value type in the mapping 'u8'
        text 1, line None: `bad.aleo` cannot be deployed: its constructor halts: assertion failed: 0u16 is not 1u16
        text 2, line Some(2): `b.aleo` cannot be deployed: it imports `c.aleo`, which is not deployed
        text 1, line Some(1): `a.aleo` cannot be deployed: it imports `b.aleo`, which leads back to it
        text 1, line Some(1): `credits.aleo` cannot be deployed: there is already a program of that name
        text 1, line Some(1): `fine.aleo` cannot be deployed: there is already a program of that name
    "#]].assert_eq(&transcript);
    ledger.deploy(&[fine]).unwrap();
    assert_eq!(ledger.mappings().unwrap()[0].to_string(), "fine.m = {}");
}
