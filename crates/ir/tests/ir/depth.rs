//! Deep and shared types, on the small stack of a test thread.

use catalyst_ir::*;

use crate::sample::*;

#[test]
fn a_deep_global_is_verified_printed_stored_cloned_and_dropped() {
    let deep = |innermost| {
        let mut ty = i32_type();
        let mut initializer = Initializer::Scalar(int(innermost));
        for level in 0..50_000 {
            ty = Type::new(format!("T{level}"), 4, 4, fields(&[("inner", ty, 0)]));
            initializer = Initializer::Aggregate(vec![initializer]);
        }
        let mut module = Module::new(Target::Bits64);
        module.globals.push(global("deep", ty, initializer));
        module
    };
    let module = deep(1);
    assert!(module.to_string().contains("{{1_i32}}"));
    assert!(Module::from_json(&module.to_json()) == Ok(module.clone()));
    assert!(module != deep(2));
}

#[test]
fn shared_parts_are_visited_once() {
    let mut ty = Type::void();
    for level in 0..200 {
        ty = Type::new(
            format!("T{level}"),
            0,
            1,
            fields(&[("left", ty.clone(), 0), ("right", ty, 0)]),
        );
    }
    let mut module = Module::new(Target::Bits64);
    module.globals.push(global("wide", ty, Initializer::Zero));
    assert_eq!(module.types().len(), 201);
    assert_eq!(Module::from_json(&module.to_json()), Ok(module));
}
