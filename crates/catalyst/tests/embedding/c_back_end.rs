//! The example back end, against the interpreter.

#[path = "../../examples/to_c"]
mod to_c {
    pub(super) mod back_end;
}

use std::{fs, path::Path, process::Command};

use catalyst::{Compiler, ir::Module};

use self::to_c::back_end::BackEnd;
use super::{compiler, module};

/// The status, the output and the errors of a file of C.
fn build_and_run(name: &str, source: &str) -> (Option<i32>, String, String) {
    let executable = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("to_c-{name}"));
    let source_path = executable.with_extension("c");
    fs::write(&source_path, source).unwrap();
    let built = Command::new("cc")
        .arg(&source_path)
        .args(["-w", "-lm", "-o"])
        .arg(&executable)
        .output()
        .unwrap();
    assert!(built.status.success(), "{name}: {}", String::from_utf8_lossy(&built.stderr));
    let run = Command::new(executable).output().unwrap();
    (
        run.status.code(),
        String::from_utf8(run.stdout).unwrap(),
        String::from_utf8(run.stderr).unwrap(),
    )
}

/// Gives what the C writes to standard error.
fn assert_agrees(name: &str, module: &Module) -> String {
    let mut output = Vec::new();
    let mut errors = Vec::new();
    let status = catalyst_interp::run(module, &mut output, &mut errors).unwrap();
    let (c_status, c_output, c_errors) =
        build_and_run(name, &BackEnd::default().translate(module).unwrap());
    assert_eq!((c_status, c_output), (Some(status), String::from_utf8(output).unwrap()), "{name}");
    assert_eq!(
        c_errors.lines().next(),
        String::from_utf8(errors).unwrap().lines().next(),
        "{name}"
    );
    c_errors
}

#[test]
fn the_examples_run_as_c() {
    let entries =
        fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/examples")).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let paths: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|it| it == "cat")).collect();
    assert!(paths.len() >= 6);
    for path in paths {
        let module = module(&compiler(&fs::read_to_string(&path).unwrap()));
        if module.programs.is_empty() {
            assert_eq!(assert_agrees(path.file_stem().unwrap().to_str().unwrap(), &module), "");
        }
    }
}

#[test]
fn numbers_globals_and_externs_run_as_c() {
    let source = r#"
        extern fn abs(x: i32) i32
        const Token = enum { end, number: i64 }
        const Base = contract { fn get(self: *const Self) i32 }
        const Derived = contract: Base {}
        impl Base for i32 { fn get(self: *const Self) i32 { return self.* } }
        impl Derived for i32 {}
        var seven: i32 = 7
        var erased: *const dyn Derived = &seven
        var grid: [2][3]Token = [[Token.number(-4); 3]; 2]
        fn id(comptime T: type, value: T) T { return value }
        fn main() i32!error { Größe } {
            const base: *const dyn Base = erased
            print(base.get(), match grid[1][2] { .end => 0, .number(n) => n }, abs(-3), "a\"?\n1")
            print(id(i128, -170141183460469231731687303715884105728), ~id(u128, 0), id(u16, 65535) *% 65535)
            print(id(i8, -128) % -1, id(i32, -7) / 2, id(i32, -7) >> 1, id(i8, 127) << 1, id(u32, 9) / 4294967295)
            print(id(f64, 1e30) as i32, id(f32, -1.5) as u8, id(f64, -2.9) as i8, id(f64, 7.5) % 2.0, id(f64, 0.0) / 0.0)
            return error.Größe
        }"#;
    assert_eq!(assert_agrees("numbers", &module(&compiler(source))), "error: Größe\n");
}

#[test]
fn traps_name_their_line() {
    let traps = [
        "x + 127",
        "x / (x - 1)",
        "(x - 127 - 2) / -x",
        "x << 8",
        "[x][x as usize]",
        "panic(\"no\")",
    ];
    for (index, trap) in traps.into_iter().enumerate() {
        let source =
            format!("fn main() void {{ print(f(1)) }}\nfn f(x: i8) i8 {{\n    return {trap}\n}}");
        let errors = assert_agrees(&format!("trap{index}"), &module(&compiler(&source)));
        assert!(errors.ends_with("\n  at main.cat:3\n"), "{errors}");
    }
}

#[test]
fn cached_functions_hold_after_an_edit() {
    let version = |prefix: &str, value: i32| {
        let stop = "fn stop() void {\n    print(error.Zebra)\n    panic(\"here\")\n}";
        format!("{prefix}{stop}\nfn main() void {{ first(); print({value}); stop() }}")
    };
    let mut compiler = Compiler::new();
    let mut back_end = BackEnd::default();
    compiler.set_file("main.cat", version("fn first() void {}\n", 1));
    back_end.translate(&module(&compiler)).unwrap();

    // `stop` stays equal, though it moves down and its error gets another number.
    compiler.set_file("main.cat", version("fn first() void {\n    print(error.Ant)\n}\n", 2));
    let run = build_and_run("cached", &back_end.translate(&module(&compiler)).unwrap());
    assert_eq!(
        run,
        (Some(101), "Ant\n2\nZebra\n".into(), "trap: panic: here\n  at main.cat:6\n".into())
    );
}

#[test]
fn qualified_errors_print_their_last_part() {
    let stored =
        module(&compiler("fn main() void! { print(error.Lost); return error.Lost }")).to_json();
    let module = Module::from_json(&stored.replace("\"Lost\"", "\"main::Disk.Lost\"")).unwrap();
    assert_eq!(module.errors, ["main::Disk.Lost".into()]);
    assert_eq!(assert_agrees("qualified", &module), "error: Lost\n");
}
