//! A small builder for IR. Each statement and terminator of a function gets a line of its own.

use std::sync::Arc;

use catalyst_ir::*;

pub(crate) const TARGETS: [Target; 2] = [Target::Bits64, Target::Bits32];

pub(crate) const I32: IntType = IntType { bits: 32, signed: true };
pub(crate) const I64: IntType = IntType { bits: 64, signed: true };
pub(crate) const U8: IntType = IntType { bits: 8, signed: false };

pub(crate) fn int(int: IntType, value: i128) -> Operand {
    Operand::Constant(Constant::int(int, value.cast_unsigned()))
}

pub(crate) fn constant(constant: Constant) -> Operand {
    Operand::Constant(constant)
}

pub(crate) fn string(text: &str) -> Operand {
    constant(Constant::Bytes(text.as_bytes().into()))
}

pub(crate) fn id(operand: &Operand) -> LocalId {
    let Operand::Local(local) = operand else { panic!("{operand:?} is no local") };
    *local
}

pub(crate) fn place(local: &Operand, path: &[Projection]) -> Place {
    Place { base: PlaceBase::Local(id(local)), path: path.to_vec() }
}

pub(crate) fn pointee(pointer: &Operand, ty: &Type, path: &[Projection]) -> Place {
    Place { base: PlaceBase::Deref(id(pointer), ty.clone()), path: path.to_vec() }
}

pub(crate) fn array(element: &Type, length: u64) -> Type {
    let kind = TypeKind::Array { element: element.clone(), length };
    Type::new(format!("[{length}]{element}"), element.size() * length, element.align(), kind)
}

pub(crate) fn structure(name: &str, size: u64, fields: &[(&Type, u64)]) -> Type {
    let align = fields.iter().map(|(ty, _)| ty.align()).max().unwrap_or(1);
    let fields = fields.iter().map(|(ty, offset)| Field {
        name: format!("at{offset}"),
        ty: (*ty).clone(),
        offset: *offset,
    });
    Type::new(name, size, align, TypeKind::Struct(fields.collect()))
}

pub(crate) fn fat_pointer(target: Target, shapes: &[&str]) -> Type {
    let kind = TypeKind::Dyn(shapes.iter().map(|shape| Symbol::from(*shape)).collect());
    Type::new(
        shapes.join(" & "),
        target.word_size() * (1 + shapes.len() as u64),
        target.word_size(),
        kind,
    )
}

pub(crate) struct Builder<'m> {
    pub(crate) module: &'m mut Module,
    pub(crate) parameters: Vec<Operand>,
    locals: Vec<Local>,
    blocks: Vec<Block>,
    current: usize,
    line: u32,
}

/// Defines a function that returns what `body` does.
pub(crate) fn define(
    module: &mut Module,
    name: &str,
    parameters: &[Type],
    body: impl FnOnce(&mut Builder<'_>) -> Operand,
) {
    let mut builder =
        Builder { module, parameters: vec![], locals: vec![], blocks: vec![], current: 0, line: 0 };
    builder.block();
    builder.parameters = parameters.iter().map(|ty| builder.local(ty)).collect();
    let result = body(&mut builder);
    let signature = Signature { parameters: parameters.to_vec(), result: builder.type_of(&result) };
    builder.end(Terminator::Return(result), BlockId(0));
    let function =
        Function::new(name.into(), name.to_owned(), signature, builder.locals, builder.blocks);
    module.functions.push(Arc::new(function));
    module.origins.insert(name.into(), Origin { file: "test.cat".into(), line: 100 });
}

/// A program whose `main` runs `body`, behind the generated entry function.
pub(crate) fn program(target: Target, body: impl FnOnce(&mut Builder<'_>)) -> Module {
    let mut module = Module::new(target);
    define(&mut module, "main", &[], |b| {
        body(b);
        int(I32, 0)
    });
    define(&mut module, "<entry>", &[], |b| b.call("main", &[], &Type::int(I32)));
    module.entry = Some("<entry>".into());
    module
}

/// The exit status, standard output and standard error.
#[track_caller]
pub(crate) fn run(module: &Module) -> (i32, String, String) {
    let mut stdout = Vec::new();
    let mut stderr = Vec::new();
    let status = catalyst_interp::run(module, &mut stdout, &mut stderr).unwrap();
    (status, String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap())
}

/// Checks the output of a clean run on both targets.
#[track_caller]
pub(crate) fn prints(expected: &str, body: impl Fn(&mut Builder<'_>)) {
    for target in TARGETS {
        assert_eq!(
            run(&program(target, &body)),
            (0, expected.to_owned(), String::new()),
            "{target:?}"
        );
    }
}

/// Checks the start of a trap's text on both targets.
#[track_caller]
pub(crate) fn traps(expected: &str, body: impl Fn(&mut Builder<'_>)) {
    for target in TARGETS {
        let (status, _, stderr) = run(&program(target, &body));
        assert!(
            status == 101 && stderr.starts_with(&format!("trap: {expected}")),
            "{target:?}: {status}, {stderr}"
        );
    }
}

impl Builder<'_> {
    pub(crate) fn pointer_type(&self) -> Type {
        Type::pointer(self.module.target)
    }

    pub(crate) fn word(&self, value: u64) -> Operand {
        int(self.module.target.word(), value.into())
    }

    pub(crate) fn type_of(&self, operand: &Operand) -> Type {
        match operand {
            Operand::Local(local) => self.locals[local.0 as usize].ty.clone(),
            Operand::Constant(constant) => constant.ty(self.module.target).clone(),
        }
    }

    pub(crate) fn local(&mut self, ty: &Type) -> Operand {
        self.locals.push(Local { ty: ty.clone(), name: None });
        Operand::Local(LocalId(self.locals.len() as u32 - 1))
    }

    pub(crate) fn block(&mut self) -> BlockId {
        let terminator = Terminator::Trap { reason: Trap::Unreachable, message: None };
        self.blocks.push(Block { instructions: vec![], terminator, position: Position::default() });
        BlockId(self.blocks.len() as u32 - 1)
    }

    fn position(&mut self) -> Position {
        self.line += 1;
        Position { line: self.line, column: 5 }
    }

    /// Ends the current block and goes on in `next`.
    pub(crate) fn end(&mut self, terminator: Terminator, next: BlockId) {
        self.blocks[self.current].position = self.position();
        self.blocks[self.current].terminator = terminator;
        self.current = next.0 as usize;
    }

    pub(crate) fn push(&mut self, statement: Statement) {
        let position = self.position();
        self.blocks[self.current].instructions.push(Instruction { statement, position });
    }

    pub(crate) fn set(&mut self, local: &Operand, value: Rvalue) {
        self.push(Statement::Assign(id(local), value));
    }

    pub(crate) fn value(&mut self, ty: &Type, value: Rvalue) -> Operand {
        let local = self.local(ty);
        self.set(&local, value);
        local
    }

    pub(crate) fn copy(&mut self, value: Operand) -> Operand {
        self.value(&self.type_of(&value), Rvalue::Use(value))
    }

    pub(crate) fn binary(
        &mut self,
        operator: BinaryOp,
        left: &Operand,
        right: &Operand,
    ) -> Operand {
        let ty = if operator.is_comparison() { Type::bool() } else { self.type_of(left) };
        self.value(&ty, Rvalue::Binary(operator, left.clone(), right.clone()))
    }

    pub(crate) fn address(&mut self, place: Place) -> Operand {
        self.value(&self.pointer_type(), Rvalue::AddressOf(place))
    }

    pub(crate) fn offset(&mut self, pointer: &Operand, bytes: u64) -> Operand {
        let offset = Rvalue::Offset {
            pointer: pointer.clone(),
            index: self.word(bytes),
            element: Type::int(U8),
        };
        self.value(&self.pointer_type(), offset)
    }

    pub(crate) fn load(&mut self, pointer: &Operand, ty: &Type) -> Operand {
        self.value(ty, Rvalue::Load(pointee(pointer, ty, &[])))
    }

    pub(crate) fn store(&mut self, pointer: &Operand, value: Operand) {
        self.push(Statement::Store(pointee(pointer, &self.type_of(&value), &[]), value));
    }

    pub(crate) fn allocate(&mut self, size: u64, align: u64) -> Operand {
        self.value(
            &self.pointer_type(),
            Rvalue::Allocate { size: self.word(size), align: self.word(align) },
        )
    }

    pub(crate) fn free(&mut self, pointer: &Operand, size: u64, align: u64) {
        self.push(Statement::Free(Box::new([pointer.clone(), self.word(size), self.word(align)])));
    }

    pub(crate) fn call(&mut self, name: &str, arguments: &[Operand], result: &Type) -> Operand {
        self.value(result, Rvalue::Call(Callee::Direct(name.into()), arguments.to_vec()))
    }

    /// Declares a C function by its use, and calls it.
    pub(crate) fn call_c(&mut self, name: &str, arguments: &[Operand], result: &Type) -> Operand {
        let parameters = arguments.iter().map(|argument| self.type_of(argument)).collect();
        let symbol = format!("c{}", self.module.externs.len());
        let signature = Signature { parameters, result: result.clone() };
        self.module.externs.push(Extern {
            symbol: symbol.as_str().into(),
            name: name.to_owned(),
            signature,
        });
        self.call(&symbol, arguments, result)
    }

    pub(crate) fn print(&mut self, values: &[Operand]) {
        self.push(Statement::Print(values.iter().cloned().map(Printed::Value).collect()));
    }

    /// Defines a global and gives a local with its address.
    pub(crate) fn global(
        &mut self,
        name: &str,
        ty: &Type,
        mutable: bool,
        initializer: Initializer,
    ) -> Operand {
        self.module.globals.push(Global {
            symbol: name.into(),
            ty: ty.clone(),
            mutable,
            initializer,
        });
        self.copy(constant(Constant::Global(name.into(), 0)))
    }

    pub(crate) fn when(&mut self, condition: Operand, body: impl FnOnce(&mut Self)) {
        let then = self.block();
        let otherwise = self.block();
        self.end(Terminator::Branch { condition, then, otherwise }, then);
        body(self);
        self.end(Terminator::Goto(otherwise), otherwise);
    }

    /// Runs `body` for each word below `count`.
    pub(crate) fn repeat(&mut self, count: u64, body: impl FnOnce(&mut Self, &Operand)) {
        let index = self.copy(self.word(0));
        let head = self.block();
        let then = self.block();
        let otherwise = self.block();
        self.end(Terminator::Goto(head), head);
        let condition = self.binary(BinaryOp::Less, &index, &self.word(count));
        self.end(Terminator::Branch { condition, then, otherwise }, then);
        body(self, &index);
        self.set(&index, Rvalue::Binary(BinaryOp::Add, index.clone(), self.word(1)));
        self.end(Terminator::Goto(head), otherwise);
    }

    /// Defines a shape, and a vtable of it named `CONTRACT.vtable`, from functions that are defined
    /// already.
    pub(crate) fn vtable(&mut self, contract: &str, functions: &[&str], bases: &[&str]) {
        let shape = |name: &&str| {
            let function =
                self.module.functions.iter().find(|function| function.name == *name).unwrap();
            SlotShape { operation: name.to_string(), signature: function.signature.clone() }
        };
        let slot = |name: &&str| Slot {
            operation: name.to_string(),
            function: (*name).into(),
            filler: SlotFiller::Default,
        };
        let base = |name: &&str| VTableBase {
            contract: name.to_string(),
            vtable: format!("{name}.vtable").into(),
        };
        let slots = functions.iter().map(shape).collect();
        let base_shapes = bases.iter().map(|name| Symbol::from(*name)).collect();
        let shape = VTableShape {
            symbol: contract.into(),
            contract: contract.into(),
            slots,
            bases: base_shapes,
        };
        self.module.shapes.push(Arc::new(shape));
        self.module.vtables.push(Arc::new(VTable {
            symbol: format!("{contract}.vtable").into(),
            shape: contract.into(),
            contract: contract.into(),
            implementer: "T".into(),
            slots: functions.iter().map(slot).collect(),
            bases: bases.iter().map(base).collect(),
        }));
    }

    pub(crate) fn erase(&mut self, data: &Operand, contracts: &[&str]) -> Operand {
        let vtables =
            contracts.iter().map(|contract| format!("{contract}.vtable").into()).collect();
        self.value(
            &fat_pointer(self.module.target, contracts),
            Rvalue::Erase { data: data.clone(), vtables },
        )
    }
}
