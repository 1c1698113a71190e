//! Coercions: what happens to a value where another type is expected.

use catalyst_hir::{ExprId, Site};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Checker;
use crate::{
    Constraint, Head, Mentions, Term, Ty,
    conformance::{prove, with_chosen},
    inferred_errors::difference,
    instance::Check,
    numbers::holds,
    obligation::Claim,
    problem::ProblemKind,
    reflection::erased_as,
    term::Step,
    typed::{NodeId, NodeKind},
};

/// What a coercion relies on.
#[derive(Clone, Copy)]
enum Need<'db> {
    Conformance(Ty<'db>, Constraint<'db>),
    ErrorsWithin(Ty<'db>, Ty<'db>),
    /// A pointer to this type is thin.
    Thin(Ty<'db>),
}

type Needs<'db> = SmallVec<[Need<'db>; 2]>;

/// Why there is no coercion.
enum Refusal<'db> {
    Mismatch,
    Specific(ProblemKind<'db>),
}

/// A coercion, or none if the types are the same.
type Plan<'db> = Result<Option<Term<'db>>, Refusal<'db>>;

impl<'db> Checker<'db> {
    pub(super) fn convert(
        &mut self,
        expr: ExprId,
        node: NodeId,
        step: Step,
        ty: Ty<'db>,
    ) -> NodeId {
        self.node(expr, NodeKind::Coerce(node, self.step(step, None)), ty)
    }

    pub(super) fn coerce(
        &mut self,
        node: NodeId,
        expected: Ty<'db>,
        origin: Option<Site<'db>>,
    ) -> NodeId {
        let found = self.type_of(node);
        let expr = self.at(node).source;
        if found == expected {
            return node;
        }
        let mut expected = self.assumptions.normalize(self.db, self.resolve_vars(expected));
        if self.has_vars(expected) {
            self.fill_for_coercion(expr, expected, found);
            expected = self.resolve_vars(expected);
            if self.has_vars(expected) {
                self.poison(expected);
                return self.fail(expr, ProblemKind::Mismatch { expected, found, origin });
            }
        }
        match self.coercion(expr, found, expected) {
            Ok(None) if expected.is_error() => self.error_node(expr),
            Ok(None) => node,
            Ok(Some(coercion)) => self.node(expr, NodeKind::Coerce(node, coercion), expected),
            Err(problem) => self
                .fail(expr, problem.unwrap_or(ProblemKind::Mismatch { expected, found, origin })),
        }
    }

    /// Commits to the coercion between two types. The error is a problem if there is more to say
    /// than "mismatch".
    pub(super) fn coercion(
        &mut self,
        expr: ExprId,
        from: Ty<'db>,
        to: Ty<'db>,
    ) -> Result<Option<Term<'db>>, Option<ProblemKind<'db>>> {
        if self.rules.value_coercions && to == Term::BOOL && from.as_optional(self.db).is_some() {
            return Ok(Some(self.step(Step::Presence, None)));
        }
        let mut needs = Needs::new();
        let coercion = self.plan(from, to, &mut needs).map_err(|refusal| match refusal {
            Refusal::Mismatch => None,
            Refusal::Specific(problem) => Some(problem),
        })?;
        for need in needs {
            match need {
                Need::Conformance(ty, constraint) => {
                    self.require_meets(expr, ty, constraint);
                    if let Some(implementer) = self.implementer(ty, constraint) {
                        self.defer_check(
                            expr,
                            Check::Instance,
                            Term::new(self.db, Head::Metadata, &[implementer, constraint]),
                        );
                    }
                }
                Need::Thin(pointee) => _ = self.defer_if_unknown(expr, Check::Sized, pointee),
                Need::ErrorsWithin(inner, outer) => self.require_errors_within(expr, inner, outer),
            }
        }
        Ok(coercion)
    }

    pub(super) fn can_coerce(&self, from: Ty<'db>, to: Ty<'db>) -> bool {
        self.plan(from, to, &mut Needs::new()).is_ok()
    }

    pub(super) fn require_errors_within(&mut self, expr: ExprId, inner: Ty<'db>, outer: Ty<'db>) {
        if !self.raise(inner, outer) && difference(self.db, inner, outer).is_some() {
            self.require(expr, Claim::ErrorsWithin(inner, outer));
        }
    }

    /// A type with the conformances that its vtables are to hold, where the rules record those.
    fn implementer(&self, ty: Ty<'db>, constraint: Constraint<'db>) -> Option<Ty<'db>> {
        self.rules
            .scoped_conformances
            .then(|| with_chosen(self.db, self.assumptions, ty, constraint))
    }

    fn step(&self, step: Step, inner: Option<Term<'db>>) -> Term<'db> {
        Term::new(self.db, Head::Coercion(step), inner.as_slice())
    }

    fn plan(&self, from: Ty<'db>, to: Ty<'db>, needs: &mut Needs<'db>) -> Plan<'db> {
        let db = self.db;
        if from == to || from.is_error() || to.is_error() || from == Term::NEVER {
            return Ok(None);
        }
        let step = match (from.view(db), to.view(db)) {
            (_, (Head::Optional | Head::ErrorUnion, _)) => {
                return self.plan_into_wrapper(from, to, needs);
            }
            (
                (
                    Head::Pointer { is_mutable: false }
                    | Head::Slice { is_mutable: false }
                    | Head::FunctionPointer,
                    _,
                ),
                (Head::Pointer { is_mutable: true } | Head::Slice { is_mutable: true }, _),
            ) => return Err(Refusal::Mismatch),
            ((Head::Pointer { .. }, from), (Head::Pointer { .. }, to))
            | ((Head::Slice { .. }, from), (Head::Slice { .. }, to))
                if from == to =>
            {
                Step::Retype
            }
            (
                (Head::Pointer { .. }, &[pointee]),
                (Head::Pointer { .. }, &[Term::OPAQUE_POINTEE]),
            ) if self.is_thin(pointee) => {
                needs.push(Need::Thin(pointee));
                Step::Retype
            }
            _ if self.rules.exact_numbers && holds(db, to, from) => Step::Widen,
            (_, (Head::EnumUnion, members))
                if from.union_members(db).iter().all(|it| members.contains(it)) =>
            {
                Step::WidenEnum
            }
            ((Head::FunctionPointer, _), (Head::Pointer { .. }, &[Term::OPAQUE_POINTEE])) => {
                Step::Retype
            }
            ((Head::Pointer { .. }, &[array]), (Head::Slice { .. }, &[element])) if matches!(array.view(db), (Head::Array, &[_, held]) if held == element) => {
                Step::ArrayToSlice
            }
            (_, (Head::Pointer { .. }, &[target])) if let Some(constraint) = target.as_dyn(db) => {
                self.plan_erasure(from, to, constraint, needs)?;
                let implementer = match needs.last() {
                    Some(&Need::Conformance(ty, _)) => self.implementer(ty, constraint),
                    _ => None,
                };
                return Ok(Some(self.step(Step::ToDyn, implementer)));
            }
            // No pointer type can spell an inferred set, so any set that holds it will do.
            (
                (Head::FunctionPointer, [parameters @ .., result]),
                (Head::FunctionPointer, [wanted @ .., promised]),
            ) if let (Some((payload, errors)), Some((expected, allowed))) =
                (result.as_error_union(db), promised.as_error_union(db))
                && matches!(errors.head(db), Head::InferredErrors(_))
                && (parameters, payload) == (wanted, expected) =>
            {
                self.plan_widening(errors, allowed, needs)?;
                Step::Retype
            }
            _ if from.is_error_set(db) && to.is_error_set(db) => {
                self.plan_widening(from, to, needs)?;
                Step::Retype
            }
            ((Head::Pointer { .. }, &[from]), (Head::Pointer { .. }, &[to]))
            | ((Head::Slice { .. }, &[from]), (Head::Slice { .. }, &[to]))
                if self.may_be_same(from, to, needs) =>
            {
                Step::Retype
            }
            _ if self.may_be_same(from, to, needs) => Step::Retype,
            _ => return Err(Refusal::Mismatch),
        };
        Ok(Some(self.step(step, None)))
    }

    fn plan_into_wrapper(&self, from: Ty<'db>, to: Ty<'db>, needs: &mut Needs<'db>) -> Plan<'db> {
        let db = self.db;
        let (from_head, from_parts) = from.view(db);
        let (to_head, to_parts) = to.view(db);
        let payload = to_parts[0];
        let errors = to_parts.get(1);
        let needs_before = needs.len();
        let direct = match errors {
            _ if from == payload => Err(Refusal::Mismatch),
            _ if from_head == to_head => {
                self.plan(from_parts[0], payload, needs).and_then(|inner| {
                    errors.map_or(Ok(()), |&errors| {
                        self.plan_widening(from_parts[1], errors, needs)
                    })?;
                    let keeps_bits =
                        inner.is_none_or(|inner| inner == self.step(Step::Retype, None));
                    Ok(if keeps_bits {
                        self.step(Step::Retype, None)
                    } else {
                        self.step(Step::Map, inner)
                    })
                })
            }
            Some(&errors)
                if from.is_error_set(db)
                    || (from.promises_nothing(db) && errors.error_members(db).contains(&from)) =>
            {
                self.plan_widening(from, errors, needs).map(|()| self.step(Step::WrapError, None))
            }
            _ => Err(Refusal::Mismatch),
        };
        direct.map(Some).or_else(|refusal| {
            needs.truncate(needs_before);
            // Wrapping an optional again is worth trying only if there is another layer for it to
            // match.
            let may_fit = from == payload
                || from_head != to_head
                || matches!(payload.head(db), Head::Optional | Head::ErrorUnion);
            match may_fit.then(|| self.plan_within(from, payload, needs)) {
                Some(Ok(inner)) => Ok(Some(self.step(Step::Wrap, inner))),
                Some(Err(inner @ Refusal::Specific(_))) if matches!(refusal, Refusal::Mismatch) => {
                    Err(inner)
                }
                _ => Err(refusal),
            }
        })
    }

    /// Plans a payload, unless it has fewer layers than the value. Without that check, the two ways
    /// of planning each layer would take exponential time.
    fn plan_within(&self, from: Ty<'db>, payload: Ty<'db>, needs: &mut Needs<'db>) -> Plan<'db> {
        let inside = |ty: &Ty<'db>| {
            matches!(ty.head(self.db), Head::Optional | Head::ErrorUnion)
                .then(|| ty.arguments(self.db)[0])
        };
        let layers = |ty| std::iter::successors(Some(ty), inside).collect::<crate::Terms<'db>>();
        let from_layers = layers(from);
        let to_layers = layers(payload);
        let cores = (from_layers[from_layers.len() - 1], to_layers[to_layers.len() - 1]);
        let is_hopeless = from_layers.len() > to_layers.len()
            || (from_layers.len() > 2 && !self.can_coerce(cores.0, cores.1));
        if is_hopeless { Err(Refusal::Mismatch) } else { self.plan(from, payload, needs) }
    }

    /// Whether two types differ only where one has an inferred set. Those sets then need to hold
    /// the same errors.
    fn may_be_same(&self, left: Ty<'db>, right: Ty<'db>, needs: &mut Needs<'db>) -> bool {
        let db = self.db;
        let mut pending = vec![(left, right)];
        let mut seen = FxHashSet::default();
        while let Some((left, right)) = pending.pop() {
            let (left_head, left_parts) = left.view(db);
            let (right_head, right_parts) = right.view(db);
            match (
                left.mentions(db, Mentions::HIDDEN) || right.mentions(db, Mentions::HIDDEN),
                left_head,
            ) {
                _ if left == right || !seen.insert((left, right)) => {}
                (true, _) if left.is_error_set(db) && right.is_error_set(db) => {
                    needs
                        .extend([Need::ErrorsWithin(left, right), Need::ErrorsWithin(right, left)]);
                }
                (true, head)
                    if head == right_head
                        && head != Head::Dyn
                        && left_parts.len() == right_parts.len() =>
                {
                    pending.extend(left_parts.iter().copied().zip(right_parts.iter().copied()));
                }
                _ => return false,
            }
        }
        true
    }

    /// What an inferred set holds is not asked here, so any widening that involves one is put off.
    fn plan_widening(
        &self,
        from: Ty<'db>,
        to: Ty<'db>,
        needs: &mut Needs<'db>,
    ) -> Result<(), Refusal<'db>> {
        let Some(errors) = difference(self.db, from, to) else { return Ok(()) };
        if !errors.mentions(self.db, Mentions::HIDDEN) && !to.mentions(self.db, Mentions::HIDDEN) {
            return Err(Refusal::Specific(ProblemKind::ErrorsNotAllowed {
                errors,
                allowed: Some(to),
            }));
        }
        needs.push(Need::ErrorsWithin(errors, to));
        Ok(())
    }

    fn plan_erasure(
        &self,
        from: Ty<'db>,
        to: Ty<'db>,
        target: Constraint<'db>,
        needs: &mut Needs<'db>,
    ) -> Result<(), Refusal<'db>> {
        let db = self.db;
        let Some((_, pointee)) = from.as_pointer(db) else {
            return Err(match prove(db, self.assumptions, from, target) {
                Ok(_) => {
                    Refusal::Specific(ProblemKind::DynNeedsPointer { expected: to, found: from })
                }
                Err(_) => Refusal::Mismatch,
            });
        };
        match (erased_as(db, self.assumptions, pointee, target), pointee.as_dyn(db)) {
            (Ok(()), _) => {}
            (Err(missing), Some(from)) => {
                return Err(Refusal::Specific(ProblemKind::InvalidUpcast { from, missing }));
            }
            _ if self.assumptions.is_sized(db, pointee) => {
                needs.push(Need::Conformance(pointee, target))
            }
            _ => return Err(Refusal::Mismatch),
        }
        Ok(())
    }

    /// Fills the inference variables of an expected type from a value's, allowing for the coercions
    /// that may come between them.
    fn fill_for_coercion(&mut self, expr: ExprId, pattern: Ty<'db>, found: Ty<'db>) {
        let db = self.db;
        match (pattern.view(db), found.view(db)) {
            _ if found.is_error() => self.poison(pattern),
            (_, (Head::Never, _)) => self.fill(pattern, Term::VOID),
            (
                (Head::ErrorUnion, &[payload, errors]),
                (Head::ErrorUnion, &[found_payload, found_errors]),
            ) => {
                self.fill(errors, found_errors);
                self.fill_for_coercion(expr, payload, found_payload);
            }
            ((Head::ErrorUnion, &[_, errors]), _) if found.is_error_set(db) => {
                self.fill(errors, found)
            }
            ((Head::Optional, &[payload]), (Head::Optional, &[found_payload])) => {
                self.fill_for_coercion(expr, payload, found_payload)
            }
            ((Head::Optional | Head::ErrorUnion, &[payload, ref errors @ ..]), _) => {
                errors
                    .iter()
                    .for_each(|&errors| self.fill(errors, Term::new(db, Head::ErrorSet, &[])));
                self.fill_for_coercion(expr, payload, found);
            }
            ((Head::Slice { .. }, &[element]), (Head::Pointer { .. }, &[array]))
                if array.head(db) == Head::Array =>
            {
                self.fill(element, array.arguments(db)[1]);
            }
            ((Head::Pointer { .. }, &[target]), (Head::Pointer { .. }, &[pointee]))
                if let Some(constraint) = target
                    .as_dyn(db)
                    .filter(|it| !matches!(it.head(db), Head::InferenceVar(_))) =>
            {
                if !self.fill_from_offers(pointee, constraint) && pointee.as_dyn(db).is_none() {
                    self.require_meets(expr, pointee, constraint);
                    self.fill_through_constraints();
                }
                self.fill(target, pointee);
            }
            _ => self.fill(pattern, found),
        }
    }
}
