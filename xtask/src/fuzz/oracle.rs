//! What must hold of any input.

use std::{
    cell::Cell,
    fmt::Debug,
    io,
    num::NonZeroUsize,
    panic::{self, AssertUnwindSafe},
};

use catalyst::{
    Code, Compiled, Compiler, Diagnostic, Edit, Error, Fix, Options, RenderStyle, Snapshot,
    ir::{Module, ReadError, Target},
};
use catalyst_interp::RunError;
use catalyst_syntax::{Columns, Dialect, Lines, ast::Declaration, decode, parse};

use super::trial::{Examiner, Failure, Program, Trial, Verdict, form_of};

pub(super) const UNEXPLAINED_POISON: &str = "a cycle is reported in a program without reflection";

/// Only through these can an answer truly depend on itself.
const REFLECTION: [&str; 9] = [
    "implements",
    "layout",
    "dyn_safety",
    "is_dyn_safe",
    "erases_to",
    "size_of",
    "align_of",
    "type_id",
    "dyn_metadata",
];

thread_local! {
    static PANIC_PLACE: Cell<Option<String>> = const { Cell::new(None) };
}

/// Examines on the caller's thread. It catches panics, but neither hangs nor crashes, so it runs no
/// program.
pub struct InProcess;

impl Examiner for InProcess {
    fn examine(&mut self, trial: &Trial) -> anyhow::Result<Verdict> {
        Ok(if matches!(trial, Trial::Run(_)) { Verdict::Accepted } else { verdict(trial) })
    }
}

/// Makes panics silent, and known by their place.
pub(super) fn record_panics() {
    panic::set_hook(Box::new(|info| PANIC_PLACE.set(info.location().map(ToString::to_string))));
}

pub(super) fn verdict(trial: &Trial) -> Verdict {
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| match trial {
        Trial::Parser(path, bytes) => parser(bytes, Dialect::of_path(path)),
        Trial::Pipeline { before, after } => pipeline(before.as_ref(), after),
        Trial::Run(program) => interpreter(program),
        Trial::Ir(json) => reader(json),
    }));
    let outcome = outcome.unwrap_or_else(|payload| {
        let message = payload
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(payload.downcast_ref().copied());
        let message = message.unwrap_or_default();
        Err(Failure::new(
            format!("panic: {}", PANIC_PLACE.take().unwrap_or_else(|| form_of(message))),
            message,
        ))
    });
    outcome.unwrap_or_else(Verdict::Failed)
}

fn require(holds: bool, rule: &str, subject: &dyn Debug) -> Result<(), Failure> {
    if holds { Ok(()) } else { Err(Failure::new(rule, format!("{subject:#?}"))) }
}

fn require_same<T: PartialEq + Debug>(rule: &str, expected: &T, found: &T) -> Result<(), Failure> {
    if expected == found {
        return Ok(());
    }
    let [expected, found] = [expected, found].map(|value| format!("{value:#?}"));
    Err(Failure::new(
        rule,
        similar::TextDiff::from_lines(&expected, &found).unified_diff().context_radius(8),
    ))
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::new(format!("a question has no answer: {}", form_of(&error.to_string())), error)
    }
}

fn parser(bytes: &[u8], dialect: Dialect) -> Result<Verdict, Failure> {
    let text = match decode(bytes.to_vec()) {
        Ok(text) => text,
        Err(error) => return Ok(Verdict::Refused(vec![form_of(&error.fault.to_string())])),
    };
    let parsed = parse(&text, dialect);
    let lines = Lines::new(&text);
    // Dumping recurses, so it also shows up a tree that is deeper than the limit on nesting allows.
    let dump = parsed.dump();
    require(
        parsed.syntax().text() == text.as_str(),
        "the tree does not print back as the text",
        &dump,
    )?;
    let mut broken = std::collections::HashSet::new();
    for error in parsed.errors() {
        let is_inside = text.get(std::ops::Range::from(error.range)).is_some();
        require(is_inside, "an error's range is not a stretch of the text", error)?;
        let line = lines.locate(error.range.start(), Columns::Characters).line;
        let is_on_line =
            lines.line(line).is_some_and(|line| line.contains_inclusive(error.range.start()));
        require(is_on_line, "an error is not on the line that it is located on", error)?;
        let is_first = error.declaration.is_none_or(|start| broken.insert(start));
        require(is_first, "a declaration has two syntax errors", &parsed.errors())?;
    }
    let forms: Vec<String> = parsed.errors().iter().map(|error| form_of(&error.message)).collect();
    Ok(if forms.is_empty() { Verdict::Accepted } else { Verdict::Refused(forms) })
}

fn compiler_with(program: &Program) -> Compiler {
    let mut compiler = Compiler::with_options(Options::new().threads(NonZeroUsize::MIN));
    program.load_into(&mut compiler);
    compiler
}

fn pipeline(before: Option<&Program>, after: &Program) -> Result<Verdict, Failure> {
    let mut compiler = compiler_with(after);
    let compiled = compile(&compiler.snapshot(), after)?;
    if let Some(before) = before {
        let mut edited = compiler_with(before);
        _ = edited.snapshot().monomorphize(before.root());
        before.0.iter().filter(|(path, _)| after.0.iter().all(|(kept, _)| kept != path)).for_each(
            |(path, _)| {
                edited.remove_file(path);
            },
        );
        after.load_into(&mut edited);
        let rule = if compiled.is_ok() {
            "an edit changes the IR"
        } else {
            "an edit changes the diagnostics"
        };
        require_same(rule, &compiled, &edited.snapshot().monomorphize(after.root()))?;
    }
    if let Err(Error::Invalid(diagnostics)) = compiled {
        return Ok(Verdict::Refused(
            diagnostics.iter().map(|diagnostic| form_of(&diagnostic.message)).collect(),
        ));
    }
    compile_every_function(&compiler.snapshot(), after)?;
    inspect_every_constant(&compiler.snapshot(), after)?;
    compiler.set_target(Target::Bits32);
    // A size may be too large for this target alone, so it need not be valid.
    _ = compile(&compiler.snapshot(), after)?;
    Ok(Verdict::Accepted)
}

/// Checks and monomorphizes, which must agree.
fn compile(snapshot: &Snapshot, program: &Program) -> Result<Result<Compiled, Error>, Failure> {
    let diagnostics = snapshot.check(&[program.root()])?;
    diagnostics
        .iter()
        .try_for_each(|diagnostic| judge_diagnostic(snapshot, program, diagnostic))?;
    let compiled = snapshot.monomorphize(program.root());
    let (reported, is_valid) = match &compiled {
        Ok(compiled) => (&compiled.warnings, true),
        Err(Error::Invalid(reported)) => (reported, false),
        Err(error) => return Err(error.clone().into()),
    };
    require_same("checking and monomorphizing report different things", &diagnostics, reported)?;
    require(
        is_valid != diagnostics.iter().any(Diagnostic::is_error),
        "errors do not decide validity",
        reported,
    )?;
    if let Ok(Compiled { module, .. }) = &compiled {
        judge_module(module)?;
        let refusals = catalyst_aleo::check(module);
        require(
            refusals.is_empty(),
            "a program passes the check, and does not compile for Aleo",
            &refusals,
        )?;
    }
    Ok(compiled)
}

/// Lowers the functions that `main` does not reach, as a mutation often lands in one.
fn compile_every_function(snapshot: &Snapshot, program: &Program) -> Result<(), Failure> {
    let parsed = parse(&program.0[0].1, program.dialect());
    let name = |declaration| match declaration {
        Declaration::FnDecl(function) => function.name().map(|name| name.text.to_string()),
        _ => None,
    };
    let mut names: Vec<String> = parsed.source_file().declarations().filter_map(name).collect();
    loop {
        match snapshot.monomorphize_from(program.root(), &names) {
            Ok(compiled) => return judge_module(&compiled.module),
            Err(Error::NoSuchRoot(generic)) => names.retain(|name| *name != generic),
            Err(Error::Invalid(all)) => {
                return all.iter().try_for_each(|it| judge_diagnostic(snapshot, program, it));
            }
            Err(error) => return Err(error.into()),
        }
    }
}

fn inspect_every_constant(snapshot: &Snapshot, program: &Program) -> Result<(), Failure> {
    for declaration in parse(&program.0[0].1, program.dialect()).source_file().declarations() {
        let Declaration::ConstDecl(constant) = declaration else { continue };
        match constant.name().map(|name| snapshot.inspect(program.root(), name.text)) {
            None | Some(Ok(_) | Err(Error::NotAType(_) | Error::Invalid(_))) => {}
            Some(Err(error)) => return Err(error.into()),
        }
    }
    Ok(snapshot.statistics(program.root()).map(drop)?)
}

fn judge_diagnostic(
    snapshot: &Snapshot,
    program: &Program,
    diagnostic: &Diagnostic,
) -> Result<(), Failure> {
    let rendered = snapshot.render(diagnostic, &RenderStyle::new())?;
    require(rendered.contains(diagnostic.code.name()), "a rendering lacks its code", &rendered)?;
    require(diagnostic.message.lines().count() == 1, "a message is not one line", diagnostic)?;
    for location in
        diagnostic.related.iter().map(|label| &label.location).chain([&diagnostic.location])
    {
        let Some((_, text)) = program.0.iter().find(|(path, _)| **path == *location.file) else {
            continue;
        };
        let text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
        require(
            text.get(location.bytes.clone()).is_some(),
            "a location is not a stretch of its file",
            diagnostic,
        )?;
    }
    diagnostic.fixes.iter().try_for_each(|fix| judge_fix(program, diagnostic.code, fix))?;
    let is_last_resort = diagnostic.code == Code::DefinitionCycle
        && diagnostic.message == "this depends on its own answer";
    let reflects =
        || program.0.iter().any(|(_, text)| REFLECTION.iter().any(|name| text.contains(name)));
    if is_last_resort && !reflects() {
        Err(Failure::new(UNEXPLAINED_POISON, rendered))
    } else {
        Ok(())
    }
}

fn judge_fix(program: &Program, code: Code, fix: &Fix) -> Result<(), Failure> {
    let is_own = |edit: &Edit| program.0.iter().any(|(path, _)| **path == *edit.location.file);
    require(fix.edits.iter().all(is_own), "a fix edits a file that is not the program's", fix)?;
    for (path, text) in program
        .0
        .iter()
        .filter(|(path, _)| fix.edits.iter().any(|edit| **path == *edit.location.file))
    {
        let text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
        let mut fixed = String::new();
        let mut copied = 0;
        for edit in fix.edits.iter().filter(|edit| **path == *edit.location.file) {
            let kept = text.get(copied..edit.location.bytes.start);
            let replaced = text.get(edit.location.bytes.clone());
            require(
                kept.is_some() && replaced.is_some(),
                "the edits of a fix overlap, or split a character",
                fix,
            )?;
            fixed.extend([kept.unwrap_or_default(), &edit.replacement]);
            copied = edit.location.bytes.end;
        }
        fixed += &text[copied..];
        if parse(text, program.dialect()).errors().is_empty()
            && !parse(&fixed, program.dialect()).errors().is_empty()
        {
            return Err(Failure::new(
                format!("a fix for `{code}` breaks the syntax"),
                format!("{}\n{fixed}", fix.title),
            ));
        }
    }
    Ok(())
}

fn judge_module(module: &Module) -> Result<(), Failure> {
    module.verify().map_err(|error| {
        Failure::new(format!("invalid IR: {}", form_of(error.problem())), error)
    })?;
    require(!module.to_string().is_empty(), "a module prints as nothing", module)?;
    let read = Module::from_json(&module.to_json()).map_err(|error| {
        Failure::new(format!("written IR is refused: {}", form_of(&error.to_string())), error)
    })?;
    require_same("the IR changes on its way through JSON", module, &read)
}

fn interpreter(program: &Program) -> Result<Verdict, Failure> {
    let Ok(compiled) = compiler_with(program).snapshot().monomorphize(program.root()) else {
        return Ok(Verdict::Refused(Vec::new()));
    };
    match catalyst_interp::run(&compiled.module, &mut io::sink(), &mut io::sink()) {
        Err(error @ RunError::Invalid(_)) => {
            Err(Failure::new("the interpreter refuses compiled IR", error))
        }
        _ => Ok(Verdict::Accepted),
    }
}

fn reader(json: &str) -> Result<Verdict, Failure> {
    match Module::from_json(json) {
        Ok(module) => {
            judge_module(&module)?;
            // This back end may refuse any module, but may panic on none that verifies.
            _ = catalyst_aleo::compile(&module);
            Ok(Verdict::Accepted)
        }
        Err(ReadError::Invalid(error)) => Ok(Verdict::Refused(vec![form_of(error.problem())])),
        Err(error) => Ok(Verdict::Refused(vec![form_of(&error.to_string())])),
    }
}
