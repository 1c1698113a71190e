//! The inputs: files and settings.

use std::sync::{
    Arc, Mutex, MutexGuard, PoisonError,
    atomic::{AtomicBool, Ordering},
};

use catalyst_syntax::{EncodingError, Lines};
use rustc_hash::FxHashMap;
use salsa::Durability;

use crate::{Db, library::Library, trees::RecentTrees};

pub const MAX_FILE_BYTES: usize = 64 << 20;

/// A path and what is there. A path that was asked for has a `File` even if nothing is there, so
/// that whoever asked hears when something appears.
#[salsa::input(debug)]
pub struct File {
    pub path: Arc<str>,
    pub content: Content,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    Text(Arc<str>),
    Undecodable(EncodingError),
    TooLarge,
    /// Why there is nothing to read.
    Missing(Arc<str>),
    /// Why what is there cannot be read.
    Unreadable(Arc<str>),
    /// Another spelling of this file.
    Link(File),
}

impl Content {
    pub fn from_bytes(bytes: Vec<u8>) -> Content {
        if bytes.len() > MAX_FILE_BYTES {
            return Content::TooLarge;
        }
        catalyst_syntax::decode(bytes)
            .map_or_else(Content::Undecodable, |text| Content::Text(text.into()))
    }

    /// Why no bytes could be had, if none could.
    pub fn read_error(&self) -> Option<&Arc<str>> {
        match self {
            Content::Missing(reason) | Content::Unreadable(reason) => Some(reason),
            Content::Text(_) | Content::Undecodable(_) | Content::TooLarge | Content::Link(_) => {
                None
            }
        }
    }

    pub fn absent() -> Content {
        Content::Missing("there is no such file".into())
    }
}

#[salsa::input(singleton)]
pub struct Settings {
    /// The folder that paths in symbols and type ids are relative to.
    pub root: Arc<str>,
    #[returns(copy)]
    pub pointer_bits: u32,
}

impl Settings {
    pub fn install(db: &dyn Db, root: Arc<str>, pointer_bits: u32) {
        let _ = Settings::builder(root, pointer_bits)
            .durability(db.files().durability.max(Durability::HIGH))
            .new(db);
    }
}

/// What a [`Loader`] found at a path.
pub enum Loaded {
    Bytes(Vec<u8>),
    /// The file's true path is this one.
    Link(String),
    Missing(String),
    Unreadable(String),
}

/// Supplies each file the first time that it is asked for.
pub type Loader = dyn Fn(&str) -> Loaded + Send + Sync;

/// The one [`File`] of each path.
pub struct Files {
    by_path: Mutex<FxHashMap<Arc<str>, File>>,
    pub(crate) library: Library,
    loader: Option<Arc<Loader>>,
    durability: Durability,
    /// The most top-level declarations other than functions and conformances that each file has
    /// had, and their sum.
    definitions: Mutex<(FxHashMap<File, usize>, usize)>,
    has_met_cycle: AtomicBool,
    pub(crate) trees: RecentTrees,
}

impl Files {
    pub fn new(loader: Option<Arc<Loader>>, durability: Durability) -> Files {
        Files {
            by_path: Mutex::default(),
            library: Library::default(),
            loader,
            durability,
            definitions: Mutex::default(),
            has_met_cycle: AtomicBool::new(false),
            trees: RecentTrees::default(),
        }
    }

    fn table(&self) -> MutexGuard<'_, FxHashMap<Arc<str>, File>> {
        self.by_path.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn note_definitions(&self, file: File, count: usize) {
        let (by_file, total) =
            &mut *self.definitions.lock().unwrap_or_else(PoisonError::into_inner);
        let most = by_file.entry(file).or_default();
        *total += count.saturating_sub(*most);
        *most = count.max(*most);
    }

    /// A bound on how long a chain of definitions salsa may have to validate.
    pub fn revalidated_definitions(&self) -> usize {
        let (_, total) = *self.definitions.lock().unwrap_or_else(PoisonError::into_inner);
        if self.can_change() { total } else { 0 }
    }

    pub(crate) fn can_change(&self) -> bool {
        self.durability != Durability::NEVER_CHANGE
    }

    pub fn note_cycle(&self) {
        self.has_met_cycle.store(true, Ordering::Relaxed);
    }

    /// Whether any query has been on a cycle.
    pub fn has_met_cycle(&self) -> bool {
        self.has_met_cycle.load(Ordering::Relaxed)
    }

    /// What the loader has at a normalized path now.
    pub fn load(&self, db: &dyn Db, path: &str) -> Content {
        match self.loader.as_ref().map(|loader| loader(path)) {
            Some(Loaded::Link(target)) => {
                Content::Link(self.get_or_create(db, &target, || self.load_target(&target)))
            }
            other => Self::content_of(other),
        }
    }

    fn load_target(&self, path: &str) -> Content {
        Self::content_of(self.loader.as_ref().map(|loader| loader(path)))
    }

    fn content_of(loaded: Option<Loaded>) -> Content {
        match loaded {
            Some(Loaded::Bytes(bytes)) => Content::from_bytes(bytes),
            Some(Loaded::Missing(reason)) => Content::Missing(reason.into()),
            Some(Loaded::Unreadable(reason)) => Content::Unreadable(reason.into()),
            Some(Loaded::Link(_)) => Content::Missing("it is a link to another link".into()),
            None => Content::absent(),
        }
    }

    /// The file at a normalized path.
    pub fn get(&self, db: &dyn Db, path: &str) -> File {
        self.get_or_create(db, path, || self.load(db, path))
    }

    /// The file at a normalized path, if anything has asked for it.
    pub fn known(&self, path: &str) -> Option<File> {
        self.table().get(path).copied()
    }

    pub fn get_or_create(
        &self,
        db: &dyn Db,
        path: &str,
        content: impl FnOnce() -> Content,
    ) -> File {
        if let Some(file) = self.known(path) {
            return file;
        }
        // Loading happens outside the lock. If two threads race, the first file stands.
        let path = Arc::<str>::from(path);
        let content = content();
        let builder = File::builder(path.clone(), content).durability(self.durability);
        *self
            .table()
            .entry(path)
            .or_insert_with(|| builder.path_durability(Durability::NEVER_CHANGE).new(db))
    }

    pub fn loader(&self) -> Option<Arc<Loader>> {
        self.loader.clone()
    }

    /// Takes over every file of another database.
    pub fn copy_from(&self, db: &dyn Db, old: &dyn Db) {
        let copy = |file: File, content| self.get_or_create(db, file.path(old), || content);
        let files: Vec<File> = old.files().table().values().copied().collect();
        for file in files {
            copy(
                file,
                match *file.content(old) {
                    Content::Link(target) if matches!(target.content(old), Content::Link(_)) => {
                        Content::absent()
                    }
                    Content::Link(target) => {
                        Content::Link(copy(target, target.content(old).clone()))
                    }
                    ref other => other.clone(),
                },
            );
        }
    }
}

impl File {
    /// The source, which is empty if there is none to be had.
    pub fn text(self, db: &dyn Db) -> &str {
        match self.content(db) {
            Content::Text(text) => text,
            _ => "",
        }
    }

    /// The file that this is a spelling of.
    pub fn followed(self, db: &dyn Db) -> File {
        match self.content(db) {
            Content::Link(target) => *target,
            _ => self,
        }
    }
}

/// The line starts of a file.
#[salsa::tracked]
pub fn lines(db: &dyn Db, file: File) -> Lines {
    Lines::new(file.text(db))
}
