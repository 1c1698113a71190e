//! Templates in the spelling of `.cat` files.

use crate::fuzz::fragments::Role;

pub(in crate::fuzz) fn templates(role: Role) -> &'static str {
    match role {
        Role::Declaration => DECLARATIONS,
        Role::Member => MEMBERS,
        Role::Parameter => PARAMETERS,
        Role::Statement => STATEMENTS,
        Role::Expression => EXPRESSIONS,
        Role::Type => TYPES,
        Role::Constraint => CONSTRAINTS,
        Role::Condition => CONDITIONS,
        Role::Arm => "error.@M => @E",
        Role::Guard => " if surface == .static\n if surface == .dynamic",
        Role::Suffix => "@@.cast(@T)",
        Role::Operator => "catch |e|",
        Role::ValueName => "surface\ntype",
        Role::MemberName => "static\ndynamic",
        Role::Field | Role::Literal | Role::TypeName => "",
    }
}

const DECLARATIONS: &str = "@@; impl @C for @T {}
@@; impl(comptime T: @C) @C for @N(T) {}
@@; impl(comptime T: type) @C for T {}
@@; const C@# = contract: @C { fn m@#(self: *const Self) void {} }
@@; const S@# = struct(comptime T: @C) { a: T, b: @T }
@@; pub fn f@#(@P) void! { @S }
@@; extern fn e@#(x: @T) @T";

const MEMBERS: &str = "@@; fn m@#(self: Self) Self if surface == .static { return self }
@@; fn m@#(self: *const Self) comptime @C if surface == .static { return self.* }
@@; fn m@#() void! if surface == .static { return error.@M }";

const PARAMETERS: &str = "comptime @N: type
comptime @N: unsized
comptime @N: contract
comptime @N: dyn contract
comptime @N: error";

const STATEMENTS: &str = "if comptime @G { @@ }
if comptime @G { @@ } else { @S }
if comptime @G { @S }; @@
if comptime surface == .static { @@ } else { @S }
@@; return error.@M";

const EXPRESSIONS: &str = "(if comptime @G { @@ } else { @E })
(@@ catch |e| return e)
error.@M";

const TYPES: &str = "@@!
comptime @C!
type";

const CONSTRAINTS: &str = "type
unsized";

const CONDITIONS: &str = "surface == .static
surface != .static
@N.erases_to(@C)";
