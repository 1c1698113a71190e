//! The normal form of each head: sets are sorted, and whatever can be computed is.

use catalyst_hir::BinaryOp;

use super::{Head, Term, Terms, arithmetic, compare};
use crate::{Db, intersection, reflection};

pub(super) fn apply<'db>(db: &'db dyn Db, head: Head<'db>, arguments: &[Term<'db>]) -> Term<'db> {
    if let (Head::Binary(op @ (BinaryOp::And | BinaryOp::Or)), &[left, right]) = (head, arguments)
        && let Some(result) = short_circuit(op == BinaryOp::Or, left, right)
    {
        return result;
    }
    if let Some(&error) = arguments.iter().find(|argument| argument.is_error()) {
        return if arguments.contains(&Term::ERROR) { Term::ERROR } else { error };
    }
    let computed = match (head, arguments) {
        (Head::Intersection, _) => {
            let operands = Term::verbatim(db, Head::Aggregate, arguments).compound();
            operands.map(|operands| set(db, head, intersection::normal_form(db, operands).into()))
        }
        (Head::ErrorSet, _) => {
            let members = arguments.iter().flat_map(|member| member.error_members(db)).copied().collect();
            Some(set(db, head, members))
        }
        (Head::Shape, _) => Some(Term::verbatim(db, head, &sorted(db, arguments.into()))),
        (Head::Negate, &[operand]) => arithmetic::negate(db, operand),
        (Head::Not, &[operand]) => arithmetic::invert(db, operand),
        (Head::Binary(op), &[left, right]) => arithmetic::binary(db, op, left, right),
        (Head::Cast, &[value, ty]) => arithmetic::cast(db, value, ty),
        (Head::Reflection(question), _) => reflection::answer(db, question, arguments),
        _ => None,
    };
    computed.unwrap_or_else(|| Term::verbatim(db, head, arguments))
}

/// `decisive` is the value that settles the operator: true for `or`. A fault on a side that is skipped is none.
fn short_circuit<'db>(decisive: bool, left: Term<'db>, right: Term<'db>) -> Option<Term<'db>> {
    match (left.as_boolean(), right.as_boolean()) {
        (Some(value), _) => Some(if value == decisive { left } else { right }),
        _ if left.is_error() => Some(left),
        (_, Some(value)) => Some(if value == decisive { right } else { left }),
        _ => (left == right).then_some(left),
    }
}

fn sorted<'db>(db: &'db dyn Db, mut terms: Terms<'db>) -> Terms<'db> {
    terms.sort_by(|&left, &right| compare(db, left, right));
    terms.dedup();
    terms
}

/// A set of one is its member, unless that is an error name, which is no type.
fn set<'db>(db: &'db dyn Db, head: Head<'db>, members: Terms<'db>) -> Term<'db> {
    match sorted(db, members)[..] {
        [only] if !matches!(only.head(db), Head::ErrorName(_)) => only,
        ref members => Term::verbatim(db, head, members),
    }
}
