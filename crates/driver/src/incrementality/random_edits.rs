//! After any edits, and whatever is asked first, the answers are those of a fresh compiler.

use std::collections::{BTreeMap, BTreeSet};

use catalyst_diagnostics::Code;
use catalyst_ir::Target;
use fastrand::Rng;

use super::{
    v1_variants::{ADAPTERS, MODULES},
    variants::{CYCLES, PROGRAMS, SHAPES, Variants},
};
use crate::{AnalysisHost, Options};

struct Session {
    files: Variants,
    rng: Rng,
    choices: Vec<Vec<usize>>,
    texts: BTreeMap<&'static str, String>,
    target: Target,
    compiler: AnalysisHost,
}

impl Session {
    fn new(files: Variants, seed: u64) -> Session {
        let choices = files.iter().map(|(_, slots)| vec![0; slots.len()]).collect();
        let (texts, target, compiler) = Default::default();
        let mut session =
            Session { files, rng: Rng::with_seed(seed), choices, texts, target, compiler };
        (0..files.len()).for_each(|file| session.write(file, |_, _| {}));
        session
    }

    fn write(&mut self, file: usize, damage: impl FnOnce(&mut Rng, &mut String)) {
        let (path, slots) = self.files[file];
        let mut text: String = slots
            .iter()
            .zip(&self.choices[file])
            .map(|(slot, &choice)| format!("{}\n", slot[choice]))
            .collect();
        damage(&mut self.rng, &mut text);
        self.compiler.set_file(path, text.as_str());
        self.texts.insert(path, text);
    }

    fn edit(&mut self) {
        let file = self.rng.usize(..self.files.len());
        match self.rng.u8(..20) {
            0 => {
                self.compiler.remove_file(self.files[file].0);
                self.texts.remove(self.files[file].0);
            }
            1 => {
                self.target = if self.rng.bool() { Target::Bits32 } else { Target::Bits64 };
                self.compiler.set_target(self.target);
            }
            2 | 3 => self.write(file, |rng, text| {
                let start = rng.usize(..text.len());
                text.replace_range(
                    start..text.len().min(start + rng.usize(..12)),
                    ["", "{", "}", "(", "\n", " x "][rng.usize(..6)],
                );
            }),
            4 => self.write(file, |rng, text| {
                text.insert_str(0, &"// A comment.\n".repeat(rng.usize(1..4)))
            }),
            5..=7 => {
                // Without a way back, a program with no error would be rare.
                self.choices.iter_mut().flatten().for_each(|choice| *choice = 0);
                (0..self.files.len()).for_each(|file| self.write(file, |_, _| {}));
            }
            _ => {
                let slot = self.rng.usize(..self.files[file].1.len());
                self.choices[file][slot] = self.rng.usize(..self.files[file].1[slot].len());
                self.write(file, |_, _| {});
            }
        }
    }

    fn fresh(&self) -> AnalysisHost {
        let mut compiler = AnalysisHost::with_options(Options::new().target(self.target));
        self.texts.iter().for_each(|(path, text)| compiler.set_file(path, text.as_str()));
        compiler
    }

    /// Asks some questions in a random order. Gives whether one was answered with IR.
    fn compare(&mut self, context: &str) -> bool {
        let sources: Vec<&str> =
            self.files.iter().map(|file| file.0).filter(|path| !path.ends_with(".toml")).collect();
        let mut questions: Vec<usize> = (0..3 * sources.len()).collect();
        let mut has_compiled = false;
        self.rng.shuffle(&mut questions);
        let edited = self.compiler.snapshot();
        let fresh = self.fresh().snapshot();
        // The fresh compiler always starts from the same end.
        let _ = fresh.check(&[self.files[0].0]);
        for question in questions.into_iter().take(self.rng.usize(..5)) {
            let path = sources[question / 3];
            let texts = &self.texts;
            match question % 3 {
                0 => assert_eq!(
                    edited.file_diagnostics(path),
                    fresh.file_diagnostics(path),
                    "{context}: {texts:#?}"
                ),
                1 => {
                    assert_eq!(edited.check(&[path]), fresh.check(&[path]), "{context}: {texts:#?}")
                }
                _ => {
                    let compiled = edited.monomorphize(path);
                    assert_eq!(compiled, fresh.monomorphize(path), "{context}: {texts:#?}");
                    has_compiled |=
                        compiled.map(|compiled| compiled.module.verify().unwrap()).is_ok();
                }
            }
        }
        has_compiled
    }
}

fn check_histories(files: Variants) {
    assert_eq!(Session::new(files, 0).compiler.snapshot().check(&[files[0].0]).unwrap(), []);
    let seeds = std::env::var("CATALYST_EDIT_SEEDS").map_or(12, |seeds| seeds.parse().unwrap());
    let mut compiled = 0;
    for seed in 0..seeds {
        let mut session = Session::new(files, seed);
        for step in 0..60 {
            session.edit();
            compiled += u64::from(session.compare(&format!("seed {seed}, step {step}")));
        }
    }
    assert!(compiled > 5 * seeds, "only {compiled} states compiled, so the IR was hardly compared");
}

#[test]
fn answers_equal_those_of_a_fresh_compiler() {
    check_histories(SHAPES);
}

#[test]
fn answers_equal_those_of_a_fresh_compiler_among_cycles() {
    check_histories(CYCLES);
}

#[test]
fn answers_equal_those_of_a_fresh_compiler_on_programs() {
    check_histories(PROGRAMS);
}

#[test]
fn answers_equal_those_of_a_fresh_compiler_with_two_adapters() {
    check_histories(ADAPTERS);
}

#[test]
fn answers_equal_those_of_a_fresh_compiler_across_modules() {
    check_histories(MODULES);
}

/// The codes that one alternative alone draws.
fn codes_of_alternatives(files: Variants) -> BTreeSet<&'static str> {
    let mut session = Session::new(files, 0);
    let mut codes = BTreeSet::new();
    for (file, (_, slots)) in files.iter().enumerate() {
        for (slot, alternatives) in slots.iter().enumerate() {
            for choice in (0..alternatives.len()).rev() {
                session.choices[file][slot] = choice;
                session.write(file, |_, _| {});
                let diagnostics = session.compiler.snapshot().check(&[files[0].0]).unwrap();
                codes.extend(diagnostics.iter().map(|diagnostic| diagnostic.code.name()));
            }
        }
    }
    codes
}

#[test]
fn the_alternatives_reach_errors_of_scopes_manifests_and_instances() {
    let of_scopes = [
        "ambiguous-conformance",
        "conformance-not-visible",
        "incompatible-signature",
        "missing-operation",
    ];
    let of_modules = [
        "invalid-manifest",
        "unresolved-import",
        "comptime-error",
        "not-copyable",
        "unsized-value",
    ];
    for (files, expected) in [(ADAPTERS, &of_scopes[..]), (MODULES, &of_modules[..])] {
        let found = codes_of_alternatives(files);
        assert!(expected.iter().all(|code| found.contains(code)), "{found:?}");
        assert!(!found.contains("syntax"));
    }
}

#[test]
fn a_cycle_survives_an_edit_to_what_one_part_of_it_reads() {
    let shape = "const Shape = contract: Base { fn n(self: *const Self) bool { return Shape.is_dyn_safe() } }
        const Solid = contract: Shape {}
        fn erased(solid: *const dyn Solid) void {}";
    let mut compiler = AnalysisHost::new();
    for base in
        ["const Base = contract {}", "const Base = contract { fn id(self: *const Self) i32 }"]
    {
        compiler.set_file("main.cat", format!("{base}\n{shape}"));
        let codes: Vec<_> =
            compiler.snapshot().check(&["main.cat"]).unwrap().iter().map(|it| it.code).collect();
        assert_eq!(codes, [Code::DefinitionCycle], "{base}");
    }
}

#[test]
fn what_has_left_a_cycle_is_no_longer_blamed() {
    let mut compiler = AnalysisHost::new();
    compiler.set_file(
        "a.cat",
        "const b = import(\"b.cat\")\npub const Sink = contract: Drawn {}\npub const Drawn = contract: b.Sized {}",
    );
    for base in ["Sink", "Drawn"] {
        compiler.set_file(
            "b.cat",
            format!("const a = import(\"a.cat\")\npub const Sized = contract: a.{base} {{}}"),
        );
        let diagnostics = compiler.snapshot().check(&["b.cat"]).unwrap();
        assert_eq!(diagnostics[0].message, format!("`{base}` is defined in terms of itself"));
    }
}
