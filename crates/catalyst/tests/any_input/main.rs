//! Chains of any length pass, and what is past a limit is refused. All on a thread with a small
//! stack.

mod cat;
mod v1;

use catalyst::{Code, Compiler};

fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

fn output(compiler: &Compiler, root: &str) -> String {
    let module =
        compiler.snapshot().monomorphize(root).unwrap_or_else(|error| panic!("{error}")).module;
    let mut stdout = Vec::new();
    let mut stderr = Vec::new();
    assert_eq!(
        catalyst_interp::run(&module, &mut stdout, &mut stderr).unwrap(),
        0,
        "{}",
        String::from_utf8_lossy(&stderr)
    );
    String::from_utf8(stdout).unwrap().trim_end().into()
}

/// Runs a program, edits its far end, and runs it again, so that the whole chain is also validated.
fn runs(root: &'static str, source: String, expected: impl ToString) {
    let expected = expected.to_string();
    on_small_stack(move || {
        let mut compiler = Compiler::new();
        compiler.set_file(root, source.as_str());
        assert_eq!(output(&compiler, root), expected);
        compiler.set_file(root, source + "\nfn added() void {}\n");
        assert_eq!(output(&compiler, root), expected);
    });
}

fn is_refused(root: &'static str, source: String, code: Code) {
    on_small_stack(move || {
        let mut compiler = Compiler::new();
        compiler.set_file(root, source);
        let diagnostics = compiler.snapshot().check(&[root]).unwrap();
        assert_eq!(
            diagnostics.iter().map(|diagnostic| diagnostic.code).collect::<Vec<_>>(),
            [code],
            "{diagnostics:?}"
        );
        let rendered =
            compiler.snapshot().render(&diagnostics[0], &catalyst::RenderStyle::new()).unwrap();
        assert!(rendered.len() < 4000, "{rendered}");
    });
}

/// A line for each link. Each refers to the next, so the first one read leads through all.
fn links(count: usize, link: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|index| link(index, index + 1) + "\n").collect()
}
