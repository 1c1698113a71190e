//! Evaluates the instructions of a block.

use catalyst_ir::{LocalId, Operand, Rvalue, Statement, Type, TypeKind};

use super::{
    Evaluator, Flow, Stop,
    value::{Step, Value},
};
use crate::circuit::{Wire, int_type};

const NO_HEAP: &str = "a circuit has no heap";

impl<'m> Evaluator<'m> {
    pub(super) fn statement(&mut self, statement: &'m Statement) -> Flow {
        match statement {
            Statement::Assign(local, value) => {
                let ty = self.frame().function.local_type(*local);
                self.check_held(ty)?;
                let value = self.rvalue(value, ty)?;
                self.state.cells.set(self.cell(*local), value);
                Ok(())
            }
            Statement::Store(place, value) => {
                let value = self.operand(value)?;
                self.store(place, &value)
            }
            Statement::Assert(condition, trap) => {
                let condition = self.wire(condition)?;
                self.require(condition, trap.description())
            }
            Statement::Print(_) | Statement::ReportError(_) => {
                Err(self.not_circuit("a circuit cannot print"))
            }
            Statement::Free(_) => Err(self.not_circuit(NO_HEAP)),
            _ => Err(self.unsupported()),
        }
    }

    fn rvalue(&mut self, value: &'m Rvalue, ty: &Type) -> Flow<Value> {
        Ok(match value {
            Rvalue::Use(operand) => self.operand(operand)?,
            Rvalue::Undefined => Value::Undefined,
            Rvalue::Zero => self.circuit.zero_value(ty),
            Rvalue::Load(place) => self.load(place, None)?,
            Rvalue::Tag(place) => self.load(place, Some(Step::Part(0)))?,
            Rvalue::AddressOf(place) => self.address_of(place)?,
            Rvalue::Offset { pointer, index, element } => {
                let pointer = self.operand(pointer)?;
                let index = self.wire(index)?;
                self.offset(&pointer, index, element)
            }
            Rvalue::Unary(operator, operand) => Value::Wire(self.unary(*operator, operand)?),
            Rvalue::Binary(operator, left, right) => {
                Value::Wire(self.binary(*operator, left, right)?)
            }
            Rvalue::Cast(operand) => match self.type_of(operand) {
                from if from == ty => self.operand(operand)?,
                from if *from.kind() == TypeKind::Pointer => {
                    return Err(self.not_circuit("a pointer has no address in a circuit"));
                }
                _ => {
                    let operand = self.wire(operand)?;
                    Value::Wire(self.circuit.convert(operand, int_type(ty)))
                }
            },
            Rvalue::Aggregate(parts) => Value::of_parts(self.operands(parts)?),
            Rvalue::Repeat(element) => {
                let element = self.operand(element)?;
                self.circuit.repeated(ty, element)
            }
            Rvalue::Variant(index, payload) => {
                let payload = self.operand(payload)?;
                self.circuit.variant(ty, *index, payload)
            }
            Rvalue::Erase { data, vtables } => {
                let data = self.operand(data)?;
                self.erase(&data, vtables)
            }
            Rvalue::Upcast { object, components } => self.upcast(&self.local(*object), components),
            Rvalue::Data(object) => self.data_pointer(&self.local(*object)),
            Rvalue::Call(callee, arguments) => self.call_callee(callee, arguments, ty)?,
            Rvalue::Allocate { .. } => return Err(self.not_circuit(NO_HEAP)),
            Rvalue::Ledger(operation, operands) => {
                self.ledger_operation(operation, operands, ty)?
            }
            _ => return Err(self.unsupported()),
        })
    }

    pub(super) fn unsupported(&self) -> Stop {
        self.not_circuit("a circuit cannot hold this instruction")
    }

    pub(super) fn check_held(&self, ty: &Type) -> Flow {
        match ty.kind() {
            TypeKind::Float(_) => {
                Err(self.not_circuit(format!("a circuit has no floats, such as this `{ty}`")))
            }
            _ => self.here(self.source.catalog.check_extent(ty)),
        }
    }

    pub(super) fn cell(&self, local: LocalId) -> usize {
        self.frame().base + local.0 as usize
    }

    pub(super) fn local(&self, local: LocalId) -> Value {
        self.state.cells.get(self.cell(local)).cloned().unwrap_or_default()
    }

    pub(super) fn type_of(&self, operand: &Operand) -> &'m Type {
        self.frame().function.operand_type(operand, self.source.module.target)
    }

    pub(super) fn operand(&mut self, operand: &Operand) -> Flow<Value> {
        self.check_held(self.type_of(operand))?;
        Ok(match operand {
            Operand::Local(local) => self.local(*local),
            Operand::Constant(constant) => self.constant(constant),
        })
    }

    pub(super) fn operands(&mut self, operands: &[Operand]) -> Flow<Vec<Value>> {
        self.circuit.work += operands.len();
        operands.iter().map(|operand| self.operand(operand)).collect()
    }

    /// An operand as the ledger holds it.
    pub(super) fn wire(&mut self, operand: &Operand) -> Flow<Wire> {
        let value = self.operand(operand)?;
        let wire = self.pack(&value, self.type_of(operand))?;
        Ok(self.refine(wire))
    }
}
