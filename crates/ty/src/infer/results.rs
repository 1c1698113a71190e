//! A function's last statement as its result, and finding a result type that is left out.

use catalyst_hir::{Expr, ExprId, Item, Literal};

use super::{Checker, Expect, literals::Flexibility};
use crate::{
    Db, Head, Surface, Term, Terms, Ty,
    problem::{Problem, ProblemKind, Uninferred},
    signature::{Signature, signature},
    typed::{NodeId, NodeKind},
};

/// What a body has been seen to return.
#[derive(Default)]
pub(super) struct ResultInference<'db> {
    types: Vec<(Ty<'db>, Flexibility)>,
    has_null: bool,
    pub(super) can_fail: bool,
    is_recursive: bool,
}

impl<'db> Checker<'db> {
    /// Reads a body just for the type of its result. The error is why there is none, unless the
    /// body itself will say.
    pub(crate) fn infer_result(
        db: &'db dyn Db,
        function: Item<'db>,
        declared: &'db Signature<'db>,
    ) -> Result<Ty<'db>, Option<Problem<'db>>> {
        let body = function.body(db).filter(|body| !body.is_broken).ok_or(None)?;
        let checker = [Surface::Static, Surface::Dynamic]
            .into_iter()
            .find_map(|it| Checker::for_body(db, function, declared, it));
        // It can never be called.
        let Some(mut checker) = checker else { return Ok(Term::VOID) };
        checker
            .function
            .iter_mut()
            .for_each(|state| state.inference = Some(ResultInference::default()));
        checker.function_body(body);
        let found =
            checker.function.as_mut().and_then(|state| state.inference.take()).ok_or(None)?;
        let uninferred = |what| {
            Some(Problem { site: function.name_site(db), kind: ProblemKind::CannotInfer(what) })
        };
        if found
            .types
            .iter()
            .any(|&(ty, flexibility)| ty.is_error() && flexibility != Flexibility::Contextual)
        {
            return Err(checker.problems.first().cloned().or(found
                .is_recursive
                .then(|| uninferred(Uninferred::RecursiveResult))
                .flatten()));
        }
        let mut typed: Vec<_> =
            found.types.iter().copied().filter(|(ty, _)| !ty.is_error()).collect();
        // Of the literals, a float can stand for an integer, and what has a type of its own for
        // either.
        typed.sort_by_key(|&(_, flexibility)| std::cmp::Reverse(flexibility));
        let (errors, mut values): (Vec<_>, Vec<_>) =
            typed.into_iter().partition(|(ty, _)| ty.is_error_set(db));
        let can_fail = found.can_fail
            || !errors.is_empty()
            || values.iter().any(|(ty, _)| ty.as_error_union(db).is_some());
        values.iter_mut().for_each(|(ty, _)| *ty = ty.without_errors(db));
        let Some(&(first, strongest)) = values.first() else {
            return match errors[..] {
                [] if found.types.is_empty() && !found.has_null => Ok(Term::VOID),
                [] => Err(uninferred(Uninferred::Result)),
                _ => Ok(Term::new(
                    db,
                    Head::ErrorSet,
                    &errors.iter().map(|it| it.0).collect::<Terms<'db>>(),
                )),
            };
        };
        values.retain(|&(_, flexibility)| flexibility == strongest);
        let holds_all =
            |candidate: &Ty<'db>| values.iter().all(|&(ty, _)| checker.can_coerce(ty, *candidate));
        let mut result = values
            .iter()
            .map(|it| it.0)
            .take(super::branches::MAX_JOIN_CANDIDATES)
            .find(holds_all)
            .unwrap_or(first);
        if found.has_null && result.as_optional(db).is_none() {
            result = Term::optional(db, result);
        }
        let own_errors = Term::new(db, Head::InferredErrors(function), &checker.generics.identity);
        Ok(if can_fail { Term::new(db, Head::ErrorUnion, &[result, own_errors]) } else { result })
    }

    /// The signature of a function that this body calls. Its own has no result while that is being
    /// inferred.
    pub(super) fn callee_signature(&mut self, function: Item<'db>) -> &'db Signature<'db> {
        if function == self.item
            && let Some(state) = &mut self.function
            && let Some(inference) = &mut state.inference
        {
            inference.is_recursive = true;
            return state.signature;
        }
        signature(self.db, function)
    }

    /// What a returned value has to be.
    pub(super) fn result_expectation(&self) -> Expect<'db> {
        let Some(function) = self.function.as_ref().filter(|function| function.inference.is_none())
        else {
            return Expect::Nothing;
        };
        let result = self.assumptions.normalize(self.db, function.signature.result);
        if function.signature.opaque_bound.is_some() && !result.is_error() {
            return Expect::OpaqueResult;
        }
        Expect::Coerce(result, Some(self.result_site()))
    }

    /// Returns a value that has been fitted to the result.
    pub(super) fn return_node(&mut self, expr: ExprId, value: NodeId) -> NodeId {
        if self.function.as_ref().is_some_and(|function| function.inference.is_some()) {
            let source = self.at(value).source;
            let ty = self.type_of(value);
            let is_null = self.code.exprs[source] == Expr::Literal(Literal::Null);
            let flexibility =
                if ty == Term::VOID { Flexibility::Fixed } else { self.flexibility(source) };
            for inference in self.function.iter_mut().flat_map(|function| &mut function.inference) {
                inference.has_null |= is_null;
                inference
                    .types
                    .extend((!is_null && ty != Term::NEVER).then_some((ty, flexibility)));
            }
        }
        self.node(expr, NodeKind::Return(value), Term::NEVER)
    }

    /// Returns the value of a function's last statement.
    pub(super) fn return_tail(&mut self, node: NodeId) -> NodeId {
        let expr = self.at(node).source;
        let expect = self.result_expectation();
        let result = self
            .function
            .as_ref()
            .map_or(Term::ERROR, |it| self.assumptions.normalize(self.db, it.signature.result));
        let payload = result.without_errors(self.db);
        match self.type_of(node) {
            Term::NEVER => node,
            Term::VOID
                if payload == Term::VOID
                    || result.is_error()
                    || self.can_coerce(Term::VOID, result) =>
            {
                let unit = self.node(expr, NodeKind::Unit, Term::VOID);
                let unit = self.fulfil(unit, expect);
                let exit = self.return_node(expr, unit);
                self.node(expr, NodeKind::Block([node, exit].into(), None), Term::NEVER)
            }
            Term::VOID => {
                self.problems.push(Problem {
                    site: self.result_site(),
                    kind: ProblemKind::MissingReturn(result),
                });
                self.node(expr, NodeKind::Block([node].into(), None), Term::NEVER)
            }
            _ => {
                let value = self.fulfil(node, expect);
                self.return_node(expr, value)
            }
        }
    }
}
