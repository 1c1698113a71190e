//! What the client can do, and what the server offers it.

use catalyst::ide::Encoding;
use serde_json::{Value, json};

use crate::convert::{TOKEN_MODIFIERS, TOKEN_TYPES};

#[derive(Clone, Copy)]
pub(crate) struct Client {
    pub(crate) encoding: Encoding,
    pub(crate) pulls_diagnostics: bool,
    pub(crate) refreshes_diagnostics: bool,
    pub(crate) refreshes_tokens: bool,
    pub(crate) refreshes_hints: bool,
    pub(crate) watches_files: bool,
    pub(crate) shows_related_locations: bool,
    pub(crate) shows_markdown: bool,
    pub(crate) nests_symbols: bool,
    pub(crate) takes_label_offsets: bool,
    pub(crate) takes_versioned_edits: bool,
    pub(crate) takes_snippets: bool,
    prepares_renames: bool,
}

impl Client {
    /// Reads what it needs and no more, so one odd capability does not cost the client all the
    /// others.
    pub(crate) fn new(capabilities: &Value) -> Client {
        let get = |pointer| capabilities.pointer(pointer).unwrap_or(&Value::Null);
        let has = |pointer| get(pointer) == true;
        let list =
            |pointer| get(pointer).as_array().into_iter().flatten().filter_map(Value::as_str);
        let encoding = list("/general/positionEncodings").find_map(|name| match name {
            "utf-8" => Some(Encoding::Utf8),
            "utf-16" => Some(Encoding::Utf16),
            _ => None,
        });
        let refreshes_diagnostics = has("/workspace/diagnostics/refreshSupport");
        // A client that cannot be told to pull again would miss late results, so it gets pushes if
        // it takes them.
        let pulls_diagnostics = get("/textDocument/diagnostic").is_object()
            && (refreshes_diagnostics || !get("/textDocument/publishDiagnostics").is_object());
        Client {
            encoding: encoding.unwrap_or(Encoding::Utf16),
            pulls_diagnostics,
            refreshes_diagnostics,
            refreshes_tokens: has("/workspace/semanticTokens/refreshSupport"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            shows_related_locations: get("/textDocument/publishDiagnostics/relatedInformation")
                != false,
            shows_markdown: list("/textDocument/hover/contentFormat").next() != Some("plaintext"),
            nests_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            takes_label_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            takes_versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            takes_snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            prepares_renames: has("/textDocument/rename/prepareSupport"),
        }
    }

    /// The answer to `initialize`.
    pub(crate) fn offer(&self) -> Value {
        let filter = |glob: &str, kind: &str| json!({ "scheme": "file", "pattern": { "glob": glob, "matches": kind } });
        let files = crate::disk::input_globs().map(|glob| filter(&glob, "file"));
        let sources_and_folders =
            json!({ "filters": Vec::from_iter(files.chain([filter("**", "folder")])) });
        let mut capabilities = json!({
            "positionEncoding": if self.encoding == Encoding::Utf8 { "utf-8" } else { "utf-16" },
            "textDocumentSync": { "openClose": true, "change": 2, "save": true },
            "hoverProvider": true,
            "definitionProvider": true,
            "implementationProvider": true,
            "referencesProvider": true,
            "renameProvider": if self.prepares_renames { json!({ "prepareProvider": true }) } else { json!(true) },
            "completionProvider": { "triggerCharacters": [".", "@"] },
            "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
            "foldingRangeProvider": true,
            "documentSymbolProvider": true,
            "workspaceSymbolProvider": true,
            "semanticTokensProvider": {
                "legend": { "tokenTypes": TOKEN_TYPES.map(|(_, name)| name), "tokenModifiers": TOKEN_MODIFIERS },
                "full": true,
                "range": true,
            },
            "inlayHintProvider": true,
            "codeActionProvider": { "codeActionKinds": ["quickfix"] },
            "workspace": {
                "workspaceFolders": { "supported": true, "changeNotifications": true },
                "fileOperations": {
                    "didCreate": sources_and_folders,
                    "didRename": sources_and_folders,
                    "didDelete": sources_and_folders,
                },
            },
        });
        if self.pulls_diagnostics {
            capabilities["diagnosticProvider"] = json!({ "identifier": "catalyst", "interFileDependencies": true, "workspaceDiagnostics": true });
        }
        let server = json!({ "name": "catalyst", "version": env!("CARGO_PKG_VERSION") });
        json!({ "capabilities": capabilities, "serverInfo": server })
    }
}
