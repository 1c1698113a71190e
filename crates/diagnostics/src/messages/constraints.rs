//! Types that do not meet a constraint.

use catalyst_hir::{Item, ItemKind, Site};
use catalyst_syntax::SyntaxKind as K;
use catalyst_ty::{
    Constraint, Head, Mentions, Ty,
    conformance::{Cause, Goal, Unmet, conformance_head, prove},
    fields::fields,
    generics::{GenericKind, generics, parameter_bound},
    guard::Assumptions,
};
use rustc_hash::FxHashSet;

use super::{LONGEST_LIST, Writer, editing::Change};
use crate::{Code, Diagnostic};

impl<'db> Writer<'_, 'db> {
    pub(super) fn unsatisfied(&self, unmet: &Unmet<'db>, origin: Option<Site<'db>>) -> Diagnostic {
        let asked = unmet.goals[unmet.goals.len() - 1];
        let (ty, constraint) = (self.spell(asked.ty), self.spell(asked.constraint));
        let error = self.error(Code::UnsatisfiedConstraint, format!("`{ty}` does not meet `{constraint}`"));
        self.with_unmet_chain(
            error.label(format!("this needs `{constraint}`")).related(self.at(origin, "required here")),
            unmet,
        )
    }

    /// Says, conformance by conformance, how a goal came down to the one that fails, and what to do about that one.
    pub(super) fn with_unmet_chain(&self, mut error: Diagnostic, unmet: &Unmet<'db>) -> Diagnostic {
        let (db, steps) = (self.db, unmet.goals.len() - 1);
        for (index, pair) in unmet.goals.windows(2).rev().enumerate() {
            // The last step is the one that matters most, so it is the middle that is left out.
            if index >= LONGEST_LIST - 1 && index < steps - 1 {
                error.notes.extend(
                    (index == LONGEST_LIST - 1).then(|| format!("and so on, for {} more", steps - LONGEST_LIST)),
                );
                continue;
            }
            let [inner, outer] = [pair[0], pair[1]].map(|goal| (self.spell(goal.ty), self.spell(goal.constraint)));
            error = error.note(format!("`{}` meets `{}` only if `{}` meets `{}`", outer.0, outer.1, inner.0, inner.1));
            let label = self.at(self.bound_behind(pair[1], pair[0].ty), format!("`{}` must meet this", inner.0));
            error
                .related
                .extend(label.filter(|label| error.related.iter().all(|known| known.location != label.location)));
        }
        let goal = unmet.goals[0];
        let ty = self.spell(goal.ty);
        match unmet.cause {
            Cause::Unsized => error.note(format!("`{ty}` may have no size, and only sized types conform")),
            Cause::Field { name, expected, found } => {
                let (name, expected) = (name.as_str(db), self.spell(expected));
                let field = goal
                    .ty
                    .as_data(db)
                    .and_then(|(item, _)| Some(item.header_site(fields(db, item).find(name)?.1.word)));
                match found {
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
            _ => self.with_way_to_conform(error, goal.ty, goal.constraint),
        }
    }

    /// The constraint on the parameter that stands for `inner`, in the generic conformance that `outer` goes through.
    fn bound_behind(&self, outer: Goal<'db>, inner: Ty<'db>) -> Option<Site<'db>> {
        let (db, conformance) = (self.db, outer.through?);
        let (head, parameters) = (conformance_head(db, conformance), &generics(db, conformance).parameters);
        let (mut pending, mut seen) =
            (vec![(head.contract, outer.constraint), (head.implementer, outer.ty)], FxHashSet::default());
        while let Some((pattern, target)) = pending.pop() {
            if let Head::Parameter(_, index) = pattern.head(db) {
                let parameter = parameters.get(index as usize).filter(|it| target == inner && it.kind.has_bound());
                if let Some(parameter) = parameter {
                    return Some(parameter.annotation);
                }
            } else if seen.insert(pattern) {
                pending.extend(pattern.arguments(db).iter().copied().zip(target.arguments(db).iter().copied()).rev());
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
        let (db, spelled, wanted) = (self.db, self.spell(ty), self.spell(constraint));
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
            (Head::Opaque(function), _) => {
                error.related(self.at(self.result_site(function), "callers have only what this promises"))
            }
            (_, Head::Numeric) => error.note("only the number types meet `Numeric`"),
            (Head::Pointer { .. }, _)
                if let Some((_, pointee)) = ty.as_pointer(db)
                    && self.meets(pointee, constraint) =>
            {
                error.note(format!("`{}` does, but a pointer to it is another type", self.spell(pointee)))
            }
            (_, Head::Contract(contract)) => {
                let data = ty.as_data(db).map(|(item, _)| item);
                if self.is_in_library(contract) && data.is_none_or(|data| self.is_in_library(data)) {
                    return error.help(format!("wrap `{spelled}` in a struct of your own, and let that conform"));
                }
                let written = self.scope.source_for(ty).filter(|_| ty.is_ground(db) && constraint.is_ground(db));
                let added = written.and_then(|written| self.conformances("impl", (ty, &written), &[constraint]));
                let after = data.filter(|data| data.file(db) == self.scope.file).unwrap_or(self.site.item);
                let change = added.filter(|added| !added.is_empty()).map(|added| self.add_declarations(after, &added));
                let error = if change.is_some() || error.code == Code::UnknownMember {
                    error
                } else {
                    error.related(self.at_declaration_of(ty))
                };
                error.advise(self.fix(format!("add `impl {wanted} for {spelled}`"), change))
            }
            _ => error,
        }
    }

    fn meets(&self, ty: Ty<'db>, constraint: Constraint<'db>) -> bool {
        prove(self.db, Assumptions::NONE, ty, constraint).is_ok()
    }

    fn add_bound(&self, owner: Item<'db>, index: u32, constraint: Constraint<'db>) -> Option<Vec<Change>> {
        let db = self.db;
        let is_free = owner.kind(db) != ItemKind::Function || self.owns_signature(owner);
        let source =
            self.scope.source_for(constraint).filter(|_| is_free && !constraint.mentions(db, Mentions::HOLE))?;
        let parameter = &generics(db, owner).parameters[index as usize];
        let annotation = self.syntax(parameter.annotation);
        let is_bare = annotation.node.parent()?.kind() == K::PrefixExpr;
        match parameter.kind {
            GenericKind::Type => Some(vec![annotation.replace(source)]),
            GenericKind::Anonymous if is_bare => {
                Some(vec![annotation.prepend("("), annotation.append(format!(" & {source})"))])
            }
            GenericKind::Constrained | GenericKind::Anonymous => Some(vec![annotation.append(format!(" & {source}"))]),
            _ => None,
        }
    }

    pub(super) fn erased_argument(&self, ty: Ty<'db>, origin: Option<Site<'db>>) -> Diagnostic {
        let spelled = self.spell(ty);
        let error = self
            .error(Code::ErasedArgument, format!("`{spelled}` is erased, and static dispatch needs a concrete type"))
            .label("only its vtable knows its type")
            .related(self.at(origin, "this is specialized to each implementer"));
        let keyword = origin.filter(|origin| self.owns_signature(origin.item)).and_then(|origin| {
            let index = generics(self.db, origin.item).parameters.iter().position(|it| it.annotation == origin)?;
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
