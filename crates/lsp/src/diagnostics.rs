//! Diagnostics, in two steps.
//!
//! After a change, each open file is checked by itself, the edited one first. Once the changes
//! pause, the programs that the open files belong to are checked whole. That adds the errors that
//! need instances, and those of closed files.

use std::{
    collections::BTreeMap,
    hash::BuildHasher,
    sync::Arc,
    time::{Duration, Instant},
};

use catalyst::{Error, LintLevels, ide::is_library_path};
use gen_lsp_types::{
    Diagnostic, DocumentDiagnosticParams, PublishDiagnosticsParams, Uri, WorkspaceDiagnosticParams,
};
use lsp_server::Notification;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde_json::{Value, json};

use crate::{
    capabilities::Client,
    convert,
    requests::Answer,
    server::{Event, Server},
    view::View,
};

/// How long the files must rest before whole programs are checked. It is longer than the gap
/// between two keystrokes.
const PAUSE: Duration = Duration::from_millis(300);

/// The diagnostics of each file that has any, by path.
pub(crate) type Reports = BTreeMap<String, Vec<catalyst::Diagnostic>>;

#[derive(Default)]
pub(crate) struct Reporting {
    open_files_start: Option<Instant>,
    programs_start: Option<Instant>,
    /// The open files still to check by themselves, the next one last.
    queue: Vec<String>,
    /// One of them is with a worker. Whole programs wait for the last.
    is_checking_open_file: bool,
    last_edited: Option<String>,
    /// A change may have touched another file than the one that the client has just edited.
    has_foreign_change: bool,
    /// What the client shows, by path.
    shown: FxHashMap<String, Shown>,
}

#[derive(PartialEq)]
struct Shown {
    uri: Uri,
    version: Option<i32>,
    result_id: String,
}

/// The outcome of a check in the background.
pub(crate) struct Checked {
    revision: u64,
    outcome: Result<Result<Findings, Error>, String>,
}

struct Findings {
    converted: BTreeMap<String, Vec<Diagnostic>>,
    /// Present if whole programs were checked.
    programs: Option<Reports>,
}

impl Reporting {
    pub(crate) fn schedule(&mut self, edited: Option<&str>, client: Client) {
        self.open_files_start = (!client.pulls_diagnostics).then(Instant::now);
        self.schedule_programs();
        self.queue.clear();
        self.is_checking_open_file = false;
        self.has_foreign_change |= edited.is_none();
        self.last_edited = edited.map(Into::into);
    }

    pub(crate) fn schedule_programs(&mut self) {
        self.programs_start = Some(Instant::now() + PAUSE);
    }

    pub(crate) fn next_start(&self) -> Option<Instant> {
        self.open_files_start.or(self.programs_start.filter(|_| !self.is_checking_open_file))
    }

    /// Makes sure that a file gets a report, even one that it has had.
    pub(crate) fn forget(&mut self, path: &str) {
        self.shown.entry(path.into()).and_modify(|shown| shown.result_id.clear());
    }
}

impl Server {
    pub(crate) fn start_check(&mut self) {
        if self.reporting.open_files_start.take().is_some() {
            self.reporting.queue = self.state.open_paths().cloned().collect();
            self.reporting
                .queue
                .sort_by_key(|path| self.reporting.last_edited.as_ref() == Some(path));
            return self.check_next_open_file();
        }
        self.reporting.programs_start = None;
        self.refresh_decorations();
        let (_, view) = self.view();
        let revision = self.revision;
        let report = move |outcome| Event::Checked(Checked { revision, outcome });
        self.program_checker.run(move || check_programs(&view()), report);
    }

    /// One at a time, so that a worker stays free for requests.
    fn check_next_open_file(&mut self) {
        self.reporting.is_checking_open_file = !self.reporting.queue.is_empty();
        let Some(path) = self.reporting.queue.pop() else { return };
        let (_, view) = self.view();
        let revision = self.revision;
        let check = move || {
            let diagnostics = converted_diagnostics(&view(), &path)?;
            Ok(Findings { converted: [(path, diagnostics)].into(), programs: None })
        };
        self.file_workers.run(check, move |outcome| Event::Checked(Checked { revision, outcome }));
    }

    /// A client asks again for the tokens and hints of the file that it edits, but cannot know
    /// about the others.
    fn refresh_decorations(&mut self) {
        let client = self.state.client;
        let open_count = self.state.documents.len();
        if open_count > usize::from(!std::mem::take(&mut self.reporting.has_foreign_change)) {
            if client.refreshes_tokens {
                self.ask("workspace/semanticTokens/refresh", Value::Null);
            }
            if client.refreshes_hints {
                self.ask("workspace/inlayHint/refresh", Value::Null);
            }
        }
    }

    pub(crate) fn on_checked(&mut self, Checked { revision, outcome }: Checked) {
        if revision != self.revision {
            return;
        }
        match outcome {
            Ok(Ok(Findings { converted, programs: Some(programs) })) => {
                self.show_programs(converted, programs)
            }

            Ok(Ok(findings)) => {
                findings.converted.into_iter().for_each(|(path, list)| _ = self.show(path, list))
            }
            // It was waiting for a request that the client cancelled.
            Ok(Err(Error::Cancelled)) => self.reporting.schedule_programs(),
            Ok(Err(error)) => self.log_error(&error.to_string()),
            Err(bug) => self.log_error(&bug),
        }
        self.check_next_open_file();
    }

    fn show_programs(
        &mut self,
        mut converted: BTreeMap<String, Vec<Diagnostic>>,
        programs: Reports,
    ) {
        let state = self.state_mut();
        (state.programs, state.are_programs_current) = (Arc::new(programs), true);
        for path in self.reporting.shown.keys().chain(self.state.open_paths()) {
            converted.entry(path.clone()).or_default();
        }
        let news = converted.into_iter().map(|(path, diagnostics)| self.show(path, diagnostics));
        let has_news = news.fold(false, |any, is_news| any | is_news);
        if has_news
            && self.state.client.pulls_diagnostics
            && self.state.client.refreshes_diagnostics
        {
            self.ask("workspace/diagnostic/refresh", Value::Null);
        }
    }

    /// Pushes a file's diagnostics if they are news and the client takes pushes. Tells whether they
    /// are news.
    fn show(&mut self, path: String, diagnostics: Vec<Diagnostic>) -> bool {
        let Some(uri) = self.state.uri(&path) else { return false };
        let pushes = !self.state.client.pulls_diagnostics;
        let version = self.state.documents.get(&path).map(|document| document.version);
        let now = Shown {
            uri: uri.clone(),
            version: version.filter(|_| pushes),
            result_id: result_id(&diagnostics),
        };
        let before = self.reporting.shown.remove(&path);
        let is_news = before.as_ref() != Some(&now);
        if is_news && pushes {
            let other_spelling = before.map(|before| before.uri).filter(|before| *before != uri);
            let is_only_clearing =
                other_spelling.is_some() && diagnostics.is_empty() && version.is_none();
            other_spelling.into_iter().for_each(|uri| self.publish(uri, None, Vec::new()));
            if !is_only_clearing {
                self.publish(uri, version, diagnostics.clone());
            }
        }
        if version.is_some() || !diagnostics.is_empty() {
            self.reporting.shown.insert(path, now);
        }
        is_news
    }

    fn publish(&mut self, uri: Uri, version: Option<i32>, diagnostics: Vec<Diagnostic>) {
        let params = PublishDiagnosticsParams { uri, version, diagnostics };
        self.send(Notification::new("textDocument/publishDiagnostics".into(), params));
    }

    pub(crate) fn on_pulled(&mut self, path: String, report: &Value) {
        let Some(document) =
            self.state.documents.get(&path).filter(|_| self.state.client.pulls_diagnostics)
        else {
            return;
        };
        let result_id = report["resultId"].as_str().unwrap_or_default().into();
        self.reporting
            .shown
            .insert(path, Shown { uri: document.uri.clone(), version: None, result_id });
    }
}

fn check_programs(view: &View) -> Result<Findings, Error> {
    let open: Vec<&String> = view.state.open_paths().collect();
    let mut programs = Reports::new();
    if !open.is_empty() {
        let roots = view.snapshot.dependents(&open, &view.workspace()?)?;
        for diagnostic in view.snapshot.lint(&roots, &LintLevels::new())? {
            programs.entry(diagnostic.location.file.to_string()).or_default().push(diagnostic);
        }
    }
    let convert =
        |(path, list): (&String, &Vec<_>)| Ok((path.clone(), convert::diagnostics(view, list)?));
    Ok(Findings {
        converted: programs.iter().map(convert).collect::<Result<_, Error>>()?,
        programs: Some(programs),
    })
}

/// All that is known to be wrong with a file, without waiting for whole programs.
pub(crate) fn known_diagnostics(
    view: &View,
    path: &str,
) -> Result<Vec<catalyst::Diagnostic>, Error> {
    match view.state.programs.get(path).filter(|_| view.state.are_programs_current) {
        Some(diagnostics) => Ok(diagnostics.clone()),
        None if is_library_path(path) => Ok(Vec::new()),
        None => match view.snapshot.lint_file(path, &LintLevels::new()) {
            Err(Error::Unreadable { .. }) => Ok(Vec::new()),
            result => result,
        },
    }
}

fn converted_diagnostics(view: &View, path: &str) -> Result<Vec<Diagnostic>, Error> {
    convert::diagnostics(view, &known_diagnostics(view, path)?)
}

fn result_id(diagnostics: &[Diagnostic]) -> String {
    format!("{:016x}", FxBuildHasher.hash_one(serde_json::to_vec(diagnostics).unwrap_or_default()))
}

fn report(diagnostics: &[Diagnostic], previous_id: Option<&str>) -> Value {
    match result_id(diagnostics) {
        id if Some(id.as_str()) == previous_id => json!({ "kind": "unchanged", "resultId": id }),
        id => json!({ "kind": "full", "resultId": id, "items": diagnostics }),
    }
}

pub(crate) fn pull_document(view: &View, params: DocumentDiagnosticParams) -> Answer<Value> {
    let diagnostics = converted_diagnostics(view, &view.state.path(&params.text_document.uri))?;
    Ok(report(&diagnostics, params.previous_result_id.as_deref()))
}

/// The closed files of the last check of whole programs. If that is out of date, a refresh will
/// follow the next one.
pub(crate) fn pull_workspace(view: &View, params: WorkspaceDiagnosticParams) -> Answer<Value> {
    let state = &view.state;
    let mut items = Vec::new();
    let mut files: BTreeMap<&str, Option<&str>> =
        state.programs.keys().map(|path| (path.as_str(), None)).collect();
    let previous: Vec<_> =
        params.previous_result_ids.iter().map(|it| (state.path(&it.uri), &it.value)).collect();
    files.extend(previous.iter().map(|(path, id)| (path.as_str(), Some(id.as_str()))));
    for (path, previous_id) in files {
        if let Some(uri) = state
            .uri(path)
            .filter(|_| state.are_programs_current && !state.documents.contains_key(path))
        {
            let diagnostics =
                convert::diagnostics(view, state.programs.get(path).map_or(&[], Vec::as_slice))?;
            let mut item = report(&diagnostics, previous_id);
            (item["uri"], item["version"]) = (json!(uri), Value::Null);
            items.push(item);
        }
    }
    Ok(json!({ "items": items }))
}
