//! The normal form of each head: sets are flat and sorted, and arithmetic on literals is folded.

use catalyst_hir::BinaryOp;

use super::{Head, Mentions, Term, Terms, arithmetic, compare, witness::witnessed};
use crate::Db;

pub(super) fn apply<'db>(db: &'db dyn Db, head: Head<'db>, arguments: &[Term<'db>]) -> Term<'db> {
    if let (Head::Binary(op @ (BinaryOp::And | BinaryOp::Or)), &[left, right]) = (head, arguments)
        && let Some(result) = short_circuit(op == BinaryOp::Or, left, right)
    {
        return result;
    }
    // A fault on the right counts only if the question on the left does not settle the operator.
    if let (Head::Binary(BinaryOp::And | BinaryOp::Or), &[left, right]) = (head, arguments)
        && right.as_fault().is_some()
        && left.mentions(db, Mentions::UNEVALUATED)
    {
        return Term::verbatim(db, head, arguments);
    }
    if let Some(&error) = arguments.iter().find(|argument| argument.is_error()) {
        return if arguments.contains(&Term::ERROR) { Term::ERROR } else { error };
    }
    if !head.keeps_witnesses() && arguments.iter().any(|argument| argument.is_witnessed(db)) {
        let plain: Terms<'db> = arguments.iter().map(|argument| argument.plain(db)).collect();
        return apply(db, head, &plain);
    }
    let computed = match (head, arguments) {
        (Head::Intersection, _) => Some(set(
            db,
            head,
            arguments.iter().flat_map(|operand| operand.components(db)).copied().collect(),
        )),
        (Head::EnumUnion, _) => {
            let members: Terms<'db> =
                arguments.iter().flat_map(|it| it.union_members(db)).copied().collect();
            let has_errors = members
                .iter()
                .any(|it| matches!(it.head(db), Head::ErrorSet | Head::InferredErrors(_)));
            Some(if has_errors {
                apply(db, Head::ErrorSet, &members)
            } else {
                set(db, head, members)
            })
        }
        (Head::Witnessed, [ty, witnesses @ ..]) => Some(witnessed(db, *ty, witnesses)),
        (Head::Pointer { .. }, &[pointee]) => match pointee.view(db) {
            (Head::FunctionType, parts) => Some(Term::verbatim(db, Head::FunctionPointer, parts)),
            _ => None,
        },
        (Head::Denoted, &[value]) if let (Head::TypeValue, &[ty]) = value.view(db) => Some(ty),
        (Head::TypeValue, &[ty]) if let (Head::Denoted, &[value]) = ty.view(db) => Some(value),
        (Head::Truth, &[condition]) => condition.as_boolean().map(Term::boolean),
        (Head::SameType, &[left, right]) => (left == right).then_some(Term::TRUE),
        (Head::CheckedCast, &[value, ty]) => arithmetic::checked_cast(db, value, ty),
        (Head::ErrorSet, _) => {
            let mut members: Terms<'db> =
                arguments.iter().flat_map(|member| member.error_members(db)).copied().collect();
            if members.iter().any(|member| member.head(db) == Head::AnyError) {
                members.retain(|member| member.head(db) == Head::AnyError);
            }
            Some(set(db, head, members))
        }
        (Head::Shape, _) => Some(Term::verbatim(db, head, &sorted(db, arguments.into()))),
        (Head::Negate, &[operand]) => arithmetic::negate(db, operand),
        (Head::Not, &[operand]) => arithmetic::invert(db, operand),
        (Head::Binary(op), &[left, right]) => arithmetic::binary(db, op, left, right),
        (Head::Cast, &[value, ty]) => arithmetic::cast(db, value, ty),

        _ => None,
    };
    computed.unwrap_or_else(|| Term::verbatim(db, head, arguments))
}

/// `decisive` is the value that settles the operator: true for `or`. A fault on a side that is
/// skipped is none.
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
        [only] if !matches!(only.head(db), Head::ErrorName(_) | Head::AnyError) => only,
        ref members => Term::verbatim(db, head, members),
    }
}
