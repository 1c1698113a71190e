//! The cases of V1's error sets and enum unions.

use catalyst_hir::{ExprId, ItemKind};

use super::{Checker, Expect};
use crate::{
    Head, Term, Terms, Ty,
    constant::applied_definition,
    fields::fields,
    problem::{MemberKind, ProblemKind},
    semantics::Referent,
    typed::NodeId,
};

impl<'db> Checker<'db> {
    /// The enums or declared sets within a union or an error set that have a case of this name.
    fn case_owners(&self, ty: Ty<'db>, name: &str) -> Terms<'db> {
        let db = self.db;
        let owner = |member: &Term<'db>| match member.view(db) {
            (Head::ErrorName(case), &[set]) => (case.as_str(db) == name).then_some(set),
            (Head::Data(item), _) if item.kind(db) == ItemKind::Enum => {
                fields(db, item).find(name).map(|_| *member)
            }
            _ => None,
        };
        let members =
            if ty.head(db) == Head::ErrorSet { ty.error_members(db) } else { ty.union_members(db) };
        members.iter().filter_map(owner).collect()
    }

    /// The case of this name, if the type is an error set or an enum union that has one.
    pub(super) fn case_of(&mut self, expr: ExprId, ty: Ty<'db>, word: ExprId) -> Option<NodeId> {
        let db = self.db;
        let name = self.code.word(word);
        matches!(ty.head(db), Head::ErrorSet | Head::EnumUnion).then_some(())?;
        let declared = |owner: Ty<'db>| {
            owner
                .as_data(db)
                .map_or(owner, |(item, arguments)| applied_definition(db, item, arguments))
        };
        let owner = match self.case_owners(ty, name)[..] {
            [] => return None,
            [only] => only,
            ref several => {
                let owners = several.iter().copied().map(declared).collect();
                return Some(
                    self.fail(word, ProblemKind::AmbiguousCase { name: name.clone(), owners }),
                );
            }
        };
        if ty.head(db) == Head::EnumUnion {
            let variant = self.variant_of(expr, owner, word, None)?;
            return Some(self.coerce(variant, ty, None));
        }
        let (item, _) = owner.as_data(db)?;
        self.record_referent(word, Referent::Field(item, fields(db, item).find(name)?.0));
        let case = Term::new(db, Head::ErrorName(crate::term::Text::name(db, name)), &[owner]);
        Some(self.constant_node(expr, case, declared(owner)))
    }

    /// `.word`, if the expected type is an error set or an enum union, or only its errors have that
    /// case.
    pub(super) fn inferred_case(
        &mut self,
        expr: ExprId,
        word: ExprId,
        expect: Expect<'db>,
    ) -> Option<NodeId> {
        let db = self.db;
        let name = self.code.word(word);
        let mut ty = match expect {
            // What the function hides is not known yet, but its errors are.
            Expect::OpaqueResult
                if self
                    .literal_hint(expect)
                    .is_none_or(|it| self.case_owners(it, name).is_empty()) =>
            {
                self.function.as_ref()?.signature.result
            }
            _ => self.hint(expect)?,
        };
        self.record_literal_type(word, ty);
        let mut layers = Terms::new();
        while let (Head::Optional | Head::ErrorUnion, &[payload, ref errors @ ..]) = ty.view(db) {
            layers.extend_from_slice(errors);
            ty = payload;
        }
        layers.push(ty);
        if let Some(&owner) =
            layers.iter().rev().find(|&&it| !self.case_owners(it, name).is_empty())
        {
            return self.case_of(expr, owner, word);
        }
        let is_enum = ty.as_data(db).is_some_and(|(item, _)| item.kind(db) == ItemKind::Enum);
        let owner = *layers
            .iter()
            .rev()
            .find(|it| !is_enum && (it.is_error_set(db) || it.head(db) == Head::EnumUnion))?;

        if name.is_empty() {
            return Some(self.error_node(expr));
        }
        Some(self.fail(
            word,
            ProblemKind::UnknownMember {
                owner,
                name: name.clone(),
                member: MemberKind::Variant,
                unmet: None,
            },
        ))
    }
}
