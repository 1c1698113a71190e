//! From the schema to the IR. What needs more than one value to judge is left to the verifier.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::schema::{self, Text};
use crate::{
    Block, BlockId, Callee, ComponentSource, Constant, Extern, Field, FloatType, Function, Global,
    Initializer, Instruction, IntType, Local, LocalId, Module, Operand, Origin, Place, PlaceBase,
    Position, Printed, Projection, Rvalue, Signature, Slot, SlotShape, Statement, Symbol, Target,
    Terminator, Type, TypeKind, VTable, VTableBase, VTableShape, Variant, scalars,
};

type Read<T> = Result<T, String>;

pub(super) fn module(document: schema::Document<'_, Vec<schema::Function<'_>>>) -> Read<Module> {
    let mut module = Module::new(match document.pointer_bits {
        32 => Target::Bits32,
        64 => Target::Bits64,
        other => return Err(format!("`pointer_bits` is {other}, not 32 or 64")),
    });
    let mut reader = Reader::default();
    for ty in &document.types {
        within("type", &ty.name, reader.define_type(ty))?;
    }
    module.entry = document.entry.as_ref().map(symbol);
    module.roots = symbols(&document.roots);
    module.errors = document.errors.iter().map(|name| Arc::from(&**name)).collect();
    module.shapes =
        each(&document.shapes, |it| within("shape", &it.symbol, reader.shape(it).map(Arc::new)))?;
    module.vtables =
        each(&document.vtables, |it| within("vtable", &it.symbol, vtable(it).map(Arc::new)))?;
    module.globals = each(&document.globals, |it| within("global", &it.symbol, reader.global(it)))?;
    module.externs = each(&document.externs, |it| {
        let signature = within("extern", &it.symbol, reader.signature(&it.signature))?;
        Ok(Extern { symbol: symbol(&it.symbol), name: it.name.to_string(), signature })
    })?;
    module.programs = each(&document.programs, |it| {
        within("program", &it.name, it.read(|name| reader.ty(name)))
    })?;
    module.functions = each(document.functions, |it| {
        within("function", &it.symbol, reader.function(&it).map(Arc::new))
    })?;
    for schema::Origin { function, file, line } in &document.origins {
        if module
            .origins
            .insert(symbol(function), Origin { file: Arc::from(&**file), line: *line })
            .is_some()
        {
            return Err(format!("`{function}` has two origins"));
        }
    }
    Ok(module)
}

#[derive(Default)]
struct Reader<'d> {
    types: FxHashMap<&'d str, Type>,
}

impl<'d> Reader<'d> {
    fn ty(&self, name: &str) -> Read<Type> {
        self.types
            .get(name)
            .cloned()
            .ok_or_else(|| format!("the type `{name}` is not defined before its use"))
    }

    fn define_type(&mut self, definition: &'d schema::Type<'_>) -> Read<()> {
        let kind = match &definition.kind {
            schema::TypeKind::Void => TypeKind::Void,
            schema::TypeKind::Bool => TypeKind::Bool,
            &schema::TypeKind::Int { bits, signed } => TypeKind::Int(IntType { bits, signed }),
            schema::TypeKind::Float { bits: 32 } => TypeKind::Float(FloatType::F32),
            schema::TypeKind::Float { bits: 64 } => TypeKind::Float(FloatType::F64),
            schema::TypeKind::Float { bits } => {
                return Err(format!("there is no float of {bits} bits"));
            }
            schema::TypeKind::Pointer => TypeKind::Pointer,
            schema::TypeKind::Error => TypeKind::Error,
            schema::TypeKind::Struct { fields } => TypeKind::Struct(each(fields, |it| {
                Ok(Field { name: it.name.to_string(), ty: self.ty(&it.ty)?, offset: it.offset })
            })?),
            schema::TypeKind::Array { element, length } => TypeKind::Array {
                element: self.ty(element)?,
                length: length.parse().map_err(|_| format!("{length:?} is no length"))?,
            },
            schema::TypeKind::Union { tag, variants } => TypeKind::Union {
                tag: int_type(tag)?,
                variants: each(variants, |it| {
                    Ok(Variant {
                        name: it.name.to_string(),
                        payload: self.ty(&it.ty)?,
                        offset: it.offset,
                    })
                })?,
            },
            schema::TypeKind::Dyn { shapes } => TypeKind::Dyn(symbols(shapes)),
            schema::TypeKind::Ledger(ledger) => TypeKind::Ledger(*ledger),
        };
        let ty = Type::new(&*definition.name, definition.size, definition.align, kind);
        match self.types.insert(&definition.name, ty) {
            None => Ok(()),
            Some(_) => Err("it is defined twice".to_owned()),
        }
    }

    fn signature(&self, signature: &schema::Signature<'_>) -> Read<Signature> {
        Ok(Signature {
            parameters: each(&signature.parameters, |it| self.ty(it))?,
            result: self.ty(&signature.result)?,
        })
    }

    fn shape(&self, shape: &schema::Shape<'_>) -> Read<VTableShape> {
        let slots = each(&shape.slots, |slot| {
            Ok(SlotShape {
                operation: slot.operation.to_string(),
                signature: self.signature(&slot.signature)?,
            })
        })?;
        let bases = symbols(&shape.base_shapes);
        Ok(VTableShape {
            symbol: symbol(&shape.symbol),
            contract: shape.contract.to_string(),
            slots,
            bases,
        })
    }

    fn global(&self, global: &schema::Global<'_>) -> Read<Global> {
        let initializer = initializer(&global.initializer)?;
        Ok(Global {
            symbol: symbol(&global.symbol),
            ty: self.ty(&global.ty)?,
            mutable: global.mutable,
            initializer,
        })
    }

    fn function(&self, function: &schema::Function<'_>) -> Read<Function> {
        let signature = self.signature(&function.signature)?;
        let locals = each(&function.locals, |it| {
            Ok(Local { ty: self.ty(&it.ty)?, name: it.name.as_deref().map(Box::from) })
        })?;
        let blocks = each(function.blocks.iter().enumerate(), |(id, block)| {
            self.block(block).map_err(|problem| format!("in bb{id}, {problem}"))
        })?;
        Ok(Function::new(
            symbol(&function.symbol),
            function.name.to_string(),
            signature,
            locals,
            blocks,
        ))
    }

    fn block(&self, block: &schema::Block<'_>) -> Read<Block> {
        let position = |(line, column)| Position { line, column };
        let instructions = each(&block.instructions, |it| {
            Ok(Instruction {
                statement: self.statement(&it.statement)?,
                position: position(it.position),
            })
        })?;
        Ok(Block {
            instructions,
            terminator: terminator(&block.terminator)?,
            position: position(block.position),
        })
    }

    fn statement(&self, statement: &schema::Statement<'_>) -> Read<Statement> {
        Ok(match statement {
            schema::Statement::Assign { local, value } => {
                Statement::Assign(LocalId(*local), self.rvalue(value)?)
            }
            schema::Statement::Store { place, value } => {
                Statement::Store(self.place(place)?, operand(value)?)
            }
            schema::Statement::Assert { condition, reason } => {
                Statement::Assert(operand(condition)?, *reason)
            }
            schema::Statement::Print(items) => Statement::Print(each(items, |item| match item {
                schema::Printed::Value(value) => Ok(Printed::Value(operand(value)?)),
                schema::Printed::Bytes(bytes) => {
                    Ok(Printed::Bytes(operand(&bytes.pointer)?, operand(&bytes.length)?))
                }
            })?),
            schema::Statement::ReportError(error) => Statement::ReportError(operand(error)?),
            schema::Statement::Free { pointer, size, align } => {
                Statement::Free(Box::new([operand(pointer)?, operand(size)?, operand(align)?]))
            }
        })
    }

    fn rvalue(&self, value: &schema::Rvalue<'_>) -> Read<Rvalue> {
        Ok(match value {
            schema::Rvalue::Use(value) => Rvalue::Use(operand(value)?),
            schema::Rvalue::Undefined => Rvalue::Undefined,
            schema::Rvalue::Zero => Rvalue::Zero,
            schema::Rvalue::Load(place) => Rvalue::Load(self.place(place)?),
            schema::Rvalue::AddressOf(place) => Rvalue::AddressOf(self.place(place)?),
            schema::Rvalue::Offset { pointer, index, element } => Rvalue::Offset {
                pointer: operand(pointer)?,
                index: operand(index)?,
                element: self.ty(element)?,
            },
            schema::Rvalue::Unary { operator, operand: value } => {
                Rvalue::Unary(*operator, operand(value)?)
            }
            schema::Rvalue::Binary { operator, left, right } => {
                Rvalue::Binary(*operator, operand(left)?, operand(right)?)
            }
            schema::Rvalue::Cast(value) => Rvalue::Cast(operand(value)?),
            schema::Rvalue::Aggregate(parts) => Rvalue::Aggregate(each(parts, operand)?),
            schema::Rvalue::Repeat(element) => Rvalue::Repeat(operand(element)?),
            schema::Rvalue::Variant { index, payload } => {
                Rvalue::Variant(*index, operand(payload)?)
            }
            schema::Rvalue::Tag(place) => Rvalue::Tag(self.place(place)?),
            schema::Rvalue::Erase { data, vtables } => {
                Rvalue::Erase { data: operand(data)?, vtables: symbols(vtables) }
            }
            schema::Rvalue::Upcast { object, components } => Rvalue::Upcast {
                object: LocalId(*object),
                components: components
                    .iter()
                    .map(|source| ComponentSource {
                        component: source.component,
                        base_word: source.base_word,
                    })
                    .collect(),
            },
            schema::Rvalue::Data { object } => Rvalue::Data(LocalId(*object)),
            schema::Rvalue::Call { callee, arguments } => {
                let callee = match *callee {
                    schema::Callee::Direct(ref function) => Callee::Direct(symbol(function)),
                    schema::Callee::Pointer { local } => Callee::Pointer(LocalId(local)),
                    schema::Callee::Dynamic { object, component, slot } => {
                        Callee::Dynamic { object: LocalId(object), component, slot }
                    }
                };
                Rvalue::Call(callee, each(arguments, operand)?)
            }
            schema::Rvalue::Allocate { size, align } => {
                Rvalue::Allocate { size: operand(size)?, align: operand(align)? }
            }
            schema::Rvalue::Ledger { operation, operands } => {
                Rvalue::Ledger(Box::new(operation.into()), each(operands, operand)?)
            }
        })
    }

    fn place(&self, place: &schema::Place<'_>) -> Read<Place> {
        let base = match &place.pointee {
            None => PlaceBase::Local(LocalId(place.local)),
            Some(pointee) => PlaceBase::Deref(LocalId(place.local), self.ty(pointee)?),
        };
        let path = place.path.iter().map(|step| match *step {
            schema::Projection::Field(index) => Projection::Field(index),
            schema::Projection::Payload(index) => Projection::Payload(index),
            schema::Projection::Index { local } => Projection::Index(LocalId(local)),
        });
        Ok(Place { base, path: path.collect() })
    }
}

fn vtable(vtable: &schema::VTable<'_>) -> Read<VTable> {
    if vtable.bases.len() != vtable.base_vtables.len() {
        return Err("`bases` and `base_vtables` differ in length".to_owned());
    }
    let slots = vtable.slots.iter().map(|slot| Slot {
        operation: slot.operation.to_string(),
        function: symbol(&slot.function),
        filler: slot.filler,
    });
    let bases = (vtable.bases.iter().zip(&vtable.base_vtables)).map(|(contract, vtable)| {
        VTableBase { contract: contract.to_string(), vtable: symbol(vtable) }
    });
    Ok(VTable {
        symbol: symbol(&vtable.symbol),
        shape: symbol(&vtable.shape),
        contract: vtable.contract.to_string(),
        implementer: vtable.implementer.to_string(),
        slots: slots.collect(),
        bases: bases.collect(),
    })
}

/// Reads the nodes backwards, so that the parts of each one are finished before it.
fn initializer(nodes: &[schema::InitializerNode<'_>]) -> Read<Initializer> {
    let take = |finished: &mut Vec<Initializer>| {
        finished.pop().ok_or_else(|| "its initializer ends early".to_owned())
    };
    let mut finished = Vec::new();
    for node in nodes.iter().rev() {
        let next = match node {
            schema::InitializerNode::Undefined => Initializer::Undefined,
            schema::InitializerNode::Zero => Initializer::Zero,
            schema::InitializerNode::Scalar(value) => Initializer::Scalar(constant(value)?),
            schema::InitializerNode::Aggregate { parts } => {
                Initializer::Aggregate(each(0..*parts, |_| take(&mut finished))?)
            }
            schema::InitializerNode::Repeat => Initializer::Repeat(Box::new(take(&mut finished)?)),
            schema::InitializerNode::Variant { index } => {
                Initializer::Variant(*index, Box::new(take(&mut finished)?))
            }
            schema::InitializerNode::Erased { data, vtables } => {
                Initializer::Erased { data: constant(data)?, vtables: symbols(vtables) }
            }
        };
        finished.push(next);
    }
    if finished.len() > 1 {
        return Err("its initializer goes on after its end".to_owned());
    }
    take(&mut finished)
}

fn terminator(terminator: &schema::Terminator<'_>) -> Read<Terminator> {
    Ok(match terminator {
        schema::Terminator::Goto(block) => Terminator::Goto(BlockId(*block)),
        schema::Terminator::Branch { condition, then, otherwise } => Terminator::Branch {
            condition: operand(condition)?,
            then: BlockId(*then),
            otherwise: BlockId(*otherwise),
        },
        schema::Terminator::Switch { value, cases, otherwise } => Terminator::Switch {
            value: operand(value)?,
            cases: each(cases, |case| Ok((constant(&case.value)?, BlockId(case.block))))?,
            otherwise: BlockId(*otherwise),
        },
        schema::Terminator::Return(value) => Terminator::Return(operand(value)?),
        schema::Terminator::Trap { reason, message: None } => {
            Terminator::Trap { reason: *reason, message: None }
        }
        schema::Terminator::Trap { reason, message: Some(bytes) } => Terminator::Trap {
            reason: *reason,
            message: Some(Box::new([operand(&bytes.pointer)?, operand(&bytes.length)?])),
        },
    })
}

fn operand(operand: &schema::Operand<'_>) -> Read<Operand> {
    match operand {
        schema::Operand::Local(local) => Ok(Operand::Local(LocalId(*local))),
        other => constant(other).map(Operand::Constant),
    }
}

fn constant(operand: &schema::Operand<'_>) -> Read<Constant> {
    Ok(match operand {
        schema::Operand::Local(_) => return Err("a local stands where a constant must".to_owned()),
        schema::Operand::Void => Constant::Void,
        schema::Operand::Bool(value) => Constant::Bool(*value),
        schema::Operand::Int { ty, value } => {
            integer(int_type(ty)?, value).ok_or_else(|| format!("{value:?} is no `{ty}`"))?
        }
        schema::Operand::F32(bits) => Constant::F32(u32::from_be_bytes(float_bytes(bits)?)),
        schema::Operand::F64(bits) => Constant::F64(u64::from_be_bytes(float_bytes(bits)?)),
        schema::Operand::Error(name) => Constant::Error(Arc::from(&**name)),
        schema::Operand::Null => Constant::Null,
        schema::Operand::Function(function) => Constant::Function(symbol(function)),
        schema::Operand::Global { symbol: global, offset } => {
            Constant::Global(symbol(global), *offset)
        }
        schema::Operand::Utf8(text) => Constant::Bytes(text.as_bytes().into()),
        schema::Operand::Hex(digits) => Constant::Bytes(
            hex_bytes(digits).ok_or("`hex` needs two hexadecimal digits for each byte")?.into(),
        ),
    })
}

fn int_type(name: &str) -> Read<IntType> {
    let int = name.strip_prefix(['i', 'u']).and_then(|bits| bits.parse().ok());
    int.map(|bits| IntType { bits, signed: name.starts_with('i') })
        .filter(|int| scalars::int(*int).is_some_and(|ty| ty.name().as_str() == name))
        .ok_or_else(|| format!("there is no integer type `{name}`"))
}

fn integer(int: IntType, decimal: &str) -> Option<Constant> {
    if int.signed {
        let value: i128 = decimal.parse().ok()?;
        (int.sign_extend(value.cast_unsigned()) == value)
            .then(|| Constant::int(int, value.cast_unsigned()))
    } else {
        let value = decimal.parse().ok()?;
        Some(Constant::int(int, value)).filter(|constant| constant.int_bits() == Some(value))
    }
}

fn float_bytes<const SIZE: usize>(text: &str) -> Read<[u8; SIZE]> {
    let bytes = text.strip_prefix("0x").and_then(hex_bytes).and_then(|bytes| bytes.try_into().ok());
    bytes.ok_or_else(|| format!("{text:?} is not `0x` and {} hexadecimal digits", SIZE * 2))
}

fn hex_bytes(digits: &str) -> Option<Vec<u8>> {
    let digit = |byte: u8| char::from(byte).to_digit(16).map(|value| value as u8);
    let (pairs, []) = digits.as_bytes().as_chunks() else { return None };
    pairs.iter().map(|[high, low]| Some(digit(*high)? << 4 | digit(*low)?)).collect()
}

fn symbol(text: &Text<'_>) -> Symbol {
    Symbol::from(&**text)
}

fn symbols(texts: &[Text<'_>]) -> Vec<Symbol> {
    texts.iter().map(symbol).collect()
}

fn each<T, U>(
    items: impl IntoIterator<Item = T>,
    convert: impl FnMut(T) -> Read<U>,
) -> Read<Vec<U>> {
    items.into_iter().map(convert).collect()
}

fn within<T>(kind: &str, name: &str, read: Read<T>) -> Read<T> {
    read.map_err(|problem| format!("in {kind} `{name}`, {problem}"))
}
