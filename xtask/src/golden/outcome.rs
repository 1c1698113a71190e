//! Running a case, and comparing what happens with what it expects.

use std::fs;

use anyhow::{Context, Result, bail, ensure};
use catalyst::{Diagnostic, RenderStyle, Snapshot, ir::Module};

use super::{Case, lints};
use crate::differential::execution::{interpret, run_natively};

/// Each way in which a case differs from its expectations.
pub(super) fn faults(case: &Case, bless: bool) -> Result<Vec<String>> {
    let compiler = case.compiler();
    let mut trial = Trial {
        case,
        bless,
        faults: Vec::new(),
        unused_snapshots: case.directives("snapshot").flat_map(str::split_whitespace).collect(),
    };
    trial.run(&compiler.snapshot())?;
    trial.faults.extend(
        trial
            .unused_snapshots
            .iter()
            .map(|kind| format!("there is no `{kind}` to take a snapshot of")),
    );
    Ok(trial.faults)
}

struct Trial<'a> {
    case: &'a Case,
    bless: bool,
    faults: Vec<String>,
    unused_snapshots: Vec<&'a str>,
}

impl Trial<'_> {
    fn run(&mut self, snapshot: &Snapshot) -> Result<()> {
        let case = self.case;
        for (path, text) in
            case.files.iter().filter(|(path, _)| !path.ends_with(catalyst::MANIFEST_NAME))
        {
            ensure!(
                catalyst_syntax::parse(text, catalyst_syntax::Dialect::of_path(path))
                    .syntax()
                    .text()
                    == text.as_str(),
                "the tree of {path} is not lossless"
            );
        }
        self.snapshot("tree", || {
            Ok(catalyst_syntax::parse(
                &case.files[0].1,
                catalyst_syntax::Dialect::of_path(&case.files[0].0),
            )
            .dump())
        })?;

        let diagnostics = snapshot.check(&[case.root()])?;
        let render = |diagnostics: &[Diagnostic]| {
            let each =
                diagnostics.iter().map(|it| Ok(snapshot.render(it, &RenderStyle::new())? + "\n"));
            each.collect::<Result<Vec<_>>>().map(|each| each.join("\n"))
        };
        let rendered = render(&diagnostics)?;
        self.snapshot("errors", || Ok(rendered))?;
        let lints = lints::reported(case, snapshot)?;
        self.snapshot("lints", || render(&lints))?;
        self.faults.extend(lints::faults(case, &lints)?);
        self.compare_diagnostics(&diagnostics)?;
        if diagnostics.iter().any(Diagnostic::is_error) {
            let needs_program = ["out", "err", "exit", "instances", "vtables", "slots"]
                .into_iter()
                .find(|it| case.directives(it).next().is_some());
            self.faults.extend(
                needs_program.map(|name| format!("`//! {name}` needs a program without errors")),
            );
            return Ok(());
        }

        let module = snapshot.monomorphize(case.root())?.module;
        module.verify()?;
        ensure!(
            Module::from_json(&module.to_json())? == module,
            "the IR changes on its way through JSON"
        );
        self.snapshot("ir", || Ok(module.to_string()))?;
        self.compare_ir(&module)?;
        if module.entry.is_some() || case.directives("out").next().is_some() {
            self.compare_run(&module)?;
        }
        Ok(())
    }

    fn snapshot(&mut self, kind: &str, actual: impl FnOnce() -> Result<String>) -> Result<()> {
        let path = self.case.root_on_disk.with_extension(kind);
        let Some(index) = self.unused_snapshots.iter().position(|&wanted| wanted == kind) else {
            self.faults.extend(
                path.exists().then(|| format!("no `//! snapshot:` asks for {}", path.display())),
            );
            return Ok(());
        };
        self.unused_snapshots.remove(index);
        let expected = fs::read_to_string(&path).unwrap_or_default();
        let actual = actual()?;
        if expected != actual && self.bless {
            fs::write(&path, actual).with_context(|| format!("cannot write {}", path.display()))?;
        } else if expected != actual {
            let difference =
                similar::TextDiff::from_lines(&expected, &actual).unified_diff().to_string();
            self.faults
                .push(format!("the `{kind}` snapshot differs; `--bless` accepts it\n{difference}"));
        }
        Ok(())
    }

    fn compare_diagnostics(&mut self, diagnostics: &[Diagnostic]) -> Result<()> {
        let mut left: Vec<&Diagnostic> = diagnostics.iter().collect();
        for mark in self.case.marks()?.into_iter().filter(|mark| mark.severity != "lint") {
            let wanted = (mark.file, mark.line, mark.severity, mark.code);
            let is_wanted = |it: &&Diagnostic| {
                (&*it.location.file, it.location.start.line, it.severity.name(), it.code.name())
                    == wanted
            };
            let Some(found) = left.iter().position(is_wanted).map(|index| left.remove(index))
            else {
                self.faults.push(format!(
                    "{}:{}: no {} {}",
                    mark.file, mark.line, mark.severity, mark.code
                ));
                continue;
            };
            let lacking = mark
                .rules
                .iter()
                .filter(|&&rule| found.reasons.iter().all(|reason| reason.rule != rule));
            self.faults.extend(
                lacking.map(|rule| format!("{}:{}: no reason {rule}", mark.file, mark.line)),
            );
        }
        for code in self.case.directives("error") {
            if left
                .extract_if(.., |diagnostic| {
                    diagnostic.is_error() && diagnostic.code.name() == code
                })
                .count()
                == 0
            {
                self.faults.push(format!("no error {code}"));
            }
        }
        let unexpected = |it: &&Diagnostic| {
            format!(
                "{}:{}: unexpected {}: {}",
                it.location.file, it.location.start.line, it.code, it.message
            )
        };
        self.faults.extend(left.iter().map(unexpected));
        Ok(())
    }

    fn expect<T: PartialEq + std::fmt::Debug>(&mut self, what: &str, expected: T, found: T) {
        if expected != found {
            self.faults.push(format!("{what}: expected {expected:?}, found {found:?}"));
        }
    }

    fn compare_ir(&mut self, module: &Module) -> Result<()> {
        for line in self.case.directives("instances") {
            let Some((name, count)) = line.split_once(' ') else {
                bail!("`//! instances:` takes a name and a number")
            };
            self.expect(
                &format!("instances of {name}"),
                count.parse()?,
                module.functions.iter().filter(|it| it.name == name).count(),
            );
        }
        for count in self.case.directives("vtables") {
            self.expect("vtables", count.parse()?, module.vtables.len());
        }
        for line in self.case.directives("slots") {
            let Some((head, slots)) = line.split_once('=') else {
                bail!("`//! slots:` takes `CONTRACT for TYPE = SLOTS`")
            };
            let tables = module.vtables.iter().filter(|table| {
                format!("{} for {}", table.contract, table.implementer) == head.trim()
            });
            let found = tables.map(|table| {
                table
                    .slots
                    .iter()
                    .map(|slot| slot.operation.as_str())
                    .collect::<Vec<_>>()
                    .join(", ")
            });
            self.expect(
                &format!("slots of {}", head.trim()),
                vec![slots.trim().to_string()],
                found.collect(),
            );
        }
        Ok(())
    }

    fn compare_run(&mut self, module: &Module) -> Result<()> {
        let outcome = interpret(module)?;
        if !outcome.failed_a_check() {
            let verdict =
                run_natively(module).and_then(|native| outcome.expect_of_native_code(&native));
            self.faults.extend(verdict.err().map(|fault| format!("{fault:#}")));
        }
        let case = self.case;
        let status = outcome.status;
        let stdout = String::from_utf8_lossy(&outcome.stdout);
        let stderr = String::from_utf8_lossy(&outcome.stderr);
        self.expect(
            "the exit status",
            case.directives("exit").next().map_or(Ok(0), str::parse)?,
            status,
        );
        if self.unused_snapshots.contains(&"output") {
            return self.snapshot("output", || Ok(format!("{stdout}{stderr}")));
        }
        self.expect(
            "the output",
            case.directives("out").collect::<Vec<_>>(),
            stdout.lines().collect(),
        );
        let mut expected_errors = case.directives("err").peekable();
        // A run that ends well says nothing on standard error unless it leaks.
        if status == 0 && expected_errors.peek().is_none() {
            self.expect("standard error", "", &stderr);
        }
        let absent = expected_errors.filter(|text| !stderr.contains(text));
        self.faults.extend(absent.map(|text| format!("standard error lacks {text:?}:\n{stderr}")));
        Ok(())
    }
}
