//! Typed trees to graphs.
//!
//! Building cannot fail. Code after a jump goes into blocks that nothing reaches, and a node that
//! stands for a mistake gives a value without bytes.

mod choices;
mod exits;
mod finals;
mod graph;
mod loops;
mod places;
mod statements;
mod values;

use catalyst_hir::{BindingId, BodyParameter, ExprStore, Item, ensure_stack};
use catalyst_ty::{
    Db, Surface, Term, Ty,
    evaluation::{Thunk, thunk_body},
    infer::infer,
    signature::signature,
    typed::{NodeId, TypedBody},
};
use rustc_hash::FxHashMap;

use self::{exits::Pending, graph::Graph};
use crate::{Body, LocalId, LocalKind};

/// The graph of the body that [`infer`] gives for a function on a surface.
pub fn mir<'db>(db: &'db dyn Db, function: Item<'db>, surface: Surface) -> Option<&'db Body<'db>> {
    match surface {
        Surface::Static => mir_body(db, function).as_ref(),
        Surface::Dynamic => mir_dynamic_default(db, function).as_ref(),
    }
}

#[salsa::tracked]
fn mir_body<'db>(db: &'db dyn Db, function: Item<'db>) -> Option<Body<'db>> {
    ensure_stack(|| build(db, function, Surface::Static))
}

#[salsa::tracked]
fn mir_dynamic_default<'db>(db: &'db dyn Db, function: Item<'db>) -> Option<Body<'db>> {
    ensure_stack(|| build(db, function, Surface::Dynamic))
}

/// The graph of code that has been cut out to run at compile time.
#[salsa::tracked]
pub fn thunk_mir<'db>(db: &'db dyn Db, thunk: Thunk<'db>) -> Body<'db> {
    let typed = thunk_body(db, thunk);
    let graph = Graph::new(typed[typed.root].source);
    ensure_stack(|| Builder::new(db, thunk.owner(db), typed, graph).finish())
}

fn build<'db>(db: &'db dyn Db, function: Item<'db>, surface: Surface) -> Option<Body<'db>> {
    let typed = infer(db, function, surface)?;
    let source = function.body(db)?;
    let signature = signature(db, function);
    let mut graph = Graph::new(source.root);
    let mut parameters = Vec::new();
    for (index, ty) in signature.runtime_parameters().enumerate() {
        let binding = match source.parameters.get(index) {
            Some(&BodyParameter::Name(binding)) => Some(binding),
            Some(BodyParameter::Fields(_)) | None => None,
        };
        parameters.push(graph.local(ty, LocalKind::Parameter(binding), false));
    }
    let builder = Builder::new(db, function, typed, graph);
    Some(
        Builder { code: Some(&source.code), parameters, result_type: signature.result, ..builder }
            .finish(),
    )
}

struct Builder<'db> {
    db: &'db dyn Db,
    function: Item<'db>,
    typed: &'db TypedBody<'db>,
    /// A thunk has none, and all its locals count as hidden.
    code: Option<&'db ExprStore>,
    has_moves: bool,
    graph: Graph<'db>,
    parameters: Vec<LocalId>,
    bindings: FxHashMap<BindingId, LocalId>,
    pending: Pending,
    result_type: Ty<'db>,
    /// Where the result waits while deferred actions run.
    result: Option<LocalId>,
    /// In a `final` block, the local for each node that reads from outside it.
    captured: FxHashMap<NodeId, LocalId>,
}

impl<'db> Builder<'db> {
    fn new(
        db: &'db dyn Db,
        function: Item<'db>,
        typed: &'db TypedBody<'db>,
        graph: Graph<'db>,
    ) -> Builder<'db> {
        Builder {
            db,
            function,
            typed,
            code: None,
            has_moves: typed.has_moves(),
            graph,
            parameters: Vec::new(),
            bindings: FxHashMap::default(),
            pending: Pending::default(),
            result_type: Term::VOID,
            result: None,
            captured: FxHashMap::default(),
        }
    }

    fn finish(mut self) -> Body<'db> {
        self.run(self.typed.root);
        self.graph.finish()
    }

    /// Makes the node the source of what is emitted next.
    fn at(&mut self, node: NodeId) {
        self.graph.source = self.typed[node].source;
    }

    /// Whether the checker added the binding.
    fn is_hidden(&self, binding: BindingId) -> bool {
        self.code.is_none_or(|code| binding.into_raw().into_u32() as usize >= code.bindings.len())
    }

    fn is_mutable(&self, binding: BindingId) -> bool {
        self.is_hidden(binding) || self.code.is_some_and(|code| code.bindings[binding].is_mutable)
    }

    fn declare(&mut self, binding: BindingId, ty: Ty<'db>) -> LocalId {
        let kind =
            if self.is_hidden(binding) { LocalKind::Hidden } else { LocalKind::Binding(binding) };
        let local = self.graph.local(ty, kind, self.is_mutable(binding));
        self.bindings.insert(binding, local);
        local
    }

    /// The payload of an optional or an error union.
    fn payload_type(&self, wrapper: Ty<'db>) -> Ty<'db> {
        wrapper.arguments(self.db).first().copied().unwrap_or(Term::ERROR)
    }

    /// The element of an array or a slice, or the errors of an error union.
    fn last_argument(&self, ty: Ty<'db>) -> Ty<'db> {
        ty.arguments(self.db).last().copied().unwrap_or(Term::ERROR)
    }
}
