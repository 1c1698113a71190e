//! Templates in the spelling of `.ct` files.

use crate::fuzz::fragments::Role;

pub(in crate::fuzz) fn templates(role: Role) -> &'static str {
    match role {
        Role::Declaration => DECLARATIONS,
        Role::Member => MEMBERS,
        Role::Field => "priv @@\n@Aalign(16) @@\n@@, const K@# = @E",
        Role::Parameter => PARAMETERS,
        Role::Statement => STATEMENTS,
        Role::Arm => ".@M, .@M => @E\n0..=9 => @E\n_ if @E => @E\n.@M(&p) => p.*",
        Role::Expression => EXPRESSIONS,
        Role::Literal => "1u8\n1.0f32\n'é'\n0XFF\nvoid\n(@@).to_int(@T)\n(comptime @@)",
        Role::Type => TYPES,
        Role::Constraint => CONSTRAINTS,
        Role::Condition => CONDITIONS,
        Role::Guard => {
            " if ContractSurface.current().is_static()\n if ContractSurface.current().is_dyn()"
        }
        Role::Suffix => {
            "@@.to_int(@T)\n@@.wrap_to(@T)\n@@.upcast(@C)\n@@.take()\n@@.ptr\n@@[1..]\n@@[@E]"
        }
        Role::Operator => "..\n..=\ncatch as e",
        Role::TypeName => {
            "Type\nError\nNamespace\nScope\nOrdering\ncomptime_int\ncomptime_float\nu7"
        }
        Role::ValueName => "prelude\nstd\nmodule\ninclude",
        Role::MemberName => "at\nat_mut\niter\niter_dyn\neq\ncmp\nadd\nlayout\nstart\ncreate",
    }
}

const DECLARATIONS: &str = r#"@Aresource @@
@Adeprecated("old") @@
@@; import @V
@@; import module("std").math
@@; const { @M } = @V
@@; impl @T as @C {}
@@; pub impl @T as @C if @G {}
@@; impl @N(comptime T: @C) as @C {}
@@; impl @T as @N(comptime T: Type) {}
@@; impl (comptime T: Type) as @C {}
@@; impl []const (comptime T: @C) as @C if T.implements(@C) {}
@@; const C@# = contract(@C) { fn m@#(self: *const Self) void {} }
@@; const C@# = contract(@C, @C) { fn @M(self: *const Self) @T => @E }
@@; const S@# = struct(@C) { a: @T }
@@; const U@# = @N | @N
@@; const K@#: Type = @C
@@; const k@# = @V()
@@; fn S@#(comptime T: @C) => struct(pub @C) { a: T, b: @T }
@@; fn S@#(comptime T: Type) => @T
@@; fn S@#(comptime T: Type) Type { if @G { return T }; @T }
@@; fn S@#(comptime T: Type) Type { if @G { Compiler.err(.{ .message = "m" }) }; return struct { a: T } }
@@; fn f@#(@P) => @E
@@; fn f@#(x: @T = @E) @T if @G => x
@@; comptime fn f@#(@P) => @G
@@; @Aextern(.c) const e@#: *const @Acallconv(.c) fn(x: @T) @T"#;

const MEMBERS: &str = "priv @@
@@; const K@# = @E
@@; const K@# = @T
@@; fn m@#(self: *const Self) => self.@M()
@@; fn @M(self: *const Self) @T => @E
@@; fn m@#(self: Self) Self if ContractSurface.current().is_static() => move self
@@; fn m@#(self: *const Self) comptime @C if ContractSurface.current().is_static() => self.*
@@; fn M@#(comptime T: Type) => struct { outer: *Self, inner: T }";

const PARAMETERS: &str = "@@ = @E
@@, d@#: @T = @E
comptime @N: Type
comptime @N: Error
comptime @N: Add(@N, @N)
{ a = @M, &@M }: *@N
[a, _]: [2]@T";

const STATEMENTS: &str = "if @G { @@ }
if @G { @@ } else { @S }
if not @G { @S }; @@
if ContractSurface.current().is_static() { @@ } else { @S }
if @V { @@ }
if var v@# = @E { _ = &v@# }; @@
comptime { @@ }
errdefer { @S }; @@
for x@# in @E { @@ }
for var x@# in @E { @S }; @@
for x@# in move @V { @@ }
for { @M } in @E { @@ }
@@; const { @M } = @E
@@; var { a@# = @M, &@M } = @E
@@; const [a@#, _] = @E
@@; _ = move @V
@@; @V[0] += @E
@@; const L@# = struct(@C) { a: @T }
@@; Compiler.err(.{ .message = \"m\" })
@@; Compiler.warn(.{ .message = \"m\" })
@@; return .@M
@E";

const EXPRESSIONS: &str = "(move @@)
(comptime @@)
(not @@)
(@@..@E)
(@@..=@@)
(@@ < @E)
(if @G { @@ } else { @E })
(@@ catch as e { return e })
(@@)[0]
(@@)[@E]
(@@).to_float(f32)
(@@).upcast(@C)
@N.@M
@N.layout().size
@N.conformance(@C)
(@C).dyn_safety().ok
Compiler.err(.{ .message = \"m\" })
void";

const TYPES: &str = "Type
Namespace
comptime_int
Error
(@@ | @N)
@@!Error
@@!(@N | @N)
fn(@@) @T
Range(@@)
SignedInteger(@E)
struct { a: @@ }
struct(@C) { a: @@ }
@Aresource struct(Disposable) { a: @@, fn dispose(self: *Self) void {} }
enum { a, b }
(comptime B@#: Type)
(if @G { @@ } else { @T })";

const CONSTRAINTS: &str = "Type
Error
contract(@@) {}
Add(@T, @T)
Eq(@T)
Ord(@T)
Iterable(@T)
MutableSequence(@T)
Indexable(@T)
mutable_fields(.{ @M: @T })
satisfies(.{ @M: fn(self: *const Self) @T })";

const CONDITIONS: &str = "ContractSurface.current().is_static()
ContractSurface.current().is_dyn()
(not @@)
@N.satisfies(satisfies(.{ @M: @T }))
@N.is_concrete()
@N.is_sized()
@N.is_dyn()
@N.layout().size > 4
@V(@T)
Compiler.safety_mode() == .Checked";
