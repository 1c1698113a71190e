//! A compiler that notes which queries run.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex},
};

use salsa::{Database as _, EventKind, IngredientIndex};

use crate::{AnalysisHost, Options};

/// The queries that have run, in order.
pub(super) type Log = Arc<Mutex<Vec<IngredientIndex>>>;

/// How often each query has run.
pub(super) struct Counts(BTreeMap<String, usize>);

pub(super) fn logging_host() -> (AnalysisHost, Log) {
    let log = Log::default();
    let sink = log.clone();
    let storage = salsa::Storage::new(Some(Box::new(move |event| {
        if let EventKind::WillExecute { database_key } = event.kind {
            sink.lock().unwrap().push(database_key.ingredient_index());
        }
    })));
    (AnalysisHost::with_storage(Options::new(), storage), log)
}

impl Counts {
    pub(super) fn of(host: &AnalysisHost, log: &Log) -> Counts {
        let mut counts = BTreeMap::new();
        for &ingredient in log.lock().unwrap().iter() {
            *counts.entry(host.db.ingredient_debug_name(ingredient).into_owned()).or_default() += 1;
        }
        Counts(counts)
    }

    /// What runs to compile the first file again, once `old` is replaced by `new` in the file
    /// `edited`.
    pub(super) fn after_edit(files: &[(&str, &str)], edited: &str, old: &str, new: &str) -> Counts {
        let (mut host, log) = logging_host();
        files.iter().for_each(|(path, text)| host.set_file(path, *text));
        host.snapshot().monomorphize(files[0].0).unwrap();
        log.lock().unwrap().clear();

        let (_, text) = files.iter().find(|(path, _)| *path == edited).unwrap();
        assert!(text.contains(old));
        host.set_file(edited, text.replacen(old, new, 1));
        host.snapshot().monomorphize(files[0].0).unwrap();
        Counts::of(&host, &log)
    }

    pub(super) fn get(&self, query: &str) -> usize {
        self.0.get(query).copied().unwrap_or(0)
    }

    /// How many bodies were inferred, and how many instances were lowered.
    pub(super) fn inferred_and_lowered(&self) -> (usize, usize) {
        (self.get("infer_body") + self.get("infer_dynamic_default"), self.get("lower_function"))
    }

    pub(super) fn summary(&self) -> String {
        self.0
            .iter()
            .map(|(query, count)| format!("{query} {count}"))
            .collect::<Vec<_>>()
            .join(", ")
    }
}
