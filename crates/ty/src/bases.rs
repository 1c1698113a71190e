//! The bases of contracts.

use std::borrow::Cow;

use catalyst_hir::{Declaration, Item, ensure_stack};
use rustc_hash::FxHashSet;

use crate::{
    Constraint, Db, Head, Mentions, Term, Terms, Ty,
    conformance::Scope,
    definition_cycle::{is_plainly_cyclic, on_cycle},
    generics::generics,
    infer::Checker,
    problem::{Checked, Findings},
    solver::{Solver, StackGoal},
    term::{Compound, Fault},
};

/// How many applied bases a contract may have, direct and indirect.
pub const MAX_BASES: usize = 4096;

/// A contract's base list in the order written, in terms of its parameters and `Self`.
#[salsa::tracked(cycle_result = cyclic_declared_bases)]
pub fn declared_bases<'db>(
    db: &'db dyn Db,
    contract: Item<'db>,
) -> Checked<'db, Box<[Constraint<'db>]>> {
    let mut checker = Checker::for_header(db, contract);
    let value = match contract.header(db).declaration {
        Declaration::Contract { bases: Some(list) } => checker.base_list(list).into(),
        _ => Box::default(),
    };
    Checked { value, findings: checker.into_findings() }
}

fn cyclic_declared_bases<'db>(
    db: &'db dyn Db,
    _: salsa::Id,
    _: Item<'db>,
) -> Checked<'db, Box<[Constraint<'db>]>> {
    on_cycle(db, Checked { value: [Term::ERROR].into(), findings: Findings::cyclic() })
}

/// The arguments of an applied contract, followed by a type for `Self`.
pub fn with_self<'db>(arguments: &[Term<'db>], implementer: Ty<'db>) -> Terms<'db> {
    arguments.iter().copied().chain([implementer]).collect()
}

/// The bases that an applied contract names itself, not yet evaluated.
pub fn direct_bases<'db>(
    db: &'db dyn Db,
    applied: Constraint<'db>,
    implementer: Ty<'db>,
) -> Terms<'db> {
    let Some((contract, arguments)) = applied.as_contract(db) else { return Terms::new() };
    let arguments = with_self(arguments, implementer);
    declared_bases(db, contract).value.iter().map(|base| base.substitute(db, &arguments)).collect()
}

/// Whether a contract's bases are in order, whatever its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ancestry {
    /// It has at most this many.
    Finite(usize),
    /// It is among them.
    Cyclic,
    TooMany,
    /// Those of one of them are not in order.
    Poisoned,
}

/// Adds up the bounds of the direct bases, and lists the bases only if that is not enough. So a
/// long line of contracts takes linear time.
pub(crate) fn ancestry<'db>(db: &'db dyn Db, contract: Item<'db>) -> Ancestry {
    ensure_stack(|| find_ancestry(db, contract))
}

#[salsa::tracked(returns(copy), cycle_result = cyclic_ancestry)]
fn find_ancestry<'db>(db: &'db dyn Db, contract: Item<'db>) -> Ancestry {
    let declared = &declared_bases(db, contract).value;
    if !declared.is_empty() && is_plainly_cyclic(db, contract) {
        return Ancestry::Cyclic;
    }
    let inherited: Vec<_> = declared
        .iter()
        .filter_map(|base| base.as_contract(db))
        .map(|(base, _)| ancestry(db, base))
        .collect();
    let count =
        |ancestry| if let Ancestry::Finite(count) = ancestry { Some(count + 1) } else { None };
    let Some(bound) = inherited.into_iter().map(count).sum::<Option<usize>>() else {
        return Ancestry::Poisoned;
    };
    if bound <= MAX_BASES && declared.iter().all(|base| base.is_ground(db)) {
        return Ancestry::Finite(bound);
    }
    let arguments =
        generics(db, contract).identity.split_last().map_or(&[][..], |(_, arguments)| arguments);
    let bases = list_bases(db, Term::new(db, Head::Contract(contract), arguments));
    if bases.fault.is_some() { Ancestry::TooMany } else { Ancestry::Finite(bases.list.len()) }
}

fn cyclic_ancestry<'db>(db: &'db dyn Db, _: salsa::Id, _: Item<'db>) -> Ancestry {
    on_cycle(db, Ancestry::Cyclic)
}

#[derive(Clone, Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct Bases<'db> {
    /// Each once, in the order of a vtable: as declared, a base's own bases before it.
    pub list: Vec<Constraint<'db>>,
    /// The list lacks something, because of a mistake.
    pub is_poisoned: bool,
    /// The mistake, if it is one that only these arguments bring about.
    pub fault: Option<Fault>,
}

/// All direct and indirect bases of an applied contract. `Self` in them is [`Term::IMPLEMENTER`].
pub fn bases<'db>(db: &'db dyn Db, applied: Constraint<'db>) -> &'db Bases<'db> {
    let written = written_bases(db, applied);
    applied
        .compound()
        .filter(|_| written.needs_evaluation(db))
        .map_or(written, |applied| evaluated_bases(db, applied))
}

fn written_bases<'db>(db: &'db dyn Db, applied: Constraint<'db>) -> &'db Bases<'db> {
    static NONE: Bases<'static> = Bases { list: Vec::new(), is_poisoned: false, fault: None };
    applied
        .compound()
        .filter(|_| applied.as_contract(db).is_some())
        .map_or(&NONE, |applied| collect_bases(db, applied))
}

#[salsa::tracked(cycle_result = cyclic_bases)]
fn evaluated_bases<'db>(db: &'db dyn Db, applied: Compound<'db>) -> Bases<'db> {
    Solver::new(db).bases(applied.term()).into_owned()
}

impl<'db> Bases<'db> {
    fn needs_evaluation(&self, db: &'db dyn Db) -> bool {
        self.list.iter().any(|base| base.mentions(db, Mentions::EVALUABLE))
    }
}

impl<'db> Solver<'db> {
    pub(crate) fn bases(&mut self, applied: Constraint<'db>) -> Cow<'db, Bases<'db>> {
        let written = written_bases(self.db, applied);
        if !written.needs_evaluation(self.db) {
            return Cow::Borrowed(written);
        }
        let evaluate = |solver: &mut Self| {
            let mut bases = Bases { list: Vec::new(), ..*written };
            let mut seen = FxHashSet::default();
            for &base in &written.list {
                let base = solver.evaluate(Scope::Home, base);
                bases.is_poisoned |= base.is_error();
                bases.fault = bases.fault.or(base.as_fault());
                bases.list.extend(Some(base).filter(|&base| !base.is_error() && seen.insert(base)));
            }
            bases
        };
        // A base may mention an intersection with this very contract. Its bases' heads settle that.
        match self.pursue(StackGoal::Bases(applied), evaluate) {
            Ok(bases) => Cow::Owned(bases),
            Err(Fault::Cyclic) => Cow::Borrowed(written),
            Err(fault) => {
                Cow::Owned(Bases { list: Vec::new(), is_poisoned: true, fault: Some(fault) })
            }
        }
    }

    /// The components of a constraint and all their bases, with [`Term::ERROR`] if any are
    /// poisoned.
    pub(crate) fn with_bases(
        &mut self,
        constraint: Constraint<'db>,
        implementer: Ty<'db>,
    ) -> Terms<'db> {
        let db = self.db;
        let mut all = Terms::new();
        for &component in constraint.components(db) {
            let bases = if self.may_use_queries() {
                Cow::Borrowed(bases(db, component))
            } else {
                self.bases(component)
            };
            all.push(component);
            for &base in &bases.list {
                let applied = base.substitute_implementer(db, implementer);
                all.push(if applied == base { base } else { self.evaluate(Scope::Home, applied) });
            }
            all.extend(bases.is_poisoned.then_some(Term::ERROR));
        }
        all
    }
}

#[salsa::tracked(cycle_result = cyclic_bases)]
fn collect_bases<'db>(db: &'db dyn Db, applied: Compound<'db>) -> Bases<'db> {
    match applied.term().as_contract(db).map(|(contract, _)| ancestry(db, contract)) {
        Some(Ancestry::Finite(_)) => list_bases(db, applied.term()),
        _ => Bases { is_poisoned: true, ..Bases::default() },
    }
}

fn cyclic_bases<'db>(db: &'db dyn Db, _: salsa::Id, _: Compound<'db>) -> Bases<'db> {
    on_cycle(db, Bases { list: Vec::new(), is_poisoned: true, fault: Some(Fault::Cyclic) })
}

fn list_bases<'db>(db: &'db dyn Db, applied: Constraint<'db>) -> Bases<'db> {
    let visit = |applied| (applied, direct_bases(db, applied, Term::IMPLEMENTER).into_iter());
    let mut bases = Bases::default();
    let mut path = vec![visit(applied)];
    let mut seen = FxHashSet::default();
    while let Some((current, remaining)) = path.last_mut() {
        match remaining.next() {
            None => {
                bases.list.push(*current);
                path.pop();
            }
            Some(base) if base.is_error() => {
                (bases.is_poisoned, bases.fault) = (true, bases.fault.or(base.as_fault()))
            }
            Some(base) => path.extend(seen.insert(base).then(|| visit(base))),
        }
        if seen.len() > MAX_BASES {
            return Bases { list: Vec::new(), is_poisoned: true, fault: Some(Fault::Endless) };
        }
    }
    bases.list.pop();
    bases
}

/// The components of a constraint and all their bases. A poisoned constraint gives [`Term::ERROR`]
/// among them.
pub fn with_bases<'db>(
    db: &'db dyn Db,
    constraint: Constraint<'db>,
    implementer: Ty<'db>,
) -> Terms<'db> {
    Solver::caching(db).with_bases(constraint, implementer)
}
