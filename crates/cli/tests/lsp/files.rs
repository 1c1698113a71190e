use std::fs;

use serde_json::json;

use crate::client::Client;

const MAIN: &str = "const lib = import(\"lib/a.cat\")\nfn main() i32 { return lib.value }\n";
const NO_IMPORT: &[&str] = &["0:19 unresolved-import"];

#[test]
fn events_bring_changes_on_disk_at_once() {
    let watching =
        json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } });
    let mut client = Client::start(&[], watching);
    let registration =
        &client.wait_for_call("client/registerCapability")["params"]["registrations"][0];
    assert_eq!(registration["method"], "workspace/didChangeWatchedFiles");
    client.open("main.cat", MAIN);
    assert_eq!(client.pull("main.cat"), NO_IMPORT);
    let event = |client: &mut Client, path, kind: u8| {
        client.notify(
            "workspace/didChangeWatchedFiles",
            json!({ "changes": [{ "uri": client.uri(path), "type": kind }] }),
        );
        client.pull("main.cat")
    };
    client.write("lib/a.cat", "pub const value = 1");
    assert_eq!(event(&mut client, "lib/a.cat", 1), [""; 0]);
    client.write("lib/a.cat", "    const value = 1");
    assert_eq!(event(&mut client, "lib/a.cat", 2), ["1:27 private"]);
    client.write("main.cat", "the buffer counts");
    assert_eq!(event(&mut client, "main.cat", 2), ["1:27 private"]);

    fs::rename(client.root.join("lib"), client.root.join("old")).unwrap();
    let renaming = json!({ "oldUri": client.uri("lib"), "newUri": client.uri("old") });
    client.notify("workspace/didRenameFiles", json!({ "files": [renaming] }));
    assert_eq!(client.pull("main.cat"), NO_IMPORT);
    client.finish();
}

#[test]
fn changes_on_disk_are_noticed_without_events() {
    let mut client = Client::start(&[], json!({}));
    client.open("main.cat", MAIN);
    client.wait_for_push("main.cat", NO_IMPORT);
    client.write("lib/a.cat", "pub const value = lost");
    client.wait_for_push("lib/a.cat", &["0:18 unresolved-name"]);
    client.wait_for_push("main.cat", &[]);
    client.write("new.cat", "const main = import(\"main.cat\")\nconst b = lost");
    client.wait_for_push("new.cat", &["1:10 unresolved-name"]);

    fs::rename(client.root.join("lib/a.cat"), client.root.join("lib/b.cat")).unwrap();
    fs::remove_file(client.root.join("new.cat")).unwrap();
    client.wait_for_push("main.cat", NO_IMPORT);
    client.wait_for_push("lib/a.cat", &[]);
    client.wait_for_push("new.cat", &[]);
    client.notify("textDocument/didClose", client.document("main.cat"));
    client.wait_for_push("main.cat", &[]);
    client.finish();
}

#[test]
fn paths_are_percent_encoded() {
    let mut client = Client::start(&[("größe 1/50% #?.cat", "pub const value = lost")], json!({}));
    // The client's own spelling comes back, odd as it is.
    let main = "gr%c3%b6%c3%9fe%201/%6Dain.cat";
    client.open(main, "const lib = import(\"50% #?.cat\")\nconst a = lib.other");
    client.wait_for_push(main, &["1:14 unresolved-name"]);
    client.wait_for_push("gr%C3%B6%C3%9Fe%201/50%25%20%23%3F.cat", &["0:18 unresolved-name"]);
    client.finish();
}

#[test]
fn files_outside_any_workspace_and_unnamed_buffers_work() {
    let mut client = Client::spawn(&[("lib/a.cat", "pub const value = true")]);
    client.initialize(json!({ "rootUri": null, "capabilities": {} }));
    client.open("main.cat", MAIN);
    client.wait_for_push("main.cat", &["1:23 type-mismatch"]);
    let unnamed = json!({ "uri": "untitled:a/../1", "languageId": "catalyst", "version": 1, "text": "const a = lost" });
    client.notify("textDocument/didOpen", json!({ "textDocument": unnamed }));
    client.wait_until(|client| client.pushed.contains_key("untitled:a/../1"));
    assert_eq!(client.pushed["untitled:a/../1"]["diagnostics"][0]["code"], "unresolved-name");
    client.finish();
}

#[test]
fn workspace_folders_come_and_go() {
    let mut client =
        Client::spawn(&[("one/a.cat", "const first = 1"), ("two/b.cat", "const second = 2")]);
    let [one, two] = ["one", "two"].map(|name| json!([{ "uri": client.uri(name), "name": name }]));
    client.initialize(json!({ "workspaceFolders": one, "capabilities": {} }));
    let names = |client: &mut Client| -> Vec<_> {
        let symbols = client.result("workspace/symbol", json!({ "query": "" }));
        symbols.as_array().unwrap().iter().map(|symbol| symbol["name"].clone()).collect()
    };
    assert_eq!(names(&mut client), ["first"]);
    client.notify(
        "workspace/didChangeWorkspaceFolders",
        json!({ "event": { "added": two, "removed": one } }),
    );
    assert_eq!(names(&mut client), ["second"]);
    client.finish();
}

#[cfg(unix)]
#[test]
fn a_workspace_behind_a_link_keeps_the_clients_spelling() {
    let mut client =
        Client::spawn(&[("real/main.cat", MAIN), ("real/lib/a.cat", "pub const value = 1")]);
    std::os::unix::fs::symlink("real", client.root.join("link")).unwrap();
    client.initialize(json!({ "rootUri": client.uri("link"), "capabilities": {} }));
    client.open("link/lib/a.cat", "pub const value = true");
    client.wait_for_push("link/main.cat", &["1:23 type-mismatch"]);
    client.finish();
}

#[test]
fn manifests_are_watched_and_checked() {
    let manifest = "name = 'app'\nversion = '1'\nmain = 'main.ct'\n";
    let watching =
        json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } });
    let mut client =
        Client::start(&[("main.ct", ""), ("closed.ct", "const findable = 1")], watching);
    let registration =
        &client.wait_for_call("client/registerCapability")["params"]["registrations"][0];
    let globs =
        ["**/*.ct", "**/*.cat", "**/module.toml"].map(|glob| json!({ "globPattern": glob }));
    assert_eq!(registration["registerOptions"]["watchers"], json!(globs));
    let symbols = client.result("workspace/symbol", json!({ "query": "findable" }));
    assert_eq!(symbols[0]["location"]["uri"], client.uri("closed.ct"));

    client.open("main.ct", "");
    client.wait_for_push("main.ct", &[]);
    client.write("module.toml", format!("{manifest}edition = 1"));
    client.wait_for_push("module.toml", &["3:0 invalid-manifest"]);
    client.open("module.toml", manifest);
    client.wait_for_push("module.toml", &[]);
    client.finish();
}
