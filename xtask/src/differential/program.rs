//! A generated program, and the checks that it must pass.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};
use catalyst::{Compiler, ir::Module};
use fastrand::Rng;

use super::{
    Feature, dispatch,
    execution::{Outcome, compare_lines, interpret, run_natively},
    flow,
};

const TRAP_STATUS: i32 = 101;

/// Source text, with all that the model says of it.
#[derive(Default)]
pub struct Program {
    /// All but `main`.
    pub(super) declarations: Vec<String>,
    /// The statements of `main`.
    pub(super) main: Vec<String>,
    /// The lines that it prints.
    pub(super) output: Vec<String>,
    /// The reason of the trap that ends it.
    pub(super) trap: Option<&'static str>,
    /// For each applied contract, the operations in its vtables' slots and then the bases that they point to.
    pub(super) vtables: BTreeMap<String, Vec<String>>,
    pub features: BTreeSet<Feature>,
}

impl Program {
    pub fn generate(seed: u64) -> Program {
        let (mut program, mut random) = (Program::default(), Rng::with_seed(seed));
        dispatch::generate(&mut random, &mut program);
        flow::generate(&mut random, &mut program);
        random.shuffle(&mut program.declarations);
        program
    }

    fn source(&self) -> String {
        format!("{}\n\nfn main() void {}\n", self.declarations.join("\n\n"), block(&self.main))
    }

    /// The source with its expectations, ready to be moved to `test_data`.
    pub fn as_golden_case(&self) -> String {
        let output = self.output.iter().map(|line| format!("//! out: {line}\n"));
        let trap = self.trap.map(|reason| format!("//! exit: {TRAP_STATUS}\n//! err: trap: {reason}\n"));
        // They come last, so that lines keep the numbers that a failure gives.
        output.chain(trap).fold(self.source(), |text, line| text + &line)
    }

    /// The IR, if the program checks without any diagnostic.
    pub fn compile(&self) -> Result<Module> {
        let mut compiler = Compiler::new();
        compiler.set_file("main.cat", self.source());
        let snapshot = compiler.snapshot();
        if let Some(first) = snapshot.check(&["main.cat"])?.first() {
            anyhow::bail!("line {}: unexpected {}: {}", first.location.start.line, first.code, first.message);
        }
        Ok(snapshot.monomorphize("main.cat")?.module)
    }

    /// Fails unless the IR is valid, and is and does what the model says.
    pub fn check(&self, module: &Module) -> Result<()> {
        module.verify()?;
        ensure!(Module::from_json(&module.to_json())? == *module, "the IR changes on its way through JSON");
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
            let found: Vec<&String> = operations.chain(vtable.bases.iter().map(|base| &base.contract)).collect();
            ensure!(found.iter().copied().eq(expected), "`{}` holds {found:?}, not {expected:?}", vtable.symbol);
        }
        Ok(())
    }

    /// Fails unless a run printed what the model says, ended as it says, and leaked nothing.
    pub fn check_outcome(&self, outcome: &Outcome) -> Result<()> {
        let expected: String = self.output.iter().flat_map(|line| [line, "\n"]).collect();
        let stderr = String::from_utf8_lossy(&outcome.stderr);
        let first_line = self.trap.map(|reason| format!("trap: {reason}"));
        ensure!(stderr.lines().next() == first_line.as_deref(), "expected {first_line:?}, found {stderr:?}");
        compare_lines("the output", expected.as_bytes(), &outcome.stdout)?;
        let status = self.trap.map_or(0, |_| TRAP_STATUS);
        ensure!(outcome.status == status, "the exit status is {}, not {status}", outcome.status);
        Ok(())
    }
}

/// Lines in braces, indented.
pub(super) fn block(lines: &[String]) -> String {
    let indented: String = lines.iter().map(|line| format!("    {}\n", line.replace('\n', "\n    "))).collect();
    format!("{{\n{indented}}}")
}

/// Items with commas between them.
pub(super) fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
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
