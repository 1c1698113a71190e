//! The normal form of intersections.

use rustc_hash::FxHashSet;

use crate::{Constraint, Db, Terms, bases::bases};

/// Flattens the operands and drops each component that is a base of another. The caller sorts and drops duplicates.
pub(crate) fn normal_form<'db>(db: &'db dyn Db, operands: &[Constraint<'db>]) -> Terms<'db> {
    let mut components: Terms<'db> = operands.iter().flat_map(|operand| operand.components(db)).copied().collect();
    let inherited = components.iter().map(|&component| bases(db, component));
    // Contracts on a cycle are bases of each other, and would all be dropped.
    let implied: FxHashSet<_> = inherited.filter(|bases| !bases.is_cyclic).flat_map(|bases| &bases.list).collect();
    components.retain(|component| !implied.contains(component));
    components
}
