//! The worklist: everything that some roots need, and the errors that only show on the way.

use catalyst_hir::{Item, Site};
use catalyst_ty::{
    Db, Head, Term,
    opaque::MAX_SELF_NESTING,
    problem::{NotComptime, Problem, ProblemKind},
    term::Fault,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    demand::{Need, needs},
    entity::{Entity, EntityKind},
};

pub const MAX_INSTANCES: usize = 2_000_000;

/// How much of a chain of instances an error shows.
const CHAIN_START: usize = 5;

#[derive(Default)]
pub struct Collection<'db> {
    /// Each entity before those that it was first to need.
    pub entities: Vec<Entity<'db>>,
    /// For each entity, the index of the one that first needed it, and where.
    pub causes: Vec<Option<(usize, Option<Site<'db>>)>>,
    pub problems: Vec<Problem<'db>>,
}

/// Hands `prepare` waves of entities whose needs [`collect`] will ask for, so that it can find them in parallel.
///
/// It follows each declaration through a few waves only, and so stays out of instances that grow without end.
pub fn prepare_collection<'db>(db: &'db dyn Db, roots: &[Entity<'db>], mut prepare: impl FnMut(&[Entity<'db>])) {
    const WAVES_PER_DECLARATION: u32 = 4;
    let (mut wave, mut seen) = (roots.to_vec(), FxHashSet::from_iter(roots.iter().copied()));
    let mut waves_of: FxHashMap<Item<'db>, (u32, u32)> = FxHashMap::default();
    for number in 1.. {
        if wave.is_empty() || seen.len() > MAX_INSTANCES / 8 {
            break;
        }
        prepare(&wave);
        let is_followed = |entity: &Entity<'db>| {
            entity.function(db).filter(|(_, arguments)| !arguments.is_empty()).is_none_or(|(function, _)| {
                let (latest, count) = waves_of.entry(function).or_default();
                *count += u32::from(std::mem::replace(latest, number) != number);
                *count <= WAVES_PER_DECLARATION
            })
        };
        let needed = wave.iter().flat_map(|&entity| &needs(db, entity).entities).map(|need| need.entity);
        wave = needed.filter(|&entity| seen.insert(entity)).filter(is_followed).collect();
    }
}

/// Goes depth first, which runs into endless instantiation long before the instances fill memory.
pub fn collect<'db>(db: &'db dyn Db, roots: &[Entity<'db>]) -> Collection<'db> {
    collect_with(Collector::new(db), roots)
}

/// The same for code that runs at compile time. An error that only echoes another makes `None`.
pub(crate) fn collect_for_evaluation<'db>(db: &'db dyn Db, root: Entity<'db>) -> Option<Collection<'db>> {
    let collection = collect_with(Collector { is_evaluation: true, ..Collector::new(db) }, &[root]);
    let has_echo = |&entity: &Entity<'db>| needs(db, entity).faults.iter().any(|it| it.error == Term::ERROR);
    (!collection.entities.iter().any(has_echo)).then_some(collection)
}

fn collect_with<'db>(mut collector: Collector<'db>, roots: &[Entity<'db>]) -> Collection<'db> {
    for &root in roots {
        let mut next = Some(Need { entity: root, source: None });
        while !collector.has_stopped {
            next.take().into_iter().for_each(|need| collector.enter(need));
            let Some(step) = collector.path.last_mut() else { break };
            next = step.remaining.next().copied();
            if next.is_none() {
                collector.leave();
            }
        }
    }
    let mut collection = collector.collection;
    // An error without a cause of its own is what a cycle of definitions leaves in an instance.
    if collection.problems.is_empty() {
        collection.problems.extend(collector.first_echo);
    }
    collection
}

struct Step<'db> {
    index: usize,
    remaining: std::slice::Iter<'db, Need<'db>>,
}

struct Collector<'db> {
    db: &'db dyn Db,
    collection: Collection<'db>,
    seen: FxHashSet<Entity<'db>>,
    path: Vec<Step<'db>>,
    /// How many instances of each generic function are on the path.
    nesting: FxHashMap<Item<'db>, u32>,
    instance_count: usize,
    reported: FxHashSet<Site<'db>>,
    first_echo: Option<Problem<'db>>,
    has_stopped: bool,
    is_evaluation: bool,
}

impl<'db> Collector<'db> {
    fn new(db: &'db dyn Db) -> Collector<'db> {
        let (collection, seen, path, nesting, reported) = Default::default();
        Collector {
            db,
            collection,
            seen,
            path,
            nesting,
            instance_count: 0,
            reported,
            first_echo: None,
            has_stopped: false,
            is_evaluation: false,
        }
    }

    fn generic_function(&self, entity: Entity<'db>) -> Option<Item<'db>> {
        let is_instance = matches!(entity.kind(self.db), EntityKind::Instance(_));
        entity
            .function(self.db)
            .filter(|(_, arguments)| is_instance && !arguments.is_empty())
            .map(|(function, _)| function)
    }

    fn enter(&mut self, Need { entity, source }: Need<'db>) {
        let db = self.db;
        if !self.seen.insert(entity) {
            return;
        }
        let cause = self.path.last().map(|step| (step.index, self.collection.entities[step.index].site(db, source)));
        let (needs, index) = (needs(db, entity), self.collection.entities.len());
        self.collection.entities.push(entity);
        self.collection.causes.push(cause);
        self.path.push(Step { index, remaining: needs.entities.iter() });

        self.instance_count += usize::from(entity.function(db).is_some());
        let nesting = self.generic_function(entity).map_or(0, |function| {
            let nesting = self.nesting.entry(function).or_default();
            *nesting += 1;
            *nesting - 1
        });
        if nesting > MAX_SELF_NESTING || self.instance_count > MAX_INSTANCES {
            let kind = ProblemKind::TooManyInstances { is_nested: nesting > MAX_SELF_NESTING, chain: self.chain() };
            self.has_stopped = true;
            return self.report(self.nearest_site(), kind);
        }
        // A `comptime fn` that fills an operation is called like any other.
        if !self.is_evaluation && matches!(entity.subject(db).head(db), Head::Request(_)) {
            self.report(self.nearest_site(), ProblemKind::NotComptime(NotComptime::Factory));
        }
        if needs.lacks_body {
            let site = entity.declaration(db).map(|function| function.name_site(db));
            self.report(
                site,
                ProblemKind::ReachableMissingBody { caller: self.nearest_site().filter(|&it| Some(it) != site) },
            );
        }
        for faulted in &needs.faults {
            let site = entity.site(db, faulted.source).or_else(|| self.nearest_site());
            let kind =
                ProblemKind::Fault { fault: faulted.error.as_fault().unwrap_or(Fault::Cyclic), chain: self.chain() };
            match faulted.error.as_fault() {
                None => self.first_echo = self.first_echo.take().or(site.map(|site| Problem { site, kind })),
                Some(_) if self.has_stopped => {}
                Some(fault) => {
                    self.has_stopped =
                        matches!(fault, Fault::TooDeep | Fault::TooLarge | Fault::TooManyParts | Fault::Endless);
                    self.report(site, kind);
                }
            }
        }
    }

    fn leave(&mut self) {
        let left = self.path.pop().and_then(|step| self.generic_function(self.collection.entities[step.index]));
        if let Some(function) = left {
            *self.nesting.entry(function).or_default() -= 1;
        }
    }

    fn report(&mut self, site: Option<Site<'db>>, kind: ProblemKind<'db>) {
        let site = site.filter(|&site| self.reported.insert(site));
        self.collection.problems.extend(site.map(|site| Problem { site, kind }));
    }

    /// The last place in the source on the way to the current entity.
    fn nearest_site(&self) -> Option<Site<'db>> {
        let uses = self.path.iter().rev().find_map(|step| self.collection.causes[step.index]?.1);
        uses.or_else(|| {
            let root = self.collection.entities[self.path.first()?.index];
            Some(root.declaration(self.db).or_else(|| root.thunk_owner(self.db))?.name_site(self.db))
        })
    }

    /// The first few functions on the way to the current entity.
    fn chain(&self) -> Vec<Term<'db>> {
        let entities = self.path.iter().map(|step| self.collection.entities[step.index]);
        let instances = entities.filter(|entity| matches!(entity.kind(self.db), EntityKind::Instance(_)));
        instances.map(|instance| instance.subject(self.db)).take(CHAIN_START).collect()
    }
}
