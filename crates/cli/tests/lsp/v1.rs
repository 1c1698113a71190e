//! A module of `.ct` files, through the protocol.

use std::fs;

use serde_json::{Value, json};

use crate::client::{Client, range};

const MANIFEST: &str = "name = \"app\"\nversion = \"1.0.0\"\nmain = \"main.ct\"\n";
const GEO_MANIFEST: &str = "name = \"geo\"\nversion = \"1.0.0\"\nmain = \"geo.ct\"\n";
const GEO: &str = "pub const Shape = contract { fn area(self: *const Self) i32 }
pub const Square = struct { side: i32 }
";
const ADAPTER: &str = "const geo = module(\"geo\")
pub impl geo.Square as geo.Shape { fn area(self: *const Self) i32 => self.side }
";
const MAIN: &str = "import include(\"adapter.ct\")
const geo = module(\"geo\")
fn f(square: geo.Square) i32 {
    const { side } = square
    module(\"std\").math.min(i32, square.area(), side)
}
";

fn with_dependency() -> String {
    format!("{MANIFEST}[dependencies]\ngeo = {{ path = \"geo\" }}\n")
}

fn start(manifest: &str, capabilities: Value) -> Client {
    let files = [
        ("module.toml", manifest),
        ("geo/module.toml", GEO_MANIFEST),
        ("geo/geo.ct", GEO),
        ("adapter.ct", ADAPTER),
    ];
    let mut client = Client::start(&files, capabilities);
    client.open("main.ct", MAIN);
    client
}

#[test]
fn hover_definition_and_rename_cross_modules() {
    let mut client = start(&with_dependency(), json!({}));
    let hover = client.result("textDocument/hover", client.cursor("main.ct", 4, 40));
    let text = hover["contents"]["value"].as_str().unwrap();
    assert!(text.ends_with("by `impl geo.Square as geo.Shape`, at adapter.ct:2."), "{text}");

    let found = client.result("textDocument/definition", client.cursor("main.ct", 4, 24));
    let copy = found[0]["uri"].as_str().unwrap().strip_prefix("file://").unwrap();
    let line = found[0]["range"]["start"]["line"].as_u64().unwrap() as usize;
    assert!(copy.ends_with("/std/math.ct"), "{copy}");
    assert!(
        fs::read_to_string(copy).unwrap().lines().nth(line).unwrap().starts_with("pub fn min(")
    );

    let mut params = client.cursor("geo/geo.ct", 1, 29);
    params["newName"] = json!("edge");
    let edit = |line, column, text| json!([{ "range": range((line, column), (line, column + 4)), "newText": text }]);
    let changes = json!({
        client.uri("adapter.ct"): edit(1, 74, "edge"),
        client.uri("geo/geo.ct"): edit(1, 28, "edge"),
        client.uri("main.ct"): edit(3, 12, "side = edge"),
    });
    assert_eq!(client.result("textDocument/rename", params)["changes"], changes);

    let paths = client.result("textDocument/completion", client.cursor("main.ct", 0, 16));
    assert_eq!([&paths[0]["label"], &paths[1]["label"]], ["adapter.ct", "geo"]);

    let folds = client.result("textDocument/foldingRange", client.document("main.ct"));
    assert_eq!(folds, json!([{ "startLine": 2, "endLine": 4, "kind": "region" }]));
    client.finish();
}

#[test]
fn only_a_client_that_takes_snippets_gets_them() {
    for takes_snippets in [true, false] {
        let item = json!({ "completionItem": { "snippetSupport": takes_snippets } });
        let mut client =
            start(&with_dependency(), json!({ "textDocument": { "completion": item } }));
        client.open("new.ct", "const File = struct {}\nimpl File as Disposable {\n    \n}\n");
        let first = &client.result("textDocument/completion", client.cursor("new.ct", 2, 4))[0];
        let expected = match takes_snippets {
            true => json!(["dispose", "fn dispose(self: *Self) void {\n\t$0\n}", 2]),
            false => json!(["dispose", null, null]),
        };
        assert_eq!(
            json!([first["label"], first["insertText"], first["insertTextFormat"]]),
            expected
        );
        client.finish();
    }
}

#[test]
fn a_change_to_the_manifest_reaches_the_diagnostics() {
    let watching =
        json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } });
    let mut client = start(MANIFEST, watching);
    let registration = client.wait_for_call("client/registerCapability");
    let watchers = registration["params"]["registrations"][0]["registerOptions"]["watchers"]
        .as_array()
        .unwrap();
    for glob in ["**/*.ct", "**/module.toml"] {
        assert!(watchers.contains(&json!({ "globPattern": glob })));
    }
    client.wait_for_push("main.ct", &["1:19 unresolved-import", "2:3 unused/declaration?"]);
    client.write("module.toml", with_dependency());
    let changes = json!({ "changes": [{ "uri": client.uri("module.toml"), "type": 2 }] });
    client.notify("workspace/didChangeWatchedFiles", changes);
    client.wait_for_push("main.ct", &["2:3 unused/declaration?"]);
    client.finish();
}

#[test]
fn a_code_action_respells_the_dialect() {
    let mut client = Client::start(&[], json!({}));
    client.open(
        "main.ct",
        "const File = struct {}\nimpl Disposable for File { fn dispose(self: *Self) void {} }\n",
    );
    let mut params = client.document("main.ct");
    params["range"] = range((1, 0), (1, 30));
    params["context"] = json!({ "diagnostics": [] });
    let actions = client.result("textDocument/codeAction", params);
    let edits = actions[0]["edit"]["changes"][client.uri("main.ct")].as_array().unwrap();
    let mut line = String::from("impl Disposable for File {");
    for edit in edits.iter().rev() {
        let column = |end: &str| edit["range"][end]["character"].as_u64().unwrap() as usize;
        line.replace_range(column("start")..column("end"), edit["newText"].as_str().unwrap());
    }
    assert_eq!(line, "impl File as Disposable {");
    client.finish();
}
