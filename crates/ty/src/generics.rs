//! Comptime parameters, anonymous `impl` parameters, and what they accept.
//!
//! An item's parameters are one flat list: its parent's, then its own, then one for each `impl`
//! pointer. A contract's list ends in `Self`. [`generics`] gives only their kinds, so that
//! [`bounds`] may mention the item itself.

use catalyst_hir::{
    Builtin, Declaration, Expr, ExprId, ExprStore, Header, IntTy, Item, ItemKind, Name, Parameter,
    ParameterKind, PrefixOp, Site,
};

use crate::{
    Constraint, Db, Head, Term, Ty,
    constant::{Constant, declaration_at_path, names_a_path},
    definition_cycle::{on_cycle, without_sources},
    dialect::rules,
    guard::guard,
    infer::Checker,
    numbers::aliased,
    problem::{Checked, Findings},
};

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct Generics<'db> {
    pub parameters: Vec<GenericParameter<'db>>,
    /// Each parameter as a term: the arguments with which the item stands for itself.
    pub identity: Vec<Term<'db>>,
    /// They depend on themselves, and all are poisoned.
    pub is_cyclic: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct GenericParameter<'db> {
    pub name: Name,
    pub kind: GenericKind<'db>,
    /// What follows the colon, or the `impl`.
    pub annotation: Site<'db>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum GenericKind<'db> {
    /// The dialect's `type`: a sized type.
    Type,
    Unsized,
    /// V1's `Type`: any type or constraint. What a use needs of it is checked for each instance.
    Any,
    /// A type that meets a constraint.
    Constrained,
    /// The pointee of an `impl` pointer.
    Anonymous,
    /// A contract's `Self`.
    Implementer,
    ErrorSet,
    Contract,
    DynContract,
    Value(Ty<'db>),
    Poisoned,
}

impl GenericKind<'_> {
    pub fn has_bound(self) -> bool {
        matches!(self, GenericKind::Constrained | GenericKind::Anonymous | GenericKind::Implementer)
    }
}

/// All the comptime parameters that are in scope in an item.
pub fn generics<'db>(db: &'db dyn Db, item: Item<'db>) -> &'db Generics<'db> {
    static NONE: Generics<'static> =
        Generics { parameters: Vec::new(), identity: Vec::new(), is_cyclic: false };
    let header = item.header(db);
    if !header.is_generic {
        return &NONE;
    }
    if matches!(header.declaration, Declaration::Contract { .. }) || has_own_parameters(header) {
        return declared_generics(db, item);
    }
    item.parent(db).map_or(&NONE, |parent| generics(db, parent))
}

/// Whether it declares a comptime parameter or an `impl` pointer.
pub(crate) fn has_own_parameters(header: &Header) -> bool {
    header.parameters.iter().any(|it| it.is_comptime || impl_constraint(&header.code, it).is_some())
}

/// How many of an item's parameters are its parent's.
pub fn inherited_count<'db>(db: &'db dyn Db, item: Item<'db>) -> usize {
    item.parent(db).map_or(0, |parent| generics(db, parent).parameters.len())
}

/// The `C` of a parameter whose type is `*impl C` or `*const impl C`.
pub(crate) fn impl_constraint(code: &ExprStore, parameter: &Parameter) -> Option<ExprId> {
    let Expr::PointerType { pointee, .. } = code.exprs[parameter.ty] else { return None };
    let Expr::Prefix(PrefixOp::Impl, constraint) = code.exprs[pointee] else { return None };
    (!parameter.is_comptime).then_some(constraint)
}

#[salsa::tracked(cycle_result = cyclic_generics)]
fn declared_generics<'db>(db: &'db dyn Db, item: Item<'db>) -> Generics<'db> {
    list_generics(db, item, |header, annotation| kind_of(db, item, header, annotation))
}

fn cyclic_generics<'db>(db: &'db dyn Db, _: salsa::Id, item: Item<'db>) -> Generics<'db> {
    on_cycle(
        db,
        Generics { is_cyclic: true, ..list_generics(db, item, |_, _| GenericKind::Poisoned) },
    )
}

fn list_generics<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    kind_of: impl Fn(&Header, ExprId) -> GenericKind<'db>,
) -> Generics<'db> {
    let header = item.header(db);
    let mut list = Generics::default();
    if let Some(inherited) = item.parent(db).map(|parent| generics(db, parent)) {
        list.parameters.clone_from(&inherited.parameters);
        list.identity.clone_from(&inherited.identity);
    }
    let mut push = |name: &Name, kind, annotation| {
        list.identity.push(Term::leaf(db, Head::Parameter(item, list.identity.len() as u32)));
        list.parameters.push(GenericParameter {
            name: name.clone(),
            kind,
            annotation: item.header_site(annotation),
        });
    };
    for parameter in header.parameters.iter().filter(|parameter| parameter.is_comptime) {
        push(header.code.word(parameter.word), kind_of(header, parameter.ty), parameter.ty);
    }
    for parameter in &header.parameters {
        if let Some(constraint) = impl_constraint(&header.code, parameter) {
            push(header.code.word(parameter.word), GenericKind::Anonymous, constraint);
        }
    }
    if item.kind(db) == ItemKind::Contract {
        push(&Name::new_static("Self"), GenericKind::Implementer, header.word);
    }
    list
}

/// Tells the kind from the look of the annotation, and evaluates no more than names.
fn kind_of<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    header: &Header,
    annotation: ExprId,
) -> GenericKind<'db> {
    let is_open = rules(db, item.file(db)).factories;
    match header.code.exprs[annotation] {
        Expr::Builtin(Builtin::Type) => GenericKind::Type,
        Expr::Builtin(Builtin::Unsized) => GenericKind::Unsized,
        Expr::Builtin(Builtin::AnyType) => GenericKind::Any,
        Expr::Builtin(Builtin::AnyError) => GenericKind::ErrorSet,
        Expr::Builtin(Builtin::ComptimeInt) => GenericKind::Value(Term::int(IntTy::I128)),
        Expr::Builtin(Builtin::Int(int)) if is_open => GenericKind::Value(aliased(db, int)),
        Expr::Builtin(Builtin::Float(float)) if is_open => GenericKind::Value(Term::float(float)),
        Expr::SliceType { is_mutable: false, element }
            if is_open && header.code.exprs[element] == Expr::Builtin(Builtin::Int(IntTy::U8)) =>
        {
            GenericKind::Value(Term::string(db))
        }
        Expr::Builtin(Builtin::Class(_)) | Expr::ReadonlyShape(_) => GenericKind::Constrained,
        Expr::Builtin(Builtin::Bool) => GenericKind::Value(Term::BOOL),
        Expr::Builtin(Builtin::Int(int)) => GenericKind::Value(Term::int(int)),
        Expr::Kind(ParameterKind::Error) => GenericKind::ErrorSet,
        Expr::Kind(ParameterKind::Contract) => GenericKind::Contract,
        Expr::Kind(ParameterKind::DynContract) => GenericKind::DynContract,
        Expr::Builtin(Builtin::Numeric)
        | Expr::Generic(_)
        | Expr::Call(..)
        | Expr::Chain(..)
        | Expr::Shape(_) => GenericKind::Constrained,
        _ => match declaration_at_path(db, item, &header.code, annotation) {
            Some(named) if named.kind(db) == ItemKind::Constant && !names_a_path(db, named) => {
                GenericKind::Constrained
            }
            Some(named) if named.kind(db) == ItemKind::Global => GenericKind::Poisoned,
            Some(named) => match Constant::of(db, named) {
                Constant::Type(ty)
                    if is_value_type(db, ty)
                        || (is_open && (ty.is_float() || ty.as_data(db).is_some())) =>
                {
                    GenericKind::Value(ty)
                }
                Constant::Constraint(_) => GenericKind::Constrained,
                _ => GenericKind::Poisoned,
            },
            None => GenericKind::Poisoned,
        },
    }
}

fn is_value_type<'db>(db: &'db dyn Db, ty: Ty<'db>) -> bool {
    ty == Term::BOOL || ty.as_int_ty().is_some() || ty.is_plain_enum(db)
}

/// The constraint on each of an item's own parameters.
#[salsa::tracked(cycle_result = cyclic_bounds)]
pub fn bounds<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
) -> Checked<'db, Box<[Option<Constraint<'db>>]>> {
    let generics = generics(db, item);
    let mut checker = Checker::for_constraints(db, item);
    // V1's guards read the constraints, so there the obligations get the guard when they are
    // discharged.
    if item.kind(db) == ItemKind::Function && !rules(db, item.file(db)).factories {
        checker.assume(guard(db, item).on_either_surface(db));
    }
    let own = &generics.parameters[inherited_count(db, item)..];
    let value = own.iter().map(|parameter| match parameter.kind {
        GenericKind::Anonymous => Some(checker.constraint(parameter.annotation.expr)),
        GenericKind::Constrained | GenericKind::Poisoned => {
            Some(checker.parameter_constraint(parameter.annotation.expr))
        }
        GenericKind::Implementer => Some(Term::new(
            db,
            Head::Contract(item),
            &generics.identity[..generics.identity.len() - 1],
        )),
        _ => None,
    });
    let value = value.collect();
    let mut findings = checker.into_findings();
    findings.is_cyclic = findings.problems.is_empty() && poison_each_other(db, item, generics);
    Checked { value, findings }
}

/// A poisoned parameter silences whatever names it, so nothing else would report `comptime T: *T`.
fn poison_each_other<'db>(db: &'db dyn Db, item: Item<'db>, generics: &Generics<'db>) -> bool {
    let is_poisoned = |index: u32| {
        generics.parameters.get(index as usize).is_some_and(|it| it.kind == GenericKind::Poisoned)
    };
    let mut own = inherited_count(db, item) as u32..generics.parameters.len() as u32;
    if generics.is_cyclic || !own.clone().any(is_poisoned) {
        return false;
    }
    // The parts of each annotation lie between it and the one before.
    let header = item.header(db);
    let mut edges = Vec::new();
    let mut exprs = header.code.exprs.iter().peekable();
    for parameter in &header.parameters {
        let index =
            parameter.is_comptime.then(|| own.next()).flatten().filter(|&index| is_poisoned(index));
        while let Some((_, expr)) = exprs.next_if(|&(id, _)| id <= parameter.ty) {
            if let (Some(from), &Expr::Generic(to)) = (index, expr) {
                edges.push((from, to));
            }
        }
    }
    !without_sources(edges).is_empty()
}

fn cyclic_bounds<'db>(
    db: &'db dyn Db,
    _: salsa::Id,
    _: Item<'db>,
) -> Checked<'db, Box<[Option<Constraint<'db>>]>> {
    on_cycle(db, Checked { value: Box::default(), findings: Findings::cyclic() })
}

/// The constraint on the parameter with this index, which may be the parent's.
pub fn parameter_bound<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    index: u32,
) -> Option<Constraint<'db>> {
    let parameter = generics(db, item)
        .parameters
        .get(index as usize)
        .filter(|parameter| parameter.kind.has_bound())?;
    let owner = parameter.annotation.item;
    *bounds(db, owner)
        .value
        .get(index as usize - inherited_count(db, owner))
        .unwrap_or(&Some(Term::ERROR))
}

impl<'db> Term<'db> {
    /// What it accepts, if it is a parameter.
    pub fn parameter_kind(self, db: &'db dyn Db) -> Option<GenericKind<'db>> {
        let Head::Parameter(owner, index) = self.head(db) else { return None };
        Some(generics(db, owner).parameters.get(index as usize)?.kind)
    }

    /// Whether only an instance can tell what kind of type or constraint it is.
    pub fn promises_nothing(self, db: &'db dyn Db) -> bool {
        matches!(self.head(db), Head::Applied(_) | Head::Reflection(_) | Head::Denoted)
            || self.parameter_kind(db) == Some(GenericKind::Any)
    }

    pub fn is_error_set(self, db: &'db dyn Db) -> bool {
        matches!(self.head(db), Head::ErrorSet | Head::InferredErrors(_))
            || self.parameter_kind(db) == Some(GenericKind::ErrorSet)
    }

    /// Whether it is an enum without payloads.
    pub fn is_plain_enum(self, db: &'db dyn Db) -> bool {
        self.as_data(db)
            .is_some_and(|(item, _)| item.kind(db) == ItemKind::Enum && has_no_payloads(db, item))
    }
}

#[salsa::tracked(returns(copy))]
fn has_no_payloads<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    matches!(&item.header(db).declaration, Declaration::Data { fields } if fields.iter().all(|field| field.ty.is_none()))
}
