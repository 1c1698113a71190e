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
    let fixture = with_tokens("
const shop = program {
    storage $count: u64
    pub fn f(t: $identifier, record: dyn $record, coin: lib.$gold.$Coin) (u8, Final) {
        const worth: u64 = record.$amount
        const ($sent, effect) = lib.$Token@(t).$send(record, record.$owner)
        const (_, other) = lib.gold.$send(coin, $Self.$caller)
        return (coin.$purity, final { effect.$run(); other.run(); $count = lib.Token@(t).$log.$get(0) })
    }
}").valid();
    expect![[""]].assert_eq(&fixture.answers(|path, offset| {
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
    let definitions = |path: &str, offset| fixture.places(&fixture.snapshot.definitions(path, offset).unwrap());
    expect![[""]].assert_eq(&fixture.answers(definitions));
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
    expect![[""]].assert_eq(&fixture.answers(|path, offset| {
        fixture.places(&fixture.snapshot.implementations(path, offset, &fixture.paths).unwrap())
    }));
}

fn renames(fixture: &Fixture, new_name: &str) -> String {
    fixture.answers(|path, offset| match fixture.snapshot.rename(path, offset, new_name, &fixture.paths).unwrap() {
        Ok(edits) => {
            let edited: Vec<_> = edits.into_iter().map(|edit| edit.location).collect();
            let references = fixture.snapshot.references(path, offset, &fixture.paths).unwrap();
            assert_eq!(references.into_iter().map(|it| it.location).collect::<Vec<_>>(), edited);
            fixture.places(&edited)
        }
        Err(refusal) => format!("refused: {refusal}"),
    })
}

#[test]
fn a_member_is_renamed_with_all_that_share_it() {
    expect![[""]].assert_eq(&renames(&with_tokens(FAMILY).valid(), "fresh"));
}

#[test]
fn renames_that_would_break_a_program_are_refused() {
    let fixture = Fixture::new("
fn fee() u64 { return 1 }
const shop = program {
    record Coin { $owner: address, $amount: u64 }
    storage $count: u64
    pub fn f(r: dyn record, to: $address) u64 { return fee() + r.$amount }
}").valid();
    expect![[""]].assert_eq(&renames(&fixture, "fee"));
}

#[test]
fn completions() {
    let fixture = with_tokens("
const shop = program {
    mapping prices: u8 => u64
    storage log: []u64
    fn a(t: identifier) void { lib.gold.$ }
    fn b(t: identifier) void { Self.$ }
    fn c(t: identifier) void { lib.Token@(t).$ }
    fn d(t: identifier) void { lib.Token@(t).received.$ }
    final fn e() void { prices.$ }
    final fn f() void { log.$ }
    fn g(effect: Final) void { effect.$ }
    fn h(r: dyn record) void { r.$ }
    fn i(coin: lib.gold.Coin) void { coin.$ }
    storage $
}");
    expect![[""]].assert_eq(&fixture.answers(|path, offset| {
        let completions = fixture.snapshot.completions(path, offset).unwrap().into_iter();
        completions.map(|it| it.detail.unwrap() + "\n").collect()
    }));
}

#[test]
fn members_and_types_are_in_scope_only_where_they_mean_something() {
    let fixture = with_tokens("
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
fn plain() void { $ }");
    let watched = ["left", "right", "prices", "pair", "Coin", "send", "Self", "address", "Final", "final"];
    expect![[""]].assert_eq(&fixture.answers(|path, offset| {
        let names = fixture.snapshot.completions(path, offset).unwrap().into_iter().map(|it| it.name);
        names.filter(|name| watched.contains(&name.as_str())).collect::<Vec<_>>().join(" ")
    }));
}

#[test]
fn signature_help() {
    let fixture = with_tokens("
const shop = program {
    mapping prices: u8 => u64
    pub fn a(t: identifier, c: dyn record) void { lib.Token@(t, $).send(c, $) }
    pub fn b() void { lib.gold.send($) }
    final fn c() void { prices.get_or_use(1, $); lib.gold.log.get($); a($) }
}");
    expect![[""]].assert_eq(&fixture.answers(|path, offset| {
        let help = fixture.snapshot.signature_help(path, offset).unwrap().unwrap();
        format!("{}\n{}", help.label, &help.label[help.parameters[help.active].clone()])
    }));
}

#[test]
fn symbols() {
    fn outline(symbols: &[Symbol], indent: &str) -> String {
        let deeper = format!("{indent}    ");
        symbols.iter().map(|it| format!("{indent}{:?} {}\n{}", it.kind, it.detail, outline(&it.children, &deeper))).collect()
    }
    let fixture = with_tokens("");
    expect![[""]].assert_eq(&outline(&fixture.snapshot.document_symbols("tokens.cat").unwrap(), ""));
    let found = fixture.snapshot.workspace_symbols("purity", 9, &fixture.paths).unwrap();
    assert_eq!(found.iter().map(|it| (it.kind, it.container.as_deref())).collect::<Vec<_>>(), [(Kind::Field, Some("Coin"))]);
}

#[test]
fn highlights_and_hints() {
    let fixture = Fixture::new("
const Pays = interface { storage total: u64, fn pay(public record: dyn record) (field, Final) }
const shop = program {
    record Coin { owner: address }
    mapping storage: u8 => u8
    pub fn f(program: identifier, coin: Coin) Final {
        const (paid, effect) = Pays@(program).pay(coin)
        return final { effect.run(); storage.remove(1) }
    }
}").valid();
    let mut text = fixture.text("main.cat");
    let hints = fixture.snapshot.inlay_hints("main.cat", 0..usize::MAX).unwrap();
    assert_eq!(hints.iter().map(|it| it.label.as_str()).collect::<Vec<_>>(), [": field", ": Final"]);
    let highlights = fixture.snapshot.highlights("main.cat", 0..usize::MAX).unwrap();
    for it in highlights.iter().rev().filter(|it| it.kind != Kind::Operator) {
        text.insert_str(it.bytes.end, &format!("«{:?}{}»", it.kind, if it.is_dynamic { " dynamic" } else { "" }));
    }
    expect![[""]].assert_eq(&text);
}
