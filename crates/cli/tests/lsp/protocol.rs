use serde_json::{Value, json};

use crate::client::{Client, range};

const MAIN: &str = "fn main() void {}\n";

#[test]
fn requests_are_refused_before_initialize_and_after_shutdown() {
    let mut client = Client::spawn(&[("main.cat", MAIN)]);
    let cursor = client.cursor("main.cat", 0, 3);
    assert_eq!(client.request("textDocument/hover", cursor.clone())["error"]["code"], -32002);
    client.open("main.cat", "dropped");
    assert_eq!(client.request("initialize", json!(7))["error"]["code"], -32602);
    client.initialize(json!({ "capabilities": {} }));
    assert_eq!(client.offer["capabilities"]["textDocumentSync"]["change"], 2);
    assert_eq!(
        client.request("initialize", json!({ "capabilities": {} }))["error"]["code"],
        -32600
    );
    assert_eq!(client.pull("main.cat"), [""; 0]);
    client.result("shutdown", Value::Null);
    assert_eq!(client.request("textDocument/hover", cursor)["error"]["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.ending().0, 0);
}

#[test]
fn leaving_without_a_shutdown_is_status_1() {
    for mut client in [Client::spawn(&[]), Client::start(&[], json!({}))] {
        client.notify("exit", Value::Null);
        assert_eq!(client.ending().0, 1);
    }
    let mut client = Client::start(&[], json!({}));
    client.send_bytes(b"Content-Length: 99999999999999\r\n\r\n{");
    client.close_input();
    assert_eq!(client.ending(), (1, String::new()));
}

#[test]
fn a_stream_without_lengths_ends_with_a_reason() {
    let mut client = Client::start(&[], json!({}));
    client.send_bytes(b"Content-Length: many\r\n\r\n");
    let reason = "error: cannot serve the editor: a message has no valid `Content-Length` header\n";
    assert_eq!(client.ending(), (2, reason.into()));
}

#[test]
fn malformed_messages_are_answered_and_survived() {
    let mut client = Client::start(&[("main.cat", MAIN)], json!({}));
    for (body, id, code) in [
        ("{ not json", Value::Null, -32700),
        (&"[".repeat(100_000), Value::Null, -32700),
        ("[1, 2]", Value::Null, -32600),
        (r#"{"jsonrpc": "2.0", "id": "odd", "method": 5}"#, json!("odd"), -32600),
        (r#"{"jsonrpc": "2.0", "id": "new", "method": "no/such"}"#, json!("new"), -32601),
        (r#"{"jsonrpc": "2.0", "id": "new", "method": "$/such"}"#, json!("new"), -32601),
    ] {
        client.send_bodies(&[body]);
        assert_eq!(client.response(id)["error"]["code"], code);
    }
    let negative = json!({ "textDocument": { "uri": client.uri("main.cat") }, "position": { "line": -1, "character": 0 } });
    for params in [Value::Null, json!([]), json!({ "textDocument": 1 }), negative] {
        assert_eq!(client.request("textDocument/hover", params)["error"]["code"], -32602);
    }
    let missing = client.request("textDocument/hover", client.cursor("missing.cat", 0, 0));
    assert!(
        missing["error"]["message"]
            .as_str()
            .unwrap()
            .ends_with("missing.cat`: there is no such file or folder")
    );

    client.notify("no/such", json!({}));
    client.notify("$/cancelRequest", json!({ "id": 12345 }));
    client.send_bodies(&[json!({ "jsonrpc": "2.0", "id": 12345, "result": null })]);
    client.notify("textDocument/didOpen", json!({ "textDocument": {} }));
    client.change("main.cat", 2, json!([{ "text": "" }]));
    for complaint in ["`textDocument/didOpen` are malformed", "is not open"] {
        assert!(
            client.wait_for_call("window/logMessage")["params"]["message"]
                .as_str()
                .unwrap()
                .contains(complaint)
        );
    }
    assert!(client.result("textDocument/hover", client.cursor("main.cat", 0, 3)).is_object());
    client.finish();
}

/// A client with a file that takes far longer to read than a message does.
fn with_large_file() -> Client {
    let text: String =
        (0..5_000).map(|index| format!("fn f{index}() i32 {{ return {index} }}\n")).collect();
    let mut client = Client::start(&[], json!({ "textDocument": { "diagnostic": {} } }));
    client.open("large.cat", &text);
    client
}

fn edit(client: &Client, path: &str) -> Value {
    let changes = json!([{ "range": range((0, 8), (0, 11)), "text": "bool" }]);
    let params = json!({ "textDocument": { "uri": client.uri(path), "version": 2 }, "contentChanges": changes });
    json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": params })
}

fn slow_request(client: &Client, id: &str, method: &str) -> Value {
    json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": client.document("large.cat") })
}

#[test]
fn a_cancelled_request_gets_one_response_and_spares_the_others() {
    let mut client = with_large_file();
    let [first, second] =
        ["first", "second"].map(|id| slow_request(&client, id, "textDocument/semanticTokens/full"));
    client.send_bodies(&[
        first,
        second,
        json!({ "jsonrpc": "2.0", "method": "$/cancelRequest", "params": { "id": "first" } }),
    ]);
    assert_eq!(client.response(json!("first"))["error"]["code"], -32800);
    assert_eq!(
        client.response(json!("second"))["result"]["data"].as_array().unwrap().len(),
        5_000 * 5 * 5
    );
    client.finish();
}

#[test]
fn an_edit_overtakes_requests_about_its_file() {
    let mut client = with_large_file();
    let tokens = slow_request(&client, "tokens", "textDocument/semanticTokens/full");
    let report = slow_request(&client, "report", "textDocument/diagnostic");
    client.send_bodies(&[tokens, report, edit(&client, "large.cat")]);
    assert_eq!(client.response(json!("tokens"))["error"]["code"], -32801);
    assert_eq!(client.response(json!("report"))["result"]["items"][0]["code"], "type-mismatch");
    client.finish();
}

#[test]
fn an_edit_to_another_file_only_delays_a_request() {
    let mut client = with_large_file();
    client.open("small.cat", "fn f0() i32 { return 0 }");
    client.send_bodies(&[
        slow_request(&client, "symbols", "textDocument/documentSymbol"),
        edit(&client, "small.cat"),
    ]);
    assert_eq!(client.response(json!("symbols"))["result"].as_array().unwrap().len(), 5_000);
    client.finish();
}

#[test]
fn requests_before_a_shutdown_are_answered_before_the_exit() {
    let mut client = with_large_file();
    let request = slow_request(&client, "symbols", "textDocument/documentSymbol");
    client.send_bodies(&[
        request,
        json!({ "id": "end", "method": "shutdown" }),
        json!({ "method": "exit" }),
    ]);
    assert!(client.response(json!("symbols"))["result"].is_array());
    assert_eq!(client.response(json!("end")).get("result"), Some(&Value::Null));
    assert_eq!(client.ending().0, 0);
}
