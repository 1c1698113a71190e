//! Problems with conformance declarations.

use catalyst_hir::{Declaration, Item};
use catalyst_ty::{Constraint, Ty, conformance::conformance_head, problem::Difference};

use super::{LONGEST_LIST, Writer, counted, list, plural};
use crate::{Code, Diagnostic};

impl<'db> Writer<'_, 'db> {
    fn head_of(&self, conformance: Item<'db>) -> String {
        let head = conformance_head(self.db, conformance);
        format!("{} for {}", self.spell(head.contract), self.spell(head.implementer))
    }

    pub(super) fn not_visible(&self, conformance: Item<'db>) -> Diagnostic {
        self.error(Code::ConformanceNotVisible, format!("`impl {}` is private to its file", self.head_of(conformance)))
            .label("this relies on it")
            .related(self.at_name(conformance, "declared without `pub`"))
            .help("declare it `pub impl`")
    }

    pub(super) fn missing_operations(&self, contract: Constraint<'db>, operations: &[Item<'db>]) -> Diagnostic {
        let names = list(operations.iter().map(|&operation| self.name(operation)));
        self.error(Code::MissingOperation, format!("this conformance to `{}` lacks {names}", self.spell(contract)))
            .related(
                operations.iter().take(LONGEST_LIST).filter_map(|&operation| self.at_name(operation, "required here")),
            )
    }

    pub(super) fn unknown_operation(&self, contract: Constraint<'db>, inactive: Option<Item<'db>>) -> Diagnostic {
        let (contract, name) = (self.spell(contract), self.own_name());
        match inactive {
            Some(operation) => self
                .error(Code::UnknownOperation, format!("`{contract}` guards `{name}` out of both surfaces"))
                .related(self.at(self.guard_site(operation), "this guard is false"))
                .help("remove the implementation"),
            None => self.error(Code::UnknownOperation, format!("`{contract}` declares no operation `{name}`")).note(
                "an operation of a base belongs in the conformance to that base, and a helper in the type itself",
            ),
        }
    }

    pub(super) fn missing_bases(
        &self,
        contract: Constraint<'db>,
        implementer: Ty<'db>,
        bases: &[Constraint<'db>],
    ) -> Diagnostic {
        let (ty, names) = (self.spell(implementer), list(bases.iter().map(|&base| self.spell(base))));
        let list_site = contract.as_contract(self.db).and_then(|(item, _)| match item.header(self.db).declaration {
            Declaration::Contract { bases } => bases.map(|bases| item.header_site(bases)),
            _ => None,
        });
        let message = format!(
            "`{ty}` does not conform to {names}, the {} of `{}`",
            plural(bases.len(), "base"),
            self.spell(contract)
        );
        self.error(Code::MissingBaseConformance, message)
            .related(self.at(list_site, "each base needs a conformance of its own"))
            .help(format!("add `impl {} for {ty} {{ ... }}`", self.spell(bases[0])))
    }

    pub(super) fn incompatible_signature(&self, operation: Item<'db>, difference: Difference<'db>) -> Diagnostic {
        let header = operation.header(self.db);
        let result = if let Declaration::Function { result, .. } = header.declaration { result } else { header.word };
        let types = |expected, found| format!("expected `{}`, found `{}`", self.spell(expected), self.spell(found));
        let (label, counterpart) = match difference {
            Difference::ParameterCount { expected, found } => {
                (format!("expected {}, found {found}", counted(expected, "parameter")), header.word)
            }
            Difference::ParameterKind(index) => {
                ("this must accept the same comptime arguments".into(), header.parameters[index].ty)
            }
            Difference::Parameter { index, expected, found } => (types(expected, found), header.parameters[index].ty),
            Difference::Result { expected, found } => (types(expected, found), result),
            Difference::Guard => ("an implementation inherits its guard, and can have no other".into(), header.word),
        };
        let error = self
            .error(Code::IncompatibleSignature, format!("`{}` does not match its operation", self.own_name()))
            .label(label)
            .related(self.at(operation.header_site(counterpart), "the contract declares this"));
        match difference {
            Difference::Parameter { .. } => error.note("an implementation may only take a readonly pointer or slice for a mutable one"),
            Difference::Result { .. } => error.note("an implementation may only return a mutable pointer or slice for a readonly one, fewer errors, or a concrete type for an opaque one"),
            _ => error,
        }
    }

    pub(super) fn orphan(&self, contract: Item<'db>, implementer: Ty<'db>) -> Diagnostic {
        let data = implementer.as_data(self.db).map(|(item, _)| item);
        self.error(
            Code::OrphanConformance,
            format!("`impl {}` cannot stand in this file", self.head_of(self.site.item)),
        )
        .related(self.at_name(contract, "it may stand in this contract's file"))
        .related(data.and_then(|item| self.at_name(item, "or in this type's")))
        .help("move it there, or wrap the type in a struct of this file")
    }

    pub(super) fn overlap(&self, earlier: Item<'db>) -> Diagnostic {
        self.error(
            Code::OverlappingConformance,
            format!("`impl {}` overlaps another conformance", self.head_of(self.site.item)),
        )
        .related(self.at_name(earlier, format!("`impl {}` can apply to the same type", self.head_of(earlier))))
        .note("a type meets an applied contract in one way at most")
    }
}
