//! Nodes to values.

use catalyst_hir::{BinaryOp, IntTy, ensure_stack};
use catalyst_ir::{self as ir, Constant, LocalId, Operand, Rvalue, Type, UnaryOp};
use catalyst_ty::{
    Head, Term, Ty,
    constant::static_value,
    layout::{NONE, has_null_niche},
    term::Integer,
    typed::{NodeId, NodeKind},
};

use super::{
    Lowering,
    builder::{Label, VOID, whole},
};
use crate::{
    entity::Entity,
    global::{is_immediate, is_inlined},
    naming::symbol,
    types::int_type,
};

impl<'db> Lowering<'db> {
    /// Evaluates a node for what it does.
    pub(super) fn run(&mut self, node: NodeId) -> Option<()> {
        self.evaluate_into(node, None)
    }

    /// Evaluates a node, and puts its value in a local that nothing in it reads.
    pub(super) fn evaluate_into(&mut self, node: NodeId, destination: Option<LocalId>) -> Option<()> {
        if self.body[node].kind.is_control_flow() {
            ensure_stack(|| self.control_flow(node, destination))?;
        } else {
            let value = self.rvalue(node)?;
            match destination {
                Some(local) => self.out.assign(local, value),
                None => _ = self.out.operand(self.ir_type_of(node), value),
            }
        }
        if self.body[node].ty == Term::NEVER {
            self.out.unreachable();
            return None;
        }
        Some(())
    }

    /// The value, to be used at once: it may be a variable itself.
    pub(super) fn operand(&mut self, node: NodeId) -> Option<Operand> {
        match self.rvalue(node)? {
            Rvalue::Use(operand) => Some(operand),
            value => Some(self.out.operand(self.ir_type_of(node), value)),
        }
    }

    /// The value. If it is to be `kept` while other code runs, a variable is copied.
    pub(super) fn kept_operand(&mut self, node: NodeId, kept: bool) -> Option<Operand> {
        match self.rvalue(node)? {
            Rvalue::Use(operand) if !kept || !self.may_be_variable(node) => Some(operand),
            value => Some(Operand::Local(self.out.temporary(self.ir_type_of(node), value))),
        }
    }

    pub(super) fn kept_local(&mut self, node: NodeId, kept: bool) -> Option<LocalId> {
        match self.kept_operand(node, kept)? {
            Operand::Local(local) => Some(local),
            constant => Some(self.out.in_local(self.ir_type_of(node), constant)),
        }
    }

    fn may_be_variable(&self, node: NodeId) -> bool {
        match self.body[node].kind {
            NodeKind::Local(binding) => self.code.bindings[binding].is_mutable,
            NodeKind::Number(_) | NodeKind::Constant(_) | NodeKind::Parameter(_) => false,
            _ => true,
        }
    }

    /// Whether evaluating the node could write to a variable. It looks only a little way in.
    pub(super) fn may_write(&self, node: NodeId) -> bool {
        let (mut pending, mut looked_at) = (vec![node], 0);
        while let Some(node) = pending.pop() {
            let kind = &self.body[node].kind;
            looked_at += 1;
            if looked_at > 16
                || kind.is_control_flow()
                || matches!(kind, NodeKind::Call { .. } | NodeKind::CallPointer(..))
            {
                return true;
            }
            kind.for_each_child(|child| pending.push(child));
        }
        false
    }

    /// Evaluates nodes from left to right.
    pub(super) fn operands(&mut self, nodes: &[NodeId]) -> Option<Vec<Operand>> {
        let last_writer = nodes.get(1..).and_then(|later| later.iter().rposition(|&node| self.may_write(node)));
        let mut operands = Vec::with_capacity(nodes.len());
        for (index, &node) in nodes.iter().enumerate() {
            operands.push(self.kept_operand(node, last_writer.is_some_and(|writer| index <= writer))?);
        }
        Some(operands)
    }

    pub(super) fn word(&self, value: u128) -> Operand {
        Operand::Constant(Constant::int(self.scalars.word, value))
    }

    pub(super) fn rvalue(&mut self, node: NodeId) -> Option<Rvalue> {
        let value = ensure_stack(|| self.compute(node))?;
        self.at(node);
        Some(value)
    }

    fn compute(&mut self, node: NodeId) -> Option<Rvalue> {
        let (db, body) = (self.db, self.body);
        self.at(node);
        Some(match body[node].kind {
            _ if let Some(&parameter) = self.captured.get(&node) => Rvalue::Use(Operand::Local(parameter)),
            NodeKind::Unit | NodeKind::Error => Rvalue::Use(VOID),
            NodeKind::Number(number) => self.number(number, self.type_of(node))?,
            NodeKind::Constant(value) => self.constant(self.substitution.term(value), self.type_of(node))?,
            NodeKind::Parameter(index) => Rvalue::Use(Operand::Local(LocalId(index))),
            NodeKind::Local(binding) => Rvalue::Use(Operand::Local(self.binding(binding)?)),
            NodeKind::Static(item) if is_inlined(db, item) => {
                self.constant(static_value(db, item).0, self.type_of(node))?
            }
            NodeKind::Static(_)
            | NodeKind::Field(..)
            | NodeKind::ShapeField(..)
            | NodeKind::Deref(_)
            | NodeKind::Unwrap(_)
            | NodeKind::Index(..) => Rvalue::Load(self.place(node, false)?),
            NodeKind::Slice { base, start, end } => self.slice(node, base, start, end)?,
            NodeKind::Length(base) => {
                let sequence = self.sequence(base, false)?;
                Rvalue::Use(sequence.length)
            }
            NodeKind::AddressOf(place) if let NodeKind::Deref(pointer) = body[place].kind => self.rvalue(pointer)?,
            NodeKind::AddressOf(place) if let NodeKind::Static(item) = body[place].kind => {
                Rvalue::Use(self.global_address(Entity::named_global(db, item)))
            }
            NodeKind::AddressOf(place) => Rvalue::AddressOf(self.place(place, false)?),
            NodeKind::FunctionPointer(function, dispatch) => {
                let function = self.substitution.pointee(function, dispatch).ok()?;
                Rvalue::Use(Operand::Constant(Constant::Function(symbol(db, function).clone())))
            }
            NodeKind::Negate(operand) => Rvalue::Unary(UnaryOp::Negate, self.operand(operand)?),
            NodeKind::Not(operand) => Rvalue::Unary(UnaryOp::Not, self.operand(operand)?),
            NodeKind::Binary(..) => self.operator_chain(node)?,
            NodeKind::Cast(operand) => Rvalue::Cast(self.operand(operand)?),
            NodeKind::IsNull(optional) => {
                let held = self.kept_local(optional, false)?;
                Rvalue::Unary(UnaryOp::Not, self.holds_payload(held, self.type_of(optional))?)
            }
            NodeKind::Coerce(operand, coercion) => {
                let value = self.rvalue(operand)?;
                self.coerce(value, Some(coercion), self.type_of(operand), self.type_of(node))?
            }
            NodeKind::Call { function, dispatch, ref arguments } => self.call(node, function, dispatch, arguments)?,
            NodeKind::CallPointer(callee, ref arguments) => self.call_pointer(callee, arguments)?,
            NodeKind::Intrinsic(intrinsic, ref arguments) => self.intrinsic(node, intrinsic, arguments)?,
            NodeKind::Struct(ref fields) => {
                let values = self.operands(&fields.iter().map(|&(_, value)| value).collect::<Vec<_>>())?;
                let mut ordered = vec![VOID; values.len()];
                fields.iter().zip(values).for_each(|(&(index, _), value)| ordered[index as usize] = value);
                Rvalue::Aggregate(ordered)
            }
            NodeKind::Array(ref elements) => Rvalue::Aggregate(self.operands(elements)?),
            NodeKind::Repeat(element) => Rvalue::Repeat(self.operand(element)?),
            NodeKind::Variant(index, payload) => {
                Rvalue::Variant(index, payload.map_or(Some(VOID), |it| self.operand(it))?)
            }
            NodeKind::Ledger(kind, ref children) => self.ledger(node, kind, children)?,
            NodeKind::Try(tried) => self.try_value(node, tried)?,
            _ if matches!(self.type_of(node), Term::VOID | Term::NEVER) => {
                self.run(node)?;
                Rvalue::Use(VOID)
            }
            _ => {
                let result = self.out.local(self.ir_type_of(node), None);
                self.evaluate_into(node, Some(result))?;
                Rvalue::Use(Operand::Local(result))
            }
        })
    }

    pub(super) fn global_address(&self, global: Entity<'db>) -> Operand {
        Operand::Constant(Constant::Global(symbol(self.db, global).clone(), 0))
    }

    fn number(&mut self, number: i64, ty: Ty<'db>) -> Option<Rvalue> {
        let (db, bits) = (self.db, i128::from(number) as u128);
        match ty.as_int_ty() {
            Some(int) => Some(Rvalue::Use(Operand::Constant(Constant::int(int_type(db, int), bits)))),
            None => {
                self.constant(Term::new(db, Head::Cast, &[Integer::wrapping(db, IntTy::I64, bits).term(db), ty]), ty)
            }
        }
    }

    pub(super) fn constant(&mut self, value: Term<'db>, ty: Ty<'db>) -> Option<Rvalue> {
        let db = self.db;
        Some(match value.head(db) {
            _ if !is_immediate(db, value) => {
                let address = self.global_address(Entity::anonymous_global(db, value, ty));
                Rvalue::Load(self.pointee(address, self.lower_type(ty)))
            }
            Head::Undefined => Rvalue::Undefined,
            Head::LedgerValue(text) => super::ledger::ledger(ir::LedgerOp::Literal(text.as_str(db).into()), Vec::new()),
            Head::Null if ty.as_optional(db).is_some_and(|payload| has_null_niche(db, payload)) => {
                if self.lower_type(ty) == self.scalars.pointer {
                    Rvalue::Use(Operand::Constant(Constant::Null))
                } else {
                    Rvalue::Zero
                }
            }
            Head::Null => Rvalue::Variant(NONE, VOID),
            Head::Variant(index) => Rvalue::Variant(index, VOID),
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

    /// A binary operator and all those on its left, in a loop, as there may be any number.
    fn operator_chain(&mut self, outermost: NodeId) -> Option<Rvalue> {
        let (mut links, mut first) = (Vec::new(), outermost);
        while let NodeKind::Binary(op, left, right) = self.body[first].kind {
            links.push((first, op, right));
            first = left;
        }
        let (mut value, mut left) = (self.rvalue(first)?, first);
        for (node, op, right) in links.into_iter().rev() {
            let ty = self.ir_type_of(left);
            value = match ir_operator(op) {
                None => self.short_circuit(op, value, right),
                Some(op) => {
                    let is_copied = left == first && self.may_be_variable(first) && self.may_write(right);
                    let held = if is_copied {
                        Operand::Local(self.out.temporary(ty.clone(), value))
                    } else {
                        self.out.operand(ty.clone(), value)
                    };
                    let right = self.operand(right)?;
                    self.at(node);
                    Rvalue::Binary(op, self.comparable(held, &ty), self.comparable(right, &ty))
                }
            };
            left = node;
        }
        Some(value)
    }

    /// Enums are compared by their tags.
    fn comparable(&mut self, operand: Operand, ty: &Type) -> Operand {
        let Operand::Local(local) = operand else { return operand };
        self.out.tag(whole(local), ty).map_or(operand, |(tag, _)| tag)
    }

    fn short_circuit(&mut self, op: BinaryOp, left: Rvalue, right: NodeId) -> Rvalue {
        let result = self.out.temporary(Type::bool(), left);
        let (more, done) = (self.out.block(), self.out.block());
        let (then, otherwise) = if op == BinaryOp::And { (more, done) } else { (done, more) };
        self.out.terminate::<()>(ir::Terminator::Branch { condition: Operand::Local(result), then, otherwise });
        self.out.enter(more);
        self.evaluate_into(right, Some(result));
        self.out.arrive(Label::from(done));
        Rvalue::Use(Operand::Local(result))
    }
}

/// The IR's operator, unless it is `and` or `or`.
pub(super) fn ir_operator(op: BinaryOp) -> Option<ir::BinaryOp> {
    Some(match op {
        BinaryOp::Add => ir::BinaryOp::Add,
        BinaryOp::Subtract => ir::BinaryOp::Subtract,
        BinaryOp::Multiply => ir::BinaryOp::Multiply,
        BinaryOp::Divide => ir::BinaryOp::Divide,
        BinaryOp::Remainder => ir::BinaryOp::Remainder,
        BinaryOp::WrappingAdd => ir::BinaryOp::WrappingAdd,
        BinaryOp::WrappingSubtract => ir::BinaryOp::WrappingSubtract,
        BinaryOp::WrappingMultiply => ir::BinaryOp::WrappingMultiply,
        BinaryOp::ShiftLeft => ir::BinaryOp::ShiftLeft,
        BinaryOp::ShiftRight => ir::BinaryOp::ShiftRight,
        BinaryOp::BitAnd => ir::BinaryOp::BitAnd,
        BinaryOp::BitOr => ir::BinaryOp::BitOr,
        BinaryOp::BitXor => ir::BinaryOp::BitXor,
        BinaryOp::Equal => ir::BinaryOp::Equal,
        BinaryOp::NotEqual => ir::BinaryOp::NotEqual,
        BinaryOp::Less => ir::BinaryOp::Less,
        BinaryOp::LessOrEqual => ir::BinaryOp::LessOrEqual,
        BinaryOp::Greater => ir::BinaryOp::Greater,
        BinaryOp::GreaterOrEqual => ir::BinaryOp::GreaterOrEqual,
        BinaryOp::And | BinaryOp::Or => return None,
    })
}
