//! What the library promises to those who embed it.

mod c_back_end;
mod edits;
mod threads;

use std::sync::{Arc, Mutex};

use catalyst::{
    Code, Compiler, Error, Loaded, Options,
    ir::{Module, Target},
};

fn compiler(source: &str) -> Compiler {
    let mut compiler = Compiler::new();
    compiler.set_file("main.cat", source);
    compiler
}

fn module(compiler: &Compiler) -> Module {
    let module = compiler.snapshot().monomorphize("main.cat").unwrap().module;
    module.verify().unwrap();
    module
}

fn output(module: &Module) -> String {
    let mut output = Vec::new();
    assert_eq!(catalyst_interp::run(module, &mut output, &mut Vec::new()).unwrap(), 0);
    String::from_utf8(output).unwrap()
}

fn problems(compiler: &Compiler) -> Vec<(String, Code)> {
    let diagnostics = compiler.snapshot().check(&["main.cat"]).unwrap();
    diagnostics.iter().map(|it| (it.location.file.to_string(), it.code)).collect()
}

const IMPORTER: &str =
    "const lib = import(\"lib/answer.cat\")\nfn main() void { print(lib.answer()) }";

#[test]
fn files_are_set_changed_and_removed() {
    let mut compiler = compiler(IMPORTER);
    let unresolved = [("main.cat".to_string(), Code::UnresolvedImport)];
    assert_eq!(problems(&compiler), unresolved);

    compiler.set_file("lib/answer.cat", "pub fn answer() i32 { return 1 }");
    assert_eq!(output(&module(&compiler)), "1\n");

    compiler.set_file("./lib/../lib/answer.cat", "pub fn answer() i32 { return true }");
    assert_eq!(problems(&compiler), [("lib/answer.cat".into(), Code::TypeMismatch)]);
    let Err(Error::Invalid(diagnostics)) = compiler.snapshot().monomorphize("main.cat") else {
        panic!("it compiled")
    };
    assert_eq!(diagnostics, compiler.snapshot().check(&["main.cat"]).unwrap());

    compiler.set_file("lib/answer.cat", "pub fn answer() i32 { return 2 }");
    assert_eq!(output(&module(&compiler)), "2\n");

    compiler.remove_file("lib/answer.cat");
    assert_eq!(problems(&compiler), unresolved);
    compiler.remove_file("main.cat");
    assert!(
        matches!(compiler.snapshot().check(&["main.cat"]), Err(Error::Unreadable { path, .. }) if path == "main.cat")
    );
}

#[test]
fn a_loader_is_asked_again_only_on_a_reload() {
    let answer = Arc::new(Mutex::new(1));
    let on_disk = answer.clone();
    let load = move |_: &str| {
        Loaded::Bytes(
            format!("pub fn answer() i32 {{ return {} }}", on_disk.lock().unwrap()).into(),
        )
    };
    let mut compiler = Compiler::with_options(Options::new().loader(load));
    compiler.set_file("main.cat", IMPORTER);
    assert_eq!(output(&module(&compiler)), "1\n");
    *answer.lock().unwrap() = 2;
    assert_eq!(output(&module(&compiler)), "1\n");
    compiler.reload_file("lib/answer.cat");
    assert_eq!(output(&module(&compiler)), "2\n");
}

#[test]
fn a_module_holds_what_its_entry_points_need() {
    let snapshot = compiler(
        "const Counter = struct { count: i32, fn read(self: *const Self) i32 { return self.count } }
         fn same(comptime T: type, value: T) T { return value }
         fn hidden() bool { return same(bool, true) }
         pub fn shown() i32 { return same(i32, 1) }",
    )
    .snapshot();
    let symbols = |module: Module| {
        module.verify().unwrap();
        assert_eq!(module.entry, None);
        module.functions.iter().map(|function| function.symbol.to_string()).collect::<Vec<_>>()
    };
    assert_eq!(
        symbols(snapshot.monomorphize("main.cat").unwrap().module),
        ["main::shown", "main::same(i32)"]
    );

    let chosen =
        snapshot.monomorphize_from("main.cat", &["Counter.read", "hidden"]).unwrap().module;
    assert_eq!(chosen.roots, ["main::Counter.read".into(), "main::hidden".into()]);
    assert_eq!(symbols(chosen), ["main::Counter.read", "main::hidden", "main::same(bool)"]);

    for name in ["same", "Counter", "absent"] {
        assert_eq!(
            snapshot.monomorphize_from("main.cat", &[name]),
            Err(Error::NoSuchRoot(name.into()))
        );
    }
}

#[test]
fn the_target_decides_layouts_and_what_checks() {
    let source = "const Pair = struct { flag: bool, object: *const dyn Any }\nfn main() void { print(size_of(Pair)) }";
    let mut compiler = compiler(source);
    assert_eq!((module(&compiler).target, &*output(&module(&compiler))), (Target::Bits64, "24\n"));
    compiler.set_target(Target::Bits32);
    assert_eq!((module(&compiler).target, &*output(&module(&compiler))), (Target::Bits32, "12\n"));

    let mut narrow = Compiler::with_options(Options::new().target(Target::Bits32));
    narrow.set_file("main.cat", source);
    assert_eq!(module(&narrow), module(&compiler));

    narrow.set_file("main.cat", "const Large: usize = 5_000_000_000");
    assert_eq!(problems(&narrow), [("main.cat".into(), Code::TypeMismatch)]);
    narrow.set_target(Target::Bits64);
    assert_eq!(problems(&narrow), []);
}
