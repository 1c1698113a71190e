//! Long chains and limits in the `.cat` dialect.

use catalyst::Code;

const LINKS: usize = 20_000;

fn links(link: impl Fn(usize, usize) -> String) -> String {
    crate::links(LINKS, link)
}

fn runs(source: String, expected: impl ToString) {
    crate::runs("main.cat", source, expected);
}

fn is_refused(source: String, code: Code) {
    crate::is_refused("main.cat", source, code);
}

#[test]
fn operators() {
    let sum = " + one".repeat(100_000);
    runs(
        format!(
            "const one = 1\nconst All = 0{sum}\nfn main() void {{ var one = 1\n print(0{sum}, All) }}"
        ),
        "100000 100000",
    );
    runs(
        format!("fn main() void {{ var yes = true\n print(yes{}) }}", " and yes".repeat(100_000)),
        true,
    );
    runs(
        format!(
            "fn main() void {{ var none: ?i32 = null\n print(none{} orelse 7) }}",
            " orelse none".repeat(LINKS)
        ),
        7,
    );
}

#[test]
fn operators_over_a_comptime_parameter() {
    let sum = " + 1".repeat(LINKS);
    runs(
        format!(
            "fn id(comptime n: i32) i32 {{ return n }}\nfn f(comptime n: i32) i32 {{ return id(n{sum}) }}\nfn main() void {{ print(f(1)) }}"
        ),
        LINKS + 1,
    );
}

#[test]
fn else_ifs() {
    let arms = links(|this, _| format!("if n == {this} {{ {this} }} else")).replace('\n', " ");
    runs(
        format!(
            "fn pick(n: i32) i32 {{ return {arms} {{ -1 }} }}\nfn main() void {{ print(pick(19999)) }}"
        ),
        19999,
    );
}

#[test]
fn comptime_else_ifs() {
    let arms = links(|this, _| format!("if comptime n == {this} {{ return {this} }} else"))
        .replace('\n', " ");
    runs(
        format!(
            "fn pick(comptime n: i32) i32 {{ {arms} {{ return -1 }} }}\nfn main() void {{ print(pick(19999)) }}"
        ),
        19999,
    );
}

#[test]
fn method_calls() {
    let counter = "const Counter = struct { n: i32, fn next(self: *const Self) Self { return .{ .n = self.n + 1 } } }";
    runs(
        format!(
            "{counter}\nfn main() void {{ print(Counter{{ .n = 0 }}{}.n) }}",
            ".next()".repeat(LINKS)
        ),
        LINKS,
    );
}

#[test]
fn constants() {
    let chain = links(|this, next| format!("const C{this} = C{next} + 1"));
    runs(format!("fn main() void {{ print(C0) }}\n{chain}const C{LINKS} = 0"), LINKS);
}

#[test]
fn local_constants_and_defers() {
    let chain = links(|this, next| {
        format!("const c{next} = c{this} + 1\ndefer total += 1\nif total > 0 {{ return }}")
    });
    runs(
        format!(
            "var total = 0\nfn f() void {{ const c0: usize = 0\n{chain} total = size_of([c{LINKS}]u8) as i32 }}\nfn main() void {{ f(); print(total) }}"
        ),
        2 * LINKS,
    );
}

#[test]
fn structs_that_hold_each_other() {
    let chain = links(|this, next| format!("const S{this} = struct {{ byte: u8, rest: S{next} }}"));
    runs(
        format!(
            "fn main() void {{ var s: S0 = undefined; s.byte = 1; print(size_of(S0)) }}\n{chain}const S{LINKS} = struct {{}}"
        ),
        LINKS,
    );
}

#[test]
fn inferred_errors() {
    let chain = links(|this, next| format!("fn f{this}() i32! {{ return try f{next}() }}"));
    let main = "fn main() void { print(f0() catch |e| match e { error.Deep => 3 }) }";
    runs(format!("{main}\n{chain}fn f{LINKS}() i32! {{ return error.Deep }}"), 3);
}

#[test]
fn opaque_returns() {
    let chain = links(|this, next| format!("fn f{this}() comptime Numeric {{ return f{next}() }}"));
    runs(
        format!(
            "fn main() void {{ print(f0()) }}\n{chain}fn f{LINKS}() comptime Numeric {{ return 5 }}"
        ),
        5,
    );
}

#[test]
fn a_long_cycle_is_one_error() {
    is_refused(
        links(|this, next| format!("const C{this} = C{} + 1", next % LINKS)),
        Code::DefinitionCycle,
    );
    is_refused(
        links(|this, next| format!("const S{this} = struct {{ rest: S{} }}", next % LINKS)),
        Code::DefinitionCycle,
    );
}

#[test]
fn nesting_passes_up_to_the_limit() {
    let nested =
        |depth| format!("fn main() void {{ print({}1{}) }}", "(".repeat(depth), ")".repeat(depth));
    runs(nested(254), 1);
    is_refused(nested(255), Code::LimitExceeded);
    is_refused(nested(100_000), Code::LimitExceeded);
    runs(
        format!(
            "fn main() void {{ {} print(1) {} }}",
            "if true { defer { ".repeat(127),
            "} }".repeat(127)
        ),
        1,
    );
}

#[test]
fn a_file_past_the_limit() {
    is_refused(" ".repeat(65 << 20), Code::LimitExceeded);
}

#[test]
fn a_type_that_doubles_on_each_call() {
    let pair = "const Pair = struct(comptime T: type, comptime U: type) {}";
    is_refused(
        format!(
            "{pair}\nfn f(comptime T: type) void {{ f(Pair(T, T)); f(Pair(T, *T)) }}\nfn main() void {{ f(u8) }}"
        ),
        Code::InstantiationLimit,
    );
}

#[test]
fn a_doubled_type_within_the_limits() {
    let aliases: String =
        (0..100).map(|this| format!("const T{} = Pair(T{this}, T{this})\n", this + 1)).collect();
    let program = "const Pair = struct(comptime A: type, comptime B: type) { a: A, b: B }
        const Marked = contract { fn mark(self: *const Self) i32 { return 1 } }
        impl Marked for void {}
        impl(comptime A: Marked, comptime B: Marked) Marked for Pair(A, B) {}
        fn f(comptime T0: Marked) i32 {";
    runs(
        format!(
            "{program}\n{aliases} const x: T100 = undefined\n const d: *const dyn Marked = &x\n return d.mark() }}\nfn main() void {{ print(f(void)) }}"
        ),
        1,
    );
}

#[test]
fn a_vtable_that_needs_endless_further_vtables() {
    let program = "const Grows = contract { fn next(self: *const Self) *const dyn Grows }
        const Wrap = struct(comptime T: type) {}
        impl(comptime T: type) Grows for Wrap(T) { fn next(self: *const Self) *const dyn Grows { return &Wrap(Self){} } }
        fn main() void { const first: *const dyn Grows = &Wrap(u8){} }";
    is_refused(program.into(), Code::InstantiationLimit);
}

#[test]
fn dyn_types_that_mention_ever_new_ones_are_fine_while_unused() {
    let program = "const Grows = contract(comptime T: type) {
            fn left(self: *const Self) ?*const dyn Grows(*T) { return null }
            fn right(self: *const Self) ?*const dyn Grows([]T) { return null }
        }
        impl Grows(u8) for bool {}
        fn main() void { const first: *const dyn Grows(u8) = &true; print(first.left() == null) }";
    runs(program.into(), true);
}

#[test]
fn a_guard_that_asks_about_ever_new_contracts() {
    let program = "const Asks = contract(comptime n: u64) { fn f(self: *const Self) void if Asks(n + 1).is_dyn_safe() }
        fn f(x: *const dyn Asks(0)) void {}";
    is_refused(program.into(), Code::InstantiationLimit);
}

#[test]
fn a_conformance_that_asks_about_ever_new_types() {
    let program = "const Asks = contract(comptime b: bool) {}
        const Count = struct(comptime n: u64) {}
        impl(comptime n: u64) Asks(Count(n + 1).implements(Asks(true))) for Count(n) {}
        const Answer = Count(0).implements(Asks(true))";
    is_refused(program.into(), Code::InstantiationLimit);
}

#[test]
fn a_field_that_measures_ever_new_types() {
    let program = "const Tag = struct(comptime n: usize) {}
        const Grows = struct(comptime n: usize) { tag: Tag(size_of(Grows(n + 1))) }
        const Size = size_of(Grows(0))";
    is_refused(program.into(), Code::InstantiationLimit);
}

#[test]
fn too_many_bases() {
    let chain = (0..5000)
        .map(|this| format!("const C{this} = contract: C{} {{}}\n", this + 1))
        .collect::<String>();
    is_refused(format!("{chain}const C5000 = contract {{}}"), Code::InstantiationLimit);
}
