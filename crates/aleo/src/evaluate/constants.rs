//! The values of constants and globals. No circuit writes to a global, so each keeps its first
//! value.

use catalyst_ir::{Constant, Initializer, IntType, Operand, Symbol, Type, TypeKind};

use super::{
    Evaluator,
    value::{Location, Root, Step, Target, Value},
};
use crate::circuit::{Wire, int_type};

const BYTE: IntType = IntType { bits: 8, signed: false };

/// In bytes. Each turn of an unrolled loop may hold a copy.
const LONGEST_MESSAGE: usize = 256;

impl Evaluator<'_> {
    pub(super) fn word(&mut self, value: u64) -> Wire {
        self.circuit.int(self.source.module.target.word(), value.into())
    }

    /// A float is undefined: it may lie in a global, and is refused where it is used.
    pub(super) fn constant(&mut self, constant: &Constant) -> Value {
        match constant {
            Constant::Bool(value) => Value::Wire(if *value { Wire::TRUE } else { Wire::FALSE }),
            Constant::Int(int, _) => {
                Value::Wire(self.circuit.int(*int, constant.int_bits().unwrap_or_default()))
            }
            Constant::Error(name) => {
                let index = self.source.module.errors.binary_search(name).unwrap_or_default();
                Value::Wire(self.circuit.int(int_type(&Type::error()), index as u128))
            }
            Constant::Null => Value::pointing_to(Target::Null),
            Constant::Function(symbol) => Value::pointing_to(Target::Function(symbol.clone())),
            Constant::Global(symbol, offset) => Value::pointing_to(
                self.place_in_global(symbol, *offset).map_or(Target::Stray, Target::Data),
            ),
            Constant::Bytes(bytes) => {
                let length = bytes.len() as u64 + 1;
                let kind = TypeKind::Array { element: Type::int(BYTE), length };
                let root_type = Type::new(format!("[{length}]u8"), length, 1, kind);
                let root = Root::Bytes(bytes.clone());
                Value::pointing_to(Target::Data(Location { root, root_type, steps: Vec::new() }))
            }
            _ => Value::Undefined,
        }
    }

    /// The text of a pointer and a length, if on this path they are the start of one string
    /// literal.
    pub(super) fn literal_text(&mut self, [pointer, length]: &[Operand; 2]) -> Option<String> {
        let pointer = self.operand(pointer).ok()?;
        let length = self.wire(length).ok()?;
        let [(_, Target::Data(Location { root: Root::Bytes(bytes), steps, .. }))] =
            &self.alternatives(&pointer)[..]
        else {
            return None;
        };
        let length =
            usize::try_from(self.circuit.int_bits(length)?).ok().filter(|_| steps.is_empty())?;
        Some(String::from_utf8_lossy(bytes.get(..length.min(LONGEST_MESSAGE))?).into_owned())
    }

    /// The outermost part that starts at this offset.
    fn place_in_global(&mut self, symbol: &Symbol, mut offset: u64) -> Option<Location> {
        let root_type = self.source.globals[symbol].ty.clone();
        let mut ty = root_type.clone();
        let mut steps = Vec::new();
        while offset > 0 {
            let (step, start) = match ty.kind() {
                TypeKind::Array { element, .. } => {
                    let index = offset.checked_div(element.size())?;
                    (Step::Element(self.word(index)), index * element.size())
                }
                TypeKind::Struct(fields) => {
                    let started = fields
                        .iter()
                        .enumerate()
                        .filter(|(_, it)| it.offset <= offset && it.ty.size() > 0);
                    started
                        .max_by_key(|(_, field)| field.offset)
                        .map(|(index, it)| (Step::Part(index), it.offset))?
                }
                _ => return None,
            };
            offset -= start;
            ty = step.within(&ty).0;
            steps.push(step);
        }
        Some(Location { root: Root::Global(symbol.clone()), root_type, steps })
    }

    pub(super) fn root_value(&mut self, root: &Root) -> Value {
        if let Root::Bytes(bytes) = root {
            // Finding a string means hashing it.
            self.circuit.work += bytes.len() / 256;
        }
        let value = match root {
            Root::Local { cell, .. } => {
                return self.state.cells.get(*cell).cloned().unwrap_or_default();
            }
            _ if self.constants.contains_key(root) => return self.constants[root].clone(),
            Root::Global(symbol) => {
                let global = self.source.globals[symbol];
                self.initial_value(&global.initializer, &global.ty)
            }
            Root::Bytes(bytes) => {
                let bytes = bytes
                    .iter()
                    .chain(&[0])
                    .map(|byte| Value::Wire(self.circuit.int(BYTE, (*byte).into())));
                Value::of_parts(bytes.collect())
            }
        };
        self.constants.insert(root.clone(), value.clone());
        value
    }

    fn initial_value(&mut self, initializer: &Initializer, ty: &Type) -> Value {
        let mut part =
            |initializer, index| self.initial_value(initializer, &Step::Part(index).within(ty).0);
        match initializer {
            Initializer::Aggregate(parts) => {
                Value::of_parts(parts.iter().zip(0..).map(|(it, at)| part(it, at)).collect())
            }
            Initializer::Repeat(element) => {
                let element = part(element, 0);
                self.circuit.repeated(ty, element)
            }
            Initializer::Variant(index, payload) => {
                let payload = part(payload, *index as usize + 1);
                self.circuit.variant(ty, *index, payload)
            }
            Initializer::Zero => self.circuit.zero_value(ty),
            Initializer::Scalar(constant) => self.constant(constant),
            Initializer::Erased { data, vtables } => {
                let data = self.constant(data);
                self.erase(&data, vtables)
            }
            _ => Value::Undefined,
        }
    }
}
