//! The normal form of intersections.

use rustc_hash::FxHashSet;

use crate::{Constraint, Db, Term, bases::bases, definition_cycle::on_cycle, term::Compound};

/// Flattens a list of operands and drops each component that is a base of another. The caller sorts and drops duplicates.
#[salsa::tracked(returns(deref), cycle_result = cyclic_normal_form)]
pub(crate) fn normal_form<'db>(db: &'db dyn Db, operands: Compound<'db>) -> Vec<Constraint<'db>> {
    let mut components: Vec<Term<'db>> = flattened(db, operands);
    let implied: FxHashSet<_> = components.iter().flat_map(|&component| &bases(db, component).list).collect();
    components.retain(|component| !implied.contains(component));
    components
}

/// The bases are poisoned, so none is known to be implied.
fn cyclic_normal_form<'db>(db: &'db dyn Db, _: salsa::Id, operands: Compound<'db>) -> Vec<Constraint<'db>> {
    on_cycle(db, flattened(db, operands))
}

fn flattened<'db>(db: &'db dyn Db, operands: Compound<'db>) -> Vec<Constraint<'db>> {
    operands.term().arguments(db).iter().flat_map(|operand| operand.components(db)).copied().collect()
}
