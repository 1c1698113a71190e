//! The operations of an applied contract, and when each is active.
//!
//! Method lookup, dyn safety, conformance checking and vtable layout all read
//! [`declared_operations`], most of them through [`surface`], which adds those of the bases.

use catalyst_hir::{Item, members};

use crate::{
    Constraint, Db, Term, Terms, Ty,
    bases::{bases, with_self},
    conformance::implemented,
    definition_cycle::on_cycle,
    guard::guard,
    name_index::NameIndex,
    term::{Compound, Fault},
};

/// How an operation is reached: through a known type, or through a vtable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub enum Surface {
    Static,
    Dynamic,
}

impl Surface {
    pub fn name(self) -> &'static str {
        match self {
            Surface::Static => "static",
            Surface::Dynamic => "dynamic",
        }
    }
}

/// An operation of an applied contract.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct Operation<'db> {
    pub function: Item<'db>,
    /// The applied contract that declares it.
    pub contract: Constraint<'db>,
    /// Its guard under the contract's arguments, not yet evaluated. `surface` and the operation's
    /// own parameters are still open.
    pub guard: Term<'db>,
}

impl<'db> Operation<'db> {
    pub fn new(db: &'db dyn Db, function: Item<'db>, contract: Constraint<'db>) -> Operation<'db> {
        Operation {
            function,
            contract,
            guard: guard(db, function).substitute(db, contract.arguments(db)),
        }
    }

    pub fn with_implementer(self, db: &'db dyn Db, implementer: Ty<'db>) -> Operation<'db> {
        let contract = self.contract.with_implementer(db, implementer);
        Operation { contract, guard: self.guard.substitute_implementer(db, implementer), ..self }
    }

    /// The arguments that it inherits from its contract, `Self` included.
    pub fn arguments(self, db: &'db dyn Db, implementer: Ty<'db>) -> Terms<'db> {
        if self.contract.is_error() {
            return Terms::from_slice(&[self.contract]);
        }
        with_self(self.contract.arguments(db), implementer)
    }

    /// The condition under which it is active, as far as the files of its types and contracts
    /// decide.
    pub fn activity(self, db: &'db dyn Db, surface: Surface) -> Term<'db> {
        self.guard.on_surface(db, surface).evaluate(db)
    }
}

impl<'db> Term<'db> {
    /// The condition under which a guard holds on at least one surface.
    pub fn on_either_surface(self, db: &'db dyn Db) -> Term<'db> {
        if !self.mentions(db, crate::Mentions::SURFACE) {
            return self;
        }
        self.on_surface(db, Surface::Static).or(db, self.on_surface(db, Surface::Dynamic))
    }
}

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct Operations<'db> {
    /// The bases' first, then the contract's own: the order of a vtable's slots.
    pub list: Box<[Operation<'db>]>,
    by_name: NameIndex,
    /// The list lacks something, because of a mistake.
    pub is_poisoned: bool,
    /// The mistake, if nothing has reported it: a guard or a base fails under these arguments, or
    /// asks about them.
    pub fault: Option<Fault>,
}

impl<'db> Operations<'db> {
    pub fn named(&self, db: &'db dyn Db, name: &str) -> impl Iterator<Item = Operation<'db>> {
        self.by_name
            .find(name, move |index| self.list[index].function.name(db))
            .map(|index| self.list[index])
    }

    /// Those that are active on a surface whatever the parameters are.
    pub fn active(
        &self,
        db: &'db dyn Db,
        surface: Surface,
    ) -> impl Iterator<Item = Operation<'db>> {
        self.list
            .iter()
            .copied()
            .filter(move |operation| operation.activity(db, surface) == Term::TRUE)
    }
}

/// The operations that an applied contract declares itself. Its defaults for those of its bases are
/// none.
pub fn declared_operations<'db>(
    db: &'db dyn Db,
    contract: Constraint<'db>,
) -> impl Iterator<Item = Operation<'db>> {
    let functions = contract.as_contract(db).map_or(&[][..], |(item, _)| members(db, item));
    let is_own = move |function: &&Item<'db>| implemented(db, **function).is_none();
    functions.iter().filter(is_own).map(move |&function| Operation::new(db, function, contract))
}

/// The operations of an applied contract and its bases. Any other component of a constraint has
/// none.
pub fn surface<'db>(db: &'db dyn Db, component: Constraint<'db>) -> Option<&'db Operations<'db>> {
    component
        .as_contract(db)
        .and(component.compound())
        .map(|applied| collect_operations(db, applied))
}

#[salsa::tracked(cycle_result = cyclic_operations)]
fn collect_operations<'db>(db: &'db dyn Db, applied: Compound<'db>) -> Operations<'db> {
    let bases = bases(db, applied.term());
    let contracts = bases.list.iter().copied().chain([applied.term()]);
    let list: Vec<_> = contracts.flat_map(|contract| declared_operations(db, contract)).collect();
    let fault = bases
        .fault
        .or_else(|| list.iter().find_map(|operation| operation.guard.evaluate(db).as_fault()));
    let by_name = NameIndex::new(list.len(), |index| list[index].function.name(db));
    Operations { list: list.into(), by_name, is_poisoned: bases.is_poisoned, fault }
}

fn cyclic_operations<'db>(db: &'db dyn Db, _: salsa::Id, _: Compound<'db>) -> Operations<'db> {
    on_cycle(
        db,
        Operations { is_poisoned: true, fault: Some(Fault::Cyclic), ..Operations::default() },
    )
}
