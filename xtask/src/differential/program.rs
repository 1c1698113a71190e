//! A generated program, and the checks that it must pass.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};
use catalyst::{Compiler, ir::Module};
use clap::ValueEnum;
use fastrand::Rng;

use super::{
    Feature, cases, dispatch,
    execution::{Outcome, compare_lines, interpret, run_natively},
    flow, loops, overloads, scopes,
};

const TRAP_STATUS: i32 = 101;

/// The parts of a program are independent. They run in this order.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Part {
    Dispatch,
    Scopes,
    Overloads,
    Loops,
    Cases,
    // It comes last, as it may end in a trap.
    Flow,
}

/// Source text, with all that the model says of it.
#[derive(Default)]
pub struct Program {
    /// The declarations of each file other than the root.
    pub(super) files: BTreeMap<String, Vec<String>>,
    /// The declarations of the root, but for `main`.
    pub(super) declarations: Vec<String>,
    /// The statements of `main`.
    pub(super) main: Vec<String>,
    /// The lines that it prints.
    pub(super) output: Vec<String>,
    /// The reason of the trap that ends it.
    pub(super) trap: Option<&'static str>,
    /// For each applied contract, the operations in its vtables' slots and then the bases that they
    /// point to.
    pub(super) vtables: BTreeMap<String, Vec<String>>,
    pub features: BTreeSet<Feature>,
}

impl Program {
    pub fn generate(seed: u64) -> Program {
        Program::of_parts(seed, Part::value_variants())
    }

    /// Each part is what it is in the whole program of that seed.
    pub fn of_parts(seed: u64, parts: &[Part]) -> Program {
        let mut program = Program::default();
        let mut random = Rng::with_seed(seed);
        for part in Part::value_variants() {
            let generate = match part {
                Part::Dispatch => dispatch::generate,
                Part::Scopes => scopes::generate,
                Part::Overloads => overloads::generate,
                Part::Loops => loops::generate,
                Part::Cases => cases::generate,
                Part::Flow => flow::generate,
            };
            let mut own = random.fork();
            if parts.contains(part) {
                generate(&mut own, &mut program);
            }
        }
        random.shuffle(&mut program.declarations);
        program.files.values_mut().for_each(|declarations| random.shuffle(declarations));
        program
    }

    /// The declarations of the root, and `main`.
    pub(super) fn root_text(&self) -> String {
        format!("{}\n\nfn main() void {}\n", self.declarations.join("\n\n"), block(&self.main))
    }

    /// Each file's path and text. The root is first.
    fn sources(&self) -> Vec<(String, String)> {
        let others = self
            .files
            .iter()
            .map(|(path, declarations)| (path.clone(), declarations.join("\n\n") + "\n"));
        let files = [("main.ct".into(), self.root_text())].into_iter().chain(others);
        files.map(|(path, text)| (path, format!("import module(\"preview\")\n\n{text}"))).collect()
    }

    /// The files with their expectations, ready to be moved to a folder of `test_data`.
    pub fn as_golden_case(&self) -> Vec<(String, String)> {
        let output = self.output.iter().map(|line| format!("//! out: {line}\n"));
        let trap =
            self.trap.map(|reason| format!("//! exit: {TRAP_STATUS}\n//! err: trap: {reason}\n"));
        // They come last, so that lines keep the numbers that a failure gives.
        let mut sources = self.sources();
        sources[0].1.extend(output.chain(trap));
        sources
    }

    /// The IR, if the program checks without any diagnostic.
    pub fn compile(&self) -> Result<Module> {
        compile(self.sources())
    }

    /// Fails unless the IR is valid, and is and does what the model says.
    pub fn check(&self, module: &Module) -> Result<()> {
        module.verify()?;
        ensure!(
            Module::from_json(&module.to_json())? == *module,
            "the IR changes on its way through JSON"
        );
        self.check_vtables(module)?;
        let interpreted = interpret(module)?;
        self.check_outcome(&interpreted).context("the interpreter")?;
        interpreted.expect_of_native_code(&run_natively(module)?)
    }

    fn check_vtables(&self, module: &Module) -> Result<()> {
        for vtable in &module.vtables {
            // The prelude's contracts are not in the model.
            let Some(expected) = self.vtables.get(&vtable.contract) else { continue };
            let operations = vtable.slots.iter().map(|slot| &slot.operation);
            let found: Vec<&String> =
                operations.chain(vtable.bases.iter().map(|base| &base.contract)).collect();
            ensure!(
                found.iter().copied().eq(expected),
                "`{}` holds {found:?}, not {expected:?}",
                vtable.symbol
            );
        }
        Ok(())
    }

    /// Fails unless a run printed what the model says, ended as it says, and leaked nothing.
    pub fn check_outcome(&self, outcome: &Outcome) -> Result<()> {
        let expected: String = self.output.iter().flat_map(|line| [line, "\n"]).collect();
        let stderr = String::from_utf8_lossy(&outcome.stderr);
        let first_line = self.trap.map(|reason| format!("trap: {reason}"));
        ensure!(
            stderr.lines().next() == first_line.as_deref(),
            "expected {first_line:?}, found {stderr:?}"
        );
        compare_lines("the output", expected.as_bytes(), &outcome.stdout)?;
        let status = self.trap.map_or(0, |_| TRAP_STATUS);
        ensure!(outcome.status == status, "the exit status is {}, not {status}", outcome.status);
        Ok(())
    }
}

/// The IR of some files, of which the first is the root. Any diagnostic is a failure.
pub(super) fn compile(sources: Vec<(String, String)>) -> Result<Module> {
    let root = sources[0].0.clone();
    let mut compiler = Compiler::new();
    sources.into_iter().for_each(|(path, text)| compiler.set_file(&path, text));
    let snapshot = compiler.snapshot();
    if let Some(first) = snapshot.check(&[&root])?.first() {
        let place = format!("{}:{}", first.location.file, first.location.start.line);
        anyhow::bail!("{place}: unexpected {}: {}", first.code, first.message);
    }
    Ok(snapshot.monomorphize(&root)?.module)
}

/// Lines in braces, indented.
pub(super) fn block(lines: &[String]) -> String {
    let indented: String =
        lines.iter().map(|line| format!("    {}\n", line.replace('\n', "\n    "))).collect();
    format!("{{\n{indented}}}")
}

/// Items with commas between them.
pub(super) fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// How the model mixes a number into a result. Source text spells it `value *% 31 +% other`.
pub(super) fn mix(value: i64, other: i64) -> i64 {
    value.wrapping_mul(31).wrapping_add(other)
}

/// Short ways to draw from a seeded generator.
pub(super) trait Draw {
    fn one_in(&mut self, count: u32) -> bool;
    fn pick<T: Clone>(&mut self, items: &[T]) -> T;
}

impl Draw for Rng {
    fn one_in(&mut self, count: u32) -> bool {
        self.u32(..count) == 0
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.usize(..items.len())].clone()
    }
}
