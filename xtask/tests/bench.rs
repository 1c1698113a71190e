//! The benchmarks measure programs that do what they are said to. Nothing here is timed.

use std::{path::Path, process::Command};

use catalyst::{Compiler, Error, ir::Module};
use xtask::bench::{
    peers,
    program::{Expectation, Program},
    shapes::{SHAPES, TEN_LINES, slots_of_diamonds},
    twins::{CATALYST, DIALECT, Language, RUST, ZIG},
};

fn compile(program: &Program) -> Result<Module, Error> {
    let mut compiler = Compiler::new();
    program.files.iter().for_each(|(name, text)| compiler.set_file(name, text.as_str()));
    Ok(compiler.snapshot().monomorphize(program.root())?.module)
}

fn behaviour(program: &Program) -> (Expectation, String) {
    match compile(program) {
        Ok(module) => {
            let mut output = Vec::new();
            let mut errors = Vec::new();
            catalyst_interp::run(&module, &mut output, &mut errors).unwrap();
            (
                Expectation::Prints(String::from_utf8_lossy(&output).trim_end().into()),
                String::from_utf8(errors).unwrap(),
            )
        }
        Err(Error::Invalid(diagnostics)) => {
            (Expectation::Errors(diagnostics.len()), diagnostics[0].message.clone())
        }
        Err(error) => panic!("{error}"),
    }
}

#[test]
fn every_shape_does_what_it_should() {
    let mut faults = Vec::new();
    for (shape, size) in SHAPES.iter().flat_map(|shape| [(shape, 3), (shape, 30)]) {
        let program = (shape.generate)(size);
        let (found, said) = behaviour(&program);
        if found != program.expectation {
            faults.push(format!(
                "{} {size}: expected {:?}, found {found:?}: {said}",
                shape.name, program.expectation
            ));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_ten_lines_are_ten() {
    let program = Program {
        files: vec![("main.cat".into(), TEN_LINES.into())],
        expectation: Expectation::Prints("9".into()),
    };
    assert_eq!((TEN_LINES.lines().count(), &behaviour(&program).0), (10, &program.expectation));
}

#[test]
fn the_size_of_the_diamonds_is_their_slots() {
    let shape = SHAPES.iter().find(|shape| shape.name == "diamond_slots").unwrap();
    let slots = slots_of_diamonds(6);
    let module = compile(&(shape.generate)(slots)).unwrap();
    assert_eq!(module.vtables.iter().map(|table| table.slots.len()).sum::<usize>(), slots);
}

#[test]
fn both_spellings_of_the_twin_print_the_checksum() {
    for program in [CATALYST, DIALECT].map(|language| language.program(2, 10)) {
        let (found, said) = behaviour(&program);
        assert_eq!(found, program.expectation, "{}: {said}", program.root());
    }
}

fn prints_the_checksum(language: &Language, steps: &[(&Path, &str)]) {
    let program = language.program(2, 10);
    let folder = tempfile::tempdir().unwrap();
    program.write(folder.path()).unwrap();
    for (tool, arguments) in steps {
        assert!(
            Command::new(tool)
                .args(arguments.split(' '))
                .current_dir(&folder)
                .status()
                .unwrap()
                .success()
        );
    }
    let output = Command::new(folder.path().join("main")).output().unwrap().stdout;
    assert_eq!(
        Expectation::Prints(String::from_utf8(output).unwrap().trim_end().into()),
        behaviour(&CATALYST.program(2, 10)).0
    );
}

#[test]
fn the_rust_twin_prints_the_same() {
    prints_the_checksum(&RUST, &[(&peers::rustc().unwrap().path, "--edition 2024 main.rs")]);
}

#[test]
#[ignore = "needs Zig"]
fn the_zig_twin_prints_the_same() {
    let zig = peers::zig(None).unwrap().path;
    prints_the_checksum(
        &ZIG,
        &[(&zig, "build-obj main.zig -fPIC -fno-stack-check"), (Path::new("cc"), "main.o -o main")],
    );
}
