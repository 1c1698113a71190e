//! What holds of the items of any text.

use catalyst_hir::{
    Db, Expr, ExprStore, File, Item, ItemKind, Nesting, Part, PrefixOp, inner_items, item_tree,
    library_file, library_paths, nested_item,
};

use crate::{
    database,
    shapes::{BODIES, DECLARATIONS, FACTORIES, NESTED},
};

/// The number of an item's generic parameters, as the type checker lays them out.
fn generic_count(db: &dyn Db, item: Item<'_>) -> usize {
    let own = |item: Item<'_>| {
        let header = item.header(db);
        let is_impl_pointer = |ty| match header.code.exprs[ty] {
            Expr::PointerType { pointee, .. } => {
                matches!(header.code.exprs[pointee], Expr::Prefix(PrefixOp::Impl, _))
            }
            _ => false,
        };
        let generics =
            header.parameters.iter().filter(|it| it.is_comptime || is_impl_pointer(it.ty));
        generics.count() + usize::from(item.kind(db) == ItemKind::Contract)
    };
    std::iter::successors(Some(item), |item| item.parent(db)).map(own).sum()
}

fn check_code(db: &dyn Db, item: Item<'_>, part: Part, code: &ExprStore) {
    let ranges = item.source_map(db).ranges(part);
    assert_eq!(ranges.len(), code.exprs.len());
    assert!(ranges.iter().all(|range| range.end() <= item.source_map(db).length));
    for (_, expr) in code.exprs.iter() {
        match *expr {
            Expr::Local(binding) => {
                assert!((binding.into_raw().into_u32() as usize) < code.bindings.len())
            }
            Expr::Generic(index) => assert!((index as usize) < generic_count(db, item)),
            Expr::Nested(index) => {
                let nested = nested_item(db, item, index).unwrap();
                assert_eq!(nested.header(db).nesting, Nesting::Indexed(index));
                // Its generic arguments are those of an item around this one.
                let mut around = std::iter::successors(Some(item), |item| item.parent(db));
                assert!(around.any(|ancestor| Some(ancestor) == nested.parent(db)));
            }
            _ => {}
        }
    }
}

/// Checks every item of a file, and counts them.
fn check(db: &dyn Db, file: File) -> usize {
    let tree = item_tree(db, file);
    let listed =
        tree.top_level.iter().flat_map(|item| [item].into_iter().chain(inner_items(db, *item)));
    assert!(listed.copied().eq(tree.items()));
    for item in tree.items() {
        let header = item.header(db);
        check_code(db, item, Part::Header, &header.code);
        item.body(db).inspect(|body| check_code(db, item, Part::Body, &body.code));
        for (parameter, index) in header.parameters.iter().zip(0..) {
            let default = parameter.default.map(|default| nested_item(db, item, default).unwrap());
            assert!(default.is_none_or(|it| it.header(db).nesting == Nesting::Default(index)
                && it.parent(db) == Some(item)));
        }
    }
    tree.items().count()
}

fn check_text(text: &str) -> usize {
    let (db, file) = database(text);
    let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(&db, file)));
    result.unwrap_or_else(|_| panic!("in this text:\n{text}"))
}

#[test]
fn the_library_lowers_without_errors() {
    let (db, _) = database("");
    for path in library_paths() {
        let file = library_file(&db, path).unwrap();
        check(&db, file);
        let tree = item_tree(&db, file);
        assert!(
            !tree.has_syntax_errors && tree.duplicates.is_empty() && tree.has_preview,
            "{path}"
        );
    }
}

#[test]
fn any_text_lowers() {
    let samples = [FACTORIES, NESTED, DECLARATIONS, BODIES].map(|text| {
        text.split_inclusive(|character: char| !character.is_alphanumeric()).collect::<Vec<_>>()
    });
    let pool = samples.concat();
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..2000 {
        let mut pieces = samples[round % samples.len()].clone();
        for _ in 0..random.usize(..8) {
            let index = random.usize(..pieces.len());
            match random.u8(..3) {
                0 => _ = pieces.remove(index),
                1 => pieces[index] = pool[random.usize(..pool.len())],
                _ => pieces.insert(index, pool[random.usize(..pool.len())]),
            }
        }
        check_text(&pieces.concat());
    }
}

#[test]
fn a_long_chain_of_constants_is_hoisted_once() {
    let chain: String =
        (1..5000).map(|index| format!("const a{index} = a{0} + a{0}\n", index - 1)).collect();
    assert_eq!(
        check_text(&format!(
            "fn f() {{ const a0 = 1\n{chain} const S = struct {{ x: [a4999]u8 }} }}"
        )),
        5002
    );
}

#[test]
fn a_definition_in_a_hoisted_constant_is_lowered_once() {
    let levels = 60;
    let opening = "const a = F(struct { fn f() { ".repeat(levels);
    let closing = " } }); const S = struct { x: a }".repeat(levels);
    assert_eq!(check_text(&format!("fn f() {{ {opening}{closing} }}")), 1 + 4 * levels);
}

#[test]
fn the_deepest_nesting_fits_a_small_stack() {
    let items = format!("const x = {}1{}", "struct { fn f() => ".repeat(255), " }".repeat(255));
    let operators = "a orelse a or a and a == a < a..a | a ^ a & a << a + a * a as f(";
    let chains = format!("impl f({}a{}) as C {{}}", operators.repeat(255), ")".repeat(255));
    let thread = std::thread::Builder::new()
        .stack_size(600 << 10)
        .spawn(move || [items, chains].map(|text| check_text(&text)));
    assert_eq!(thread.unwrap().join().unwrap(), [510, 1]);
}
