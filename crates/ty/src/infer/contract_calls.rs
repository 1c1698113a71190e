//! Calls that syntax stands for: finding the prelude's contract that a type offers, and calling its
//! operation.

use catalyst_hir::ExprId;

use super::Checker;
use crate::{
    Constraint, Head, Mentions, Term, Terms, Ty,
    conformance::{Offers, Scope, prove},
    library::LangItem,
    problem::{Action, ProblemKind},
    surface::surface,
    typed::{NodeId, NodeKind},
};

/// A contract of the prelude, with the arguments that are known.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'a, 'db>(pub(super) LangItem, pub(super) &'a [Option<Ty<'db>>]);

/// How an operation on `Self` is reached from a default body.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Route {
    /// On the surface that the body runs on.
    OwnSurface,
    /// Through the implementer, as a generic function would.
    Static,
}

impl<'db> Checker<'db> {
    fn wanted_contract(&self, Wanted(contract, known): Wanted<'_, 'db>) -> Constraint<'db> {
        let db = self.db;
        // These variables are the search's alone.
        let argument = |(index, known): (u32, &Option<Ty<'db>>)| {
            known.unwrap_or_else(|| Term::leaf(db, Head::InferenceVar(u32::MAX - index)))
        };
        let arguments: Terms<'db> = (0..).zip(known).map(argument).collect();
        contract
            .find(db, self.file)
            .map_or(Term::ERROR, |item| Term::new(db, Head::Contract(item), &arguments))
    }

    /// The applications of a contract that a type meets here.
    pub(super) fn visible_offers(&self, ty: Ty<'db>, wanted: Wanted<'_, 'db>) -> Terms<'db> {
        Offers::new(self.db, self.assumptions).for_type(ty, self.wanted_contract(wanted))
    }

    /// The same, or else those that it would meet with another import. Using one of those reports
    /// that.
    pub(super) fn offers(&self, ty: Ty<'db>, wanted: Wanted<'_, 'db>) -> Terms<'db> {
        let visible = self.visible_offers(ty, wanted);
        if !visible.is_empty() {
            return visible;
        }
        let applied = self.wanted_contract(wanted);
        let hidden = Offers::new(self.db, self.assumptions.in_scope(Scope::Reachable(self.file)))
            .for_type(ty, applied);
        // Only an impl with a mistake in its head can meet a goal that nothing is on offer for.
        let is_poisoned =
            hidden.is_empty() && prove(self.db, self.assumptions, ty, applied).is_ok();
        if is_poisoned { Terms::from_slice(&[Term::ERROR]) } else { hidden }
    }

    /// The one contract among some offers. Several are reported, and give an error.
    pub(super) fn only_offer(
        &mut self,
        expr: ExprId,
        action: Action,
        ty: Ty<'db>,
        offers: &[Constraint<'db>],
    ) -> Option<Constraint<'db>> {
        Some(match *offers {
            [] => return None,
            _ if offers.iter().any(|offer| offer.is_error()) => Term::ERROR,
            [only] if !only.mentions(self.db, Mentions::INFERENCE_VAR) => only,
            _ => {
                self.report(
                    expr,
                    ProblemKind::AmbiguousContracts { action, ty, candidates: offers.to_vec() },
                );
                Term::ERROR
            }
        })
    }

    /// The address of a place or a temporary, which the caller has found fit for that.
    pub(super) fn borrow(&mut self, place: NodeId, is_mutable: bool) -> NodeId {
        let ty = Term::pointer(self.db, is_mutable, self.type_of(place));
        self.node(self.at(place).source, NodeKind::AddressOf(place), ty)
    }

    /// Calls the operation of this name in an applied contract. The arguments fit it already.
    pub(super) fn call_operation(
        &mut self,
        expr: ExprId,
        (ty, applied): (Ty<'db>, Constraint<'db>),
        name: &str,
        arguments: Vec<NodeId>,
        route: Route,
    ) -> NodeId {
        let db = self.db;
        let Some(operation) = surface(db, applied).and_then(|all| all.named(db, name).last())
        else {
            return self.error_node(expr);
        };
        let mut comptime = operation.with_implementer(db, ty).arguments(db, ty);
        self.choose_conformances(operation.function, &mut comptime);
        let (comptime, dispatch) =
            self.complete_function(expr, operation.function, comptime, Some(applied), route);
        self.call_node(expr, operation.function, &comptime, dispatch, arguments)
    }
}
