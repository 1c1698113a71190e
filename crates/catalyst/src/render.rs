//! Diagnostics as text for a terminal.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use catalyst_hir::{Db, PRELUDE_PATH, lines, relative_path};

use crate::{Diagnostic, Location, Severity, database::Database};

/// How far apart two places may be and still be shown in one excerpt. Each excerpt is read whole.
const LINES_PER_EXCERPT: u32 = 300;
/// A place of more lines than this is marked on its first line only.
const LINES_PER_MARK: u32 = 3;

/// How [`Snapshot::render`](crate::Snapshot::render) shows a diagnostic.
#[derive(Clone, Debug, Default)]
pub struct RenderStyle {
    is_colored: bool,
    folder: Option<String>,
}

impl RenderStyle {
    /// Plain text, with paths as they are.
    pub fn new() -> RenderStyle {
        RenderStyle::default()
    }

    /// Whether to use ANSI colours.
    #[must_use]
    pub fn colored(self, is_colored: bool) -> RenderStyle {
        RenderStyle { is_colored, ..self }
    }

    /// Shows the paths beneath this folder relative to it.
    #[must_use]
    pub fn relative_to(self, folder: &str) -> RenderStyle {
        RenderStyle { folder: Some(catalyst_hir::normalize_path(folder)), ..self }
    }

    /// A path as this style shows it.
    pub fn path(&self, path: &str) -> String {
        let relative = self.folder.as_ref().map(|folder| relative_path(folder, path));
        relative.filter(|relative| !relative.starts_with("../")).unwrap_or_else(|| path.into())
    }
}

struct Mark<'a> {
    kind: AnnotationKind,
    location: &'a Location,
    message: Option<&'a str>,
}

pub(crate) fn render(db: &Database, diagnostic: &Diagnostic, style: &RenderStyle) -> String {
    let level = if diagnostic.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let mut group = Group::with_title(level.primary_title(&diagnostic.message).id(diagnostic.code.name()));

    let primary =
        Mark { kind: AnnotationKind::Primary, location: &diagnostic.location, message: diagnostic.label.as_deref() };
    let mut excerpts = vec![vec![primary]];
    for label in &diagnostic.related {
        let mark = Mark { kind: AnnotationKind::Context, location: &label.location, message: Some(&label.message) };
        let is_near = |first: &Location| {
            first.file == label.location.file
                && first.start.line.abs_diff(label.location.start.line) <= LINES_PER_EXCERPT
        };
        match excerpts.iter_mut().find(|marks| is_near(marks[0].location)) {
            Some(marks) => marks.push(mark),
            None => excerpts.push(vec![mark]),
        }
    }
    for marks in &excerpts {
        let (first, path) = (marks[0].location, style.path(&marks[0].location.file));
        group = match excerpt(db, marks) {
            Some(snippet) => group.element(snippet.path(path)),
            None => group
                .element(Origin::path(path).line(first.start.line as usize).char_column(first.start.column as usize)),
        };
    }
    let notes = diagnostic.notes.iter().map(|note| Level::NOTE.message(note));
    group = group.elements(notes.chain(diagnostic.help.iter().map(|help| Level::HELP.message(help))));
    if style.is_colored { Renderer::styled() } else { Renderer::plain() }.render(&[group])
}

/// The lines that some marks of one file are on, unless the file has no such text.
fn excerpt<'a>(db: &Database, marks: &[Mark<'a>]) -> Option<Snippet<'a, annotate_snippets::Annotation<'a>>> {
    let path = &marks[0].location.file;
    let file = if &**path == PRELUDE_PATH { db.files().prelude(db) } else { db.files().known(path)? };
    let (text, lines) = (Some(file.text(db)).filter(|text| !text.is_empty())?, lines(db, file));
    let line = |number: u32| lines.line(number.checked_sub(1)?).map(Range::<usize>::from);
    let extent = |location: &Location| {
        let is_long = location.end.line.saturating_sub(location.start.line) >= LINES_PER_MARK;
        let last = line(if is_long { location.start.line } else { location.end.line })?;
        let content_end = last.start + text[last.clone()].trim_end().len();
        let bytes =
            location.bytes.start..if is_long { content_end.max(location.bytes.start) } else { location.bytes.end };
        text.get(bytes.clone()).map(|_| (bytes, last.end))
    };
    let extents: Vec<_> = marks.iter().map(|mark| extent(mark.location)).collect::<Option<_>>()?;
    let first_line = marks.iter().map(|mark| mark.location.start.line).min()?;
    let shown = line(first_line)?.start..extents.iter().map(|(_, line_end)| *line_end).max()?;
    // Neither replacement moves an offset.
    let source = text.get(shown.clone())?.replace("\r\n", " \n").replace('\r', "\n");
    let annotations = marks.iter().zip(extents).map(|(mark, (bytes, _))| {
        mark.kind
            .span(bytes.start.saturating_sub(shown.start)..bytes.end.saturating_sub(shown.start))
            .label(mark.message)
    });
    Some(Snippet::source(source).line_start(first_line as usize).annotations(annotations))
}
