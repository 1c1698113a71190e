//! Problems with meeting constraints and calling their operations.

use catalyst_hir::{Declaration, Item, Site};
use catalyst_ty::{
    Constraint, Head, Surface, Term, Ty,
    conformance::{Cause, Unmet},
    surface::Operation,
};

use super::{LONGEST_LIST, Writer, list};
use crate::{Code, Diagnostic};

impl<'db> Writer<'_, 'db> {
    pub(super) fn not_a_contract(&self, constraint: Constraint<'db>) -> Diagnostic {
        self.error(Code::TypeMismatch, format!("expected a declared contract, found `{}`", self.spell(constraint)))
    }

    pub(super) fn constraint_as_type(&self, constraint: Constraint<'db>) -> Diagnostic {
        let operand = self.operand(constraint);
        self.error(
            Code::ConstraintAsType,
            format!("`{}` is a constraint, not a type of values", self.spell(constraint)),
        )
        .help(format!("write `*const impl {operand}` for static dispatch, or `*const dyn {operand}` for a vtable"))
    }

    pub(super) fn impl_position(&self) -> Diagnostic {
        self.error(Code::ImplPosition, "`impl` cannot stand here")
            .note("it makes up the whole type of a declared function's parameter, as `*impl C` or `*const impl C`")
            .help("name the type with `comptime T: C`, or erase it with `dyn`")
    }

    pub(super) fn unsatisfied(&self, unmet: &Unmet<'db>, origin: Option<Site<'db>>) -> Diagnostic {
        let asked = unmet.goals[unmet.goals.len() - 1];
        let message = format!("`{}` does not meet `{}`", self.spell(asked.ty), self.spell(asked.constraint));
        self.with_unmet_chain(
            self.error(Code::UnsatisfiedConstraint, message).related(self.at(origin, "required here")),
            unmet,
        )
    }

    /// Says, conformance by conformance, how a goal came down to the one that fails.
    pub(super) fn with_unmet_chain(&self, mut error: Diagnostic, unmet: &Unmet<'db>) -> Diagnostic {
        for pair in unmet.goals.windows(2).rev().take(LONGEST_LIST) {
            let [inner, outer] = [pair[0], pair[1]].map(|goal| (self.spell(goal.ty), self.spell(goal.constraint)));
            error = error.note(format!("`{}` meets `{}` only if `{}` meets `{}`", outer.0, outer.1, inner.0, inner.1));
        }
        let (ty, constraint) = (self.spell(unmet.goals[0].ty), self.spell(unmet.goals[0].constraint));
        match (unmet.cause, unmet.goals[0].ty.head(self.db), unmet.goals[0].constraint.head(self.db)) {
            (Cause::Unsized, ..) => error.note(format!("`{ty}` may have no size, and only sized types conform")),
            (Cause::Field { name, expected, found }, ..) => {
                let (name, expected) = (name.as_str(self.db), self.spell(expected));
                error.note(match found {
                    Some(found) => {
                        format!("its field `{name}` is `{}`, and must be exactly `{expected}`", self.spell(found))
                    }
                    None => format!("`{ty}` has no field `{name}: {expected}`"),
                })
            }
            (Cause::Circular, ..) => error.note("a cycle of generic conformances proves nothing"),
            (_, Head::Parameter(..), _) => error.help(format!("add `{constraint}` to the constraint of `{ty}`")),
            (_, Head::Opaque(_), _) => error.note("an opaque type meets only the constraint that it is declared with"),
            (_, _, Head::Contract(_)) => error.help(format!("add `impl {constraint} for {ty} {{ ... }}`")),
            _ => error,
        }
    }

    pub(super) fn erased_argument(&self, ty: Ty<'db>, origin: Option<Site<'db>>) -> Diagnostic {
        let ty = self.spell(ty);
        self.error(Code::ErasedArgument, format!("`{ty}` is erased, and static dispatch needs a concrete type"))
            .related(self.at(origin, "this is specialized to each implementer"))
            .help(format!("take a `*const {ty}` there, or pass the value before it is erased"))
    }

    pub(super) fn ambiguous(&self, name: &str, candidates: &[Operation<'db>]) -> Diagnostic {
        let declarations = candidates
            .iter()
            .take(LONGEST_LIST)
            .filter_map(|it| self.at_name(it.function, format!("in `{}`", self.spell(it.contract))));
        let calls = candidates.iter().map(|candidate| format!("{}.{name}(...)", self.spell(candidate.contract)));
        self.error(Code::AmbiguousOperation, format!("{} operations are called `{name}`", candidates.len()))
            .related(declarations)
            .help(format!("choose among {}", list(calls)))
    }

    pub(super) fn guard_site(&self, function: Item<'db>) -> Option<Site<'db>> {
        let Declaration::Function { guard, .. } = function.header(self.db).declaration else { return None };
        guard.map(|guard| function.header_site(guard))
    }

    pub(super) fn inactive(&self, function: Item<'db>, guard: Term<'db>, surface: Surface) -> Diagnostic {
        let (name, site) = (self.name(function), self.guard_site(function));
        if guard == Term::FALSE {
            return self
                .error(Code::InactiveOperation, format!("`{name}` is not active here"))
                .related(self.at(site, format!("this guard is false on the {} surface", surface.name())));
        }
        let condition = self.spell(guard);
        self.error(Code::InactiveOperation, format!("`{name}` is not known to be active here"))
            .related(self.at(site, format!("this guard needs `{condition}`")))
            .help(format!("put the call under `if comptime {condition}`, or give this function that guard"))
    }
}
