//! What `x.f`, `T.f` and `C.f` name. The choice is made here, once, and no instance makes it again.

use catalyst_hir::{ExprId, Item, ItemKind, Name, member};
use smallvec::SmallVec;

use super::{
    Checker,
    meaning::{FunctionPath, Meaning},
};
use crate::{
    Constraint, Head, Mentions, Surface, Term, Ty,
    bases::with_bases,
    conformance::{
        Candidate, Cause, Methods, Offers, conformance_head, is_rejected_orphan, methods, prove,
    },
    generics::{generics, inherited_count},
    obligation::hidden_impl,
    problem::{MemberKind, NotComptime, ProblemKind},
    signature::declared_signature,
    surface::{Operation, surface},
};

/// Why nothing was found. Each explains more than the one before.
pub(super) enum Miss<'db> {
    Nothing,
    /// Something of that name exists, but cannot be used.
    Unusable(ProblemKind<'db>),
    /// A mistake that has been reported may be the cause.
    Poisoned,
}

/// The operations of one name, as they are being sifted.
struct Search<'db> {
    name: Name,
    found: SmallVec<[Operation<'db>; 2]>,
    miss: Miss<'db>,
}

impl<'db> Search<'db> {
    fn new(name: &Name) -> Search<'db> {
        Search { name: name.clone(), found: SmallVec::new(), miss: Miss::Nothing }
    }

    fn add(&mut self, operation: Operation<'db>) {
        if !self.found.contains(&operation) {
            self.found.push(operation);
        }
    }

    fn single(self) -> Result<Operation<'db>, Miss<'db>> {
        match self.found[..] {
            [] => Err(self.miss),
            [only] => Ok(only),
            _ => Err(Miss::Unusable(ProblemKind::Ambiguous {
                name: self.name,
                candidates: self.found.to_vec(),
            })),
        }
    }

    fn refuse(&mut self, problem: ProblemKind<'db>) {
        let is_vague =
            |problem: &ProblemKind<'db>| matches!(problem, ProblemKind::UnknownMember { .. });
        if matches!(&self.miss, Miss::Nothing)
            || matches!(&self.miss, Miss::Unusable(known) if is_vague(known))
        {
            self.miss = Miss::Unusable(problem);
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subject {
    /// `T.f`.
    Type,
    /// `x.f()`, for the type of `x` or what that points to.
    Value,
    /// `x.f()`, for the pointer `x` itself. Blanket conformances are left out, or they would answer
    /// for every pointee.
    Pointer,
}

impl<'db> Checker<'db> {
    /// The function that `x.name()` calls, and whether its `Self` is what `x` points to.
    pub(super) fn find_method(
        &mut self,
        ty: Ty<'db>,
        word: ExprId,
        name: &Name,
    ) -> Result<(FunctionPath<'db>, bool), Miss<'db>> {
        let pointee = ty.as_pointer(self.db).map(|(_, pointee)| pointee);
        match self.find_function(pointee.unwrap_or(ty), word, name, Subject::Value) {
            Err(Miss::Nothing)
                if pointee.is_some_and(|it| {
                    it.as_dyn(self.db).is_none() || !self.rules.erased_surface_only
                }) =>
            {
                Ok((self.find_function(ty, word, name, Subject::Pointer)?, false))
            }
            found => Ok((found?, pointee.is_some())),
        }
    }

    /// `T.word`.
    pub(super) fn associated_function(&mut self, ty: Ty<'db>, word: ExprId) -> Meaning<'db> {
        // Looking it up would read the signature that is being read.
        if self.function.is_none()
            && self.item.is_operation(self.db)
            && self.self_type() == Some(ty)
        {
            return self.reject(word, ProblemKind::NotComptime(NotComptime::Call));
        }
        let is_enum =
            ty.as_data(self.db).is_some_and(|(item, _)| item.kind(self.db) == ItemKind::Enum)
                || (self.rules.nominal_cases
                    && matches!(ty.head(self.db), Head::ErrorSet | Head::EnumUnion));
        self.find_function(ty, word, self.code.word(word), Subject::Type)
            .map(Meaning::Function)
            .unwrap_or_else(|miss| {
                self.report_miss(
                    word,
                    ty,
                    if is_enum { MemberKind::Variant } else { MemberKind::Associated },
                    miss,
                );
                Meaning::Error
            })
    }

    /// `C.word`: the constraint's own operation, or else its bases'.
    pub(super) fn qualified_operation(
        &mut self,
        constraint: Constraint<'db>,
        word: ExprId,
    ) -> Meaning<'db> {
        let db = self.db;
        let mut search = Search::new(self.code.word(word));
        // A signature has no use for an operation, and looking one up would read signatures.
        if self.function.is_none() && self.item.kind(db) == ItemKind::Function {
            let declares = |it: &Constraint<'db>| {
                it.as_contract(db).is_some_and(|(contract, _)| {
                    member(db, contract, search.name.clone()).is_some()
                })
            };
            let is_declared = with_bases(db, constraint, Term::IMPLEMENTER).iter().any(declares);
            let miss = if is_declared {
                Miss::Unusable(ProblemKind::NotComptime(NotComptime::Call))
            } else {
                Miss::Nothing
            };
            self.report_miss(word, constraint, MemberKind::Associated, miss);
            return Meaning::Error;
        }
        self.search_constraint(&mut search, constraint, Term::IMPLEMENTER);
        let is_own =
            |operation: &Operation<'db>| constraint.components(db).contains(&operation.contract);
        let may_be_active = |it: &Operation<'db>| {
            self.assumptions.evaluate(db, it.guard.on_either_surface(db)) != Some(false)
        };
        for prefer in [&is_own as &dyn Fn(&Operation<'db>) -> bool, &may_be_active] {
            if search.found.iter().any(prefer) {
                search.found.retain(|operation| prefer(operation));
            }
        }
        match search.single() {
            Ok(operation) => {
                let implementer = self.new_var(word, Some(&"Self".into()));
                let arguments =
                    operation.with_implementer(db, implementer).arguments(db, implementer);
                let function = Term::new(db, Head::Function(operation.function), &arguments);
                Meaning::Function(FunctionPath { function, unproved: Some(constraint) })
            }
            Err(miss) => {
                self.report_miss(word, constraint, MemberKind::Associated, miss);
                Meaning::Error
            }
        }
    }

    pub(super) fn report_miss(
        &mut self,
        word: ExprId,
        owner: Term<'db>,
        member: MemberKind,
        miss: Miss<'db>,
    ) {
        let name = self.code.word(word).clone();
        match miss {
            Miss::Nothing => {
                self.report(word, ProblemKind::UnknownMember { owner, name, member, unmet: None })
            }
            Miss::Unusable(problem) => self.report(word, problem),
            Miss::Poisoned => {}
        }
    }

    pub(super) fn find_function(
        &mut self,
        ty: Ty<'db>,
        word: ExprId,
        name: &Name,
        subject: Subject,
    ) -> Result<FunctionPath<'db>, Miss<'db>> {
        let db = self.db;
        let mut search = Search::new(name);
        let is_generic = matches!(ty.head(db), Head::Parameter(..) | Head::Opaque(_));
        if ty.head(db) != Head::Dyn && (!is_generic || self.rules.impls_serve_parameters) {
            match methods(db, self.file, ty, name.clone()) {
                &Methods::Inherent(function) => {
                    return self.inherent_function(ty, function, subject);
                }
                Methods::Poisoned => search.miss = Miss::Poisoned,
                Methods::Operations(candidates) => {
                    let is_blanket = |it| {
                        matches!(conformance_head(db, it).implementer.head(db), Head::Parameter(..))
                    };
                    for candidate in candidates
                        .iter()
                        .filter(|it| subject != Subject::Pointer || !is_blanket(it.conformance))
                    {
                        self.admit(&mut search, ty, candidate);
                    }
                }
            }
        }
        for bound in self.assumptions.bounds(db, ty).into_iter().chain(ty.as_dyn(db)) {
            self.search_constraint(&mut search, bound, ty);
        }
        if subject != Subject::Type {
            for operation in std::mem::take(&mut search.found) {
                match declared_signature(db, operation.function) {
                    signature if signature.receiver.is_some() => search.found.push(operation),
                    signature if lacks_receiver_by_mistake(signature) => {
                        search.miss = Miss::Poisoned
                    }
                    _ => search.refuse(ProblemKind::NoReceiver {
                        function: operation.function,
                        owner: ty,
                    }),
                }
            }
        }
        self.keep_active(&mut search, ty);

        let operation = search.single()?;
        let is_open =
            operation.contract.mentions(db, Mentions::INFERENCE_VAR) && !self.has_vars(ty);
        let contract =
            if is_open { self.adopt_vars(word, operation.contract) } else { operation.contract };
        self.note_conformance_used(word, ty, contract);
        let function = Term::new(
            db,
            Head::Function(operation.function),
            &Operation { contract, ..operation }.arguments(db, ty),
        );
        Ok(FunctionPath { function, unproved: (is_open || self.has_vars(ty)).then_some(contract) })
    }

    fn inherent_function(
        &self,
        ty: Ty<'db>,
        function: Item<'db>,
        subject: Subject,
    ) -> Result<FunctionPath<'db>, Miss<'db>> {
        let db = self.db;
        if !self.can_see(function) {
            return Err(Miss::Unusable(ProblemKind::Private(function)));
        }
        if subject != Subject::Type && declared_signature(db, function).receiver.is_none() {
            let is_poisoned = lacks_receiver_by_mistake(declared_signature(db, function));
            return Err(if is_poisoned {
                Miss::Poisoned
            } else {
                Miss::Unusable(ProblemKind::NoReceiver { function, owner: ty })
            });
        }
        Ok(FunctionPath {
            function: Term::new(db, Head::Function(function), ty.arguments(db)),
            unproved: None,
        })
    }

    /// Adds an operation of a conformance, if the type does meet its contract, and visibly so.
    fn admit(&self, search: &mut Search<'db>, ty: Ty<'db>, candidate: &Candidate<'db>) {
        let db = self.db;
        let mut operation = candidate.operation;
        if operation.contract.mentions(db, Mentions::INFERENCE_VAR) && !self.has_vars(ty) {
            let Some(contract) = Offers::new(db, self.assumptions).of_conformance(
                candidate.conformance,
                ty,
                operation.contract,
            ) else {
                return;
            };
            operation = Operation::new(db, operation.function, contract);
        }
        if operation.contract.mentions(db, Mentions::INFERENCE_VAR) || self.has_vars(ty) {
            return search.add(operation);
        }
        match prove(db, self.assumptions, ty, operation.contract)
            .map(|proof| proof.hidden_from(db, self.file))
        {
            Ok(None) => search.add(operation),
            Err(unmet) if matches!(unmet.cause, Cause::Ambiguous(..)) => {
                match crate::conformance::is_reported_overlap(db, &unmet) {
                    true => search.miss = Miss::Poisoned,
                    false => search.refuse(ProblemKind::AmbiguousConformance(unmet)),
                }
            }
            Err(_)
                if let Some(hidden) = hidden_impl(db, self.assumptions, ty, operation.contract) =>
            {
                search.refuse(ProblemKind::NotVisible(hidden));
            }
            Err(unmet)
                if self.rules.scoped_conformances
                    && matches!(unmet.cause, Cause::NoConformance | Cause::Unsized)
                    && unmet.goals.len() == 1 => {}
            Ok(Some(conformance)) => search.refuse(ProblemKind::NotVisible(conformance)),
            Err(unmet)
                if (unmet.goals.len() == 1 && !self.rules.scoped_conformances)
                    || is_rejected_orphan(db, self.file, &unmet) =>
            {
                search.miss = Miss::Poisoned
            }
            Err(unmet) => {
                let name = search.name.clone();
                search.refuse(ProblemKind::UnknownMember {
                    owner: ty,
                    name,
                    member: MemberKind::Method,
                    unmet: Some(unmet),
                });
            }
        }
    }

    fn search_constraint(
        &self,
        search: &mut Search<'db>,
        constraint: Constraint<'db>,
        ty: Ty<'db>,
    ) {
        let db = self.db;
        let name = search.name.clone();
        for &component in constraint.components(db) {
            let operations = surface(db, component);
            if let Some(fault) = operations.and_then(|operations| operations.fault) {
                search.refuse(fault.into());
            } else if component.is_error()
                || operations.is_some_and(|operations| operations.is_poisoned)
            {
                search.miss = Miss::Poisoned;
            }
            for operation in
                operations.into_iter().flat_map(|operations| operations.named(db, &name))
            {
                search.add(operation.with_implementer(db, ty));
            }
        }
    }

    /// Drops the operations that are not active on the surface through which `ty` is reached.
    fn keep_active(&mut self, search: &mut Search<'db>, ty: Ty<'db>) {
        let db = self.db;
        if search.found.iter().all(|operation| operation.guard == Term::TRUE) {
            return;
        }
        let is_own_self = self.is_default_body() && self.self_type() == Some(ty);
        let surfaces: &[Surface] = match &mut self.function {
            _ if ty.as_dyn(db).is_some() => &[Surface::Dynamic],
            Some(function) if is_own_self => {
                function.depends_on_surface |=
                    search.found.iter().any(|it| it.guard.mentions(db, Mentions::SURFACE));
                // Relying on the static surface is no error here. It makes the contract unsafe for
                // `dyn`.
                if function.surface == Some(Surface::Dynamic) {
                    &[Surface::Dynamic, Surface::Static]
                } else {
                    &[Surface::Static]
                }
            }
            _ => &[Surface::Static],
        };
        let is_active = |operation: &Operation<'db>, surface| {
            // Whether an operation has a slot must not depend on scope.
            let facts = if ty.as_dyn(db).is_some() {
                self.assumptions.in_scope(crate::conformance::Scope::Home)
            } else {
                self.assumptions
            };
            let guard = operation.guard.on_surface(db, surface);
            // A guard over the arguments of the call is checked once they are known.
            let waits = || {
                guard.mentions(db, Mentions::INFERENCE_VAR)
                    || generics(db, operation.function).parameters.len()
                        > inherited_count(db, operation.function)
            };
            facts.evaluate(db, guard).unwrap_or_else(waits)
        };
        match surfaces
            .iter()
            .find(|&&surface| search.found.iter().any(|operation| is_active(operation, surface)))
        {
            Some(&surface) => search.found.retain(|operation| is_active(operation, surface)),
            None => {
                let operation = search.found[0];
                let surface = surfaces[surfaces.len() - 1];
                search.found.clear();
                search.refuse(ProblemKind::Inactive {
                    function: operation.function,
                    guard: operation
                        .guard
                        .on_surface(db, surface)
                        .evaluate_in(db, self.assumptions.scope),
                    surface,
                });
            }
        }
    }
}

fn lacks_receiver_by_mistake(signature: &crate::signature::Signature<'_>) -> bool {
    signature.is_poisoned || signature.runtime_parameters().next().is_some_and(Term::is_error)
}
