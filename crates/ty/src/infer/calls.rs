//! Calls, and pointers to functions.

use catalyst_hir::{ExprId, Item};
use smallvec::SmallVec;

use super::{
    Checker, Expect,
    arguments::{Operand, Source},
    contract_calls::Route,
    ledger::Handle,
    meaning::{FunctionPath, Meaning},
};
use crate::{
    Constraint, Head, Mentions, Surface, Term, Terms, Ty,
    conformance::{Scope, prove},
    factory::comptime_kind,
    generics::inherited_count,
    instance::Check,
    obligation::Claim,
    problem::{Action, NotComptime, ProblemKind, Sort},
    reflection::erased_as,
    signature::{Parameter, declared_signature},
    term::Reflection,
    typed::{Dispatch, NodeId, NodeKind},
};

/// A call as it is written.
#[derive(Clone, Copy)]
pub(super) struct CallSite<'a, 'db> {
    pub(super) expr: ExprId,
    /// What names the function.
    pub(super) callee: ExprId,
    pub(super) arguments: &'a [ExprId],
    pub(super) expect: Expect<'db>,
}

impl<'db> Checker<'db> {
    pub(super) fn call_expression(
        &mut self,
        expr: ExprId,
        callee: ExprId,
        meaning: Meaning<'db>,
        arguments: &[ExprId],
        expect: Expect<'db>,
    ) -> Meaning<'db> {
        let call = CallSite { expr, callee, arguments, expect };
        Meaning::Value(match meaning {
            Meaning::Generic(item, owner) => return self.application(call, item, owner),
            Meaning::Function(path) if let Some(factory) = self.factory_of(path) => {
                return self.apply_factory(call, path, factory);
            }
            Meaning::Builtin(builtin) if let Some(made) = self.builtin_factory(call, builtin) => {
                return made;
            }

            Meaning::Function(path) => self.call(call, path, None),
            Meaning::Builtin(builtin) => self.builtin_call(call, builtin),
            Meaning::Ledger(Handle::Function(function, target)) => {
                self.program_call(call, function, target)
            }
            Meaning::Value(pointer) => self.call_pointer(call, pointer),
            Meaning::Type(named) | Meaning::Constraint(named)
                if let (Head::Data(item) | Head::Contract(item), []) = named.view(self.db) =>
            {
                self.fail(
                    expr,
                    ProblemKind::ArgumentCount {
                        callee: Some(item),
                        expected: 0,
                        found: arguments.len(),
                    },
                )
            }
            other => {
                self.wrong_sort(callee, Sort::Function, other);
                self.abandon(expr, arguments.iter().copied())
            }
        })
    }

    /// Reports a wrong number of arguments, if it is.
    pub(super) fn has_count(
        &mut self,
        call: CallSite<'_, 'db>,
        callee: Option<Item<'db>>,
        expected: usize,
    ) -> bool {
        let found = call.arguments.len();
        if found != expected {
            self.report(call.callee, ProblemKind::ArgumentCount { callee, expected, found });
        }
        found == expected
    }

    pub(super) fn abandon_call(&mut self, call: CallSite<'_, 'db>) -> NodeId {
        self.abandon(call.expr, call.arguments.iter().copied())
    }

    pub(super) fn call_pointer(&mut self, call: CallSite<'_, 'db>, pointer: NodeId) -> NodeId {
        let ty = self.type_of(pointer);
        match ty.view(self.db) {
            (Head::FunctionPointer, [parameters @ .., result])
                if self.has_count(call, None, parameters.len()) =>
            {
                let arguments = call
                    .arguments
                    .iter()
                    .zip(parameters)
                    .map(|(&it, &ty)| self.coerced(it, ty))
                    .collect();
                return self.node(call.expr, NodeKind::CallPointer(pointer, arguments), *result);
            }
            (Head::FunctionPointer | Head::Error, _) => {}
            (Head::Never, _) => return pointer,
            _ => self.report(call.callee, ProblemKind::InvalidOperand { action: Action::Call, ty }),
        }
        self.abandon_call(call)
    }

    /// Calls a function. A receiver has been fitted to its first parameter already.
    pub(super) fn call(
        &mut self,
        call: CallSite<'_, 'db>,
        path: FunctionPath<'db>,
        receiver: Option<NodeId>,
    ) -> NodeId {
        let db = self.db;
        if self.function.is_none() && !self.rules.factories {
            return self.fail(call.expr, ProblemKind::NotComptime(NotComptime::Call));
        }
        let (Head::Function(function), inherited) = path.function.view(db) else {
            return self.abandon_call(call);
        };
        let signature = self.callee_signature(function);
        let skipped = usize::from(receiver.is_some());
        if signature.is_poisoned || !self.has_enough(call, function, skipped) {
            return self.abandon_call(call);
        }
        let header = function.header(db);
        self.uses_ledger |= matches!(
            header.declaration,
            catalyst_hir::Declaration::Function { is_final: true, .. }
        );
        let pairs = || {
            header.parameters.iter().zip(&signature.parameters).skip(skipped).zip(call.arguments)
        };
        let sources = self.comptime_sources(call, function, skipped);
        let problems_before = self.problems.len();
        let arguments = self.comptime_arguments(function, inherited.into(), &sources);

        let operands: SmallVec<[Operand<'db>; 4]> = pairs()
            .filter_map(|((declared, &parameter), &expr)| {
                let Parameter::Runtime(ty) = parameter else { return None };
                let ty = self.report_fault(expr, self.normalized(ty.instantiate(db, &arguments)));
                Some(Operand { expr, ty, origin: Some(function.header_site(declared.ty)) })
            })
            .collect();
        let mut nodes = self.operands(&operands, |this| {
            if let Some((constraint, &implementer)) = path.unproved.zip(inherited.last()) {
                this.fill_self_from_expected(
                    implementer,
                    constraint,
                    signature.result.instantiate(db, &arguments),
                    call.expect,
                );
            }
        });
        let is_spoiled = self.problems.len() > problems_before
            || operands.iter().any(|operand| operand.ty.is_error());
        if is_spoiled || nodes.iter().any(|&node| self.type_of(node).is_error()) {
            arguments.iter().for_each(|&argument| self.poison(argument));
        }
        nodes.splice(0..0, receiver);

        let (arguments, dispatch) = self.complete_function(
            call.callee,
            function,
            arguments,
            path.unproved,
            Route::OwnSurface,
        );
        let statements = self.add_defaults(call.expr, function, &arguments, &mut nodes);
        let node = self.call_node(call.expr, function, &arguments, dispatch, nodes);
        let node = self.after(call.expr, statements, node);
        if signature.is_executed { self.force(call.expr, node) } else { node }
    }

    /// The call of a function whose arguments and operands have been checked.
    pub(super) fn call_node(
        &mut self,
        expr: ExprId,
        function: Item<'db>,
        arguments: &[Term<'db>],
        dispatch: Dispatch,
        nodes: Vec<NodeId>,
    ) -> NodeId {
        let db = self.db;
        let signature = self.callee_signature(function);
        let result =
            Some(signature.result.instantiate(db, arguments)).filter(|&ty| self.can_be_result(ty));
        // A result may make sense only under the guard. Dyn safety is not asked here, as it may be
        // waiting for this body.
        let asks_safety = |part: Term<'db>| {
            matches!(part.head(db), Head::Reflection(Reflection::IsDynSafe | Reflection::ErasesTo))
        };
        // Which operations have a slot does not depend on scope.
        let facts = if dispatch == Dispatch::Dynamic {
            self.assumptions.in_scope(Scope::Home)
        } else {
            self.assumptions
        };
        let is_inactive = signature.guard != Term::TRUE
            && !signature.guard.any_part(db, Mentions::PARAMETER, asks_safety)
            && facts.evaluate(db, signature.guard.substitute(db, arguments).on_either_surface(db))
                != Some(true);
        let function = self.instance(expr, function, arguments, dispatch);
        let result = result.filter(|_| !function.is_error() && !is_inactive).unwrap_or(Term::ERROR);
        if function.mentions(db, Mentions::OPERAND) {
            return self.computed_call(expr, function, &nodes, result);
        }
        self.node(expr, NodeKind::Call { function, dispatch, arguments: nodes.into() }, result)
    }

    /// An argument that makes a result unsized is reported as that.
    fn can_be_result(&self, ty: Ty<'db>) -> bool {
        ty.as_dyn(self.db).is_none()
            && (!self.rules.deferred_checks || self.assumptions.is_sized(self.db, ty))
    }

    /// A function under its arguments. The checks that it leaves to instances are replayed for
    /// them.
    fn instance(
        &mut self,
        expr: ExprId,
        function: Item<'db>,
        arguments: &[Term<'db>],
        dispatch: Dispatch,
    ) -> Term<'db> {
        let db = self.db;
        let instance =
            self.normalize_or_report(expr, Term::new(db, Head::Function(function), arguments));
        let asks_more = || crate::guard::guard(db, function).mentions(db, Mentions::UNEVALUATED);
        match dispatch {
            _ if arguments.is_empty() || !self.rules.deferred_checks => {}
            Dispatch::Direct | Dispatch::Static => {
                self.defer_check(expr, Check::Instance, instance)
            }
            Dispatch::OnSelf => self.defer_check(expr, Check::InstanceOnSelf, instance),
            Dispatch::Dynamic if instance.mentions(db, Mentions::PARAMETER) && asks_more() => {
                self.defer_check(expr, Check::Slot, instance)
            }
            Dispatch::Dynamic => {}
        }
        instance
    }

    /// In `C.op()`, `Self` may come from the type that the result should have.
    fn fill_self_from_expected(
        &mut self,
        implementer: Ty<'db>,
        constraint: Constraint<'db>,
        result: Ty<'db>,
        expect: Expect<'db>,
    ) {
        let db = self.db;
        let Some(expected) =
            self.hint(expect).filter(|_| self.has_vars(self.resolve_vars(implementer)))
        else {
            return;
        };
        let pattern = result.without_errors(db);
        let mut expected = expected.without_errors(db);
        while let Some(payload) = expected.as_optional(db)
            && pattern.as_optional(db).is_none()
            && (pattern != implementer
                || prove(db, self.assumptions, expected, constraint).is_err())
        {
            expected = payload;
        }
        self.fill(pattern, expected);
    }

    /// Infers the last of a function's arguments, decides how it is dispatched, and requires it to
    /// be active.
    pub(super) fn complete_function(
        &mut self,
        expr: ExprId,
        function: Item<'db>,
        arguments: Terms<'db>,
        unproved: Option<Constraint<'db>>,
        route: Route,
    ) -> (Terms<'db>, Dispatch) {
        let db = self.db;
        let is_operation = function.is_operation(db);
        let implementer = is_operation.then(|| {
            self.resolve_or_report(arguments[inherited_count(db, function) - 1].plain(db))
        });
        let had_vars = arguments.iter().any(|&argument| self.has_vars(argument));
        let is_offered = implementer
            .zip(unproved)
            .is_none_or(|(ty, constraint)| self.require_implementer(expr, ty, constraint));
        let mut has_failed = !is_offered;
        let mut arguments: Terms<'db> = (arguments.into_iter())
            .map(|argument| {
                let argument = match argument {
                    _ if has_failed => Term::ERROR,
                    _ if had_vars => self.resolve_or_report(self.resolve_argument(argument)),
                    _ => argument,
                };
                has_failed |= argument.is_error();
                argument
            })
            .collect();

        if had_vars {
            self.choose_conformances(function, &mut arguments);
        }
        let body_surface = self
            .function
            .as_ref()
            .and_then(|function| function.surface)
            .filter(|_| route == Route::OwnSurface);
        let (dispatch, surface) = match implementer {
            None => (Dispatch::Direct, Some(Surface::Static)),
            Some(ty) if ty.as_dyn(db).is_some() => (Dispatch::Dynamic, Some(Surface::Dynamic)),
            Some(_) if body_surface.is_some() && implementer == self.self_type() => {
                (Dispatch::OnSelf, body_surface.filter(|&surface| surface == Surface::Static))
            }
            Some(_) => (Dispatch::Static, Some(Surface::Static)),
        };
        let guard = declared_signature(db, function).guard;
        if guard != Term::TRUE {
            self.require(
                expr,
                Claim::Active {
                    function: Term::new(db, Head::Function(function), &arguments),
                    surface,
                },
            );
        }
        if dispatch == Dispatch::OnSelf && guard.mentions(db, Mentions::SURFACE) {
            let on_dynamic = guard
                .substitute(db, &arguments)
                .on_surface(db, Surface::Dynamic)
                .evaluate_in(db, self.assumptions.scope);
            let is_missing = self
                .assumptions
                .evaluate(db, on_dynamic)
                .map_or(on_dynamic.negated(db), |it| Term::boolean(!it));
            self.rely_on_static_surface(expr, self.assumptions.condition.and(db, is_missing));
        }
        (arguments, dispatch)
    }

    /// Requires the `Self` of `C.op(...)` to offer `C`. False if it is already known not to.
    fn require_implementer(
        &mut self,
        expr: ExprId,
        ty: Ty<'db>,
        constraint: Constraint<'db>,
    ) -> bool {
        let db = self.db;
        if ty.as_dyn(db).is_none() {
            self.require_meets(expr, ty, constraint);
            return true;
        }
        let is_offered = self.fill_from_offers(ty, self.resolve_vars(constraint)) && {
            let constraint = self.resolve_or_report(constraint);
            constraint.is_error() || erased_as(db, self.assumptions, ty, constraint).is_ok()
        };
        if !is_offered {
            self.report(
                expr,
                ProblemKind::NotInSurface { contract: self.resolve_vars(constraint), object: ty },
            );
        }
        is_offered
    }

    /// Requires a conformance for a call or an erasure.
    pub(super) fn require_meets(&mut self, expr: ExprId, ty: Ty<'db>, constraint: Constraint<'db>) {
        self.require(expr, Claim::Meets { ty, constraint, origin: None });
        self.defer_if_unknown(expr, Check::Sized, ty);
        self.note_conformance_used(expr, ty, constraint);
    }

    /// A generic conformance for a type built on `Self` gives `Self` to its own parameters.
    pub(super) fn note_conformance_used(
        &mut self,
        expr: ExprId,
        ty: Ty<'db>,
        constraint: Constraint<'db>,
    ) {
        if self.is_default_body() && !self.rules.slots_may_pass_self && Some(ty) != self.self_type()
        {
            self.given_to_parameters.push((expr, self.assumptions, ty, constraint));
        }
    }

    /// Whether `&f(arguments)` names an instance of `f`, rather than the address of a result.
    pub(super) fn names_instance(
        &self,
        path: FunctionPath<'db>,
        arguments: &[ExprId],
        expect: Expect<'db>,
    ) -> bool {
        let db = self.db;
        let Head::Function(function) = path.function.head(db) else { return false };
        let parameters = &function.header(db).parameters;
        let wants_data = self
            .literal_hint(expect)
            .is_some_and(|ty| matches!(ty.head(db), Head::Pointer { .. } | Head::Slice { .. }));
        !arguments.is_empty()
            && self.factory_of(path).is_none()
            && arguments.len()
                == parameters.iter().filter(|parameter| parameter.is_comptime).count()
            && (arguments.len() < parameters.len() || !wants_data)
    }

    /// `&f`, or `&f(T)` if there are written arguments.
    pub(super) fn function_pointer(
        &mut self,
        call: CallSite<'_, 'db>,
        path: FunctionPath<'db>,
    ) -> NodeId {
        let db = self.db;
        let (Head::Function(function), inherited) = path.function.view(db) else {
            return self.abandon_call(call);
        };
        if comptime_kind(db, function).is_some() {
            return self.fail(call.expr, ProblemKind::NotComptime(NotComptime::Factory));
        }
        let signature = self.callee_signature(function);
        if signature.is_poisoned {
            return self.abandon_call(call);
        }
        self.uses_ledger |= crate::programs::is_final(db, function);
        let own_count = crate::generics::generics(db, function).parameters.len() - inherited.len();
        let written = call.arguments.iter().copied().map(Source::Written);
        let sources: Vec<_> = written
            .chain(std::iter::repeat(Source::Inferred(call.callee)))
            .take(own_count)
            .collect();
        let arguments = self.comptime_arguments(function, inherited.into(), &sources);
        let pointer_type = |arguments: &[Term<'db>]| {
            let parts: Terms<'db> =
                signature.runtime_parameters().chain([signature.result]).collect();
            Term::new(db, Head::FunctionPointer, &parts).instantiate(db, arguments)
        };
        if let Some(expected) = self.literal_hint(call.expect) {
            self.fill(pointer_type(&arguments), expected);
            if let Some(found) = Some(self.resolve_vars(pointer_type(&arguments)))
                .filter(|&found| self.has_vars(found))
                && !self.has_vars(expected)
            {
                arguments.iter().for_each(|&argument| self.poison(argument));
                return self
                    .fail(call.expr, ProblemKind::Mismatch { expected, found, origin: None });
            }
        }
        let (arguments, dispatch) = self.complete_function(
            call.callee,
            function,
            arguments,
            path.unproved,
            Route::OwnSurface,
        );
        if dispatch == Dispatch::Dynamic {
            let ty = arguments[inherited.len() - 1];
            return if ty.is_error() {
                self.error_node(call.expr)
            } else {
                self.fail(call.expr, ProblemKind::ErasedArgument { ty, origin: None })
            };
        }
        let pointer = self.instance(call.expr, function, &arguments, dispatch);
        let ty = if pointer.is_error() { pointer } else { pointer_type(&arguments) };
        self.node(call.expr, NodeKind::FunctionPointer(pointer, dispatch), ty)
    }
}
