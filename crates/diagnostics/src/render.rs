//! Diagnostics as text for a terminal.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Patch, Renderer, Snippet};
use catalyst_hir::{Db, library_file, lines, relative_path};

use crate::{Diagnostic, Location, Severity};

/// How far apart two places may be and still be shown in one excerpt. Each excerpt is read whole.
const LINES_PER_EXCERPT: u32 = 300;
/// Beyond this, places are named and not shown, or a huge line with many errors would be read once
/// for each.
const BYTES_PER_EXCERPT: usize = 32 * 1024;
/// A place of more lines than this is marked on its first line only.
const LINES_PER_MARK: u32 = 3;

/// How `Snapshot::render` shows a diagnostic.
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

/// Something to show at a place: a label, or a replacement.
struct Mark<'a, T> {
    location: &'a Location,
    content: T,
}

/// A diagnostic with the source that it points at.
pub fn render(db: &dyn Db, diagnostic: &Diagnostic, style: &RenderStyle) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Info => Level::INFO,
    };
    let mut group =
        Group::with_title(level.primary_title(&diagnostic.message).id(diagnostic.code.name()));

    let primary = Mark {
        location: &diagnostic.location,
        content: (AnnotationKind::Primary, diagnostic.label.as_deref()),
    };
    let related = (diagnostic.related.iter()).map(|label| Mark {
        location: &label.location,
        content: (AnnotationKind::Context, Some(&*label.message)),
    });
    for marks in excerpts(std::iter::once(primary).chain(related)) {
        if let Some(Excerpt { snippet, spans, .. }) = excerpt(db, &marks, style, LINES_PER_MARK) {
            let labels = marks
                .iter()
                .zip(spans)
                .map(|(Mark { content: (kind, text), .. }, span)| kind.span(span).label(*text));
            group = group.element(snippet.annotations(labels));
            continue;
        }
        for Mark { location, content: (_, text) } in marks {
            let origin =
                Origin::path(style.path(&location.file)).line(location.start.line as usize);
            group = group.element(origin.char_column(location.start.column as usize));
            group = group.elements(text.map(|text| Level::NOTE.message(text)));
        }
    }
    group = group.elements(diagnostic.notes.iter().map(|note| Level::NOTE.message(note)));

    let mut groups = Vec::new();
    for fix in &diagnostic.fixes {
        let edits = fix
            .edits
            .iter()
            .map(|edit| Mark { location: &edit.location, content: &*edit.replacement });
        let patches = excerpts(edits).into_iter().filter_map(|marks| {
            let Excerpt { source, spans, snippet } = excerpt(db, &marks, style, u32::MAX)?;
            Some(snippet.patches(
                marks.iter().zip(spans).map(|(mark, span)| patch(&source, span, mark.content)),
            ))
        });
        let next = Group::with_title(Level::HELP.primary_title(&fix.title)).elements(patches);
        groups.push(std::mem::replace(&mut group, next));
    }
    groups.push(group.elements(diagnostic.help.iter().map(|help| Level::HELP.message(help))));
    let text =
        if style.is_colored { Renderer::styled() } else { Renderer::plain() }.render(&groups);
    text.lines().map(str::trim_end).collect::<Vec<_>>().join("\n")
}

/// Gathers the marks that are near each other in one file.
fn excerpts<'a, T>(marks: impl Iterator<Item = Mark<'a, T>>) -> Vec<Vec<Mark<'a, T>>> {
    let mut excerpts: Vec<Vec<Mark<'a, T>>> = Vec::new();
    for mark in marks {
        let Location { file, start, .. } = mark.location;
        let is_near = |first: &Location| {
            first.file == *file && first.start.line.abs_diff(start.line) <= LINES_PER_EXCERPT
        };
        match excerpts.iter_mut().rfind(|marks| is_near(marks[0].location)) {
            Some(marks) => marks.push(mark),
            None => excerpts.push(vec![mark]),
        }
    }
    excerpts
}

/// The lines that some marks of one file are on.
struct Excerpt<'a, A> {
    source: String,
    /// Where each mark is in the source.
    spans: Vec<Range<usize>>,
    snippet: Snippet<'a, A>,
}

/// A mark of more than `most_lines` is cut to its first line. There is no excerpt if the file has
/// no such text, or if it is too much to show.
fn excerpt<'a, T, A: Clone>(
    db: &dyn Db,
    marks: &[Mark<'_, T>],
    style: &RenderStyle,
    most_lines: u32,
) -> Option<Excerpt<'a, A>> {
    let path = &marks[0].location.file;
    let file = library_file(db, path).or_else(|| db.files().known(path))?;
    let text = Some(file.text(db)).filter(|text| !text.is_empty())?;
    let lines = lines(db, file);
    let line = |number: u32| lines.line(number.checked_sub(1)?).map(Range::<usize>::from);
    let extent = |location: &Location| {
        let is_long = location.end.line.saturating_sub(location.start.line) >= most_lines;
        let last = line(if is_long { location.start.line } else { location.end.line })?;
        let content_end = last.start + text[last.clone()].trim_end().len();
        let bytes = location.bytes.start..if is_long {
            content_end.max(location.bytes.start)
        } else {
            location.bytes.end
        };
        text.get(bytes.clone()).map(|_| (bytes, last.end))
    };
    let extents: Vec<_> = marks.iter().map(|mark| extent(mark.location)).collect::<Option<_>>()?;
    let first_line = marks.iter().map(|mark| mark.location.start.line).min()?;
    let shown = line(first_line)?.start..extents.iter().map(|(_, line_end)| *line_end).max()?;
    // Neither replacement moves an offset.
    let source = text
        .get(shown.clone())
        .filter(|it| it.len() <= BYTES_PER_EXCERPT)?
        .replace("\r\n", " \n")
        .replace('\r', "\n");
    let spans = extents.iter().map(|(bytes, _)| {
        bytes.start.saturating_sub(shown.start)..bytes.end.saturating_sub(shown.start)
    });
    let snippet =
        Snippet::source(source.clone()).line_start(first_line as usize).path(style.path(path));
    Some(Excerpt { source, spans: spans.collect(), snippet })
}

fn patch<'a>(source: &str, mut span: Range<usize>, replacement: &str) -> Patch<'a> {
    let mut replacement = replacement.replace("\r\n", "\n").replace('\r', "\n");
    // The renderer drops the rest of a line after a replacement that ends in a line feed, so the
    // patch takes it in. The space keeps the renderer from trimming it off again.
    if replacement.ends_with('\n') && !source[..span.start].ends_with('\n') && span.start > 0 {
        let rest = source[span.end..].lines().next().unwrap_or_default();
        replacement.extend([rest, " "]);
        span.end += rest.len();
    }
    Patch::new(span, replacement)
}
