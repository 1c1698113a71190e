//! Which impl a call uses, and which functions fill an operation.

use catalyst_hir::{Expr, ExprId, Item, member};
use catalyst_syntax::{SyntaxKind, SyntaxToken};
use catalyst_ty::{
    Db, Head, Term,
    bases::with_bases,
    conformance::{
        Choice, Filling, argument_impls, conformance_head, filling, implemented_operation,
    },
    dialect::rules,
    generics::generics,
    semantics::{Call, ImplicitCall},
    typed::Dispatch,
};

use super::{
    describe::{Describer, owner_name, place},
    piece::Piece,
};

/// The operations of a loop's own making, as opposed to those of its source.
const LOOP_OPERATIONS: [&str; 4] = ["iter", "iter_mut", "next", "dispose"];

/// The operations of this name in an impl's contract and its bases, each with what fills it. Those
/// of a base that has an impl of its own are left out.
pub(crate) fn fillings<'db>(
    db: &'db dyn Db,
    conformance: Item<'db>,
    name: &str,
) -> Vec<(Item<'db>, Filling<'db>)> {
    let head = conformance_head(db, conformance);
    let own = Term::new(db, Head::Impl(conformance), &generics(db, conformance).identity);
    let mut contracts = with_bases(db, head.contract, head.implementer);
    if !rules(db, conformance.file(db)).implied_operations {
        contracts.truncate(1);
    }
    let filled = |contract: Term<'db>| {
        let operation = member(db, contract.as_contract(db)?.0, name.into())?;
        implemented_operation(db, operation).is_none().then_some(())?;
        Some((
            operation,
            filling(db, own, operation, contract).filter(|it| it.conformance == conformance)?,
        ))
    };
    contracts.into_iter().filter_map(filled).collect()
}

/// The calls that an operator, an index's bracket or the keyword of a loop stands for. `expr` is
/// the innermost expression around the token.
pub(crate) fn implicit_calls<'db>(
    piece: Piece<'db>,
    expr: ExprId,
    token: &SyntaxToken,
) -> Vec<Call<'db>> {
    let db = piece.db;
    let is_of_loop = |it: &&ImplicitCall<'db>| matches!(it.call.function.head(db), Head::Function(item) if LOOP_OPERATIONS.contains(&item.name(db).as_str()));
    let at = |expr: ExprId| piece.facts.implicit_calls.iter().filter(move |it| it.expr == expr);
    let mut of_operators = at(expr).filter(|it| !is_of_loop(it));
    let found = match &piece.code.exprs[expr] {
        &Expr::ForIn { source, .. }
            if matches!(token.kind(), SyntaxKind::ForKw | SyntaxKind::InKw) =>
        {
            let mut calls: Vec<_> = at(source).filter(is_of_loop).map(|it| it.call).collect();
            let name = |call: &Call<'db>| match call.function.head(db) {
                Head::Function(item) => item.name(db).as_str(),
                _ => "",
            };
            calls.sort_by_key(|call| LOOP_OPERATIONS.iter().position(|&it| it == name(call)));
            return calls;
        }
        Expr::Chain(_, links) => {
            let mut operands = links.iter().map(|link| piece.range(link.operand));
            let right = operands.find(|operand| operand.start() >= token.text_range().end());
            right.and_then(|right| {
                of_operators.find(|it| right.contains_range(piece.range(it.operand)))
            })
        }
        // `at_mut` replaces `at` once the checker finds that the element is written to.
        _ => of_operators.next_back(),
    };
    found.map(|it| it.call).into_iter().collect()
}

impl<'db> Describer<'db> {
    /// A sentence for each impl that was chosen for a call: that of an operation's `Self`, and
    /// those of the comptime arguments.
    pub(crate) fn chosen_impls(&self, call: Call<'db>) -> Vec<String> {
        let db = self.db;
        let (Head::Function(function), arguments) = call.function.view(db) else {
            return Vec::new();
        };
        if call.dispatch == Dispatch::Dynamic || !rules(db, function.file(db)).scoped_conformances {
            return Vec::new();
        }
        let sentence = |choice: Choice<'db>| {
            let conformance = choice.conformance;
            format!(
                "`{}` meets `{}` {} `{}`, at {}.",
                self.term(choice.ty),
                self.term(choice.contract),
                if choice.is_implied(db) { "as a base of" } else { "by" },
                owner_name(db, conformance),
                place(db, conformance.file(db), conformance.name_site(db).range(db).start()),
            )
        };
        argument_impls(db, function, arguments).into_iter().map(sentence).collect()
    }
}
