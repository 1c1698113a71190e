//! The library's answers in the protocol's types.

use std::collections::BTreeMap;

use catalyst::{
    Edit, Error, Severity,
    ide::{self, Highlight, Kind},
};
use gen_lsp_types::{
    CompletionItemKind, Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location,
    SymbolKind, TextEdit,
};
use serde_json::{Value, json};

use crate::view::{File, View};

/// The legend of semantic tokens. Only standard names are in it, as only those have colours in
/// every editor.
pub(crate) const TOKEN_TYPES: [(&[Kind], &str); 18] = [
    (&[Kind::Keyword], "keyword"),
    (&[Kind::Comment], "comment"),
    (&[Kind::String], "string"),
    (&[Kind::Number], "number"),
    (&[Kind::Operator], "operator"),
    (&[Kind::Module], "namespace"),
    (&[Kind::Type], "type"),
    (&[Kind::Struct], "struct"),
    (&[Kind::Enum], "enum"),
    (&[Kind::Contract], "interface"),
    (&[Kind::ComptimeParameter], "typeParameter"),
    (&[Kind::Parameter], "parameter"),
    (&[Kind::Local, Kind::Constant, Kind::Global], "variable"),
    (&[Kind::Field], "property"),
    (&[Kind::Variant, Kind::Error], "enumMember"),
    (&[Kind::Function], "function"),
    (&[Kind::Method], "method"),
    (&[Kind::Attribute], "decorator"),
];

pub(crate) const TOKEN_MODIFIERS: [&str; 5] =
    ["declaration", "readonly", "documentation", "defaultLibrary", "dynamic"];

/// Five numbers for each token, whose place counts from the one before.
pub(crate) fn tokens(file: &File, highlights: &[Highlight]) -> Value {
    let mut data = Vec::with_capacity(5 * highlights.len());
    let mut previous = gen_lsp_types::Position::default();
    for it in highlights {
        let Some(kind) = TOKEN_TYPES.iter().position(|(kinds, _)| kinds.contains(&it.kind)) else {
            continue;
        };
        let gen_lsp_types::Range { start, end } = file.range(&it.bytes);
        let column =
            start.character - if start.line == previous.line { previous.character } else { 0 };
        let flags =
            [it.is_declaration, it.is_readonly, it.is_documentation, it.is_built_in, it.is_dynamic];
        let modifiers = flags.iter().rev().fold(0, |bits, &flag| bits << 1 | u32::from(flag));
        data.extend([
            start.line - previous.line,
            column,
            end.character - start.character,
            kind as u32,
            modifiers,
        ]);
        previous = start;
    }
    json!({ "data": data })
}

pub(crate) fn symbol_kind(kind: Kind) -> SymbolKind {
    match kind {
        Kind::Module => SymbolKind::Module,
        Kind::Struct => SymbolKind::Struct,
        Kind::Enum => SymbolKind::Enum,
        Kind::Contract => SymbolKind::Interface,
        Kind::Conformance => SymbolKind::Object,
        Kind::Type => SymbolKind::Class,
        Kind::Function => SymbolKind::Function,
        Kind::Method => SymbolKind::Method,
        Kind::Field => SymbolKind::Field,
        Kind::Variant | Kind::Error => SymbolKind::EnumMember,
        Kind::Constant => SymbolKind::Constant,
        _ => SymbolKind::Variable,
    }
}

pub(crate) fn completion_kind(kind: Kind) -> CompletionItemKind {
    match kind {
        Kind::Keyword => CompletionItemKind::Keyword,
        Kind::Module => CompletionItemKind::Module,
        Kind::Struct => CompletionItemKind::Struct,
        Kind::Enum => CompletionItemKind::Enum,
        Kind::Contract => CompletionItemKind::Interface,
        Kind::Type => CompletionItemKind::Class,
        Kind::ComptimeParameter => CompletionItemKind::TypeParameter,
        Kind::Function | Kind::Attribute => CompletionItemKind::Function,
        Kind::Method => CompletionItemKind::Method,
        Kind::Field => CompletionItemKind::Field,
        Kind::Variant | Kind::Error => CompletionItemKind::EnumMember,
        Kind::Constant => CompletionItemKind::Constant,
        _ => CompletionItemKind::Variable,
    }
}

pub(crate) fn locations<'a>(
    view: &View,
    locations: impl IntoIterator<Item = &'a catalyst::Location>,
) -> Result<Vec<Location>, Error> {
    locations.into_iter().filter_map(|location| view.location(location).transpose()).collect()
}

pub(crate) fn diagnostics(
    view: &View,
    diagnostics: &[catalyst::Diagnostic],
) -> Result<Vec<Diagnostic>, Error> {
    diagnostics.iter().map(|it| diagnostic(view, it)).collect()
}

pub(crate) fn diagnostic(
    view: &View,
    diagnostic: &catalyst::Diagnostic,
) -> Result<Diagnostic, Error> {
    let mut related = Vec::new();
    for label in diagnostic.related.iter().filter(|_| view.state.client.shows_related_locations) {
        let location = view.location(&label.location)?;
        related.extend(location.map(|location| DiagnosticRelatedInformation {
            location,
            message: label.message.clone(),
        }));
    }
    let mut lines = vec![diagnostic.message.clone()];
    lines.extend(diagnostic.label.clone());
    lines.extend(diagnostic.notes.iter().map(|note| format!("note: {note}")));
    lines.extend(diagnostic.help.iter().map(|help| format!("help: {help}")));
    let severity = match diagnostic.severity {
        Severity::Error => DiagnosticSeverity::Error,
        Severity::Warning => DiagnosticSeverity::Warning,
        _ => DiagnosticSeverity::Information,
    };
    Ok(Diagnostic {
        range: view.file(&diagnostic.location.file)?.range(&diagnostic.location.bytes),
        severity: Some(severity),
        code: Some(diagnostic.code.name().to_owned().into()),
        code_description: None,
        source: Some("catalyst".into()),
        message: lines.join("\n").into(),
        tags: None,
        related_information: (!related.is_empty()).then_some(related),
        data: None,
    })
}

/// With versions if the client takes them, so that it refuses edits to text that has changed since.
pub(crate) fn workspace_edit(view: &View, edits: &[Edit]) -> Result<Value, Error> {
    let mut by_file: BTreeMap<&str, Vec<TextEdit>> = BTreeMap::new();
    for Edit { location, replacement, .. } in edits {
        let range = view.file(&location.file)?.range(&location.bytes);
        by_file
            .entry(&location.file)
            .or_default()
            .push(TextEdit { range, new_text: replacement.clone() });
    }
    let files =
        by_file.into_iter().filter_map(|(path, edits)| Some((path, view.state.uri(path)?, edits)));
    if !view.state.client.takes_versioned_edits {
        return Ok(
            json!({ "changes": files.map(|(_, uri, edits)| (uri.0, edits)).collect::<BTreeMap<_, _>>() }),
        );
    }
    let changes = files.map(|(path, uri, edits)| {
        let version = view.state.documents.get(path).map(|document| document.version);
        json!({ "textDocument": { "uri": uri, "version": version }, "edits": edits })
    });
    Ok(json!({ "documentChanges": changes.collect::<Vec<_>>() }))
}

pub(crate) fn nested_symbol(file: &File, symbol: &ide::Symbol) -> Value {
    json!({
        "name": symbol.name,
        "detail": symbol.detail,
        "kind": symbol_kind(symbol.kind),
        "range": file.range(&symbol.extent),
        "selectionRange": file.range(&symbol.location.bytes),
        "children": symbol.children.iter().map(|child| nested_symbol(file, child)).collect::<Vec<_>>(),
    })
}

pub(crate) fn flat_symbols<'a>(
    view: &View,
    symbols: impl Iterator<Item = &'a ide::Symbol>,
) -> Result<Vec<Value>, Error> {
    let mut flat = Vec::new();
    for symbol in symbols {
        let Some(location) = view.location(&symbol.location)? else { continue };
        let mut value =
            json!({ "name": symbol.name, "kind": symbol_kind(symbol.kind), "location": location });
        if let Some(container) = &symbol.container {
            value["containerName"] = json!(container);
        }
        flat.push(value);
    }
    Ok(flat)
}
