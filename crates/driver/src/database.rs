//! The salsa database behind a compiler and its snapshots.

use std::{
    num::NonZeroUsize,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use catalyst_hir::{Files, Settings};
use catalyst_ir::Target;
use catalyst_ty::{Term, evaluation::Outcome};
use salsa::Durability;

use crate::{Options, progress::Observer};

#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: salsa::Storage<Database>,
    files: Arc<Files>,
    pub(crate) is_for_aleo: bool,
    pub(crate) threads: Option<NonZeroUsize>,
    pub(crate) observer: Option<Arc<Observer>>,
    /// Shared by a snapshot and the threads that work for it.
    pub(crate) is_cancelled: Arc<AtomicBool>,
    evaluations: catalyst_comptime::Nesting,
}

impl Database {
    /// With [`Durability::NEVER_CHANGE`], salsa need not record what anything depends on.
    pub(crate) fn new(
        options: Options,
        durability: Durability,
        storage: salsa::Storage<Database>,
    ) -> Database {
        let db = Database {
            storage,
            files: Arc::new(Files::new(options.loader, durability)),
            is_for_aleo: options.is_for_aleo,
            threads: options.threads,
            observer: options.observer,
            is_cancelled: Arc::default(),
            evaluations: Default::default(),
        };
        Settings::install(&db, options.root.into(), pointer_bits(options.target));
        db
    }

    /// A database of the same files and settings that has worked nothing out yet.
    pub(crate) fn renewed(&self) -> Database {
        let files = Arc::new(Files::new(self.files.loader(), Durability::LOW));
        let db = Database {
            storage: salsa::Storage::default(),
            files,
            is_for_aleo: self.is_for_aleo,
            threads: self.threads,
            observer: self.observer.clone(),
            is_cancelled: Arc::default(),
            evaluations: Default::default(),
        };
        let settings = Settings::get(self);
        Settings::install(&db, settings.root(self).clone(), settings.pointer_bits(self));
        db.files.copy_from(&db, self);
        db
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::SeqCst)
    }
}

pub(crate) fn pointer_bits(target: Target) -> u32 {
    target.word().bits.into()
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl catalyst_hir::Db for Database {
    fn files(&self) -> &Files {
        &self.files
    }
}

#[salsa::db]
impl catalyst_ty::Db for Database {
    fn run<'db>(&'db self, job: Term<'db>) -> &'db Outcome<'db> {
        catalyst_comptime::run(self, &self.evaluations, job)
    }
}
