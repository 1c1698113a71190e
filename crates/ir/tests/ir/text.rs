//! The text form, and the helpers for back ends.

use catalyst_ir::*;
use expect_test::{expect, expect_file};

use crate::sample::*;

#[test]
fn prints_every_construct() {
    expect_file!["snapshots/sample.txt"].assert_eq(&sample().to_string());
}

#[test]
fn a_function_alone_has_relative_lines() {
    expect![[r#"
        fn @Point.id(_0: ptr) -> i32 {
          bb0:
            return 0_i32                                             // +20:1
        }
    "#]]
    .assert_eq(&sample().functions[2].to_string());
}

#[test]
fn a_long_module_prints_each_function_once() {
    let mut module = Module::new(Target::Bits64);
    (0..2000).for_each(|index| add_function(&mut module, &format!("f{index}"), &[]));
    assert_eq!(module.to_string().matches("\nfn @").count(), 2000);
}

#[test]
fn helpers_give_types_and_successors() {
    let module = sample();
    let function = &module.functions[0];
    assert_eq!(*function.place_type(&place(ARRAY, &[Projection::Index(WORD)])), point_type());
    assert_eq!(*function.operand_type(&local(TOKEN), module.target), token_type());
    assert_eq!(function.operand_type(&Operand::Constant(Constant::Null), Target::Bits32).size(), 4);
    let successors =
        |block: &Block| block.terminator.successors().map(|id| id.0).collect::<Vec<_>>();
    let all: Vec<_> = function.blocks.iter().map(successors).collect();
    assert_eq!(all, [&[1, 2][..], &[2, 3], &[], &[], &[], &[0]]);
}
