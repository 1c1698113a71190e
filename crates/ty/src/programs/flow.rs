//! Where calls and final code stand in a body, and that each record and future is used once.

use catalyst_hir::{BindingId, ExprId, Item, Site, ensure_stack};
use rustc_hash::FxHashMap;

use super::{
    FutureFault, LedgerNode, ProgramProblem, is_entry_point, is_final,
    reach::{calls_programs, named_function, own_state},
};
use crate::{
    Db, Term,
    problem::Problem,
    signature::signature,
    typed::{NodeId, NodeKind, TypedBody},
};

pub(super) fn check_flow<'db>(
    db: &'db dyn Db,
    function: Item<'db>,
    body: &TypedBody<'db>,
    problems: &mut Vec<Problem<'db>>,
) {
    let context = Context { is_final: is_final(db, function), is_conditional: false };
    let (resources, holders) = Default::default();
    let mut flow = Flow { db, function, body, problems, resources, holders, context, exit: None };
    // A `final fn` that is handed a future takes on the duty to run it.
    let declared = function.header(db).parameters.iter().filter(|parameter| !parameter.is_comptime);
    for (index, (declared, ty)) in (0..).zip(declared.zip(signature(db, function).runtime_parameters())) {
        if context.is_final && ty == Term::FINAL {
            let future = flow.create(Kind::Called, function.header_site(declared.word));
            flow.holders.insert(Holder::Parameter(index), future);
        }
    }
    flow.visit(body.root);
    // What was meant to use a future may be in an expression that is wrong.
    if body.findings.problems.is_empty() {
        for resource in flow.resources.iter().filter(|resource| resource.used.is_none()) {
            let fault = match resource.kind {
                Kind::Called => FutureFault::NeverRun,
                Kind::Written => FutureFault::NeverReturned,
                Kind::Record => continue,
            };
            problems.push(Problem { site: resource.origin, kind: ProgramProblem::Future(fault).into() });
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Record,
    /// A future that a call to a program gave.
    Called,
    /// A `final` block, or what a function of this program made of one.
    Written,
}

/// Something that may be used once.
struct Resource<'db> {
    kind: Kind,
    origin: Site<'db>,
    used: Option<ExprId>,
    /// A wrong use has been reported.
    is_misused: bool,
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
    resources: Vec<Resource<'db>>,
    holders: FxHashMap<Holder, usize>,
    context: Context,
    /// The first `return` or `try` so far. What follows it does not always happen.
    exit: Option<ExprId>,
}

impl<'db> Flow<'_, 'db> {
    fn report(&mut self, expr: ExprId, problem: ProgramProblem<'db>) {
        self.problems.push(Problem { site: self.function.body_site(expr), kind: problem.into() });
    }

    fn create(&mut self, kind: Kind, origin: Site<'db>) -> usize {
        self.resources.push(Resource { kind, origin, used: None, is_misused: false });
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
        ensure_stack(|| self.visit_kind(id))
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
            NodeKind::Call { ref arguments, .. }
                if named_function(db, &node.kind)
                    .is_some_and(|it| is_entry_point(db, it) && calls_programs(db, it)) =>
            {
                return self.visit_call(id, arguments, Kind::Written);
            }
            ref kind => return self.visit_children(id, kind),
        }
        None
    }

    fn visit_children(&mut self, id: NodeId, kind: &NodeKind<'db>) -> Option<usize> {
        let (db, body) = (self.db, self.body);
        let final_callee = named_function(db, kind).filter(|&callee| is_final(db, callee));
        if let Some(callee) = final_callee {
            self.check_final_call(id, callee);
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
                _ if final_callee.is_some() => self.run(resource, child),
                Kind::Called => {}
                Kind::Written => self.resources[resource].used = Some(body[child].source),
            }
        });
        match kind {
            NodeKind::Return(_) | NodeKind::Try(_) => _ = self.exit.get_or_insert(body[id].source),
            NodeKind::Call { .. } | NodeKind::CallPointer(..) | NodeKind::If(..) | NodeKind::Match(..) => {
                return self.future_of(id, Kind::Written);
            }
            _ => {}
        }
        None
    }

    fn future_of(&mut self, id: NodeId, kind: Kind) -> Option<usize> {
        let node = &self.body[id];
        node.ty
            .tuple_parts(self.db)
            .contains(&Term::FINAL)
            .then(|| self.create(kind, self.function.body_site(node.source)))
    }

    fn check_final_call(&mut self, id: NodeId, callee: Item<'db>) {
        let (db, source) = (self.db, self.body[id].source);
        if !self.context.is_final {
            return self.report(source, ProgramProblem::FinalOnly(Some(callee)));
        }
        // A `final fn` outside any program passes the question on to its own callers.
        let program = super::enclosing(db, self.function);
        let is_decided = super::enclosing(db, callee).is_none() && (program.is_some() || !is_final(db, self.function));
        if is_decided && let Some(&state) = own_state(db, callee).iter().find(|state| state.parent(db) != program) {
            self.report(source, ProgramProblem::ForeignFinalCode(state));
        }
    }

    /// A call to another program, or to an entry point of this one that makes such a call.
    fn visit_call(&mut self, id: NodeId, arguments: &[NodeId], future: Kind) -> Option<usize> {
        let is_in_entry_point = is_entry_point(self.db, self.function);
        let is_misplaced = self.context.is_final || self.context.is_conditional || !is_in_entry_point;
        for &argument in arguments {
            if let Some(record) =
                self.visit(argument).filter(|&it| self.resources[it].kind == Kind::Record && !is_misplaced)
            {
                self.require_unspent(record, argument);
                self.resources[record].used.get_or_insert(self.body[argument].source);
            }
        }
        if is_misplaced || self.exit.is_some() {
            let exit = self.exit.filter(|_| !is_misplaced).map(|exit| self.function.body_site(exit));
            self.report(self.body[id].source, ProgramProblem::CallPosition { is_in_entry_point, exit });
            return None;
        }
        self.future_of(id, future)
    }

    fn visit_ledger(&mut self, id: NodeId, ledger: LedgerNode<'db>, children: &[NodeId]) -> Option<usize> {
        let (db, is_final) = (self.db, self.context.is_final);
        let problem = match ledger {
            LedgerNode::Call(_) | LedgerNode::DynamicCall(_) => return self.visit_call(id, children, Kind::Called),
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
        problem.into_iter().for_each(|problem| self.report(self.body[id].source, problem));

        // What misplaced state is given is misplaced for the same reason.
        let is_final = is_final || matches!(ledger, LedgerNode::Final | LedgerNode::State { .. });
        let mut erased = None;
        for &child in children {
            let Some(resource) = self.within(Context { is_final, ..self.context }, child) else { continue };
            match (ledger, self.resources[resource].kind) {
                (LedgerNode::EraseRecord, _) => erased = Some(resource),
                (LedgerNode::Run, Kind::Called | Kind::Written) => self.run(resource, child),
                _ => {}
            }
        }
        if ledger == LedgerNode::Final && is_in_order { self.future_of(id, Kind::Written) } else { erased }
    }

    fn held(&mut self, holder: Holder, node: NodeId) -> Option<usize> {
        if !self.holders.contains_key(&holder) && self.body[node].ty.is_any_record(self.db) {
            let record = self.create(Kind::Record, self.function.body_site(self.body[node].source));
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
        let (is_skippable, future) = (self.context.is_conditional || self.exit.is_some(), &mut self.resources[future]);
        let fault = match future.used.replace(source) {
            // Outside final code, that is the mistake.
            _ if !self.context.is_final => return future.is_misused = true,
            Some(first) => FutureFault::RunAgain { first: self.function.body_site(first) },
            None if is_skippable => FutureFault::RunConditionally,
            None => return,
        };
        if !std::mem::replace(&mut future.is_misused, true) {
            self.report(source, ProgramProblem::Future(fault));
        }
    }
}
