//! V1 programs with alternatives, for random edits to choose among.

use super::variants::Variants;

/// Two files adapt one type. The alternatives change which impls each file sees, what fills their
/// operations, and which of them establishes a base.
pub(super) const ADAPTERS: Variants = &[
    (
        "main.ct",
        &[
            &[r#"import module("preview")"#],
            &[r#"import include("roles.ct")"#, r#"import include("./x/../roles.ct")"#],
            &[r#"import include("left.ct")"#, "", r#"import include("right.ct")"#],
            &["", r#"import include("right.ct")"#, r#"import include("gone.ct")"#],
            &["const left = include(\"left.ct\")\nconst right = include(\"right.ct\")"],
            &[
                "",
                "impl Item as Named { fn name(self: *const Self) i32 => 9 }",
                "impl Item as Priced { fn price(self: *const Self) i32 => 9 }",
                "impl Item as Marked {}",
            ],
            &[
                "fn own() i32 => total(&Item{})",
                "fn own() i32 => comptime total(&Item{})",
                "const known = left.run_left()\nfn own() => known",
                "fn own() => Item{}.name()",
                "fn own() => Item.implements(Priced)",
                "fn own() i32 => Shelf(Item){ .item = .{} }.worth()",
                "fn own() i32 => total(&right.hidden())",
            ],
            &[
                "fn main() void => print(own(), left.run_left(), right.run_right(), right.shelf().worth())",
            ],
        ],
    ),
    (
        "roles.ct",
        &[
            &["pub const Marked = contract { fn mark(self: *const Self) i32 => 1 }"],
            &["pub const Named = contract {", "pub const Named = contract(Marked) {"],
            &[
                "    fn name(self: *const Self) i32 => 0\n}",
                "    fn name(self: *const Self) i32\n}",
                "    fn name(self: *const Self) i32 if ContractSurface.current().is_static() => 0\n}",
            ],
            &[
                "pub const Priced = contract(Named) {",
                "pub const Priced = contract(Marked, Named) {",
            ],
            &[
                "    fn name(self: *const Self) i32 => self.price() + 1",
                "",
                "    fn name(self: *const Self) i32",
                "    fn name(self: *const Self) u8 => 2",
            ],
            &[
                "    fn price(self: *const Self) i32\n}",
                "    fn price(self: *const Self) i32 => 3\n}",
            ],
            &[
                "pub const Item = struct {",
                "pub const Item = struct(pub Named) {",
                "pub const Item = struct(Named) {",
            ],
            &[
                "    n: i32 = 1\n}",
                "    n: i32 = 2\n    fn name(self: *const Self) i32 => 7\n}",
                "    n: i32 = 1\n    priv fn name(self: *const Self) i32 => 7\n}",
                "    n: i32 = 1\n    fn name(self: *Self) bool => true\n}",
            ],
            &[
                "pub fn Shelf(comptime T: Priced) => struct {",
                "pub fn Shelf(comptime T: Named) => struct {",
                "pub fn Shelf(comptime T: Priced) => struct(pub Marked) {",
            ],
            &["    item: T\n    fn worth(self: *const Self) i32 => self.item.name()\n}"],
            &[
                "pub impl Shelf(comptime T: Priced) as Named {}",
                "impl Shelf(comptime T: Priced) as Named {}",
                "pub impl Shelf(comptime T: Priced) as Named if T.implements(Marked) {}",
            ],
            &[
                "pub fn total(it: *const impl Priced) i32 => it.price() + label(it)",
                "pub fn total(it: *const dyn Priced) => it.price() + label(it)",
            ],
            &[
                "pub fn label(it: *const dyn Named) i32 => it.name()",
                "pub fn label(it: *const dyn Named) => it.name()",
            ],
        ],
    ),
    (
        "left.ct",
        &[
            &[r#"import include("roles.ct")"#],
            &["", r#"import include("right.ct")"#],
            &["pub impl Item as Priced {", "impl Item as Priced {"],
            &["", "    fn name(self: *const Self) i32 => 11"],
            &[
                "    fn price(self: *const Self) i32 => 10\n}",
                "    fn price(self: *const Self) i32 => self.n\n}",
                "}",
            ],
            &[
                "",
                "pub impl Item as Named { fn name(self: *const Self) i32 => 12 }",
                "impl Item as Named {}",
            ],
            &["pub fn run_left() i32 => total(&Item{}) + label(&Shelf(Item){ .item = .{} })"],
        ],
    ),
    (
        "right.ct",
        &[
            &[r#"import include("roles.ct")"#],
            &[
                "impl Item as Priced {",
                "pub impl Item as Priced {",
                "pub impl (comptime T: Marked) as Priced {",
            ],
            &["    fn price(self: *const Self) i32 => 20\n}"],
            &[
                "",
                "impl Item as Marked { fn mark(self: *const Self) i32 => 21 }",
                "pub impl Item as Marked {}",
            ],
            &["pub fn hidden() comptime Priced => Item{}", "pub fn hidden() => Item{}"],
            &[
                "pub fn shelf() => Shelf(Item){ .item = .{} }",
                "pub fn shelf() Shelf(Item) => .{ .item = .{ .n = 5 } }",
            ],
            &["pub fn run_right() i32 => total(&Item{})", "pub fn run_right() => shelf().worth()"],
        ],
    ),
];

/// A module and its dependency. The alternatives change the manifests, what factories make, what
/// runs at compile time, and which instances have errors.
pub(super) const MODULES: Variants = &[
    (
        "main.ct",
        &[
            &[
                r#"const kit = module("kit")"#,
                r#"const kit = include("module://kit/lib.ct")"#,
                r#"const kit = include("kit/lib.ct")"#,
            ],
            &[
                "const { Ring } = kit",
                "import kit",
                "fn Ring(comptime T: Type, comptime n: usize) => kit.Ring(T, n + 1)",
            ],
            &[
                "const Size = kit.twice(1)",
                "const Size: usize = 2",
                "const Size: usize = 0",
                "const Size = kit.Pair(u8).layout().size",
            ],
            &[
                "const Element = u8",
                "const Element = kit.Handle",
                "const Element = dyn kit.Counted",
                "const Element = kit.Counted",
                "const Element = kit.Pair(i64)",
                "const Element = Ring(Element, 1)",
            ],
            &[
                "fn first(ring: *const Ring(Element, Size)) Element => kit.copy(Element, &ring.slots[0])",
                "",
            ],
            &[
                "fn count() => kit.count(&Ring(u8, Size){ .slots = undefined })",
                "fn count() => kit.erase(kit.Counted)",
                "fn count() => count()",
            ],
            &[
                "fn risky() usize!kit.Fault => try kit.check(count())",
                "fn risky() => try kit.check(1)",
                "fn risky() usize!kit.Fault => .Full",
            ],
            &["fn main() void {\n    for n in 0..count() { _ = n + (risky() catch 0) }\n}"],
        ],
    ),
    (
        "module.toml",
        &[
            &["name = \"app\"", "name = \"std\"", "name = \"kit\""],
            &[
                "version = \"1.0.0\"\nmain = \"main.ct\"",
                "version = \"1.0.0\"",
                "version = \"2.0.0\"\nmain = \"main.ct\"",
            ],
            &["[dependencies]"],
            &[
                "kit = { path = \"kit\" }",
                "",
                "kit = { path = \"gone\" }",
                "kit = { path = \"./kit/\" }",
            ],
        ],
    ),
    (
        "kit/module.toml",
        &[
            &[
                "name = \"kit\"\nversion = \"1.0.0\"",
                "name = \"kit\"\nversion = \"1.0.0\"\ncolour = \"red\"",
            ],
            &["main = \"lib.ct\"", "main = \"parts.ct\"", "main = \"../main.ct\""],
            &["", "[dependencies]\napp = { path = \"..\" }"],
        ],
    ),
    (
        "kit/lib.ct",
        &[
            &[
                r#"const parts = include("parts.ct")"#,
                r#"const parts = include("../kit/parts.ct")"#,
            ],
            &["pub const Counted = parts.Counted", "import parts"],
            &[
                "pub const Handle = parts.Handle\npub const Pair = parts.Pair",
                "pub const { Handle, Pair } = parts",
            ],
            &["pub fn Ring(comptime T: Type, comptime n: usize) Type {"],
            &[
                "    if n == 0 { Compiler.err(.{ .message = \"no room\" }) }",
                "    if n > 1 { Compiler.err(.{ .message = \"too large\" }) }",
                "    if n == 1 { return T }",
                "",
            ],
            &[
                "    return struct { slots: [n]T }\n}",
                "    struct { slots: [n * 2]T, at: usize = 0 }\n}",
            ],
            &[
                "pub impl Ring(comptime T: Type, comptime n: usize) as Counted {",
                "impl Ring(comptime T: Type, comptime n: usize) as Counted {",
                "pub impl Ring(comptime T: Type, comptime n: usize) as Counted if n > 2 {",
            ],
            &["    fn count(self: *const Self) usize => n\n}"],
            &[
                "pub fn copy(comptime T: Type, it: *const T) T => it.*",
                "pub fn copy(comptime T: Type, it: *const T) T => undefined",
                "pub fn copy(comptime T: Type, it: *const T) T => Pair(T){ .a = it.*, .b = it.* }.a",
            ],
            &[
                "pub fn count(it: *const impl Counted) => it.count()",
                "pub fn count(it: *const dyn Counted, more: usize = 1) usize => it.count() + more",
            ],
            &[
                "pub fn erase(comptime C: Type) usize {\n    const none: ?*const dyn C = null\n    1\n}",
            ],
            &[
                "pub fn twice(n: usize) usize => n * 2",
                "pub fn twice(n: usize) usize => n + (check(n) catch 0) + 1",
                "pub fn twice(n: usize) usize => n - 2",
            ],
            &["pub const Fault = error { Full }", "pub const Fault = error { Full } | AllocError"],
            &["pub fn check(n: usize) usize!Fault => if n > 9 { .Full } else { n }"],
        ],
    ),
    (
        "kit/parts.ct",
        &[
            &["pub const Counted = contract {\n    fn count(self: *const Self) usize"],
            &["}", "    fn twin(self: *const Self) Self => self.*\n}"],
            &[
                "pub const Handle = @resource struct(pub Disposable) {",
                "pub const Handle = struct(pub Disposable) {",
            ],
            &["    id: u8\n    fn dispose(self: *Self) void {}\n}"],
            &[
                "pub fn Pair(comptime T: Type) => struct { a: T, b: T }",
                "pub fn Pair(comptime T: Type) => struct { a: T, b: ?T }",
                "pub fn Pair(comptime T: Type) => struct { a: T, b: Pair(T) }",
                "fn Pair(comptime T: Type) => struct { a: T, b: T }",
            ],
        ],
    ),
];
