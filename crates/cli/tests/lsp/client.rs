//! An editor, as far as a server can tell.

use std::{
    collections::HashMap,
    fs,
    io::{BufRead, BufReader, Read, Write},
    path::PathBuf,
    process::{Child, Command, Stdio},
    sync::mpsc::{self, Receiver},
    thread,
    time::Duration,
};

use serde_json::{Value, json};
use tempfile::TempDir;

/// Only a server that will never answer takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub(crate) struct Client {
    server: Child,
    messages: Receiver<Value>,
    _folder: TempDir,
    pub(crate) root: PathBuf,
    last_id: i64,
    /// Responses that came while something else was awaited.
    responses: Vec<Value>,
    /// The server's requests and notifications so far.
    pub(crate) calls: Vec<Value>,
    /// The last push for each URI.
    pub(crate) pushed: HashMap<String, Value>,
    /// The result of `initialize`.
    pub(crate) offer: Value,
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|&length| length > 0)?;
    }
    let mut body =
        vec![0; header.strip_prefix("Content-Length: ").unwrap().trim().parse().unwrap()];
    output.read_exact(&mut body).ok()?;
    Some(serde_json::from_slice(&body).unwrap())
}

pub(crate) fn range(start: (u32, u32), end: (u32, u32)) -> Value {
    json!({ "start": { "line": start.0, "character": start.1 }, "end": { "line": end.0, "character": end.1 } })
}

/// Each diagnostic as `line:column code`, with `?` after a warning.
pub(crate) fn summary(diagnostics: &Value) -> Vec<String> {
    let describe = |it: &Value| {
        let start = &it["range"]["start"];
        let mark = if it["severity"] == 1 { "" } else { "?" };
        format!("{}:{} {}{mark}", start["line"], start["character"], it["code"].as_str().unwrap())
    };
    diagnostics.as_array().unwrap().iter().map(describe).collect()
}

impl Client {
    /// A server that has not been initialized, and a folder with these files.
    pub(crate) fn spawn(files: &[(&str, &str)]) -> Client {
        let mut command = Command::new(env!("CARGO_BIN_EXE_catalyst"));
        command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let (sender, messages) = mpsc::channel();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).try_for_each(|it| sender.send(it))
        });
        let folder = tempfile::Builder::new().prefix("lsp").tempdir().unwrap();
        let root = folder.path().canonicalize().unwrap();
        let (responses, calls, pushed, offer) = Default::default();
        let client = Client {
            server,
            messages,
            _folder: folder,
            root,
            last_id: 0,
            responses,
            calls,
            pushed,
            offer,
        };
        files.iter().for_each(|(path, text)| client.write(path, text));
        client
    }

    pub(crate) fn start(files: &[(&str, &str)], capabilities: Value) -> Client {
        let mut client = Client::spawn(files);
        client.initialize(json!({ "rootUri": client.uri(""), "capabilities": capabilities }));
        client
    }

    pub(crate) fn initialize(&mut self, params: Value) {
        self.offer = self.result("initialize", params);
        self.notify("initialized", json!({}));
    }

    pub(crate) fn write(&self, path: &str, contents: impl AsRef<[u8]>) {
        let path = self.root.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    /// `path` must be percent-encoded already.
    pub(crate) fn uri(&self, path: &str) -> String {
        format!("file://{}/{path}", self.root.display())
    }

    pub(crate) fn document(&self, path: &str) -> Value {
        json!({ "textDocument": { "uri": self.uri(path) } })
    }

    pub(crate) fn cursor(&self, path: &str, line: u32, character: u32) -> Value {
        json!({ "textDocument": { "uri": self.uri(path) }, "position": { "line": line, "character": character } })
    }

    pub(crate) fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    /// Sends them in one write, so that the server has the later ones while it works on the first.
    pub(crate) fn send_bodies(&mut self, bodies: &[impl ToString]) {
        let frame = |body: String| format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.send_bytes(
            bodies.iter().map(|body| frame(body.to_string())).collect::<String>().as_bytes(),
        );
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        self.send_bodies(&[json!({ "jsonrpc": "2.0", "method": method, "params": params })]);
    }

    pub(crate) fn request(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        self.send_bodies(&[
            json!({ "jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params }),
        ]);
        self.response(json!(self.last_id))
    }

    pub(crate) fn result(&mut self, method: &str, params: Value) -> Value {
        let response = self.request(method, params);
        response.get("result").unwrap_or_else(|| panic!("`{method}` failed: {response}")).clone()
    }

    pub(crate) fn response(&mut self, id: Value) -> Value {
        self.wait_until(|client| client.responses.iter().any(|response| response["id"] == id));
        self.responses
            .remove(self.responses.iter().position(|response| response["id"] == id).unwrap())
    }

    pub(crate) fn wait_until(&mut self, is_done: impl Fn(&Client) -> bool) {
        while !is_done(self) {
            let message = self
                .messages
                .recv_timeout(PATIENCE)
                .unwrap_or_else(|it| panic!("{it}: {:#?}", self.pushed));
            if message["method"] == "textDocument/publishDiagnostics" {
                self.pushed.insert(
                    message["params"]["uri"].as_str().unwrap().into(),
                    message["params"].clone(),
                );
            }
            if message.get("method").is_some() {
                self.calls.push(message)
            } else {
                self.responses.push(message)
            }
        }
    }

    /// Waits for a request or a notification of the server's, and takes it.
    pub(crate) fn wait_for_call(&mut self, method: &str) -> Value {
        self.wait_until(|client| client.calls.iter().any(|call| call["method"] == method));
        self.calls.remove(self.calls.iter().position(|call| call["method"] == method).unwrap())
    }

    pub(crate) fn wait_for_push(&mut self, path: &str, expected: &[&str]) {
        let uri = self.uri(path);
        self.wait_until(|client| {
            client.pushed.get(&uri).is_some_and(|push| summary(&push["diagnostics"]) == expected)
        });
    }

    pub(crate) fn pull(&mut self, path: &str) -> Vec<String> {
        summary(&self.result("textDocument/diagnostic", self.document(path))["items"])
    }

    pub(crate) fn open(&mut self, path: &str, text: &str) {
        let document =
            json!({ "uri": self.uri(path), "languageId": "catalyst", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub(crate) fn change(&mut self, path: &str, version: i32, changes: Value) {
        let document = json!({ "uri": self.uri(path), "version": version });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": changes }),
        );
    }

    pub(crate) fn close_input(&mut self) {
        self.server.stdin = None;
    }

    /// Waits for the end, and gives the exit status and the standard error. No response may be left
    /// over.
    pub(crate) fn ending(mut self) -> (i32, String) {
        let mut errors = String::new();
        self.server.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
        self.responses
            .extend(self.messages.iter().filter(|message| message.get("method").is_none()));
        assert_eq!(self.responses, [Value::Null; 0]);
        (self.server.wait().unwrap().code().unwrap(), errors)
    }

    /// Leaves as the protocol says. The server must have had nothing to complain of.
    pub(crate) fn finish(mut self) {
        assert_eq!(self.result("shutdown", Value::Null), Value::Null);
        assert_eq!(self.calls.iter().find(|call| call["method"] == "window/logMessage"), None);
        self.notify("exit", Value::Null);
        assert_eq!(self.ending(), (0, String::new()));
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = (self.server.kill(), self.server.wait());
    }
}
