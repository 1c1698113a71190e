//! Printing diagnostics.

use std::{
    io::{BufWriter, Write},
    path::Path,
};

use anstream::{AutoStream, ColorChoice, stream::RawStream};
use catalyst::{Diagnostic, RenderStyle, Severity, Snapshot};
use clap::ValueEnum;

use crate::{disk, failure::Failure, json::JsonDiagnostic};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum DiagnosticFormat {
    /// With the source that each points at
    Human,
    /// One line each
    Short,
    /// One JSON object a line
    Json,
}

/// Shows paths from the working folder.
pub(crate) fn plain_style() -> RenderStyle {
    disk::canonical(Path::new("."))
        .map_or_else(|_| RenderStyle::new(), |folder| RenderStyle::new().relative_to(&folder))
}

pub(crate) fn print_diagnostics(
    snapshot: &Snapshot,
    diagnostics: &[Diagnostic],
    format: DiagnosticFormat,
    stream: impl RawStream,
) -> Result<(), Failure> {
    let style = plain_style().colored(AutoStream::choice(&stream) != ColorChoice::Never);
    let mut out = BufWriter::new(stream);
    for diagnostic in diagnostics {
        let Diagnostic { code, severity, message, location, .. } = diagnostic;
        match format {
            DiagnosticFormat::Human => writeln!(out, "{}\n", snapshot.render(diagnostic, &style)?)?,
            DiagnosticFormat::Short => {
                let path = style.path(&location.file);
                let start = location.start;
                writeln!(
                    out,
                    "{path}:{}:{}: {}[{code}]: {message}",
                    start.line,
                    start.column,
                    severity.name()
                )?;
            }
            DiagnosticFormat::Json => {
                serde_json::to_writer(&mut out, &JsonDiagnostic::new(diagnostic, &style))
                    .map_err(std::io::Error::from)?;
                writeln!(out)?;
            }
        }
    }
    if let (DiagnosticFormat::Human, [first, ..]) = (format, diagnostics) {
        let code =
            diagnostics.iter().find(|diagnostic| diagnostic.is_error()).unwrap_or(first).code;
        writeln!(
            out,
            "{} For more about a code, run `catalyst explain {code}`.",
            summary(diagnostics)
        )?;
    }
    Ok(out.flush()?)
}

fn summary(diagnostics: &[Diagnostic]) -> String {
    let count =
        |severity| diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count();
    let nouns = [
        (Severity::Error, "error"),
        (Severity::Warning, "warning"),
        (Severity::Info, "suggestion"),
    ];
    let counts = nouns
        .into_iter()
        .map(|(severity, noun)| (count(severity), noun))
        .filter(|&(count, _)| count > 0);
    let parts: Vec<String> = counts
        .map(|(count, noun)| format!("{count} {noun}{}", if count == 1 { "" } else { "s" }))
        .collect();
    match &parts[..] {
        [first, second, third] => format!("Found {first}, {second} and {third}."),
        _ => format!("Found {}.", parts.join(" and ")),
    }
}
