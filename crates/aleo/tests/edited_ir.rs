//! What the checker never lets through, but stored IR may hold.

use std::sync::Arc;

use catalyst_aleo::{RefusalKind, check, compile};
use catalyst_ir::{Instruction, LedgerOp, Module, Rvalue, Statement};

const SOURCE: &str = r#"const Token = interface { fn burn(coin: dyn record) Final }
const p = program {
    pub fn f(coin: dyn record) Final {
        const effect = Token@("gold").burn(coin)
        return final { effect.run() }
    }
}
const q = program { pub fn g() void {} }"#;

/// The module, with what `edit` gives in place of each ledger operation that `is_edited`.
fn edited(is_edited: fn(&LedgerOp) -> bool, edit: fn(Instruction) -> Vec<Instruction>) -> Module {
    let mut compiler = catalyst::Compiler::new();
    compiler.set_file("main.cat", SOURCE);
    let mut module = compiler.snapshot().monomorphize("main.cat").unwrap().module;
    for block in
        module.functions.iter_mut().flat_map(|function| &mut Arc::make_mut(function).blocks)
    {
        let instructions =
            block.instructions.drain(..).flat_map(|instruction| match &instruction.statement {
                Statement::Assign(_, Rvalue::Ledger(operation, _)) if is_edited(operation) => {
                    edit(instruction)
                }
                _ => vec![instruction],
            });
        block.instructions = instructions.collect();
    }
    module.verify().unwrap();
    module
}

/// The kind of the only refusal, and the lines of its trace.
fn refusal(module: &Module) -> (RefusalKind, Vec<u32>) {
    let [refusal] = &check(module)[..] else { panic!("{:?}", check(module)) };
    assert_eq!((&*refusal.program, refusal.member.as_deref()), ("p", Some("f")));
    (
        refusal.kind,
        refusal.trace.iter().map(|(function, at)| module.origins[function].line_of(*at)).collect(),
    )
}

fn twice(instruction: Instruction) -> Vec<Instruction> {
    vec![instruction.clone(), instruction]
}

#[test]
fn a_future_that_is_returned_as_it_came_is_wrapped() {
    let unwrapped = edited(
        |operation| matches!(operation, LedgerOp::Defer(_)),
        |mut instruction| {
            let Statement::Assign(_, value) = &mut instruction.statement else { unreachable!() };
            let Rvalue::Ledger(_, captures) = value else { unreachable!() };
            *value = Rvalue::Use(captures.remove(0));
            vec![instruction]
        },
    );
    assert_eq!(compile(&unwrapped).unwrap(), compile(&edited(|_| false, twice)).unwrap());
}

#[test]
fn a_future_runs_exactly_once() {
    assert_eq!(
        refusal(&edited(|it| *it == LedgerOp::Run, |_| Vec::new())),
        (RefusalKind::UnusedFinal, vec![4])
    );
    assert_eq!(
        refusal(&edited(|it| *it == LedgerOp::Run, twice)),
        (RefusalKind::UnusedFinal, vec![5, 5])
    );
}

#[test]
fn a_record_is_spent_once() {
    let module = edited(|operation| matches!(operation, LedgerOp::DynamicCall { .. }), twice);
    assert_eq!(refusal(&module), (RefusalKind::RecordReused, vec![4]));
}

#[test]
fn final_code_calls_no_program() {
    let module = edited(
        |operation| *operation == LedgerOp::Run,
        |mut instruction| {
            let Statement::Assign(_, value) = &mut instruction.statement else { unreachable!() };
            *value = Rvalue::Ledger(
                Box::new(LedgerOp::Call { program: "q".into(), function: "g".into() }),
                Vec::new(),
            );
            vec![instruction]
        },
    );
    assert_eq!(refusal(&module), (RefusalKind::CallPosition, vec![5, 5]));
}

#[test]
fn literals_are_checked() {
    let module = edited(
        |operation| *operation == LedgerOp::Literal("gold".into()),
        |mut instruction| {
            let Statement::Assign(_, Rvalue::Ledger(operation, _)) = &mut instruction.statement
            else {
                unreachable!()
            };
            **operation = LedgerOp::Literal("gold' 'aleo".into());
            vec![instruction]
        },
    );
    assert_eq!(refusal(&module), (RefusalKind::LimitExceeded, vec![4]));
}
