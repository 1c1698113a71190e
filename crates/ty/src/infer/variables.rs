//! Inference variables: the `_`s, anonymous `impl` types and `Self`s that a call or a literal
//! infers.

use catalyst_hir::{ExprId, Name};

use super::Checker;
use crate::{
    Constraint, Db, Head, Mentions, Term, Terms, Ty,
    conformance::Offers,
    fields::fields,
    generics::generics,
    obligation::{Claim, unmet},
    problem::{Problem, ProblemKind, Uninferred},
    term::bind,
};

pub(super) struct InferenceVar<'db> {
    value: Option<Term<'db>>,
    origin: ExprId,
    /// The parameter that it is an argument for.
    name: Option<Name>,
}

impl<'db> Checker<'db> {
    pub(super) fn new_var(&mut self, origin: ExprId, name: Option<&Name>) -> Term<'db> {
        self.vars.push(InferenceVar { value: None, origin, name: name.cloned() });
        Term::leaf(self.db, Head::InferenceVar(self.vars.len() as u32 - 1))
    }

    /// Gives the inference variables of a query's answer, which are numbered from 0, fresh ones of
    /// this checker.
    pub(super) fn adopt_vars(&mut self, origin: ExprId, term: Term<'db>) -> Term<'db> {
        let (db, mut adopted) = (self.db, Vec::<(Term<'db>, Term<'db>)>::new());
        term.replace(db, Mentions::INFERENCE_VAR, &mut |part| {
            matches!(part.head(db), Head::InferenceVar(_)).then(|| {
                adopted.iter().find(|(old, _)| *old == part).map(|&(_, new)| new).unwrap_or_else(
                    || {
                        adopted
                            .push((part, self.new_var(origin, parameter_holding(db, term, part))));
                        adopted[adopted.len() - 1].1
                    },
                )
            })
        })
    }

    pub(super) fn has_vars(&self, term: Term<'db>) -> bool {
        !self.vars.is_empty() && term.mentions(self.db, Mentions::INFERENCE_VAR)
    }

    /// The term with what is known of its inference variables.
    pub(super) fn resolve_vars(&self, term: Term<'db>) -> Term<'db> {
        if self.vars.is_empty() {
            return term;
        }
        let resolved =
            term.replace(self.db, Mentions::INFERENCE_VAR, &mut |part| match part.head(self.db) {
                Head::InferenceVar(index) => self.vars.get(index as usize)?.value,
                _ => None,
            });
        term.reevaluated(self.db, resolved)
    }

    /// The same for a comptime argument, which keeps the conformances of the place that it was
    /// inferred from.
    pub(super) fn resolve_argument(&self, argument: Term<'db>) -> Term<'db> {
        match argument.head(self.db) {
            Head::InferenceVar(index)
                if let Some(value) = self.vars.get(index as usize).and_then(|var| var.value) =>
            {
                value
            }
            _ => self.resolve_vars(argument),
        }
    }

    /// Fills the inference variables of `pattern` from the same places in `target`.
    pub(super) fn fill(&mut self, pattern: Term<'db>, target: Term<'db>) {
        let db = self.db;
        bind(db, Mentions::INFERENCE_VAR, pattern, target, &mut |index, value| {
            if !value.mentions(db, Mentions::INFERENCE_VAR) {
                self.vars[index as usize].value.get_or_insert(value);
            }
        });
    }

    /// Gives up on a term's inference variables, after a mistake that has been reported.
    pub(super) fn poison(&mut self, term: Term<'db>) {
        self.fill(term, Term::ERROR);
    }

    /// The term without inference variables. Those that nothing fills are reported.
    pub(super) fn resolve_or_report(&mut self, term: Term<'db>) -> Term<'db> {
        if !self.has_vars(term) {
            return term;
        }
        if self.has_vars(self.resolve_vars(term)) {
            self.fill_through_constraints();
        }
        let db = self.db;
        let term = self.resolve_vars(term);
        let mut first_open = None;
        term.any_part(db, Mentions::INFERENCE_VAR, |part| {
            first_open =
                if let Head::InferenceVar(index) = part.head(db) { Some(index) } else { None };
            first_open.is_some()
        });
        let Some(index) = first_open else { return term };
        let InferenceVar { origin, name, .. } = &self.vars[index as usize];
        self.report(
            *origin,
            ProblemKind::CannotInfer(
                name.clone().map_or(Uninferred::Placeholder, Uninferred::Argument),
            ),
        );
        self.poison(term);
        Term::ERROR
    }

    /// Fills inference variables in the constraints of types that are known by now, until there is
    /// no more to learn.
    pub(super) fn fill_through_constraints(&mut self) {
        loop {
            let open = std::mem::take(&mut self.open_obligations);
            let still_open: Vec<usize> =
                open.iter().copied().filter(|&index| !self.settle_obligation(index)).collect();
            let is_stuck = still_open.len() == open.len();
            self.open_obligations = still_open;
            if is_stuck {
                return;
            }
        }
    }

    /// Whether the obligation has no inference variable left in its constraint.
    fn settle_obligation(&mut self, index: usize) -> bool {
        let obligation = self.obligations[index];
        let Claim::Meets { ty, constraint, origin } = obligation.claim else { return true };
        let ty = self.resolve_vars(ty);
        let constraint = self.resolve_vars(constraint);
        if self.has_vars(constraint) && !self.has_vars(ty) && !self.fill_from_offers(ty, constraint)
        {
            let kind = unmet(self.db, obligation.assumptions, self.item, ty, constraint, origin);
            self.problems.extend(kind.map(|kind| Problem { site: obligation.site, kind }));
            self.poison(constraint);
        }
        !self.has_vars(self.resolve_vars(constraint))
    }

    /// Fills the inference variables of each component that the type meets in just one way. False
    /// if it meets one in no way.
    pub(super) fn fill_from_offers(&mut self, ty: Ty<'db>, constraint: Constraint<'db>) -> bool {
        let db = self.db;
        for &component in
            constraint.components(db).iter().filter(|it| it.mentions(db, Mentions::INFERENCE_VAR))
        {
            let offers = match component.view(db) {
                _ if ty.is_error() => Terms::from_slice(&[Term::ERROR]),
                (Head::Contract(_), _) => Offers::new(db, self.assumptions).for_type(ty, component),
                (Head::Shape, required) => {
                    required.iter().for_each(|&field| self.fill_shape_field(ty, field));
                    if self.has_vars(self.resolve_vars(component)) {
                        Terms::new()
                    } else {
                        continue;
                    }
                }
                _ => continue,
            };
            match offers[..] {
                [] => return false,
                [only] => self.fill(component, only),
                _ => {}
            }
        }
        true
    }

    fn fill_shape_field(&mut self, ty: Ty<'db>, field: Term<'db>) {
        let db = self.db;
        let (Head::ShapeField(name) | Head::ReadonlyField(name), &[pattern]) = field.view(db)
        else {
            return;
        };
        let declared = ty.as_data(db).and_then(|(item, arguments)| {
            Some(fields(db, item).find(name.as_str(db))?.1.ty.instantiate(db, arguments))
        });
        if let Some(actual) = declared.or_else(|| Some(self.shape_field(ty, name.as_str(db))?.0)) {
            self.fill(pattern, actual);
        }
    }

    /// Puts the inference variables' values in the obligations. An inference variable that is still
    /// open was in something wrong.
    pub(super) fn close_vars(&mut self) {
        if !self.vars.is_empty() {
            self.vars.iter_mut().for_each(|var| _ = var.value.get_or_insert(Term::ERROR));
            for index in 0..self.obligations.len() {
                let claim = self.obligations[index].claim;
                self.obligations[index].claim = match claim {
                    Claim::Meets { .. } => claim.map(|term| self.resolve_argument(term)),
                    _ => claim.map(|term| self.resolve_vars(term)),
                };
            }
            for index in 0..self.deferred.len() {
                self.deferred[index].subject = self.resolve_vars(self.deferred[index].subject);
            }
        }
    }
}

/// The name of the contract's parameter in whose argument an inference variable is.
fn parameter_holding<'db>(
    db: &'db dyn Db,
    applied: Constraint<'db>,
    var: Term<'db>,
) -> Option<&'db Name> {
    let (contract, arguments) = applied.as_contract(db)?;
    let index = arguments.iter().position(|argument| argument.contains(db, var))?;
    Some(&generics(db, contract).parameters[index].name)
}
