//! What may follow an expression and a dot.

use catalyst_hir::{Builtin, ExprId, File, Item, ItemKind, Name, item_tree, members};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Checker,
    builtins::{POINTER_METHODS, REFLECTION_METHODS},
    lookup::Subject,
    meaning::{FunctionPath, Meaning},
    numbers::CONVERSION_METHODS,
    predicates::TYPE_METHODS,
};
use crate::{
    Constraint, Db, Head, Surface, Term, Ty,
    conformance::method_names,
    fields::fields,
    generics::inherited_count,
    semantics::{Member, Referent, cases},
    signature::{Receiver, self_type, signature},
    surface::{Operation, surface},
    term::Predicate,
    typed::NodeId,
};

/// Lists members for completion. It puts each name through the checker's own lookup, so that it
/// offers only what would be accepted.
pub(super) struct MemberLister<'a, 'db> {
    db: &'db dyn Db,
    checker: &'a mut Checker<'db>,
}

impl<'a, 'db> MemberLister<'a, 'db> {
    pub(super) fn new(checker: &'a mut Checker<'db>) -> MemberLister<'a, 'db> {
        MemberLister { db: checker.db, checker }
    }

    pub(super) fn list(&mut self, expr: ExprId, base: Meaning<'db>) -> Vec<Member<'db>> {
        match base {
            Meaning::Value(node) => match self.checker.type_of(node) {
                Term::FINAL => builtins(["run"]),
                Term::DYN_RECORD => {
                    vec![Member::Field { name: "owner".into(), ty: Term::ADDRESS, referent: None }]
                }
                _ if self.checker.yields_nothing(node) => Vec::new(),
                _ => self.members_of_value(expr, node),
            },
            Meaning::Number(_) => {
                let node = self.checker.widest_value(expr, base);
                self.members_of_value(expr, node)
            }
            Meaning::Ledger(handle) => self.checker.ledger_members(handle),
            Meaning::Module(file) => self.members_of_namespace(file),
            Meaning::Type(ty) => self.members_of_type(expr, ty),
            Meaning::Constraint(constraint) => self.members_of_constraint(constraint),
            Meaning::Builtin(Builtin::Compiler) => builtins(["err", "warn", "note", "safety_mode"]),
            Meaning::Builtin(Builtin::ContractSurface) => builtins(["current"]),
            Meaning::Surface(_) => builtins(["is_static", "is_dyn"]),
            Meaning::Builtin(_) | Meaning::Generic(..) | Meaning::Function(_) | Meaning::Error => {
                Vec::new()
            }
        }
    }

    /// Whether a declaration has a name, and this file may use it.
    fn can_name(&self, item: Item<'db>) -> bool {
        let header = item.header(self.db);
        item.kind(self.db) != ItemKind::Conformance
            && !header.code.word(header.word).is_empty()
            && self.checker.can_see(item)
    }

    fn members_of_namespace(&self, file: File) -> Vec<Member<'db>> {
        let declared = item_tree(self.db, file).top_level.iter().copied();
        declared.filter(|&item| self.can_name(item)).map(Member::Declaration).collect()
    }

    fn members_of_type(&mut self, expr: ExprId, ty: Ty<'db>) -> Vec<Member<'db>> {
        let db = self.db;
        let mut found = Vec::new();
        if self.checker.rules.nominal_cases || ty.as_data(db).is_some() {
            found.extend(
                cases(db, ty).into_iter().map(|(item, index)| Member::Variant(item, index)),
            );
        }
        let declared = ty.as_data(db).into_iter().flat_map(|(item, _)| members(db, item)).copied();
        let constants =
            declared.filter(|&item| item.kind(db) != ItemKind::Function && self.can_name(item));
        found.extend(constants.map(Member::Declaration));
        for name in self.function_names(&[ty]) {
            let path = self.checker.find_function(ty, expr, name, Subject::Type).ok();
            found.extend(
                path.filter(|&path| self.may_be_active(path))
                    .map(|path| Member::Function(path.function)),
            );
        }
        found.extend(self.reflections(&REFLECTION_METHODS[..3]));
        found
    }

    /// V1 has all its reflection on types and constraints alike. The dialect has just `own`.
    fn reflections(&self, own: &[&'static str]) -> Vec<Member<'db>> {
        match self.checker.rules.builtin_members {
            true => builtins(TYPE_METHODS.into_iter().chain(Predicate::ALL.map(|(_, name)| name))),
            false => builtins(own.iter().copied()),
        }
    }

    fn members_of_constraint(&self, constraint: Constraint<'db>) -> Vec<Member<'db>> {
        let db = self.db;
        let may_be_active = |guard: Term<'db>| {
            self.checker.assumptions.evaluate(db, guard.on_either_surface(db)) != Some(false)
        };
        let mut active: Vec<_> =
            operations(db, constraint).filter(|it| may_be_active(it.guard)).collect();
        let mut seen = FxHashSet::default();
        active.retain(|&operation| seen.insert(operation));
        // A constraint's own operation hides those of its bases, and any other namesakes are
        // ambiguous.
        let is_own =
            |operation: &Operation<'db>| constraint.components(db).contains(&operation.contract);
        let mut counts: FxHashMap<&Name, [usize; 2]> = FxHashMap::default();
        active.iter().for_each(|it| {
            counts.entry(it.function.name(db)).or_default()[usize::from(is_own(it))] += 1
        });
        let is_reached = |it: &Operation<'db>| match counts[it.function.name(db)] {
            [inherited, 0] => inherited == 1,
            [_, own] => own == 1 && is_own(it),
        };
        let function = |it: Operation<'db>| {
            Term::new(db, Head::Function(it.function), &it.arguments(db, Term::IMPLEMENTER))
        };
        let functions = active.into_iter().filter(is_reached).map(function).map(Member::Function);
        match self.checker.rules.builtin_members {
            true => functions.chain(self.reflections(&[])).collect(),
            false => {
                self.reflections(&REFLECTION_METHODS[3..]).into_iter().chain(functions).collect()
            }
        }
    }

    fn members_of_value(&mut self, expr: ExprId, node: NodeId) -> Vec<Member<'db>> {
        let db = self.db;
        let place = self.checker.dereference(expr, node);
        let ty = self.checker.type_of(node);
        let owner = self.checker.type_of(place);
        let rules = self.checker.rules;
        let mut members = self.fields_of(owner);
        for name in self.function_names(&[ty, owner]) {
            let Ok((path, is_pointer)) = self.checker.find_method(ty, expr, name) else { continue };
            let Head::Function(function) = path.function.head(db) else { continue };
            let writes =
                signature(db, function).receiver == Some(Receiver::Pointer { is_mutable: true });
            if self.may_be_active(path)
                && !(writes
                    && self.checker.immutability(if is_pointer { place } else { node }).is_some())
            {
                members.push(Member::Function(path.function));
            }
        }
        match ty.head(db) {
            Head::Metadata => members.push(Member::Builtin("attach")),
            Head::Pointer { .. } => {
                members.extend(
                    POINTER_METHODS
                        .into_iter()
                        .filter(|name| self.checker.has_pointer_method(owner, name))
                        .map(Member::Builtin),
                );
                let is_mutable = matches!(ty.head(db), Head::Pointer { is_mutable: true });
                if rules.builtin_members && owner.as_dyn(db).is_some() {
                    members.push(Member::Builtin("upcast"));
                } else if rules.builtin_members && is_mutable && owner != Term::OPAQUE_POINTEE {
                    members.push(Member::Builtin("take"));
                }
            }
            _ if rules.exact_numbers && self.checker.assumptions.is_numeric(db, ty) => {
                let is_integer = self.checker.assumptions.is_integer(db, ty);
                members.extend(builtins(
                    CONVERSION_METHODS.into_iter().filter(|&name| is_integer || name != "wrap_to"),
                ));
            }
            _ => {}
        }
        members
    }

    fn fields_of(&self, ty: Ty<'db>) -> Vec<Member<'db>> {
        let db = self.db;
        let undeclared = |name: &str, ty| Member::Field { name: name.into(), ty, referent: None };
        match ty.view(db) {
            (Head::Data(item), arguments) if item.kind(db) == ItemKind::Struct => (0..)
                .zip(&fields(db, item).list)
                .filter(|(_, field)| !field.is_private || item.file(db) == self.checker.file)
                .map(|(index, field)| Member::Field {
                    name: field.name.clone(),
                    ty: field.ty.instantiate(db, arguments),
                    referent: Some(Referent::Field(item, index)),
                })
                .collect(),
            (Head::Slice { is_mutable }, &[element]) if self.checker.rules.builtin_members => {
                vec![
                    undeclared("len", Term::USIZE),
                    undeclared("ptr", Term::pointer(db, is_mutable, element)),
                ]
            }
            (Head::Array | Head::Slice { .. }, _) => vec![undeclared("len", Term::USIZE)],
            (Head::Metadata, _) => {
                vec![undeclared("size", Term::USIZE), undeclared("align", Term::USIZE)]
            }
            _ => (self.checker.assumptions.implied(db, ty).iter())
                .filter(|component| component.head(db) == Head::Shape)
                .flat_map(|shape| shape.arguments(db))
                .filter_map(|field| match field.view(db) {
                    (Head::ShapeFunction(name), &[function]) => {
                        Some(undeclared(name.as_str(db), function))
                    }
                    (Head::ShapeField(name) | Head::ReadonlyField(name), &[ty]) => {
                        Some(undeclared(name.as_str(db), ty))
                    }
                    _ => None,
                })
                .collect(),
        }
    }

    /// Each name that lookup may find on one of these types, sorted.
    fn function_names(&self, types: &[Ty<'db>]) -> Vec<&'db Name> {
        let db = self.db;
        let mut names = Vec::new();
        for &ty in types {
            names.extend(method_names(db, self.checker.file, ty));
            for bound in self.checker.assumptions.bounds(db, ty).into_iter().chain(ty.as_dyn(db)) {
                names.extend(operations(db, bound).map(|operation| operation.function.name(db)));
            }
        }
        names.sort_unstable();
        names.dedup();
        names
    }

    /// Lookup has looked at the guards of operations, but not at those of inherent functions.
    fn may_be_active(&self, path: FunctionPath<'db>) -> bool {
        let db = self.db;
        let (Head::Function(function), arguments) = path.function.view(db) else { return false };
        let has_own_parameters = crate::generics::generics(db, function).parameters.len()
            > inherited_count(db, function);
        let guard = signature(db, function).guard.substitute(db, arguments);
        // Lookup lets a default body rely on the static surface of `Self`, but code that only a
        // vtable reaches should not.
        let is_dynamic_only =
            self.checker.function.as_ref().is_some_and(|it| it.surface == Some(Surface::Dynamic))
                && arguments.last().copied() == self_type(db, self.checker.item);
        let guard = if is_dynamic_only {
            guard.on_surface(db, Surface::Dynamic)
        } else {
            guard.on_either_surface(db)
        };
        self.checker.assumptions.evaluate(db, guard).unwrap_or(has_own_parameters)
    }
}

fn operations<'db>(
    db: &'db dyn Db,
    constraint: Constraint<'db>,
) -> impl Iterator<Item = Operation<'db>> {
    let components = constraint.components(db).to_vec();
    components
        .into_iter()
        .filter_map(move |component| surface(db, component))
        .flat_map(|it| it.list.iter().copied())
}

fn builtins<'db>(names: impl IntoIterator<Item = &'static str>) -> Vec<Member<'db>> {
    names.into_iter().map(Member::Builtin).collect()
}
