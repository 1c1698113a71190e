//! The messages that show a spelling, for each dialect.

pub(in crate::parser) struct Messages {
    /// The type of types.
    pub(in crate::parser) any_type: &'static str,
    pub(in crate::parser) missing_result: &'static str,
    pub(in crate::parser) imports: &'static str,
    pub(in crate::parser) inherent_functions: &'static str,
    pub(in crate::parser) catching: &'static str,
    pub(in crate::parser) throwing: &'static str,
    pub(in crate::parser) errdefer: &'static str,
    pub(in crate::parser) associated_types: &'static str,
    pub(in crate::parser) ranges: &'static str,
    pub(in crate::parser) tests: &'static str,
    pub(in crate::parser) hash_sign: &'static str,
}

pub(super) const V1: Messages = Messages {
    any_type: "Type",
    missing_result: "a signature without a body states its return type, even `void`",
    imports: "a file is loaded as `const name = include(\"file.ct\")`, and \
        a module as `module(\"name\")`",
    inherent_functions: "a type's own functions stand inside its `struct` or `enum`; \
        `impl` is only for `impl Type as Contract`",
    catching: "an error is caught with `value catch as e { }`, and an optional with `if const x = value`",
    throwing: "`throw` is spelled `return .Name` in Catalyst",
    errdefer: "`errdefer` takes one statement or a block, and does not bind the error",
    associated_types: "a contract takes its types from its factory: `fn \
        Source(comptime Item: Type) => contract { }`",
    ranges: "a range is `start..end`; only `items[start..]` leaves out a side",
    tests: "Catalyst has no `test` blocks; call `std.testing.assert` from a function",
    hash_sign: "an attribute starts with `@` in Catalyst, and a comment with `//`",
};

pub(super) const CAT: Messages = Messages {
    any_type: "type",
    missing_result: "a function always states its return type, even `void`",
    imports: "a file is imported as `const name = import(\"file.cat\")`, and \
        its names are used as `name.Item`",
    inherent_functions: "a type's own functions stand inside its `struct` or `enum`; \
        `impl` is only for `impl Contract for Type`",
    catching: "an error is caught with `value catch |e| { }`, and an optional with `if const x = value`",
    throwing: "`throw` is spelled `return error.Name` in Catalyst",
    errdefer: "there is no `errdefer`: clean up in `catch |e| { }`, then `return e`",
    associated_types: "a contract takes its types as parameters: `contract(comptime Item: type)`",
    ranges: "a range stands only in `for i in a..b` and in `items[a..b]`",
    tests: "Catalyst has no `test` blocks; call `assert` from a function",
    hash_sign: "Catalyst has no attributes and no `#` comments; a comment starts with `//`",
};
