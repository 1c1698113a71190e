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
    mono_item::{MonoItem, MonoItemKind},
};

pub const MAX_INSTANCES: usize = 2_000_000;

/// How much of a chain of instances an error shows.
const CHAIN_START: usize = 5;

#[derive(Default)]
pub struct Collection<'db> {
    /// Each mono item before those that it was first to need.
    pub mono_items: Vec<MonoItem<'db>>,
    /// For each mono item, the index of the one that first needed it, and where.
    pub causes: Vec<Option<(usize, Option<Site<'db>>)>>,
    pub problems: Vec<Problem<'db>>,
}

/// Hands `prepare` waves of mono items whose needs [`collect`] will ask for, so that it can find
/// them in parallel.
///
/// It follows each declaration through a few waves only, and so stays out of instances that grow
/// without end.
pub fn prepare_collection<'db>(
    db: &'db dyn Db,
    roots: &[MonoItem<'db>],
    mut prepare: impl FnMut(&[MonoItem<'db>]),
) {
    const WAVES_PER_DECLARATION: u32 = 4;
    let mut wave = roots.to_vec();
    let mut seen = FxHashSet::from_iter(roots.iter().copied());
    let mut waves_of: FxHashMap<Item<'db>, (u32, u32)> = FxHashMap::default();
    for number in 1.. {
        if wave.is_empty() || seen.len() > MAX_INSTANCES / 8 {
            break;
        }
        prepare(&wave);
        let is_followed = |mono_item: &MonoItem<'db>| {
            mono_item.function(db).filter(|(_, arguments)| !arguments.is_empty()).is_none_or(
                |(function, _)| {
                    let (latest, count) = waves_of.entry(function).or_default();
                    *count += u32::from(std::mem::replace(latest, number) != number);
                    *count <= WAVES_PER_DECLARATION
                },
            )
        };
        let needed = wave
            .iter()
            .flat_map(|&mono_item| &needs(db, mono_item).mono_items)
            .map(|need| need.mono_item);
        wave = needed.filter(|&mono_item| seen.insert(mono_item)).filter(is_followed).collect();
    }
}

/// Goes depth first, which runs into endless instantiation long before the instances fill memory.
pub fn collect<'db>(db: &'db dyn Db, roots: &[MonoItem<'db>]) -> Collection<'db> {
    collect_with(Collector::new(db), roots)
}

/// The same for code that runs at compile time. An error that only echoes another makes `None`.
pub(crate) fn collect_for_evaluation<'db>(
    db: &'db dyn Db,
    root: MonoItem<'db>,
) -> Option<Collection<'db>> {
    let collection = collect_with(Collector { is_evaluation: true, ..Collector::new(db) }, &[root]);
    let has_echo = |&mono_item: &MonoItem<'db>| {
        needs(db, mono_item).faults.iter().any(|it| it.error == Term::ERROR)
    };
    (!collection.mono_items.iter().any(has_echo)).then_some(collection)
}

fn collect_with<'db>(mut collector: Collector<'db>, roots: &[MonoItem<'db>]) -> Collection<'db> {
    for &root in roots {
        let mut next = Some(Need { mono_item: root, source: None });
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
    seen: FxHashSet<MonoItem<'db>>,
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

    fn generic_function(&self, mono_item: MonoItem<'db>) -> Option<Item<'db>> {
        let is_instance = matches!(mono_item.kind(self.db), MonoItemKind::Instance(_));
        mono_item
            .function(self.db)
            .filter(|(_, arguments)| is_instance && !arguments.is_empty())
            .map(|(function, _)| function)
    }

    fn enter(&mut self, Need { mono_item, source }: Need<'db>) {
        let db = self.db;
        if !self.seen.insert(mono_item) {
            return;
        }
        let cause = self
            .path
            .last()
            .map(|step| (step.index, self.collection.mono_items[step.index].site(db, source)));
        let needs = needs(db, mono_item);
        let index = self.collection.mono_items.len();
        self.collection.mono_items.push(mono_item);
        self.collection.causes.push(cause);
        self.path.push(Step { index, remaining: needs.mono_items.iter() });

        self.instance_count += usize::from(mono_item.function(db).is_some());
        let nesting = self.generic_function(mono_item).map_or(0, |function| {
            let nesting = self.nesting.entry(function).or_default();
            *nesting += 1;
            *nesting - 1
        });
        if nesting > MAX_SELF_NESTING || self.instance_count > MAX_INSTANCES {
            let kind = ProblemKind::TooManyInstances {
                is_nested: nesting > MAX_SELF_NESTING,
                chain: self.chain(),
            };
            self.has_stopped = true;
            return self.report(self.nearest_site(), kind);
        }
        // A `comptime fn` that fills an operation is called like any other.
        if !self.is_evaluation && matches!(mono_item.subject(db).head(db), Head::Request(_)) {
            self.report(self.nearest_site(), ProblemKind::NotComptime(NotComptime::Factory));
        }
        if needs.lacks_body {
            let site = mono_item.declaration(db).map(|function| function.name_site(db));
            self.report(
                site,
                ProblemKind::ReachableMissingBody {
                    caller: self.nearest_site().filter(|&it| Some(it) != site),
                },
            );
        }
        for faulted in &needs.faults {
            let site = mono_item.site(db, faulted.source).or_else(|| self.nearest_site());
            let kind = ProblemKind::Fault {
                fault: faulted.error.as_fault().unwrap_or(Fault::Cyclic),
                chain: self.chain(),
            };
            match faulted.error.as_fault() {
                None => {
                    self.first_echo =
                        self.first_echo.take().or(site.map(|site| Problem { site, kind }))
                }
                Some(_) if self.has_stopped => {}
                Some(fault) => {
                    self.has_stopped = matches!(
                        fault,
                        Fault::TooDeep | Fault::TooLarge | Fault::TooManyParts | Fault::Endless
                    );
                    self.report(site, kind);
                }
            }
        }
    }

    fn leave(&mut self) {
        let left = self
            .path
            .pop()
            .and_then(|step| self.generic_function(self.collection.mono_items[step.index]));
        if let Some(function) = left {
            *self.nesting.entry(function).or_default() -= 1;
        }
    }

    fn report(&mut self, site: Option<Site<'db>>, kind: ProblemKind<'db>) {
        let site = site.filter(|&site| self.reported.insert(site));
        self.collection.problems.extend(site.map(|site| Problem { site, kind }));
    }

    /// The last place in the source on the way to the current mono item.
    fn nearest_site(&self) -> Option<Site<'db>> {
        let uses = self.path.iter().rev().find_map(|step| self.collection.causes[step.index]?.1);
        uses.or_else(|| {
            let root = self.collection.mono_items[self.path.first()?.index];
            Some(
                root.declaration(self.db).or_else(|| root.thunk_owner(self.db))?.name_site(self.db),
            )
        })
    }

    /// The first few functions on the way to the current mono item.
    fn chain(&self) -> Vec<Term<'db>> {
        let mono_items = self.path.iter().map(|step| self.collection.mono_items[step.index]);
        let instances = mono_items
            .filter(|mono_item| matches!(mono_item.kind(self.db), MonoItemKind::Instance(_)));
        instances.map(|instance| instance.subject(self.db)).take(CHAIN_START).collect()
    }
}
