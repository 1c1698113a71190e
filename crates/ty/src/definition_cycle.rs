//! Definitions that depend on themselves.
//!
//! salsa finds every cycle, but takes quadratic time over a long one. So the plain ones within a
//! file are found first, from names alone.

use std::hash::Hash;

use catalyst_hir::{Declaration, Expr, ExprId, File, Item, ItemKind, Name, PrefixOp, item_tree};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Db, Term, Ty,
    containment::holds_itself_directly,
    problem::{Problem, ProblemKind},
    term::{Compound, Fault},
    typed::Conditional,
};

/// Every query's fallback goes through here, so that the database is known to be unfit for another
/// revision.
pub fn on_cycle<T>(db: &dyn Db, fallback: T) -> T {
    db.files().note_cycle();
    fallback
}

/// Code that runs at compile time may need a body that is waiting for it.
pub(crate) fn cyclic_leaks<'db>(
    db: &'db dyn Db,
    _: salsa::Id,
    _: Item<'db>,
) -> Box<[Conditional<'db, Ty<'db>>]> {
    on_cycle(db, Box::default())
}

pub(crate) fn cyclic_term<'db>(db: &'db dyn Db, _: salsa::Id, _: Compound<'db>) -> Term<'db> {
    on_cycle(db, Term::fault(Fault::Cyclic))
}

/// Whether a constant names itself, a struct or enum holds itself, or a contract is its own base,
/// by way of others of its kind and file.
#[salsa::tracked(returns(copy))]
pub(crate) fn is_plainly_cyclic<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    plain_cycles(db, item.file(db)).contains(&item)
}

/// The definitions that lie on a cycle.
#[salsa::tracked]
fn plain_cycles(db: &dyn Db, file: File) -> FxHashSet<Item<'_>> {
    let tree = item_tree(db, file);
    let group = |item: Item<'_>| {
        if item.kind(db) == ItemKind::Enum { ItemKind::Struct } else { item.kind(db) }
    };
    let mut edges = Vec::new();
    for &item in &tree.top_level {
        let targets = needed_names(db, item).into_iter().filter_map(|name| tree.get(None, name));
        edges.extend(
            targets.filter(|&target| group(target) == group(item)).map(|target| (item, target)),
        );
    }
    for _ in 0..2 {
        edges = without_sources(edges).into_iter().map(|(from, to)| (to, from)).collect();
    }
    edges.into_iter().map(|(from, _)| from).collect()
}

/// Drops the edges out of whatever no edge leads to, for as long as there are any.
pub(crate) fn without_sources<T: Copy + Eq + Hash>(mut edges: Vec<(T, T)>) -> Vec<(T, T)> {
    let mut targets = FxHashMap::<_, Vec<_>>::default();
    let mut incoming = FxHashMap::<_, usize>::default();
    for &(from, to) in &edges {
        targets.entry(from).or_default().push(to);
        *incoming.entry(to).or_default() += 1;
    }
    let mut sources: Vec<_> =
        targets.keys().copied().filter(|item| !incoming.contains_key(item)).collect();
    while let Some(source) = sources.pop() {
        for target in targets.remove(&source).unwrap_or_default() {
            let count = incoming.entry(target).or_default();
            *count -= 1;
            sources.extend((*count == 0).then_some(target));
        }
    }
    edges.retain(|(from, _)| targets.contains_key(from));
    edges
}

/// The names that a constant evaluates, that a type holds by value, or that a contract has as
/// bases.
fn needed_names<'db>(db: &'db dyn Db, item: Item<'db>) -> Vec<&'db Name> {
    if !matches!(
        item.kind(db),
        ItemKind::Constant | ItemKind::Struct | ItemKind::Enum | ItemKind::Contract
    ) {
        return Vec::new();
    }
    let header = item.header(db);
    let mut pending: Vec<ExprId> = match &header.declaration {
        _ if header.is_broken => Vec::new(),
        Declaration::Data { fields } => fields.iter().filter_map(|field| field.ty).collect(),
        Declaration::Contract { bases } => bases.iter().copied().collect(),
        _ => return header.code.exprs.values().filter_map(file_name).collect(),
    };
    let mut names = Vec::new();
    while let Some(expr) = pending.pop() {
        match header.code.exprs[expr] {
            Expr::Call(inner, _)
            | Expr::Prefix(PrefixOp::Optional, inner)
            | Expr::ArrayType { element: inner, .. } => pending.push(inner),
            Expr::Chain(first, ref links) => {
                pending.extend(links.iter().map(|link| link.operand).chain([first]))
            }
            ref other => names.extend(file_name(other)),
        }
    }
    names
}

fn file_name(expr: &Expr) -> Option<&Name> {
    if let Expr::FileName(name) = expr { Some(name) } else { None }
}

/// Makes one problem of all the declarations on a cycle that name each other, at the first of them.
pub(crate) fn merge_cycles<'db>(db: &'db dyn Db, problems: Vec<Problem<'db>>) -> Vec<Problem<'db>> {
    let top_level = |item: Item<'db>| {
        std::iter::successors(Some(item), |inner| inner.parent(db)).last().unwrap_or(item)
    };
    let by_name: FxHashMap<&Name, usize> = (problems.iter().enumerate().rev())
        .map(|(index, problem)| (top_level(problem.site.item).name(db), index))
        .collect();
    let mut neighbours = vec![Vec::new(); problems.len()];
    for (index, problem) in problems.iter().enumerate() {
        let item = problem.site.item;
        let exprs = item
            .header(db)
            .code
            .exprs
            .values()
            .chain(item.body(db).into_iter().flat_map(|it| it.code.exprs.values()));
        let names = exprs.filter_map(file_name);
        for &other in names.chain([top_level(item).name(db)]).filter_map(|name| by_name.get(name)) {
            neighbours[index].push(other);
            neighbours[other].push(index);
        }
    }
    let mut seen = vec![false; problems.len()];
    let mut merged = Vec::new();
    for (first, problem) in problems.iter().enumerate() {
        let mut pending = vec![first];
        let mut group = Vec::new();
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut seen[index], true) {
                group.push(index);
                pending.extend(&neighbours[index]);
            }
        }
        if group.is_empty() {
            continue;
        }
        group.sort_unstable();
        let item = problem.site.item;
        let mut others: Vec<_> = group
            .iter()
            .map(|&index| problems[index].site.item)
            .filter(|&other| other != item)
            .collect();
        others.dedup();
        let kind = if group
            .iter()
            .all(|&index| matches!(problems[index].kind, ProblemKind::HoldsItself { .. }))
        {
            ProblemKind::HoldsItself { others, through_parameter: !holds_itself_directly(db, item) }
        } else {
            ProblemKind::DefinitionCycle(others)
        };
        merged.push(Problem { site: problem.site, kind });
    }
    merged
}
