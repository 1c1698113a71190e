//! The examples on each code's page are run, and the reference in `docs` is made of the pages.

use catalyst::{Code, Compiler};

/// What the manual's own part of the reference ends in.
const LAST_HEADING: &str = "\n## Codes\n";

/// The codes that the program in some code blocks gets. A block that starts with `// NAME` or
/// `# NAME` is that file.
fn codes_of(markdown: &str) -> Vec<Code> {
    let mut compiler = Compiler::new();
    let mut root = "main.ct";
    for (language, block) in
        markdown.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
    {
        let comment = match language {
            "catalyst" => "// ",
            "toml" => "# ",
            _ => continue,
        };
        let path =
            block.lines().next().and_then(|line| line.strip_prefix(comment)).unwrap_or("main.ct");
        if path == "module.toml" {
            compiler.set_file("main.ct", "");
        }
        if path == "main.cat" {
            root = path;
        }
        // One page needs a byte that no page can hold.
        let parts: Vec<&[u8]> = block.split("<E9>").map(str::as_bytes).collect();
        compiler.set_file(path, parts.join(&0xE9));
    }
    compiler.snapshot().check(&[root]).unwrap().iter().map(|diagnostic| diagnostic.code).collect()
}

#[test]
fn each_wrong_example_gets_just_its_code_and_each_mended_one_none() {
    let fault = |&code: &Code| {
        let (_, examples) = code.explanation().split_once("\nWrong:\n").unwrap();
        let (wrong, mended) = examples.split_once("\nMended, ").unwrap();
        let found = (codes_of(wrong), codes_of(mended));
        (found != (vec![code], vec![])).then(|| format!("{code}: {found:?}"))
    };
    assert_eq!(
        Code::ALL
            .iter()
            .filter(|code| code.lint_domain().is_none())
            .filter_map(fault)
            .collect::<Vec<_>>(),
        [""; 0]
    );
}

#[test]
fn codes_are_found_by_name() {
    assert!(Code::ALL.iter().all(|&code| Code::from_name(code.name()) == Some(code)));
}

/// `UPDATE_EXPECT=1` writes the reference anew.
#[test]
fn the_reference_is_the_same_text() {
    let reference = expect_test::expect_file!["../../../docs/diagnostics.md"];
    let mut text = reference.data().split(LAST_HEADING).next().unwrap().to_string() + LAST_HEADING;
    let mut codes = Code::ALL.to_vec();
    codes.retain(|code| code.lint_domain().is_none());
    codes.sort_by_key(|code| code.name());
    text.push_str("\n| Code | Meaning |\n|---|---|\n");
    text.extend(codes.iter().map(|code| format!("| [`{code}`](#{code}) | {} |\n", code.summary())));
    text.extend(codes.iter().map(|code| format!("\n### {code}\n\n{}", code.explanation())));
    reference.assert_eq(&text);
}
