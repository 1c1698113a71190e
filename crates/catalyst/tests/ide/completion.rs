use catalyst::ide::Kind;
use expect_test::{Expect, expect};

use crate::fixture::Fixture;

pub(crate) fn names(fixture: &Fixture, is_shown: impl Fn(Kind) -> bool) -> String {
    fixture.answers(|path, offset| {
        let completions = fixture.snapshot.completions(path, offset).unwrap().into_iter();
        completions.filter(|it| is_shown(it.kind)).map(|it| it.name).collect::<Vec<_>>().join(" ")
    })
}

fn check(text: &str, expected: Expect) {
    expected.assert_eq(&names(&Fixture::with_shapes(text), |_| true));
}

#[test]
fn only_active_and_callable_operations_follow_a_dot() {
    let text = "
const Clash = contract { fn area(self: *const Self) i32 }
fn f(readonly: *const dyn geo.Shape, writable: *dyn geo.Shape, any: *const impl geo.Shape) void {
    readonly.$
    writable.$
    any.$
}
fn ambiguous(both: *const dyn (geo.Shape & Clash)) void { both.$ }
fn concrete() void {
    const fixed = geo.Square{ .side = 1 }
    var free = fixed
    fixed.$
    free.$
}
fn paths() void { geo.$; geo.Shape.$ }";
    check(
        text,
        expect![[r#"
        readonly.$
            area doubled name address assume_aligned data
        writable.$
            area doubled grow name address assume_aligned data
        any.$
            area clone doubled name address assume_aligned cast data
        e & Clash)) void { both.$
            doubled name address assume_aligned data
        fixed.$
            side area clone doubled erased_type_id name
        free.$
            side area clone doubled erased_type_id grow name
        fn paths() void { geo.$
            Named Shape Square
        void { geo.; geo.Shape.$
            is_dyn_safe name area clone doubled grow
    "#]],
    );
}

#[test]
fn half_typed_code_completes() {
    let text = "
const Point = struct { x: i32, y: i32, index: i32 }
fn typed(p: Point) i32 { return p.in$ }
fn argument(p: Point) void { print(1, p.$
}
fn wrong_call(p: Point) void { unknown(p.$) }
fn head(p: Point) void { if p.$ }
fn chained(p: *const Point) void { const q = (p.*).$ }
fn unclosed(p: Point) void {
    while true {
        p.$
fn last(p: Point) void { const sum = 1 + p.$";
    check(
        text,
        expect![[r#"
        Point) i32 { return p.in$
            x y index erased_type_id
        oint) void { print(1, p.$
            x y index erased_type_id
        Point) void { unknown(p.$
            x y index erased_type_id
        d(p: Point) void { if p.$
            x y index erased_type_id
        void { const q = (p.*).$
            x y index erased_type_id
        p.$
            x y index erased_type_id
        oid { const sum = 1 + p.$
            x y index erased_type_id
    "#]],
    );
}

#[test]
fn a_lone_dot_goes_by_what_is_expected() {
    let text = "
const Token = enum { end, number: i64 }
const Point = struct { x: i32, y: i32 }
const Failure = error { Eof }
const C = contract { fn f(self: *Self) void if surface == .$ }
fn value() Token { return .$ }
fn pattern(t: Token) void { match t { .end => {}, .$ } }
fn literal() Point { return .{ .x = 1, .$ } }
fn failure() void! { return error.$ }
fn quiet() void { print(\"a.$\", 1.$5) // b.$
    const na$ = 1 }";
    check(
        text,
        expect![[r#"
        lf) void if surface == .$
            static dynamic
        value() Token { return .$
            end number
        match t { .end => {}, .$
            end number
        nt { return .{ .x = 1, .$
            y
        () void! { return error.$
            Eof OutOfMemory
        quiet() void { print("a.$
        () void { print("a.", 1.$5
        { print("a.", 1.5) // b.$
        const na$
    "#]],
    );
}

#[test]
fn locals_are_offered_where_they_are_in_scope() {
    let text = "
const Token = enum { end, number: i64 }
fn f(comptime T: type, token: Token, maybe: ?i32) void {
    const early = $1
    { const gone = 2 }
    for i in 0..3 { if const some = maybe { s$ } else { $ } }
    match token { .number(n) => $, .end => $ }
    const late = 3
}
fn unclosed(p: i32) void {
    const q = p
    $";
    let is_local = |kind| matches!(kind, Kind::Local | Kind::Parameter | Kind::ComptimeParameter);
    expect![[r#"
        const early = $1
            maybe token T
        f const some = maybe { s$
            some i early maybe token T
        me = maybe { s } else { $
            i early maybe token T
        h token { .number(n) => $
            n early maybe token T
        .number(n) => , .end => $
            early maybe token T
        $
            q p
    "#]]
    .assert_eq(&names(&Fixture::new(text), is_local));
}

#[test]
fn names_come_nearest_first_with_details() {
    let fixture = Fixture::new("/// Mine.\nfn heap() i32 { const x = 1; return  }");
    let all = fixture.snapshot.completions("main.cat", fixture.text("main.cat").len() - 2).unwrap();
    let shown = all
        .iter()
        .filter(|it| ["x", "heap", "Box", "u8", "while", "Self"].contains(&it.name.as_str()));
    let shown: String =
        shown.map(|it| format!("{:?} {} {:?}\n", it.kind, it.name, it.detail)).collect();
    expect![[r#"
        Local x Some("const x: i32")
        Function heap Some("fn heap() i32")
        Struct Box Some("pub const Box = struct(comptime T: unsized)")
        Type u8 Some("u8")
        Keyword while None
    "#]]
    .assert_eq(&shown);
    assert_eq!(all[1].docs.as_deref(), Some("Mine."));
}

#[test]
fn signatures_mark_the_parameter_at_the_cursor() {
    let text = "
const Token = enum { end, number: i64 }
const Pair = struct(comptime A: type, comptime B: type) { call: *const fn(A, B) void }
fn add(a: i32, b: *const fn(i32, i32) i32) i32 { return a }
fn f(s: *dyn geo.Shape, pair: Pair(i32, $bool)) void {
    add($add(1, $), $)$
    s.grow($)
    geo.Shape.grow(s, $)
    pair.call(1, $true)
    _ = Token.number($)
    print(1, 2, $)
    add(1, $
}";
    let fixture = Fixture::with_shapes(text);
    expect![[r#"
        .Shape, pair: Pair(i32, $bool
            const Pair = struct(comptime A: type, «comptime B: type»)
        add($add
            fn add(«a: i32», b: *const fn(i32, i32) i32) i32
        add(add(1, $
            fn add(a: i32, «b: *const fn(i32, i32) i32») i32
        add(add(1, ), $
            fn add(a: i32, «b: *const fn(i32, i32) i32») i32
        add(add(1, ), )$
            nothing
        s.grow($
            fn grow(self: *Self, «by: i32») void
        geo.Shape.grow(s, $
            fn grow(self: *Self, «by: i32») void
        pair.call(1, $true
            *const fn(A, «B») void
        _ = Token.number($
            Token.number(«i64»)
        print(1, 2, $
            fn print(«values...») void
        add(1, $
            fn add(a: i32, «b: *const fn(i32, i32) i32») i32
    "#]]
    .assert_eq(&fixture.answers(|path, offset| {
        let Some(help) = fixture.snapshot.signature_help(path, offset).unwrap() else {
            return "nothing".into();
        };
        let active = help.parameters[help.active].clone();
        format!(
            "{}«{}»{}",
            &help.label[..active.start],
            &help.label[active.clone()],
            &help.label[active.end..]
        )
    }));
}

#[test]
fn a_variant_is_offered_before_the_brace_of_a_body() {
    let text = "
const Level = enum { low, high }
fn f(level: Level) void {
    if level == .$ {
        print(1)
    }
    while level != .$ {}
}
const K = contract { fn a(self: *Self) i32 if surface == .$ { return 1 } }";
    check(
        text,
        expect![[r#"
        if level == .$
            low high
        while level != .$
            low high
        elf) i32 if surface == .$
            static dynamic
    "#]],
    );
}

#[test]
fn the_middle_of_a_chain_can_be_typed_again() {
    let text = "
const Plot = struct { square: geo.Square, price: i32 }
fn field(plot: Plot) i32 { return plot.$.side }
fn argument(plot: Plot) void { print(1 + plot.square.$.len, 2) }
fn module() void { _ = geo.$.is_dyn_safe() }";
    check(
        text,
        expect![[r#"
        Plot) i32 { return plot.$
            square price erased_type_id
        { print(1 + plot.square.$
            side area clone doubled erased_type_id name
        module() void { _ = geo.$
            Named Shape Square
    "#]],
    );
}

#[test]
fn a_half_typed_declaration_leaves_the_rest_usable() {
    let text = "
const Point = struct { x: i32 }
fn no_result(p: Point) { p.$ }
fn no_type(p: Point, k) void { p.$ }
fn arrow(p: Point) -> i32 { p.$ }
const Half = struct {
    x: i32
    y:
}
const Part = enum {
    a
    b:
}
fn user(half: Half) Part {
    half.$
    return .$
}";
    check(
        text,
        expect![[r#"
            no_result(p: Point) { p.$
                x erased_type_id
            e(p: Point, k) void { p.$
                x erased_type_id
            ow(p: Point) -> i32 { p.$
                x erased_type_id
            half.$
                x y erased_type_id
            return .$
                a b
        "#]],
    );
}

#[test]
fn what_can_never_be_called_here_is_left_out() {
    let text = "
const K = contract {
    fn fixed(self: *const Self) void if surface == .static
    fn erased(self: *const Self) void { if comptime surface == .dynamic { self.$ } else { self.$ } }
}
fn user() void { lib.$ }
const lib = import(\"lib.cat\")
//- lib.cat
pub fn on() void if true {}
pub fn off() void if false {}
";
    check(
        text,
        expect![[r#"
        face == .dynamic { self.$
            erased address assume_aligned cast data
        c { self. } else { self.$
            erased fixed address assume_aligned cast data
        fn user() void { lib.$
            on
    "#]],
    );
}

#[test]
fn code_that_is_dropped_has_members_too() {
    let text = "
const Point = struct { x: i32 }
fn narrow(p: Point) void { if comptime size_of(usize) == 4 { p.$ } }
fn wide(p: Point) void { if comptime true {} else { p.$ } }
fn never(p: Point) void if false { p.$ }";
    check(
        text,
        expect![[r#"
        size_of(usize) == 4 { p.$
            x erased_type_id
        mptime true {} else { p.$
            x erased_type_id
        oint) void if false { p.$
            x erased_type_id
    "#]],
    );
}

#[test]
fn errors_are_those_of_the_expected_set_or_else_all() {
    let text = "
const Full = error { NoRoom, NoTime }
fn declared() void!Full { return error.$ }
fn inferred() void! {
    if true { return error.Mine }
    return error.$
}";
    check(
        text,
        expect![[r#"
        oid!Full { return error.$
            NoRoom NoTime
        return error.$
            NoRoom NoTime Mine OutOfMemory
    "#]],
    );
}

#[test]
fn a_conformance_is_offered_the_operations_that_it_lacks() {
    let text = "
const Dot = struct {}
impl geo.Shape for Dot {
    fn area(self: *const Self) i32 { return 0 }
    fn $
    fn gro$w(self: *Self, by: i32) void {}
}
fn $";
    check(
        text,
        expect![[r#"
        fn $
            clone doubled
        fn gro$w
            clone doubled grow
        fn $
    "#]],
    );
}

#[test]
fn a_loop_does_not_see_its_own_variable_in_its_head() {
    let fixture = Fixture::new("fn f() void {\n    const count = 3\n    for index in 0..$\n}");
    expect![[r#"
        for index in 0..$
            count
    "#]]
    .assert_eq(&names(&fixture, |kind| kind == Kind::Local));
}

#[test]
fn state_has_methods_only_in_final_code_and_a_dyn_record_has_an_owner() {
    let text = "
const bank = program {
    mapping held: u8 => u8
    pub fn early() u8 { return held.$ }
    pub fn late() Final { return final { held.$ } }
    pub fn whose(coin: dyn record) address { return coin.ow$ }
}";
    check(
        text,
        expect![[r#"
        arly() u8 { return held.$
        l { return final { held.$
            get get_or_use contains set remove
        address { return coin.ow$
            owner
    "#]],
    );
}

#[test]
fn a_contract_offers_no_ambiguous_operation() {
    let text = "
const A = contract { fn id(self: *const Self) i32, fn a(self: *const Self) i32 }
const B = contract { fn id(self: *const Self) i32 }
const Joined = contract: A & B {}
const Own = contract: A & B { fn id(self: *const Self) i32 }
fn f() void { Joined.$; Own.$ }";
    check(
        text,
        expect![[r#"
        fn f() void { Joined.$
            is_dyn_safe a
        f() void { Joined.; Own.$
            is_dyn_safe a id
    "#]],
    );
}

#[test]
fn fields_are_offered_in_a_pattern_and_before_a_type_argument_is_known() {
    let text = "
const Two = struct(comptime T: type) { flag: bool, item: T }
fn literal() void { _ = Two(_){ .$ } }
fn pattern({ $ }: *const Two(i32)) void {}";
    check(
        text,
        expect![[r#"
        l() void { _ = Two(_){ .$
            flag item
        fn pattern({ $
            flag item
    "#]],
    );
}

#[test]
fn the_first_program_of_a_file_can_be_completed() {
    let fixture = Fixture::new("const gold = pro$");
    assert!(names(&fixture, |kind| kind == Kind::Keyword).ends_with(" interface program\n"));
}
