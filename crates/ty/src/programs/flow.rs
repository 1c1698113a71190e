//! Where calls, final code and `dyn record`s stand in a body, and that each record and future is used once.

use catalyst_hir::{BindingId, ExprId, Item, ensure_stack};
use rustc_hash::FxHashMap;

use super::{
    FutureFault, LedgerNode, ProgramProblem, is_entry_point, is_final,
    placement::{holds_dyn_record, wraps_dyn_record},
};
use crate::{
    Db, Head, Term,
    problem::Problem,
    signature::signature,
    typed::{NodeId, NodeKind, TypedBody},
};

pub(crate) fn check_flow<'db>(
    db: &'db dyn Db,
    function: Item<'db>,
    body: &TypedBody<'db>,
    problems: &mut Vec<Problem<'db>>,
) {
    let (signature, is_final) = (signature(db, function), is_final(db, function));
    let is_wrong = if is_final { holds_dyn_record } else { wraps_dyn_record };
    let mut flow = Flow {
        db,
        function,
        body,
        problems,
        resources: Vec::new(),
        holders: FxHashMap::default(),
        context: Context { is_final, is_conditional: false },
        has_misplaced_record: signature.runtime_parameters().chain([signature.result]).any(|ty| is_wrong(db, ty)),
    };
    flow.visit(body.root);
    // What was meant to use a future may be in an expression that is wrong.
    if body.findings.problems.is_empty() {
        for resource in std::mem::take(&mut flow.resources).into_iter().filter(|resource| resource.used.is_none()) {
            match resource.kind {
                Kind::Called => flow.report(resource.origin, ProgramProblem::Future(FutureFault::NeverRun)),
                Kind::Written => flow.report(resource.origin, ProgramProblem::Future(FutureFault::NeverReturned)),
                Kind::Record => {}
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Record,
    /// A future that a call to a program gave.
    Called,
    /// A `final` block.
    Written,
}

/// Something that may be used once.
struct Resource {
    kind: Kind,
    origin: ExprId,
    used: Option<ExprId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Parameter(u32),
    Local(BindingId),
}

#[derive(Clone, Copy)]
struct Context {
    is_final: bool,
    is_conditional: bool,
}

struct Flow<'a, 'db> {
    db: &'db dyn Db,
    function: Item<'db>,
    body: &'a TypedBody<'db>,
    problems: &'a mut Vec<Problem<'db>>,
    resources: Vec<Resource>,
    holders: FxHashMap<Holder, usize>,
    context: Context,
    /// One has been reported, and the others are likely the same value.
    has_misplaced_record: bool,
}

impl<'db> Flow<'_, 'db> {
    fn report(&mut self, expr: ExprId, problem: ProgramProblem<'db>) {
        self.problems.push(Problem { site: self.function.body_site(expr), kind: problem.into() });
    }

    fn create(&mut self, kind: Kind, origin: ExprId) -> usize {
        self.resources.push(Resource { kind, origin, used: None });
        self.resources.len() - 1
    }

    fn within(&mut self, context: Context, node: NodeId) -> Option<usize> {
        let outer = std::mem::replace(&mut self.context, context);
        let resource = self.visit(node);
        self.context = outer;
        resource
    }

    /// Visits a node in the order of evaluation, and gives the resource that its value is.
    fn visit(&mut self, id: NodeId) -> Option<usize> {
        let (db, node) = (self.db, &self.body[id]);
        let resource = ensure_stack(|| self.visit_kind(id));
        let is_choice = matches!(node.kind, NodeKind::If(..) | NodeKind::Match(..));
        let is_misplaced = if is_choice || self.context.is_final { holds_dyn_record } else { wraps_dyn_record };
        if is_misplaced(db, node.ty) && !std::mem::replace(&mut self.has_misplaced_record, true) {
            self.report(node.source, ProgramProblem::DynRecordPosition);
        }
        resource
    }

    fn visit_kind(&mut self, id: NodeId) -> Option<usize> {
        let (db, body) = (self.db, self.body);
        let node = &body[id];
        match node.kind {
            NodeKind::Parameter(index) => return self.held(Holder::Parameter(index), id),
            NodeKind::Local(binding) => return self.held(Holder::Local(binding), id),
            NodeKind::Ledger(ledger, ref children) => return self.visit_ledger(id, ledger, children),
            NodeKind::Block(ref statements, value) => {
                statements.iter().for_each(|&statement| _ = self.visit(statement));
                return self.visit(value?);
            }
            NodeKind::Let(binding, value) => self.hold(binding, value),
            NodeKind::Assign { place, value, .. } if let NodeKind::Local(binding) = body[place].kind => {
                self.hold(binding, value)
            }
            NodeKind::Unpack(ref bindings, value) => {
                let future = self.visit(value);
                let holder = bindings.iter().zip(body[value].ty.arguments(db)).find(|&(_, &ty)| ty == Term::FINAL);
                self.holders.extend(holder.map(|(&binding, _)| Holder::Local(binding)).zip(future));
            }
            // Reading a field spends nothing, and is fine afterwards.
            NodeKind::Field(base, _) => _ = self.visit(base),
            ref kind => self.visit_children(id, kind),
        }
        None
    }

    fn visit_children(&mut self, id: NodeId, kind: &NodeKind<'db>) {
        let (db, body) = (self.db, self.body);
        let callee = match kind {
            NodeKind::Call { function, .. } if let Head::Function(function) = function.head(db) => Some(function),
            _ => None,
        };
        let is_final_call = callee.is_some_and(|callee| is_final(db, callee));
        if is_final_call && !self.context.is_final {
            self.report(body[id].source, ProgramProblem::FinalOnly(callee));
        }
        if let NodeKind::Assign { place, .. } = *kind {
            self.require_own_record(place);
        }
        // How many of the children are evaluated just once, whatever happens.
        let mut certain = match kind {
            NodeKind::While(_) | NodeKind::Defer(_) => 0,
            NodeKind::If(..) | NodeKind::Match(..) | NodeKind::ForEach { .. } | NodeKind::Fallback { .. } => 1,
            NodeKind::Binary(op, ..) if op.is_logical() => 1,
            NodeKind::ForRange { .. } => 2,
            _ => usize::MAX,
        };
        kind.for_each_child(|child| {
            let context = Context { is_conditional: self.context.is_conditional || certain == 0, ..self.context };
            certain = certain.saturating_sub(1);
            let Some(resource) = self.within(context, child) else { return };
            match self.resources[resource].kind {
                Kind::Record => self.require_unspent(resource, child),
                Kind::Called if is_final_call => self.run(resource, child),
                Kind::Called => {}
                Kind::Written => self.resources[resource].used = Some(body[child].source),
            }
        });
    }

    fn visit_ledger(&mut self, id: NodeId, ledger: LedgerNode<'db>, children: &[NodeId]) -> Option<usize> {
        let (db, node, Context { is_final, is_conditional }) = (self.db, &self.body[id], self.context);
        let is_call = matches!(ledger, LedgerNode::Call(_) | LedgerNode::DynamicCall(_));
        let is_in_entry_point = is_entry_point(db, self.function);
        let problem = match ledger {
            _ if is_call && (is_final || is_conditional || !is_in_entry_point) => {
                Some(ProgramProblem::CallPosition { is_in_entry_point })
            }
            LedgerNode::Final if is_final => Some(ProgramProblem::NotInFinalCode),
            // A block can be handed them, as it is made where they are known.
            LedgerNode::Caller | LedgerNode::Signer if super::is_final(db, self.function) => {
                Some(ProgramProblem::NotInFinalCode)
            }
            LedgerNode::Run if !is_final => Some(ProgramProblem::FinalOnly(None)),
            LedgerNode::State { state, .. } if !is_final => Some(ProgramProblem::FinalOnly(Some(state))),
            _ => None,
        };
        let is_in_order = problem.is_none();
        problem.into_iter().for_each(|problem| self.report(node.source, problem));

        let context = match ledger {
            LedgerNode::Final => Context { is_final: true, is_conditional: false },
            // What it is given is misplaced for the same reason.
            LedgerNode::State { .. } => Context { is_final: true, ..self.context },
            _ => self.context,
        };
        let mut erased = None;
        for &child in children {
            let Some(resource) = self.within(context, child) else { continue };
            match (ledger, self.resources[resource].kind) {
                (LedgerNode::EraseRecord, _) => erased = Some(resource),
                (LedgerNode::Run, Kind::Called | Kind::Written) => self.run(resource, child),
                (_, Kind::Record) if is_call && is_in_order => {
                    self.require_unspent(resource, child);
                    self.resources[resource].used.get_or_insert(self.body[child].source);
                }
                _ => {}
            }
        }
        match ledger {
            LedgerNode::Final if is_in_order => Some(self.create(Kind::Written, node.source)),
            _ if is_call && is_in_order && node.ty.tuple_parts(db).contains(&Term::FINAL) => {
                Some(self.create(Kind::Called, node.source))
            }
            _ => erased,
        }
    }

    fn held(&mut self, holder: Holder, node: NodeId) -> Option<usize> {
        if !self.holders.contains_key(&holder) && self.body[node].ty.is_any_record(self.db) {
            let record = self.create(Kind::Record, self.body[node].source);
            self.holders.insert(holder, record);
        }
        self.holders.get(&holder).copied()
    }

    fn hold(&mut self, binding: BindingId, value: NodeId) {
        match self.visit(value) {
            Some(resource) => self.holders.insert(Holder::Local(binding), resource),
            None => self.holders.remove(&Holder::Local(binding)),
        };
    }

    fn require_unspent(&mut self, record: usize, node: NodeId) {
        if let Some(spent) = self.resources[record].used {
            self.report(self.body[node].source, ProgramProblem::RecordReused { spent: self.function.body_site(spent) });
        }
    }

    fn run(&mut self, future: usize, node: NodeId) {
        let source = self.body[node].source;
        let fault = match self.resources[future].used.replace(source) {
            Some(first) => Some(FutureFault::RunAgain { first: self.function.body_site(first) }),
            None => (self.context.is_conditional && self.context.is_final).then_some(FutureFault::RunConditionally),
        };
        fault.into_iter().for_each(|fault| self.report(source, ProgramProblem::Future(fault)));
    }

    /// Changing a field of a record makes a new one.
    fn require_own_record(&mut self, mut place: NodeId) {
        let source = self.body[place].source;
        while let NodeKind::Field(base, _) | NodeKind::Index(base, _) | NodeKind::Unwrap(base) = self.body[place].kind {
            let record = self.body[base].ty.as_record(self.db);
            if let Some((record, _)) = record.filter(|&(_, owner)| Some(owner) != self.function.parent(self.db)) {
                return self.report(source, ProgramProblem::ForeignRecord(record));
            }
            place = base;
        }
    }
}
