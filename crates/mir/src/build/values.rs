//! Nodes to values.

use catalyst_hir::{BinaryOp, ensure_stack};
use catalyst_ty::{
    Head, Term,
    programs::LedgerNode,
    term::Step,
    typed::{NodeId, NodeKind},
};

use super::Builder;
use crate::{Literal, LocalId, Operand, Rvalue, ScopeKind, StatementKind, Terminator};

/// How many nodes [`Builder::may_write`] looks at before it assumes the worst.
const WRITE_LOOKAHEAD: usize = 16;

pub(super) fn binary<'db>(op: BinaryOp, left: Operand<'db>, right: Operand<'db>) -> Rvalue<'db> {
    Rvalue::Binary(op, Box::new([left, right]))
}

impl<'db> Builder<'db> {
    /// Evaluates a node for what it does.
    pub(super) fn run(&mut self, node: NodeId) {
        self.evaluate_into(node, None);
    }

    /// Evaluates a node, and initializes a local that nothing in the node reads.
    pub(super) fn evaluate_into(&mut self, node: NodeId, destination: Option<LocalId>) {
        let ty = self.typed[node].ty;
        if self.typed[node].kind.is_control_flow() {
            ensure_stack(|| self.control_flow(node, destination));
        } else {
            let value = ensure_stack(|| self.compute(node));
            self.at(node);
            match (destination, value) {
                (Some(local), value) if ty != Term::NEVER => self.graph.init(local, value),
                (_, Rvalue::Use(Operand::Constant(constant)))
                    if constant.value == Literal::Unit => {}
                (_, value) if matches!(ty, Term::VOID | Term::NEVER) => {
                    _ = self.graph.spill(ty, value)
                }
                (_, value) => {
                    let unused = self.graph.operand(ty, value, false);
                    self.graph.emit(StatementKind::Discard(unused));
                }
            }
        }
        if ty == Term::NEVER {
            self.graph.unreachable();
        }
    }

    /// The computation of a node's value, which must be emitted next.
    pub(super) fn rvalue(&mut self, node: NodeId) -> Rvalue<'db> {
        let value = match self.typed[node].ty {
            Term::NEVER => self.value_of_statement(node),
            _ => ensure_stack(|| self.compute(node)),
        };
        self.at(node);
        value
    }

    /// The value, to be used at once.
    pub(super) fn operand(&mut self, node: NodeId) -> Operand<'db> {
        self.kept_operand(node, false)
    }

    /// The value. If it is to be `kept` while other code runs, a local is read now.
    pub(super) fn kept_operand(&mut self, node: NodeId, kept: bool) -> Operand<'db> {
        let value = self.rvalue(node);
        self.graph.operand(self.typed[node].ty, value, kept)
    }

    /// Evaluates nodes from left to right.
    pub(super) fn operands(&mut self, nodes: &[NodeId]) -> Vec<Operand<'db>> {
        let last_writer =
            nodes.get(1..).and_then(|later| later.iter().rposition(|&node| self.may_write(node)));
        let is_kept = |index| last_writer.is_some_and(|writer| index <= writer);
        nodes
            .iter()
            .enumerate()
            .map(|(index, &node)| self.kept_operand(node, is_kept(index)))
            .collect()
    }

    /// Whether evaluating the node could change or move a local.
    pub(super) fn may_write(&self, node: NodeId) -> bool {
        let mut pending = vec![node];
        for _ in 0..WRITE_LOOKAHEAD {
            let Some(node) = pending.pop() else { break };
            let kind = &self.typed[node].kind;
            let is_call = matches!(
                kind,
                NodeKind::Call { .. } | NodeKind::CallPointer(..) | NodeKind::Ledger(..)
            );
            if is_call || kind.is_control_flow() || matches!(kind, NodeKind::Move(_)) {
                return true;
            }
            kind.for_each_child(|child| pending.push(child));
        }
        !pending.is_empty()
    }

    fn value_of_statement(&mut self, node: NodeId) -> Rvalue<'db> {
        let ty = self.typed[node].ty;
        let result = (!matches!(ty, Term::VOID | Term::NEVER)).then(|| self.graph.temporary(ty));
        self.evaluate_into(node, result);
        self.at(node);
        Rvalue::Use(result.map_or_else(|| self.graph.unit(), |result| self.graph.read(result)))
    }

    fn compute(&mut self, node: NodeId) -> Rvalue<'db> {
        use NodeKind::*;
        let typed = self.typed;
        let ty = typed[node].ty;
        self.at(node);
        match typed[node].kind {
            _ if let Some(&local) = self.captured.get(&node) => Rvalue::Use(self.graph.read(local)),
            Unit | Error => Rvalue::Use(self.graph.constant(Literal::Unit, ty)),
            Number(number) => Rvalue::Use(self.graph.constant(Literal::Number(number), ty)),
            Constant(value) => Rvalue::Use(self.graph.constant(Literal::Term(value), ty)),
            Parameter(_) | Local(_) | Static(_) | Field(..) | ShapeField(..) | Deref(_)
            | Unwrap(_) | Index(..) => Rvalue::Use(Operand::Copy(self.place(node, false))),
            Move(moved) => Rvalue::Use(Operand::Move(self.place(moved, false))),
            Take(taken) => Rvalue::Use(Operand::Take(self.place(taken, false))),
            Slice { base, start, end } => self.slice(base, start, end),
            Length(base) => Rvalue::Length(self.place(base, false)),
            AddressOf(place) if let Deref(pointer) = typed[place].kind => self.rvalue(pointer),
            AddressOf(place) => {
                let place = self.place(place, false);
                self.address_of(place)
            }
            FunctionPointer(function, dispatch) => Rvalue::FunctionPointer(function, dispatch),
            Negate(operand) => Rvalue::Negate(self.operand(operand)),
            Not(operand) => Rvalue::Not(self.operand(operand)),
            Binary(..) => self.operator_chain(node),
            Cast(operand) => Rvalue::Cast(self.operand(operand)),
            CheckedCast(operand) => Rvalue::CheckedCast(self.operand(operand)),
            IsNull(optional) => {
                let is_present = Rvalue::HoldsPayload(self.place(optional, false));
                Rvalue::Not(self.graph.operand(Term::BOOL, is_present, false))
            }
            Coerce(operand, coercion) => match coercion.head(self.db) {
                Head::Coercion(Step::Retype) => self.rvalue(operand),
                Head::Coercion(Step::Presence) => Rvalue::HoldsPayload(self.place(operand, false)),
                _ => Rvalue::Coerce(self.operand(operand), coercion, ty),
            },
            Call { function, dispatch, ref arguments } => {
                Rvalue::Call { function, dispatch, arguments: self.operands(arguments) }
            }
            CallPointer(callee, ref arguments) => {
                let callee =
                    self.kept_operand(callee, arguments.iter().any(|&it| self.may_write(it)));
                Rvalue::CallPointer(callee, self.operands(arguments))
            }
            Intrinsic(intrinsic, ref arguments) => {
                Rvalue::Intrinsic(intrinsic, self.operands(arguments))
            }
            Struct(ref fields) => {
                let values =
                    self.operands(&fields.iter().map(|&(_, value)| value).collect::<Vec<_>>());
                let mut values: Vec<_> =
                    fields.iter().map(|&(index, _)| index).zip(values).collect();
                values.sort_by_key(|&(index, _)| index);
                Rvalue::Aggregate(values.into_iter().map(|(_, value)| value).collect())
            }
            Array(ref elements) => Rvalue::Aggregate(self.operands(elements)),
            Repeat(element) => Rvalue::Repeat(self.operand(element)),
            Variant(index, Some(payload)) => Rvalue::Variant(index, self.operand(payload)),
            Variant(index, None) => Rvalue::Variant(index, self.graph.unit()),
            Ledger(LedgerNode::Final, ref children) => self.final_block(node, children),
            Ledger(access @ LedgerNode::State { .. }, ref children) => {
                self.graph.open_scope(ScopeKind::StateOperands, typed[node].source);
                let operands = self.operands(children);
                self.graph.close_scope();
                Rvalue::Ledger(access, operands)
            }
            Ledger(operation, ref children) => Rvalue::Ledger(operation, self.operands(children)),
            Try(tried) => self.try_value(node, tried),
            Block(..)
            | Let(..)
            | Unpack(..)
            | Assign { .. }
            | Defer(_)
            | ErrDefer(_)
            | If(..)
            | Match(..)
            | Fallback { .. }
            | While(_)
            | ForRange { .. }
            | ForEach { .. }
            | Return(_)
            | Break
            | Continue => self.value_of_statement(node),
        }
    }

    /// A binary operator and all those on its left, in a loop, as there may be any number.
    fn operator_chain(&mut self, outermost: NodeId) -> Rvalue<'db> {
        let mut links = Vec::new();
        let mut left = outermost;
        while let NodeKind::Binary(op, first, right) = self.typed[left].kind {
            links.push((left, op, right));
            left = first;
        }
        let mut value = self.rvalue(left);
        for (node, op, right) in links.into_iter().rev() {
            value = if op.is_logical() {
                self.short_circuit(node, op, value, right)
            } else {
                let kept = self.may_write(right);
                let held = self.graph.operand(self.typed[left].ty, value, kept);
                binary(op, held, self.operand(right))
            };
            self.at(node);
            left = node;
        }
        value
    }

    fn short_circuit(
        &mut self,
        node: NodeId,
        op: BinaryOp,
        left: Rvalue<'db>,
        right: NodeId,
    ) -> Rvalue<'db> {
        let result = self.graph.spill(Term::BOOL, left);
        let more = self.graph.label();
        let done = self.graph.label();
        let (then, otherwise) = if op == BinaryOp::And { (more, done) } else { (done, more) };
        self.graph.terminate(Terminator::Branch {
            condition: self.graph.read(result),
            then,
            otherwise,
        });
        self.graph.enter(more);
        self.graph.open_scope(ScopeKind::Branch, self.typed[node].source);
        self.evaluate_into(right, Some(result));
        self.graph.close_scope();
        self.graph.enter(done);
        Rvalue::Use(self.graph.read(result))
    }
}
