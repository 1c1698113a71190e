//! Every feature, all over real programs.
//!
//! The sweep takes some places in some golden cases and in the library. With
//! `CATALYST_SWEEP=FOLDER` it takes all places in each `.ct` file beneath a folder, and with
//! `CATALYST_SWEEP=library` all in the library.

use std::{
    collections::HashSet,
    fs,
    path::{Path, PathBuf},
};

use catalyst::{
    Compiler, Loaded, Options, Snapshot,
    ide::{Kind, is_library_path, library_paths},
};

use crate::robustness::{ask_about_file, ask_about_place, ask_everything, damage};

/// How many files the quick sweep takes, and how many places it steps over.
const QUICK_FILES: usize = 12;
const QUICK_STEP: usize = 17;

fn sources_beneath(folder: &Path, found: &mut Vec<PathBuf>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            sources_beneath(&path, found);
        } else if path.extension().is_some_and(|extension| extension == "ct") {
            found.push(path);
        }
    }
}

/// Every offset but those within a word, a comment or a run of spaces, which are all alike.
fn places(snapshot: &Snapshot, path: &str) -> Vec<usize> {
    let mut text = snapshot.source(path).unwrap().text().as_bytes().to_vec();
    for comment in snapshot
        .highlights(path, 0..usize::MAX)
        .unwrap()
        .into_iter()
        .filter(|it| it.kind == Kind::Comment)
    {
        text[comment.bytes].fill(b'_');
    }
    let is_within = |offset: usize| match text.get(offset.saturating_sub(1)..=offset) {
        Some(pair @ [_, _]) => {
            pair == b"  " || pair.iter().all(|&it| it.is_ascii_alphanumeric() || it == b'_')
        }
        _ => false,
    };
    (0..=text.len()).filter(|&offset| !is_within(offset)).collect()
}

/// The words of a file that are no keyword, comment or literal, by their offsets.
fn names(snapshot: &Snapshot, path: &str) -> Vec<(usize, String)> {
    let source = snapshot.source(path).unwrap();
    let mut text = source.text().to_owned();
    for token in snapshot.highlights(path, 0..usize::MAX).unwrap() {
        if matches!(token.kind, Kind::Keyword | Kind::Comment | Kind::String | Kind::Number) {
            text.replace_range(token.bytes.clone(), &" ".repeat(token.bytes.len()));
        }
    }
    let words = text
        .split(|it: char| !it.is_alphanumeric() && it != '_')
        .filter(|word| !matches!(*word, "" | "_"));
    words.map(|word| (word.as_ptr().addr() - text.as_ptr().addr(), word.into())).collect()
}

/// Asks about a file, and gives the names in it that nothing is known about though it checks.
fn sweep(snapshot: &Snapshot, path: &str, step: usize) -> Vec<String> {
    let source = snapshot.source(path).unwrap();
    ask_about_file(snapshot, path);
    places(snapshot, path)
        .into_iter()
        .step_by(step)
        .for_each(|offset| ask_about_place(snapshot, path, offset));
    let names = names(snapshot, path);
    // A search gives the same from each use of a name.
    let mut seen = HashSet::new();
    let distinct = names.iter().filter(|(_, name)| seen.insert(name));
    distinct.step_by(step).for_each(|&(offset, _)| ask_everything(snapshot, path, offset));
    if snapshot.file_diagnostics(path).unwrap().iter().any(|it| it.is_error()) {
        return Vec::new();
    }
    // Parameters of function types are mere labels, and the library has private built-ins.
    let is_exempt = |offset: usize, name: &str| {
        source.text()[offset + name.len()..].starts_with(':')
            || (path.starts_with('<')
                && (name.starts_with("__") || source.text()[..offset].ends_with('@')))
    };
    let unknown = names.iter().filter(|(offset, name)| {
        !is_exempt(*offset, name) && snapshot.hover(path, *offset).unwrap().is_none()
    });
    unknown
        .map(|(offset, name)| format!("{path}:{} {name}", source.text()[..*offset].lines().count()))
        .collect()
}

fn files_beneath(folder: &Path) -> Vec<String> {
    let mut paths = Vec::new();
    sources_beneath(&folder.canonicalize().unwrap(), &mut paths);
    paths.sort();
    paths.iter().map(|path| path.to_str().unwrap().into()).collect()
}

#[test]
fn every_place_gets_sound_answers_and_every_name_a_hover() {
    let library = library_paths().filter(|path| path.ends_with(".ct")).map(String::from);
    let (paths, step) = match std::env::var("CATALYST_SWEEP").ok().as_deref() {
        Some("library") => (library.collect(), 1),
        Some(folder) => (files_beneath(Path::new(folder)), 1),
        None => {
            let golden =
                files_beneath(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test_data"));
            let spacing = golden.len().div_ceil(QUICK_FILES);
            (golden.into_iter().step_by(spacing).chain(library).collect(), QUICK_STEP)
        }
    };
    let load = |path: &str| {
        fs::read(path).map_or_else(|it| Loaded::Missing(it.to_string()), Loaded::Bytes)
    };
    let snapshot = Compiler::with_options(Options::new().loader(load)).snapshot();
    let mut unknown = Vec::new();
    for path in &paths {
        println!("{path}");
        let names = sweep(&snapshot, path, step);
        // Which golden cases the quick sweep takes changes as they are added.
        if step == 1 || is_library_path(path) {
            unknown.extend(names.into_iter().inspect(|name| println!("  unknown: {name}")));
        }
    }
    assert_eq!(unknown, [""; 0]);
}

#[test]
fn damaged_programs_get_sound_answers() {
    damage(
        "main.ct",
        r#"import module("preview")
const { min, larger = max } = module("std").math
const [größe, _] = ["😀", "é"]
const Failure = error { Eof }
const Named = contract { fn name(self: *const Self) []const u8 if ContractSurface.current().is_static() }
fn Ring(comptime T: Type, comptime n: usize = 2) Type {
    if n == 0 { Compiler.err(.{ .message = "no room" }) }
    const room = n * 2
    return @resource struct(Disposable) { priv slots: [room]T, fn dispose(self: *Self) void {} }
}
impl Ring(comptime T: Named, comptime n: usize) as Sequence(T) if n > 1 {
    fn len(self: *const Self) usize => n
    fn at(self: *const Self, index: usize) *const T => &self.slots[index]
}
fn use({ len }: []u8, maybe: ?i32, by: usize = len + 1) {
    const k = 3
    const Local = struct { a: [k]u8, b: i32 = 0 }
    const { &a, c = b } = Local{ .a = [1, 2, 3] }
    for x in a { if maybe { print(min(i32, maybe, c), x.to_int(u8)) } }
    if by > 2 { return Failure.Eof }
    match by { 0, 1 => 1, _ => 2 }
}"#,
    );
}
