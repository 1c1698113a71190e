//! The bases of contracts.

use catalyst_hir::{Declaration, Item};
use rustc_hash::FxHashSet;

use crate::{
    Constraint, Db, Term, Terms, Ty,
    infer::Checker,
    problem::{Checked, Findings},
    term::Compound,
};

/// How many applied bases a contract may have, direct and indirect.
pub const MAX_BASES: usize = 4096;

/// A contract's base list in the order written, in terms of its parameters and `Self`.
#[salsa::tracked(cycle_result = cyclic_declared_bases)]
pub fn declared_bases<'db>(db: &'db dyn Db, contract: Item<'db>) -> Checked<'db, Box<[Constraint<'db>]>> {
    let mut checker = Checker::for_header(db, contract);
    let value = match contract.header(db).declaration {
        Declaration::Contract { bases: Some(list) } => checker.base_list(list).into(),
        _ => Box::default(),
    };
    Checked { value, findings: checker.into_findings() }
}

fn cyclic_declared_bases<'db>(_: &'db dyn Db, _: salsa::Id, _: Item<'db>) -> Checked<'db, Box<[Constraint<'db>]>> {
    Checked { value: [Term::ERROR].into(), findings: Findings::cyclic() }
}

/// The arguments of an applied contract, followed by a type for `Self`.
pub fn with_self<'db>(arguments: &[Term<'db>], implementer: Ty<'db>) -> Terms<'db> {
    arguments.iter().copied().chain([implementer]).collect()
}

/// The bases that an applied contract names itself.
pub fn direct_bases<'db>(db: &'db dyn Db, applied: Constraint<'db>, implementer: Ty<'db>) -> Terms<'db> {
    let Some((contract, arguments)) = applied.as_contract(db) else { return Terms::new() };
    let arguments = with_self(arguments, implementer);
    declared_bases(db, contract).value.iter().map(|base| base.substitute(db, &arguments)).collect()
}

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct Bases<'db> {
    /// Each once, in the order of a vtable: as declared, a base's own bases before it.
    pub list: Vec<Constraint<'db>>,
    /// The list lacks something, because of a mistake.
    pub is_poisoned: bool,
    /// The contract is among its own bases.
    pub is_cyclic: bool,
    pub is_over_limit: bool,
}

/// All direct and indirect bases of an applied contract. `Self` in them is [`Term::IMPLEMENTER`].
pub fn bases<'db>(db: &'db dyn Db, applied: Constraint<'db>) -> &'db Bases<'db> {
    static NONE: Bases<'static> =
        Bases { list: Vec::new(), is_poisoned: false, is_cyclic: false, is_over_limit: false };
    applied.compound().filter(|_| applied.as_contract(db).is_some()).map_or(&NONE, |applied| collect_bases(db, applied))
}

#[salsa::tracked(cycle_result = cyclic_bases)]
fn collect_bases<'db>(db: &'db dyn Db, applied: Compound<'db>) -> Bases<'db> {
    let mut bases = Bases::default();
    let Some((root, _)) = applied.term().as_contract(db) else { return bases };
    let visit = |applied, contract| (applied, contract, direct_bases(db, applied, Term::IMPLEMENTER).into_iter());
    let (mut path, mut on_path, mut seen) =
        (vec![visit(applied.term(), root)], FxHashSet::default(), FxHashSet::default());
    while let Some((current, contract, remaining)) = path.last_mut() {
        let Some(base) = remaining.next() else {
            on_path.remove(contract);
            bases.list.push(*current);
            path.pop();
            continue;
        };
        match base.as_contract(db) {
            Some((contract, _)) if contract == root => (bases.is_cyclic, bases.is_poisoned) = (true, true),
            Some((contract, _)) if !on_path.contains(&contract) => {
                if seen.insert(base) {
                    on_path.insert(contract);
                    path.push(visit(base, contract));
                }
            }
            _ => {
                bases.is_poisoned = true;
                bases.is_over_limit |= base.as_fault().is_some();
            }
        }
        if seen.len() > MAX_BASES {
            return Bases { list: Vec::new(), is_poisoned: true, is_over_limit: true, ..bases };
        }
    }
    bases.list.pop();
    bases
}

fn cyclic_bases<'db>(_: &'db dyn Db, _: salsa::Id, _: Compound<'db>) -> Bases<'db> {
    Bases { is_poisoned: true, is_cyclic: true, ..Bases::default() }
}

/// The components of a constraint and all their bases. A poisoned constraint gives [`Term::ERROR`] among them.
pub fn with_bases<'db>(db: &'db dyn Db, constraint: Constraint<'db>, implementer: Ty<'db>) -> Terms<'db> {
    let mut all = Terms::new();
    for &component in constraint.components(db) {
        let bases = bases(db, component);
        all.push(component);
        all.extend(bases.list.iter().map(|base| base.with_implementer(db, implementer)));
        all.extend(bases.is_poisoned.then_some(Term::ERROR));
    }
    all
}
