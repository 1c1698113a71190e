use serde_json::{Value, json};

use crate::client::{Client, range};

fn with_encodings(encodings: &[&str]) -> Client {
    Client::start(&[], json!({ "general": { "positionEncodings": encodings } }))
}

/// The value of the constant at the start of a line, as the server has it.
fn constant(client: &mut Client, line: u32) -> String {
    let hover = client.result("textDocument/hover", client.cursor("a.cat", line, 6));
    hover["contents"]["value"].as_str().unwrap().split(['=', '\n']).nth(2).unwrap().trim().into()
}

#[test]
fn columns_count_in_the_negotiated_encoding() {
    for (offered, chosen, column) in [
        (&["utf-32", "utf-8", "utf-16"][..], "utf-8", 29),
        (&["utf-16", "utf-8"], "utf-16", 26),
        (&[], "utf-16", 26),
    ] {
        let mut client = with_encodings(offered);
        assert_eq!(client.offer["capabilities"]["positionEncoding"], chosen);
        client.open("a.cat", "fn é() void { print(\"😀\", lost) }");

        assert_eq!(client.pull("a.cat"), [format!("0:{column} unresolved-name")]);
        client.change(
            "a.cat",
            2,
            json!([{ "range": range((0, column), (0, column + 4)), "text": "true" }]),
        );
        assert_eq!(client.pull("a.cat"), [""; 0]);
        let hover = client.result("textDocument/hover", client.cursor("a.cat", 0, column));
        assert_eq!(hover["range"], range((0, column), (0, column + 4)));
        client.finish();
    }
}

#[test]
fn every_line_ending_counts_once() {
    let mut client = with_encodings(&[]);
    client.open("a.cat", "const a = 1\r\nconst b = 2\rconst c = 3\nconst d = lost");
    assert_eq!(client.pull("a.cat"), ["3:10 unresolved-name"]);
    // The LF joins the CR before it, and a column past the end stays before the line's ending.
    let changes = [((2, 0), "\n"), ((1, 99), "0"), ((0, 99), "0"), ((2, 99), "0")];
    client.change(
        "a.cat",
        2,
        changes.map(|(at, text)| json!({ "range": range(at, at), "text": text })).into(),
    );
    assert_eq!([0, 1, 2].map(|line| constant(&mut client, line)), ["10", "20", "30"]);
    client.finish();
}

#[test]
fn places_past_the_end_or_inside_a_character_move_back() {
    for encoding in ["utf-8", "utf-16"] {
        let mut client = with_encodings(&[encoding]);
        client.open("a.cat", "const a = \"😀\"");
        let inside = json!({ "range": range((0, 12), (0, 12)), "text": "x" });
        let beyond =
            json!({ "range": range((u32::MAX, u32::MAX), (7, 0)), "text": "\nconst b = 2" });
        client.change("a.cat", 2, json!([inside, beyond]));
        assert_eq!([0, 1].map(|line| constant(&mut client, line)), ["\"x😀\"", "2"]);
        assert_eq!(
            client.result("textDocument/hover", client.cursor("a.cat", 99, 99)),
            Value::Null
        );
        client.change(
            "a.cat",
            3,
            json!([{ "text": "const c = 3" }, { "range": range((0, 10), (0, 11)), "text": "4" }]),
        );
        assert_eq!(constant(&mut client, 0), "4");
        client.finish();
    }
}

#[test]
fn byte_order_marks_and_other_encodings_keep_their_columns() {
    let mut client = Client::start(&[], json!({}));
    client.write(
        "wide.cat",
        "\u{FEFF}const a = lost".encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    client.write("legacy.cat", b"\n// caf\xE9");
    client.open("a.cat", "\u{FEFF}const a = lost");
    assert_eq!(client.pull("a.cat"), ["0:11 unresolved-name"]);
    assert_eq!(client.pull("wide.cat"), ["0:10 unresolved-name"]);
    assert_eq!(client.pull("legacy.cat"), ["1:6 invalid-encoding"]);
    client.finish();
}

#[test]
fn half_a_surrogate_pair_counts_as_one_character() {
    let mut client = with_encodings(&["utf-16"]);
    let document = json!({ "uri": client.uri("a.cat"), "languageId": "catalyst", "version": 1, "text": "TEXT" });
    let open = json!({ "jsonrpc": "2.0", "method": "textDocument/didOpen", "params": { "textDocument": document } });
    let text = r#"fn f() void { print(\"\ud83d \ude00\ud83d\ude00 \\\\ud83d\", lost) }"#;
    client.send_bodies(&[open.to_string().replace("TEXT", text)]);
    assert_eq!(client.pull("a.cat"), ["0:37 unresolved-name"]);
    client.finish();
}
