//! Static and dynamic calls to programs, and final code.

use catalyst_hir::{ExprId, Item, ItemKind};

use super::Target;
use crate::{
    Head, Term, Terms, Ty,
    infer::{Checker, Expect, calls::CallSite},
    problem::{NotComptime, ProblemKind},
    programs::{LedgerNode, ProgramProblem},
    signature::{Parameter, signature},
    typed::{NodeId, NodeKind},
};

impl<'db> Checker<'db> {
    pub(in crate::infer) fn program_call(
        &mut self,
        call: CallSite<'_, 'db>,
        function: Item<'db>,
        target: Option<Target>,
    ) -> NodeId {
        let db = self.db;
        let signature = signature(self.db, function);
        if self.function.is_none() {
            return self.fail(call.expr, ProblemKind::NotComptime(NotComptime::Call));
        }
        let is_generic = !crate::generics::generics(db, function).parameters.is_empty();
        if signature.is_poisoned
            || is_generic
            || !self.has_count(call, Some(function), signature.parameters.len())
        {
            return self.abandon_call(call);
        }
        let mut children: Vec<NodeId> = target.into_iter().flatten().collect();
        for ((&argument, &parameter), declared) in
            call.arguments.iter().zip(&signature.parameters).zip(&function.header(db).parameters)
        {
            let (Parameter::Runtime(ty), origin) =
                (parameter, Some(function.header_site(declared.ty)))
            else {
                continue;
            };
            children.push(match ty.as_record(db).filter(|_| target.is_some()) {
                // The callee's own record is not known here, so any will do, and is checked when
                // the call is made.
                Some((_, owner)) => match self.expression(argument, Expect::Nothing) {
                    erased if self.type_of(erased) == Term::DYN_RECORD => erased,
                    record
                        if owner.kind(db) == ItemKind::Interface
                            && self.type_of(record).is_any_record(db) =>
                    {
                        self.erase_record(argument, record)
                    }
                    other => {
                        let record = self.coerce(other, ty, origin);
                        self.erase_record(argument, record)
                    }
                },
                None => self.expression(argument, Expect::Coerce(ty, origin)),
            });
        }
        match target {
            Some(_) => self.ledger_node(
                call.expr,
                LedgerNode::DynamicCall(function),
                children,
                self.erased(signature.result),
            ),
            None => {
                self.ledger_node(call.expr, LedgerNode::Call(function), children, signature.result)
            }
        }
    }

    /// A result with each record as a `dyn record`.
    fn erased(&self, result: Ty<'db>) -> Ty<'db> {
        let db = self.db;
        let parts: Terms<'db> = result
            .tuple_parts(db)
            .iter()
            .map(|&part| if part.is_any_record(db) { Term::DYN_RECORD } else { part })
            .collect();
        if result.head(db) == Head::Tuple { Term::new(db, Head::Tuple, &parts) } else { parts[0] }
    }

    /// `final { }`. The bindings before `first_binding` are outside it, and it gets copies of them.
    pub(in crate::infer) fn final_block(
        &mut self,
        expr: ExprId,
        first_binding: u32,
        block: ExprId,
    ) -> NodeId {
        let outer = (
            self.captures_before.replace(first_binding),
            self.loops_outside_defer.replace(self.loops.len()),
        );
        let first_problem = self.problems.len();
        let block = self.conditionally(|this| this.expression(block, Expect::Discard));
        (self.captures_before, self.loops_outside_defer) = outer;
        for problem in &mut self.problems[first_problem..] {
            if problem.kind == ProblemKind::InvalidJump(crate::problem::Jump::OutOfDefer) {
                problem.kind = ProgramProblem::JumpOutOfFinal.into();
            }
        }
        self.ledger_node(expr, LedgerNode::Final, [block], Term::FINAL)
    }

    /// `future.run()`.
    pub(in crate::infer) fn run_future(
        &mut self,
        call: CallSite<'_, 'db>,
        future: NodeId,
    ) -> NodeId {
        if self.has_count(call, None, 0) {
            self.ledger_node(call.expr, LedgerNode::Run, [future], Term::VOID)
        } else {
            self.abandon_call(call)
        }
    }

    /// Reports an assignment within another program's record, which would make a new one, or to a
    /// variable from outside the `final` block around here.
    pub(in crate::infer) fn require_assignable_here(&mut self, target: ExprId, mut place: NodeId) {
        while let NodeKind::Field(base, _) | NodeKind::Index(base, _) | NodeKind::Unwrap(base) =
            self.at(place).kind
        {
            self.require_own_record(target, self.type_of(base));
            place = base;
        }
        if let Some(first_binding) = self.captures_before
            && let NodeKind::Local(binding) = self.at(place).kind
            && binding.into_raw().into_u32() < first_binding
        {
            self.report(
                target,
                ProgramProblem::AssignedCapture {
                    declared: self.site(self.code.bindings[binding].word),
                }
                .into(),
            );
        }
    }
}
