//! Which impl was chosen, and where the function that fills an operation comes from.

use catalyst_diagnostics::Location;
use catalyst_hir::{Item, ItemKind};
use catalyst_ty::{
    Head, Term,
    conformance::{self, Choice, argument_impls, conformance_head, is_impl_visible},
    dialect::rules,
    generics::inherited_count,
};

use super::Inspector;

/// The impl by which a type meets a contract.
///
/// Lists of these are empty for a `.cat` file, where a type has at most one impl of a contract.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ChosenImpl {
    /// The type.
    pub ty: String,
    /// The applied contract.
    pub contract: String,
    /// The contract that the impl is written for, if it establishes this one as a base.
    pub implied_by: Option<String>,
    /// Whether the file that was asked about sees the impl.
    pub is_visible: bool,
    /// Its `impl` keyword, or its entry in `struct(...)`.
    pub location: Location,
}

/// Where a function that fills an operation is declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FunctionSource {
    /// In an impl.
    Impl,
    /// In the type itself.
    Inherent,
    /// In a derived contract, as a default for its base's operation.
    DerivedDefault,
    /// In the operation's contract, as its own default.
    Default,
}

impl<'db> Inspector<'db> {
    pub(super) fn has_scoped_impls(&self) -> bool {
        rules(self.db, self.file).scoped_conformances
    }

    pub(super) fn function_source(&self, function: Item<'db>) -> Option<FunctionSource> {
        Some(match conformance::FunctionSource::of(self.db, function)? {
            conformance::FunctionSource::Impl => FunctionSource::Impl,
            conformance::FunctionSource::Inherent => FunctionSource::Inherent,
            conformance::FunctionSource::DerivedDefault => FunctionSource::DerivedDefault,
            conformance::FunctionSource::Default => FunctionSource::Default,
        })
    }

    pub(super) fn chosen_impls(
        &self,
        choices: impl IntoIterator<Item = Choice<'db>>,
    ) -> Vec<ChosenImpl> {
        let db = self.db;
        let mut described = Vec::new();
        for choice in choices.into_iter().filter(|_| self.has_scoped_impls()) {
            let chosen = ChosenImpl {
                ty: self.spell(choice.ty),
                contract: self.spell(choice.contract),
                implied_by: choice.is_implied(db).then(|| self.spell(choice.written)),
                is_visible: is_impl_visible(db, choice.conformance, self.file),
                location: self.locate_name(choice.conformance),
            };
            if !described.contains(&chosen) {
                described.push(chosen);
            }
        }
        described
    }

    /// The impl that an instance is a function of, and those that its arguments come with.
    pub(super) fn instance_impls(
        &self,
        function: Item<'db>,
        arguments: &[Term<'db>],
    ) -> Vec<ChosenImpl> {
        let db = self.db;
        let own = function
            .parent(db)
            .filter(|parent| parent.kind(db) == ItemKind::Conformance)
            .map(|conformance| {
                let head = conformance_head(db, conformance);
                let inherited = &arguments[..inherited_count(db, function)];
                let [ty, contract] =
                    [head.implementer, head.contract].map(|part| part.instantiate(db, inherited));
                Choice { ty: ty.plain(db), contract, conformance, written: contract }
            });
        self.chosen_impls(own.into_iter().chain(argument_impls(db, function, arguments)))
    }

    /// The impls that the arguments of a factory's type come with.
    pub(super) fn type_impls(&self, term: Term<'db>) -> Vec<ChosenImpl> {
        match term.view(self.db) {
            (Head::Data(item) | Head::Contract(item), arguments) => {
                self.chosen_impls(argument_impls(self.db, item, arguments))
            }
            _ => Vec::new(),
        }
    }
}
