//! What is wrong with a `module.toml`, and which files it governs.

use catalyst_driver::{Analysis, Error, Loaded, Options};
use expect_test::expect;

use crate::{host, manifest, report};

const REQUIRED: &str = "name = 'app'\nversion = '1'\nmain = 'main.ct'\n";

fn errors_of(text: &str) -> String {
    let host = host(&[("module.toml", text), ("main.ct", ""), ("old.cat", "")]);
    report(&host.snapshot(), &["main.ct"])
        .replace("module.toml:", "")
        .replace(" invalid-manifest:", "")
}

#[test]
fn every_allowed_key_is_accepted() {
    let texts =
        "description = 'a'\nhomepage = 'b'\nlicense = 'c'\nrepository = 'd'\nkeywords = ['e']\n";
    for author in ["'one'", "['one', 'two']", "[]"] {
        assert_eq!(errors_of(&format!("{REQUIRED}{texts}author = {author}\n[dependencies]")), "");
    }
}

#[test]
fn each_wrong_key_or_value_gets_one_error() {
    let text = "name = 'std'\nversion = 1\nedition = '2026'\nauthor = ['a', 2]\nkeywords = 'a'\nlicense = true\ndependencies = 3\n[package]";
    expect![[r#"
        1:1 this manifest lacks `main`
        1:8 the name `std` belongs to the standard library
        2:11 `version` must be a string, in quotes
        3:1 a manifest has no key `edition`
        4:16 `author` must be a string or an array of strings
        5:12 `keywords` must be an array of strings
        6:11 `license` must be a string, in quotes
        7:16 `dependencies` must be a table
        8:2 a manifest has no key `package`
    "#]]
    .assert_eq(&errors_of(text));
    expect![[r#"
        1:8 a module's name must be an identifier
    "#]]
    .assert_eq(&errors_of(&REQUIRED.replace("app", "my-app")));
    expect![[r#"
        1:1 this manifest lacks `name`
        1:1 this manifest lacks `version`
        1:1 this manifest lacks `main`
    "#]]
    .assert_eq(&errors_of(""));
}

#[test]
fn text_that_is_not_toml_gets_one_error() {
    let broken =
        ["name = app\nversion = 1.0.0", "name = 'a'\nname = 'é'", "\n[dependencies", "name = 'é"];
    expect![[r#"
        1:8 this is not valid TOML: string values must be quoted, expected literal string
        2:1 this is not valid TOML: duplicate key
        2:14 this is not valid TOML: unclosed table, expected `]`
        1:10 this is not valid TOML: invalid literal string, expected `'`
    "#]]
    .assert_eq(&broken.map(errors_of).concat());
    for pasted in ["name =\u{A0}'a'", "name\u{A0}= 'a'", "name = 'a'\u{A0}"] {
        assert!(
            errors_of(pasted).ends_with("the space U+00A0 must be a plain one\n"),
            "{}",
            errors_of(pasted)
        );
    }
    assert_eq!(errors_of(&format!("author = {}", "[".repeat(100_000))).lines().count(), 1);
}

#[test]
fn main_is_a_ct_file_inside_the_folder() {
    let with_main = |main| errors_of(&REQUIRED.replace("main.ct", main));
    assert_eq!(with_main("./src/../main.ct"), "");
    expect![[r#"
        3:8 `main` must name a `.ct` file
        3:8 `main` must name a `.ct` file
        3:8 `main` must be a relative path that stays inside the module's folder
        3:8 `main` must be a relative path that stays inside the module's folder
        3:8 `main` must be a relative path that stays inside the module's folder
        3:8 cannot read the main file `absent.ct`: there is no such file
    "#]]
    .assert_eq(
        &["old.cat", "", "../main.ct", "a/../../main.ct", "/main.ct", "absent.ct"]
            .map(with_main)
            .concat(),
    );
}

#[test]
fn each_wrong_dependency_gets_one_error() {
    let entries = [
        "a = '../a'",
        "b = {}",
        "c = { version = '1' }",
        "d = { path = 1 }",
        "e = { path = '' }",
        "f = { path = 'absent' }",
        "g = { path = '.' }",
        "std = { path = '.' }",
        "'h/i' = { path = '.' }",
    ];
    expect![[r#"
        5:5 the dependency `a` has no `path`
        6:5 the dependency `b` has no `path`
        7:7 a dependency has no key `version`
        8:14 `path` must be a string, in quotes
        9:14 this `path` is empty
        10:14 cannot read a `module.toml` in `absent`: there is no such file
        11:14 a module cannot depend on itself
        12:1 `std` comes with the compiler, and is no dependency
        13:1 a dependency's name cannot be empty or have a `/`
    "#]]
    .assert_eq(&errors_of(&format!("{REQUIRED}[dependencies]\n{}", entries.join("\n"))));
}

#[test]
fn a_byte_order_mark_and_crlf_change_nothing() {
    for text in [REQUIRED.to_string(), format!("édition = 1\n{REQUIRED}license = 2\n")] {
        let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
        assert_eq!(errors_of(&windows), errors_of(&text));

        let mut host = host(&[("module.toml", &text), ("main.ct", "")]);
        let expected = report(&host.snapshot(), &["main.ct"]);
        host.set_file(
            "module.toml",
            Vec::from_iter(windows.encode_utf16().flat_map(u16::to_le_bytes)),
        );
        assert_eq!(report(&host.snapshot(), &["main.ct"]), expected);
    }
}

#[test]
fn a_manifest_that_is_not_text_or_cannot_be_read_is_an_error() {
    let mut host = host(&[("main.ct", "")]);
    host.set_file("module.toml", b"name = 'app'\nauthor = '\xE9'".to_vec());
    expect![[r#"
        module.toml:2:11 invalid-encoding: line 2 cannot be read: the byte 0xE9 is not UTF-8; the file may be in a legacy code page
    "#]].assert_eq(&report(&host.snapshot(), &["main.ct"]));

    let load = |path: &str| match path {
        "main.ct" => Loaded::Bytes(Vec::new()),
        _ => Loaded::Unreadable("permission denied".into()),
    };
    expect![[r#"
        module.toml:1:1 invalid-manifest: cannot read this manifest: permission denied
    "#]]
    .assert_eq(&report(&Analysis::load(Options::new().loader(load)), &["main.ct"]));
}

#[test]
fn a_cycle_is_reported_once_from_wherever_it_is_entered() {
    let host = host(&[
        ("a/module.toml", &manifest("a", &[("b", "../b")])),
        ("b/module.toml", &manifest("b", &[("c", "../c")])),
        ("c/module.toml", &manifest("c", &[("a", "../a")])),
        ("a/main.ct", ""),
        ("b/main.ct", ""),
        ("c/main.ct", ""),
    ]);
    let all = report(&host.snapshot(), &["a/main.ct", "b/main.ct", "c/main.ct"]);
    expect![[r#"
        a/module.toml:5:14 invalid-manifest: modules depend on each other in a cycle: a -> b -> c -> a
    "#]]
    .assert_eq(&all);
    assert_eq!(report(&host.snapshot(), &["c/main.ct"]), all);
}

#[test]
fn an_unused_dependency_is_validated_once_by_any_number_of_ways() {
    let host = host(&[
        ("module.toml", &manifest("app", &[("left", "left"), ("base", "./base/")])),
        ("left/module.toml", &manifest("left", &[("base", "../base")])),
        ("base/module.toml", &manifest("base", &[])),
        ("main.ct", ""),
        ("left/main.ct", ""),
    ]);
    expect![[r#"
        base/module.toml:3:8 invalid-manifest: cannot read the main file `main.ct`: there is no such file
    "#]]
    .assert_eq(&report(&host.snapshot(), &["main.ct"]));
}

#[test]
fn only_the_nearest_manifest_counts_and_its_edits_are_seen() {
    let mut host =
        host(&[("/module.toml", "="), ("/a/b/c.ct", ""), ("/a/b/c.cat", ""), ("/a/main.ct", "")]);
    let is_valid =
        |host: &catalyst_driver::AnalysisHost| report(&host.snapshot(), &["/a/b/c.ct"]).is_empty();
    assert_eq!(report(&host.snapshot(), &["/a/b/c.cat"]), "", "the dialect has no manifests");
    assert!(!is_valid(&host));
    host.set_file("/a/module.toml", REQUIRED);
    assert!(is_valid(&host));
    host.remove_file("/a/main.ct");
    assert!(!is_valid(&host));
    host.remove_file("/a/module.toml");
    host.remove_file("/module.toml");
    assert!(is_valid(&host));
}

#[test]
fn a_program_with_a_broken_manifest_does_not_compile() {
    for text in ["", &format!("{REQUIRED}edition = 1")] {
        let analysis = host(&[("module.toml", text), ("main.ct", "")]).snapshot();
        let errors = analysis.check(&["module.toml"]).unwrap();
        assert_eq!(analysis.file_diagnostics("module.toml").unwrap(), errors);
        for root in ["main.ct", "module.toml"] {
            assert_eq!(analysis.monomorphize(root), Err(Error::Invalid(errors.clone())));
        }
    }
}
