//! A bug beneath a request costs that request alone. A loader that panics stands in for one.

use std::{
    io::{self, BufReader},
    thread,
};

use catalyst::Loaded;
use catalyst_lsp::{Ending, serve};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

fn load(path: &str) -> Loaded {
    assert!(!path.ends_with("bug.cat"), "a bug");
    Loaded::Bytes("const fine = 1".into())
}

#[test]
fn the_server_outlives_more_panics_than_it_has_workers() {
    let (server_input, mut input) = io::pipe().unwrap();
    let (output, server_output) = io::pipe().unwrap();
    let server = thread::spawn(move || serve(server_input, server_output, load).unwrap());
    let mut output = BufReader::new(output);
    let mut ask = |method: &str, params: Value| {
        Message::from(Request::new(1.into(), method.into(), params)).write(&mut input).unwrap();
        match Message::read(&mut output).unwrap() {
            Some(Message::Response(response)) => response.response_result,
            other => panic!("expected a response, found {other:?}"),
        }
    };
    let document = |name: &str| json!({ "textDocument": { "uri": format!("file:///{name}") } });
    ask("initialize", json!({ "capabilities": {} })).unwrap();
    for _ in 0..8 {
        let error = ask("textDocument/documentSymbol", document("bug.cat")).unwrap_err();
        assert_eq!((error.code, error.message.as_str()), (-32603, "the server has a bug: a bug"));
    }
    assert_eq!(
        ask("textDocument/documentSymbol", document("fine.cat")).unwrap()[0]["name"],
        "fine"
    );
    ask("shutdown", Value::Null).unwrap();
    Message::from(Notification::new("exit".into(), ())).write(&mut input).unwrap();
    assert_eq!(server.join().unwrap(), Ending::Orderly);
}
