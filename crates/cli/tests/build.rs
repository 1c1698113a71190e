//! `catalyst build`, `catalyst run` and `catalyst completions`, as a user calls them.

#![cfg(unix)]

use std::{
    fs,
    process::{Command, Output},
};

use tempfile::TempDir;

const HELLO: &str = "fn main() i32 {\n    print(\"hello\")\n    return 3\n}\n";

/// A folder to work in.
struct Project(TempDir);

impl Project {
    fn new(source: &str) -> Project {
        let project = Project(tempfile::tempdir().unwrap());
        project.write("main.cat", source);
        project
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    /// Runs a line of shell, in which `catalyst` is the binary under test.
    fn shell(&self, line: &str) -> Output {
        let mut shell = Command::new("sh");
        shell
            .arg("-c")
            .arg(format!("catalyst() {{ \"$0\" \"$@\"; }}; {line}"))
            .arg(env!("CARGO_BIN_EXE_catalyst"));
        shell.current_dir(&self.0).output().unwrap()
    }

    #[track_caller]
    fn expect(&self, line: &str, status: i32, stdout: &str, stderr: &str) {
        let output = self.shell(line);
        let found = (output.status.code(), &*output.stdout.escape_ascii().to_string());
        assert_eq!(String::from_utf8_lossy(&output.stderr), stderr);
        assert_eq!(found, (Some(status), &*stdout.as_bytes().escape_ascii().to_string()));
    }

    #[track_caller]
    fn expect_refusal(&self, line: &str, message: &str) {
        let output = self.shell(line);
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(stderr.starts_with("error: ") && stderr.contains(message), "{stderr}");
        assert_eq!(output.status.code(), Some(2));
    }
}

const BUILD_AND_RUN: &str = "catalyst build main.cat -o main && ./main";

#[test]
fn an_executable_and_a_linked_object_both_run() {
    let project = Project::new(HELLO);
    project.expect(BUILD_AND_RUN, 3, "hello\n", "");
    project.expect(
        "catalyst build main.cat --emit object -o main.o && cc main.o -lm && ./a.out",
        3,
        "hello\n",
        "",
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_stops_the_program() {
    for source in
        [HELLO, "fn main() void { for line in 0..100_000 { print(line) }; panic(\"it went on\") }"]
    {
        let line = format!("{BUILD_AND_RUN} > /dev/full");
        Project::new(source).expect(&line, 2, "", "error: cannot write the output\n");
    }
}

#[test]
fn a_trap_follows_the_output_and_keeps_every_byte() {
    let project =
        Project::new("fn main() void {\n    print(\"a\\0b\", \"\")\n    panic(\"c\\0d\")\n}\n");
    let expected = "a\0b \ntrap: panic: c\0d\n  at main.cat:3:5 in main\n";
    project.expect(&format!("{BUILD_AND_RUN} 2>&1"), 101, expected, "");
    project.expect("catalyst run main.cat 2>&1", 101, expected, "");
}

#[test]
fn running_out_of_stack_is_a_trap() {
    for frame in [8_u64, 5_000_000, 1 << 39] {
        let project = Project::new(&format!(
            "fn down(n: usize) u8 {{
                var room: [{frame}]u8 = undefined
                room[n % 8] = 1
                return down(n + 1) +% room[0]
            }}
            fn main() void {{ print(\"start\"); down(0) }}"
        ));
        // The limit makes the program settle for a small stack.
        let line = "catalyst build main.cat -o main && ulimit -v 200000; ./main";
        project.expect(line, 101, "start\n", "trap: stack overflow\n  at main.cat:1:1 in down\n");
    }
}

#[test]
fn huge_globals_take_no_room_in_the_object() {
    let project = Project::new(
        "var zeros: [2_500_000_000]u8 = [0; 2_500_000_000]
        var unset: [500_000_000]u8 = undefined
        var ones: [1_000_000]u32 = [1; 1_000_000]
        fn main() void {
            unset[499_999_999] = 2
            print(zeros[2_499_999_999], unset[499_999_999], ones[999_999])
        }",
    );
    project.expect(
        "catalyst build main.cat --emit object -o main.o && cc main.o -lm && ./a.out",
        0,
        "0 2 1\n",
        "",
    );
    assert!(project.read("main.o").len() < 20_000);
}

#[test]
fn c_and_catalyst_call_each_other() {
    let project = Project::new(
        "extern fn widen(a: i8, b: u8, c: i16, d: bool, x: f32, wide: i128) i128
        extern fn minus_one() i8
        pub fn write(x: i32, out: *i64, last: *const fn(i64) i64) f64 {
            out.* = last(widen(x as i8, x as u8, x as i16, x > 0, 2.0, 1 << 100) as i64 + minus_one() as i64)
            return 0.5
        }
        pub fn hidden(text: []const u8) usize { return text.len }",
    );
    // Reading narrow arguments as `int` shows whether they were extended.
    project.write(
        "host.c",
        "#include <stdio.h>
        double catalyst_main_write(int, long *, long (*)(long));
        __int128 widen(int a, int b, int c, int d, float x, __int128 wide) {
            printf(\"%d %d %d %d %g\\n\", a, b, c, d, x);
            return wide >> 96;
        }
        int minus_one(void) { return 0x12ff; }
        static long twice(long x) { return 2 * x; }
        int main(void) { long out; double half = catalyst_main_write(0x1fffe, &out, twice); printf(\"%ld %g\\n\", out, half); }",
    );
    let warning = "warning: C cannot call `hidden`, which takes or returns more than scalars and thin pointers\n";
    let line = "catalyst build main.cat --emit object -o main.o && cc host.c main.o -lm && ./a.out";
    project.expect(line, 0, "-2 254 -2 1 2\n30 0.5\n", warning);
    project.expect_refusal("catalyst build main.cat -o main", "`main.cat` has no `main`");
}

#[test]
fn the_object_does_not_depend_on_the_threads() {
    let function = |index| {
        format!("fn f{index}(x: i32) i32 {{ print(\"{index}\"); return f{}(x + 1) }}\n", index + 1)
    };
    let functions: String = (0..70).map(function).collect();
    let project = Project::new(
        &(functions + "fn f70(x: i32) i32 { return x }\nfn main() i32 { return f0(0) }"),
    );
    project.expect(
        "for j in 1 4; do catalyst build main.cat --emit object -j $j -o $j.o; done; cmp 1.o 4.o",
        0,
        "",
        "",
    );
}

/// Such a function is compiled in another way: unoptimized, with its variables in memory and its
/// jumps in groups.
#[test]
fn a_huge_function_works() {
    let chain: String =
        (0..200).map(|case| format!("if x == {case} {{ {case} * 2 }} else ")).collect();
    let steps: String = (0..800)
        .map(|step| format!("const v{step} = x + 1\nif x >= 0 {{ x = v{step} - 1 }}\n"))
        .collect();
    let source = format!(
        "fn main() void {{ for start in 149..151 {{\nvar x = start\n{steps}print({chain}{{ -1 }}) }} }}"
    );
    Project::new(&source).expect(BUILD_AND_RUN, 0, "298\n300\n", "");
}

#[test]
fn a_failed_build_leaves_the_earlier_output() {
    let project = Project::new(HELLO);
    project
        .write("unlinkable.cat", "extern fn not_in_libc() void\nfn main() void { not_in_libc() }");
    project.write("wrong.cat", "fn main() i32 { return true }");
    project.write("main", "earlier");
    let build = "catalyst build main.cat -o main";
    project.expect_refusal(
        &format!("export CC=no-such-linker; {build}"),
        "the linker `no-such-linker` was not found",
    );
    project.expect_refusal(&format!("export CC=false; {build}"), "the linker `false` failed");
    project.expect_refusal(&format!("export CC=true; {build}"), "it wrote no executable");
    project.expect_refusal(
        &format!("{build} --pointer-width 32"),
        "native code needs 64-bit pointers",
    );
    project.expect_refusal("catalyst build unlinkable.cat -o main", "not_in_libc");
    project
        .expect_refusal("catalyst build main.cat -o nowhere/main", "cannot write `nowhere/main`");
    assert_eq!(project.shell("catalyst build wrong.cat -o main").status.code(), Some(1));
    assert_eq!(project.read("main"), b"earlier");
    project.expect("LC_ALL=C ls -A", 0, "main\nmain.cat\nunlinkable.cat\nwrong.cat\n", "");
    project.expect(&format!("export CC='cc -s'; {BUILD_AND_RUN}"), 3, "hello\n", "");
}

#[test]
fn no_source_is_overwritten() {
    let project =
        Project::new("const other = import(\"other.cat\")\nfn main() i32 { return other.Status }");
    project.write("other.cat", "pub const Status: i32 = 0");
    project.expect(
        "ln -s main.cat link && catalyst mono main.cat --format json -o main.json",
        0,
        "",
        "",
    );
    for (input, output) in [
        ("main.cat", "./main.cat"),
        ("main.cat", "link"),
        ("main.cat", "other.cat"),
        ("main.json", "main.json"),
    ] {
        let before = project.read(output);
        project.expect_refusal(&format!("catalyst build {input} -o {output}"), "is a source file");
        assert_eq!(project.read(output), before);
    }
}

#[test]
fn stored_ir_runs_and_builds_without_its_source() {
    let project = Project::new(HELLO);
    project.expect(
        "catalyst mono main.cat --format json --pointer-width 32 -o narrow.json",
        0,
        "",
        "",
    );
    project.expect("catalyst mono main.cat --format json -o main.json && rm main.cat", 0, "", "");
    project.expect("catalyst run main.json", 3, "hello\n", "");
    project.expect("catalyst run narrow.json", 3, "hello\n", "");
    project.expect("catalyst build main.json -o main && ./main", 3, "hello\n", "");
    project
        .expect_refusal("catalyst build narrow.json -o main", "native code needs 64-bit pointers");

    let json = String::from_utf8(project.read("main.json")).unwrap();
    project.write("newer.json", json.replacen("\"version\":1", "\"version\":99", 1));
    project.write("cut.json", &json[..json.len() / 2]);
    project.write("invalid.json", json.replacen("\"entry\":\"<entry>\"", "\"entry\":\"gone\"", 1));
    project.write("binary.json", [0xff, 0xfe]);
    for command in ["run", "build -o main"] {
        for (file, message) in [
            ("newer", "cannot use `newer.json`: this IR has version 99"),
            ("cut", "cannot use `cut.json`: malformed IR"),
            ("invalid", "`gone`"),
            ("binary", "cannot read `binary.json`: it is not text"),
            ("absent", "cannot read `absent.json`: there is no such file"),
        ] {
            project.expect_refusal(&format!("catalyst {command} {file}.json"), message);
        }
    }
}

#[test]
fn a_local_gets_any_alignment_that_stored_ir_asks_for() {
    let project = Project::new(
        "const Page = struct { bytes: [4096]u8 }
        fn main() void { var page: Page = undefined; print((&page).address() % 4096) }",
    );
    let mut module: serde_json::Value =
        serde_json::from_slice(&project.shell("catalyst mono main.cat --format json").stdout)
            .unwrap();
    let types = module["types"].as_array_mut().unwrap();
    types.iter_mut().find(|ty| ty["name"] == "main::Page").unwrap()["align"] = 4096.into();
    project.write("main.json", module.to_string());
    project.expect("catalyst build main.json -o main && ./main", 0, "0\n", "");
}

#[test]
fn completions_know_the_flags_of_each_command() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let output = Project::new("").shell(&format!("catalyst completions {shell}"));
        let script = String::from_utf8(output.stdout).unwrap();
        assert!(
            output.status.success() && script.contains("emit") && script.contains("pointer-width"),
            "{shell}"
        );
    }
}

#[test]
fn qualified_errors_differ_but_print_their_last_part() {
    let project = Project::new(
        "fn same(a: error { Aa, Bb }, b: error { Aa, Bb }) bool { return a == b }
        fn main() void! { print(error.Aa, error.Bb, same(error.Aa, error.Bb)); return error.Bb }",
    );
    let stored =
        String::from_utf8(project.shell("catalyst mono --format json main.cat").stdout).unwrap();
    project.write(
        "ir.json",
        stored.replace("\"Aa\"", "\"a.b::Disk.Lost\"").replace("\"Bb\"", "\"main::Net.Lost\""),
    );
    for line in ["catalyst run ir.json", "catalyst build ir.json -o program && ./program"] {
        project.expect(line, 1, "Lost Lost false\n", "error: Lost\n");
    }
}
