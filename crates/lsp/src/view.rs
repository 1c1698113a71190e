//! What a worker sees: the files at one moment, and the way between the protocol's places and the
//! compiler's.

use std::{
    cell::RefCell,
    collections::BTreeMap,
    ops,
    rc::Rc,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use catalyst::{
    Error, Snapshot,
    ide::{Source, is_library_path},
};
use gen_lsp_types::{Location, Position, Range, TextDocumentPositionParams, Uri};
use rustc_hash::FxHashMap;

use crate::{
    capabilities::Client, diagnostics::Reports, disk::Disk, document::Document, uri::Uris,
};

/// All that the main loop knows besides the compiler. It is copied only if it changes while a
/// worker has it.
#[derive(Clone)]
pub(crate) struct State {
    pub(crate) client: Client,
    pub(crate) uris: Uris,
    pub(crate) disk: Arc<Disk>,
    /// By path.
    pub(crate) documents: BTreeMap<String, Document>,
    /// The last check of whole programs.
    pub(crate) programs: Arc<Reports>,
    /// Nothing has changed since that check.
    pub(crate) are_programs_current: bool,
    /// Set when a change is waiting for the workers, for the sake of work that the compiler cannot
    /// cancel.
    pub(crate) is_overtaken: Arc<AtomicBool>,
}

impl State {
    pub(crate) fn uri(&self, path: &str) -> Option<Uri> {
        self.documents
            .get(path)
            .map(|document| document.uri.clone())
            .or_else(|| self.uris.uri(path))
    }

    /// An open file keeps its path, whatever happens to the links that led to it.
    pub(crate) fn path(&self, uri: &Uri) -> String {
        let open = self.documents.iter().find(|(_, document)| document.uri == *uri);
        open.map_or_else(|| self.uris.path(uri), |(path, _)| path.clone())
    }

    /// The open files that are the user's.
    pub(crate) fn open_paths(&self) -> impl Iterator<Item = &String> {
        self.documents.keys().filter(|path| !is_library_path(path))
    }
}

pub(crate) struct View {
    pub(crate) snapshot: Snapshot,
    pub(crate) state: Arc<State>,
    files: RefCell<FxHashMap<String, Rc<File>>>,
}

/// A file, as the client counts in it.
pub(crate) struct File {
    pub(crate) path: String,
    source: Source,
    /// The length of a byte-order mark that the buffer has and the compiler dropped.
    mark: usize,
    client: Client,
}

impl View {
    pub(crate) fn new(snapshot: Snapshot, state: Arc<State>) -> View {
        View { snapshot, state, files: RefCell::default() }
    }

    pub(crate) fn file(&self, path: &str) -> Result<Rc<File>, Error> {
        if let Some(file) = self.files.borrow().get(path) {
            return Ok(file.clone());
        }
        let source = match self.state.documents.get(path).filter(|_| !is_library_path(path)) {
            Some(document) => document.source.clone(),
            None => self.snapshot.source(path)?,
        };
        let mark = source.text().len()
            - source.text().strip_prefix('\u{FEFF}').unwrap_or(source.text()).len();
        let file = Rc::new(File { path: path.into(), source, mark, client: self.state.client });
        self.files.borrow_mut().insert(path.into(), file.clone());
        Ok(file)
    }

    pub(crate) fn file_at(&self, uri: &Uri) -> Result<Rc<File>, Error> {
        self.file(&self.state.path(uri))
    }

    pub(crate) fn cursor(
        &self,
        place: &TextDocumentPositionParams,
    ) -> Result<(Rc<File>, usize), Error> {
        let file = self.file_at(&place.text_document.uri)?;
        let offset = file.offset(place.position);
        Ok((file, offset))
    }

    /// There is none in the compiler's library if no copy of it can be written.
    pub(crate) fn location(
        &self,
        location: &catalyst::Location,
    ) -> Result<Option<Location>, Error> {
        let range = self.file(&location.file)?.range(&location.bytes);
        Ok(self.state.uri(&location.file).map(|uri| Location { uri, range }))
    }

    /// The files of the workspace's folders, and the open ones.
    pub(crate) fn workspace(&self) -> Result<Vec<String>, Error> {
        let state = &self.state;
        let listing = state
            .disk
            .listing(&state.uris.folders, || state.is_overtaken.load(Ordering::Relaxed))?;
        let mut paths: Vec<String> =
            listing.files.iter().chain(state.open_paths()).cloned().collect();
        paths.sort_unstable();
        paths.dedup();
        Ok(paths)
    }
}

impl File {
    pub(crate) fn offset(&self, position: Position) -> usize {
        self.source
            .offset(position.line, position.character, self.client.encoding)
            .saturating_sub(self.mark)
    }

    pub(crate) fn bytes(&self, range: Range) -> ops::Range<usize> {
        self.offset(range.start.min(range.end))..self.offset(range.start.max(range.end))
    }

    pub(crate) fn position(&self, offset: usize) -> Position {
        let (line, character) =
            self.source.line_and_column(offset + self.mark, self.client.encoding);
        Position { line, character }
    }

    pub(crate) fn range(&self, bytes: &ops::Range<usize>) -> Range {
        Range { start: self.position(bytes.start), end: self.position(bytes.end) }
    }
}
