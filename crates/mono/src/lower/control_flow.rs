//! Blocks, statements, choices and loops.

use catalyst_hir::{BinaryOp, BindingId};
use catalyst_ir::{
    self as ir, BlockId, Constant, LocalId, Operand, Projection, Rvalue, Statement, Terminator, Type, TypeKind,
};
use catalyst_ty::{
    Term,
    typed::{Arm, Branch, NodeId, NodeKind, Pattern, Test},
};
use rustc_hash::FxHashSet;

use super::{
    Lowering,
    builder::{Label, VOID, as_local, project},
    conversions::error_of,
    exits::{Exit, Scope},
    values::ir_operator,
};
use crate::{demand::first_argument, types::int_type};

impl<'db> Lowering<'db> {
    pub(super) fn control_flow(&mut self, node: NodeId, destination: Option<LocalId>) -> Option<()> {
        let body = self.body;
        // The branches of something without a value may have any types.
        let is_void = matches!(body[node].ty, Term::VOID | Term::NEVER);
        let inner = destination.filter(|_| !is_void);
        self.at(node);
        match body[node].kind {
            NodeKind::Block(ref statements, value) => {
                let depth = self.scopes.len();
                let finished = statements.iter().try_for_each(|&statement| self.run(statement));
                finished.and_then(|()| self.evaluate_into(value?, inner));
                self.run_deferred(depth)?;
            }
            NodeKind::Let(binding, value) => {
                let local = self.declare(binding, self.ir_type_of(value));
                self.evaluate_into(value, Some(local))?;
            }
            NodeKind::Unpack(ref bindings, value) => self.unpack(bindings, value)?,
            NodeKind::Assign { place, op, value } => self.assignment(node, place, op, value)?,
            NodeKind::Defer(action) => self.scopes.push(Scope::Defer { action, arrivals: Vec::new() }),
            NodeKind::If(ref branches, otherwise) => self.choose(branches, otherwise, inner)?,
            NodeKind::Match(scrutinee, ref arms) => self.match_arms(node, scrutinee, arms, inner)?,
            NodeKind::Fallback { .. } => self.fallback(node, inner)?,
            NodeKind::While(branch) => self.while_loop(branch)?,
            NodeKind::ForRange { binding, start, end, body, .. } => {
                let counter = self.declare(binding, self.ir_type_of(start));
                self.evaluate_into(start, Some(counter))?;
                let (end, int) = (self.kept_operand(end, true)?, int_type(self.db, self.type_of(start).as_int_ty()?));
                self.at(node);
                self.counted_loop(counter, int, end, |this| this.run(body))?;
            }
            NodeKind::ForEach { binding, source, body, .. } => {
                let sequence = self.sequence(source, true)?;
                self.at(node);
                let index = self.out.temporary(self.word_type(), Rvalue::Use(self.word(0)));
                self.counted_loop(index, self.scalars.word, sequence.length.clone(), |this| {
                    let element = this.element(&sequence, Operand::Local(index));
                    let copy = this.declare(binding, this.lower_type(sequence.element));
                    this.out.assign(copy, Rvalue::Load(element));
                    this.run(body)
                })?;
            }
            NodeKind::Return(value) => {
                let value = self.rvalue(value)?;
                self.return_value(value);
            }
            NodeKind::Break => self.leave(Exit::Break),
            _ => self.leave(Exit::Continue),
        }
        if let Some(destination) = destination.filter(|_| body[node].ty == Term::VOID) {
            self.out.assign(destination, Rvalue::Use(VOID));
        }
        Some(())
    }

    fn assignment(&mut self, node: NodeId, target: NodeId, op: Option<BinaryOp>, value: NodeId) -> Option<()> {
        let may_write = self.may_write(value);
        let (place, ty) = (self.place(target, may_write)?, self.ir_type_of(target));
        let variable = as_local(&place);
        let value = match op.and_then(ir_operator) {
            None => self.rvalue(value)?,
            Some(op) => {
                self.at(target);
                let old = variable
                    .filter(|_| !may_write)
                    .unwrap_or_else(|| self.out.temporary(ty.clone(), Rvalue::Load(place.clone())));
                let operand = self.operand(value)?;
                self.at(node);
                Rvalue::Binary(op, Operand::Local(old), operand)
            }
        };
        match variable {
            Some(variable) => self.out.assign(variable, value),
            None => {
                let value = self.out.operand(ty, value);
                self.at(node);
                self.out.emit(Statement::Store(place, value));
            }
        }
        Some(())
    }

    /// Tests a runtime condition, continues where it holds, and gives the block for where it does not.
    fn test(&mut self, test: Test<'db>) -> Option<BlockId> {
        match test {
            Test::Present(binding, optional) => {
                let (held, ty) = (self.kept_local(optional, false)?, self.type_of(optional));
                let holds_payload = self.holds_payload(held, ty)?;
                let otherwise = self.out.branch(holds_payload);
                self.bind(binding, self.lower_type(first_argument(self.db, ty)), self.payload(held, ty));
                Some(otherwise)
            }
            Test::Runtime(condition) => {
                let condition = self.operand(condition)?;
                Some(self.out.branch(condition))
            }
            Test::Comptime(..) => None,
        }
    }

    fn bind(&mut self, binding: BindingId, ty: Type, value: Rvalue) {
        let local = self.declare(binding, ty);
        self.out.assign(local, value);
    }

    fn choose(
        &mut self,
        branches: &[Branch<'db>],
        mut otherwise: Option<NodeId>,
        destination: Option<LocalId>,
    ) -> Option<()> {
        let mut done = Label::default();
        for branch in branches {
            if let Test::Comptime(condition, _) = branch.test {
                if self.substitution.term(condition) == Term::TRUE {
                    otherwise = Some(branch.body);
                    break;
                }
                continue;
            }
            let Some(next) = self.test(branch.test) else { return self.out.arrive(done) };
            self.evaluate_into(branch.body, destination);
            self.out.jump(&mut done);
            self.out.enter(next);
        }
        otherwise.and_then(|otherwise| self.evaluate_into(otherwise, destination));
        self.out.arrive(done)
    }

    fn match_arms(
        &mut self,
        node: NodeId,
        scrutinee: NodeId,
        arms: &[Arm<'db>],
        destination: Option<LocalId>,
    ) -> Option<()> {
        let (place, ty) = (self.place(scrutinee, false)?, self.ir_type_of(scrutinee));
        self.at(node);
        let (value, tag_constant) = self.out.tag(place.clone(), &ty).unzip();
        let value = value.unwrap_or_else(|| self.out.operand(ty.clone(), Rvalue::Load(place.clone())));

        // An arm that an earlier one covers is left out.
        let (mut cases, mut covered, mut live, mut rest) =
            (Vec::new(), FxHashSet::default(), Vec::new(), Label::default());
        for arm in arms {
            let case = match arm.patterns[0] {
                Pattern::Borrowed(..) | Pattern::Range(..) => return None,
                Pattern::Variant(index, _) => tag_constant.as_ref()?(index),
                Pattern::Value(value) => self.constants.scalar(value)?,
                Pattern::Any => {
                    live.push((self.out.target(&mut rest), arm));
                    break;
                }
            };
            if covered.insert(case.clone()) {
                cases.push((case, self.out.block()));
                live.push((cases[cases.len() - 1].1, arm));
            }
        }
        let mut block_for =
            |case| cases.iter().find(|it| it.0 == case).map_or_else(|| self.out.target(&mut rest), |it| it.1);
        let terminator = match ty.kind() {
            TypeKind::Bool => Terminator::Branch {
                condition: value,
                then: block_for(Constant::Bool(true)),
                otherwise: block_for(Constant::Bool(false)),
            },
            _ => Terminator::Switch { value, otherwise: self.out.target(&mut rest), cases },
        };
        self.out.terminate::<()>(terminator);

        let mut done = Label::default();
        for (block, arm) in live {
            self.out.enter(block);
            if let (Pattern::Variant(index, Some(binding)), TypeKind::Union { variants, .. }) =
                (arm.patterns[0], ty.kind())
            {
                let payload = Rvalue::Load(project(place.clone(), Projection::Payload(index)));
                self.bind(binding, variants[index as usize].payload.clone(), payload);
            }
            self.evaluate_into(arm.value, destination);
            self.out.jump(&mut done);
        }
        self.out.arrive(done)
    }

    /// `orelse` or `catch`.
    fn fallback(&mut self, node: NodeId, destination: Option<LocalId>) -> Option<()> {
        let NodeKind::Fallback { tried, binding, fallback, widen } = self.body[node].kind else { return None };
        let (held, ty, mut done) = (self.kept_local(tried, false)?, self.type_of(tried), Label::default());
        let holds_payload = self.holds_payload(held, ty)?;
        let empty = self.out.branch(holds_payload);
        if let Some(destination) = destination {
            let payload =
                self.coerce(self.payload(held, ty), widen, first_argument(self.db, ty), self.type_of(node))?;
            self.out.assign(destination, payload);
        }
        self.out.jump(&mut done);
        self.out.enter(empty);
        binding.into_iter().for_each(|binding| self.bind(binding, Type::error(), error_of(held)));
        self.evaluate_into(fallback, destination);
        self.out.arrive(done)
    }

    /// Lowers the body of a loop. It gives where `continue` goes and where `break` goes.
    fn loop_body(&mut self, next: Label, end: Label, body: impl FnOnce(&mut Self) -> Option<()>) -> (Label, Label) {
        self.scopes.push(Scope::Loop { next, end });
        body(self);
        match self.scopes.pop() {
            Some(Scope::Loop { next, end }) => (next, end),
            _ => (next, end),
        }
    }

    fn loop_head(&mut self) -> BlockId {
        let head = self.out.block();
        self.out.goto(head);
        self.out.enter(head);
        head
    }

    fn while_loop(&mut self, Branch { test, body }: Branch<'db>) -> Option<()> {
        let head = self.loop_head();
        let end = match test {
            Test::Runtime(condition) if self.body[condition].kind == NodeKind::Constant(Term::TRUE) => Label::default(),
            _ => self.test(test)?.into(),
        };
        let (mut next, end) = self.loop_body(head.into(), end, |this| this.run(body));
        self.out.jump(&mut next);
        self.out.arrive(end)
    }

    fn counted_loop(
        &mut self,
        counter: LocalId,
        int: ir::IntType,
        limit: Operand,
        body: impl FnOnce(&mut Self) -> Option<()>,
    ) -> Option<()> {
        let (head, position) = (self.loop_head(), self.out.position);
        let is_within = self.out.compare(ir::BinaryOp::Less, Operand::Local(counter), limit);
        let end = self.out.branch(is_within);
        let (next, end) = self.loop_body(Label::default(), end.into(), body);
        if self.out.arrive(next).is_some() {
            // The counter is below the limit, so this cannot wrap.
            let successor = Rvalue::Binary(
                ir::BinaryOp::WrappingAdd,
                Operand::Local(counter),
                Operand::Constant(Constant::int(int, 1)),
            );
            self.out.position = position;
            self.out.assign(counter, successor);
            self.out.goto(head);
        }
        self.out.arrive(end)
    }
}
