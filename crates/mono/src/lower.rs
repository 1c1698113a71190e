//! Instances to functions of the IR: an instance substitutes its arguments into the generic graph,
//! and keeps the blocks that it can reach.
//!
//! Whatever lowers a statement returns `None` if control does not come out of it.

mod blocks;
mod builder;
mod calls;
mod conversions;
mod defers;
mod frame;
mod generated;
mod inline;
mod ledger;
mod numbers;
mod places;
mod simplify;
mod values;

use std::sync::Arc;

use catalyst_hir::{ExprId, Item, body_positions, ensure_stack};
use catalyst_ir::{Function, LocalId, Position, Signature, Symbol, Type};
use catalyst_mir as mir;
use catalyst_ty::{Db, Term, Ty, on_cycle};

pub(crate) use self::generated::{lower_entry, lower_request};
use self::{
    builder::Builder,
    frame::{Frame, Value},
};
use crate::{
    global::Constants,
    mono_item::{MonoItem, MonoItemKind},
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
    /// See [`Constants::named`].
    pub(crate) named: Vec<Term<'db>>,
    /// The declaration that its positions count from.
    pub(crate) origin: Item<'db>,
}

/// The code of an instance or an adapter. An extern has none.
#[salsa::tracked(cycle_result = cyclic_lowering)]
pub(crate) fn lower_function<'db>(
    db: &'db dyn Db,
    mono_item: MonoItem<'db>,
) -> Option<Lowered<'db>> {
    match mono_item.kind(db) {
        MonoItemKind::Instance(_) => ensure_stack(|| lower_instance(db, mono_item)),
        MonoItemKind::Adapter => generated::lower_adapter(db, mono_item),
        MonoItemKind::VTable | MonoItemKind::Shape | MonoItemKind::Global => None,
    }
}

fn cyclic_lowering<'db>(db: &'db dyn Db, _: salsa::Id, _: MonoItem<'db>) -> Option<Lowered<'db>> {
    on_cycle(db, None)
}

fn lower_instance<'db>(db: &'db dyn Db, instance: MonoItem<'db>) -> Option<Lowered<'db>> {
    let thunk_owner = instance.thunk_owner(db);
    let function = thunk_owner.or_else(|| Some(instance.function(db)?.0))?;
    let scalars = scalars(db);
    let mut frame = Frame::new(db, instance, 0)?;
    let (signature, positions) = match thunk_owner {
        Some(_) => (Signature { parameters: Vec::new(), result: Type::void() }, &[][..]),
        None => (scalars.signature(frame.substitution, function), body_positions(db, function)),
    };
    frame.pass((0..signature.parameters.len() as u32).map(|index| Value::local(LocalId(index))));
    let mut lowering = Lowering {
        db,
        scalars,
        positions,
        out: Builder::new(signature, frame.body.locals.iter().map(|local| frame.name(local))),
        frame,
        constants: Constants::new(db),
        symbol: symbol(db, instance),
        final_blocks: Vec::new(),
    };
    lowering.blocks_from(mir::BlockId::ENTRY);
    Some(Lowered {
        function: lowering.out.finish(lowering.symbol.clone(), function.name(db)),
        final_blocks: lowering.final_blocks,
        errors: lowering.constants.errors,
        named: lowering.constants.named,
        origin: function,
    })
}

struct Lowering<'db> {
    db: &'db dyn Db,
    scalars: &'db Scalars,
    positions: &'db [(u32, u32)],
    out: Builder,
    /// The instance itself, or the innermost call that is being inlined into it.
    frame: Frame<'db>,
    constants: Constants<'db>,
    symbol: &'db Symbol,
    final_blocks: Vec<Arc<Function>>,
}

impl<'db> Lowering<'db> {
    /// A type of the generic graph, in this instance.
    fn ty(&self, generic: Ty<'db>) -> Ty<'db> {
        self.frame.substitution.ty(generic)
    }

    fn lower_type(&self, ty: Ty<'db>) -> Type {
        self.scalars.lower(self.db, ty)
    }

    /// The IR's type for a type of the generic graph.
    fn ir_type(&self, generic: Ty<'db>) -> Type {
        self.lower_type(self.ty(generic))
    }

    /// Makes an expression the source of what is emitted next. Inlined code keeps that of its call.
    fn at(&mut self, source: ExprId) {
        if !self.frame.is_inlined()
            && let Some(&(line, column)) = self.positions.get(source.into_raw().into_u32() as usize)
        {
            self.out.position = Position { line, column: column + 1 };
        }
    }
}
