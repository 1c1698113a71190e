//! The foreign spellings of Rust, Zig and Swift get one error each, which gives Catalyst's
//! spelling.

use crate::program::Program;

const CONTEXT: &str = "
const Shape = contract { fn area(self: *const Self) i32 }
const Named = contract { fn name(self: *const Self) i32 }
const Point = struct { x: i32, fn zero() Self { return .{ .x = 0 } } }
const Pair = struct(comptime A: type, comptime B: type) { a: A, b: B }
const Token = enum { end, number: i32 }
const Failure = error { Eof }
fn same(comptime T: type, x: T) T { return x }
fn read() i32!Failure { return 1 }";

/// A declaration with a foreign spelling, a part of its message, and what its fix makes of it.
const DECLARATIONS: &str = r#"
trait A { fn f(&self) -> i32; }            ~ `const A = contract` ~ const A = contract { fn f(self: *const Self) i32; }
pub trait A<T>: Shape + Named {}           ~ `const A = contract` ~ pub const A = contract(comptime T: type): Shape & Named {}
protocol A: Shape, Named { func f() -> i32 } ~ `const A = contract` ~ const A = contract: Shape & Named { fn f(self: *const Self) i32 }
const A = trait { fn f(self: *Self) void } ~ `contract` ~ const A = contract { fn f(self: *Self) void }
struct A { pub x: i32 }                    ~ `const A = struct` ~ const A = struct { x: i32 }
public struct A { var x: i32; let y: i32 } ~ `pub` ~ pub const A = struct { x: i32; y: i32 }
const A = struct { mutating func f() {} }  ~ `self: *Self` ~ const A = struct { fn f(self: *Self) void {} }
const A = struct { static func f() {} }    ~ `static` ~ const A = struct { fn f() void {} }
enum A { B, C(i32) }                       ~ `const A = enum` ~ const A = enum { B, C: i32 }
const A = enum { case b, c }               ~ without `case` ~ const A = enum { b, c }
const A = union(enum) { b: i32 }           ~ `enum` ~ const A = enum { b: i32 }
extension Point: Shape { func area() -> i32 { return 1 } } ~ `impl Contract for Type` ~ impl Shape for Point { fn area(self: *const Self) i32 { return 1 } }
impl<T> Named for Pair<T, T> { pub fn name(&self) i32 { return 1 } } ~ `comptime T: type` ~ impl(comptime T: type) Named for Pair(T, T) { fn name(self: *const Self) i32 { return 1 } }
type A = i32;                              ~ `const` ~ const A = i32;
static mut A: i32 = 0;                     ~ `var` ~ var A: i32 = 0;
pub(crate) fn f() void {}                  ~ `pub` ~ pub fn f() void {}
extern "C" fn abs(x: i32) i32              ~ `extern fn` ~ extern fn abs(x: i32) i32
func f(_ x: i32, by y: inout i32) {}       ~ `fn` ~ fn f(x: i32, y: *i32) void {}
fn f() {}                                  ~ `void` ~ fn f() void {}
fn f() -> i32 { return 1 }                 ~ without `->` ~ fn f() i32 { return 1 }
fn f(): i32 { return 1 }                   ~ without `:` ~ fn f() i32 { return 1 }
fn f()->Result<(), Failure> {}             ~ without `->` ~ fn f() void!Failure {}
fn f() -> impl Any { return 1 }            ~ without `->` ~ fn f() comptime Any { return 1 }
fn f<T: Shape + Named, U>(x: &T, y: U) void {} ~ `comptime T: type` ~ fn f(comptime T: Shape & Named, comptime U: type, x: *const T, y: U) void {}
const A = struct { fn f<T>(&mut self, x: T) void {} } ~ `comptime T: type` ~ const A = struct { fn f(self: *Self, comptime T: type, x: T) void {} }
const A = struct { fn f(&self) void {} }     ~ `self: *const Self` ~ const A = struct { fn f(self: *const Self) void {} }
const A = struct { fn f(&mut self) void {} } ~ `self: *Self` ~ const A = struct { fn f(self: *Self) void {} }
const A = struct { fn f(self) void {} }      ~ `self: Self` ~ const A = struct { fn f(self: Self) void {} }
const A = struct { x: i32, fn f() i32 { return self.x } } ~ `self: *const Self` ~ const A = struct { x: i32, fn f(self: *const Self) i32 { return self.x } }
const A = struct { next: ?*@This() }       ~ `Self` ~ const A = struct { next: ?*Self }
fn f() Failure!i32 { return 1 }            ~ `i32!Failure` ~ fn f() i32!Failure { return 1 }
fn f() !void {}                            ~ `T!` ~ fn f() void! {}
fn f() anyerror!void {}                    ~ `T!` ~ fn f() void! {}
fn f(T: type) void {}                      ~ comptime parameter ~ fn f(comptime T: type) void {}
const Both = Shape + Named                 ~ `&` ~ const Both = Shape & Named
const Both = Failure || error { Other }    ~ `|` ~ const Both = Failure | error { Other }
const A = Pair<i32, Pair<u8, u8>>          ~ `Box(T)` ~ const A = Pair(i32, Pair(u8, u8))
const A = Box(&dyn Shape)                  ~ `*const dyn C` ~ const A = Box(*const dyn Shape)
const me = @import("main.cat");            ~ `import` ~ const me = import("main.cat");
/* A note. */                              ~ `//` ~ // A note.
"#;

/// The same for the type of a parameter.
const TYPES: &str = r"
&i32                    ~ `*const T` ~ *const i32
&mut Point              ~ `*T` ~ *Point
*mut Point              ~ `*T` ~ *Point
&dyn Shape              ~ `*const dyn C` ~ *const dyn Shape
&mut impl Shape         ~ `*impl C` ~ *impl Shape
*dyn Shape + Named      ~ `dyn (A & B)` ~ *dyn (Shape & Named)
*dyn (Shape + Named)    ~ `&` ~ *dyn (Shape & Named)
any Shape               ~ `*const dyn` ~ *const dyn Shape
Box<dyn Shape + Named>  ~ `Box(T)` ~ Box(dyn (Shape & Named))
Option<Vec<&str>>       ~ `?T` ~ ?List([]const u8)
Option<Result<i32, Failure>> ~ `?T` ~ ?(i32!Failure)
Option(i32)             ~ `?T` ~ ?i32
i32?                    ~ `?T` ~ ?i32
[u8; 4]                 ~ `[n]T` ~ [4]u8
&[i32]                  ~ `[]const T` ~ []const i32
&mut [[i32; 2]]         ~ `[]T` ~ [][2]i32
&[i32; 2]               ~ `[]const T` ~ *const [2]i32
fn(&i32) -> i32         ~ `*const fn(A, B) R` ~ *const fn(*const i32) i32
String                  ~ `[]const u8` ~ []const u8
int                     ~ `i32` ~ i32
*anyopaque              ~ `opaque` ~ *opaque
";

/// The same for a statement.
const STATEMENTS: &str = r#"
let a = 1;                          ~ `const` ~ const a = 1;
let mut a: i32 = 1; a++             ~ `var` ~ var a: i32 = 1; a += 1
var a = 1; a--                      ~ `x -= 1` ~ var a = 1; a -= 1
var a = 1; _ = &mut a               ~ `&x` ~ var a = 1; _ = &a
_ = n > 0 && n < 9                  ~ `and` ~ _ = n > 0 and n < 9
_ = n<0||n>9                        ~ `or` ~ _ = n<0 or n>9
_ = maybe ?? 0                      ~ `orelse` ~ _ = maybe orelse 0
_ = maybe!                          ~ `x.?` ~ _ = maybe.?
_ = maybe.unwrap()                  ~ no method ~ _ = maybe.?
_ = read()?                         ~ `try x` ~ _ = try read()
_ = *point                          ~ `p.*` ~ _ = point.*
_ = point->x                        ~ `.` ~ _ = point.x
_ = Point::zero()                   ~ `.` ~ _ = Point.zero()
_ = same::<i32>(1)                  ~ parentheses ~ _ = same(i32, 1)
_ = List<i32>.init(heap())          ~ parentheses ~ _ = List(i32).init(heap())
_ = same(i32, x: 1)                 ~ leave out ~ _ = same(i32, 1)
_ = Point { x: 1 }                  ~ `.name = value` ~ _ = Point { .x = 1 }
const x = 1; _ = Point { x }        ~ `.name = value` ~ const x = 1; _ = Point { .x = x }
_ = 1u8                             ~ `as u8` ~ _ = 1 as u8
_ = 'text'                          ~ double quotes ~ _ = "text"
_ = @sizeOf(i32)                    ~ `size_of` ~ _ = size_of(i32)
_ = [1].len()                       ~ no method ~ _ = [1].len
const a: ?i32 = nil                 ~ `null` ~ const a: ?i32 = null
const a: ?i32 = None                ~ `null` ~ const a: ?i32 = null
const a: ?i32 = Some(1)             ~ `x` ~ const a: ?i32 = 1
println!("hello");                  ~ `print` ~ print("hello");
println("hello")                    ~ `print` ~ print("hello")
loop { break }                      ~ `while true` ~ while true { break }
if (maybe) |v| { print(v) } else {} ~ `const v = optional` ~ if const v = maybe { print(v) } else {}
if let Some(v) = maybe {}           ~ `const name = optional` ~ if const v = maybe {}
while let v = maybe {}              ~ `const name = optional` ~ while const v = maybe {}
for (items) |x| { print(x) }        ~ `for x in items` ~ for x in items { print(x) }
for (0..n) |i| {}                   ~ `for i in items` ~ for i in 0..n {}
for i in 0..=n {}                   ~ `a..b + 1` ~ for i in 0..n + 1 {}
for i in 0...n {}                   ~ `a..b + 1` ~ for i in 0..n + 1 {}
for i in 0..<n {}                   ~ `a..b` ~ for i in 0..n {}
switch (token) { .number => |v| print(v), else => {} } ~ `match` ~ match (token) { .number(v) => print(v), _ => {} }
"#;

/// Declarations whose foreign spelling has no safe fix, and a part of the message.
const WITHOUT_FIX: &str = r#"
impl Point { fn norm(self: *const Self) i32 { return 1 } }; fn f(p: Point) i32 { return p.norm() } ~ inside its `struct`
extension Point { func norm() -> i32 { return 1 } } ~ `impl Contract for Type`
use shapes::{Circle, Square}; ~ `const name = import("file.cat")`
import Foundation ~ `const name = import("file.cat")`
const std = @import("std"); fn f() void { std.debug.print("") } ~ the prelude
const A = struct: Shape {} ~ `impl Contract for Type { }`
const A = contract { type Item; } ~ `contract(comptime Item: type)`
const A = enum { b(i32, i32) } ~ `name: Type`
fn f(x: anytype) void {} ~ `x: *const impl Contract`
fn f(x: some Shape) void {} ~ `*const impl C`
fn f(x: &'a i32) void {} ~ no lifetimes
fn f(mut x: i32) void {} ~ readonly
fn f(x: (i32, i32)) void {} ~ only as the result
fn f(comptime T: type) void where T: Shape {} ~ `comptime T: Contract`
fn f() throws -> i32 {} ~ `T!E`
fn f() throws {} ~ `T!E`
fn f() void { errdefer print(1) } ~ `catch |e| { }`
fn f(a: ?i32) void { guard let b = a else { return } } ~ `const x = y orelse { }`
fn f() void { println!("{}", 1) } ~ `print("x is", x)`
fn f() void { _ = vec![1, 2] } ~ `List(T)`
fn f() void { _ = |x| x } ~ no closures
fn f(a: bool) i32 { return a ? 1 : 2 } ~ `if a { b } else { c }`
fn f(a: i32) void { switch a { case 1: print(a) } } ~ `match`
fn f(a: i32) void { while (a < 3) : (a += 1) {} } ~ `for i in 0..n`
fn f() void { for (a, b) |x, y| {} } ~ `for item in items`
fn f(a: i32) void { if a = 1 {} } ~ `==`
fn f() void { var a: i32; } ~ `= undefined`
fn f(a: i64) i32 { return @intCast(a) } ~ `x as T`
fn f() Point { return Point(x: 1) } ~ `Name{ .field = value }`
#[derive(Debug)] ~ no attributes
"#;

fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table.trim().lines().map(|row| row.split(" ~ ").map(str::trim).collect())
}

fn assert_translated(table: &str, place: impl Fn(&str) -> String) {
    let program = |text: &str| Program::of(&format!("{}\n{CONTEXT}", place(text)));
    let fault = |row: Vec<&str>| {
        let before = program(row[0]);
        let diagnostics = program(row[0]).check();
        let after = diagnostics.first().and_then(|it| it.fixes.first()).map(|fix| before.with(fix));
        let is_mended = after
            .as_ref()
            .is_some_and(|it| it.text() == program(row[2]).text() && it.check().is_empty());
        let is_right =
            is_mended && diagnostics.len() == 1 && diagnostics[0].message.contains(row[1]);
        let outcome = after.map(|it| (it.text().replace(CONTEXT, ""), it.messages()));
        (!is_right).then(|| {
            format!("{}\n  gets {:?}\n  and becomes {outcome:?}\n", row[0], before.messages())
        })
    };
    let faults: String = rows(table).filter_map(fault).collect();
    assert!(faults.is_empty(), "{faults}");
}

#[test]
fn declarations_are_translated() {
    assert_translated(DECLARATIONS, str::to_string);
}

#[test]
fn types_are_translated() {
    assert_translated(TYPES, |ty| format!("fn f(x: {ty}) void {{}}"));
}

#[test]
fn statements_are_translated() {
    let parameters = "n: i32, maybe: ?i32, point: *Point, items: []i32, token: Token";
    assert_translated(STATEMENTS, |statement| {
        format!("fn f({parameters}) void! {{ {statement} }}")
    });
}

#[test]
fn other_habits_are_explained() {
    let fault = |row: Vec<&str>| {
        let program = Program::of(&format!("{}\n{CONTEXT}", row[0].replace("}; fn", "}\nfn")));
        let is_right = matches!(&program.check()[..], [only] if only.message.contains(row[1]) && only.fixes.is_empty());
        (!is_right).then(|| format!("{}\n  gets {:?}\n", row[0], program.messages()))
    };
    let faults: String = rows(WITHOUT_FIX).filter_map(fault).collect();
    assert!(faults.is_empty(), "{faults}");
}

#[test]
fn a_declaration_with_a_foreign_syntax_still_declares_its_name() {
    let uses = "fn user(a: *const dyn A, p: Point) void { print(a.f(), g(1), B{ .x = 1 }.x, limit, Circle.unit(), p.area()) }";
    let declarations = [
        "trait A { fn f(&self) -> i32; }",
        "func g(_ n: Int) -> Int { return n }",
        "struct B { x: i32 }",
        "let limit = 3",
        "use shapes::{\n    Circle,\n};",
        "extension Point: Shape { func area() -> Int { return 1 } }",
    ];
    let diagnostics = Program::of(&format!("{}\n{uses}{CONTEXT}", declarations.join("\n"))).check();
    assert_eq!(
        diagnostics.iter().map(|it| it.location.start.line).collect::<Vec<_>>(),
        [1, 2, 3, 4, 5, 8]
    );
}

#[test]
fn a_method_on_a_line_of_its_own_is_joined() {
    let program = Program::of("fn f(list: *List(i32)) void {\n    list\n        .pop()\n}");
    assert!(program.mended().text().contains("list.pop()"));
}

#[test]
fn the_words_of_other_languages_stay_free_for_names() {
    let program = Program::of(
        "const loop = struct { x: i32 = 0 }
        const switch = struct(comptime T: type) { x: T }
        const trait = struct { let: i32, func: i32, case: i32, static: i32, use: i32 }
        const vec = i32
        const Option = struct(comptime T: type) {}
        const Fallible = vec!(AllocError)
        fn pair(a: bool, b: bool) void {}
        fn f(let: i32, mut: i32, self: i32, any: i32, A: i32, nil: bool, String: i32) Option(i32) {
            _ = loop { .x = let }
            _ = loop {}
            _ = switch(i32) { .x = mut }
            _ = &mut
            _ = let--mut
            _ = let & mut | any
            _ = A<let>>mut
            pair(A<let, mut>(any))
            pair(A<let, mut>any)
            pair(A<let, mut>-1)
            if let | mut | { any } == 0 {}
            const pointer = &&self
            return .{}
        }",
    );
    assert_eq!(program.messages(), [""; 0]);
}
