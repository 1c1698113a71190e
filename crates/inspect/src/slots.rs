//! What fills the vtables of one implementer.

use catalyst_diagnostics::Location;
use catalyst_ir::SlotFiller;
use catalyst_mono::inspect::{operation_name, slot_filler, slots};
use catalyst_ty::{
    Head, Term, Ty,
    conformance::{conformance_head, filling, impl_for},
    surface::{Operation, surface},
};
use rustc_hash::FxHashSet;

use super::{FunctionSource, Inspector};

/// A slot in the vtable of one implementer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FilledSlot {
    /// The [`Operation::name`](super::Operation::name).
    pub operation: String,
    /// What kind of function it holds. With parameters, an adapter is spared for arguments that
    /// make the signatures equal.
    pub filler: SlotFiller,
    /// Where the function that runs is declared. This and the next two are `None` if a constraint
    /// of a generic impl gives the operation, so that only an instance knows.
    pub source: Option<FunctionSource>,
    /// The name of that function.
    pub function: Option<Location>,
    /// The impl that serves the operation's contract.
    pub conformance: Option<Location>,
}

impl<'db> Inspector<'db> {
    /// `impls` has an impl with its arguments for each of the `erased` components.
    pub(super) fn filled_slots(
        &self,
        ty: Ty<'db>,
        impls: &[Term<'db>],
        erased: &[Term<'db>],
    ) -> Option<Vec<FilledSlot>> {
        let db = self.db;
        let mut filled = Vec::new();
        let mut seen = FxHashSet::default();
        for (&contract, &chosen) in erased.iter().zip(impls) {
            for &slot in slots(db, contract).iter().filter(|&&slot| seen.insert(slot)) {
                let declaring = slot.with_implementer(db, ty).contract;
                let filling = filling(db, chosen, slot.function, declaring)
                    .filter(|_| self.has_scoped_impls());
                let function = filling.and_then(|filling| filling.function);
                filled.push(FilledSlot {
                    operation: operation_name(db, &self.printer, slot),
                    filler: self.filler(ty, chosen, slot)?,
                    source: function.and_then(|function| self.function_source(function)),
                    function: function.map(|function| self.locate_name(function)),
                    conformance: filling.map(|filling| self.locate_name(filling.conformance)),
                });
            }
        }
        Some(filled)
    }

    fn filler(&self, ty: Ty<'db>, chosen: Term<'db>, slot: Operation<'db>) -> Option<SlotFiller> {
        let db = self.db;
        if self.has_scoped_impls() {
            let declaring = slot.with_implementer(db, ty).contract;
            let witness = impl_for(db, chosen, declaring)
                .map(|it| Term::new(db, Head::Witness, &[ty, declaring, it]));
            let filler = slot_filler(db, slot, ty.carrying(db, witness.as_slice()));
            return Some(filler.unwrap_or(SlotFiller::Implementation));
        }
        slot_filler(db, slot, ty).or_else(|| {
            // Where a condition is still open, only the conformance's own head is known to conform.
            let (Head::Impl(conformance), arguments) = chosen.view(db) else { return None };
            let head = conformance_head(db, conformance);
            let mut namesakes = surface(db, head.contract)?.named(db, slot.function.name(db));
            let general =
                namesakes.find(|it| it.contract.instantiate(db, arguments) == slot.contract)?;
            slot_filler(db, general, head.implementer)
        })
    }
}
