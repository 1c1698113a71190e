//! Different types that are spelled alike.

use catalyst_hir::Item;
use catalyst_ty::{Head, Term, Ty, term::TermPrinter};

use super::Writer;
use crate::{Diagnostic, Label};

impl<'db> Writer<'_, 'db> {
    /// Two types in backticks, each with what tells it from the other if their spellings do not.
    pub(super) fn quote_apart(&self, left: Ty<'db>, right: Ty<'db>) -> [String; 2] {
        let db = self.db;
        let quoted = [left, right].map(|ty| format!("`{}`", self.spell(ty)));
        if left == right || quoted[0] != quoted[1] || !self.rules().scoped_conformances {
            return quoted;
        }
        let parts = self.first_difference(left, right);
        if parts[0].plain(db) == parts[1].plain(db) {
            let mut printer = TermPrinter::for_file(db, self.scope.file);
            printer.shows_impls = true;
            return [left, right].map(|ty| format!("`{}`", printer.spell(ty)));
        }
        let [Some(first), Some(second)] = parts.map(|part| self.origin_of(part.plain(db))) else {
            return quoted;
        };
        let places =
            [first, second].map(|site| match first.item.file(db) == second.item.file(db) {
                true => format!("line {}", self.location(site).start.line),
                false => format!("`{}`", self.file_name(site.item.file(db))),
            });
        if places[0] == places[1] {
            return quoted;
        }
        places.map(|place| format!("{} from {place}", quoted[0]))
    }

    /// The outermost parts in which two types differ.
    fn first_difference(&self, mut left: Ty<'db>, mut right: Ty<'db>) -> [Term<'db>; 2] {
        let db = self.db;
        while left.head(db) == right.head(db)
            && !matches!(left.head(db), Head::Opaque(_) | Head::Witnessed)
        {
            let mut pairs = left.arguments(db).iter().zip(right.arguments(db));
            let Some((&ours, &theirs)) = pairs.find(|(ours, theirs)| ours != theirs) else { break };
            left = ours;
            right = theirs;
        }
        [left, right]
    }

    pub(super) fn with_lookalikes(
        &self,
        error: Diagnostic,
        expected: Ty<'db>,
        found: Ty<'db>,
    ) -> Diagnostic {
        let db = self.db;
        let [expected, found] = self.first_difference(expected, found);
        if expected != found && expected.plain(db) == found.plain(db) {
            return error
                .related(self.at_carried_impl(expected, found, "the expected one is made with this"))
                .related(self.at_carried_impl(found, expected, "the one that was found is made with this"))
                .note("a factory makes another type for each conformance that its argument carries")
                .help("make both where the same impl is visible, or name the type once and export that name");
        }
        let [expected, found] = [expected, found].map(|ty| ty.plain(db));
        let origin = |ty| self.origin_of(ty);
        let is_one_origin = origin(expected) == origin(found);
        let error = error
            .related(self.at(
                origin(expected),
                if is_one_origin {
                    "both come from here"
                } else {
                    "the expected one comes from here"
                },
            ))
            .related(self.at(
                origin(found).filter(|_| !is_one_origin),
                "the one that was found comes from here",
            ));
        match (expected.head(db), found.head(db)) {
            (Head::Opaque(_), Head::Opaque(_)) => {
                error.note("each function and set of arguments hides a type of its own")
            }
            (Head::Parameter(..), Head::Parameter(..)) => error
                .note("each `impl` parameter has a type of its own")
                .help("name one type with `comptime T: C`, and use it for both"),
            _ if expected.as_data(db).is_some() || expected.as_contract(db).is_some() => {
                error.note("these are two declarations with the same name")
            }
            _ => error,
        }
    }

    /// A label at an impl that a type carries, and another does not.
    fn at_carried_impl(&self, ty: Ty<'db>, other: Ty<'db>, message: &str) -> Option<Label> {
        let db = self.db;
        let mut own =
            ty.witnesses(db).iter().filter(|witness| !other.witnesses(db).contains(witness));
        let conformance: Item<'db> =
            own.find_map(|witness| match witness.arguments(db).last()?.head(db) {
                Head::Impl(conformance) => Some(conformance),
                _ => None,
            })?;
        self.at_head(conformance, message)
    }
}
