//! Programs and interfaces in an editor.

use serde_json::{Value, json};

use crate::client::{Client, range};

const TRANSFER: &str = "pub const Transfer = interface {
    record Coin { amount: u64, .. }
    mapping received: address => u64
    fn send(coin: Coin, public to: address) Coin
}
";
const GOLD: &str = "const api = import(\"transfer.cat\")
const gold = program: api.Transfer {
    record Coin { owner: address, amount: u64 }
    mapping received: address => u64
    pub fn send(coin: Coin, public to: address) Coin { return Coin{ .owner = to, .amount = coin.amount } }
}
";
const ROUTER: &str = "const api = import(\"transfer.cat\")
const router = program {
    pub fn route(public token: identifier, coin: dyn record, public to: address) (dyn record, Final) {
        const sent = api.Transfer@(token).send(coin, to)
        return (sent, final { assert(api.Transfer@(token).received.contains(to)) })
    }
}
";

fn start() -> Client {
    let mut client = Client::start(&[("transfer.cat", TRANSFER), ("gold.cat", GOLD)], json!({}));
    client.open("router.cat", ROUTER);
    client
}

fn ask(client: &mut Client, method: &str, line: u32, character: u32) -> Value {
    client.result(&format!("textDocument/{method}"), client.cursor("router.cat", line, character))
}

#[test]
fn a_dynamic_call_leads_to_its_interface_and_its_programs() {
    let mut client = start();
    let hover = ask(&mut client, "hover", 3, 43);
    assert!(
        hover["contents"]["value"].as_str().unwrap().contains("Dynamic call, to the program that"),
        "{hover}"
    );
    let [required, provided] = [("transfer.cat", 3, 7), ("gold.cat", 4, 11)].map(
        |(path, line, column)| json!([{ "uri": client.uri(path), "range": range((line, column), (line, column + 4)) }]),
    );
    assert_eq!(ask(&mut client, "definition", 3, 43), required);
    assert_eq!(ask(&mut client, "implementation", 3, 43), provided);

    let mut rename = client.cursor("router.cat", 3, 43);
    rename["newName"] = json!("pay");
    let edit = client.result("textDocument/rename", rename);
    let renamed: Vec<_> = edit["changes"].as_object().unwrap().keys().cloned().collect();
    assert_eq!(renamed, ["gold.cat", "router.cat", "transfer.cat"].map(|path| client.uri(path)));
    client.finish();
}

#[test]
fn another_programs_mapping_offers_only_reads_and_shows_its_types() {
    let mut client = start();
    // Final code cannot call `send`.
    let members = ask(&mut client, "completion", 4, 58);
    assert_eq!((&members[0]["label"], &members[1]), (&json!("received"), &Value::Null));
    let items = ask(&mut client, "completion", 4, 67);
    let details: Vec<_> =
        items.as_array().unwrap().iter().map(|item| item["detail"].as_str().unwrap()).collect();
    assert_eq!(
        details,
        [
            "fn get(key: address) u64",
            "fn get_or_use(key: address, default: u64) u64",
            "fn contains(key: address) bool"
        ]
    );
    assert_eq!(
        ask(&mut client, "signatureHelp", 4, 76)["signatures"][0]["label"],
        "fn contains(key: address) bool"
    );
    client.finish();
}

#[test]
fn errors_of_interfaces_and_of_circuits_follow_edits() {
    let mut client = start();
    client.wait_for_push("router.cat", &[]);
    client.change(
        "router.cat",
        2,
        json!([{ "range": range((3, 8), (3, 8)), "text": "print(1)\n" }]),
    );
    client.wait_for_push("router.cat", &["3:8 not-circuit"]);

    client.open("transfer.cat", &TRANSFER.replace("public to", "to"));
    client.wait_for_push("gold.cat", &["4:11 incompatible-member"]);
    client.finish();
}
