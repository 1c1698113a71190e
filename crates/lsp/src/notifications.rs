//! Notifications, which are how the files change.

use catalyst::ide::{Source, is_library_path};
use gen_lsp_types::{
    CreateFilesParams, DeleteFilesParams, DidChangeTextDocumentParams, DidChangeWatchedFilesParams,
    DidChangeWorkspaceFoldersParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    RenameFilesParams, Uri,
};
use lsp_server::{Notification, RequestId};
use serde::Deserialize;
use serde_json::{from_value, json};

use crate::{disk::input_globs, document::Document, server::Server, uri::Folder};

#[derive(Deserialize)]
struct Cancellation {
    id: RequestId,
}

impl Server {
    pub(crate) fn on_notification(&mut self, Notification { method, params }: Notification) {
        let handled = match method.as_str() {
            "initialized" => return self.watch_files(),
            "$/cancelRequest" => from_value(params).map(|Cancellation { id }| self.cancel(id)),
            "textDocument/didOpen" => from_value(params).map(|params| self.open(params)),
            "textDocument/didChange" => from_value(params).map(|params| self.edit(params)),
            "textDocument/didClose" => from_value(params).map(|params| self.close(params)),
            "textDocument/didSave" => return self.catch_up_with_disk(),
            "workspace/didChangeWorkspaceFolders" => {
                from_value(params).map(|params| self.change_folders(params))
            }
            "workspace/didChangeWatchedFiles" => {
                from_value(params).map(|it: DidChangeWatchedFilesParams| {
                    self.follow(it.changes.into_iter().map(|event| event.uri))
                })
            }
            "workspace/didCreateFiles" => from_value(params).map(|it: CreateFilesParams| {
                self.follow(it.files.into_iter().map(|file| file.uri))
            }),
            "workspace/didDeleteFiles" => from_value(params).map(|it: DeleteFilesParams| {
                self.follow(it.files.into_iter().map(|file| file.uri))
            }),
            "workspace/didRenameFiles" => from_value(params).map(|it: RenameFilesParams| {
                self.follow(it.files.into_iter().flat_map(|file| [file.old_uri, file.new_uri]));
            }),
            _ => return,
        };
        if let Err(error) = handled {
            self.log_error(&format!("the parameters of `{method}` are malformed: {error}"));
        }
    }

    fn watch_files(&mut self) {
        if self.state.client.watches_files {
            let watchers: Vec<_> =
                input_globs().map(|glob| json!({ "globPattern": glob })).collect();
            let registration = json!({
                "id": "sources",
                "method": "workspace/didChangeWatchedFiles",
                "registerOptions": { "watchers": watchers },
            });
            self.ask("client/registerCapability", json!({ "registrations": [registration] }));
        }
    }

    fn open(
        &mut self,
        DidOpenTextDocumentParams { text_document: item }: DidOpenTextDocumentParams,
    ) {
        let path = self.state.path(&item.uri);
        self.state.disk.forget(&path);
        self.reporting.forget(&path);
        self.store(
            &path,
            Document { uri: item.uri, version: item.version, source: Source::new(&item.text) },
        );
    }

    fn edit(&mut self, params: DidChangeTextDocumentParams) {
        let uri = &params.text_document.text_document_identifier.uri;
        let path = self.state.path(uri);
        let Some(mut document) = self.state.documents.get(&path).cloned() else {
            return self.log_error(&format!("`{uri}` was changed, but is not open"));
        };
        document.version = params.text_document.version;
        document.change(params.content_changes, self.state.client.encoding);
        self.store(&path, document);
    }

    fn store(&mut self, path: &str, document: Document) {
        self.change(Some(path), |compiler, state| {
            if !is_library_path(path) {
                compiler.set_file(path, document.source.text());
            }
            state.documents.insert(path.into(), document);
        });
    }

    fn close(&mut self, params: DidCloseTextDocumentParams) {
        let path = self.state.path(&params.text_document.uri);
        self.change(None, |compiler, state| {
            state.documents.remove(&path);
            compiler.reload_file(&path);
        });
        self.overtake_requests(Some(&path));
    }

    fn change_folders(
        &mut self,
        DidChangeWorkspaceFoldersParams { event }: DidChangeWorkspaceFoldersParams,
    ) {
        let removed: Vec<_> =
            event.removed.iter().filter_map(|folder| Folder::new(&folder.uri)).collect();
        self.change(None, |_, state| {
            state.uris.folders.retain(|folder| !removed.contains(folder));
            state
                .uris
                .folders
                .extend(event.added.iter().filter_map(|folder| Folder::new(&folder.uri)));
            state.disk.drop_listing();
        });
    }

    /// An event may name a folder or a link, so all else that was read is compared too.
    fn follow(&mut self, uris: impl Iterator<Item = Uri>) {
        self.state.disk.drop_listing();
        let mut paths = self.state.disk.changed_files().unwrap_or_default();
        paths.extend(uris.map(|uri| self.state.uris.path(&uri)));
        self.reload(&paths);
    }

    pub(crate) fn catch_up_with_disk(&mut self) {
        if let Some(paths) = self.state.disk.changed_files() {
            self.reload(&paths);
        }
    }

    pub(crate) fn reload(&mut self, paths: &[String]) {
        let (open, closed): (Vec<_>, Vec<_>) =
            paths.iter().partition(|&path| self.state.documents.contains_key(path));
        open.into_iter().for_each(|path| self.state.disk.forget(path));
        // Saving a buffer changes no text, and must not take the errors of instances away. But a
        // file may be new.
        if closed.is_empty() {
            return self.reporting.schedule_programs();
        }
        self.change(None, |compiler, _| {
            closed.into_iter().for_each(|path| compiler.reload_file(path))
        });
    }
}
