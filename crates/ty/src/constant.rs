//! Top-level constants, aliases and globals.

use catalyst_hir::{
    Builtin, Declaration, Expr, ExprId, ExprStore, File, Item, ItemKind, Name, ensure_stack,
    file_item, import_target, load_target, member, nested_item, outer_item,
};

use crate::{
    Constraint, Db, Head, Term, Terms, Ty,
    definition_cycle::{is_plainly_cyclic, on_cycle},
    dialect::rules,
    exact::Exact,
    fields::{Field, fields},
    generics::generics,
    infer::Checker,
    problem::{Checked, Findings},
    term::Text,
};

/// What a name stands for at compile time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Constant<'db> {
    Type(Ty<'db>),
    Constraint(Constraint<'db>),
    Value {
        value: Term<'db>,
        ty: Ty<'db>,
    },
    /// A number that has no type yet.
    Number(Exact<'db>),
    /// A `bool` that decides an `if` at compile time, and gives its facts.
    Predicate(Term<'db>),
    /// A function that the compiler provides.
    Builtin(Builtin),
    Module(File),
    /// A struct, an enum or a contract that has yet to be given its arguments.
    Generic(Item<'db>),
    /// A top-level function.
    Function(Item<'db>),
    /// A program or an interface.
    Program(Item<'db>),
    Error,
}

impl<'db> Constant<'db> {
    /// What the name of a top-level declaration stands for. A global is no constant.
    pub fn of(db: &'db dyn Db, item: Item<'db>) -> Constant<'db> {
        match item.kind(db) {
            ItemKind::Constant => constant(db, item).value,
            ItemKind::Function => Constant::Function(item),
            ItemKind::Import => import_target(db, item)
                .as_ref()
                .map_or(Constant::Error, |&file| Constant::Module(file)),
            ItemKind::Struct
            | ItemKind::Enum
            | ItemKind::ErrorSet
            | ItemKind::Contract
            | ItemKind::Program
            | ItemKind::Interface => nominal(db, item),
            ItemKind::Global | ItemKind::Conformance | ItemKind::Use | ItemKind::State => {
                Constant::Error
            }
        }
    }
}

/// What a struct, enum or contract's name stands for. Those who only name it do not hear of changes
/// to its members.
#[salsa::tracked(returns(copy))]
fn nominal<'db>(db: &'db dyn Db, item: Item<'db>) -> Constant<'db> {
    if item.header(db).is_broken { Constant::Error } else { sketched_nominal(db, item) }
}

/// The same, even if the declaration has a syntax error.
pub(crate) fn sketched_nominal<'db>(db: &'db dyn Db, item: Item<'db>) -> Constant<'db> {
    match item.kind(db) {
        ItemKind::Program | ItemKind::Interface => Constant::Program(item),
        ItemKind::Struct | ItemKind::Enum | ItemKind::ErrorSet | ItemKind::Contract => {
            if !item.header(db).parameters.is_empty() {
                return Constant::Generic(item);
            }
            let inherited =
                item.parent(db).map_or(&[][..], |parent| &generics(db, parent).identity);
            let applied = applied_definition(db, item, inherited);
            if item.kind(db) == ItemKind::Contract {
                Constant::Constraint(applied)
            } else {
                Constant::Type(applied)
            }
        }
        _ => Constant::Error,
    }
}

/// A struct, an enum, an error set or a contract under all its arguments.
pub(crate) fn applied_definition<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    arguments: &[Term<'db>],
) -> Term<'db> {
    if item.kind(db) == ItemKind::Contract {
        return Term::new(db, Head::Contract(item), arguments);
    }
    let data = Term::new(db, Head::Data(item), arguments);
    if item.kind(db) != ItemKind::ErrorSet {
        return data;
    }
    let case =
        |field: &Field<'db>| Term::new(db, Head::ErrorName(Text::name(db, &field.name)), &[data]);
    Term::new(db, Head::ErrorSet, &fields(db, item).list.iter().map(case).collect::<Terms<'db>>())
}

/// The value of a top-level `const`.
pub fn constant<'db>(db: &'db dyn Db, item: Item<'db>) -> &'db Checked<'db, Constant<'db>> {
    ensure_stack(|| evaluate_constant(db, item))
}

#[salsa::tracked(cycle_result = cyclic_constant)]
fn evaluate_constant<'db>(db: &'db dyn Db, item: Item<'db>) -> Checked<'db, Constant<'db>> {
    if is_plainly_cyclic(db, item) {
        return Checked { value: Constant::Error, findings: Findings::cyclic() };
    }
    let mut checker = Checker::for_header(db, item);
    let value =
        initializer(db, item).map_or(Constant::Error, |(ty, value)| checker.constant(ty, value));
    Checked { value, findings: checker.into_findings() }
}

fn cyclic_constant<'db>(
    db: &'db dyn Db,
    _: salsa::Id,
    _: Item<'db>,
) -> Checked<'db, Constant<'db>> {
    on_cycle(db, Checked { value: Constant::Error, findings: Findings::cyclic() })
}

fn initializer<'db>(db: &'db dyn Db, item: Item<'db>) -> Option<(Option<ExprId>, ExprId)> {
    let header = item.header(db);
    match header.declaration {
        Declaration::Value { ty, value } if !header.is_broken => Some((ty, value)),
        _ => None,
    }
}

/// The type of a top-level `var`. It avoids reading the value where it can, as globals may point at
/// each other.
pub fn global_type<'db>(db: &'db dyn Db, item: Item<'db>) -> &'db Checked<'db, Ty<'db>> {
    ensure_stack(|| evaluate_global_type(db, item))
}

#[salsa::tracked(cycle_result = cyclic_term)]
fn evaluate_global_type<'db>(db: &'db dyn Db, item: Item<'db>) -> Checked<'db, Ty<'db>> {
    let mut checker = Checker::for_header(db, item);
    let value =
        initializer(db, item).map_or(Term::ERROR, |(ty, value)| checker.global_type(ty, value));
    Checked { value, findings: checker.into_findings() }
}

/// The first value of a top-level `var`.
#[salsa::tracked(cycle_result = cyclic_term)]
pub fn global_value<'db>(db: &'db dyn Db, item: Item<'db>) -> Checked<'db, Term<'db>> {
    let ty = global_type(db, item).value;
    let mut checker = Checker::for_header(db, item);
    let value =
        initializer(db, item).map_or(Term::ERROR, |(_, value)| checker.comptime_value(value, ty));
    Checked { value, findings: checker.into_findings() }
}

fn cyclic_term<'db>(db: &'db dyn Db, _: salsa::Id, _: Item<'db>) -> Checked<'db, Term<'db>> {
    on_cycle(db, Checked { value: Term::ERROR, findings: Findings::cyclic() })
}

/// The value and the type of a global or a constant.
pub fn static_value<'db>(db: &'db dyn Db, item: Item<'db>) -> (Term<'db>, Ty<'db>) {
    match Constant::of(db, item) {
        Constant::Value { value, ty } => (value, ty),
        _ if item.kind(db) == ItemKind::Global => {
            (global_value(db, item).value, global_type(db, item).value)
        }
        _ => (Term::ERROR, Term::ERROR),
    }
}

/// The declaration that `name` or `module.name` refers to in the code of an item.
pub(crate) fn declaration_at_path<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    code: &ExprStore,
    path: ExprId,
) -> Option<Item<'db>> {
    let file = item.file(db);
    match code.exprs[path] {
        Expr::FileName(ref name) => {
            enclosing_member(db, item, name).or_else(|| file_item(db, file, name.clone()))
        }
        Expr::OuterName(ref name) => {
            enclosing_member(db, item, name).or_else(|| outer_item(db, file, name))
        }
        Expr::Nested(index) => nested_item(db, item, index),
        Expr::Field(base, word) => {
            let name = code.word(word).clone();
            let owner = match code.exprs[base] {
                Expr::Load(ref load) => {
                    return file_item(db, load_target(db, file, load).ok()?, name);
                }
                Expr::Builtin(Builtin::Prelude) => return file_item(db, file.prelude(db), name),
                _ => ensure_stack(|| declaration_at_path(db, item, code, base))?,
            };
            match owner.kind(db) {
                ItemKind::Struct | ItemKind::Enum => {
                    member(db, owner, name).filter(|it| it.kind(db) != ItemKind::Function)
                }
                _ if let Constant::Module(module) = Constant::of(db, owner) => {
                    file_item(db, module, name)
                }
                _ => None,
            }
        }
        _ => None,
    }
}

/// The member of this name in a struct or an enum around an item. It hides the names of
/// the file, of its imports and of the prelude.
pub(crate) fn enclosing_member<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    name: &Name,
) -> Option<Item<'db>> {
    if !rules(db, item.file(db)).factories {
        return None;
    }
    let around = std::iter::successors(Some(item), |inner| inner.parent(db));
    let mut types = around.filter(|it| matches!(it.kind(db), ItemKind::Struct | ItemKind::Enum));
    types
        .find_map(|owner| member(db, owner, name.clone()))
        .filter(|it| it.kind(db) != ItemKind::Function)
}

/// Whether a constant is just another name for something.
pub(crate) fn names_a_path<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    initializer(db, item).is_none_or(|(_, value)| {
        let value = &item.header(db).code.exprs[value];
        matches!(value, Expr::Builtin(_) | Expr::FileName(_) | Expr::OuterName(_) | Expr::Field(..))
    })
}
