//! `catalyst lint`.

use std::{io, path::PathBuf};

use catalyst::{Code, Diagnostic, LintLevels, Severity};
use clap::{Args, builder::PossibleValuesParser};

use crate::{
    disk,
    failure::{Failure, HAS_ERRORS},
    program::{Settings, snapshot},
    progress,
    report::{DiagnosticFormat, print_diagnostics},
};

#[derive(Args)]
pub(crate) struct Arguments {
    /// Source files, folders of modules, or other folders to search for `.ct` and `.cat` files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to print diagnostics
    #[arg(long, value_enum, default_value_t = DiagnosticFormat::Human)]
    format: DiagnosticFormat,
    /// Report a lint, such as `unused/import`, or a domain, such as `unused`, as an error
    #[arg(long, value_name = "LINT", value_parser = known_lint(), hide_possible_values = true)]
    deny: Vec<String>,
    /// Report a lint or a domain as a warning
    #[arg(long, value_name = "LINT", value_parser = known_lint(), hide_possible_values = true)]
    warn: Vec<String>,
    /// Do not report a lint or a domain
    #[arg(long, value_name = "LINT", value_parser = known_lint(), hide_possible_values = true)]
    allow: Vec<String>,
    #[command(flatten)]
    settings: Settings,
}

/// With the names as its possible values, clap suggests the nearest one, and shells complete them.
fn known_lint() -> PossibleValuesParser {
    let names = Code::ALL.iter().filter_map(|code| Some([code.lint_domain()?, code.name()]));
    PossibleValuesParser::new(names.flatten().collect::<std::collections::BTreeSet<_>>())
}

impl Arguments {
    /// A lint's own name wins over its domain. Of several flags for one name, the strictest wins.
    fn levels(&self) -> LintLevels {
        let flags = [
            (&self.deny, Some(Severity::Error)),
            (&self.warn, Some(Severity::Warning)),
            (&self.allow, None),
        ];
        let level_of = |name: &str| {
            flags.iter().find(|(names, _)| names.iter().any(|it| it == name)).map(|it| it.1)
        };
        Code::ALL.iter().fold(LintLevels::new(), |levels, &code| {
            match level_of(code.name()).or_else(|| level_of(code.lint_domain()?)) {
                Some(Some(severity)) => levels.set(code, severity),
                Some(None) => levels.allow(code),
                None => levels,
            }
        })
    }
}

pub(crate) fn execute(arguments: &Arguments) -> Result<u8, Failure> {
    let files = disk::source_files(&arguments.paths)?;
    let snapshot = snapshot(arguments.settings.options(), &files[0]);
    let diagnostics = progress::during(|| snapshot.lint(&files, &arguments.levels()))?;
    print_diagnostics(&snapshot, &diagnostics, arguments.format, io::stdout().lock())?;
    Ok(if diagnostics.iter().any(Diagnostic::is_error) { HAS_ERRORS } else { 0 })
}
