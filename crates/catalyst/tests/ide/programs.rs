use catalyst::ide::{Kind, Symbol};
use expect_test::expect;

use crate::fixture::Fixture;

const TOKENS: &str = "
//- tokens.cat
/// What can be sent.
pub const Token = interface {
    record Coin { amount: u64, .. }
    mapping received: address => u64
    storage log: []u64
    /// Gives a coin away.
    fn send(coin: Coin, public to: address) (Coin, Final)
}
pub const gold = program: Token {
    record Coin {
        owner: address
        amount: u64
        /// In percent.
        public purity: u8
    }
    mapping received: address => u64
    storage log: []u64
    fn fee() u64 { return 1 }
    pub fn send(coin: Coin, public to: address) (Coin, Final) {
        return (Coin{ .owner = to, .amount = coin.amount - fee(), .purity = 9 }, final { received.set(to, 1) })
    }
}
";

/// With `tokens.cat` imported as `lib`, on the first line.
fn with_tokens(text: &str) -> Fixture {
    Fixture::new(&format!("const lib = import(\"tokens.cat\"){text}{TOKENS}"))
}

#[test]
fn hovers() {
    let fixture = with_tokens(
        "
const shop = program {
    storage $count: u64
    pub fn f(t: $identifier, record: dyn $record, coin: lib.$gold.$Coin) (u8, Final) {
        const worth: u64 = record.$amount
        const ($sent, effect) = lib.$Token@(t).$send(record, record.$owner)
        const (_, other) = lib.gold.$send(coin, $Self.$caller)
        return (coin.$purity, final { effect.$run(); other.run(); $count = lib.Token@(t).$log.$get(0) })
    }
}",
    )
    .valid();
    expect![[r#"
        storage $count
            storage count: u64
            In `shop`.
        pub fn f(t: $identifier
            identifier
            A name, such as that of a program. A string literal can be one.
        identifier, record: dyn $record
            dyn record
            After `dyn`: a record whose fields are not known until they are read.
        : dyn record, coin: lib.$gold
            pub const gold = program: Token {
                record Coin
                mapping received: address => u64
                storage log: []u64
                fn fee() u64
                pub fn send(coin: Coin, public to: address) (Coin, Final)
            }
        record, coin: lib.gold.$Coin
            record Coin {
                owner: address
                amount: u64
                public purity: u8
            }
            In `gold`.
        nst worth: u64 = record.$amount
            amount: u64
            Of a `dyn record`. The read halts unless it has such a field, of this type.
        const ($sent
            const sent: dyn record
        st (sent, effect) = lib.$Token
            pub const Token = interface {
                record Coin
                mapping received: address => u64
                storage log: []u64
                fn send(coin: Coin, public to: address) (Coin, Final)
            }
            What can be sent.
        effect) = lib.Token@(t).$send
            fn send(coin: Coin, public to: address) (Coin, Final)
            In `Token`.
            Dynamic call, to the program that the target names at run time.
            Gives a coin away.
        (t).send(record, record.$owner
            owner: address
            The account that can spend the record.
        t (_, other) = lib.gold.$send
            pub fn send(coin: Coin, public to: address) (Coin, Final)
            In `gold`.
            Static call to another program.
            Gives a coin away.
        ) = lib.gold.send(coin, $Self
            Self = shop
            This program. It also tells who is calling, by `caller` and `signer`.
        ib.gold.send(coin, Self.$caller
            caller: address
            The account or the program that made this call.
        return (coin.$purity
            purity: u8
            In `Coin`.
            In percent.
        .purity, final { effect.$run
            fn run() void
            Runs the final code. That must happen exactly once.
        ect.run(); other.run(); $count
            storage count: u64
            In `shop`.
        ; count = lib.Token@(t).$log
            storage log: []u64
            In `Token`.
        unt = lib.Token@(t).log.$get
            fn get(index: u32) ?u64
            The element at an index, or `null` past the end.
    "#]]
    .assert_eq(&fixture.answers(|path, offset| {
        let hover = fixture.snapshot.hover(path, offset).unwrap().unwrap();
        [hover.code].into_iter().chain(hover.facts).chain(hover.docs).collect::<Vec<_>>().join("\n")
    }));
}

#[test]
fn definitions() {
    let fixture = with_tokens("
fn fee() u64 { return 2 }
const Burns = interface: lib.$Token { fn burn(coin: $Coin) void }
const tin = program: lib.Token {
    record $Coin { owner: address, $amount: u64 }
    mapping received: address => u64
    storage log: []u64
    fn fee() u64 { return 3 }
    pub fn $send(coin: $Coin, public to: address) (Coin, Final) {
        const (_, effect) = Burns@(\"gold\").$send(coin, to)
        return (Coin{ .owner = to, .$amount = $fee() }, final { $effect.run(); $received.remove(to); $Self.$log.push(1) })
    }
}").valid();
    let definitions =
        |path: &str, offset| fixture.places(&fixture.snapshot.definitions(path, offset).unwrap());
    expect![[r#"
        Burns = interface: lib.$Token
            tokens.cat:2:11 Token
        b.Token { fn burn(coin: $Coin
            tokens.cat:3:12 Coin
        record $Coin
            tokens.cat:3:12 Coin
        Coin { owner: address, $amount
            tokens.cat:3:19 amount
        pub fn $send
            tokens.cat:7:8 send
        pub fn send(coin: $Coin
            main.cat:5:12 Coin
        ffect) = Burns@("gold").$send
            tokens.cat:7:8 send
        rn (Coin{ .owner = to, .$amount
            main.cat:5:35 amount
        .owner = to, .amount = $fee
            main.cat:8:8 fee
        ount = fee() }, final { $effect
            main.cat:10:19 effect
        , final { effect.run(); $received
            main.cat:6:13 received
        ); received.remove(to); $Self
            main.cat:4:7 tin
        ceived.remove(to); Self.$log
            main.cat:7:13 log
    "#]]
    .assert_eq(&fixture.answers(definitions));
}

/// `Sends.send` and `Token.send` are one member of `tin`. The `send` of `stranger` is another.
const FAMILY: &str = "
const Sends = interface { record Coin; fn $send(coin: Coin, public to: address) (Coin, Final) }
const Heir = interface: lib.$Token {}
const tin = program: Heir & Sends {
    record Coin { owner: address, $amount: u64 }
    mapping received: address => u64
    storage log: []u64
    pub fn send(coin: Coin, public to: address) (Coin, Final) { return (coin, final {}) }
}
const stranger = program {
    record Coin { owner: address, amount: u64 }
    pub fn send(t: identifier, coin: Coin) Final {
        const (_, effect) = Heir@(t).send(coin, coin.owner)
        return final { effect.run(); _ = Heir@(t).$received.get(coin.owner) }
    }
}";

#[test]
fn implementations() {
    let fixture = with_tokens(FAMILY).valid();
    expect![[r#"
        rface { record Coin; fn $send
            main.cat:8:12 send
        t Heir = interface: lib.$Token
            main.cat:4:7 tin
            tokens.cat:9:11 gold
        Coin { owner: address, $amount
        ect.run(); _ = Heir@(t).$received
            main.cat:6:13 received
            tokens.cat:16:13 received
    "#]]
    .assert_eq(&fixture.answers(|path, offset| {
        fixture.places(&fixture.snapshot.implementations(path, offset, &fixture.paths).unwrap())
    }));
}

fn renames(fixture: &Fixture, new_name: &str) -> String {
    fixture.answers(|path, offset| {
        match fixture.snapshot.rename(path, offset, new_name, &fixture.paths).unwrap() {
            Ok(edits) => {
                let edited: Vec<_> = edits.into_iter().map(|edit| edit.location).collect();
                let references = fixture.snapshot.references(path, offset, &fixture.paths).unwrap();
                assert_eq!(
                    references.into_iter().map(|it| it.location).collect::<Vec<_>>(),
                    edited
                );
                fixture.places(&edited)
            }
            Err(refusal) => format!("refused: {refusal}"),
        }
    })
}

#[test]
fn a_member_is_renamed_with_all_that_share_it() {
    expect![[r#"
        rface { record Coin; fn $send
            main.cat:2:43 send
            main.cat:8:12 send
            main.cat:13:38 send
            tokens.cat:7:8 send
            tokens.cat:19:12 send
        t Heir = interface: lib.$Token
            main.cat:3:29 Token
            tokens.cat:2:11 Token
            tokens.cat:9:27 Token
        Coin { owner: address, $amount
            main.cat:5:35 amount
            tokens.cat:3:19 amount
            tokens.cat:12:9 amount
            tokens.cat:20:37 amount
            tokens.cat:20:51 amount
        ect.run(); _ = Heir@(t).$received
            main.cat:6:13 received
            main.cat:14:51 received
            tokens.cat:4:13 received
            tokens.cat:16:13 received
            tokens.cat:20:90 received
    "#]]
    .assert_eq(&renames(&with_tokens(FAMILY).valid(), "fresh"));
}

#[test]
fn renames_that_would_break_a_program_are_refused() {
    let fixture = Fixture::new(
        "
fn fee() u64 { return 1 }
const shop = program {
    record Coin { $owner: address, $amount: u64 }
    storage $count: u64
    pub fn f(r: dyn record, to: $address) u64 { return fee() + r.$amount }
}",
    )
    .valid();
    expect![[r#"
        record Coin { $owner
            refused: that would cause an error at main.cat:3: the record `Coin` has no `owner: address`
        Coin { owner: address, $amount
            refused: the `dyn record` whose `amount` is read at main.cat:5 may be this record
        storage $count
            refused: that would cause an error at main.cat:5: a value of type `?u64` cannot be called
        fn f(r: dyn record, to: $address
            refused: `address` is built in
        u64 { return fee() + r.$amount
            refused: `amount` is read from a `dyn record`, which any program may have declared
    "#]]
    .assert_eq(&renames(&fixture, "fee"));
}

#[test]
fn completions() {
    let fixture = with_tokens(
        "
const shop = program {
    mapping prices: u8 => u64
    storage log: []u64
    fn a(t: identifier) void { lib.gold.$ }
    fn b(t: identifier) void { Self.$ }
    fn c(t: identifier) void { lib.Token@(t).$ }
    final fn d(t: identifier) void { lib.Token@(t).received.$ }
    final fn e() void { prices.$ }
    final fn f() void { log.$ }
    fn g(effect: Final) void { effect.$ }
    fn h(r: dyn record) void { r.$ }
    fn i(coin: lib.gold.Coin) void { coin.$ }
    storage $
}",
    );
    expect![[r#"
        tifier) void { lib.gold.$
            record Coin
            mapping received: address => u64
            storage log: []u64
            pub fn send(coin: Coin, public to: address) (Coin, Final)
        identifier) void { Self.$
            caller: address
            signer: address
            mapping prices: u8 => u64
            storage log: []u64
            fn a(t: identifier) void
            fn b(t: identifier) void
            fn c(t: identifier) void
            final fn d(t: identifier) void
            final fn e() void
            final fn f() void
            fn g(effect: Final) void
            fn h(r: dyn record) void
            fn i(coin: lib.gold.Coin) void
        r) void { lib.Token@(t).$
            fn send(coin: Coin, public to: address) (Coin, Final)
        lib.Token@(t).received.$
            fn get(key: address) u64
            fn get_or_use(key: address, default: u64) u64
            fn contains(key: address) bool
        al fn e() void { prices.$
            fn get(key: u8) u64
            fn get_or_use(key: u8, default: u64) u64
            fn contains(key: u8) bool
            fn set(key: u8, value: u64) void
            fn remove(key: u8) void
        final fn f() void { log.$
            fn get(index: u32) ?u64
            fn len() u32
            fn push(element: u64) void
        t: Final) void { effect.$
            fn run() void
        r: dyn record) void { r.$
            owner: address
        .gold.Coin) void { coin.$
            owner: address
            amount: u64
            purity: u8
            fn erased_type_id(self: *const Self) usize
        storage $
    "#]]
    .assert_eq(&fixture.answers(|path, offset| {
        let completions = fixture.snapshot.completions(path, offset).unwrap().into_iter();
        completions.map(|it| it.detail.unwrap() + "\n").collect()
    }));
}

#[test]
fn members_and_types_are_in_scope_only_where_they_mean_something() {
    let fixture = with_tokens(
        "
const Heir = interface: lib.Token { fn f(coin: $) void }
const shop = program {
    mapping prices: u8 => u64
    fn pair() (u8, u8) { return (1, 2) }
    pub fn f() void {
        const (left, right) = pair()
        $
    }
}
fn outside() void { $ }
//- plain.cat
fn plain() void { $ }",
    );
    let watched =
        ["left", "right", "prices", "pair", "Coin", "send", "Self", "address", "Final", "final"];
    expect![[r#"
        lib.Token { fn f(coin: $
            Coin address Final final
        $
            right left prices pair Self address Final final
        fn outside() void { $
            address Final final
        fn plain() void { $
    "#]]
    .assert_eq(&fixture.answers(|path, offset| {
        let names =
            fixture.snapshot.completions(path, offset).unwrap().into_iter().map(|it| it.name);
        names.filter(|name| watched.contains(&name.as_str())).collect::<Vec<_>>().join(" ")
    }));
}

#[test]
fn signature_help() {
    let fixture = with_tokens(
        "
const shop = program {
    mapping prices: u8 => u64
    pub fn a(t: identifier, c: dyn record) void { lib.Token@(t, $).send(c, $) }
    pub fn b() void { lib.gold.send($) }
    final fn c() void { prices.get_or_use(1, $); lib.gold.log.get($); a($) }
}",
    );
    expect![[r#"
        d) void { lib.Token@(t, $
            Token@(program: identifier, network: identifier = "aleo")
            network: identifier = "aleo"
        lib.Token@(t, ).send(c, $
            fn send(coin: Coin, public to: address) (Coin, Final)
            public to: address
        () void { lib.gold.send($
            pub fn send(coin: Coin, public to: address) (Coin, Final)
            coin: Coin
        { prices.get_or_use(1, $
            fn get_or_use(key: u8, default: u64) u64
            default: u64
        (1, ); lib.gold.log.get($
            fn get(index: u32) ?u64
            index: u32
        ; lib.gold.log.get(); a($
            pub fn a(t: identifier, c: dyn record) void
            t: identifier
    "#]]
    .assert_eq(&fixture.answers(|path, offset| {
        let help = fixture.snapshot.signature_help(path, offset).unwrap().unwrap();
        format!("{}\n{}", help.label, &help.label[help.parameters[help.active].clone()])
    }));
}

#[test]
fn symbols() {
    fn outline(symbols: &[Symbol], indent: &str) -> String {
        let deeper = format!("{indent}    ");
        symbols
            .iter()
            .map(|it| {
                format!("{indent}{:?} {}\n{}", it.kind, it.detail, outline(&it.children, &deeper))
            })
            .collect()
    }
    let fixture = with_tokens("");
    expect![[r#"
        Contract pub const Token = interface
            Struct record Coin
                Field amount: u64
            Global mapping received: address => u64
            Global storage log: []u64
            Method fn send(coin: Coin, public to: address) (Coin, Final)
        Module pub const gold = program: Token
            Struct record Coin
                Field owner: address
                Field amount: u64
                Field public purity: u8
            Global mapping received: address => u64
            Global storage log: []u64
            Method fn fee() u64
            Method pub fn send(coin: Coin, public to: address) (Coin, Final)
    "#]]
    .assert_eq(&outline(&fixture.snapshot.document_symbols("tokens.cat").unwrap(), ""));
    let found = fixture.snapshot.workspace_symbols("purity", 9, &fixture.paths).unwrap();
    assert_eq!(
        found.iter().map(|it| (it.kind, it.container.as_deref())).collect::<Vec<_>>(),
        [(Kind::Field, Some("Coin"))]
    );
}

#[test]
fn highlights_and_hints() {
    let fixture = Fixture::new(
        "
const Pays = interface { storage total: u64, fn pay(public record: dyn record) (field, Final) }
const shop = program {
    record Coin { owner: address }
    mapping stock: u8 => u8
    pub fn f(program: identifier, coin: Coin) Final {
        const (paid, effect) = Pays@(program).pay(coin as dyn record)
        return final { effect.run(); stock.remove(1) }
    }
}",
    )
    .valid();
    let mut text = fixture.text("main.cat");
    let hints = fixture.snapshot.inlay_hints("main.cat", 0..usize::MAX).unwrap();
    assert_eq!(
        hints.iter().map(|it| it.label.as_str()).collect::<Vec<_>>(),
        [": field", ": Final"]
    );
    let highlights = fixture.snapshot.highlights("main.cat", 0..usize::MAX).unwrap();
    for it in highlights.iter().rev().filter(|it| it.kind != Kind::Operator) {
        text.insert_str(
            it.bytes.end,
            &format!("«{:?}{}»", it.kind, if it.is_dynamic { " dynamic" } else { "" }),
        );
    }
    expect![[r#"
        const«Keyword» Pays«Contract» = interface«Keyword» { storage«Keyword» total«Global»: u64«Type», fn«Keyword» pay«Method»(public«Keyword» record«Parameter»: dyn«Keyword» record«Keyword») (field«Type», Final«Type») }
        const«Keyword» shop«Module» = program«Keyword» {
            record«Keyword» Coin«Struct» { owner«Field»: address«Type» }
            mapping«Keyword» stock«Global»: u8«Type» => u8«Type»
            pub«Keyword» fn«Keyword» f«Method»(program«Parameter»: identifier«Type», coin«Parameter»: Coin«Struct») Final«Type» {
                const«Keyword» (paid«Local», effect«Local») = Pays«Contract»@(program«Parameter»).pay«Method dynamic»(coin«Parameter» as«Keyword» dyn«Keyword» record«Keyword»)
                return«Keyword» final«Keyword» { effect«Local».run«Method»(); stock«Global».remove«Method»(1«Number») }
            }
        }"#]].assert_eq(&text);
}
