//! From the IR to the schema.

use std::sync::Arc;

use serde::{Serialize, Serializer};

use super::{
    VERSION, programs,
    schema::{self, Text},
};
use crate::{
    Block, Callee, Constant, FloatType, Function, Global, Initializer, IntType, Module, Operand,
    Place, PlaceBase, Printed, Projection, Rvalue, Signature, Statement, Symbol, Terminator, Type,
    TypeKind, VTable, VTableShape, scalars,
};

pub(super) fn document(module: &Module) -> impl Serialize {
    schema::Document {
        version: VERSION,
        pointer_bits: module.target.word().bits,
        entry: module.entry.as_ref().map(symbol),
        roots: each(&module.roots, symbol),
        errors: each(&module.errors, |name| text(name)),
        types: module.types().into_iter().map(type_definition).collect(),
        shapes: each(&module.shapes, |it| shape(it)),
        vtables: each(&module.vtables, |it| vtable(it)),
        globals: each(&module.globals, global),
        externs: each(&module.externs, |external| schema::Extern {
            name: text(&external.name),
            symbol: symbol(&external.symbol),
            signature: signature(&external.signature),
        }),
        programs: each(&module.programs, programs::Program::from),
        functions: Functions(&module.functions),
        origins: each(&module.origins, |(function, origin)| schema::Origin {
            function: symbol(function),
            file: text(&origin.file),
            line: origin.line,
        }),
    }
}

/// Converts each function as it is written, so that a large module is never in memory twice.
struct Functions<'m>(&'m [Arc<Function>]);

impl Serialize for Functions<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(|it| function(it)))
    }
}

fn each<T, U>(items: impl IntoIterator<Item = T>, convert: impl FnMut(T) -> U) -> Vec<U> {
    items.into_iter().map(convert).collect()
}

fn text(text: &str) -> Text<'_> {
    Text::Borrowed(text)
}

fn symbol(symbol: &Symbol) -> Text<'_> {
    text(symbol.as_str())
}

fn type_name(ty: &Type) -> Text<'_> {
    symbol(ty.name())
}

fn int_name(int: IntType) -> Text<'static> {
    scalars::int(int).map_or_else(|| int.to_string().into(), type_name)
}

fn type_definition(ty: &Type) -> schema::Type<'_> {
    let member = |name, ty, offset| schema::Member { name: text(name), ty: type_name(ty), offset };
    let kind = match ty.kind() {
        TypeKind::Void => schema::TypeKind::Void,
        TypeKind::Bool => schema::TypeKind::Bool,
        TypeKind::Int(int) => schema::TypeKind::Int { bits: int.bits, signed: int.signed },
        TypeKind::Float(FloatType::F32) => schema::TypeKind::Float { bits: 32 },
        TypeKind::Float(FloatType::F64) => schema::TypeKind::Float { bits: 64 },
        TypeKind::Pointer => schema::TypeKind::Pointer,
        TypeKind::Error => schema::TypeKind::Error,
        TypeKind::Struct(fields) => schema::TypeKind::Struct {
            fields: each(fields, |field| member(&field.name, &field.ty, field.offset)),
        },
        TypeKind::Array { element, length } => schema::TypeKind::Array {
            element: type_name(element),
            length: length.to_string().into(),
        },
        TypeKind::Union { tag, variants } => schema::TypeKind::Union {
            tag: int_name(*tag),
            variants: each(variants, |variant| {
                member(&variant.name, &variant.payload, variant.offset)
            }),
        },
        TypeKind::Dyn(shapes) => schema::TypeKind::Dyn { shapes: each(shapes, symbol) },
        TypeKind::Ledger(ledger) => schema::TypeKind::Ledger(*ledger),
    };
    schema::Type { name: type_name(ty), size: ty.size(), align: ty.align(), kind }
}

fn signature(signature: &Signature) -> schema::Signature<'_> {
    schema::Signature {
        parameters: each(&signature.parameters, type_name),
        result: type_name(&signature.result),
    }
}

fn shape(shape: &VTableShape) -> schema::Shape<'_> {
    schema::Shape {
        symbol: symbol(&shape.symbol),
        contract: text(&shape.contract),
        slots: each(&shape.slots, |slot| schema::SlotShape {
            operation: text(&slot.operation),
            signature: signature(&slot.signature),
        }),
        base_shapes: each(&shape.bases, symbol),
    }
}

fn vtable(vtable: &VTable) -> schema::VTable<'_> {
    schema::VTable {
        symbol: symbol(&vtable.symbol),
        shape: symbol(&vtable.shape),
        contract: text(&vtable.contract),
        implementer: text(&vtable.implementer),
        slots: each(&vtable.slots, |slot| schema::Slot {
            operation: text(&slot.operation),
            function: symbol(&slot.function),
            filler: slot.filler,
        }),
        bases: each(&vtable.bases, |base| text(&base.contract)),
        base_vtables: each(&vtable.bases, |base| symbol(&base.vtable)),
    }
}

fn global(global: &Global) -> schema::Global<'_> {
    let initializer = each(global.initializer.preorder(), |node| match node {
        Initializer::Undefined => schema::InitializerNode::Undefined,
        Initializer::Zero => schema::InitializerNode::Zero,
        Initializer::Scalar(value) => schema::InitializerNode::Scalar(constant(value)),
        Initializer::Aggregate(parts) => schema::InitializerNode::Aggregate { parts: parts.len() },
        Initializer::Repeat(_) => schema::InitializerNode::Repeat,
        Initializer::Variant(index, _) => schema::InitializerNode::Variant { index: *index },
        Initializer::Erased { data, vtables } => {
            schema::InitializerNode::Erased { data: constant(data), vtables: each(vtables, symbol) }
        }
    });
    schema::Global {
        symbol: symbol(&global.symbol),
        ty: type_name(&global.ty),
        mutable: global.mutable,
        initializer,
    }
}

fn function(function: &Function) -> schema::Function<'_> {
    schema::Function {
        name: text(&function.name),
        symbol: symbol(&function.symbol),
        signature: signature(&function.signature),
        locals: each(&function.locals, |local| schema::Local {
            name: local.name.as_deref().map(text),
            ty: type_name(&local.ty),
        }),
        blocks: each(&function.blocks, block),
    }
}

fn block(block: &Block) -> schema::Block<'_> {
    schema::Block {
        instructions: each(&block.instructions, |instruction| schema::Instruction {
            statement: statement(&instruction.statement),
            position: (instruction.position.line, instruction.position.column),
        }),
        terminator: terminator(&block.terminator),
        position: (block.position.line, block.position.column),
    }
}

fn statement(statement: &Statement) -> schema::Statement<'_> {
    match statement {
        Statement::Assign(local, value) => {
            schema::Statement::Assign { local: local.0, value: rvalue(value) }
        }
        Statement::Store(to, value) => {
            schema::Statement::Store { place: place(to), value: operand(value) }
        }
        Statement::Assert(condition, reason) => {
            schema::Statement::Assert { condition: operand(condition), reason: *reason }
        }
        Statement::Print(items) => schema::Statement::Print(each(items, |item| match item {
            Printed::Value(value) => schema::Printed::Value(operand(value)),
            Printed::Bytes(pointer, length) => schema::Printed::Bytes(bytes(pointer, length)),
        })),
        Statement::ReportError(error) => schema::Statement::ReportError(operand(error)),
        Statement::Free(operands) => {
            let [pointer, size, align] = operands.each_ref().map(operand);
            schema::Statement::Free { pointer, size, align }
        }
    }
}

fn rvalue(value: &Rvalue) -> schema::Rvalue<'_> {
    match value {
        Rvalue::Use(value) => schema::Rvalue::Use(operand(value)),
        Rvalue::Undefined => schema::Rvalue::Undefined,
        Rvalue::Zero => schema::Rvalue::Zero,
        Rvalue::Load(from) => schema::Rvalue::Load(place(from)),
        Rvalue::AddressOf(of) => schema::Rvalue::AddressOf(place(of)),
        Rvalue::Offset { pointer, index, element } => schema::Rvalue::Offset {
            pointer: operand(pointer),
            index: operand(index),
            element: type_name(element),
        },
        Rvalue::Unary(operator, value) => {
            schema::Rvalue::Unary { operator: *operator, operand: operand(value) }
        }
        Rvalue::Binary(operator, left, right) => schema::Rvalue::Binary {
            operator: *operator,
            left: operand(left),
            right: operand(right),
        },
        Rvalue::Cast(value) => schema::Rvalue::Cast(operand(value)),
        Rvalue::Aggregate(parts) => schema::Rvalue::Aggregate(each(parts, operand)),
        Rvalue::Repeat(element) => schema::Rvalue::Repeat(operand(element)),
        Rvalue::Variant(index, payload) => {
            schema::Rvalue::Variant { index: *index, payload: operand(payload) }
        }
        Rvalue::Tag(of) => schema::Rvalue::Tag(place(of)),
        Rvalue::Erase { data, vtables } => {
            schema::Rvalue::Erase { data: operand(data), vtables: each(vtables, symbol) }
        }
        Rvalue::Upcast { object, components } => schema::Rvalue::Upcast {
            object: object.0,
            components: each(components, |source| schema::ComponentSource {
                component: source.component,
                base_word: source.base_word,
            }),
        },
        Rvalue::Data(object) => schema::Rvalue::Data { object: object.0 },
        Rvalue::Call(callee, arguments) => {
            let callee = match *callee {
                Callee::Direct(ref function) => schema::Callee::Direct(symbol(function)),
                Callee::Pointer(local) => schema::Callee::Pointer { local: local.0 },
                Callee::Dynamic { object, component, slot } => {
                    schema::Callee::Dynamic { object: object.0, component, slot }
                }
            };
            schema::Rvalue::Call { callee, arguments: each(arguments, operand) }
        }
        Rvalue::Allocate { size, align } => {
            schema::Rvalue::Allocate { size: operand(size), align: operand(align) }
        }
        Rvalue::Ledger(operation, operands) => schema::Rvalue::Ledger {
            operation: (&**operation).into(),
            operands: each(operands, operand),
        },
    }
}

fn terminator(terminator: &Terminator) -> schema::Terminator<'_> {
    match terminator {
        Terminator::Goto(block) => schema::Terminator::Goto(block.0),
        Terminator::Branch { condition, then, otherwise } => schema::Terminator::Branch {
            condition: operand(condition),
            then: then.0,
            otherwise: otherwise.0,
        },
        Terminator::Switch { value, cases, otherwise } => schema::Terminator::Switch {
            value: operand(value),
            cases: each(cases, |(value, block)| schema::Case {
                value: constant(value),
                block: block.0,
            }),
            otherwise: otherwise.0,
        },
        Terminator::Return(value) => schema::Terminator::Return(operand(value)),
        Terminator::Trap { reason, message } => schema::Terminator::Trap {
            reason: *reason,
            message: message.as_deref().map(|[pointer, length]| bytes(pointer, length)),
        },
    }
}

fn bytes<'a>(pointer: &'a Operand, length: &'a Operand) -> schema::Bytes<'a> {
    schema::Bytes { pointer: operand(pointer), length: operand(length) }
}

fn place(place: &Place) -> schema::Place<'_> {
    let (local, pointee) = match &place.base {
        PlaceBase::Local(local) => (local.0, None),
        PlaceBase::Deref(pointer, pointee) => (pointer.0, Some(type_name(pointee))),
    };
    let path = each(&place.path, |step| match *step {
        Projection::Field(index) => schema::Projection::Field(index),
        Projection::Payload(index) => schema::Projection::Payload(index),
        Projection::Index(local) => schema::Projection::Index { local: local.0 },
    });
    schema::Place { local, pointee, path }
}

fn operand(operand: &Operand) -> schema::Operand<'_> {
    match operand {
        Operand::Local(local) => schema::Operand::Local(local.0),
        Operand::Constant(value) => constant(value),
    }
}

fn constant(constant: &Constant) -> schema::Operand<'_> {
    match constant {
        Constant::Void => schema::Operand::Void,
        Constant::Bool(value) => schema::Operand::Bool(*value),
        Constant::Int(int, _) => {
            let bits = constant.int_bits().unwrap_or_default();
            let value =
                if int.signed { int.sign_extend(bits).to_string() } else { bits.to_string() };
            schema::Operand::Int { ty: int_name(*int), value }
        }
        Constant::F32(bits) => schema::Operand::F32(format!("{bits:#010x}")),
        Constant::F64(bits) => schema::Operand::F64(format!("{bits:#018x}")),
        Constant::Error(name) => schema::Operand::Error(text(name)),
        Constant::Null => schema::Operand::Null,
        Constant::Function(function) => schema::Operand::Function(symbol(function)),
        Constant::Global(global, offset) => {
            schema::Operand::Global { symbol: symbol(global), offset: *offset }
        }
        Constant::Bytes(bytes) => match str::from_utf8(bytes) {
            Ok(string) => schema::Operand::Utf8(text(string)),
            Err(_) => {
                schema::Operand::Hex(bytes.iter().map(|byte| format!("{byte:02x}")).collect())
            }
        },
    }
}
