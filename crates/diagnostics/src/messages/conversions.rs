//! Explicit conversions of numbers and boxes.

use catalyst_hir::{Expr, Site};
use catalyst_ty::{Term, Ty, bases::with_bases, numbers::holds};

use super::Writer;
use crate::{Diagnostic, Fix};

impl<'db> Writer<'_, 'db> {
    pub(super) fn with_number_conversion(
        &self,
        error: Diagnostic,
        expected: Ty<'db>,
        found: Ty<'db>,
    ) -> Diagnostic {
        let target = self.spell(expected);
        let suffixed = |title: &str, suffix: String| {
            self.fix(title, self.apply_operator(self.site, "", &suffix))
        };
        if !self.rules().exact_numbers {
            return error
                .note("numbers never convert by themselves")
                .advise(suffixed("convert it", format!(" as {target}")));
        }
        let error = match holds(self.db, expected, found) {
            true => error,
            false => error.note(format!(
                "`{target}` does not hold every `{}`, so this is no widening",
                self.spell(found)
            )),
        };
        // The bounds of a range that is a value have no expression to convert.
        if self.type_of(self.site).is_some_and(|ty| ty.compound().is_some() && !ty.is_number()) {
            return error;
        }
        let wrapping = (!expected.is_float() && !found.is_float())
            .then(|| suffixed("or keep its low bits", format!(".wrap_to({target})")));
        error.advise(self.convert_number("it", self.site, found, expected)).offer(wrapping)
    }

    /// `x.to_int(T)` or `x.to_float(T)`. `what` is the title's name for the number.
    pub(super) fn convert_number(
        &self,
        what: &str,
        site: Site<'db>,
        from: Ty<'db>,
        to: Ty<'db>,
    ) -> Fix {
        let target = self.spell(to);
        let (method, effect) = match (to.is_float(), from.is_float()) {
            (is_float, _) if holds(self.db, to, from) => {
                (if is_float { "to_float" } else { "to_int" }, "holds both")
            }
            (true, _) => ("to_float", "may round it"),
            (false, true) => ("to_int", "drops its fraction, and traps unless it fits"),
            (false, false) => ("to_int", "traps unless it fits"),
        };
        let changes = self.apply_operator(site, "", &format!(".{method}({target})"));
        self.fix(format!("convert {what} to `{target}`, which {effect}"), changes)
    }

    /// The payload of a box.
    pub(super) fn boxed(&self, ty: Ty<'db>) -> Option<Ty<'db>> {
        match ty.as_data(self.db)? {
            (item, &[payload]) if self.is_in_library(item) && item.name(self.db) == "Box" => {
                Some(payload)
            }
            _ => None,
        }
    }

    /// Says how to make an expected `Box(dyn C)`, if what was found can become one.
    pub(super) fn box_conversion(
        &self,
        error: &Diagnostic,
        expected: Ty<'db>,
        found: Ty<'db>,
    ) -> Option<Diagnostic> {
        let db = self.db;
        let constraint =
            self.boxed(expected).filter(|_| self.rules().deferred_checks)?.as_dyn(db)?;
        let error = error.clone();
        let Some(payload) = self.boxed(found) else {
            let call = format!(
                "box_dyn({}, {}, allocator, value)",
                self.spell(constraint),
                self.spell(found)
            );
            return self
                .meets(found, constraint)
                .then(|| error.help(format!("box it with `try {call}`")));
        };
        let (method, is_possible) = match payload.as_dyn(db) {
            Some(from) => {
                let kept: Vec<_> = from
                    .components(db)
                    .iter()
                    .flat_map(|&it| with_bases(db, it, Term::IMPLEMENTER))
                    .collect();
                (
                    "upcast",
                    constraint.components(db).iter().all(|component| kept.contains(component)),
                )
            }
            None => ("into_dyn", self.meets(payload, constraint)),
        };
        let call =
            format!(".{method}({})", self.scope.source_for(constraint).filter(|_| is_possible)?);
        let changes = match self.expr(self.site) {
            Expr::Local(_) => self.apply_operator(self.site, "(move ", &format!("){call}")),
            _ => self.apply_operator(self.site, "", &call),
        };
        Some(
            error
                .note("a box never changes its type by itself")
                .advise(self.fix(format!("call `{call}`"), changes)),
        )
    }
}
