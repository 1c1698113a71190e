//! The cases of `test_data/programs/check`, whole and damaged.

use std::{fs, path::Path};

use catalyst::{Code, Compiler};

fn cases() -> Vec<(String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test_data/programs/check");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = paths.filter(|path| path.extension().is_some_and(|extension| extension == "cat"));
    let mut cases: Vec<_> =
        files.map(|path| (path.display().to_string(), fs::read_to_string(path).unwrap())).collect();
    cases.sort();
    cases
}

/// Checks a text, and tells whether it passed. What passes must give IR that verifies.
fn passes(compiler: &mut Compiler, text: &str) -> bool {
    compiler.set_file("main.cat", text);
    let snapshot = compiler.snapshot();
    let passes = !snapshot.check(&["main.cat"]).unwrap().iter().any(|it| it.is_error());
    if passes {
        let module = snapshot
            .monomorphize("main.cat")
            .unwrap_or_else(|error| panic!("{error}\n{text}"))
            .module;
        module.verify().unwrap_or_else(|error| panic!("{error:?}\n{text}"));
    }
    passes
}

#[test]
fn accepted_cases_give_sound_ir() {
    let accepted: Vec<_> =
        cases().into_iter().filter(|(_, text)| !text.contains("//~ error")).collect();
    assert!(accepted.len() > 5);
    for (path, text) in accepted {
        assert!(passes(&mut Compiler::new(), &text), "{path}");
    }
}

#[test]
fn inheritance_ends_at_its_limit() {
    let codes = |bases: usize| {
        let heirs = (0..bases)
            .map(|base| format!("const I{} = interface: I{base} {{ fn f() u8 }}\n", base + 1));
        let mut compiler = Compiler::new();
        compiler.set_file("main.cat", heirs.collect::<String>() + "const I0 = interface {}");
        compiler
            .snapshot()
            .check(&["main.cat"])
            .unwrap()
            .iter()
            .map(|it| it.code)
            .collect::<Vec<_>>()
    };
    assert_eq!(codes(256), []);
    assert_eq!(codes(257), [Code::LimitExceeded]);
}

#[test]
fn no_truncation_or_missing_token_crashes_the_compiler() {
    let rounds =
        std::env::var("CATALYST_DAMAGE_ROUNDS").map_or(40, |rounds| rounds.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(7);
    let mut compiler = Compiler::new();
    for (_, text) in cases() {
        let is_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
        let tokens: Vec<&[u8]> =
            text.as_bytes().chunk_by(|&left, &right| is_word(left) && is_word(right)).collect();
        let visible: Vec<usize> =
            (0..tokens.len()).filter(|&index| tokens[index] != b" ").collect();
        for round in 0..rounds {
            let mut damaged = tokens.clone();
            let index = visible[random.usize(..visible.len())];
            match round % 4 {
                0 => damaged.truncate(index),
                1 => damaged[index] = tokens[visible[random.usize(..visible.len())]],
                _ => _ = damaged.remove(index),
            }
            passes(&mut compiler, &String::from_utf8_lossy(&damaged.concat()));
        }
    }
}
