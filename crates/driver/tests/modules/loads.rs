//! Which file an `include` or a `module` names.

use catalyst_driver::AnalysisHost;
use catalyst_hir::{Load, library_paths, load_target, reachable_files};
use expect_test::expect;

use crate::{host, manifest, report};

fn project() -> AnalysisHost {
    host(&[
        ("app/module.toml", &manifest("app", &[("dsp", "../signals")])),
        ("signals/module.toml", &manifest("signals", &[("units", "../units")])),
        ("units/module.toml", &manifest("units", &[])),
        ("app/main.ct", ""),
        ("app/src/tool.ct", ""),
        ("app/old.cat", ""),
        ("signals/main.ct", ""),
        ("signals/parts/filter.ct", ""),
        ("units/main.ct", ""),
        ("loose.ct", ""),
    ])
}

/// A line for each argument, with the file that it names from `origin` or why there is none.
fn targets(
    host: &AnalysisHost,
    origin: &str,
    load: fn(Box<str>) -> Load,
    arguments: &[&str],
) -> String {
    let line = |&argument: &&str| {
        let target = host.snapshot().about_file(origin, |db, file| {
            match load_target(db, file, &load(argument.into())) {
                Ok(target) => target.path(db).to_string(),
                Err(reason) => format!("error: {reason}"),
            }
        });
        format!("{argument} -> {}\n", target.unwrap())
    };
    arguments.iter().map(line).collect()
}

#[test]
fn a_module_is_built_in_or_a_direct_dependency() {
    let names = ["std", "preview", "dsp", "signals", "units", "app", "prelude"];
    expect![[r#"
        std -> <std>/main.ct
        preview -> <preview>/main.ct
        dsp -> signals/main.ct
        signals -> error: it is not among the `[dependencies]` of this file's `module.toml`
        units -> error: it is not among the `[dependencies]` of this file's `module.toml`
        app -> error: it is this file's own module, whose files are included by relative paths
        prelude -> error: the prelude is no module: its names are always in scope, and `prelude` names it
    "#]]
    .assert_eq(&targets(&project(), "app/src/tool.ct", Load::Module, &names));
    expect![[r#"
        std -> <std>/main.ct
        dsp -> error: no `module.toml` above this file declares it as a dependency
    "#]]
    .assert_eq(&targets(&project(), "loose.ct", Load::Module, &["std", "dsp"]));
}

#[test]
fn an_include_is_relative_or_inside_a_module() {
    let paths = [
        "../main.ct",
        "main.ct",
        "../old.cat",
        "module://dsp/parts/filter.ct",
        "module://dsp/../units/main.ct",
        "module://dsp",
        "module://units/main.ct",
        "module://std/math.ct",
        "module://std/absent.ct",
        "module://prelude/prelude.ct",
    ];
    expect![[r#"
        ../main.ct -> app/main.ct
        main.ct -> error: there is no such file
        ../old.cat -> error: only `.ct` files can be included; `catalyst migrate` converts a `.cat` file
        module://dsp/parts/filter.ct -> signals/parts/filter.ct
        module://dsp/../units/main.ct -> error: the path after `module://dsp/` must name a file inside that module
        module://dsp -> error: the path after `module://dsp/` must name a file inside that module
        module://units/main.ct -> error: it is not among the `[dependencies]` of this file's `module.toml`
        module://std/math.ct -> <std>/math.ct
        module://std/absent.ct -> error: `std` has no such file
        module://prelude/prelude.ct -> error: the prelude is no module: its names are always in scope, and `prelude` names it
    "#]].assert_eq(&targets(&project(), "app/src/tool.ct", Load::Include, &paths));
    expect![[r#"
        main.ct -> error: the `.cat` dialect cannot load a `.ct` file; `catalyst migrate` converts this one
        module://std/math.ct -> error: there is no such file
    "#]]
    .assert_eq(&targets(&project(), "app/old.cat", Load::Include, &["main.ct", "module://std/math.ct"]));
}

#[test]
fn an_edited_dependency_is_followed() {
    let mut host = project();
    assert_eq!(targets(&host, "app/main.ct", Load::Module, &["dsp"]), "dsp -> signals/main.ct\n");
    host.set_file("app/module.toml", manifest("app", &[("dsp", "../units")]));
    assert_eq!(targets(&host, "app/main.ct", Load::Module, &["dsp"]), "dsp -> units/main.ct\n");
}

#[test]
fn a_load_through_a_broken_manifest_is_no_second_error() {
    let mut host = project();
    host.set_file("app/main.ct", "const dsp = module(\"dsp\")");
    host.remove_file("signals/main.ct");
    expect![[r#"
        signals/module.toml:3:8 invalid-manifest: cannot read the main file `main.ct`: there is no such file
    "#]]
    .assert_eq(&report(&host.snapshot(), &["app/main.ct"]));
}

#[test]
fn the_library_is_no_part_of_a_program() {
    let main = "const std = module(\"std\")\nfn f() void { _ = include(\"other.ct\") }";
    let analysis =
        host(&[("main.ct", main), ("other.ct", "import module(\"preview\")")]).snapshot();
    let paths = analysis.about_file("main.ct", |db, file| {
        Vec::from_iter(
            reachable_files(db, &[file], |_| {}).iter().map(|file| file.path(db).to_string()),
        )
    });
    assert_eq!(paths.unwrap(), ["main.ct", "other.ct"]);
}

#[test]
fn every_load_of_the_library_leads_into_it_and_none_of_it_can_be_replaced() {
    let mut host = host(&[]);
    for path in library_paths() {
        host.set_file(path, "replaced");
        let inspect = |db: &dyn catalyst_ty::Db, file: catalyst_hir::File| {
            assert!(file.is_library(db) && file.text(db).starts_with("//"), "{path}");
            for load in &catalyst_hir::item_tree(db, file).loads {
                assert!(
                    load_target(db, file, load).is_ok_and(|target| target.is_library(db)),
                    "{load:?}"
                );
            }
        };
        host.snapshot().about_file(path, inspect).unwrap();
    }
}
