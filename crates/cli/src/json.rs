//! Diagnostics as JSON. Fields are only ever added.

use catalyst::{Diagnostic, Fix, Location, RenderStyle};
use serde::Serialize;

#[derive(Serialize)]
pub(crate) struct JsonDiagnostic<'a> {
    code: &'static str,
    severity: &'static str,
    message: &'a str,
    #[serde(flatten)]
    location: JsonLocation,
    label: Option<&'a str>,
    related: Vec<JsonLabel<'a>>,
    notes: &'a [String],
    help: &'a [String],
    fixes: Vec<JsonFix<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    reasons: Vec<JsonReason<'a>>,
}

#[derive(Serialize)]
struct JsonLocation {
    file: String,
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
    offset: usize,
    end_offset: usize,
}

#[derive(Serialize)]
struct JsonLabel<'a> {
    message: &'a str,
    #[serde(flatten)]
    location: JsonLocation,
}

#[derive(Serialize)]
struct JsonFix<'a> {
    title: &'a str,
    edits: Vec<JsonEdit<'a>>,
}

#[derive(Serialize)]
struct JsonEdit<'a> {
    #[serde(flatten)]
    location: JsonLocation,
    replacement: &'a str,
}

#[derive(Serialize)]
struct JsonReason<'a> {
    operation: Option<&'a str>,
    rule: &'static str,
}

impl JsonLocation {
    fn new(
        Location { file, bytes, start, end, .. }: &Location,
        style: &RenderStyle,
    ) -> JsonLocation {
        JsonLocation {
            file: style.path(file),
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
            offset: bytes.start,
            end_offset: bytes.end,
        }
    }
}

impl<'a> JsonFix<'a> {
    fn new(fix: &'a Fix, style: &RenderStyle) -> JsonFix<'a> {
        let edits = (fix.edits.iter()).map(|edit| JsonEdit {
            location: JsonLocation::new(&edit.location, style),
            replacement: &edit.replacement,
        });
        JsonFix { title: &fix.title, edits: edits.collect() }
    }
}

impl<'a> JsonDiagnostic<'a> {
    pub(crate) fn new(diagnostic: &'a Diagnostic, style: &RenderStyle) -> JsonDiagnostic<'a> {
        let related = diagnostic.related.iter().map(|it| JsonLabel {
            message: &it.message,
            location: JsonLocation::new(&it.location, style),
        });
        let reasons = diagnostic
            .reasons
            .iter()
            .map(|it| JsonReason { operation: it.operation.as_deref(), rule: it.rule });
        JsonDiagnostic {
            code: diagnostic.code.name(),
            severity: diagnostic.severity.name(),
            message: &diagnostic.message,
            location: JsonLocation::new(&diagnostic.location, style),
            label: diagnostic.label.as_deref(),
            related: related.collect(),
            notes: &diagnostic.notes,
            help: &diagnostic.help,
            fixes: diagnostic.fixes.iter().map(|fix| JsonFix::new(fix, style)).collect(),
            reasons: reasons.collect(),
        }
    }
}
