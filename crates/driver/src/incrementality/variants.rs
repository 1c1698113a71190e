//! Programs with alternatives, for random edits to choose among.

/// Each file's path and slots. A slot holds one of its alternatives, and with the first of each
/// there is no error.
pub(super) type Variants = &'static [(&'static str, &'static [&'static [&'static str]])];

/// The alternatives change what other declarations mean.
pub(super) const SHAPES: Variants = &[
    (
        "main.cat",
        &[
            &[
                r#"const a = import("a.cat")"#,
                r#"const a = import("./b/../a.cat")"#,
                r#"const a = import("gone.cat")"#,
            ],
            &[r#"const b = import("b.cat")"#],
            &[
                "pub const Count: usize = 2",
                "pub const Count: usize = a.Width + 1",
                "pub const Count = size_of(a.Cell(i32))",
            ],
            &[
                "fn total(s: *const impl a.Shape) i32 { return s.area() + s.doubled() }",
                "fn total(s: *const dyn a.Shape) i32 { return s.doubled() }",
            ],
            &[
                "fn strict() i32!error { Low, High } { return b.climb(3) }",
                "fn strict() i32!error { Low } { return b.climb(3) }",
            ],
            &[
                "fn main() void! {\n    const both: *const dyn (a.Shape & b.Named) = &b.Square{ .side = 2 }\n    print(total(&b.make()), both.name(), try strict())\n}",
                "fn main() void {\n    print(total(&a.Cell(b.Square){ .values = [.{}; a.Width] }), b.nest(i32, 2))\n}",
                "pub fn other() bool { return a.Shape.is_dyn_safe() }",
            ],
        ],
    ),
    (
        "a.cat",
        &[
            &[r#"const main = import("main.cat")"#],
            &[r#"const b = import("b.cat")"#],
            &[
                "pub const Width: usize = 3",
                "pub const Width: usize = main.Count",
                "pub const Width: usize = Depth",
            ],
            &[
                "const Depth: usize = 1",
                "const Depth: usize = Width * 2",
                "const Depth: usize = size_of(b.Square)",
            ],
            &[
                "pub const Base = contract { fn id(self: *const Self) i32 { return 1 } }",
                "pub const Base = contract {}",
                "pub const Base = contract: Shape {}",
            ],
            &["pub const Shape = contract: Base {\n    fn area(self: *const Self) i32"],
            &[
                "",
                "    fn copy(self: *const Self) Self if surface == .static { return self.* }",
                "    fn copy(self: *const Self) Self { return self.* }",
            ],
            &[
                "    fn doubled(self: *const Self) i32 { return self.area() * 2 }\n}",
                "    fn doubled(self: *const Self) i32 { return self.copy().area() }\n}",
                "    fn doubled(self: *const Self) i32 { if comptime Shape.is_dyn_safe() { return 1 } else { return 2 } }\n}",
                "    fn doubled(self: *const Self) i32 if b.Square.implements(Shape) { return 3 }\n}",
            ],
            &[
                "pub const Cell = struct(comptime T: type) { values: [Width]T }",
                "pub const Cell = struct(comptime T: Shape) { values: [Width]T }",
            ],
            &[
                "pub impl(comptime T: Base) Base for Cell(T) {}",
                "impl(comptime T: Base) Base for Cell(T) {}",
                "",
            ],
            &[
                "pub impl(comptime T: Shape) Shape for Cell(T) { fn area(self: *const Self) i32 { return self.values[0].area() } }",
            ],
        ],
    ),
    (
        "b.cat",
        &[
            &[r#"const a = import("a.cat")"#],
            &[
                "pub const Named = contract { fn name(self: *const Self) []const u8 }",
                "pub const Named = contract: a.Base { fn name(self: *const Self) []const u8 }",
            ],
            &[
                "pub const Square = struct { side: i32 = 1 }",
                "pub const Square = struct { pad: u8 = 0, side: i32 = 4 }",
                "pub const Square = struct { side: i32 = 1, more: ?a.Cell(Square) = null }",
            ],
            &[
                "pub impl a.Base for Square {}",
                "impl a.Base for Square {}",
                "pub impl a.Base for Square {}\nimpl a.Base for Square {}",
            ],
            &[
                "pub impl a.Shape for Square { fn area(self: *const Self) i32 { return self.side * self.side } }",
            ],
            &[
                "pub impl Named for Square { fn name(self: *const Self) []const u8 { return \"square\" } }",
                "pub impl Named for Square { fn name(self: *const Self) []u8 { panic(\"no\") } }",
            ],
            &[
                "pub fn make() comptime a.Shape { return Square{} }",
                "pub fn make() comptime a.Shape { return again() }",
                "pub fn make() comptime a.Shape",
            ],
            &[
                "fn again() comptime a.Shape { return a.Cell(Square){ .values = undefined } }",
                "fn again() comptime a.Shape { return make() }",
            ],
            &[
                "pub fn climb(n: i32) i32! {\n    if n < 0 { return error.Low }\n    return fall(n)\n}",
            ],
            &[
                "fn fall(n: i32) i32! { return n }",
                "fn fall(n: i32) i32! { return if n > 9 { error.High } else { try climb(n + 1) } }",
            ],
            &[
                "pub fn nest(comptime T: type, comptime n: u8) usize { if comptime n == 0 { return size_of(T) } else { return nest(?T, n - 1) } }",
                "pub fn nest(comptime T: type, comptime n: u8) usize { return nest(T, n - 1) }",
            ],
        ],
    ),
];

/// The alternatives make and break cycles that overlap, cross files, and run through every kind of
/// definition.
pub(super) const CYCLES: Variants = &[
    (
        "main.cat",
        &[
            &[r#"const a = import("a.cat")"#],
            &[
                "pub const N: usize = 1",
                "pub const N: usize = a.M",
                "pub const N: usize = a.K + a.M",
                "pub const N: usize = size_of(a.Pair)",
            ],
            &[
                "pub const Flag = true",
                "pub const Flag = a.Drawn.is_dyn_safe()",
                "pub const Flag = Box.implements(a.Drawn)",
                "pub const Flag = N > 0 and Sized.is_dyn_safe()",
            ],
            &[
                "pub const Alias = Box",
                "pub const Alias = [N]Box",
                "pub const Alias = a.Pair",
                "pub const Alias = *const dyn Sized",
            ],
            &[
                "pub const Box = struct { n: usize = 0 }",
                "pub const Box = struct { n: usize = a.K, room: [N]u8 = undefined }",
                "pub const Box = struct { n: usize = size_of(Box), pair: ?a.Pair = null }",
            ],
            &[
                "pub const Sized = contract {",
                "pub const Sized = contract: a.Drawn {",
                "pub const Sized = contract: a.Sink(Alias) {",
                "pub const Sized = contract: a.Sink(dyn (Sized & a.Drawn)) {",
            ],
            &[
                "    fn size(self: *const Self) usize { return 1 }\n}",
                "    fn size(self: *const Self) usize if Flag { return 1 }\n}",
                "    fn size(self: *const Self) usize { if comptime Flag { return N } else { return 2 } }\n}",
                "    fn size(self: *const Self) usize { if comptime Sized.is_dyn_safe() { return N } else { return 2 } }\n}",
                "    fn size(self: *const Self) [N]u8 { return undefined }\n}",
            ],
            &[
                "pub impl Sized for Box {}",
                "pub impl Sized for Alias {}",
                "pub impl(comptime T: a.Drawn) Sized for [N]T {}",
            ],
            &["pub impl a.Drawn for Box {}", "pub impl a.Drawn for [a.K]Box {}"],
            &[
                "",
                "pub const Solid = contract: Sized {}\nfn erased(solid: *const dyn Solid) void {}",
            ],
            &["var count: usize = 0", "var count: [N]Alias = undefined", "var count = a.M"],
            &[
                "fn main() void {\n    const sized: *const dyn Sized = &Box{}\n    print(sized.size(), Flag, a.take(&Box{}))\n}",
            ],
        ],
    ),
    (
        "a.cat",
        &[
            &[r#"const main = import("main.cat")"#],
            &[
                "pub const M: usize = 2",
                "pub const M: usize = main.N",
                "pub const M: usize = K + size_of(main.Alias)",
            ],
            &[
                "pub const K: usize = 3",
                "pub const K: usize = M",
                "pub const K: usize = size_of(main.Box)",
                "pub const K: usize = if main.Flag { 1 } else { 2 }",
            ],
            &[
                "pub const Pair = struct { n: u8 }",
                "pub const Pair = struct { n: [K]u8 }",
                "pub const Pair = struct { n: main.Alias }",
            ],
            &[
                "pub const Sink = contract(comptime T: type) {}",
                "pub const Sink = contract(comptime T: type) { fn put(self: *const Self) void {} }",
                "pub const Sink = contract(comptime T: main.Sized): Drawn {}",
            ],
            &[
                "pub const Drawn = contract {",
                "pub const Drawn = contract: main.Sized {",
                "pub const Drawn = contract: Sink([M]u8) {",
            ],
            &[
                "    fn draw(self: *const Self) usize { return 0 }\n}",
                "    fn draw(self: *const Self) usize if main.Box.implements(main.Sized) { return 0 }\n}",
                "    fn draw(self: *const Self) usize if main.Sized.is_dyn_safe() { return K }\n}",
                "    fn draw(self: *const Self) usize { if comptime main.Flag { return M } else { return 0 } }\n}",
            ],
            &[
                "pub fn take(it: *const impl Drawn) usize { return it.draw() }",
                "pub fn take(it: *const dyn (Drawn & main.Sized)) usize if K > 0 { return it.draw() }",
            ],
        ],
    ),
];

/// The alternatives change what programs owe their interfaces, and what their callers may do.
pub(super) const PROGRAMS: Variants = &[
    (
        "main.cat",
        &[
            &[r#"const a = import("a.cat")"#],
            &["pub const Amount = u64", "pub const Amount = u32", "pub const Amount = f64"],
            &["pub const router = program {", "pub const router = program: a.Counted {"],
            &["    storage calls: Amount", "    mapping calls: address => Amount", ""],
            &[
                "    pub fn route(public to: identifier, coin: dyn record) (dyn record, Final) {\n        const (sent, effect) = a.Transfer@(to).send(coin)",
                "    pub fn route(coin: a.gold.Coin) (a.gold.Coin, Final) {\n        const (sent, effect) = a.gold.send(coin)",
            ],
            &[
                "        return (sent, final { effect.run() })\n    }",
                "        return (coin, final { effect.run() })\n    }",
                "        return (sent, final { calls = 1 })\n    }",
            ],
            &["    pub fn quote(n: Amount) Amount { return a.fee(n) }\n}"],
        ],
    ),
    (
        "a.cat",
        &[
            &[r#"const main = import("main.cat")"#],
            &[
                "pub const Counted = interface { storage calls: main.Amount }",
                "pub const Counted = interface { storage calls: u64 }",
                "pub const Counted = interface: Transfer {}",
            ],
            &["pub const Transfer = interface: Counted {", "pub const Transfer = interface {"],
            &[
                "    record Coin { amount: main.Amount, .. }",
                "    record Coin",
                "    record Coin { purity: u8, .. }",
            ],
            &["    fn send(coin: Coin) (Coin, Final)\n}", "    fn send(coin: Coin) Coin\n}"],
            &[
                "pub const gold = program: Transfer {\n    record Coin { owner: address, amount: main.Amount }",
            ],
            &["    storage calls: main.Amount", "    storage calls: []main.Amount"],
            &[
                "    pub fn send(coin: Coin) (Coin, Final) {\n        return (Coin{ .owner = coin.owner, .amount = fee(coin.amount) }, final { calls = 1 })\n    }\n}",
                "    pub fn send(coin: Coin) (Coin, Final) {\n        return (Coin{ .owner = coin.owner, .amount = main.router.quote(1) }, final { calls = 2 })\n    }\n}",
            ],
            &[
                "pub fn fee(n: main.Amount) main.Amount { return n - n / 50 }",
                "pub fn fee(n: main.Amount) main.Amount { return if n < 2 { n } else { fee(n - 1) } }",
                "pub fn fee(n: main.Amount) main.Amount {\n    print(n)\n    return n\n}",
            ],
        ],
    ),
];
