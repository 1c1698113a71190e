//! V1's indexing: with a range that is a value, and through `Indexable` and `MutableIndexable`.

use catalyst_hir::{BinaryOp, ExprId};

use super::{
    Checker, Expect,
    contract_calls::{Route, Wanted},
};
use crate::{
    Head, Term,
    library::LangItem,
    problem::{Action, ProblemKind},
    typed::{NodeId, NodeKind},
};

impl<'db> Checker<'db> {
    /// `base[index]`.
    pub(super) fn index_expression(&mut self, expr: ExprId, base: NodeId, index: ExprId) -> NodeId {
        let owner = self.dereference(self.at(base).source, base);
        let ty = self.type_of(owner);
        let position = self.expression(index, Expect::Hint(Term::USIZE));
        if self.yields_nothing(base) {
            return base;
        }
        if let (Head::Array | Head::Slice { .. }, &[.., element]) = ty.view(self.db) {
            if let Some((bound, is_inclusive)) = self.as_range(self.type_of(position)) {
                return self.slice_by_range(expr, owner, position, bound, is_inclusive);
            }
            let position = self.coerce(position, Term::USIZE, None);
            return self.node(expr, NodeKind::Index(owner, position), element);
        }
        let offers = self.offers(ty, Wanted(LangItem::Indexable, &[None]));
        let Some(applied) = self.only_offer(expr, Action::Index, ty, &offers) else {
            return self.fail(
                expr,
                ProblemKind::InvalidOperand { action: Action::Index, ty: self.type_of(base) },
            );
        };
        let arguments = vec![self.borrow(owner, false), self.coerce(position, Term::USIZE, None)];
        let address = self.call_operation(expr, (ty, applied), "at", arguments, Route::OwnSurface);
        let element = self.dereference(expr, address);
        self.indexed_places.push(element);
        element
    }

    fn slice_by_range(
        &mut self,
        expr: ExprId,
        mut sequence: NodeId,
        range: NodeId,
        bound: Term<'db>,
        is_inclusive: bool,
    ) -> NodeId {
        let db = self.db;
        let Some(&element) = self.type_of(sequence).arguments(db).last() else {
            return self.error_node(expr);
        };

        let is_mutable = self.element_immutability(sequence).is_none();
        let mut statements = Vec::new();
        let [start, end] = match self.at(range).kind {
            NodeKind::Struct(ref bounds) if bounds[0].0 == 0 => [bounds[0].1, bounds[1].1],
            _ => {
                let address = self.borrow(sequence, is_mutable);
                let (first, pointer) = self.temporary(expr, address);
                let (second, range) = self.temporary(expr, range);
                statements.extend([first, second]);
                let pointer = self.read(expr, pointer);
                sequence = self.dereference(expr, pointer);
                [0, 1].map(|field| {
                    let range = self.read(expr, range);
                    self.node(expr, NodeKind::Field(range, field), bound)
                })
            }
        };
        let start = self.coerce(start, Term::USIZE, None);
        let mut end = if self.type_of(start).is_error() {
            start
        } else {
            self.coerce(end, Term::USIZE, None)
        };
        if is_inclusive {
            let one = self.node(expr, NodeKind::Number(1), Term::USIZE);
            end = self.node(expr, NodeKind::Binary(BinaryOp::Add, end, one), Term::USIZE);
        }
        let kind = NodeKind::Slice { base: sequence, start: Some(start), end: Some(end) };
        let slice = self.node(expr, kind, Term::slice(db, is_mutable, element));
        self.after(expr, statements, slice)
    }

    /// Makes each `at` on the way to a place an `at_mut`, where the type has that and the owner may
    /// be written to.
    pub(super) fn demand_mutable(&mut self, mut place: NodeId) {
        let db = self.db;
        while !self.indexed_places.is_empty() {
            place = match self.at(place).kind {
                NodeKind::Field(base, _)
                | NodeKind::ShapeField(base, _)
                | NodeKind::Unwrap(base) => base,
                NodeKind::Index(base, _) if self.type_of(base).head(db) == Head::Array => base,
                _ => return catalyst_hir::ensure_stack(|| self.index_mutably(place)),
            };
        }
    }

    /// The owner and the index of a place that is `Indexable.at`.
    pub(super) fn indexed_operands(&self, place: NodeId) -> Option<[NodeId; 2]> {
        self.indexed_places.binary_search_by_key(&place.0, |known| known.0).ok()?;
        let NodeKind::Deref(call) = self.at(place).kind else { return None };
        let NodeKind::Call { ref arguments, .. } = self.at(call).kind else { return None };
        let NodeKind::AddressOf(owner) = self.at(arguments[0]).kind else { return None };
        Some([owner, arguments[1]])
    }

    fn index_mutably(&mut self, place: NodeId) {
        let Some([owner, position]) = self.indexed_operands(place) else { return };
        let ty = self.type_of(owner);
        let [applied] =
            self.offers(ty, Wanted(LangItem::MutableIndexable, &[Some(self.type_of(place))]))[..]
        else {
            return;
        };
        self.demand_mutable(owner);
        if self.immutability(owner).is_none() {
            let expr = self.at(place).source;
            let arguments = vec![self.borrow(owner, true), position];
            let address =
                self.call_operation(expr, (ty, applied), "at_mut", arguments, Route::OwnSurface);
            self.nodes[place.0 as usize].kind = NodeKind::Deref(address);
        }
    }
}
