//! The main loop, and the life of a connection.

use std::{
    io::{self, Write},
    num::NonZeroUsize,
    sync::{
        Arc,
        atomic::Ordering,
        mpsc::{Receiver, RecvTimeoutError, Sender},
    },
    thread,
    time::Instant,
};

use catalyst::{Compiler, Loaded, Options};
use gen_lsp_types::Uri;
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::{
    Ending,
    capabilities::Client,
    diagnostics::{Checked, Reporting},
    disk::Disk,
    requests::{Failure, Pending},
    transport::Malformed,
    uri::{Folder, Uris},
    view::{State, View},
    workers::{Workers, surviving_panic},
};

pub(crate) enum Event {
    Message(Message),
    Malformed(Malformed),
    InputEnded(io::Result<()>),
    /// A worker is done with the request that has this id and this ticket.
    Answered(RequestId, u64, Result<Value, Failure>),
    Checked(Checked),
    DiskChanged(Vec<String>),
}

pub(crate) struct Server {
    pub(crate) compiler: Compiler,
    pub(crate) state: Arc<State>,
    /// Counts changes to the files.
    pub(crate) revision: u64,
    pub(crate) pending: FxHashMap<RequestId, Pending>,
    pub(crate) last_ticket: u64,
    pub(crate) reporting: Reporting,
    pub(crate) file_workers: Workers,
    pub(crate) workspace_workers: Workers,
    /// One thread, so checks end in the order in which they start.
    pub(crate) program_checker: Workers,
    pub(crate) is_shut_down: bool,
    pub(crate) unanswered_shutdown: Option<RequestId>,
    outbox: Vec<Message>,
    last_request_id: i32,
}

pub(crate) fn run(
    events: &Receiver<Event>,
    sender: &Sender<Event>,
    mut output: impl Write,
    load: fn(&str) -> Loaded,
) -> io::Result<Ending> {
    let mut server = None::<Server>;
    let mut has_left = false;
    loop {
        // A script may send all its messages at once. It is owed the responses up to that to
        // `shutdown`.
        match &server {
            Some(Server { is_shut_down: true, unanswered_shutdown: None, .. }) if has_left => {
                return Ok(Ending::Orderly);
            }
            None | Some(Server { is_shut_down: false, .. }) if has_left => {
                return Ok(Ending::Abrupt);
            }
            _ => {}
        }
        // Work in the background starts only once all that has arrived is applied.
        let event = match server.as_ref().and_then(|server| server.reporting.next_start()) {
            Some(start) => events.recv_timeout(start.saturating_duration_since(Instant::now())),
            None => events.recv().map_err(RecvTimeoutError::from),
        };

        match (event.ok(), &mut server) {
            (Some(Event::InputEnded(result)), _) => has_left = result.map(|()| true)?,
            (Some(Event::Message(Message::Notification(it))), _) if it.method == "exit" => {
                has_left = true
            }
            (Some(Event::Malformed(malformed)), _) => malformed.answer(&mut output)?,
            (event, Some(server)) => {
                if let Err(bug) = surviving_panic(|| server.handle(event)) {
                    server.log_error(&bug);
                }
                server.outbox.drain(..).try_for_each(|message| message.write(&mut output))?;
            }
            (Some(Event::Message(Message::Request(Request { id, method, params }))), None) => {
                let refuse = |code: ErrorCode, reason: &str| {
                    Response::new_err(id.clone(), code as i32, reason.into())
                };
                let response = match method.as_str() {
                    "initialize" if params["capabilities"].is_object() => {
                        let server = server.insert(Server::new(&params, sender, load)?);
                        Response::new_ok(id, server.state.client.offer())
                    }
                    "initialize" => refuse(
                        ErrorCode::InvalidParams,
                        "`initialize` needs the client's `capabilities`",
                    ),
                    _ => refuse(
                        ErrorCode::ServerNotInitialized,
                        "the first request must be `initialize`",
                    ),
                };
                Message::from(response).write(&mut output)?;
            }
            (_, None) => {}
        }
    }
}

fn initial_folders(params: &Value) -> Vec<Folder> {
    let uris = match params["workspaceFolders"].as_array() {
        Some(folders) if !folders.is_empty() => {
            folders.iter().map(|folder| &folder["uri"]).collect()
        }
        _ => vec![&params["rootUri"]],
    };
    uris.into_iter().filter_map(|uri| Folder::new(&Uri::from(uri.as_str()?))).collect()
}

impl Server {
    fn new(params: &Value, events: &Sender<Event>, load: fn(&str) -> Loaded) -> io::Result<Server> {
        let disk = Arc::<Disk>::default();
        let mut uris = Uris::default();
        disk.poll_in_background(events.clone())?;
        uris.folders = initial_folders(params);
        let stamps = disk.clone();
        // A check of whole programs leaves a core to the keystrokes.
        let threads = thread::available_parallelism()
            .ok()
            .and_then(|cores| NonZeroUsize::new(cores.get() - 1));
        let options =
            Options::new().threads(threads.unwrap_or(NonZeroUsize::MIN)).loader(move |path| {
                stamps.will_read(path);
                load(path)
            });
        let (documents, programs, is_overtaken) = Default::default();
        let client = Client::new(&params["capabilities"]);
        Ok(Server {
            compiler: Compiler::with_options(
                options.root(uris.folders.first().map_or("", |folder| &folder.path)),
            ),
            state: Arc::new(State {
                client,
                uris,
                disk,
                documents,
                programs,
                are_programs_current: false,
                is_overtaken,
            }),
            revision: 0,
            pending: FxHashMap::default(),
            last_ticket: 0,
            reporting: Reporting::default(),
            file_workers: Workers::start("file", 2, events)?,
            workspace_workers: Workers::start("workspace", 2, events)?,
            program_checker: Workers::start("programs", 1, events)?,
            is_shut_down: false,
            unanswered_shutdown: None,
            outbox: Vec::new(),
            last_request_id: 0,
        })
    }

    /// Without an event, the time has come for a check.
    fn handle(&mut self, event: Option<Event>) {
        match event {
            Some(Event::Message(Message::Request(request))) => self.on_request(request),
            Some(Event::Answered(id, ticket, answer)) => self.on_answer(id, ticket, answer),
            _ if self.is_shut_down => self.reporting = Reporting::default(),
            Some(Event::Message(Message::Notification(notification))) => {
                self.on_notification(notification)
            }
            Some(Event::Checked(checked)) => self.on_checked(checked),
            Some(Event::DiskChanged(paths)) => self.reload(&paths),
            Some(
                Event::Message(Message::Response(_)) | Event::Malformed(_) | Event::InputEnded(_),
            ) => {}
            None => self.start_check(),
        }
    }

    pub(crate) fn state_mut(&mut self) -> &mut State {
        Arc::make_mut(&mut self.state)
    }

    /// Changes the files, which cancels the workers and waits for them. `edited` is the buffer, if
    /// it is one.
    pub(crate) fn change(
        &mut self,
        edited: Option<&str>,
        change: impl FnOnce(&mut Compiler, &mut State),
    ) {
        let state = Arc::make_mut(&mut self.state);
        std::mem::take(&mut state.is_overtaken).store(true, Ordering::Relaxed);
        state.are_programs_current = false;
        self.revision += 1;
        change(&mut self.compiler, state);
        self.overtake_requests(edited);
        self.reporting.schedule(edited, self.state.client);
    }

    /// The makings of a [`View`], which itself stays on one thread.
    pub(crate) fn view(&self) -> (catalyst::Canceller, impl FnOnce() -> View + Send + use<>) {
        let snapshot = self.compiler.snapshot();
        let state = self.state.clone();
        (snapshot.canceller(), move || View::new(snapshot, state))
    }

    pub(crate) fn send(&mut self, message: impl Into<Message>) {
        self.outbox.push(message.into());
    }

    /// Sends a request whose answer does not matter.
    pub(crate) fn ask(&mut self, method: &str, params: Value) {
        self.last_request_id = self.last_request_id.wrapping_add(1);
        self.send(Request { id: self.last_request_id.into(), method: method.into(), params });
    }

    pub(crate) fn log_error(&mut self, message: &str) {
        self.send(Notification::new(
            "window/logMessage".into(),
            json!({ "type": 1, "message": message }),
        ));
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.state.uris.remove_library();
    }
}
