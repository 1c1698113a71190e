//! Replaying deferred checks from the uses that supply concrete arguments.

use std::collections::VecDeque;

use catalyst_hir::{Item, Site};
use rustc_hash::FxHashMap;

use super::{Check, Deferred, Verdicts, deferred_checks};
use crate::{
    Db, Head, Mentions, Surface, Term,
    conformance::{Resolution, resolve_call, resolve_operation},
    containment::containment,
    dyn_safety::dyn_safety,
    guard::{Assumptions, guard},
    opaque::{MAX_SELF_NESTING, reveal},
    problem::{InstanceUse, Problem, ProblemKind},
    surface::surface,
};

/// How many instances the uses of one file may lead to.
pub(crate) const MAX_INSTANCES: usize = 2_000_000;
/// How many steps of a chain a problem keeps.
const LONGEST_CHAIN: usize = 32;
/// How much of an endless chain a problem shows.
const CHAIN_START: usize = 5;

/// The problems of checks whose subjects are concrete where they stand. Each stands at its own
/// site, errors first.
pub(crate) fn instance_problems<'a, 'db: 'a>(
    db: &'db dyn Db,
    uses: impl Iterator<Item = &'a Deferred<'db>>,
) -> Vec<Problem<'db>> {
    let mut walk = Walk { db, nodes: Vec::new(), index_of: FxHashMap::default() };
    let mut verdicts = Verdicts::default();
    let mut roots = Vec::new();
    let mut item = None;
    let mut has_overflowed = false;
    for deferred in uses {
        if item.replace(deferred.site.item) != Some(deferred.site.item)
            && !verdicts.notes.is_empty()
        {
            verdicts = Verdicts { notes: Vec::new(), ..verdicts.finish() };
        }
        let is_conditional = matches!(deferred.check, Check::Message(_) | Check::Evaluation);
        if is_conditional && reveal(db, deferred.condition.evaluate(db)) != Term::TRUE {
            continue;
        }
        let subject = reveal(db, deferred.subject.evaluate(db));
        verdicts.check(db, deferred.site, deferred.check, subject);
        if matches!(deferred.check, Check::Instance | Check::InstanceOnSelf) && !has_overflowed {
            match walk.explore(subject, deferred.site) {
                Ok(root) => roots.extend(root.map(|root| (root, deferred.site))),
                Err(endless) => {
                    verdicts.errors.push(endless);
                    has_overflowed = true;
                }
            }
        }
    }
    let Verdicts { mut errors, mut warnings, .. } = verdicts.finish();
    for (level, problems) in [(Level::Error, &mut errors), (Level::Warning, &mut warnings)] {
        if walk.nodes.iter().any(|node| node.found(level).is_some()) {
            let ways = walk.ways_to(level);
            problems.extend(
                roots.iter().filter_map(|&(root, site)| walk.problem(level, &ways, root, site)),
            );
        }
    }
    errors.append(&mut warnings);
    errors
}

#[derive(Clone, Copy)]
enum Level {
    Error,
    Warning,
}

struct Node<'db> {
    instance: Term<'db>,
    surface: Surface,
    /// The first of its own checks that fails.
    failure: Option<Box<Problem<'db>>>,
    /// It fails, or leads to one that does.
    is_doomed: bool,
    /// The first that warns.
    warning: Option<Box<Problem<'db>>>,
    /// The nodes that it uses, and where. A vtable's slots have no place in the source.
    uses: Vec<(usize, Option<Site<'db>>)>,
}

impl<'db> Node<'db> {
    fn found(&self, level: Level) -> Option<&Problem<'db>> {
        match level {
            Level::Error => self.failure.as_deref(),
            Level::Warning => self.warning.as_deref(),
        }
    }
}

struct Walk<'db> {
    db: &'db dyn Db,
    nodes: Vec<Node<'db>>,
    index_of: FxHashMap<(Term<'db>, Surface), usize>,
}

/// A node on the path, and the uses of it that are yet to be followed.
struct Step<'db> {
    node: usize,
    remaining: std::vec::IntoIter<Pending<'db>>,
}

struct Pending<'db> {
    instance: Term<'db>,
    surface: Surface,
    site: Option<Site<'db>>,
}

impl<'db> Walk<'db> {
    /// Adds an instance and all that it uses. It goes depth first, which finds endless
    /// instantiation early.
    fn explore(
        &mut self,
        instance: Term<'db>,
        site: Site<'db>,
    ) -> Result<Option<usize>, Problem<'db>> {
        let mut path: Vec<Step<'db>> = Vec::new();
        let mut nesting: FxHashMap<Item<'db>, u32> = FxHashMap::default();
        let mut root = None;
        let mut next = Some(Pending { instance, surface: Surface::Static, site: Some(site) });
        loop {
            if let Some(pending) = next.take()
                && let Some((node, is_new)) =
                    self.node_for(&pending, path.last().map(|step| step.node))
            {
                match path.last() {
                    Some(step) => self.nodes[step.node].uses.push((node, pending.site)),
                    None => root = Some(node),
                }
                if is_new {
                    let depth = self.item(node).map_or(0, |item| {
                        *nesting.entry(item).and_modify(|it| *it += 1).or_insert(0)
                    });
                    let is_function =
                        matches!(self.nodes[node].instance.head(self.db), Head::Function(_));
                    let is_nested = depth > MAX_SELF_NESTING;
                    if (is_nested && is_function) || self.nodes.len() > MAX_INSTANCES {
                        let chain = path
                            .iter()
                            .map(|step| self.nodes[step.node].instance)
                            .take(CHAIN_START)
                            .collect();
                        let site = pending
                            .site
                            .filter(|it| it.item.file(self.db) == site.item.file(self.db))
                            .unwrap_or(site);
                        return Err(Problem {
                            site,
                            kind: ProblemKind::TooManyInstances { is_nested, chain },
                        });
                    }
                    // A type may point to ever new ones. Those further on are checked if a function
                    // uses them.
                    let remaining = if is_nested { Vec::new() } else { self.replay(node) };
                    path.push(Step { node, remaining: remaining.into_iter() });
                } else if self.nodes[node].is_doomed {
                    self.give_up(&mut path);
                }
            }
            let Some(step) = path.last_mut() else { return Ok(root) };
            next = step.remaining.next();
            if next.is_none() {
                if self.nodes[step.node].failure.is_some() {
                    self.give_up(&mut path);
                }
                let left = path.pop().and_then(|step| self.item(step.node));
                if let Some(item) = left
                    && let Some(depth) = nesting.get_mut(&item)
                {
                    match depth.checked_sub(1) {
                        Some(less) => *depth = less,
                        None => _ = nesting.remove(&item),
                    }
                }
            }
        }
    }

    /// All on the path lead to a failure, so their other uses, which may be countless, add nothing.
    fn give_up(&mut self, path: &mut [Step<'db>]) {
        for step in path.iter_mut().rev() {
            if std::mem::replace(&mut self.nodes[step.node].is_doomed, true) {
                break;
            }
            step.remaining = Vec::new().into_iter();
        }
    }

    fn item(&self, node: usize) -> Option<Item<'db>> {
        match self.nodes[node].instance.head(self.db) {
            Head::Function(item) | Head::Data(item) | Head::Contract(item) => Some(item),
            _ => None,
        }
    }

    /// The node of what a use runs or makes, and whether it is new. There is none for what is not
    /// generic.
    fn node_for(&mut self, pending: &Pending<'db>, user: Option<usize>) -> Option<(usize, bool)> {
        let db = self.db;
        let mut failure = None;
        let key = match pending.instance.view(db) {
            (Head::Function(function), arguments) => {
                match resolve_call(db, pending.instance, pending.surface) {
                    Ok(resolved) => resolved,
                    // The caller sees a conformance that makes the operation active, and the impl's
                    // file does not.
                    Err(_)
                        if matches!(
                            resolve_operation(db, function, arguments),
                            Resolution::Missing
                        ) && is_guarded(db, function) =>
                    {
                        let kind = ProblemKind::Inactive {
                            function,
                            guard: Term::FALSE,
                            surface: pending.surface,
                        };
                        let site =
                            pending.site.or_else(|| Some(self.item(user?)?.name_site(db)))?;
                        failure = Some(Box::new(Problem { site, kind }));
                        (pending.instance, pending.surface)
                    }
                    Err(_) => return None,
                }
            }
            _ => (pending.instance, Surface::Static),
        };
        let is_factory = matches!(key.0.head(db), Head::Function(it) if crate::factory::factory_kind(db, it).is_some());
        if key.0.arguments(db).is_empty() && !is_factory {
            return None;
        }
        let index = *self.index_of.entry(key).or_insert(self.nodes.len());
        let is_new = index == self.nodes.len();
        if is_new {
            self.nodes.push(Node {
                instance: key.0,
                surface: key.1,
                failure,
                is_doomed: false,
                warning: None,
                uses: Vec::new(),
            });
        }
        Some((index, is_new))
    }

    /// Runs a node's own checks up to the first that fails, and gives the uses before that.
    fn replay(&mut self, node: usize) -> Vec<Pending<'db>> {
        let db = self.db;
        let Node { instance, surface, .. } = self.nodes[node];
        let Some(item) = self.item(node) else { return slots(db, instance) };
        let mut uses = Vec::new();
        let mut verdicts = Verdicts::default();
        let concrete = |term: Term<'db>| reveal(db, term.instantiate(db, instance.arguments(db)));
        for deferred in deferred_checks(db, item, surface) {
            if concrete(deferred.condition) != Term::TRUE {
                continue;
            }
            let subject = concrete(deferred.subject);
            if let Some(fault) = subject.as_fault() {
                // A type that holds itself is reported at its declaration.
                let is_data = matches!(instance.head(db), Head::Data(_));
                if !(is_data && containment(db, item).holds_itself) {
                    verdicts.add(deferred.site, fault.into());
                }
                break;
            }
            if subject.mentions(db, Mentions::PARAMETER) || subject.is_error() {
                continue;
            }
            verdicts.check(db, deferred.site, deferred.check, subject);
            if !verdicts.errors.is_empty() {
                break;
            }
            let surface = match deferred.check {
                Check::Instance => Surface::Static,
                Check::InstanceOnSelf => surface,
                _ => continue,
            };
            uses.push(Pending { instance: subject, surface, site: Some(deferred.site) });
        }
        let Verdicts { errors, warnings, .. } = verdicts.finish();
        let node = &mut self.nodes[node];
        node.failure = errors.into_iter().next().map(Box::new).or(node.failure.take());
        node.warning = warnings.into_iter().next().map(Box::new);
        uses
    }

    /// For each node that leads to a failure, which of its uses does. A node that only fails itself
    /// has none.
    ///
    /// The uses of a node come before its own failure in the source, so they are the cause if they
    /// fail too.
    fn ways_to(&self, level: Level) -> FxHashMap<usize, Option<usize>> {
        let mut users = vec![Vec::new(); self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate() {
            node.uses.iter().for_each(|&(used, _)| users[used].push(index));
        }
        let failing =
            || (0..self.nodes.len()).filter(|&index| self.nodes[index].found(level).is_some());
        let mut distance: FxHashMap<usize, usize> = failing().map(|index| (index, 0)).collect();
        let mut pending: VecDeque<usize> = failing().collect();
        while let Some(node) = pending.pop_front() {
            let further = distance[&node] + 1;
            for &user in &users[node] {
                distance.entry(user).or_insert_with(|| {
                    pending.push_back(user);
                    further
                });
            }
        }
        let way = |(&index, &own): (&usize, &usize)| {
            // Later nodes cannot lead back here for ever, and neither can nearer ones.
            let leads_on = |&(used, _): &(usize, _)| {
                distance.get(&used).is_some_and(|&theirs| {
                    if own == 0 { used > index && self.is_factory(used) } else { theirs < own }
                })
            };
            (index, self.nodes[index].uses.iter().position(leads_on))
        };
        distance.iter().map(way).collect()
    }

    fn is_factory(&self, node: usize) -> bool {
        self.item(node).is_some_and(|item| crate::factory::factory_kind(self.db, item).is_some())
    }

    fn problem(
        &self,
        level: Level,
        ways: &FxHashMap<usize, Option<usize>>,
        root: usize,
        site: Site<'db>,
    ) -> Option<Problem<'db>> {
        let mut chain = vec![InstanceUse { instance: self.nodes[root].instance, site }];
        let mut node = root;
        for _ in 0..self.nodes.len() {
            let Some(way) = *ways.get(&node)? else { break };
            let (used, place) = self.nodes[node].uses[way];
            let instance = self.nodes[used].instance;
            chain.truncate(LONGEST_CHAIN - 1);
            chain
                .push(InstanceUse { instance, site: place.unwrap_or(chain[chain.len() - 1].site) });
            node = used;
        }
        Some(Problem {
            site,
            kind: ProblemKind::InInstance {
                cause: Box::new(self.nodes[node].found(level)?.clone()),
                chain,
            },
        })
    }
}

fn is_guarded<'db>(db: &'db dyn Db, operation: Item<'db>) -> bool {
    guard(db, operation).mentions(db, Mentions::UNEVALUATED)
}

/// The operations in the vtables of an erasure.
fn slots<'db>(db: &'db dyn Db, erasure: Term<'db>) -> Vec<Pending<'db>> {
    let (Head::Metadata, &[implementer, constraint]) = erasure.view(db) else { return Vec::new() };
    if implementer.as_dyn(db).is_some() || !dyn_safety(db, Assumptions::NONE, constraint).is_empty()
    {
        return Vec::new();
    }
    let surfaces = constraint.components(db).iter().filter_map(|&component| surface(db, component));
    let slots = surfaces.flat_map(|operations| operations.active(db, Surface::Dynamic));
    let filled = slots.map(|slot| {
        Term::new(db, Head::Function(slot.function), &slot.arguments(db, implementer)).evaluate(db)
    });
    filled.map(|instance| Pending { instance, surface: Surface::Dynamic, site: None }).collect()
}
