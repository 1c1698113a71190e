//! The files of a program, as they change.

use catalyst_hir::{Content, Db, Settings, normalize_path};
use catalyst_ir::Target;
use salsa::{Durability, Setter};

use crate::{
    Analysis, Options,
    database::{Database, pointer_bits},
};

/// How many changes a database lasts at least. That of a large program lasts one for each of its
/// definitions.
const CHANGES_PER_DATABASE: usize = 1000;

/// A set of source files, and all that has been worked out about them.
///
/// A change cancels what each [`Analysis`] is doing, then waits until all of them are dropped.
pub struct AnalysisHost {
    pub(crate) db: Database,
    changes_since_renewal: usize,
}

impl Default for AnalysisHost {
    fn default() -> AnalysisHost {
        AnalysisHost::with_options(Options::new())
    }
}

impl AnalysisHost {
    /// A host without files, for a 64-bit target.
    pub fn new() -> AnalysisHost {
        AnalysisHost::default()
    }

    /// A host with these settings.
    pub fn with_options(options: Options) -> AnalysisHost {
        AnalysisHost::with_storage(options, salsa::Storage::default())
    }

    pub(crate) fn with_storage(
        options: Options,
        storage: salsa::Storage<Database>,
    ) -> AnalysisHost {
        AnalysisHost {
            db: Database::new(options, Durability::LOW, storage),
            changes_since_renewal: 0,
        }
    }

    /// Adds a file or replaces its contents, which may be in any encoding that Catalyst accepts.
    pub fn set_file(&mut self, path: &str, contents: impl Into<Vec<u8>>) {
        self.set_content(&normalize_path(path), Content::from_bytes(contents.into()));
    }

    /// Makes a file absent, whatever the loader says.
    pub fn remove_file(&mut self, path: &str) {
        self.set_content(&normalize_path(path), Content::absent());
    }

    /// Forgets what was set or loaded at a path, and asks the loader again.
    pub fn reload_file(&mut self, path: &str) {
        let path = normalize_path(path);
        if self.db.files().known(&path).is_some() {
            self.set_content(&path, self.db.files().load(&self.db, &path));
        }
    }

    fn set_content(&mut self, path: &str, content: Content) {
        let file = self.db.files().get_or_create(&self.db, path, || content.clone());
        // A setter starts a new revision even if nothing changed.
        if *file.content(&self.db) != content {
            file.set_content(&mut self.db).to(content);
            self.renew_if_due();
        }
    }

    /// Starts afresh after a change, for either of two reasons.
    ///
    /// salsa cannot carry a cycle's fallbacks into another revision. It checks each against only
    /// part of its cycle, and takes a query that has left the cycle for unchanged, so errors would
    /// vanish or linger.
    ///
    /// It also stops reclaiming interned values once its oldest one is kept alive by validation
    /// alone, so each edit that brings new types leaves a few kilobytes behind.
    fn renew_if_due(&mut self) {
        self.changes_since_renewal += 1;
        let files = self.db.files();
        if files.has_met_cycle()
            || self.changes_since_renewal
                >= CHANGES_PER_DATABASE.max(files.revalidated_definitions())
        {
            *self = AnalysisHost { db: self.db.renewed(), changes_since_renewal: 0 };
        }
    }

    /// Changes the machine to compile for.
    pub fn set_target(&mut self, target: Target) {
        let settings = Settings::get(&self.db);
        if settings.pointer_bits(&self.db) != pointer_bits(target) {
            settings.set_pointer_bits(&mut self.db).to(pointer_bits(target));
            self.renew_if_due();
        }
    }

    /// The files as they are now. It is cheap, and can be sent to another thread.
    pub fn snapshot(&self) -> Analysis {
        Analysis::of(&self.db)
    }
}
