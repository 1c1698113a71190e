//! Which operation a function implements, and what fills each operation of an impl.

use catalyst_hir::{Declaration, Item, ItemKind, member, members};

use super::{compatibility::resembles, conformance_head, written::written_ancestors};
use crate::{
    Constraint, Db, Head, Term, Terms, Ty,
    bases::{with_bases, with_self},
    definition_cycle::on_cycle,
    dialect::rules,
    generics::{generics, inherited_count},
    signature::self_type,
    solver::Solver,
};

/// An operation, and the applied contract that declares it.
pub(super) type Declared<'db> = (Item<'db>, Constraint<'db>);

/// The operation that a function of an impl implements, or that a derived contract gives a default.
pub fn implemented_operation<'db>(db: &'db dyn Db, function: Item<'db>) -> Option<Item<'db>> {
    implemented(db, function).map(|(operation, _)| operation)
}

/// The same, with its contract in terms of the function's parent.
pub(crate) fn implemented<'db>(db: &'db dyn Db, function: Item<'db>) -> Option<Declared<'db>> {
    match implementable(db, function)[..] {
        [only] => Some(only),
        _ => None,
    }
}

/// The operations that a function could be taken to implement. More than one is a mistake.
pub(super) fn implementable<'db>(
    db: &'db dyn Db,
    function: Item<'db>,
) -> smallvec::SmallVec<[Declared<'db>; 1]> {
    let mut found = smallvec::SmallVec::new();
    let Some(parent) = function.parent(db).filter(|_| function.kind(db) == ItemKind::Function)
    else {
        return found;
    };
    let name = || function.name(db).clone();
    let contract = match parent.header(db).declaration {
        Declaration::Conformance { .. } => {
            let applied = conformance_head(db, parent).contract;
            let Some((contract, _)) = applied.as_contract(db) else { return found };
            if let Some(own) =
                member(db, contract, name()).filter(|&own| implemented(db, own).is_none())
            {
                found.push((own, applied));
                return found;
            }
            contract
        }
        Declaration::Contract { bases: Some(_) } if function.body(db).is_some() => parent,
        _ => return found,
    };
    let may_have_name =
        |bases: &Vec<Item<'db>>| bases.iter().any(|&base| member(db, base, name()).is_some());
    if rules(db, function.file(db)).implied_operations
        && written_ancestors(db, contract).as_ref().is_none_or(may_have_name)
    {
        found.extend(base_operations(db, function).iter().map(|it| (it.operation, it.contract)));
    }
    found
}

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
struct BaseOperation<'db> {
    operation: Item<'db>,
    contract: Constraint<'db>,
}

/// The operations of the bases that have a function's name and signature.
#[salsa::tracked(returns(deref), cycle_result = cyclic_operations)]
fn base_operations<'db>(db: &'db dyn Db, function: Item<'db>) -> Vec<BaseOperation<'db>> {
    let Some((parent, implementer)) = function.parent(db).zip(self_type(db, function)) else {
        return Vec::new();
    };
    let is_default = parent.kind(db) == ItemKind::Contract;
    let applied = match generics(db, parent).identity.split_last() {
        Some((_, arguments)) if is_default => Term::new(db, Head::Contract(parent), arguments),
        _ => conformance_head(db, parent).contract,
    };
    let named = |&contract: &Constraint<'db>| {
        let operation = member(db, contract.as_contract(db)?.0, function.name(db).clone())?;
        (operation != function && implemented(db, operation).is_none())
            .then_some(BaseOperation { operation, contract })
    };
    let mut found: Vec<_> =
        with_bases(db, applied, implementer)[1..].iter().filter_map(named).collect();
    let fits =
        |it: &BaseOperation<'db>| resembles(db, function, it.operation, it.contract, is_default);
    // An impl's function that fits none is measured against the first, which says what is wrong
    // with it.
    if is_default || (found.len() > 1 && found.iter().any(fits)) {
        found.retain(fits);
    } else {
        found.truncate(1);
    }
    if is_default {
        found.truncate(1);
    }
    found
}

fn cyclic_operations<'db>(db: &'db dyn Db, _: salsa::Id, _: Item<'db>) -> Vec<BaseOperation<'db>> {
    on_cycle(db, Vec::new())
}

/// The arguments with which an operation becomes this implementation of it, if they have as many
/// parameters.
pub(crate) fn operation_arguments<'db>(
    db: &'db dyn Db,
    function: Item<'db>,
    operation: Item<'db>,
    contract: Constraint<'db>,
) -> Option<Terms<'db>> {
    arguments_for(db, function, operation, contract, self_type(db, function)?)
}

pub(super) fn arguments_for<'db>(
    db: &'db dyn Db,
    function: Item<'db>,
    operation: Item<'db>,
    contract: Constraint<'db>,
    implementer: Ty<'db>,
) -> Option<Terms<'db>> {
    let mut arguments = with_self(contract.arguments(db), implementer);
    arguments.extend_from_slice(&generics(db, function).identity[inherited_count(db, function)..]);
    (arguments.len() == generics(db, operation).parameters.len()).then_some(arguments)
}

/// Whether an impl has a function for an operation that this contract declares. If `applied` is
/// given, in terms of the impl's parameters, the operation must be of that application.
pub(super) fn holds_operations_of<'db>(
    db: &'db dyn Db,
    conformance: Item<'db>,
    contract: Item<'db>,
    applied: Option<Constraint<'db>>,
) -> bool {
    let is_held = |operation: &Item<'db>| {
        let function = member(db, conformance, operation.name(db).clone());
        let filled = function.and_then(|function| implemented(db, function));
        filled.is_some_and(|(filled, of)| {
            filled == *operation && applied.is_none_or(|applied| applied == of)
        })
    };
    members(db, contract).iter().any(is_held)
}

/// What fills an operation, in terms of the impl's parameters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Filler<'db> {
    /// A function of the impl.
    Own(Item<'db>),
    /// A function of the type.
    Inherent(Item<'db>),
    /// A default of this derived contract.
    Derived(Item<'db>, Constraint<'db>),
    Default,
    Missing,
}

impl<'db> Solver<'db> {
    /// What an impl fills an operation with. `contract` declares it, and is in terms of the impl's
    /// parameters.
    pub(super) fn filler(
        &mut self,
        conformance: Item<'db>,
        operation: Item<'db>,
        contract: Constraint<'db>,
    ) -> Filler<'db> {
        let db = self.db;
        let name = operation.name(db);
        let head = conformance_head(db, conformance);
        let fills = |&function: &Item<'db>| {
            contract == head.contract
                || implementable(db, function).contains(&(operation, contract))
        };
        if let Some(function) = member(db, conformance, name.clone()).filter(fills) {
            return Filler::Own(function);
        }
        if rules(db, conformance.file(db)).implied_operations {
            let inherent =
                head.implementer.as_data(db).and_then(|(item, _)| member(db, item, name.clone()));
            let is_visible =
                |it: &Item<'db>| it.header(db).is_public || it.file(db) == conformance.file(db);
            if let Some(function) =
                inherent.filter(|it| it.kind(db) == ItemKind::Function && is_visible(it))
            {
                return Filler::Inherent(function);
            }
            if contract != head.contract
                && let Some(derived) = self.derived_default(conformance, operation, contract)
            {
                return derived;
            }
        }
        if operation.body(db).is_some() { Filler::Default } else { Filler::Missing }
    }

    /// The default of the most derived contract that gives one. Between unrelated ones, the
    /// operation is missing.
    fn derived_default(
        &mut self,
        conformance: Item<'db>,
        operation: Item<'db>,
        contract: Constraint<'db>,
    ) -> Option<Filler<'db>> {
        let db = self.db;
        let head = conformance_head(db, conformance);
        let mut defaults = Vec::new();
        for derived in self.with_bases(head.contract, head.implementer) {
            let Some((item, arguments)) = derived.as_contract(db) else { continue };
            if let Some(function) = member(db, item, operation.name(db).clone())
                && let Some((overridden, base)) = implemented(db, function)
                && overridden == operation
                && self.instantiate(base, &with_self(arguments, head.implementer)) == contract
            {
                defaults.push((function, derived));
            }
        }
        let superseded: Terms<'db> = defaults
            .iter()
            .flat_map(|&(_, derived)| {
                self.with_bases(derived, head.implementer).into_iter().skip(1)
            })
            .collect();
        defaults.retain(|(_, derived)| !superseded.contains(derived));
        match defaults[..] {
            [] => None,
            [(function, derived)] => Some(Filler::Derived(function, derived)),
            _ => Some(Filler::Missing),
        }
    }

    /// Whether two chosen impls fill every operation of a contract with the same function.
    pub(super) fn fill_alike(
        &mut self,
        applied: Constraint<'db>,
        left: Term<'db>,
        right: Term<'db>,
    ) -> bool {
        let db = self.db;
        if left == right {
            return true;
        }
        let Some((contract, _)) = applied.as_contract(db) else { return false };
        let mut operations =
            members(db, contract).iter().filter(|&&operation| implemented(db, operation).is_none());
        operations.all(|&operation| {
            let [left, right] = [left, right].map(|chosen| {
                let (Head::Impl(conformance), arguments) = chosen.view(db) else { return None };
                let pattern = self.pattern_of(conformance, arguments, applied)?;
                Some(match self.filler(conformance, operation, pattern) {
                    Filler::Derived(function, derived) => {
                        Filler::Derived(function, self.instantiate(derived, arguments))
                    }
                    Filler::Own(_) => return None,
                    other => other,
                })
            });
            left.is_some() && left == right
        })
    }
}
