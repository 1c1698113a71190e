//! `catalyst build` and `catalyst run` with `--target aleo`, as a user calls them.

use std::{fs, process::Command};

use tempfile::TempDir;

use crate::project_file;

const MATHS: &str = "const maths = program {\n    pub fn twice(x: u8) u8 { return x + x }\n}\n";

fn project(source: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("main.cat"), source).unwrap();
    folder
}

/// The exit status, standard output and standard error.
fn catalyst(folder: &TempDir, words: &str, calls: &[&str]) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_catalyst"));
    command
        .args(words.split(' '))
        .args(calls.iter().flat_map(|call| ["--call", call]))
        .current_dir(folder);
    let output = command.output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[track_caller]
fn refuses(folder: &TempDir, words: &str, status: i32, message: &str) {
    let (found, _, stderr) = catalyst(folder, words, &[]);
    assert!(found == status && stderr.contains(message), "{found}: {stderr}");
}

#[test]
fn build_writes_what_the_manual_shows() {
    let folder = project(&fs::read_to_string(project_file("docs/examples/tokens.cat")).unwrap());
    assert_eq!(
        catalyst(&folder, "build --target aleo main.cat -o out/aleo", &[]),
        (0, String::new(), String::new())
    );
    let files =
        fs::read_dir(folder.path().join("out/aleo")).unwrap().map(|file| file.unwrap().file_name());
    let mut files: Vec<_> = files.collect();
    files.sort();
    assert_eq!(files, ["gold.aleo", "router.aleo", "silver.aleo"]);
    let router = fs::read_to_string(folder.path().join("out/aleo/router.aleo")).unwrap();
    assert!(
        fs::read_to_string(project_file("docs/programs.md")).unwrap().contains(&router),
        "{router}"
    );
}

#[test]
fn a_failed_build_leaves_earlier_files_whole() {
    let folder = project(MATHS);
    catalyst(&folder, "build --target aleo main.cat -o out", &[]);
    let built = fs::read_to_string(folder.path().join("out/maths.aleo")).unwrap();
    let changed =
        MATHS.replace('+', "*") + "const noisy = program { pub fn f() void { print(1) } }";
    fs::write(folder.path().join("main.cat"), changed).unwrap();
    refuses(&folder, "build --target aleo main.cat -o out", 1, "not-circuit");
    assert_eq!(fs::read_to_string(folder.path().join("out/maths.aleo")).unwrap(), built);
    assert_eq!(fs::read_dir(folder.path().join("out")).unwrap().count(), 1);
}

#[test]
fn what_matters_for_deploying_alone_is_reported_only_with_the_target() {
    let with = |members: &str| {
        format!(
            "const Entry = struct {{ key: u8 }}\nconst p = program {{\n{members}\npub fn f() void {{}}\n}}"
        )
    };
    for (source, place, message) in [
        (
            with("record Coin { owner: address }\nrecord Coins { owner: address }"),
            "3:8",
            "as `Coin` does `Coins`",
        ),
        (with("record Note { owner: address, value: u64 }"), "3:8", "`value` cannot be a name"),
        (with("mapping entries: u8 => Entry"), "3:9", "`key` cannot be a name"),
        (with("pub fn add() void {}"), "3:8", "`add` cannot be a name"),
        (MATHS.replace("maths", "Maths"), "1:7", "has no capitals"),
        (MATHS.replace("maths", "paleo"), "1:7", "contain `aleo`"),
        ("const hollow = program {}".into(), "1:7", "needs an entry point"),
    ] {
        let folder = project(&source);
        assert_eq!(catalyst(&folder, "check main.cat", &[]), (0, String::new(), String::new()));
        let (status, report, _) = catalyst(&folder, "check --target aleo main.cat", &[]);
        assert!(
            status == 1
                && report.contains(message)
                && report.contains(&format!("main.cat:{place}")),
            "{report}"
        );
        assert_eq!(
            catalyst(&folder, "build --target aleo main.cat -o out", &[]),
            (1, String::new(), report)
        );
    }
}

#[test]
fn stored_ir_builds_and_is_checked() {
    let folder = project(MATHS);
    let (_, json, _) = catalyst(&folder, "mono main.cat --format json", &[]);
    fs::write(folder.path().join("good.json"), &json).unwrap();
    assert_eq!(catalyst(&folder, "build --target aleo good.json -o out", &[]).0, 0);
    assert!(folder.path().join("out/maths.aleo").is_file());
    fs::write(
        folder.path().join("bad.json"),
        json.replace(r#""name":"maths""#, r#""name":"../maths""#),
    )
    .unwrap();
    refuses(
        &folder,
        "build --target aleo bad.json -o out",
        1,
        "`../maths` cannot be a name on the ledger",
    );
}

#[test]
fn each_kind_of_file_names_its_target() {
    let folder = project(MATHS);
    refuses(
        &folder,
        "run main.cat",
        2,
        "`main.cat` has programs, which need `--target aleo --call",
    );
    refuses(
        &folder,
        "build main.cat -o main",
        2,
        "`main.cat` has programs, which need `--target aleo -o FOLDER`",
    );
    refuses(&folder, "run main.cat --call maths.twice(1)", 2, "--target");
    refuses(&folder, "build main.cat --target aleo --emit object -o out", 2, "cannot be used with");
    refuses(
        &folder,
        "build main.cat --target aleo -o main.cat",
        2,
        "cannot use `main.cat` as a folder: it is a file",
    );
    refuses(
        &project("fn main() void {}"),
        "build main.cat --target aleo -o out",
        2,
        "`main.cat` has no `program`",
    );

    let beside = project(&format!("{MATHS}fn main() void {{ print(7) }}"));
    assert_eq!(catalyst(&beside, "run main.cat", &[]), (0, "7\n".to_owned(), String::new()));
    let mixed = project("fn main() void { const name: identifier = \"gold\" }");
    refuses(&mixed, "run main.cat", 2, "`main` uses what only a ledger has");
    refuses(&mixed, "build main.cat -o main", 2, "`main` uses what only a ledger has");
}

#[cfg(not(feature = "snarkvm"))]
#[test]
fn run_says_how_to_get_snarkvm() {
    refuses(&project(MATHS), "run --target aleo main.cat", 2, "--features snarkvm");
}

#[cfg(feature = "snarkvm")]
#[test]
fn run_prints_what_the_manual_shows() {
    let folder = project(&fs::read_to_string(project_file("docs/examples/tokens.cat")).unwrap());
    let manual = fs::read_to_string(project_file("docs/programs.md")).unwrap();
    let calls: Vec<&str> =
        manual.lines().filter_map(|line| line.trim().strip_prefix("--call '")).collect();
    let calls: Vec<&str> =
        calls.iter().map(|call| call.trim_end_matches(['\'', ' ', '\\'])).collect();
    let (status, stdout, stderr) = catalyst(&folder, "run --target aleo main.cat", &calls);
    assert_eq!(status, 101, "{stderr}");
    let shown = manual.split("```").find(|block| block.starts_with("\n> ")).unwrap();
    let (halts, lines): (Vec<&str>, Vec<&str>) =
        shown.trim().lines().partition(|line| line.starts_with("halt: "));
    assert_eq!(stderr.lines().collect::<Vec<_>>(), halts);
    assert_eq!(stdout.lines().count(), lines.len(), "{stdout}");
    for (found, shown) in stdout.lines().zip(lines) {
        // The manual cuts long numbers short.
        let rest =
            shown.split("...").try_fold(found, |rest, piece| Some(rest.split_once(piece)?.1));
        assert_eq!(rest, Some(""), "{found}\n{shown}");
    }
}

#[cfg(feature = "snarkvm")]
#[test]
fn run_deploys_other_programs_and_builds_circuits() {
    let folder = project(MATHS);
    let other = "import maths.aleo;\nprogram other.aleo;\nfunction f:\n    call maths.aleo/twice 4u8 into r0;\n    \
        output r0 as u8.public;\n";
    fs::write(folder.path().join("other.aleo"), other).unwrap();
    let (status, stdout, _) = catalyst(
        &folder,
        "run --target aleo main.cat --deploy other.aleo --circuits",
        &["other.f()"],
    );
    assert!(status == 0 && stdout.starts_with("> other.f()\n$0 = 8\n"), "{stdout}");
    assert!(stdout.contains("function maths.twice: satisfied, "), "{stdout}");

    fs::write(folder.path().join("other.aleo"), other.replace("4u8", "4u9")).unwrap();
    refuses(
        &folder,
        "run --target aleo main.cat --deploy other.aleo",
        2,
        "cannot deploy `other.aleo`, at line 4",
    );
    refuses(
        &folder,
        "run --target aleo main.cat --deploy absent.aleo",
        2,
        "cannot read `absent.aleo`",
    );
    refuses(
        &folder,
        "run --target aleo main.cat --call maths.thrice(1)",
        2,
        "has no function `thrice`",
    );
}

#[test]
fn programs_of_one_name_clash_only_if_they_are_deployed_together() {
    let folder = project(&format!("const other = import(\"other.cat\")\n{MATHS}"));
    for name in ["other.cat", "unrelated.cat"] {
        fs::write(folder.path().join(name), MATHS).unwrap();
    }
    refuses(
        &folder,
        "build --target aleo main.cat -o out",
        1,
        "error[duplicate-name]: 2 programs are named `maths`",
    );
    assert!(!folder.path().join("out").exists());
    assert_eq!(
        catalyst(&folder, "check --target aleo other.cat unrelated.cat", &[]),
        (0, String::new(), String::new())
    );
}

#[cfg(feature = "snarkvm")]
#[test]
fn a_halt_is_told_in_terms_of_the_source() {
    let folder = project(
        r#"const Point = struct { x: u8, y: u8 }
fn positive(n: u8) void { if n == 0 { panic("it must be positive") } }
const Shop = interface { fn buy(n: u8) void }
const shop = program {
    mapping stock: u8 => u8
    pub fn buy(n: u8) void { positive(n) }
    pub fn pick(point: Point, list: [2]u8) u8 { return list[point.x as usize] / point.y }
    pub fn never(n: u8) u8 { return n / (1 - 1 as u8 + 0 * n) }
    pub fn take(n: u8, go: bool) Final { return final { if go { stock.set(n, stock.get(n)) } else { _ = 6 % n } } }
}
const agent = program { pub fn buy(at: identifier) void { Shop@(at).buy(0) } }
"#,
    );
    let calls = [
        "agent.buy('shop')",
        "agent.buy(\"gone\")",
        "shop.pick(Point{ .x = 2, .y = 1 }, ['a'; 2])",
        "shop.pick(.{ .x = 1, .y = 0 }, [7, 8])",
        "shop.pick(geo.Point { .x = 1, .y = 1 }, ['a'; 2])",
        "shop.never(1)",
        "shop.take(1, true)",
        "shop.take(0, false)",
    ];
    let (status, stdout, stderr) = catalyst(&folder, "run --target aleo main.cat", &calls);
    assert!(status == 101 && stdout.contains("$0 = 97\n"), "{stdout}{stderr}");
    expect_test::expect![[r#"
        halt: panic: it must be positive (in `shop.buy`, called by `agent.buy`)
          at main.cat:2:39
          at main.cat:6:30
        halt: there is no program `gone` (in `agent.buy`)
          at main.cat:11:59
        halt: index out of range (in `shop.pick`)
          at main.cat:7:56
        halt: division by zero in 8u8 / 0u8 (in `shop.pick`)
        halt: division by zero (in `shop.never`)
          at main.cat:8:37
        halt: the key is not in the mapping `stock` (in the finalize code of `shop.take`)
          at main.cat:9:78
        halt: integer remainder by zero: 6u8 % 0u8 (in the finalize code of `shop.take`)
          at main.cat:9:105
    "#]]
    .assert_eq(&stderr);
}
