//! What messages say differently of V1 and of the `.cat` dialect. No other message asks which of
//! the two a file is in. Where the advice itself differs, it asks for the checker's rule.

use catalyst_hir::{Builtin, Db, Dialect, File};

use crate::Code;

macro_rules! spellings {
    ($($(#[$doc:meta])* $name:ident: $ty:ty { v1: $v1:expr, cat: $cat:expr $(,)? })*) => {
        pub(super) struct Spellings {
            $($(#[$doc])* pub(super) $name: $ty,)*
        }

        const V1: Spellings = Spellings { $($name: $v1,)* };
        const CAT: Spellings = Spellings { $($name: $cat,)* };
    };
}

type Text = &'static str;

spellings! {
    // Words.
    case: Text { v1: "case", cat: "variant" }
    /// What can have cases.
    case_owner: Text { v1: "an enum or an error set", cat: "an enum" }
    /// What may follow a type and a dot.
    associated: Text { v1: "member", cat: "function" }
    conformance: Text { v1: "impl", cat: "conformance" }
    a_conformance: Text { v1: "an impl", cat: "a conformance" }
    /// What goes before the contract in "this impl of `C`".
    conformance_to: Text { v1: "impl of", cat: "conformance to" }
    a_namespace: Text { v1: "a namespace", cat: "a module" }
    /// What is done to another file.
    load: Text { v1: "load", cat: "import" }
    literal: Text { v1: "number", cat: "literal" }
    c_function: Text { v1: "C function", cat: "`extern` function" }
    destructuring: Text { v1: "a `{ }` pattern", cat: "a `{ }` parameter" }
    /// The constraints that have no impls.
    structural: Text { v1: "a shape", cat: "a shape or `Numeric`" }

    // Source.
    extension: Text { v1: ".ct", cat: ".cat" }
    not: Text { v1: "`not`", cat: "`!`" }
    comptime_if: Text { v1: "if", cat: "if comptime" }
    static_only: Text { v1: "ContractSurface.current().is_static()", cat: "surface == .static" }
    assert: Text { v1: "std.testing.assert", cat: "assert" }
    impl_head: fn(&str, &str) -> String {
        v1: |ty, contract| format!("{ty} as {contract}"),
        cat: |ty, contract| format!("{contract} for {ty}"),
    }
    builtin_names: fn() -> Vec<Text> {
        v1: || Builtin::v1_names().collect(),
        cat: || Builtin::names().collect(),
    }

    // Sentences.
    comptime_values: Text {
        v1: "comptime code has literals, constants and comptime parameters, and what functions make of those",
        cat: "comptime values are literals, constants, comptime parameters, reflection, and operators on them",
    }
    no_comptime_call: [Text; 2] {
        v1: ["this call cannot be made at compile time", "it needs the very declaration that it stands in"],
        cat: ["a call has no value at compile time", "functions are not run while compiling"],
    }
    /// The code of a trap in a constant expression.
    comptime_trap: Code { v1: Code::ComptimeError, cat: Code::NotComptime }
    no_surface: [Text; 2] {
        v1: ["there is no current surface here", "it is tested only in a contract: in a guard, or in an `if` of a default"],
        cat: ["`surface` has no value here", "it stands only in a contract, directly in a guard or an `if comptime`"],
    }
    patterns: Text {
        v1: "a pattern is a case, `_`, a range, or a constant integer, `bool` or error",
        cat: "a pattern is a variant, `_`, or a constant integer, `bool` or error",
    }
    on_surface: fn(&str) -> String {
        v1: |surface| format!("on the {surface} surface"),
        cat: |surface| format!("when `surface` is `.{surface}`"),
    }
    a_comptime_if: Text { v1: "an `if` on comptime parameters", cat: "`if comptime`" }
    give_body: Text {
        v1: "give it a body; a C function is declared as \
            `@extern(.c) const name: *const @callconv(.c) fn(x: i32) i32`",
        cat: "give it a body, or declare it `extern` if it is a C function",
    }
    comptime_parameter_types: Text {
        v1: "it takes a type, a constraint, an error set, a number, a `bool`, a string, an enum \
            or a struct",
        cat: "it takes a type, a contract, an error set, an integer, a `bool`, or an enum \
            without payloads",
    }
    comptime_arguments: Text {
        v1: "comptime arguments are written out, and V1 never infers one",
        cat: "comptime arguments are written out, like any other",
    }
    end_with_result: Text {
        v1: "end it with a value of that type, or with a `return`",
        cat: "end it with a `return`, or with a `panic` if it cannot get there",
    }
    widen_errors: Text {
        v1: "widen the set, as in `T!(E | F)`, or handle the rest with `catch`",
        cat: "widen the set, as in `E | F`, or handle the rest with `catch`",
    }
    construction: Text {
        v1: "a struct is built as `Name{ .field = value }`, and a number converted with \
            `x.to_int(T)` or `x.to_float(T)`",
        cat: "a struct is built as `Name{ .field = value }`, and a number converted with `as`",
    }
    pointer_methods: Text {
        v1: "`as_type` and `as_slice` start from `*opaque`, `cast` from a thin pointer, and \
            `upcast` from a `dyn` pointer",
        cat: "`as_type` and `as_slice` start from `*opaque`, and `cast` from a thin pointer",
    }
    line_ends: Text {
        v1: "a newline ends a statement, except inside `( )` and `[ ]`",
        cat: "a newline ends a statement, except inside `( )`",
    }
    float_out_of_range: Text {
        v1: "it is too large, or an integer that would be rounded",
        cat: "it would be infinite",
    }
    change_element: Text {
        v1: "to change an element, loop with `for var x in items` and assign to `x.*`",
        cat: "to change an element, loop over `0..items.len` and assign to `items[i]`",
    }
    change_payload: Text {
        v1: "to change the optional itself, assign to `optional.?`; `if var` binds a copy",
        cat: "copy it to a `var`",
    }
    change_arm_binding: Text {
        v1: "to change the payload in place, match it as `.case(&payload)`",
        cat: "copy it to a `var`",
    }
    no_overlap: Text {
        v1: "neither impl overrides the other, and no constraint or guard tells them apart",
        cat: "a type meets an applied contract in one way at most; no conformance overrides \
            another",
    }
    split_overlap: Text {
        v1: "keep one and tell the types apart inside it with `if`, or give them guards that \
            exclude each other",
        cat: "keep one, and tell the types apart inside it with `if comptime`",
    }
    loading_std: Text {
        v1: "`std` is a module: write `module(\"std\")`",
        cat: "there is no `std`; the prelude's names are in scope without an import",
    }

    // Names that other languages have.
    /// Those that one word replaces, besides the ones that both spellings share.
    renamed: &'static [(Text, Text)] {
        v1: &[
            ("type", "Type"),
            ("unsized", "Type"),
            ("Drop", "Disposable"),
            ("IntoIterator", "Iterable"),
            ("Index", "Indexable"),
            ("IndexMut", "MutableIndexable"),
        ],
        cat: &[],
    }
    /// Those that take a sentence.
    explained: &'static [(Text, Text)] {
        v1: &[
            ("Err", "an error is spelled `Set.Case`, or `.Case` where the set is known"),
            ("anyerror", "write `T!` to infer the errors, or `T!Error` to allow any"),
            ("anytype", "write `x: *const impl Contract`, or `comptime T: Type, x: T`"),
            ("printf", "with `import module(\"preview\")`, write `print(\"x is\", x)`"),
            ("surface", "test `ContractSurface.current().is_static()` or `.is_dyn()`"),
            ("Equatable", "`==` comes from the contracts `PartialEq(T)` and `Eq(T)`"),
            ("Comparable", "`<` comes from the contracts `PartialOrd(T)` and `Ord(T)`"),
            ("f16", "the float types are `f32` and `f64`"),
            ("f128", "the float types are `f32` and `f64`"),
            ("Copy", "every type can be copied, unless it is or holds a `@resource`"),
        ],
        cat: &[
            ("Err", "an error is spelled `error.Name`"),
            ("anyerror", "write `T!` to infer the errors, or `T!E` to name them"),
            ("anytype", "write `x: *const impl Contract`, or `comptime T: type, x: T`"),
            ("printf", "`print(\"x is\", x)` writes its arguments with spaces between"),
            ("comptime_int", "name a number type, such as `i32` or `f64`"),
            ("comptime_float", "name a number type, such as `i32` or `f64`"),
            (
                "std",
                "the prelude's names, such as `print`, `List` and `heap`, are in scope without it",
            ),
        ],
    }
    /// Whether a file can have `module` and `import` of a namespace.
    has_modules: bool { v1: true, cat: false }
}

pub(super) fn spellings(db: &dyn Db, file: File) -> &'static Spellings {
    match file.dialect(db) {
        Dialect::V1 => &V1,
        Dialect::Cat => &CAT,
    }
}
