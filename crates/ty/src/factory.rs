//! Functions that exist only at compile time: factories that are no bare `struct` or `contract`,
//! functions that give a predicate, and `comptime fn`s.
//!
//! One that is made of constants, `if`s and `return`s is read once into a list of results, each
//! with the condition under which it is the one, so that generic code can see through it. Any other
//! is *executed*: it is checked like an ordinary function, and run for each call.

use catalyst_hir::{
    BinaryOp, Body, Builtin, Condition, Declaration, Expr, ExprId, ExprStore, Item, ItemKind,
    LinkOp, Nesting, PrefixOp, ensure_stack,
};

use rustc_hash::FxHashSet;

use crate::{
    Db, Term,
    constant::declaration_at_path,
    definition_cycle::on_cycle,
    dialect::rules,
    generics::{GenericKind, generics, inherited_count},
    infer::Checker,
    problem::{Checked, Findings},
    term::Predicate,
    typed::Conditional,
};

/// What such a function gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FactoryKind {
    /// A type or a constraint.
    Type,
    /// A condition with its facts.
    Predicate,
    /// A value of its result type.
    Value,
}

/// What a function gives, if it is read into results.
pub fn factory_kind<'db>(db: &'db dyn Db, function: Item<'db>) -> Option<FactoryKind> {
    comptime_kind(db, function).filter(|_| is_declarative(db, function))
}

/// Whether a function exists only at compile time, and has to be run.
pub fn is_executed<'db>(db: &'db dyn Db, function: Item<'db>) -> bool {
    comptime_kind(db, function).is_some() && !is_declarative(db, function)
}

/// Whether a function that exists only at compile time can be read into results.
#[salsa::tracked(returns(copy))]
fn is_declarative<'db>(db: &'db dyn Db, function: Item<'db>) -> bool {
    let header = function.header(db);
    let (Declaration::Function { result, .. }, Some(body)) =
        (&header.declaration, function.body(db))
    else {
        return true;
    };
    if header.parameters.iter().any(|parameter| !parameter.is_comptime) {
        // Without `comptime fn` that is a mistake, which reading it reports.
        return !header.is_comptime;
    }
    if matches!(header.nesting, Nesting::Default(_)) {
        return true;
    }
    let gives_value = comptime_kind(db, function) == Some(FactoryKind::Value);
    if gives_value
        && matches!(header.code.exprs[*result], Expr::Inferred | Expr::ErrorUnionType { .. })
    {
        return false;
    }
    let code = &body.code;
    let is_imperative = |expr: &Expr| match *expr {
        Expr::While(_)
        | Expr::ForIn { .. }
        | Expr::Match { .. }
        | Expr::Defer(_)
        | Expr::ErrDefer(_) => true,
        Expr::Prefix(PrefixOp::Try, _) => true,
        Expr::Assign { place, .. } => code.exprs[place] != Expr::Builtin(Builtin::Placeholder),
        Expr::If { ref branches, .. } => {
            branches.iter().any(|it| matches!(it.condition, Condition::Present(..)))
        }
        _ => false,
    };
    let returns = code.exprs.values().filter(|expr| matches!(expr, Expr::Return(_))).count();
    !code.exprs.values().any(is_imperative)
        && code.bindings.values().all(|binding| !binding.is_mutable)
        && returns == return_statements(body)
}

/// How many `return`s are statements of a body, or of its `if`s and blocks.
fn return_statements(body: &Body) -> usize {
    let mut pending = vec![body.root];
    let mut count = 0;
    while let Some(statement) = pending.pop() {
        match body.code.exprs[statement] {
            Expr::Block(ref statements) => pending.extend(statements),
            Expr::If { ref branches, otherwise } => {
                pending.extend(branches.iter().map(|it| it.body).chain(otherwise))
            }
            Expr::Return(_) => count += 1,
            _ => {}
        }
    }
    count
}

/// What a function gives, if it exists only at compile time.
pub fn comptime_kind<'db>(db: &'db dyn Db, function: Item<'db>) -> Option<FactoryKind> {
    let header = function.header(db);
    let Declaration::Function { result, has_body: true, .. } = header.declaration else {
        return None;
    };
    let may_be_comptime = header.is_comptime
        || matches!(
            header.code.exprs[result],
            Expr::Inferred | Expr::Builtin(Builtin::AnyType) | Expr::Field(..)
        );
    if !may_be_comptime || !rules(db, function.file(db)).factories {
        return None;
    }
    if let Nesting::Default(index) = header.nesting {
        let owner = function.parent(db)?;
        let declared = &owner.header(db).parameters;
        declared.get(index as usize).filter(|parameter| parameter.is_comptime)?;
        let own =
            declared[..index as usize].iter().filter(|parameter| parameter.is_comptime).count();
        let kind = generics(db, owner).parameters[inherited_count(db, owner) + own].kind;
        return Some(if matches!(kind, GenericKind::Value(_)) {
            FactoryKind::Value
        } else {
            FactoryKind::Type
        });
    }
    let written = match header.code.exprs[result] {
        Expr::Inferred if header.parameters.iter().all(|parameter| parameter.is_comptime) => {
            inferred_kind(db, function)
        }
        _ => written_kind(&header.code, result),
    };
    written.or(header.is_comptime.then_some(FactoryKind::Value))
}

/// `Type` or `Type.Predicate`.
pub(crate) fn written_kind(code: &ExprStore, annotation: ExprId) -> Option<FactoryKind> {
    match code.exprs[annotation] {
        Expr::Builtin(Builtin::AnyType) => Some(FactoryKind::Type),
        Expr::Field(base, word)
            if code.exprs[base] == Expr::Builtin(Builtin::AnyType)
                && code.word(word) == "Predicate" =>
        {
            Some(FactoryKind::Predicate)
        }
        _ => None,
    }
}

/// Follows a function's result through the names in it, until its form shows whether it is a type.
#[salsa::tracked(returns(copy), cycle_result = cyclic_kind)]
fn inferred_kind<'db>(db: &'db dyn Db, function: Item<'db>) -> Option<FactoryKind> {
    let body = function.body(db)?;
    let mut pending = vec![(function, &body.code, body.root)];
    let mut seen = FxHashSet::default();
    while let Some((item, code, expr)) = pending.pop() {
        if !seen.insert((item, expr)) {
            continue;
        }
        let mut follow = |next| pending.push((item, code, next));
        match code.exprs[expr] {
            Expr::Builtin(Builtin::Void) => {}
            Expr::Builtin(
                Builtin::Int(_)
                | Builtin::Float(_)
                | Builtin::Bool
                | Builtin::OddInt { .. }
                | Builtin::AnyError,
            )
            | Expr::Builtin(
                Builtin::SignedInteger
                | Builtin::UnsignedInteger
                | Builtin::FloatFactory
                | Builtin::SelfType,
            )
            | Expr::PointerType { .. }
            | Expr::SliceType { .. }
            | Expr::ArrayType { .. }
            | Expr::BareFunctionType { .. }
            | Expr::ErrorUnionType { .. }
            | Expr::Shape(_)
            | Expr::ReadonlyShape(_)
            | Expr::Prefix(PrefixOp::Optional | PrefixOp::Dyn, _) => {
                return Some(FactoryKind::Type);
            }
            Expr::Generic(index) => {
                let is_value = matches!(
                    generics(db, item).parameters[index as usize].kind,
                    GenericKind::Value(_)
                );
                return (!is_value).then_some(FactoryKind::Type);
            }
            Expr::Block(ref statements) => statements.last().copied().into_iter().for_each(follow),
            Expr::Return(value) => value.into_iter().for_each(follow),
            Expr::If { ref branches, otherwise } => {
                otherwise.into_iter().chain(branches.iter().map(|it| it.body)).for_each(follow)
            }
            Expr::Chain(first, ref links) => match links.first().map(|link| link.op) {
                None | Some(LinkOp::Binary(BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::And)) => {
                    follow(first)
                }
                _ => return None,
            },
            Expr::Local(binding) => code.exprs.values().for_each(|it| match *it {
                Expr::Let { binding: bound, value, .. } if bound == binding => follow(value),
                _ => {}
            }),
            Expr::Call(callee, _)
                if let Expr::Field(base, word) = code.exprs[callee]
                    && matches!(code.exprs[base], Expr::Generic(_)) =>
            {
                let name = code.word(word).as_str();
                let is_predicate = matches!(name, "implements" | "satisfies" | "is_dyn_safe")
                    || Predicate::ALL.iter().any(|it| it.1 == name);
                return is_predicate.then_some(FactoryKind::Predicate);
            }
            Expr::Call(callee, _) => follow(callee),
            _ => {
                let named = declaration_at_path(db, item, code, expr)?;
                let header = named.header(db);
                match (named.kind(db), &header.declaration) {
                    (
                        ItemKind::Struct | ItemKind::Enum | ItemKind::ErrorSet | ItemKind::Contract,
                        _,
                    ) => {
                        return Some(FactoryKind::Type);
                    }
                    (ItemKind::Constant, &Declaration::Value { value, .. }) => {
                        pending.push((named, &header.code, value))
                    }
                    (_, &Declaration::Function { result, .. })
                        if header.code.exprs[result] != Expr::Inferred =>
                    {
                        return written_kind(&header.code, result);
                    }
                    (ItemKind::Function, _)
                        if named != function
                            && header.parameters.iter().all(|it| it.is_comptime) =>
                    {
                        return ensure_stack(|| inferred_kind(db, named));
                    }
                    _ => {}
                }
            }
        }
    }
    None
}

fn cyclic_kind<'db>(db: &'db dyn Db, _: salsa::Id, _: Item<'db>) -> Option<FactoryKind> {
    on_cycle(db, None)
}

/// The one result of a body, if it has only that.
pub(crate) fn tail_expr(body: &Body) -> Option<ExprId> {
    let exprs = &body.code.exprs;
    let Expr::Block(statements) = &exprs[body.root] else { return None };
    let last = *statements.last()?;
    let returns = exprs.values().filter(|expr| matches!(expr, Expr::Return(_))).count();
    let tail = match exprs[last] {
        Expr::Return(value) if returns == 1 => value?,
        _ => Some(last).filter(|_| returns == 0)?,
    };
    (!matches!(exprs[tail], Expr::If { .. } | Expr::Block(_) | Expr::Match { .. })).then_some(tail)
}

/// Whether generic code sees through a factory.
#[salsa::tracked(returns(copy))]
pub(crate) fn is_plain<'db>(db: &'db dyn Db, function: Item<'db>) -> bool {
    function.body(db).is_some_and(|body| tail_expr(body).is_some())
}

pub(crate) type Results<'db> = Checked<'db, Vec<Conditional<'db, Term<'db>>>>;

/// What a function gives, in terms of its parameters. An instance takes the first result that
/// applies.
///
/// For a `struct` or `contract` factory it has no results, and only the findings of the leading
/// checks.
pub(crate) fn results<'db>(db: &'db dyn Db, item: Item<'db>) -> &'db Results<'db> {
    ensure_stack(|| read_results(db, item))
}

#[salsa::tracked(cycle_result = cyclic_results)]
fn read_results<'db>(db: &'db dyn Db, item: Item<'db>) -> Results<'db> {
    Checker::evaluate_factory(db, item)
}

fn cyclic_results<'db>(db: &'db dyn Db, _: salsa::Id, _: Item<'db>) -> Results<'db> {
    on_cycle(db, Checked { value: Vec::new(), findings: Findings::cyclic() })
}
