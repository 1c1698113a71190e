//! The life of a request: it goes to a worker, and gets exactly one response.

use catalyst::{Canceller, Error};
use gen_lsp_types::Uri;
use lsp_server::{ErrorCode, Request, RequestId, Response};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;

use crate::{
    diagnostics, features,
    server::{Event, Server},
    view::View,
};

const PULL: &str = "textDocument/diagnostic";

pub(crate) enum Failure {
    /// A change to the files cancelled the work.
    Overtaken,
    Refused(ErrorCode, String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        match error {
            Error::Cancelled => Failure::Overtaken,
            _ => Failure::Refused(ErrorCode::RequestFailed, error.to_string()),
        }
    }
}

pub(crate) type Answer<T> = Result<T, Failure>;

type Handler = fn(&View, &Value) -> Answer<Value>;

/// How much a request may have to read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    File,
    Workspace,
}

fn typed<P: DeserializeOwned, R: Serialize>(
    view: &View,
    params: &Value,
    handle: fn(&View, P) -> Answer<R>,
) -> Answer<Value> {
    let params = P::deserialize(params).map_err(|error| {
        Failure::Refused(ErrorCode::InvalidParams, format!("the parameters are malformed: {error}"))
    })?;
    serde_json::to_value(handle(view, params)?)
        .map_err(|it| Failure::Refused(ErrorCode::InternalError, it.to_string()))
}

fn route(method: &str) -> Option<(Reach, Handler)> {
    macro_rules! routes {
        ($($method:pat => $reach:ident $handler:path,)*) => {
            match method {
                $($method => Some((Reach::$reach, |view, params| typed(view, params, $handler))),)*
                _ => None,
            }
        };
    }
    routes! {
        PULL => File diagnostics::pull_document,
        "workspace/diagnostic" => File diagnostics::pull_workspace,
        "textDocument/hover" => File features::hover,
        "textDocument/definition" => File features::definition,
        "textDocument/implementation" => Workspace features::implementations,
        "textDocument/references" => Workspace features::references,
        "textDocument/prepareRename" => File features::prepare_rename,
        "textDocument/rename" => Workspace features::rename,
        "textDocument/completion" => File features::completion,
        "textDocument/signatureHelp" => File features::signature_help,
        "textDocument/documentSymbol" => File features::document_symbols,
        "textDocument/foldingRange" => File features::folding_ranges,
        "workspace/symbol" => Workspace features::workspace_symbols,
        "textDocument/semanticTokens/full" => File features::all_tokens,
        "textDocument/semanticTokens/range" => File features::tokens_in_range,
        "textDocument/inlayHint" => File features::inlay_hints,
        "textDocument/codeAction" => File features::code_actions,
    }
}

/// A request that a worker has.
pub(crate) struct Pending {
    request: Request,
    route: (Reach, Handler),
    /// Tells this run from an earlier one under the same id.
    ticket: u64,
    canceller: Canceller,
    /// The file that it is about.
    path: Option<String>,
    /// That file has changed, so the positions in it mean something else now.
    is_outdated: bool,
}

impl Server {
    pub(crate) fn on_request(&mut self, request: Request) {
        let (code, reason) = match (request.method.as_str(), route(&request.method)) {
            _ if self.is_shut_down => {
                (ErrorCode::InvalidRequest, "the server has been shut down".into())
            }
            _ if self.pending.contains_key(&request.id) => {
                (ErrorCode::InvalidRequest, format!("the id {} is in use", request.id))
            }
            ("initialize", _) => {
                (ErrorCode::InvalidRequest, "the server is initialized already".into())
            }
            ("shutdown", _) => return self.begin_shutdown(request.id),
            (method, None) => (ErrorCode::MethodNotFound, format!("there is no method `{method}`")),
            (method, Some(route)) => {
                // Edits to a file as it was a moment ago would damage it.
                if method == "textDocument/rename" {
                    self.catch_up_with_disk();
                }
                return self.start(request, route);
            }
        };
        self.send(Response::new_err(request.id, code as i32, reason));
    }

    /// Its response waits for those of the requests before it, as the client may exit on seeing it.
    fn begin_shutdown(&mut self, id: RequestId) {
        self.is_shut_down = true;
        self.unanswered_shutdown = Some(id);
        self.finish_shutdown();
    }

    fn finish_shutdown(&mut self) {
        if let Some(id) = self.unanswered_shutdown.take_if(|_| self.pending.is_empty()) {
            self.send(Response::new_ok(id, ()));
        }
    }

    fn start(&mut self, request: Request, route @ (reach, handler): (Reach, Handler)) {
        self.last_ticket += 1;
        let id = request.id.clone();
        let params = request.params.clone();
        let ticket = self.last_ticket;
        let path =
            params["textDocument"]["uri"].as_str().map(|uri| self.state.path(&Uri::from(uri)));
        let (canceller, view) = self.view();
        self.pending.insert(
            id.clone(),
            Pending { request, route, ticket, canceller, path, is_outdated: false },
        );
        let workers =
            if reach == Reach::File { &self.file_workers } else { &self.workspace_workers };
        workers.run(
            move || handler(&view(), &params),
            move |answer| {
                let answer = answer
                    .unwrap_or_else(|bug| Err(Failure::Refused(ErrorCode::InternalError, bug)));
                Event::Answered(id, ticket, answer)
            },
        );
    }

    pub(crate) fn on_answer(&mut self, id: RequestId, ticket: u64, answer: Answer<Value>) {
        if self.pending.get(&id).is_none_or(|pending| pending.ticket != ticket) {
            return;
        }
        let Some(pending) = self.pending.remove(&id) else { return };
        let is_pull = pending.request.method == PULL;
        let response = match answer {
            Err(Failure::Overtaken) if !pending.is_outdated => {
                return self.start(pending.request, pending.route);
            }
            // A report is about the whole file, so the newest serves best.
            _ if pending.is_outdated && is_pull => {
                return self.start(pending.request, pending.route);
            }
            Err(Failure::Overtaken) => Response::new_err(
                id,
                ErrorCode::ContentModified as i32,
                "the file has changed".into(),
            ),
            Err(Failure::Refused(code, reason)) => Response::new_err(id, code as i32, reason),
            Ok(result) => {
                if let Some(path) = pending.path.filter(|_| is_pull) {
                    self.on_pulled(path, &result);
                }
                Response { id, response_result: Ok(result) }
            }
        };
        self.send(response);
        self.finish_shutdown();
    }

    pub(crate) fn overtake_requests(&mut self, edited: Option<&str>) {
        for pending in self.pending.values_mut() {
            pending.is_outdated |= edited.is_some() && pending.path.as_deref() == edited;
        }
    }

    pub(crate) fn cancel(&mut self, id: RequestId) {
        if let Some(pending) = self.pending.remove(&id) {
            pending.canceller.cancel();
            self.send(Response::new_err(
                id,
                ErrorCode::RequestCanceled as i32,
                "the request was cancelled".into(),
            ));
        }
    }
}
