//! Whether a type has the fields and functions of a shape.

use catalyst_hir::{Item, ItemKind, member};

use super::{Cause, Outcome, Proof, compatibility::fits_function_type, proof::fail};
use crate::{
    Constraint, Head, Term, Ty, fields::fields, guard::Assumptions, solver::Solver, term::Text,
};

impl<'db> Solver<'db> {
    /// `implied` is all that the type is known to meet.
    pub(super) fn prove_shape(
        &mut self,
        facts: Assumptions<'db>,
        ty: Ty<'db>,
        shape: Constraint<'db>,
        implied: &[Term<'db>],
    ) -> Outcome<'db> {
        let db = self.db;
        let shapes = || implied.iter().filter(|component| component.head(db) == Head::Shape);
        let asks_fields =
            shape.arguments(db).iter().any(|it| !matches!(it.head(db), Head::ShapeFunction(_)));
        let may_fit = |(item, _): (Item<'db>, _)| {
            item.kind(db) == ItemKind::Struct || (!asks_fields && !shape.arguments(db).is_empty())
        };
        let has_members = ty.as_data(db).is_some_and(may_fit)
            || (matches!(ty.head(db), Head::Slice { .. }) && facts.scope.file().is_some());
        if !has_members && shapes().next().is_none() {
            return fail(ty, shape, Cause::NoConformance);
        }
        let assumed = || shapes().flat_map(|shape| shape.arguments(db)).map(|it| it.view(db));
        let mut proof = Proof::default();
        for required in shape.arguments(db) {
            let (head, &[expected]) = required.view(db) else { continue };
            match head {
                Head::ShapeField(name) | Head::ReadonlyField(name) => {
                    let declared = self.visible_field(facts, ty, name, &mut proof);
                    let promised =
                        assumed().filter(|&(it, _)| it == head || it == Head::ShapeField(name));
                    let mut found =
                        declared.into_iter().chain(promised.map(|(_, ty)| ty[0])).peekable();
                    let first = found.peek().copied();
                    let expected = expected.with_shape_self(db, ty);
                    if !found
                        .any(|found| found.with_shape_self(db, ty) == expected || found.is_error())
                    {
                        return fail(ty, shape, Cause::Field { name, expected, found: first });
                    }
                }
                Head::ShapeFunction(name) if !assumed().any(|it| it == required.view(db)) => {
                    let found = ty
                        .as_data(db)
                        .and_then(|(item, _)| member(db, item, name.as_str(db).into()));
                    let found = found.filter(|it| it.kind(db) == ItemKind::Function);
                    let found = found.filter(|&it| {
                        it.header(db).is_public || facts.scope.file() == Some(it.file(db))
                    });
                    proof.depends_on_scope |= found.is_some_and(|it| !it.header(db).is_public);
                    let expected = expected.with_shape_self(db, ty);
                    if !found.is_some_and(|function| {
                        fits_function_type(self, facts, function, ty, expected)
                    }) {
                        return fail(ty, shape, Cause::Function { name, expected, found });
                    }
                }
                _ => {}
            }
        }
        Ok(proof)
    }

    fn visible_field(
        &mut self,
        facts: Assumptions<'db>,
        ty: Ty<'db>,
        name: Text<'db>,
        proof: &mut Proof<'db>,
    ) -> Option<Ty<'db>> {
        let db = self.db;
        match (ty.view(db), name.as_str(db)) {
            ((Head::Slice { .. }, _), "len") => Some(Term::USIZE),
            ((Head::Slice { is_mutable }, &[element]), "ptr") => {
                Some(Term::pointer(db, is_mutable, element))
            }
            ((Head::Data(item), arguments), name) => {
                let (_, field) = fields(db, item).find(name)?;
                proof.depends_on_scope |= field.is_private;
                (!field.is_private || facts.scope.file() == Some(item.file(db)))
                    .then(|| self.instantiate(field.ty, arguments))
            }
            _ => None,
        }
    }
}

impl<'db> Term<'db> {
    /// Gives `Self` a type in a member of a shape.
    pub fn with_shape_self(self, db: &'db dyn crate::Db, ty: Ty<'db>) -> Term<'db> {
        let replaced =
            self.replace(db, crate::Mentions::SHAPE_SELF, &mut |part| match part.head(db) {
                Head::ShapeSelf => Some(ty),
                Head::Shape => Some(part),
                _ => None,
            });
        self.reevaluated(db, replaced)
    }
}
