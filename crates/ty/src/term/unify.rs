//! Making terms equal by giving values to their unknowns.

use rustc_hash::FxHashSet;

use super::{Head, Mentions, Term, Terms};
use crate::Db;

/// Calls `assign` with each parameter or inference variable of `pattern`, as `what` says, and the
/// part of `target` opposite it.
///
/// This only guesses. The caller substitutes and compares, which also settles what normalization
/// may have merged.
pub(crate) fn bind<'db>(
    db: &'db dyn Db,
    what: Mentions,
    pattern: Term<'db>,
    target: Term<'db>,
    assign: &mut dyn FnMut(u32, Term<'db>),
) {
    let mut pending = smallvec::SmallVec::<[_; 4]>::from_slice(&[(pattern, target)]);
    let mut seen = FxHashSet::default();
    while let Some((pattern, target)) = pending.pop() {
        if !pattern.mentions(db, what) || (pattern.is_heavy(db) && !seen.insert(pattern)) {
            continue;
        }
        let (head, parts) = pattern.plain(db).view(db);
        let (target_head, target_parts) = target.plain(db).view(db);
        match head {
            Head::Parameter(_, index) | Head::InferenceVar(index) => assign(index, target),
            _ if target.is_error() => pending.extend(parts.iter().map(|&part| (part, target))),
            Head::Intersection => {
                pending.extend(pair_members(db, what, head, parts, target.components(db)))
            }
            Head::ErrorSet => {
                pending.extend(pair_members(db, what, head, parts, target.error_members(db)))
            }
            _ if !head.is_computation() && agree_but_for_constness(head, target_head) => {
                pending.extend(parts.iter().copied().zip(target_parts.iter().copied()).rev());
            }
            _ => {}
        }
    }
}

fn agree_but_for_constness<'db>(left: Head<'db>, right: Head<'db>) -> bool {
    left == right
        || matches!(
            (left, right),
            (Head::Pointer { .. }, Head::Pointer { .. }) | (Head::Slice { .. }, Head::Slice { .. })
        )
}

/// Pairs the members of two sets by their heads. An unknown member takes all that is left over.
fn pair_members<'db>(
    db: &'db dyn Db,
    what: Mentions,
    set: Head<'db>,
    patterns: &[Term<'db>],
    targets: &[Term<'db>],
) -> Vec<(Term<'db>, Term<'db>)> {
    let mut left_over: Terms<'db> =
        targets.iter().copied().filter(|target| !patterns.contains(target)).collect();
    let (unknowns, known): (Terms<'db>, Terms<'db>) =
        (patterns.iter().copied()).filter(|pattern| pattern.mentions(db, what)).partition(
            |pattern| matches!(pattern.head(db), Head::Parameter(..) | Head::InferenceVar(_)),
        );
    let mut pairs = Vec::new();
    for pattern in known {
        let is_alike = |target: &Term<'db>| target.head(db) == pattern.head(db);
        let unused = left_over.iter().position(is_alike).map(|index| left_over.remove(index));
        pairs.extend(
            unused
                .or_else(|| targets.iter().copied().find(is_alike))
                .map(|target| (pattern, target)),
        );
    }
    let is_spent = left_over.is_empty() && set == Head::Intersection;
    let rest = Term::new(db, set, if is_spent { targets } else { &left_over });
    pairs.extend(unknowns.into_iter().map(|unknown| (unknown, rest)));
    pairs
}

/// Solves equations in which the parameters of both sides are unknown.
#[derive(Clone, Default)]
pub struct Unifier<'db> {
    /// No value mentions a parameter that has one.
    pub(crate) solved: Vec<(Term<'db>, Term<'db>)>,
}

impl<'db> Unifier<'db> {
    pub fn apply(&self, db: &'db dyn Db, term: Term<'db>) -> Term<'db> {
        if self.solved.is_empty() {
            return term;
        }
        term.replace(db, Mentions::PARAMETER, &mut |part| self.value_of(part))
    }

    pub(crate) fn value_of(&self, parameter: Term<'db>) -> Option<Term<'db>> {
        self.solved.iter().find(|(solved, _)| *solved == parameter).map(|&(_, value)| value)
    }

    /// Whether the terms can be equal. It solves only what must hold if they are.
    pub fn unify(&mut self, db: &'db dyn Db, left: Term<'db>, right: Term<'db>) -> bool {
        let mut pending = vec![(left, right)];
        let mut seen = FxHashSet::default();
        while let Some((left, right)) = pending.pop() {
            let [left, right] = [left, right].map(|side| self.apply(db, side).plain(db));
            if left == right || !seen.insert((left, right)) {
                continue;
            }
            let (left_head, left_parts) = left.view(db);
            let (right_head, right_parts) = right.view(db);
            let is_possible = match (left_head, right_head) {
                (Head::Parameter(..), _) => self.solve(db, left, right),
                (_, Head::Parameter(..)) => self.solve(db, right, left),
                _ if [left, right]
                    .iter()
                    .all(|it| it.is_ground(db) && !it.mentions(db, Mentions::REDUCIBLE)) =>
                {
                    false
                }
                (Head::Intersection, _) | (_, Head::Intersection) => {
                    may_cover(db, left, right) && may_cover(db, right, left)
                }
                (Head::ErrorSet, Head::ErrorSet) | (Head::EnumUnion, _) | (_, Head::EnumUnion) => {
                    true
                }
                (Head::Pointer { .. }, Head::FunctionPointer)
                | (Head::FunctionPointer, Head::Pointer { .. }) => {
                    let pointee =
                        if left_head == Head::FunctionPointer { right_parts } else { left_parts };
                    matches!(pointee[0].head(db), Head::Parameter(..))
                }
                _ if [left_head, right_head].into_iter().any(is_undecided) => true,
                _ => {
                    pending.extend(left_parts.iter().copied().zip(right_parts.iter().copied()));
                    left_head == right_head && left_parts.len() == right_parts.len()
                }
            };
            if !is_possible {
                return false;
            }
        }
        true
    }

    fn solve(&mut self, db: &'db dyn Db, parameter: Term<'db>, value: Term<'db>) -> bool {
        if value.contains(db, parameter) {
            let head = value.head(db);
            return is_undecided(head) || matches!(head, Head::Intersection | Head::ErrorSet);
        }
        let this_alone = Unifier { solved: vec![(parameter, value)] };
        self.solved.iter_mut().for_each(|(_, earlier)| *earlier = this_alone.apply(db, *earlier));
        self.solved.push((parameter, value));
        true
    }
}

fn is_undecided(head: Head<'_>) -> bool {
    head.is_computation()
        || matches!(
            head,
            Head::Opaque(_)
                | Head::InferredErrors(_)
                | Head::Implementer
                | Head::InferenceVar(_)
                | Head::CurrentSurface
        )
}

/// Whether each component of `covered` could become one of `covering`.
fn may_cover<'db>(db: &'db dyn Db, covering: Term<'db>, covered: Term<'db>) -> bool {
    let may_match = |left, right| Unifier::default().unify(db, left, right);
    covered
        .components(db)
        .iter()
        .all(|&left| covering.components(db).iter().any(|&right| may_match(left, right)))
}
