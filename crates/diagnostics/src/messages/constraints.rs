//! Types that do not meet a constraint.

use catalyst_hir::{Item, ItemKind, Site};
use catalyst_syntax::SyntaxKind as K;
use catalyst_ty::{
    Constraint, Head, Mentions, Term, Ty,
    conformance::{Cause, Goal, Methods, Unmet, conformance_head, methods, prove},
    fields::fields,
    generics::{GenericKind, generics, parameter_bound},
    guard::Assumptions,
    term::Reflection,
};
use rustc_hash::FxHashSet;

use super::{LONGEST_LIST, Writer, editing::Change};
use crate::{Code, Diagnostic};

pub(super) const ERASED_ALLOCATOR: &str =
    "a `*dyn Allocator` is itself an `Allocator`: keep it in a `var`, and pass the address of that";

impl<'db> Writer<'_, 'db> {
    pub(super) fn unsatisfied(&self, unmet: &Unmet<'db>, origin: Option<Site<'db>>) -> Diagnostic {
        let asked = unmet.goals[unmet.goals.len() - 1];
        let ty = self.spell(asked.ty);
        let constraint = self.spell(asked.constraint);
        let error =
            self.error(Code::UnsatisfiedConstraint, format!("`{ty}` does not meet `{constraint}`"));
        self.with_unmet_chain(
            error
                .label(format!("this needs `{constraint}`"))
                .related(self.at(origin, "required here")),
            unmet,
        )
    }

    /// Says, conformance by conformance, how a goal came down to the one that fails, and what to do
    /// about that one.
    pub(super) fn with_unmet_chain(&self, mut error: Diagnostic, unmet: &Unmet<'db>) -> Diagnostic {
        let db = self.db;
        let steps = unmet.goals.len() - 1;
        for (index, pair) in unmet.goals.windows(2).rev().enumerate() {
            // The last step is the one that matters most, so it is the middle that is left out.
            if index >= LONGEST_LIST - 1 && index < steps - 1 {
                error.notes.extend(
                    (index == LONGEST_LIST - 1)
                        .then(|| format!("and so on, for {} more", steps - LONGEST_LIST)),
                );
                continue;
            }
            let [inner, outer] =
                [pair[0], pair[1]].map(|goal| (self.spell(goal.ty), self.spell(goal.constraint)));
            error = error.note(format!(
                "`{}` meets `{}` only if `{}` meets `{}`",
                outer.0, outer.1, inner.0, inner.1
            ));
            let label = self.at(
                self.bound_behind(pair[1], pair[0].ty),
                format!("`{}` must meet this", inner.0),
            );
            error.related.extend(label.filter(|label| {
                error.related.iter().all(|known| known.location != label.location)
            }));
        }
        let goal = unmet.goals[0];
        let ty = self.spell(goal.ty);
        match unmet.cause {
            Cause::Unsized => {
                error.note(format!("`{ty}` may have no size, and only sized types conform"))
            }
            Cause::Field { name, expected, found } => {
                let name = name.as_str(db);
                let expected = self.spell(expected);
                let declared = goal
                    .ty
                    .as_data(db)
                    .and_then(|(item, _)| Some((item, fields(db, item).find(name)?.1)));
                let field = declared.map(|(item, field)| item.header_site(field.word));
                match found {
                    None if goal.ty.parameter_kind(db).is_some() && self.rules().builtin_members => {
                        self.with_way_to_conform(error, goal.ty, goal.constraint).note(format!(
                            "the constraint of `{ty}` does not promise `{name}: {expected}`, or only to be read"
                        ))
                    }
                    None if declared.is_some_and(|(_, field)| field.is_private) => error
                        .related(self.at(field, "declared `priv`"))
                        .note(format!("a shape asks for visible fields, and `{name}` is private")),
                    Some(found) => error.related(self.at(field, "declared here")).note(format!(
                        "its field `{name}` is `{}`, and must be exactly `{expected}`",
                        self.spell(found)
                    )),
                    None => error
                        .related(self.at_declaration_of(goal.ty))
                        .note(format!("`{ty}` has no field `{name}: {expected}`")),
                }
            }
            Cause::Circular => error.note("a cycle of generic conformances proves nothing"),
            Cause::Function { name, expected, found } => {
                self.with_shape_function(error, goal.ty, name.as_str(db), expected, found)
            }
            Cause::Guard(condition) => self.with_failed_guard(error, goal, condition),
            Cause::Ambiguous(first, second) => self.with_rivals(error, [first, second]),
            Cause::NoConformance | Cause::Fault(_) => {
                self.with_way_to_conform(error, goal.ty, goal.constraint)
            }
        }
    }

    fn with_shape_function(
        &self,
        error: Diagnostic,
        ty: Ty<'db>,
        name: &str,
        expected: Ty<'db>,
        found: Option<Item<'db>>,
    ) -> Diagnostic {
        let error =
            error.note(format!("the shape asks for a function `{name}: {}`", self.spell(expected)));
        if let Some(function) = found {
            return error.related(self.at_name(function, "this does not fit it"));
        }
        match methods(self.db, self.scope.file, ty, name.into()) {
            Methods::Inherent(function) => {
                error.related(self.at_name(*function, "declared `priv`"))
            }
            Methods::Operations(candidates) if let Some(candidate) = candidates.first() => error
                .related(
                    self.at_head(candidate.conformance, "an operation of an impl does not count"),
                )
                .help(format!("declare `{name}` inside `{}` itself", self.spell(ty))),
            _ => error
                .related(self.at_declaration_of(ty))
                .note(format!("`{}` declares no `{name}`", self.spell(ty))),
        }
    }

    fn with_failed_guard(
        &self,
        error: Diagnostic,
        goal: Goal<'db>,
        condition: Term<'db>,
    ) -> Diagnostic {
        let db = self.db;
        let guard = goal.through.and_then(|conformance| self.guard_site(conformance));
        let is_decided = !condition.mentions(db, Mentions::PARAMETER)
            && !condition.mentions(db, Mentions::HIDDEN);
        let verdict = if is_decided { "is false" } else { "is not known to hold" };
        let error =
            error.related(self.at(guard, format!("this {verdict} for `{}`", self.spell(goal.ty))));
        if condition == Term::FALSE {
            return error.note("an impl applies only where its guard holds");
        }
        let spelled = self.spell(condition);
        let error = error.note(format!("the impl applies only if `{spelled}`"));
        match condition.view(db) {
            (Head::Reflection(Reflection::Implements), &[ty, constraint, ..]) => {
                self.with_way_to_conform(error, ty.plain(db), constraint)
            }
            _ if is_decided => error,
            _ => error
                .help(format!("put this under `if {spelled}`, or give this function that guard")),
        }
    }

    /// The constraint on the parameter that stands for `inner`, in the generic conformance that
    /// `outer` goes through.
    fn bound_behind(&self, outer: Goal<'db>, inner: Ty<'db>) -> Option<Site<'db>> {
        let db = self.db;
        let conformance = outer.through?;
        let head = conformance_head(db, conformance);
        let parameters = &generics(db, conformance).parameters;
        let mut pending = vec![(head.contract, outer.constraint), (head.implementer, outer.ty)];
        let mut seen = FxHashSet::default();
        while let Some((pattern, target)) = pending.pop() {
            if let Head::Parameter(_, index) = pattern.head(db) {
                let parameter = parameters
                    .get(index as usize)
                    .filter(|it| target == inner && it.kind.has_bound());
                if let Some(parameter) = parameter {
                    return Some(parameter.annotation);
                }
            } else if seen.insert(pattern) {
                pending.extend(
                    pattern
                        .arguments(db)
                        .iter()
                        .copied()
                        .zip(target.arguments(db).iter().copied())
                        .rev(),
                );
            }
        }
        Some(conformance.name_site(db))
    }

    pub(super) fn with_way_to_conform(
        &self,
        error: Diagnostic,
        ty: Ty<'db>,
        constraint: Constraint<'db>,
    ) -> Diagnostic {
        let db = self.db;
        let spelled = self.spell(ty);
        let wanted = self.spell(constraint);
        match (ty.head(db), constraint.head(db)) {
            (Head::Parameter(owner, index), _) => match ty.parameter_kind(db) {
                Some(GenericKind::Implementer) => {
                    error.help(format!("make `{wanted}` a base of `{}`", self.name(owner)))
                }
                _ => error.advise(self.fix(
                    format!("add `{wanted}` to the constraint of `{spelled}`"),
                    self.add_bound(owner, index, constraint).into_iter().flatten(),
                )),
            },
            (Head::Opaque(function), _) => error.related(
                self.at(self.result_site(function), "callers have only what this promises"),
            ),
            (_, Head::Numeric) => error.note("only the number types meet `Numeric`"),
            (Head::Pointer { .. }, _)
                if let Some((_, pointee)) = ty.as_pointer(db)
                    && self.meets(pointee, constraint) =>
            {
                error.note(format!(
                    "`{}` does, but a pointer to it is another type",
                    self.spell(pointee)
                ))
            }
            (_, Head::Contract(contract)) => {
                let data = ty.as_data(db).map(|(item, _)| item);
                let is_foreign = self.is_in_library(contract)
                    && data.is_none_or(|data| self.is_in_library(data));
                if let Some(note) = self.why_never(ty, constraint) {
                    return error.note(note);
                }
                // An operator with a type of the user's on its right is the user's to give.
                let is_own = |it: &Term<'db>| {
                    it.as_data(db).is_some_and(|(item, _)| !self.is_in_library(item))
                };
                let may_adapt =
                    self.rules().scoped_conformances && constraint.arguments(db).iter().any(is_own);
                if is_foreign && !may_adapt {
                    return error.help(format!(
                        "wrap `{spelled}` in a struct of your own, and let that conform"
                    ));
                }
                let added = self.impls_for(ty, constraint);
                let after =
                    data.filter(|data| data.file(db) == self.scope.file).unwrap_or(self.site.item);
                let change = added
                    .filter(|added| !added.is_empty())
                    .map(|added| self.add_declarations(after, &added));
                let error = if change.is_some() || error.code == Code::UnknownMember {
                    error
                } else {
                    error.related(self.at_declaration_of(ty))
                };
                error.advise(self.fix(
                    format!("add `impl {}`", (self.words.impl_head)(&spelled, &wanted)),
                    change,
                ))
            }
            _ => error,
        }
    }

    /// Why a type of V1's prelude does not meet a contract, if that is by design.
    fn why_never(&self, ty: Ty<'db>, contract: Constraint<'db>) -> Option<String> {
        let db = self.db;
        let (item, arguments) =
            contract.as_contract(db).filter(|_| self.rules().operator_contracts)?;
        if let Some(payload) = self.boxed(ty)
            && (payload.as_dyn(db).is_some() || self.meets(payload, contract))
        {
            return Some(
                "a box has none of its payload's conformances; `.ptr()` borrows the payload".into(),
            );
        }
        let name = Some(self.name(item)).filter(|_| self.is_in_library(item))?;
        match (ty.view(db), name) {
            ((Head::Float(_), _), "Eq" | "Ord") => {
                Some("a NaN equals nothing, so floats are only `PartialEq` and `PartialOrd`".into())
            }
            (
                (Head::Slice { is_mutable: false }, _),
                "MutableSequence" | "MutableIndexable" | "MutableIterable",
            ) => Some("only a `[]T` lets its elements be changed".into()),
            (
                (Head::Slice { .. } | Head::Array, &[.., element]),
                "Sequence" | "MutableSequence" | "Indexable",
            ) if arguments != [element] => {
                Some(format!("its elements are `{}`, and are not converted", self.spell(element)))
            }
            ((Head::Slice { .. } | Head::Array, &[.., element]), "Iterable") => {
                Some(format!("its items are `{}`", self.spell(Term::pointer(db, false, element))))
            }
            _ => None,
        }
    }

    pub(super) fn meets(&self, ty: Ty<'db>, constraint: Constraint<'db>) -> bool {
        prove(self.db, Assumptions::around(self.db, self.site.item), ty, constraint).is_ok()
    }

    fn add_bound(
        &self,
        owner: Item<'db>,
        index: u32,
        constraint: Constraint<'db>,
    ) -> Option<Vec<Change>> {
        let db = self.db;
        let count = generics(db, owner).parameters.len();
        let is_inner = |part: Term<'db>| matches!(part.head(db), Head::Parameter(_, it) if it as usize >= count);
        let is_free = (owner.kind(db) != ItemKind::Function || self.owns_signature(owner))
            && !constraint.any_part(db, Mentions::PARAMETER, is_inner);
        let source = self
            .scope
            .source_for(constraint)
            .filter(|_| is_free && !constraint.mentions(db, Mentions::INFERENCE_VAR))?;
        let parameter = &generics(db, owner).parameters[index as usize];
        let annotation = self.syntax(parameter.annotation);
        let is_bare = annotation.node.parent()?.kind() == K::PrefixExpr;
        match parameter.kind {
            GenericKind::Type | GenericKind::Any => Some(vec![annotation.replace(source)]),
            GenericKind::Anonymous if is_bare => {
                Some(vec![annotation.prepend("("), annotation.append(format!(" & {source})"))])
            }
            GenericKind::Constrained | GenericKind::Anonymous => {
                Some(vec![annotation.append(format!(" & {source}"))])
            }
            _ => None,
        }
    }

    /// Whether it is `dyn Allocator`, and a pointer to that is an allocator too.
    pub(super) fn is_erased_allocator(&self, ty: Ty<'db>) -> bool {
        let db = self.db;
        let is_allocator = |(item, _)| self.is_in_library(item) && self.name(item) == "Allocator";
        ty.as_dyn(db).is_some_and(|it| {
            it.as_contract(db).is_some_and(is_allocator)
                && self.meets(Term::pointer(db, true, ty), it)
        })
    }

    pub(super) fn erased_argument(&self, ty: Ty<'db>, origin: Option<Site<'db>>) -> Diagnostic {
        let spelled = self.spell(ty);
        let error = self
            .error(
                Code::ErasedArgument,
                format!("`{spelled}` is erased, and static dispatch needs a concrete type"),
            )
            .label("only its vtable knows its type")
            .related(self.at(origin, "this is specialized to each implementer"));
        if origin.is_some_and(|origin| self.is_in_library(origin.item))
            && self.is_erased_allocator(ty)
        {
            return error.help(ERASED_ALLOCATOR);
        }
        let keyword = origin.filter(|origin| self.owns_signature(origin.item)).and_then(|origin| {
            let index = generics(self.db, origin.item)
                .parameters
                .iter()
                .position(|it| it.annotation == origin)?;
            let bound = parameter_bound(self.db, origin.item, index as u32)?;
            let prefixed = self
                .syntax(origin)
                .parent_of_kind(K::PrefixExpr)
                .filter(|_| bound.is_ground(self.db) && self.is_erasable(bound))?;
            prefixed.replace_token(K::ImplKw, "dyn")
        });
        error
            .advise(self.fix("let the function take a `dyn` pointer", keyword))
            .help("or pass the value before it is erased")
    }
}
