//! Where `dyn record`s and tuples stand in a body.
//!
//! A misplaced value has a wrong type in many nodes. So a statement gets one report at most, and
//! none if it uses a declaration that has had its own.

use catalyst_hir::{BindingId, Item, ensure_stack};
use rustc_hash::FxHashSet;

use super::{
    LedgerNode, Place, ProgramProblem, is_final,
    placement::{has_misplaced_record, holds_dyn_record, wraps_dyn_record},
    reach::named_function,
};
use crate::{
    Db, Head,
    problem::Problem,
    typed::{NodeId, NodeKind, TypedBody},
};

pub(super) fn check_positions<'db>(
    db: &'db dyn Db,
    function: Item<'db>,
    body: &TypedBody<'db>,
    problems: &mut Vec<Problem<'db>>,
) {
    let is_final = is_final(db, function);
    let is_excused = has_misplaced_record(db, function);
    Positions { db, function, body, problems, is_final, is_excused, excused: FxHashSet::default() }
        .visit(body.root);
}

struct Positions<'a, 'db> {
    db: &'db dyn Db,
    function: Item<'db>,
    body: &'a TypedBody<'db>,
    problems: &'a mut Vec<Problem<'db>>,
    is_final: bool,
    /// The current statement needs no further report.
    is_excused: bool,
    /// The locals that such a statement has bound.
    excused: FxHashSet<BindingId>,
}

impl<'db> Positions<'_, 'db> {
    fn report(&mut self, node: NodeId, problem: ProgramProblem<'db>) {
        if !std::mem::replace(&mut self.is_excused, true) {
            self.problems.push(Problem {
                site: self.function.body_site(self.body[node].source),
                kind: problem.into(),
            });
        }
    }

    fn visit(&mut self, id: NodeId) {
        let db = self.db;
        let body = self.body;
        let node = &body[id];
        self.is_excused |= self.uses_wrong_declaration(id);
        let outer = self.is_final;
        self.is_final |= matches!(node.kind, NodeKind::Ledger(LedgerNode::Final, _));
        ensure_stack(|| self.visit_children(id));
        self.is_final = outer;
        let place = match node.kind {
            NodeKind::Let(binding, _) if self.is_excused => {
                self.excused.insert(binding);
                return;
            }
            NodeKind::Call { function, .. } | NodeKind::FunctionPointer(function, _)
                if holds_dyn_record(db, function) =>
            {
                Place::ComptimeArgument
            }
            _ if wraps_dyn_record(db, node.ty) => Place::Composite,
            _ if !holds_dyn_record(db, node.ty) => return,
            NodeKind::If(..) | NodeKind::Match(..) => Place::Choice,
            _ if self.is_final => Place::FinalCode,
            _ => return,
        };
        self.report(id, ProgramProblem::DynRecordPosition(place));
    }

    fn visit_children(&mut self, id: NodeId) {
        use NodeKind::*;
        let kind = &self.body[id].kind;
        if let Block(statements, value) = kind {
            let outer = self.is_excused;
            for &statement in statements {
                self.visit(statement);
                self.is_excused = outer;
            }
            return value.iter().for_each(|&value| self.visit(value));
        }
        let passes_tuples = matches!(kind, Return(_) | Unpack(..) | If(..) | Match(..) | Defer(_));
        kind.for_each_child(|child| {
            self.visit(child);
            if !passes_tuples && self.body[child].ty.head(self.db) == Head::Tuple {
                self.report(child, ProgramProblem::TuplePosition);
            }
        });
    }

    fn uses_wrong_declaration(&self, id: NodeId) -> bool {
        let db = self.db;
        let node = &self.body[id];
        let declaration = match node.kind {
            NodeKind::Local(binding) => return self.excused.contains(&binding),
            // The call is what is misplaced.
            NodeKind::Ledger(LedgerNode::Call(_) | LedgerNode::DynamicCall(_), _)
                if self.is_final =>
            {
                return true;
            }
            NodeKind::Static(item)
            | NodeKind::Ledger(
                LedgerNode::Call(item)
                | LedgerNode::DynamicCall(item)
                | LedgerNode::State { state: item, .. },
                _,
            ) => Some(item),
            NodeKind::Struct(_) | NodeKind::Variant(..) => {
                node.ty.as_data(db).map(|(item, _)| item)
            }
            NodeKind::Field(base, _) => self.body[base].ty.as_data(db).map(|(item, _)| item),
            ref kind => named_function(db, kind),
        };
        declaration.is_some_and(|item| has_misplaced_record(db, item))
    }
}
