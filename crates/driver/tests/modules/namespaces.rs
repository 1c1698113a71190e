//! What `import` brings in, and which names conflict.

use catalyst_driver::AnalysisHost;
use catalyst_hir::{Site, has_unresolved_use, lines, name_conflicts, outer_item, used_files};
use catalyst_syntax::Columns;

use crate::host;

/// The namespaces that `main.ct` imports, and a `?` if an import fails.
fn used(host: &AnalysisHost) -> Vec<String> {
    let paths = host.snapshot().about_file("main.ct", |db, file| {
        let paths = used_files(db, file).iter().map(|used| used.path(db).to_string());
        paths.chain(has_unresolved_use(db, file).then(|| "?".into())).collect()
    });
    paths.unwrap()
}

/// The file whose declaration an undeclared name of `main.ct` means.
fn origin(host: &AnalysisHost, name: &str) -> Option<String> {
    let path = host.snapshot().about_file("main.ct", |db, file| {
        Some(outer_item(db, file, &name.into())?.file(db).path(db).to_string())
    });
    path.unwrap()
}

/// Each conflict of `main.ct` as its name, its line, and the line or the other file of the first
/// meaning.
fn conflicts(host: &AnalysisHost) -> Vec<String> {
    let found = host.snapshot().about_file("main.ct", |db, file| {
        let place = |site: Site<'_>| match site.item.file(db) == file {
            true => (lines(db, file).locate(site.range(db).start(), Columns::Bytes).line + 1)
                .to_string(),
            false => site.item.file(db).path(db).to_string(),
        };
        let conflicts = name_conflicts(db, file).iter();
        conflicts
            .map(|it| {
                format!("{} {} {}", it.name, place(it.site), it.first.map_or("-".into(), place))
            })
            .collect()
    });
    found.unwrap()
}

#[test]
fn an_operand_is_any_path_to_a_namespace() {
    let hub =
        "pub const a = include('a.ct')\npub const b = a\nconst hidden = a\npub const number = 1"
            .replace('\'', "\"");
    let cases: [(&str, &[&str]); 12] = [
        ("import include('a.ct')\nimport include('./a.ct')\nimport include('main.ct')", &["a.ct"]),
        ("import hub.b\nconst hub = include('hub.ct')", &["a.ct"]),
        ("import b\nimport include('hub.ct')", &["a.ct", "hub.ct"]),
        ("const { a } = include('hub.ct')\nimport a", &["a.ct"]),
        ("const hub = include('hub.ct')\nconst { c = b } = hub\nimport (c)", &["a.ct"]),
        ("const n: Namespace = include('hub.ct').a\nimport n", &["a.ct"]),
        ("import module('std').math", &["<std>/math.ct"]),
        ("import prelude", &["<prelude>/prelude.ct"]),
        ("import include('hub.ct').hidden", &["?"]),
        ("import include('hub.ct').number", &["?"]),
        ("import include('absent.ct')", &["?"]),
        ("const a = b.c\nconst b = a\nimport a\nimport nothing", &["?"]),
    ];
    for (main, expected) in cases {
        let host = host(&[("main.ct", &main.replace('\'', "\"")), ("hub.ct", &hub), ("a.ct", "")]);
        assert_eq!(used(&host), expected, "{main}");
    }
}

#[test]
fn the_imports_of_two_files_may_need_each_other() {
    let host = host(&[
        (
            "main.ct",
            "import second\nimport include(\"other.ct\")\npub const first = include(\"a.ct\")",
        ),
        ("other.ct", "import first\nimport include(\"main.ct\")\npub const second = third"),
        ("a.ct", "pub const third = include(\"b.ct\")"),
        ("b.ct", ""),
    ]);
    assert_eq!(used(&host), ["b.ct", "other.ct"]);
}

#[test]
fn a_long_chain_of_aliases_is_followed() {
    let chain: String =
        (0..20_000).map(|index| format!("const a{index} = a{}\n", index + 1)).collect();
    assert_eq!(
        used(&host(&[("main.ct", &format!("{chain}const a20000 = module(\"std\")\nimport a0"))])),
        ["<std>/main.ct"]
    );
}

#[test]
fn an_import_brings_public_names_and_passes_none_on() {
    let mut host = host(&[
        ("main.ct", "import module(\"preview\")\nimport include(\"a.ct\")"),
        (
            "a.ct",
            "import include(\"b.ct\")\npub const shown = 1\nconst hidden = 2\npub const List = 3",
        ),
        ("b.ct", "pub const deep = 4"),
    ]);
    let origins = ["shown", "List", "print", "Box", "hidden", "deep"]
        .map(|name| origin(&host, name).unwrap_or_default());
    assert_eq!(origins, ["a.ct", "a.ct", "<preview>/main.ct", "<prelude>/prelude.ct", "", ""]);
    assert_eq!(conflicts(&host), [""; 0]);

    host.set_file("a.ct", "pub const hidden = 2");
    assert_eq!(origin(&host, "hidden").unwrap(), "a.ct");
    assert_eq!(origin(&host, "List").unwrap(), "<preview>/main.ct");
}

#[test]
fn a_second_meaning_conflicts_at_the_later_line() {
    let main = "const early = 1\nimport include('a.ct')\nimport include('b.ct')\nconst late = 2\nfn box() void {}\nconst prelude = 3\nconst u8 = 4\nconst Type = 5";
    let host = host(&[
        ("main.ct", &main.replace('\'', "\"")),
        ("a.ct", "pub const early = 1\npub const late = 2\npub const both = 3\nconst own = 4"),
        ("b.ct", "pub const both = 3\npub const own = 4\npub const Range = 5"),
    ]);
    let expected = [
        "early 2 1",
        "both 3 2",
        "late 4 2",
        "box 5 <prelude>/prelude.ct",
        "prelude 6 -",
        "u8 7 -",
        "Type 8 -",
    ];
    assert_eq!(conflicts(&host), expected);
}

#[test]
fn an_alias_of_the_same_declaration_is_no_conflict() {
    let main = "import module('preview')
        import include('a.ct')
        import include('b.ct')
        const Box = prelude.Box
        const Type = prelude.Type
        const { Ordering } = prelude
        const std = module('std')
        const Thing = include('b.ct').Thing
        const align = 1
        const _ = 2
        fn print() void {}";
    let host = host(&[
        ("main.ct", &main.replace('\'', "\"")),
        ("a.ct", "pub const Thing = struct {}\npub const std = module(\"std\")"),
        ("b.ct", "pub const Thing = include(\"a.ct\").Thing"),
    ]);
    assert_eq!(conflicts(&host), [""; 0]);
}
