//! The workspace's files, and noticing when what was read has changed.
//!
//! Many clients watch no files, and none watches an import outside the workspace. So the server
//! keeps a stamp of each file that it read and each folder that it listed, and compares them now
//! and then.

use std::{
    fs, io,
    sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc::Sender},
    thread,
    time::{Duration, Instant, SystemTime},
};

use catalyst::{Error, MANIFEST_NAME, SOURCE_EXTENSIONS};
use rustc_hash::FxHashMap;

use crate::{
    server::Event,
    uri::{Folder, canonical},
};

const POLL_INTERVAL: Duration = Duration::from_secs(1);
/// In a vast workspace, polling rests this many times as long as it works.
const POLL_REST: u32 = 100;

/// The patterns of the files that the compiler reads, for a client to watch.
pub(crate) fn input_globs() -> impl Iterator<Item = String> {
    let sources = SOURCE_EXTENSIONS.iter().map(|extension| format!("**/*.{extension}"));
    sources.chain([format!("**/{MANIFEST_NAME}")])
}

fn is_source(path: &str) -> bool {
    path.rsplit_once('.').is_some_and(|(_, extension)| SOURCE_EXTENSIONS.contains(&extension))
}

type Stamp = Option<(Option<SystemTime>, u64)>;

fn stamp(path: &str) -> Stamp {
    fs::metadata(path).ok().map(|metadata| (metadata.modified().ok(), metadata.len()))
}

#[derive(Default)]
pub(crate) struct Disk(Mutex<Known>);

#[derive(Default)]
struct Known {
    files: FxHashMap<String, Stamp>,
    listing: Option<Arc<Listing>>,
    /// How often the listing was dropped. A walk that this overtook is not kept.
    listings_dropped: u64,
}

pub(crate) struct Listing {
    pub(crate) files: Vec<String>,
    folders: Vec<(String, Stamp)>,
}

impl Disk {
    fn known(&self) -> MutexGuard<'_, Known> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// To be called before a file is read, so that a write during the read shows later.
    pub(crate) fn will_read(&self, path: &str) {
        let stamp = stamp(path);
        self.known().files.insert(path.into(), stamp);
    }

    /// Stops following a file, as its buffer now counts.
    pub(crate) fn forget(&self, path: &str) {
        self.known().files.remove(path);
    }

    pub(crate) fn drop_listing(&self) {
        let mut known = self.known();
        known.listing = None;
        known.listings_dropped += 1;
    }

    /// The source files beneath the folders, but for hidden and git-ignored ones.
    pub(crate) fn listing(
        &self,
        roots: &[Folder],
        is_unwanted: impl Fn() -> bool,
    ) -> Result<Arc<Listing>, Error> {
        let dropped_before = match &*self.known() {
            Known { listing: Some(listing), .. } => return Ok(listing.clone()),
            known => known.listings_dropped,
        };
        let mut files = Vec::new();
        let mut folders = Vec::new();
        for entry in roots
            .iter()
            .flat_map(|root| ignore::WalkBuilder::new(&root.path).parents(false).build())
            .flatten()
        {
            if is_unwanted() {
                return Err(Error::Cancelled);
            }
            match entry.path().to_str() {
                Some(path) if entry.file_type().is_some_and(|it| it.is_dir()) => {
                    folders.push((path.into(), stamp(path)))
                }
                Some(path) if is_source(path) => files.push(canonical(path)),
                _ => {}
            }
        }
        let listing = Arc::new(Listing { files, folders });
        let mut known = self.known();
        if known.listings_dropped == dropped_before {
            known.listing = Some(listing.clone());
        }
        Ok(listing)
    }

    /// What is no longer as it was read, if anything. A change to a folder drops the listing.
    pub(crate) fn changed_files(&self) -> Option<Vec<String>> {
        let (files, listing) = {
            let known = self.known();
            (known.files.clone(), known.listing.clone())
        };
        let is_listing_stale =
            listing.is_some_and(|it| it.folders.iter().any(|(path, then)| stamp(path) != *then));
        if is_listing_stale {
            self.drop_listing();
        }
        let changed: Vec<_> =
            files.into_iter().filter(|(path, then)| stamp(path) != *then).map(|it| it.0).collect();
        (is_listing_stale || !changed.is_empty()).then_some(changed)
    }

    pub(crate) fn poll_in_background(self: &Arc<Disk>, events: Sender<Event>) -> io::Result<()> {
        let disk = Arc::downgrade(self);
        let poll = move || {
            while let Some(disk) = disk.upgrade() {
                let started = Instant::now();
                if let Some(paths) = disk.changed_files() {
                    let _ = events.send(Event::DiskChanged(paths));
                }
                drop(disk);
                thread::sleep(POLL_INTERVAL.max(started.elapsed() * POLL_REST));
            }
        };
        thread::Builder::new().name("disk".into()).spawn(poll).map(drop)
    }
}
