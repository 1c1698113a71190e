//! A valid module that uses every construct, and the shorthand to write more.

use std::sync::Arc;

use catalyst_ir::*;

// The locals of the sample's first function.
pub(crate) const INT: LocalId = LocalId(0);
pub(crate) const FLAG: LocalId = LocalId(1);
pub(crate) const WORD: LocalId = LocalId(2);
pub(crate) const POINTER: LocalId = LocalId(3);
pub(crate) const FLOAT: LocalId = LocalId(4);
pub(crate) const ERROR: LocalId = LocalId(5);
pub(crate) const POINT: LocalId = LocalId(6);
pub(crate) const ARRAY: LocalId = LocalId(7);
pub(crate) const TOKEN: LocalId = LocalId(8);
pub(crate) const TAG: LocalId = LocalId(9);
pub(crate) const SHAPE: LocalId = LocalId(10);
pub(crate) const NAMED: LocalId = LocalId(11);
pub(crate) const VOID: LocalId = LocalId(12);

pub(crate) fn signed(bits: u8) -> IntType {
    IntType { bits, signed: true }
}

pub(crate) fn unsigned(bits: u8) -> IntType {
    IntType { bits, signed: false }
}

pub(crate) fn i32_type() -> Type {
    Type::int(signed(32))
}

pub(crate) fn pointer_type() -> Type {
    Type::pointer(Target::Bits64)
}

pub(crate) fn fields(fields: &[(&str, Type, u64)]) -> TypeKind {
    let field = |(name, ty, offset): &(&str, Type, u64)| Field {
        name: name.to_string(),
        ty: ty.clone(),
        offset: *offset,
    };
    TypeKind::Struct(fields.iter().map(field).collect())
}

pub(crate) fn variants(tag: IntType, variants: &[(&str, Type, u64)]) -> TypeKind {
    let variants = variants.iter().map(|(name, ty, offset)| Variant {
        name: name.to_string(),
        payload: ty.clone(),
        offset: *offset,
    });
    TypeKind::Union { tag, variants: variants.collect() }
}

pub(crate) fn point_type() -> Type {
    Type::new("Point", 8, 4, fields(&[("x", i32_type(), 0), ("y", i32_type(), 4)]))
}

pub(crate) fn array_type() -> Type {
    Type::new("[2]Point", 16, 4, TypeKind::Array { element: point_type(), length: 2 })
}

pub(crate) fn token_type() -> Type {
    Type::new(
        "Token",
        8,
        4,
        variants(unsigned(8), &[("end", Type::void(), 0), ("number", i32_type(), 4)]),
    )
}

pub(crate) fn dyn_type(shapes: &[&str]) -> Type {
    let size = 8 + 8 * shapes.len() as u64;
    Type::new(format!("*dyn {}", shapes.join(" & ")), size, 8, TypeKind::Dyn(symbols(shapes)))
}

pub(crate) fn symbols(names: &[&str]) -> Vec<Symbol> {
    names.iter().map(|name| Symbol::from(*name)).collect()
}

pub(crate) fn local(id: LocalId) -> Operand {
    Operand::Local(id)
}

pub(crate) fn int(value: i32) -> Constant {
    Constant::int(signed(32), value as u128)
}

pub(crate) fn place(base: LocalId, path: &[Projection]) -> Place {
    Place { base: PlaceBase::Local(base), path: path.to_vec() }
}

pub(crate) fn upcast(component: u32, base_word: Option<u32>) -> Rvalue {
    Rvalue::Upcast { object: SHAPE, components: vec![ComponentSource { component, base_word }] }
}

pub(crate) fn global(symbol: &str, ty: Type, initializer: Initializer) -> Global {
    Global { symbol: symbol.into(), ty, mutable: symbol == "points", initializer }
}

fn block(statements: Vec<Statement>, terminator: Terminator) -> Block {
    let instructions = (0..).zip(statements).map(|(index, statement)| Instruction {
        statement,
        position: Position { line: 1 + index / 4, column: 5 },
    });
    Block {
        instructions: instructions.collect(),
        terminator,
        position: Position { line: 20, column: 1 },
    }
}

fn signature(parameters: &[Type]) -> Signature {
    Signature { parameters: parameters.to_vec(), result: i32_type() }
}

pub(crate) fn add_function(module: &mut Module, symbol: &str, parameters: &[Type]) {
    let locals = parameters.iter().map(|ty| Local { ty: ty.clone(), name: None }).collect();
    let blocks = vec![block(vec![], Terminator::Return(Operand::Constant(int(0))))];
    let name = symbol.rsplit('.').next().unwrap().to_owned();
    module.functions.push(Arc::new(Function::new(
        symbol.into(),
        name,
        signature(parameters),
        locals,
        blocks,
    )));
    module.origins.insert(symbol.into(), Origin { file: "shapes.cat".into(), line: 10 });
}

pub(crate) fn first_function(module: &mut Module) -> &mut Function {
    Arc::make_mut(&mut module.functions[0])
}

pub(crate) fn sample() -> Module {
    let mut module = Module::new(Target::Bits64);
    module.entry = Some("main".into());
    module.roots = symbols(&["main"]);
    module.errors = vec!["Eof".into(), "Unexpected".into()];
    module.externs.push(Extern {
        symbol: "c.abs".into(),
        name: "abs".into(),
        signature: signature(&[i32_type()]),
    });
    add_function(&mut module, "everything", &[i32_type()]);
    add_function(&mut module, "main", &[]);
    add_function(&mut module, "Point.id", &[pointer_type()]);
    add_function(&mut module, "Point.scale", &[pointer_type(), i32_type()]);
    add_vtables(&mut module);
    add_globals(&mut module);

    let function = first_function(&mut module);
    function.locals[0].name = Some("count".into());
    let types = [
        Type::bool(),
        Type::int(unsigned(64)),
        pointer_type(),
        Type::float(FloatType::F64),
        Type::error(),
        point_type(),
        array_type(),
        token_type(),
        Type::int(unsigned(8)),
        dyn_type(&["Shape"]),
        dyn_type(&["Named"]),
        Type::void(),
    ];
    function.locals.extend(types.map(|ty| Local { ty, name: None }));
    let cases = vec![(Constant::Error("Eof".into()), BlockId(2))];
    function.blocks = vec![
        block(
            statements(),
            Terminator::Branch { condition: local(FLAG), then: BlockId(1), otherwise: BlockId(2) },
        ),
        block(vec![], Terminator::Switch { value: local(ERROR), cases, otherwise: BlockId(3) }),
        block(vec![], Terminator::Return(local(INT))),
        block(
            vec![],
            Terminator::Trap {
                reason: Trap::Panic,
                message: Some(Box::new([local(POINTER), local(WORD)])),
            },
        ),
        block(vec![], Terminator::Trap { reason: Trap::Unreachable, message: None }),
        block(vec![], Terminator::Goto(BlockId(0))),
    ];
    module
}

fn add_vtables(module: &mut Module) {
    let slots = [
        ("Named.id", "Point.id", SlotFiller::Default, signature(&[pointer_type()])),
        (
            "Shape.scale",
            "Point.scale",
            SlotFiller::Implementation,
            signature(&[pointer_type(), i32_type()]),
        ),
    ];
    for (contract, slots, bases) in
        [("Named", &slots[..1], &[][..]), ("Shape", &slots[..], &["Named"][..])]
    {
        let shapes = slots
            .iter()
            .map(|slot| SlotShape { operation: slot.0.into(), signature: slot.3.clone() });
        module.shapes.push(Arc::new(VTableShape {
            symbol: contract.into(),
            contract: contract.into(),
            slots: shapes.collect(),
            bases: symbols(bases),
        }));
        let base = |name: &&str| VTableBase {
            contract: name.to_string(),
            vtable: format!("Point:{name}").into(),
        };
        module.vtables.push(Arc::new(VTable {
            symbol: format!("Point:{contract}").into(),
            shape: contract.into(),
            contract: contract.into(),
            implementer: "Point".into(),
            slots: slots
                .iter()
                .map(|slot| Slot {
                    operation: slot.0.into(),
                    function: slot.1.into(),
                    filler: slot.2,
                })
                .collect(),
            bases: bases.iter().map(base).collect(),
        }));
    }
}

fn add_globals(module: &mut Module) {
    let point = Initializer::Aggregate(vec![Initializer::Scalar(int(-1)), Initializer::Undefined]);
    let erased = Initializer::Erased {
        data: Constant::Global("points".into(), 8),
        vtables: symbols(&["Point:Named"]),
    };
    module.globals = vec![
        global("points", array_type(), Initializer::Repeat(Box::new(point))),
        global("token", token_type(), Initializer::Variant(1, Box::new(Initializer::Zero))),
        global("named", dyn_type(&["Named"]), erased),
    ];
}

fn statements() -> Vec<Statement> {
    use Statement::Assign;
    let constant = |to, value| Assign(to, Rvalue::Use(Operand::Constant(value)));
    let path = vec![Projection::Index(WORD), Projection::Field(1)];
    let through_pointer = Place { base: PlaceBase::Deref(POINTER, array_type()), path };
    let extremes = [
        Constant::int(signed(128), 1 << 127),
        Constant::int(unsigned(128), u128::MAX),
        Constant::F32(0x7fc0_0001),
        Constant::F64((-0.0f64).to_bits()),
    ];
    vec![
        constant(VOID, Constant::Void),
        constant(FLAG, Constant::Bool(true)),
        constant(POINTER, Constant::Null),
        constant(POINTER, Constant::Function("c.abs".into())),
        constant(POINTER, Constant::Global("points".into(), 16)),
        constant(POINTER, Constant::Bytes("é\n".as_bytes().into())),
        constant(POINTER, Constant::Bytes([0xff, 0].into())),
        Assign(POINT, Rvalue::Undefined),
        Assign(SHAPE, Rvalue::Zero),
        Assign(INT, Rvalue::Load(place(TOKEN, &[Projection::Payload(1)]))),
        Assign(POINTER, Rvalue::AddressOf(place(ARRAY, &[]))),
        Assign(
            POINTER,
            Rvalue::Offset { pointer: local(POINTER), index: local(WORD), element: point_type() },
        ),
        Assign(INT, Rvalue::Unary(UnaryOp::Negate, local(INT))),
        Assign(INT, Rvalue::Binary(BinaryOp::ShiftLeft, local(INT), local(TAG))),
        Assign(FLAG, Rvalue::Binary(BinaryOp::NotEqual, local(POINTER), local(POINTER))),
        Assign(FLOAT, Rvalue::Cast(local(INT))),
        Assign(WORD, Rvalue::Cast(local(POINTER))),
        Assign(FLAG, Rvalue::Cast(local(FLAG))),
        Assign(POINT, Rvalue::Aggregate(vec![local(INT), Operand::Constant(int(2))])),
        Assign(ARRAY, Rvalue::Repeat(local(POINT))),
        Assign(TOKEN, Rvalue::Variant(1, local(INT))),
        Assign(TAG, Rvalue::Tag(place(TOKEN, &[]))),
        Assign(SHAPE, Rvalue::Erase { data: local(POINTER), vtables: symbols(&["Point:Shape"]) }),
        Assign(NAMED, upcast(0, Some(2))),
        Assign(SHAPE, upcast(0, None)),
        Assign(POINTER, Rvalue::Data(NAMED)),
        Assign(INT, Rvalue::Call(Callee::Direct("c.abs".into()), vec![local(INT)])),
        Assign(VOID, Rvalue::Call(Callee::Pointer(POINTER), vec![local(POINT)])),
        Assign(
            INT,
            Rvalue::Call(
                Callee::Dynamic { object: SHAPE, component: 0, slot: 1 },
                vec![local(INT)],
            ),
        ),
        Assign(POINTER, Rvalue::Allocate { size: local(WORD), align: local(WORD) }),
        Statement::Store(through_pointer, local(INT)),
        Statement::Assert(local(FLAG), Trap::OutOfRange),
        Statement::Print(extremes.map(|value| Printed::Value(Operand::Constant(value))).into()),
        Statement::Print(vec![Printed::Bytes(local(POINTER), local(WORD))]),
        Statement::ReportError(local(ERROR)),
        Statement::Free(Box::new([local(POINTER), local(WORD), local(WORD)])),
    ]
}

/// Checks that the sample, once edited, fails to verify with a message that ends in `expected`.
#[track_caller]
pub(crate) fn rejects(edit: impl FnOnce(&mut Module), expected: &str) {
    let mut module = sample();
    edit(&mut module);
    let message = module.verify().expect_err(expected).to_string();
    assert!(message.ends_with(expected), "{message}");
    // People print a module in order to see why it is invalid, so that must work too.
    assert_ne!((module.to_string(), module.to_json()), (sample().to_string(), sample().to_json()));
}
