//! Text to put in a fragment's place.
//!
//! `@@` stands for the fragment itself. Each other `@` and its letter stands for a fragment from
//! nearby: a `T`ype, a `C`onstraint, an `E`xpression, a `G`uard's condition, a `S`tatement, a
//! `P`arameter, a `N`ame of a type, a `V`alue's name or a `M`ember's. `@#` is a number that makes
//! new names differ, and `@A` is the `@` of an attribute.

pub(super) mod cat;
pub(super) mod v1;

use super::fragments::Role;

pub(super) fn role_of_placeholder(letter: char) -> Option<Role> {
    Some(match letter {
        'T' => Role::Type,
        'C' => Role::Constraint,
        'E' => Role::Expression,
        'G' => Role::Condition,
        'S' => Role::Statement,
        'P' => Role::Parameter,
        'N' => Role::TypeName,
        'V' => Role::ValueName,
        'M' => Role::MemberName,
        _ => return None,
    })
}

/// The templates for a role that both spellings share, one a line.
pub(super) fn shared(role: Role) -> &'static str {
    match role {
        Role::Declaration => DECLARATIONS,
        Role::Member => MEMBERS,
        Role::Field => {
            "@@ = @E\n@@ = undefined\n@@, f@#: @T\nf@#: @T = undefined, @@\n@@, f@#\n@@, f@#: void = {}"
        }
        Role::Parameter => PARAMETERS,
        Role::Statement => STATEMENTS,
        Role::Arm => {
            "_ => @E\n@@, _ => @E\n@@, _ => panic(\"p\")\n.@M => @E\n.@M(v) => v\n0 => return"
        }
        Role::Expression => EXPRESSIONS,
        Role::Literal => LITERALS,
        Role::Type => TYPES,
        Role::Constraint => CONSTRAINTS,
        Role::Condition => CONDITIONS,
        Role::Guard => " if @G\n if true\n if false\n ",
        Role::Suffix => {
            "@@.*\n@@.?\n@@.len\n@@[0]\n@@[0..1]\n@@()\n@@.@M\n@@.@M()\n@@.data()\n(@E)\n(_, @E)"
        }
        Role::Operator => {
            "+\n-\n*\n/\n%\n+%\n-%\n*%\n<<\n>>\n&\n^\n|\n==\n!=\n<\n>=\nand\nor\norelse\ncatch"
        }
        Role::TypeName => {
            "i8\nu8\ni32\ni64\nu64\ni128\nu128\nisize\nusize\nf32\nf64\nbool\nvoid\nSelf\nAny\nopaque"
        }
        Role::ValueName => "_\nself\nmain\nprint\nheap\n名前",
        Role::MemberName => {
            "len\nsize\nalign\nattach\naddress\ndispose\nptr\nupcast\ninto_dyn\nnext"
        }
    }
}

const DECLARATIONS: &str = "pub @@
@@; const A@# = @T
@@; const A@# = @C
@@; const A@#: @T = @E
@@; var g@#: @T = undefined
@@; var g@#: @T = @E
@@; var g@# = &@V
@@; var g@#: *const dyn @C = &@V
@@; const E@# = enum { a: @T, b }
@@; pub fn f@#(x: @T) @T { return x }
@@; pub fn f@#(x: *@N) *dyn @C { return x }
@@; pub fn f@#(x: *dyn @C) *const dyn @C { return x }
@@; pub fn f@#() comptime @C { return @E }";

const MEMBERS: &str = "pub @@
@@; fn m@#(self: *const Self) @T
@@; fn m@#(self: *const Self) void { _ = self.@M() }
@@; fn m@#(self: *Self) void if @G { @S }
@@; fn m@#(self: *const Self) ?*const dyn @C { return null }";

const PARAMETERS: &str = "comptime @@
self: Self
self: *Self
self: *const Self
@V: *const impl @C
comptime @V: usize
comptime @V: bool
{ @M }: @T";

const STATEMENTS: &str = "{ @@ }
defer { @@ }
@@; defer { @S }
if true { @@ }
while true { @@; break }
while true { defer { @@ }; if true { break }; continue }
for i@# in 0..2 { @@ }
for i@# in [@E] { _ = i@# }; @@
if const v@# = @E { _ = v@# }; @@
@@; _ = @E
@@; _ = &@V
@@; _ = &@V(@T)
@@; @V = @E
@@; @V += @E
@@; print(@E)
@@; var v@# = @E; v@# = v@#
@@; const v@#: @T = @E
@@; var v@#: @T = undefined; _ = &v@#
@@; const v@#: ?@T = null
@@; const v@#: *const dyn @C = &@V
@@; const v@#: *const dyn Any = &(@E)
@@; const v@# = @T
@@; print(size_of(@T), align_of(@T), type_id(@T))
@@; print(@G)
@@; _ = @N.dyn_metadata(@C).size
@@; _ = box(_, heap(), @E) catch panic(\"p\")
@@; _ = box_dyn(@C, _, heap(), @E) catch panic(\"p\")
@@; var v@# = List(@T).init(heap()); v@#.dispose()
return
return @E
return undefined
panic(\"p\")
break
continue";

const EXPRESSIONS: &str = "(@@)
({ @@ })
({ @S; @@ })
({ const v@# = @@; v@# })
({ var v@# = @@; defer _ = v@#; v@# })
(if true { @@ } else { @@ })
(if false { @E } else { @@ })
(if false { return } else { @@ })
(match 1 { 0 => @E, _ => @@ })
(match true { true => @@, false => panic(\"p\") })
(&(@@)).*
[@@][0]
[@@; 2][1]
[@@, @E][0]
&@@
-@@
!@@
~@@
try @@
(@@ catch @E)
(@@ orelse @E)
(@@ orelse return)
(@@ as @T)
(@@ == @@)
(@@ + @@)
(@@).*
(@@).?
(@@).@M
(@@).@M()
@V(@@)
@N.@M(@@)
@N{}
.{}
.{ .@M = @@ }
.@M
.@M(@@)
[]
{}
null
undefined
panic(\"p\")
(return @@)
(break)
@T
size_of(@T)";

const LITERALS: &str = r#"0
1
-1
2
127
128
255
256
64
2147483647
-2147483648
4294967296
1099511627776
18446744073709551615
340282366920938463463374607431768211455
-170141183460469231731687303715884105728
0.0
-0.0
1.5
1e39
1e400
(0.0 / 0.0)
(1 / 0)
(1 << 127)
(@@ + 1)
(@@ - @V)
(@@ as @T)
'a'
""
"é\u{1F600}\xFF\0"
true
false
null
undefined
@V
size_of(@T)"#;

const TYPES: &str = "(@@)
?@@
*@@
*const @@
[]@@
[]const @@
[0]@@
[2]@@
[@V]@@
[1099511627776]@@
@@!@N
@@!error { A, B }
(@@!error {})
Box(@@)
List(@@)
@N(@@)
@N(@@, @T)
*const fn(@@) @T
*const fn() @@
*const dyn @C
*dyn @C
Box(dyn @C)
dyn @C
*const impl @C
comptime @C
comptime Numeric
@C
*opaque
error { A }
@@ | error { B }
void
Self
_";

const CONSTRAINTS: &str = "(@@ & @C)
(@C & @@)
(@@ & @@)
(@@ & Any)
(@@ & Disposable)
(@@ & satisfies(.{ @M: @T }))
satisfies(.{})
@N(@T)
@N
Any
Numeric
Iterator(@T)
Sequence(@T)
@T";

const CONDITIONS: &str = "true
false
!(@@)
(@@ and @G)
(@@ or @G)
(@@ == @G)
@N == @T
@N == @N
@N != @N
@N.implements(@C)
(@C).is_dyn_safe()
size_of(@T) > 4
@V > 0
@V == 1
@V";
