//! Problems with conformance declarations.

use catalyst_hir::{Declaration, Expr, Item, Nesting, Site, item_tree, members};
use catalyst_syntax::{SyntaxKind as K, TextRange};
use catalyst_ty::{
    Constraint, Ty,
    bases::with_bases,
    conformance::{Unmet, conformance_head, prove},
    guard::Assumptions,
    problem::Difference,
    surface::{Operation, surface},
};

use super::{LONGEST_LIST, Writer, counted, list, locate, plural, stubs::MOST_STUBS};
use crate::{Code, Diagnostic, Label, Location};

/// How many bytes of an impl's head a sentence quotes.
const LONGEST_HEAD: usize = 80;

impl<'db> Writer<'_, 'db> {
    pub(super) fn head_of(&self, conformance: Item<'db>) -> String {
        // Only the source has the binders.
        let written =
            &conformance.file(self.db).text(self.db)[self.head_location(conformance).bytes];
        let has_binders =
            self.declaration(conformance).node.descendants().any(|node| node.kind() == K::Binder);
        if has_binders && written.len() <= LONGEST_HEAD && !written.contains(['\n', '\r']) {
            return written.into();
        }
        let head = conformance_head(self.db, conformance);
        format!(
            "impl {}",
            (self.words.impl_head)(&self.spell(head.implementer), &self.spell(head.contract))
        )
    }

    pub(super) fn implementer_of(&self, conformance: Item<'db>) -> Ty<'db> {
        conformance_head(self.db, conformance).implementer
    }

    /// The words from `impl` to the type and the contract.
    pub(super) fn at_head(
        &self,
        conformance: Item<'db>,
        message: impl Into<String>,
    ) -> Option<Label> {
        Some(Label { location: self.head_location(conformance), message: message.into() })
    }

    fn head_location(&self, conformance: Item<'db>) -> Location {
        let mut range = conformance.name_site(self.db).range(self.db);
        if let Declaration::Conformance { implementer, contract } =
            conformance.header(self.db).declaration
        {
            for part in [implementer, contract] {
                range = range.cover(conformance.header_site(part).range(self.db));
            }
        }
        locate(self.db, conformance.file(self.db), range)
    }

    pub(super) fn error_at_head(&self, code: Code, message: String) -> Diagnostic {
        Diagnostic::new(code, self.head_location(self.site.item), message)
    }

    pub(super) fn missing_operations(
        &self,
        contract: Constraint<'db>,
        operations: &[Item<'db>],
    ) -> Diagnostic {
        let db = self.db;
        let conformance = self.site.item;
        let names = list(operations.iter().map(|&operation| self.name(operation)));
        let why = |operation: Item<'db>| match operation.parent(db) {
            _ if operation.body(db).is_some() => {
                "required, as unrelated contracts give it different defaults".into()
            }
            Some(base) if contract.as_contract(db).is_some_and(|(own, _)| own != base) => {
                format!("required by the base `{}`", self.name(base))
            }
            _ => "required, as it has no body".to_string(),
        };
        let declarations =
            operations.iter().take(LONGEST_LIST).filter_map(|&it| self.at_name(it, why(it)));
        // The functions of a struct fill the operations of the contracts that it lists.
        let (subject, members) = match conformance.header(db).nesting {
            Nesting::Listed => {
                let ty = self.spell(self.implementer_of(conformance));
                let list = self
                    .declaration(conformance)
                    .ancestors()
                    .find(|it| it.kind() == K::ContractList);
                (
                    format!("`{ty}` lists `{}`, but", self.spell(contract)),
                    list.and_then(|list| list.next()),
                )
            }
            _ => (
                format!("this {} `{}`", self.words.conformance_to, self.spell(contract)),
                self.declaration(conformance).child(K::MemberList),
            ),
        };
        let ty = self.implementer_of(conformance);
        let declared =
            operations.iter().map(|&it| Some((it, self.declaring_contract(it, contract, ty)?)));
        let stubs = declared
            .take(MOST_STUBS + 1)
            .collect::<Option<Vec<_>>>()
            .and_then(|declared| self.stubs(&declared));
        let changes =
            members.zip(stubs).and_then(|(members, stubs)| self.add_entries(&members, &stubs));
        let title = format!("add the missing {}", plural(operations.len(), "operation"));
        self.error_at_head(Code::MissingOperation, format!("{subject} lacks {names}"))
            .related(declarations)
            .advise(self.fix(title, changes.into_iter().flatten()))
    }

    pub(super) fn unknown_operation(
        &self,
        contract: Constraint<'db>,
        inactive: Option<Item<'db>>,
    ) -> Diagnostic {
        let db = self.db;
        let spelled = self.spell(contract);
        let name = self.own_name();
        if let Some(operation) = inactive {
            return self
                .error(
                    Code::UnknownOperation,
                    format!("`{spelled}` guards `{name}` out of both surfaces"),
                )
                .label("nothing could call this")
                .related(self.at(
                    self.guard_site(operation),
                    format!("this is false{}", self.with_arguments(operation, contract)),
                ))
                .help("remove the implementation");
        }
        let error = self
            .error(Code::UnknownOperation, format!("`{spelled}` declares no operation `{name}`"));
        if let Some(inherited) =
            surface(db, contract).and_then(|operations| operations.named(db, name).next())
        {
            let base = self.spell(inherited.contract);
            return error
                .related(
                    self.at_name(inherited.function, format!("it belongs to the base `{base}`")),
                )
                .help(format!("move it to the conformance to `{base}`"));
        }
        let contracts = match self.site.item.parent(db).filter(|_| self.rules().implied_operations)
        {
            Some(conformance) => {
                with_bases(db, contract, self.implementer_of(conformance)).to_vec()
            }
            None => vec![contract],
        };
        let declared = contracts
            .iter()
            .filter_map(|it| it.as_contract(db))
            .flat_map(|(item, _)| members(db, item));
        let tree = item_tree(db, self.scope.file);
        let conformance = self.site.item.parent(db);
        let free = self
            .scope
            .affordable(declared)
            .map(|it| it.name(db))
            .filter(|it| tree.get(conformance, it).is_none());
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
        let db = self.db;
        let conformance = self.site.item;
        let ty = self.spell(implementer);
        let names = list(bases.iter().map(|&base| self.spell(base)));
        let list_site =
            contract.as_contract(db).and_then(|(item, _)| match item.header(db).declaration {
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
        if let Some(unmet) = prove(db, Assumptions::NONE, implementer, bases[0])
            .err()
            .filter(|it| it.goals.len() > 1)
        {
            return self.with_unmet_chain(error, &unmet);
        }
        let Declaration::Conformance { implementer: written, .. } =
            conformance.header(db).declaration
        else {
            return error;
        };
        let visibility = if conformance.header(db).is_public { "pub " } else { "" };
        let parameters =
            self.declaration(conformance).child(K::ParamList).map_or("", |list| list.text(db));
        let written = self.text(conformance.header_site(written));
        let added = self.conformances(
            &format!("{visibility}impl{parameters}"),
            (implementer, written),
            bases,
        );
        let title = match bases {
            [base] => format!("add `impl {}`", (self.words.impl_head)(&ty, &self.spell(*base))),
            _ => "add a conformance to each".into(),
        };
        error.advise(self.fix(title, added.map(|added| self.add_declarations(conformance, &added))))
    }

    pub(super) fn incompatible_signature(
        &self,
        operation: Item<'db>,
        difference: Difference<'db>,
    ) -> Diagnostic {
        let db = self.db;
        let function = self.site.item;
        let head = conformance_head(db, function.parent(db).unwrap_or(function));
        let declaring = self.declaring_contract(operation, head.contract, head.implementer);
        let contract = declaring.unwrap_or(head.contract);
        let restate = |part| self.restate(operation, part, declaring?);
        let (label, counterpart) = self.difference(operation, difference);
        let message = format!(
            "`{}` does not match its declaration in `{}`",
            self.own_name(),
            self.spell(contract)
        );
        let error = self
            .error(Code::IncompatibleSignature, message)
            .label(label)
            .related(self.at(counterpart, "the contract declares this"));
        let same_type = |counterpart: Option<Site<'db>>| {
            let restated = counterpart.and_then(|it| restate(it.range(db)));
            self.fix("use the contract's type", restated.map(|ty| self.replace(self.site, ty)))
        };
        let declaration = self.declaration(function);
        match difference {
            Difference::Parameter { .. } => error
                .note("a parameter may differ only by being a readonly pointer or slice for a mutable one")
                .advise(same_type(counterpart)),
            Difference::Result { .. } if *self.expr(self.site) != Expr::Inferred => error
                .note("a result may differ only by being mutable for readonly, by fewer errors, or concrete for opaque")
                .advise(same_type(counterpart)),
            Difference::Guard => {
                let ends = declaration.child(K::ReturnType).zip(declaration.child(K::Guard));
                let range = ends.map(|(result, guard)| TextRange::new(result.range().end(), guard.range().end()));
                error.advise(self.fix("remove this guard", range.map(|range| declaration.change(range, ""))))
            }
            _ => {
                let restated = self.signature_range(operation).and_then(restate);
                let change =
                    self.signature_range(function).zip(restated).map(|(range, text)| declaration.change(range, text));
                error.advise(self.fix("use the contract's signature", change))
            }
        }
    }

    pub(super) fn orphan(&self, contract: Item<'db>, implementer: Ty<'db>) -> Diagnostic {
        let data = implementer.as_data(self.db).map(|(item, _)| item);
        let homes =
            [Some(contract), data].map(|home| home.filter(|&home| !self.is_in_library(home)));
        let error = self
            .error_at_head(
                Code::OrphanConformance,
                format!("`{}` cannot stand in this file", self.head_of(self.site.item)),
            )
            .label("neither the contract nor the type is declared here")
            .related(
                homes[0]
                    .and_then(|item| self.at_name(item, "it may stand in this contract's file")),
            )
            .related(
                homes[1].and_then(|item| self.at_name(item, "it may stand in this type's file")),
            )
            .note("this rule gives a type the same conformance in every file");
        match homes {
            [None, None] => error.help("wrap the type in a struct of this file"),
            _ => error.help("move it there, or wrap the type in a struct of this file"),
        }
    }

    pub(super) fn overlap(&self, earlier: Item<'db>) -> Diagnostic {
        let db = self.db;
        let both = [earlier, self.site.item];
        let message = format!(
            "`{}` overlaps another {}",
            self.head_of(self.site.item),
            self.words.conformance
        );
        let error = self
            .error_at_head(Code::OverlappingConformance, message)
            .related(self.at_head(earlier, "this one applies to the same type"))
            .note(self.words.no_overlap);
        let [first, second] = both.map(|it| conformance_head(db, it).contract.head(db));
        if first != second {
            return error
                .note("an impl establishes its bases, and these two fill a base in different ways")
                .help("keep the operations of that base in one of them");
        }
        match both.iter().any(|it| !it.header(db).parameters.is_empty()) {
            true => error.help(self.words.split_overlap),
            false => error.help("merge the two"),
        }
    }

    pub(super) fn ambiguous_conformance(&self, unmet: &Unmet<'db>) -> Diagnostic {
        let goal = unmet.goals[0];
        let message = format!(
            "`{}` meets `{}` in two ways here",
            self.spell(goal.ty),
            self.spell(goal.constraint)
        );
        let error =
            self.error(Code::AmbiguousConformance, message).label("this needs one conformance");
        self.with_unmet_chain(error, unmet)
    }

    /// Shows two impls that both apply, and how to be left with one.
    pub(super) fn with_rivals(&self, error: Diagnostic, rivals: [Item<'db>; 2]) -> Diagnostic {
        let db = self.db;
        let imports: Vec<Label> =
            rivals.iter().filter_map(|&rival| self.at_import_of(rival)).collect();
        let help = if rivals[0].file(db) == rivals[1].file(db) {
            "give them constraints or guards that exclude each other"
        } else if imports.is_empty() {
            "remove one, or move it to a file that is imported only where it is wanted"
        } else {
            "bind a namespace with `const` in place of `import`, and its impls stay out of this file"
        };
        error
            .related(self.at_head(rivals[0], "this impl applies"))
            .related(self.at_head(rivals[1], "and so does this one"))
            .related(imports.into_iter().filter(|_| rivals[0].file(db) != rivals[1].file(db)))
            .note("no impl overrides another, however specific it is")
            .help(help)
    }

    pub(super) fn ambiguous_implementation(&self, operations: &[Operation<'db>]) -> Diagnostic {
        let contracts = list(operations.iter().map(|operation| self.spell(operation.contract)));
        self.error(
            Code::AmbiguousOperation,
            format!("`{}` fits an operation of each of {contracts}", self.own_name()),
        )
        .related(
            operations.first().and_then(|it| self.at_name(it.function, "one is declared here")),
        )
        .help("give each base an impl of its own")
    }

    pub(super) fn incompatible_inherent(
        &self,
        function: Item<'db>,
        operation: Item<'db>,
        difference: Difference<'db>,
        site: Site<'db>,
    ) -> Diagnostic {
        let message = format!(
            "the type's own `{}` does not fit the operation of that name",
            self.name(function)
        );
        let (label, counterpart) = match difference {
            Difference::Guard => {
                ("its guard may be false where the operation is active".into(), None)
            }
            _ => self.difference(operation, difference),
        };
        let help = match self.site.item.header(self.db).nesting {
            Nesting::Listed => "change that function, or write an `impl` with one of its own",
            _ => "change that function, or give the impl one of its own",
        };
        self.error_at_head(Code::IncompatibleSignature, message)
            .related(self.at(site, label))
            .related(self.at(
                counterpart.unwrap_or(operation.name_site(self.db)),
                "the contract declares this",
            ))
            .note("a function of the type fills the operation of its name, before any default does")
            .help(help)
    }

    /// Says how a function departs from an operation, and gives the operation's side of it.
    fn difference(
        &self,
        operation: Item<'db>,
        difference: Difference<'db>,
    ) -> (String, Option<Site<'db>>) {
        let db = self.db;
        let header = operation.header(self.db);
        let parameter = |index: usize| Some(operation.header_site(header.parameters[index].ty));
        let types = |expected, found| {
            format!("expected `{}`, found `{}`", self.spell(expected), self.spell(found))
        };
        match difference {
            Difference::ParameterCount { expected, found } => (
                format!("expected {}, found {found}", counted(expected, "parameter")),
                Some(operation.name_site(db)),
            ),
            Difference::ParameterKind(index) => {
                ("this must accept the same comptime arguments".into(), parameter(index))
            }
            Difference::Parameter { index, expected, found } => {
                (types(expected, found), parameter(index))
            }
            Difference::Result { expected, found } => {
                (types(expected, found), self.result_site(operation))
            }
            Difference::Guard => (
                "an implementation inherits its guard".into(),
                self.guard_site(operation).or(Some(operation.name_site(db))),
            ),
        }
    }
}
