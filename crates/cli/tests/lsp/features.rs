//! That each feature arrives in the protocol's form. What they answer is tested in the library.

use std::{fs, path::Path};

use serde_json::{Value, json};

use crate::client::{Client, range};

const SHAPES: &str = "pub const Shape = contract {
    /// How much it covers.
    fn area(self: *const Self, größe: i32) i32
}
";
const SQUARE: &str = "const shapes = import(\"shapes.cat\")
const Square = struct {}
impl shapes.Shape for Square { fn area(self: *const Self, scale: i32) i32 { return 1 } }
";
const MAIN: &str = "const shapes = import(\"shapes.cat\")
fn f(s: *const dyn shapes.Shape) void {
    const a = s.area(2)
    _ = heap()
}
";

fn start(capabilities: Value) -> Client {
    let mut client = Client::start(&[("shapes.cat", SHAPES), ("square.cat", SQUARE)], capabilities);
    client.open("main.cat", MAIN);
    client
}

fn at_call(client: &mut Client, method: &str, more: Value) -> Value {
    let mut params = client.cursor("main.cat", 2, 17);
    params.as_object_mut().unwrap().extend(more.as_object().cloned().unwrap_or_default());
    client.result(&format!("textDocument/{method}"), params)
}

#[test]
fn hover_completion_and_signatures() {
    let offsets = json!({ "signatureInformation": { "parameterInformation": { "labelOffsetSupport": true } } });
    let mut client = start(json!({ "textDocument": { "signatureHelp": offsets } }));
    let expected = "```catalyst\nfn area(self: *const Self, größe: i32) i32\n```\n\nIn `Shape`.\n\n\
        Dynamic call through slot 0 of the `shapes.Shape` vtable, which is word 1 of the pointer.\n\n\
        How much it covers.";
    assert_eq!(
        at_call(&mut client, "hover", Value::Null)["contents"],
        json!({ "kind": "markdown", "value": expected })
    );
    let first = &at_call(&mut client, "completion", Value::Null)[0];
    assert_eq!(
        [&first["label"], &first["kind"], &first["documentation"]],
        [&json!("area"), &json!(2), &json!("How much it covers.")]
    );
    let help = client.result("textDocument/signatureHelp", client.cursor("main.cat", 2, 21));
    assert_eq!(
        (&help["signatures"][0]["parameters"], &help["activeParameter"]),
        (&json!([{ "label": [27, 37] }]), &json!(0))
    );
    client.finish();
}

#[test]
fn navigation_and_renaming_reach_closed_files() {
    let mut client =
        start(json!({ "workspace": { "workspaceEdit": { "documentChanges": true } } }));
    let [call, operation, implementation] = [("main.cat", 2, 16), ("shapes.cat", 2, 7), ("square.cat", 2, 34)].map(
        |(path, line, column)| json!({ "uri": client.uri(path), "range": range((line, column), (line, column + 4)) }),
    );
    assert_eq!(at_call(&mut client, "definition", Value::Null), json!([operation]));
    assert_eq!(at_call(&mut client, "implementation", Value::Null), json!([implementation]));
    let context = |includes: bool| json!({ "context": { "includeDeclaration": includes } });
    assert_eq!(
        at_call(&mut client, "references", context(true)),
        json!([call, operation, implementation])
    );
    assert_eq!(at_call(&mut client, "references", context(false)), json!([call]));
    assert_eq!(at_call(&mut client, "prepareRename", Value::Null), call["range"]);

    // No event tells of this, yet the edit must fit the file as it is.
    client.write("square.cat", format!("\n{SQUARE}"));
    let changes = &at_call(&mut client, "rename", json!({ "newName": "size" }))["documentChanges"];
    assert_eq!(changes[0]["textDocument"], json!({ "uri": call["uri"], "version": 1 }));
    let closed = json!({ "uri": implementation["uri"], "version": null });
    assert_eq!(
        changes[2],
        json!({ "textDocument": closed, "edits": [{ "range": range((3, 34), (3, 38)), "newText": "size" }] })
    );

    let mut refused = client.cursor("main.cat", 2, 17);
    refused["newName"] = json!("fn");
    assert_eq!(
        client.request("textDocument/rename", refused)["error"],
        json!({ "code": -32803, "message": "`fn` is a keyword" })
    );
    client.finish();
}

#[test]
fn the_prelude_opens_as_a_readonly_file_that_is_removed_at_the_end() {
    let mut client = start(json!({}));
    let location =
        client.result("textDocument/definition", client.cursor("main.cat", 3, 9))[0].clone();
    let path = Path::new(location["uri"].as_str().unwrap().strip_prefix("file://").unwrap());
    let text = fs::read_to_string(path).unwrap();
    let start = &location["range"]["start"];
    assert!(
        text.lines()
            .nth(start["line"].as_u64().unwrap() as usize)
            .unwrap()
            .starts_with("pub fn heap()")
    );
    assert!(fs::metadata(path).unwrap().permissions().readonly());

    let document =
        json!({ "uri": location["uri"], "languageId": "catalyst", "version": 1, "text": text });
    client.notify("textDocument/didOpen", json!({ "textDocument": document }));
    let params = json!({ "textDocument": document, "position": start, "context": { "includeDeclaration": false } });
    assert_eq!(client.result("textDocument/references", params)[0]["uri"], client.uri("main.cat"));
    client.finish();
    assert!(!path.exists());
}

#[test]
fn symbols_are_nested_only_for_a_client_that_can_show_that() {
    let mut client = start(
        json!({ "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } } }),
    );
    let nested = client.result("textDocument/documentSymbol", client.document("shapes.cat"));
    assert_eq!(
        (&nested[0]["range"], &nested[0]["children"][0]["name"]),
        (&range((0, 0), (3, 1)), &json!("area"))
    );
    assert_eq!(
        client.result("workspace/symbol", json!({ "query": "sqr" }))[0]["location"]["uri"],
        client.uri("square.cat")
    );
    client.finish();

    let mut client = start(json!({}));
    assert_eq!(
        client.result("textDocument/documentSymbol", client.document("shapes.cat"))[1]["containerName"],
        "Shape"
    );
    client.finish();
}

#[test]
fn tokens_and_hints_keep_to_their_range() {
    let mut client = start(json!({ "workspace": { "inlayHint": { "refreshSupport": true } } }));
    let mut params = client.document("main.cat");
    params["range"] = range((2, 0), (3, 0));
    let data = client.result("textDocument/semanticTokens/range", params.clone())["data"].clone();
    let types = &client.offer["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"];
    let describe = |it: &[Value]| {
        format!(
            "{} {} {} {} {}",
            it[0],
            it[1],
            it[2],
            types[it[3].as_u64().unwrap() as usize].as_str().unwrap(),
            it[4]
        )
    };
    let tokens: Vec<_> = data.as_array().unwrap().chunks(5).map(describe).collect();
    assert_eq!(
        tokens,
        [
            "2 4 5 keyword 0",
            "0 6 1 variable 3",
            "0 2 1 operator 0",
            "0 2 1 parameter 2",
            "0 2 4 method 16",
            "0 5 1 number 0"
        ]
    );
    let hint = json!({ "position": { "line": 2, "character": 11 }, "label": ": i32", "kind": 1, "paddingLeft": false });
    assert_eq!(client.result("textDocument/inlayHint", params), json!([hint]));
    client.open("shapes.cat", SHAPES);
    client.wait_for_call("workspace/inlayHint/refresh");
    client.finish();
}

#[test]
fn a_fix_is_a_code_action_that_mends_the_file() {
    let mut client = start(json!({}));
    client.change("main.cat", 2, json!([{ "text": MAIN.replace("s.area", "s.aera") }]));
    let actions = |client: &mut Client, line, only: &str| {
        let mut params = client.document("main.cat");
        (params["range"], params["context"]) =
            (range((line, 17), (line, 17)), json!({ "diagnostics": [], "only": [only] }));
        client.result("textDocument/codeAction", params)
    };
    assert_eq!(
        [actions(&mut client, 0, "quickfix"), actions(&mut client, 2, "refactor")],
        [json!([]), json!([])]
    );
    let action = actions(&mut client, 2, "quickfix")[0].clone();
    assert_eq!(action["diagnostics"][0]["code"], "unknown-member");
    let edit = &action["edit"]["changes"][client.uri("main.cat")][0];
    client.change("main.cat", 3, json!([{ "range": edit["range"], "text": edit["newText"] }]));
    assert_eq!(client.pull("main.cat"), [""; 0]);
    client.finish();
}
