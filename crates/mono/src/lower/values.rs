//! Operands, constants and computations.

use catalyst_hir::FloatTy;
use catalyst_ir::{self as ir, Constant, Operand, Rvalue, UnaryOp};
use catalyst_mir as mir;
use catalyst_ty::{
    Head, Term, Ty,
    constant::static_value,
    layout::{NONE, has_null_niche},
};

use super::{
    Lowering,
    builder::{VOID, load},
    frame::Value,
};
use crate::{
    enums::case_tag,
    global::{is_immediate, is_inlined},
    mono_item::MonoItem,
    naming::symbol,
    types::int_type,
};

impl<'db> Lowering<'db> {
    pub(super) fn value(&mut self, operand: &mir::Operand<'db>) -> Option<Value<'db>> {
        let db = self.db;
        let place = match operand {
            mir::Operand::Constant(constant) => return self.literal(constant),
            mir::Operand::Copy(place) | mir::Operand::Move(place) | mir::Operand::Take(place) => {
                place
            }
        };
        Some(match place.base {
            mir::Base::Local(local) if place.path.is_empty() => self.local_value(local),
            mir::Base::Static(item, ty) if is_inlined(db, item) => {
                Value::Computed(self.constant(static_value(db, item).0, self.ty(ty))?)
            }
            mir::Base::Local(_) | mir::Base::Deref(..) | mir::Base::Static(..) => {
                Value::Computed(load(self.place(place)?))
            }
        })
    }

    pub(super) fn operand(&mut self, operand: &mir::Operand<'db>) -> Option<Operand> {
        let value = self.value(operand)?;
        Some(match self.rvalue(value) {
            Rvalue::Use(operand) => operand,
            value => self.out.operand(self.ir_type(operand.ty()), value),
        })
    }

    pub(super) fn operands(&mut self, operands: &[mir::Operand<'db>]) -> Option<Vec<Operand>> {
        let mut lowered = Vec::with_capacity(operands.len());
        for operand in operands {
            lowered.push(self.operand(operand)?);
        }
        Some(lowered)
    }

    pub(super) fn word(&self, value: u128) -> Operand {
        Operand::Constant(Constant::int(self.scalars.word, value))
    }

    /// `ty` is the generic type of the result.
    pub(super) fn compute(
        &mut self,
        value: &'db mir::Rvalue<'db>,
        ty: Ty<'db>,
    ) -> Option<Value<'db>> {
        use mir::Rvalue::*;
        Some(Value::Computed(match value {
            Use(operand) => return self.value(operand),
            AddressOf(place) => return self.address_of(place),
            ElementAddress(sequence, index) => {
                let index = self.operand(index)?;
                self.element_address(sequence, index)?
            }
            Length(sequence) => Rvalue::Use(self.length(sequence)?),
            Slice { sequence, start, end } => {
                self.slice(sequence, start.as_deref(), end.as_deref())?
            }
            HoldsPayload(wrapper) => self.test_payload(wrapper)?,
            &FunctionPointer(function, dispatch) => {
                let function = self.frame.substitution.pointee(function, dispatch).ok()?;
                Rvalue::Use(Operand::Constant(Constant::Function(
                    symbol(self.db, function).clone(),
                )))
            }
            Negate(operand) => Rvalue::Unary(UnaryOp::Negate, self.operand(operand)?),
            Not(operand) => Rvalue::Unary(UnaryOp::Not, self.operand(operand)?),
            Binary(op, operands) => self.binary(*op, operands)?,
            Cast(operand) => Rvalue::Cast(self.operand(operand)?),
            CheckedCast(operand) => self.checked_cast(operand, ty)?,
            Coerce(operand, coercion, to) => {
                let value = self.value(operand)?;
                let coercion = self.frame.substitution.term(*coercion);
                self.coerce(
                    self.rvalue(value),
                    Some(coercion),
                    self.ty(operand.ty()),
                    self.ty(*to),
                )?
            }
            Aggregate(parts) => Rvalue::Aggregate(self.operands(parts)?),
            Repeat(element) => Rvalue::Repeat(self.operand(element)?),
            Variant(index, payload) => Rvalue::Variant(*index, self.operand(payload)?),
            Call { function, dispatch, arguments } => {
                return self.call(*function, *dispatch, arguments, ty);
            }
            CallPointer(callee, arguments) => self.call_pointer(callee, arguments)?,
            Intrinsic(intrinsic, arguments) => self.intrinsic(*intrinsic, arguments)?,
            Ledger(operation, operands) => self.ledger(*operation, operands, ty)?,
        }))
    }

    pub(super) fn global_address(&self, global: MonoItem<'db>) -> Operand {
        Operand::Constant(Constant::Global(symbol(self.db, global).clone(), 0))
    }

    fn literal(&mut self, constant: &mir::Constant<'db>) -> Option<Value<'db>> {
        Some(Value::Computed(match constant.value {
            mir::Literal::Unit => Rvalue::Use(VOID),
            mir::Literal::Number(number) => self.number(number, self.ty(constant.ty))?,
            mir::Literal::Term(value) => match self.frame.substitution.term(value) {
                value if value.head(self.db) == Head::Null => {
                    return Some(Value::Null(self.ty(constant.ty)));
                }
                value => self.constant(value, self.ty(constant.ty))?,
            },
        }))
    }

    fn number(&mut self, number: i64, ty: Ty<'db>) -> Option<Rvalue> {
        let db = self.db;
        let bits = i128::from(number) as u128;
        let constant = match ty.head(db) {
            Head::Int(int) => Constant::int(int_type(db, int), bits),
            Head::Float(FloatTy::F32) => Constant::F32((number as f32).to_bits()),
            Head::Float(FloatTy::F64) => Constant::F64((number as f64).to_bits()),
            _ => return None,
        };
        Some(Rvalue::Use(Operand::Constant(constant)))
    }

    pub(super) fn null(&self, optional: Ty<'db>) -> Rvalue {
        match optional.as_optional(self.db).is_some_and(|payload| has_null_niche(self.db, payload))
        {
            true if self.lower_type(optional) == self.scalars.pointer => {
                Rvalue::Use(Operand::Constant(Constant::Null))
            }
            true => Rvalue::Zero,
            false => Rvalue::Variant(NONE, VOID),
        }
    }

    pub(super) fn constant(&mut self, value: Term<'db>, ty: Ty<'db>) -> Option<Rvalue> {
        let db = self.db;
        Some(match value.head(db) {
            _ if !is_immediate(db, value) => {
                let address = self.global_address(MonoItem::anonymous_global(db, value, ty));
                Rvalue::Load(self.pointee(address, self.lower_type(ty)))
            }
            Head::Undefined => Rvalue::Undefined,
            Head::LedgerValue(text) => {
                super::ledger::ledger(ir::LedgerOp::Literal(text.as_str(db).into()), Vec::new())
            }
            Head::Null => self.null(ty),
            Head::Variant(_) | Head::UnionCase => Rvalue::Variant(case_tag(db, value)?, VOID),
            Head::Bytes(text) => {
                let bytes = text.bytes(db);
                Rvalue::Aggregate(vec![
                    Operand::Constant(Constant::Bytes(bytes.into())),
                    self.word(bytes.len() as u128),
                ])
            }
            _ => Rvalue::Use(Operand::Constant(self.constants.scalar(value)?)),
        })
    }
}
