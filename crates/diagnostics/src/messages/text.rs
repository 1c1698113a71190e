//! Problems with a file's bytes and its syntax.

use catalyst_hir::{Content, File, MAX_FILE_BYTES, ManifestError, manifest_errors, parse};
use catalyst_syntax::{
    Columns, EncodingError, Lines, SyntaxError, SyntaxErrorKind, TextRange, TextSize,
};
use catalyst_ty::Db;

use super::{
    editing::{Change, fix},
    locate,
};
use crate::{Code, Diagnostic, Label, Location, Position};

/// The title of the fix for a foreign spelling, whose message has given the spelling.
pub(super) const RESPELL: &str = "write it this way";

pub(super) const IMPORT_PREVIEW: &str = "import `preview`";

pub fn text_diagnostics(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    match unreadable(db, file) {
        Some(error) => vec![error],
        None if !catalyst_hir::item_tree(db, file).has_syntax_errors => Vec::new(),
        None => {
            parse(db, file).errors().iter().map(|error| syntax_error(db, file, error)).collect()
        }
    }
}

pub fn manifest_diagnostics(db: &dyn Db, manifest: File) -> Vec<Diagnostic> {
    if let Some(reason) = manifest.content(db).read_error() {
        let message = format!("cannot read this manifest: {reason}");
        return vec![Diagnostic::new(
            Code::InvalidManifest,
            locate(db, manifest, TextRange::default()),
            message,
        )];
    }
    let describe = |error: &ManifestError| {
        let diagnostic = Diagnostic::new(
            Code::InvalidManifest,
            locate(db, manifest, error.range),
            error.message.clone(),
        );
        error.help.iter().fold(diagnostic, Diagnostic::help)
    };
    unreadable(db, manifest)
        .into_iter()
        .chain(manifest_errors(db, manifest).iter().map(describe))
        .collect()
}

/// The error of a file whose bytes are not text.
fn unreadable(db: &dyn Db, file: File) -> Option<Diagnostic> {
    match file.content(db) {
        Content::Undecodable(error) => Some(undecodable(db, file, error)),
        Content::TooLarge => {
            let message = format!("this file is larger than {} MiB", MAX_FILE_BYTES >> 20);
            let error = Diagnostic::new(
                Code::LimitExceeded,
                locate(db, file, TextRange::default()),
                message,
            );
            Some(error.help("split it into files that import each other"))
        }
        Content::Text(_) | Content::Missing(_) | Content::Unreadable(_) | Content::Link(_) => None,
    }
}

fn syntax_error(db: &dyn Db, file: File, error: &SyntaxError) -> Diagnostic {
    let (code, title) = match error.kind {
        SyntaxErrorKind::Malformed => (Code::Syntax, RESPELL),
        SyntaxErrorKind::LimitExceeded => (Code::LimitExceeded, RESPELL),
        SyntaxErrorKind::NotInV1 => (Code::NotInV1, IMPORT_PREVIEW),
    };
    let further = (error.further.iter()).map(|(range, message)| Label {
        location: locate(db, file, *range),
        message: message.clone(),
    });
    let changes = error.edits.iter().map(|edit| Change { file, edit: edit.clone() });
    let diagnostic = Diagnostic::new(code, locate(db, file, error.range), error.message.clone());
    Diagnostic { help: error.help.iter().map(|&help| help.into()).collect(), ..diagnostic }
        .related(further)
        .offer(fix(db, title, changes))
}

fn undecodable(db: &dyn Db, file: File, error: &EncodingError) -> Diagnostic {
    let place = Lines::new(&error.valid_prefix)
        .locate(TextSize::of(&error.valid_prefix), Columns::Characters);
    let start = Position { line: place.line + 1, column: place.column + 1 };
    let offset = error.valid_prefix.len();
    let location =
        Location { file: file.path(db).clone(), bytes: offset..offset, start, end: start };
    Diagnostic::new(
        Code::InvalidEncoding,
        location,
        format!("line {} cannot be read: {}", start.line, error.fault),
    )
    .help("save the file as UTF-8")
}
