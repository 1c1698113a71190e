//! Values of the graph as constants and atoms.

use catalyst_mir::{Base, Literal, LocalId, Operand, Place, Projection, Rvalue};
use catalyst_ty::{Head, Term, term::Step};

use super::{Atom, Conditions, MAX_DEPTH, Operator};
use crate::{paths::facts::Value, pointers::is_mutable_pointer};

impl<'db> Conditions<'db> {
    pub(super) fn value_of(&self, term: Term<'db>) -> Option<Value<'db>> {
        match term.view(self.db) {
            (Head::Boolean(value), _) => Some(Value::Number(value.into())),
            (Head::Integer(integer), _) => {
                let magnitude = i128::try_from(integer.magnitude()).ok()?;
                Some(Value::Number(if integer.is_negative() { -magnitude } else { magnitude }))
            }
            (Head::Variant(index), [_]) => Some(Value::Number(index.into())),
            (Head::ErrorName(_) | Head::UnionCase, _) => Some(Value::Other(term)),
            _ => None,
        }
    }

    pub(super) fn literal(&self, operand: &Operand<'db>) -> Option<Value<'db>> {
        match operand {
            Operand::Constant(constant) => match constant.value {
                Literal::Number(number) => {
                    (!constant.ty.is_float()).then_some(Value::Number(number.into()))
                }
                Literal::Term(term) => self.value_of(term),
                Literal::Unit => None,
            },
            Operand::Copy(place) => match self.definition(place.as_local()?)? {
                value @ (Rvalue::Use(Operand::Constant(_)) | Rvalue::Variant(..)) => {
                    self.constant(value)
                }
                _ => None,
            },
            Operand::Move(_) | Operand::Take(_) => None,
        }
    }

    pub(super) fn constant(&self, value: &Rvalue<'db>) -> Option<Value<'db>> {
        match value {
            Rvalue::Use(operand) => self.literal(operand),
            Rvalue::Variant(index, _) => Some(Value::Number((*index).into())),
            _ => None,
        }
    }

    pub(super) fn is_present(&self, value: &Rvalue<'db>) -> Option<bool> {
        match value {
            Rvalue::Use(Operand::Constant(constant)) => match constant.value {
                Literal::Term(term) if term.head(self.db) == Head::Null => Some(false),
                Literal::Term(term) if matches!(term.head(self.db), Head::Variant(_)) => {
                    constant.ty.as_optional(self.db).map(|_| true)
                }
                _ => None,
            },
            Rvalue::Coerce(_, coercion, _) => match coercion.head(self.db) {
                Head::Coercion(Step::Wrap) => Some(true),
                Head::Coercion(Step::WrapError) => Some(false),
                _ => None,
            },
            _ => None,
        }
    }

    pub(super) fn place(&mut self, place: &Place<'db>, depth: u32) -> Option<Atom> {
        let mut atom = match place.base {
            Base::Local(local) => self.local(local, depth),
            Base::Deref(local, _) => {
                let pointer = self.local(local, depth);
                self.intern(Operator::Deref, vec![pointer])
            }
            Base::Static(item, _) => self.intern(Operator::Static(item), Vec::new()),
        };
        for step in &place.path {
            let (operator, index) = match *step {
                Projection::Field(index) => (Operator::Field(index), None),
                Projection::Index(index) => (Operator::Index, Some(self.local(index, depth))),
                Projection::Payload(_) => (Operator::Payload, None),
                Projection::ShapeField(..) | Projection::Variant(_) => return None,
            };
            atom = self.intern(operator, [atom].into_iter().chain(index).collect());
        }
        Some(atom)
    }

    fn local(&mut self, local: LocalId, depth: u32) -> Atom {
        let ty = self.body[local].ty;
        let is_scalar = ty == Term::BOOL || ty.is_number();
        let value = self
            .definition(local)
            .filter(|value| is_scalar || !matches!(value, Rvalue::Call { .. }));
        let atom = value
            .and_then(|value| self.rvalue(value, depth + 1))
            .filter(|&atom| self.stays(local, atom));
        atom.unwrap_or_else(|| self.intern(Operator::Local(local), Vec::new()))
    }

    pub(super) fn operand(&mut self, operand: &Operand<'db>, depth: u32) -> Option<Atom> {
        let value = match operand {
            Operand::Copy(place) => return self.place(place, depth),
            Operand::Constant(constant) => match constant.value {
                Literal::Term(term) => self.value_of(term).unwrap_or(Value::Other(term)),
                Literal::Number(number) => Value::Number(number.into()),
                Literal::Unit => return None,
            },
            Operand::Move(_) | Operand::Take(_) => return None,
        };
        Some(self.intern(Operator::Constant(value), Vec::new()))
    }

    fn apply(
        &mut self,
        operator: Operator<'db>,
        operands: &[Operand<'db>],
        depth: u32,
    ) -> Option<Atom> {
        let operands =
            operands.iter().map(|operand| self.operand(operand, depth)).collect::<Option<_>>()?;
        Some(self.intern(operator, operands))
    }

    pub(super) fn rvalue(&mut self, value: &Rvalue<'db>, depth: u32) -> Option<Atom> {
        let (operator, place) = match value {
            _ if depth > MAX_DEPTH => return None,
            Rvalue::Use(operand) => return self.operand(operand, depth),
            Rvalue::Coerce(operand, _, ty) if ty.is_number() => {
                return self.operand(operand, depth);
            }
            Rvalue::Binary(op, operands) => {
                return self.apply(Operator::Binary(*op), &operands[..], depth);
            }
            // A question that is asked twice is taken to get one answer.
            Rvalue::Call { function, arguments, .. }
                if arguments.len() <= 3
                    && !arguments.iter().any(|it| is_mutable_pointer(self.db, it.ty())) =>
            {
                return self.apply(Operator::Call(*function), arguments, depth + 2);
            }
            Rvalue::Length(place) => (Operator::Length, place),
            Rvalue::AddressOf(place) => (Operator::Address, place),
            _ => return None,
        };
        let operand = self.place(place, depth)?;
        Some(self.intern(operator, vec![operand]))
    }
}
