use catalyst::{Compiler, Snapshot, ide::PRELUDE_PATH};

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

fn ask_everything(snapshot: &Snapshot, offset: usize) {
    let (path, workspace) = ("main.cat", ["main.cat"]);
    let source = snapshot.source(path).unwrap();
    let is_in_text = |bytes| source.text().get::<std::ops::Range<usize>>(bytes).is_some();
    assert!(snapshot.hover(path, offset).unwrap().is_none_or(|hover| is_in_text(hover.bytes)));
    assert!(snapshot.completions(path, offset).unwrap().iter().all(|it| !it.name.is_empty()));
    if let Some(help) = snapshot.signature_help(path, offset).unwrap() {
        assert!(help.parameters.iter().all(|bytes| help.label.get(bytes.clone()).is_some()));
    }
    let references = snapshot.references(path, offset, &workspace).unwrap().into_iter().map(|it| it.location);
    let found = [snapshot.definitions(path, offset), snapshot.implementations(path, offset, &workspace)];
    for location in found.into_iter().flat_map(Result::unwrap).chain(references) {
        assert!(&*location.file == PRELUDE_PATH || is_in_text(location.bytes));
    }
    if let Ok(edits) = snapshot.rename(path, offset, "fresh", &workspace).unwrap() {
        assert!(edits.is_sorted_by(|left, right| left.location.bytes.end <= right.location.bytes.start));
    }
}

#[test]
fn damaged_programs_get_sound_answers() {
    damage(&format!("{PROGRAM}{SHAPES}"));
}

#[test]
fn damaged_ledger_programs_get_sound_answers() {
    damage(include_str!("../../../../test_data/programs/check/router.cat"));
}

fn damage(source: &str) {
    let whole: Vec<char> = source.chars().collect();
    let (mut random, mut compiler) = (fastrand::Rng::with_seed(5), Compiler::new());
    for _ in 0..300 {
        let (mut text, start) = (whole.clone(), random.usize(..whole.len()));
        let end = whole.len().min(start + [1, 4, 30, 3000][random.usize(..4)]);
        text.splice(start..end, ["", ".", "(", "{", "}", ",", "\n", "\""][random.usize(..8)].chars());
        let text = String::from_iter(text);
        compiler.set_file("main.cat", text.as_str());
        let snapshot = compiler.snapshot();
        for offset in [start, start + 5, random.usize(..text.len() + 9), usize::MAX] {
            ask_everything(&snapshot, offset);
        }
        let highlights = snapshot.highlights("main.cat", 0..usize::MAX).unwrap();
        assert!(highlights.is_sorted_by(|left, right| left.bytes.end <= right.bytes.start));
        assert!(highlights.iter().all(|it| !text[it.bytes.clone()].contains(['\r', '\n'])));
        assert!(
            snapshot.inlay_hints("main.cat", 0..usize::MAX).unwrap().iter().all(|it| text.is_char_boundary(it.offset))
        );
        for symbol in snapshot.document_symbols("main.cat").unwrap() {
            assert!(
                symbol.extent.start <= symbol.location.bytes.start && symbol.location.bytes.end <= symbol.extent.end
            );
        }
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
    let (snapshot, offset) = (compiler.snapshot(), text.rfind("me").unwrap());
    ask_everything(&snapshot, offset);
    assert_eq!(snapshot.references("main.cat", offset, &["main.cat"]).unwrap().len(), 20_001);
    assert!(snapshot.highlights("main.cat", 0..usize::MAX).unwrap().len() > 20_000);
}
