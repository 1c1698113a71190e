use expect_test::expect;

use crate::fixture::Fixture;

#[test]
fn hints_show_types_errors_and_erasures() {
    let text = "
const Limit = 8
fn fail(x: i32) i32! { if x > 0 { return error.Positive }; _ = try heap().alloc(1, 1); return x }
fn main() void {
    const square = geo.Square{ .side = 1 }
    const shape: *const dyn geo.Shape = &square
    const named: ?*const dyn geo.Named = shape
    var copy = square.clone()
    const outcome = fail(1)
    for i in 0..Limit { _ = outcome catch |e| 0 }
    if const it = named { const T = i32 }
}";
    let fixture = Fixture::with_shapes(text).valid();
    let mut text = fixture.text("main.cat");
    let line = text.find("    var copy").unwrap();
    assert_eq!(fixture.snapshot.inlay_hints("main.cat", line..line + 20).unwrap().len(), 1);
    for hint in fixture.snapshot.inlay_hints("main.cat", 0..usize::MAX).unwrap().iter().rev() {
        text.insert_str(hint.offset, &format!("«{}»", hint.label));
    }
    expect![[r#"
        const geo = import("shapes.cat")
        const Limit«: i32» = 8
        fn fail(x: i32) i32!«error { OutOfMemory, Positive }» { if x > 0 { return error.Positive }; _ = try heap().alloc(1, 1); return x }
        fn main() void {
            const square = geo.Square{ .side = 1 }
            const shape: *const dyn geo.Shape = &square«as *const dyn geo.Shape»
            const named: ?*const dyn geo.Named = shape«as ?*const dyn geo.Named»
            var copy«: geo.Square» = square.clone()
            const outcome«: i32!error { OutOfMemory, Positive }» = fail(1)
            for i«: i32» in 0..Limit { _ = outcome catch |e«: error { OutOfMemory, Positive }»| 0 }
            if const it«: *const dyn geo.Named» = named { const T = i32 }
        }
    "#]].assert_eq(&text);
}

#[test]
fn every_word_is_highlighted() {
    let text = "
/// Docs.
const Token = enum { end }
var count: usize = 0 // note
fn f(comptime T: geo.Shape, s: *const dyn geo.Named, { side }: geo.Square) void! {
    var t: Token = .end
    print(s.name(), side + 1.5 as i32, 'c', heap(), lost.field)
    return error.Eof
}";
    let fixture = Fixture::with_shapes(text);
    let mut text = fixture.text("main.cat");
    assert_eq!(fixture.snapshot.highlights("main.cat", 7..11).unwrap().len(), 2);
    for it in fixture.snapshot.highlights("main.cat", 0..usize::MAX).unwrap().iter().rev() {
        let flags =
            [it.is_declaration, it.is_readonly, it.is_documentation, it.is_built_in, it.is_dynamic];
        let names = flags
            .into_iter()
            .zip([" new", " readonly", " docs", " built-in", " dynamic"])
            .filter(|it| it.0);
        text.insert_str(
            it.bytes.end,
            &format!("«{:?}{}»", it.kind, names.map(|it| it.1).collect::<String>()),
        );
    }
    expect![[r#"
        const«Keyword» geo«Module new» =«Operator» import«Keyword»("shapes.cat"«String»)
        /// Docs.«Comment docs»
        const«Keyword» Token«Enum new» =«Operator» enum«Keyword» { end«Variant new» }
        var«Keyword» count«Global new»: usize«Type built-in» =«Operator» 0«Number» // note«Comment»
        fn«Keyword» f«Function new»(comptime«Keyword» T«ComptimeParameter new»: geo«Module».Shape«Contract», s«Parameter new readonly»: *«Operator»const«Keyword» dyn«Keyword» geo«Module».Named«Contract», { side«Parameter new readonly» }: geo«Module».Square«Struct») void«Type built-in»!«Operator» {
            var«Keyword» t«Local new»: Token«Enum» =«Operator» .end«Variant»
            print«Function built-in»(s«Parameter readonly».name«Method dynamic»(), side«Parameter readonly» +«Operator» 1.5«Number» as«Keyword» i32«Type built-in», 'c'«String», heap«Function built-in»(), lost.field«Field»)
            return«Keyword» error«Keyword».Eof«Error»
        }
    "#]].assert_eq(&text);
}
