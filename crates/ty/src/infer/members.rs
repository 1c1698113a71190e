//! What may follow an expression and a dot.

use catalyst_hir::{ExprId, ItemKind, Name, item_tree};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Checker,
    builtins::{POINTER_METHODS, REFLECTION_METHODS},
    lookup::Subject,
    meaning::{FunctionPath, Meaning},
};
use crate::{
    Constraint, Db, Head, Surface, Term, Ty,
    conformance::method_names,
    fields::fields,
    generics::inherited_count,
    semantics::{Member, Referent},
    signature::{Receiver, self_type, signature},
    surface::{Operation, surface},
    typed::NodeId,
};

impl<'db> Checker<'db> {
    pub(super) fn members(&mut self, expr: ExprId, base: Meaning<'db>) -> Vec<Member<'db>> {
        let db = self.db;
        match base {
            Meaning::Value(node) if self.type_of(node) == Term::FINAL => vec![Member::Builtin("run")],
            Meaning::Value(node) if self.type_of(node) == Term::DYN_RECORD => {
                vec![Member::Field { name: "owner".into(), ty: Term::ADDRESS, referent: None }]
            }
            Meaning::Ledger(handle) => self.ledger_members(handle),
            Meaning::Value(node) if !self.yields_nothing(node) => self.members_of_value(expr, node),
            Meaning::Module(file) => {
                let named = item_tree(db, file).top_level.iter().filter(|item| item.kind(db) != ItemKind::Conformance);
                named.filter(|&&item| self.can_see(item)).map(|&item| Member::Declaration(item)).collect()
            }
            Meaning::Type(ty) => {
                let of_enum = ty.as_data(db).map(|(item, _)| item).filter(|item| item.kind(db) == ItemKind::Enum);
                let variants =
                    |item| (0..fields(db, item).list.len() as u32).map(move |index| Member::Variant(item, index));
                let mut members: Vec<_> = of_enum.into_iter().flat_map(variants).collect();
                for name in self.function_names(&[ty]) {
                    let found = self.find_function(ty, expr, name, Subject::Type).ok();
                    members.extend(
                        found.filter(|&path| self.may_be_active(path)).map(|path| Member::Function(path.function)),
                    );
                }
                members.into_iter().chain(REFLECTION_METHODS[..3].iter().copied().map(Member::Builtin)).collect()
            }
            Meaning::Constraint(constraint) => self.members_of_constraint(constraint),
            _ => Vec::new(),
        }
    }

    fn members_of_constraint(&self, constraint: Constraint<'db>) -> Vec<Member<'db>> {
        let db = self.db;
        let may_be_active =
            |guard: Term<'db>| self.assumptions.evaluate(db, guard.on_either_surface(db)) != Some(false);
        let mut active: Vec<_> = operations(db, constraint).filter(|it| may_be_active(it.guard)).collect();
        let mut seen = FxHashSet::default();
        active.retain(|&operation| seen.insert(operation));
        // A constraint's own operation hides those of its bases, and any other namesakes are ambiguous.
        let is_own = |operation: &Operation<'db>| constraint.components(db).contains(&operation.contract);
        let mut counts: FxHashMap<&Name, [usize; 2]> = FxHashMap::default();
        active.iter().for_each(|it| counts.entry(it.function.name(db)).or_default()[usize::from(is_own(it))] += 1);
        let is_reached = |it: &Operation<'db>| match counts[it.function.name(db)] {
            [inherited, 0] => inherited == 1,
            [_, own] => own == 1 && is_own(it),
        };
        let function =
            |it: Operation<'db>| Term::new(db, Head::Function(it.function), &it.arguments(db, Term::IMPLEMENTER));
        let functions = active.into_iter().filter(is_reached).map(function).map(Member::Function);
        [Member::Builtin(REFLECTION_METHODS[3])].into_iter().chain(functions).collect()
    }

    fn members_of_value(&mut self, expr: ExprId, node: NodeId) -> Vec<Member<'db>> {
        let (db, place) = (self.db, self.dereference(expr, node));
        let (ty, owner) = (self.type_of(node), self.type_of(place));
        let mut members = self.fields_of(owner);
        for name in self.function_names(&[ty, owner]) {
            let Ok((path, is_pointer)) = self.find_method(ty, expr, name) else { continue };
            let Head::Function(function) = path.function.head(db) else { continue };
            let writes = signature(db, function).receiver == Some(Receiver::Pointer { is_mutable: true });
            if self.may_be_active(path)
                && !(writes && self.immutability(if is_pointer { place } else { node }).is_some())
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
                        .filter(|name| self.has_pointer_method(owner, name))
                        .map(Member::Builtin),
                );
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
                .map(|(index, field)| Member::Field {
                    name: field.name.clone(),
                    ty: field.ty.instantiate(db, arguments),
                    referent: Some(Referent::Field(item, index)),
                })
                .collect(),
            (Head::Array | Head::Slice { .. }, _) => vec![undeclared("len", Term::USIZE)],
            (Head::Metadata, _) => vec![undeclared("size", Term::USIZE), undeclared("align", Term::USIZE)],
            _ => (self.assumptions.implied(db, ty).iter())
                .filter(|component| component.head(db) == Head::Shape)
                .flat_map(|shape| shape.arguments(db))
                .filter_map(|field| match field.view(db) {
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
        let (db, mut names) = (self.db, Vec::new());
        for &ty in types {
            names.extend(method_names(db, self.file, ty));
            for bound in self.assumptions.bounds(db, ty).into_iter().chain(ty.as_dyn(db)) {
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
        let has_own_parameters =
            crate::generics::generics(db, function).parameters.len() > inherited_count(db, function);
        let guard = signature(db, function).guard.substitute(db, arguments);
        // Lookup lets a default body rely on the static surface of `Self`, but code that only a vtable reaches should not.
        let is_dynamic_only = self.function.as_ref().is_some_and(|it| it.surface == Some(Surface::Dynamic))
            && arguments.last().copied() == self_type(db, self.item);
        let guard = if is_dynamic_only { guard.on_surface(db, Surface::Dynamic) } else { guard.on_either_surface(db) };
        self.assumptions.evaluate(db, guard).unwrap_or(has_own_parameters)
    }
}

fn operations<'db>(db: &'db dyn Db, constraint: Constraint<'db>) -> impl Iterator<Item = Operation<'db>> {
    let components = constraint.components(db).to_vec();
    components.into_iter().filter_map(move |component| surface(db, component)).flat_map(|it| it.list.iter().copied())
}
