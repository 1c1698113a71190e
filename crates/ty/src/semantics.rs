//! What each expression of a declaration means, for editors.
//!
//! Inference keeps only what instances need. These queries read a declaration again with a recorder, broken or not.

use catalyst_hir::{ExprId, File, Item, Name, Part, ensure_stack};
use rustc_hash::FxHashMap;

use crate::{Constraint, Db, Term, Ty, infer::Checker, typed::Dispatch};

/// The facts about a header or a body. Those of a branch that `if comptime` drops are as if it were kept.
#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct Semantics<'db> {
    /// Of expressions, before any coercion.
    pub denotations: ExprMap<Denotation<'db>>,
    /// Of the names and words that refer to a declaration. Locals and comptime parameters are resolved in the HIR.
    pub referents: ExprMap<Referent<'db>>,
    /// Of calls and of `&function`.
    pub calls: ExprMap<Call<'db>>,
    /// The struct of each struct literal, and the enum or the set that each `.word` or `error.word` is to be in.
    pub literal_types: ExprMap<Ty<'db>>,
    /// What each binding stands for, by its index.
    pub bindings: Vec<Denotation<'db>>,
    /// Each coercion that erases or upcasts.
    pub erasures: Vec<Erasure<'db>>,
}

/// Facts by expression.
#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct ExprMap<T>(FxHashMap<u32, T>);

impl<T> Default for ExprMap<T> {
    fn default() -> Self {
        ExprMap(FxHashMap::default())
    }
}

impl<T: Copy> ExprMap<T> {
    pub fn get(&self, expr: ExprId) -> Option<T> {
        self.0.get(&expr.into_raw().into_u32()).copied()
    }

    /// In no order.
    pub fn iter(&self) -> impl Iterator<Item = (ExprId, T)> {
        self.0.iter().map(|(&expr, &fact)| (ExprId::from_raw(expr.into()), fact))
    }

    /// The first fact stands: that of the static surface, in a default body.
    pub(crate) fn note(&mut self, expr: ExprId, fact: T) {
        self.0.entry(expr.into_raw().into_u32()).or_insert(fact);
    }

    pub(crate) fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.values_mut()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Denotation<'db> {
    /// A value of this type.
    Value(Ty<'db>),
    Type(Ty<'db>),
    Constraint(Constraint<'db>),
    Module(File),
    /// A function, or a struct, enum or contract without its arguments.
    Item(Item<'db>),
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub enum Referent<'db> {
    /// For a call of an operation this is the operation, and never an implementation.
    Item(Item<'db>),
    /// The field or variant with this index.
    Field(Item<'db>, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Call<'db> {
    /// The function with all its comptime arguments. An operation's are its contract's, `Self`, then its own.
    pub function: Term<'db>,
    pub dispatch: Dispatch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Erasure<'db> {
    pub expr: ExprId,
    pub from: Ty<'db>,
    pub to: Ty<'db>,
}

/// Something that may follow a dot.
#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Member<'db> {
    /// A field of a struct or a shape, or a length. `referent` is there if it is declared.
    Field {
        name: Name,
        ty: Ty<'db>,
        referent: Option<Referent<'db>>,
    },
    Variant(Item<'db>, u32),
    /// A function with the arguments of its parent.
    Function(Term<'db>),
    /// A public declaration of a module.
    Declaration(Item<'db>),
    /// A pointer method or a reflection.
    Builtin(&'static str),
}

#[salsa::tracked(lru = 256)]
pub fn semantics<'db>(db: &'db dyn Db, item: Item<'db>, part: Part) -> Semantics<'db> {
    ensure_stack(|| Checker::record(db, item, part, None).0)
}

/// What could follow an expression and a dot. Only what can be used there is listed: no inactive, ambiguous or private
/// function, and none that needs a receiver to be writable that is not.
#[salsa::tracked(lru = 4, returns(deref))]
pub fn members_at<'db>(db: &'db dyn Db, item: Item<'db>, part: Part, receiver: ExprId) -> Vec<Member<'db>> {
    ensure_stack(|| Checker::record(db, item, part, Some(receiver)).1)
}
