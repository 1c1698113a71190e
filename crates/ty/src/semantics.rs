//! What each expression of a declaration means, for editors.
//!
//! Inference keeps only what instances need. These queries read a declaration again with a
//! recorder, broken or not.

use catalyst_hir::{Builtin, ExprId, File, Item, ItemKind, Name, Part, ensure_stack};
use rustc_hash::FxHashMap;

use crate::{Constraint, Db, Head, Term, Ty, fields::fields, infer::Checker, typed::Dispatch};

/// The facts about a header or a body. Those of a branch that `if comptime` drops are as if it were
/// kept.
#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct Semantics<'db> {
    /// Of expressions, before any coercion.
    pub denotations: ExprMap<Denotation<'db>>,
    /// Of the names and words that refer to a declaration. Locals and comptime parameters are
    /// resolved in the HIR.
    pub referents: ExprMap<Referent<'db>>,
    /// Of calls and of `&function`.
    pub calls: ExprMap<Call<'db>>,
    /// The calls that operators, indexing and `for` stand for, in the order of checking.
    pub implicit_calls: Vec<ImplicitCall<'db>>,
    /// The struct of each struct literal, and the type that each `.word` or `error.word` is to
    /// have.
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
    /// A number that has no type yet.
    Number {
        is_float: bool,
    },
    /// A function or a namespace that the compiler provides.
    Builtin(Builtin),
    /// `ContractSurface.current()`.
    Surface,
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
    /// The function with all its comptime arguments. An operation's are its contract's, `Self`,
    /// then its own.
    pub function: Term<'db>,
    pub dispatch: Dispatch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct ImplicitCall<'db> {
    /// The operation's expression, or the source of the loop.
    pub expr: ExprId,
    /// Its last operand, which tells the operators of one chain apart.
    pub operand: ExprId,
    pub call: Call<'db>,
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
    /// A declaration of a namespace, or a constant of a type.
    Declaration(Item<'db>),
    /// A method that the compiler provides.
    Builtin(&'static str),
}

#[salsa::tracked(lru = 256)]
pub fn semantics<'db>(db: &'db dyn Db, item: Item<'db>, part: Part) -> Semantics<'db> {
    ensure_stack(|| Checker::record(db, item, part, None).0)
}

/// What could follow an expression and a dot. Only what can be used there is listed: no inactive,
/// ambiguous or private function, and none that needs a receiver to be writable that is not.
#[salsa::tracked(lru = 4, returns(deref))]
pub fn members_at<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    part: Part,
    receiver: ExprId,
) -> Vec<Member<'db>> {
    ensure_stack(|| Checker::record(db, item, part, Some(receiver)).1)
}

/// The cases of an enum, an enum union or a declared error set that a name alone selects, each as
/// its declaration and its index there.
pub fn cases<'db>(db: &'db dyn Db, ty: Ty<'db>) -> Vec<(Item<'db>, u32)> {
    let mut all = Vec::new();
    let parts =
        if ty.head(db) == Head::ErrorSet { ty.error_members(db) } else { ty.union_members(db) };
    for part in parts {
        match part.view(db) {
            (Head::Data(item), _) if item.kind(db) == ItemKind::Enum => {
                all.extend((0..fields(db, item).list.len() as u32).map(|index| (item, index)));
            }
            (Head::ErrorName(name), &[set]) if let Some((item, _)) = set.as_data(db) => {
                all.extend(fields(db, item).find(name.as_str(db)).map(|(index, _)| (item, index)));
            }
            _ => {}
        }
    }
    let name = |&(item, index): &(Item<'db>, u32)| &fields(db, item).list[index as usize].name;
    let mut counts: FxHashMap<&Name, usize> = FxHashMap::default();
    all.iter().for_each(|case| *counts.entry(name(case)).or_default() += 1);
    all.retain(|case| counts[name(case)] == 1);
    all
}
