//! The order of terms: by name, then arguments, then file. No id takes part, so it is the same in
//! every run.

use std::cmp::Ordering;

use catalyst_hir::ensure_stack;

use super::{Head, Term, fingerprint::hash_head};
use crate::Db;

pub(crate) fn compare<'db>(db: &'db dyn Db, left: Term<'db>, right: Term<'db>) -> Ordering {
    if left == right {
        return Ordering::Equal;
    }
    let (left_head, left_arguments) = left.view(db);
    let (right_head, right_arguments) = right.view(db);
    let by_arguments = || {
        let mut pairs = left_arguments.iter().zip(right_arguments);
        let difference = pairs.find(|(left, right)| left != right);
        difference.map_or(left_arguments.len().cmp(&right_arguments.len()), |(&left, &right)| {
            ensure_stack(|| compare(db, left, right))
        })
    };
    let by_value = || match (left_head, right_head) {
        (Head::Integer(left), Head::Integer(right)) => left.compare(right),
        (Head::Variant(left), Head::Variant(right)) => left.cmp(&right),
        (Head::Data(left) | Head::Contract(left), Head::Data(right) | Head::Contract(right)) => {
            left.file(db).path(db).cmp(right.file(db).path(db))
        }
        _ => Ordering::Equal,
    };
    (name(db, left_head).cmp(name(db, right_head)))
        .then_with(by_arguments)
        .then_with(by_value)
        .then_with(|| hash_head(db, left_head).cmp(&hash_head(db, right_head)))
}

/// How the head's spelling starts.
fn name<'db>(db: &'db dyn Db, head: Head<'db>) -> &'db str {
    match head {
        Head::Data(item)
        | Head::Contract(item)
        | Head::Opaque(item)
        | Head::InferredErrors(item) => item.name(db),
        Head::ErrorName(text)
        | Head::ShapeField(text)
        | Head::ReadonlyField(text)
        | Head::ShapeFunction(text) => text.as_str(db),
        Head::Int(int) => int.name(),
        Head::Float(float) => float.name(),
        Head::Ledger(ledger) => ledger.name(),
        Head::Void => "void",
        Head::Bool => "bool",
        Head::OpaquePointee => "opaque",
        Head::Pointer { is_mutable: true } => "*",
        Head::Pointer { is_mutable: false } => "*const",
        Head::FunctionPointer => "*const fn",
        Head::Slice { is_mutable: true } => "[]",
        Head::Slice { is_mutable: false } => "[]const",
        Head::Array => "[",
        Head::Optional => "?",
        Head::ErrorUnion => "!",
        Head::ErrorSet => "error",
        Head::Dyn => "dyn",
        Head::Shape => "satisfies",
        Head::Numeric => "Numeric",
        Head::Intersection => "(",
        Head::Boolean(false) => "false",
        Head::Boolean(true) => "true",
        Head::Integer(_) => "0",
        Head::Variant(_) => ".",
        _ => "",
    }
}
