use std::collections::HashMap;

use catalyst::{Compiler, Location, Snapshot, ide::is_library_path};

use crate::fixture::SHAPES;

const PROGRAM: &str = "const größe = \"😀\"\r
const Token = enum(comptime T: type) { end, number: T }
const Caps = satisfies(.{ side: i32 })
fn make(comptime n: usize) comptime Named! { return Square{ .side = n as i32 } }
fn use({ side }: *const impl Caps, s: *const dyn (Shape & Any), t: Token(i64)) i64!error { Eof } {
    const made = make(2) catch |e| { return error.Eof }
    for i in 0..side { if const it = downcast(Square, s) { print(it.area(), made.name(), s.doubled()) } }
    return match t { .number(n) => n, .end => 0 }
}";

/// Asks all that is quick to answer about a place, and checks that the answers lie in the text.
pub(crate) fn ask_about_place(snapshot: &Snapshot, path: &str, offset: usize) {
    let source = snapshot.source(path).unwrap();
    let is_in_text = |bytes| source.text().get::<std::ops::Range<usize>>(bytes).is_some();
    assert!(snapshot.hover(path, offset).unwrap().is_none_or(|hover| is_in_text(hover.bytes)));
    assert!(snapshot.completions(path, offset).unwrap().iter().all(|it| !it.name.is_empty()));
    if let Some(help) = snapshot.signature_help(path, offset).unwrap() {
        assert!(help.parameters.iter().all(|bytes| help.label.get(bytes.clone()).is_some()));
    }
    assert_in_their_files(snapshot, snapshot.definitions(path, offset).unwrap());
}

fn assert_in_their_files(snapshot: &Snapshot, locations: impl IntoIterator<Item = Location>) {
    let mut sources = HashMap::new();
    for Location { file, bytes, .. } in locations {
        let source = sources.entry(file).or_insert_with_key(|file| snapshot.source(file).unwrap());
        assert!(source.text().get(bytes).is_some());
    }
}

pub(crate) fn ask_everything(snapshot: &Snapshot, path: &str, offset: usize) {
    let workspace = [path];
    ask_about_place(snapshot, path, offset);
    let references = snapshot.references(path, offset, &workspace).unwrap();
    assert_in_their_files(snapshot, references.into_iter().map(|it| it.location));
    assert_in_their_files(snapshot, snapshot.implementations(path, offset, &workspace).unwrap());
    if let Ok(edits) = snapshot.rename(path, offset, "fresh", &workspace).unwrap() {
        assert!(edits.iter().all(|edit| !is_library_path(&edit.location.file)));
        assert!(edits.is_sorted_by(|left, right| {
            left.location.file != right.location.file
                || left.location.bytes.end <= right.location.bytes.start
        }));
    }
}

pub(crate) fn ask_about_file(snapshot: &Snapshot, path: &str) {
    let source = snapshot.source(path).unwrap();
    let text = source.text();
    let highlights = snapshot.highlights(path, 0..usize::MAX).unwrap();
    assert!(highlights.is_sorted_by(|left, right| left.bytes.end <= right.bytes.start));
    assert!(highlights.iter().all(|it| !text[it.bytes.clone()].contains(['\r', '\n'])));
    assert!(
        snapshot
            .inlay_hints(path, 0..usize::MAX)
            .unwrap()
            .iter()
            .all(|it| text.is_char_boundary(it.offset))
    );
    assert!(
        snapshot
            .folds(path)
            .unwrap()
            .iter()
            .all(|it| text[it.bytes.clone()].contains(['\r', '\n']))
    );
    let mut symbols = snapshot.document_symbols(path).unwrap();
    while let Some(symbol) = symbols.pop() {
        assert!(!symbol.name.is_empty());
        assert!(
            symbol.extent.start <= symbol.location.bytes.start
                && symbol.location.bytes.end <= symbol.extent.end
        );
        symbols.extend(symbol.children);
    }
}

#[test]
fn damaged_programs_get_sound_answers() {
    damage("main.cat", &format!("{PROGRAM}{SHAPES}"));
}

#[test]
fn damaged_ledger_programs_get_sound_answers() {
    damage("main.cat", include_str!("../../../../test_data/programs/check/router.cat"));
}

pub(crate) fn damage(path: &str, source: &str) {
    let whole: Vec<char> = source.chars().collect();
    let mut random = fastrand::Rng::with_seed(5);
    let mut compiler = Compiler::new();
    for _ in 0..300 {
        let mut text = whole.clone();
        let start = random.usize(..whole.len());
        let end = whole.len().min(start + [1, 4, 30, 3000][random.usize(..4)]);
        text.splice(
            start..end,
            ["", ".", "(", "{", "}", ",", "\n", "\""][random.usize(..8)].chars(),
        );
        let text = String::from_iter(text);
        compiler.set_file(path, text.as_str());
        let snapshot = compiler.snapshot();
        for offset in [start, start + 5, random.usize(..text.len() + 9), usize::MAX] {
            ask_everything(&snapshot, path, offset);
        }
        ask_about_file(&snapshot, path);
    }
}

#[test]
fn long_chains_fit_on_a_small_stack() {
    let text = format!(
        "const S = struct {{ fn me(self: Self) Self {{ return self }} }}\nfn f(s: S) S {{ return s{} }}",
        ".me()".repeat(20_000)
    );
    let mut compiler = Compiler::new();
    compiler.set_file("main.cat", text.as_str());
    let snapshot = compiler.snapshot();
    let offset = text.rfind("me").unwrap();
    ask_everything(&snapshot, "main.cat", offset);
    assert_eq!(snapshot.references("main.cat", offset, &["main.cat"]).unwrap().len(), 20_001);
    assert!(snapshot.highlights("main.cat", 0..usize::MAX).unwrap().len() > 20_000);
}
