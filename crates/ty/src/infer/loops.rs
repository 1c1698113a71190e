//! V1's `for`: plain loops over ranges, arrays and slices, and the calls that any other source
//! stands for.

use catalyst_hir::{BindingId, Expr, ExprId};

use super::{
    Checker, Expect, Temporary,
    contract_calls::{Route, Wanted},
};
use crate::{
    Constraint, Head, Term, Ty,
    library::LangItem,
    problem::{Action, Immutable, ProblemKind},
    term::Reflection,
    typed::{Branch, NodeId, NodeKind, Test},
};

/// A loop as it is written.
#[derive(Clone, Copy)]
struct Loop {
    expr: ExprId,
    binding: BindingId,
    is_mutable: bool,
    source: ExprId,
    body: ExprId,
}

impl<'db> Checker<'db> {
    pub(super) fn for_in(
        &mut self,
        expr: ExprId,
        binding: BindingId,
        is_mutable: bool,
        source: ExprId,
        body: ExprId,
    ) -> NodeId {
        let written = Loop { expr, binding, is_mutable, source, body };
        let mut statements = Vec::new();
        let Some(walk) = self.walk(written, &mut statements) else {
            self.bind_readonly(binding, Term::ERROR);
            self.loop_body(body);
            return self.node(expr, NodeKind::Block(statements.into(), None), Term::VOID);
        };
        if statements.is_empty() {
            return walk;
        }
        statements.push(walk);
        self.node(expr, NodeKind::Block(statements.into(), None), Term::VOID)
    }

    /// The loop itself, unless its source is wrong. What has to come before it goes to
    /// `statements`.
    fn walk(&mut self, written: Loop, statements: &mut Vec<NodeId>) -> Option<NodeId> {
        let db = self.db;
        let Loop { source, is_mutable, .. } = written;
        if let Expr::Range { start, end, is_inclusive } = self.code.exprs[source]
            && !is_mutable
        {
            let bounds = self.range_bounds(source, [start, end], None)?;
            return Some(self.counted_loop(written, bounds, is_inclusive));
        }
        let value = self.expression(source, Expect::Nothing);
        if self.yields_nothing(value) {
            statements.push(value);
            return None;
        }
        let mut place = self.dereference(source, value);
        let ty = self.type_of(place);
        let is_owned = !self.is_place(place) && !matches!(ty.head(db), Head::Slice { .. });
        if is_owned {
            let owned = self.owned(source, value, statements);
            place = self.read(source, owned);
        }
        match ty.view(db) {
            (Head::Slice { is_mutable: false }, _) if is_mutable => {}
            (head @ (Head::Array | Head::Slice { .. }), &[.., element]) => {
                if is_mutable && head == Head::Array {
                    self.require_mutable(source, place);
                }
                self.bind_readonly(written.binding, Term::pointer(db, is_mutable, element));
                let (body, _) = self.loop_body(written.body);
                let kind = NodeKind::ForEach {
                    binding: written.binding,
                    source: place,
                    is_borrowed: true,
                    body,
                };
                return Some(self.node(written.expr, kind, Term::VOID));
            }
            _ if let Some((bound, is_inclusive)) = self
                .as_range(ty)
                .filter(|it| !is_mutable && self.assumptions.is_integer(db, it.0)) =>
            {
                let (statement, range) = self.temporary(source, place);
                statements.push(statement);
                let bounds = [0, 1].map(|field| {
                    let range = self.read(source, range);
                    self.node(source, NodeKind::Field(range, field), bound)
                });
                return Some(self.counted_loop(written, bounds, is_inclusive));
            }
            _ => {}
        }
        self.iterator_loop(written, place, statements)
    }

    fn counted_loop(
        &mut self,
        written: Loop,
        [start, end]: [NodeId; 2],
        is_inclusive: bool,
    ) -> NodeId {
        self.bind_readonly(written.binding, self.type_of(start));
        let (body, _) = self.loop_body(written.body);
        self.node(
            written.expr,
            NodeKind::ForRange { binding: written.binding, start, end, is_inclusive, body },
            Term::VOID,
        )
    }

    fn require_mutable(&mut self, expr: ExprId, place: NodeId) {
        self.demand_mutable(place);
        if let Some(cause) = self.immutability(place).filter(|&cause| cause != Immutable::Temporary)
        {
            self.report(expr, ProblemKind::NotMutable { cause, callee: None });
        }
    }

    /// The contract through which a loop walks a type, and that contract's application.
    fn source_contract(
        &mut self,
        written: Loop,
        ty: Ty<'db>,
    ) -> Option<(LangItem, Constraint<'db>)> {
        let kinds: &[LangItem] = if written.is_mutable {
            &[LangItem::MutableIterable]
        } else {
            &[LangItem::Iterable, LangItem::Iterator]
        };
        let visible =
            kinds.iter().map(|&kind| (kind, self.visible_offers(ty, Wanted(kind, &[None]))));
        let hidden = kinds.iter().map(|&kind| (kind, self.offers(ty, Wanted(kind, &[None]))));
        let Some((kind, offers)) = visible.chain(hidden).find(|(_, offers)| !offers.is_empty())
        else {
            self.report(
                written.source,
                ProblemKind::NotIterable { ty, is_mutable: written.is_mutable },
            );
            return None;
        };
        Some((
            kind,
            self.only_offer(written.source, Action::Iterate, ty, &offers)
                .filter(|it| !it.is_error())?,
        ))
    }

    fn iterator_loop(
        &mut self,
        written: Loop,
        place: NodeId,
        statements: &mut Vec<NodeId>,
    ) -> Option<NodeId> {
        let db = self.db;
        let source = written.source;
        let ty = self.type_of(place);
        let (kind, applied) = self.source_contract(written, ty)?;
        if kind != LangItem::Iterable {
            self.require_mutable(source, place);
        }
        let address = self.borrow(place, kind != LangItem::Iterable);
        let receiver = if kind == LangItem::Iterator {
            let (statement, pointer) = self.temporary(source, address);
            statements.push(statement);
            self.read(source, pointer)
        } else {
            let name = if written.is_mutable { "iter_mut" } else { "iter" };
            let made =
                self.call_operation(source, (ty, applied), name, vec![address], Route::Static);
            if self.yields_nothing(made) || ty.as_dyn(db).is_some() {
                return None;
            }
            let iterator = self.owned(source, made, statements);
            let iterator = self.read(source, iterator);
            self.borrow(iterator, true)
        };
        let (_, iterator) = self.type_of(receiver).as_pointer(db)?;
        let item = *applied.arguments(db).first()?;
        let contract =
            Term::new(db, Head::Contract(LangItem::Iterator.find(db, self.file)?), &[item]);
        let next = self.call_operation(
            source,
            (iterator, contract),
            "next",
            vec![receiver],
            Route::OwnSurface,
        );
        self.bind_readonly(written.binding, item);
        let (body, _) = self.loop_body(written.body);
        Some(self.node(
            written.expr,
            NodeKind::While(Branch { test: Test::Present(written.binding, next), body }),
            Term::VOID,
        ))
    }

    /// Keeps a value for the length of a loop, and disposes of it afterwards if it is `Disposable`.
    fn owned(
        &mut self,
        expr: ExprId,
        value: NodeId,
        statements: &mut Vec<NodeId>,
    ) -> Temporary<'db> {
        let db = self.db;
        let (statement, owned) = self.temporary(expr, value);
        statements.push(statement);
        let Some(disposable) = LangItem::Disposable
            .find(db, self.file)
            .map(|item| Term::leaf(db, Head::Contract(item)))
        else {
            return owned;
        };
        let question = [owned.ty, disposable, Term::leaf(db, Head::Scope(self.file))];
        let condition =
            Term::new(db, Head::Reflection(Reflection::Implements), &question).evaluate(db);
        if condition == Term::FALSE {
            return owned;
        }
        // The question about a parameter also sees the private impls of the type's own file.
        let outer = self.assumptions;
        self.assumptions =
            outer.assume(db, condition).in_scope(crate::conformance::Scope::FileAndHome(self.file));
        let place = self.read(expr, owned);
        let address = self.borrow(place, true);
        let before = self.obligations.len();
        let mut action = self.call_operation(
            expr,
            (owned.ty, disposable),
            "dispose",
            vec![address],
            Route::Static,
        );
        self.obligations.truncate(before);
        self.assumptions = outer;
        if condition != Term::TRUE {
            let branch = Branch { test: Test::Comptime(condition, expr), body: action };
            action = self.node(expr, NodeKind::If([branch].into(), None), Term::VOID);
        }
        statements.push(self.node(expr, NodeKind::Defer(action), Term::VOID));
        owned
    }
}
