//! Every fix of every diagnostic in `test_data`.

use std::{collections::BTreeSet, fs, path::Path};

use catalyst::{Code, Diagnostic};

use crate::program::Program;

/// Each source file and manifest beneath a folder, by its path from `root`.
fn sources(root: &Path, folder: &Path) -> Vec<(String, String)> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let read = |path: &Path| match path.extension() {
        _ if path.is_dir() => sources(root, path),
        Some(extension) if ["cat", "ct", "toml"].iter().any(|known| extension == *known) => {
            let name = path.strip_prefix(root).unwrap().to_string_lossy().replace('\\', "/");
            fs::read_to_string(path).into_iter().map(|text| (name.clone(), text)).collect()
        }
        _ => Vec::new(),
    };
    paths.iter().flat_map(|path| read(path)).collect()
}

/// The cases that expect a diagnostic. A folder with a `main.ct` or a `main.cat` is one case.
fn cases() -> Vec<Program> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test_data");
    let all = sources(&root, &root);
    let folder_of_main = |path: &str| {
        Some(path.strip_suffix("/main.ct").or(path.strip_suffix("/main.cat"))?.to_string())
    };
    let folders: Vec<String> = all.iter().filter_map(|(path, _)| folder_of_main(path)).collect();
    let is_in = |path: &str, folder: &str| {
        path.strip_prefix(folder).is_some_and(|rest| rest.starts_with('/'))
    };
    let case = |file: &(String, String)| match folders.iter().find(|folder| is_in(&file.0, folder))
    {
        None => (!file.0.ends_with(".toml")).then(|| vec![file.clone()]),
        Some(folder) => (folder_of_main(&file.0).as_ref() == Some(folder)).then(|| {
            let others = all.iter().filter(|other| is_in(&other.0, folder) && other.0 != file.0);
            [file].into_iter().chain(others).cloned().collect()
        }),
    };
    let expects = |(_, text): &(String, String)| text.contains("//~") || text.contains("//! error");
    all.iter().filter_map(case).filter(|files| files.iter().any(expects)).map(Program).collect()
}

fn is_about_messages(case: &Program) -> bool {
    ["diagnostics/", "v1/messages/"].iter().any(|folder| case.0[0].0.starts_with(folder))
}

#[test]
fn every_fix_removes_its_error() {
    let mut fixed_codes = BTreeSet::new();
    let mut faults = Vec::new();
    for program in cases() {
        let before = program.check();
        // One compiler serves all the fixes of a case, so that each costs only what it changes.
        let mut compiler = catalyst::Compiler::new();
        for (diagnostic, fix) in
            before.iter().flat_map(|it| it.fixes.iter().map(move |fix| (it, fix)))
        {
            program
                .with(fix)
                .0
                .iter()
                .for_each(|(path, text)| compiler.set_file(path, text.as_str()));
            let after = compiler.snapshot().check(&[&program.0[0].0]).unwrap();
            let count = |all: &[Diagnostic], is_counted: &dyn Fn(&Diagnostic) -> bool| {
                all.iter().filter(|it| is_counted(it)).count()
            };
            let is_same =
                |it: &Diagnostic| (it.code, &it.message) == (diagnostic.code, &diagnostic.message);
            let is_syntax = |it: &Diagnostic| it.code == Code::Syntax;
            let place = format!(
                "{}:{}: {}",
                diagnostic.location.file, diagnostic.location.start.line, fix.title
            );
            if count(&after, &is_same) >= count(&before, &is_same) {
                faults.push(format!("{place}: the error stays"));
            }
            if count(&after, &is_syntax) > count(&before, &is_syntax) {
                faults.push(format!("{place}: the result does not parse"));
            }
            fixed_codes.insert(diagnostic.code);
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
    use Code::*;
    let promised = [
        NotDynSafe,
        MissingOperation,
        MissingBaseConformance,
        AmbiguousOperation,
        DynNeedsPointer,
        ErasedArgument,
    ];
    let more = [
        ImplPosition,
        Private,
        ConformanceNotVisible,
        NotMutable,
        UnresolvedName,
        UnknownMember,
        Syntax,
    ];
    let v1 = [NotInV1, NotCopyable, NotMovable, InvalidOperand, UnsupportedWidth];
    assert!(
        promised.iter().chain(&more).chain(&v1).all(|code| fixed_codes.contains(code)),
        "{fixed_codes:?}"
    );
}

#[test]
fn diagnostics_come_in_the_order_of_the_source_whatever_was_asked_before() {
    for program in cases().into_iter().filter(is_about_messages) {
        let fresh = program.check();
        assert!(fresh.is_sorted_by_key(|it| (it.location.file.clone(), it.location.bytes.start)));

        let mut compiler = catalyst::Compiler::new();
        for (path, text) in program.0.iter().rev() {
            compiler.set_file(path, text.lines().rev().collect::<Vec<_>>().join("\n"));
            compiler.snapshot().check(&[path]).unwrap();
            compiler.set_file(path, text.as_str());
        }
        assert_eq!(compiler.snapshot().check(&[&program.0[0].0]).unwrap(), fresh);
    }
}

/// Wording looks at the syntax around a problem, so it has to cope with whatever is there.
#[test]
fn damaged_programs_get_fixes_that_apply() {
    let cases: Vec<Program> = cases().into_iter().filter(is_about_messages).collect();
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..200 {
        let mut program = cases[round % cases.len()].clone();
        let is_boundary = |character: char| !character.is_alphanumeric();
        let mut words: Vec<&str> = program.0[0].1.split_inclusive(is_boundary).collect();
        for _ in 0..12 {
            let index = random.usize(..words.len());
            let other = words[random.usize(..words.len())];
            words[index] = if random.bool() { other } else { "" };
        }
        program.0[0].1 = words.concat();
        for fix in program.check().iter().flat_map(|diagnostic| &diagnostic.fixes) {
            assert_ne!(program.with(fix).0, program.0, "{fix:?} changes nothing");
        }
    }
}
