//! Random pure functions. They share a fixed set of variables, so that every statement meets what
//! others have done.

use fastrand::Rng;

pub(crate) const INTEGERS: [&str; 10] =
    ["u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64", "u128", "i128"];

/// `T` and `U` are two integer types.
const SUPPORT: &str = "
const Mishap = error { Lost, Torn }
const Token = enum { none, one: T, two: [2]T }
const Step = contract { fn apply(self: *Self, n: T) T }
const Total = struct { sum: T }
const Share = struct { parts: T }
impl Step for Total { fn apply(self: *Self, n: T) T { self.sum +%= n; return self.sum } }
impl Step for Share { fn apply(self: *Self, n: T) T { return n / self.parts } }
fn id(comptime V: type, n: V) V { return n }
fn halve(n: T) T { return n / 2 }
fn next(n: T) T { return n + 1 }
fn swap(place: *T, n: T) T { const old = place.*; place.* = n; return old }
fn checked(n: T) T!Mishap {
    if n % 5 == 1 { return error.Lost }
    if n % 5 == 2 { return error.Torn }
    return n
}
fn above(items: []const T, floor: T) ?usize {
    for i in 0..3 { if i as usize < items.len and items[i as usize] > floor { return i as usize } }
    return null
}
fn f(a: T, b: T, c: U, d: u8, flag: bool) [10]T {
    var out: [10]T = [0; 10]
    out[9] = body(a, b, c, d, flag, &out) catch |e| match e { error.Lost => 101, _ => 102 }
    return out
}
fn body(a: T, b: T, c: U, d: u8, flag: bool, out: *[10]T) T!Mishap {
    var x = a; var y = b; var z = c
    var xs: [3]T = [b, 3, a]
    var grid: [2][2]T = [[a, 1], [2, b]]
    var maybe: ?T = null
    var token = Token.none
    var total = Total{ .sum = 1 }; var other = Total{ .sum = b }; var share = Share{ .parts = b }
    var step: *dyn Step = &total
    var change: *const fn(T) T = &halve
    var p = &x
    var items: []T = &xs
    defer out.* =
        [x, y, z as T, xs[0], xs[1] ^ grid[0][1], xs[2] ^ grid[1][0], maybe orelse 77, total.sum, other.sum, 0]
";

pub(crate) struct Generator {
    random: Rng,
    types: [&'static str; 2],
    loops: usize,
    variables: usize,
}

/// Templates. A capital in braces is a hole: `T` and `U` are numbers of those types, `B` is a
/// `bool`, `P` a place, `I` an index that may be out of range, `S` statements, `L` those of a loop,
/// and `V` a variable's name.
const NUMBERS: &[&str] = &[
    "({T} +% {T})",
    "({T} -% {T})",
    "({T} *% {T})",
    "({T} & {T})",
    "({T} | {T})",
    "({T} ^ {T})",
    "(~{T})",
    "({T} + {T})",
    "({T} - {T})",
    "({T} * {T})",
    "({T} / {T})",
    "({T} % {T})",
    "({T} % 7)",
    "({T} / 3)",
    "({T} << ({U} & 7))",
    "({T} >> ({U} & 7))",
    "({T} << {U})",
    "({T} >> d)",
    "({U} as T)",
    "({U} as T)",
    "(if {B} { {T} } else { {T} })",
    "(if {B} { id(T, 2) } else { id(T, 5) })",
    "(maybe orelse {T})",
    "maybe.?",
    "(match {T} { 0 => {T}, 3 => {T}, _ => {T} })",
    "(match token { .none => {T}, .one(n) => n, .two(n) => n[1] })",
    "(checked({T}) catch {T})",
    "step.apply({T})",
    "change({T})",
    "swap(&{P}, {T})",
    "items[{I}]",
    "xs[{I}]",
    "((above(items, {T}) orelse 9) as T)",
    "(items.len as T)",
];
const OTHER_NUMBERS: &[&str] =
    &["({T} as U)", "({U} +% {U})", "({U} + {U})", "(d as U)", "({U} / {U})", "({U} >> 1)"];
const CONDITIONS: &[&str] = &[
    "({T} < {T})",
    "({T} <= {T})",
    "({T} > {T})",
    "({U} >= {U})",
    "({T} == {T})",
    "({T} & 1 != 0)",
    "({U} % 2 == 0)",
    "({B} and {B})",
    "({B} or {B})",
    "(!{B})",
    "(maybe == null)",
    "(p == &{P})",
    "({B} == flag)",
];
const PLACES: &[&str] =
    &["x", "y", "p.*", "xs[1]", "xs[(d % 3) as usize]", "grid[(d & 1) as usize][(z & 1) as usize]"];
const INDICES: &[&str] =
    &["0", "1", "(d % 3) as usize", "({U} & 1) as usize", "({T} & 3) as usize"];
const SIMPLE_STATEMENTS: &[&str] = &[
    "{P} = {T}",
    "{P} = {T}",
    "{P} +%= {T}",
    "{P} += {T}",
    "z = {U}",
    "items[{I}] = {T}",
    "maybe = {T}",
    "maybe = null",
    "token = Token.one({T})",
    "token = Token.two([{T}, {T}])",
    "p = &{P}",
    "p = &items[0]",
    "items = xs[1..3]",
    "items = &grid[(d & 1) as usize]",
    "items = xs[(d & 1) as usize..2]",
    "step = &share",
    "step = &other",
    "change = &next",
    "grid[1] = grid[(d & 1) as usize]",
];
const NESTING_STATEMENTS: &[&str] = &[
    "if {B} { {S} }",
    "if {B} { {S} } else { {S} }",
    "if {B} { {S} } else if {B} { {S} } else { {S} }",
    "if const {V} = maybe { y = {V}; {S} }",
    "for {V} in 0..id(T, 3) { x ^= {V}; {L} }",
    "for {V} in xs { {L}; y +%= {V} }",
    "var {V} = 0; while {B} and {V} < 2 { {V} += 1; {L} }",
    "var {V} = 0; while {V} < 3 { {V} += if {B} { 1 } else { 2 }; {L} }",
    "if {B} { defer z = z +% 1; {S} }",
    "if {B} { {S}; return {T} }",
    "if {B} { y = try checked({T}) }",
    "if {B} and {B} { assert({B}) }",
    "if {B} and {B} and {B} { panic(\"stop\") }",
];
const LOOP_STATEMENTS: &[&str] =
    &["if {B} { break }", "if {B} { continue }", "if {B} { {S}; break }"];

impl Generator {
    pub(crate) fn new(seed: u64) -> Generator {
        let mut random = Rng::with_seed(seed);
        let types = [(); 2].map(|()| INTEGERS[random.usize(..INTEGERS.len())]);
        Generator { random, types, loops: 0, variables: 0 }
    }

    /// The source of `f` and all that it needs.
    pub(crate) fn function(&mut self) -> String {
        let [first, second] = self.types;
        let body: String = (0..6).map(|_| format!("    {}\n", self.fill('S', 2))).collect();
        format!(
            "const T = {first}\nconst U = {second}{SUPPORT}{body}    return {}\n}}\n",
            self.fill('T', 1)
        )
    }

    /// Arguments for `f`, spelled so that both source and a call on the ledger take them.
    pub(crate) fn arguments(&mut self) -> String {
        let [a, b, c] = [0, 0, 1].map(|index| self.number(self.types[index]));
        format!("{a}, {b}, {c}, {}, {}", self.random.u8(..10), self.random.bool())
    }

    fn number(&mut self, ty: &str) -> String {
        match self.random.u8(..6) {
            0 => self.random.choice(edges(ty)).unwrap(),
            1 if ty.starts_with('i') => self.random.i8(-9..0).to_string(),
            _ => self.random.u8(1..12).to_string(),
        }
    }

    fn fill(&mut self, hole: char, depth: usize) -> String {
        let templates = match hole {
            'T' | 'U' if depth == 0 && self.random.u8(..4) == 0 => {
                return format!(
                    "id({hole}, {})",
                    self.number(self.types[usize::from(hole == 'U')])
                );
            }
            'T' if depth == 0 => &["a", "b", "{P}", "{P}"],
            'U' if depth == 0 => &["c", "z"][..],
            'B' if depth == 0 => &["flag", "(d < 5)", "(x < y)", "(z & 1 == 0)"],
            'T' => NUMBERS,
            'U' => OTHER_NUMBERS,
            'B' => CONDITIONS,
            'P' => PLACES,
            'I' => INDICES,
            'L' => {
                self.loops += 1;
                let body = format!("{}; {}", self.fill('S', depth), self.fill('S', depth));
                self.loops -= 1;
                return body;
            }
            _ if self.loops > 0 && self.random.u8(..3) == 0 => {
                &LOOP_STATEMENTS[..if depth == 0 { 2 } else { 3 }]
            }
            _ if depth == 0 || self.random.u8(..3) == 0 => SIMPLE_STATEMENTS,
            _ => NESTING_STATEMENTS,
        };
        self.variables += 1;
        let template = templates[self.random.usize(..templates.len())]
            .replace("{V}", &format!("v{}", self.variables));
        let mut text = String::new();
        let mut rest = &*template;
        while let Some(start) =
            rest.as_bytes().windows(3).position(|it| it[0] == b'{' && it[2] == b'}')
        {
            let inner = char::from(rest.as_bytes()[start + 1]);
            let is_in_a_statement = hole == 'S' && !matches!(inner, 'S' | 'L');
            let depth =
                if is_in_a_statement { self.random.usize(..3) } else { depth.saturating_sub(1) };
            text += &rest[..start];
            text += &self.fill(inner, depth);
            rest = &rest[start + 3..];
        }
        text + rest
    }
}

/// The values at which operators go wrong.
pub(crate) fn edges(ty: &str) -> Vec<String> {
    let bits: u32 = ty[1..].parse().unwrap();
    match ty.starts_with('i') {
        true => [i128::MIN >> (128 - bits), -1, 0, 1, bits.into(), i128::MAX >> (128 - bits)]
            .map(|it| it.to_string())
            .into(),
        false => [0, 1, bits.into(), u128::MAX >> (128 - bits)].map(|it| it.to_string()).into(),
    }
}
