//! Instances to control-flow graphs.
//!
//! Whatever lowers a node returns `None` if control does not come out of it, so `?` drops the code that would follow.

mod builder;
mod calls;
mod control_flow;
mod conversions;
mod exits;
mod generated;
mod ledger;
mod places;
mod values;

use std::sync::Arc;

use catalyst_hir::{BindingId, BodyParameter, Code, Item, body_positions, ensure_stack};
use catalyst_ir::{Function, LocalId, Position, Symbol, Type};
use catalyst_ty::{
    Db, Ty,
    infer::infer,
    typed::{NodeId, TypedBody},
};
use rustc_hash::FxHashMap;

pub(crate) use self::generated::lower_entry;
use self::{builder::Builder, exits::Scope};
use crate::{
    entity::{Entity, EntityKind, Substitution},
    global::Constants,
    naming::symbol,
    types::{Scalars, scalars},
};

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Lowered<'db> {
    pub(crate) function: Arc<Function>,
    /// The functions made of its `final` blocks.
    pub(crate) final_blocks: Vec<Arc<Function>>,
    /// The names of the errors that it mentions.
    pub(crate) errors: Vec<Arc<str>>,
    /// The declaration that its positions count from.
    pub(crate) origin: Item<'db>,
}

/// The code of an instance or an adapter. An extern has none.
#[salsa::tracked]
pub(crate) fn lower_function<'db>(db: &'db dyn Db, entity: Entity<'db>) -> Option<Lowered<'db>> {
    match entity.kind(db) {
        EntityKind::Instance(_) => ensure_stack(|| lower_instance(db, entity)),
        EntityKind::Adapter => generated::lower_adapter(db, entity),
        EntityKind::VTable | EntityKind::Shape | EntityKind::Global => None,
    }
}

fn lower_instance<'db>(db: &'db dyn Db, instance: Entity<'db>) -> Option<Lowered<'db>> {
    let ((function, _), substitution, scalars) = (instance.function(db)?, Substitution::of(db, instance), scalars(db));
    let (body, source) = (infer(db, function, substitution.surface)?, function.body(db)?);
    let names = source.parameters.iter().map(|parameter| match parameter {
        &BodyParameter::Name(binding) => Some(binding_name(&source.code, binding)),
        BodyParameter::Fields(_) => None,
    });
    let mut lowering = Lowering {
        db,
        substitution,
        scalars,
        body,
        code: &source.code,
        positions: body_positions(db, function),
        out: Builder::new(scalars.signature(substitution, function), names),
        constants: Constants::new(db),
        bindings: vec![None; source.code.bindings.len()],
        scopes: Vec::new(),
        returned: None,
        symbol: symbol(db, instance),
        captured: FxHashMap::default(),
        final_blocks: Vec::new(),
    };
    lowering.run(body.root);
    let built = lowering.out.finish(lowering.symbol.clone(), function.name(db));
    Some(Lowered {
        function: built,
        final_blocks: lowering.final_blocks,
        errors: lowering.constants.errors,
        origin: function,
    })
}

fn binding_name(code: &Code, binding: BindingId) -> &str {
    code.word(code.bindings[binding].word)
}

struct Lowering<'db> {
    db: &'db dyn Db,
    substitution: Substitution<'db>,
    scalars: &'db Scalars,
    body: &'db TypedBody<'db>,
    code: &'db Code,
    positions: &'db [(u32, u32)],
    out: Builder,
    constants: Constants<'db>,
    bindings: Vec<Option<LocalId>>,
    /// The loops and pending `defer`s around here, outermost first.
    scopes: Vec<Scope>,
    /// Where the result waits while `defer`s run.
    returned: Option<LocalId>,
    symbol: &'db Symbol,
    /// In a `final` block, the parameter for each node that reads from outside it.
    captured: FxHashMap<NodeId, LocalId>,
    final_blocks: Vec<Arc<Function>>,
}

impl<'db> Lowering<'db> {
    fn type_of(&self, node: NodeId) -> Ty<'db> {
        self.substitution.ty(self.body[node].ty)
    }

    fn lower_type(&self, ty: Ty<'db>) -> Type {
        self.scalars.lower(self.db, ty)
    }

    fn ir_type_of(&self, node: NodeId) -> Type {
        self.lower_type(self.type_of(node))
    }

    /// Makes the node the source of what is emitted next.
    fn at(&mut self, node: NodeId) {
        let (line, column) = self.positions[self.body[node].source.into_raw().into_u32() as usize];
        self.out.position = Position { line, column: column + 1 };
    }

    fn declare(&mut self, binding: BindingId, ty: Type) -> LocalId {
        let local = self.out.local(ty, Some(binding_name(self.code, binding)));
        self.bindings[binding.into_raw().into_u32() as usize] = Some(local);
        local
    }

    fn binding(&self, binding: BindingId) -> Option<LocalId> {
        self.bindings[binding.into_raw().into_u32() as usize]
    }
}
