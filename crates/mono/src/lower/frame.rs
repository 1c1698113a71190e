//! What the locals of the generic graph stand for in the IR.
//!
//! A temporary that never changes needs no local of its own if its value is a constant, another
//! unchanging local, or the address of a place. The same goes for the parameters of inlined calls.

use catalyst_hir::ExprStore;
use catalyst_ir::{LocalId, Operand, Place, PlaceBase, Projection, Rvalue, Type};
use catalyst_mir as mir;
use catalyst_ty::{Db, Head, Ty};
use rustc_hash::FxHashSet;

use super::Lowering;
use crate::{
    inlining::may_be_inlined,
    mono_item::{MonoItem, Substitution},
};

#[derive(Clone)]
pub(super) enum Value<'db> {
    Computed(Rvalue),
    /// A pointer to a place of this type. If it is only dereferenced, no address is ever taken.
    Address(Place, Type),
    /// The `null` of this optional type.
    Null(Ty<'db>),
}

impl Value<'_> {
    pub(super) fn local(local: LocalId) -> Self {
        Value::Computed(Rvalue::Use(Operand::Local(local)))
    }
}

/// An instance whose graph is being lowered.
pub(super) struct Frame<'db> {
    pub(super) substitution: Substitution<'db>,
    pub(super) body: &'db mir::Body<'db>,
    /// A thunk has none.
    code: Option<&'db ExprStore>,
    /// How many inlined calls it stands in, itself included.
    pub(super) depth: u32,
    values: Vec<Option<Value<'db>>>,
    /// The locals that are passed to calls which may be inlined.
    forwarded: FxHashSet<mir::LocalId>,
}

impl<'db> Frame<'db> {
    pub(super) fn new(db: &'db dyn Db, instance: MonoItem<'db>, depth: u32) -> Option<Frame<'db>> {
        let substitution = Substitution::of(db, instance);
        let (body, code) = match instance.subject(db).head(db) {
            Head::Function(function) => {
                (mir::mir(db, function, substitution.surface)?, Some(&function.body(db)?.code))
            }
            Head::Thunk(thunk) => (mir::thunk_mir(db, thunk), None),
            _ => return None,
        };
        let values = vec![None; body.locals.len()];
        Some(Frame {
            substitution,
            body,
            code,
            depth,
            values,
            forwarded: forwarded_locals(db, body),
        })
    }

    pub(super) fn is_inlined(&self) -> bool {
        self.depth > 0
    }

    /// Gives the parameters their values.
    pub(super) fn pass(&mut self, arguments: impl IntoIterator<Item = Value<'db>>) {
        self.values
            .iter_mut()
            .zip(arguments)
            .for_each(|(parameter, argument)| *parameter = Some(argument));
    }

    pub(super) fn get(&self, local: mir::LocalId) -> Option<&Value<'db>> {
        self.values[local.index()].as_ref()
    }

    pub(super) fn set(&mut self, local: mir::LocalId, value: Value<'db>) {
        self.values[local.index()] = Some(value);
    }

    /// Whether an address in this local may turn out to be only dereferenced.
    pub(super) fn forwards(&self, local: mir::LocalId) -> bool {
        self.is_inlined() || self.forwarded.contains(&local)
    }

    pub(super) fn name(&self, local: &mir::Local<'db>) -> Option<&'db str> {
        let binding = local.kind.binding().filter(|_| !self.is_inlined())?;
        Some(self.code?.word(self.code?.bindings[binding].word).as_str())
            .filter(|name| !name.is_empty())
    }
}

fn forwarded_locals<'db>(db: &'db dyn Db, body: &mir::Body<'db>) -> FxHashSet<mir::LocalId> {
    let mut forwarded = FxHashSet::default();
    for statement in body.blocks.iter().flat_map(|block| &block.statements) {
        if let mir::StatementKind::Init(_, value) | mir::StatementKind::Assign(_, value) =
            &statement.kind
            && let mir::Rvalue::Call { function, arguments, .. } = value
            && matches!(function.head(db), Head::Function(function) if may_be_inlined(db, function))
        {
            forwarded.extend(arguments.iter().filter_map(|argument| argument.place()?.as_local()));
        }
    }
    forwarded
}

impl<'db> Lowering<'db> {
    /// What a local stands for. One that has no value yet gets a local of the IR.
    pub(super) fn local_value(&mut self, id: mir::LocalId) -> Value<'db> {
        if let Some(value) = self.frame.get(id) {
            return value.clone();
        }
        let declared = &self.frame.body[id];
        let local = self.out.local(self.ir_type(declared.ty), self.frame.name(declared));
        if declared.is_mutable {
            self.out.mark_variable(local);
        }
        self.frame.set(id, Value::local(local));
        Value::local(local)
    }

    /// A local of the IR that holds the value of a local of the graph.
    pub(super) fn local(&mut self, id: mir::LocalId) -> LocalId {
        let value = self.local_value(id);
        match self.rvalue(value) {
            Rvalue::Use(Operand::Local(local)) => local,
            value => self.out.temporary(self.ir_type(self.frame.body[id].ty), value),
        }
    }

    pub(super) fn rvalue(&self, value: Value<'db>) -> Rvalue {
        match value {
            Value::Computed(value) => value,
            Value::Address(place, _) => Rvalue::AddressOf(place),
            Value::Null(optional) => self.null(optional),
        }
    }

    /// Computes a value of a generic type now, so that later code cannot change it.
    pub(super) fn settle(&mut self, value: Value<'db>, ty: Ty<'db>) -> Value<'db> {
        match value {
            Value::Null(_) | Value::Computed(Rvalue::Use(Operand::Constant(_))) => value,
            Value::Computed(Rvalue::Use(Operand::Local(local))) => {
                Value::local(self.out.unchanging(local))
            }
            Value::Computed(value) => Value::local(self.out.temporary(self.ir_type(ty), value)),
            Value::Address(mut place, pointee) => {
                if let PlaceBase::Deref(pointer, _) = &mut place.base {
                    *pointer = self.out.unchanging(*pointer);
                }
                for step in &mut place.path {
                    if let Projection::Index(index) = step {
                        *index = self.out.unchanging(*index);
                    }
                }
                Value::Address(place, pointee)
            }
        }
    }
}
