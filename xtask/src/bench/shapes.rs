//! The ways in which a program can grow. Each should cost time and memory in proportion.

use super::{
    program::{Program, repeat},
    twins::CATALYST,
};

pub struct Shape {
    pub name: &'static str,
    /// How many of what it counts the smaller program has. The larger has ten times as many.
    pub size: usize,
    pub generate: fn(usize) -> Program,
    /// Whether it is known to cost its square, as `docs/limits.md` says. Such a shape is measured
    /// only when named.
    pub is_quadratic: bool,
}

macro_rules! shapes {
    ($(is_quadratic = $is_quadratic:literal { $($generate:ident $size:literal,)* })*) => {
        /// A shape's name is that of its function, with hyphens on the command line.
        pub const SHAPES: &[Shape] = &[$($(
            Shape { name: stringify!($generate), size: $size, generate: $generate, is_quadratic: $is_quadratic },
        )*)*];
    };
}

shapes! {
    is_quadratic = false {
        files 150, huge_file 150, huge_function 10_000, implementers 1_000, instances 2_000, diamond_slots 20_000,
        operators 10_000, else_ifs 2_000, comptime_else_ifs 2_000, method_calls 2_000, constants 2_000,
        inferred_errors 2_000, opaque_returns 2_000, nested_structs 2_000, import_chain 1_000, imports_with_methods 500,
        fields 2_000, variants 2_000, integer_arms 2_000, parameters 2_000, comptime_parameters 500, locals 2_000,
        defers 2_000, globals 2_000, array_elements 10_000, strings 2_000, error_names 2_000, errors_tried 1_000,
        error_ring 1_000, operations 1_000, default_chain 1_000, inherent_functions 2_000, conformances 1_000,
        applications 1_000, instance_conformances 1_000, blanket_conformances 500, long_line 2_000, type_errors 1_000,
        unknown_names 1_000, unknown_members 1_000, syntax_errors 1_000, errors_on_one_line 500, duplicates 1_000,
        overlaps 500, missing_operations 1_000, unsafe_operations 1_000,
    }
    is_quadratic = true {
        components 200, shape_fields 500, dyn_mentions 200, guard_terms 200,
    }
}

const VALUED: &str = "pub const Valued = contract { fn value(self: *const Self) usize }\n";
const GIVES_ONE: &str = "(self: *const Self) usize { return 1 }";

pub const TEN_LINES: &str = "const Shape = contract { fn area(self: *const Self) i32 }
const Square = struct { side: i32 }
impl Shape for Square {
    fn area(self: *const Self) i32 { return self.side * self.side }
}
fn main() void {
    const square = Square{ .side = 3 }
    const shape: *const dyn Shape = &square
    print(shape.area())
}
";

fn files(n: usize) -> Program {
    CATALYST.program(n, 1)
}

fn huge_file(n: usize) -> Program {
    CATALYST.program(1, n)
}

fn huge_function(n: usize) -> Program {
    let statement = "if sum == $ { const next = step(sum); sum = next } else { return }\n";
    Program::summing("fn step(x: usize) usize { return x + 1 }", &repeat(n, statement), n)
}

fn implementers(n: usize) -> Program {
    let types = repeat(
        n,
        &format!("const S$ = struct {{}}\nimpl Valued for S$ {{ fn value{GIVES_ONE} }}\n"),
    );
    let erased = "fn erased(x: *const dyn Valued) usize { return x.value() }";
    Program::summing(
        &format!("{VALUED}{types}{erased}"),
        &repeat(n, "sum += erased(&S${}) * S${}.value()\n"),
        n,
    )
}

fn instances(n: usize) -> Program {
    let generic = "fn first(comptime T: type, x: *const T) *const T { return x }\n";
    let types = repeat(n, "const S$ = struct { one: usize = 1 }\n");
    Program::summing(&format!("{generic}{types}"), &repeat(n, "sum += first(S$, &S${}).one\n"), n)
}

/// How many slots the vtables of so many stacked diamonds have in all.
pub fn slots_of_diamonds(diamonds: usize) -> usize {
    1 + (0..diamonds).map(|below| 9 * below + 8).sum::<usize>()
}

/// A vtable repeats its bases' slots, so the size counts slots and not contracts.
fn diamond_slots(slots: usize) -> Program {
    let n = (1..).find(|&diamonds| slots_of_diamonds(diamonds) >= slots).unwrap_or(1);
    let diamond = format!(
        "const L$ = contract: D$ {{ fn left${GIVES_ONE} }}\nconst R$ = contract: D$ {{ fn right${GIVES_ONE} }}
        const D^ = contract: L$ & R$ {{ fn top^{GIVES_ONE} }}\nimpl L$ for u8 {{}}\nimpl R$ for u8 {{}}\nimpl D^ for u8 {{}}\n"
    );
    let bottom = format!("const D0 = contract {{ fn top0{GIVES_ONE} }}\nimpl D0 for u8 {{}}\n");
    let calls = format!("const all: *const dyn D{n} = &'a'\n{}", repeat(n, "sum += all.left$()\n"));
    Program::summing(&(bottom + &repeat(n, &diamond)), &calls, n)
}

fn operators(n: usize) -> Program {
    Program::summing("var one: usize = 1", &format!("sum = sum{}", " + one".repeat(n)), n)
}

fn else_ifs(n: usize) -> Program {
    let pick = format!(
        "fn pick(x: usize) usize {{ return {}{{ 0 }} }}",
        repeat(n, "if x == ^ { ^ }\nelse ")
    );
    Program::summing(&pick, &format!("sum = pick({n})"), n)
}

fn comptime_else_ifs(n: usize) -> Program {
    let branches = repeat(n, "if comptime x == ^ { return ^ }\nelse ");
    Program::summing(
        &format!("fn pick(comptime x: usize) usize {{ {branches}{{ return 0 }} }}"),
        &format!("sum = pick({n})"),
        n,
    )
}

fn method_calls(n: usize) -> Program {
    let counter = "const Counter = struct { n: usize = 0, fn next(self: Self) Self { return .{ .n = self.n + 1 } } }";
    Program::summing(counter, &format!("sum = Counter{{}}{}.n", ".next()".repeat(n)), n)
}

fn constants(n: usize) -> Program {
    Program::summing(
        &format!("{}const C{n}: usize = 0", repeat(n, "const C$ = C^ + 1\n")),
        "sum = C0",
        n,
    )
}

fn inferred_errors(n: usize) -> Program {
    let chain = repeat(n, "fn f$() usize! { return try f^() }\n");
    Program::summing(
        &format!("{chain}fn f{n}() usize! {{ return error.Deep }}"),
        "sum = f0() catch 7",
        7,
    )
}

fn opaque_returns(n: usize) -> Program {
    let chain = repeat(n, "fn f$() comptime Numeric { return f^() }\n");
    Program::summing(
        &format!("{chain}fn f{n}() comptime Numeric {{ return 7 }}"),
        "sum = f0() as usize",
        7,
    )
}

fn nested_structs(n: usize) -> Program {
    let chain = repeat(n, "const S$ = struct { byte: u8, rest: S^ }\n");
    Program::summing(
        &format!("{chain}const S{n} = struct {{}}"),
        "var s: S0 = undefined\nsum = size_of(S0)",
        n,
    )
}

fn import_chain(n: usize) -> Program {
    let link = |this| match this + 1 {
        next if next == n => "pub fn depth() usize { return 1 }".into(),
        next => format!(
            "const next = import(\"m{next}.cat\")\npub fn depth() usize {{ return next.depth() + 1 }}"
        ),
    };
    Program::summing("const first = import(\"m0.cat\")", "sum = first.depth()", n)
        .with_files(n, link)
}

/// A method is looked for in every file that its caller imports.
fn imports_with_methods(n: usize) -> Program {
    let module = format!(
        "const main = import(\"main.cat\")\npub const S = struct {{}}\npub impl main.Valued for S {{ fn value{GIVES_ONE} }}"
    );
    let imports = VALUED.to_string() + &repeat(n, "const m$ = import(\"m$.cat\")\n");
    Program::summing(&imports, &repeat(n, "sum += m$.S{}.value()\n"), n)
        .with_files(n, |_| module.clone())
}

fn fields(n: usize) -> Program {
    let uses = format!(
        "const wide = Wide{{\n{}}}\n{}",
        repeat(n, ".f$ = 1,\n"),
        repeat(n, "sum += wide.f$\n")
    );
    Program::summing(&format!("const Wide = struct {{\n{}}}", repeat(n, "f$: usize\n")), &uses, n)
}

fn variants(n: usize) -> Program {
    let variants = repeat(n, "v$: usize\n");
    let arms = repeat(n, ".v$(x) => x\n");
    let declarations = format!(
        "const Wide = enum {{\n{variants}}}\nfn open(w: Wide) usize {{ return match w {{\n{arms}}} }}"
    );
    Program::summing(&declarations, &repeat(n, "sum += open(.v$(1))\n"), n)
}

fn integer_arms(n: usize) -> Program {
    Program::summing(
        "",
        &format!("sum = match sum + {n} {{\n{}_ => 0 }}", repeat(n, "^ => ^\n")),
        n,
    )
}

fn parameters(n: usize) -> Program {
    let function =
        format!("fn add({}) usize {{ return 0{} }}", repeat(n, "p$: usize,\n"), repeat(n, " + p$"));
    Program::summing(&function, &format!("sum = add({})", "1, ".repeat(n)), n)
}

fn comptime_parameters(n: usize) -> Program {
    let parameters = repeat(n, "comptime T$: type, p$: T$,\n");
    let function =
        format!("fn add({parameters}) usize {{ return 0{} }}", repeat(n, " + size_of(T$)"));
    Program::summing(&function, &format!("sum = add({})", "_, true, ".repeat(n)), n)
}

fn locals(n: usize) -> Program {
    Program::summing("", &(repeat(n, "var v$ = sum + 1\n") + &repeat(n, "sum += v$\n")), n)
}

fn defers(n: usize) -> Program {
    let body = "defer total.* += 1\nif total.* > 0 { return }\n".repeat(n);
    Program::summing(&format!("fn count(total: *usize) void {{\n{body}}}"), "count(&sum)", n)
}

fn globals(n: usize) -> Program {
    let list = repeat(n, "var g$ = Link{ .next = &g^ }\n");
    let declarations =
        format!("const Link = struct {{ next: ?*Link }}\n{list}var g{n} = Link{{ .next = null }}");
    Program::summing(
        &declarations,
        "var at = &g0\nwhile const next = at.next { at = next; sum += 1 }",
        n,
    )
}

fn array_elements(n: usize) -> Program {
    let uses = format!(
        "const local = [{}]\nfor i in 0..local.len {{ sum += local[i] + table[i] }}",
        "sum, ".repeat(n)
    );
    Program::summing(&format!("var table: [{n}]usize = [{}]", "1, ".repeat(n)), &uses, n)
}

fn strings(n: usize) -> Program {
    Program::summing("", &repeat(n, "sum += \"text $\"[0..1].len\n"), n)
}

fn error_names(n: usize) -> Program {
    let names = repeat(n, "E$,\n");
    let arms = repeat(n, "error.E$ => 1\n");
    let declarations = format!(
        "const All = error {{\n{names}}}\nfn code(e: All) usize {{ return match e {{\n{arms}}} }}"
    );
    Program::summing(&declarations, &repeat(n, "sum += code(error.E$)\n"), n)
}

fn errors_tried(n: usize) -> Program {
    let callees = repeat(n, "fn f$() void! { return error.E$ }\n");
    let tries = repeat(n, "try f$()\n");
    Program::summing(
        &format!("{callees}fn all() usize! {{\n{tries}return 0 }}"),
        "sum = all() catch 7",
        7,
    )
}

/// Functions that call each other in a circle, so that all of their sets are inferred together.
fn error_ring(n: usize) -> Program {
    let ring = repeat(
        n,
        "fn f$(stop: bool) usize! { if stop { return error.E$ }\nreturn try f^(true) }\n",
    );
    Program::summing(
        &format!("{ring}fn f{n}(stop: bool) usize! {{ return try f0(stop) }}"),
        "sum = f0(false) catch 7",
        7,
    )
}

fn operations(n: usize) -> Program {
    let required = repeat(n, "fn op$(self: *const Self) usize\n");
    let supplied = repeat(n, &format!("fn op${GIVES_ONE}\n"));
    let calls = format!(
        "const wide: *const dyn Wide = &'a'\n{}",
        repeat(n, "sum += wide.op$() * 'a'.op$()\n")
    );
    Program::summing(
        &format!("const Wide = contract {{\n{required}}}\nimpl Wide for u8 {{\n{supplied}}}"),
        &calls,
        n,
    )
}

fn default_chain(n: usize) -> Program {
    let defaults = repeat(n, "fn op^(self: *const Self) usize { return self.op$() + 1 }\n");
    let declarations =
        format!("const Wide = contract {{\nfn op0{GIVES_ONE}\n{defaults}}}\nimpl Wide for u8 {{}}");
    Program::summing(
        &declarations,
        &format!("const wide: *const dyn Wide = &'a'\nsum = wide.op{n}()"),
        n + 1,
    )
}

fn inherent_functions(n: usize) -> Program {
    let functions = repeat(n, &format!("fn f${GIVES_ONE}\n"));
    Program::summing(
        &format!("const S = struct {{\n{functions}}}"),
        &repeat(n, "sum += S{}.f$()\n"),
        n,
    )
}

fn contracts(n: usize, conformance: &str) -> String {
    repeat(n, &format!("const C$ = contract {{ fn op${GIVES_ONE} }}\n{conformance} {{}}\n"))
}

fn conformances(n: usize) -> Program {
    Program::summing(
        &(contracts(n, "impl C$ for S") + "const S = struct {}"),
        &repeat(n, "sum += S{}.op$()\n"),
        n,
    )
}

/// One type conforms to one contract with many different arguments.
fn applications(n: usize) -> Program {
    let head = format!(
        "const From = contract(comptime T: type) {{ fn one{GIVES_ONE} }}\nconst S = struct {{}}\n"
    );
    let conformances = repeat(n, "const T$ = struct {}\nimpl From(T$) for S {}\n");
    Program::summing(&(head + &conformances), &repeat(n, "sum += From(T$).one(&S{})\n"), n)
}

/// Many instances of one generic type conform, each by itself.
fn instance_conformances(n: usize) -> Program {
    let conformances = repeat(n, &format!("impl Valued for Tag($) {{ fn value{GIVES_ONE} }}\n"));
    let declarations =
        format!("{VALUED}const Tag = struct(comptime n: usize) {{}}\n{conformances}");
    Program::summing(&declarations, &repeat(n, "sum += Tag($){}.value()\n"), n)
}

fn blanket_conformances(n: usize) -> Program {
    let declarations = contracts(n, "const S$ = struct {}\nimpl(comptime T: type) C$ for T");
    Program::summing(&declarations, &repeat(n, "sum += S${}.op$()\n"), n)
}

/// The components of one intersection.
fn components(n: usize) -> Program {
    let calls = format!(
        "const all: *const dyn (Any{}) = &'a'\n{}",
        repeat(n, " & C$"),
        repeat(n, "sum += all.op$()\n")
    );
    Program::summing(&contracts(n, "impl C$ for u8"), &calls, n)
}

fn shape_fields(n: usize) -> Program {
    let wanted = repeat(n, "f$: usize,\n");
    let held = repeat(n, "f$: usize = 1\n");
    let reads = repeat(n, " + x.f$");
    let declarations = format!(
        "const Has = satisfies(.{{\n{wanted}}})\nconst S = struct {{\n{held}}}\nfn add(x: *const impl Has) usize {{ return 0{reads} }}"
    );
    Program::summing(&declarations, "sum = add(&S{})", n)
}

/// Each contract is dyn-safe only if the next one is.
fn dyn_mentions(n: usize) -> Program {
    let chain = repeat(
        n,
        "const C$ = contract { fn next(self: *const Self) ?*const dyn C^ { return null } }\n",
    );
    let declarations =
        format!("{chain}const C{n} = contract {{ fn one{GIVES_ONE} }}\nimpl C0 for u8 {{}}");
    Program::summing(
        &declarations,
        "const first: *const dyn C0 = &'a'\nif first.next() == null { sum = 7 }",
        7,
    )
}

fn guard_terms(n: usize) -> Program {
    let guard = repeat(n, " and T.implements(C$)");
    let calls = repeat(n, " + x.op$()");
    let function =
        format!("fn add(comptime T: type, x: T) usize if true{guard} {{ return 0{calls} }}");
    Program::summing(&(contracts(n, "impl C$ for u8") + &function), "sum = add(u8, 'a')", n)
}

/// Columns count characters, which takes more than a subtraction here.
fn long_line(n: usize) -> Program {
    Program::summing("var 一: usize = 1", &"sum += 一 * \"é😀\"[0..1].len; ".repeat(n), n)
}

fn type_errors(n: usize) -> Program {
    Program::refused(repeat(n, "fn f$() i32 { return true }\n"), n)
}

/// Each asks for a suggestion among all the other names.
fn unknown_names(n: usize) -> Program {
    Program::refused(repeat(n, "fn function$() i32 { return functoin$() }\n"), n)
}

fn unknown_members(n: usize) -> Program {
    let uses = repeat(n, "fn f$(s: *S) i32 { return s.feild$ }\n");
    Program::refused(format!("const S = struct {{\n{}}}\n{uses}", repeat(n, "field$: i32\n")), n)
}

fn syntax_errors(n: usize) -> Program {
    Program::refused(repeat(n, "fn f$() i32 { return (1 + \n"), n)
}

fn errors_on_one_line(n: usize) -> Program {
    Program::refused(repeat(n, "const é$: i32 = true; "), n)
}

fn duplicates(n: usize) -> Program {
    Program::refused("fn same() void {}\n".repeat(n + 1), n)
}

fn overlaps(n: usize) -> Program {
    Program::refused(format!("const C = contract {{}}\n{}", "impl C for u8 {}\n".repeat(n + 1)), n)
}

fn missing_operations(n: usize) -> Program {
    Program::refused(
        format!(
            "const C = contract {{\n{}}}\nimpl C for u8 {{}}",
            repeat(n, "fn op$(self: *Self) void\n")
        ),
        1,
    )
}

fn unsafe_operations(n: usize) -> Program {
    let operations = repeat(n, "fn op$(self: *Self) Self\n");
    Program::refused(format!("const C = contract {{\n{operations}}}\nfn f(x: *dyn C) void {{}}"), 1)
}
