//! Programs: their text, their JSON, and each of their rules broken on its own.

use std::sync::Arc;

use catalyst_ir::{
    Visibility::{Private, Public},
    *,
};
use expect_test::expect;

const LEDGER_TYPES: [LedgerType; 5] = [
    LedgerType::Address,
    LedgerType::Field,
    LedgerType::Identifier,
    LedgerType::DynRecord,
    LedgerType::Future,
];
const ADDRESS: u32 = 0;
const FIELD: u32 = 1;
const NAME: u32 = 2;
const ERASED: u32 = 3;
const FUTURE: u32 = 4;
const COIN: u32 = 5;
const FLAG: u32 = 6;
const NOTHING: u32 = 7;

fn coin() -> Type {
    let owner = Field { name: "owner".into(), ty: Type::ledger(LedgerType::Address), offset: 0 };
    Type::new("Coin", 32, 8, TypeKind::Struct(vec![owner]))
}

fn operation(destination: u32, operation: LedgerOp, operands: &[u32]) -> Instruction {
    let operands = operands.iter().map(|local| Operand::Local(LocalId(*local))).collect();
    let statement =
        Statement::Assign(LocalId(destination), Rvalue::Ledger(Box::new(operation), operands));
    Instruction { statement, position: Position::default() }
}

fn dynamic_call(parameters: Vec<Visibility>) -> LedgerOp {
    LedgerOp::DynamicCall {
        function: "send".into(),
        interface: CallInterface { parameters, results: vec![Public] },
    }
}

fn module(instructions: Vec<Instruction>) -> Module {
    let types =
        LEDGER_TYPES.map(Type::ledger).into_iter().chain([coin(), Type::bool(), Type::void()]);
    let locals = types.map(|ty| Local { ty, name: None }).collect();
    let terminator = Terminator::Return(Operand::Constant(Constant::Void));
    let blocks = vec![Block { instructions, terminator, position: Position::default() }];
    let signature =
        Signature { parameters: vec![Type::ledger(LedgerType::Address)], result: Type::void() };
    let mut module = Module::new(Target::Bits64);
    module.functions.push(Arc::new(Function::new(
        "f".into(),
        "f".into(),
        signature,
        locals,
        blocks,
    )));
    module.origins.insert("f".into(), Origin { file: "main.cat".into(), line: 1 });
    let interface = CallInterface { parameters: vec![Public], results: Vec::new() };
    module.programs.push(Program {
        name: "gold".into(),
        records: vec![Record { name: "Coin".into(), ty: coin(), visibilities: vec![Private] }],
        mappings: vec![Mapping {
            name: "seen".into(),
            key: Type::ledger(LedgerType::Address),
            value: Type::bool(),
        }],
        entry_points: vec![EntryPoint { name: "touch".into(), function: "f".into(), interface }],
    });
    module
}

fn every_operation() -> Module {
    let state = |access| LedgerOp::State(access, "seen".into());
    module(vec![
        operation(NAME, LedgerOp::Literal("gold".into()), &[]),
        operation(ADDRESS, LedgerOp::Caller, &[]),
        operation(ADDRESS, LedgerOp::Signer, &[]),
        operation(ERASED, LedgerOp::EraseRecord, &[COIN]),
        operation(FIELD, LedgerOp::RecordField("serial".into()), &[ERASED]),
        operation(
            NOTHING,
            LedgerOp::Call { program: "gold".into(), function: "touch".into() },
            &[ADDRESS],
        ),
        operation(FUTURE, dynamic_call(vec![Private]), &[NAME, FIELD, ERASED]),
        operation(FUTURE, LedgerOp::Defer("f".into()), &[ADDRESS]),
        operation(NOTHING, LedgerOp::Run, &[FUTURE]),
        operation(FLAG, state(StateAccess::Get), &[ADDRESS]),
        operation(FLAG, state(StateAccess::GetOrUse), &[ADDRESS, FLAG]),
        operation(NOTHING, state(StateAccess::Set), &[ADDRESS, FLAG]),
        operation(NOTHING, state(StateAccess::Remove), &[ADDRESS]),
        operation(
            FLAG,
            LedgerOp::ForeignState(StateAccess::Contains, "seen".into()),
            &[NAME, NAME, ADDRESS],
        ),
    ])
}

#[track_caller]
fn rejects(module: &Module, expected: &str) {
    assert_eq!(module.verify().unwrap_err().problem(), expected);
}

#[test]
fn programs_come_back_from_json() {
    let module = every_operation();
    assert_eq!(Module::from_json(&module.to_json()), Ok(module));
    assert!(!Module::new(Target::Bits64).to_json().contains("programs"));
}

#[test]
fn text() {
    expect![[r#"
        target 64-bit

        type Coin (size 32, align 8) = struct {
            +0   owner: address
        }

        program gold {
            record Coin = Coin [private]
            mapping seen: address => bool
            entry touch[public] -> [] = @f
        }

        // main.cat:1
        fn @f(_0: address) -> void {
            let _1: field
            let _2: identifier
            let _3: dyn record
            let _4: future
            let _5: Coin
            let _6: bool
            let _7: void
          bb0:
            _2 = literal "gold"()                                    // 1:0
            _0 = caller()
            _0 = signer()
            _3 = erase_record(_5)
            _1 = record_field serial(_3)
            _7 = call program gold.touch(_0)
            _4 = call program _.send[private] -> [public] (_2, _1, _3)
            _4 = defer @f(_0)
            _7 = run(_4)
            _6 = state seen.get(_0)
            _6 = state seen.get_or_use(_0, _6)
            _7 = state seen.set(_0, _6)
            _7 = state seen.remove(_0)
            _6 = state _.seen.contains(_2, _2, _0)
            return void
        }
    "#]]
    .assert_eq(&every_operation().to_string());
}

#[test]
fn declarations() {
    let broken = |change: fn(&mut Vec<Program>), expected| {
        let mut module = module(Vec::new());
        change(&mut module.programs);
        rejects(&module, expected);
    };
    broken(|programs| programs.push(programs[0].clone()), "two programs are named `gold`");
    broken(|it| it[0].records.extend_from_within(..), "`Coin` stands for two records");
    broken(|it| it[0].mappings.extend_from_within(..), "two mappings are named `seen`");
    broken(|it| it[0].records[0].ty = Type::bool(), "the record `Coin` is no struct");
    broken(|it| it[0].records[0].visibilities.clear(), "the number of visibilities is 0, not 1");
    broken(|it| it[0].entry_points[0].function = "g".into(), "there is no function `g`");
    broken(|it| it[0].entry_points[0].interface.results.push(Public), "a `void` is not 1 results");
}

#[test]
fn operations() {
    let broken = |destination, kind, operands: &[u32], expected| {
        rejects(&module(vec![operation(destination, kind, operands)]), expected);
    };
    let call =
        |function: &str| LedgerOp::Call { program: "gold".into(), function: function.into() };
    let foreign = |access| LedgerOp::ForeignState(access, "seen".into());
    broken(FLAG, LedgerOp::Literal("1".into()), &[], "there is no literal of `bool`");
    broken(FIELD, LedgerOp::Caller, &[], "expected `field`, found `address`");
    broken(ERASED, LedgerOp::EraseRecord, &[FLAG], "`bool` is no record");
    broken(FLAG, LedgerOp::RecordField("x".into()), &[COIN], "expected `dyn record`, found `Coin`");
    broken(NOTHING, call("burn"), &[], "`gold` has no entry point `burn`");
    broken(NOTHING, call("touch"), &[FLAG], "expected `address`, found `bool`");
    broken(
        FLAG,
        dynamic_call(vec![Private]),
        &[NAME, NAME, COIN],
        "a dynamic call cannot pass the static record `Coin`",
    );
    broken(
        FLAG,
        dynamic_call(vec![]),
        &[NAME, NAME, FLAG],
        "the number of visibilities of parameters is 0, not 1",
    );
    broken(FUTURE, LedgerOp::Defer("f".into()), &[], "the number of operands is 0, not 1");
    broken(NOTHING, LedgerOp::Run, &[FLAG], "expected `future`, found `bool`");
    broken(
        NOTHING,
        foreign(StateAccess::Remove),
        &[NAME, NAME, FLAG],
        "another program's state is read-only",
    );
    broken(
        FLAG,
        foreign(StateAccess::GetOrUse),
        &[NAME, NAME, FLAG, FIELD],
        "expected `bool`, found `field`",
    );
    let no_target = "a program and a network must come first, each an `identifier` or a `field`";
    broken(FLAG, foreign(StateAccess::Get), &[NAME, FLAG], no_target);
}
