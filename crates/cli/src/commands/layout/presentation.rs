//! What `layout` and `mono` share: asking about a file, and showing tables, places and JSON.

use std::{
    io::{self, BufWriter, Write},
    path::Path,
};

use catalyst::{Error, Location, RenderStyle, Snapshot};
use clap::ValueEnum;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::{
    commands::OUTPUT_BUFFER_BYTES,
    disk,
    failure::Failure,
    program::{Settings, snapshot},
    report::{DiagnosticFormat, plain_style, print_diagnostics},
};

/// A cell that is wider than this sticks out, so that it does not push apart all other rows.
const WIDEST_COLUMN: usize = 64;

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Format {
    /// For people
    Text,
    /// One JSON object
    Json,
}

/// Asks about a file on disk. Its errors go to standard error.
pub(crate) fn ask<T>(
    path: &Path,
    settings: &Settings,
    question: impl FnOnce(&Snapshot, &str) -> Result<T, Error>,
) -> Result<T, Failure> {
    let file = disk::source_file(path)?;
    let snapshot = snapshot(settings.options(), &file);
    match crate::progress::during(|| question(&snapshot, &file)) {
        Err(Error::Invalid(diagnostics)) => {
            print_diagnostics(
                &snapshot,
                &diagnostics,
                DiagnosticFormat::Human,
                io::stderr().lock(),
            )?;
            Err(Failure::Reported)
        }
        answer => Ok(answer?),
    }
}

/// Writes to a file or else to standard output, and gives the status of success.
pub(crate) fn write(
    path: Option<&Path>,
    print: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<u8, Failure> {
    match path {
        Some(path) => disk::write_whole(path, print)?,
        None => {
            let mut out = BufWriter::with_capacity(OUTPUT_BUFFER_BYTES, io::stdout().lock());
            print(&mut out).and_then(|()| out.flush())?;
        }
    }
    Ok(0)
}

pub(crate) fn write_json(out: &mut dyn Write, value: &Value) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

/// Shows paths from the working folder.
pub(crate) struct Presenter(RenderStyle);

impl Presenter {
    pub(crate) fn new() -> Presenter {
        Presenter(plain_style())
    }

    pub(crate) fn path(&self, path: &str) -> String {
        self.0.path(path)
    }

    pub(crate) fn place(&self, location: &Location) -> String {
        format!("{}:{}", self.path(&location.file), location.start.line)
    }

    pub(crate) fn json_place(&self, location: &Location) -> Value {
        json!({ "file": self.path(&location.file), "line": location.start.line, "column": location.start.column })
    }
}

/// "1 byte", "2 bytes".
pub(crate) fn counted(count: impl ToString, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// Rows of cells in aligned columns.
pub(crate) struct Table {
    /// How many of the first columns are aligned to the right.
    numeric_columns: usize,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub(crate) fn new(numeric_columns: usize) -> Table {
        Table { numeric_columns, rows: Vec::new() }
    }

    pub(crate) fn row(&mut self, cells: &[&dyn std::fmt::Display]) {
        self.rows.push(cells.iter().map(ToString::to_string).collect());
    }

    pub(crate) fn lines(&self) -> impl Iterator<Item = String> {
        let mut widths = vec![0; self.rows.iter().map(Vec::len).max().unwrap_or(0)];
        for (column, cell) in self.rows.iter().flat_map(|row| row.iter().enumerate()) {
            widths[column] = widths[column].max(cell.width().min(WIDEST_COLUMN));
        }
        self.rows.iter().map(move |row| {
            let filled = row.iter().zip(&widths).enumerate().filter(|&(_, (_, &width))| width > 0);
            let cells = filled.map(|(column, (cell, &width))| match padding(cell, width) {
                padding if column < self.numeric_columns => padding + cell,
                padding => format!("{cell}{padding}"),
            });
            cells.collect::<Vec<_>>().join("  ").trim_end().into()
        })
    }

    pub(crate) fn write(&self, out: &mut dyn Write, indent: &str) -> io::Result<()> {
        self.lines().try_for_each(|line| writeln!(out, "{indent}{line}"))
    }
}

/// The spaces that make a text this wide on a terminal.
pub(crate) fn padding(text: &str, width: usize) -> String {
    " ".repeat(width.saturating_sub(text.width()))
}
