//! Problems with conformance declarations.

use catalyst_hir::{Declaration, Item, Site, item_tree, members};
use catalyst_syntax::{SyntaxKind as K, TextRange};
use catalyst_ty::{
    Constraint, Ty,
    conformance::{Cause, Unmet, conformance_head, prove},
    guard::Assumptions,
    problem::Difference,
    surface::{Operation, surface},
};

use super::{LONGEST_LIST, Writer, counted, list, locate, plural};
use crate::{Code, Diagnostic, Label, Location};

impl<'db> Writer<'_, 'db> {
    fn head_of(&self, conformance: Item<'db>) -> String {
        let head = conformance_head(self.db, conformance);
        format!("impl {} for {}", self.spell(head.contract), self.spell(head.implementer))
    }

    /// The words from `impl` to the type.
    fn at_head(&self, conformance: Item<'db>, message: impl Into<String>) -> Option<Label> {
        Some(Label { location: self.head_location(conformance), message: message.into() })
    }

    fn head_location(&self, conformance: Item<'db>) -> Location {
        let mut range = conformance.name_site(self.db).range(self.db);
        if let Declaration::Conformance { implementer, .. } = conformance.header(self.db).declaration {
            range = range.cover(conformance.header_site(implementer).range(self.db));
        }
        locate(self.db, conformance.file(self.db), range)
    }

    fn error_at_head(&self, code: Code, message: String) -> Diagnostic {
        Diagnostic::new(code, self.head_location(self.site.item), message)
    }

    pub(super) fn not_visible(&self, conformance: Item<'db>) -> Diagnostic {
        self.error(Code::ConformanceNotVisible, format!("`{}` is private to its file", self.head_of(conformance)))
            .label("this relies on it")
            .related(self.at_head(conformance, "declared without `pub`"))
            .offer(self.make_public(conformance))
    }

    pub(super) fn missing_operations(&self, contract: Constraint<'db>, operations: &[Item<'db>]) -> Diagnostic {
        let names = list(operations.iter().map(|&operation| self.name(operation)));
        let declarations =
            operations.iter().take(LONGEST_LIST).filter_map(|&it| self.at_name(it, "required, as it has no body"));
        let members = self.declaration(self.site.item).child(K::MemberList);
        let changes = members.and_then(|members| self.add_entries(&members, &self.stubs(operations, contract)?));
        self.error_at_head(
            Code::MissingOperation,
            format!("this conformance to `{}` lacks {names}", self.spell(contract)),
        )
        .related(declarations)
        .advise(
            self.fix(
                format!("add the missing {}", plural(operations.len(), "operation")),
                changes.into_iter().flatten(),
            ),
        )
    }

    pub(super) fn unknown_operation(&self, contract: Constraint<'db>, inactive: Option<Item<'db>>) -> Diagnostic {
        let (db, spelled, name) = (self.db, self.spell(contract), self.own_name());
        if let Some(operation) = inactive {
            return self
                .error(Code::UnknownOperation, format!("`{spelled}` guards `{name}` out of both surfaces"))
                .label("nothing could call this")
                .related(self.at(
                    self.guard_site(operation),
                    format!("this is false{}", self.with_arguments(operation, contract)),
                ))
                .help("remove the implementation");
        }
        let error = self.error(Code::UnknownOperation, format!("`{spelled}` declares no operation `{name}`"));
        if let Some(inherited) = surface(db, contract).and_then(|operations| operations.named(db, name).next()) {
            let base = self.spell(inherited.contract);
            return error
                .related(self.at_name(inherited.function, format!("it belongs to the base `{base}`")))
                .help(format!("move it to the conformance to `{base}`"));
        }
        let declared = contract.as_contract(db).map_or(&[][..], |(item, _)| members(db, item));
        let (tree, conformance) = (item_tree(db, self.scope.file), self.site.item.parent(db));
        let free =
            self.scope.affordable(declared).map(|it| it.name(db)).filter(|it| tree.get(conformance, it).is_none());
        let error = error.related(self.at_declaration_of(contract));
        match self.scope.nearest(name, free.map(|name| name.as_str())) {
            Some(nearest) => error.advise(self.rename(nearest)),
            None => error.help("a helper belongs inside the type itself, or at the top level"),
        }
    }

    pub(super) fn missing_bases(
        &self,
        contract: Constraint<'db>,
        implementer: Ty<'db>,
        bases: &[Constraint<'db>],
    ) -> Diagnostic {
        let (db, conformance) = (self.db, self.site.item);
        let (ty, names) = (self.spell(implementer), list(bases.iter().map(|&base| self.spell(base))));
        let list_site = contract.as_contract(db).and_then(|(item, _)| match item.header(db).declaration {
            Declaration::Contract { bases } => bases.map(|bases| item.header_site(bases)),
            _ => None,
        });
        let message = format!(
            "`{ty}` does not conform to {names}, the {} of `{}`",
            plural(bases.len(), "base"),
            self.spell(contract)
        );
        let error = self
            .error_at_head(Code::MissingBaseConformance, message)
            .related(self.at(list_site, "each base needs a conformance of its own"));
        if let Some(unmet) = prove(db, Assumptions::NONE, implementer, bases[0]).err().filter(|it| it.goals.len() > 1) {
            return self.with_unmet_chain(error, &unmet);
        }
        let Declaration::Conformance { implementer: written, .. } = conformance.header(db).declaration else {
            return error;
        };
        let visibility = if conformance.header(db).is_public { "pub " } else { "" };
        let parameters = self.declaration(conformance).child(K::ParamList).map_or("", |list| list.text(db));
        let written = self.text(conformance.header_site(written));
        let added = self.conformances(&format!("{visibility}impl{parameters}"), (implementer, written), bases);
        let title = match bases {
            [base] => format!("add `impl {} for {ty}`", self.spell(*base)),
            _ => "add a conformance to each".into(),
        };
        error.advise(self.fix(title, added.map(|added| self.add_declarations(conformance, &added))))
    }

    pub(super) fn incompatible_signature(&self, operation: Item<'db>, difference: Difference<'db>) -> Diagnostic {
        let (db, function) = (self.db, self.site.item);
        let contract = conformance_head(db, function.parent(db).unwrap_or(function)).contract;
        let (label, counterpart) = self.difference(operation, difference);
        let message = format!("`{}` does not match its declaration in `{}`", self.own_name(), self.spell(contract));
        let error = self
            .error(Code::IncompatibleSignature, message)
            .label(label)
            .related(self.at(counterpart, "the contract declares this"));
        let same_type = |counterpart: Option<Site<'db>>| {
            let restated = counterpart.and_then(|it| self.restate(operation, it.range(db), contract));
            self.fix("use the contract's type", restated.map(|ty| self.replace(self.site, ty)))
        };
        let declaration = self.declaration(function);
        match difference {
            Difference::Parameter { .. } => error
                .note("a parameter may differ only by being a readonly pointer or slice for a mutable one")
                .advise(same_type(counterpart)),
            Difference::Result { .. } => error
                .note("a result may differ only by being mutable for readonly, by fewer errors, or concrete for opaque")
                .advise(same_type(counterpart)),
            Difference::Guard => {
                let ends = declaration.child(K::ReturnType).zip(declaration.child(K::Guard));
                let range = ends.map(|(result, guard)| TextRange::new(result.range().end(), guard.range().end()));
                error.advise(self.fix("remove this guard", range.map(|range| declaration.change(range, ""))))
            }
            _ => {
                let restated =
                    self.signature_range(operation).and_then(|range| self.restate(operation, range, contract));
                let change =
                    self.signature_range(function).zip(restated).map(|(range, text)| declaration.change(range, text));
                error.advise(self.fix("use the contract's signature", change))
            }
        }
    }

    pub(super) fn orphan(&self, contract: Item<'db>, implementer: Ty<'db>) -> Diagnostic {
        let data = implementer.as_data(self.db).map(|(item, _)| item);
        let homes = [Some(contract), data].map(|home| home.filter(|&home| !self.is_in_library(home)));
        let error = self
            .error_at_head(
                Code::OrphanConformance,
                format!("`{}` cannot stand in this file", self.head_of(self.site.item)),
            )
            .label("neither the contract nor the type is declared here")
            .related(homes[0].and_then(|item| self.at_name(item, "it may stand in this contract's file")))
            .related(homes[1].and_then(|item| self.at_name(item, "it may stand in this type's file")))
            .note("this rule gives a type the same conformance in every file");
        match homes {
            [None, None] => error.help("wrap the type in a struct of this file"),
            _ => error.help("move it there, or wrap the type in a struct of this file"),
        }
    }

    pub(super) fn overlap(&self, earlier: Item<'db>) -> Diagnostic {
        let is_generic = [earlier, self.site.item].iter().any(|it| !it.header(self.db).parameters.is_empty());
        let message = format!("`{}` overlaps another conformance", self.head_of(self.site.item));
        let error = self
            .error_at_head(Code::OverlappingConformance, message)
            .related(self.at_head(earlier, "this one applies to the same type"))
            .note("a type meets an applied contract in one way at most; no conformance overrides another");
        match is_generic {
            true => error.help("keep one, and tell the types apart inside it with `if comptime`"),
            false => error.help("merge the two"),
        }
    }

    pub(super) fn ambiguous_conformance(&self, unmet: &Unmet<'db>) -> Diagnostic {
        let (ty, contract) = (self.spell(unmet.goals[0].ty), self.spell(unmet.goals[0].constraint));
        let rivals = if let Cause::Ambiguous(first, second) = unmet.cause { vec![first, second] } else { Vec::new() };
        self.error(Code::AmbiguousConformance, format!("`{ty}` meets `{contract}` in two ways here"))
            .related(rivals.into_iter().filter_map(|rival| self.at_head(rival, "this impl applies")))
            .help("keep one of them out of this file's scope")
    }

    pub(super) fn ambiguous_implementation(&self, operations: &[Operation<'db>]) -> Diagnostic {
        let contracts = list(operations.iter().map(|operation| self.spell(operation.contract)));
        self.error(Code::AmbiguousOperation, format!("`{}` fits an operation of each of {contracts}", self.own_name()))
            .help("give each base an impl of its own")
    }

    pub(super) fn incompatible_inherent(
        &self,
        function: Item<'db>,
        operation: Item<'db>,
        difference: Difference<'db>,
        site: Site<'db>,
    ) -> Diagnostic {
        let message = format!("the type's own `{}` does not fit the operation of that name", self.name(function));
        self.error(Code::IncompatibleSignature, message)
            .related(self.at(site, self.difference(operation, difference).0))
            .related(self.at_name(operation, "the contract declares this"))
            .help("change that function, or give the impl one of its own")
    }

    /// Says how a function departs from an operation, and gives the operation's side of it.
    fn difference(&self, operation: Item<'db>, difference: Difference<'db>) -> (String, Option<Site<'db>>) {
        let (db, header) = (self.db, operation.header(self.db));
        let parameter = |index: usize| Some(operation.header_site(header.parameters[index].ty));
        let types = |expected, found| format!("expected `{}`, found `{}`", self.spell(expected), self.spell(found));
        match difference {
            Difference::ParameterCount { expected, found } => {
                (format!("expected {}, found {found}", counted(expected, "parameter")), Some(operation.name_site(db)))
            }
            Difference::ParameterKind(index) => {
                ("this must accept the same comptime arguments".into(), parameter(index))
            }
            Difference::Parameter { index, expected, found } => (types(expected, found), parameter(index)),
            Difference::Result { expected, found } => (types(expected, found), self.result_site(operation)),
            Difference::Guard => (
                "an implementation inherits its guard".into(),
                self.guard_site(operation).or(Some(operation.name_site(db))),
            ),
        }
    }
}
