//! A function for each request that the library answers.

use catalyst::ide::{FoldKind, HintKind, Refusal};
use gen_lsp_types::{
    CodeActionKind, CodeActionParams, CompletionItem, DocumentSymbolParams, Documentation,
    FoldingRangeParams, Hover, InlayHintParams, InsertTextFormat, Location, MarkupContent,
    MarkupKind, Range, ReferenceParams, RenameParams, SemanticTokensParams,
    SemanticTokensRangeParams, TextDocumentPositionParams as Cursor, WorkspaceSymbolParams,
};
use lsp_server::ErrorCode;
use serde_json::{Value, json};

use crate::{
    convert,
    diagnostics::known_diagnostics,
    requests::{Answer, Failure},
    view::View,
};

/// How many symbols a search gives. A client asks again as the query grows.
const MOST_SYMBOLS: usize = 256;

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Failure {
        Failure::Refused(ErrorCode::RequestFailed, refusal.to_string())
    }
}

pub(crate) fn hover(view: &View, cursor: Cursor) -> Answer<Option<Hover>> {
    let (file, offset) = view.cursor(&cursor)?;
    Ok(view.snapshot.hover(&file.path, offset)?.map(|hover| {
        let (kind, code) = match view.state.client.shows_markdown {
            true => (MarkupKind::Markdown, format!("```catalyst\n{}\n```", hover.code)),
            false => (MarkupKind::PlainText, hover.code),
        };
        let paragraphs: Vec<String> =
            [code].into_iter().chain(hover.facts).chain(hover.docs).collect();
        let contents = MarkupContent { kind, value: paragraphs.join("\n\n") }.into();
        Hover { contents, range: Some(file.range(&hover.bytes)) }
    }))
}

pub(crate) fn definition(view: &View, cursor: Cursor) -> Answer<Vec<Location>> {
    let (file, offset) = view.cursor(&cursor)?;
    Ok(convert::locations(view, &view.snapshot.definitions(&file.path, offset)?)?)
}

pub(crate) fn implementations(view: &View, cursor: Cursor) -> Answer<Vec<Location>> {
    let (file, offset) = view.cursor(&cursor)?;
    Ok(convert::locations(
        view,
        &view.snapshot.implementations(&file.path, offset, &view.workspace()?)?,
    )?)
}

pub(crate) fn references(view: &View, params: ReferenceParams) -> Answer<Vec<Location>> {
    let (file, offset) = view.cursor(&params.text_document_position_params)?;
    let references = view.snapshot.references(&file.path, offset, &view.workspace()?)?;
    let wanted =
        references.iter().filter(|it| params.context.include_declaration || !it.is_declaration);
    Ok(convert::locations(view, wanted.map(|reference| &reference.location))?)
}

pub(crate) fn prepare_rename(view: &View, cursor: Cursor) -> Answer<Range> {
    let (file, offset) = view.cursor(&cursor)?;
    Ok(file.range(&view.snapshot.prepare_rename(&file.path, offset)??))
}

pub(crate) fn rename(view: &View, params: RenameParams) -> Answer<Value> {
    let (file, offset) = view.cursor(&params.text_document_position_params)?;
    let edits =
        view.snapshot.rename(&file.path, offset, &params.new_name, &view.workspace()?)??;
    Ok(convert::workspace_edit(view, &edits)?)
}

pub(crate) fn completion(view: &View, cursor: Cursor) -> Answer<Vec<CompletionItem>> {
    let (file, offset) = view.cursor(&cursor)?;
    let mut completions = view.snapshot.completions(&file.path, offset)?;
    if completions.is_empty() {
        completions = view.snapshot.path_completions(&file.path, offset, &view.workspace()?)?;
    }
    let takes_snippets = view.state.client.takes_snippets;
    let items = completions.into_iter().enumerate().map(|(rank, completion)| CompletionItem {
        insert_text_format: (takes_snippets && completion.snippet.is_some())
            .then_some(InsertTextFormat::Snippet),
        insert_text: completion.snippet.filter(|_| takes_snippets),
        label: completion.name,
        kind: Some(convert::completion_kind(completion.kind)),
        detail: completion.detail,
        documentation: completion.docs.map(Documentation::String),
        sort_text: Some(format!("{rank:08}")),
        ..CompletionItem::default()
    });
    Ok(items.collect())
}

pub(crate) fn signature_help(view: &View, cursor: Cursor) -> Answer<Option<Value>> {
    let (file, offset) = view.cursor(&cursor)?;
    Ok(view.snapshot.signature_help(&file.path, offset)?.map(|help| {
        // The protocol counts these in UTF-16, whatever was negotiated for positions.
        let units = |offset: usize| help.label[..offset].encode_utf16().count();
        let parameters =
            help.parameters.iter().map(|bytes| match view.state.client.takes_label_offsets {
                true => json!({ "label": [units(bytes.start), units(bytes.end)] }),
                false => json!({ "label": help.label[bytes.clone()] }),
            });
        let mut signature =
            json!({ "label": help.label, "parameters": parameters.collect::<Vec<_>>() });
        if let Some(docs) = &help.docs {
            signature["documentation"] = json!(docs);
        }
        json!({ "signatures": [signature], "activeSignature": 0, "activeParameter": help.active })
    }))
}

pub(crate) fn document_symbols(view: &View, params: DocumentSymbolParams) -> Answer<Vec<Value>> {
    let file = view.file_at(&params.text_document.uri)?;
    let symbols = view.snapshot.document_symbols(&file.path)?;
    if view.state.client.nests_symbols {
        return Ok(symbols.iter().map(|symbol| convert::nested_symbol(&file, symbol)).collect());
    }
    let mut pending: Vec<_> = symbols.iter().rev().collect();
    let all = std::iter::from_fn(|| {
        pending.pop().inspect(|symbol| pending.extend(symbol.children.iter().rev()))
    });
    Ok(convert::flat_symbols(view, all)?)
}

pub(crate) fn folding_ranges(view: &View, params: FoldingRangeParams) -> Answer<Vec<Value>> {
    let file = view.file_at(&params.text_document.uri)?;
    let ranges = view.snapshot.folds(&file.path)?.into_iter().filter_map(|fold| {
        let Range { start, end } = file.range(&fold.bytes);
        // The line of a closing bracket stays visible, since an `else` may follow on it.
        let (last, kind) = match fold.kind {
            FoldKind::Comments => (end.line, "comment"),
            FoldKind::Imports => (end.line, "imports"),
            _ => (end.line.saturating_sub(1), "region"),
        };
        (last > start.line)
            .then(|| json!({ "startLine": start.line, "endLine": last, "kind": kind }))
    });
    Ok(ranges.collect())
}

pub(crate) fn workspace_symbols(view: &View, params: WorkspaceSymbolParams) -> Answer<Vec<Value>> {
    let symbols =
        view.snapshot.workspace_symbols(&params.query, MOST_SYMBOLS, &view.workspace()?)?;
    Ok(convert::flat_symbols(view, symbols.iter())?)
}

pub(crate) fn all_tokens(view: &View, params: SemanticTokensParams) -> Answer<Value> {
    let file = view.file_at(&params.text_document.uri)?;
    Ok(convert::tokens(&file, &view.snapshot.highlights(&file.path, 0..usize::MAX)?))
}

pub(crate) fn tokens_in_range(view: &View, params: SemanticTokensRangeParams) -> Answer<Value> {
    let file = view.file_at(&params.text_document.uri)?;
    Ok(convert::tokens(&file, &view.snapshot.highlights(&file.path, file.bytes(params.range))?))
}

pub(crate) fn inlay_hints(view: &View, params: InlayHintParams) -> Answer<Vec<Value>> {
    let file = view.file_at(&params.text_document.uri)?;
    let hints = view.snapshot.inlay_hints(&file.path, file.bytes(params.range))?.into_iter().map(|hint| {
        let is_erasure = hint.kind == HintKind::Erasure;
        json!({ "position": file.position(hint.offset), "label": hint.label, "kind": 1, "paddingLeft": is_erasure })
    });
    Ok(hints.collect())
}

pub(crate) fn code_actions(view: &View, params: CodeActionParams) -> Answer<Vec<Value>> {
    let is_wanted =
        |kind: &CodeActionKind| matches!(kind, CodeActionKind::QuickFix | CodeActionKind::Empty);
    if params.context.only.is_some_and(|kinds| !kinds.iter().any(is_wanted)) {
        return Ok(Vec::new());
    }
    let file = view.file_at(&params.text_document.uri)?;
    let asked = file.bytes(params.range);
    let mut actions = Vec::new();
    for diagnostic in known_diagnostics(view, &file.path)? {
        let bytes = &diagnostic.location.bytes;
        let converted = convert::diagnostic(view, &diagnostic)?;
        // Some clients name the diagnostics of the cursor's whole line.
        let is_named = params
            .context
            .diagnostics
            .iter()
            .any(|it| (it.range, &it.code) == (converted.range, &converted.code));
        if !is_named && (bytes.end < asked.start || asked.end < bytes.start) {
            continue;
        }
        for (index, fix) in diagnostic.fixes.iter().enumerate() {
            actions.push(json!({
                "title": fix.title,
                "kind": "quickfix",
                "diagnostics": [converted],
                "isPreferred": index == 0,
                "edit": convert::workspace_edit(view, &fix.edits)?,
            }));
        }
    }
    Ok(actions)
}
