//! Folders that are modules.

use crate::{Project, outcome};

const MANIFEST: &str = "name = 'app'\nversion = '1'\nmain = 'src/app.ct'\n";

fn module() -> Project {
    Project::of(&[
        ("app/module.toml", MANIFEST),
        ("app/src/app.ct", "fn main() i32 { return 7 }"),
        ("app/draft.ct", "$"),
    ])
}

#[test]
fn a_module_stands_for_its_main_file() {
    let project = module();
    for path in ["app", "app/", "app/module.toml"] {
        assert_eq!(project.output(0, &format!("check {path}")), "");
        assert_eq!(project.output(7, &format!("run {path}")), "");
        assert_eq!(
            project.output(0, &format!("mono {path}")),
            project.output(0, "mono app/src/app.ct")
        );
    }
}

#[test]
fn any_other_folder_is_searched_for_both_kinds_of_source() {
    let project = module();
    project.write("old.cat", "$");
    let output = project.output(1, "check --format short .");
    assert_eq!(
        Vec::from_iter(output.lines().filter_map(|line| line.split(':').next())),
        ["app/draft.ct", "old.cat"]
    );
}

#[test]
fn every_command_reports_a_manifest_without_a_main_file() {
    let project = module();
    project.write("app/module.toml", MANIFEST.replace("src/", ""));
    let message = "error[invalid-manifest]: cannot read the main file `app.ct`: there is no such file or folder\n";
    assert_eq!(
        project.output(1, "check --format short app"),
        format!("app/module.toml:3:8: {message}")
    );
    for command in [
        "run app",
        "mono app",
        "mono --stats app",
        "mono --why f app",
        "layout app i32",
        "build app -o out",
    ] {
        let (status, _, errors) = outcome(&mut project.command(command));
        assert!(status == 1 && errors.starts_with(message), "{command}: {errors}");
    }
}

#[test]
fn sources_and_manifests_are_not_overwritten() {
    let project = module();
    for output in ["app/draft.ct", "app/module.toml"] {
        for command in ["mono", "build"] {
            assert!(
                project.refusal(&format!("{command} app -o {output}")).contains("is a source file")
            );
        }
    }
}

#[cfg(unix)]
#[test]
fn links_neither_escape_a_module_nor_hide_its_manifest() {
    use std::{fs, os::unix::fs::symlink};

    let project = module();
    fs::rename(project.path("app/src"), project.path("outside")).unwrap();
    symlink("../outside", project.path("app/src")).unwrap();
    assert!(
        project
            .output(1, "check app")
            .contains("`main` is a link to a file outside the module's folder")
    );

    symlink("nowhere", project.path("outside/module.toml")).unwrap();
    assert!(
        project
            .output(1, "check outside/app.ct")
            .contains("cannot read this manifest: it is a symbolic link")
    );
}
