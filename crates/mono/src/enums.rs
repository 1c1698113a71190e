//! The tags of enum unions, whose cases are those of each member in turn.

use catalyst_ty::{Db, Head, Term, Ty, layout::case_count};

/// The tag in `union` of the first case of `member`. A lone enum is its own only member.
fn first_tag<'db>(db: &'db dyn Db, union: Ty<'db>, member: Ty<'db>) -> Option<u32> {
    let members = union.union_members(db);
    let earlier = &members[..members.iter().position(|&it| it == member)?];
    Some(earlier.iter().map(|&it| case_count(db, it) as u32).sum())
}

/// The tag of a constant of an enum or an enum union.
pub fn case_tag<'db>(db: &'db dyn Db, value: Term<'db>) -> Option<u32> {
    match value.view(db) {
        (Head::Variant(index), _) => Some(index),
        (Head::UnionCase, &[case, union]) => {
            Some(first_tag(db, union, *case.arguments(db).first()?)? + case_tag(db, case)?)
        }
        _ => None,
    }
}

/// For each tag of an enum or a union, the tag of the same case in a union that holds it.
pub(crate) fn widened_tags<'db>(db: &'db dyn Db, from: Ty<'db>, to: Ty<'db>) -> Option<Vec<u32>> {
    let mut tags = Vec::new();
    for &member in from.union_members(db) {
        tags.extend((first_tag(db, to, member)?..).take(case_count(db, member)));
    }
    Some(tags)
}
