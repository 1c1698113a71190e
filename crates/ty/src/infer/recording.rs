//! Running the checker for an editor, and keeping what it finds on the way.

use catalyst_hir::{Declaration, ExprId, Item, ItemKind, Name, Part, item_tree};

use super::{
    Checker, Expect, Local,
    builtins::{POINTER_METHODS, REFLECTION_METHODS},
    lookup::Subject,
    meaning::{FunctionPath, Meaning},
};
use crate::{
    Constraint, Db, Head, Surface, Term, Ty,
    conformance::method_names,
    fields::fields,
    generics::inherited_count,
    semantics::{Call, Denotation, Erasure, Member, Referent, Semantics},
    signature::{Receiver, signature},
    surface::surface,
    term::Step,
    typed::{NodeId, NodeKind},
};

#[derive(Default)]
pub(super) struct Recorder<'db> {
    semantics: Semantics<'db>,
    /// The word whose alternatives are wanted, until they have been found.
    completed: Option<ExprId>,
    members: Vec<Member<'db>>,
}

impl<'db> Checker<'db> {
    pub(crate) fn record(
        db: &'db dyn Db,
        item: Item<'db>,
        part: Part,
        completed: Option<ExprId>,
    ) -> (Semantics<'db>, Vec<Member<'db>>) {
        let mut recorder = Box::new(Recorder { completed, ..Recorder::default() });
        if part == Part::Header {
            recorder = Checker::for_header(db, item).recording(recorder, Checker::read_header);
        } else {
            let is_default = item.is_operation(db);
            let surfaces = &[Surface::Static, Surface::Dynamic][..1 + usize::from(is_default)];
            for (checker, body) in surfaces.iter().filter_map(|&surface| Checker::for_body(db, item, surface)) {
                recorder = checker.recording(recorder, |checker| _ = checker.function_body(body));
            }
        }
        (recorder.semantics, recorder.members)
    }

    fn recording(mut self, recorder: Box<Recorder<'db>>, read: impl FnOnce(&mut Self)) -> Box<Recorder<'db>> {
        self.recorder = Some(recorder);
        read(&mut self);
        let mut recorder = self.recorder.take().unwrap_or_default();
        let semantics = &mut recorder.semantics;
        for denotation in semantics.denotations.values_mut() {
            if let Denotation::Type(term) | Denotation::Constraint(term) = denotation {
                *term = self.filled(*term);
            }
        }
        semantics.literal_types.values_mut().for_each(|ty| *ty = self.filled(*ty));
        semantics.bindings.resize(self.locals.len(), Denotation::Unknown);
        for (known, &local) in
            semantics.bindings.iter_mut().zip(&self.locals).filter(|(it, _)| **it == Denotation::Unknown)
        {
            *known = match local {
                Local::Parameter(_, ty) | Local::Variable { ty, .. } => Denotation::Value(ty),
                Local::Alias(meaning) => self.denotation(meaning),
            };
        }
        for node in &self.nodes {
            match node.kind {
                NodeKind::Call { function, dispatch, .. } | NodeKind::FunctionPointer(function, dispatch) => {
                    semantics.calls.note(node.source, Call { function, dispatch });
                }
                NodeKind::Coerce(operand, coercion) if self.erases(coercion) => {
                    semantics.erasures.push(Erasure { expr: node.source, from: self.type_of(operand), to: node.ty });
                }
                _ => {}
            }
        }
        semantics.erasures.sort_by_key(|erasure| erasure.expr);
        semantics.erasures.dedup_by_key(|erasure| erasure.expr);
        recorder
    }

    fn erases(&self, coercion: Term<'db>) -> bool {
        let steps = std::iter::successors(Some(coercion), |step| step.arguments(self.db).first().copied());
        steps.last().is_some_and(|step| step.head(self.db) == Head::Coercion(Step::ToDyn))
    }

    /// Reads each expression of a header, without regard to what it must be.
    fn read_header(&mut self) {
        let (db, header) = (self.db, self.item.header(self.db));
        let mut plain: Vec<ExprId> = header.parameters.iter().map(|parameter| parameter.ty).collect();
        match header.declaration {
            Declaration::Function { result, guard, .. } => {
                guard.into_iter().for_each(|guard| _ = self.condition(guard));
                if self.is_output_list(result) {
                    self.output_types(result);
                } else {
                    plain.push(result);
                }
            }
            Declaration::Data { fields: ref written } => {
                for (written, field) in written.iter().zip(&fields(db, self.item).list) {
                    plain.extend(written.ty);
                    written.default.into_iter().for_each(|default| _ = self.coerced(default, field.ty));
                }
            }
            Declaration::Contract { bases } => plain.extend(bases),
            Declaration::Program { interfaces } => {
                interfaces.into_iter().for_each(|list| _ = self.interface_list(list))
            }
            Declaration::State { key, value } => plain.extend(key.into_iter().chain([value])),
            Declaration::Conformance { contract, implementer } => plain.extend([contract, implementer]),
            Declaration::Value { ty, value } => _ = self.bound_meaning(ty, value),
            Declaration::Import { .. } => {}
        }
        plain.into_iter().for_each(|expr| _ = self.meaning(expr, Expect::Nothing));
    }

    fn denotation(&self, meaning: Meaning<'db>) -> Denotation<'db> {
        match meaning {
            Meaning::Value(node) if !self.type_of(node).is_error() => Denotation::Value(self.type_of(node)),
            Meaning::Type(ty) => Denotation::Type(ty),
            Meaning::Constraint(constraint) => Denotation::Constraint(constraint),
            Meaning::Module(file) => Denotation::Module(file),
            Meaning::Generic(item) => Denotation::Item(item),
            Meaning::Ledger(handle) => Denotation::Item(handle.item()),
            Meaning::Function(path) if let Head::Function(item) = path.function.head(self.db) => Denotation::Item(item),
            _ => Denotation::Unknown,
        }
    }

    #[inline]
    pub(super) fn record_meaning(&mut self, expr: ExprId, meaning: Meaning<'db>) {
        if let Some(mut recorder) = self.recorder.take() {
            recorder.semantics.denotations.note(expr, self.denotation(meaning));
            self.recorder = Some(recorder);
        }
    }

    #[inline]
    pub(super) fn record_referent(&mut self, expr: ExprId, referent: Referent<'db>) {
        if let Some(recorder) = &mut self.recorder {
            recorder.semantics.referents.note(expr, referent);
        }
    }

    #[inline]
    pub(super) fn record_literal_type(&mut self, expr: ExprId, ty: Ty<'db>) {
        if let Some(recorder) = &mut self.recorder {
            recorder.semantics.literal_types.note(expr, ty);
        }
    }

    #[inline]
    pub(super) fn record_member_access(&mut self, word: ExprId, base: Meaning<'db>) {
        if let Some(mut recorder) = self.recorder.take_if(|recorder| recorder.completed == Some(word)) {
            (recorder.completed, recorder.members) = (None, self.members(word, base));
            self.recorder = Some(recorder);
        }
    }

    fn members(&mut self, word: ExprId, base: Meaning<'db>) -> Vec<Member<'db>> {
        let db = self.db;
        match base {
            Meaning::Value(node) if self.type_of(node) == Term::FINAL => vec![Member::Builtin("run")],
            Meaning::Value(node) if self.type_of(node) == Term::DYN_RECORD => {
                vec![Member::Field { name: "owner".into(), ty: Term::ADDRESS, referent: None }]
            }
            Meaning::Ledger(handle) => self.ledger_members(handle),
            Meaning::Value(node) if !self.yields_nothing(node) => self.members_of_value(word, node),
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
                    let found = self.find_function(ty, word, name, Subject::Type).ok();
                    members.extend(
                        found.filter(|&path| self.may_be_active(path)).map(|path| Member::Function(path.function)),
                    );
                }
                members.into_iter().chain(REFLECTION_METHODS[..3].iter().copied().map(Member::Builtin)).collect()
            }
            Meaning::Constraint(constraint) => {
                let may_be_active =
                    |guard: Term<'db>| self.assumptions.evaluate(db, guard.on_either_surface(db)) != Some(false);
                let mut members = vec![Member::Builtin(REFLECTION_METHODS[3])];
                for operation in operations(db, constraint).filter(|operation| may_be_active(operation.guard)) {
                    let function =
                        Term::new(db, Head::Function(operation.function), &operation.arguments(db, Term::IMPLEMENTER));
                    members.extend(Some(Member::Function(function)).filter(|member| !members.contains(member)));
                }
                members
            }
            _ => Vec::new(),
        }
    }

    fn members_of_value(&mut self, word: ExprId, node: NodeId) -> Vec<Member<'db>> {
        let (db, place) = (self.db, self.dereference(word, node));
        let (ty, owner) = (self.type_of(node), self.type_of(place));
        let mut members = self.fields_of(owner);
        for name in self.function_names(&[ty, owner]) {
            let Ok((path, is_pointer)) = self.find_method(ty, word, name) else { continue };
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
                    ty: field.ty.substitute(db, arguments),
                    referent: Some(Referent::Field(item, index)),
                })
                .collect(),
            (Head::Array | Head::Slice { .. }, _) => vec![undeclared("len", Term::USIZE)],
            (Head::Metadata, _) => vec![undeclared("size", Term::USIZE), undeclared("align", Term::USIZE)],
            _ => (self.assumptions.implied(db, ty).iter())
                .filter(|component| component.head(db) == Head::Shape)
                .flat_map(|shape| shape.arguments(db))
                .filter_map(|field| match field.view(db) {
                    (Head::ShapeField(name), &[ty]) => Some(undeclared(name.as_str(db), ty)),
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
        let guard = signature(db, function).guard.substitute(db, arguments).on_either_surface(db);
        self.assumptions.evaluate(db, guard).unwrap_or(has_own_parameters)
    }
}

fn operations<'db>(
    db: &'db dyn Db,
    constraint: Constraint<'db>,
) -> impl Iterator<Item = crate::surface::Operation<'db>> {
    let components = constraint.components(db).to_vec();
    components.into_iter().filter_map(move |component| surface(db, component)).flat_map(|it| it.list.iter().copied())
}
