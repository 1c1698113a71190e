//! A graph under construction.

use catalyst_hir::ExprId;
use catalyst_ty::{Term, Ty};

use crate::{
    Base, Block, BlockId, Body, Constant, Literal, Local, LocalId, LocalKind, Operand, Place,
    Rvalue, Scope, ScopeId, ScopeKind, Statement, StatementKind, Terminator,
};

/// Until [`Graph::finish`], a [`BlockId`] is a label, which may be made long before its block.
pub(super) struct Graph<'db> {
    pub(super) body: Body<'db>,
    /// The block that each label starts.
    labels: Vec<BlockId>,
    /// The statements of the block being filled. There is none after a terminator.
    open: Option<Vec<Statement<'db>>>,
    /// Whether each local has been given a value.
    is_initialized: Vec<bool>,
    scope: ScopeId,
    /// The source of what is emitted next.
    pub(super) source: ExprId,
}

impl<'db> Graph<'db> {
    pub(super) fn new(source: ExprId) -> Graph<'db> {
        let scope = ScopeId(0);
        let scopes = vec![Scope { kind: ScopeKind::Block, parent: None, last: scope, source }];
        let body = Body { scopes, ..Body::default() };
        Graph {
            body,
            labels: Vec::new(),
            open: Some(Vec::new()),
            is_initialized: Vec::new(),
            scope,
            source,
        }
    }

    pub(super) fn finish(mut self) -> Body<'db> {
        self.unreachable();
        self.close_scope();
        let resolve = |label: &mut BlockId| *label = self.labels[label.index()];
        self.body.blocks.iter_mut().for_each(|block| block.terminator.for_each_target(resolve));
        for defer in &mut self.body.defers {
            resolve(&mut defer.entry);
            defer.continuations.iter_mut().for_each(|(_, label)| resolve(label));
        }
        self.body.locals.shrink_to_fit();
        self.body.blocks.shrink_to_fit();
        self.body.scopes.shrink_to_fit();
        self.body
    }

    pub(super) fn open_scope(&mut self, kind: ScopeKind<'db>, source: ExprId) {
        let id = ScopeId(self.body.scopes.len() as u32);
        self.body.scopes.push(Scope { kind, parent: Some(self.scope), last: id, source });
        self.scope = id;
    }

    pub(super) fn close_scope(&mut self) {
        let last = ScopeId(self.body.scopes.len() as u32 - 1);
        let scope = &mut self.body.scopes[self.scope.index()];
        scope.last = last;
        self.scope = scope.parent.unwrap_or(self.scope);
    }

    pub(super) fn local(&mut self, ty: Ty<'db>, kind: LocalKind, is_mutable: bool) -> LocalId {
        self.body.locals.push(Local { ty, kind, is_mutable, scope: self.scope });
        self.is_initialized.push(false);
        LocalId(self.body.locals.len() as u32 - 1)
    }

    /// The local for the function's result, which is in the outermost scope.
    pub(super) fn result_local(&mut self, ty: Ty<'db>) -> LocalId {
        let local = self.local(ty, LocalKind::Result, true);
        self.body.locals[local.index()].scope = ScopeId(0);
        local
    }

    pub(super) fn temporary(&mut self, ty: Ty<'db>) -> LocalId {
        self.local(ty, LocalKind::Temporary, false)
    }

    /// The place that a local is.
    pub(super) fn whole(&self, local: LocalId) -> Place<'db> {
        Place {
            base: Base::Local(local),
            path: Vec::new(),
            ty: self.body[local].ty,
            source: self.source,
        }
    }

    pub(super) fn read(&self, local: LocalId) -> Operand<'db> {
        Operand::Copy(self.whole(local))
    }

    pub(super) fn constant(&self, value: Literal<'db>, ty: Ty<'db>) -> Operand<'db> {
        Operand::Constant(Constant { value, ty, source: self.source })
    }

    pub(super) fn unit(&self) -> Operand<'db> {
        self.constant(Literal::Unit, Term::VOID)
    }

    /// Notes that a local may change after its first value. Bindings say so themselves.
    fn note_change(&mut self, local: LocalId) {
        let local = &mut self.body.locals[local.index()];
        local.is_mutable |= local.kind == LocalKind::Temporary;
    }

    /// Notes that a place is assigned, or that its address is taken.
    pub(super) fn note_borrow(&mut self, place: &Place<'db>) {
        if let Base::Local(local) = place.base {
            self.note_change(local);
        }
    }

    pub(super) fn emit(&mut self, kind: StatementKind<'db>) {
        let statement = Statement { kind, source: self.source, scope: self.scope };
        self.open.get_or_insert_default().push(statement);
    }

    pub(super) fn init(&mut self, local: LocalId, value: Rvalue<'db>) {
        if std::mem::replace(&mut self.is_initialized[local.index()], true) {
            self.note_change(local);
        }
        self.emit(StatementKind::Init(local, value));
    }

    pub(super) fn assign(&mut self, place: Place<'db>, value: Rvalue<'db>) {
        self.note_borrow(&place);
        self.emit(StatementKind::Assign(place, value));
    }

    /// A new temporary that holds the value.
    pub(super) fn spill(&mut self, ty: Ty<'db>, value: Rvalue<'db>) -> LocalId {
        let local = self.temporary(ty);
        self.init(local, value);
        local
    }

    /// The value as a constant or a copy of a whole local, through a temporary unless it is one.
    /// A local that is to be `kept` while other code runs is read now.
    pub(super) fn operand(&mut self, ty: Ty<'db>, value: Rvalue<'db>, kept: bool) -> Operand<'db> {
        match value {
            Rvalue::Use(Operand::Constant(constant)) if constant.ty == ty => {
                Operand::Constant(constant)
            }
            Rvalue::Use(Operand::Copy(place)) if !kept && place.as_local().is_some() => {
                Operand::Copy(Place { ty, ..place })
            }
            value => {
                let local = self.spill(ty, value);
                self.read(local)
            }
        }
    }

    /// The local that an operand reads, or a temporary that holds it.
    pub(super) fn in_local(&mut self, operand: Operand<'db>) -> LocalId {
        let local = operand.place().and_then(Place::as_local);
        local.unwrap_or_else(|| self.spill(operand.ty(), Rvalue::Use(operand)))
    }

    pub(super) fn label(&mut self) -> BlockId {
        self.labels.push(BlockId::ENTRY);
        BlockId(self.labels.len() as u32 - 1)
    }

    /// Starts the block of a label. The current block, if there is one, runs on into it.
    pub(super) fn enter(&mut self, label: BlockId) {
        self.goto(label);
        self.labels[label.index()] = BlockId(self.body.blocks.len() as u32);
        self.open = Some(Vec::new());
    }

    pub(super) fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub(super) fn terminate(&mut self, terminator: Terminator<'db>) {
        let mut statements = self.open.take().unwrap_or_default();
        statements.shrink_to_fit();
        self.body.blocks.push(Block {
            statements,
            terminator,
            source: self.source,
            scope: self.scope,
        });
    }

    pub(super) fn goto(&mut self, label: BlockId) {
        if self.is_open() {
            self.terminate(Terminator::Goto(label));
        }
    }

    pub(super) fn unreachable(&mut self) {
        if self.is_open() {
            self.terminate(Terminator::Unreachable);
        }
    }

    /// Goes on where the condition holds, and jumps to `otherwise` where it does not.
    pub(super) fn require(&mut self, condition: Rvalue<'db>, otherwise: BlockId) {
        let condition = self.operand(Term::BOOL, condition, false);
        let then = self.label();
        self.terminate(Terminator::Branch { condition, then, otherwise });
        self.enter(then);
    }
}
