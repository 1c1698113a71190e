//! Messages stay short, however large the program.

use crate::program::Program;

fn repeated(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

#[test]
fn long_lists_and_chains_are_cut_short() {
    let operations = repeated(500, |index| format!("fn op{index}(self: Self) void"));
    let bases = repeated(200, |index| format!("const B{} = contract: B{index} {{}}", index + 1));
    let rest = format!(
        "const Show = contract {{}}\nimpl(comptime T: Show) Show for ?T {{}}\nfn show(x: *const impl Show) void {{}}
        const S = struct {{}}\nimpl B0 for S {{}}\nfn f(b: *dyn B200, x: {}S) void {{ show(&x) }}",
        "?".repeat(100)
    );
    let diagnostics =
        Program::of(&format!("const B0 = contract {{\n{operations}}}\n{bases}{rest}")).check();
    assert_eq!(diagnostics.iter().map(|it| it.reasons.len()).collect::<Vec<_>>(), [0, 500, 0]);
    for it in diagnostics {
        let sentences = || [&it.message].into_iter().chain(&it.notes).chain(&it.help);
        assert!(
            sentences().count() + it.related.len() < 32 && sentences().all(|text| text.len() < 400),
            "{it:#?}"
        );
    }
}

#[test]
fn the_search_for_similar_names_ends_in_a_file_full_of_mistakes() {
    let diagnostics =
        Program::of(&repeated(1000, |index| format!("fn item{index}() void {{ itme{index}() }}")))
            .check();
    assert_eq!(diagnostics.len(), 1000);
    assert_eq!(diagnostics[0].fixes[0].edits[0].replacement, "item0");
    assert_eq!(diagnostics[999].fixes, []);
}
