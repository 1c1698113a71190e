//! Code that runs at compile time: cutting it out of a body, and the requests that it makes of the
//! compiler.

use catalyst_hir::{BindingId, ExprId, ItemKind, ensure_stack};
use rustc_hash::FxHashSet;

use super::{Checker, Expect, Local, Phase, fold::Folded, meaning::Meaning};
use crate::{
    Head, Mentions, Term, Terms, Ty,
    evaluation::{Request, Thunk},
    instance::Check,
    problem::{NotComptime, ProblemKind},
    typed::{Node, NodeId, NodeKind},
};

impl<'db> Checker<'db> {
    /// The value of a node, which may take running code. The error is an operand that exists only
    /// at run time.
    pub(super) fn demand(&mut self, node: NodeId) -> Folded<'db> {
        if !self.rules.factories {
            return self.fold(node);
        }
        let mut folder = self.folder();
        folder.calls = Some(Vec::new());
        match folder.fold(node) {
            Ok(value) => {
                for call in folder.calls.unwrap_or_default() {
                    self.defer_check_if(call.source, call.condition, Check::Evaluation, call.job);
                }
                Ok(value)
            }
            Err(culprit) if self.is_global(culprit) => Err(culprit),
            Err(_) => {
                let job = self.thunk(node)?;
                self.defer_check(self.at(node).source, Check::Evaluation, job);
                Ok(Term::new(self.db, Head::Evaluated, &[job]))
            }
        }
    }

    fn is_global(&self, node: NodeId) -> bool {
        matches!(self.at(node).kind, NodeKind::Static(item) if item.kind(self.db) == ItemKind::Global)
    }

    /// The same, but in code that runs at compile time the value may be left until that code gets
    /// to it.
    pub(super) fn demand_operand(&mut self, node: NodeId) -> Folded<'db> {
        match self.demand(node) {
            Err(culprit) if self.phase == Phase::Evaluated && !self.is_global(culprit) => {
                Ok(self.operand(node))
            }
            folded => folded,
        }
    }

    fn operand(&self, node: NodeId) -> Term<'db> {
        Term::leaf(self.db, Head::Operand(node.0))
    }

    /// The job that runs a node, which must not leave itself or read a variable from outside.
    fn thunk(&mut self, root: NodeId) -> Folded<'db> {
        let db = self.db;
        let mut copies: Vec<(NodeId, Node<'db>)> = Vec::new();
        let mut bound: FxHashSet<BindingId> = FxHashSet::default();
        let mut pending = vec![(root, false)];
        while let Some((id, is_in_loop)) = pending.pop() {
            let mut node = self.at(id).clone();
            let read = if let NodeKind::Move(local) = node.kind { local } else { id };
            match self.at(read).kind {
                _ if node.ty.is_error() => return Ok(Term::ERROR),
                NodeKind::Local(binding) if !bound.contains(&binding) => {
                    node.kind = NodeKind::Constant(self.outer_constant(binding).ok_or(read)?);
                }
                NodeKind::Break | NodeKind::Continue if !is_in_loop => return Err(id),
                NodeKind::Parameter(_)
                | NodeKind::Return(_)
                | NodeKind::Try(_)
                | NodeKind::Ledger(..) => {
                    return Err(read);
                }
                NodeKind::Call { function, .. }
                    if function == Term::leaf(db, Head::Function(self.item)) =>
                {
                    return Err(id);
                }
                _ => {}
            }
            node.kind.for_each_binding(|binding| _ = bound.insert(binding));
            let is_loop = matches!(
                node.kind,
                NodeKind::While(_) | NodeKind::ForRange { .. } | NodeKind::ForEach { .. }
            );
            let first_child = pending.len();
            node.kind.for_each_child(|child| pending.push((child, is_in_loop || is_loop)));
            pending[first_child..].reverse();
            copies.push((id, node));
        }
        let mut is_generic = false;
        let mut has_error = false;
        for (_, node) in &copies {
            node.for_each_term(|term| {
                is_generic |= term.mentions(db, Mentions::PARAMETER);
                has_error |= term.is_error() || term.mentions(db, Mentions::INFERENCE_VAR);
            });
        }
        if has_error {
            return Ok(Term::ERROR);
        }
        let arguments: Terms<'db> =
            self.generics.identity.iter().copied().filter(|_| is_generic).collect();
        Ok(Term::new(db, Head::Thunk(Thunk::cut_out(db, self.item, copies, root)), &arguments))
    }

    /// The value of a local constant that is declared outside the code being cut out.
    fn outer_constant(&mut self, binding: BindingId) -> Option<Term<'db>> {
        let Local::Variable { value: Some(value), .. } = self.local(binding) else { return None };
        if value.0 < self.first_comptime_node {
            return self.fold(value).ok();
        }
        if let Some(&known) = self.demanded_locals.get(&value) {
            return known;
        }
        let demanded = ensure_stack(|| self.demand(value)).ok();
        self.demanded_locals.insert(value, demanded);
        demanded
    }

    /// `comptime operand`.
    pub(super) fn forced(
        &mut self,
        expr: ExprId,
        operand: ExprId,
        expect: Expect<'db>,
    ) -> Meaning<'db> {
        self.comptime_mentions += 1;
        let outer_phase = std::mem::replace(&mut self.phase, Phase::Evaluated);
        let outer_first = self.first_comptime_node;
        self.first_comptime_node = outer_first.min(self.nodes.len() as u32);
        let inner = match expect {
            Expect::Discard => expect,
            _ => self.hint(expect).map_or(Expect::Nothing, Expect::Hint),
        };
        let meaning = match self.meaning(operand, inner) {
            Meaning::Type(ty) if ty.mentions(self.db, Mentions::OPERAND) => {
                Meaning::Value(self.type_value(operand, ty))
            }
            Meaning::Constraint(_) => self.reject(expr, ProblemKind::OpaquePosition),
            other => other,
        };
        self.phase = outer_phase;
        let meaning = match meaning {
            Meaning::Value(node) => Meaning::Value(self.force(expr, node)),
            other => other,
        };
        self.first_comptime_node = outer_first;
        meaning
    }

    /// Replaces a node by its value. In code that runs at compile time anyway, it stays.
    pub(super) fn force(&mut self, expr: ExprId, node: NodeId) -> NodeId {
        let ty = self.type_of(node);
        if ty.is_error() || self.phase == Phase::Evaluated {
            return node;
        }
        match self.demand(node) {
            // The deferred check runs it, and only in the instances that reach it.
            Ok(_) if ty == Term::VOID => self.node(expr, NodeKind::Unit, ty),
            value => {
                let value = self.reported(node, value);
                self.constant_node(expr, value, ty)
            }
        }
    }

    /// A type as a value of the type `Type`.
    pub(super) fn type_value(&mut self, expr: ExprId, ty: Term<'db>) -> NodeId {
        let ty = self.resolve_or_report(ty);
        self.constant_node(expr, Term::new(self.db, Head::TypeValue, &[ty]), Term::TYPE)
    }

    /// The type or the constraint that a value of the type `Type` stands for.
    pub(super) fn denoted(&mut self, expr: ExprId, node: NodeId) -> Meaning<'db> {
        let value = self.demand_operand(node);
        let value = self.reported(node, value);
        self.term_meaning(expr, Term::new(self.db, Head::Denoted, &[value]))
    }

    /// Whether the surroundings want a value of the type `Type`, perhaps as a payload.
    pub(super) fn expects_type_value(&self, expect: Expect<'db>) -> bool {
        let payload = |ty: Ty<'db>| ty.as_optional(self.db).unwrap_or(ty);
        self.hint(expect).is_some_and(|ty| payload(ty.without_errors(self.db)) == Term::TYPE)
    }

    /// The node that asks the compiler for the value of a term, once its operands have theirs.
    pub(super) fn computed(&mut self, expr: ExprId, template: Term<'db>, ty: Ty<'db>) -> NodeId {
        let db = self.db;
        if let Head::Operand(node) = template.head(db) {
            return NodeId(node);
        }
        let mut operands = Vec::new();
        template.any_part(db, Mentions::OPERAND, |part| {
            if let Head::Operand(node) = part.head(db) {
                operands.push(node);
            }
            false
        });
        operands.sort_unstable();
        operands.dedup();
        let numbered = template.replace(db, Mentions::OPERAND, &mut |part| match part.head(db) {
            Head::Operand(node) => {
                Some(Term::leaf(db, Head::Operand(operands.binary_search(&node).ok()? as u32)))
            }
            _ => None,
        });
        self.request(
            expr,
            Request::Compute,
            numbered,
            operands.into_iter().map(NodeId).collect(),
            ty,
        )
    }

    /// A call whose comptime arguments are variables. The compiler makes the instance, and runs it
    /// apart.
    pub(super) fn computed_call(
        &mut self,
        expr: ExprId,
        function: Term<'db>,
        arguments: &[NodeId],
        ty: Ty<'db>,
    ) -> NodeId {
        let parts: Terms<'db> =
            [function].into_iter().chain(arguments.iter().map(|&it| self.operand(it))).collect();
        let job = Term::new(self.db, Head::Call, &parts);
        self.computed(expr, Term::new(self.db, Head::Evaluated, &[job]), ty)
    }

    pub(super) fn request(
        &mut self,
        expr: ExprId,
        request: Request,
        template: Term<'db>,
        operands: Vec<NodeId>,
        ty: Ty<'db>,
    ) -> NodeId {
        if ty.mentions(self.db, Mentions::OPERAND) {
            return self.fail(expr, ProblemKind::NotComptime(NotComptime::VariableType));
        }
        let operand_types: Terms<'db> =
            operands.iter().map(|&operand| self.type_of(operand)).collect();
        let kind = request.call(self.db, template, &operand_types, ty, operands.into());
        self.node(expr, kind, ty)
    }

    /// Reports a type whose values exist only at compile time, where it would be that of one at run
    /// time.
    pub(crate) fn require_runtime_type(&mut self, expr: ExprId, ty: Ty<'db>) -> Ty<'db> {
        if !ty.mentions(self.db, Mentions::TYPE_VALUE) {
            return ty;
        }
        self.report(expr, ProblemKind::NotComptime(NotComptime::ComptimeOnlyType));
        Term::ERROR
    }
}
