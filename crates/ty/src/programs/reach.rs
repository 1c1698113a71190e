//! What a function does to the ledger through the functions that it calls.

use catalyst_hir::{File, Item, ItemKind, Name, item_tree, member};
use rustc_hash::FxHashSet;

use super::{LedgerNode, is_entry_point, is_final};
use crate::{Db, Head, infer::defining_body, typed::NodeKind};

/// The state of this name, if just one of the file's programs has it.
pub(crate) fn state_in_file<'db>(db: &'db dyn Db, file: File, name: &Name) -> Option<Item<'db>> {
    let members =
        programs(db, file).iter().filter_map(|&program| member(db, program, name.clone()));
    let mut states = members.filter(|member| member.kind(db) == ItemKind::State);
    states.next().filter(|_| states.next().is_none())
}

#[salsa::tracked(returns(deref))]
fn programs(db: &dyn Db, file: File) -> Vec<Item<'_>> {
    item_tree(db, file)
        .top_level
        .iter()
        .copied()
        .filter(|item| item.kind(db) == ItemKind::Program)
        .collect()
}

/// The function that a node calls or points to, if it names one.
pub(super) fn named_function<'db>(db: &'db dyn Db, kind: &NodeKind<'db>) -> Option<Item<'db>> {
    let (NodeKind::Call { function, .. } | NodeKind::FunctionPointer(function, _)) = kind else {
        return None;
    };
    if let Head::Function(function) = function.head(db) { Some(function) } else { None }
}

/// Whether an entry point calls another program, itself or through entry points of its own program.
#[salsa::tracked(returns(copy))]
pub fn calls_programs<'db>(db: &'db dyn Db, function: Item<'db>) -> bool {
    let nodes = reached(db, function, is_entry_point);
    nodes.iter().any(|node| matches!(node, LedgerNode::Call(_) | LedgerNode::DynamicCall(_)))
}

/// The state that a `final fn` uses as that of the running program: one piece for each program that
/// has some of it.
#[salsa::tracked(returns(deref))]
pub fn own_state<'db>(db: &'db dyn Db, function: Item<'db>) -> Vec<Item<'db>> {
    let mut owners = FxHashSet::default();
    let own = |node| match node {
        LedgerNode::State { state, is_foreign: false, .. } if owners.insert(state.parent(db)) => {
            Some(state)
        }
        _ => None,
    };
    reached(db, function, is_final).into_iter().filter_map(own).collect()
}

fn reached<'db>(
    db: &'db dyn Db,
    start: Item<'db>,
    is_followed: fn(&'db dyn Db, Item<'db>) -> bool,
) -> Vec<LedgerNode<'db>> {
    let mut pending = vec![start];
    let mut seen = FxHashSet::from_iter([start]);
    let mut found = Vec::new();
    while let Some(function) = pending.pop() {
        for node in defining_body(db, function).into_iter().flat_map(|body| &body.nodes) {
            match node.kind {
                NodeKind::Ledger(ledger, _) => found.push(ledger),
                ref kind => pending.extend(
                    named_function(db, kind).filter(|&it| is_followed(db, it) && seen.insert(it)),
                ),
            }
        }
    }
    found
}
