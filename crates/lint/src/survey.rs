//! One walk over a typed tree. It finds the lints that need no graph, and whether any other could
//! apply.

use catalyst_hir::{Condition, Expr, ExprId, ExprStore, Item, Nesting};
use catalyst_ty::{
    Db, Head, Term, Ty,
    ownership::held_resource,
    signature::signature,
    term::Step,
    typed::{Branch, NodeId, NodeKind, Test, TypedBody},
};

use crate::{Lint, LintKind, callees::frees_memory};

#[derive(Default)]
pub(crate) struct Survey {
    /// A binding may hold a resource, or memory that the body frees.
    pub(crate) has_owners: bool,
    pub(crate) has_undefined: bool,
    /// An address in the frame is kept, and the result could hold it.
    pub(crate) may_dangle: bool,
    has_errors: bool,
}

impl Survey {
    pub(crate) fn of<'db>(
        db: &'db dyn Db,
        function: Item<'db>,
        code: &'db ExprStore,
        typed: &'db TypedBody<'db>,
        lints: &mut Vec<Lint<'db>>,
    ) -> Survey {
        let signature = signature(db, function);
        let header = function.header(db);
        let has_own_frame = !header.is_comptime && !matches!(header.nesting, Nesting::Default(_));
        let result = signature.result.without_errors(db);
        let is_plain = result.is_number() || matches!(result, Term::VOID | Term::BOOL);
        let mut walk = Walk {
            db,
            function,
            code,
            typed,
            may_return_address: has_own_frame && !is_plain,
            pending: vec![typed.root],
            survey: Survey::default(),
            lints,
        };
        if !matches!(header.nesting, Nesting::Default(_)) {
            signature.runtime_parameters().for_each(|ty| walk.note_bound(ty));
        }
        while let Some(node) = walk.pending.pop() {
            walk.visit(node);
        }
        walk.survey
    }

    pub(crate) fn needs_graph(&self) -> bool {
        !self.has_errors && (self.has_owners || self.has_undefined || self.may_dangle)
    }
}

struct Walk<'a, 'db> {
    db: &'db dyn Db,
    function: Item<'db>,
    code: &'db ExprStore,
    typed: &'db TypedBody<'db>,
    may_return_address: bool,
    pending: Vec<NodeId>,
    survey: Survey,
    lints: &'a mut Vec<Lint<'db>>,
}

impl<'db> Walk<'_, 'db> {
    fn report(&mut self, expr: ExprId, kind: LintKind<'db>) {
        self.lints.push(Lint { site: self.function.body_site(expr), kind });
    }

    fn note_bound(&mut self, ty: Ty<'db>) {
        self.survey.has_owners = self.survey.has_owners || held_resource(self.db, ty).is_some();
    }

    fn visit(&mut self, id: NodeId) {
        let db = self.db;
        let typed = self.typed;
        let node = &typed[id];
        self.survey.has_errors |= node.ty.is_error();
        match node.kind {
            NodeKind::Error => self.survey.has_errors = true,
            NodeKind::Block(ref statements, value) => {
                if let Expr::Block(written) = &self.code.exprs[node.source] {
                    return self.block(written, statements, value);
                }
            }
            NodeKind::Let(_, value) => {
                self.note_bound(typed[value].ty);
                self.note_undefined(value);
            }
            NodeKind::Assign { value, .. } => self.note_undefined(value),
            NodeKind::If(ref branches, _) => {
                branches.iter().for_each(|branch| self.branch(node.source, branch));
            }
            NodeKind::While(ref branch) => self.branch(node.source, branch),
            NodeKind::Match(_, ref arms) if node.ty == Term::VOID => {
                arms.iter().for_each(|arm| self.dropped(arm.value));
            }
            NodeKind::Match(matched, _) => self.note_bound(typed[matched].ty),
            NodeKind::Defer(action) | NodeKind::ErrDefer(action) => self.dropped(action),
            NodeKind::Move(_) => self.note_bound(node.ty),
            NodeKind::Coerce(tested, coercion)
                if self.is_optional_bool(tested)
                    && coercion.head(db) == Head::Coercion(Step::Presence) =>
            {
                self.report(typed[tested].source, LintKind::BoolPresence { is_rebound: false });
            }
            NodeKind::AddressOf(place) | NodeKind::Slice { base: place, .. } => {
                self.survey.may_dangle |= self.may_return_address && is_in_frame(db, typed, place);
            }
            NodeKind::ForEach { source, is_borrowed: true, .. } => {
                self.survey.may_dangle |= self.may_return_address && is_in_frame(db, typed, source);
            }
            NodeKind::Call { function, ref arguments, .. } => {
                self.survey.has_owners |= arguments.len() == 2 && frees_memory(db, function);
                // An address that is only lent to a call is not followed any further.
                self.pending.extend(arguments.iter().map(|&argument| match typed[argument].kind {
                    NodeKind::AddressOf(place) => place,
                    _ => argument,
                }));
                return;
            }
            _ => {}
        }
        node.kind.for_each_child(|child| self.pending.push(child));
    }

    fn note_undefined(&mut self, value: NodeId) {
        self.survey.has_undefined |= matches!(self.typed[value].kind, NodeKind::Constant(it) if it.head(self.db) == Head::Undefined);
    }

    fn is_optional_bool(&self, node: NodeId) -> bool {
        self.typed[node].ty.as_optional(self.db) == Some(Term::BOOL)
    }

    fn branch(&mut self, choice: ExprId, branch: &Branch<'db>) {
        let Test::Present(binding, tested) = branch.test else { return };
        self.note_bound(self.typed[tested].ty);
        if self.is_optional_bool(tested)
            && let Expr::If { branches, .. } = &self.code.exprs[choice]
            && branches
                .iter()
                .any(|it| matches!(it.condition, Condition::Rebind(own, _) if own == binding))
        {
            self.report(self.typed[tested].source, LintKind::BoolPresence { is_rebound: true });
        }
    }

    fn block(&mut self, written: &[ExprId], statements: &[NodeId], value: Option<NodeId>) {
        for &statement in statements {
            self.pending.push(statement);
            self.dropped(statement);
            let after = self.typed[statement].source;
            if self.diverges(statement)
                && let Some(&[_, next]) = written.windows(2).find(|pair| pair[0] == after)
            {
                return self.report(next, LintKind::UnreachableCode { after });
            }
        }
        self.pending.extend(value);
    }

    fn diverges(&self, statement: NodeId) -> bool {
        match self.typed[statement].kind {
            NodeKind::Let(_, value) | NodeKind::Assign { value, .. } => {
                self.typed[value].ty == Term::NEVER
            }
            _ => self.typed[statement].ty == Term::NEVER,
        }
    }

    fn dropped(&mut self, statement: NodeId) {
        let node = &self.typed[statement];
        if matches!(node.ty, Term::VOID | Term::NEVER | Term::ERROR) {
            return;
        }
        // A parameter may stand for `void`, and a dropped error union is an error of `check`.
        if !matches!(
            node.ty.head(self.db),
            Head::Parameter(..) | Head::Applied(_) | Head::ErrorUnion
        ) {
            self.report(node.source, LintKind::UnusedValue(node.ty));
        }
    }
}

/// Whether a place lies in a local or a temporary, and not behind a pointer.
pub(crate) fn is_in_frame<'db>(db: &'db dyn Db, typed: &TypedBody<'db>, mut place: NodeId) -> bool {
    loop {
        place = match typed[place].kind {
            NodeKind::Index(base, _) if matches!(typed[base].ty.head(db), Head::Slice { .. }) => {
                return false;
            }
            NodeKind::Field(base, _)
            | NodeKind::ShapeField(base, _)
            | NodeKind::Index(base, _)
            | NodeKind::Unwrap(base) => base,
            NodeKind::Deref(_) | NodeKind::Static(_) => return false,
            _ => return true,
        }
    }
}
