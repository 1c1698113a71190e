//! What the code of an instance needs.
//!
//! This walks the typed tree, so that `check` builds no control-flow graph for it. It must reach
//! all the code that lowering reaches in the graph, and follows the same rules to leave out the
//! rest.

use std::ops::{BitOr, BitOrAssign};

use catalyst_hir::ensure_stack;
use catalyst_ty::{
    Term,
    infer::infer,
    programs::LedgerNode,
    typed::{Arm, Branch, Dispatch, NodeId, NodeKind, Pattern, Test, TypedBody},
};
use smallvec::SmallVec;

use super::{Finder, first_argument};
use crate::{
    global::{is_immediate, is_inlined},
    inlining::is_inlined_call,
    mono_item::{MonoItem, Substitution},
    vtable::find_slot,
};

/// The ways in which control can leave a node.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Exits(u8);

impl Exits {
    const NONE: Exits = Exits(0);
    const ONWARD: Exits = Exits(1);
    const BREAK: Exits = Exits(2);
    const CONTINUE: Exits = Exits(4);
    const RETURN: Exits = Exits(8);

    fn has(self, any: Exits) -> bool {
        self.0 & any.0 != 0
    }

    fn without(self, others: Exits) -> Exits {
        Exits(self.0 & !others.0)
    }

    /// These exits, and then those of the code that follows if control gets there.
    fn then(self, next: impl FnOnce() -> Exits) -> Exits {
        if self.has(Exits::ONWARD) { self.without(Exits::ONWARD) | next() } else { self }
    }

    /// The exits of a loop whose body has these, apart from its own test.
    fn of_loop(self) -> Exits {
        let onward = if self.has(Exits::BREAK) { Exits::ONWARD } else { Exits::NONE };
        self.without(Exits::ONWARD | Exits::BREAK | Exits::CONTINUE) | onward
    }
}

impl BitOr for Exits {
    type Output = Exits;

    fn bitor(self, other: Exits) -> Exits {
        Exits(self.0 | other.0)
    }
}

impl BitOrAssign for Exits {
    fn bitor_assign(&mut self, other: Exits) {
        *self = *self | other;
    }
}

impl<'db> Finder<'db> {
    pub(super) fn body(&mut self, body: &TypedBody<'db>) {
        self.visit(body, body.root);
    }

    /// Makes a node responsible for what is found next. Inlined code leaves that to its call.
    fn at(&mut self, body: &TypedBody<'db>, id: NodeId) {
        if self.inline_depth == 0 {
            self.source = Some(body[id].source);
        }
    }

    fn check_type(&mut self, body: &TypedBody<'db>, id: NodeId) {
        let ty = body[id].ty;
        if ty.is_error() || (ty.compound().is_some() && self.seen.insert(ty)) {
            self.at(body, id);
            self.check_layout(self.substitution.ty(ty));
        }
    }

    fn visit(&mut self, body: &TypedBody<'db>, id: NodeId) -> Exits {
        self.check_type(body, id);
        let exits = ensure_stack(|| self.visit_kind(body, id));
        if body[id].ty == Term::NEVER { exits.without(Exits::ONWARD) } else { exits }
    }

    fn visit_kind(&mut self, body: &TypedBody<'db>, id: NodeId) -> Exits {
        use NodeKind::*;
        match body[id].kind {
            Block(ref statements, value) => {
                self.block(body, statements.iter().copied().chain(value))
            }
            Defer(action) | ErrDefer(action) => self.visit(body, action) | Exits::ONWARD,
            If(ref branches, otherwise) => self.choice(body, branches, otherwise),
            Match(scrutinee, ref arms) => {
                self.visit(body, scrutinee).then(|| self.arms(body, arms))
            }
            Fallback { tried, fallback, .. } => self
                .visit(body, tried)
                .then(|| self.own_needs(body, id) | self.visit(body, fallback)),
            While(Branch { test: Test::Runtime(test), body: turn })
                if body[test].kind == Constant(Term::TRUE) =>
            {
                self.visit(body, turn).of_loop()
            }
            While(Branch { test: Test::Runtime(test) | Test::Present(_, test), body: turn }) => {
                self.visit(body, test).then(|| self.optional_turns(body, turn))
            }
            While(Branch { test: Test::Comptime(..), body: turn }) => {
                self.optional_turns(body, turn)
            }
            ForRange { start, end, body: turn, .. } => self
                .visit(body, start)
                .then(|| self.visit(body, end))
                .then(|| self.optional_turns(body, turn)),
            ForEach { source, body: turn, .. } => self
                .visit(body, source)
                .then(|| self.own_needs(body, id))
                .then(|| self.optional_turns(body, turn)),
            Binary(..) => self.operator_chain(body, id),
            Return(value) => self.visit(body, value).then(|| Exits::RETURN),
            Try(tried) => self.visit(body, tried).then(|| Exits::RETURN | Exits::ONWARD),
            Break => Exits::BREAK,
            Continue => Exits::CONTINUE,
            Ledger(LedgerNode::Final, ref code) => {
                self.block(body, code.iter().copied()) | Exits::ONWARD
            }
            Error
            | Unit
            | Number(_)
            | Constant(_)
            | Parameter(_)
            | Local(_)
            | Static(_)
            | Field(..)
            | ShapeField(..)
            | Deref(_)
            | Index(..)
            | Slice { .. }
            | Length(_)
            | AddressOf(_)
            | FunctionPointer(..)
            | Negate(_)
            | Not(_)
            | Cast(_)
            | CheckedCast(_)
            | Move(_)
            | Take(_)
            | IsNull(_)
            | Coerce(..)
            | Call { .. }
            | CallPointer(..)
            | Intrinsic(..)
            | Struct(_)
            | Array(_)
            | Repeat(_)
            | Variant(..)
            | Let(..)
            | Assign { .. }
            | Unwrap(_)
            | Ledger(..)
            | Unpack(..) => {
                let mut exits = Exits::ONWARD;
                body[id]
                    .kind
                    .for_each_child(|child| exits = exits.then(|| self.visit(body, child)));
                exits.then(|| self.own_needs(body, id))
            }
        }
    }

    fn block(&mut self, body: &TypedBody<'db>, statements: impl Iterator<Item = NodeId>) -> Exits {
        let mut exits = Exits::ONWARD;
        // Each deferred action, with the exits that are taken before it is pending.
        let mut actions = Vec::new();
        for statement in statements {
            match body[statement].kind {
                _ if !exits.has(Exits::ONWARD) => break,
                NodeKind::Defer(action) | NodeKind::ErrDefer(action) => {
                    actions.push((statement, action, exits.without(Exits::ONWARD)));
                    exits = Exits::ONWARD;
                }
                _ => exits = exits.then(|| self.visit(body, statement)),
            }
        }
        for (statement, action, earlier) in actions.into_iter().rev() {
            let is_for_errors = matches!(body[statement].kind, NodeKind::ErrDefer(_));
            let runs = if is_for_errors { exits.has(Exits::RETURN) } else { exits != Exits::NONE };
            if runs && self.visit(body, action) == Exits::NONE && !is_for_errors {
                exits = Exits::NONE;
            }
            exits |= earlier;
        }
        exits
    }

    fn choice(
        &mut self,
        body: &TypedBody<'db>,
        branches: &[Branch<'db>],
        otherwise: Option<NodeId>,
    ) -> Exits {
        let mut exits = Exits::NONE;
        for branch in branches {
            match branch.test {
                Test::Runtime(tested) | Test::Present(_, tested) => {
                    let tested = self.visit(body, tested);
                    exits |= tested.then(|| self.visit(body, branch.body));
                    if !tested.has(Exits::ONWARD) {
                        return exits;
                    }
                }
                Test::Comptime(condition, source) => match self.substitution.term(condition) {
                    Term::FALSE => {}
                    Term::TRUE => return exits | self.visit(body, branch.body),
                    undecided => {
                        self.source =
                            if self.inline_depth == 0 { Some(source) } else { self.source };
                        self.fail(undecided);
                        return exits;
                    }
                },
            }
        }
        exits | otherwise.map_or(Exits::ONWARD, |otherwise| self.visit(body, otherwise))
    }

    fn arms(&mut self, body: &TypedBody<'db>, arms: &[Arm<'db>]) -> Exits {
        let mut exits = Exits::NONE;
        for arm in arms {
            let guard = arm.guard.map_or(Exits::ONWARD, |guard| self.visit(body, guard));
            exits |= guard.then(|| self.visit(body, arm.value));
            if arm.guard.is_none() && arm.patterns.contains(&Pattern::Any) {
                break;
            }
        }
        exits
    }

    /// The body of a loop that may also end by its test.
    fn optional_turns(&mut self, body: &TypedBody<'db>, turn: NodeId) -> Exits {
        self.visit(body, turn).of_loop() | Exits::ONWARD
    }

    /// A binary operator and all those on its left, in a loop, as there may be any number.
    fn operator_chain(&mut self, body: &TypedBody<'db>, mut left: NodeId) -> Exits {
        let mut links = SmallVec::<[_; 4]>::new();
        while let NodeKind::Binary(op, first, right) = body[left].kind {
            links.push((op, right));
            left = first;
        }
        let first = self.visit(body, left);
        links.into_iter().rev().fold(first, |exits, (op, right)| {
            let skipped = if op.is_logical() { Exits::ONWARD } else { Exits::NONE };
            exits.then(|| self.visit(body, right) | skipped)
        })
    }

    /// What a node needs apart from its children.
    fn own_needs(&mut self, body: &TypedBody<'db>, id: NodeId) -> Exits {
        let db = self.db;
        let substitution = self.substitution;
        let ty = |id: NodeId| substitution.ty(body[id].ty);
        self.at(body, id);
        match body[id].kind {
            NodeKind::Error => self.fail(Term::ERROR),
            NodeKind::Constant(value) => match substitution.term(value) {
                value if value.is_error() => self.fail(value),
                value if is_immediate(db, value) => self.value(value, ty(id)),
                value => self.need(MonoItem::anonymous_global(db, value, ty(id))),
            },
            NodeKind::Static(item) if !is_inlined(db, item) => {
                self.need(MonoItem::named_global(db, item))
            }
            NodeKind::AddressOf(place) if let NodeKind::Static(item) = body[place].kind => {
                self.need(MonoItem::named_global(db, item))
            }
            NodeKind::Call { function, dispatch: Dispatch::Dynamic, .. } => {
                let operation = substitution.term(function);
                let slot = find_slot(db, operation).ok_or(if operation.is_error() {
                    operation
                } else {
                    Term::ERROR
                });
                self.need_if_found(slot.map(|slot| MonoItem::shape(db, slot.contract)));
            }
            NodeKind::Call { function, dispatch, .. } => {
                match substitution.callee(function, dispatch) {
                    Ok(callee) if is_inlined_call(db, callee, self.inline_depth) => {
                        self.inlined_call(callee)
                    }
                    callee => self.need_if_found(callee),
                }
            }
            NodeKind::FunctionPointer(function, dispatch) => {
                self.need_if_found(substitution.pointee(function, dispatch))
            }
            NodeKind::Coerce(operand, coercion) => {
                self.coercion(substitution.term(coercion), ty(operand), ty(id))
            }
            NodeKind::Fallback { tried, widen: Some(widen), .. } => {
                self.coercion(substitution.term(widen), first_argument(db, ty(tried)), ty(id))
            }
            NodeKind::Slice { base, .. } | NodeKind::ForEach { source: base, .. } => {
                ty(base)
                    .arguments(db)
                    .last()
                    .into_iter()
                    .for_each(|&element| self.check_layout(element));
            }
            _ => {}
        }
        Exits::ONWARD
    }

    /// The caller needs what the callee's code does, and not the callee.
    fn inlined_call(&mut self, callee: MonoItem<'db>) {
        let db = self.db;
        if !self.inlined.insert((callee, self.inline_depth)) {
            return;
        }
        let substitution = Substitution::of(db, callee);
        let body =
            callee.function(db).and_then(|(function, _)| infer(db, function, substitution.surface));
        let Some(body) = body else { return self.fail(Term::ERROR) };
        let caller = std::mem::replace(&mut self.substitution, substitution);
        // What has been seen is in the terms of the caller's parameters.
        let seen = std::mem::take(&mut self.seen);
        self.inline_depth += 1;
        self.body(body);
        self.inline_depth -= 1;
        self.seen = seen;
        self.substitution = caller;
    }
}
