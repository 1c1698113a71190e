//! What dispatch costs: layouts, surfaces, vtables, implementers and instances, as plain data.
//!
//! The answers come from the queries that make the IR, so they agree with it. Names are spelled as in source.
//!
//! | Question | Answer |
//! |---|---|
//! | [`Snapshot::inspect`](crate::Snapshot::inspect) | an [`Inspection`] of a type or a constraint |
//! | [`Snapshot::statistics`](crate::Snapshot::statistics) | the [`Statistics`] of a program's instances |
//! | [`Snapshot::why`](crate::Snapshot::why) | the [`Causes`] of a function's instances |

mod causes;
mod constraint;
mod implementers;
mod layout;
mod naming;
mod probe;
mod statistics;

use catalyst_hir::{Db, File, Item, Site, reachable_files};
use catalyst_mono::{file_roots, inspect::Reached};
use catalyst_ty::{Term, term::Speller};

pub use self::{
    causes::{Causes, Declared, Step, StepKind},
    constraint::{Activity, Constraint, Operation, Unsafety, VTableLayout, VTableWord},
    implementers::{FilledSlot, Implementer},
    layout::{Layout, LayoutKind, Part},
    probe::Inspection,
    statistics::{GenericFunction, Instance, Statistics},
};
use crate::{Diagnostic, Error, Location, database::Database, pipeline, wording};

/// A file without errors, and all that it imports.
struct Inspector<'db> {
    db: &'db dyn Db,
    file: File,
    /// The file, then those that it imports, directly or not, then the prelude.
    files: Vec<File>,
    speller: Speller<'db>,
}

impl<'db> Inspector<'db> {
    fn new(db: &'db Database, file: File) -> Result<Inspector<'db>, Error> {
        let diagnostics = pipeline::check(db, &[file]);
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(Error::Invalid(diagnostics));
        }
        let mut files = reachable_files(db, &[file], |_| {});
        let speller = Speller::for_source(db, files.iter().copied());
        files.push(file.prelude(db));
        Ok(Inspector { db, file, files, speller })
    }

    fn spell(&self, term: Term<'db>) -> String {
        self.speller.spell(term)
    }

    fn locate(&self, site: Site<'db>) -> Location {
        wording::locate(self.db, site.item.file(self.db), site.range(self.db))
    }

    fn locate_name(&self, item: Item<'db>) -> Location {
        self.locate(item.name_site(self.db))
    }

    /// All that the IR of the file holds.
    fn reached(&self) -> Vec<Reached<'db>> {
        catalyst_mono::inspect::reach(self.db, &file_roots(self.db, self.file).unwrap_or_default().functions)
    }
}

/// Runs the examples of the library's manual.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;
