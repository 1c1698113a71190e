//! The lints: what is valid, but probably not what its author meant.
//!
//! A lint is data here, and `catalyst-diagnostics` words it. A false report is worse than a missed
//! one, so each analysis says nothing where it is unsure. The lints read the typed trees that
//! `check` has made, and only the bodies that could have a lint of ownership or of `undefined` get
//! a graph.

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)
)]

mod callees;
mod dangling;
mod dialect;
mod lint;
mod names;
mod ownership;
mod paths;
mod pointers;
mod survey;
mod undefined;

use catalyst_hir::{File, Item, Name, inner_items, item_tree};
use catalyst_mir::mir;
use catalyst_ty::{
    Db,
    infer::{defining_surface, infer},
};

pub use crate::{
    dialect::is_linted,
    lint::{Case, Lint, LintKind, Route},
};
use crate::{paths::Explorer, survey::Survey};

/// The lints of a file, in no order. Several paths may give the same lint.
pub fn file_lints<'db>(db: &'db dyn Db, file: File) -> Vec<Lint<'db>> {
    if !is_linted(db, file) {
        return Vec::new();
    }
    let items = &item_tree(db, file).top_level;
    let reports: Vec<_> = items.iter().map(|&item| item_report(db, item)).collect();
    let mut lints: Vec<_> = reports.iter().flat_map(|report| &report.lints).cloned().collect();
    names::unused_declarations(db, file, reports.iter().flat_map(|it| &it.mentions), &mut lints);
    lints
}

/// Lints a top-level declaration ahead of [`file_lints`], which another thread may do.
pub fn prepare_lints<'db>(db: &'db dyn Db, item: Item<'db>) {
    item_report(db, item);
}

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
struct ItemReport<'db> {
    lints: Box<[Lint<'db>]>,
    /// The names that it takes from its file's scope, but for its own.
    mentions: Box<[Name]>,
}

#[salsa::tracked]
fn item_report<'db>(db: &'db dyn Db, top_level: Item<'db>) -> ItemReport<'db> {
    let mut lints = Vec::new();
    let mut mentions = Vec::new();
    for &item in [top_level].iter().chain(inner_items(db, top_level)) {
        let header = item.header(db);
        let body = item.body(db);
        names::collect_mentions(&header.code, &mut mentions);
        body.inspect(|body| names::collect_mentions(&body.code, &mut mentions));
        if !header.is_broken && body.is_none_or(|body| !body.is_broken) {
            names::lint_header(db, item, &mut lints);
            body.inspect(|body| lint_body(db, top_level, item, body, &mut lints));
        }
    }
    mentions.sort_unstable();
    mentions.dedup();
    let own = top_level.name(db);
    let mentions = mentions.into_iter().filter(|&name| name != own).cloned().collect();
    ItemReport { lints: lints.into(), mentions }
}

fn lint_body<'db>(
    db: &'db dyn Db,
    top_level: Item<'db>,
    function: Item<'db>,
    source: &'db catalyst_hir::Body,
    lints: &mut Vec<Lint<'db>>,
) {
    let surface = defining_surface(db, function);
    let typed = infer(db, function, surface);
    names::lint_bindings(db, top_level, function, source, typed, lints);
    let Some(typed) = typed else { return };
    let survey = Survey::of(db, function, &source.code, typed, lints);
    let Some(body) = survey.needs_graph().then(|| mir(db, function, surface)).flatten() else {
        return;
    };
    let mut explorer = Explorer::new(db, function, &source.code, body);
    if survey.has_owners {
        ownership::lint(&mut explorer, lints);
    }
    if survey.has_undefined {
        undefined::lint(&mut explorer, lints);
    }
    if survey.may_dangle {
        dangling::lint(&mut explorer, lints);
    }
}
