use serde_json::{Value, json};

use crate::client::{Client, range, summary};

const LIBRARY: &str = "pub fn value() i32 { return 1 }\n";
const MAIN: &str = "const lib = import(\"lib.cat\")\nfn main() i32 { return lib.value() }\n";

/// It is fine by itself. Only `USER` makes the instance that overflows.
const GENERIC: &str = "pub fn next(comptime n: u8) usize { if comptime n + 1 > 0 {}; return 0 }";
const USER: &str = "const lib = import(\"lib.cat\")\nfn main() void { print(lib.next(255)) }\n";

fn pulling() -> Value {
    json!({ "textDocument": { "diagnostic": {} }, "workspace": { "diagnostics": { "refreshSupport": true } } })
}

#[test]
fn pushes_carry_versions_and_related_locations() {
    let mut client = Client::start(&[], json!({}));
    assert_eq!(client.offer["capabilities"].get("diagnosticProvider"), None);
    client.open("a.cat", "const a = 1\nconst a = 2\n");
    client.wait_for_push("a.cat", &["1:6 duplicate-name"]);
    let related =
        &client.pushed[&client.uri("a.cat")]["diagnostics"][0]["relatedInformation"][0]["location"];
    assert_eq!(*related, json!({ "uri": client.uri("a.cat"), "range": range((0, 6), (0, 7)) }));
    client.change("a.cat", 7, json!([{ "range": range((1, 6), (1, 7)), "text": "b" }]));
    client.wait_for_push("a.cat", &[]);
    assert_eq!(client.pushed[&client.uri("a.cat")]["version"], 7);
    client.finish();
}

#[test]
fn importers_follow_a_buffer_and_then_the_disk_again() {
    let files = [
        ("lib.cat", LIBRARY),
        ("open.cat", MAIN),
        ("closed.cat", MAIN),
        ("unrelated.cat", "broken"),
    ];
    let mut client = Client::start(&files, json!({}));
    client.open("open.cat", MAIN);
    client.open("lib.cat", "pub fn value() bool { return true }");
    for importer in ["open.cat", "closed.cat"] {
        client.wait_for_push(importer, &["1:23 type-mismatch"]);
    }
    client.notify("textDocument/didClose", client.document("lib.cat"));
    for importer in ["open.cat", "closed.cat"] {
        client.wait_for_push(importer, &[]);
    }
    assert!(!client.pushed.contains_key(&client.uri("unrelated.cat")));
    client.finish();
}

#[test]
fn errors_of_instances_are_pushed_after_the_fast_report() {
    let mut client = Client::start(&[("main.cat", USER)], json!({}));
    client.open("lib.cat", GENERIC);
    client.wait_for_push("lib.cat", &[]);
    client.wait_for_push("lib.cat", &["0:48 not-comptime"]);
    client.write("main.cat", USER.replace("255", "25"));
    client.wait_for_push("lib.cat", &[]);
    client.finish();
}

#[test]
fn a_pulling_client_is_told_when_there_is_more() {
    let mut client = Client::start(&[("main.cat", USER)], pulling());
    assert_eq!(client.offer["capabilities"]["diagnosticProvider"]["interFileDependencies"], true);
    client.open("lib.cat", GENERIC);
    client.wait_for_call("workspace/diagnostic/refresh");
    let mut params = client.document("lib.cat");
    let report = client.result("textDocument/diagnostic", client.document("lib.cat"));
    assert_eq!(summary(&report["items"]), ["0:48 not-comptime"]);
    params["previousResultId"] = report["resultId"].clone();
    assert_eq!(client.result("textDocument/diagnostic", params)["kind"], "unchanged");
    client.write("lib.cat", GENERIC);
    client.notify("textDocument/didSave", client.document("lib.cat"));
    assert_eq!(client.pull("lib.cat"), ["0:48 not-comptime"]);
    assert!(client.pushed.is_empty());
    client.finish();
}

#[test]
fn closed_files_are_pulled_with_the_workspace() {
    let mut client = Client::start(&[("main.cat", MAIN)], pulling());
    client.open("lib.cat", "");
    client.wait_for_call("workspace/diagnostic/refresh");
    let report = client.result("workspace/diagnostic", json!({ "previousResultIds": [] }))["items"]
        [0]
    .clone();
    assert_eq!(
        (&report["uri"], summary(&report["items"])),
        (&json!(client.uri("main.cat")), vec!["1:27 unresolved-name".into()])
    );

    client.change("lib.cat", 2, json!([{ "text": LIBRARY }]));
    client.wait_for_call("workspace/diagnostic/refresh");
    let previous =
        json!({ "previousResultIds": [{ "uri": report["uri"], "value": report["resultId"] }] });
    let cleared = &client.result("workspace/diagnostic", previous)["items"][0];
    assert_eq!((&cleared["uri"], &cleared["items"]), (&report["uri"], &json!([])));
    client.finish();
}

#[test]
fn a_client_that_cannot_be_told_to_pull_gets_pushes() {
    let capabilities = json!({ "textDocument": { "diagnostic": {}, "publishDiagnostics": {} } });
    let mut client = Client::start(&[("main.cat", USER)], capabilities);
    assert_eq!(client.offer["capabilities"].get("diagnosticProvider"), None);
    client.open("lib.cat", GENERIC);
    client.wait_for_push("lib.cat", &["0:48 not-comptime"]);
    client.finish();
}
