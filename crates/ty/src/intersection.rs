//! The normal form of intersections.

use rustc_hash::FxHashSet;

use crate::{Constraint, Db, Terms, bases::bases};

/// Flattens the operands and drops each component that is a base of another. The caller sorts and drops duplicates.
pub(crate) fn normal_form<'db>(db: &'db dyn Db, operands: &[Constraint<'db>]) -> Terms<'db> {
    let mut components: Terms<'db> = operands.iter().flat_map(|operand| operand.components(db)).copied().collect();
    let implied: FxHashSet<_> = components.iter().flat_map(|&component| &bases(db, component).list).collect();
    components.retain(|component| !implied.contains(component));
    components
}
