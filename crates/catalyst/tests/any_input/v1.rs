//! Long chains and limits in what V1 adds.

use catalyst::{Code, Compiler};

use crate::{on_small_stack, output};

const ROOT: &str = "main.ct";
/// Enough that a recursion would exhaust the small stack.
const LINKS: usize = 3000;

fn links(link: impl Fn(usize, usize) -> String) -> String {
    crate::links(LINKS, link)
}

fn runs(source: String, expected: impl ToString) {
    crate::runs(ROOT, format!("import module(\"preview\")\n{source}"), expected);
}

fn is_refused(source: impl Into<String>, code: Code) {
    crate::is_refused(ROOT, source.into(), code);
}

#[test]
fn operators_that_widen() {
    let sum = " + one".repeat(LINKS);
    runs(format!("fn main() void {{ var one: u8 = 1\n print(0i64{sum}) }}"), LINKS);
}

#[test]
fn operators_through_a_contract() {
    let count = "const Count = struct(Add(i32, Count)) {
        n: i32
        fn add(self: *const Self, rhs: *const i32) Count => .{ .n = self.n + rhs.* }
    }";
    runs(
        format!("{count}\nfn main() void => print((Count{{ .n = 0 }}{}).n)", " + 1".repeat(LINKS)),
        LINKS,
    );
}

#[test]
fn else_ifs_on_a_comptime_parameter() {
    let arms = links(|this, _| format!("if n == {this} {{ {this} }} else")).replace('\n', " ");
    runs(
        format!(
            "fn pick(comptime n: i32) i32 => {arms} {{ -1 }}\nfn main() void => print(pick(2999))"
        ),
        2999,
    );
}

#[test]
fn inferred_results() {
    let chain = links(|this, next| format!("fn link{this}() => link{next}()"));
    runs(format!("fn main() void => print(link0())\n{chain}fn link{LINKS}() => 5"), 5);
}

#[test]
fn default_arguments() {
    let chain = links(|this, next| format!("fn link{this}(n: i32 = link{next}()) i32 => n + 1"));
    runs(format!("fn main() void => print(link0())\n{chain}fn link{LINKS}() i32 => 0"), LINKS);
}

#[test]
fn namespaces_that_pass_a_name_on() {
    const FILES: usize = 2000;
    on_small_stack(|| {
        let mut compiler = Compiler::new();
        for file in 0..FILES {
            compiler.set_file(
                &format!("m{file}.ct"),
                format!("pub const {{ n }} = include(\"m{}.ct\")", file + 1),
            );
        }
        compiler.set_file(&format!("m{FILES}.ct"), "pub const n = 7");
        compiler.set_file(
            ROOT,
            "import module(\"preview\")\nimport include(\"m0.ct\")\nfn main() void => print(n)",
        );
        assert_eq!(output(&compiler, ROOT), "7");
    });
}

#[test]
fn a_wide_union() {
    let enums: String =
        (0..1000).map(|this| format!("const E{this} = enum {{ a, b }}\n")).collect();
    let members: String = (1..1000).map(|this| format!(" | E{this}")).collect();
    runs(
        format!(
            "{enums}fn main() void {{ var it: E0{members} = E999.b\n print(it == E999.b, it == E0.b) }}"
        ),
        "true false",
    );
}

#[test]
fn a_factory_whose_field_is_ever_new() {
    let program =
        "fn Grows(comptime T: Type) => struct { rest: Grows(*T) }\nvar it: Grows(u8) = undefined";
    is_refused(program, Code::DefinitionCycle);
}

#[test]
fn an_impl_whose_guard_asks_about_ever_new_types() {
    let program = "const Asks = contract {}
        fn Wrap(comptime T: Type) => struct {}
        impl Wrap(comptime T: Type) as Asks if Wrap(Wrap(T)).implements(Asks) {}
        const Answer = Wrap(u8).implements(Asks)";
    is_refused(program, Code::InstantiationLimit);
}

#[test]
fn a_conformance_that_travels_into_ever_new_instances() {
    let program = "const Marked = contract {}
        fn Wrap(comptime T: Marked) => struct(Marked) {}
        impl u8 as Marked {}
        fn f(comptime T: Marked) void => f(Wrap(T))
        fn main() void => f(u8)";
    is_refused(program, Code::InstantiationLimit);
}

#[test]
fn nested_type_expressions_past_the_limit() {
    is_refused(
        format!("const S = {}u8{}", "struct { a: ".repeat(LINKS), " }".repeat(LINKS)),
        Code::LimitExceeded,
    );
}
