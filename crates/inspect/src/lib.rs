//! What dispatch costs: layouts, surfaces, vtables, implementers and instances, as plain data.
//!
//! The crate `catalyst` offers these questions as methods of its `Snapshot`, and documents them.

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)
)]

mod causes;
mod constraint;
mod implementers;
mod impls;
mod layout;
mod naming;
mod probe;
mod slots;
mod statistics;

use catalyst_diagnostics::{Diagnostic, Location, messages};
use catalyst_driver::{Database, Error, pipeline};
use catalyst_hir::{File, Item, Site, imported_files, reachable_files};
use catalyst_mono::{file_roots, inspect::Reached};
use catalyst_ty::{Db, Term, term::TermPrinter};

pub use self::{
    causes::{Causes, Declared, Step, StepKind, why},
    constraint::{Activity, Constraint, Operation, Unsafety, VTableLayout, VTableWord},
    implementers::Implementer,
    impls::{ChosenImpl, FunctionSource},
    layout::{Layout, LayoutKind, Part},
    probe::{Inspection, inspect},
    slots::FilledSlot,
    statistics::{GenericFunction, Instance, Statistics, statistics},
};

/// A file without errors, and all that it imports.
struct Inspector<'db> {
    db: &'db dyn Db,
    file: File,
    /// The file, then those that it loads, directly or not, then the prelude.
    files: Vec<File>,
    printer: TermPrinter<'db>,
}

impl<'db> Inspector<'db> {
    fn new(db: &'db Database, file: File) -> Result<Inspector<'db>, Error> {
        let diagnostics = pipeline::check(db, &[file]);
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(Error::Invalid(diagnostics));
        }
        let mut files = reachable_files(db, &[file], |_| {});
        let printer = TermPrinter::for_source(db, files.iter().copied());
        add_library_files(db, &mut files);
        files.push(file.prelude(db));
        Ok(Inspector { db, file, files, printer })
    }

    fn spell(&self, term: Term<'db>) -> String {
        self.printer.spell(term)
    }

    fn locate(&self, site: Site<'db>) -> Location {
        messages::locate(self.db, site.item.file(self.db), site.range(self.db))
    }

    fn locate_name(&self, item: Item<'db>) -> Location {
        self.locate(item.name_site(self.db))
    }

    /// All that the IR of the file holds.
    fn reached(&self) -> Vec<Reached<'db>> {
        catalyst_mono::inspect::reach(
            self.db,
            &file_roots(self.db, self.file).unwrap_or_default().functions,
        )
    }
}

/// Adds the files of `std` and `preview` that these files load, directly or not.
fn add_library_files(db: &dyn Db, files: &mut Vec<File>) {
    let first_added = files.len();
    let mut next = 0;
    while let Some(&file) = files.get(next) {
        for &loaded in imported_files(db, file) {
            if loaded.is_library(db) && !files[first_added..].contains(&loaded) {
                files.push(loaded);
            }
        }
        next += 1;
    }
}
